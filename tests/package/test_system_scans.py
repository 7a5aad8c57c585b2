# SPDX-License-Identifier: GPL-2.0-or-later
"""rfid-run.service, rfid-type.service and python3-rfid, in a system from scripts/system-image."""

import unittest

from rig import Guest, Sim, wait_until
from test_system import UID, System


class Units(unittest.TestCase):
    def test_deb(self):
        guest = Guest(System(kind="deb"))
        self.addCleanup(guest.kill)
        guest.run("systemctl is-system-running --wait", status=None, timeout=180)
        sim = Sim(guest, "megaset", "uart", pace="off")
        guest.put("/etc/rfid/readers.conf", f"[desk]\nport = {sim.tty}\nprotocol = megaset\n")
        guest.put("/etc/rfid/on-scan", '#!/bin/sh\necho "$(id -u) $RFID_NAME $RFID_UID" >>log\n')
        guest.put("/etc/rfid/run.conf", 'OPTIONS="-d desk --max-age 60"\n')
        guest.put("/etc/rfid/type.conf", 'OPTIONS="--layout fr"\n')
        guest.run("chmod 755 /etc/rfid/on-scan; systemctl start rfid rfid-run rfid-type",
                  timeout=120)
        for unit in "rfid-run", "rfid-type":
            log = guest.spawn(f"exec journalctl --follow --no-tail --unit {unit}")
            log.expect("waiting for scans", timeout=120)
            log.stop()
            pid = guest.run(f"systemctl show --value --property MainPID {unit}").stdout.strip()
            self.assertRegex(guest.read(f"/proc/{pid}/status"), r"(?s)\nUid:\t[1-9].*CapEff:\t0+\n")
        wait_until(lambda: guest.exists("/dev/rfid/desk"), "the reader")
        guest.run("udevadm settle")
        name = guest.run("grep -lx 'rfidctl type' /sys/class/input/event*/device/name").stdout
        node = "/dev/input/" + name.split("/")[4]
        self.assertIn("ID_INPUT_KEYBOARD=1", guest.run(["udevadm", "info", node]).stdout)
        keys = guest.spawn(f"exec <{node}; echo open; exec cat")
        keys.readline()

        sim.place("slix", UID)
        # EV_KEY, KEY_ENTER, down
        keys.expect(r"\x01\x00\x1c\x00\x01")
        found = wait_until(lambda: guest.run("cat /var/lib/rfid-run/log", status=None).stdout,
                           "the command")
        self.assertRegex(found, f"^[1-9][0-9]* desk {UID}\n$")
        self.assertEqual(guest.run(["runuser", "-u", "member", "--", "python3", "-c",
                                    "import rfid; print(rfid.Reader('desk').tag().uid)"],
                                   timeout=120).stdout, f"{UID}\n")
        guest.check_log()
