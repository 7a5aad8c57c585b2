# SPDX-License-Identifier: GPL-2.0-or-later
"""A short run of "make soak", and proof that its judge can object."""

import re
from collections import Counter

from rig import SLOW, GuestTest, each, wait_until
from soak import OTHER_TAG, STRAY, WRONG_READ, WRONG_WRITE, Soak, Step, report, soak


class HostileLine(GuestTest):
    def test_every_family_survives(self):
        tallies = soak(self.guest, calls=400 // SLOW, seed=1)
        for tally in tallies.values():
            self.assertFalse(tally.violations, report(tallies))
            self.assertGreater(tally.strikes.total(), tally.calls / 8, report(tallies))
            self.assertGreater(tally.outcomes["done"], tally.calls / 2, report(tallies))

    @each(chip=("slix", "tagit-plus"))
    def test_one_flipped_bit_cannot_turn_a_megaset_read_into_a_lock(self, chip):
        sim = self.sim("megaset", pace="off")
        reader, uid = self.attach(sim), sim.place(chip)
        reader.read(8, 4, "--wait=20")
        arguments = re.findall(r"ISO:20\((\w+)\)", sim.ctl("log 256"))[-1]
        reader.detach()

        sim.ctl("feed", b"\r#001ISO22".hex() + arguments + "0d")
        wait_until(lambda: sim.ctl("count ISO:22") == "1", "the damaged request")
        self.assertEqual(sim.pairs("show", uid)["locks"], "none")

    def test_the_judge_sees_each_kind_of_harm(self):
        one = Soak(self.guest, "easyident-hf", "pty", seed=1)
        tag, other = one.pair
        one.sim.place(tag.uid)
        one.recover()

        def inverse(offset):
            return Step("write", offset, bytes(~byte & 255 for byte in tag.memory[offset:][:4]))

        step = inverse(8)
        result = one.call(0, [step])
        self.assertEqual(one.harm([step], result), set())
        self.assertEqual(one.harm([inverse(8)], result), {WRONG_WRITE})
        self.assertEqual(one.harm([step], one.call(0, [inverse(16)])), {STRAY})

        read = Step("read", 8, bytes(4))
        self.assertEqual(one.harm([read], one.call(0, [read])), set())
        self.assertEqual(one.harm([read], {**result, "data": inverse(8).data.hex()}), {WRONG_READ})

        one.sim.ctl("swap", other.uid)
        one.reader.ctl("write --wait=20 --uid", other.uid, 8, inverse(8).data)
        self.assertEqual(one.harm([step], result), {OTHER_TAG})

    def test_the_judge_excuses_a_wrong_event_only_by_its_cause(self):
        one = Soak(self.guest, "easyident-hf", "pty", seed=1)

        def violations(uids, *recent):
            one.present.clear()
            one.tally.violations.clear()
            one.recent.clear()
            one.recent.extend(map(Counter, recent))
            for uid in uids:
                one.follow(0, "arrived", uid)
            one.judge_events()
            return len(one.tally.violations)

        both, twice = [tag.uid for tag in one.pair], {"flip-out": 1, "drop-out": 1}
        self.assertEqual(violations(["00"], {"flip-out": 1}, {"flip-out": 1}), 1)
        self.assertEqual(violations(["00"], twice, {}, {}), 1)
        self.assertEqual(violations(["00"], twice, {}), 0)
        self.assertEqual(violations(both, {"swap": 1}, {"swap": 1}, twice), 1)
        self.assertEqual(violations(both, {"swap": 1}, {"swap": 1}, {"tag-swap": 1}), 0)
        self.assertEqual(violations(both[:1] * 2, {"swap": 3}, twice), 1)
