# SPDX-License-Identifier: GPL-2.0-or-later
"""The guest kernel's trace events, on its monotonic clock."""

import contextlib
import re
from typing import Iterator, NamedTuple

from .guest import Guest

TRAFFIC = "rfid/rfid_traffic"
INSTANCE = "/sys/kernel/tracing/instances/rig"


class TraceEvent(NamedTuple):
    at: float
    name: str
    text: str

    def sends(self, what: str = "") -> bool:
        """Is this the driver writing to a line: anything, or that command?"""
        return " dir=tx " in self.text and (not what or self.text.endswith(f" what={what}"))


@contextlib.contextmanager
def tracing(guest: Guest, *names: str, keep: str = "") -> Iterator[list[TraceEvent]]:
    """The list is filled at the end, with the lines in which grep -E finds the pattern."""
    events: list[TraceEvent] = []
    guest.run(f"""
        set -e; mkdir {INSTANCE}; cd {INSTANCE}; echo mono >trace_clock; echo 8192 >buffer_size_kb
        for each in {" ".join(names)}; do echo 1 >events/$each/enable; done""")
    try:
        yield events
        stats = guest.run(f"cd {INSTANCE}; echo 0 >tracing_on; cat per_cpu/*/stats").stdout
        assert not re.search(r"overrun: [1-9]", stats), "the trace is too long for its buffer"
        text = guest.run(["grep", "-E", keep, f"{INSTANCE}/trace"], timeout=120, status=None).stdout
        events += [TraceEvent(float(at), name, rest)
                   for at, name, rest in re.findall(r" (\d+\.\d+): (\w+):(.*)", text)]
    finally:
        guest.run(["rmdir", INSTANCE])
