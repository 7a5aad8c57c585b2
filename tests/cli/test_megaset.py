# SPDX-License-Identifier: GPL-2.0-or-later
"""Every command of the MEGASET manual, and each reading of what it leaves open."""

from rig import each, wait_until
from station import Station, pattern

CFG_ADDRESS, CFG_AFI = 0x08, 0x10


class Megaset(Station):
    protocol = "megaset"


class Controller(Megaset):
    def test_identity(self):
        self.start(firmware="1.52", address=417)
        info = self.reader.json("info")
        self.assertEqual([info[key] for key in ("model", "hardware", "firmware", "address")],
                         ["ISO-Reader", "1.4a", "1.52", 417])
        self.assertEqual((info["eeprom_size"], info["eeprom_user_offset"], info["tag_types"]),
                         (2048, 64, ["iso15693"]))
        for command in "reset", "defaults", "get air-interface":
            self.fails("EOPNOTSUPP", command)

    def test_outputs_inputs_and_status(self):
        self.start()
        for name, values in (("led1", "blink off on"), ("led2", "on blink off"),
                             ("led3", "on off"), ("relay", "on off"), ("buzzer", "on off"),
                             ("rf", "off on")):
            for value in values.split():
                self.reader.ctl(f"set {name}={value}")
                self.assertEqual((self.line.get(name), self.control(name)), (value, value), name)
        self.reader.ctl("set led3=blink", status=2)

        self.line.ctl("set input1=on input3=on led2=blink relay=on")
        values = self.reader.json("get")
        self.assertEqual([values[name] for name in ("input1", "input2", "input3", "relay")],
                         ["on", "off", "on", "on"])
        self.assertEqual(values["status"] & 0xff, 0x5d)
        self.assert_by_the_manual()

    def test_beep(self):
        self.start()
        for words, total in ("beep 3", 3), ("beep --duration 30", 4):
            self.reader.ctl(words)
            self.assertEqual((self.figure("beeps"), self.line.get("buzzer")), (total, "off"))

    def test_interrupted_beep_leaves_the_buzzer_off(self):
        self.start()
        client = self.reader.spawn("beep --duration 5000")
        self.settles("buzzer", "on")
        client.stop(9)
        self.assertEqual(self.line.get("buzzer"), "off")

    def test_eeprom(self):
        self.start()
        data = b"\r>#" + pattern(147)
        self.assertEqual(self.reader.json("eeprom write 67", data)["done"], 150)
        self.assertEqual(bytes.fromhex(self.line.ctl("eeprom 64 160")),
                         b"\xff" * 3 + data + b"\xff" * 7)
        self.assertEqual(self.reader.json("eeprom read 0 2048")["data"],
                         self.line.ctl("eeprom 0 2048"))
        self.assertEqual(self.reader.ctl("eeprom read 1 6 --raw").data, b"EGASET")

        # The EEPROM wears out, so only the page that differs is written.
        self.line.ctl("clear")
        self.reader.ctl("eeprom write 67", data[:80] + bytes([data[80] ^ 1]) + data[81:])
        self.fails("EROFS", "eeprom write 63 0000")
        self.fails("ERANGE", "eeprom write 2047 0000")
        self.fails("ERANGE", "eeprom read 2048 1")
        self.assertEqual(self.count("WRE"), 1)

    def test_save(self):
        self.start()
        self.reader.ctl("set led1=blink led3=on")
        self.assertEqual(self.figure("flash-writes"), 0)
        self.reader.ctl("save")
        self.assertEqual(self.line.ctl("eeprom 9 3"), "020001")

    @each(store=["at-once", "par"])
    def test_address(self, store):
        self.start(store=store, address=1)
        self.place()
        self.reader.ctl("set address=42")
        self.assertEqual((self.line.get("address"), self.reader.sysfs("address"),
                          self.control("address")), ("42", "42", 42))
        self.round_trip()
        self.lose_and_regain()
        self.assertEqual(self.line.get("address"), self.reader.sysfs("address"))
        self.reader.ctl("set address=999", status=2)

    @each(change=["restart", "reply"], store=["at-once", "par"])
    def test_baud(self, change, store):
        self.start(baud_change=change, store=store)
        self.reader.ctl("set baud=19200")
        if change == "restart":
            self.assertEqual((self.control("baud"), self.figure("host-baud")), (9600, 9600))
            self.reader.ctl("save")
            self.line.ctl("power cycle")
        self.settles("host-baud", "19200")
        wait_until(lambda: self.reader.ctl("get input1", status=None).status == 0, "an answer")
        self.assertEqual((self.control("baud"), self.figure("baud")), (19200, 19200))

    def test_rate_that_was_not_saved(self):
        self.start(baud_change="reply", store="par")
        self.reader.ctl("set baud=19200")
        self.assertEqual(self.control("baud"), 19200)
        self.lose_and_regain()
        self.assertEqual((self.control("baud"), self.figure("baud")), (9600, 9600))

    @each(speed=["garbage", "silence"])
    def test_unknown_rate_and_address_are_found(self, speed):
        self.reader = self.attach(self.simulate(baud=19200, address=731, wrong_speed=speed),
                                  detect=True)
        self.assertEqual((self.control("baud"), self.control("address")), (19200, 731))
        self.assertEqual(self.figure("flash-writes"), 0)

    def test_recovery_restores_settings_but_switches_nothing_on(self):
        self.start()
        self.reader.ctl("set led2=blink led1=off relay=on buzzer=on rf=off")
        self.line.ctl("clear")
        self.lose_and_regain()
        restored = {"led1": "off", "led2": "blink", "rf": "off", "relay": "off", "buzzer": "off"}
        self.assertEqual({name: self.line.get(name) for name in restored}, restored)
        self.assertEqual({name: self.control(name) for name in restored}, restored)
        self.assertNotRegex(self.line.ctl("log 256"), r"(REL|BUZ)\(31\)")

    @each(reply=["short", "status", "full", "silent"])
    def test_request_spoilt_on_the_line(self, reply):
        self.start(malformed_reply=reply)
        self.place()
        self.line.ctl("clear")
        # The next request is taken for the arguments of this one, and ends in the wrong place.
        self.line.ctl("after 1 ISO:20 feed", b"#001WRE".hex())
        self.assertEqual(self.reader.read(0, 32), self.line.peek(self.uid, 0, 32))
        self.assertGreater(self.figure("malformed"), 0)

    def test_raw(self):
        self.start(input2="on")
        self.assertIn(b"010\0".hex().upper(), self.reader.json("raw", b"INP")["data"])
        self.assertIn(b"MEGASET".hex().upper(), self.reader.json("raw", b"RDE\0")["data"])
        # Refused as an unknown command, which is a reply like any other.
        self.assertIn("04", self.reader.json("raw", b"GED")["data"])
        self.assertEqual(self.control("input2"), "on")


class Radio(Megaset):
    def inventory(self):
        """The arguments of an inventory that starts from now on."""
        self.let_pass(2)
        entry = [entry for entry in self.line.ctl("log").split() if "ISO:01" in entry][-1]
        return bytes.fromhex(entry[entry.index("(") + 1:-1])

    def test_options(self):
        self.start()
        self.reader.ctl("set air-mode=fixed")
        self.assertEqual(self.inventory(), b"\xe0\0\0")
        for setting, config in (("subcarriers=2", 0xe1), ("data-rate=high", 0xe3),
                                ("slots=16", 0xc3), ("coding=1-of-4", 0x83),
                                ("modulation=10", 0x03)):
            self.reader.ctl("set", setting)
            self.assertEqual(self.inventory()[0], config, setting)
            name, value = setting.split("=")
            self.assertEqual(str(self.control(name)), value)
        self.place()
        self.reader.read(0, 4)
        self.assertIn(f"ISO:20({0x03 | CFG_ADDRESS:02X}", self.line.ctl("log").upper())

    def test_afi_filter(self):
        self.start()
        self.place("slix afi=41")
        # Calls then follow each other well within the hold-off, and must not renew it.
        self.reader.ctl("set air-mode=fixed hold-off=1500 afi-filter=0x30")
        self.assertEqual(self.inventory(), bytes([0xe0 | CFG_AFI, 0x30, 0]))
        self.reader.wait_tag(None)
        self.place("slix afi=35")
        self.reader.ctl("set afi-filter=0")
        self.place("slix afi=41")


class Continuous(Megaset):
    def test_detach_leaves_the_mode_as_it_was_found(self):
        self.start()
        self.reader.ctl("set continuous-relay=on continuous=on")
        self.reader.detach()
        self.assertEqual(self.line.get("continuous"), "off")

        self.line.ctl("set continuous=on")
        self.attach(self.line).detach()
        self.assertEqual(self.line.get("continuous"), "on")

    @each(form=["inventory", "uid", "text"])
    def test_any_report_format(self, form):
        self.start(continuous_format=form, report_period=30)
        self.reader.ctl("set continuous=on")
        self.settles("continuous", "on")
        events = self.watch()
        uid = self.place()
        events.skip_to("arrived")
        for _ in range(3):
            events.expect("seen", uid)
        self.round_trip()
        self.settles("continuous", "on")
        self.line.remove()
        events.skip_to("left")
        self.reader.ctl("set continuous=off")
        self.settles("continuous", "off")

    def test_buzzer_and_relay(self):
        self.start(report_period=30)
        self.reader.ctl("set continuous-buzzer=on continuous-relay=on continuous=on")
        self.assertEqual((self.control("continuous-buzzer"), self.control("continuous-relay")),
                         ("on", "on"))
        self.line.place("slix")
        self.settles("relay", "on")
        self.assertGreater(self.figure("beeps"), 0)
        self.reader.ctl("set continuous-relay=off")
        self.settles("continuous-relay", "off")

    @each(form=["inventory", "text"])
    def test_reader_that_starts_in_it(self, form):
        self.simulate(start_continuous="on", continuous_format=form, report_period=20)
        self.uid = self.line.place("slix fill=random")
        self.reader = self.attach(self.line, detect=True)
        self.reader.wait_tag(self.uid)
        self.round_trip()
        self.lose_and_regain()
        self.reader.wait_tag(self.uid)
        self.assertEqual(self.figure("flash-writes"), 0)

    def test_switched_off_stays_off(self):
        self.start(start_continuous="on")
        self.assertEqual(self.control("continuous"), "on")
        self.reader.ctl("set continuous=off")
        self.lose_and_regain()
        self.assertEqual((self.control("continuous"), self.line.get("continuous")), ("off", "off"))


class Tags(Megaset):
    def test_every_chip(self):
        self.start(junk="random")
        for chip, size in (("sli", 112), ("slix2", 320), ("sli-s", 160), ("sli-l", 32),
                           ("tagit-plus", 256), ("tagit-standard", 32), ("tagit-pro", 32),
                           ("lri2k", 256), ("my-d", 992), ("iso blocks=256", 1024),
                           ("iso blocks=21 sysinfo=off", 84)):
            with self.subTest(chip):
                self.place(chip + " fill=random")
                tag = self.reader.json("tag")
                self.assertEqual((tag["size"], tag["block_size"]), (size, 4))
                self.round_trip(tag["user_size"] - 7, 7)
        self.assert_by_the_manual()

    @each(option=["set", "clear"])
    def test_option_flag_of_an_unknown_maker(self, option):
        self.start()
        self.place(f"iso option={option}")
        self.round_trip()

    def test_wide_blocks_are_refused_not_misread(self):
        self.start()
        self.place("mb89r118")
        self.fails("EOPNOTSUPP", "read 0 8")
        self.fails("EOPNOTSUPP", "write 0 0011223344556677")
        self.assertEqual(self.shown("writes"), "0")

    def test_block_lock(self):
        self.start()
        self.place()
        self.assert_guarded("lock 60 12")
        self.fails("EINVAL", "lock 61 4", *self.confirmed())
        self.fails("ERANGE", "lock 252 8", *self.confirmed())
        self.assertEqual(self.shown("locks"), "none")
        for _ in range(2):
            self.assertEqual(self.reader.json("lock 60 12", *self.confirmed())["done"], 12)
        self.assertEqual(self.shown("locks"), "15,16,17")
        tag = self.reader.json("tag")
        self.assertEqual(tag["locked"], [{"offset": 60, "size": 12}])
        self.assertEqual(tag["unlocked"],
                         [{"offset": 0, "size": 60}, {"offset": 72, "size": tag["size"] - 72}])
        self.assertEqual(self.fails("EROFS", "fill 5a 53 20")["done"], 7)
        self.assert_by_the_manual()

    @each(chip=["slix", "tagit-plus"])
    def test_lock_that_did_not_take_is_no_success(self, chip):
        self.start()
        self.place(chip)
        self.line.ctl("fault write-lost every=1")
        self.fails("ENODATA", "lock 4 4", *self.confirmed())
        self.assertEqual(self.shown("locks"), "none")

    def test_hidden_lock_is_not_reported_as_confirmed(self):
        self.start()
        self.place("slix")
        self.fails("ENODATA", "lock 4 4", *self.confirmed())
        self.assertEqual(self.shown("locks"), "1")

    @each(reply=["success", "error"])
    def test_write_to_a_locked_block(self, reply):
        self.start(locked_write=reply)
        for chip in "slix", "tagit-plus", "tagit-standard":
            self.place(chip + " fill=00")
            self.line.ctl("lock", self.uid, 2)
            self.assertEqual(self.fails("EROFS", "fill ff 2 12")["done"], 6, chip)
            self.assertEqual(self.line.peek(self.uid, 0, 16), bytes(2) + b"\xff" * 6 + bytes(8))

    @each(field=["afi", "dsfid"])
    def test_field(self, field):
        self.start()
        self.place()
        self.reader.ctl(field, "0d")
        self.assertEqual((self.shown(field), self.reader.json("tag")[field]), ("0D", "0D"))
        self.line.ctl("fault write-lost every=1")
        self.reader.ctl(field, "77", status=1)
        self.line.ctl("fault clear")

        self.assert_guarded(field, "lock")
        self.assertEqual(self.shown(field + "-locked"), "off")
        # The reply that is lost is that to the second lock, which proves the first.
        self.line.ctl("before 2", {"afi": "ISO:28", "dsfid": "ISO:2A"}[field], "fault drop-reply")
        self.reader.ctl(field, "lock", *self.confirmed())
        self.assertEqual(self.shown(field + "-locked"), "on")
        self.fails("EROFS", field, "3e")
        self.assertEqual(self.shown(field), "0D")
        self.assert_by_the_manual()

    def test_counter_is_no_user_memory(self):
        self.start()
        for blocks in 80, 79:
            self.place(f"slix2 blocks={blocks}")
            tag = self.reader.json("tag")
            self.assertEqual((tag["size"], tag["user_size"]), (4 * blocks, 316))

    def test_states(self):
        self.start()
        self.place()
        self.reader.ctl("state select")
        self.assertEqual(self.shown("state"), "selected")
        self.reader.ctl("set hold-off=1500")
        self.reader.ctl("state quiet")
        self.assertEqual(self.shown("state"), "quiet")
        self.reader.wait_tag(None)
        self.reader.ctl("state ready --uid", self.uid)
        self.reader.wait_tag(self.uid)
        self.place("tagit-standard")
        self.fails("EOPNOTSUPP", "state select")
        self.fails("EOPNOTSUPP", "password 01020304", *self.confirmed())
        self.assert_by_the_manual()

    def test_two_tags(self):
        self.start()
        self.line.place("slix")
        self.line.place("slix")
        self.let_pass(3)
        self.assertEqual(self.watch().initial[0]["event"], "online")
        self.assertNotEqual(self.reader.ctl("write 0 00", status=None).status, 0)
        self.assertEqual(self.count("ISO:21"), 0)

    def test_error_codes_of_the_tag(self):
        self.start()
        self.place()
        for code, errno in (0x01, "EOPNOTSUPP"), (0x10, "ERANGE"), (0x12, "EROFS"):
            for attempt in 1, 2:
                self.line.ctl(f"before {attempt} ISO:21 set next-error={code}")
            error = self.fails(errno, "write 0 01020304")
            self.assertEqual(error["reader_error"], code << 8 | 0x80)
        # One refusal may be that of a damaged request, and the last two may pass.
        for code in 0x01, 0x10, 0x12, 0x0f, 0x13:
            self.line.ctl(f"before 1 ISO:21 set next-error={code}")
            self.round_trip()
