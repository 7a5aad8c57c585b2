# SPDX-License-Identifier: GPL-2.0-or-later
"""A connection between two Unix sockets that both listen."""

import contextlib
import select
import socket
import threading
from pathlib import Path


class Cable:
    def __init__(self, one: Path, other: Path) -> None:
        self._ends = [socket.socket(socket.AF_UNIX), socket.socket(socket.AF_UNIX)]
        for end, path in zip(self._ends, (one, other)):
            end.connect(str(path))
        self._thread = threading.Thread(target=self._carry, daemon=True)
        self._thread.start()

    def _carry(self) -> None:
        with contextlib.suppress(OSError):
            while True:
                for end in select.select(self._ends, [], [])[0]:
                    if not (data := end.recv(4096)):
                        return
                    self._ends[1 - self._ends.index(end)].sendall(data)

    def cut(self) -> None:
        for end in self._ends:
            end.shutdown(socket.SHUT_RDWR)
        self._thread.join()
        for end in self._ends:
            end.close()
