# SPDX-License-Identifier: GPL-2.0-or-later
"""What a FEIG reader does with tags."""

import random

from feig import FeigCase, frame, h

BYTE_NS, TURN_NS = 302065, 320944


class Inventory(FeigCase):
    def test_ont_reports_a_tag_once(self):
        sim = self.start()
        uid = sim.ctl("place slix")
        self.assertEqual([self.inventory(), self.inventory()], [(0, [uid]), (1, [])])
        self.check(f"B02301{uid}0001", "00 0104 0000000000")
        for wake in ["69", "B02600", f"B02601{uid}"]:
            self.check(wake)
            self.assertEqual([self.inventory(), self.inventory()], [(0, [uid]), (1, [])])
        sim.ctl("set broadcast-ready=ignored")
        self.check("B02600", "01")
        sim.ctl("set model=cpr")
        self.assertEqual([self.inventory(), self.inventory("20")], [(1, []), (0, [uid])])
        sim.ctl("set ont=off")
        self.assertEqual([self.inventory(), self.inventory()], [(0, [uid])] * 2)
        self.check("6A00")
        self.assertEqual(self.inventory(), (1, []))

    def test_persistence_time_of_the_mr102(self):
        sim = self.start("model=mr102")
        self.check("8010", "00 00000028" + "00" * 10)
        self.check("8110 0000FFFF" + "00" * 10)
        uid = sim.ctl("place slix")
        self.assertEqual([self.inventory(), self.inventory()], [(0, [uid]), (1, [])])
        self.check("8110" + "00" * 14)
        self.assertEqual(self.inventory(), (0, [uid]))

    def test_a_stack_continues(self):
        sim = self.start("ont=off", "response-time=20")
        uids = sim.ctl("stack 100 slix").split()
        self.assertEqual([self.inventory(), self.inventory("80"), self.inventory("80")],
                         [(0x94, uids[:50]), (0, uids[50:]), (1, [])])
        sim.ctl("set page-tags=16 rest=dropped")
        self.assertEqual(self.inventory(), (0x94, uids[:16]))
        self.check("5200")
        self.assertEqual(self.inventory("80"), (1, []))

    def test_every_order_and_slot_count_finds_all(self):
        sim = self.start("ont=off")
        uids = sim.ctl("stack 30 slix").split()
        for setting in ["inventory-order=slots", "inventory-order=random", "one-slot=on"]:
            sim.ctl(f"set {setting}")
            status, found = self.inventory()
            self.assertEqual((status, sorted(found)), (0, sorted(uids)))
            self.assertNotEqual(found, uids)
        sim.ctl("set one-slot-crowd=collides")
        self.assertEqual(self.inventory(), (0x83, []))

    def test_the_response_time_cuts_it_short(self):
        sim = self.start("response-time=1")
        uids, found, status = sim.ctl("stack 30 slix").split(), [], 0x83
        while status == 0x83:
            status, more = self.inventory()
            self.assertIn(len(more), range(1, 15))
            found += more
        self.assertEqual((status, sorted(found)), (0, sorted(uids)))

    def test_stack_places_all_or_none(self):
        sim = self.start()
        uids = sim.ctl("stack 99 slix fill=random")
        for command, cause in [("stack 2 slix", "room for 1 "), ("stack 1", "name a chip"),
                               (f"stack 1 slix {uids[:16]}", "one UID"), ("stack 0 sli", "0")]:
            self.assertRegex(sim.answer(command), f"^error .*{cause}")
        sim.ctl("remove")
        self.assertEqual([sim.ctl("stack known"), sim.ctl("field")], [uids, uids])

    def test_faults_and_the_afi_filter(self):
        sim = self.start("ont=off")
        uids = [sim.ctl("place slix afi=07"), sim.ctl("place slix afi=C2")]
        for fault, wanted in [("incomplete", (0x83, uids[:1])), ("incomplete-empty", (0x83, [])),
                              ("miss", (0, uids[1:])), ("rf-warning", (0x84, []))]:
            sim.ctl(f"fault {fault}")
            self.assertEqual([self.inventory(), self.inventory()], [wanted, (0, uids)])
        sim.ctl("fault tag-away ms=1")
        self.inventory()
        sim.wait_for("field", " ".join(uids[::-1]))
        sim.ctl("set afi-filter=on filter-afi=0xC2")
        self.assertEqual(self.inventory(), (0, uids[1:]))

    def test_cards_on_a_cpr(self):
        sim = self.start("ont=off")
        sim.ctl("place iso14443a-4 01020304")
        self.check("B00100", "01")
        sim.ctl("set model=cpr")
        for tag in ["iso14443a-7 04020304050607", "iso14443a-10 0402030405060708090A",
                    "slix E004011012345678"]:
            sim.ctl(f"place {tag}")
        records = ("04 040000 00000004030201 040000 07060504030204 040400 0A090807060504030204"
                   "0300 E004011012345678")
        self.check("B00100", "00" + records)
        sim.ctl("place iso14443b")
        self.check("B00100", "93")
        sim.ctl("set overflow=records")
        self.check("B00100", "93" + records)

    def test_a_cpr_waits_for_a_tag(self):
        sim = self.start("model=cpr")
        self.check("B0014001", "01")
        self.ignored(frame("B00140FF"))
        uid = sim.ctl("place slix")
        self.assertEqual(self.reply(), frame(f"B000010300{uid}", 0))


class Access(FeigCase):
    def test_blocks_of_32_bytes(self):
        sim = self.start()
        uid, data = sim.ctl("place mb89r112"), bytes(range(32))
        self.check(f"B02401{uid}FF0120{data[::-1].hex()}")
        self.assertEqual(h(sim.ctl(f"peek {uid} {255 * 32} 32")), data)
        self.check(f"B02301{uid}FF01", f"00 0120 00{data[::-1].hex()}")
        self.check(f"B02301{uid}FF02", "04")
        self.check(f"B02401{uid}00010400000000", "950F00")
        sim.ctl("set wide-order=tag")
        self.check(f"B02301{uid}FF01", f"00 0120 00{data.hex()}")
        self.check(f"B02301{uid}0005", "11")
        sim.ctl("set data-limit=buffer")
        self.assertEqual(len(self.ask(f"B02301{uid}000F")), 3 + 15 * 33)

    def test_locks_and_errors(self):
        sim = self.start()
        uid = sim.ctl("place tagit-plus")
        self.check(f"B02201{uid}0102")
        self.check(f"B02201{uid}0202", "951102")
        self.check(f"B02C01{uid}0004", "00 04 00010100")
        self.check(f"B02401{uid}000204 04030201 FFFFFFFF", "951201")
        self.check(f"B02309{uid}0002", "00 0204 0004030201 0100000000")
        self.check(f"B02301{uid}0101", "00 0104 0000000000")
        self.check(f"B02301{uid}3F02", "9510")
        self.check(f"B02301{uid}0021", "11")
        self.check(f"B02301{uid}0000", "11")
        self.check("B02400 050104 00000000", "950305")
        sim.ctl("set range-error=status sec-bits=more next-error=0x95")
        self.check(f"B02301{uid}0001", "950F")
        self.check(f"B02301{uid}3F02", "04")
        self.check(f"B02C01{uid}0101", "00 01 03")

    def test_quirks_of_chips(self):
        sim = self.start()
        uid = sim.ctl("place slix")
        sim.ctl(f"lock {uid} 0")
        self.check(f"B02309{uid}0001", "00 0104 0000000000")
        self.check(f"B02C01{uid}0001", "00 01 01")
        self.check(f"B02401{uid}00010400000000", "01")
        sim.ctl("set silent-write=write-error")
        self.check(f"B02401{uid}00010400000000", "0300")
        uid = sim.ctl("swap tagit-standard")
        for body in [f"B02B01{uid}", f"B02C01{uid}0001", f"B02501{uid}"]:
            self.check(body, "9501")
        self.check(f"B02301{uid}0002", "00 0204" + "00" * 10)
        uid = sim.ctl("swap iso block-size=8")
        self.check(f"B02301{uid}0001", "83")
        self.check("8104" + "00" * 13 + "08")
        self.check(f"B02301{uid}0001", "00 0108" + "00" * 9)

    def test_afi_dsfid_and_system_information(self):
        sim = self.start("model=mr102")
        uid = sim.ctl("place lri2k")
        for write, lock, value in [("27", "28", "C2"), ("29", "2A", "3E")]:
            self.check(f"B0{write}01{uid}{value}")
            self.check(f"B0{lock}01{uid}")
            self.check(f"B0{write}01{uid}00", "9512")
        self.check(f"B02B01{uid}", f"00 3E {uid} C2 033F 00")
        self.check(f"B02B21{uid}", f"00 0F 3E {uid} C2 03003F 00")
        sim.ctl("set mem-size=plain")
        self.check(f"B02B01{uid}", f"00 3E {uid} C2 0440 00")

    def test_addressing(self):
        sim = self.start()
        first, second = sim.ctl("place slix fill=11"), sim.ctl("place slix fill=22")
        self.check("B023000001", "83")
        self.check("B023020001", "01")
        self.check(f"B02501{second}")
        self.check("B023020001", "00 0104 0022222222")
        self.check("B00200", "11")
        self.check(f"B00201{second}")
        self.check("B023000001", "00 0104 0011111111")
        sim.ctl(f"remove {first}")
        self.check(f"B02301{first}0001", "01")

    def test_a_write_is_cut_short_between_blocks(self):
        for pace in ["off", "on"]:
            sim = self.start(f"pace={pace}")
            uid = sim.ctl("place slix")
            sim.ctl("after 2 air remove")
            self.check(f"B02401{uid}000404" + "AA" * 16, "01")
            self.assertEqual(sim.ctl(f"peek {uid} 0 16"), "AA" * 8 + "00" * 8)

    def test_air_time(self):
        sim = self.start("ont=off")
        uid = sim.ctl("place slix E004011000000001")

        def check(body, sent, turns, received, more_us=0, times=1):
            sim.ctl("clear")
            self.assertEqual(self.ask(body)[0], 0)
            us = ((sent + received) * BYTE_NS + turns * TURN_NS) // 1000 + more_us
            self.assertEqual(int(sim.ctl("get air-ns")), times * us * 1000, body)

        check(f"B02301{uid}0008", 14, 1, 3 + 32)
        check(f"B02401{uid}000204" + "00" * 8, 17, 1, 3, 6000, times=2)
        check("B00100", 5, 16, 12 + 15, 15000)
        sim.ctl("place slix E004011000000011")
        check("B00100", 5 + 6, 32, 3 * 12 + 29, 15000)
        sim.ctl("set ont=on")
        check("B00100", 5 + 6 + 2 * 12, 34, 3 * 12 + 29)

    def test_any_request_gets_a_reply(self):
        sim = self.start("data-limit=buffer")
        uids = [sim.ctl(f"place {chip}") for chip in ["slix2", "mb89r112", "tagit-standard"]]
        names = [word.split("=")[0].replace(":", "") for word in sim.ctl("count").split()]
        chance = random.Random(1)
        for _ in range(2000):
            name = chance.choice([name for name in names if name not in ("55", "63", "81")])
            rest = bytes(chance.choices([0, 1, 1, 4, 32, 255], k=chance.choice([0, 1, 2, 4, 7])))
            self.ask(name + chance.choice(["", "00", "01" + chance.choice(uids)]) + rest.hex())
        self.assertEqual(sim.ctl("get commands"), "2000")
