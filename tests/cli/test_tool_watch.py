# SPDX-License-Identifier: GPL-2.0-or-later
"""The library's monitor, through rfidctl watch."""

import signal
import unittest

from rig import NATIVE, GuestTest, each, wait_until

RING = 72
# A container has the nodes, but no netlink.
WAYS = ["root", "member", "container"]


class Watch(GuestTest):
    def watch(self, way, *words):
        prefix = ["unshare", "-n"] if way == "container" else []
        return self.guest.spawn([*prefix, "rfidctl", "--json", "watch", *words],
                                user="root" if prefix else way)

    def expect(self, watch, *names):
        events = [watch.json() for _ in names]
        self.assertEqual([event["event"] for event in events], list(names))
        return events[-1]

    def start(self, **settings):
        sim = self.sim("easyident-lf", pace="off", **settings)
        reader = self.attach(sim)
        reader.share()
        return sim, reader

    def last_seq(self, reader):
        return reader.json("watch --count 1")["seq"]

    @each(way=[*WAYS, "outsider"])
    def test_state_then_changes(self, way):
        sim, reader = self.start()
        uid = sim.place("em4150 fill=a5")
        reader.wait_tag(uid)
        shown = None if way == "outsider" else uid
        watch = self.watch(way)
        self.assertEqual(self.expect(watch, "online")["protocol"], "easyident-lf")
        event = self.expect(watch, "arrived")
        self.assertEqual((event["initial"], event["type"], event.get("uid")),
                         (True, "em4150", shown))

        reader.ctl("set auto-read-offset=12 auto-read-length=2")
        sim.remove()
        left = self.expect(watch, "left")
        self.assertEqual((left["seq"], left.get("uid")), (event["seq"] + 1, shown))
        self.assertNotIn("initial", left)
        sim.place(uid)
        self.assertEqual(self.expect(watch, "arrived").get("data"), shown and "A5A5")
        reader.detach()
        self.assertEqual(self.expect(watch, "left").get("uid"), shown)
        self.expect(watch, "removed")
        self.assertEqual(watch.stop(signal.SIGINT).status, 0)

    @each(way=WAYS)
    def test_reader_returns_with_its_tag(self, way):
        sim, reader = self.start()
        watch = self.watch(way)
        self.expect(watch, "online")
        reader.detach()
        self.expect(watch, "removed")
        if way != "container":
            self.guest.run("rmmod rfid && modprobe rfid")

        # The tag arrives before the node is given to the group.
        uid = sim.place("em4100")
        reader = self.attach(sim)
        reader.ctl("tag --wait=10")
        reader.share()
        event = watch.json()
        while event["event"] != "arrived":
            self.assertIn(event["event"], ("added", "online"))
            event = watch.json()
        self.assertEqual((event["uid"], event["seq"]), (uid, 3))

    def flood(self, reader, count):
        """Make at least so many events, and return the number of the last."""
        goal = self.last_seq(reader) + count
        reader.ctl("set continuous=on")
        wait_until(lambda: self.last_seq(reader) >= goal, f"{count} events")
        reader.ctl("set continuous=off")
        return self.last_seq(reader)

    def follow(self, watch, seq, last):
        """Require each event to be there or counted, and return those that are there."""
        events = []
        while seq < last:
            event = watch.json()
            seq += event.get("lost", 0) + ("initial" not in event)
            self.assertEqual(event["seq"], seq)
            events.append(event)
        return events

    def test_stall(self):
        sim, reader = self.start(report_period=2, tag="em4100 0102030405")
        reader.wait_tag("0102030405")
        watches = {way: self.watch(way) for way in (*WAYS, "outsider")}
        starts = {way: self.expect(watch, "online", "arrived")["seq"]
                  for way, watch in watches.items()}
        for watch in watches.values():
            watch.signal(signal.SIGSTOP)
        last = self.flood(reader, 700)

        for way, watch in watches.items():
            with self.subTest(way):
                watch.signal(signal.SIGCONT)
                events = self.follow(watch, starts[way], last)
                self.assertGreater(sum(event.get("lost", 0) for event in events), 0)
                if way == "outsider":
                    self.assertEqual(events[-1]["event"], "online")
                    self.assertNotIn("uid", self.expect(watch, "arrived"))
                    continue
                self.assertEqual([event["seq"] for event in events[-RING:]],
                                 list(range(last - RING + 1, last + 1)))
                self.assertEqual({event["uid"] for event in events}, {"0102030405"})
                self.assertTrue(self.expect(watch, "online", "arrived")["initial"])

    @each(way=["root", "member"])
    def test_overrun_is_filled_from_the_ring(self, way):
        """One reader overruns the socket, and the events of two others are dropped."""
        _, noisy = self.start(report_period=2, tag="em4100")
        sim, quiet = self.start()
        noisy.ctl("tag --wait=10")
        watch = self.watch(way)
        self.expect(watch, "online", "arrived", "online")
        watch.signal(signal.SIGSTOP)
        self.flood(noisy, 700)
        uid = sim.place("em4100")
        quiet.wait_tag(uid)
        late = self.start()[1]
        quiet.detach()
        watch.signal(signal.SIGCONT)

        seen = {quiet.name: [], late.name: []}
        while len(seen[quiet.name]) < 3 or len(seen[late.name]) < 2:
            event = watch.json()
            if event["reader"] in seen:
                self.assertNotIn("lost", event)
                seen[event["reader"]].append((event["event"], event.get("uid")))
        self.assertEqual(seen, {quiet.name: [("arrived", uid), ("left", uid), ("removed", None)],
                                late.name: [("added", None), ("online", None)]})

    @unittest.skipUnless(NATIVE, "the host's prlimit does not run in this guest")
    def test_overrun_without_a_free_descriptor(self):
        self.guest.mount_host_usr()
        sim, reader = self.start(report_period=2, tag="em4100 0102030405")
        reader.wait_tag("0102030405")
        watch = self.watch("root")
        start = self.expect(watch, "online", "arrived")["seq"]
        watch.signal(signal.SIGSTOP)
        last = self.flood(reader, 700)
        self.guest.run(f"/usr/bin/prlimit --pid {watch.pid} --nofile=3:")
        watch.signal(signal.SIGCONT)
        watch.expect("Too many open files", "stderr", timeout=10)
        self.guest.run(f"/usr/bin/prlimit --pid {watch.pid} --nofile=1024:")
        self.follow(watch, start, last)
        self.expect(watch, "online", "arrived")
        sim.remove()
        self.expect(watch, "left")
        self.assertNotIn("removed", watch.stdout)

    def test_module_goes_while_it_is_asked(self):
        """Each load makes the monitors ask for a dump, which can meet the unloading."""
        watches = [self.watch("root") for _ in range(4)]
        self.start()[1].detach()
        for watch in watches:
            watch.expect("removed")
        self.guest.run("for i in $(seq 12); do until rmmod rfid; do :; done; modprobe rfid; done")
        self.start()
        for watch in watches:
            watch.expect("online")

    def test_one_reader_and_a_closed_pipe(self):
        self.start()
        self.start()
        result = self.guest.run("rfidctl -d /dev/rfid1 watch | head -n 1", user="outsider")
        self.assertRegex(result.stdout, r"^[\d:.]+  rfid1 +online +easyident-lf on .*\[initial\]")
