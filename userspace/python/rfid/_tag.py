# SPDX-License-Identifier: LGPL-2.1-or-later
"""The calls on a tag."""

import ctypes
import errno
from dataclasses import dataclass
from typing import Callable, Literal, Mapping, Optional, Union

from . import _c
from ._c import lib
from ._content import Item, Ndef, fill_item, make_item, make_ndef
from ._convert import Bytes, Handle, binary, explained, receiving, room, store, unsigned
from ._errors import NotSupportedError, PasswordError, check, make_error
from ._image import Image
from ._values import Area, TagInfo, lock_states

_VERIFY_FLAGS = {None: 0, True: _c.CALL_VERIFY, False: _c.CALL_NO_VERIFY}


@dataclass(frozen=True)
class Read:
    """A step of Tag.batch()."""

    offset: int
    length: int


@dataclass(frozen=True)
class Write:
    """A step of Tag.batch()."""

    offset: int
    data: Bytes


@dataclass(frozen=True)
class Fill:
    """A step of Tag.batch()."""

    value: int
    offset: int
    length: int


def check_outcome(result: int, outcome: Union[_c.Call, _c.Eeprom], message: bytes = b"") -> None:
    if result < 0:
        error = make_error(-result, message)
        error.done = outcome.done
        error.reader_error = outcome.reader_error
        raise error


def _prepare(step: Union[Read, Write, Fill]) -> tuple[int, "ctypes.Array[ctypes.c_char]", int]:
    """The operation, its buffer, and its length on the tag."""
    if isinstance(step, Read):
        return _c.SEGMENT_READ, room(step.length), step.length
    if isinstance(step, Write):
        data = binary(step.data)
        return _c.SEGMENT_WRITE, ctypes.create_string_buffer(data), len(data)
    value = bytes([unsigned("value", step.value, 0xff)])
    return _c.SEGMENT_FILL, ctypes.create_string_buffer(value), unsigned("length", step.length)


def _holds(image: Image, area: Area) -> bool:
    """An image has main memory and user memory, but not the registers of an RF300 tag."""
    return any(held.offset <= area.offset < held.offset + held.size for held in image.areas)


class Tag(TagInfo):
    """A tag on a reader, from Reader.tag(). Its calls never touch another tag.

    verify=True reads everything twice and every write back; verify=False reads no write back.
    irreversible=True counts only if Reader.tag() was given the UID.
    """

    def __init__(self, reader: Handle, found: _c.Call) -> None:
        super().__init__(found.tag)
        self._reader = reader
        self._found = found

    def _new_call(self, verify: Optional[bool] = None, irreversible: bool = False) -> _c.Call:
        call = _c.Call(uid=self._found.tag.uid, password=self._found.password,
                       flags=_VERIFY_FLAGS[verify])
        # The UID that we add by ourselves must not count as consent.
        if irreversible and self._found.uid.len:
            call.flags |= _c.CALL_IRREVERSIBLE
        return call

    def _repeatable(self, function: Callable[..., int], call: _c.Call, *arguments: object) -> None:
        check_outcome(self._reader.retry(function, call, *arguments), call)

    def _once(self, function: Callable[..., int], call: _c.Call, *arguments: object) -> None:
        check_outcome(self._reader.call(function, call, *arguments), call)

    def _explained(self, function: Callable[..., int], *arguments: object) -> None:
        call, message = self._new_call(), ctypes.create_string_buffer(_c.MESSAGE_SIZE)
        result = self._reader.retry(function, call, *arguments, message)
        check_outcome(result, call, message.value)

    def read(self, offset: Optional[int] = None, length: Optional[int] = None, *,
             verify: Optional[bool] = None) -> bytes:
        """Read bytes, by default all user memory."""
        offset, length = self._range(offset, length)
        data = room(length)
        self._repeatable(lib.rfid_read, self._new_call(verify), unsigned("offset", offset), data,
                         length)
        return data.raw

    def write(self, offset: int, data: Bytes, *, verify: Optional[bool] = None,
              irreversible: bool = False) -> None:
        """Write bytes. Once this returns they are on the tag."""
        data = binary(data)
        perform = self._once if irreversible else self._repeatable
        perform(lib.rfid_write, self._new_call(verify, irreversible), unsigned("offset", offset),
                data, len(data))

    def fill(self, value: int, offset: Optional[int] = None, length: Optional[int] = None, *,
             verify: Optional[bool] = None) -> None:
        """Set bytes to one value, by default all user memory."""
        offset, length = self._range(offset, length)
        self._repeatable(lib.rfid_fill, self._new_call(verify), unsigned("offset", offset),
                         unsigned("value", value, 0xff), unsigned("length", length))

    def batch(self, *steps: Union[Read, Write, Fill], verify: Optional[bool] = None,
              irreversible: bool = False) -> list[bytes]:
        """Do the steps in order, in one call. Returns the bytes of each Read."""
        prepared = [_prepare(step) for step in steps]
        segments = (_c.Segment * len(steps))()
        for segment, step, (op, data, length) in zip(segments, steps, prepared):
            segment.op = op
            segment.range = _c.Range(ctypes.addressof(data), unsigned("offset", step.offset),
                                     length)
        self._once(lib.rfid_batch, self._new_call(verify, irreversible), segments, len(steps))
        return [data.raw for op, data, _ in prepared if op == _c.SEGMENT_READ]

    def lock(self, offset: int, length: int, *, irreversible: bool = False) -> None:
        """Lock whole blocks for good."""
        self._once(lib.rfid_lock, self._new_call(irreversible=irreversible),
                   unsigned("offset", offset), unsigned("length", length))

    def _get_locks(self, offset: int, length: int) -> bytes:
        states = room(length)
        self._repeatable(lib.rfid_get_locks, self._new_call(), unsigned("offset", offset), states,
                         length)
        return states.raw

    def locks(self, offset: Optional[int] = None,
              length: Optional[int] = None) -> list[Optional[bool]]:
        """Tell for each byte whether it is locked; None if that is not known."""
        return lock_states(self._get_locks(*self._range(offset, length)))

    def set_afi(self, value: int) -> None:
        """Write the application family."""
        self._repeatable(lib.rfid_set_field, self._new_call(), _c.FIELD_AFI,
                         unsigned("value", value, 0xff))
        self.afi = value

    def set_dsfid(self, value: int) -> None:
        """Write the storage format."""
        self._repeatable(lib.rfid_set_field, self._new_call(), _c.FIELD_DSFID,
                         unsigned("value", value, 0xff))
        self.dsfid = value

    def lock_afi(self, *, irreversible: bool = False) -> None:
        """Lock the application family for good."""
        self._once(lib.rfid_lock_field, self._new_call(irreversible=irreversible), _c.FIELD_AFI)

    def lock_dsfid(self, *, irreversible: bool = False) -> None:
        """Lock the storage format for good."""
        self._once(lib.rfid_lock_field, self._new_call(irreversible=irreversible), _c.FIELD_DSFID)

    def set_state(self, state: Literal["ready", "select", "quiet"]) -> None:
        """Change the state of an ISO 15693 tag."""
        if state not in _c.TAG_STATES:
            raise ValueError(f"{state!r} is not ready, select or quiet")
        self._repeatable(lib.rfid_set_tag_state, self._new_call(), _c.TAG_STATES[state])

    def set_password(self, password: Bytes, *, irreversible: bool = False) -> None:
        """Give the tag a new password, which later calls of this object use."""
        new = _c.Password()
        store("a password", new, binary(password))
        self._once(lib.rfid_set_password, self._new_call(irreversible=irreversible), new)
        self._found.password = new

    def read_ndef(self) -> Ndef:
        """Read what a phone would read."""
        with receiving(lib.rfid_ndef_free) as ndef:
            self._explained(lib.rfid_ndef_read, ndef)
            return make_ndef(ndef)

    def write_ndef(self, message: Bytes, *, force: bool = False) -> None:
        """Write a message, as from ndef_text() or ndef_uri(). force overwrites other data."""
        message = binary(message)
        self._explained(lib.rfid_ndef_write, message, len(message), _c.WRITE_FORCE if force else 0)

    def read_item(self) -> Item:
        """Read the library item (ISO 28560)."""
        with receiving(lib.rfid_item_free) as item:
            self._explained(lib.rfid_item_read, item)
            return make_item(item)

    def write_item(self, elements: Mapping[str, Union[str, int]], *, force: bool = False) -> None:
        """Replace the library item. It needs "id", and force overwrites other data."""
        with receiving(lib.rfid_item_free) as item:
            fill_item(item, elements)
            self._explained(lib.rfid_item_write, item, _c.WRITE_FORCE if force else 0)

    def dump(self) -> Image:
        """Read the whole tag with its locks. What is secret or needs a password stays unknown."""
        if self.no_access:
            raise NotSupportedError(errno.EOPNOTSUPP,
                                    "this reader cannot access the memory of this tag")
        # The AFI and DSFID may have changed since the tag was found.
        call = self._new_call()
        self._repeatable(lib.rfid_get_tag, call)
        handle = Handle("tag image", lib.rfid_image_free)
        explained(lib.rfid_image_new, call.tag, handle.pointer)
        image = Image(handle)
        for area in self.areas:
            if "alias" in area.flags or not _holds(image, area):
                continue
            if "read" in area.flags and "secret" not in area.flags:
                self._copy(image, area.offset, area.size, area.block_size)
            elif "user" in area.flags:
                raise make_error(errno.EOPNOTSUPP)
            if "write" not in area.flags:
                continue
            try:
                states = self._get_locks(area.offset, area.size)
            except (NotSupportedError, PasswordError):
                continue
            check(handle.call(lib.rfid_image_set_locks, area.offset, states, len(states)))
        return image

    def _copy(self, image: Image, offset: int, size: int, block_size: int) -> None:
        try:
            image.write(offset, self.read(offset, size))
        except PasswordError:
            if self._found.password.len:
                raise
            # The password may cover only some of the blocks.
            if size > block_size:
                for block in range(offset, offset + size, block_size):
                    self._copy(image, block, block_size, block_size)
