# SPDX-License-Identifier: GPL-2.0-or-later
"""The installed driver in a Debian system with systemd and udev, from scripts/system-image."""

import unittest
from dataclasses import dataclass

from rig import BUILD, Guest, Machine, Reader, Sim, wait_until

UID = "E004011012345678"
ADAPTER = "usb-QEMU_QEMU_USB_SERIAL_RIG1-if00-port0"
STABLE_NAME = f"/dev/rfid/by-id/{ADAPTER}"


@dataclass(frozen=True)
class System(Machine):
    cmdline: str = "root=/dev/vda rw rootfstype=ext4 systemd.mask=serial-getty@ttyS0.service"
    load_module: bool = False
    kind: str = ""

    def qemu_arguments(self, directory):
        image = BUILD / f"system-{self.kind}"
        return ["-kernel", image / "vmlinuz", "-initrd", image / "initrd.img",
                "-drive", f"file={image}/disk,format=raw,if=virtio,snapshot=on"]


class Installed(unittest.TestCase):
    def boot(self, kind):
        self.guest = Guest(System(kind=kind))
        self.addCleanup(self.guest.kill)
        self.guest.run("systemctl is-system-running --wait", status=None, timeout=180)

    def as_user(self, user, command):
        return self.guest.spawn(["runuser", "-u", user, "--", "sh", "-c", f"exec {command}"])

    def wait_for(self, path):
        try:
            wait_until(lambda: self.guest.run(["test", "-e", path], status=None).status == 0, path)
        except AssertionError as error:
            self.fail(f"{error}\n" + self.guest.run("journalctl -n 30; ls -R /dev/rfid*",
                                                    status=None).stdout)

    def check_member(self, sim, name):
        """A member of the group watches and reads a tag under this name."""
        self.wait_for(name)
        # The node is there before the reader has been set up.
        node = self.guest.run(f"basename $(readlink {name})").stdout.strip()
        Reader(self.guest, node).wait_state("online")
        watch = self.as_user("member", f"rfidctl -d {name} --json watch --count 3")
        self.assertEqual(watch.json()["event"], "online")
        sim.place("slix", UID, "fill=C0DE")
        event = watch.json()
        self.assertEqual((event["event"], event["uid"]), ("arrived", UID))
        self.assertEqual(self.as_user("member", f"rfidctl -d {name} --json read 0 4").json(),
                         {"uid": UID, "offset": 0, "data": "C0DEC0DE"})
        sim.ctl("forget all")
        self.assertEqual(watch.json()["event"], "left")
        watch.wait()

    def check_outsider(self, sim):
        uid = sim.place("slix")
        self.as_user("member", "rfidctl tag --wait=20").wait()
        self.assertIn("EACCES", self.as_user("outsider", "rfidctl --json read 0 4").wait(1).stderr)
        seen = self.as_user("outsider", "rfidctl --json watch --count 2").wait(None)
        self.assertNotIn(uid, seen.stdout + seen.stderr)
        sim.remove()
        wait_until(lambda: self.guest.run("rfidctl tag", status=None).status == 3, "no tag")

    def check_example(self, sim):
        """The example was built with pkg-config, and finds the installed library."""
        self.assertIn("librfid.so.1 => /", self.guest.run("ldd /examples/door").stdout)
        door = self.as_user("member", f"/examples/door {STABLE_NAME} {UID}")
        self.assertEqual(door.readline(), "ready")
        sim.place("slix", UID)
        self.assertEqual(door.readline(), f"{UID} admitted")
        wait_until(lambda: sim.get("relay") == "on", "the door to open")
        wait_until(lambda: sim.get("relay") == "off", "the door to close")
        sim.ctl("forget all")
        door.stop()

    def check_usb(self, prefix):
        """The rule that 70-rfid.rules offers in a comment is the one that is tested."""
        rules = self.guest.read(f"{prefix}/lib/udev/rules.d/70-rfid.rules").splitlines()
        start = next(n for n, line in enumerate(rules) if line.startswith("#ACTION"))
        rule = "".join(line[1:] + "\n" for line in rules[start:start + 2])

        sim = Sim(self.guest, "megaset", "usb")
        self.guest.run("udevadm settle")
        self.assertFalse(self.guest.exists("/sys/module/rfid"), "an adapter was claimed unasked")
        self.guest.put("/etc/udev/rules.d/71-my-reader.rules", rule.replace("A1B2C3D4", "RIG1"))
        self.guest.run("udevadm control --reload")
        sim.unplug()
        sim.plug()
        self.check_member(sim, STABLE_NAME)
        self.assertIn("ID_MM_DEVICE_IGNORE=1", self.guest.run(["udevadm", "info", sim.tty]).stdout)
        self.check_outsider(sim)
        self.check_example(sim)

        # Another adapter takes the tty's number while ours is out.
        by_path, tty = self.guest.listdir("/dev/rfid/by-path"), sim.tty
        sim.unplug()
        wait_until(lambda: not self.guest.listdir("/dev/rfid/by-id"), "the name to go")
        wait_until(lambda: self.guest.run("systemctl is-active rfid-attach@ttyDoor",
                                          status=None).stdout.strip() in ("inactive", "failed"),
                   "the unit to stop")
        Sim(self.guest, "rf300", "usb")
        sim.plug()
        self.assertNotEqual(sim.tty, tty)
        self.check_member(sim, STABLE_NAME)
        self.assertEqual(self.guest.listdir("/dev/rfid/by-path"), by_path)
        self.assertEqual(len(by_path), 1)

    def check_bus_on_uart(self):
        sim = Sim(self.guest, "megaset", "uart", address="1,5")
        self.guest.run("mkdir -p /etc/rfid")
        self.guest.put("/etc/rfid/ttyS1.conf", 'OPTIONS="--protocol megaset --address 1,5"\n')
        self.guest.run("systemctl enable --now rfid-attach@ttyS1")
        self.wait_for("/dev/rfid/by-port/ttyS1-5")
        self.check_member(sim, "/dev/rfid/by-port/ttyS1-1")
        self.guest.run("systemctl stop rfid-attach@ttyS1")
        wait_until(lambda: not self.guest.exists("/dev/rfid/by-port/ttyS1-1"), "the name to go")

    def check(self, kind, prefix, module):
        self.boot(kind)
        self.assertRegex(self.guest.run("modinfo -n rfid").stdout, module)
        self.check_usb(prefix)
        self.check_bus_on_uart()
        self.guest.check_log()

    def test_deb(self):
        self.check("deb", "", "/updates/dkms/rfid.ko")

    def test_install(self):
        self.check("install", "/usr/local", "/updates/rfid.ko")
