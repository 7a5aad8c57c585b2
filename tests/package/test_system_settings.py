# SPDX-License-Identifier: GPL-2.0-or-later
"""rfid.service and the udev rules, in a Debian system from scripts/system-image."""

import unittest
from dataclasses import dataclass

from rig import Guest, Reader, Sim, wait_until
from rig.board import Board
from test_system import System


@dataclass(frozen=True)
class SystemOnBoard(Board, System):
    cmdline: str = System.cmdline


class Firmware(unittest.TestCase):
    def test_deb(self):
        guest = Guest(SystemOnBoard(kind="deb", compatible="megaset,iso-reader", speed=19200))
        self.addCleanup(guest.kill)
        guest.run("systemctl is-system-running --wait", status=None, timeout=180)
        self.assertEqual(guest.readers(), ["rfid0"])
        guest.put("/etc/rfid/readers.conf", "[cabinet]\nport = serial0-0\nauto-read-length = 4\n")
        watch = guest.spawn("rfidctl --json watch")
        self.assertEqual(watch.json()["event"], "offline")

        # The reader gets power with a tag on it, and udev alone applies the file.
        Sim(guest, "megaset", "serdev", baud=19200, pace="off", tag="slix fill=a5")
        self.assertEqual(watch.json()["event"], "online")
        arrived = watch.json(timeout=60)
        self.assertEqual((arrived["name"], arrived["data"]), ("cabinet", "A5A5A5A5"))
        guest.put("/sys/bus/serial/drivers/rfid/unbind", "serial0-0")
        wait_until(lambda: not guest.exists("/dev/rfid/cabinet"), "udev to remove the link")
        guest.check_log()


class Unit(unittest.TestCase):
    def test_deb(self):
        guest = Guest(System(kind="deb"))
        self.addCleanup(guest.kill)
        guest.run("systemctl is-system-running --wait", status=None, timeout=180)
        sims = {name: Sim(guest, "megaset", "usb", pace="off") for name in ("front", "back")}
        uids = {name: sim.place("slix") for name, sim in sims.items()}
        guest.run("udevadm settle")
        links = guest.listdir("/dev/serial/by-path")
        guest.put("/etc/rfid/readers.conf", "".join(
            f"[{name}]\nport = /dev/serial/by-path/{link}\nhold-off = 900\n"
            for name, link in zip(sims, links, strict=True)))

        def check_names():
            for name, uid in uids.items():
                reader = Reader(guest, name)
                wait_until(lambda: guest.exists(f"/dev/rfid/{name}"), f"the link of {name}")
                self.assertEqual(reader.json("tag --wait=20")["uid"], uid)
                self.assertEqual(reader.json("get hold-off"), {"hold-off": 900})

        guest.run("systemctl enable --now rfid")
        check_names()
        self.assertEqual(guest.read("/sys/module/rfid/parameters/configure_serdev"), "Y")
        for sim in sims.values():
            sim.unplug()
        wait_until(lambda: not guest.readers(), "the readers to go")
        for sim in reversed(sims.values()):
            sim.plug()
        check_names()

        guest.run("udevadm settle; systemctl kill --signal=KILL rfid; systemctl stop rfid")
        wait_until(lambda: not set(sims) & set(guest.listdir("/dev/rfid")),
                   "udev to remove the links")
        guest.check_log()
