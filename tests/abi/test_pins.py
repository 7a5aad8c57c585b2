# SPDX-License-Identifier: GPL-2.0-or-later
"""The interfaces are what pins*.txt say. The controls are pinned in selftests/controls.c."""

import unittest
from pathlib import Path

import interfaces

PINS = [line for file in sorted(Path(__file__).parent.glob("pins*.txt"))
        for line in file.read_text().splitlines() if not line.startswith("#")]


class Pins(unittest.TestCase):
    def compare(self, bits):
        facts = list(interfaces.facts(bits))
        problems = [f"broken: {pin}" for pin in PINS if pin not in facts]
        problems += [f"not in tests/abi/pins*.txt: {fact}" for fact in facts if fact not in PINS]
        self.assertFalse(bool(problems), "\n" + "\n".join(problems))

    def test_on_64_bits(self):
        self.compare(64)

    def test_on_32_bits(self):
        self.compare(32)

    def test_no_structure_of_the_kernel_has_a_hole(self):
        layouts = interfaces.layouts(64)
        del layouts["struct rfid_notice"]
        for name, (*members, whole) in layouts.items():
            self.assertEqual(sum(size for _, _, size in members), whole[2], name)

    def test_ioctl_numbers_are_distinct_and_in_our_range(self):
        numbers = [value & 0xffff for name, value in interfaces.constants().items()
                   if name.startswith("RFID_IOC_") and name != "RFID_IOC_TYPE"]
        self.assertEqual(len(numbers), len(set(numbers)))
        self.assertLessEqual(set(numbers), set(range(0xbe00, 0xbe40)))

    def test_the_library_exports_what_its_header_declares(self):
        self.assertEqual({symbol.split("@@")[0] for symbol in interfaces.symbols()},
                         set(interfaces.prototypes()))
