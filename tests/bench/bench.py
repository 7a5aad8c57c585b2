# SPDX-License-Identifier: GPL-2.0-or-later
"""Measure the driver against the floor and a plain termios client. See docs/performance.md."""

import argparse
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Callable, Iterator

import cost
import latency
import transfers
from common import HEADING, Row
from rig import LINES, Guest, Machine

Group = dict[str, Callable[[Guest], Iterator[Row]]]


def stages(line: str) -> list[list[Group]]:
    """The groups of a stage run side by side: they wait for slow lines nearly all the time."""
    def rf300(baud: int) -> Group:
        return {f"rf300-{baud}": partial(transfers.rf300, line=line, baud=baud)}

    def tag(protocol: str, chip: str) -> Group:
        return {f"tag-{protocol}-{chip}": partial(transfers.whole_tag, line=line,
                                                  protocol=protocol, chip=chip)}

    return [
        [rf300(19200),
         tag("easyident-lf", "em4150") | tag("easyident-lf", "hitags-2048")
         | {"bus": partial(transfers.bus, line=line)}],
        [rf300(115200) | rf300(57600) | tag("megaset", "slix") | tag("easyident-hf", "slix")],
        [{"handshake": latency.handshake, "report": latency.report, "arrival": latency.arrival,
          "idle": cost.idle, "footprint": cost.footprint, "listeners": cost.listeners,
          "readers": cost.readers}],
    ]


def show(rows: Iterator[Row]) -> list[Row]:
    shown = []
    for row in rows:
        print(f"{row}\n", end="", flush=True)
        shown.append(row)
    return shown


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--line", choices=LINES, default="pty", help="for transfers and the bus")
    parser.add_argument("patterns", nargs="*", help="parts of the names of rows")
    options = parser.parse_args()
    names = [name for stage in stages(options.line) for group in stage for name in group]
    for pattern in options.patterns:
        if not any(pattern in name for name in ["pacing", *names]):
            parser.error(f"no row matches '{pattern}'; there are: pacing {' '.join(names)}")

    def run(group: Group) -> list[Row]:
        return [row for name, rows in group.items()
                if any(pattern in name for pattern in options.patterns or [""])
                for row in show(rows(guest))]

    start = time.monotonic()
    with Guest(Machine(cmdline="")) as guest:
        print(f"Linux {guest.read('/proc/sys/kernel/osrelease')}, transfers on a {options.line}\n")
        print(HEADING)
        rows = show(transfers.pacing(guest, options.line))
        if not all(row.met for row in rows):
            print("The simulator does not keep time, so no floor is real. Is the machine busy?")
            return 1
        for stage in stages(options.line):
            with ThreadPoolExecutor(len(stage)) as pool:
                rows += [row for part in pool.map(run, stage) for row in part]
    verdicts = [row.met for row in rows if row.met is not None]
    print(f"\n{sum(verdicts)} of {len(verdicts)} targets met, in {time.monotonic() - start:.0f} s")
    return not all(verdicts)


if __name__ == "__main__":
    sys.exit(main())
