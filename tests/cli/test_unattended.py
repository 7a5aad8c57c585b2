# SPDX-License-Identifier: GPL-2.0-or-later
"""A door that is left alone: whatever happens to the host, its outputs end and it comes back."""

from door_soak import MISHAPS, Door
from rig import KERNEL, GuestTest, Machine, Reader, each, wait_until
from rig.board import Board
from station import Station


def open_door(reader):
    reader.ctl("set continuous-relay=on continuous=on")
    reader.ctl("pulse relay 3600")


def assert_shut(test, sim):
    test.assertEqual((sim.get("relay"), sim.get("continuous")), ("off", "off"))


class Doors(Station):
    def test_detach(self):
        self.start("megaset")
        open_door(self.reader)
        self.reader.detach()
        assert_shut(self, self.line)

    def test_detach_from_a_reader_that_started_with_its_relay_on_every_tag(self):
        self.start("megaset")
        self.reader.ctl("set continuous-relay=on continuous=on")
        self.reader.ctl("save")
        self.reader.detach()
        self.line.ctl("power cycle")
        self.settles("continuous", "on")
        self.attach(self.line).detach()
        assert_shut(self, self.line)

    def test_a_pulse_ends_on_a_bus_that_is_busy_with_another_reader(self):
        sim = self.simulate("megaset", address="1-3")
        door, *others = self.attach_bus(sim)
        reads = []
        for address, reader in enumerate(others, 2):
            reader.wait_tag(sim.ctl(f"@{address} place my-d"))
        sim.ctl("set reply-delay=40")
        for reader in others:
            reads.append(reader.spawn("read 0 992"))
        wait_until(lambda: self.count("ISO:20") > 6, "the transfers")
        door.ctl("pulse relay 0.1")
        wait_until(lambda: sim.ctl("@1 get relay") == "off", "the pulse to end")
        self.assertEqual([read.status for read in reads], [None, None])

    @each(protocol=("megaset", "easyident-hf"))
    def test_line_latency(self, protocol):
        self.start(protocol)
        self.place()
        watch = self.watch(2)
        self.reader.ctl("set line-latency=1500")
        self.line.ctl("set latency=520")
        self.assertEqual(self.reader.read(8, 4), self.line.peek(self.uid, 8, 4))
        self.line.ctl("set latency=0")
        self.assertEqual(self.control("line-timeouts"), 0)
        self.line.remove()
        watch.expect("left", self.uid)


class Sleeper(Machine):
    """A boot of its own, since the host's /usr cannot be mounted before or after a suspend."""


class Suspend(Station):
    """On the line discipline. test_serdev.py has the same for serdev."""

    machine = Sleeper()

    def test_each_mishap_of_the_soak(self):
        tally = Door(self.guest, seed=1).run(list(MISHAPS))
        self.assertFalse(tally.violations, tally)
        self.assertEqual(set(tally.delays), set(MISHAPS))

    def test_the_door_is_shut_first(self):
        self.start("megaset", "uart")
        open_door(self.reader)
        self.line.ctl("mark")
        self.guest.suspend().wait()
        self.settles("continuous", "on")
        # GER is the first command after the resume.
        self.assertRegex(self.line.ctl("since").partition("GER")[0], r"REL\S*\(30\).* CON\S*\(30")
        self.assertEqual(self.line.get("relay"), "off")

    @each(restart=(False, True))
    def test_a_tag_that_is_swapped_meanwhile(self, restart):
        self.start("rf300", "uart")
        old = self.place()
        watch = self.watch(2)
        if restart:
            self.line.ctl("after 500 ms power cycle")
        new = self.line.ctl("create rf300-8k")
        self.line.ctl("after 600 ms swap", new)
        self.guest.suspend().wait()
        events = [("", "")]
        while events[-1] != ("arrived", new):
            if "uid" in (event := watch.process.json()):
                events.append((event["event"], event["uid"]))
        self.assertEqual(events[-2], ("left", old))
        self.uid = new
        self.round_trip()


class PowerOff(Station):
    machine = Machine(cmdline="")

    def test_the_door_is_shut_first(self):
        self.start("megaset", "uart")
        open_door(self.reader)
        self.addCleanup(self.guest.kill)
        self.guest.spawn("poweroff -f")
        wait_until(lambda: "reboot: Power down" in self.guest.console.read_text(errors="replace"),
                   "the guest to power off")
        assert_shut(self, self.line)


class Serdev(GuestTest):
    machine = Board(compatible="megaset,iso-reader", speed=19200)

    @each(how=("echo serial0-0 >/sys/bus/serial/drivers/rfid/unbind", "rmmod rfid"))
    def test_the_door_is_shut_by(self, how):
        sim = self.sim("megaset", "serdev", baud=19200)
        self.guest.run("modprobe rfid")
        reader = Reader(self.guest, wait_until(self.guest.readers, "the node")[0])
        reader.wait_state("online")
        open_door(reader)
        self.guest.run(how)
        assert_shut(self, sim)


class Loading(GuestTest):
    def test_a_line_discipline_of_another_driver_is_refused(self):
        self.guest.run("rmmod rfid")
        for number in -1, 0, 27, 31, *([] if KERNEL == "debug" else [3]):
            self.assertTrue(self.guest.run(f"modprobe rfid ldisc={number}", status=None).status)
        self.guest.run("modprobe rfid ldisc=28")
        self.assertRegex(self.guest.read("/proc/tty/ldiscs"), r"rfid +28")
