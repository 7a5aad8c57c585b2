# SPDX-License-Identifier: GPL-2.0-or-later
"""The Python package on simulated readers. tests/cli/test_python.py runs this in the guest.

Python is slow to start there, so all cases share one process. It asks the host for what it needs:
a line "PROTOCOL COMMAND" goes to that simulator, and a line with the result comes back.
"""

import asyncio
import errno
import gc
import os
import signal
import sys
import threading
import time
import traceback
from contextlib import contextmanager
from typing import Callable, Iterator, TypeVar

import rfid

HF, LF, RF300 = "rfid0", "rfid1", "rfid2"
PROTOCOLS = {HF: "megaset", LF: "easyident-lf", RF300: "rf300"}
TIMEOUT = 60
E = TypeVar("E", bound=BaseException)


def sim(command: str, protocol: str = "megaset") -> str:
    print(protocol, command, flush=True)
    return input()


def same(found: object, expected: object) -> None:
    assert found == expected, f"{found!r}, not {expected!r}"


def fails(kind: type[E], call: Callable[[], object]) -> E:
    try:
        call()
    except kind as error:
        return error
    raise AssertionError(f"no {kind.__name__}")


def take(monitor: rfid.Monitor) -> rfid.Event:
    event = monitor.next(TIMEOUT)
    assert event, "no event"
    return event


def place(tag: str, reader: str = HF) -> rfid.UID:
    """Returns once it has arrived."""
    with rfid.scans(reader) as scans:
        uid = rfid.UID(sim(f"swap {tag}", PROTOCOLS[reader]))
        same(take(scans).uid, uid)
    return uid


def clear() -> None:
    with rfid.events(HF) as events:
        sim("forget all")
        with rfid.Reader(HF) as reader:
            while reader.tags():
                events.next(0.1)


@contextmanager
def alarms(handler: Callable[..., object], interval: float = 0) -> Iterator[None]:
    signal.signal(signal.SIGALRM, handler)
    signal.setitimer(signal.ITIMER_REAL, 0.1, interval)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


def case_readers() -> None:
    same([(info.reader, info.protocol, info.online) for info in rfid.readers()],
         [(HF, "megaset", True), (LF, "easyident-lf", True), (RF300, "rf300", True)])
    fails(rfid.SeveralReadersError, rfid.Reader)
    with rfid.Reader(HF, write=True) as reader, rfid.Reader(f"/dev/{LF}") as watcher:
        info = reader.info()
        same((info.tag_types, "lock" in info.capabilities, info.address), ({"iso15693"}, True, 5))
        reader.write_eeprom(info.eeprom_user_offset, b"\0\xca")
        same(reader.read_eeprom(info.eeprom_user_offset, 2), b"\0\xca")
        assert reader.raw(b"STA")
        reader.save_settings()
        fails(rfid.NotSupportedError, reader.reset)
        fails(rfid.NotSupportedError, reader.restore_defaults)
        fails(rfid.NotWritableError, watcher.beep)
        fd = reader.fileno()
    fails(OSError, lambda: os.fstat(fd))
    fails(ValueError, reader.info)


def case_controls() -> None:
    with rfid.Reader(HF, write=True) as reader, rfid.Reader(LF, write=True) as other:
        reader.set("relay", True)
        same((sim("get relay"), reader.get("relay")), ("on", True))
        reader.set("relay", "off")
        same(sim("get relay"), "off")
        reader.pulse("relay", 600)
        same(sim("get relay"), "on")
        reader.set("relay", False)
        reader.set("led1", "blink")
        same((sim("get led1"), reader.get("led1")), ("blink", "blink"))
        same((reader.controls()["hold-off"].unit, reader.get("baud")), ("ms", int(sim("get baud"))))
        assert "off, on, blink" in str(fails(ValueError, lambda: reader.set("led1", "red")))
        fails(rfid.ControlValueError, lambda: reader.set("hold-off", 2 ** 64 + 500))
        fails(rfid.NotFoundError, lambda: reader.get("realy"))
        other.set("tag-types", {"em4100", "em4150"})
        same(other.get("tag-types"), {"em4100", "em4150"})
        beeps = int(sim("get beeps", "easyident-lf"))
        other.beep()
        other.beep(duration=0.05)
        same(int(sim("get beeps", "easyident-lf")), beeps + 2)


def case_memory() -> None:
    with rfid.Reader(HF, write=True) as reader:
        uid = place("tagit-plus fill=00")
        tag = reader.tag()
        same((tag.uid, tag.size, reader.tags()), (uid, 256, [rfid.TagEntry(uid, "iso15693")]))
        tag.write(1, b"\0\xca\xfe", verify=True)
        tag.fill(0x55, 4, 2)
        same(sim(f"peek {uid} 0 7"), "0000CAFE555500")
        same(tag.read(), b"\0\0\xca\xfeUU" + bytes(250))
        same(tag.batch(rfid.Read(2, 2), rfid.Write(2, b"ab"), rfid.Fill(1, 4, 1), rfid.Read(2, 4)),
             [b"\xca\xfe", b"ab\1U"])
        tag.set_afi(7)
        tag.set_dsfid(9)
        same((reader.tag().afi, reader.tag().dsfid), (7, 9))
        fails(rfid.OutOfRangeError, lambda: tag.read(256))
        fails(ValueError, lambda: reader.tag(b""))

        named = reader.tag(str(uid))
        fails(rfid.NotConfirmedError, lambda: tag.lock(8, 4, irreversible=True))
        fails(rfid.NotConfirmedError, lambda: named.lock(8, 4))
        named.lock(8, 4, irreversible=True)
        named.lock_afi(irreversible=True)
        fails(rfid.LockedError, lambda: tag.set_afi(8))
        tag.set_dsfid(10)
        named.lock_dsfid(irreversible=True)
        fails(rfid.LockedError, lambda: tag.set_dsfid(9))
        same(tag.locks(7, 2), [False, True])
        same(fails(rfid.LockedError, lambda: tag.write(4, b"12345678")).done, 4)
        tag.dump().save("/tmp/tag.json")
        image = rfid.load("/tmp/tag.json")
        same((image.uid, image.dsfid, image.read(), image.locks()),
             (uid, 10, tag.read(), tag.locks()))

        other = place("tagit-plus fill=00")
        fails(rfid.Error, lambda: tag.write(0, b"x"))
        same(sim(f"peek {other} 0 1"), "00")
        reader.tag().set_state("quiet")
        reader.tag(other).set_state("ready")


def case_password() -> None:
    with rfid.Reader(LF, write=True) as reader:
        uid = place("em4150", LF)
        tag = reader.tag(uid, password=bytes(4))
        tag.set_password(b"\1\2\3\4", irreversible=True)
        tag.set_password(b"\5\6\7\x08", irreversible=True)
        fails(rfid.PasswordError, lambda: reader.tag(uid, password=bytes(4)).set_password(
            bytes(4), irreversible=True))
        fails(rfid.NoContentError, lambda: tag.dump().read(0, 4))


def case_dump_of_an_rf300_tag() -> None:
    with rfid.Reader(RF300) as reader:
        tag = reader.tag(place("rf300-20 fill=C0DE", RF300))
        same(tag.dump().read(0xff00, 20), b"\xc0\xde" * 10)


def case_no_dump_without_the_memory() -> None:
    with rfid.Reader(HF) as reader:
        fails(rfid.NotSupportedError, reader.tag(place("m24lr64e")).dump)


def case_content() -> None:
    with rfid.Reader(HF, write=True) as reader:
        tag = reader.tag(place("slix fill=00"))
        fails(rfid.NoContentError, tag.read_ndef)
        tag.write_ndef(rfid.ndef_text("Grüße"))
        same([record.text for record in tag.read_ndef().records], ["Grüße"])
        fails(rfid.NoSpaceError, lambda: tag.write_ndef(rfid.ndef_text("x" * 200)))
        item: rfid.Item = {"id": "4711", "owner": "DK-718500", "part": 2, "parts": 3}
        fails(rfid.OtherDataError, lambda: tag.write_item(item))
        tag.write_item(item, force=True)
        assert item.items() <= tag.read_item().items()


def case_scans() -> None:
    with rfid.Reader(HF, write=True) as reader:
        reader.set("auto-read-length", 2)
        resting = place("slix")
        with rfid.events(HF) as events, rfid.scans(HF, repeat_delay=600) as scans:
            same([(event.event, event.uid, event.initial, event.is_scan)
                  for event in (take(events), take(events))],
                 [("online", b"", True, False), ("arrived", resting, True, False)])
            same(scans.next(0), None)
            first = place("slix fill=C0DE")
            scan = next(scans)
            same((scan.uid, scan.reader, scan.type, scan.data, scan.address, scan.is_scan),
                 (first, HF, "iso15693", b"\xc0\xde", 5, True))
            assert 0 <= time.monotonic() - scan.time < TIMEOUT
            reader.set("watch-inputs", True)
            sim("set input2=on")
            changed = next(event for event in events if event.event == "changed")
            same((changed.control, changed.value), ("input2", True))
        same(list(scans), [])
        reader.set("auto-read-length", 0)
        reader.set("watch-inputs", False)


def case_repeat_delay() -> None:
    with rfid.scans(HF, repeat_delay=600) as scans:
        first = place("slix")
        same(take(scans).uid, first)
        second = place("slix")
        same(take(scans).uid, second)
        place(str(first))
        same(scans.next(0), None)


def case_asyncio() -> None:
    async def collect(scans: rfid.Monitor, found: "asyncio.Queue[rfid.UID]") -> None:
        async for scan in scans:
            found.put_nowait(scan.uid)

    async def main() -> None:
        found: asyncio.Queue[rfid.UID] = asyncio.Queue()
        scans = rfid.scans()
        cancelled = asyncio.create_task(collect(scans, found))
        await asyncio.sleep(0)
        cancelled.cancel()
        await asyncio.wait([cancelled])
        task = asyncio.create_task(collect(scans, found))
        for tag, protocol in ("slix", "megaset"), ("em4100", "easyident-lf"):
            await asyncio.sleep(0)
            uid = rfid.UID(sim(f"swap {tag}", protocol))
            same(await found.get(), uid)
        scans.close()
        await task

    asyncio.run(asyncio.wait_for(main(), TIMEOUT))


def case_ctrl_c() -> None:
    clear()
    with rfid.Reader(HF) as reader, rfid.scans(HF) as scans:
        same(fails(rfid.NoTagError, reader.tag).errno, errno.ENOMEDIUM)
        waits: list[Callable[[], object]] = [
            lambda: reader.tag(wait=True), lambda: list(scans),
            lambda: asyncio.run(asyncio.wait_for(scans.__anext__(), TIMEOUT))]
        for wait in waits:
            with alarms(lambda *_: os.kill(os.getpid(), signal.SIGINT)):
                fails(KeyboardInterrupt, wait)


def case_other_signals_neither_end_nor_prolong_a_wait() -> None:
    clear()
    with rfid.Reader(HF) as reader, rfid.scans(HF) as scans, alarms(lambda *_: None, 0.05):
        start = time.monotonic()
        fails(rfid.NoTagError, lambda: reader.tag(wait=0.3))
        same(scans.next(0.3), None)
        assert time.monotonic() - start >= 0.6


def case_a_signal_handler_ends_a_loop() -> None:
    with rfid.scans(HF) as scans, alarms(lambda *_: scans.close()):
        same(list(scans), [])


def case_close_while_a_thread_waits() -> None:
    clear()
    reader, found = rfid.Reader(HF), []
    fd = reader.fileno()
    thread = threading.Thread(target=lambda: found.append(reader.tag(wait=TIMEOUT).uid))
    thread.start()
    while not reader._handle._users:
        time.sleep(0.01)
    reader.close()
    os.fstat(fd)
    uid = place("slix")
    thread.join()
    same(found, [uid])
    fails(OSError, lambda: os.fstat(fd))


def case_what_is_dropped_is_closed() -> None:
    gc.collect()
    before = os.listdir("/proc/self/fd")
    rfid.Reader(HF).info()
    next(rfid.events())
    same(os.listdir("/proc/self/fd"), before)


def main() -> int:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    failures = 0
    for name, case in list(globals().items()):
        try:
            if name.startswith("case_"):
                case()
        except Exception:
            traceback.print_exc()
            failures += 1
    print("done", flush=True)
    return failures


if __name__ == "__main__":
    sys.exit(main())
