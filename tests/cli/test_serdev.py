# SPDX-License-Identifier: GPL-2.0-or-later
"""Readers that the firmware describes: by device tree on ARM, by ACPI on x86."""

import re

from rig import HARDWARE, GuestTest, Reader, wait_until
from rig.board import SUPPLY, Board, uart_speed

DEVICE = "serial0-0"
DRIVER = "/sys/bus/serial/drivers/rfid"
DATA = bytes.fromhex("0D3E10020A00FF23")


def has_open(guest, process, path):
    """ls fails if a descriptor is closed while it looks, as those of the loader are."""
    return path in guest.run(f"ls -l /proc/{process.pid}/fd", status=None).stdout


def next_tag_event(watch):
    while (event := watch.json())["event"] not in ("arrived", "left"):
        pass
    return event["event"], event["uid"]


class SerdevTest(GuestTest):
    def start(self, **options):
        return self.sim(self.protocol, "serdev", baud=self.speed, **options)

    def online(self, count=1):
        wait_until(lambda: len(self.guest.readers()) == count, f"{count} reader(s)")
        readers = [Reader(self.guest, name) for name in self.guest.readers()]
        for reader in readers:
            reader.wait_state("online")
        return readers

    def modprobe(self):
        self.guest.run("modprobe rfid")
        return self.online()[0]

    def assert_reads(self, sim, reader):
        uid = sim.ctl("swap", self.chip)
        sim.poke(uid, 16, DATA)
        self.assertEqual(reader.read(16, len(DATA), "--wait=20", "--uid", uid), DATA)
        return uid


class EveryFamily:
    def test_modprobe_is_all_it_takes(self):
        sim = self.start()
        reader = self.modprobe()
        self.assertEqual(reader.sysfs("protocol"), self.protocol)
        self.assertIn(f"RFID_PROTOCOL={self.protocol}", reader.sysfs("uevent").split())
        self.assertAlmostEqual(uart_speed(self.guest), self.speed, delta=self.speed / 100)

        watch = reader.spawn("--json watch")
        self.assertEqual(watch.json()["event"], "online")
        uid = self.assert_reads(sim, reader)
        reader.ctl("write 17", DATA)
        self.assertEqual(sim.peek(uid, 17, len(DATA)), DATA)
        sim.remove()
        self.assertEqual([next_tag_event(watch), next_tag_event(watch)],
                         [("arrived", uid), ("left", uid)])

    def test_autoload_by_alias(self):
        self.start()
        self.assertEqual(self.guest.readers(), [])
        self.guest.run(["modprobe", self.guest.read(f"/sys/bus/serial/devices/{DEVICE}/modalias")])
        self.assertEqual(self.online()[0].sysfs("protocol"), self.protocol)

    def bytes_sent(self):
        table = self.guest.run("cat /proc/tty/driver/*").stdout
        uart = "uart:PL011" if HARDWARE.device_tree else r"\n1: uart:16550"
        return int(re.search(uart + r".* tx:(\d+)", table)[1])

    def test_reader_powers_up_late(self):
        sim = self.start()
        sim.ctl("power off")
        self.guest.run("modprobe rfid")
        for _ in range(3):
            sent = self.bytes_sent()
            wait_until(lambda: self.bytes_sent() > sent, "another try by the driver")
        sim.ctl("power on")
        self.assert_reads(sim, self.online()[0])

    def test_unbind_and_rebind(self):
        sim = self.start()
        reader = self.modprobe()
        waiting = reader.spawn("--json tag --wait")
        wait_until(lambda: has_open(self.guest, waiting, reader.node), "rfidctl to open the node")
        self.guest.put(f"{DRIVER}/unbind", DEVICE)
        self.assertIn("ENODEV", waiting.wait(1).stderr)
        self.assertEqual(self.guest.readers(), [])

        self.guest.put(f"{DRIVER}/bind", DEVICE)
        self.assert_reads(sim, self.online()[0])

    def test_suspend_and_resume(self):
        sim = self.start()
        reader = self.modprobe()
        old = self.assert_reads(sim, reader)
        watch = reader.spawn("--json watch")
        self.assertEqual(next_tag_event(watch), ("arrived", old))

        sleep = self.guest.suspend()
        sim.ctl("after 600 ms power cycle")
        sleep.wait()
        wait_until(lambda: sim.ctl("after") == "0" and sim.get("power") == "on", "the power cycle")
        new = sim.ctl("swap", self.chip)
        events = [next_tag_event(watch)]
        while events[-1] != ("arrived", new):
            events.append(next_tag_event(watch))
        # With anticollision, the new tag does not end the old one's hold-off.
        if self.protocol == "feig" and events[-2:-1] != [("left", old)]:
            events.insert(-1, next_tag_event(watch))
        self.assertEqual(events[-2], ("left", old))
        self.assert_reads(sim, reader)


class Megaset(EveryFamily, SerdevTest):
    protocol, speed, chip = "megaset", 19200, "slix"
    machine = Board(compatible="megaset,iso-reader", speed=speed)


class Feig(EveryFamily, SerdevTest):
    protocol, speed, chip = "feig", 38400, "slix"
    machine = Board(compatible="feig,iso-host", speed=speed)


class Rf300(EveryFamily, SerdevTest):
    protocol, speed, chip = "rf300", 57600, "rf300-8k"
    machine = Board(compatible="siemens,rf300", speed=speed, supply=True)

    if HARDWARE.device_tree:
        def test_supply_is_on_while_bound(self):
            supply = next(path for name in self.guest.listdir("/sys/class/regulator")
                          if self.guest.read((path := f"/sys/class/regulator/{name}") + "/name")
                          == SUPPLY)
            self.start()
            self.assertEqual(self.guest.read(f"{supply}/state"), "disabled")
            self.modprobe()
            self.assertEqual(self.guest.read(f"{supply}/state"), "enabled")
            self.guest.suspend().wait()
            self.assertEqual(self.guest.read(f"{supply}/state"), "enabled")
            self.guest.put(f"{DRIVER}/unbind", DEVICE)
            self.assertEqual(self.guest.read(f"{supply}/state"), "disabled")


class EasyidentHf(EveryFamily, SerdevTest):
    """Without current-speed. A socket has no speed, so the first one tried has to be right."""

    protocol, speed, chip = "easyident-hf", 9600, "tagit-plus"
    machine = Board(compatible="easyident,hf")


class EasyidentLf(EveryFamily, SerdevTest):
    protocol, speed, chip = "easyident-lf", 19200, "em4150"
    machine = Board(compatible="easyident,lf", speed=speed)


class Bus(SerdevTest):
    protocol, speed = "megaset", 19200
    machine = Board(compatible="megaset,iso-reader", speed=speed, addresses=(1, 2, 5))

    def test_a_node_for_each_listed_address(self):
        sim = self.start(address="1,2,5,7")
        self.guest.run("modprobe rfid")
        readers = {int(reader.sysfs("address")): reader for reader in self.online(3)}
        self.assertEqual(sorted(readers), [1, 2, 5])
        uids = {address: sim.ctl(f"@{address} place slix") for address in readers}
        for address, reader in readers.items():
            self.assertEqual(reader.json("tag --wait=20")["uid"], uids[address])
            self.assertIn(f"RFID_ADDRESS={address}", reader.sysfs("uevent").split())


class ImpossibleDescription(SerdevTest):
    machine = Board(compatible="siemens,rf300", speed=1234)

    def test_is_refused_with_a_message(self):
        self.guest.run("modprobe rfid")
        wait_until(lambda: DEVICE in self.guest.dmesg(), "a message")
        wait_until(lambda: not self.guest.exists(f"{DRIVER}/{DEVICE}"), "the probe to fail")
        self.assertEqual(self.guest.readers(), [])
