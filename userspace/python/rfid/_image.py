# SPDX-License-Identifier: LGPL-2.1-or-later
"""Tag files."""

import ctypes
import errno
from typing import Optional

from . import _c
from ._c import lib
from ._convert import Bytes, Handle, Path, binary, decode, explained, room, string, unsigned
from ._errors import NoContentError, check
from ._values import TagInfo, lock_states


class Image(TagInfo):
    """What a file knows about a tag. It comes from rfid.load() or Tag.dump()."""

    def __init__(self, handle: Handle) -> None:
        tag = _c.Tag()
        check(handle.call(lib.rfid_image_get_tag, tag))
        super().__init__(tag)
        self._handle = handle
        self.format: str = decode(lib.rfid_image_format(handle.pointer))

    def read(self, offset: Optional[int] = None, length: Optional[int] = None, *,
             allow_unknown: bool = False) -> bytes:
        """Get bytes, by default all user memory.

        Those that could not be read from the tag raise NoContentError, or with allow_unknown
        are zeros.
        """
        offset, length = self._range(offset, length)
        data = room(length)
        unknown = check(self._handle.call(lib.rfid_image_read, unsigned("offset", offset), data,
                                          length))
        if unknown and not allow_unknown:
            raise NoContentError(errno.ENOMSG, f"{unknown} of these bytes were not read from the "
                                               "tag; allow_unknown=True gives zeros for them")
        return data.raw

    def write(self, offset: int, data: Bytes) -> None:
        """Set bytes, locked or not."""
        data = binary(data)
        check(self._handle.call(lib.rfid_image_write, unsigned("offset", offset), data, len(data)))

    def locks(self, offset: Optional[int] = None,
              length: Optional[int] = None) -> list[Optional[bool]]:
        """Tell for each byte whether it is locked; None if that is not known."""
        offset, length = self._range(offset, length)
        states = room(length)
        check(self._handle.call(lib.rfid_image_get_locks, unsigned("offset", offset), states,
                                length))
        return lock_states(states.raw)

    def save(self, path: Path, format: Optional[str] = None) -> str:
        """Write a file, by default in the format of its extension.

        Returns a note on what the format has no place for, or an empty string.
        """
        message = ctypes.create_string_buffer(_c.MESSAGE_SIZE)
        result = self._handle.call(lib.rfid_image_save, string(path), string(format), message)
        check(result, message.value)
        return decode(message.value)


def load(path: Path, format: Optional[str] = None) -> Image:
    """Read a tag file. format is json, bin, proxmark, eml, nfc or rfid; else the content tells."""
    handle = Handle("tag image", lib.rfid_image_free)
    explained(lib.rfid_image_load, string(path), string(format), handle.pointer)
    return Image(handle)
