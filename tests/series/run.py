# SPDX-License-Identifier: GPL-2.0-or-later
"""The rig's runner, for a kernel of "make test-series": the smoke list and the tests here."""

import sys

from rig import TOP, Process, runner
from rig.config import BUILT_IN
from rig.tap import Selftest

# Beside the smoke list. The second shows that the classes are built in too.
MORE = ["series.test_tree.", "test_classes.Names.test_pins"]

# These unload the module.
MODULAR_SELFTESTS = (
    "joining_before_the_module_is_loaded_gains_nothing",
    "joining_all_the_time_gains_nothing_and_stops_nothing",
    "a_descriptor_keeps_the_module",
)

# The first loads it, and test_tree.py has those tests without that step. The second unloads it.
MODULAR_PATTERNS = ("test_serdev.", "test_main_job.Errors.test_usb_pulled_in_a_read")


class BuiltInSelftest(Selftest):
    def start(self, arguments: list[str]) -> Process:
        left_out = [word for name in MODULAR_SELFTESTS for word in ("-T", name)]
        return super().start(left_out + arguments)


def main() -> int:
    lines = (TOP / "tests/vm/smoke.list").read_text().splitlines()
    patterns = [line for line in lines if line and not line.startswith("#")]
    if BUILT_IN:
        patterns = [pattern for pattern in patterns if not pattern.startswith(MODULAR_PATTERNS)]
        setattr(runner, "Selftest", BuiltInSelftest)
    sys.argv += ["--kinds", "series", "selftests", "cli", "--", *MORE, *patterns]
    return runner.main()


if __name__ == "__main__":
    sys.exit(main())
