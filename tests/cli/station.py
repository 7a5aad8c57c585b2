# SPDX-License-Identifier: GPL-2.0-or-later
"""What the tests of the readers share: one simulator, its reader, and ways to check them."""

import json
import random
from typing import Any, NamedTuple, Optional

from rig import GuestTest, Process, Reader, Sim, wait_until


class Family(NamedTuple):
    """A reader family, and a writable tag that it takes with its factory settings."""

    chip: str
    type: str
    size: int
    user: int       # the first byte that all readings of the manual let us write
    read: str       # the simulator's names for the commands that read and write
    write: str
    tick: str       # a figure of the simulator that grows while the tag rests


FAMILIES = {
    "megaset": Family("tagit-plus", "iso15693", 256, 0, "ISO:20", "ISO:21", "commands"),
    "rf300": Family("rf300-8k", "rf300", 8189, 0, "READ", "WRITE", "commands"),
    "easyident-hf": Family("tagit-plus", "iso15693", 256, 4, "rd", "wr", "commands"),
    "easyident-lf": Family("hitag1", "hitag1", 256, 64, "rd", "wr", "reports"),
    "feig": Family("tagit-plus", "iso15693", 256, 0, "B0:23", "B0:24", "commands"),
}

Event = dict[str, Any]


def pattern(length: int, seed: int = 0) -> bytes:
    return random.Random(seed).randbytes(length)


class Events:
    """A running "rfidctl watch" that has told the initial state, and so misses nothing."""

    def __init__(self, process: Process, initial: int = 1) -> None:
        self.process = process
        self.initial = [process.json() for _ in range(initial)]
        assert all(event.get("initial") for event in self.initial), self.initial

    def expect(self, name: str, uid: Optional[str] = None) -> Event:
        """The very next event must be this one."""
        event: Event = self.process.json()
        assert event["event"] == name and uid in (None, event.get("uid")) \
            and "lost" not in event, f"expected {name} {uid or ''}, got {event}"
        return event

    def skip_to(self, name: str, over: str = "seen") -> Event:
        while (event := self.process.json())["event"] == over:
            pass
        assert event["event"] == name, f"expected {name}, got {event}"
        return dict(event)


class Station(GuestTest):
    """A test with one reader: .line is the simulator, .reader its node, .uid the tag."""

    protocol = ""
    line: Sim
    reader: Reader
    uid: str

    @property
    def family(self) -> Family:
        return FAMILIES[self.protocol]

    def simulate(self, protocol: str = "", line: str = "pty", **settings: Any) -> Sim:
        self.protocol = protocol or self.protocol
        # An RF300 that starts before its host ignores it until an acknowledgement times out.
        quick = {"pace": "off", **({"startup": "off"} if self.protocol == "rf300" else {})}
        self.line = self.sim(self.protocol, line, **{**quick, **settings})
        return self.line

    def start(self, protocol: str = "", line: str = "pty", **settings: Any) -> None:
        self.reader = self.attach(self.simulate(protocol, line, **settings))

    def place(self, tag: str = "") -> str:
        """Make this the only tag in the field, and wait until the driver has it."""
        self.uid = self.line.ctl("swap", tag or f"{self.family.chip} fill=random")
        self.reader.ctl("tag --wait=20 --uid", self.uid)
        return self.uid

    def watch(self, initial: int = 1) -> Events:
        return Events(self.reader.spawn("--json watch"), initial)

    def expect_swap(self, events: Events, old: str, new: str) -> Event:
        """Returns the arrival. With anticollision, that does not end the old tag's hold-off."""
        if self.protocol != "feig":
            events.expect("left", old)
            return events.expect("arrived", new)
        both = {event["event"]: event for event in (events.process.json(), events.process.json())}
        self.assertEqual({name: event["uid"] for name, event in both.items()},
                         {"left": old, "arrived": new})
        return dict(both["arrived"])

    def fails(self, errno: str, command: str, *words: object) -> dict[str, Any]:
        """Returns rfidctl's description of the error."""
        result = self.reader.ctl("--json " + command, *words, status=None)
        self.assertNotEqual(result.status, 0, f"{command}: no {errno}, but {result.stdout}")
        error: dict[str, Any] = json.loads(result.stderr.splitlines()[-1])
        self.assertEqual(error["error"], errno, f"{command}: {error}; {self.line.ctl('log')}")
        return error

    def confirmed(self) -> tuple[str, ...]:
        return "--irreversible", "--uid", self.uid

    def control(self, name: str) -> Any:
        return self.reader.json("get", name)[name]

    def count(self, command: str) -> int:
        return int(self.line.ctl("count", command))

    def figure(self, name: str) -> int:
        return int(self.line.get(name))

    def shown(self, key: str, uid: str = "") -> str:
        return self.line.pairs("show", uid or self.uid)[key]

    def settles(self, setting: str, value: str) -> None:
        wait_until(lambda: self.line.get(setting) == value, f"the reader's {setting}={value}")

    def let_pass(self, ticks: int, figure: str = "") -> None:
        """Wait for so many more polls or reports."""
        name = figure or self.family.tick
        goal = self.figure(name) + ticks
        wait_until(lambda: self.figure(name) >= goal, f"{ticks} more {name}")

    def round_trip(self, offset: Optional[int] = None, length: int = 13, *options: str) -> None:
        """Write, and check both the tag's memory and what is read back."""
        offset = self.family.user + 1 if offset is None else offset
        data = bytes(byte ^ 0xff for byte in self.line.peek(self.uid, offset, length))
        self.reader.ctl("write", offset, "--file", "-", "--raw", *options, stdin=data)
        self.assertEqual(self.line.peek(self.uid, offset, length), data)
        self.assertEqual(self.reader.read(offset, length, *options), data)

    def assert_by_the_manual(self) -> None:
        self.assertEqual(self.figure("violations"), 0, self.line.get("last-violation"))

    def assert_guarded(self, command: str, *words: object) -> None:
        """Refused unless both flag and UID are given, with nothing but supervision on the wire."""
        self.line.ctl("clear")
        for half in (), ("--irreversible",), ("--uid", self.uid):
            self.fails("EPERM", command, *words, *half)
        sent = {name for name, count in self.line.pairs("count").items() if count != "0"}
        self.assertLessEqual(sent, {"ISO:01", "STA", "L-UEB", "inv", "id", "get", "B0:01", "80"})

    def lose_and_regain(self, *outage: str) -> None:
        """Take the reader's power until it is offline, change it, and bring it back."""
        self.line.ctl("power off")
        self.reader.wait_state("offline")
        for command in outage:
            self.line.ctl(command)
        self.line.ctl("power on")
        self.reader.wait_state("online")
