# SPDX-License-Identifier: GPL-2.0-or-later
"""A running program, in the guest or on the host, and waiting for conditions."""

import json
import os
import re
import shlex
import signal
import subprocess
import threading
import time
from dataclasses import dataclass
from typing import IO, Any, Callable, Optional, Sequence, TypeVar

from .config import SLOW

T = TypeVar("T")

TIMEOUT = 30.0

# Keeps a program from outliving a rig that was killed.
DIE_WITH_US = ["setpriv", "--pdeathsig", "KILL"]


def wait_until(condition: Callable[[], Optional[T]], what: str = "a condition",
               timeout: float = TIMEOUT) -> T:
    """Return the condition's first true value, or fail the test."""
    deadline = time.monotonic() + timeout * SLOW
    pause = 0.005
    while True:
        expired = time.monotonic() > deadline
        value = condition()
        if value:
            return value
        if expired:
            raise AssertionError(f"waited {timeout * SLOW:g} s in vain for {what}")
        time.sleep(pause)
        pause = min(pause * 1.5, 0.1)


def as_bytes(data: str | bytes) -> bytes:
    return data.encode() if isinstance(data, str) else data


@dataclass
class Result:
    """A finished program. A negative status is the signal that ended it."""

    status: int
    data: bytes
    stderr: str

    @property
    def stdout(self) -> str:
        return self.data.decode(errors="replace")

    def json(self) -> Any:
        return json.loads(self.data)


class Process:
    """Collects a program's output, which another thread delivers."""

    def __init__(self, argv: Sequence[str]) -> None:
        self.command = shlex.join(argv)
        self.pid = 0
        self.status: Optional[int] = None
        self._output = {"stdout": bytearray(), "stderr": bytearray()}
        self._cursor = {"stdout": 0, "stderr": 0}
        self._changed = threading.Condition()

    def write(self, data: str | bytes) -> None:
        raise NotImplementedError

    def close_stdin(self) -> None:
        raise NotImplementedError

    def signal(self, number: int) -> None:
        raise NotImplementedError

    def deliver(self, stream: str, data: bytes) -> None:
        with self._changed:
            self._output[stream] += data
            self._changed.notify_all()

    def exited(self, status: int) -> None:
        with self._changed:
            self.status = status
            self._changed.notify_all()

    @property
    def stdout(self) -> str:
        """All so far, read or not."""
        return self._output["stdout"].decode(errors="replace")

    @property
    def stderr(self) -> str:
        return self._output["stderr"].decode(errors="replace")

    def _failure(self, problem: str) -> AssertionError:
        return AssertionError(f"{self.command}: {problem}\n--- stdout\n{self.stdout[-3000:]}"
                              f"\n--- stderr\n{self.stderr[-3000:]}")

    def read(self) -> bytes:
        """Wait without limit for more of stdout; nothing means the end."""
        output = self._output["stdout"]
        with self._changed:
            start = self._cursor["stdout"]
            self._changed.wait_for(lambda: len(output) > start or self.status is not None)
            self._cursor["stdout"] = len(output)
            return bytes(output[start:])

    def expect(self, pattern: str, stream: str = "stdout", timeout: float = TIMEOUT) -> str:
        """Wait for a match in what is unread, and return all up to its end."""
        regex, output = re.compile(pattern.encode()), self._output[stream]
        with self._changed:
            start = self._cursor[stream]
            self._changed.wait_for(
                lambda: regex.search(output, start) or self.status is not None, timeout * SLOW)
            match = regex.search(output, start)
            if not match:
                why = "timed out" if self.status is None else f"ended with status {self.status}"
                raise self._failure(f"{why} before it printed {pattern!r}")
            self._cursor[stream] = match.end()
            return output[start:match.end()].decode(errors="replace")

    def readline(self, timeout: float = TIMEOUT) -> str:
        return self.expect("\n", timeout=timeout).rstrip("\r\n")

    def json(self, timeout: float = TIMEOUT) -> Any:
        """The next line, decoded."""
        return json.loads(self.readline(timeout))

    def wait(self, status: Optional[int] = 0, timeout: float = TIMEOUT) -> Result:
        """Wait for the end, and require this status unless it is None."""
        with self._changed:
            self._changed.wait_for(lambda: self.status is not None, timeout * SLOW)
        if self.status is None:
            raise self._failure(f"still running after {timeout * SLOW:g} s")
        if status is not None and self.status != status:
            raise self._failure(f"status {self.status}, not {status}")
        return Result(self.status, bytes(self._output["stdout"]), self.stderr)

    def stop(self, number: int = 15) -> Result:
        """Send a signal, SIGTERM by default, and wait for the end."""
        self.signal(number)
        return self.wait(None)


class HostProcess(Process):
    def __init__(self, argv: Sequence[str | os.PathLike[str]]) -> None:
        words = [os.fspath(word) for word in argv]
        super().__init__(words)
        self._child = subprocess.Popen(DIE_WITH_US + words, stdin=subprocess.PIPE, bufsize=0,
                                       stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        self.pid = self._child.pid
        threading.Thread(target=self._follow, daemon=True).start()

    def _pump(self, stream: str, pipe: IO[bytes]) -> None:
        with pipe:
            while data := pipe.read(65536):
                self.deliver(stream, data)

    def _follow(self) -> None:
        assert self._child.stdout
        errors = threading.Thread(target=self._pump, args=("stderr", self._child.stderr),
                                  daemon=True)
        errors.start()
        self._pump("stdout", self._child.stdout)
        errors.join()
        self.close_stdin()
        self.exited(self._child.wait())

    def write(self, data: str | bytes) -> None:
        assert self._child.stdin
        if self._child.stdin.closed:
            raise self._failure("takes no more input")
        self._child.stdin.write(as_bytes(data))

    def close_stdin(self) -> None:
        assert self._child.stdin
        self._child.stdin.close()

    def signal(self, number: int) -> None:
        self._child.send_signal(signal.Signals(number))
