# SPDX-License-Identifier: GPL-2.0-or-later
"""Rows of how long a tag must stay in the field, so that 100 of 100 passes succeed."""

import contextlib
import json
import random
from dataclasses import dataclass, field
from typing import Any, Callable, Iterator, Optional

import floor
import floor_feig
import plot
from common import Row, ask, attached, baseline, running, simulator, type_of
from rig import Guest, Process, Sim, wait_until

PASSES, BATCH = 100, 10
# The search ends within this much of the stay, and climbs by it after a pass that fails.
STEP = 1.03
LONGEST_MS = 5000
# A client may look for a tag that has left it in mid-work for this long.
RECOVERY_MS = 1000
OFFSET, LENGTH = 16, 8
WRITTEN = "0123456789abcdef"
WORKS = {"uid": "the UID", "read": "8 bytes", "write": "an 8-byte write"}


@dataclass(frozen=True)
class Belt:
    """A reader, and the tags that pass it."""

    protocol: str
    chip: str
    floor: Callable[[str, str, str, range, int, int], float]
    # Between passes: time for the tag to have left, and a random part for the phase
    gap_ms: int
    phase_ms: int
    baud: int = 9600
    readers: int = 1
    works: tuple[str, ...] = tuple(WORKS)
    # The most that 8 bytes may take, over the baseline
    target: Optional[float] = None
    # The baseline's command for its fast air mode, and our controls for the same
    fast: str = ""
    fixed: str = ""
    settings: dict[str, object] = field(default_factory=dict)


BELTS = {
    "megaset": Belt("megaset", "slix", floor.polled_stay, 200, 160, target=0.8, fast="mode a2",
                    fixed="coding=1-of-4 data-rate=high"),
    "easyident-hf": Belt("easyident-hf", "slix", floor.polled_stay, 150, 50, target=1.1),
    "easyident-lf": Belt("easyident-lf", "em4150", floor.reported_stay, 500, 60),
    "hitag-s": Belt("easyident-lf", "hitags-2048", floor.reported_stay, 600, 60, works=("read",)),
    "rf300": Belt("rf300", "rf300-8k", floor.rf300_stay, 200, 20, baud=115200),
    "feig": Belt("feig", "slix", floor_feig.stay, 200, 40, baud=floor_feig.BAUD),
    "rdm6300": Belt("rdm6300", "em4100", floor.listened_stay, 500, 65, works=("uid",)),
    "bus": Belt("megaset", "slix", floor.polled_stay, 1300, 600, readers=8, fast="mode a2"),
}


@dataclass
class Trial:
    """Passes of new tags, each judged by what the client prints and what is on the tag."""

    belt: Belt
    work: str
    sim: Sim
    client: Process
    chance: random.Random = field(default_factory=lambda: random.Random(1))
    failed: bool = False

    def _send(self, stay_ms: int, count: int) -> list[str]:
        """In one write, since the guest's clock does not wait for the host."""
        delay, commands = RECOVERY_MS * self.failed, []
        for _ in range(count):
            delay += self.belt.gap_ms + self.chance.randrange(self.belt.phase_ms)
            commands.append(f"pass {delay} {stay_ms} {self.belt.chip} fill=random\n")
            delay += stay_ms
        # A tag that no reader sees marks the time by which the last result is in.
        unseen = "hitag2" if self.belt.protocol != "easyident-lf" else "slix"
        commands.append(f"pass {delay + self.belt.gap_ms} 1 {unseen}\n")
        self.sim.process.write("".join(commands))
        answers = [self.sim.process.readline().split() for _ in commands]
        assert all(answer[0] == "ok" for answer in answers), answers
        return [answer[1] for answer in answers[:count]]

    def _caught(self, uid: str, lines: list[dict[str, str]]) -> bool:
        """A plain client that needs no UID for its work prints none."""
        if self.work == "uid":
            return any(line["uid"].upper() == uid for line in lines)
        data = self.sim.peek(uid, OFFSET, LENGTH).hex()
        return (self.work == "read" or data == WRITTEN) and \
            any(line["data"] == data and line["uid"].upper() in (uid, "") for line in lines)

    def succeeds(self, stay_ms: float, count: int = BATCH) -> bool:
        printed = len(self.client.stdout)
        uids = self._send(round(stay_ms), count)
        wait_until(lambda: self.sim.get("passes") == "0", "the passes", 300)
        assert self.client.status is None, self.client.stderr
        lines = [json.loads(line) for line in self.client.stdout[printed:].splitlines()]
        self.failed = not all(self._caught(uid, lines) for uid in uids)
        self.sim.ctl("forget all")
        return not self.failed

    def shortest(self, least_ms: float) -> float:
        """Bisects with few passes, and then climbs until all of them succeed in a row."""
        # A reader's first tag shows the driver what the reader can do.
        assert self.succeeds(LONGEST_MS / 2, 1), f"{self.client.command} catches no tag"
        low, high = least_ms / STEP ** 2, least_ms
        while not self.succeeds(high, BATCH // 2):
            low, high = high, high * 1.25
            assert high < LONGEST_MS, f"{self.client.command} misses tags that rest"
        while high > low * STEP ** 2:
            middle = (low + high) / 2
            low, high = (low, middle) if self.succeeds(middle, BATCH // 2) else (middle, high)

        while not all(self.succeeds(high) for _ in range(PASSES // BATCH)):
            high = max(high * STEP, high + 1)
            assert high < LONGEST_MS, f"{self.client.command} misses tags that rest"
        return round(high)


@contextlib.contextmanager
def _simulator(guest: Guest, belt: Belt) -> Iterator[Sim]:
    """Tags pass the first reader of a bus."""
    bus: dict[str, Any] = {"address": f"1-{belt.readers}"} if belt.readers > 1 else {}
    with simulator(guest, belt.protocol, "pty", belt.baud, **bus, **belt.settings) as sim:
        yield sim


def _ours(guest: Guest, belt: Belt, work: str, least_ms: float, controls: str = "") -> float:
    with _simulator(guest, belt) as sim, attached(sim) as readers:
        # A short hold-off lets the passes follow closely, and has no part in an arrival.
        controls += " hold-off=50"
        if work == "read":
            controls += f" auto-read-offset={OFFSET} auto-read-length={LENGTH}"
        for reader in readers:
            reader.ctl("set " + controls)
        with running(guest, ["timed-calls", readers[0].node]) as client:
            ask(client, f"catch {OFFSET} {WRITTEN}" if work == "write" else "catch")
            return Trial(belt, work, sim, client).shortest(least_ms)


def _plain(guest: Guest, belt: Belt, work: str, least_ms: float, mode: str = "") -> float:
    with _simulator(guest, belt) as sim, baseline(sim) as client:
        if mode:
            ask(client, mode)
        ask(client, f"catch {work} {belt.readers} {type_of(belt.chip)} {OFFSET} {WRITTEN}")
        return Trial(belt, work, sim, client).shortest(least_ms)


def stay(guest: Guest, name: str, work: str) -> Iterator[Row]:
    belt = BELTS[name]
    blocks = range(OFFSET // floor.BLOCK, (OFFSET + LENGTH) // floor.BLOCK)
    least = 1e3 * belt.floor(belt.protocol, belt.chip, work, blocks, belt.baud, belt.readers)
    reader = f"bus of {belt.readers}" if belt.readers > 1 else name
    title = f"{reader}: stay for {WORKS[work]}"

    ours, plain = _ours(guest, belt, work, least), _plain(guest, belt, work, least)
    row = Row(title, "ms", least, [ours], [plain])
    if work == "read":
        row.target, row.met = "1.25 x floor", ours <= 1.25 * least
    yield row
    if work == "read" and belt.target:
        yield Row("- over the baseline", "ms", None, [ours], [plain], f"{belt.target} x baseline",
                  ours <= belt.target * plain)

    bars = {"floor": least, "ours": ours, "plain": plain}
    if belt.fast:
        bars["fast"] = _plain(guest, belt, work, least, belt.fast)
        yield Row("- with the baseline in the fast mode", "ms", least, [ours], [bars["fast"]])
    if belt.fixed and work == "read":
        yield Row("- with both fixed in the fast mode", "ms", least,
                  [_ours(guest, belt, work, least, belt.fixed)], [bars["fast"]])
    if work == "read":
        plot.record(reader, bars)
