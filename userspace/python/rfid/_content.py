# SPDX-License-Identifier: LGPL-2.1-or-later
"""NDEF messages and library items."""

import ctypes
import itertools
from dataclasses import dataclass
from typing import Mapping, Optional, Union

from . import _c
from ._c import lib
from ._convert import Bytes, binary, decode, explained, receiving, unsigned, utf8
from ._errors import check

Item = dict[str, Union[str, int]]


@dataclass(frozen=True)
class NdefRecord:
    """A record. Its uri and text come from the tag, and can hold any character."""

    tnf: str
    type: str
    payload: bytes
    id: bytes
    uri: Optional[str]
    text: Optional[str]
    language: Optional[str]


@dataclass(frozen=True)
class Ndef:
    """The message on a tag, and how many bytes the tag has room for."""

    records: tuple[NdefRecord, ...]
    capacity: int
    read_only: bool


def _make_record(ndef: ctypes.c_void_p, index: int) -> NdefRecord:
    def part(field: int) -> Optional[bytes]:
        value = ctypes.c_void_p()
        length = lib.rfid_ndef_get(ndef, index, field, value)
        return None if length < 0 else ctypes.string_at(value, length)

    def text(field: int) -> Optional[str]:
        value = part(field)
        return None if value is None else decode(value)

    return NdefRecord(tnf=decode(part(_c.NDEF_TNF)), type=decode(part(_c.NDEF_TYPE)),
                      payload=part(_c.NDEF_PAYLOAD) or b"", id=part(_c.NDEF_ID) or b"",
                      uri=text(_c.NDEF_URI), text=text(_c.NDEF_TEXT),
                      language=text(_c.NDEF_LANGUAGE))


def make_ndef(ndef: ctypes.c_void_p) -> Ndef:
    records = tuple(_make_record(ndef, index) for index in range(lib.rfid_ndef_count(ndef)))
    return Ndef(records, lib.rfid_ndef_capacity(ndef), bool(lib.rfid_ndef_is_read_only(ndef)))


def parse_ndef(memory: Bytes) -> Ndef:
    """Decode the NDEF message in the user memory of a tag."""
    memory = binary(memory)
    with receiving(lib.rfid_ndef_free) as ndef:
        explained(lib.rfid_ndef_parse, memory, len(memory), ndef)
        return make_ndef(ndef)


def ndef_text(text: str, language: str = "en") -> bytes:
    """Make a message of one text record, for Tag.write_ndef()."""
    with receiving(_c.free) as data:
        length = explained(lib.rfid_ndef_encode_text, utf8(text), utf8(language), data)
        return ctypes.string_at(data, length)


def ndef_uri(uri: str) -> bytes:
    """Make a message of one URI record, for Tag.write_ndef()."""
    with receiving(_c.free) as data:
        length = explained(lib.rfid_ndef_encode_uri, utf8(uri), data)
        return ctypes.string_at(data, length)


def make_item(item: ctypes.c_void_p) -> Item:
    elements: Item = {}
    is_number = ctypes.c_int()
    for index in itertools.count():
        name = lib.rfid_item_element(index, is_number)
        if name is None:
            break
        value = lib.rfid_item_get(item, name)
        if value is not None:
            elements[decode(name)] = int(value) if is_number else decode(value)
    return elements


def fill_item(item: ctypes.c_void_p, elements: Mapping[str, Union[str, int]]) -> None:
    check(lib.rfid_item_new(item))
    for name, value in elements.items():
        if not isinstance(value, (str, int)):
            raise TypeError(f"{name} must be a string or a number, not {value!r}")
        explained(lib.rfid_item_set, item, utf8(name), utf8(str(value)))


def parse_item(memory: Bytes, dsfid: Optional[int] = None) -> Item:
    """Decode the library item (ISO 28560) in the user memory of a tag."""
    memory = binary(memory)
    with receiving(lib.rfid_item_free) as item:
        explained(lib.rfid_item_parse, memory, len(memory), unsigned("dsfid", dsfid or 0, 0xff),
                  item)
        return make_item(item)
