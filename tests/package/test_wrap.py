# SPDX-License-Identifier: GPL-2.0-or-later
"""Numbers that take years to pass 32 bits. A test module puts them just before that."""

import shutil

from rig import TOP, GuestTest, wait_until
from test_builds import KDIR, Scratch, make


class Wrap(Scratch, GuestTest):
    def test_events_and_counters(self):
        source = shutil.copytree(TOP / "tests/package/age", self.scratch / "age")
        make("-C", KDIR, f"M={source}", f"TOP={TOP}", "modules")
        sim = self.sim("easyident-hf", pace="off")
        reader = self.attach(sim)
        self.guest.put("/tmp/age.ko", (source / "age.ko").read_bytes())
        self.guest.run("insmod /tmp/age.ko && rmmod age")

        watches = [reader.spawn("--json watch"), self.guest.spawn("rfidctl --json watch")]
        seq = 2**32 - 3
        for watch in watches:
            self.assertEqual(watch.json()["seq"], seq)
        for chip, size in ("slix", 112), ("tagit-plus", 256), ("slix", 112):
            uid = sim.place(chip)
            self.assertEqual(reader.json("tag --wait=20")["size"], size)
            sim.remove()
            for name in "arrived", "left":
                seq += 1
                for event in [watch.json() for watch in watches]:
                    self.assertEqual((event["seq"], event["event"], event["uid"]), (seq, name, uid))
                    self.assertNotIn("lost", event)

        sim.ctl("inject", "FF" * 10 + "0D")
        wait_until(lambda: 0 < reader.json("get line-junk")["line-junk"] < 100, "the wrap")
