# SPDX-License-Identifier: GPL-2.0-or-later
"""Follows a page of the manual in the guest, as its reader would at a terminal.

An indented line that starts with "$ " is a command, and the lines under it are its output, where
"..." stands for any lines. A fenced block is the content of the file in /etc that the paragraph
before it names. The guest has no sudo, systemd or udev, so this plays their parts.
"""

import re
import subprocess
from typing import Iterator, NamedTuple

from rig import TOP, Process, wait_until
from settings_file import WithSettings

BLOCK = re.compile(r"^(?P<lead>(?:.+\n)+)\n```\w*\n(?P<content>(?:.*\n)*?)```$"
                   r"|^    \$ (?P<command>.*)\n(?P<output>(?:    (?!\$ ).*\n)*)", re.M)

# Someone at a terminal is slower than the services, so these are repeated until they match.
QUERY = re.compile(r"journalctl|mosquitto_sub")

# What each unit prints once it is at work.
STARTED = {"rfid": ("/dev/rfid0", "stdout"), "rfid-run": ("waiting for scans", "stderr")}

ENVIRONMENT = {"PATH": "/bin:/usr/bin"}


class Command(NamedTuple):
    line: str
    output: str


class File(NamedTuple):
    path: str
    content: str


def steps(page: str) -> Iterator[Command | File]:
    for block in BLOCK.finditer((TOP / page).read_text()):
        if block["command"]:
            yield Command(block["command"], block["output"])
        elif path := re.search(r"`(/etc/[^`]+)`", block["lead"]):
            yield File(path[1], block["content"])


def comparable(output: str) -> str:
    """Without progress bars, and with one time of day, one port and one width of column."""
    output = re.sub(r"\r[^\n]*\x1b\[K", "", output.replace("\r\n", "\n"))
    output = re.sub(r"\d\d:\d\d:\d\d\.\d+", "TIME", output)
    output = re.sub(r"\b(pts|ttyS|ttyUSB)\d+", "PORT", output)
    return "".join(" ".join(line.split()) + "\n" for line in output.splitlines())


def matches(shown: str, printed: str) -> bool:
    pattern = "(.*\n)*".join(map(re.escape, comparable(shown).split("...\n")))
    return bool(re.fullmatch(pattern, comparable(printed)))


class Transcript(WithSettings):
    """.tty and .control belong to the page's simulator, and .units are its running services."""

    # What the page says, and what takes its place in the guest.
    replacements = {"/run/": "/tmp/", "~/": "/tmp/"}

    def setUp(self) -> None:
        super().setUp()
        self.units: dict[str, Process] = {}

    def follow(self, page: str) -> None:
        found = list(steps(page))
        self.assertTrue(found, f"{page} has no commands")
        for step in found:
            self.take(step)

    def take(self, step: Command | File) -> None:
        if isinstance(step, File):
            content = re.sub("(?m)^port = .*", f"port = {self.tty}", self.local(step.content))
            self.guest.put(step.path, content)
        elif QUERY.search(step.line):
            line, output = step.line, step.output
            try:
                wait_until(lambda: matches(output, self.type(line)), line)
            except AssertionError:
                self.compare(step, self.type(step.line))
                raise
        else:
            self.compare(step, self.type(step.line))

    def compare(self, step: Command, printed: str) -> None:
        logs = "".join(unit.stderr for unit in self.units.values())
        self.assertTrue(matches(step.output, printed),
                        f"{step.line}\n--- the page\n{step.output}--- printed\n{printed}{logs}")

    def local(self, text: str) -> str:
        for theirs, ours in self.replacements.items():
            text = text.replace(theirs, ours)
        return text

    def type(self, line: str) -> str:
        """Returns what the terminal shows."""
        user = "root" if re.search("sudo |^rfid-sim ", line) else "member"
        line = self.local(line).replace("sudo ", "")
        if match := re.fullmatch(r"systemctl enable --now (\S+)", line):
            self.start(match[1])
            return ""
        if match := re.match(r"journalctl -u (\S+) -o cat(?: -n (\d+))?(.*)", line):
            return self.journal(match[1], f"tail -n {match[2] or '+1'}{match[3]}")
        if re.match("rfid-sim (?!ctl)", line):
            return self.simulate(line)

        printed = self.guest.spawn(line, user=user, pty=True, env=ENVIRONMENT).wait().stdout
        if line.startswith("rfidctl attach"):
            self.share_nodes()
        if line.startswith("rfid-sim ctl"):
            wait_until(self.driver_has_the_field, "the driver to notice")
        return printed

    def journal(self, unit: str, pipeline: str) -> str:
        """Filtered on the host, so that asking again and again does not slow the guest."""
        return subprocess.run(pipeline, shell=True, input=self.units[unit].stdout, text=True,
                              capture_output=True, check=True).stdout

    def simulate(self, line: str) -> str:
        words = line.split()
        self.tty, self.control = (words[words.index(name) + 1] for name in ("--pty", "--control"))
        return self.guest.spawn([*words, "--set", "pace=off"]).expect("\n")

    def simulator(self, command: str) -> str:
        return self.guest.run(f"rfid-sim ctl {self.control} {command}").stdout.strip()

    def driver_has_the_field(self) -> bool:
        field, tags = self.guest.run(f"rfid-sim ctl {self.control} field; echo /; "
                                     "rfidctl tags").stdout.split("/")
        return set(field.split()) == set(tags.split()[1::2])

    def share_nodes(self) -> None:
        self.guest.run("chgrp rfid /dev/rfid0 && chmod 660 /dev/rfid0")

    def start(self, name: str) -> None:
        """Runs the unit's own command line, as a user with the unit's rights."""
        (path,) = TOP.glob(f"dist/**/{name}.service*")
        unit = dict(re.findall(r"^(\w+)=(.*)", path.read_text(), re.M))
        self.assertEqual(unit["WantedBy"], "multi-user.target", "it must start at boot")
        command = unit["ExecStart"].replace("@BINDIR@/", "").replace("%d", "/etc/rfid")
        options = unit.get("EnvironmentFile", "/dev/null").lstrip("-")
        self.units[name] = self.guest.spawn(
            f"[ ! -e {options} ] || . {options}; mkdir /tmp/{name}; "
            f"exec {command.replace('%t', '/tmp')}",
            user="member" if "DynamicUser" in unit else "root")
        if name in STARTED:
            self.units[name].expect(*STARTED[name])
        if name == "rfid":
            wait_until(self.listed, "the reader to be online")
            self.share_nodes()
