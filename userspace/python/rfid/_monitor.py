# SPDX-License-Identifier: LGPL-2.1-or-later
"""Events and scans, for plain loops and for asyncio."""

import ctypes
import errno
import select
import time
from dataclasses import dataclass
from typing import Any, Callable, Optional

from . import _c
from ._c import lib
from ._convert import Handle, Path, decode, milliseconds, string
from ._errors import check
from ._reader import check_opened
from ._values import UID, bus_address, make_uid, type_name

_NS_PER_S = 1e9
_LONGEST_POLL_S = 3600.0


@dataclass(frozen=True)
class Event:
    """Something that has happened on a reader. What does not apply is empty or None.

    The UID and data are also empty for a user who may not read the reader's node.
    """

    event: str
    reader: str
    name: str
    protocol: str
    port: str
    address: Optional[int]
    seq: int
    time: float
    boottime: float
    initial: bool
    lost: int
    is_scan: bool
    type: str
    uid: UID
    offset: int
    data: bytes
    error: int
    control: str
    value: Optional[bool]


def _make_event(pointer: Any, known_scan: bool) -> Event:
    notice = pointer.contents
    event = notice.event
    changed = event.type == _c.EVENT_CHANGED
    return Event(
        event=decode(lib.rfid_event_name(event.type)), reader=f"rfid{event.reader}",
        name=decode(lib.rfid_notice_name(pointer)), protocol=decode(notice.protocol),
        port=decode(notice.port), address=bus_address(notice.address), seq=event.seq,
        time=event.time_ns / _NS_PER_S, boottime=lib.rfid_notice_boottime(pointer) / _NS_PER_S,
        initial=bool(event.flags & _c.EVENT_FLAG_INITIAL), lost=notice.lost,
        is_scan=known_scan or bool(lib.rfid_notice_is_scan(pointer)),
        type=type_name(event.tag_type), uid=make_uid(event.uid), offset=event.data_offset,
        data=bytes(event.data)[:event.data_len], error=event.data_error,
        control=decode(lib.rfid_input_name(event.control)) if changed else "",
        value=bool(event.value) if changed else None)


class Monitor:
    """Follows readers, from scans() or events(). It serves one thread or task at a time.

    Use it in "for" or "async for". Either loop ends once it is closed.
    """

    def __init__(self, reader: Optional[Path], repeat_delay: float, scans_only: bool) -> None:
        delay_ms = milliseconds("repeat_delay", repeat_delay)
        self._scans_only = scans_only
        self._wake: Optional[Callable[[], None]] = None
        self._handle = Handle("monitor", lib.rfid_monitor_close)
        check_opened(lib.rfid_monitor_open_name(string(reader), self._handle.pointer), reader)
        lib.rfid_monitor_set_repeat_delay(self._handle.pointer, delay_ms)

    def __enter__(self) -> "Monitor":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Release the monitor, and with it the nodes of the readers."""
        if self._wake:
            self._wake()
        self._handle.close()

    def fileno(self) -> int:
        """A descriptor for other event loops. When it is readable, call next(0) until None."""
        return self._handle.call(lib.rfid_monitor_fd)

    def _take(self) -> Optional[Event]:
        function = lib.rfid_monitor_next_scan if self._scans_only else lib.rfid_monitor_next
        notice = ctypes.POINTER(_c.Notice)()
        with self._handle.use() as monitor:
            result = function(monitor, 0, notice)
            if result == -errno.EAGAIN:
                return None
            check(result)
            return _make_event(notice, self._scans_only)

    def next(self, timeout: Optional[float] = None) -> Optional[Event]:
        """Wait for the next event. Returns None after timeout seconds."""
        start = time.monotonic()
        while (event := self._take()) is None:
            left = _LONGEST_POLL_S if timeout is None else start + timeout - time.monotonic()
            if left <= 0:
                break
            # Python does the waiting, so signals act as they do on any of its own calls.
            poll = select.poll()
            poll.register(self, select.POLLIN)
            poll.poll(min(left, _LONGEST_POLL_S) * 1000)
        return event

    def __iter__(self) -> "Monitor":
        return self

    def __next__(self) -> Event:
        try:
            event = self.next()
        except ValueError:
            # It was closed before the call, or by a signal handler during the wait.
            if not self._handle.closed:
                raise
            event = None
        if event is None:
            raise StopIteration
        return event

    def __aiter__(self) -> "Monitor":
        return self

    async def __anext__(self) -> Event:
        while not self._handle.closed:
            event = self._take()
            if event:
                return event
            await self._readable()
        raise StopAsyncIteration

    async def _readable(self) -> None:
        # Importing it takes longer than all of this package, and most programs never get here.
        import asyncio

        if self._wake:
            raise RuntimeError("another task is already waiting on this monitor")
        loop, fd, ready = asyncio.get_running_loop(), self.fileno(), asyncio.Event()

        def wake() -> None:
            # Only once: after close(), the number of the descriptor may be another file's.
            if not ready.is_set():
                loop.remove_reader(fd)
                ready.set()

        loop.add_reader(fd, wake)
        self._wake = wake
        try:
            await ready.wait()
        finally:
            self._wake = None
            wake()


def scans(reader: Optional[Path] = None, *, repeat_delay: float = 0) -> Monitor:
    """Follow the arrivals that a program may act on, on one reader or on all, from now on.

    A tag that arrived on the same reader less than repeat_delay seconds before is left out.
    """
    return Monitor(reader, repeat_delay, scans_only=True)


def events(reader: Optional[Path] = None, *, repeat_delay: float = 0) -> Monitor:
    """Follow all events, beginning with the present state. repeat_delay bears on is_scan."""
    return Monitor(reader, repeat_delay, scans_only=False)
