# SPDX-License-Identifier: GPL-2.0-or-later
"""What the rows of the benchmark share: readers, the two clients, and the form of a result."""

import contextlib
from dataclasses import dataclass
from statistics import median, quantiles
from typing import Any, Iterator, Optional, Sequence

import floor
from rig import Guest, Process, Reader, Sim, attach

HEADING = ("| Row | Floor | Ours | Baseline | Ours / floor | Ours / baseline | Target | Met |\n"
           "|---|---|---|---|---|---|---|---|")


@dataclass
class Row:
    """Samples in the row's unit, which the floor is in too."""

    name: str
    unit: str
    floor: Optional[float]
    ours: Sequence[float]
    baseline: Sequence[float]
    target: str = ""
    met: Optional[bool] = None

    def __str__(self) -> str:
        def figure(value: Optional[float]) -> str:
            if value is None:
                return ""
            digits = 0 if value >= 100 or value == int(value) else 1 if value >= 10 else 2
            return f"{value:.{digits}f} {self.unit}".strip()

        def ratio(base: Optional[float]) -> str:
            if not base:
                return ""
            ratios = sorted(sample / base for sample in self.ours)
            quarter = len(ratios) // 4
            spread = f" ({ratios[quarter]:.3f}-{ratios[-1 - quarter]:.3f})" * (len(ratios) > 1)
            return f"{median(ratios):.3f}{spread}"

        baseline = median(self.baseline) if self.baseline else None
        cells = (self.name, figure(self.floor), figure(median(self.ours)), figure(baseline),
                 ratio(self.floor), ratio(baseline), self.target,
                 {None: "", True: "yes", False: "**no**"}[self.met])
        return f"| {' | '.join(cells)} |"


def p99(samples: Sequence[float]) -> float:
    return quantiles(samples, n=100)[-1]


def type_of(chip: str) -> str:
    """What the baseline calls it."""
    return chip.removeprefix("em").split("-")[0]


def ask(client: Process, command: str) -> Any:
    client.write(command + "\n")
    answer = client.json(timeout=120)
    assert not answer.get("errno"), f"{client.command}: {command[:60]}: errno {answer['errno']}"
    return answer


@contextlib.contextmanager
def simulator(guest: Guest, protocol: str, line: str, baud: int, **options: Any) -> Iterator[Sim]:
    """With the air times that the floor assumes."""
    if protocol == "rf300":
        air = {"setup": floor.RF300_SETUP, "byte": floor.RF300_BYTE}
        options["startup"] = "off"
    else:
        air = vars(floor.AIR[protocol])
    times: dict[str, Any] = {f"air_{name}_us": round(t * 1e6) for name, t in air.items() if t}
    sim = Sim(guest, protocol, line, baud=baud, **(times | options))
    try:
        yield sim
    finally:
        sim.close()


@contextlib.contextmanager
def running(guest: Guest, command: str | Sequence[object]) -> Iterator[Process]:
    process = guest.spawn(command)
    try:
        yield process
    finally:
        process.stop()


@contextlib.contextmanager
def attached(sim: Sim) -> Iterator[list[Reader]]:
    readers = attach(sim, timeout=60)
    try:
        yield readers
    finally:
        readers[0].detach()


@contextlib.contextmanager
def ours(sim: Sim) -> Iterator[Process]:
    with attached(sim) as readers, running(sim.guest, ["timed-calls", readers[0].node]) as client:
        yield client


@contextlib.contextmanager
def baseline(sim: Sim) -> Iterator[Process]:
    with running(sim.guest, ["bench-baseline", sim.tty, sim.protocol, sim.get("baud")]) as client:
        client.json()
        yield client
