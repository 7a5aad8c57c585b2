# SPDX-License-Identifier: LGPL-2.1-or-later
"""Arguments on their way to C. ctypes would cut a number or a string short without a word."""

import ctypes
import errno
import math
import operator
import os
import threading
import weakref
from contextlib import contextmanager
from typing import Any, Callable, Iterator, Optional, Union

from . import _c
from ._errors import check, make_error

Bytes = Union[bytes, bytearray, memoryview]
Path = Union[str, "os.PathLike[str]"]


def unsigned(what: str, value: int, maximum: int = 0xffffffff) -> int:
    if not 0 <= operator.index(value) <= maximum:
        raise ValueError(f"{what} must be from 0 to {maximum}, not {value}")
    return value


def milliseconds(what: str, seconds: float) -> int:
    longest = _c.WAIT_FOREVER // 1000
    if not 0 <= seconds <= longest:
        raise ValueError(f"{what} must be from 0 to {longest} seconds, not {seconds}")
    # 0.07 * 1000 is a little more than 70.
    return math.ceil(round(seconds * 1000, 6))


def binary(data: Bytes) -> bytes:
    """bytes() alone would make zeros of a number."""
    return bytes(memoryview(data))


def string(text: Optional[Path]) -> Optional[bytes]:
    if text is None:
        return None
    encoded = os.fsencode(text)
    if b"\0" in encoded:
        raise ValueError(f"{text!r} holds a NUL")
    return encoded


def utf8(text: str) -> bytes:
    """For what goes on a tag, whatever the locale is."""
    if "\0" in text:
        raise ValueError(f"{text!r} holds a NUL")
    return text.encode()


def decode(text: Optional[bytes]) -> str:
    return (text or b"").decode(errors="replace")


def room(length: int) -> "ctypes.Array[ctypes.c_char]":
    if unsigned("length", length) > _c.MAX_TRANSFER:
        raise make_error(errno.EMSGSIZE)
    return ctypes.create_string_buffer(length)


def store(what: str, field: Any, value: bytes) -> None:
    """Fill a struct rfid_uid or rfid_password. An empty one would stand for any, or none."""
    if not 0 < len(value) <= len(field.bytes):
        raise ValueError(f"{what} must have 1 to {len(field.bytes)} bytes, not {len(value)}")
    field.len = len(value)
    field.bytes[:len(value)] = value


def flag_names(flags: int, table: dict[str, int]) -> frozenset[str]:
    return frozenset(name for name, bit in table.items() if flags & bit)


def explained(function: Callable[..., int], *arguments: object) -> int:
    """Call a function whose last parameter receives a message."""
    message = ctypes.create_string_buffer(_c.MESSAGE_SIZE)
    result = function(*arguments, message)
    return check(result, message.value)


@contextmanager
def receiving(release: Callable[[ctypes.c_void_p], None]) -> Iterator[ctypes.c_void_p]:
    """A pointer for the library to fill, which is released afterwards."""
    pointer = ctypes.c_void_p()
    try:
        yield pointer
    finally:
        release(pointer)


class Handle:
    """An object of the library. If another thread is using it, its release waits for that."""

    def __init__(self, what: str, release: Callable[[ctypes.c_void_p], None]) -> None:
        self.pointer = ctypes.c_void_p()
        self.closed = False
        self._what = what
        self._users = 0
        # A signal handler may close it.
        self._lock = threading.RLock()
        self._release = weakref.finalize(self, release, self.pointer)
        # At exit, a daemon thread may still be in a call.
        self._release.atexit = False

    def __reduce__(self) -> str:
        raise TypeError(f"a {self._what} cannot be copied or pickled")

    @contextmanager
    def use(self) -> Iterator[ctypes.c_void_p]:
        with self._lock:
            self._users += 1
        try:
            if self.closed:
                raise ValueError(f"the {self._what} is closed")
            yield self.pointer
        finally:
            with self._lock:
                self._users -= 1
                if self.closed:
                    self.close()

    def call(self, function: Callable[..., int], *arguments: object) -> int:
        """Python runs its signal handlers as the function returns, so Ctrl-C raises here."""
        with self.use() as pointer:
            return function(pointer, *arguments)

    def retry(self, function: Callable[..., int], *arguments: object) -> int:
        """As call(), and again after a signal whose handler has returned."""
        while (result := self.call(function, *arguments)) == -errno.EINTR:
            pass
        return result

    def close(self) -> None:
        with self._lock:
            self.closed = True
            if not self._users:
                self._release()
