# SPDX-License-Identifier: GPL-2.0-or-later
"""Every command of the easyident LF manual, its five tag types and its firmware versions."""

from signal import SIGINT

from rig import each, wait_until
from station import Station

ALL_TYPES = ["em4100", "em4150", "hitag1", "hitag2", "hitags"]
CHIPS = {"em4100": "em4100", "em4150": "em4150", "hitag1": "hitag1", "hitag2": "hitag2",
         "hitags": "hitags-2048"}
STORED = ("poll", "cc", "header", "lrc", "prefix", "postfix", "wordsel", "dtrigger", "dformat",
          "pollm-4150", "pollm-hitag1", "pollm-hitag2", "pollm-hitags", "signal", "stored-baud")


class Lf(Station):
    protocol = "easyident-lf"

    def raw(self, text):
        return self.reader.ctl("raw --text", text).stdout

    def stored(self):
        settings = self.line.pairs("get")
        return {name: settings[name] for name in STORED}

    def assert_closed(self):
        """No login is left for the next caller, in the reader or in the tag."""
        self.assertEqual((self.line.get("login"), self.shown("state")), ("off", "ready"))


class Reader(Lf):
    def test_led_and_tag_types(self):
        self.start(poll="4150,hitag1")
        self.assertEqual(self.control("tag-types"), "em4150,hitag1")
        for colour in "red", "green", "blue":
            self.reader.ctl(f"set led-color={colour}")
            self.assertEqual(self.line.get("led"), colour)
        self.place("hitag1")
        self.reader.ctl("set tag-types=em4100,hitags")
        self.assertEqual(self.line.get("poll"), "4100,hitags")
        self.reader.wait_tag(None)
        self.lose_and_regain()
        self.assertEqual((self.line.get("led"), self.figure("flash-writes")), ("blue", 1))

    @each(chip=["hitag2", "hitags-256"])
    def test_auto_read_carries_no_key(self, chip):
        self.start()
        self.reader.ctl("set auto-read-offset=0 auto-read-length=32")
        events = self.watch()
        event = events.expect("arrived", self.line.place(chip))
        self.assertEqual((event.get("data"), event["error"]), (None, "EOPNOTSUPP"))

    def test_interrupted_reset_restores_the_settings(self):
        self.start()
        self.reader.ctl("set led-color=red")
        boots = self.figure("boots")
        reset = self.reader.spawn("reset")
        wait_until(lambda: self.figure("boots") > boots, "the restart")
        reset.stop(SIGINT)
        self.settles("led", "red")

    def test_baud_reset_and_defaults(self):
        self.start()
        factory = self.stored()
        self.place()
        self.reader.ctl("set baud=57600 arrival-beep=2 tag-types=hitag1 led-color=red")
        self.reader.ctl("reset")
        self.settles("host-baud", "57600")
        self.reader.wait_tag(self.uid)
        self.assertEqual((self.control("baud"), self.line.get("led")), (57600, "red"))
        self.round_trip()

        self.reader.ctl("defaults")
        self.assertEqual(self.stored(), factory)
        self.assertEqual((self.control("arrival-beep"), self.control("tag-types")),
                         (0, ",".join(ALL_TYPES)))
        self.line.ctl("power cycle")
        self.settles("host-baud", "9600")
        self.reader.wait_tag(self.uid)
        self.assertEqual(self.stored(), factory)

    @each(baud=[1200, 115200])
    def test_found_at_any_rate(self, baud):
        self.reader = self.attach(self.simulate(baud=baud, name="pondi_125"), detect=True,
                                  timeout=60)
        self.assertEqual((self.reader.json("info")["protocol"], self.control("baud")),
                         (self.protocol, baud))

    @each(firmware=["0108", "0307", "0311", "0314", "0319", "0327"])
    def test_firmware(self, firmware):
        types = {"0108": ALL_TYPES[:2], "0307": ["hitags"], "0311": ["hitag1", "hitags"],
                 "0314": ["hitag1", "hitags"], "0319": ["em4100", "em4150", "hitag1", "hitags"],
                 "0327": ALL_TYPES}[firmware]
        self.start(firmware=firmware)
        info = self.reader.json("info")
        self.assertEqual((info["firmware"], info["tag_types"]), (firmware, types))
        self.assertEqual("password" in info["capabilities"], "em4150" in types)
        if firmware < "0313":
            self.fails("EOPNOTSUPP", "set baud=19200")
        self.reader.ctl("set auto-read-offset=64 auto-read-length=4")
        for name in sorted(set(types) - {"em4100", "hitag2"}):
            if name == "hitags" and firmware < "0314":
                self.line.ctl("swap", CHIPS[name])
                self.reader.spawn("watch").expect("arrived.*hitags")
                self.fails("EOPNOTSUPP", "read 64 4")
            else:
                self.place(CHIPS[name] + " fill=random")
                self.round_trip()
        self.assert_by_the_manual()

    def test_commands_through_raw(self):
        self.start()
        self.place("hitag2 fill=a5")
        self.assertRegex(self.raw("mode"), r"(?s)^sel +:.*\nlrc +:on.*\nack,")
        self.assertRegex(self.raw("login,signatures"), r"(?s)^system_id.*\nack,")
        self.assertRegex(self.raw("get,header"), r"^ack,\d+,on,")
        for command in "prefix,2d,3e", "postfix,9", "lrc,0", "login", "sel,hitag2", "auth":
            self.assertRegex(self.raw(command), "^ack,", command)
        self.assertRegex(self.raw("rdi,4"), r"^ack,\d+,5a5a5a5a,")
        self.assertRegex(self.raw("du"), f"^00:{self.uid.lower()} ")
        self.assertEqual([self.line.get(name) for name in ("prefix", "postfix", "lrc", "login")],
                         ["2d,3e", "09", "off", "on"])
        self.round_trip(17, 6)
        self.assert_closed()
        self.place("em4100")

    def test_login_through_raw_does_not_last(self):
        self.start()
        self.raw("login")
        self.place()


class StoredSettings(Lf):
    CASES = {
        "factory": ({}, []),
        "framing": ({"prefix": "41,23,0d", "postfix": "30,09", "lrc": "off"}, []),
        "short": ({"dtrigger": 0, "dtrigger_types": "all", "postfix": "0a"}, []),
        "long": ({"dtrigger": 7, "dtrigger_types": "all"}, []),
        "once": ({"dtrigger": 17, "header": "off", "login": "on"}, ["dtrigger", "header"]),
        "no_uid": ({"wordsel": 7, "dformat": 4, "cc": "off"}, ["wordsel", "dformat", "cc"]),
        "words": ({"pollm_hitags": "4,5", "pollm_4150": "3", "pollm_hitag1": "0,16"},
                  ["pollm-hitags", "pollm-4150", "pollm-hitag1"]),
    }

    @each(case=CASES)
    def test_attach_changes_only_what_it_must_and_once(self, case):
        settings, changes = self.CASES[case]
        self.simulate(report_period=20, tag="hitags-256", **settings)
        before = self.stored()
        self.reader = self.attach(self.line, detect=True)
        after = self.stored()
        self.assertEqual({name for name in STORED if before[name] != after[name]}, set(changes))
        self.assertEqual(self.figure("flash-writes"), len(changes))
        for name in changes:
            self.assertIn(name.partition("-")[0], self.guest.dmesg())

        for name, chip in CHIPS.items():
            self.place(chip)
            self.assertEqual(self.reader.json("tag")["type"], name)
        self.reader.detach()
        self.attach(self.line).wait_tag(self.uid)
        self.assertEqual(self.figure("flash-writes"), len(changes))


class Tags(Lf):
    @each(interleave=["off", "on"])
    def test_every_chip(self, interleave):
        self.start(interleave=interleave, report_period=20)
        for chip, size, offset, length in (("em4150", 136, 12, 116), ("hitag1", 256, 64, 192),
                                           ("hitag2", 32, 16, 16), ("hitags-256", 32, 16, 16),
                                           ("hitags-2048", 256, 16, 240)):
            with self.subTest(chip):
                self.place(chip + " fill=random")
                tag = self.reader.json("tag")
                self.assertEqual((tag["size"], tag["user_offset"], tag["user_size"]),
                                 (size, offset, length))
                self.round_trip(offset + length - 7, 7)
                self.assertEqual(self.reader.read(offset, length),
                                 self.line.peek(self.uid, offset, length))
                uid_at = 128 if chip == "em4150" else 0
                self.assertEqual(self.reader.read(uid_at, 4), bytes.fromhex(self.uid))
                self.fails("EROFS", "write", uid_at, "00000000", *self.confirmed())
                self.assert_closed()
        for chip, size in ("em4100", 0), ("hitags-32", 4):
            self.place(chip)
            self.assertEqual(self.reader.json("tag")["size"], size)
            self.fails("ERANGE", "read 4 4")
        self.assert_by_the_manual()

    def test_secret_words_of_hitag1_are_never_addressed(self):
        self.start()
        self.place("hitag1 fill=random")
        memory = self.line.peek(self.uid, 0, 68)
        self.assertEqual(self.reader.read(0, 8) + self.reader.read(64, 4), memory[:8] + memory[64:])
        self.fails("ERANGE", "read 0 68")
        self.fails("ERANGE", "write 8 00000000", *self.confirmed())
        self.reader.ctl("set auto-read-offset=4 auto-read-length=16")
        self.place("hitag1")
        self.assert_by_the_manual()

    @each(chip=["em4150", "hitag1", "hitag2", "hitags-256"])
    def test_configuration_words(self, chip):
        self.start()
        self.place(chip)
        for word in {"em4150": (1, 2), "hitag1": (1,)}.get(chip, (1, 2, 3)):
            data = bytearray(self.line.peek(self.uid, 4 * word, 4))
            data[3] ^= 0x40
            self.assert_guarded("write", 4 * word, bytes(data))
            password = ["--password", "00000000"] if chip == "em4150" else []
            self.reader.ctl("write", 4 * word, bytes(data), *self.confirmed(), *password)
            self.assertEqual(self.line.peek(self.uid, 4 * word, 4), data)
        self.assert_guarded("fill 00 4 4")
        self.assert_guarded("batch read 0 4 write 4 00000000")
        self.assert_closed()
        self.assert_by_the_manual()

    @each(rd=["manual", "all"])
    def test_em4150_protection(self, rd):
        self.start(em4150_rd=rd)
        self.place("em4150 fill=random password=0a1b2c3d protection=00000804 control=00010000")
        key = "--password", "0A1B2C3D"
        self.assertEqual(self.reader.read(0, 136, *key),
                         bytes(4) + self.line.peek(self.uid, 4, 132))
        self.assert_closed()
        self.round_trip(17, 6, *key)

        # The reader gives zeros for these words, which are not the tag's data.
        before = self.line.peek(self.uid, 12, 116)
        self.fails("EKEYREJECTED", "read 16 4")
        self.fails("EKEYREJECTED", "write 17 ff")
        self.fails("EKEYREJECTED", "write 40 ffffffff")
        self.fails("EKEYREJECTED", "read 16 4 --password 0a1b2c3e")
        self.fails("EKEYREJECTED", "read 16 4 --password 0a1b")
        self.assertEqual(self.reader.read(12, 4), before[:4])
        self.assertEqual(self.line.peek(self.uid, 12, 116), before)
        self.assert_closed()

    def test_em4150_password(self):
        self.start()
        self.place("em4150")
        self.assert_guarded("password 11223344 --password 00000000")
        self.assert_guarded("write 0 11223344 --password 00000000")
        self.fails("EKEYREJECTED", "password 11223344 --password 00000001", *self.confirmed())
        self.reader.ctl("password 11223344 --password 00000000", *self.confirmed())
        self.assertEqual(self.line.peek(self.uid, 0, 4).hex(), "11223344")
        self.reader.ctl("write 0 55667788 --password 11223344", *self.confirmed())
        self.assertEqual(self.line.peek(self.uid, 0, 4).hex(), "55667788")
        self.line.ctl("fault write-lost every=1")
        self.reader.ctl("password 99999999 --password 55667788", *self.confirmed(), status=1)
        self.assert_closed()

    @each(accepts=["any", "factory"])
    def test_hitag2_password(self, accepts):
        self.start(hitag2_password=accepts)
        self.place("hitag2")
        self.reader.ctl("write 4 11223344", *self.confirmed())
        self.assertEqual(self.line.peek(self.uid, 4, 4).hex(), "11223344")
        self.reader.ctl("read 16 4", status=0 if accepts == "any" else 3)
        self.assert_closed()

    @each(errors=[500, 300, 100])
    def test_locked_hitags_word(self, errors):
        self.start(error_hitags=errors)
        self.place("hitags-256 fill=00")
        self.line.ctl("lock", self.uid, 5)
        error = self.fails("EROFS", "fill ff")
        self.assertEqual((error["done"], error["reader_error"]), (4, errors + 5))
        self.assert_closed()

    def test_killed_client_leaves_no_login(self):
        self.start()
        self.place("em4150")
        self.line.ctl("set pace=on")
        client = self.reader.spawn("fill ff --password 00000000")
        wait_until(lambda: self.count("wr"), "the first write")
        client.stop(9)
        self.assert_closed()

    @each(chip=["em4150", "hitag1"], uid=["listed", "always"])
    def test_auto_read_by_pollm(self, chip, uid):
        self.start(pollm_uid=uid)
        self.reader.ctl("set auto-read-offset=65 auto-read-length=9")
        events = self.watch()
        # The first EM4150 is asked for its UID, to learn where the reports have that.
        for reads in int(chip == "em4150"), 0:
            self.line.ctl("clear")
            self.uid = self.line.place(chip, "fill=random")
            self.assertEqual(bytes.fromhex(events.expect("arrived", self.uid)["data"]),
                             self.line.peek(self.uid, 65, 9))
            self.assertEqual(self.count("rd"), reads)
            self.line.remove()
            events.expect("left")
        self.reader.ctl("set auto-read-length=0")
        self.settles("pollm-" + chip.removeprefix("em"), "off")
        self.assert_by_the_manual()

    def test_failed_range_leaves_the_old_one(self):
        """The EM4150's words are set first, and then those of the Hitag 1 fail."""
        self.start(report_period=5)
        self.reader.ctl("set auto-read-offset=64 auto-read-length=48")
        events = self.watch()
        self.uid = self.line.ctl("create em4150 fill=random")
        for attempt in range(2, 7):
            self.line.ctl(f"before {attempt} pollm fault repeat-out skip=5")
        self.line.ctl("before 1 id set interleave=on")
        self.line.ctl("before 1 id place", self.uid)
        self.reader.ctl("set auto-read-length=4", status=1)
        self.assertEqual(bytes.fromhex(events.expect("arrived", self.uid)["data"]),
                         self.line.peek(self.uid, 64, 48))
