# SPDX-License-Identifier: GPL-2.0-or-later
"""Runs rfid-sim on a pseudo-terminal and plays the host."""

import os
import re
import select
import subprocess
import tempfile
import termios
import time
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("RFID_BUILD", ROOT / "build"))
SIM = os.environ.get("RFID_SIM", str(BUILD / "bin" / "rfid-sim"))
CAPTURES = ROOT / "tests/fixtures/captures"
PATIENCE = 20.0


def fixture_chunks(name: str) -> list[bytes]:
    """What the reader sent in one of the captures."""
    text = (CAPTURES / f"{name}.capture").read_text()
    return [bytes.fromhex(data) for data in re.findall(r" rx \[\d+\] ([^#]*)", text)]


class Sim:
    """A simulator without pacing, and the host's end of its line."""

    def __init__(self, case: unittest.TestCase, protocol: str,
                 *options: str) -> None:
        self.dir = case.enterContext(tempfile.TemporaryDirectory())
        self.link = f"{self.dir}/tty"
        self.control = f"{self.dir}/ctl"
        self.case = case
        self.process = subprocess.Popen(
            [SIM, protocol, "--pty", self.link, "--control", self.control,
             "--set", "pace=off", *options],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        self.fd = -1
        case.addCleanup(self.stop)
        assert self.process.stdin and self.process.stdout
        self.commands = self.process.stdin
        self.answers = self.process.stdout
        case.assertEqual(self.answers.readline(), "ready\n")
        self.reopen()

    def stop(self) -> None:
        if self.fd >= 0:
            os.close(self.fd)
        self.process.terminate()
        self.process.communicate()
        self.case.assertEqual(self.process.returncode, 0)

    def reopen(self) -> None:
        if self.fd >= 0:
            os.close(self.fd)
        self.fd = os.open(self.link, os.O_RDWR | os.O_NOCTTY)

    def speed(self, baud: int) -> None:
        settings = termios.tcgetattr(self.fd)
        settings[4] = settings[5] = getattr(termios, f"B{baud}")
        termios.tcsetattr(self.fd, termios.TCSANOW, settings)

    def answer(self, command: str) -> str:
        print(command, file=self.commands, flush=True)
        return self.answers.readline().rstrip("\n")

    def ctl(self, command: str) -> str:
        word, _, result = self.answer(command).partition(" ")
        self.case.assertEqual(word, "ok", f"{command}: {result}")
        return result

    def wait_for(self, command: str, result: str, equal: bool = True) -> None:
        deadline = time.monotonic() + PATIENCE
        while (self.ctl(command) == result) != equal:
            self.case.assertLess(time.monotonic(), deadline, command)
            time.sleep(0.002)

    def wait_while(self, command: str, result: str) -> None:
        self.wait_for(command, result, equal=False)

    def write(self, data: bytes) -> None:
        os.write(self.fd, data)

    def read(self, count: int) -> bytes:
        data = b""
        while len(data) < count:
            if not select.select([self.fd], [], [], PATIENCE)[0]:
                self.case.fail(f"the line fell silent after {data!r}")
            data += os.read(self.fd, count - len(data))
        return data

    def read_until(self, end: bytes) -> bytes:
        data = b""
        while not data.endswith(end):
            data += self.read(1)
        return data

    def drain(self) -> bytes:
        """Give what the reader has sent so far, up to an injected mark."""
        mark = b"\xa5mark\x5a"
        self.ctl(f"inject {mark.hex()}")
        return self.read_until(mark)[:-len(mark)]
