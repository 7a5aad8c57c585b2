# SPDX-License-Identifier: GPL-2.0-or-later
"""Line coverage of kernel/, from the checking kernel's counts and the unit tests'."""

import json
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Iterator

from .config import BUILD, TOP

MIRROR = (BUILD / "module-debug").resolve()
RESULTS = BUILD / "results/debug"


def lines(notes: Path, counts: Path) -> Iterator[tuple[str, int, bool]]:
    """Each line of kernel/ in one object: its file, its number and whether it ran."""
    with tempfile.TemporaryDirectory() as directory:
        for path in notes, counts:
            Path(directory, path.name).symlink_to(path)
        report = json.loads(subprocess.check_output(
            ["gcov", "--json-format", "--stdout", counts.name], cwd=directory))
    for file in report["files"]:
        path = Path(report["current_working_directory"], file["file"]).resolve()
        for root in MIRROR, TOP:
            if path.is_relative_to(root / "kernel"):
                for line in file["lines"]:
                    yield str(path.relative_to(root)), line["line_number"], line["count"] > 0


def collect() -> dict[str, dict[int, bool]]:
    files: dict[str, dict[int, bool]] = defaultdict(dict)
    for guest in RESULTS.glob("gcov/*"):
        for counts in guest.rglob("*.gcda"):
            notes = Path("/", counts.relative_to(guest)).with_suffix(".gcno")
            for name, number, ran in lines(notes, counts):
                files[name][number] = files[name].get(number, False) or ran
    # The module's own build says which lines there are.
    for counts in BUILD.glob("obj/unit/kernel/**/*.gcda"):
        for name, number, ran in lines(counts.with_suffix(".gcno"), counts):
            if ran and number in files.get(name, ()):
                files[name][number] = True
    return files


def main() -> int:
    files, minimum = collect(), float(sys.argv[1])
    if not files:
        sys.exit("the checking kernel left no counts")
    with (RESULTS / "uncovered.txt").open("w") as uncovered:
        for name, ran in sorted(files.items()):
            print(f"{sum(ran.values()) / len(ran):7.1%} of {len(ran):4} {name}")
            source = (TOP / name).read_text().splitlines()
            uncovered.writelines(f"{name}:{number}:{text}\n" for number, text
                                 in enumerate(source, 1) if not ran.get(number, True))
    every = [ran for file in files.values() for ran in file.values()]
    percent = 100 * sum(every) / len(every)
    print(f"{percent:.1f}% of {len(every)} lines in kernel/ ran; {minimum:g}% must. "
          f"The others are in {RESULTS / 'uncovered.txt'}")
    return 0 if percent >= minimum else 1


if __name__ == "__main__":
    sys.exit(main())
