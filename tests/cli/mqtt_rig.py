# SPDX-License-Identifier: GPL-2.0-or-later
"""Mosquitto on this machine's loopback, and rfid-mqtt with a stand-in for the readers."""

import getpass
import json
import socket
import struct
import subprocess
import time
from pathlib import Path
from typing import Any

from rig import BUILD, HostProcess, Process, wait_until

# rfid-mqtt, linked with tests/bench/gateways-monitor.c in place of librfid's monitor
FED = BUILD / "mqtt/rfid-mqtt-fed"
RECORD = struct.Struct("=QQIIII8s24s")
EVENTS = {"added": 1, "removed": 2, "online": 3, "offline": 4, "arrived": 5, "left": 6}


def record(event: str, reader: int, seq: int, uid: str = "", name: str = "",
           initial: bool = False) -> bytes:
    return RECORD.pack(seq, time.monotonic_ns(), EVENTS[event], initial, reader, len(uid) // 2,
                       bytes.fromhex(uid), name.encode())


def make_certificate(directory: Path, name: str, address: str = "127.0.0.1") -> None:
    """NAME.key, and NAME.crt, which is its own CA."""
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                    "ec_paramgen_curve:prime256v1", "-nodes", "-days", "2", "-subj", f"/CN={name}",
                    "-addext", f"subjectAltName=IP:{address}", "-keyout", f"{name}.key",
                    "-out", f"{name}.crt"], cwd=directory, check=True, capture_output=True)


class Broker:
    """Has `port` for the gateways, with the given options, and `plain` for the test's clients."""

    def __init__(self, directory: Path, options: str = "allow_anonymous true\n") -> None:
        with socket.socket() as first, socket.socket() as second:
            first.bind(("127.0.0.1", 0))
            second.bind(("127.0.0.1", 0))
            self.port, self.plain = first.getsockname()[1], second.getsockname()[1]
        self.file = directory / "broker.conf"
        self.file.write_text(f"per_listener_settings true\nuser {getpass.getuser()}\n"
                             "max_queued_messages 0\nset_tcp_nodelay true\n"
                             f"listener {self.plain} 127.0.0.1\nallow_anonymous true\n"
                             f"listener {self.port} 127.0.0.1\n{options}")

    def start(self) -> HostProcess:
        self.process = HostProcess(["/usr/sbin/mosquitto", "-c", self.file])
        self.process.expect(" running", "stderr")
        return self.process

    def client(self, program: str) -> list[str]:
        return [program, "-h", "127.0.0.1", "-p", str(self.plain), "-q", "1"]


class Messages:
    """What a mosquitto_sub with OPTIONS has received."""

    OPTIONS = ["-t", "#", "-t", "$SYS/broker/version", "-F", "%r %t %p"]

    def __init__(self, process: Process) -> None:
        self.process = process
        process.expect("broker/version")

    def on(self, topic: str, retained: bool = False) -> list[Any]:
        lines = (line.split(" ", 2) for line in self.process.stdout.split("\n")[:-1])
        return [json.loads(text or "null") for flag, name, text in lines
                if name == topic and (flag == "1" or not retained)]

    def wait(self, topic: str, count: int = 1) -> list[Any]:
        wait_until(lambda: len(self.on(topic)) >= count, f"{count} messages on {topic}")
        return self.on(topic)

    def until(self, topic: str, **wanted: Any) -> Any:
        """Waits until the last message has these values."""
        def last() -> Any:
            message = [None, *self.on(topic)][-1]
            return message if message and message == message | wanted else None
        return wait_until(last, f"{wanted} on {topic}")
