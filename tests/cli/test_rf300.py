# SPDX-License-Identifier: GPL-2.0-or-later
"""Every telegram of the RF300 manual, and each reading of what it leaves open."""

import re

from rig import each, wait_until
from station import Station, pattern

EEPROM, OTP = 0xff00, 0xff80


class Rf300(Station):
    protocol = "rf300"

    def start_iso(self, tag, **settings):
        self.start(**settings)
        self.reader.ctl("set air-interface=iso")
        self.place(tag)

    def functions(self):
        """The function bytes of the READs, WRITEs and INITs since "clear"."""
        return re.findall(r"(?:READ|WRITE|INIT)\(..(..)", self.line.ctl("log 256"))


class Reader(Rf300):
    def test_identity(self):
        self.start(hardware=4, firmware="0x0203")
        info = self.reader.json("info")
        self.assertIn("RF340R", info["model"])
        self.assertRegex(info["firmware"], r"^2\.0?3$")
        self.assertEqual(sorted(info["tag_types"]), ["iso15693", "rf300"])
        self.assertEqual((self.control("baud"), self.line.get("presence")), (115200, "on"))
        # Only the RF380R has a transmit power to set.
        for command in "set tx-power=500", "beep", "save", "eeprom read 0 1":
            self.fails("EOPNOTSUPP", command)

    @each(baud=[19200, 57600])
    def test_running_reader_is_found_at_its_rate(self, baud):
        self.reader = self.attach(self.simulate(baud=baud, need_reset="off"), detect=True)
        self.assertEqual(self.control("baud"), baud)

    @each(startup=["send", "on-contact", "off"])
    def test_fresh_reader_that_other_probes_would_mislead(self, startup):
        self.reader = self.attach(self.simulate(misled="on", startup=startup), detect=True)
        self.place()
        self.round_trip()

    def test_antenna(self):
        self.start()
        events = self.watch()
        events.expect("arrived", self.place())
        for _ in range(2):
            self.reader.ctl("set rf=off")
        events.expect("left")
        self.fails("ENETDOWN", "read 0 4")
        # Each of these is a RESET, which switches the antenna on.
        for command in "set tx-power=500", "set error-led=off", "reset":
            self.reader.ctl(command)
            self.assertEqual((self.line.get("rf"), self.control("rf")), ("off", "off"), command)
        self.reader.ctl("set rf=on")
        events.expect("arrived", self.uid)
        self.round_trip()
        self.assert_by_the_manual()

    @each(presence=["tag", "always", "bounce"])
    def test_reset_is_no_departure(self, presence):
        self.start(reset_presence=presence)
        events = self.watch()
        events.expect("arrived", self.place())
        for dili, milliwatts in enumerate(range(500, 2001, 250), 2):
            self.reader.ctl(f"set tx-power={milliwatts}")
            self.assertEqual(self.figure("transmit-power"), dili)
        self.assertEqual(self.control("tx-power"), 2000)
        self.line.ctl("set error-led=on")
        self.reader.ctl("set error-led=off")
        self.assertEqual(self.line.get("error-led"), "off")
        self.round_trip()
        self.let_pass(1)
        self.reader.detach()
        events.expect("left")
        events.expect("removed")

    def test_air_interfaces(self):
        self.start()
        for name, ftim, chip, size in (
                ("iso", 1, "iso", 128), ("iso-infineon", 3, "my-d", 992),
                ("iso-fujitsu", 4, "mb89r118", 2000), ("iso-nxp", 5, "slix", 112),
                ("iso-ti", 6, "tagit-plus", 256), ("iso-st", 7, "lri2k", 256),
                ("rf300", 0, "rf300-64k", 65277)):
            with self.subTest(name):
                self.reader.ctl(f"set air-interface={name}")
                self.assertEqual((self.figure("air-interface"), self.control("air-interface")),
                                 (ftim, name))
                self.place(chip + " fill=random")
                self.assertEqual(self.reader.json("tag")["size"], size)
                self.round_trip(size - 21, 21)
        self.assert_by_the_manual()

    def test_counters_add_up_although_reading_clears_them(self):
        self.start()
        names = {"passive-errors": "idle-errors", "aborts": "aborts", "code-errors": "code-errors",
                 "signature-errors": "signature-errors", "crc-errors": "crc-errors",
                 "host-errors": "line-errors"}
        for turn in 1, 2:
            self.line.ctl("set", *(f"{name}={200 + n}" for n, name in enumerate(names)))
            values = self.reader.json("get")
            self.assertEqual([values["reader-" + name] for name in names.values()],
                             [turn * (200 + n) for n in range(len(names))])

    def test_figures_of_the_tag(self):
        self.start(lfd=77, tag_passive_errors=3, tag_active_errors=5)
        self.fails("ENOMEDIUM", "get field-strength")
        self.assertEqual(self.figure("pending"), 0)
        self.place()
        self.assertEqual([self.control(name) for name in
                          ("field-strength", "tag-idle-errors", "tag-active-errors")], [178, 3, 5])
        wait_until(lambda: self.control("tag-dwell") >= 50, "the dwell time to grow")
        self.reader.ctl("set air-interface=iso")
        self.place("slix")
        self.fails("EOPNOTSUPP", "get field-strength")
        self.assert_by_the_manual()

    def test_announced_restart(self):
        self.start()
        self.reader.ctl("set air-interface=iso-nxp tx-power=750")
        events = self.watch()
        events.expect("arrived", self.place("slix"))
        self.line.ctl("set startup=send")
        self.line.ctl("power cycle")
        for name in "left", "offline", "online", "arrived":
            events.expect(name)
        self.assertEqual((self.figure("air-interface"), self.figure("transmit-power")), (5, 3))

    def test_restart_whose_telegram_was_missed(self):
        self.start()
        self.reader.ctl("set rf=off air-interface=iso")
        self.line.ctl("power cycle")
        self.settles("air-interface", "1")
        self.settles("rf", "off")

    def test_watchdog(self):
        self.start()
        self.place()
        self.line.ctl("set watchdog=on")
        self.reader.ctl("read 0 4", status=1)
        self.reader.wait_state("offline")
        self.line.ctl("set watchdog=off")
        self.reader.wait_state("online")
        self.reader.wait_tag(self.uid)

    def test_raw(self):
        self.start()
        self.assertEqual(self.reader.json("raw 02FF00")["data"], "02FF05")
        self.assertEqual(self.reader.json("raw 020700")["data"], "020705")
        # Without a tag this write would wait in the reader for the next one.
        self.fails("ENOMEDIUM", "raw 0601000000015A")
        self.assertEqual(self.figure("pending"), 0)
        self.place()
        self.assertEqual(self.shown("writes"), "0")


class Link(Rf300):
    def test_settings(self):
        self.start(priority="low")
        settings = {"link-priority": "high", "link-ack-timeout": 400, "link-char-timeout": 100,
                    "link-block-wait": 700, "link-connect-attempts": 2, "link-send-attempts": 3}
        self.assertEqual([self.control(name) for name in settings], ["low", 300, 220, 500, 6, 6])
        self.reader.ctl("set", *(f"{name}={value}" for name, value in settings.items()))
        self.assertEqual({name: self.control(name) for name in settings}, settings)
        self.place()
        self.line.ctl("fault nak count=2")
        self.round_trip()
        self.line.ctl("fault nak every=1")
        self.fails("EBADMSG", "read 0 4")
        self.assertGreaterEqual(self.control("line-retries"), 4)

    @each(fault=["lose-ack-in", "lose-ack-out"])
    def test_telegram_that_comes_twice(self, fault):
        self.start(ack_timeout=200)
        self.reader.ctl("set link-ack-timeout=200")
        events = self.watch()
        events.expect("arrived", self.place())
        for skip in range(4):
            self.line.ctl(f"fault {fault} skip={skip}")
            self.round_trip(skip, 600)
        self.assertEqual(self.line.pairs("fault")[fault], "4")
        self.reader.detach()
        events.expect("left")
        events.expect("removed")


class Memory(Rf300):
    def test_sizes(self):
        self.start()
        for chip, size in ("rf300-8k", 8189), ("rf300-32k", 32765), ("rf300-64k", 65277):
            self.place(chip + " fill=random")
            self.assertEqual(self.reader.json("tag")["user_size"], size)
            self.fails("ERANGE", "read", size - 1, 2)
            eeprom = self.line.peek(self.uid, EEPROM, 20)
            self.line.ctl("clear")
            self.assertEqual(self.reader.json("fill 10")["done"], size)
            self.assertEqual(self.line.peek(self.uid, 0, size), b"\x10" * size)
            self.assertEqual(self.line.peek(self.uid, EEPROM, 20), eeprom)
            self.assertEqual((self.count("INIT"), self.count("WRITE")), (1, 0))
        self.assert_by_the_manual()

    @each(size=["real", "manual"])
    def test_fill_of_iso_tags(self, size):
        self.start_iso("my-d", init_size=size)
        self.reader.ctl("fill a5")
        self.assertEqual(self.line.peek(self.uid, 0, 992), b"\xa5" * 992)

    @each(chip=["rf300-20", "rf300-8k"])
    def test_eeprom_at_any_offset(self, chip):
        self.start()
        self.place(chip + " fill=random")
        expected = bytearray(self.line.peek(self.uid, EEPROM, 20))
        self.reader.ctl("write", EEPROM + 3, "C0FFEE1010AB")
        expected[3:9] = bytes.fromhex("C0FFEE1010AB")
        self.assertEqual(self.line.peek(self.uid, EEPROM, 20), expected)
        self.assertEqual(self.reader.read(EEPROM + 1, 19), expected[1:])
        self.fails("EROFS", "write", EEPROM + 19, "0000")
        self.fails("ERANGE", "read", EEPROM + 31, 2)
        self.assertEqual(self.line.peek(self.uid, EEPROM, 20), expected)
        self.assertEqual(self.shown("locks"), "none")

    def test_otp(self):
        self.start()
        self.place()
        self.assert_guarded("write", OTP, "01020304")
        self.assert_guarded("lock", EEPROM, 4)
        self.fails("EINVAL", "write", OTP, "0102", *self.confirmed())
        self.fails("EOPNOTSUPP", "lock 0 4", *self.confirmed())
        self.assertEqual(self.shown("writes"), "0")

        self.reader.ctl("write", OTP, "01020304", *self.confirmed())
        kept = self.line.peek(self.uid, EEPROM + 4, 8)
        self.reader.ctl("lock", EEPROM + 4, 8, *self.confirmed())
        self.assertEqual(self.shown("locks"), "0,1,2")
        self.assertEqual(self.line.peek(self.uid, EEPROM, 12), b"\1\2\3\4" + kept)
        self.assertEqual(self.reader.read(OTP + 1, 6), b"\2\3\4" + kept[:3])
        self.assertIn({"offset": EEPROM, "size": 12}, self.reader.json("tag")["locked"])
        self.fails("EROFS", "write", EEPROM, "ff")
        # The blocks must be used in order.
        self.reader.ctl("lock", EEPROM + 16, 4, *self.confirmed(), status=1)
        self.assertEqual(self.shown("locks"), "0,1,2")
        self.assert_by_the_manual()

    @each(chip=["slix", "mb89r118"])
    def test_otp_of_iso_tags(self, chip):
        size, locks = {"slix": (112, "24,25"), "mb89r118": (2000, "248")}[chip]
        self.start_iso(chip + " fill=random")
        before = self.line.peek(self.uid, 0, size)
        self.assert_guarded("lock", size - 16, 8)
        self.assert_guarded("write", OTP, bytes(8))
        self.fails("EOPNOTSUPP", "lock 0 8", *self.confirmed())
        self.reader.ctl("lock", size - 16, 8, *self.confirmed())
        self.assertEqual((self.shown("locks"), self.line.peek(self.uid, 0, size)), (locks, before))
        self.assertIn({"offset": size - 16, "size": 8}, self.reader.json("tag")["locked"])
        self.fails("EROFS", "fill 00")
        self.assert_by_the_manual()

    def test_batch_is_one_chain(self):
        self.start()
        self.place()
        before, data = self.line.peek(self.uid, 5000, 4), pattern(300)
        self.line.ctl("clear")
        result = self.reader.json("batch read 5000 4 write 101", data, *"fill 10 401 3".split(),
                                  *"read 399 5".split())
        self.assertEqual([bytes.fromhex(read["data"]) for read in result["reads"]],
                         [before, data[-2:] + b"\x10" * 3])
        self.assertEqual(self.line.peek(self.uid, 101, 303), data + b"\x10" * 3)
        chain = self.functions()
        self.assertEqual([function[1] for function in chain if function[1] == "1"], ["1"] * 3)
        self.assertTrue(all(function[0] == "4" for function in chain[:-1]), chain)
        self.assert_by_the_manual()

    def test_batch_reads_what_was_there_before_its_write(self):
        self.start()
        self.place()
        for step in "write 9 0000", "write 7 0000", "fill 00 0 20":
            self.line.poke(self.uid, 8, b"\xca\xfe")
            self.line.ctl("clear")
            self.line.ctl("before 1 READ fault drop-reply")
            result = self.reader.json("batch read 8 2", *step.split())
            self.assertEqual((result["reads"][0]["data"], self.line.pairs("fault")["drop-reply"]),
                             ("CAFE", "1"))
            self.assertIn(0, self.line.peek(self.uid, 8, 2))

    @each(buffer=[1, 4])
    def test_small_chain_buffer(self, buffer):
        self.start(chain_buffer=buffer)
        self.place()
        self.line.ctl("set pace=on air-byte-us=200")
        self.round_trip(1, 2000)

    @each(form=["manual", "short"])
    def test_status_codes(self, form):
        self.start(error_form=form)
        self.place()
        for status, errno in (0x05, "EOPNOTSUPP"), (0x0c, "EROFS"), (0x0d, "ERANGE"):
            self.line.ctl(f"before 1 WRITE set next-error={status}")
            self.assertEqual(self.fails(errno, "write 0 01")["reader_error"], status)
        self.line.ctl("fault air-error every=1")
        self.assertEqual(self.fails("EIO", "read 0 4")["reader_error"], 0x06)
        self.line.ctl("fault clear")

        # The others may be tried again, but are never taken for success.
        for status in 0x01, 0x06, 0x13, 0x14, 0x15, 0x18, 0x19, 0x1c, 0x1e, 0x1f, 0x0b:
            self.line.ctl(f"before 1 WRITE set next-error={status}")
            result = self.reader.ctl("write 0", bytes([status]), status=None)
            if result.status:
                self.assertIn(f"0x{status:02X}", result.stderr)
            else:
                self.assertEqual(self.line.peek(self.uid, 0, 1), bytes([status]))
            self.reader.wait_tag(self.uid)

    def test_two_tags(self):
        self.start()
        self.place()
        other = self.line.place("rf300-8k")
        wait_until(lambda: "ENOTUNIQ" in self.reader.ctl("--json read 0 4", status=None).stderr,
                   "the crowd to be noticed")
        self.line.remove(self.uid)
        self.reader.wait_tag(other)


class NextPallet(Rf300):
    """A tag command waits in the reader for any tag, so none may be left there."""

    def assert_next_is_untouched(self, waiting="pending"):
        self.assertEqual(self.figure(waiting), 0)
        self.place()
        self.assertEqual(self.shown("writes"), "0")

    @each(reply=["all", "first", "none"], dry=["wait", "fail"])
    def test_tag_leaves_in_a_chain(self, reply, dry):
        self.start(cancel_reply=reply, dry_chain=dry)
        data = pattern(1500)
        for moment in "before 1", "after 2", "before 7":
            first = self.place()
            self.line.ctl(moment, "WRITE remove")
            done = self.fails("ENOMEDIUM", "write 0", data)["done"]
            self.assertEqual(self.line.peek(first, 0, 1500)[:done], data[:done])
            self.assert_next_is_untouched()

    def test_tag_leaves_before_it_has_told_its_uid(self):
        self.start()
        events = self.watch()
        self.line.ctl("before 1 MDS-STATUS remove")
        self.line.place("rf300-8k")
        wait_until(lambda: self.count("MDS-STATUS"), "the question")
        self.settles("pending", "0")
        events.expect("arrived", self.place())

    @each(end=["kill", "detach"])
    def test_write_given_up(self, end):
        self.start()
        self.place()
        self.line.ctl("set pace=on air-byte-us=4000")
        client = self.reader.spawn("write 0", pattern(2000))
        wait_until(lambda: self.figure("pending-writes") > 1, "the chain")
        if end == "kill":
            client.stop(9)
            self.line.ctl("set pace=off")
            # The tag is still there, so after its RESET the driver may be asking for the UID.
            self.assert_next_is_untouched("pending-writes")
        else:
            self.reader.detach()
            client.wait(1)
            self.assertEqual(self.figure("pending"), 0)

    @each(during=["accept", "refuse"])
    def test_repeat_never_repeats_a_write(self, during):
        self.start(during_repeat=during)
        self.reader.ctl("set auto-read-offset=3 auto-read-length=20")
        events = self.watch()
        for write in False, False, True, False:
            self.uid = self.line.place("rf300-8k fill=random")
            self.assertEqual(bytes.fromhex(events.expect("arrived", self.uid)["data"]),
                             self.line.peek(self.uid, 3, 20))
            self.assertEqual(self.shown("writes"), "0")
            if write:
                self.round_trip()
            else:
                self.settles("repeat", "on")
            self.line.remove()
            events.expect("left")
        self.reader.ctl("set auto-read-length=0")
        self.settles("repeat", "off")
        self.assert_by_the_manual()
