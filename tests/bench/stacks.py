# SPDX-License-Identifier: GPL-2.0-or-later
"""Rows of a stack of tags that lands on a FEIG reader at once, each with auto-read."""

from statistics import median
from typing import Iterator

import floor_feig
from common import Row, attached, running
from rig import TRAFFIC, Guest, Reader, Sim, tracing, wait_until

SIZES, SAMPLES = (16, 32, 64), 3
AUTO_READ = 32


def _land(sim: Sim, reader: Reader, count: int) -> tuple[float, float]:
    """The floor, and the time from the inventory that finds the stack to the last tag's data."""
    guest = sim.guest
    with running(guest, ["rfidctl", "-d", reader.name, "--json", "watch"]) as watch:
        watch.json()
        with tracing(guest, TRAFFIC) as traffic:
            uids = sim.ctl("stack", count, "slix", "fill=random").split()
            for _ in uids:
                assert len(watch.json(timeout=120)["data"]) == 2 * AUTO_READ
    sim.remove()
    wait_until(lambda: not reader.json("tags"), "the stack to go")

    reads = [event.at for event in traffic if event.sends("b0:23")]
    # The second page of an inventory is asked for with 80.
    start = max(event.at for event in traffic if event.at < reads[0] and event.sends("b0:01")
                and "b00180" not in event.text)
    after = min(event.at for event in traffic if event.at > reads[-1] and event.sends())
    end = max(event.at for event in traffic if event.at < after)
    return floor_feig.stack(uids, AUTO_READ), end - start


def stacks(guest: Guest, line: str) -> Iterator[Row]:
    sim = Sim(guest, "feig", line)
    with attached(sim) as (reader,):
        reader.ctl(f"set auto-read-length={AUTO_READ}")
        for count in SIZES:
            samples = [_land(sim, reader, count) for _ in range(SAMPLES)]
            # Each stack has other UIDs, and so other collisions.
            floor = median(floor for floor, _ in samples)
            ours = [floor * took / own_floor for own_floor, took in samples]
            yield Row(f"feig: a stack of {count} with {AUTO_READ} bytes of auto-read each", "s",
                      floor, ours, [], "1.15 x floor", median(ours) <= 1.15 * floor)
    sim.close()
