# SPDX-License-Identifier: GPL-2.0-or-later
"""A system that was set up with the packages of version 1.0.0, and then upgraded."""

import unittest
from pathlib import Path

from rig import TOP, Guest, Reader, Sim, wait_until
from test_system import System

SETTINGS = TOP / "tests/package/settings-1.0.0"


class Upgraded(unittest.TestCase):
    def test_upgrade(self):
        guest = Guest(System(kind="upgrade"))
        self.addCleanup(guest.kill)
        sim = Sim(guest, "megaset", "uart", address="1,5")
        guest.run("systemctl is-system-running --wait", status=None, timeout=180)

        version = guest.run("rfidctl --version").stdout.split()[-1]
        self.assertNotEqual(version, "1.0.0")
        self.assertEqual(guest.listdir("/var/lib/dkms/rfid").count("1.0.0"), 0)
        for package in "rfid-dkms", "rfid-tools", "librfid1", "librfid-dev":
            self.assertEqual(guest.run(["dpkg-query", "-W", package]).stdout.split()[1], version)
        for path in filter(Path.is_file, SETTINGS.rglob("*")):
            self.assertEqual(guest.get(f"/etc/{path.relative_to(SETTINGS)}"), path.read_bytes())

        # The unit that was enabled then brings up the bus, for the user who was a member then.
        name = "/dev/rfid/by-port/ttyS1-5"
        wait_until(lambda: guest.exists(name), name, 120)
        Reader(guest, guest.run(f"basename $(readlink {name})").stdout.strip()).wait_state("online")
        uid = sim.ctl("@5 place slix")
        tag = guest.run(f"runuser -u early -- rfidctl -d {name} --json tag --wait=20").json()
        self.assertEqual(tag["uid"], uid)
        self.assertTrue(guest.exists("/sys/module/rfid/parameters/configure_timeout"))
        guest.check_log()
