# SPDX-License-Identifier: GPL-2.0-or-later
"""Rows of reaction time. Where the simulator's clock meets a client's, both are in the guest."""

import contextlib
from functools import partial
from statistics import median
from typing import Callable, Iterator

import causes
from common import Row, ask, attached, baseline, ours, p99, running, simulator
from rig import Guest, Process, Sim

HANDSHAKES, REPORTS = 1500, 60
BATCH = 25


def _small_reads(client: Process, command: str) -> None:
    client.write(f"{command}\n" * BATCH)
    for _ in range(BATCH):
        assert not client.json()["errno"]


def _handshakes(clients: dict[Sim, Callable[[], None]]) -> list[list[float]]:
    """In ms. The clients take turns, so that a slow spell of the machine meets both."""
    def times(sim: Sim) -> list[float]:
        return [int(ns) / 1e6 for ns in sim.ctl("latencies").split()]

    for sim in clients:
        sim.ctl("clear")
    while len(times(behind := min(clients, key=lambda sim: len(times(sim))))) < HANDSHAKES:
        clients[behind]()
    return [times(sim) for sim in clients]


def handshake(guest: Guest, kind: str) -> Iterator[Row]:
    """One STX for each reply to small reads."""
    line = partial(simulator, guest, "rf300", kind, 115200, air_setup_us=2000, tag="rf300-8k")
    # The baseline cannot repeat a block, so its reader waits for it however long it takes.
    with line() as sim, ours(sim) as client, line(char_timeout=10000) as plain_sim, \
            baseline(plain_sim) as plain_client, contextlib.ExitStack() as load:
        # The load must not slow a reader. Behind a UART it is out of reach, on the host.
        if kind == "pty":
            guest.run(["renice", "-n", -20, "-p", sim.process.pid, plain_sim.process.pid])
        ask(client, "call - 0 20000")
        reads = partial(_small_reads, client, "call - 0 1000 read 0 1")
        for name, hogs in ("idle", 0), ("every CPU loaded", 2 * int(guest.run("nproc").stdout)):
            for _ in range(hogs):
                load.enter_context(running(guest, "while :; do :; done"))
            times, plain = _handshakes({
                sim: reads, plain_sim: partial(_small_reads, plain_client, "read - 0 1")})
            timeouts = int(sim.get("ack-timeouts")) + int(sim.get("char-timeouts"))
            yield Row(f"STX to DLE, {name}: median", "ms", None, times, plain)
            met = p99(times) <= p99(plain) and not timeouts
            yield Row(f"STX to DLE, {name}: 99th percentile; {timeouts} timeouts", "ms", None,
                      [p99(times)], [p99(plain)], "1 x baseline, no timeout", met)
            if not met and kind == "uart":
                yield from causes.handshake(guest, partial(_handshakes, {sim: reads}))


def _report_delays(sim: Sim, *arguments: object) -> list[float]:
    delays: list[float] = []
    with running(sim.guest, ["bench-listen", *arguments]) as listener:
        for _ in range(5):
            ask(listener, "")
        while len(delays) < REPORTS:
            delay = ask(listener, "")["at"] - int(sim.get("report-at"))
            # A negative one means that the next report came before our question.
            if delay > 0:
                delays.append(delay / 1e6)
    return delays


def report(guest: Guest) -> Iterator[Row]:
    """Each report comes in one piece, or the driver would have it before the line end is sent."""
    with simulator(guest, "easyident-lf", "pty", 9600, tag="em4100", report_period=40,
                   pace="off") as sim:
        plain = _report_delays(sim, 0, sim.tty)
        with attached(sim) as readers:
            readers[0].ctl("set continuous=on")
            delays = _report_delays(sim, 1)
    yield Row("last byte of a report to a netlink listener", "ms", None, delays, plain,
              "2 x baseline", median(delays) <= 2 * median(plain))
