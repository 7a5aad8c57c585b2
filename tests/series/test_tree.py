# SPDX-License-Identifier: GPL-2.0-or-later
"""What only a kernel with the series has: KUnit, a line discipline's number, a built-in driver."""

import re
import sys

from rig import TOP, GuestTest, Machine, Reader, wait_until
from rig.config import BUILT_IN

sys.path.append(str(TOP / "tests/cli"))
import test_serdev  # noqa: E402

N_DEVELOPMENT = 29


def kunit_suites():
    """The cases of each suite, from the source."""
    sources = [path.read_text() for path in sorted(TOP.glob("tests/unit/*.c"))]
    return {re.search(r'\.name = "(rfid_\w+)"', text)[1]: re.findall(r"KUNIT_CASE\w*\((\w+)", text)
            for text in sources if "kunit_test_suite(" in text}


class KUnit(GuestTest):
    machine = Machine(cmdline=Machine().cmdline + " kunit.enable=1")

    def test_every_case_has_passed(self):
        suites = kunit_suites()
        self.assertTrue(suites)
        for suite, cases in suites.items():
            with self.subTest(suite):
                results = self.guest.read(f"/sys/kernel/debug/kunit/{suite}/results")
                self.assertNotRegex(results, r"not ok|# SKIP")
                self.assertEqual(re.findall(r"^    ok \d+ (\w+)$", results, re.M), cases, results)


class LineDiscipline(GuestTest):
    def number(self):
        return int(re.search(r"^rfid +(\d+)$", self.guest.read("/proc/tty/ldiscs"), re.M)[1])

    def test_has_a_number_of_its_own(self):
        self.assertGreater(self.number(), N_DEVELOPMENT)
        self.assertNotIn("ldisc", self.guest.listdir("/sys/module/rfid/parameters"))

    if BUILT_IN:
        def test_the_kernel_has_no_module_support(self):
            self.assertFalse(self.guest.exists("/proc/modules"))
    else:
        def test_setting_it_loads_the_module(self):
            number = self.number()
            self.guest.run("rmmod rfid")
            self.guest.put("/proc/sys/kernel/modprobe", "/bin/modprobe")
            sim = self.sim("megaset")
            self.guest.spawn(["ldattach", "--debug", number, sim.tty])
            wait_until(lambda: self.guest.readers() == ["rfid0"], "the reader")


class FromBoot:
    """The serdev tests of the smoke list, where the driver has bound before any process ran."""

    test_autoload_by_alias = None
    test_reader_powers_up_late = None

    def start(self, **options):
        """No unloading makes the driver forget the last test's reader, so let it miss that."""
        for name in self.guest.readers():
            Reader(self.guest, name).wait_state("offline")
        return super().start(**options)

    def modprobe(self):
        return self.online()[0]


class FirstUseFromBoot(FromBoot):
    test_suspend_and_resume = None
    test_unbind_and_rebind = None


if BUILT_IN:
    class Megaset(FromBoot, test_serdev.Megaset):
        pass

    class Rf300(FromBoot, test_serdev.Rf300):
        pass

    class Feig(FirstUseFromBoot, test_serdev.Feig):
        pass

    # The HF's board names no speed, and from boot the search has gone past the right one.
    class EasyidentLf(FirstUseFromBoot, test_serdev.EasyidentLf):
        pass
