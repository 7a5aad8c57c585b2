# SPDX-License-Identifier: GPL-2.0-or-later
"""No dump is silently short."""

import json

from station import Station


class Sizes(Station):
    def test_more_memory_than_can_be_reached(self):
        self.start("megaset")
        self.place("st25dv16k")
        self.assertIn("only 256 blocks", self.reader.ctl("tag").stdout)
        self.assertIs(self.reader.json("tag")["truncated"], True)
        result = self.reader.ctl("--json dump /tmp/a.json")
        self.assertIn("only 256 blocks", result.stderr)
        self.assertEqual((result.json()["size"], result.json()["truncated"]), (1024, True))
        self.assertIs(json.loads(self.guest.get("/tmp/a.json"))["truncated"], True)

    def test_memory_that_cannot_be_reached(self):
        self.start("megaset")
        uid = self.place("m24lr64e")
        self.assertRegex(self.reader.ctl("tag").stdout, f"(?s){uid}.*cannot access")
        self.assertIs(self.reader.json("tag")["no_access"], True)
        for command in "dump /tmp/a.json", "read", "ndef read", "item read":
            self.assertIn("cannot access", self.fails("EOPNOTSUPP", command)["message"])
        self.assertFalse(self.guest.exists("/tmp/a.json"))
