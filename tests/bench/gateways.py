# SPDX-License-Identifier: GPL-2.0-or-later
"""Many gateways into one broker, over TLS on the loopback. docs/mqtt.md has the method."""

import json
import os
import resource
import signal
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from mqtt_rig import FED, Broker, make_certificate, record
from rig import HostProcess, wait_until

GATEWAYS, READERS = 100, 10
PACED_ROUNDS, BURST_ROUNDS = 6, 20
TIME_LIMIT_S = 150
OPEN_FILES = 4096


class Plant:
    def __init__(self, stack: ExitStack) -> None:
        self.stack = stack
        directory = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        make_certificate(directory, "broker")
        broker = Broker(directory, f"allow_anonymous true\ncertfile {directory}/broker.crt\n"
                                   f"keyfile {directory}/broker.key\n")
        self.own(broker.start())
        self.events, self.scans, states = (
            self.subscribe(broker, topic) for topic in ("rfid/+", "rfid/+/+/scan",
                                                        "rfid/+/+/state"))
        self.gateways = []
        self.seq = 1
        for number in range(GATEWAYS):
            file = directory / f"{number}.conf"
            file.write_text(f"--host 127.0.0.1\n--port {broker.port}\n--base-topic rfid/g{number}\n"
                            f"--cafile {directory}/broker.crt\n")
            gateway = self.own(HostProcess([FED, "--config", file]))
            gateway.write(b"".join(record("online", reader, 1) for reader in range(READERS)))
            self.gateways.append(gateway)
        self.wait(states, GATEWAYS * READERS)
        self.wait(self.events, GATEWAYS * READERS)

    def own(self, process: HostProcess) -> HostProcess:
        self.stack.callback(process.stop, signal.SIGKILL)
        return process

    def subscribe(self, broker: Broker, topic: str) -> HostProcess:
        process = self.own(HostProcess([*broker.client("mosquitto_sub"), "-t", topic,
                                        "-t", "$SYS/broker/version", "-F", "%U %t %p"]))
        process.expect("broker/version")
        return process

    @staticmethod
    def wait(subscriber: HostProcess, count: int) -> None:
        def done() -> bool:
            time.sleep(0.2)
            return subscriber.stdout.count("\n") > count
        wait_until(done, f"{count} messages", timeout=60)

    def run(self, title: str, rounds: int, rate: float) -> bool:
        """In a round, each reader has one event. Returns whether each came exactly once."""
        first, start, sent = self.seq + 1, time.monotonic(), 0
        for self.seq in range(first, first + rounds):
            event = "left" if self.seq % 2 else "arrived"
            for reader in range(READERS):
                for gateway in self.gateways:
                    if rate:
                        time.sleep(max(0, start + sent / rate - time.monotonic()))
                    gateway.write(record(event, reader, self.seq, f"{sent:016X}"))
                    sent += 1
        self.wait(self.events, self.seq * GATEWAYS * READERS)
        complete = self.report(f"{title}, events", self.events, first, start) == (sent, sent)
        self.report(f"{title}, scans", self.scans, first, start)
        return complete

    @staticmethod
    def report(title: str, subscriber: HostProcess, first: int, start: float) -> tuple[int, int]:
        offset = time.time() - time.monotonic()
        delays, seen, end = [], set(), start
        for line in subscriber.stdout.split("\n")[1:-1]:
            stamp, topic, text = line.split(" ", 2)
            event = json.loads(text)
            if event["seq"] >= first:
                end = float(stamp) - offset
                delays.append(1000 * (end - event["time"]))
                seen.add((topic, event["reader"], event["seq"]))
        delays.sort()
        print(f"{title:14} {len(seen):6} received, {len(delays) - len(seen)} twice, "
              f"{len(seen) / (end - start):6.0f}/s; delay in ms: "
              f"median {delays[len(delays) // 2]:.1f}, "
              f"99% {delays[len(delays) * 99 // 100]:.1f}, most {delays[-1]:.1f}")
        return len(seen), len(delays)


def main() -> None:
    signal.signal(signal.SIGALRM, lambda *_: sys.exit(f"not done after {TIME_LIMIT_S} s"))
    signal.alarm(TIME_LIMIT_S)
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(OPEN_FILES, hard)), hard))
    print(f"{GATEWAYS} gateways with {READERS} readers each; "
          f"{len(os.sched_getaffinity(0))} cores, load {os.getloadavg()[0]:.1f} before the start")
    with ExitStack() as stack:
        plant = Plant(stack)
        results = [plant.run("paced", PACED_ROUNDS, GATEWAYS * READERS),
                   plant.run("burst", BURST_ROUNDS, 0)]
    if not all(results):
        sys.exit("events were lost or repeated")


if __name__ == "__main__":
    main()
