# SPDX-License-Identifier: GPL-2.0-or-later
"""The example programs."""

import signal

from rig import GuestTest, wait_until


class Examples(GuestTest):
    def test_plain_ioctl_and_presence(self):
        sim = self.sim("easyident-hf", pace="off")
        self.attach(sim)
        presence = self.guest.spawn(["/examples/presence"], user="outsider")
        self.assertEqual(presence.readline(), "listening")
        plain = self.guest.spawn(["/examples/plain-ioctl"])
        uid = sim.place("slix fill=0d3e")
        self.assertEqual(plain.wait().stdout, f"uid {uid}\ndata 0D3E0D3E\n")
        self.assertEqual(presence.readline(), "rfid0: a tag has arrived")
        sim.remove()
        self.assertEqual(presence.readline(), "rfid0: a tag has left")

    def test_door(self):
        sim = self.sim("megaset", pace="off")
        self.attach(sim).share()
        key = sim.ctl("create slix")
        door = self.guest.spawn(["/examples/door", "rfid0", key.lower()], user="member")
        self.assertEqual(door.readline(), "ready")
        stranger = sim.place("slix")
        self.assertEqual(door.readline(), f"{stranger} refused")
        self.assertEqual(sim.get("relay"), "off")
        sim.ctl("swap", key)
        self.assertEqual(door.readline(), f"{key} admitted")
        wait_until(lambda: sim.get("relay") == "on", "the door to open")
        door.stop(signal.SIGKILL)
        wait_until(lambda: sim.get("relay") == "off", "the door to close")

    def test_door_through_a_brown_out(self):
        sim = self.sim("megaset", pace="off", brown_out="always", brown_out_ms=1500)
        reader = self.attach(sim)
        keys = [sim.ctl("create slix") for _ in range(2)]
        door = self.guest.spawn(["/examples/door", "rfid0", *keys])
        self.assertEqual(door.readline(), "ready")
        sim.place(keys[0])
        self.assertEqual(door.readline(), f"{keys[0]} admitted")
        wait_until(lambda: "power=off" in sim.ctl("outputs"), "the brown-out")
        sim.ctl("set brown-out=off")
        reader.wait_tag(keys[0])
        sim.ctl("swap", keys[1])
        self.assertEqual(door.readline(), f"{keys[1]} admitted")
        wait_until(lambda: sim.get("relay") == "on", "the door to open")

    def test_pallet(self):
        sim = self.sim("rf300", pace="off", startup="off")
        reader = self.attach(sim)
        station = self.guest.spawn(["/examples/pallet", "rfid0", "7"])
        self.assertEqual(station.readline(), "ready")
        uid = sim.place("rf300-8k fill=12345678")
        self.assertEqual(station.readline(), f"{uid}: order 12345678: signed")
        self.assertEqual(sim.peek(uid, 4, 1), b"\x07")
        reader.detach()
        self.assertIn("the reader is gone", station.wait(1).stderr)
