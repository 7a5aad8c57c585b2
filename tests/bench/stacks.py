# SPDX-License-Identifier: GPL-2.0-or-later
"""Rows of a stack of tags that lands on a FEIG reader at once, each with auto-read."""

from collections import defaultdict
from statistics import median
from typing import Iterator

from common import Row, attached, running
from floor import ISO_BYTE, ISO_FRAMING, ISO_TURNAROUND
from rig import TRAFFIC, Guest, Reader, Sim, tracing, wait_until

SIZES, SAMPLES = (16, 32, 64), 3
AUTO_READ, BLOCK = 32, 4
CHARACTER = 11 / 38400
# The pause before each request, and the field reset before an inventory without ONT
GAP, FIELD_RESET = 0.005, 0.015
# Length, address, command and CRC. A reply also has a status.
FRAME = 5
UID, RECORD, SLOTS, SLOT_BITS = 8, 10, 16, 4


def _round(uids: list[int], bits: int = 0) -> float:
    """The air time of ISO 15693 anticollision: 16 slots, and a round for each collision."""
    slots = defaultdict(list)
    for uid in uids:
        slots[uid >> bits & SLOTS - 1].append(uid)
    air_bytes = 5 + (bits + 7) // 8 + 12 * len(slots) + SLOTS - len(slots)
    return (air_bytes * ISO_BYTE + SLOTS * ISO_TURNAROUND
            + sum(_round(slot, bits + SLOT_BITS) for slot in slots.values() if len(slot) > 1))


def _floor(uids: list[str]) -> float:
    """One inventory, and one addressed read of several blocks for each tag."""
    inventory = FIELD_RESET + _round([int(uid, 16) for uid in uids])
    inventory += (FRAME + 2 + FRAME + 2 + RECORD * len(uids)) * CHARACTER
    data = AUTO_READ + AUTO_READ // BLOCK
    read = GAP + (FRAME + 2 + UID + 2 + FRAME + 3 + data) * CHARACTER
    read += (ISO_FRAMING + UID + 2 + AUTO_READ) * ISO_BYTE + ISO_TURNAROUND
    return inventory + read * len(uids)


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
    return _floor(uids), end - start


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
