# SPDX-License-Identifier: GPL-2.0-or-later
"""Rows of reaction time. Where the simulator's clock meets a client's, both are in the guest."""

import contextlib
from statistics import median, quantiles
from typing import Iterator

import floor
from common import Row, ask, attached, baseline, ours, running, simulator
from rig import Guest, Process, Sim

HANDSHAKES, REPORTS, ARRIVALS = 1500, 60, 10
POLL_INTERVAL_MS = 50


def _handshakes(sim: Sim, client: Process, command: str, hogs: int) -> tuple[list[float], int]:
    """One STX for the reply to each small read. Returns the times in ms, and the timeouts."""
    with contextlib.ExitStack() as stack:
        for _ in range(hogs):
            stack.enter_context(running(sim.guest, "while :; do :; done"))
        sim.ctl("clear")
        while len(times := sim.ctl("latencies").split()) < HANDSHAKES:
            client.write(f"{command}\n" * 25)
            for _ in range(25):
                assert not client.json()["errno"]
    return ([int(ns) / 1e6 for ns in times],
            int(sim.get("ack-timeouts")) + int(sim.get("char-timeouts")))


def handshake(guest: Guest) -> Iterator[Row]:
    """On a UART, so that the load does not slow the simulator."""
    loads = {"idle": 0, "every CPU loaded": 2 * int(guest.run("nproc").stdout)}
    with simulator(guest, "rf300", "uart", 115200, air_setup_us=2000) as sim:
        uid = sim.place("rf300-8k")
        # The baseline cannot repeat a block, so the reader waits for it however long it takes.
        usual = sim.get("char-timeout")
        sim.ctl("set char-timeout=10000")
        with baseline(sim) as client:
            plain = {name: _handshakes(sim, client, "read - 0 1", hogs)[0]
                     for name, hogs in loads.items()}
        sim.ctl(f"set char-timeout={usual}")
        with ours(sim) as client:
            ask(client, f"call {uid} 0 20000")
            for name, hogs in loads.items():
                times, timeouts = _handshakes(sim, client, f"call {uid} 0 1000 read 0 1", hogs)
                p99, plain_p99 = (quantiles(each, n=100)[-1] for each in (times, plain[name]))
                yield Row(f"STX to DLE, {name}: median", "ms", None, times, plain[name])
                yield Row(f"STX to DLE, {name}: 99th percentile; {timeouts} timeouts", "ms", None,
                          [p99], [plain_p99], "1 x baseline, no timeout",
                          p99 <= plain_p99 and not timeouts)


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
    with simulator(guest, "easyident-lf", "pty", 9600, tag="em4100", report_period=40) as sim:
        plain = _report_delays(sim, 0, sim.tty)
        with attached(sim) as readers:
            readers[0].ctl("set continuous=on")
            delays = _report_delays(sim, 1)
    yield Row("last byte of a report to a netlink listener", "ms", None, delays, plain,
              "2 x baseline", median(delays) <= 2 * median(plain))


def _arrival_delays(sim: Sim, client: Process, wait: str, settle: str = "") -> list[float]:
    delays = []
    for number in range(ARRIVALS):
        client.write(f"{wait}\n")
        sim.ctl("after", 60 + number * POLL_INTERVAL_MS // ARRIVALS, "ms place slix")
        delays.append((client.json()["at"] - int(sim.get("placed-at"))) / 1e6)
        sim.remove()
        if settle:
            ask(client, settle)
    return delays


def arrival(guest: Guest) -> Iterator[Row]:
    """The floor is that of a tag which has just missed a poll."""
    # Without a checksum, a second sighting has to confirm the first.
    for protocol, sightings in ("megaset", 2), ("easyident-hf", 1):
        with simulator(guest, protocol, "pty", 9600) as sim:
            with baseline(sim) as client:
                plain = _arrival_delays(sim, client, f"await {POLL_INTERVAL_MS} {sightings}")
            with ours(sim) as client:
                delays = _arrival_delays(sim, client, "await arrived", "await left")
        bound = POLL_INTERVAL_MS + 1e3 * floor.seconds([floor.poll(protocol)] * sightings, 9600)
        yield Row(f"{protocol} placing to arrived: median", "ms", bound, delays, plain)
        yield Row(f"{protocol} placing to arrived: slowest", "ms", bound, [max(delays)],
                  [max(plain)], "floor + 5 ms", max(delays) <= bound + 5)
