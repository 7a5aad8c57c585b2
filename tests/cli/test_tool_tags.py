# SPDX-License-Identifier: GPL-2.0-or-later
"""What people type and see: tags, data, controls, errors, progress."""

import json
import re

from rig import GuestTest, each, wait_until

UID = "E004011012345678"


class ToolTest(GuestTest):
    def start(self, protocol, tag, **settings):
        self.line = self.sim(protocol, **{"pace": "off", **settings})
        self.reader = self.attach(self.line)
        self.uid = self.line.place(tag)
        self.reader.ctl("tag --wait=20")

    def error(self, *words, status=1):
        result = self.reader.ctl("--json " + words[0], *words[1:], status=status)
        self.assertEqual(result.stdout, "")
        return json.loads(result.stderr.splitlines()[-1])


class Output(ToolTest):
    def test_iso_tag(self):
        self.start("megaset", "tagit-plus afi=07")
        self.line.ctl("lock", self.uid, 2, 2)
        text = self.reader.ctl("tag").stdout
        for line in (f"uid +{self.uid}", "chip +Tag-it", "maker +Texas Instruments",
                     "size +256 bytes, 64 blocks of 4", "bytes 0-255: user memory",
                     "locked +bytes 8-15\n", "afi +07"):
            self.assertRegex(text, line)
        tag = self.reader.json("tag")
        self.assertEqual((tag["type"], tag["size"], tag["block_size"], tag["locked"]),
                         ("iso15693", 256, 4, [{"offset": 8, "size": 8}]))

    def test_badge_shows_its_printed_number(self):
        self.start("easyident-lf", "em4100 61008EB2F9")
        self.assertRegex(self.reader.ctl("tag").stdout, "0009351929 +DEZ 10")
        self.assertEqual(self.reader.json("tag")["badge"]["wiegand26"], "142,45817")
        self.reader.spawn("watch").expect(r"61008EB2F9 \(0009351929\)")
        self.assertIn("no user memory", self.error("read")["message"])

    def test_read(self):
        self.start("easyident-hf", "slix fill=00")
        self.line.poke(self.uid, 1, b"Hi\x1b\x00\xff")
        self.assertRegex(self.reader.ctl("read 1 5", pty=True).stdout,
                         r"^0x0001  48 69 1B 00  FF +\|Hi\.\.\.\|\r\n$")
        self.assertEqual(self.reader.ctl("read 1 5").stdout, "48691B00FF\n")
        self.assertEqual(self.reader.ctl("read --raw").data, self.line.peek(self.uid, 0, 112))
        self.assertEqual(self.reader.json("read 1 2"),
                         {"uid": self.uid, "offset": 1, "data": "4869"})
        self.assertIn("garble", self.reader.ctl("read --raw", pty=True, status=2).stdout)

    def test_input(self):
        self.start("megaset", "slix fill=00")
        self.guest.put("/tmp/windows", "de AD\r\n\r\nbe ef\r\n".encode("utf-16"))
        self.guest.put("/tmp/bytes", b"\xde\xad\xbe\xef")
        for words, stdin in (("010 deadBEEF", ""), ("0xA de ad be ef", ""), ("10 DE:AD:be:ef", ""),
                             ("10 '0xDE, 0xad 0xbeef'", ""), ("10 --file /tmp/windows", ""),
                             ("10 --file /tmp/bytes --raw", ""), ("10 --file -", "deadbeef\n"),
                             ("10 --file - --raw", b"\xde\xad\xbe\xef")):
            self.line.poke(self.uid, 8, bytes(8))
            self.reader.ctl("write " + words, stdin=stdin)
            self.assertEqual(self.line.peek(self.uid, 8, 8).hex(), "0000deadbeef0000", words)
        self.assertIn("add --raw", self.error("write 0 --file /tmp/bytes")["message"])

    def test_text_is_written_as_it_is(self):
        self.start("megaset", "slix fill=ff")
        self.reader.ctl("write 1 --text", "CAFE für $1")
        self.assertEqual(self.line.peek(self.uid, 0, 14), b"\xffCAFE f\xc3\xbcr $1\xff")

    def test_errors_name_cause_and_step(self):
        self.start("megaset", f"slix {UID}")
        for length in 113, 1000000:
            error = self.error("read 0", length)
            self.assertEqual(error["error"], "ERANGE")
            self.assertIn("has 112 bytes", error["message"])
        error = self.error("read 0 4 --uid", bytes.fromhex(UID)[::-1])
        self.assertRegex(error["message"], f"{UID}, which is your --uid reversed")
        self.assertNotIn("reversed", self.error("tag --uid E004011000000001")["message"])
        self.assertIn("--uid UID and --irreversible",
                      self.error("lock 0 4 --irreversible")["message"])
        self.assertIn("whole blocks", self.error("lock 1 4 --irreversible --uid", UID)["message"])
        self.reader.ctl("set rf=off")
        self.assertIn("rf=on", self.error("read 0 4")["message"])
        self.line.remove()
        self.reader.ctl("set rf=on")
        self.reader.wait_tag(None)
        self.assertRegex(self.error("tag", status=3)["message"], "no tag.*--wait")
        self.assertEqual(self.error("tag --wait=0.1", status=3)["error"], "ENOMEDIUM")

    def test_rf300_hints_at_the_air_interface(self):
        reader = self.attach(self.sim("rf300", pace="off", startup="off", tag="slix"))
        self.assertIn("set air-interface=iso", reader.ctl("tag", status=3).stderr)


class Commands(ToolTest):
    def test_memory(self):
        self.start("megaset", "slix2 fill=11")
        counter = self.line.peek(self.uid, 316, 4)
        self.assertEqual(self.reader.json("fill 0")["done"], 316)
        self.assertEqual(self.line.peek(self.uid, 0, 320), bytes(316) + counter)
        result = self.reader.ctl("batch write 1 CAFE fill ff 3 2 read 0 6 read 2 1")
        self.assertEqual(result.stdout, "00CAFEFFFF00\nFE\n")
        self.reader.ctl("lock 8 4 --irreversible --uid", self.uid)
        error = self.error("write 4 0102030405060708")
        self.assertEqual((error["error"], error["done"]), ("EROFS", 4))

    def test_fields_and_state(self):
        self.start("megaset", "slix")
        self.reader.ctl("afi 3d")
        self.reader.ctl("dsfid 0x7")
        self.reader.ctl("dsfid lock --irreversible --uid", self.uid, status=None)
        shown = self.line.pairs(f"show {self.uid}")
        self.assertEqual([shown[key] for key in ("afi", "dsfid", "afi-locked", "dsfid-locked")],
                         ["3D", "07", "off", "on"])
        for state, name in ("quiet", "quiet"), ("ready", "ready"), ("select", "selected"):
            self.reader.ctl("state", state, "--uid", self.uid)
            self.assertEqual(self.line.pairs(f"show {self.uid}")["state"], name)

    def test_reader(self):
        self.start("megaset", "slix")
        self.assertEqual(self.reader.json("eeprom write 70 cafe"), {"offset": 70, "done": 2})
        self.assertEqual(self.reader.ctl("eeprom read 70 2").stdout, "CAFE\n")
        self.assertIn("from offset 64", self.error("eeprom write 0 00")["message"])
        self.assertEqual(self.reader.ctl("raw", b"GER").stdout.strip(),
                         self.reader.json("raw --text GER")["data"])
        self.assertEqual(self.reader.json("save"), {})
        self.assertEqual(self.line.ctl("count PAR"), "1")

    def test_controls(self):
        self.start("megaset", "slix")
        self.reader.ctl("set relay=ON led1=blink hold-off=0x190")
        self.assertEqual((self.line.get("relay"), self.line.get("led1")), ("on", "blink"))
        values = self.reader.json("get")
        self.assertEqual((values["relay"], values["hold-off"], values["baud"]), ("on", 400, 9600))
        self.assertEqual(self.reader.ctl("get relay").stdout, "on\n")
        self.assertRegex(self.reader.ctl("get").stdout, r"\nrelay +on +\(off\|on")
        self.assertIn("did you mean 'relay'?", self.error("set realy=off")["message"])
        self.assertIn("off|on|blink", self.error("set relay=off led1=red", status=2)["message"])
        self.assertEqual(self.line.get("relay"), "on")
        self.assertEqual(self.error("set input1=on")["error"], "EOPNOTSUPP")
        described = {control["name"]: control for control in self.reader.json("info")["controls"]}
        self.assertEqual(described["led1"]["items"], ["off", "on", "blink"])
        self.assertLessEqual(set(values), set(described))


class Progress(ToolTest):
    @each(protocol=["rf300", "easyident-hf"])
    def test_ctrl_c(self, protocol):
        tag, size = ("rf300-32k fill=00", 32765) if protocol == "rf300" else ("my-d fill=00", 992)
        self.start(protocol, tag, **({"startup": "off"} if protocol == "rf300" else {}))
        self.line.ctl("set pace=on")
        self.guest.put("/tmp/data", b"\xa5" * size)
        writer = self.reader.spawn("write 0 --file /tmp/data --raw", pty=True)
        writer.expect(rf"writing \[#+ *\] +\d+%  \d+ of {size} bytes")
        writer.write("\x03")
        done = int(re.search(r"interrupted \((\d+) bytes done\)", writer.wait(1).stdout)[1])
        self.assertTrue(0 < done < size, done)
        self.assertEqual(self.line.peek(self.uid, 0, done), b"\xa5" * done)

        # Nothing is left in the reader for the next tag.
        other = self.line.ctl("swap", tag)
        self.assertEqual(self.reader.read(size - 4, 4, "--wait=10", "--uid", other), bytes(4))
        self.assertEqual(self.line.pairs(f"show {other}")["writes"], "0")

    def test_parts_make_the_whole(self):
        self.start("megaset", "tagit-plus fill=00")
        data = bytes(range(1, 251))
        self.assertIn("writing [", self.reader.ctl("write 3", data, pty=True).stdout)
        self.assertEqual(self.line.peek(self.uid, 0, 256), bytes(3) + data + bytes(3))
        self.reader.ctl("write 7", bytes(250), pty=True, status=1)
        self.assertEqual(self.line.peek(self.uid, 3, 250), data)
        self.assertEqual(self.reader.ctl("read 3 250").stderr, "")

    def test_parts_stay_on_one_tag(self):
        self.start("megaset", "tagit-plus fill=00")
        other = self.line.ctl("create tagit-plus fill=00")
        self.line.ctl("after 8 ISO:21 swap", other)
        self.assertNotEqual(self.reader.ctl("fill ff", pty=True, status=None).status, 0)
        wait_until(lambda: self.line.ctl("field") == other, "the swap")
        self.assertEqual(self.line.peek(other, 0, 256), bytes(256))
