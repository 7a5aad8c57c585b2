# SPDX-License-Identifier: GPL-2.0-or-later
"""No tag gets a size that it does not have, and no dump is silently short."""

import os
import random

from rig import each
from station import Station

SEED = int(os.environ.get("RFID_SEED", 1))
DRAWS = int(os.environ.get("RFID_DRAWS", 1))

MAX_BLOCKS = 256
COUNTERS = ("slix2", "icode3", "icode-dna", "ntag5-switch")
KNOWN = (*COUNTERS, "ntag5-link", "sli", "slix", "sli-s", "slix-s", "sli-l", "slix-l", "sli-l-48",
         "tagit-plus", "tagit-standard", "tagit-pro", "lri2k", "st25tv512", "st25tv02k",
         "st25dv04k", "st25dv16k", "st25dv64k", "m24lr64e", "em4233", "em4233-slic", "my-d",
         "mb89r118", "mb89r116", "mb89r112")

# What each reader may do when it comes to sizes
READINGS = {
    "megaset": {"sysinfo_reply": ("padded", "short", "shifted")},
    "easyident-hf": {"wide_blocks": ("four", "whole", "refused"), "sel": ("iso", "addressed")},
    "rf300": {"iso_size": ("real", "claimed", "zero")},
}


class Sizes(Station):
    def start_iso(self, protocol, **settings):
        self.start(protocol, **settings)
        if protocol == "rf300":
            self.reader.ctl("set air-interface=iso")

    def is_accessible(self, chip, block_size):
        if chip == "m24lr64e":
            return False
        if chip in ("tagit-standard", "tagit-pro") and self.protocol == "easyident-hf":
            return self.line.get("sel") == "addressed"
        return block_size == 4 or self.protocol == "rf300"

    def check(self, chip, dump=True):
        """What the driver says of a new tag, against what the simulator knows."""
        self.place(chip + " fill=random")
        size, block_size = int(self.shown("size")), int(self.shown("block-size"))
        reach = min(size, MAX_BLOCKS * block_size)
        tag = self.reader.json("tag")
        self.assertEqual(tag["uid"], self.uid)

        if not self.is_accessible(chip, block_size):
            self.assertIs(tag.get("no_access"), True)
            self.assertIn(tag["size"], (0, size))
            for command in "read 0 4", "write 4 01020304", "dump /tmp/none.bin":
                self.fails("EOPNOTSUPP", command)
            self.assertEqual(self.shown("writes"), "0")
            return

        counter = block_size if chip in COUNTERS else 0
        self.assertEqual((tag["size"], tag["user_size"], "no_access" in tag),
                         (reach, reach - counter, False))
        # Nothing tells an unknown chip of just 256 blocks from a larger one.
        block_sizes = (4, 8, 16, 32) if tag["block_size"] == 1 else (block_size,)
        if not (chip.startswith("iso") and size / MAX_BLOCKS in block_sizes):
            self.assertEqual("truncated" in tag, reach < size)
        if dump:
            self.reader.ctl("dump", f"/tmp/{self.uid}.bin")
            self.assertEqual(self.guest.get(f"/tmp/{self.uid}.bin"),
                             self.line.peek(self.uid, 0, reach))
        else:
            self.assertEqual(self.reader.read(reach - 4, 4), self.line.peek(self.uid, reach - 4, 4))

    def check_all(self, chips, **options):
        for chip in chips:
            with self.subTest(chip):
                self.check(chip, **options)

    @each(protocol=READINGS)
    def test_chips_that_a_table_or_their_own_word_gets_wrong(self, protocol):
        self.start_iso(protocol, **({"iso_size": "claimed"} if protocol == "rf300" else {}))
        self.check_all(["icode3", "icode-dna", "ntag5-link", "st25tv512", "sli-l-48", "mb89r116",
                        "mb89r112", "st25dv16k", "m24lr64e"], dump=False)

    @each(form=["short", "shifted"])
    def test_system_information_without_a_size(self, form):
        self.start("megaset", sysinfo_reply=form)
        self.check("iso blocks=11 sysinfo=no-size afi=31")
        self.assertEqual(self.reader.json("tag")["afi"], "31")

    def test_rf300_that_tells_no_size(self):
        self.start_iso("rf300", iso_size="zero")
        self.check_all(["slix", "st25tv512", "iso blocks=37", "iso blocks=150 block-size=8"])
        # Its blocks are not known, so neither is what an OTP write would lock.
        self.fails("EOPNOTSUPP", "lock 1184 8", *self.confirmed())

    @each(form=["whole", "refused"])
    def test_unknown_chip_with_wide_blocks(self, form):
        self.start("easyident-hf", wide_blocks=form)
        self.check("iso block-size=8")

    def test_failures_in_a_search_do_not_shorten_the_tag(self):
        self.start("easyident-hf")
        for read in 1, 2, 3:
            self.line.ctl(f"before {read} rd set next-error=101")
        self.check("iso blocks=200", dump=False)

    def test_firmware_that_cannot_reach_the_memory(self):
        self.start("easyident-lf", firmware="0307")
        self.place("hitags-256")
        self.assertIs(self.reader.json("tag").get("no_access"), True)
        self.fails("EOPNOTSUPP", "write 16 01020304")

    def unknown_chip(self, dice):
        blocks = dice.choice([dice.randint(2, 64), dice.randint(2, 300)])
        sysinfo = dice.choice(["on", "off", "no-size"])
        # If a reader shows four bytes of a wide block, only the tag's word can give that away.
        tells = {"rf300": True, "megaset": sysinfo == "on"}.get(self.protocol)
        if self.protocol == "easyident-hf":
            tells = self.line.get("wide-blocks") != "four"
        return (f"iso blocks={blocks} block-size={dice.choice([4, 4, 8, 32]) if tells else 4} "
                f"sysinfo={sysinfo} silent={dice.choice(['on', 'off'])}")

    @each(protocol=READINGS, draw=range(SEED, SEED + DRAWS))
    def test_drawn(self, protocol, draw):
        """RFID_SEED and RFID_DRAWS choose other draws, and more of them."""
        dice = random.Random(f"{protocol} {draw}")
        settings = {name: dice.choice(values) for name, values in READINGS[protocol].items()}
        self.start_iso(protocol, seed=draw, **settings)
        with self.subTest(**settings):
            self.check_all([*dice.sample(KNOWN, 3), self.unknown_chip(dice),
                            self.unknown_chip(dice)])
