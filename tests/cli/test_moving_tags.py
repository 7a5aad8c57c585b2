# SPDX-License-Identifier: GPL-2.0-or-later
"""Auto-read on easyident HF, of tags that stay no longer than they must."""

from rig import each
from station import Station


class AutoRead(Station):
    protocol = "easyident-hf"

    def start_reading(self, **settings):
        self.start(**settings)
        self.reader.ctl("set auto-read-offset=4 auto-read-length=8")
        self.events = self.watch()

    @each(form=["taken", "refused"])
    def test_tag_may_leave_after_its_last_block(self, form):
        self.start_reading(sel_uid=form)
        self.line.ctl("after 2 rd remove")
        uid = self.line.place("slix fill=random")
        self.assertEqual(bytes.fromhex(self.events.expect("arrived", uid)["data"]),
                         self.line.peek(uid, 4, 8))
        self.assertEqual((self.count("sel"), self.count("rd")), (1, 2))

    @each(sel=["iso", "addressed"], moment=["before-1-sel", "after-1-sel", "after-1-rd"])
    def test_swap_gives_no_data_of_the_newcomer(self, sel, moment):
        self.start_reading(sel=sel)
        self.line.ctl(*moment.split("-"), "swap slix fill=random")
        event = self.events.expect("arrived", self.line.place("slix fill=random"))
        self.assertNotIn("data", event)
