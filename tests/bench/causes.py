# SPDX-License-Identifier: GPL-2.0-or-later
"""Rows that tell where the time went: the same work once more, under the kernel's tracer."""

import contextlib
from typing import Any, Callable, Iterator

from common import Row, p99
from rig import TRAFFIC, Guest, TraceEvent, tracing

PROBES = "/sys/kernel/tracing/kprobe_events"


@contextlib.contextmanager
def _boundary(guest: Guest) -> Iterator[list[TraceEvent]]:
    """When a tty driver hands bytes on ("push"), when we get them ("receive"), and our writes."""
    guest.run(f"""set -e; echo p:bench/push tty_flip_buffer_push >>{PROBES}
                  echo p:bench/receive rfid_port_receive >>{PROBES}""")
    try:
        with tracing(guest, "bench", TRAFFIC) as events:
            yield events
    finally:
        guest.run(f"echo -:bench/push >>{PROBES} && echo -:bench/receive >>{PROBES}")


def transfer(guest: Guest, missed: Row, call: Callable[[], Any]) -> Iterator[Row]:
    """The driver has the time from each input to the write that follows, and to the return."""
    with _boundary(guest) as events:
        answer = call()
    start, end = answer["at"] / 1e9, (answer["at"] + answer["ns"]) / 1e9
    events = [event for event in events if start < event.at < end
              and (event.name == "receive" or event.sends())]
    first = next(number for number, event in enumerate(events) if event.sends())
    driver = end - events[-1].at + sum(
        event.at - before.at for before, event in zip(events[first:], events[first + 1:])
        if event.sends())
    poll = events[first].at - start
    assert missed.floor
    for name, seconds in (("waiting for a poll to end", poll), ("in the driver", driver),
                          ("outside the driver", end - start - missed.floor - poll - driver)):
        yield Row(f"- over the floor, {name}", "s", missed.floor, [seconds], [])


def handshake(guest: Guest, run: Callable[[], object]) -> Iterator[Row]:
    """From the UART's interrupt to the driver, and from there to its DLE."""
    with _boundary(guest) as events:
        run()
    tty, driver = [], []
    pushed = received = waited = 0.0
    for before, event in zip(events, events[1:]):
        if event.name == "push":
            pushed = pushed or event.at
        elif event.name == "receive":
            received, waited, pushed = event.at, event.at - (pushed or event.at), 0
        elif event.sends("DLE") and before.text.endswith("what=STX"):
            tty.append(waited * 1e3)
            driver.append((event.at - received) * 1e3)
    yield Row("- 99th percentile of the wait for the tty's work item", "ms", None, [p99(tty)], [])
    yield Row("- 99th percentile of the time in the driver", "ms", None, [p99(driver)], [])
