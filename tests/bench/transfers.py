# SPDX-License-Identifier: GPL-2.0-or-later
"""Rows that the line and the air bound: the check of the pacing, transfers, and a bus."""

import random
from functools import partial
from statistics import median
from typing import Any, Callable, Iterator

import causes
import floor
import floor_feig
from common import Row, ask, attached, baseline, ours, simulator, type_of
from rig import TRAFFIC, Guest, Process, Sim, tracing

SAMPLES = 3
# A short transfer depends on how much of a poll it has to wait for.
POLLED_SAMPLES = 7
NO_VERIFY = 2
BUS_READERS, BUS_BAUD = 32, 19200
SHORT_CALLS, SHORT_OFFSET, SHORT_LENGTH = 100, 16, 8
CHIPS = {"megaset": "slix", "easyident-hf": "slix", "easyident-lf": "hitags-2048",
         "rf300": "rf300-8k", "feig": "slix"}
BAUDS = {"rf300": 115200, "feig": floor_feig.BAUD}
FLOORS = {"feig": floor_feig.transfer}

# The air modes of a plain client, as its commands. The first is the driver's own.
MODES = {
    "megaset": {"": "mode aa", "the fast mode, unaddressed": "mode a2",
                "the manual's default mode": "mode e0"},
}

# Makes a row of the work, its offset and data, our samples and the baseline's.
Judge = Callable[[str, int, bytes, list[float], float], Row]


def _in_each_mode(client: Process, protocol: str, run: Callable[[], Any]) -> dict[str, float]:
    seconds = {}
    for name, command in MODES.get(protocol, {"": ""}).items():
        if command:
            ask(client, command)
        seconds[name] = run()["ns"] / 1e9
    return seconds


def _other_modes(row: Row, plain: dict[str, float]) -> Iterator[Row]:
    return (Row(f"- with the baseline in {name}", "s", None, row.ours, [seconds])
            for name, seconds in plain.items() if name)


def pacing(guest: Guest, line: str) -> Iterator[Row]:
    """Long waits, timed by the guest, against which the cost of a wake-up is small."""
    def row(name: str, expected: float, nanoseconds: list[int]) -> Row:
        samples = [ns / 1e6 for ns in nanoseconds]
        return Row(f"pacing: {name}", "ms", expected * 1e3, samples, [], "0.98-1.02 x floor",
                   abs(median(samples) / 1e3 / expected - 1) <= 0.02)

    for protocol, baud in ("megaset", 9600), ("rf300", 19200), ("rf300", 115200):
        with simulator(guest, protocol, line, baud) as sim, baseline(sim) as client:
            # The first bytes come late and in a heap, while the simulator is queueing the rest.
            skip, count, samples = baud // 200, baud // 25, []
            for _ in range(SAMPLES):
                client.write(f"drain {skip} {count}\n")
                sim.ctl("after 20 ms inject", "55" * (skip + count))
                samples.append(client.json()["ns"])
            yield row(f"{count} characters at {baud}", count * floor.character(protocol, baud),
                      samples)

    with simulator(guest, "megaset", line, 19200, air_poll_us=500000) as sim, \
            baseline(sim) as client:
        ask(client, "mode a2")
        yield row("a poll with 500 ms more on the air",
                  floor.seconds([floor.poll("megaset")], 19200) + 0.5,
                  [ask(client, "round 1")["ns"] for _ in range(SAMPLES)])


def _transfer(sim: Sim, client: Process, prefix: str, uid: str, work: str, offset: int,
              data: bytes) -> Any:
    """The client's answer, which counts only if the bytes are right."""
    if work == "read":
        sim.poke(uid, offset, data)
        answer = ask(client, f"{prefix} {offset} {len(data)}")
        assert bytes.fromhex(answer["data"]) == data, f"{client.command} read wrong data"
    else:
        sim.poke(uid, offset, bytes(byte ^ 0xff for byte in data))
        answer = ask(client, f"{prefix} {offset} {data.hex()}")
        assert sim.peek(uid, offset, len(data)) == data, f"{client.command} wrote wrong data"
    return answer


def _both_ways(guest: Guest, line: str, protocol: str, baud: int, chip: str, works: tuple[str, ...],
               count: int, judge: Judge) -> Iterator[Row]:
    """All of a tag's user memory. The baseline, slow and steady, runs once."""
    with simulator(guest, protocol, line, baud) as sim, ours(sim) as client, \
            simulator(guest, protocol, line, baud) as plain_sim, baseline(plain_sim) as plain:
        uid = sim.place(chip)
        offset, size = ask(client, f"call {uid} 0 20000")["user"]
        data = random.Random(1).randbytes(size)
        for work in works:
            plain_uid = plain_sim.place(chip)
            times = _in_each_mode(plain, protocol, partial(
                _transfer, plain_sim, plain, f"{work} {type_of(chip)}", plain_uid, work, offset,
                data))
            plain_sim.remove()

            flags = NO_VERIFY if work == "write" and protocol != "rf300" else 0
            call = partial(_transfer, sim, client, f"call {uid} {flags} 1000 {work.split('-')[-1]}",
                           uid, work, offset, data)
            row = judge(work, offset, data, [call()["ns"] / 1e9 for _ in range(count)], times[""])
            yield row
            yield from _other_modes(row, times)
            if not row.met:
                yield from causes.transfer(guest, row, call)


def rf300(guest: Guest, line: str, baud: int) -> Iterator[Row]:
    def judge(work: str, _: int, data: bytes, samples: list[float], plain: float) -> Row:
        least = floor.rf300(work, data, baud)
        target, met = "1.05 x floor", median(samples) <= 1.05 * least
        if baud == 115200:
            target, met = f"{target}, 0.5 x baseline", met and median(samples) <= plain / 2
        return Row(f"RF300 {work}, 32 KB at {baud}", "s", least, samples, [plain], target, met)

    return _both_ways(guest, line, "rf300", baud, "rf300-32k", ("read", "write"), SAMPLES, judge)


def whole_tag(guest: Guest, line: str, protocol: str, chip: str) -> Iterator[Row]:
    baud = BAUDS.get(protocol, 9600)

    def judge(work: str, offset: int, data: bytes, samples: list[float], plain: float) -> Row:
        blocks = range(offset // floor.BLOCK, (offset + len(data)) // floor.BLOCK)
        least = FLOORS.get(protocol, floor.transfer)(protocol, chip, work, blocks, baud)
        what = {"write": "write, no read-back", "verified-write": "write"}.get(work, work)
        return Row(f"{protocol} {what}, {len(data)} bytes of {chip}", "s", least, samples, [plain],
                   "1.01 x baseline", median(samples) <= 1.01 * plain)

    return _both_ways(guest, line, protocol, baud, chip, ("read", "write", "verified-write"),
                      SAMPLES if protocol == "easyident-lf" else POLLED_SAMPLES, judge)


def short_calls(guest: Guest, line: str, protocol: str) -> Iterator[Row]:
    """Each of the baseline's reads is complete in itself too, and so finds its tag first."""
    chip, baud = CHIPS[protocol], BAUDS.get(protocol, 9600)
    data = random.Random(1).randbytes(SHORT_LENGTH)
    with simulator(guest, protocol, line, baud) as sim:
        uid = sim.place(chip)
        with baseline(sim) as plain:
            times = _in_each_mode(plain, protocol, partial(
                _transfer, sim, plain, f"repeat {SHORT_CALLS} {type_of(chip)}", uid, "read",
                SHORT_OFFSET, data))
        with ours(sim) as client:
            ask(client, f"call {uid} 0 20000")
            answer = _transfer(sim, client, f"repeat {SHORT_CALLS}", uid, "read", SHORT_OFFSET,
                               data)

    blocks = range(SHORT_OFFSET // floor.BLOCK, (SHORT_OFFSET + SHORT_LENGTH) // floor.BLOCK)
    least = (floor.rf300("read", data, baud) if protocol == "rf300"
             else FLOORS.get(protocol, floor.transfer)(protocol, chip, "read", blocks, baud))
    took = answer["ns"] / 1e9
    row = Row(f"{protocol}: {SHORT_CALLS} reads of {SHORT_LENGTH} bytes", "s", SHORT_CALLS * least,
              [took], [times[""]], "1.01 x baseline", took <= 1.01 * times[""])
    yield row
    yield from _other_modes(row, times)


def _sender(trace: str) -> str:
    return trace.partition("dir=")[0]


def _rounds(guest: Guest, seconds: int) -> list[tuple[float, bool]]:
    """How long each round of polls took, and whether a dead reader was tried in it."""
    with tracing(guest, TRAFFIC, keep="dir=tx") as sent:
        guest.run(["sleep", seconds], timeout=seconds + 30)
    polls = [event for event in sent if event.sends("ISO01")]
    # The air mode, which is among the bytes, changes from round to round.
    starts = [event.at for event in polls if _sender(event.text) == _sender(polls[0].text)]
    return [(end - start, any(start < event.at < end and event.sends("GER") for event in sent))
            for start, end in zip(starts, starts[1:])]


def bus(guest: Guest, line: str) -> Iterator[Row]:
    one, addresses = floor.seconds([floor.poll("megaset")], BUS_BAUD), f"1-{BUS_READERS}"
    with simulator(guest, "megaset", line, BUS_BAUD, address=addresses) as sim:
        with baseline(sim) as client:
            plain = ask(client, f"round {BUS_READERS}")["ns"] / 1e9
            sim.ctl("@17 mute on")
            plain_dead = ask(client, f"round {BUS_READERS}")["ns"] / 1e9
            sim.ctl("@17 mute off")
        with attached(sim) as readers:
            whole = [took for took, _ in _rounds(guest, 8)]
            sim.ctl("@17 power off")
            readers[16].wait_state("offline")
            dead = [took for took, tried in _rounds(guest, 16) if tried]
    yield Row(f"bus: a round of {BUS_READERS} at {BUS_BAUD}", "s", BUS_READERS * one, whole,
              [plain], "1.01 x baseline", median(whole) <= 1.01 * plain)
    yield Row("bus: a round in which a dead one is tried, over the row above", "s", median(whole),
              dead, [plain_dead], "1.10 x floor", median(dead) <= 1.10 * median(whole))
