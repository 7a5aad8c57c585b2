# SPDX-License-Identifier: GPL-2.0-or-later
"""The FEIG reader itself, against published frames and its manual."""

from feig import FeigCase, frame, h
from test_replay import replay, write_capture

INVENTORY = "07 FF B0 01 00 1C 56"
ADVANCED_INVENTORY = "02 00 09 FF B0 01 00 18 43"
NO_TAG = "06 00 B0 01 5C 63"
ONE_TAG = "11 00 B0 00 01 03 00 E0 16 80 FF 08 00 50 24 80 75"


class PublishedFrames(FeigCase):
    def same(self, request, reply):
        self.sim.write(h(request) if isinstance(request, str) else request)
        self.assertEqual(self.reply().hex(), h(reply).hex())

    def test_sniffed_inlay_conveyor(self):
        sim = self.start("restart-ms=1")
        for request in ["14 FF 81 81 00 00 08 01 00 05 00 04 00 00 00 00 00 00 31 CA",
                        "14 FF 81 83 00 08 00 00 00 00 06 00 00 00 00 00 00 00 AF 28",
                        "14 FF 81 84 00 00 00 00 19 00 00 00 00 00 00 00 00 04 C9 39",
                        "14 FF 81 85 00 00 00 00 00 00 00 00 00 00 00 00 00 00 9B A0",
                        "14 FF 81 86 02 00 00 01 00 00 00 00 00 00 00 05 04 00 7D 8E",
                        "14 FF 81 87 02 20 2C 01 0D 00 00 00 00 00 00 00 00 00 92 FC"]:
            self.same(request, "06 00 81 00 AF DD")
        self.same("05 FF 63 D3 AE", "06 00 63 00 86 07")
        sim.wait_for("get boots", "2")
        self.same("06 FF 52 00 0F 6E", "06 00 52 00 FC A8")
        self.assertEqual([sim.ctl(f"get {name}") for name in
                          ["flash-writes", "ont", "one-slot", "response-time"]],
                         ["6", "off", "on", "4"])
        self.same(INVENTORY, NO_TAG)
        sim.ctl("place iso E01680FF08005024")
        self.same(INVENTORY, ONE_TAG)
        self.same(INVENTORY, ONE_TAG)
        sim.ctl("swap iso E01680FF08004FBC")
        self.same(INVENTORY, "11 00 B0 00 01 03 00 E0 16 80 FF 08 00 4F BC 18 7B")
        sim.ctl("place E01680FF08005024")
        self.same(INVENTORY, "07 00 B0 83 00 B2 2C")
        self.same(frame("B001"), "06 00 B0 81 54 E7")

    def test_captures_of_go_feig(self):
        sim = self.start("model=mr102")
        self.same("02 00 08 FF 52 00 4A C3", "02 00 08 00 52 00 B9 05")
        self.same("02 00 08 FF 66 00 88 12",
                  "02 00 13 00 66 00 02 06 00 0B 4D 00 09 01 18 02 00 95 96")
        for uid in ["E00401503309CE74", "E004010046707A28", "E00401500B219724", ""]:
            sim.ctl(f"place sli {uid}")
        sim.ctl("fault incomplete")
        self.same(ADVANCED_INVENTORY,
                  "02 00 27 00 B0 83 03 03 00 E0 04 01 50 33 09 CE 74 03 00 E0 04 01 00 46 70 7A 28"
                  "03 00 E0 04 01 50 0B 21 97 24 78 C9")

    def test_fixtures_of_inlay_tester_and_feig_driver(self):
        sim = self.start("model=cpr40")
        self.same("05 FF 65 E5 CB", "0D 00 65 00 03 03 00 44 53 0D 30 33 09")
        self.same("02 00 07 FF 65 6E 61", "02 00 0F 00 65 00 03 03 00 44 53 0D 30 74 69")
        sim.ctl("set address=18")
        self.same("06 12 80 07 E5 80", frame("8000" + "00" * 14, 18).hex())
        self.same("02 00 08 12 80 07 A0 2D", frame("8000" + "00" * 14, 18, True).hex())
        self.start().ctl("place sli E0040150A05F02B7")
        self.same(INVENTORY, "11 00 B0 00 01 03 00 E0 04 01 50 A0 5F 02 B7 D7 BE")

    def test_examples_of_the_cpr_manuals(self):
        sim = self.start()
        sim.ctl("place sli-s E00402000001AA76 dsfid=D1")
        self.same(ADVANCED_INVENTORY, "02 00 13 00 B0 00 01 03 D1 E0 04 02 00 00 01 AA 76 B1 94")
        done = frame("B000", 0).hex()
        uid = sim.ctl("swap tagit-plus E00700000147677E")
        self.same("1E FF B0 24 01 E0 07 00 00 01 47 67 7E 00 03 04 04 03 02 01 14 13 12 11"
                  "24 23 22 21 7C 34", done)
        self.assertEqual(sim.ctl(f"peek {uid} 0 12"), "010203041112131421222324")
        self.same(frame(f"B02301{uid}0003"),
                  "17 00 B0 00 03 04 00 04 03 02 01 00 14 13 12 11 00 24 23 22 21 B4 5B")
        uid = sim.ctl("swap my-d 6005000002112504 block-size=8")
        self.same("2A FF B0 24 01 60 05 00 00 02 11 25 04 03 03 08 08 07 06 05 04 03 02 01"
                  "18 17 16 15 14 13 12 11 28 27 26 25 24 23 22 21 E6 25", done)
        self.assertEqual(sim.ctl(f"peek {uid} 24 9"), "010203040506070811")
        self.same(frame(f"B02301{uid}0303"),
                  "23 00 B0 00 03 08 00 08 07 06 05 04 03 02 01 00 18 17 16 15 14 13 12 11"
                  "00 28 27 26 25 24 23 22 21 99 65")

    def test_replay(self):
        recorded = frame("B0000103 00E01680FF08005024", 7)
        path = write_capture(self, "feig", [
            ("tx", h(INVENTORY)), ("rx", recorded[:4]), ("rx", recorded[4:]),
            ("tx", h(INVENTORY)), ("rx", frame("B001", 7))])
        self.sim = replay(self, path)
        for wanted in [recorded, frame("B001", 7), frame("B001", 7)]:
            self.same(INVENTORY, wanted.hex())
        self.same(frame("5200", 7), frame("5200", 7).hex())


class Line(FeigCase):
    def test_damaged_frames_and_foreign_probes_get_no_answer(self):
        sim = self.start()
        for junk in [h("06 FF 52 00 0F 6F"), h("06 FF 52"), b"#999GER\r", b"\x02", b"\0",
                     b"id,0,#0178\r", h("02 FF FF 00")]:
            sim.ctl("clear")
            sim.write(junk)
            sim.wait_for("get malformed", "1")
            self.assertEqual(sim.drain(), b"")
            self.check("5200")

    def test_frame_forms_of_the_models(self):
        for model, advanced in [("mr102", False), ("cpr", True)]:
            sim = self.start(f"model={model}")
            self.ignored(frame("5200", advanced=advanced))
            self.check("5200")
            sim.ctl("set other-frames=answered")
            self.advanced = advanced
            self.check("5200")

    def test_bad_requests(self):
        self.start("model=mr102")
        for body, status in [("50", "80"), ("B07700", "80"), ("B0", "81"), ("6500", "81"),
                             ("6601", "11"), ("74", "80"), ("71" + "00" * 8, "80"),
                             ("B00120", "11"), ("B02400004404" + "00" * 272, "81")]:
            self.check(body, status)

    def test_violations(self):
        sim = self.start("request-gap=60000")
        self.check("5200")
        self.assertEqual(sim.ctl("get violations"), "0")
        self.check("5200")
        self.assertEqual(sim.ctl("get last-violation"), "request-too-soon")
        sim.ctl("set early-request=ignored")
        self.ignored(frame("5200"))
        sim.ctl("set request-gap=0")
        self.check("55")
        self.assertEqual(sim.ctl("get last-violation"), "flash-loader")
        self.ignored(frame("63"))
        sim.ctl("power off")
        sim.ctl("power on")
        self.check("5200")

    def test_bus(self):
        sim = self.start(options=("--address", "0,7"))
        uid = sim.ctl("@7 place slix")
        self.assertEqual(self.ask("B00100", 0), b"\1")
        self.assertEqual(self.ask("B00100", 7), h("00010300" + uid))
        self.assertNotEqual(self.ask("6680", 0), self.ask("6680", 7))
        self.ignored(frame("5200", 3))
        sim.write(frame("5200"))
        self.assertNotIn(sim.read(6), [frame("5200", 0), frame("5200", 7)])
        self.assertEqual(sim.ctl("get collisions"), "1")
        sim.ctl("@0 power off")
        sim.write(frame("5200"))
        self.assertEqual(self.reply(), frame("5200", 7))


class Configuration(FeigCase):
    def test_a_restart_undoes_ram(self):
        sim = self.start()
        self.check("8001", "00 00000801 0000000A 000000000000")
        self.check("8105" + "00" * 11 + "040000")
        self.check("8085", "00" + "00" * 11 + "050000")
        self.assertEqual((sim.ctl("get ont"), sim.ctl("get flash-writes")), ("off", "0"))
        sim.ctl("power off")
        sim.ctl("power on")
        self.assertEqual((sim.drain(), sim.ctl("config 5")), (b"", "00" * 11 + "050000"))

    def test_address_and_rate_need_saving_and_a_restart(self):
        sim = self.start("restart-ms=1")
        self.check("8101 09000B01 0000000A 000000000000")
        self.check("8241")
        self.assertEqual((sim.ctl("get baud"), sim.ctl("get flash-writes")), ("38400", "1"))
        self.check("63")
        sim.wait_for("get boots", "2")
        sim.speed(115200)
        self.assertEqual(self.ask("5200", 9), b"\0")
        self.check("83C0")
        self.assertEqual(sim.ctl("get stored-baud"), "38400")

    def test_refusals(self):
        sim = self.start()
        self.check("8010", "15")
        self.check("813F" + "00" * 14, "16")
        self.check("8101" + "00" * 14, "11")
        sim.ctl("set config-login=on")
        self.check("8001", "13")
        sim.ctl("set eeprom-fault=on")
        self.check("65", "10")

    def test_scan_mode(self):
        sim = self.start("scan-mode=on", "report-period=5")
        self.check("B00100", "82")
        uid = sim.ctl("place slix")
        self.assertEqual(sim.read(36), f"{uid}\r\n".encode() * 2)
        sim.ctl("remove")
        sim.drain()
        self.check("8101 00000801 0000000A 000000000000")
        self.check("B00100", "01")
        self.assertEqual(sim.ctl("eeprom 27 1"), "01")


class Outputs(FeigCase):
    def states(self):
        return " ".join(self.sim.ctl(f"get {name}") for name in ["led1", "led2", "buzzer", "relay"])

    def test_command_71(self):
        sim = self.start("model=cpr")
        self.check("71 001D 0000 FFFF FFFF")
        self.assertEqual(self.states(), "on blink on on")
        self.check("71 0020 0000 FFFF 0001")
        self.assertEqual(self.states(), "on blink off off")
        self.check("71 0000 0000 0000 0002")
        sim.wait_for("get relay", "off")
        on, off = [int(entry.split(":")[0]) for entry in sim.ctl("outputs").split()[-2:]]
        self.assertEqual((off - on, sim.ctl("get beeps")), (200_000_000, "1"))

    def test_command_72(self):
        sim = self.start("model=mr102")
        self.check("72 01 03 2101FFFF 2203FFFF 8101FFFF")
        self.assertEqual(self.states(), "on blink off off")
        self.check("72 01 02 2102FFFF", "81")
        sim.ctl("set absent-output=refused")
        self.check("72 01 01 8101FFFF", "11")
        sim.ctl("set model=cpr40 out-s=level")
        self.check("72 01 03 2102FFFF 2203FFFF 8101FFFF")
        self.assertEqual(self.states(), "off on off on")

    def test_inputs(self):
        sim = self.start("model=cpr")
        sim.ctl("set input1=on input3=on input3=off")
        self.check("74", "0051")
        self.check("74", "0001")
