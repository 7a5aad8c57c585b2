# SPDX-License-Identifier: GPL-2.0-or-later
"""See, read and write a tag on each reader, through a 16550 and through an FTDI adapter."""

import json

from rig import HARDWARE, PROTOCOLS, Reader, each, wait_until
from station import Events, Station, pattern

# A machine that has neither does the same on a pty.
WIRES = ("uart", "usb") if "uart" in HARDWARE.lines else ("pty",)


class Attach(Station):
    def check_found(self):
        info = self.reader.json("info")
        # A simulator's pty is a link to /dev/pts/N, which the kernel calls ptsN.
        tty = self.guest.run(["realpath", self.line.tty]).stdout.strip()
        self.assertEqual((info["protocol"], info["port"], info["state"]),
                         (self.protocol, tty.removeprefix("/dev/").replace("/", ""), "online"))
        self.reader.wait_tag(self.line.place(self.family.chip))
        self.assertEqual(self.line.get("flash-writes"), "0")

    @each(protocol=PROTOCOLS, wire=WIRES)
    def test_rfidctl_alone_finds(self, protocol, wire):
        self.simulate(protocol, wire)
        found = self.guest.run(["rfidctl", "attach", self.line.tty, "--background"])
        self.assertEqual(found.stdout, "/dev/rfid0\n")
        self.reader = Reader(self.guest, "rfid0")
        self.check_found()
        self.guest.run(["rfidctl", "detach", self.line.tty])
        self.reader.wait_gone()

    @each(protocol=PROTOCOLS, wire=WIRES)
    def test_ldattach_finds(self, protocol, wire):
        self.reader = self.attach(self.simulate(protocol, wire), ldattach=True)
        self.check_found()
        if wire == "pty":
            # A pty keeps its line discipline for as long as the other end is open.
            self.line.close()
        self.reader.detach()

    def test_search_leaves_no_timer_for_the_next_family(self):
        """The 3964R probe takes the reports for noise, and is over before its timer is."""
        self.simulate("easyident-lf", baud=115200, tag="em4100", report_period=20)
        for _ in range(3):
            self.guest.run(["rfidctl", "attach", self.line.tty, "--baud=115200", "--background"])
            Reader(self.guest, "rfid0").wait_tag(self.line.ctl("field"))
            self.guest.run(["rfidctl", "detach", self.line.tty])


class Tags(Station):
    @each(protocol=PROTOCOLS, wire=WIRES)
    def test_one_arrived_and_one_left_for_every_listener(self, protocol, wire):
        self.start(protocol, wire)
        listeners = [self.watch(), self.watch()]
        # Who may not open the node can have the events from netlink only.
        outsider = Events(self.reader.spawn("--json watch", user="outsider"))

        uid = self.line.place(self.family.chip)
        arrived = [events.expect("arrived", uid) for events in listeners]
        self.assertEqual(arrived[0]["type"], self.family.type)
        self.assertEqual(arrived[0]["seq"], arrived[1]["seq"])
        self.assertEqual(outsider.expect("arrived")["seq"], arrived[0]["seq"])
        self.line.remove()
        for events in listeners:
            self.assertEqual(events.expect("left", uid)["seq"], arrived[0]["seq"] + 1)
        outsider.expect("left")
        self.reader.detach()
        for events in *listeners, outsider:
            events.expect("removed")

    @each(protocol=PROTOCOLS, wire=WIRES)
    def test_every_byte_value_at_an_odd_offset(self, protocol, wire):
        self.start(protocol, wire)
        uid = self.place()
        # No reader writes less than 28 blocks of a tag, whatever its manual means.
        start, span = self.family.user + 3, 86
        expected = bytearray(self.line.peek(uid, 0, 256))
        for first in range(0, 256, span):
            data = bytes(range(256))[first:first + span]
            self.assertEqual(self.reader.json("write", start, data)["done"], len(data))
            expected[start:start + len(data)] = data
            self.assertEqual(self.line.peek(uid, 0, 256), expected)
            self.assertEqual(self.reader.read(start, len(data)), data)
        self.assert_by_the_manual()

    @each(wire=WIRES)
    def test_whole_32k_tag(self, wire):
        self.start("rf300", wire)
        uid = self.place("rf300-32k fill=random")
        self.assertEqual(self.reader.ctl("read --raw", timeout=90).data,
                         self.line.peek(uid, 0, 32765))
        data = pattern(32765)
        self.reader.ctl("write 0 --file - --raw", stdin=data, timeout=90)
        self.assertEqual(self.line.peek(uid, 0, 32765), data)
        self.assert_by_the_manual()

    @each(wire=WIRES)
    def test_one_iso_tag_reads_the_same_everywhere(self, wire):
        uid, data = "E00401101234ABCD", pattern(112)
        for protocol in "megaset", "easyident-hf", "rf300":
            self.start(protocol, wire)
            if protocol == "rf300":
                self.reader.ctl("set air-interface=iso")
            self.line.ctl("create slix", uid)
            self.line.poke(uid, 0, data)
            self.place(uid)
            tag = self.reader.json("tag")
            self.assertEqual([tag[key] for key in ("type", "uid", "size", "block_size")],
                             ["iso15693", uid, 112, 4], protocol)
            self.assertEqual(self.reader.read(0, 112), data, protocol)


class Errors(Station):
    def place_locked(self):
        """Returns the offset of a block that cannot be written."""
        if self.protocol == "easyident-lf":
            self.place("em4150 fill=random protection=05050000")
            return 20
        self.place()
        self.line.ctl("lock", self.uid, 0 if self.protocol == "rf300" else 5)
        return 0xff00 if self.protocol == "rf300" else 20

    @each(protocol=PROTOCOLS, wire=WIRES)
    def test_each_cause_has_its_errno(self, protocol, wire):
        self.start(protocol, wire)
        self.assertIn("no tag", self.fails("ENOMEDIUM", "read 64 4")["message"])

        locked = self.place_locked()
        size = self.reader.json("tag")["size"]
        self.assertIn(f"has {size} bytes", self.fails("ERANGE", "read", size - 2, 4)["message"])
        self.fails("ERANGE", "write", size, "00")

        before = self.line.peek(self.uid, locked, 4)
        error = self.fails("EROFS", "write", locked, bytes(byte ^ 0xff for byte in before))
        self.assertIn("locked", error["message"])
        self.assertEqual((error["done"], self.line.peek(self.uid, locked, 4)), (0, before))

        self.line.ctl("before 1", self.family.read, "mute on")
        self.assertIn("answer", self.fails("ETIMEDOUT", "read 64 4")["message"])
        self.reader.wait_state("offline")
        self.assertIn("offline", self.fails("ENOLINK", "read 64 4")["message"])

    if "usb" in HARDWARE.lines:
        @each(protocol=PROTOCOLS)
        def test_usb_pulled_in_a_read(self, protocol):
            self.start(protocol, "usb")
            self.lose_the_port_in_a_read(self.line.unplug)
    else:
        @each(protocol=PROTOCOLS)
        def test_pty_closed_in_a_read(self, protocol):
            self.start(protocol, "pty")
            self.lose_the_port_in_a_read(self.line.process.stop)

    def lose_the_port_in_a_read(self, take_away):
        self.place()
        # Undisturbed, the read would outlast the wait below.
        self.line.ctl("set pace=on",
                      "air-byte-us=4000" if self.protocol == "rf300" else "air-read-us=300000")
        self.line.ctl("clear")
        client = self.reader.spawn("--json read")
        wait_until(lambda: self.count(self.family.read), "the read to begin")
        take_away()
        error = json.loads(client.wait(1, timeout=5).stderr.splitlines()[-1])
        self.assertEqual(error["error"], "ENODEV")
        self.reader.attacher.wait(1)
        self.reader.wait_gone()
        self.guest.run("rmmod rfid")
        self.assertFalse(self.guest.exists("/sys/class/rfid"))
