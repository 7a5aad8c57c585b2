# SPDX-License-Identifier: GPL-2.0-or-later
"""The listen-only readers, against frames from real ones."""

import re
import time
import unittest

from harness import Sim, fixture_chunks

h = bytes.fromhex
ID = "010784F221"
FRAME = b"\x02010784F22151\x03"


class ListenOnly(unittest.TestCase):
    def test_recorded_frames_come_once_a_visit(self):
        sim = Sim(self, "rdm630")
        frames = fixture_chunks("rdm630-sigrok")
        self.assertEqual(len(frames), 13)
        for frame in frames + frames[-1:]:
            sim.ctl(f"swap em4100 {frame[1:11].decode()}")
            self.assertEqual(sim.drain(), frame)

    def test_forms(self):
        for protocol, setting, uid, frame in [
                ("id-12la", "pace=off", "0C000621A5", b"\x020C000621A58E\r\n\x03"),
                ("rdm630", "frame=13", "0102030409", b"\x020102030409\x0d\x03"),
                ("gwiot-7941e", "pace=off", "2E00B6D7B5", h("020A022E00B6D7B5F203")),
                ("gwiot-7941e", "type=1 id-bytes=4", "2E02030405", h("020901020304050803"))]:
            sim = Sim(self, protocol)
            sim.ctl(f"set {setting}")
            sim.ctl(f"place em4100 {uid}")
            self.assertEqual(sim.drain(), frame)

    def test_repeats_until_the_tag_leaves(self):
        sim = Sim(self, "rdm6300")
        began = time.monotonic()
        sim.ctl(f"place em4100 {ID}")
        self.assertEqual(sim.read(3 * 14), 3 * FRAME)
        self.assertGreater(time.monotonic() - began, 2 * 0.065)
        sim.ctl("remove")
        sim.drain()
        sim.ctl("after 100 ms inject 00")
        self.assertEqual(sim.read(1), b"\0")

    def test_only_a_lone_em4100_is_read(self):
        sim = Sim(self, "rdm630", "--tag", "hitag2")
        sim.ctl("power off")
        sim.ctl(f"place em4100 {ID}")
        other = sim.ctl("place em4100")
        sim.ctl("power on")
        self.assertEqual(sim.drain(), b"")
        sim.ctl(f"remove {other}")
        self.assertEqual(sim.drain(), FRAME)

    def test_a_tag_must_stay_for_the_air_time(self):
        sim = Sim(self, "rdm630", "--set", "pace=on")
        for stay, frames in [(43, b""), (45, FRAME)]:
            sim.ctl(f"pass 1 {stay} em4100 {ID}")
            sim.wait_for("get passes", "0")
            self.assertEqual(sim.drain(), frames)

    def test_without_power_nothing_is_read(self):
        sim = Sim(self, "rdm630")
        for command in "power off", f"place em4100 {ID}", "set rf=on", "set repeat-period=0":
            sim.ctl(command)
        self.assertEqual(sim.drain(), b"")
        sim.ctl("power on")
        self.assertEqual(sim.drain(), FRAME)

    def test_ghosts(self):
        sim = Sim(self, "rdm6300")
        published = fixture_chunks("rdm6300-ghosts")
        for frame in published:
            self.assertEqual(sim.ctl("ghost"), frame[1:11].decode())
            self.assertEqual(sim.drain(), frame)
        sim.ctl(f"ghost {ID}")
        self.assertEqual(sim.drain(), FRAME)
        self.assertRegex(sim.answer("ghost 01"), "^error .*10 hex digits")
        sim.ctl("set ghost-period=2")
        self.assertEqual(re.findall(b"\x02.*?\x03", sim.read(7 * 14)), published)

    def test_input_is_counted_and_ignored(self):
        sim = Sim(self, "id-12la")
        sim.write(b"#999GER\r\x02")
        sim.wait_for("get bytes-in", "9")
        self.assertEqual(sim.drain(), b"")
