# SPDX-License-Identifier: GPL-2.0-or-later
"""The MEGASET reader, against its manual and frames seen on real hardware."""

import unittest

from harness import Sim

TI = "E0070000015CF60E"
NXP = "E004011012345678"
INVENTORY = b"#001ISO01\xe0\0\0\r"
h = bytes.fromhex


def iso(code, uid, option=b"", rest=b"", cfg=b"\xe8"):
    return b"#001ISO" + code + cfg + option + h(uid) + rest + b"\r"


class Megaset(unittest.TestCase):
    def start(self, *options):
        self.sim = Sim(self, "megaset", *options)
        return self.sim

    def check(self, request, reply):
        self.sim.write(request)
        self.assertEqual(self.sim.read(len(reply)), reply, request)

    def found(self, uid):
        return b">001" + bytes(7) + h(uid) + b"\0\r"

    def test_controller_commands(self):
        sim = self.start("--set", "input2=on")
        sim.write(b"#999GER\r")
        info = sim.read(46)
        self.assertEqual((info[:4], info[25:35], info[41:]),
                         (b">001", b"ISO-Reader", b"001\0\r"))
        for request, results in [
                (b"TRA0", b"\x01"), (b"LED12", b"\x03"), (b"LED10", b"\0"),
                (b"REL1", b"\x10"), (b"REL0", b"\0"), (b"BUZ1", b"\x20"),
                (b"BUZ0", b"\0"), (b"TRA1", b"\x40"), (b"LED31", b"\xc0"),
                (b"INP", b"010"), (b"STA", b"\xc0\0"), (b"BAU0", b"0"),
                (b"RDE\0", b"MEGASET\0"), (b"WRE\x0d\r#>45678", b""),
                (b"RDE\x0d", b"\r#>45678"), (b"PAR", b""),
                (b"EEP\x1f", b"\xff" * 64), (b"CON111", b"\x80"),
                (b"CON000", b"\0"), (b"ADR002", b"002")]:
            self.check(b"#001" + request + b"\r", b">001" + results + b"\0\r")
        self.check(b"#001STA\r#002INP\r", b">002010\0\r")
        self.assertEqual(sim.ctl("eeprom 104 3"), "0D233E")

    def test_bad_requests(self):
        sim = self.start()
        for request, error in [
                (b"$001GER\r", 0x01), (b"#00AGER\r", 0x02),
                (b"#001GED\r", 0x04), (b"#001ISO23\r", 0x04),
                (b"#001GER\n", 0x10), (b"#001LED32\r", 0x40),
                (b"#001WRE\x0712345678\r", 0x40)]:
            self.check(request, b">001" + bytes([error]) + b"\r")
        sim.ctl("set malformed-reply=full")
        self.check(b"#001INP\n", b">001\0\0\0\x10\r")

    def test_observed_frames(self):
        sim = self.start()
        self.check(INVENTORY, h("3E303031 00000000 F40F00 0000000000000000"
                                "800D"))
        self.check(iso(b"20", TI, b"1", b"\0"),
                   h("3E303031 00007F 00000000 800D"))
        sim.ctl("place tagit-plus E007000011FE6C25")
        self.check(INVENTORY, h("3E303031 00000000 000000 E007000011FE6C25"
                                "000D"))

    def test_tag_commands(self):
        sim = self.start("--tag", f"tagit-plus:{TI}")
        done = b">001\0\0\0\r"
        self.check(iso(b"2B", TI, cfg=b"\xab"),
                   h(f"3E303031 00000F {TI} 0000033F00 000D"))
        self.check(iso(b"21", TI, b"0", b"\0abcd"), b">001\x01\x03\x80\r")
        self.check(iso(b"21", TI, b"1", b"\0001234"), done)
        self.check(iso(b"20", TI, b"1", b"\0"),
                   h("3E303031 000000 31323334 000D"))
        self.check(iso(b"22", TI, b"1", b"\x01"), done)
        self.check(iso(b"21", TI, b"1", b"\x01abcd"), b">001\x01\x12\x80\r")
        self.check(iso(b"2C", TI, rest=b"\0\x02"), b">001\0\0\0\x01\0\0\r")
        for code, rest in [(b"27", b"\x31"), (b"28", b""), (b"29", b"\xe2"),
                           (b"2A", b"")]:
            self.check(iso(code, TI, b"1", rest), done)
        self.assertIn("locks=1 afi=31 dsfid=E2 afi-locked=on dsfid-locked=on",
                      sim.ctl(f"show {TI}"))
        for code, reply, state in [(b"02", b">001\0\r", "quiet"),
                                   (b"25", done, "selected"),
                                   (b"26", done, "ready")]:
            self.check(iso(code, TI), reply)
            self.assertIn(f"state={state}", sim.ctl(f"show {TI}"))

    def test_quirks_of_a_112_byte_tag(self):
        sim = self.start("--tag", f"slix:{NXP}")
        self.check(iso(b"21", NXP, b"1", b"\0abcd"), b">001\0\0\x80\r")
        sim.ctl(f"lock {NXP} 0")
        self.check(iso(b"21", NXP, b"0", b"\0abcd"), b">001\0\0\0\r")
        self.check(iso(b"20", NXP, b"1", b"\0"), b">001" + bytes(8) + b"\r")
        sim.ctl("swap slix fill=41")
        self.check(iso(b"20", NXP, b"0", b"\0", cfg=b"\xec"),
                   b">001\0\0\0AAAA\0\r")
        self.assertEqual(sim.ctl("get violations"), "2")

    def test_new_rate_applies_after_a_restart(self):
        sim = self.start()
        self.check(b"#001BAU1\r", b">0011\0\r")
        self.check(b"#001INP\r", b">001000\0\r")
        sim.ctl("power off")
        sim.ctl("power on")
        sim.write(b"#001INP\r")
        sim.wait_for("get malformed", "1")
        self.assertEqual(sim.drain(), b"")
        sim.speed(19200)
        self.check(b"#001INP\r", b">001000\0\r")

    def test_continuous_mode_outlasts_a_power_cycle(self):
        sim = self.start("--set", "report-period=5")
        self.check(b"#001CON101\r#001PAR\r", b">001\x80\0\r>001\0\r")
        sim.ctl("power cycle 1")
        sim.ctl(f"place slix {NXP}")
        self.assertEqual(sim.read(42), self.found(NXP) * 2)
        self.assertEqual(sim.ctl("get relay"), "on")

    def test_bus(self):
        sim = self.start("--address", "1,5-7", "--tag", f"@6:slix:{NXP}")
        sim.ctl("@5 power off")
        sim.ctl("@7 set input1=on")
        self.check(b"#005INP\r#002INP\r#007INP\r", b">007100\0\r")
        self.check(INVENTORY.replace(b"#001", b"#006"),
                   b">006" + self.found(NXP)[4:])
        sim.write(b"#999GER\r")
        self.assertNotEqual(sim.read(46)[:1], b">")

    def test_echo(self):
        sim = self.start("--set", "echo=whole")
        self.check(b"#001INP\r", b"#001INP\r>001000\0\r")
        sim.ctl("set echo=tail")
        self.check(b"#001INP\r", b"NP\r>001000\0\r")

    def test_faults_in_the_air(self):
        sim = self.start("--tag", f"slix:{NXP}")
        other = sim.ctl("create slix")
        sim.ctl("fault write-lost")
        self.check(iso(b"21", NXP, b"0", b"\0abcd"), b">001\0\0\0\r")
        self.assertEqual(sim.ctl(f"peek {NXP} 0 4"), "00000000")
        for fault, errors in [("miss every=2", [0, 0x80, 0, 0x80]),
                              ("air-error skip=1", [0, 0x80, 0]),
                              ("tag-away ms=1", [0]), ("tag-swap", [0])]:
            sim.ctl("fault clear")
            sim.wait_for("field", NXP)
            sim.ctl(f"fault {fault}")
            sim.write(INVENTORY * len(errors))
            self.assertEqual([sim.read(21)[19] for _ in errors], errors)
        self.assertEqual(sim.ctl("field"), other)
        self.assertIn("tag-away=1", sim.ctl("fault"))

    def test_power_fails_after_a_command(self):
        sim = self.start()
        sim.ctl("fault power-cycle ms=1")
        sim.write(b"#001REL1\r")
        sim.wait_for("get boots", "2")
        self.assertEqual((sim.drain(), sim.ctl("get relay")), (b"", "off"))

    def test_readings_of_addresses(self):
        sim = self.start("--address", "7", "--tag", f"slix:{NXP},fill=41")
        for reading, tail in [("own", b"007"), ("blank", b"   "), ("zeros", b"000")]:
            sim.ctl(f"set ger-address={reading}")
            sim.write(b"#999GER\r")
            self.assertEqual(sim.read(46)[41:44], tail)
        sim.ctl("set address=1")
        for reading, errors in [("honoured", [0, 0x80]), ("ignored", [0, 0]),
                                ("fails", [0x80, 0x80])]:
            sim.ctl(f"set address-flag={reading}")
            sim.write(iso(b"20", NXP, b"0", b"\0") + iso(b"20", TI, b"0", b"\0"))
            self.assertEqual([sim.read(13)[11] for _ in errors], errors, reading)

    def test_what_chips_say_and_have(self):
        sim = self.start()
        for chip, prefix, size, blocks in [
                ("icode3", "E0040120", "034B", 76), ("sli-l-48", "E00403", "032F", 8),
                ("st25tv512", "E00223", "030F", 16), ("mb89r112", "E00805", "1FFF", 256),
                ("ntag5-link", "E00401", "03FF", 256), ("st25dv64k", "E00226", "0000", 256),
                ("m24lr64e", "E0025E", "0000", 0),
                ("iso blocks=9 block-size=2 claims=3", "E0AA", "0102", 9)]:
            uid = sim.ctl(f"swap {chip}")
            self.assertEqual(uid[:len(prefix)], prefix)
            flags = "0B" if size == "0000" else "0F"
            self.check(iso(b"2B", uid), h(f"3E303031 0000 {flags} {uid} 0000 {size} 00 000D"))
            sim.write(b"".join(iso(b"20", uid, b"0", bytes([n])) for n in range(256)))
            self.assertEqual([sim.read(13)[11] for _ in range(256)],
                             [0] * blocks + [0x80] * (256 - blocks), chip)

    def test_short_system_information(self):
        sim = self.start("--set", "sysinfo-reply=short")
        uid = sim.ctl("place st25dv16k afi=07")
        self.check(iso(b"2B", uid), h(f"3E303031 0000 0B {uid} 0007 00 000D"))
        self.assertEqual(sim.drain(), b"")

    def test_air_time_follows_the_mode(self):
        sim = self.start("--tag", f"slix:{NXP}")
        for request, length, ms in [
                (iso(b"20", NXP, b"1", b"\0", b"\xe8"), 13, 72.8),
                (iso(b"20", NXP, b"1", b"\0", b"\xe0"), 13, 34.2),
                (iso(b"20", NXP, b"1", b"\0", b"\xaa"), 13, 6.7),
                (iso(b"21", NXP, b"0", b"\0abcd", b"\xaa"), 8, 6.4 + 6), (INVENTORY, 21, 39.0)]:
            sim.ctl("clear")
            sim.write(request)
            sim.read(length)
            self.assertAlmostEqual(int(sim.ctl("get air-ns")) / 1e6, ms, delta=0.06)

    def test_a_tag_must_stay_for_the_whole_air_time(self):
        sim = self.start("--set", "pace=on")
        sim.ctl(f"create slix {NXP}")
        # The write takes 92.1 ms of air.
        for delay, stay, error, data in [(0, 91, 0x80, "00"), (1, 200, 0x80, "00"),
                                         (0, 93, 0, "61")]:
            sim.ctl(f"before 1 ISO:21 pass {delay} {stay} {NXP}")
            sim.write(iso(b"21", NXP, b"0", b"\0abcd"))
            self.assertEqual(sim.read(8)[6], error, stay)
            sim.wait_for("get passes", "0")
            self.assertEqual(sim.ctl(f"peek {NXP} 0 1"), data)

    def test_requests_wait_for_the_air_and_outlast_a_power_failure(self):
        sim = self.start("--set", "pace=on", "--tag", f"slix:{NXP}")
        self.check(INVENTORY + b"#001INP\r", self.found(NXP) + b">001000\0\r")
        sim.ctl("before 1 ISO:01 after 5 ms power cycle 1")
        sim.write(INVENTORY)
        sim.wait_for("get boots", "2")
        self.check(b"#001INP\r", b">001000\0\r")

    def test_fast_modes_that_fail(self):
        sim = self.start("--tag", f"slix:{NXP}")
        modes = [b"\xe0", b"\xa0", b"\xe2", b"\xa2"]
        for reading, inventories, reads in [
                ("work", "1111", "1111"), ("fail", "1000", "1000"),
                ("inventory-only", "1111", "1000"), ("coding-fails", "1010", "1010"),
                ("rate-fails", "1100", "1100")]:
            sim.ctl(f"set fast-modes={reading}")
            for cfg, inventory, read in zip(modes, inventories, reads):
                sim.write(INVENTORY.replace(b"\xe0", cfg) + iso(b"20", NXP, b"0", b"\0", cfg))
                self.assertEqual((not sim.read(21)[19], not sim.read(13)[11]),
                                 (inventory == "1", read == "1"), (reading, cfg))
