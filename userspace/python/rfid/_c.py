# SPDX-License-Identifier: LGPL-2.1-or-later
"""librfid as its headers declare it. The names are those of C, without the prefix."""

import ctypes
from ctypes import (POINTER, Structure, c_char, c_char_p, c_int, c_int64, c_size_t, c_uint,
                    c_uint8, c_uint32, c_uint64, c_void_p)
from typing import Any

SONAME = "librfid.so.1"

MAX_NAME = 32
MAX_UID = 16
MAX_PASSWORD = 16
MAX_AREAS = 8
MAX_EVENT_DATA = 248
MAX_RAW_REPLY = 4096
MAX_TRANSFER = 131072
MAX_TAGS = 64
READER_NAME_SIZE = 64
MESSAGE_SIZE = 512
BADGE_TEXT_SIZE = 32
WAIT_FOREVER = 0xffffffff
NO_ADDRESS = 0xffffffff

OPEN_WRITE = 1
WRITE_FORCE = 1
READER_ONLINE = 1
EVENT_CHANGED = 8
EVENT_FLAG_INITIAL = 1

TAG_HAS_AFI = 1
TAG_HAS_DSFID = 2
TAG_HAS_IC_REFERENCE = 4
TAG_TRUNCATED = 8
TAG_NO_ACCESS = 16

CALL_IRREVERSIBLE = 1
CALL_NO_VERIFY = 2
CALL_VERIFY = 4

SEGMENT_READ = 1
SEGMENT_WRITE = 2
SEGMENT_FILL = 3

FIELD_AFI = 1
FIELD_DSFID = 2

NDEF_TNF = 1
NDEF_TYPE = 2
NDEF_PAYLOAD = 3
NDEF_ID = 4
NDEF_URI = 5
NDEF_TEXT = 6
NDEF_LANGUAGE = 7

# The words are those of rfidctl.
AREA_FLAGS = {"read": 1, "write": 2, "user": 4, "irreversible": 8, "secret": 16, "alias": 32}
CAPABILITIES = {"reset": 1, "defaults": 2, "save": 4, "beep": 8, "eeprom": 16, "lock": 32,
                "lock-status": 64, "afi-dsfid": 128, "state": 256, "password": 512}
CONTROL_FLAGS = {"read-only": 1, "write-only": 2, "stored": 4, "needs-tag": 8}
CONTROL_TYPES = {1: "bool", 2: "int", 3: "menu", 4: "int-menu", 5: "flags"}
TAG_STATES = {"ready": 1, "select": 2, "quiet": 3}
LOCK_STATES = {0: None, 1: False, 2: True}


def _words(*names: str) -> list[tuple[str, Any]]:
    return [(name, c_uint32) for name in names]


def _names(*names: str) -> list[tuple[str, Any]]:
    return [(name, c_char * MAX_NAME) for name in names]


def _padding(words: int) -> tuple[str, Any]:
    return "padding", c_uint32 * words


class Uid(Structure):
    _fields_ = [("len", c_uint32), ("bytes", c_uint8 * MAX_UID)]


class Password(Structure):
    _fields_ = [("len", c_uint32), ("bytes", c_uint8 * MAX_PASSWORD)]


class Area(Structure):
    _fields_ = _words("offset", "size", "block_size", "flags")


class Tag(Structure):
    _fields_ = [("uid", Uid),
                *_words("type", "flags", "size", "block_size", "user_offset", "user_size"),
                ("afi", c_uint8), ("dsfid", c_uint8), ("ic_reference", c_uint8),
                ("num_areas", c_uint8), ("areas", Area * MAX_AREAS), _padding(8)]


class Call(Structure):
    _fields_ = [("uid", Uid), ("password", Password), *_words("flags", "wait_ms"), _padding(6),
                *_words("done", "reader_error"), ("tag", Tag)]


class Range(Structure):
    _fields_ = [("data", c_uint64), *_words("offset", "length")]


class Segment(Structure):
    _fields_ = [("range", Range), ("op", c_uint32), _padding(3)]


class TagEntry(Structure):
    _fields_ = [("uid", Uid), ("type", c_uint32), _padding(2)]


class Info(Structure):
    _fields_ = [*_names("protocol", "port", "model", "hardware", "firmware"),
                ("capabilities", c_uint64), ("tag_types", c_uint64),
                *_words("number", "state", "address", "eeprom_size", "eeprom_user_offset",
                        "flags", "setup_error"),
                ("setup_command", c_char * 16), _padding(9)]


class Eeprom(Structure):
    _fields_ = [("range", Range), *_words("done", "reader_error"), _padding(2)]


class ControlInfo(Structure):
    _fields_ = [*_words("index", "id", "type", "flags"), ("minimum", c_int64),
                ("maximum", c_int64), *_names("name"), ("unit", c_char * 8),
                ("num_items", c_uint32), _padding(5)]


class ControlItem(Structure):
    _fields_ = [*_words("id", "index"), ("value", c_int64), *_names("name"), _padding(4)]


class Event(Structure):
    _fields_ = [("seq", c_uint64), ("time_ns", c_uint64),
                *_words("type", "flags", "reader", "tag_type"), ("uid", Uid),
                *_words("data_offset", "data_len", "data_error"), ("value", c_int64),
                ("control", c_uint32), _padding(3), ("data", c_uint8 * MAX_EVENT_DATA)]


class Notice(Structure):
    _fields_ = [("event", Event), ("lost", c_uint64), *_names("protocol", "port"),
                ("address", c_uint32)]


_HANDLE = c_void_p
_RESULT = POINTER(c_void_p)
_ON_TAG = (_HANDLE, POINTER(Call))
_BYTES = (c_uint32, c_void_p, c_size_t)
_NEXT = (_HANDLE, c_uint32, POINTER(POINTER(Notice)))

# The result, then the parameters.
PROTOTYPES: dict[str, tuple[Any, ...]] = {
    "list": (c_int, POINTER(POINTER(Info))),
    "get_name": (c_int, POINTER(Info), c_char_p),
    "open": (c_int, c_char_p, c_uint, _RESULT),
    "close": (None, _HANDLE),
    "fd": (c_int, _HANDLE),
    "get_info": (c_int, _HANDLE, POINTER(Info)),
    "reset": (c_int, _HANDLE),
    "restore_defaults": (c_int, _HANDLE),
    "save_settings": (c_int, _HANDLE),
    "beep": (c_int, _HANDLE, c_uint32, c_uint32),
    "read_eeprom": (c_int, _HANDLE, POINTER(Eeprom), *_BYTES),
    "write_eeprom": (c_int, _HANDLE, POINTER(Eeprom), *_BYTES),
    "raw": (c_int, _HANDLE, c_void_p, c_size_t, c_void_p, c_size_t),

    "get_tag": (c_int, *_ON_TAG),
    "list_tags": (c_int, _HANDLE, POINTER(TagEntry), c_size_t, POINTER(c_uint32)),
    "read": (c_int, *_ON_TAG, *_BYTES),
    "write": (c_int, *_ON_TAG, *_BYTES),
    "fill": (c_int, *_ON_TAG, c_uint32, c_uint8, c_size_t),
    "batch": (c_int, *_ON_TAG, POINTER(Segment), c_size_t),
    "lock": (c_int, *_ON_TAG, c_uint32, c_size_t),
    "get_locks": (c_int, *_ON_TAG, *_BYTES),
    "set_field": (c_int, *_ON_TAG, c_uint, c_uint32),
    "lock_field": (c_int, *_ON_TAG, c_uint),
    "set_tag_state": (c_int, *_ON_TAG, c_uint),
    "set_password": (c_int, *_ON_TAG, POINTER(Password)),

    "enum_control": (c_int, _HANDLE, c_uint32, POINTER(ControlInfo)),
    "find_control": (c_int, _HANDLE, c_char_p, POINTER(ControlInfo)),
    "enum_item": (c_int, _HANDLE, c_uint32, c_uint32, POINTER(ControlItem)),
    "get_control": (c_int, _HANDLE, c_uint32, POINTER(c_int64)),
    "set_control": (c_int, _HANDLE, c_uint32, c_int64),
    "pulse": (c_int, _HANDLE, c_uint32, c_uint32),

    "monitor_open_name": (c_int, c_char_p, _RESULT),
    "monitor_close": (None, _HANDLE),
    "monitor_fd": (c_int, _HANDLE),
    "monitor_next": (c_int, *_NEXT),
    "monitor_next_scan": (c_int, *_NEXT),
    "monitor_set_repeat_delay": (None, _HANDLE, c_uint32),
    "notice_name": (c_char_p, POINTER(Notice)),
    "notice_boottime": (c_uint64, POINTER(Notice)),
    "notice_is_scan": (c_int, POINTER(Notice)),

    "tag_type_name": (c_char_p, c_uint32),
    "event_name": (c_char_p, c_uint32),
    "input_name": (c_char_p, c_uint32),
    "strerror": (c_char_p, c_int),
    "chip_name": (c_char_p, POINTER(Tag)),
    "chip_maker": (c_char_p, POINTER(Tag)),
    "badge_number": (c_int, POINTER(Uid), c_char_p, c_char_p),

    "image_load": (c_int, c_char_p, c_char_p, _RESULT, c_char_p),
    "image_new": (c_int, POINTER(Tag), _RESULT, c_char_p),
    "image_save": (c_int, _HANDLE, c_char_p, c_char_p, c_char_p),
    "image_free": (None, _HANDLE),
    "image_format": (c_char_p, _HANDLE),
    "image_get_tag": (c_int, _HANDLE, POINTER(Tag)),
    "image_read": (c_int, _HANDLE, *_BYTES),
    "image_write": (c_int, _HANDLE, *_BYTES),
    "image_get_locks": (c_int, _HANDLE, *_BYTES),
    "image_set_locks": (c_int, _HANDLE, *_BYTES),

    "ndef_parse": (c_int, c_void_p, c_size_t, _RESULT, c_char_p),
    "ndef_read": (c_int, *_ON_TAG, _RESULT, c_char_p),
    "ndef_free": (None, _HANDLE),
    "ndef_count": (c_int, _HANDLE),
    "ndef_capacity": (c_int, _HANDLE),
    "ndef_is_read_only": (c_int, _HANDLE),
    "ndef_get": (c_int, _HANDLE, c_uint32, c_uint, _RESULT),
    "ndef_encode_text": (c_int, c_char_p, c_char_p, _RESULT, c_char_p),
    "ndef_encode_uri": (c_int, c_char_p, _RESULT, c_char_p),
    "ndef_write": (c_int, *_ON_TAG, c_void_p, c_size_t, c_uint, c_char_p),

    "item_new": (c_int, _RESULT),
    "item_parse": (c_int, c_void_p, c_size_t, c_uint8, _RESULT, c_char_p),
    "item_read": (c_int, *_ON_TAG, _RESULT, c_char_p),
    "item_write": (c_int, *_ON_TAG, _HANDLE, c_uint, c_char_p),
    "item_free": (None, _HANDLE),
    "item_element": (c_char_p, c_uint32, POINTER(c_int)),
    "item_get": (c_char_p, _HANDLE, c_char_p),
    "item_set": (c_int, _HANDLE, c_char_p, c_char_p, c_char_p),
}


def _load() -> ctypes.CDLL:
    try:
        library = ctypes.CDLL(SONAME)
        for name, (result, *parameters) in PROTOTYPES.items():
            function = getattr(library, f"rfid_{name}")
            function.restype = result
            function.argtypes = parameters
    except OSError as error:
        raise ImportError(f"{error}; install librfid (on Debian, librfid1)") from None
    except AttributeError as error:
        raise ImportError(f"{error}; this package needs a newer librfid") from None
    return library


lib = _load()

free = ctypes.CDLL(None).free
free.restype = None
free.argtypes = [c_void_p]
