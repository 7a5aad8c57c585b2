# SPDX-License-Identifier: GPL-2.0-or-later
"""Calls and polls share a reader in the order of their coming."""

from rig import TRAFFIC, each, tracing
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
