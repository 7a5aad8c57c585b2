# SPDX-License-Identifier: LGPL-2.1-or-later
"""What is known about readers and tags."""

import ctypes
import errno
from dataclasses import dataclass
from typing import Any, Optional, Union

from . import _c
from ._c import lib
from ._convert import Bytes, binary, decode, flag_names, store, string


class UID(bytes):
    """The identifier of a tag, most significant byte first. It prints as upper-case hex."""

    def __new__(cls, value: Union[Bytes, str] = b"") -> "UID":
        """A string is hex, with or without spaces and colons."""
        if not isinstance(value, str):
            return super().__new__(cls, binary(value))
        try:
            return super().__new__(cls, bytes.fromhex(value.replace(":", " ")))
        except ValueError:
            raise ValueError(f"{value!r} is not a UID in hex") from None

    def __str__(self) -> str:
        return self.hex().upper()

    def __repr__(self) -> str:
        return f"UID('{self}')"

    def __format__(self, spec: str) -> str:
        return format(str(self), spec)

    def badge_number(self, format: str = "dez10") -> str:
        """Spell an EM4100 ID as a badge shows it: dez10, dez8, wiegand26, ik2 or unique."""
        uid, text = _c.Uid(), ctypes.create_string_buffer(_c.BADGE_TEXT_SIZE)
        store("a UID", uid, self)
        result = lib.rfid_badge_number(uid, string(format), text)
        if result == -errno.ENOENT:
            raise ValueError(f"{format!r} is not dez10, dez8, wiegand26, ik2 or unique")
        if result:
            raise ValueError(f"{self} is not the ID of an EM4100 badge")
        return decode(text.value)


def make_uid(uid: _c.Uid) -> UID:
    return UID(bytes(uid.bytes)[:uid.len])


def type_name(tag_type: int) -> str:
    return decode(lib.rfid_tag_type_name(tag_type)) if tag_type else ""


def bus_address(address: int) -> Optional[int]:
    return None if address == _c.NO_ADDRESS else address


def lock_states(states: bytes) -> list[Optional[bool]]:
    return [_c.LOCK_STATES.get(state) for state in states]


@dataclass(frozen=True)
class Area:
    """A stretch of a tag's memory. Its flags are read, write, user, irreversible, secret, alias."""

    offset: int
    size: int
    block_size: int
    flags: frozenset[str]


@dataclass(frozen=True)
class TagEntry:
    """A tag in the field."""

    uid: UID
    type: str


class TagInfo:
    """What a reader or a file tells of a tag. A name that is not known is empty."""

    def __init__(self, tag: _c.Tag) -> None:
        def told(flag: int, value: int) -> Optional[int]:
            return value if tag.flags & flag else None

        self.uid: UID = make_uid(tag.uid)
        self.type: str = type_name(tag.type)
        self.chip: str = decode(lib.rfid_chip_name(tag))
        self.maker: str = decode(lib.rfid_chip_maker(tag))
        self.size: int = tag.size
        self.block_size: int = tag.block_size
        self.user_offset: int = tag.user_offset
        self.user_size: int = tag.user_size
        self.afi: Optional[int] = told(_c.TAG_HAS_AFI, tag.afi)
        self.dsfid: Optional[int] = told(_c.TAG_HAS_DSFID, tag.dsfid)
        self.ic_reference: Optional[int] = told(_c.TAG_HAS_IC_REFERENCE, tag.ic_reference)
        self.truncated: bool = bool(tag.flags & _c.TAG_TRUNCATED)
        self.no_access: bool = bool(tag.flags & _c.TAG_NO_ACCESS)
        self.areas: tuple[Area, ...] = tuple(
            Area(area.offset, area.size, area.block_size, flag_names(area.flags, _c.AREA_FLAGS))
            for area in tag.areas[:tag.num_areas])

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.type} {self.uid}>"

    def _range(self, offset: Optional[int], length: Optional[int]) -> tuple[int, int]:
        """What is left out stands for the start, or the rest, of user memory."""
        if offset is None:
            offset = self.user_offset
        if length is None:
            # At least one byte, so that an offset past the end is an error.
            length = max(self.user_offset + self.user_size - offset, 1)
        return offset, length


@dataclass(frozen=True)
class ReaderInfo:
    """The identity of a reader. reader is such as "rfid0", and name is that from the settings."""

    reader: str
    name: str
    protocol: str
    port: str
    address: Optional[int]
    online: bool
    model: str
    hardware: str
    firmware: str
    capabilities: frozenset[str]
    tag_types: frozenset[str]
    eeprom_size: int
    eeprom_user_offset: int


def make_info(info: Any) -> ReaderInfo:
    name = ctypes.create_string_buffer(_c.READER_NAME_SIZE)
    lib.rfid_get_name(info, name)
    bits = range(info.tag_types.bit_length())
    return ReaderInfo(
        reader=f"rfid{info.number}", name=decode(name.value), protocol=decode(info.protocol),
        port=decode(info.port), address=bus_address(info.address),
        online=info.state == _c.READER_ONLINE, model=decode(info.model),
        hardware=decode(info.hardware), firmware=decode(info.firmware),
        capabilities=flag_names(info.capabilities, _c.CAPABILITIES),
        tag_types=frozenset(type_name(bit) for bit in bits if info.tag_types >> bit & 1),
        eeprom_size=info.eeprom_size, eeprom_user_offset=info.eeprom_user_offset)
