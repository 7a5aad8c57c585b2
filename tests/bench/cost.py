# SPDX-License-Identifier: GPL-2.0-or-later
"""Rows of what the driver takes: CPU time as readers and listeners grow, wake-ups, memory."""

import contextlib
import re
import subprocess
import time
from signal import SIGTERM
from statistics import median
from typing import Iterator

from common import Row, ask, attached, running, simulator
from rig import PROTOCOLS, Guest, wait_until
from rig.config import MODULE

COUNTS = (1, 10, 100)
SAMPLES, WINDOW = 3, 1.0
POLL_INTERVAL_MS = 500
IDLE_SECONDS = 6
MANY = 20
TRACING = "/sys/kernel/tracing"


def _cpu_times(guest: Guest) -> dict[str, int]:
    """The nanoseconds of each thread but the simulators' and the rig's own."""
    text = guest.run("grep -s . /proc/[0-9]*/comm /proc/[0-9]*/task/*/schedstat",
                     status=None).stdout
    skipped = re.findall(r"/proc/(\d+)/comm:(?:rfid-sim|agent|sh|grep)$", text, re.M)
    return {thread: int(ns) for process, thread, ns
            in re.findall(r"/proc/(\d+)/task/(\d+)/schedstat:(\d+)", text)
            if process not in skipped}


def _cpu_use(guest: Guest) -> list[float]:
    """In ms a second."""
    samples, before, start = [], _cpu_times(guest), time.monotonic()
    for _ in range(SAMPLES):
        time.sleep(WINDOW)
        after, end = _cpu_times(guest), time.monotonic()
        used = sum(ns - before.get(thread, 0) for thread, ns in after.items())
        samples.append(used / 1e6 / (end - start))
        before, start = after, end
    return samples


def _growth(what: str, ours: list[list[float]], plain: list[list[float]]) -> Iterator[Row]:
    """The floor is the row before, times the growth of the count."""
    yield Row(f"CPU for 1 {what}", "ms/s", None, ours[0], plain[0])
    for step in range(1, len(COUNTS)):
        linear = median(ours[step - 1]) * COUNTS[step] / COUNTS[step - 1]
        yield Row(f"CPU for {COUNTS[step]} {what}s", "ms/s", linear, ours[step], plain[step],
                  "1 x floor", median(ours[step]) <= linear)


def _kernel_memory(guest: Guest) -> int:
    """In KB, without the free pages that slabs keep. Thread stacks are part of vmalloc's."""
    guest.run("for each in /sys/kernel/slab/*/shrink; do echo 1 >$each; done")
    return sum(map(int, re.findall(r"^(?:Slab|VmallocUsed|Percpu): +(\d+)",
                                   guest.read("/proc/meminfo"), re.M)))


@contextlib.contextmanager
def _many(guest: Guest, protocol: str, count: int) -> Iterator[list[str]]:
    """The ptys of that many simulators."""
    ttys = [f"/tmp/{protocol}-{count}-{number}" for number in range(count)]
    options = ["--baud", "19200", "--set", "pace=off"]
    options += ["--set", "startup=off"] if protocol == "rf300" else []
    sims = [guest.spawn(["rfid-sim", protocol, "--pty", tty, *options]) for tty in ttys]
    for sim in sims:
        sim.expect("ready\n")
    yield ttys
    for sim in sims:
        sim.signal(SIGTERM)
    for sim in sims:
        sim.wait(None)
    wait_until(lambda: not guest.readers(), "the readers to go")


def readers(guest: Guest) -> Iterator[Row]:
    """Each on a pty of its own, polled slowly enough for the emulated CPU to play them all."""
    ours, plain = [], []
    with _many(guest, "easyident-hf", COUNTS[-1]) as ttys:
        with contextlib.ExitStack() as clients:
            for first, count in zip((0, *COUNTS), COUNTS):
                for tty in ttys[first:count]:
                    client = clients.enter_context(
                        running(guest, ["bench-baseline", tty, "easyident-hf", 19200]))
                    client.json()
                    client.write(f"await {POLL_INTERVAL_MS} 1\n")
                plain.append(_cpu_use(guest))

        with running(guest, ["bench-ports", "easyident-hf", POLL_INTERVAL_MS, *ttys]) as ports:
            ask(ports, "0")
            for count in COUNTS:
                ask(ports, str(count))
                ours.append(_cpu_use(guest))
    yield from _growth("reader", ours, plain)


def listeners(guest: Guest) -> Iterator[Row]:
    """The baseline is a program that passes each line of the tty on to a socket for each."""
    def measure(*tty: str) -> Iterator[list[float]]:
        for count in COUNTS:
            with running(guest, ["bench-listen", count, *tty]) as process:
                taken, reports = ask(process, "")["taken"], int(sim.get("reports"))
                yield _cpu_use(guest)
                reports = int(sim.get("reports")) - reports
                taken = ask(process, "")["taken"] - taken
                assert taken >= 0.9 * reports * count, f"{taken} of {reports} x {count} taken"

    with simulator(guest, "easyident-lf", "uart", 9600, tag="em4100", report_period=100) as sim:
        plain = list(measure(sim.tty))
        with attached(sim) as (reader,):
            reader.ctl("set continuous=on")
            ours = list(measure())
    yield from _growth("listener", ours, plain)


def _trace(guest: Guest, seconds: float) -> list[tuple[float, str]]:
    """Traffic, and each timer, work item and thread of the module that ran."""
    events = ("rfid/rfid_traffic timer/hrtimer_expire_entry timer/timer_expire_entry "
              "workqueue/workqueue_execute_start sched/sched_wakeup")
    text = guest.run(f"""
        cd {TRACING} && echo >trace && for each in {events}; do echo 1 >events/$each/enable; done
        sleep {seconds}; echo 0 >events/enable; grep -v rfidctl trace | grep rfid""",
                     timeout=seconds + 30).stdout
    return [(float(at), event) for at, event in re.findall(r" (\d+\.\d+): (\w+):", text)]


def idle(guest: Guest) -> Iterator[Row]:
    """To tell within 3 s that a reader is silent, it has to be asked at least that often."""
    for protocol, baud in ("rf300", 115200), ("easyident-lf", 9600):
        with simulator(guest, protocol, "uart", baud) as sim, attached(sim):
            time.sleep(1)
            sim.ctl("clear")
            trace = _trace(guest, IDLE_SECONDS)
            sent = {name: int(count) for name, count in sim.pairs("count").items() if int(count)}
        traffic = [at for at, event in trace if event == "rfid_traffic"]
        stray = [at for at, _ in trace if all(abs(at - other) > 0.02 for other in traffic)]
        yield Row(f"idle {protocol}: supervision in {IDLE_SECONDS} s ({', '.join(sent)})", "",
                  IDLE_SECONDS / 3, [sum(sent.values())], [], "one kind of command", len(sent) == 1)
        yield Row(f"idle {protocol}: other wake-ups", "", 0, [len(stray)], [], "none", not stray)


def footprint(guest: Guest) -> Iterator[Row]:
    table = subprocess.check_output(["size", "-A", MODULE], text=True)
    size = sum(map(int, re.findall(r"^(?:\.init|\.exit)?\.(?:text|rodata|data|bss)\S* +(\d+)",
                                   table, re.M)))
    yield Row("module: text and data", "KB", None, [size / 1024], [], "128 KB", size <= 128 * 1024)
    yield Row("module: as loaded, with unwind tables and symbols", "KB", None,
              [int(guest.read("/sys/module/rfid/coresize")) / 1024], [])

    # Slabs grow by whole pages, so it takes many readers to see what one costs.
    for protocol in PROTOCOLS:
        with _many(guest, protocol, MANY + 1) as ttys, \
                running(guest, ["bench-ports", protocol, 0, *ttys]) as ports:
            ask(ports, "1")
            before = _kernel_memory(guest)
            ask(ports, str(len(ttys)))
            each = (_kernel_memory(guest) - before) / MANY
        yield Row(f"kernel memory for each {protocol} reader", "KB", None, [each], [], "48 KB",
                  each <= 48)
