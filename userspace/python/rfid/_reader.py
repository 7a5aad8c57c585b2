# SPDX-License-Identifier: LGPL-2.1-or-later
"""Readers."""

import ctypes
import errno
import itertools
import math
import time
from typing import Optional, Union

from . import _c
from ._c import lib
from ._control import Control, Setting, Value, from_number, make_control, to_number
from ._convert import Bytes, Handle, Path, binary, milliseconds, room, store, string, unsigned
from ._errors import NotFoundError, check
from ._tag import Tag, check_outcome
from ._values import UID, ReaderInfo, TagEntry, make_info, make_uid, type_name


def readers() -> list[ReaderInfo]:
    """List the readers. Capabilities, tag types and the EEPROM come only from Reader.info()."""
    array = ctypes.POINTER(_c.Info)()
    count = check(lib.rfid_list(array))
    try:
        return [make_info(array[index]) for index in range(count)]
    finally:
        _c.free(array)


def check_opened(result: int, reader: Optional[Path]) -> None:
    if result == -errno.ENOENT:
        named = "" if reader is None else f" {str(reader)!r}"
        raise NotFoundError(errno.ENOENT, f"there is no reader{named}; see 'rfidctl list'")
    check(result)


class Reader:
    """An open reader, which any number of threads may share. Times are in seconds."""

    def __init__(self, reader: Optional[Path] = None, *, write: bool = False) -> None:
        """Open "rfid0", a name from the settings, a path, or the only reader there is.

        write allows the calls that change a tag or the reader.
        """
        self._handle = Handle("reader", lib.rfid_close)
        check_opened(lib.rfid_open(string(reader), _c.OPEN_WRITE if write else 0,
                                   self._handle.pointer), reader)

    def __enter__(self) -> "Reader":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Release the reader. A call that another thread is making goes on to its end."""
        self._handle.close()

    def fileno(self) -> int:
        """The descriptor of the node, which the reader still owns."""
        return self._handle.call(lib.rfid_fd)

    def info(self) -> ReaderInfo:
        """Get the identity, state and capabilities."""
        info = _c.Info()
        check(self._handle.retry(lib.rfid_get_info, info))
        return make_info(info)

    def tag(self, uid: Union[Bytes, str, None] = None, *, wait: Union[bool, float] = 0,
            password: Optional[Bytes] = None) -> Tag:
        """Find the tag in the field, or the one with this UID.

        wait is how long to wait for it, or True for ever. password opens a protected tag.
        """
        call = _c.Call()
        if uid is not None:
            store("a UID", call.uid, UID(uid))
        if password is not None:
            store("a password", call.password, binary(password))
        forever = wait is True or wait == math.inf
        call.wait_ms = _c.WAIT_FOREVER if forever else milliseconds("wait", wait)
        deadline = time.monotonic() + wait
        while (result := self._handle.call(lib.rfid_get_tag, call)) == -errno.EINTR:
            if not forever:
                call.wait_ms = milliseconds("wait", max(deadline - time.monotonic(), 0))
        check_outcome(result, call)
        return Tag(self._handle, call)

    def tags(self) -> list[TagEntry]:
        """List the tags in the field, oldest first."""
        entries = (_c.TagEntry * _c.MAX_TAGS)()
        count = check(self._handle.retry(lib.rfid_list_tags, entries, len(entries), None))
        return [TagEntry(make_uid(entry.uid), type_name(entry.type)) for entry in entries[:count]]

    def controls(self) -> dict[str, Control]:
        """Describe the controls, by name."""
        found = []
        for index in itertools.count():
            info = _c.ControlInfo()
            result = self._handle.retry(lib.rfid_enum_control, index, info)
            if result == -errno.ENOENT:
                break
            check(result)
            found.append(make_control(self._handle, info))
        return {control.name: control for control in found}

    def _control(self, name: str) -> Control:
        info = _c.ControlInfo()
        result = self._handle.retry(lib.rfid_find_control, string(name), info)
        if result == -errno.ENOENT:
            raise NotFoundError(errno.ENOENT, f"this reader has no control {name!r}")
        check(result)
        return make_control(self._handle, info)

    def get(self, control: str) -> Value:
        """Get a control: a bool, a number, the name of a menu's item, or a set of such names."""
        found, number = self._control(control), ctypes.c_int64()
        check(self._handle.retry(lib.rfid_get_control, found.id, number))
        return from_number(found, number.value)

    def set(self, control: str, value: Setting) -> None:
        """Set a control to a value such as get() gives. A switch also takes "on" and "off"."""
        found = self._control(control)
        check(self._handle.retry(lib.rfid_set_control, found.id, to_number(found, value)))

    def pulse(self, control: str, seconds: float) -> None:
        """Switch a relay, buzzer or LED on, and return. The kernel switches it off again."""
        check(self._handle.retry(lib.rfid_pulse, self._control(control).id,
                                 milliseconds("a pulse", seconds)))

    def beep(self, count: int = 1, *, duration: Optional[float] = None) -> None:
        """Make up to three short beeps, or one tone of this duration."""
        if duration is None:
            check(self._handle.call(lib.rfid_beep, unsigned("count", count), 0))
        else:
            check(self._handle.call(lib.rfid_beep, 0, milliseconds("duration", duration)))

    def reset(self) -> None:
        """Restart the reader."""
        check(self._handle.retry(lib.rfid_reset))

    def restore_defaults(self) -> None:
        """Give the reader its factory settings."""
        check(self._handle.retry(lib.rfid_restore_defaults))

    def save_settings(self) -> None:
        """Make the reader keep its present settings without power."""
        check(self._handle.retry(lib.rfid_save_settings))

    def read_eeprom(self, offset: int, length: int) -> bytes:
        """Read the reader's own memory."""
        outcome, data = _c.Eeprom(), room(length)
        check_outcome(self._handle.retry(lib.rfid_read_eeprom, outcome, unsigned("offset", offset),
                                         data, length), outcome)
        return data.raw

    def write_eeprom(self, offset: int, data: Bytes) -> None:
        """Write the reader's own memory."""
        outcome, data = _c.Eeprom(), binary(data)
        check_outcome(self._handle.retry(lib.rfid_write_eeprom, outcome, unsigned("offset", offset),
                                         data, len(data)), outcome)

    def raw(self, request: Bytes) -> bytes:
        """Send a native telegram, past every guard, and return the reply. Needs CAP_SYS_RAWIO."""
        request, reply = binary(request), room(_c.MAX_RAW_REPLY)
        length = check(self._handle.call(lib.rfid_raw, request, len(request), reply, len(reply)))
        return reply.raw[:length]
