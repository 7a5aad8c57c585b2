# SPDX-License-Identifier: GPL-2.0-or-later
"""Seeded calls over a hostile line, each judged against the simulator's memory.

Most calls meet exactly one fault, at a random step, so that a wrong outcome has one cause. An
outcome is put down to the protocol only if the faults that struck can explain it.
"""

import argparse
import errno
import random
import sys
import time
from collections import Counter, deque
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

from rig import PROTOCOLS, SLOW, Guest, Sim, attach

VERIFY = 4
WAIT_MS = 400

# What a call may take beyond its wait, and a reader to work again on a clean line, in seconds
CALL_LIMIT = 15 * SLOW
RECOVERY_LIMIT = 20 * SLOW

CHIPS = {
    "megaset": ("slix", "tagit-plus"),
    "rf300": ("rf300-8k",),
    "easyident-hf": ("slix", "lri2k"),
    "easyident-lf": ("em4150", "hitag1", "hitag2", "hitags-2048"),
    "feig": ("slix", "mb89r118"),
}
LENGTHS = {"rf300": (5, 200, 900), "feig": (3, 14, 100)}
SHORT_LENGTHS = (3, 8, 14)
KINDS = ("tag", "read", "read", "verified read", "verified read", "write", "write", "write",
         "fill", "batch")

DAMAGE = ("drop", "flip", "repeat", "noise")

# Each fault, and the simulator's figure that counts its chances
FAULTS = {
    **{f"{name}-{way}": f"bytes-{way}" for name in (*DAMAGE, "delay") for way in ("in", "out")},
    **dict.fromkeys(("late-reply", "drop-reply", "power-cycle"), "commands"),
    **dict.fromkeys(("air-error", "tag-away", "tag-swap"), "air-steps"),
    # Not faults of the simulator, but actions that it takes between two commands
    **dict.fromkeys(("remove", "swap"), "commands"),
}
R3964_FAULTS = dict.fromkeys(("lose-ack-in", "lose-ack-out", "nak", "stx-collision",
                              "stx-for-ack"), "commands")
BLOCK_FAULTS = {"miss": "none", "write-lost": "none"}

# In a storm every fault is armed, and strikes this often in a call of ordinary length.
STORM_STRIKES = {"bytes-in": 0.25, "bytes-out": 0.25}
STORM_OTHER_STRIKES = 0.06
STORM_SHARE, CLEAN_SHARE = 0.15, 0.05

EXPECTED_ERRORS = {errno.ENOMEDIUM, errno.ESTALE, errno.EIO, errno.EBADMSG, errno.ETIMEDOUT,
                   errno.ENOLINK}

WRONG_READ = "wrong data read"
WRONG_WRITE = "data not on the tag"
STRAY = "change outside the range"
OTHER_TAG = "write on another tag"
WRONG_ERRNO = "an errno that names the wrong cause"
WENT_ON = "more than one write on another tag"
PHANTOM = "a tag that does not exist has arrived"
OVERLAP = "a tag has arrived before the other left"

CANCELLING = "several errors that cancel"

# Each swap is undone, so this many of them are the five turns that make a crowd.
CROWD_SWAPS, CROWD_CALLS = 3, 16


@dataclass
class Step:
    op: str
    offset: int
    data: bytes

    def __str__(self) -> str:
        rest = {"read": f"{len(self.data)}", "write": self.data.hex(),
                "fill": f"{len(self.data)} {self.data[0]}"}[self.op]
        return f"{self.op} {self.offset} {rest}"


@dataclass
class Tally:
    """What one family of readers has been through."""

    calls: int = 0
    outcomes: Counter[str] = field(default_factory=Counter)
    strikes: Counter[str] = field(default_factory=Counter)
    exposed: Counter[str] = field(default_factory=Counter)
    residue: Counter[str] = field(default_factory=Counter)
    violations: list[str] = field(default_factory=list)
    arrivals: int = 0
    longest_call: float = 0
    longest_recovery: float = 0

    def add(self, other: "Tally") -> None:
        for name, value in vars(other).items():
            mine = getattr(self, name)
            setattr(self, name, max(mine, value) if name.startswith("longest") else mine + value)


class Tag:
    """A simulated tag, and what it held when we last looked."""

    def __init__(self, sim: Sim, chip: str) -> None:
        self.sim, self.chip = sim, chip
        self.uid = sim.ctl("create", chip, "fill=random")
        self.facts: dict[str, str] = {}
        self.memory = b""
        self.look()

    def look(self) -> bool:
        """Catch up, and tell whether a lock, the AFI or the DSFID has changed."""
        old, self.facts = self.facts, self.sim.pairs("show", self.uid)
        if old.get("writes") != self.facts["writes"]:
            self.memory = self.sim.peek(self.uid, 0, int(self.facts["size"]))
        return any(self.facts[name] != old[name] for name in old.keys() - {"writes", "state"})

    def renew(self) -> None:
        self.sim.ctl("create", self.chip, self.uid, "fill=random")
        self.facts = {}
        self.look()


def damage(struck: Counter[str], way: str) -> int:
    return sum(struck[f"{name}-{way}"] for name in DAMAGE)


def event_limits_met(recent: list[Counter[str]]) -> dict[str, str]:
    """For each wrong event that the faults of the latest calls can explain, the limit."""
    limits = {}
    # An event may reach the client only with the next call.
    if any(damage(struck, "out") > 1 for struck in recent[-2:]):
        limits[PHANTOM] = CANCELLING
    if sum(struck["swap"] + struck["tag-swap"] for struck in recent) >= CROWD_SWAPS:
        limits[OVERLAP] = "swaps that look like two tags answering in turn"
    return limits


def limits_met(protocol: str, chip: str, kind: str, struck: Counter[str],
               failed: bool) -> dict[str, set[str]]:
    """The limits of the protocol that these faults reach, and the harm that each can do."""
    inward, outward = damage(struck, "in"), damage(struck, "out")
    writes = kind in ("write", "fill", "batch")
    limits = {}
    if protocol == "megaset" and inward + outward and kind == "read":
        limits["unverified read without a checksum"] = {WRONG_READ}
    if protocol == "megaset" and inward and writes:
        # The block that is hit may be one that the call has done, but then the call must fail.
        limits["write request damaged without a checksum"] = {STRAY, WRONG_WRITE if failed else ""}
    if writes and struck["swap"] + struck["tag-swap"] and (protocol == "rf300" or chip == "em4150"):
        limits["swap inside the write window"] = (
            set() if not failed else {OTHER_TAG} if struck.total() == 1 else {OTHER_TAG, WENT_ON})
    if max(inward, outward) > 1 or (protocol == "megaset" and inward + outward > 1):
        limits[CANCELLING] = {WRONG_READ, WRONG_WRITE, STRAY, WRONG_ERRNO}
    return limits


class Soak:
    """One reader, its simulator, and two tags of each chip."""

    def __init__(self, guest: Guest, protocol: str, line: str, seed: int) -> None:
        self.protocol, self.name = protocol, f"{protocol} on {line}, seed {seed}"
        self.random = random.Random(seed)
        self.tally = Tally()
        self.faults = FAULTS | (R3964_FAULTS if protocol == "rf300" else BLOCK_FAULTS)

        # Short 3964R timers leave more of the run for faults, and less for waiting them out.
        timers: dict[str, Any] = {"ack_timeout": 300, "char_timeout": 100, "baud": 115200}
        self.sim = Sim(guest, protocol, line, seed=seed, pace="off",
                       **(timers if protocol == "rf300" else {"baud": 19200}))
        self.reader = attach(self.sim)[0]
        if protocol == "rf300":
            self.reader.ctl("set link-ack-timeout=300 link-char-timeout=100 link-block-wait=600")
        self.client = guest.spawn(["timed-calls", self.reader.node])
        self.pairs = [[Tag(self.sim, chip), Tag(self.sim, chip)] for chip in CHIPS[protocol]]
        self.pair = self.pairs[0]
        self.user = [0, 0]
        self.chances: dict[object, dict[str, str]] = {}
        self.present: set[str] = set()
        self.seq = 0
        self.recent: deque[Counter[str]] = deque(maxlen=CROWD_CALLS)
        self.wrong_events: list[tuple[str, str]] = []
        self.context = "at the start"

    def violation(self, what: str) -> None:
        self.tally.violations.append(f"{self.name}: {what}; {self.context}\n"
                                     f"    reader got: {self.sim.ctl('log 24')}")

    def follow(self, seq: int, event: str, uid: str) -> None:
        if self.seq and seq > self.seq + 1:
            self.violation(f"events {self.seq + 1} to {seq - 1} are missing")
        self.seq = seq
        if event == "arrived":
            self.tally.arrivals += 1
            if uid in self.present:
                self.violation(f"{uid} arrived twice")
            # With anticollision each tag has a visit of its own.
            if self.present and self.protocol != "feig":
                self.wrong_events.append((OVERLAP, uid))
            if not any(uid == tag.uid for pair in self.pairs for tag in pair):
                self.wrong_events.append((PHANTOM, uid))
            self.present.add(uid)
        elif event == "left":
            if uid not in self.present:
                self.violation(f"{uid} left, but {self.present} was there")
            self.present.discard(uid)
        elif event == "offline" and self.present:
            self.violation(f"offline before {self.present} left")

    def call(self, flags: int, steps: list[Step]) -> Any:
        self.client.write(f"call {self.pair[0].uid} {flags} {WAIT_MS} "
                          f"{' '.join(map(str, steps))}\n")
        result = self.client.json(timeout=4 * CALL_LIMIT)
        for event in result["events"]:
            self.follow(*event)
        return result

    def recover(self) -> None:
        """On a clean line the tag must be found, and reported, with no help."""
        start = time.monotonic()
        while (result := self.call(0, []))["errno"] or self.present != {self.pair[0].uid}:
            if time.monotonic() - start > RECOVERY_LIMIT:
                raise AssertionError(f"{self.name}: no recovery ({result}, {self.present} present)"
                                     f" {self.context}: {self.sim.ctl('log')}")
            time.sleep(0.02)
        self.user = result["user"]
        self.tally.longest_recovery = max(self.tally.longest_recovery, time.monotonic() - start)

    def make_steps(self, kind: str, length: int) -> list[Step]:
        ops: dict[str, list[str]] = {"tag": [], "verified read": ["read"],
                                     "batch": ["write", "read", "fill"]}
        start, size = self.user
        steps = []
        for op in ops.get(kind, [kind]):
            data = self.random.randbytes(min(length, size))
            steps.append(Step(op, start + self.random.randrange(size - len(data) + 1),
                              data[:1] * len(data) if op == "fill" else data))
        return steps

    def arm(self, chances: dict[str, str]) -> str:
        """Returns the name of the one fault, or "storm"."""
        def count(name: str) -> int:
            return max(int(chances.get(self.faults[name], 2)), 1)

        ms = self.random.choice((5, 40, 150, 400))
        name, where = self.random.choice(sorted(self.faults)), self.random.random()
        if self.random.random() < STORM_SHARE:
            for name in sorted(self.faults.keys() - {"remove", "swap"}):
                rate = STORM_STRIKES.get(self.faults[name], STORM_OTHER_STRIKES) / count(name)
                self.sim.ctl("fault", name, f"rate={rate:.6f}", f"ms={ms}",
                             "count=1" if name == "tag-swap" else "count=3")
            return "storm"
        skip = int(where * count(name))
        if name in ("remove", "swap"):
            self.sim.ctl("before", skip + 1, "command", name, self.pair[1].uid * (name == "swap"))
        else:
            self.sim.ctl("fault", name, f"skip={skip}", f"ms={ms}")
        return name

    def harm(self, steps: list[Step], result: Any) -> set[str]:
        """Compare the call's word with the tags. What it calls done counts, also on failure."""
        tag, other = self.pair
        before, others_writes = tag.memory, other.facts["writes"]
        found = {STRAY} if tag.look() else set()
        if other.look() or other.facts["writes"] != others_writes:
            found.add(OTHER_TAG)
        if int(other.facts["writes"]) > int(others_writes) + 1:
            found.add(WENT_ON)

        total = sum(len(step.data) for step in steps)
        done = result["done"] if result["errno"] else total
        if result["done"] > total or (not result["errno"] and result["done"] != total):
            found.add("wrong count of bytes done")
        if not result["errno"] and result["uid"] != tag.uid:
            found.add("success with another tag")

        model, read = bytearray(before), bytes.fromhex(result["data"])
        written: set[int] = set()
        undecided: set[int] = set()
        for step in steps:
            count = min(done, len(step.data))
            done -= count
            if step.op == "read":
                if read[:count] != model[step.offset:step.offset + count]:
                    found.add(WRONG_READ)
                read = read[len(step.data):]
            else:
                model[step.offset:step.offset + count] = step.data[:count]
                written.update(range(step.offset, step.offset + count))
                undecided.update(range(step.offset + count, step.offset + len(step.data)))
        if model != tag.memory:
            found |= {WRONG_WRITE if at in written else STRAY for at in range(len(model))
                      if model[at] != tag.memory[at] and at not in undecided}
        return found

    def check_untouched(self) -> None:
        for tag in self.pair:
            writes = tag.facts["writes"]
            if tag.look() or tag.facts["writes"] != writes:
                self.violation(f"{tag.uid} was written after the call had returned")

    def judge(self, kind: str, steps: list[Step], result: Any, struck: Counter[str]) -> bool:
        """Returns whether the call did harm."""
        tally, error, seconds = self.tally, result["errno"], result["ns"] / 1e9
        tally.calls += 1
        tally.outcomes[errno.errorcode[error] if error else "done"] += 1
        tally.strikes += struck
        tally.longest_call = max(tally.longest_call, seconds)
        if seconds > WAIT_MS / 1000 + CALL_LIMIT:
            self.violation(f"the call took {seconds:.1f} s")

        limits = limits_met(self.protocol, self.pair[0].chip, kind, struck, bool(error))
        tally.exposed.update(limits.keys())
        found = self.harm(steps, result)
        # A write that is lost again and again cannot be told from one to a locked block.
        if error and error not in EXPECTED_ERRORS and not (error == errno.EROFS
                                                           and struck.total() > 1):
            found.add(WRONG_ERRNO)
        causes = set()
        for what in sorted(found):
            if cause := next((name for name in limits if what in limits[name]), None):
                causes.add(cause)
            else:
                self.violation(what)
        tally.residue.update(causes)
        return bool(found)

    def judge_events(self) -> None:
        limits = event_limits_met(list(self.recent))
        if OVERLAP in limits and self.protocol != "feig":
            self.tally.exposed[limits[OVERLAP]] += 1
        for what, uid in self.wrong_events:
            if what in limits:
                self.tally.residue[limits[what]] += 1
            else:
                self.violation(f"{what}: {uid}")
        self.wrong_events.clear()

    def operate(self) -> None:
        kind = self.random.choice(KINDS)
        length = self.random.choice(LENGTHS.get(self.protocol, SHORT_LENGTHS))
        steps, shape = self.make_steps(kind, length), (self.pair[0].chip, kind, length)
        clean, hurry = self.random.random() < CLEAN_SHARE, self.random.random() < 0.5

        # The first call of each shape shows how many chances there are to strike.
        self.sim.ctl("clear")
        fault = "" if clean or shape not in self.chances else self.arm(self.chances[shape])
        result = self.call(VERIFY * (kind in ("verified read", "batch")), steps)
        acted = fault in ("remove", "swap") and self.sim.ctl("after") == "0"
        self.sim.ctl("fault clear")
        struck = +Counter({name: int(n) for name, n in self.sim.pairs("fault").items()})
        if acted:
            struck[fault] += 1
        if shape not in self.chances and not result["errno"]:
            self.chances[shape] = self.sim.pairs("stats")

        self.context = (f"call {self.tally.calls}, {kind} of {self.pair[0].chip} "
                        f"{[(step.op, step.offset, len(step.data)) for step in steps]} gave "
                        f"{errno.errorcode.get(result['errno'], 0)}, done {result['done']}, "
                        f"under {dict(struck)}")
        harmed = self.judge(kind, steps, result, struck)
        if harmed:
            self.sim.remove()
            for tag in self.pair:
                tag.renew()
        moved = self.sim.ctl("field") != self.pair[0].uid
        if moved:
            self.sim.ctl("swap", self.pair[0].uid)
        # Half of the time the next call runs into whatever this one has left on the line.
        if moved or result["errno"] == errno.ENOLINK or (result["errno"] and not hurry):
            self.recover()
        self.check_untouched()
        self.recent.append(struck)
        self.judge_events()

    def run(self, calls: int, deadline: float) -> Tally:
        for number in range(calls):
            if time.monotonic() > deadline:
                break
            if number % 25 == 0:
                self.pair = self.pairs[number // 25 % len(self.pairs)]
                self.pair.reverse()
                self.sim.ctl("swap", self.pair[0].uid)
                self.recover()
            self.operate()

        self.recover()
        steps = self.make_steps("batch", 8)
        result = self.call(0, steps)
        if result["errno"] or self.harm(steps, result):
            self.violation(f"the last call, on a clean line, went wrong: {result}")
        self.judge_events()
        return self.tally


def soak(guest: Guest, calls: int, seed: int, copies: int = 1,
         protocols: tuple[str, ...] = PROTOCOLS, seconds: float = 1e9) -> dict[str, Tally]:
    """Share the calls among that many readers of each family, which work side by side."""
    # Simulators on the host leave the emulated CPU to the driver.
    lines = ["uart"] * 3 + ["usb"] * 4 + ["pty"] * (len(protocols) * copies)
    soaks = [Soak(guest, protocol, lines[number], 100 * seed + number)
             for number, protocol in enumerate(protocols * copies)]
    deadline = time.monotonic() + seconds

    def run(one: Soak) -> Tally:
        try:
            return one.run(-(-calls // len(soaks)), deadline)
        except AssertionError as error:
            one.tally.violations.append(str(error))
            return one.tally

    tallies = {protocol: Tally() for protocol in protocols}
    with ThreadPoolExecutor(len(soaks)) as pool:
        for one, tally in zip(soaks, pool.map(run, soaks)):
            tallies[one.protocol].add(tally)
    return tallies


def report(tallies: dict[str, Tally]) -> str:
    lines = []
    for protocol, tally in tallies.items():
        lines += [
            f"{protocol}: {tally.calls} calls, {tally.strikes.total()} faults, "
            f"{tally.arrivals} arrivals, {len(tally.violations)} violations",
            f"  outcomes: {', '.join(f'{k} {n}' for k, n in tally.outcomes.most_common())}",
            f"  faults: {', '.join(f'{k} {n}' for k, n in sorted(tally.strikes.items()))}",
            f"  longest call {tally.longest_call:.1f} s, "
            f"longest recovery {tally.longest_recovery:.1f} s",
            *(f"  {limit}: harm in {tally.residue[limit]} of {count} calls exposed"
              for limit, count in sorted(tally.exposed.items())),
            *(f"  VIOLATION {text}" for text in tally.violations[:20]),
        ]
    return "\n".join(lines)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--calls", type=int, default=10000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--copies", type=int, default=3, help="readers of each family")
    parser.add_argument("--seconds", type=float, default=1e9, help="stop early")
    parser.add_argument("protocols", nargs="*", default=PROTOCOLS)
    options = parser.parse_args()
    with Guest() as guest:
        tallies = soak(guest, options.calls, options.seed, options.copies,
                       tuple(options.protocols), options.seconds)
        print(report(tallies), flush=True)
    return any(tally.violations for tally in tallies.values())


if __name__ == "__main__":
    sys.exit(main())
