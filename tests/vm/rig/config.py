# SPDX-License-Identifier: GPL-2.0-or-later
"""Which guest this is, and where things are. The Makefile names it and the build directory."""

import os
from pathlib import Path

from . import machines

TOP = Path(__file__).resolve().parents[3]
BUILD = Path(os.environ.get("RFID_BUILD", TOP / "build"))
KERNEL = os.environ.get("RFID_KERNEL", "6.1")

_ROWS = [line.split() for line in (TOP / "tests/vm/guests.table").read_text().splitlines()]
_GUESTS = {name: columns for name, *columns in _ROWS if name != "#"}
_BOOTED, ARCH, LIBC, _MACHINE = _GUESTS.get(KERNEL, [KERNEL, *_GUESTS["6.1"][1:]])
HARDWARE = machines.HARDWARE[_MACHINE]

# The guest has the very programs that this machine runs, with their optional libraries.
NATIVE = (ARCH, LIBC) == ("amd64", "glibc")
GUEST_BUILD = BUILD if NATIVE else BUILD / {"glibc": ARCH, "musl": f"musl-{ARCH}"}[LIBC]
KERNEL_DIR = BUILD / "cache" / f"kernel-{_BOOTED}"
SYSROOT = BUILD / "cache" / f"sysroot-{ARCH}"
MODULE = Path(os.environ.get("RFID_MODULE", BUILD / f"module-{_BOOTED}" / "rfid.ko"))
# The kernel says so itself if it has the driver in it, and no modules.
BUILT_IN = (KERNEL_DIR / "built-in").exists()

RESULTS = BUILD / "results" / KERNEL
COMMAND_LOG = RESULTS / "commands.log"
GUEST_COMMAND_LOG = "/run/commands.log"

# Every time limit of the rig is multiplied by this.
SLOW = 3 if KERNEL == "debug" else 1


def commands_received() -> set[str]:
    """Each "PROTOCOL COMMAND" that any simulator of this run has received."""
    return set(COMMAND_LOG.read_text().splitlines())
