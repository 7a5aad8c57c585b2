# SPDX-License-Identifier: GPL-2.0-or-later
"""The host's end of tests/vm/agent.c."""

import contextlib
import enum
import itertools
import os
import queue
import socket
import struct
import threading
from typing import Optional, Sequence

from .config import SLOW
from .process import TIMEOUT, Process, as_bytes

Op = enum.IntEnum("Op", "SPAWN PUT GET SYNC SWEEP STDIN EOF SIGNAL REPLY STDOUT STDERR EXIT LOG",
                  start=0)
HEADER = struct.Struct("<IIiI")
MAX_GROUPS = 8

# The status of a program whose guest died under it
LOST = -1000


class GuestLost(AssertionError):
    """The guest has died or no longer answers."""


class GuestProcess(Process):
    def __init__(self, agent: "Agent", argv: Sequence[str]) -> None:
        super().__init__(argv)
        self._agent = agent
        self.id = next(agent.ids)

    def write(self, data: str | bytes) -> None:
        self._agent.send(Op.STDIN, self.id, 0, as_bytes(data))

    def close_stdin(self) -> None:
        self._agent.send(Op.EOF, self.id)

    def signal(self, number: int) -> None:
        self._agent.send(Op.SIGNAL, self.id, number)


class Agent:
    """Safe to use from several threads."""

    def __init__(self, connection: socket.socket) -> None:
        self.ids = itertools.count(1)
        self.log: list[str] = []
        self.lost = False
        self._socket = connection
        self._sending = threading.Lock()
        self._processes: dict[int, Process] = {}
        self._replies: dict[int, queue.Queue[Optional[int]]] = {0: queue.Queue()}
        self._files: dict[int, bytearray] = {}
        threading.Thread(target=self._receive, daemon=True).start()

    def _receive(self) -> None:
        with self._socket, self._socket.makefile("rb") as stream, contextlib.suppress(OSError):
            while len(header := stream.read(HEADER.size)) == HEADER.size:
                op, ident, value, length = HEADER.unpack(header)
                self._dispatch(Op(op), ident, value, stream.read(length))
        self.lost = True
        for waiting in list(self._replies.values()):
            waiting.put(None)
        for process in list(self._processes.values()):
            if process.status is None:
                process.exited(LOST)

    def _dispatch(self, op: Op, ident: int, value: int, data: bytes) -> None:
        if op == Op.LOG:
            self.log.append(data.decode(errors="replace").partition(";")[2].partition("\n")[0])
        elif op == Op.REPLY:
            self._replies[ident].put(value)
        elif ident in self._files:
            self._files[ident] += data
        elif process := self._processes.get(ident):
            if op == Op.EXIT:
                process.exited(value)
            else:
                process.deliver(op.name.lower(), data)

    def send(self, op: Op, ident: int, value: int = 0, data: bytes = b"") -> None:
        try:
            with self._sending:
                self._socket.sendall(HEADER.pack(op, ident, value, len(data)) + data)
        except OSError:
            raise GuestLost("the guest has died") from None

    def await_reply(self, ident: int, timeout: float = TIMEOUT) -> int:
        try:
            value = None if self.lost else self._replies[ident].get(timeout=timeout * SLOW)
        except queue.Empty:
            self.lost = True
            raise GuestLost("the guest does not answer") from None
        if value is None:
            raise GuestLost("the guest has died")
        del self._replies[ident]
        return value

    def call(self, op: Op, value: int = 0, data: bytes = b"", ident: int = 0) -> int:
        ident = ident or next(self.ids)
        self._replies[ident] = queue.Queue()
        self.send(op, ident, value, data)
        result = self.await_reply(ident)
        if result < 0:
            raise OSError(-result, os.strerror(-result), data.partition(b"\0")[0].decode())
        return result

    def get(self, path: str) -> bytes:
        ident = next(self.ids)
        contents = self._files[ident] = bytearray()
        try:
            self.call(Op.GET, data=path.encode(), ident=ident)
        finally:
            del self._files[ident]
        return bytes(contents)

    def spawn(self, argv: Sequence[str], env: dict[str, str], uid: int, groups: Sequence[int],
              pty: bool) -> Process:
        process = GuestProcess(self, argv)
        self._processes[process.id] = process
        request = struct.pack(f"<{5 + MAX_GROUPS}I", pty, uid, uid, len(env), len(groups),
                              *groups, *[0] * (MAX_GROUPS - len(groups)))
        words = [f"{name}={value}" for name, value in env.items()] + list(argv)
        request += b"".join(os.fsencode(word) + b"\0" for word in words)
        process.pid = self.call(Op.SPAWN, data=request, ident=process.id)
        return process

    def sweep(self) -> None:
        """End every process in the guest."""
        self.call(Op.SWEEP)
        self._processes.clear()
