# SPDX-License-Identifier: GPL-2.0-or-later
"""The least time that each piece of work can take, in seconds.

It follows from the manuals' frames, the air times and the checks that the guarantees need. It
takes nothing from the driver, and no count from the simulator.
"""

from dataclasses import dataclass
from typing import Iterable

BLOCK = 4


@dataclass(frozen=True)
class Air:
    poll: float
    read: float
    write: float


# The manuals give no figures. These are the simulator's assumptions, which we set it to.
AIR = {
    "megaset": Air(0.010, 0.010, 0.020),
    "easyident-hf": Air(0.005, 0.005, 0.010),
    "easyident-lf": Air(0.025, 0.025, 0.060),
}
RF300_SETUP, RF300_BYTE = 0.0085, 0.00013
RF300_CHUNK = 248

# Characters on the line, and seconds on the air
Exchange = tuple[int, float]


def character(protocol: str, baud: int) -> float:
    return (11 if protocol == "rf300" else 10) / baud


def seconds(exchanges: Iterable[Exchange], baud: int) -> float:
    """For the readers that do one thing at a time."""
    return sum(characters * 10 / baud + air for characters, air in exchanges)


def r3964(telegram: bytes) -> int:
    """STX, DLE, the telegram with each DLE doubled, DLE ETX BCC, DLE. Only one end talks."""
    return 2 + len(telegram) + telegram.count(0x10) + 4


def rf300(work: str, data: bytes, baud: int) -> float:
    """One chain, with the UID first. Line and air overlap, except at the two ends."""
    pairs = [(r3964(bytes(6)), r3964(bytes(19)))]
    for at in range(0, len(data), RF300_CHUNK):
        chunk = data[at:at + RF300_CHUNK]
        head = bytes([0, 0, 0, at >> 8, at & 255, len(chunk)])
        pairs.append((r3964(head), r3964(head + chunk)) if work == "read"
                     else (r3964(head + chunk), r3964(bytes(3))))
    each = character("rf300", baud)
    air = RF300_SETUP + RF300_BYTE * len(data)
    line = sum(request + reply for request, reply in pairs) * each
    return max(line, (pairs[0][0] + pairs[-1][1]) * each + air)


def _megaset(arguments: int, results: int, air: float) -> Exchange:
    return len("#001ISO20\r") + arguments + len(">001e\r") + results, air


def _easyident(command: str, arguments: str = "", fields: str = "0", air: float = 0) -> Exchange:
    """With a counter of one digit."""
    request = f"{command},0,{arguments}{',' * bool(arguments)}#0000\r"
    return len(request) + len(f"ack,0,{fields},#0000\r\n"), air


def poll(protocol: str, tag: bool = True) -> Exchange:
    air = AIR[protocol].poll
    if protocol == "megaset":
        return _megaset(3, 15, air)
    return _easyident("inv", fields="U" * 16 if tag else "101", air=air)


def whole_tag(protocol: str, chip: str, work: str, blocks: range, baud: int) -> float:
    """Only replies with a sum count where the protocol has one, which rules out "du"."""
    air, word = AIR[protocol], "W" * 8

    def read(block: int) -> Exchange:
        if protocol == "megaset":
            return _megaset(11, 7, air.read)
        return _easyident("rd", str(block), word, air.read)

    def write(block: int) -> Exchange:
        if protocol == "megaset":
            return _megaset(15, 2, air.write)
        return _easyident("wr", f"{block},{word}", air=air.write)

    reads = [read(block) for block in blocks] if work != "write" else []
    writes = [write(block) for block in blocks] if work != "read" else []
    if protocol == "megaset":
        # Commands are addressed; one inventory confirms the tag.
        checks = [poll(protocol)]
    elif protocol == "easyident-hf":
        # The manual does not say that "rd" reaches the selected tag alone, so an inventory follows.
        checks = [_easyident("sel", "U" * 16, air=air.poll), poll(protocol)]
    elif chip == "em4150":
        # It has no session: the serial number comes before each write, and at both ends.
        checks = [read(32)] * (max(len(writes), 1) + 1)
    else:
        checks = [_easyident("auth", "", f"{word},63", air.poll)]
        dump = [_easyident("dup2", "", "hitags" + f",{word}" * blocks.stop, air.read * blocks.stop)]
        # A write that is cut short must tell how many bytes are done, which a final dump cannot.
        if work == "read":
            reads = min(reads, dump, key=lambda exchanges: seconds(exchanges, baud))
    if protocol == "easyident-lf":
        checks += [_easyident("login"), _easyident("logout")]
    return seconds(checks + writes + reads, baud)
