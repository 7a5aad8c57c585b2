# SPDX-License-Identifier: GPL-2.0-or-later
"""An attached reader, as rfidctl and sysfs show it."""

import contextlib
import shlex
from typing import Any, Optional

from .guest import Guest
from .process import TIMEOUT, Process, Result, wait_until
from .sim import Sim


def _words(arguments: tuple[object, ...]) -> list[object]:
    """The first argument is split as a shell would; the others are one word each."""
    if not arguments:
        return []
    return [*shlex.split(str(arguments[0])),
            *(word.hex() if isinstance(word, bytes) else word for word in arguments[1:])]


class Reader:
    def __init__(self, guest: Guest, name: str, attacher: Optional[Process] = None) -> None:
        self.guest, self.name, self.attacher = guest, name, attacher
        self.node = f"/dev/{name}"

    def ctl(self, *arguments: object, **options: Any) -> Result:
        """Run rfidctl on this reader. The options are those of Guest.run()."""
        return self.guest.run(["rfidctl", "-d", self.name, *_words(arguments)], **options)

    def json(self, *arguments: object, **options: Any) -> Any:
        return self.ctl("--json", *_words(arguments), **options).json()

    def spawn(self, *arguments: object, **options: Any) -> Process:
        return self.guest.spawn(["rfidctl", "-d", self.name, *_words(arguments)], **options)

    def read(self, offset: int, length: int, *more: object, **options: Any) -> bytes:
        return bytes.fromhex(self.json("read", offset, length, *more, **options)["data"])

    def sysfs(self, attribute: str) -> str:
        return self.guest.read(f"/sys/class/rfid/{self.name}/{attribute}")

    def wait_state(self, state: str, timeout: float = TIMEOUT) -> None:
        wait_until(lambda: self.sysfs("state") == state, f"{self.name} to be {state}", timeout)

    def wait_tag(self, uid: Optional[str]) -> None:
        """Wait until the driver reports this tag, or with None that there is no tag."""
        def reported() -> bool:
            result = self.ctl("--json tag", status=None)
            return result.status == 3 if uid is None else (result.status == 0
                                                           and result.json()["uid"] == uid)
        wait_until(reported, f"{self.name} to have tag {uid}")

    def share(self) -> None:
        """Give the node to group rfid, as the udev rule does."""
        self.guest.run(f"chgrp rfid {self.node} && chmod 660 {self.node}")

    def wait_gone(self) -> None:
        wait_until(lambda: self.name not in self.guest.readers(), f"{self.name} to go")

    def detach(self) -> None:
        """End the attachment, and with it every reader on the same port."""
        assert self.attacher
        self.attacher.stop()
        self.wait_gone()


def _count(addresses: str) -> int:
    ranges = (part.split("-") for part in addresses.split(","))
    return sum(int(ends[-1]) - int(ends[0]) + 1 for ends in ranges)


def attach(sim: Sim, *arguments: object, detect: bool = False, ldattach: bool = False,
           count: Optional[int] = None, timeout: float = TIMEOUT) -> list[Reader]:
    """Attach the simulator's line, and wait until its readers, or count of them, are online.

    To save time rfidctl is told the protocol, rate and addresses, unless detect is set.
    The readers come in the order of their addresses.
    """
    guest, words = sim.guest, _words(arguments)
    known = guest.readers()
    if ldattach:
        ldiscs = dict(line.split() for line in guest.read("/proc/tty/ldiscs").splitlines())
        attacher = guest.spawn(["ldattach", "--debug", *words, ldiscs["rfid"], sim.tty])
    else:
        told = {} if detect else {"--protocol": sim.protocol, "--baud": sim.get("baud"),
                                  "--address": sim.address}
        for option, value in told.items():
            if value and option not in words:
                words += [option, value]
        attacher = guest.spawn(["rfidctl", "attach", sim.tty, *words])
    expected = count or _count(str(sim.address or 1))

    def online() -> list[Reader]:
        assert attacher.status is None, f"{attacher.command} ended: {attacher.stderr}"
        readers = [Reader(guest, name, attacher) for name in guest.readers() if name not in known]
        with contextlib.suppress(OSError):
            readers = [reader for reader in readers if reader.sysfs("state") == "online"]
            if len(readers) >= expected:
                return readers
        return []

    readers = wait_until(online, f"{expected} reader(s) on {sim.tty}", timeout)
    if len(readers) > 1:
        readers.sort(key=lambda reader: int(reader.sysfs("address")))
    return readers
