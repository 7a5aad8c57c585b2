# SPDX-License-Identifier: LGPL-2.1-or-later
"""Serial RFID readers on Linux, through librfid.

    for scan in rfid.scans():
        print(scan.uid)

    with rfid.Reader() as reader:
        print(reader.tag(wait=True).read(0, 4))
"""

from ._content import Item, Ndef, NdefRecord, ndef_text, ndef_uri, parse_item, parse_ndef
from ._control import Control
from ._errors import (AccessError, AirError, BusyError, CallInterruptedError, ControlValueError,
                      DamagedError, Error, FieldOffError, InvalidError, LineError,
                      LockUnconfirmedError, LockedError, NoContentError, NoModuleError,
                      NoSpaceError, NoTagError, NotAReaderError, NotConfirmedError, NotFoundError,
                      NotSupportedError, NotWritableError, OfflineError, OtherDataError,
                      OutOfRangeError, PasswordError, ReaderGoneError, ReaderTimeoutError,
                      SeveralReadersError, SeveralTagsError, TagTypeError, TooLargeError,
                      WrongTagError)
from ._image import Image, load
from ._monitor import Event, Monitor, events, scans
from ._reader import Reader, readers
from ._tag import Fill, Read, Tag, Write
from ._values import UID, Area, ReaderInfo, TagEntry, TagInfo

__version__ = "1.1.0"

__all__ = [
    "AccessError", "AirError", "Area", "BusyError", "CallInterruptedError", "Control",
    "ControlValueError", "DamagedError", "Error", "Event", "FieldOffError", "Fill", "Image",
    "InvalidError", "Item", "LineError", "LockUnconfirmedError", "LockedError", "Monitor", "Ndef",
    "NdefRecord", "NoContentError", "NoModuleError", "NoSpaceError", "NoTagError",
    "NotAReaderError", "NotConfirmedError", "NotFoundError", "NotSupportedError",
    "NotWritableError", "OfflineError", "OtherDataError", "OutOfRangeError", "PasswordError",
    "Read", "Reader", "ReaderGoneError", "ReaderInfo", "ReaderTimeoutError", "SeveralReadersError",
    "SeveralTagsError", "Tag", "TagEntry", "TagInfo", "TagTypeError", "TooLargeError", "UID",
    "Write", "WrongTagError", "events", "load", "ndef_text", "ndef_uri", "parse_item", "parse_ndef",
    "readers", "scans",
]
