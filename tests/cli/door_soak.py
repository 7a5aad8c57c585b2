# SPDX-License-Identifier: GPL-2.0-or-later
"""Badges at a door, with something going wrong while it is open. The simulator's record judges."""

import argparse
import random
import signal
import statistics
import sys
import time
from collections import defaultdict
from dataclasses import dataclass, field

from rig import Guest, Process, Sim, wait_until

PULSE_MS = 300
LIMIT_MS = 200
MS = 1_000_000
MISHAPS = {"nothing": 30, "kill": 20, "cut": 25, "restart": 15, "pull": 5, "suspend": 5}

# The relay is not in the file, so that only the kernel's own debt can close the door after a pull.
SETTINGS = "[door]\nport = {}\nprotocol = megaset\nbaud = 19200\nhold-off = 100\n"


@dataclass
class Tally:
    """By mishap: how many ms after it was due, or the line usable again, each door has closed."""

    delays: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    violations: list[str] = field(default_factory=list)

    def late(self) -> int:
        return sum(delay > LIMIT_MS for delays in self.delays.values() for delay in delays)

    def __str__(self) -> str:
        rows = [f"{name:8} {len(delays):4} pulses: closed {statistics.median(delays):.0f} ms late "
                f"in the median, {max(delays):.0f} ms at most, "
                f"{sum(delay > LIMIT_MS for delay in delays)} past {LIMIT_MS} ms"
                for name, delays in sorted(self.delays.items())]
        return "\n".join(rows + [f"VIOLATION {text}" for text in self.violations])


class Door:
    """A MEGASET on a USB adapter. Its simulator runs on the host, so it shares our clock."""

    def __init__(self, guest: Guest, seed: int) -> None:
        self.guest, self.random, self.tally = guest, random.Random(seed), Tally()
        self.sim = Sim(guest, "megaset", "usb", baud=19200, seed=seed)
        guest.run("mkdir -p /etc/rfid")
        guest.put("/etc/rfid/readers.conf", SETTINGS.format(self.sim.tty))
        guest.spawn(["rfidctl", "attach", "--all"])
        self.wait_until_idle()
        self.client = self.start_client()
        self.judged = int(self.sim.get("output-changes"))
        self.usable = 0

    def start_client(self) -> Process:
        client = self.guest.spawn(["door-client", "door", PULSE_MS])
        client.expect("ready\n")
        return client

    def tags(self) -> object:
        result = self.guest.run(["rfidctl", "-d", "door", "--json", "tags"], status=None)
        return None if result.status else result.json()

    def wait_until_idle(self) -> None:
        wait_until(lambda: self.tags() == [], "the reader to be online, without a tag")

    def relay_changes(self) -> list[tuple[int, str]]:
        changes = (entry.split(":") for entry in self.sim.ctl("outputs", self.judged).split())
        return [(int(at), what[6:]) for at, _, what in changes if what.startswith("relay=")]

    def nothing(self) -> None:
        pass

    def kill(self) -> None:
        self.client.stop(signal.SIGKILL)
        self.client = self.start_client()

    def cut(self) -> None:
        self.sim.ctl("mute on")
        time.sleep(self.random.choice((0.1, 0.4, 2)) * self.random.random())
        self.sim.ctl("mute off")
        self.usable = time.monotonic_ns()

    def restart(self) -> None:
        self.sim.ctl("power cycle", self.random.randrange(20, 1500))
        wait_until(lambda: self.sim.get("power") == "on", "the reader to start")

    def pull(self) -> None:
        self.sim.unplug()
        wait_until(lambda: not self.guest.readers(), "the reader to go")
        self.sim.plug()
        self.usable = time.monotonic_ns()

    def suspend(self) -> None:
        self.guest.suspend().wait()

    def swipe(self, mishap: str) -> None:
        """The badge rests through the mishap, which must not make it count again."""
        uid = self.sim.place("slix")
        self.client.expect(f"scan {uid}\n")
        opened = wait_until(self.relay_changes, "the door to open")[0][0]
        strike = opened + self.random.randrange(PULSE_MS * MS)
        time.sleep(max(0, strike - time.monotonic_ns()) / 1e9)
        getattr(self, mishap)()

        wait_until(lambda: len(self.relay_changes()) > 1, f"the door to close after {mishap}")
        wait_until(self.tags, "the badge to be seen")
        self.sim.ctl("forget all")
        self.wait_until_idle()
        self.judge(mishap, self.relay_changes())
        self.judged = int(self.sim.get("output-changes"))

    def judge(self, mishap: str, changes: list[tuple[int, str]]) -> None:
        if [state for _, state in changes] != ["on", "off"]:
            self.tally.violations.append(f"one scan and {mishap} gave {changes}")
            return
        (opened, _), (closed, _) = changes
        due = max(opened + PULSE_MS * MS, self.usable)
        self.tally.delays[mishap].append(max(0, closed - due) / MS)

    def run(self, mishaps: list[str]) -> Tally:
        try:
            for mishap in mishaps:
                self.swipe(mishap)
        except AssertionError as error:
            self.tally.violations.append(str(error))
        self.guest.run("rm -r /etc/rfid")
        return self.tally


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pulses", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    mishaps = random.Random(options.seed).choices(list(MISHAPS), list(MISHAPS.values()),
                                                  k=options.pulses)
    with Guest() as guest:
        tally = Door(guest, options.seed).run(mishaps)
        print(tally, flush=True)
        # The kernel starts its jiffies 300 s before their low 32 bits wrap.
        uptime = float(guest.read("/proc/uptime").split()[0])
        print(f"{uptime:.0f} s in all, which {'includes' if uptime > 300 else 'ends before'} "
              "the wrap of jiffies", flush=True)
    return bool(tally.violations or tally.late())


if __name__ == "__main__":
    sys.exit(main())
