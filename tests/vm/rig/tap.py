# SPDX-License-Identifier: GPL-2.0-or-later
"""Programs on kselftest's harness, each of whose TAP lines counts as a test."""

import re
import unittest
from dataclasses import dataclass
from typing import Iterator

from .case import GuestTest
from .config import BUILD
from .process import HostProcess, Process

# For a whole program; the harness has a limit for each of its tests.
PROGRAM_TIMEOUT = 900


@dataclass
class Outcome:
    name: str
    verdict: str  # passed, failed or skipped
    detail: str = ""
    seconds: float = 0


def parse(name: str, output: str, status: int) -> Iterator[Outcome]:
    verdicts = []
    start = 0
    for line in re.finditer(r"^(not )?ok \d+ (\S*)(?: *# (SKIP)?(.*))?.*$", output, re.M):
        verdicts.append("failed" if line[1] else "skipped" if line[3] else "passed")
        detail = line[4].strip() if line[3] else output[start:line.end()].strip()
        yield Outcome(f"{name}.{line[2]}", verdicts[-1], detail)
        start = line.end()

    plan = re.search(r"^1\.\.(\d+)", output, re.M)
    if not verdicts or not plan or int(plan[1]) != len(verdicts):
        yield Outcome(name, "failed", f"ran {len(verdicts)} tests, not its plan\n{output[start:]}")
    elif status and "failed" not in verdicts:
        yield Outcome(name, "failed", f"ended with status {status}\n{output[start:]}")


class TapProgram(unittest.TestCase):
    kind = ""

    def __init__(self, program: str) -> None:
        super().__init__()
        self.program = program
        self.only: list[str] = []
        self.outcomes: list[Outcome] = []

    def id(self) -> str:
        return f"{self.kind}.{self.program}"

    def start(self, arguments: list[str]) -> Process:
        raise NotImplementedError

    def runTest(self) -> None:
        process = self.start([word for case in self.only for word in ("-r", case)])
        result = process.wait(None, PROGRAM_TIMEOUT)
        self.outcomes = list(parse(self.id(), result.stdout, result.status))


# The harness explains a failure on stderr, which has to stay in step with the TAP lines.
MERGED = ["sh", "-c", 'exec "$0" "$@" 2>&1']


class UnitProgram(TapProgram):
    kind = "unit"

    def start(self, arguments: list[str]) -> Process:
        process = HostProcess([*MERGED, BUILD / "unit" / self.program, *arguments])
        self.addCleanup(process.stop, 9)
        return process


class Selftest(TapProgram, GuestTest):
    kind = "selftests"

    def start(self, arguments: list[str]) -> Process:
        return self.guest.spawn([*MERGED, f"/selftests/{self.program}", *arguments])
