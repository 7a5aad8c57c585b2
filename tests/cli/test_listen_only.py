# SPDX-License-Identifier: GPL-2.0-or-later
"""The 125 kHz modules that take no commands."""

from rig import GuestTest, Reader, each, wait_until
from rig.board import Board
from station import Events, Station

ONCE = ("rdm630", "id-12la", "gwiot-7941e")
ALL = ("rdm6300", *ONCE)
BADGE, OTHER = "61008EB2F9", "0302030203"


class ListenOnly(Station):
    def visit(self, watch, uid):
        self.line.place("em4100", uid)
        self.assertEqual(watch.expect("arrived", uid)["type"], "em4100")
        self.line.remove()
        watch.expect("left", uid)

    @each(protocol=ALL)
    def test_badges_come_and_go_and_nothing_is_sent(self, protocol):
        self.start(protocol)
        watch = self.watch()
        for uid in BADGE, BADGE, OTHER:
            self.visit(watch, uid)
        self.reader.detach()
        self.assertEqual(self.figure("bytes-in"), 0)

    @each(protocol=("rdm6300", "rdm630", "id-12la"), frame=(13, 14, 16))
    def test_each_takes_every_form(self, protocol, frame):
        self.start(protocol, frame=frame)
        watch = self.watch()
        self.line.place("em4100", BADGE)
        watch.expect("arrived", BADGE)

    @each(line=("uart", "usb"))
    def test_on_a_real_line(self, line):
        self.start("rdm6300", line, pace="on")
        self.visit(self.watch(), BADGE)

    def test_a_resting_badge_is_one_visit(self):
        self.start("rdm6300")
        watch = self.watch()
        self.line.place("em4100", BADGE)
        watch.expect("arrived", BADGE)
        self.let_pass(15, "reports")
        self.assertEqual(self.reader.json("tag")["uid"], BADGE)
        self.line.ctl("swap em4100", OTHER)
        watch.expect("left", BADGE)
        watch.expect("arrived", OTHER)

    def test_a_badge_that_is_reported_once_stays_for_the_hold_off(self):
        self.start("rdm630")
        self.reader.ctl("set hold-off=60000")
        waiting = self.reader.spawn("--json tag --wait")
        self.line.place("em4100", BADGE)
        self.assertEqual(waiting.wait().json()["uid"], BADGE)
        self.assertEqual(self.reader.json("tag")["uid"], BADGE)
        self.fails("ERANGE", "read 0 4")
        self.fails("EROFS", "write 0 00")
        self.fails("EOPNOTSUPP", "raw 00")
        self.fails("EOPNOTSUPP", "set rf=off")

    def test_sightings_suits_a_clone(self):
        self.start("rdm6300", repeat_period=0)
        watch = self.watch()
        self.line.place("em4100", OTHER)
        wait_until(lambda: self.figure("reports"), "the one frame")
        self.line.ctl("inject", "00" * 100)
        wait_until(lambda: self.control("line-junk"), "the driver to have it")
        self.line.remove()
        self.reader.ctl("set sightings=1")
        self.visit(watch, BADGE)

    def test_junk_and_broken_frames_are_counted_and_give_nothing(self):
        self.start("id-12la")
        watch = self.watch()
        self.line.ctl("inject", b"22151\x03\x02010784F22150\x03\x02010".hex())
        self.visit(watch, BADGE)
        self.assertEqual(self.control("line-junk"), 24)

    def test_gwiot_with_another_kind_of_card(self):
        self.start("gwiot-7941e", type="0x01", id_bytes=4)
        watch = self.watch()
        self.line.place("em4100", BADGE)
        self.assertEqual(watch.expect("arrived", BADGE[2:])["type"], "iso14443a")


class Serdev(GuestTest):
    machine = Board(compatible="rdm,rdm6300")

    def test_is_online_at_once(self):
        sim = self.sim("rdm6300", "serdev")
        self.guest.run(["modprobe", self.guest.read("/sys/bus/serial/devices/serial0-0/modalias")])
        reader = Reader(self.guest, wait_until(self.guest.readers, "the node")[0])
        reader.wait_state("online")
        watch = Events(reader.spawn("--json watch"))
        watch.expect("arrived", sim.place("em4100", BADGE))
        sim.remove()
        watch.expect("left", BADGE)
        self.assertEqual(sim.get("bytes-in"), "0")
