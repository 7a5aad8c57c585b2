# SPDX-License-Identifier: GPL-2.0-or-later
"""uapi/rfid.yaml and the headers say the same."""

import re
import subprocess
import unittest

import interfaces
from rig import TOP


def c_name(name):
    return name.upper().replace("-", "_")


class Spec(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.spec = interfaces.netlink_spec()
        cls.constants = interfaces.constants()

    def test_the_netlink_header_has_what_the_spec_has_and_no_more(self):
        expected = {"RFID_FAMILY_NAME": f'"{self.spec.name}"',
                    "RFID_FAMILY_VERSION": self.spec.yaml.get("version", 1)}
        expected |= {f"RFID_MCGRP_{c_name(name)}": f'"{name}"' for name in self.spec.mcast_groups}
        numbered = {"CMD": self.spec.msgs}
        numbered |= {f"A_{c_name(name)}": each.attrs for name, each in self.spec.attr_sets.items()}
        for prefix, items in numbered.items():
            values = {f"RFID_{prefix}_{c_name(name)}": item.value for name, item in items.items()}
            expected |= {**values, f"RFID_{prefix}_MAX": max(values.values())}

        header = (TOP / "uapi" / self.spec.yaml["uapi-header"]).read_text()
        self.maxDiff = None
        self.assertEqual(expected, {name: self.constants[name] for name
                                    in re.findall(r"^(?:#define |\t)(RFID_\w+)", header, re.M)})

    def test_enums(self):
        self.assertTrue(self.spec.consts)
        for name, enum in self.spec.consts.items():
            header = (TOP / "uapi" / enum["header"]).read_text()
            body = re.search(rf"enum rfid_{c_name(name).lower()} {{(.*?)}}", header, re.S)[1]
            self.assertEqual({c_name(entry.name): entry.value for entry in enum.entries.values()},
                             {short: self.constants[whole] for whole, short
                              in re.findall(r"(RFID_[A-Z]+_(\w+))", body)}, name)

    def test_the_header_is_what_ynl_gen_makes(self):
        made = subprocess.check_output([TOP / "scripts/netlink-header", interfaces.LINUX],
                                       text=True)
        self.assertEqual(made, (TOP / "uapi" / self.spec.yaml["uapi-header"]).read_text(),
                         "run 'make netlink-header'")
