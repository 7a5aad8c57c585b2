# SPDX-License-Identifier: GPL-2.0-or-later
"""The targets that "make help" lists. Names may be added here, never removed."""

import subprocess
import unittest

from rig import TOP

TARGETS = """
    all bench bench-mqtt clean coverage deb demo deps door-soak examples fuzz guest install lint
    module netlink-header release-check series shell soak static stress test test-abi test-all
    test-boards test-deb test-debug test-first-release test-fresh test-install test-overlay
    test-python test-series test-upgrade tools uninstall unit wheel
""".split()


class Make(unittest.TestCase):
    def test_targets(self):
        lines = subprocess.check_output(["make", "-s", "-C", TOP, "help"], text=True).splitlines()
        self.assertCountEqual({line.split()[0] for line in lines}, TARGETS)
