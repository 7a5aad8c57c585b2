# SPDX-License-Identifier: GPL-2.0-or-later
"""Faults that are known from other RFID and serial software, on each reader that can have them."""

import json

from rig import PROTOCOLS, each, wait_until
from station import Events, Station

# These sight a tag again and again; the RF300 tells of changes only.
SIGHTING = ("megaset", "easyident-hf", "easyident-lf", "feig")

# The longest frame that tells of a tag, and the end of one that tells of another tag
FRAME = {"megaset": 21, "rf300": 23, "easyident-hf": 36, "easyident-lf": 34, "feig": 17}
TAIL = {
    "megaset": bytes.fromhex("30300000000000E007000011FE6C25000D"),
    "rf300": bytes.fromhex("0001021122330410031F"),
    "easyident-hf": b"0,e00401000c81aadc,#0645\r\n",
    "easyident-lf": b"0010F6E27\r\n",
    "feig": bytes.fromhex("B000010300E01680FF080050248075"),
}


class FieldReport(Station):
    def start_resting(self, protocol, **settings):
        """A reader that sights its tag in quick succession."""
        if protocol == "easyident-lf":
            settings = {"report_period": 10, **settings}
        self.start(protocol, **settings)
        if protocol in ("megaset", "easyident-hf", "feig"):
            self.reader.ctl("set poll-interval=10")
        self.events = self.watch()
        self.events.expect("arrived", self.place())

    def assert_no_event_so_far(self):
        """Detaching makes two events that nothing else makes in this order."""
        self.reader.detach()
        self.events.expect("left", self.uid)
        self.events.expect("removed")

    def assert_reads(self):
        self.assertEqual(self.reader.read(64, 8), self.line.peek(self.uid, 64, 8))


class Framing(FieldReport):
    @each(protocol=PROTOCOLS)
    def test_port_opens_in_mid_frame(self, protocol):
        self.simulate(protocol)
        self.uid = self.line.place(self.family.chip)
        self.events = Events(self.guest.spawn("exec rfidctl --json watch"), 0)
        self.line.ctl("before 1 command inject", TAIL[protocol].hex())
        self.reader = self.attach(self.line)
        self.reader.wait_tag(self.uid)
        wait_until(lambda: "arrived" in self.events.process.stdout, "the tag")
        self.assertEqual({json.loads(line).get("uid") for line in
                          self.events.process.stdout.splitlines()}, {None, self.uid})

    @each(protocol=SIGHTING)
    def test_byte_dropped_at_each_offset(self, protocol):
        self.start_resting(protocol)
        # Each loss can cost a timeout, and those alone must not add up to a departure.
        for offset in range(0, FRAME[protocol], 1 if protocol == "easyident-lf" else 2):
            self.line.ctl("clear")
            self.line.ctl(f"fault drop-out skip={offset}")
            wait_until(lambda: self.line.pairs("fault")["drop-out"] == "1", "the loss")
            self.let_pass(3)
        self.assert_reads()
        self.assert_no_event_so_far()

    def test_byte_dropped_from_a_3964r_block(self):
        self.start("rf300", ack_timeout=150, char_timeout=50)
        self.reader.ctl("set link-ack-timeout=150 link-char-timeout=50")
        self.events = self.watch()
        for offset in range(0, 32, 3):
            self.line.ctl(f"fault drop-out skip={offset}")
            self.events.expect("arrived", self.place())
            self.line.ctl("fault clear")
            self.line.remove()
            self.events.expect("left")

    def test_lost_presence_report(self):
        """Its STX is damaged, and the reader does not try again."""
        self.start("rf300", attempts=1)
        self.events = self.watch()
        for action, event in ("place rf300-8k", "arrived"), ("remove", "left"):
            # Half-way between two supervisions, the next byte is that STX.
            self.line.ctl("after 2 L-UEB after 300 ms fault flip-out")
            self.line.ctl("after 2 L-UEB after 310 ms", action)
            self.events.expect(event)

    def test_damaged_commands_are_not_unknown_ones(self):
        """Both get the same nak, which old firmware gives here four times."""
        self.start("easyident-lf")
        self.line.ctl("before 1 sel set firmware=0108")
        self.line.ctl("before 5 sel set firmware=0327")
        self.place()
        self.assertGreaterEqual(self.count("sel"), 5)

    @each(protocol=PROTOCOLS)
    def test_frame_in_two_pieces(self, protocol):
        self.start_resting(protocol, split_gap=3)
        self.reader.ctl("set auto-read-offset=64 auto-read-length=4")
        errors = self.control("line-errors")
        for offset in range(1, FRAME[protocol]):
            self.line.ctl(f"set split={offset}")
            old, self.uid = self.uid, self.line.ctl("swap", self.family.chip, "fill=random")
            self.assertEqual(bytes.fromhex(self.expect_swap(self.events, old, self.uid)["data"]),
                             self.line.peek(self.uid, 64, 4))
        self.assertEqual(self.control("line-errors"), errors)

    @each(protocol=PROTOCOLS, delivery=["bytewise", "batched"])
    def test_delivery(self, protocol, delivery):
        self.start(protocol, delivery=delivery, pace="on")
        self.events = self.watch()
        self.events.expect("arrived", self.place())
        self.round_trip(65, 6)
        self.assert_no_event_so_far()

    @each(protocol=SIGHTING, echo=["whole", "tail"])
    def test_echo(self, protocol, echo):
        self.start_resting(protocol, echo=echo)
        # The echo of this write holds what looks like a reply.
        self.reader.ctl("write 64", b">001\0\0\0\r")
        self.assertEqual(self.line.peek(self.uid, 64, 8), b">001\0\0\0\r")
        self.assert_reads()
        self.assertEqual(self.control("line-errors"), 0)
        self.assert_no_event_so_far()

    @each(protocol=PROTOCOLS)
    def test_framing_bytes_in_uid_and_data(self, protocol):
        self.start(protocol)
        uid = {"rf300": "1003100D00000000", "easyident-lf": "0D3E10AB"}.get(protocol,
                                                                            "E007000D3E23100D")
        self.place(f"{self.family.chip} {uid}")
        data = b"\r\r\r\r>001#001\x10\x10\x10\x03\x02\x15\r\nack,1,#abcdefABCDEF\x10"
        self.reader.ctl("write 65", data)
        self.assertEqual(self.line.peek(uid, 65, len(data)), data)
        self.assertEqual(self.reader.read(65, len(data)), data)

    @each(protocol=PROTOCOLS, delay=[400, 1100])
    def test_late_reply_is_not_taken_for_the_next(self, protocol, delay):
        self.start(protocol)
        self.place()
        self.line.ctl("before 1", self.family.read, f"fault late-reply ms={delay}")
        expected = self.line.peek(self.uid, 64, 32)
        first = self.reader.ctl("read 64 16 --raw", status=None)
        self.assertEqual(first.data, b"" if first.status else expected[:16])
        self.reader.wait_tag(self.uid)
        self.assertEqual(self.reader.read(80, 16), expected[16:])
        self.assertEqual(self.line.pairs("fault")["late-reply"], "1")


class Presence(FieldReport):
    @each(protocol=SIGHTING)
    def test_resting_tag(self, protocol):
        self.start_resting(protocol)
        self.let_pass(100)
        self.assert_no_event_so_far()

    def test_resting_tag_reported_again_by_an_rf300(self):
        self.start_resting("rf300")
        self.line.ctl("clear")
        # With nothing else to say, the simulator's half of a collision is a presence report.
        self.line.ctl("fault stx-collision every=2")
        while self.figure("reports") < 100:
            self.reader.ctl("batch", *"read 0 1".split() * 20)
        self.assert_no_event_so_far()

    @each(protocol=SIGHTING)
    def test_missed_polls(self, protocol):
        self.start_resting(protocol, **({"dtrigger": 7} if protocol == "easyident-lf" else {}))
        for every, misses in (16, 3), (2, 30):
            self.line.ctl("clear")
            self.line.ctl(f"fault miss every={every}")
            wait_until(lambda: int(self.line.pairs("fault")["miss"]) >= misses, "the misses")
        self.assert_no_event_so_far()

    @each(dtrigger=[1, 17, 20])
    def test_reader_set_to_report_only_once(self, dtrigger):
        self.start_resting("easyident-lf", dtrigger=dtrigger, dtrigger_types="all")
        self.let_pass(40)
        self.assert_reads()
        self.line.remove()
        self.events.expect("left", self.uid)
        self.events.expect("arrived", self.place())

    @each(protocol=["megaset", "easyident-lf"])
    def test_lone_report_is_no_tag(self, protocol):
        self.start(protocol)
        self.reader.ctl("set continuous=on")
        self.events = self.watch()
        ghosts = ([b">001" + bytes(7) + bytes.fromhex("E007000011FE6C25") + b"\0\r"]
                  if protocol == "megaset" else [b"\x8c00000000000\r\n", b"\x8cC00C0000008\r\n"])
        for ghost in ghosts:
            self.line.ctl("inject", ghost.hex())
            self.fails("ENOMEDIUM", "tag --wait=0.2")
        uid = self.line.place(self.family.chip)
        while (event := self.events.process.json())["event"] != "arrived":
            self.assertEqual(event.get("uid"), uid)
        self.assertEqual(event["uid"], uid)


class LostLine(FieldReport):
    @each(protocol=PROTOCOLS)
    def test_usb_returns_under_another_name(self, protocol):
        self.start(protocol, "usb")
        self.place()
        events = Events(self.guest.spawn("exec rfidctl --json watch"), 2)
        # Whoever still has the old tty open keeps its name taken.
        old = self.line.tty
        holder = self.guest.spawn(f"trap '' HUP; exec 3<{old}; echo open; exec sleep 600")
        holder.expect("open")
        self.line.unplug()
        events.expect("left", self.uid)
        events.expect("removed")
        self.reader.attacher.wait(1)

        self.line.plug()
        self.assertNotEqual(self.line.tty, old)
        self.reader = self.attach(self.line)
        self.assertEqual("/dev/" + events.expect("added")["port"], self.line.tty)
        events.expect("online")
        events.expect("arrived", self.uid)
        self.assert_reads()

    @each(protocol=PROTOCOLS)
    def test_wire_cut(self, protocol):
        self.start(protocol)
        self.events = self.watch()
        self.events.expect("arrived", self.place())
        self.line.ctl("mute on")
        self.assertRegex(self.reader.ctl("--json write 64 00", status=1).stderr,
                         "ETIMEDOUT|ENOLINK")
        self.events.expect("left", self.uid)
        self.events.expect("offline")
        self.fails("ENOLINK", "tag")
        self.line.ctl("mute off")
        self.events.expect("online")
        self.events.expect("arrived", self.uid)

        # With no tag and no call, only supervision can notice.
        self.line.remove()
        left = self.events.expect("left")
        self.line.ctl("mute on")
        self.assertLess(self.events.expect("offline")["time"] - left["time"], 3 + 2)

    @each(protocol=PROTOCOLS)
    def test_wire_cut_is_not_no_tag(self, protocol):
        self.start(protocol)
        self.place()
        client = self.reader.spawn("--json watch")
        client.expect("arrived")
        self.line.ctl("mute on")
        client.expect("left")
        self.assertRegex(self.reader.ctl("--json tag", status=1).stderr, "ETIMEDOUT|ENOLINK")


class Collisions(FieldReport):
    protocol = "rf300"

    @each(priorities=["low-high", "low-low", "high-low"])
    def test_stx_meets_stx(self, priorities):
        ours, theirs = priorities.split("-")
        self.start(priority=theirs, ack_timeout=300, char_timeout=60)
        self.reader.ctl(f"set link-priority={ours} link-ack-timeout=200 link-char-timeout=100")
        self.events = self.watch()
        self.events.expect("arrived", self.place())
        for faults in ["stx-collision"], ["stx-for-ack"], ["stx-collision", "stx-for-ack"]:
            self.line.ctl("clear")
            for fault in faults:
                self.line.ctl("fault", fault)
            self.round_trip()
            self.assertEqual({self.line.pairs("fault")[fault] for fault in faults}, {"1"})
            self.assertLessEqual(self.count("WRITE"), 2)
            wait_until(lambda: self.figure("reports"), "the reader's own telegram")
        self.assert_no_event_so_far()

    @each(priority=["low", "high"])
    def test_peer_sends_stx_for_ever(self, priority):
        self.start_resting("rf300", priority="low" if priority == "high" else "high")
        self.reader.ctl(f"set link-priority={priority}")
        self.line.ctl("set stx-storm=20")
        self.assertRegex(self.reader.ctl("--json read 0 4", status=1).stderr,
                         "ETIMEDOUT|EBADMSG|ENOLINK")
        self.reader.wait_state("offline")
        self.assertGreater(self.control("line-errors") + self.control("line-timeouts"), 0)
        self.line.ctl("set stx-storm=0")
        self.reader.wait_state("online")
        self.reader.wait_tag(self.uid)
        self.assert_reads()


class Wear(FieldReport):
    @each(protocol=["easyident-hf", "easyident-lf"])
    def test_sequence_counter_wraps(self, protocol):
        """No other protocol counts its commands."""
        self.start_resting(protocol)

        # The driver starts its counter again long before 65,536, to keep its lines short.
        replies = self.guest.run("for i in $(seq 12); do rfidctl raw --text id; done").stdout
        counters = [int(reply.split(",")[1]) for reply in replies.splitlines()]
        self.assertTrue(any(new < old for old, new in zip(counters, counters[1:])), counters)
        self.assertEqual(self.reader.read(64, 192), self.line.peek(self.uid, 64, 192))
        self.assertEqual((self.control("line-errors"), self.control("line-timeouts")), (0, 0))
        self.line.remove()
        self.events.expect("left", self.uid)
        self.events.expect("arrived", self.line.place(self.family.chip))
