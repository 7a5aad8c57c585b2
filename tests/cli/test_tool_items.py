# SPDX-License-Identifier: GPL-2.0-or-later
"""Library items on readers, and show and convert without one."""

import itertools
import json

from rig import TOP, GuestTest, each
from station import Station

DANISH = bytes.fromhex("1101013130303030303030353600000000000098A4444B373138353030000000")
PART_2 = bytes.fromhex("9100051CBE991A140201D0140204B34607441CB6E2E335D6830207ACC09EBAA06F6B0000")


class Items(Station):
    @each(protocol=["megaset", "easyident-hf", "rf300"])
    def test_on_each_reader(self, protocol):
        self.start(protocol)
        if protocol == "rf300":
            self.reader.ctl("set air-interface=iso")
        self.place("slix fill=00")
        self.assertIn("blank", self.fails("ENOMSG", "item read")["message"])
        self.reader.ctl("item write id=1000000056 owner=DK-718500")
        self.assertEqual(self.line.peek(self.uid, 0, 112), DANISH + bytes(80))
        self.assertEqual(self.reader.json("item read"),
                         {"uid": self.uid, "id": "1000000056", "owner": "DK-718500", "usage": 1,
                          "part": 1, "parts": 1, "layout": "28560-3"})
        self.reader.ctl("item write id=4711 layout=28560-2", "title=Größe \\ und ein langer Titel")
        self.assertRegex(self.reader.ctl("item read").stdout,
                         r"^id +4711\ntitle +Größe \\\\ und ein langer Titel\nlayout +28560-2\n$")

    def test_damage_and_refusals(self):
        self.start("megaset")
        self.place("slix fill=00")
        self.line.poke(self.uid, 0, DANISH.replace(b"56", b"57"))
        self.assertIn("bad CRC", self.fails("EILSEQ", "item read")["message"])
        self.assertIn("--force", self.fails("EEXIST", "item write id=1")["message"])
        self.fails("ENOSPC", "item write --force id=1 title=" + "x" * 100)
        self.assertIn("did you mean 'owner'", self.fails("EINVAL", "item write onwer=x")["message"])
        self.fails("EINVAL", "item write owner=DK-1")
        self.fails("EINVAL", "item write id=1 id=2")
        self.assertEqual((self.shown("writes"), self.shown("dsfid")), ("0", "00"))

    @each(protocol=["megaset", "easyident-hf"], tag=["slix", "tagit-plus"])
    def test_locked_block_keeps_the_old_item(self, protocol, tag):
        self.start(protocol)
        self.place(f"{tag} fill=00")
        self.line.poke(self.uid, 0, DANISH)
        self.line.ctl("lock", self.uid, 6, 1)
        self.reader.ctl("item write id=1 owner=DE-705", status=1)
        self.assertEqual((self.line.peek(self.uid, 0, 32), self.shown("dsfid")), (DANISH, "00"))
        self.reader.ctl("item write id=1 owner=DK-718500")

    def test_dsfid(self):
        self.start("megaset")
        self.place("slix fill=00 afi=07")
        for layout, dsfid in ("28560-3", "3E"), ("28560-2", "06"), ("28560-3", "3E"):
            self.reader.ctl(f"item write id=4711 layout={layout}")
            self.assertEqual((self.shown("dsfid"), self.shown("afi")), (dsfid, "07"))
        self.reader.ctl("dsfid lock", *self.confirmed(), status=None)
        self.reader.ctl("item write id=4712 layout=28560-2", status=1)
        self.assertEqual(self.reader.json("item read")["id"], "4711")

        self.place("tagit-plus fill=00")
        self.reader.ctl("dsfid lock", *self.confirmed(), status=None)
        self.reader.ctl("item write id=4713")
        self.assertEqual((self.reader.json("item read")["id"], self.shown("dsfid")), ("4713", "00"))

    @each(layout=["28560-3", "28560-2"])
    def test_tag_pulled_after_each_write(self, layout):
        self.start("megaset")
        uid = self.place("slix fill=00")
        write = f"item write --wait=10 id=2000000099 owner=DE-705 shelf=B2 layout={layout}"
        seen = []
        for step in itertools.count(1):
            self.reader.ctl("item write id=1000000056 owner=DK-718500 shelf=A1")
            self.line.ctl(f"after {step} ISO:21 remove")
            if not self.reader.ctl(write, status=None).status:
                break
            self.line.place(uid)
            result = self.reader.ctl("--json item read --wait=10", status=None)
            found = json.loads(result.stderr if result.status else result.stdout)
            seen.append(found.get("error") or (found["id"], found["owner"], found["shelf"]))
        self.assertGreater(len(seen), 4)
        self.assertEqual(seen, ["ENOMSG"] * (len(seen) - 1) + [("2000000099", "DE-705", "B2")])

    @each(tag=["slix2", "rf300-8k", "em4100", "em4150", "hitag1", "hitag2", "hitags-256"])
    def test_show_agrees_with_tag(self, tag):
        self.start({"slix2": "megaset", "rf300-8k": "rf300"}.get(tag, "easyident-lf"))
        self.place(tag)
        self.reader.ctl("dump /tmp/a.json")
        live, shown = self.reader.json("tag"), self.guest.run("rfidctl --json show /tmp/a.json")
        same = set(live) - {"areas", "locked", "unlocked"}
        self.assertEqual({key: shown.json()[key] for key in same}, {key: live[key] for key in same})


class Files(GuestTest):
    def setUp(self):
        super().setUp()
        self.guest.run("rmmod rfid")
        self.guest.put("/tmp/a.json", (TOP / "tests/fixtures/dumps/iso15693.json").read_bytes())

    def ctl(self, command, **options):
        return self.guest.run(f"cd /tmp; rfidctl {command}", **options)

    def test_show(self):
        self.assertRegex(self.ctl("show a.json").stdout,
                         r"(?s)uid +E004015012345678\nchip +ICODE SLIX\n.*locked +bytes 8-15\n"
                         r".*\n0x0000  01 08 0F 16")
        self.guest.put("/tmp/item.bin", PART_2)
        shown = self.ctl("--json show item.bin").json()
        self.assertEqual((shown["item"]["owner"], shown["memory"], "uid" in shown),
                         ("US-InU-Mu", [{"offset": 0, "data": PART_2.hex().upper()}], False))
        self.assertRegex(self.ctl("show - <item.bin").stdout, r"item shelf +QA268\.L55\n")

        self.guest.put("/tmp/item.bin", DANISH.replace(b"56", b"57"))
        self.assertIn("bad CRC", self.ctl("--json show item.bin").json()["item_error"])
        self.guest.put("/tmp/ndef.eml", b"E1400E01\n0306D101\n02550478\nFE000000\n")
        self.assertRegex(self.ctl("show ndef.eml").stdout, "ndef +uri: https://x\n")
        self.guest.put("/tmp/lf.json", (TOP / "tests/fixtures/dumps/hitag2.json").read_bytes())
        self.assertIn("0x0004  (8 bytes were not read)", self.ctl("show lf.json").stdout)

    def test_a_short_dump_stays_marked(self):
        self.guest.put("/tmp/a.json", json.dumps({**json.loads(self.guest.get("/tmp/a.json")),
                                                  "truncated": True}).encode())
        self.ctl("convert a.json b.json")
        self.assertIn("only 256 blocks", self.ctl("show b.json").stdout)
        self.assertIs(self.ctl("--json show b.json").json()["truncated"], True)
        self.assertIn("has more memory", self.ctl("convert b.json c.nfc").stderr)

    def test_convert(self):
        self.assertEqual(self.ctl("convert a.json b.nfc").stderr, "")
        self.ctl("convert b.nfc c.json --format proxmark")
        self.assertEqual(self.ctl("convert c.json -").data, self.guest.get("/tmp/a.json"))
        self.assertIn("UID are left out", self.ctl("convert a.json d.eml").stderr)
        self.guest.run("cp /tmp/d.eml /tmp/d.bin; echo precious >/tmp/e.rfid")
        self.ctl("convert d.bin e.bin", status=1)
        self.ctl("convert d.bin e.bin --from eml")
        self.assertEqual(self.guest.get("/tmp/e.bin"), bytes(7 * i + 1 & 255 for i in range(112)))
        self.assertIn("does not suit", self.ctl("convert a.json e.rfid", status=1).stderr)
        self.assertEqual(self.guest.read("/tmp/e.rfid"), "precious")
        self.ctl("convert a.json f.doc", status=2)
