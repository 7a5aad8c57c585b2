# SPDX-License-Identifier: GPL-2.0-or-later
"""The floors of a FEIG reader, in seconds. It keeps the 16 slots that a stack of tags needs."""

from collections import defaultdict

from floor import AIR, BLOCK, ISO_BYTE, ISO_FRAMING, ISO_TURNAROUND, Exchange, character

BAUD = 38400
CHARACTER = character("feig", BAUD)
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


def _inventory(uids: list[int]) -> Exchange:
    return Exchange(FRAME + 2, _round(uids), FRAME + 1 + bool(uids) + RECORD * len(uids))


def _read(blocks: int) -> Exchange:
    """Addressed, since a tag that ONT has silenced answers to nothing else."""
    air = (ISO_FRAMING + UID + 2 + BLOCK * blocks) * ISO_BYTE + ISO_TURNAROUND
    return Exchange(FRAME + 2 + UID + 2, air, FRAME + 3 + (BLOCK + 1) * blocks)


def _write(blocks: int) -> Exchange:
    """One request on the line, and one on the air for each block."""
    air = (ISO_FRAMING + UID + 1 + BLOCK) * ISO_BYTE + ISO_TURNAROUND + AIR["feig"].write
    return Exchange(FRAME + 2 + UID + 3 + BLOCK * blocks, air * blocks, FRAME + 1)


def _work(work: str, blocks: int) -> list[Exchange]:
    steps = {"read": [_read], "write": [_write], "verified-write": [_write, _read]}
    return [step(blocks) for step in steps.get(work, [])]


def _seconds(exchanges: list[Exchange]) -> float:
    return sum(GAP + (request + reply) * CHARACTER + air for request, air, reply in exchanges)


def transfer(protocol: str, chip: str, work: str, blocks: range, baud: int) -> float:
    """Of up to 128 bytes, which fit into one request."""
    return _seconds(_work(work, len(blocks)))


def stay(protocol: str, chip: str, work: str, blocks: range, baud: int, readers: int) -> float:
    """As floor.polled_stay(), with ONT, which spares the field reset."""
    exchanges = [_inventory([]), _inventory([0]), *_work(work, len(blocks))]
    return _seconds(exchanges) - GAP - (exchanges[0].request + exchanges[-1].reply) * CHARACTER


def stack(uids: list[str], length: int) -> float:
    """One inventory, and one read of this many bytes for each tag."""
    exchanges = [_inventory([int(uid, 16) for uid in uids])] + [_read(length // BLOCK)] * len(uids)
    return FIELD_RESET + _seconds(exchanges) - GAP
