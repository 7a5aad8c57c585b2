# SPDX-License-Identifier: GPL-2.0-or-later
"""The base class of tests that need a guest."""

import itertools
import re
import unittest
from typing import Any, Callable, Iterable, Optional, TypeVar

from .guest import Guest, Machine
from .reader import Reader, attach
from .sim import Sim

Method = TypeVar("Method", bound=Callable[..., None])

_guest: Optional[Guest] = None


def release_guest(keep: Optional[Machine] = None) -> None:
    """Shut down this process's guest, unless it is such a machine."""
    if _guest and _guest.machine != keep:
        _guest.shutdown()


def _shared_guest(machine: Machine) -> Guest:
    global _guest
    release_guest(keep=machine)
    if not _guest or not _guest.running:
        _guest = Guest(machine)
    return _guest


def each(**values: Iterable[object]) -> Callable[[Method], Method]:
    """Make a test of a GuestTest's method for each combination of these keyword arguments."""
    def decorate(method: Method) -> Method:
        setattr(method, "combinations", [dict(zip(values, combination)) for combination
                                         in itertools.product(*values.values())])
        return method
    return decorate


def _bind(method: Callable[..., None], arguments: dict[str, object]) -> Callable[..., None]:
    return lambda self: method(self, **arguments)


class GuestTest(unittest.TestCase):
    """Each test finds the module freshly loaded, no process running and /tmp empty."""

    machine = Machine()
    maxDiff = 4000
    guest: Guest
    kernel_log = ""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        for name, method in list(vars(cls).items()):
            if hasattr(method, "combinations"):
                delattr(cls, name)
            for arguments in getattr(method, "combinations", ()):
                suffix = re.sub(r"\W+", "_", "_".join(map(str, arguments.values())))
                assert not hasattr(cls, f"{name}_{suffix}"), f"two tests are {name}_{suffix}"
                setattr(cls, f"{name}_{suffix}", _bind(method, arguments))

    def setUp(self) -> None:
        self.guest = _shared_guest(self.machine)
        self.addCleanup(self._end)

    def _end(self) -> None:
        """A test that powers the guest off has killed it."""
        if self.guest.running:
            try:
                self.kernel_log = self.guest.dmesg()
            finally:
                self.guest.reset()

    def sim(self, protocol: str, line: str = "pty", **options: Any) -> Sim:
        return Sim(self.guest, protocol, line, **options)

    def attach(self, sim: Sim, *arguments: object, **options: Any) -> Reader:
        return attach(sim, *arguments, **options)[0]

    def attach_bus(self, sim: Sim, *arguments: object, **options: Any) -> list[Reader]:
        return attach(sim, *arguments, **options)
