# SPDX-License-Identifier: GPL-2.0-or-later
"""A reader's LEDs, pins and EEPROM in the LED, GPIO and nvmem classes."""

import re
import unittest

from rig import NATIVE, TOP, GuestTest, each, wait_until
from rig.config import KERNEL_DIR

YELLOW, RED, GREEN = "yellow:status", "red:fault", "green:activity"
NVMEM = "/sys/bus/nvmem/devices/rfid0/nvmem"
EEPROM_SIZE, EEPROM_USER = 2048, 64
CONFIG = [line for file in KERNEL_DIR.glob("build/.config") for line in file.read_text().split()]

# What users rely on, and is only ever added to: LEDs, lines by offset, and nvmem devices.
LINES = ["relay", "input1", "input2", "input3"]
PINS = {
    "megaset": (["rfid0:green:activity", "rfid0:red:fault", "rfid0:yellow:status"], LINES,
                ["rfid0"]),
    "feig/mr101": (["rfid0:green:status", "rfid0:red:status"], [], []),
    "feig/cpr": (["rfid0:green:status", "rfid0:red:status"], LINES, []),
    "feig/cpr40": (["rfid0:green:status", "rfid0:red:status"], ["relay"], []),
    "rf300": ([], [], []),
}

needs_gpiod = unittest.skipUnless(
    NATIVE and "CONFIG_GPIO_CDEV_V1=y" in CONFIG,
    "the host's gpiod tools do not run in this guest, or need the first GPIO uAPI")


class Classes(GuestTest):
    def start(self, kind="megaset", line="pty", **settings):
        protocol, _, model = kind.partition("/")
        settings = {"pace": "off", **({"model": model} if model else {}), **settings}
        self.line = self.sim(protocol, line, **settings)
        self.reader = self.attach(self.line)

    def ours(self, directory):
        return [name for name in self.guest.listdir(directory) if name.startswith("rfid")]

    def chips(self):
        """Those of readers, and any that a reader has left behind."""
        links = self.guest.run("for chip in /sys/bus/gpio/devices/*; do readlink $chip; done",
                               status=None).stdout
        return re.findall(r"/(?:rfid\d+|devices)/(gpiochip\d+)$", links, re.M)

    def count(self, command):
        return int(self.line.pairs("count")[command])

    def wait_sim(self, name, value):
        wait_until(lambda: self.line.get(name) == value, f"{name} to be {value}")

    def led(self, name, reader="rfid0", **files):
        """Writes the files in this order."""
        for file, value in files.items():
            self.guest.put(f"/sys/class/leds/{reader}:{name}/{file}", str(value))

    def brightness(self, name):
        return int(self.guest.read(f"/sys/class/leds/rfid0:{name}/brightness"))

    def flicker(self, name, reader="rfid0"):
        self.guest.load("ledtrig-timer")
        self.led(name, reader, trigger="timer", delay_on=1, delay_off=1)

    def hold_relay(self):
        holder = self.guest.spawn("exec gpio-line rfid0 relay hold")
        self.assertEqual(holder.readline(), "ready")
        self.assertEqual(self.line.get("relay"), "on")
        return holder

    def watch(self, name, *more):
        watcher = self.guest.spawn(["gpio-line", "rfid0", name, *(more or ["both"])])
        self.assertEqual(watcher.readline(), "ready")
        return watcher

    def level(self, name):
        return int(self.guest.run(["gpio-line", "rfid0", name, "get"]).stdout)


class Names(Classes):
    @each(kind=PINS)
    def test_pins(self, kind):
        self.start(kind)
        lines = self.guest.run("gpio-line rfid0", status=None).stdout.split()
        self.assertEqual((self.ours("/sys/class/leds"), lines, self.ours("/sys/bus/nvmem/devices")),
                         PINS[kind])

    def test_each_reader_of_a_full_bus_has_its_own(self):
        self.line = self.sim("megaset", address="1-32", pace="off")
        readers = self.attach_bus(self.line)
        self.assertEqual((len(self.ours("/sys/class/leds")), len(self.chips()),
                          len(self.ours("/sys/bus/nvmem/devices"))), (96, 32, 32))
        self.led(RED, readers[20].name, brightness=1)
        wait_until(lambda: readers[20].json("get led2") == {"led2": "on"}, "the LED")
        self.assertEqual(readers[19].json("get led2"), {"led2": "off"})
        self.assertNotIn("collision", self.guest.dmesg())


class Leds(Classes):
    @each(kind=["megaset", "feig/mr101"])
    def test_same_state_both_ways(self, kind):
        self.start(kind)
        red = RED if kind == "megaset" else "red:status"
        for brightness, state in (1, "on"), (0, "off"):
            self.led(red, brightness=brightness)
            self.assertEqual(self.brightness(red), brightness)
            self.wait_sim("led2", state)
        for state, brightness in ("on", 1), ("off", 0), ("blink", 1):
            self.reader.ctl(f"set led2={state}")
            self.assertEqual(self.brightness(red), brightness)
        self.reader.ctl("pulse led2 0.05")
        wait_until(lambda: self.brightness(red) == 0, "the pulse to end")

    def test_attach_and_detach_leave_them_alone(self):
        self.start()
        self.assertEqual([self.brightness(name) for name in (YELLOW, RED, GREEN)], [1, 0, 0])
        self.reader.detach()
        self.assertEqual(self.line.get("led1"), "on")
        self.assertEqual(self.count("LED"), 0)

    def test_set_while_offline(self):
        self.start()
        self.line.ctl("power off")
        self.reader.wait_state("offline")
        self.led(GREEN, brightness=1)
        self.line.ctl("power on")
        self.wait_sim("led3", "on")


class Triggers(Classes):
    def changes(self, name):
        return re.findall(rf":{name}=(\w+)", self.line.ctl("outputs"))

    def test_the_reader_blinks_by_itself_where_it_can(self):
        self.start()
        self.guest.load("ledtrig-timer")
        self.led(RED, trigger="timer")
        self.wait_sim("led2", "blink")
        self.assertEqual(self.reader.json("get led2"), {"led2": "blink"})

        self.led(RED, delay_on=30, delay_off=30)
        self.led(GREEN, trigger="timer")
        wait_until(lambda: self.changes("led2").count("on") > 2 and "on" in self.changes("led3"),
                   "the kernel to blink them")
        self.assertEqual(self.changes("led2").count("blink"), 1)
        self.led(RED, trigger="none")
        self.wait_sim("led2", "off")

    def test_triggers_leave_a_bus_to_polls_and_calls(self):
        self.line = self.sim("megaset", address="1-3")
        readers = self.attach_bus(self.line)
        for reader in readers:
            for name in YELLOW, RED, GREEN:
                self.flicker(name, reader.name)

        self.line.ctl("clear")
        uid = self.line.place("slix")
        readers[0].ctl("write --wait=10 4 CAFE")
        self.assertEqual(self.line.peek(uid, 4, 2), b"\xca\xfe")
        wait_until(lambda: len(set(re.findall(r":(\d+:led\d)=", self.line.ctl("outputs")))) == 9,
                   "each LED to have had its turn")
        # A poll takes about as long on the line as two of their commands.
        self.assertLess(self.count("LED"), 3 * self.count("ISO:01"))


class Gpio(Classes):
    @each(kind=["megaset", "feig/cpr40"])
    def test_relay(self, kind):
        self.start(kind)
        holder = self.hold_relay()
        if kind == "megaset":
            self.assertEqual(self.reader.json("get relay"), {"relay": "on"})
        holder.stop(9)
        self.assertEqual(self.line.get("relay"), "off")

        for state, level in ("on", 1), ("off", 0):
            self.reader.ctl(f"set relay={state}")
            self.assertEqual((self.level("relay"), self.line.get("relay")), (level, state))

    def test_release_is_owed_to_a_reader_that_does_not_hear(self):
        self.start()
        holder = self.hold_relay()
        self.line.ctl("mute on")
        self.reader.wait_state("offline")
        holder.stop(9)
        self.assertEqual(self.line.get("relay"), "on")
        self.line.ctl("mute off")
        self.wait_sim("relay", "off")

    def test_a_held_relay_is_not_stored(self):
        self.start()
        self.hold_relay()
        self.reader.ctl("save")
        self.line.ctl("power off")
        self.line.ctl("power on")
        self.assertEqual(self.line.get("relay"), "off")

    def test_a_line_keeps_its_direction(self):
        self.start()
        self.assertIn("Invalid", self.guest.run("gpio-line rfid0 input1 hold", status=1).stderr)
        self.assertIn("No such", self.guest.run("gpio-line rfid0 relay both", status=1).stderr)

    @unittest.skipUnless("CONFIG_GPIO_SYSFS=y" in CONFIG, "this kernel has no /sys/class/gpio")
    def test_sysfs_cannot_open_the_door(self):
        self.start()
        base = self.guest.run("cat /sys/class/rfid/rfid0/gpiochip*/base").stdout.strip()
        self.guest.put("/sys/class/gpio/export", base)
        with self.assertRaises(PermissionError):
            self.guest.put(f"/sys/class/gpio/gpio{base}/direction", "high")
        self.guest.run(f"echo 1 >/sys/class/gpio/gpio{base}/value", status=None)
        self.assertNotIn("relay=on", self.line.ctl("outputs"))

    def test_edges_and_watch_inputs_are_independent(self):
        self.start()
        events = self.reader.spawn("--json watch")
        self.assertEqual(events.json()["event"], "online")
        edges, falling = self.watch("input1"), self.watch("input2", "falling")
        debounced = self.watch("input3", "debounced")
        self.assertEqual(self.reader.json("get watch-inputs"), {"watch-inputs": "off"})
        self.line.ctl("set input1=on input2=on input3=on")
        self.assertEqual((edges.readline(), debounced.readline()), ("rising", "rising"))

        self.reader.ctl("set watch-inputs=on")
        self.line.ctl("set input2=off")
        event = events.json()
        self.assertEqual((event["control"], event["value"]), ("input2", "off"))
        self.assertEqual(falling.readline(), "falling")

        self.reader.ctl("set watch-inputs=off")
        self.line.ctl("set input1=off")
        self.assertEqual(edges.readline(), "falling")
        self.reader.ctl("set watch-inputs=on")
        for watcher in edges, falling, debounced:
            watcher.stop()
        self.line.ctl("set input3=off")
        self.assertEqual(events.json()["control"], "input3")
        self.assertEqual(falling.stdout.split(), ["ready", "falling"])

    def test_the_watch_ends_with_the_request(self):
        def polls_without_inputs():
            if self.count("INP"):
                self.line.ctl("clear")
            return self.count("ISO:01") >= 3 and not self.count("INP")

        self.start()
        self.watch("input1").stop()
        wait_until(polls_without_inputs, "the inputs to be left alone")

    def test_a_press_between_two_polls_has_both_edges(self):
        self.start("feig/cpr")
        edges = self.watch("input2")
        self.line.ctl("set input2=on input2=off")
        self.assertEqual([edges.readline(), edges.readline()], ["rising", "falling"])

    @needs_gpiod
    def test_debians_tools(self):
        self.guest.mount_host_usr()
        self.start(input2="on")
        chip, offset = self.guest.run("/usr/bin/gpiofind relay").stdout.split()
        self.assertEqual([chip], self.chips())
        self.assertEqual(self.guest.run("/usr/bin/gpioget rfid0 0 1 2 3").stdout, "0 0 1 0\n")

        gpioset = self.guest.spawn(["/usr/bin/gpioset", "--mode=signal", chip, f"{offset}=1"])
        self.wait_sim("relay", "on")
        gpioset.stop()
        self.assertEqual(self.line.get("relay"), "off")

        gpiomon = self.guest.spawn("exec /usr/bin/gpiomon -b -n 2 -F %o=%e rfid0 1 2")
        wait_until(lambda: self.guest.read("/proc/interrupts").count("gpiomon") == 2, "gpiomon")
        for change, line in ("input1=on", "1=1"), ("input2=off", "2=0"):
            self.line.ctl("set", change)
            self.assertEqual(gpiomon.readline(), line)
        gpiomon.wait()

    @unittest.skipUnless(NATIVE, "the host's udevadm does not run in this guest")
    def test_udev_gives_the_chip_to_group_rfid_whatever_follows(self):
        self.guest.mount_host_usr()
        self.start()
        chip, = self.chips()
        self.addCleanup(self.guest.run, "rm -rf /etc/udev /run/udev /dev/rfid /dev/char")
        self.guest.run("mkdir -p /etc/udev/rules.d")
        self.guest.put("/etc/udev/rules.d/70-rfid.rules", (TOP / "dist/70-rfid.rules").read_text())
        self.guest.put("/etc/udev/rules.d/99-com.rules",
                       'SUBSYSTEM=="gpio", GROUP="997", MODE="0666"\n')
        self.guest.run(["/usr/bin/udevadm", "test", f"/sys/bus/gpio/devices/{chip}"])
        self.assertEqual(self.guest.run("stat -L -c '%U %G %a' /dev/rfid/gpio/rfid0").stdout,
                         "root rfid 660\n")
        self.assertEqual(self.guest.run("gpio-line rfid0 input1 get", user="member").stdout, "0\n")


class Nvmem(Classes):
    def write(self, offset, data, **options):
        return self.guest.run(f"dd of={NVMEM} bs={len(data)} seek={offset} oflag=seek_bytes "
                              "conv=notrunc", stdin=data, **options)

    def test_same_bytes_both_ways(self):
        self.start()
        self.reader.ctl("eeprom write", EEPROM_SIZE - 2, "CAFE")
        self.write(EEPROM_USER + 5, b"front door")
        self.assertEqual(self.reader.json("eeprom read", EEPROM_USER + 5, 10)["data"],
                         b"front door".hex().upper())
        whole = self.guest.get(NVMEM)
        self.assertEqual(whole, bytes.fromhex(self.line.ctl("eeprom 0", EEPROM_SIZE)))
        self.assertEqual(whole[-2:], b"\xca\xfe")

    def test_refusals(self):
        self.start()
        self.reader.share()
        self.assertIn("denied", self.guest.run(["cat", NVMEM], user="member", status=1).stderr)
        self.assertIn("Read-only", self.write(EEPROM_USER - 1, b"xy", status=1).stderr)
        self.assertEqual(self.count("WRE"), 0)


class InUse(Classes):
    @each(end=["unplug", "detach"])
    def test_the_reader_goes(self, end):
        self.start(line="usb" if end == "unplug" else "pty", pace="on")
        holder = self.hold_relay()
        # These block in read(), for which gpiolib waits before it removes the chip.
        watchers = [self.watch("input1"), self.watch("input2", "debounced")]
        self.flicker(GREEN)
        writer = self.guest.spawn(f"while echo 1 >/sys/class/leds/rfid0:{RED}/brightness; "
                                  "do usleep 1000; done")
        cat = self.guest.spawn(["cat", NVMEM])
        wait_until(lambda: self.count("EEP"), "the read to begin")

        if end == "unplug":
            self.line.unplug()
            self.reader.wait_gone()
            self.line.plug()
        else:
            self.reader.detach()
            self.assertEqual(self.line.get("relay"), "off")
        self.assertIn("No such device", cat.wait(1).stderr)
        writer.wait()
        self.assertEqual(self.ours("/sys/class/leds") + self.ours("/sys/bus/nvmem/devices"), [])

        # The next reader in its place pays the "off", and is not disturbed by the old requests.
        self.reader = self.attach(self.line)
        self.assertEqual(self.line.get("relay"), "off")
        for watcher in watchers:
            self.assertEqual(watcher.stop().stdout, "ready\n")
        wait_until(lambda: len(self.chips()) == 1, "the old chip to go")
        self.hold_relay()
        holder.stop()
        self.assertEqual(self.line.get("relay"), "on")
        edges = self.watch("input1")
        self.line.ctl("set input1=on")
        self.assertEqual(edges.readline(), "rising")

    @needs_gpiod
    def test_gpiomon_and_gpioset_outlive_the_module(self):
        self.guest.mount_host_usr()
        self.start()
        gpioset = self.guest.spawn("exec /usr/bin/gpioset --mode=signal rfid0 0=1")
        gpiomon = self.guest.spawn("exec /usr/bin/gpiomon rfid0 1")
        self.wait_sim("relay", "on")
        wait_until(lambda: "gpiomon" in self.guest.read("/proc/interrupts"), "gpiomon")
        self.reader.detach()
        wait_until(lambda: not self.chips(), "the chip to go")
        self.assertEqual(self.line.get("relay"), "off")

        gpiomon.stop()
        self.guest.run("rmmod rfid")
        gpioset.stop()
        self.guest.run("modprobe rfid")
        self.attach(self.line)
        self.hold_relay()
