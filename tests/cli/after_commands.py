# SPDX-License-Identifier: GPL-2.0-or-later
"""The command tables of docs/readers/ are complete, and the suite has sent what they list."""

import re
import subprocess
import unittest

from rig import BUILD, PROTOCOLS, TOP, commands_received

NEVER_NEEDED = "Never needed:"


def manual(protocol: str) -> set[str]:
    listing = subprocess.run([BUILD / "bin/rfid-sim", protocol, "--list-commands"], check=True,
                             capture_output=True, text=True).stdout
    return {line.split()[1] for line in listing.splitlines()}


def table(protocol: str) -> dict[str, str]:
    """The rows under "Commands": each command, and how it is issued."""
    page = (TOP / "docs/readers" / f"{protocol}.md").read_text()
    section = page.partition("\n## Commands\n")[2].partition("\n## ")[0]
    return dict(re.findall(r"^\| `([^`]+)` \|[^|]*\| *(.*?) *\|$", section, re.MULTILINE))


class Commands(unittest.TestCase):
    def test_tables_list_the_commands_of_the_manuals(self) -> None:
        for protocol in PROTOCOLS:
            with self.subTest(protocol):
                rows = table(protocol)
                self.assertEqual(set(rows), manual(protocol))
                self.assertEqual([command for command, text in rows.items()
                                  if not text.removeprefix(NEVER_NEEDED)], [], "rows without text")

    def test_suite_sent_every_command_that_is_needed(self) -> None:
        needed = {f"{protocol} {command}" for protocol in PROTOCOLS for command in manual(protocol)
                  if not table(protocol).get(command, "").startswith(NEVER_NEEDED)}
        self.assertEqual(sorted(needed - commands_received()), [], "never received")
