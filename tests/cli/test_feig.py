# SPDX-License-Identifier: GPL-2.0-or-later
"""FEIG readers: their models, configuration, tags and outputs."""

import re

from rig import each, wait_until
from station import Station, pattern


class Feig(Station):
    protocol = "feig"

    def tearDown(self):
        self.assert_by_the_manual()
        self.assertEqual(self.figure("flash-writes"), 0)


class Reader(Feig):
    @each(model=("mr101", "mr102", "cpr"))
    def test_is_found_and_works_as_it_left_the_factory(self, model):
        self.reader = self.attach(self.simulate(model=model), detect=True)
        self.assertEqual(self.reader.json("info")["model"], model.upper())
        watch = self.watch()
        self.place()
        watch.expect("arrived", self.uid)
        self.let_pass(10)
        self.round_trip()
        self.line.remove()
        watch.expect("left", self.uid)

    def test_a_restart_that_brings_ont_back_gives_no_departure(self):
        self.start()
        self.place()
        watch = self.watch(2)
        self.line.ctl("power cycle 1")
        wait_until(lambda: self.figure("boots") > 1 and self.line.get("ont") == "off", "set-up")
        self.let_pass(12)
        other = self.line.place("slix")
        watch.expect("arrived", other)

    def test_scan_mode_is_left_in_ram(self):
        self.start(scan_mode="on", report_period=30, tag="slix")
        self.place()
        self.line.ctl("power cycle 1")
        wait_until(lambda: self.figure("boots") > 1 and self.line.get("scan-mode") == "off", "it")
        self.reader.wait_tag(self.uid)
        self.round_trip()

    def test_configuration_that_needs_a_login(self):
        self.start(config_login="on")
        watch = self.watch()
        watch.expect("arrived", self.place())
        self.let_pass(24)
        watch.expect("arrived", self.line.place("slix"))
        self.assertEqual(self.guest.dmesg().count("cannot change CFG5"), 1)

    def test_field_reset_and_raw(self):
        self.start()
        self.place()
        self.reader.ctl("set rf=off")
        self.fails("ENETDOWN", "tag")
        self.line.ctl("power cycle 1")
        wait_until(lambda: self.figure("boots") > 1 and self.line.get("rf") == "off", "rf=off")
        self.reader.ctl("set rf=on")
        self.reader.ctl("reset")
        self.assertEqual(self.figure("boots"), 3)
        self.reader.wait_tag(self.uid)

        self.fails("EOPNOTSUPP", "raw 55")
        for request in "5200", "6600", "8301":
            self.assertEqual(self.reader.json("raw", request)["data"][:2], "00")

    @each(echo=("off", "whole"))
    def test_bus(self, echo):
        sim = self.simulate(address="0,7,254", echo=echo)
        for reader in self.attach_bus(sim):
            at = f"@{reader.sysfs('address')}"
            uid = sim.ctl(at, "place slix fill=random")
            self.assertEqual(reader.read(0, 112, "--wait=20"), sim.peek(uid, 0, 112))
            reader.ctl("set rf=off")
            self.assertEqual(sim.ctl(at, "get rf"), "off")


class Tags(Feig):
    @each(mem_size=("raw", "plain"))
    def test_blocks_of_every_size(self, mem_size):
        self.start(mem_size=mem_size, unknown_size="tag")
        for chip, size, block in (("slix", 112, 4), ("tagit-standard", 32, 4),
                                  ("mb89r118", 2000, 8), ("mb89r112", 8192, 32),
                                  ("iso blocks=21 block-size=8 sysinfo=off", 168, 8)):
            with self.subTest(chip):
                self.place(chip + " fill=random")
                tag = self.reader.json("tag")
                self.assertEqual((tag["size"], tag["block_size"]), (size, block))
                self.round_trip(max(3, size - 300), min(size - 3, 300))

    def test_several_blocks_go_in_one_call(self):
        self.start()
        self.place()
        self.line.ctl("clear")
        self.reader.ctl("write 0", pattern(256))
        self.assertEqual(self.line.peek(self.uid, 0, 256), pattern(256))
        self.assertEqual(self.count("B0:24"), 2)

    def test_a_write_that_fails_once_is_repeated_whole(self):
        self.start()
        self.place()
        self.line.ctl("clear")
        self.line.ctl("fault write-lost")
        self.reader.ctl("write 0", pattern(128))
        self.assertEqual(self.line.peek(self.uid, 0, 128), pattern(128))
        self.assertEqual(self.count("B0:24"), 2)

    def test_a_write_goes_on_at_the_block_that_was_lost(self):
        self.start()
        self.place()
        self.line.ctl("clear")
        self.line.ctl("fault write-lost skip=2")
        self.round_trip(3, 100)
        first_blocks = re.findall(rf"B0:24\(01{self.uid}(..)", self.line.ctl("since"))
        self.assertEqual(first_blocks, ["00", "02"])

    def test_wide_blocks_in_the_tags_order(self):
        self.start(wide_order="tag")
        self.reader.ctl("set reverse-blocks=on")
        self.place("mb89r112 fill=random")
        self.round_trip(5, 70)

    @each(chip=("slix", "tagit-plus"))
    def test_locks_and_fields(self, chip):
        self.start()
        self.place(chip + " fill=random")
        self.assert_guarded("lock 8 4")
        self.reader.ctl("lock 8 4", *self.confirmed())
        self.assertEqual(self.shown("locks"), "2")
        self.assertEqual(self.fails("EROFS", "write 0", pattern(16))["done"], 8)
        for field, value in ("afi", "C2"), ("dsfid", "3E"):
            self.reader.ctl(field, "0x" + value)
            self.assertEqual(self.shown(field), value)
            self.reader.ctl(field, "lock", *self.confirmed(), status=None)
            self.assertEqual(self.shown(f"{field}-locked"), "on")
            self.fails("EROFS", field, "0x07")

    def test_data_that_looks_like_a_reply_stays_data(self):
        self.start(delivery="bytewise")
        self.place("mb89r112")
        self.line.poke(self.uid, 0, bytes.fromhex("0600B0015C63")[::-1] * 5)
        self.assertEqual(self.reader.read(0, 32), self.line.peek(self.uid, 0, 32))

    def test_iso14443_cards_give_their_uid(self):
        self.start(model="cpr")
        watch = self.watch()
        for chip in "iso14443a-4", "iso14443a-7", "iso14443a-10", "iso14443b":
            uid = self.place(chip)
            self.assertEqual(watch.expect("arrived", uid)["type"], chip[:9])
            self.fails("EOPNOTSUPP", "read 0 4")
            self.fails("EOPNOTSUPP", "afi lock", *self.confirmed())
            self.line.remove()
            watch.expect("left", uid)


class Outputs(Feig):
    @each(model=("cpr", "cpr40"))
    def test_each_output(self, model):
        self.start(model=model)
        for name in "relay", "buzzer", "led1", "led2":
            self.reader.ctl(f"set {name}=on")
            self.assertEqual(self.line.get(name), "on")
            self.reader.ctl(f"set {name}=off")
            self.settles(name, "off")
        self.reader.ctl("set led2=blink")
        self.assertEqual(self.line.get("led2"), "blink")
        self.reader.ctl("beep 1")
        self.assertEqual(self.line.get("buzzer"), "off")

    def test_the_reader_ends_a_pulse_by_itself(self):
        self.start(model="cpr")
        self.reader.ctl("pulse relay 1")
        self.line.ctl("mute on")
        self.settles("relay", "off")
        self.assertEqual(self.line.ctl("outputs").count("relay=on"), 1)

    def test_off_never_opens_a_door_that_is_shut(self):
        self.start(model="cpr", restart_ms=1)
        for _ in range(3):
            wait_until(lambda: not self.reader.ctl("set relay=off", status=None).status, "off")
        self.assertNotIn("relay=on", self.line.ctl("outputs"))

    def test_off_ends_what_an_earlier_owner_has_latched(self):
        self.start(model="cpr")
        self.reader.ctl("set relay=on")
        self.reader.detach()
        self.attach(self.line).ctl("set relay=off")
        self.settles("relay", "off")

    def test_a_reader_without_a_relay_has_no_such_control(self):
        self.start(model="mr101")
        self.fails("EOPNOTSUPP", "set relay=on")

    def test_a_reader_that_refuses_the_command_still_reads_tags(self):
        self.start(model="mr102", output_layout="other")
        self.fails("EOPNOTSUPP", "set led1=off")
        self.place()
        self.round_trip()

    def test_a_bad_line_during_set_up_does_not_hide_the_inputs(self):
        sim = self.simulate(model="cpr")
        for attempt in range(1, 6):
            sim.ctl("before", attempt, "74 fault flip-out skip=5")
        self.reader = self.attach(sim)
        self.assertEqual(sim.pairs("fault")["flip-out"], "5")
        self.assertEqual(self.control("input1"), "off")

    def test_a_press_between_two_polls(self):
        self.start(model="cpr")
        self.reader.ctl("set watch-inputs=on poll-interval=1000")
        watch = self.watch()
        self.line.ctl("set input2=on input2=off")
        self.assertEqual([(event["control"], event["value"]) for event in
                          (watch.expect("changed"), watch.expect("changed"))],
                         [("input2", "on"), ("input2", "off")])
