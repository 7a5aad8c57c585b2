# SPDX-License-Identifier: GPL-2.0-or-later
"""The least time that each piece of work can take, in seconds.

It is what any client needs, from the manuals' frames and the air times, in the fastest air mode
and without any check. It takes nothing from the driver, and no count from the simulator.
"""

from dataclasses import dataclass
from typing import Iterable, NamedTuple

BLOCK = 4


@dataclass(frozen=True)
class Air:
    poll: float = 0
    read: float = 0
    write: float = 0


# The manuals give no figures. These are the simulator's assumptions, which we set it to. On
# MEGASET they add to the time of the frames.
AIR = {
    "megaset": Air(write=0.006),
    "easyident-hf": Air(0.005, 0.005, 0.010),
    "easyident-lf": Air(0.025, 0.025, 0.060),
    "rdm6300": Air(read=0.044),
    "feig": Air(write=0.006),
}
LF_PERIOD = 0.060
RF300_SETUP, RF300_BYTE = 0.0085, 0.00013
RF300_CHUNK = 248

# ISO 15693-2: a byte with 1-of-4 coding or at the high rate, and the tag's turnaround
ISO_BYTE, ISO_TURNAROUND = 4096 / 13.56e6, 4352 / 13.56e6
# Flags, command and CRC; flags and CRC
ISO_FRAMING = 4 + 3


class Exchange(NamedTuple):
    """Characters to the reader, seconds on the air, and characters back."""

    request: int
    air: float
    reply: int


def character(protocol: str, baud: int) -> float:
    return (11 if protocol in ("rf300", "feig") else 10) / baud


def seconds(exchanges: Iterable[Exchange], baud: int) -> float:
    """For the readers that do one thing at a time."""
    return sum((request + reply) * 10 / baud + air for request, air, reply in exchanges)


def r3964(telegram: bytes) -> int:
    """STX, DLE, the telegram with each DLE doubled, DLE ETX BCC, DLE. Only one end talks."""
    return 2 + len(telegram) + telegram.count(0x10) + 4


def rf300(work: str, data: bytes, baud: int) -> float:
    """One chain. Line and air overlap, except at the two ends."""
    pairs = []
    for at in range(0, len(data), RF300_CHUNK):
        chunk = data[at:at + RF300_CHUNK]
        head = bytes([0, 0, 0, at >> 8, at & 255, len(chunk)])
        pairs.append((r3964(head), r3964(head + chunk)) if work == "read"
                     else (r3964(head + chunk), r3964(bytes(3))))
    each = character("rf300", baud)
    air = RF300_SETUP + RF300_BYTE * len(data)
    line = sum(request + reply for request, reply in pairs) * each
    return max(line, (pairs[0][0] + pairs[-1][1]) * each + air)


def _megaset(arguments: int, results: int, air_bytes: int, more: float = 0) -> Exchange:
    air = (ISO_FRAMING + air_bytes) * ISO_BYTE + ISO_TURNAROUND + more
    return Exchange(len("#001ISO20\r") + arguments, air, len(">001e\r") + results)


def _easyident(command: str, arguments: str = "", fields: str = "0", air: float = 0) -> Exchange:
    """With a counter of one digit."""
    request = f"{command},0,{arguments}{',' * bool(arguments)}#0000\r"
    return Exchange(len(request), air, len(f"ack,0,{fields},#0000\r\n"))


def poll(protocol: str, tag: bool = True) -> Exchange:
    if protocol == "megaset":
        return _megaset(3, 15, 1 + 9)
    return _easyident("inv", fields="U" * 16 if tag else "101", air=AIR[protocol].poll)


def _block(protocol: str, work: str, block: int) -> Exchange:
    air, word = AIR[protocol], "W" * 8
    if protocol == "megaset":
        return _megaset(11, 7, 1 + BLOCK) if work == "read" else \
            _megaset(15, 2, 1 + BLOCK, air.write)
    if work == "read":
        return _easyident("rd", str(block), word, air.read)
    return _easyident("wr", f"{block},{word}", air=air.write)


def _opening(protocol: str, chip: str) -> list[Exchange]:
    """What has to come between a tag's sighting and its first block."""
    if protocol == "easyident-hf":
        return [_easyident("sel", air=AIR[protocol].poll)]
    if protocol == "easyident-lf":
        auth = [_easyident("auth", "", "W" * 8 + ",63", AIR[protocol].poll)]
        return [_easyident("login")] + auth * (chip != "em4150")
    return []


def transfer(protocol: str, chip: str, work: str, blocks: range, baud: int) -> float:
    """Only replies with a sum count where the protocol has one, which rules out "du"."""
    reads = [_block(protocol, "read", block) for block in blocks] * (work != "write")
    writes = [_block(protocol, "write", block) for block in blocks] * (work != "read")
    if chip.startswith("hitags") and work == "read":
        dump = [_easyident("dup2", "", "hitags" + ",WWWWWWWW" * blocks.stop,
                           AIR[protocol].read * blocks.stop)]
        reads = min(reads, dump, key=lambda exchanges: seconds(exchanges, baud))
    logout = [_easyident("logout")] * (protocol == "easyident-lf")
    return seconds(_opening(protocol, chip) + writes + reads + logout, baud)


def _work(protocol: str, chip: str, work: str, blocks: range) -> list[Exchange]:
    if work == "uid":
        return []
    return _opening(protocol, chip) + [_block(protocol, work, block) for block in blocks]


def polled_stay(protocol: str, chip: str, work: str, blocks: range, baud: int,
                readers: int) -> float:
    """A tag that has just missed a poll, from then to the end of its last time on the air."""
    exchanges = [poll(protocol, False)] * readers + [poll(protocol)]
    exchanges += _work(protocol, chip, work, blocks)
    return seconds(exchanges, baud) - (exchanges[0].request + exchanges[-1].reply) * 10 / baud


def reported_stay(protocol: str, chip: str, work: str, blocks: range, baud: int,
                  readers: int) -> float:
    """The easyident LF polls by itself, and its report can carry words."""
    sighting = LF_PERIOD + AIR[protocol].poll
    if work != "write":
        return sighting
    exchanges = [Exchange(0, 0, len("hUUUUUUUUL\r\n")), *_work(protocol, chip, work, blocks)]
    return sighting + seconds(exchanges, baud) - exchanges[-1].reply * 10 / baud


def rf300_stay(protocol: str, chip: str, work: str, blocks: range, baud: int,
               readers: int) -> float:
    """The command can wait in the reader."""
    return RF300_SETUP + RF300_BYTE * BLOCK * len(blocks) * (work != "uid")


def listened_stay(protocol: str, chip: str, work: str, blocks: range, baud: int,
                  readers: int) -> float:
    return AIR[protocol].read
