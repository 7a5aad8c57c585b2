# SPDX-License-Identifier: GPL-2.0-or-later
"""What the two easyident readers share, and every command of the HF manual."""

from rig import each
from station import Station

BOTH = ("easyident-hf", "easyident-lf")


class Both(Station):
    @each(protocol=BOTH)
    def test_field_beep_and_signal(self, protocol):
        self.start(protocol, firmware="0410")
        self.place()
        self.reader.ctl("set rf=off")
        self.assertEqual((self.line.get("rf"), self.control("rf")), ("off", "off"))
        self.fails("ENETDOWN", "read 64 4")
        self.lose_and_regain()
        self.assertEqual(self.line.get("rf"), "off")
        self.reader.ctl("set rf=on")
        self.reader.wait_tag(self.uid)

        # The reader would take up to 3 ms for a number of beeps.
        for words, argument in ("1", 1), ("3", 3), ("--duration 250", 250), ("--duration 2", 4):
            self.reader.ctl("beep " + words)
            self.assertEqual(self.figure("last-beep"), argument)
        for value in 2, 1000, 0:
            self.reader.ctl(f"set arrival-beep={value}")
            self.assertEqual(self.figure("signal"), value)
            if protocol == "easyident-lf":
                self.assertEqual(self.control("arrival-beep"), value)
        self.assert_by_the_manual()

    @each(protocol=BOTH)
    def test_failed_set_is_undone(self, protocol):
        self.start(protocol)
        self.line.ctl("clear")
        # Each attempt is carried out, and the sum of its reply is wrong.
        for attempt in range(1, 6):
            self.line.ctl(f"before {attempt} rf fault repeat-out skip=5")
        self.fails("EBADMSG", "set rf=off")
        self.settles("rf", "on")
        self.assertEqual(self.control("rf"), "on")

    @each(protocol=BOTH, bad_sum=["nak", "silent"])
    def test_other_forms_of_reply(self, protocol, bad_sum):
        self.simulate(protocol, ack_form="short", reply_case="upper", bad_sum=bad_sum,
                      error_command=7, cc="off")
        self.reader = self.attach(self.line, detect=True)
        self.assertEqual((self.reader.json("info")["protocol"], self.line.get("cc")),
                         (protocol, "on"))
        self.place()
        self.round_trip()
        # One byte of a request is lost, which the sum shows.
        self.line.ctl("clear")
        self.line.ctl("after 1 rd fault drop-in skip=3")
        self.assertEqual(self.reader.read(64, 16), self.line.peek(self.uid, 64, 16))
        self.assertEqual(self.figure("malformed"), 1)

        writes = self.figure("flash-writes")
        self.reader.detach()
        self.attach(self.line)
        self.assertEqual(self.figure("flash-writes"), writes)

    @each(protocol=BOTH)
    def test_raw_refusal_is_a_reply(self, protocol):
        self.start(protocol)
        self.assertRegex(self.reader.ctl("raw --text nonsense,1").stdout, r"^nak,\d+,6,")
        self.assertRegex(self.reader.ctl("raw --text id").stdout, r"^ack,\d+,0100,")
        self.line.ctl("clear")
        self.fails("EINVAL", "raw", b"id\rdefault")
        self.assertEqual(self.figure("flash-writes"), 0)


class Hf(Station):
    protocol = "easyident-hf"

    def test_first_firmware(self):
        self.start()
        info = self.reader.json("info")
        self.assertEqual([info[key] for key in ("model", "hardware", "firmware", "capabilities")],
                         ["pondi_1356", "0100", "0090", []])
        self.place()
        self.line.ctl("clear")
        for command in "beep", "set arrival-beep=1", "reset", "defaults", "afi 01", "state quiet":
            self.fails("EOPNOTSUPP", command)
        self.fails("EOPNOTSUPP", "lock 4 4", *self.confirmed())
        self.assertEqual((self.count("beep"), self.count("signal"), self.count("wr")), (0, 0, 0))

    @each(error=[101, 333])
    def test_size_from_the_uid_or_by_probing(self, error):
        self.start(error_tag=error)
        for chip, size in (("sli", 112), ("slix2", 320), ("sli-l", 32), ("lri2k", 256),
                           ("my-d", 992), ("iso blocks=2", 8), ("iso blocks=37", 148),
                           ("iso blocks=256", 1024)):
            with self.subTest(chip):
                self.place(chip + " fill=random")
                tag = self.reader.json("tag")
                self.assertEqual(tag["size"], size)
                self.round_trip(tag["user_size"] - 3, 3)
        self.assert_by_the_manual()

    def test_wide_blocks_are_refused_not_misread(self):
        self.start()
        self.place("mb89r118")
        self.fails("EOPNOTSUPP", "read 0 8")

    def test_reader_that_prints_blocks_in_the_tags_order(self):
        self.start(byte_order="tag")
        self.place()
        self.assertEqual(self.reader.read(4, 4), self.line.peek(self.uid, 4, 4)[::-1])
        self.reader.ctl("set reverse-blocks=" + ("off" if self.control("reverse-blocks") == "on"
                                                 else "on"))
        self.round_trip()

    def test_blocks_that_the_manual_does_not_promise(self):
        self.start()
        self.place()
        for offset in 0, 128:
            self.round_trip(offset, 4)
        self.line.ctl("set block0=refused high-blocks=refused")
        self.fails("EOPNOTSUPP", "write 0 00112233")
        self.assertEqual(self.fails("EOPNOTSUPP", "fill 5a 120 16")["done"], 8)

    def test_tag_without_a_selected_state(self):
        self.start(sel="addressed")
        self.place("tagit-standard fill=random")
        self.round_trip()
        self.line.ctl("set sel=iso")
        uid = self.line.ctl("swap tagit-standard")
        self.reader.spawn("watch").expect(f"arrived.*{uid}")
        self.fails("EOPNOTSUPP", "read 4 4")

    def test_tag_is_selected_again_after_it_was_away(self):
        self.start()
        self.place()
        self.line.ctl("after 2 rd swap", self.uid)
        self.assertEqual(self.reader.read(0, 32), self.line.peek(self.uid, 0, 32))

    @each(form=["plain", "other"])
    def test_commands_that_print_text(self, form):
        self.start(**({"du_ack": "off", "tag_reply": "nak", "stat_reply": "ack"}
                      if form == "other" else {}))

        def raw(text):
            return self.reader.ctl("raw --text", text).stdout

        self.assertRegex(raw("tag"), "^nak," if form == "other" else r"^ack,\d+,0,")
        self.assertRegex(raw("help"), r"(?s)^id,SC,.*\ndu,SC,.*\nack,")
        self.assertRegex(raw("stat"), "^ack," if form == "other" else r"(?s)^rf : on.*\nack,")
        self.place("slix fill=00")
        self.line.poke(self.uid, 108, b"W_OK")
        self.assertRegex(raw("sel," + self.uid.lower()), "^ack,")
        self.assertRegex(raw("du"), r"(?s)^Dump of tag.*\n24 (0{8} ){3}4b4f5f57")
        self.round_trip()
