# SPDX-License-Identifier: GPL-2.0-or-later
"""Measure the driver against the floor and a plain termios client. See docs/performance.md."""

import argparse
import sys
import time
from functools import partial
from pathlib import Path
from typing import Callable, Iterator

import cost
import latency
import stacks
import stays
import transfers
from common import HEADING, Row
from rig import LINES, Guest, Machine

Groups = dict[str, Callable[[Guest], Iterator[Row]]]

TAGS = (("megaset", "tagit-plus"), ("easyident-hf", "slix"), ("easyident-lf", "em4150"),
        ("easyident-lf", "hitags-2048"), ("feig", "slix"))


class Counted(Machine):
    """One CPU whose clock advances 8 ns with each instruction, however long QEMU takes for it."""

    def qemu_arguments(self, directory: Path) -> list[str]:
        return [*super().qemu_arguments(directory), "-smp", "1", "-icount", "shift=3,sleep=off"]


def groups(clock: str, line: str) -> Groups:
    """Only what stays inside the guest can be measured on the counted clock."""
    inside: Groups = {f"rf300-{baud}": partial(transfers.rf300, line=line, baud=baud)
                      for baud in (115200, 57600, 19200)}
    for protocol in transfers.CHIPS:
        inside[f"calls-{protocol}"] = partial(transfers.short_calls, line=line, protocol=protocol)
    for protocol, chip in TAGS:
        inside[f"tag-{protocol}-{chip}"] = partial(transfers.whole_tag, line=line,
                                                   protocol=protocol, chip=chip)
    inside["bus-round"] = partial(transfers.bus, line=line)
    inside["stacks"] = partial(stacks.stacks, line=line)
    inside["handshake"] = partial(latency.handshake, kind="pty" if clock == "counted" else "uart")
    if clock == "counted":
        # On the real clock, one pause of the host in 100 passes would decide a stay.
        passes: Groups = {f"stay-{name}-{work}": partial(stays.stay, name=name, work=work)
                          for name, belt in stays.BELTS.items() for work in belt.works}
        return passes | inside if line == "pty" else {}
    return inside | {"report": latency.report, "idle": cost.idle, "footprint": cost.footprint,
                     "listeners": cost.listeners, "readers": cost.readers}


def show(rows: Iterator[Row]) -> list[Row]:
    shown = []
    for row in rows:
        print(row, flush=True)
        shown.append(row)
    return shown


def measure(clock: str, line: str, chosen: Groups) -> None:
    start = time.monotonic()
    with Guest((Counted if clock == "counted" else Machine)(cmdline="")) as guest:
        print(f"Linux {guest.read('/proc/sys/kernel/osrelease')} on the {clock} clock, "
              f"transfers on a {line}\n\n{HEADING}")
        if not all(row.met for row in show(transfers.pacing(guest, line))):
            sys.exit("The simulator does not keep time, so no floor is real. Is the machine busy?")
        verdicts = [row.met for rows in chosen.values() for row in show(rows(guest))
                    if row.met is not None]
    took = time.monotonic() - start
    print(f"\n{sum(verdicts)} of {len(verdicts)} targets met, in {took:.0f} s\n")


def main() -> None:
    clocks = ["real", "counted"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--line", choices=LINES, default="pty", help="for transfers and the bus")
    parser.add_argument("--clock", choices=clocks, help="both by default")
    parser.add_argument("patterns", nargs="*", help="parts of the names of rows")
    options = parser.parse_args()
    if options.clock:
        clocks = [options.clock]
    names = list({name: None for clock in clocks for name in groups(clock, options.line)})
    if not names:
        parser.error("the counted clock needs the simulator in the guest, on a pty")
    for pattern in options.patterns:
        if not any(pattern in name for name in names):
            parser.error(f"no row matches '{pattern}'; there are: {' '.join(names)}")

    for clock in clocks:
        chosen = {name: rows for name, rows in groups(clock, options.line).items()
                  if any(pattern in name for pattern in options.patterns or [""])}
        if chosen:
            measure(clock, options.line, chosen)


if __name__ == "__main__":
    main()
