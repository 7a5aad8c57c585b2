# SPDX-License-Identifier: GPL-2.0-or-later
"""Find the tests, share them out among worker processes with a guest each, and report."""

import argparse
import fnmatch
import importlib
import multiprocessing
import multiprocessing.connection
import os
import shutil
import sys
import time
import traceback
import unittest
from typing import Any, Callable, Iterator, Optional

from .case import GuestTest, release_guest
from .config import BUILD, COMMAND_LOG, KERNEL, RESULTS, TOP
from .guest import Machine
from .tap import Outcome, Selftest, TapProgram, UnitProgram

# A test's name starts with its kind, which is its directory in tests/.
KINDS = ("unit", "sim", "selftests", "cli")

Batch = list[unittest.TestCase]
Report = Callable[[Outcome], None]


class Unloadable(unittest.TestCase):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.name, self.error = name, traceback.format_exc()

    def id(self) -> str:
        return self.name

    def runTest(self) -> None:
        self.fail(self.error)


def _flatten(suite: unittest.TestSuite) -> Iterator[unittest.TestCase]:
    for test in suite:
        yield from _flatten(test) if isinstance(test, unittest.TestSuite) else [test]


def _name(test: unittest.TestCase) -> str:
    return getattr(test, "prefix", "") + test.id()


def _load_python(kind: str, files: str) -> Iterator[unittest.TestCase]:
    """Each directory has its own name space of modules."""
    directory = TOP / "tests" / kind
    sys.path.insert(0, str(directory))
    for path in sorted(directory.glob(files)):
        try:
            module = importlib.import_module(path.stem)
            tests = list(_flatten(unittest.defaultTestLoader.loadTestsFromModule(module)))
        except Exception:
            tests = [Unloadable(path.stem)]
        for test in tests:
            if isinstance(test, Unloadable) or type(test).__module__ == path.stem:
                setattr(test, "prefix", f"{kind}.")
                yield test
    sys.path.remove(str(directory))
    for path in directory.glob("*.py"):
        sys.modules.pop(path.stem, None)


def load(kind: str) -> Batch:
    program = {"unit": UnitProgram, "selftests": Selftest}.get(kind)
    if program:
        return [program(path.stem) for path in sorted(TOP.glob(f"tests/{kind}/*.c"))]
    return list(_load_python(kind, "test_*.py"))


def select(tests: Batch, patterns: list[str]) -> Batch:
    chosen = set()
    for pattern in patterns:
        matches = [test for test in tests if fnmatch.fnmatchcase(_name(test), f"*{pattern}*")]
        for test in tests:
            if isinstance(test, TapProgram) and pattern.startswith(test.id() + "."):
                test.only.append(pattern.removeprefix(test.id() + "."))
                matches.append(test)
        if not matches:
            sys.exit("".join(test.error for test in tests if isinstance(test, Unloadable))
                     + f"no test matches '{pattern}'")
        chosen |= {id(test) for test in matches}
    return [test for test in tests if id(test) in chosen]


def batches(tests: Batch) -> list[Batch]:
    """What one worker must take whole: a special machine's tests, or a class of host tests."""
    groups: dict[object, Batch] = {}
    for test in tests:
        key: object = id(test)
        if isinstance(test, GuestTest):
            key = key if test.machine == Machine() else test.machine
        elif not isinstance(test, TapProgram):
            key = type(test)
        groups.setdefault(key, []).append(test)
    # Special machines come last, so that a worker boots the common one only once.
    return [groups[key] for key in sorted(groups, key=lambda key: isinstance(key, Machine))]


class Recorder(unittest.TestResult):
    def __init__(self, report: Report) -> None:
        super().__init__()
        self._report = report
        self._started = 0.0

    def flush(self, test: Optional[unittest.TestCase] = None) -> None:
        """Report what was recorded for this test, or between tests for a class."""
        problems = self.errors + self.failures + self.expectedFailures
        problems += [(case, "passed against expectation") for case in self.unexpectedSuccesses]
        outcomes = getattr(test, "outcomes", [])
        if problems:
            detail = "\n".join(text if case is test else f"{case}\n{text}"
                               for case, text in problems)
            outcomes.append(Outcome(_name(test or problems[0][0]), "failed", detail))
        elif self.skipped:
            outcomes.append(Outcome(_name(test or self.skipped[0][0]), "skipped",
                                    self.skipped[0][1]))
        elif test and not outcomes:
            outcomes.append(Outcome(_name(test), "passed"))

        log = getattr(test, "kernel_log", "").splitlines()[-15:]
        for outcome in outcomes:
            outcome.seconds = (time.monotonic() - self._started) / len(outcomes) if test else 0
            if outcome.verdict == "failed" and log:
                outcome.detail += "\n--- kernel log\n" + "\n".join(log)
            self._report(outcome)
        self.errors, self.failures, self.skipped = [], [], []
        self.expectedFailures, self.unexpectedSuccesses = [], []

    def startTest(self, test: unittest.TestCase) -> None:
        self.flush()
        self._started = time.monotonic()

    def stopTest(self, test: unittest.TestCase) -> None:
        self.flush(test)


def _release(report: Report, keep: Optional[Machine] = None) -> None:
    try:
        release_guest(keep)
    except AssertionError as error:
        report(Outcome("guest.shutdown", "failed", str(error)))


def _work(work: list[Batch], taken: Any, pipe: multiprocessing.connection.Connection) -> None:
    recorder = Recorder(pipe.send)
    try:
        while True:
            with taken.get_lock():
                index, taken.value = taken.value, taken.value + 1
            if index >= len(work):
                break
            if isinstance(first := work[index][0], GuestTest):
                _release(pipe.send, keep=first.machine)
            unittest.TestSuite(work[index]).run(recorder)
            recorder.flush()
    finally:
        _release(pipe.send)


def run(tests: Batch, jobs: int, report: Report) -> None:
    work = batches(tests)
    context = multiprocessing.get_context("fork")
    taken = context.Value("i", 0)
    workers = {}
    # A second boot is not worth it for a test or two.
    for _ in range(max(1, min(jobs, len(work) // 2))):
        ours, theirs = context.Pipe(duplex=False)
        workers[ours] = context.Process(target=_work, args=(work, taken, theirs))
        workers[ours].start()
        theirs.close()

    while workers:
        ready = multiprocessing.connection.wait(list(workers))
        for pipe in [pipe for pipe in workers if pipe in ready]:
            try:
                report(pipe.recv())
            except EOFError:
                worker = workers.pop(pipe)
                worker.join()
                if worker.exitcode:
                    report(Outcome("rig.worker", "failed", f"ended with {worker.exitcode}"))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--kinds", nargs="+", default=KINDS)
    parser.add_argument("patterns", nargs="*")
    options = parser.parse_args()

    os.chdir(TOP)
    os.environ["RFID_SIM"] = str(BUILD / "bin/rfid-sim")
    shutil.rmtree(RESULTS, ignore_errors=True)
    RESULTS.mkdir(parents=True)
    COMMAND_LOG.touch()
    outcomes: list[Outcome] = []

    def report(outcome: Outcome) -> None:
        outcomes.append(outcome)
        word = {"passed": "ok", "failed": "FAIL", "skipped": "skip"}[outcome.verdict]
        reason = f": {outcome.detail}" if outcome.verdict == "skipped" else ""
        print(f"{word:4} {outcome.seconds:5.1f}s {outcome.name}{reason}", flush=True)
        if outcome.verdict == "failed":
            print("    " + outcome.detail.replace("\n", "\n    "), flush=True)

    tests = [test for kind in options.kinds for test in load(kind)]
    run(select(tests, options.patterns) if options.patterns else tests, options.jobs, report)
    if "cli" in options.kinds and not options.patterns:
        run(list(_load_python("cli", "after_*.py")), 1, report)

    failed, passed, skipped = ([outcome.name for outcome in outcomes if outcome.verdict == verdict]
                               for verdict in ("failed", "passed", "skipped"))
    print("".join(f"\nFAILED on {KERNEL}: {name}" for name in failed))
    print(f"{len(passed)} passed, {len(failed)} failed"
          + (f", {len(skipped)} skipped" if skipped else ""))
    return 1 if failed or not outcomes else 0


if __name__ == "__main__":
    sys.exit(main())
