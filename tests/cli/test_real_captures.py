# SPDX-License-Identifier: GPL-2.0-or-later
"""The main job on bytes that real readers have sent."""

import re

from rig import TOP, wait_until
from station import Events, Station

CAPTURES = TOP / "tests/fixtures/captures"
MEGASET_TAG = "E007000011FE6C25"


class RealCaptures(Station):
    def replay(self, name, protocol):
        """Returns "rfidctl watch" on all readers, which follows netlink."""
        self.guest.put("/tmp/capture", (CAPTURES / f"{name}.capture").read_bytes())
        self.line = self.sim("replay", args=["/tmp/capture"], autoplay="off")
        self.reader = self.attach(self.line, "--protocol", protocol)
        watch = Events(self.guest.spawn("rfidctl --json watch"))
        self.line.ctl("play")
        return watch

    def test_rdm630_recordings_give_their_tags(self):
        uids = re.findall(r"# ([0-9A-F]{10}),", (CAPTURES / "rdm630-sigrok.capture").read_text())
        self.assertEqual(len(set(uids)), 13)
        watch = self.replay("rdm630-sigrok", "rdm630")
        for uid in uids:
            self.assertEqual(watch.expect("arrived", uid)["type"], "em4100")
            watch.expect("left", uid)
        self.assertEqual(self.control("line-junk"), 0)

    def test_rdm6300_ghosts_give_nothing(self):
        watch = self.replay("rdm6300-ghosts", "rdm6300")
        wait_until(lambda: self.figure("unasked-left") == 0, "the last ghost")
        watch.expect("arrived", self.line.place("em4100"))
        self.assertEqual(self.control("line-junk"), 0)

    def test_megaset_inventory_gives_its_tag_and_a_failed_one_none(self):
        watch = self.replay("megaset-failed-inventory", "megaset")
        self.assertEqual(watch.expect("arrived", MEGASET_TAG)["type"], "iso15693")
        watch.expect("left", MEGASET_TAG)
        self.fails("ENOMEDIUM", "tag")
        self.assertEqual(self.control("line-errors"), 0)

    def test_megaset_failed_read_gives_its_error_and_no_data(self):
        self.replay("megaset-failed-read", "megaset").expect("arrived", MEGASET_TAG)
        self.assertEqual(self.fails("EIO", "read 0 4")["reader_error"], 0x80)
