# SPDX-License-Identifier: GPL-2.0-or-later
"""Where things are. The Makefile names the build directory and the kernel."""

import os
from pathlib import Path

TOP = Path(__file__).resolve().parents[3]
BUILD = Path(os.environ.get("RFID_BUILD", TOP / "build"))
KERNEL = os.environ.get("RFID_KERNEL", "6.1")

# The same choices as in mk/guest.mk
ARCH = {"arm": "armhf", "compat": "i386"}.get(KERNEL, "amd64")
_BOOTED = "6.1" if KERNEL == "compat" else KERNEL
GUEST_BUILD = BUILD if ARCH == "amd64" else BUILD / ARCH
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
