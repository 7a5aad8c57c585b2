# SPDX-License-Identifier: GPL-2.0-or-later
"""Continuous mode, auto-read and the state of a reader, alike on all families."""

import time

from rig import PROTOCOLS, each, wait_until
from station import Station

POLLED = ("megaset", "easyident-hf")


class Events(Station):
    @each(protocol=PROTOCOLS)
    def test_continuous(self, protocol):
        self.start(protocol)
        events = self.watch()
        self.reader.ctl("set continuous=on")
        self.assertEqual(self.control("continuous"), "on")
        uid = self.line.place(self.family.chip)
        last = events.skip_to("arrived")
        for _ in range(4):
            event = events.expect("seen", uid)
            self.assertEqual((event["seq"], event["type"]), (last["seq"] + 1, self.family.type))
            self.assertGreaterEqual(event["time"], last["time"])
            last = event
        self.line.remove()
        events.skip_to("left")

        self.reader.ctl("set continuous=off")
        events.expect("arrived", self.place(uid))
        self.round_trip()
        self.line.remove()
        events.expect("left")

    @each(protocol=PROTOCOLS)
    def test_auto_read(self, protocol):
        self.start(protocol)
        events = self.watch()
        chip = "hitags-2048" if protocol == "easyident-lf" else self.family.chip
        # Auto-read leaves out the first four words of a Hitag, which hold its keys.
        longest = (16, 240) if protocol == "easyident-lf" else (8, 248)
        for offset, length in longest, (67, 5), (67, 5):
            self.reader.ctl(f"set auto-read-offset={offset} auto-read-length={length}")
            uid = self.line.place(chip, "fill=random")
            event = events.expect("arrived", uid)
            self.assertEqual((event["offset"], bytes.fromhex(event["data"])),
                             (offset, self.line.peek(uid, offset, length)))
            self.line.remove()
            self.assertNotIn("data", events.expect("left"))
        self.reader.ctl("set auto-read-length=249", status=2)
        self.reader.ctl("set auto-read-length=0")
        self.assertNotIn("data", events.expect("arrived", self.place()))
        self.assert_by_the_manual()

    @each(protocol=PROTOCOLS)
    def test_failed_auto_read_still_tells_of_the_tag(self, protocol):
        self.start(protocol)
        events = self.watch()
        chip = "hitags-2048" if protocol == "easyident-lf" else self.family.chip
        self.reader.ctl("set auto-read-offset=9000 auto-read-length=8")
        event = events.expect("arrived", self.line.place(chip))
        self.assertEqual((event["error"], event.get("data")), ("ERANGE", None))
        self.line.remove()
        events.expect("left")

        self.reader.ctl("set auto-read-offset=64")
        self.line.ctl("before 1", self.family.read, "remove")
        event = events.expect("arrived", self.line.place(chip))
        self.assertEqual((event["error"], event.get("data")), ("ENOMEDIUM", None))
        events.expect("left")

    @each(protocol=PROTOCOLS)
    def test_swap_gives_left_then_arrived(self, protocol):
        self.start(protocol)
        events = self.watch()
        uid = events.expect("arrived", self.place())["uid"]
        for _ in range(2):
            new = self.line.ctl("swap", self.family.chip)
            uid = self.expect_swap(events, uid, new)["uid"]

    @each(protocol=POLLED)
    def test_poll_interval_and_hold_off(self, protocol):
        self.start(protocol)
        self.assertEqual((self.control("poll-interval"), self.control("hold-off")), (50, 300))
        self.reader.ctl("set poll-interval=200 hold-off=1000")
        events = self.watch()
        events.expect("arrived", self.place())
        self.line.ctl("clear")
        started = time.monotonic()
        self.line.remove()
        events.expect("left")
        elapsed = time.monotonic() - started
        # Lower bounds only: a loaded machine can be slow, but not fast.
        self.assertGreater(elapsed, 0.6)
        self.assertLessEqual(self.figure("commands"), elapsed / 0.1 + 3)


class OneTagACall(Station):
    @each(protocol=PROTOCOLS)
    def test_wait_and_uid(self, protocol):
        self.start(protocol)
        wanted = self.line.ctl("create", self.family.chip)
        self.fails("ENOMEDIUM", "write 64 c0ffee --wait=0.1")
        other = self.place()
        self.fails("ESTALE", "write 64 c0ffee --uid", wanted)
        client = self.reader.spawn("write 64 c0ffee --wait --uid", wanted)
        self.round_trip(70)
        self.line.ctl("swap", wanted)
        client.wait()
        self.assertEqual(self.line.peek(wanted, 64, 3).hex(), "c0ffee")
        self.assertNotEqual(self.line.peek(other, 64, 3).hex(), "c0ffee")

    @each(protocol=PROTOCOLS)
    def test_swap_or_removal_in_a_transfer(self, protocol):
        self.start(protocol)
        length = {"rf300": 1500, "feig": 192}.get(protocol, 40)
        after = "after 1" if protocol == "feig" else "after 2"
        for command, event in ("read", self.family.read), ("fill ff", self.family.write):
            self.place()
            other = self.line.ctl("create", self.family.chip)
            self.line.ctl(after, event, "swap", other)
            result = self.reader.ctl("--json " + command, 64, length, status=None)
            # The RF300 reports the departure first, and that ends the call.
            self.assertRegex(result.stderr, "ESTALE|ENOMEDIUM" if protocol == "rf300" else "ESTALE")
            self.assertEqual(self.shown("writes", other), "0")

            self.place()
            self.line.ctl(after, event, "remove")
            self.assertLess(self.fails("ENOMEDIUM", command, 64, length)["done"], length)

    @each(protocol=PROTOCOLS)
    def test_air_errors(self, protocol):
        self.start(protocol)
        self.place()
        self.line.ctl("before 1", self.family.write, "fault air-error")
        self.round_trip(65, 9, "--verify")
        self.assertEqual(self.line.pairs("fault")["air-error"], "1")

    @each(protocol=[*POLLED, "easyident-lf"])
    def test_write_is_read_back(self, protocol):
        self.start(protocol)
        self.place(self.family.chip + " fill=00")
        self.line.ctl("fault write-lost")
        if protocol == "megaset":
            # Without a checksum the write may have gone to another block, so the caller is told.
            self.fails("EIO", "write 64 01020304")
        self.round_trip()
        self.line.ctl("fault write-lost every=1")
        self.assertEqual(self.fails("EROFS", "write 100 01020304")["done"], 0)
        self.reader.ctl("write 100 01020304 --no-verify")

    @each(protocol=PROTOCOLS)
    def test_batch_is_checked_before_it_starts(self, protocol):
        self.start(protocol)
        self.place(self.family.chip + " fill=00")
        self.fails("ERANGE", "batch write 64 ff read 9000 1")
        self.assertEqual(self.shown("writes"), "0")
        self.assertEqual(self.reader.ctl("batch write 65 0d fill 3e 66 3 read 64 6").stdout,
                         "000D3E3E3E00\n")


class Recovery(Station):
    @each(protocol=PROTOCOLS)
    def test_reader_that_is_switched_on_later(self, protocol):
        self.simulate(protocol).ctl("power off")
        attacher = self.guest.spawn(["rfidctl", "attach", self.line.tty, "--protocol", protocol,
                                     "--baud", self.line.get("baud")])
        wait_until(lambda: self.figure("bytes-in"), "a probe")
        self.assertEqual(self.guest.readers(), [])
        self.line.ctl("power on")
        self.assertEqual(attacher.readline(), "/dev/rfid0")

    @each(protocol=PROTOCOLS)
    def test_settings_outlast_an_outage(self, protocol):
        self.start(protocol)
        self.reader.ctl("set continuous=on auto-read-offset=64 auto-read-length=6")
        self.lose_and_regain()
        events = self.watch()
        uid = self.line.place(self.family.chip, "fill=random")
        self.assertEqual(bytes.fromhex(events.skip_to("arrived")["data"]),
                         self.line.peek(uid, 64, 6))
        events.expect("seen", uid)
