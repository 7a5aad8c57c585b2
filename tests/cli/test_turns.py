# SPDX-License-Identifier: GPL-2.0-or-later
"""Calls and polls share a reader in the order of their coming."""

from rig import TRAFFIC, each, tracing, wait_until
from station import Station

CALLS = 20


class Turns(Station):
    @each(protocol=("megaset", "easyident-hf"))
    def test_no_poll_overtakes_a_waiting_call(self, protocol):
        self.start(protocol, pace="on")
        self.place()
        # The next poll is then always due, and nearly every call has to wait for one.
        self.reader.ctl("set poll-interval=10")
        client = self.guest.spawn(["timed-calls", self.reader.node])
        starts = []
        with tracing(self.guest, TRAFFIC) as events:
            for _ in range(CALLS):
                client.write(f"call {self.uid} 0 20000 read 4 4\n")
                answer = client.json()
                self.assertEqual(answer["errno"], 0)
                starts.append(answer["at"] / 1e9)
                self.let_pass(2)

        first = {"megaset": "ISO20", "easyident-hf": "sel"}[protocol]
        overtaken = [start for start in starts if not next(
            event for event in events if event.at > start and event.sends()).sends(first)]
        # A poll may begin in the moment between the client's clock and its call.
        self.assertLessEqual(len(overtaken), CALLS // 4)

    @each(protocol=("megaset", "easyident-hf"))
    def test_call_that_follows_another_goes_before_the_next_poll(self, protocol):
        self.start(protocol, pace="on")
        self.place()
        self.reader.ctl("set poll-interval=10")
        client = self.guest.spawn(["timed-calls", self.reader.node])
        self.line.ctl("mark")
        client.write(f"repeat {CALLS} 4 4\n")
        self.assertEqual(client.json()["errno"], 0)

        names = [entry.partition("(")[0] for entry in self.line.ctl("since").split()]
        reads = [at for at, name in enumerate(names) if name == self.family.read]
        self.assertEqual(len(reads), CALLS)
        # Each call on easyident ends in an inventory of its own.
        own = {"megaset": 0, "easyident-hf": CALLS - 1}[protocol]
        polls = sum(name in ("ISO:01", "inv") for name in names[reads[0]:reads[-1]]) - own
        self.assertLessEqual(polls, CALLS // 2)

    def test_calls_without_end_leave_room_for_polls(self):
        self.start("megaset")
        self.place()
        client = self.guest.spawn(["timed-calls", self.reader.node])
        client.write("repeat 10000000 4 4\n")
        wait_until(lambda: self.count("ISO:20") > CALLS, "the calls to begin")
        polls = self.count("ISO:01")
        wait_until(lambda: self.count("ISO:01") >= polls + 2, "two polls")
        self.assertEqual(client.stdout, "")

    @each(reason=("auto-read", "caller"))
    def test_polls_hurry_while_a_tag_is_awaited(self, reason):
        """The polls of an idle reader in the same guest are the measure."""
        idle = self.simulate("easyident-hf")
        self.attach(idle)
        self.start("easyident-hf")
        if reason == "caller":
            self.reader.spawn("tag --wait=60")
        else:
            self.reader.ctl("set auto-read-length=4")

        def ratio():
            for line in idle, self.line:
                line.ctl("clear")
            wait_until(lambda: int(idle.ctl("count inv")) >= 6, "six polls")
            return self.count("inv") / int(idle.ctl("count inv"))

        wait_until(lambda: ratio() > 2, "quicker polls")
        self.reader.ctl("set poll-interval=100")
        self.assertLess(ratio(), 1)
