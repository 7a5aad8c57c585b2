# SPDX-License-Identifier: GPL-2.0-or-later
"""Rows that the line and the air bound: the check of the pacing, transfers, and a bus."""

import random
import time
from statistics import median
from typing import Iterator

import floor
from common import Row, ask, attached, baseline, ours, simulator
from rig import Guest, Process, Sim

SAMPLES = 3
NO_VERIFY = 2
BUS_READERS, BUS_BAUD = 32, 19200


def pacing(guest: Guest, line: str) -> Iterator[Row]:
    """Long waits, timed by the guest, against which the cost of a wake-up is small."""
    def row(name: str, expected: float, nanoseconds: list[int]) -> Row:
        samples = [ns / 1e6 for ns in nanoseconds]
        return Row(f"pacing: {name}", "ms", expected * 1e3, samples, [], "0.98-1.02 x floor",
                   abs(median(samples) / 1e3 / expected - 1) <= 0.02)

    for protocol, baud in ("megaset", 9600), ("rf300", 19200), ("rf300", 115200):
        with simulator(guest, protocol, line, baud) as sim, baseline(sim) as client:
            count, samples = baud // 20, []
            for _ in range(SAMPLES):
                client.write(f"drain {count}\n")
                sim.ctl("after 20 ms inject", "55" * count)
                samples.append(client.json()["ns"])
            yield row(f"{count} characters at {baud}",
                      (count - 1) * floor.character(protocol, baud), samples)

    with simulator(guest, "megaset", line, 19200, air_poll_us=500000) as sim, \
            baseline(sim) as client:
        yield row("a poll with 500 ms on the air",
                  floor.seconds([(floor.poll("megaset")[0], 0.5)], 19200),
                  [ask(client, "round 1")["ns"] for _ in range(SAMPLES)])


def _transfer(sim: Sim, client: Process, prefix: str, uid: str, work: str, offset: int,
              data: bytes) -> float:
    """The time counts only if the bytes are right."""
    if work == "read":
        sim.poke(uid, offset, data)
        answer = ask(client, f"{prefix} {offset} {len(data)}")
        assert bytes.fromhex(answer["data"]) == data, f"{client.command} read wrong data"
    else:
        sim.poke(uid, offset, bytes(byte ^ 0xff for byte in data))
        answer = ask(client, f"{prefix} {offset} {data.hex()}")
        assert sim.peek(uid, offset, len(data)) == data, f"{client.command} wrote wrong data"
    return float(answer["ns"] / 1e9)


def _both_ways(guest: Guest, line: str, protocol: str, baud: int, chip: str,
               works: tuple[str, ...]) -> Iterator[tuple[str, int, bytes, list[float], float]]:
    """All of a tag's user memory. The baseline, slow and steady, runs once."""
    with simulator(guest, protocol, line, baud) as sim, ours(sim) as client:
        uid = sim.place(chip)
        offset, size = ask(client, f"call {uid} 0 20000")["user"]
        data = random.Random(1).randbytes(size)
        samples = {}
        for work in works:
            flags = NO_VERIFY if work == "write" and protocol != "rf300" else 0
            prefix = f"call {uid} {flags} 1000 {work.split('-')[-1]}"
            samples[work] = [_transfer(sim, client, prefix, uid, work, offset, data)
                             for _ in range(SAMPLES)]
    with simulator(guest, protocol, line, baud) as sim, baseline(sim) as client:
        uid = sim.place(chip)
        for work in works:
            prefix = f"{work} {'4150' if chip == 'em4150' else 'hitags'}"
            yield (work, offset, data, samples[work],
                   _transfer(sim, client, prefix, uid, work, offset, data))


def rf300(guest: Guest, line: str, baud: int) -> Iterator[Row]:
    for work, _, data, samples, plain in _both_ways(guest, line, "rf300", baud, "rf300-32k",
                                                    ("read", "write")):
        least = floor.rf300(work, data, baud)
        target, met = "1.05 x floor", median(samples) <= 1.05 * least
        if baud == 115200:
            target, met = f"{target}, 0.5 x baseline", met and median(samples) <= plain / 2
        yield Row(f"RF300 {work}, 32 KB at {baud}", "s", least, samples, [plain], target, met)


def whole_tag(guest: Guest, line: str, protocol: str, chip: str) -> Iterator[Row]:
    for work, offset, data, samples, plain in _both_ways(guest, line, protocol, 9600, chip,
                                                         ("read", "write", "verified-write")):
        blocks = range(offset // floor.BLOCK, (offset + len(data)) // floor.BLOCK)
        least = floor.whole_tag(protocol, chip, work, blocks, 9600)
        what = {"write": "write, no read-back", "verified-write": "write"}.get(work, work)
        yield Row(f"{protocol} {what}, {len(data)} bytes of {chip}", "s", least, samples, [plain],
                  "1.10 x floor", median(samples) <= 1.10 * least)


def _round(sim: Sim, alive: int, seconds: float) -> float:
    """The mean time between two polls of a live reader. A dead one counts nothing."""
    first, start = int(sim.ctl("count ISO:01")), time.monotonic()
    time.sleep(seconds)
    return alive / (int(sim.ctl("count ISO:01")) - first) * (time.monotonic() - start)


def bus(guest: Guest, line: str) -> Iterator[Row]:
    one, addresses = floor.seconds([floor.poll("megaset")], BUS_BAUD), f"1-{BUS_READERS}"
    with simulator(guest, "megaset", line, BUS_BAUD, address=addresses) as sim:
        with baseline(sim) as client:
            plain = ask(client, f"round {BUS_READERS}")["ns"] / 1e9
            sim.ctl("@17 mute on")
            plain_dead = ask(client, f"round {BUS_READERS}")["ns"] / 1e9
            sim.ctl("@17 mute off")
        with attached(sim) as readers:
            whole = [_round(sim, BUS_READERS, 2.5) for _ in range(SAMPLES)]
            sim.ctl("@17 power off")
            readers[16].wait_state("offline")
            dead = [_round(sim, BUS_READERS - 1, 3.5) for _ in range(SAMPLES)]
    yield Row(f"bus: a round of {BUS_READERS} at {BUS_BAUD}", "s", BUS_READERS * one, whole,
              [plain], "1.10 x floor", median(whole) <= 1.10 * BUS_READERS * one)
    yield Row("bus: the same, one of them dead", "s", (BUS_READERS - 1) * one, dead, [plain_dead],
              "1.10 x the row above", max(dead) <= 1.10 * median(whole))
