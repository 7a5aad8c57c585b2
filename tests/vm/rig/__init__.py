# SPDX-License-Identifier: GPL-2.0-or-later
"""Tests on the host that drive the module in a QEMU guest. See docs/testing.md."""

from .case import GuestTest, each
from .config import BUILD, HARDWARE, KERNEL, NATIVE, RESULTS, SLOW, TOP, commands_received
from .guest import Guest, Machine
from .process import HostProcess, Process, Result, wait_until
from .reader import Reader, attach
from .sim import LINES, PROTOCOLS, Sim, SimError
from .trace import TRAFFIC, TraceEvent, tracing

__all__ = [
    "BUILD", "Guest", "GuestTest", "HARDWARE", "HostProcess", "KERNEL", "LINES", "Machine",
    "NATIVE", "PROTOCOLS", "Process", "RESULTS", "Reader", "Result", "SLOW", "Sim", "SimError",
    "TOP", "TRAFFIC", "TraceEvent", "attach", "commands_received", "each", "tracing", "wait_until",
]
