# SPDX-License-Identifier: LGPL-2.1-or-later
"""An exception for each errno of the driver and the library."""

import errno
import os

from ._c import lib


class Error(OSError):
    """A failure of librfid.

    done counts the bytes that were done before it, and reader_error is the reader's own code or 0.
    """

    done: int = 0
    reader_error: int = 0


class NoTagError(Error):
    """ENOMEDIUM: there is no tag in the field."""


class WrongTagError(Error):
    """ESTALE: the tag is not, or no longer, the one meant."""


class SeveralTagsError(Error):
    """ENOTUNIQ: none is named, or the reader cannot single it out."""


class OutOfRangeError(Error):
    """ERANGE: outside the memory."""


class LockedError(Error):
    """EROFS: the memory is locked or read-only."""


class NotConfirmedError(Error):
    """EPERM: what cannot be undone needs irreversible=True, and a tag asked for by its UID."""


class PasswordError(Error):
    """EKEYREJECTED: the password is wrong or missing."""


class LockUnconfirmedError(Error):
    """ENODATA: a lock was accepted, but the tag does not confirm it."""


class AirError(Error):
    """EIO: an error between reader and tag, or the read-back differs."""


class LineError(Error):
    """EBADMSG: errors on the serial line outlasted the retries."""


class ReaderTimeoutError(Error, TimeoutError):
    """ETIMEDOUT: the reader did not answer."""


class OfflineError(Error):
    """ENOLINK: the reader is offline, and may come back."""


class ReaderGoneError(Error):
    """ENODEV: the reader is gone, and has to be opened anew."""


class NotSupportedError(Error):
    """EOPNOTSUPP: this reader, tag or file format cannot do it."""


class FieldOffError(Error):
    """ENETDOWN: the field is switched off."""


class BusyError(Error):
    """EBUSY: not while other readers share the line."""


class CallInterruptedError(Error, InterruptedError):
    """EINTR: a signal ended a call that is not safe to repeat."""


class TooLargeError(Error):
    """EMSGSIZE: too large for one call."""


class ControlValueError(Error, ValueError):
    """EDOM: the control does not take this value."""


class NotWritableError(Error):
    """EBADF: the reader was opened without write=True."""


class AccessError(Error, PermissionError):
    """EACCES: the group rfid or a capability is missing."""


class NoModuleError(Error):
    """ENOPKG: the kernel module is not loaded."""


class SeveralReadersError(Error):
    """EDESTADDRREQ: there are several readers, and none was named."""


class NotAReaderError(Error):
    """ENOTTY: the file is no RFID reader."""


class NotFoundError(Error, FileNotFoundError):
    """ENOENT: there is no such reader, control, element or file."""


class InvalidError(Error, ValueError):
    """EINVAL: an argument or a tag file is not valid."""


class NoContentError(Error):
    """ENOMSG: the tag is blank, or holds other data."""


class DamagedError(Error):
    """EILSEQ: the NDEF message or library item is damaged."""


class OtherDataError(Error):
    """EEXIST: the tag holds other data, which force=True overwrites."""


class NoSpaceError(Error):
    """ENOSPC: the content does not fit."""


class TagTypeError(Error):
    """EMEDIUMTYPE: the tag is not an ISO 15693 tag."""


CLASSES: dict[int, type[Error]] = {
    errno.ENOMEDIUM: NoTagError,
    errno.ESTALE: WrongTagError,
    errno.ENOTUNIQ: SeveralTagsError,
    errno.ERANGE: OutOfRangeError,
    errno.EROFS: LockedError,
    errno.EPERM: NotConfirmedError,
    errno.EKEYREJECTED: PasswordError,
    errno.ENODATA: LockUnconfirmedError,
    errno.EIO: AirError,
    errno.EBADMSG: LineError,
    errno.ETIMEDOUT: ReaderTimeoutError,
    errno.ENOLINK: OfflineError,
    errno.ENODEV: ReaderGoneError,
    errno.EOPNOTSUPP: NotSupportedError,
    errno.ENETDOWN: FieldOffError,
    errno.EBUSY: BusyError,
    errno.EINTR: CallInterruptedError,
    errno.EMSGSIZE: TooLargeError,
    errno.EDOM: ControlValueError,
    errno.EBADF: NotWritableError,
    errno.EACCES: AccessError,
    errno.ENOPKG: NoModuleError,
    errno.EDESTADDRREQ: SeveralReadersError,
    errno.ENOTTY: NotAReaderError,
    errno.ENOENT: NotFoundError,
    errno.EINVAL: InvalidError,
    errno.ENOMSG: NoContentError,
    errno.EILSEQ: DamagedError,
    errno.EEXIST: OtherDataError,
    errno.ENOSPC: NoSpaceError,
    errno.EMEDIUMTYPE: TagTypeError,
}

_NEXT_STEPS = {
    errno.EPERM: "; if you mean it, get the tag by its UID and pass irreversible=True",
    errno.EBADF: "; open it with write=True",
    errno.EACCES: "; a reader needs the group 'rfid', and raw() needs root",
}


def make_error(number: int, message: bytes = b"") -> Error:
    """Without a message, it says what the number means for a reader."""
    text = os.fsdecode(message or lib.rfid_strerror(number))
    if not message:
        text += _NEXT_STEPS.get(number, "")
    return CLASSES.get(number, Error)(number, text)


def check(result: int, message: bytes = b"") -> int:
    if result < 0:
        raise make_error(-result, message)
    return result
