# SPDX-License-Identifier: GPL-2.0-or-later
"""Several tags in one field: a stack on a FEIG, and two on a reader without anticollision."""

from rig import each, wait_until
from station import Events, Station


class SeveralTags(Station):
    def listed(self):
        return [tag["uid"] for tag in self.reader.json("tags")]

    def assert_events(self, watch, name, uids):
        events = [watch.expect(name) for _ in uids]
        self.assertCountEqual([event["uid"] for event in events], uids)
        return events


class Stack(SeveralTags):
    protocol = "feig"

    def stack(self, count, chip="slix"):
        return self.line.ctl("stack", count, chip, "fill=random").split()

    def test_a_full_stack_with_its_data_by_every_way(self):
        self.start(page_tags=24)
        self.reader.ctl("set auto-read-length=248")
        watches = [self.watch(), Events(self.guest.spawn("rfidctl --json watch"))]
        uids = self.stack(64, "tagit-plus")
        data = {uid: self.line.peek(uid, 0, 248).hex().upper() for uid in uids}
        for watch in watches:
            events = self.assert_events(watch, "arrived", uids)
            self.assertEqual({event["uid"]: event["data"] for event in events}, data)

        self.assertEqual(self.listed(), [event["uid"] for event in events])
        for late in self.watch(65), Events(self.guest.spawn("rfidctl --json watch"), 65):
            self.assertEqual({event["uid"]: event["data"] for event in late.initial[1:]}, data)

        self.line.remove()
        for watch in watches:
            self.assert_events(watch, "left", uids)

    def test_a_listener_that_stalls_through_a_change_of_stacks_loses_nothing(self):
        self.start()
        watch = self.watch()
        watch.process.signal(19)
        old = self.stack(64)
        wait_until(lambda: len(self.listed()) == 64, "the first stack")
        self.line.remove()
        wait_until(lambda: not self.listed(), "it to go")
        new = self.stack(64)
        wait_until(lambda: len(self.listed()) == 64, "the second")
        watch.process.signal(18)
        for name, uids in ("arrived", old), ("left", old), ("arrived", new):
            self.assert_events(watch, name, uids)

    def test_each_tag_has_its_own_visit_and_its_own_calls(self):
        self.start()
        watch = self.watch()
        first, self.uid, third = uids = self.stack(3)
        self.assert_events(watch, "arrived", uids)
        self.fails("ENOTUNIQ", "write 0 CAFE")
        message = self.reader.ctl("read 0 4", status=None).stderr
        self.assertTrue(all(uid in message for uid in uids), message)
        self.round_trip(0, 13, "--uid", self.uid)
        self.assertEqual([self.shown("writes", uid) for uid in (first, third)], ["0", "0"])

        waiting = self.reader.spawn("--json tag --wait=20")
        for uid in first, third:
            self.line.remove(uid)
            watch.expect("left", uid)
        self.assertEqual(waiting.wait().json()["uid"], self.uid)

    @each(fault=("incomplete", "incomplete-empty", "rf-warning"))
    def test_an_inventory_that_is_incomplete_takes_no_tag_away(self, fault):
        self.start()
        watch = self.watch()
        self.assert_events(watch, "arrived", self.stack(3))
        self.line.ctl("fault", fault, "count=12")
        wait_until(lambda: self.line.pairs("fault")[fault] == "12", "the faults")
        watch.expect("arrived", self.line.place("slix"))

    def test_past_the_limit_the_rest_is_counted(self):
        self.start()
        uids = self.stack(70)
        wait_until(lambda: "6 tags beyond the 64" in self.guest.dmesg(), "the count in the log")
        tracked = self.listed()
        self.assertEqual(len(tracked), 64)
        self.uid = (set(uids) - set(tracked)).pop()
        self.round_trip(0, 13, "--uid", self.uid)

        for uid in tracked[:6]:
            self.line.remove(uid)
        wait_until(lambda: set(self.listed()) == set(uids) - set(tracked[:6]), "the others")


class WithoutAnticollision(SeveralTags):
    @each(protocol=("megaset", "easyident-hf"))
    def test_two_tags_that_answer_in_turn(self, protocol):
        self.start(protocol, crowd="either")
        self.reader.ctl("set poll-interval=5")
        uids = self.line.ctl("stack 2 tagit-plus fill=random").split()
        wait_until(lambda: len(self.listed()) == 2, "both tags")
        watch = self.watch(3)
        self.let_pass(100)
        self.fails("ENOTUNIQ", "write 4 CAFE")
        for self.uid in uids:
            self.round_trip(4, 8, "--uid", self.uid)

        self.line.remove(uids[0])
        watch.expect("left", uids[0])
        self.assertEqual(self.reader.json("tag")["uid"], uids[1])

    def test_a_reader_that_cannot_address_a_tag_refuses_a_crowd(self):
        self.start("megaset", crowd="either", address_flag="ignored")
        self.place()
        self.round_trip()
        self.reader.ctl("set poll-interval=5")
        uids = self.uid, self.line.place("slix")
        before = [self.line.peek(uid, 0, 4) for uid in uids]
        wait_until(lambda: len(self.listed()) == 2, "both tags")
        # Either tag may be the one that answers first.
        for _ in range(4):
            self.fails("ENOTUNIQ", "read 0 4 --uid", self.uid)
            self.fails("ENOTUNIQ", "write 0 CAFEF00D --uid", self.uid)
        self.assertEqual([self.line.peek(uid, 0, 4) for uid in uids], before)
