# SPDX-License-Identifier: GPL-2.0-or-later
"""MEGASET readers on which addressing or the fast air modes do not work as ISO 15693 has them."""

import re

from rig import each, wait_until
from station import Station

SPEED_BITS = 0x42
FASTEST, FAST_CODING, FAST_RATE, DEFAULT = 0x02, 0x00, 0x42, 0x40
INVENTORY, READ, WRITE, LOCK = "01", "20", "21", "22"


class Air(Station):
    protocol = "megaset"

    def sent(self):
        """The code and the configuration byte of each ISO command since the mark."""
        return [(code, int(config, 16)) for code, config
                in re.findall(r"ISO:(..)\((..)", self.line.ctl("since"))]

    def speeds(self, code):
        return {config & SPEED_BITS for each_code, config in self.sent() if each_code == code}

    def assert_speeds(self, polls, reads):
        self.let_pass(12)
        self.round_trip()
        self.line.ctl("mark")
        self.round_trip()
        self.let_pass(3)
        self.assertEqual((self.speeds(INVENTORY), self.speeds(READ), self.speeds(WRITE)),
                         ({polls}, {reads}, {reads}))


class Addressing(Air):
    def log_lines(self):
        return self.guest.run("dmesg").stdout.count("addressed requests")

    @each(flag=["honoured", "ignored", "fails"], modes=["work", "fail"])
    def test_reads_and_writes(self, flag, modes):
        before = self.log_lines()
        self.start(address_flag=flag, fast_modes=modes)
        for chip in "tagit-plus", "tagit-standard":
            self.place(chip + " fill=random")
            self.round_trip()
        self.assertEqual(self.log_lines() - before, flag != "honoured")
        self.assert_by_the_manual()

    @each(flag=["honoured", "ignored", "fails"])
    def test_read_across_a_swap_fails(self, flag):
        self.start(address_flag=flag)
        for reads in 2, 3:
            self.place()
            self.line.ctl(f"after {reads} ISO:20 swap tagit-plus fill=random")
            error = self.fails("ESTALE", "read 0 16 --uid", self.uid)
            # After a slow poll, the first read only tries the air mode.
            certain = (4 * reads - 4, 4 * reads) if flag == "honoured" else (0,)
            self.assertIn(error.get("done", 0), certain)

    @each(flag=["honoured", "ignored", "fails"])
    def test_newcomer_is_not_written_to(self, flag):
        self.start(address_flag=flag)
        for event, words in (("1 ISO:21", "fill 5a 0 16"), ("2 ISO:20", "fill 5a 0 16"),
                             ("1 ISO:20", "fill 5a 1 15"), ("1 ISO:22", "lock 0 16"),
                             ("2 ISO:2C", "lock 0 16")):
            self.place()
            newcomer = self.line.ctl("create tagit-plus")
            self.line.ctl("after", event, "swap", newcomer)
            self.fails("ESTALE", words, *self.confirmed())
            self.assertEqual((self.shown("writes", newcomer), self.shown("locks", newcomer)),
                             ("0", "none"), event)

    @each(flag=["ignored", "fails"])
    def test_another_tag_does_not_pass_for_the_named_one(self, flag):
        self.start(address_flag=flag)
        absent, present = self.line.ctl("create slix"), self.line.place("slix")
        for _ in range(2):
            self.fails("ESTALE", "write 0 01020304 --uid", absent)
            self.reader.wait_tag(present)
        self.assertEqual(self.shown("writes", present), "0")

    @each(lost=[1, 2, 3, 4])
    def test_air_error_does_not_pass_for_addressing(self, lost):
        self.start(address_flag="ignored")
        self.line.ctl(f"before {lost} ISO:20 fault air-error")
        self.place()
        self.reader.read(0, 4)
        self.line.ctl("after 2 ISO:20 swap tagit-plus fill=random")
        self.fails("ESTALE", "read 0 16")

    @each(flag=["ignored", "fails"])
    def test_size_of_a_newcomer_is_not_taken(self, flag):
        self.start(address_flag=flag)
        self.place()
        uid = self.line.ctl("swap iso blocks=256 sysinfo=off")
        self.line.ctl("after 3 ISO:20 swap iso blocks=256")
        self.fails("ESTALE", "tag --uid", uid)

    def test_states_that_need_an_address(self):
        self.start(address_flag="fails")
        self.place()
        self.fails("EOPNOTSUPP", "state quiet")
        self.fails("EOPNOTSUPP", "state select")


class Modes(Air):
    @each(modes=["work", "fail", "inventory-only", "coding-fails", "rate-fails"])
    def test_fastest_that_works(self, modes):
        self.start(fast_modes=modes)
        self.reader.ctl("set poll-interval=10")
        events = self.watch()
        events.expect("arrived", self.place())
        self.assert_speeds(*{"work": (FASTEST, FASTEST), "fail": (DEFAULT, DEFAULT),
                             "inventory-only": (FASTEST, DEFAULT),
                             "coding-fails": (FAST_RATE, FAST_RATE),
                             "rate-fails": (FAST_CODING, FAST_CODING)}[modes])
        self.reader.detach()
        events.expect("left", self.uid)
        events.expect("removed")

    @each(first=["work", "fail"])
    def test_one_tag_that_needs_the_default(self, first):
        self.start()
        self.reader.ctl("set poll-interval=10 auto-read-length=8")
        events = self.watch()
        for modes in ["work", "fail", "work"][first == "fail":]:
            self.line.ctl(f"set fast-modes={modes}")
            self.uid = self.line.place("slix fill=random")
            self.assertEqual(bytes.fromhex(events.expect("arrived", self.uid)["data"]),
                             self.line.peek(self.uid, 0, 8))
            self.assert_speeds(*[FASTEST if modes == "work" else DEFAULT] * 2)
            self.line.remove()
            events.expect("left")

    def test_fast_mode_that_stops_working_within_a_call(self):
        self.start()
        self.place()
        self.line.ctl("after 2 ISO:20 set fast-modes=fail")
        self.assertEqual(self.reader.read(0, 32), self.line.peek(self.uid, 0, 32))

    @each(setting=["coding=1-of-256", "data-rate=low", "air-mode=fixed"])
    def test_fixed(self, setting):
        self.start()
        self.reader.ctl("set poll-interval=10")
        self.assertEqual(self.control("air-mode"), "auto")
        self.reader.ctl("set", setting)
        self.assertEqual(self.control("air-mode"), "fixed")
        self.place()
        self.assert_speeds(DEFAULT, DEFAULT)
        self.reader.ctl("set", setting, "air-mode=auto")
        self.assertEqual(self.control("air-mode"), "auto")
        self.assert_speeds(FASTEST, FASTEST)

    def test_coding_can_be_set_while_the_reader_is_offline(self):
        self.start()
        self.line.ctl("power off")
        self.reader.wait_state("offline")
        self.reader.ctl("set coding=1-of-4")
        self.assertEqual(self.control("air-mode"), "fixed")


class Exchanges(Air):
    def codes(self):
        return [code for code, _ in self.sent()]

    def pass_one_tag(self):
        """The first tag shows what the reader can do."""
        self.events = self.watch()
        self.events.expect("arrived", self.place())
        self.line.remove()
        self.events.expect("left")

    def pass_for(self, uid, exchanges):
        """In one write, so that no exchange falls between the two commands."""
        self.line.process.write(f"place {uid}\nafter {exchanges} air remove\n")
        for _ in range(2):
            self.assertRegex(self.line.process.readline(), "^ok")

    def test_auto_read_needs_one_inventory_and_its_reads(self):
        self.start()
        self.reader.ctl("set auto-read-offset=4 auto-read-length=8")
        self.pass_one_tag()
        uid = self.line.ctl("create slix fill=random")
        self.pass_for(uid, exchanges=3)
        self.assertEqual(bytes.fromhex(self.events.expect("arrived", uid)["data"]),
                         self.line.peek(uid, 4, 8))
        self.events.expect("left", uid)

    def test_auto_read_beyond_the_end(self):
        self.start()
        self.reader.ctl("set auto-read-offset=76 auto-read-length=8")
        self.pass_one_tag()
        for chip, error in ("sli-l", "ERANGE"), ("slix blocks=20", "ERANGE"), \
                ("mb89r118", "EOPNOTSUPP"), ("iso block-size=8", "EOPNOTSUPP"):
            self.line.place(chip)
            self.assertEqual(self.events.expect("arrived")["error"], error, chip)
            self.line.remove()
            self.events.expect("left")

    def test_read_is_its_own_proof(self):
        self.start()
        self.place()
        self.reader.ctl("set poll-interval=1000")
        self.line.ctl("mark")
        self.line.ctl("after 2 ISO:20 remove")
        self.assertEqual(self.reader.read(4, 8), self.line.peek(self.uid, 4, 8))
        self.assertEqual([code for code in self.codes() if code != INVENTORY], [READ, READ])

    def test_call_after_auto_read_has_the_geometry(self):
        self.start()
        self.reader.ctl("set auto-read-length=8")
        self.pass_one_tag()
        self.events.expect("arrived", self.line.place("slix blocks=20 afi=31"))
        self.fails("ERANGE", "fill 00 76 8")
        tag = self.reader.json("tag")
        self.assertEqual((tag["size"], tag["afi"], self.count("ISO:21")), (80, "31", 0))

    def test_waiting_write_starts_after_two_sightings(self):
        self.start()
        self.pass_one_tag()
        polls = self.count("ISO:01")
        writer = self.reader.spawn("write 0 0102030405060708 --wait=20")
        wait_until(lambda: self.count("ISO:01") > polls + 40, "the call to wait")
        uid = self.line.ctl("create slix")
        # Two inventories, two system informations, and two writes with their read-back
        self.pass_for(uid, exchanges=8)
        writer.wait()
        self.assertEqual(self.line.peek(uid, 0, 8).hex(), "0102030405060708")
