# SPDX-License-Identifier: GPL-2.0-or-later
"""The manual's links lead somewhere, and its commands print what it shows."""

import re
import subprocess
import tempfile
import unittest

from mqtt_rig import Messages
from rig import KERNEL, TOP, each, wait_until
from transcript import Transcript, matches, steps

# Getting started shows a MEGASET.
OTHER_CHIPS = {"rf300": "rf300-8k", "easyident-hf": "slix", "easyident-lf": "hitag2",
               "feig": "slix"}


class Pages(unittest.TestCase):
    def test_links(self):
        for page in TOP / "README.md", *TOP.glob("docs/**/*.md"):
            for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
                with self.subTest(f"{page.name}: {path}#{anchor}"):
                    text = (page.parent / path if path else page).read_text()
                    headings = [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")
                                for heading in re.findall(r"^#+ (.*)", text, re.M)]
                    self.assertIn(anchor, ["", *headings])

    def test_library_example_compiles(self):
        (source,) = re.findall(r"```c\n(.*?)```", (TOP / "docs/library.md").read_text(), re.S)
        with tempfile.NamedTemporaryFile() as output:
            subprocess.run(["gcc", "-Wall", "-Wextra", "-Werror", "-Iuapi", "-Iuserspace/lib",
                            "-xc", "-c", "-o", output.name, "-"], input=source, text=True,
                           cwd=TOP, check=True)

    def test_comparison_of_output(self):
        shown = "    09:41:07.543  on ttyS1\n    ...\n    end\n"
        self.assertTrue(matches(shown, "10:00:00.000 on pts3\r\nmore\r\nend\r\n"))
        for printed in "", "10:00:00.000 off pts3\nend\n", "10:00:00.000 on pts3\nend\nmore\n":
            self.assertFalse(matches(shown, printed), printed)


class Readme(Transcript):
    replacements = {"/dev/ttyUSB0": "/tmp/reader"}

    def test_transcript(self):
        attach, watch, *rest = steps("README.md")
        self.simulate("rfid-sim megaset --pty /tmp/reader --control /tmp/reader.ctl")
        self.take(attach)
        watching = self.guest.spawn(watch.line, user="member", pty=True)
        watching.readline()
        self.simulator("place slix E004011012345678")
        self.compare(watch, watching.wait().stdout)
        self.assertTrue(rest)
        for step in rest:
            self.take(step)


class GettingStarted(Transcript):
    def test_transcript(self):
        self.follow("docs/getting-started.md")

    @each(protocol=OTHER_CHIPS)
    def test_first_steps(self, protocol):
        self.replacements = {**self.replacements, "megaset": protocol,
                             "--background": f"--background --protocol {protocol}",
                             "slix E004011012345678": OTHER_CHIPS[protocol]}
        output = "".join(self.type(step.line) for step in steps("docs/getting-started.md"))
        self.assertIn(f"arrived  {self.guest.run('rfidctl tags').stdout.strip()}", output)
        self.assertIn("DE AD BE EF", output)


class Guides(Transcript):
    def test_door(self):
        def relay():
            return re.findall(r"relay=(\w+)", self.simulator("outputs"))

        self.follow("docs/guides/door.md")
        wait_until(lambda: "off" in relay(), "the door to lock")
        self.assertEqual(relay(), ["on", "off"])

    def test_conveyor(self):
        self.follow("docs/guides/conveyor.md")
        self.assertEqual(bytes.fromhex(self.simulator("peek 1A2B3C4D00000000 0 9")),
                         b"A-104711\x07")

    def test_library(self):
        self.follow("docs/guides/library.md")
        for uid in self.simulator("tags").split():
            self.assertIn("afi=07", self.simulator(f"show {uid}"))

    @unittest.skipUnless(KERNEL in ("6.1", "debug"), "it needs this machine's Mosquitto")
    def test_home_assistant(self):
        self.replacements = {**self.replacements, "broker.example.org": "127.0.0.1"}
        self.guest.mount_host_usr()
        self.addCleanup(self.guest.put, "/proc/sys/kernel/hostname",
                        self.guest.read("/proc/sys/kernel/hostname"))
        self.guest.put("/proc/sys/kernel/hostname", "pi")
        self.guest.put("/tmp/broker.conf",
                       "listener 1883 127.0.0.1\nallow_anonymous true\nuser root\n")
        self.guest.spawn("/usr/sbin/mosquitto -c /tmp/broker.conf").expect(" running", "stderr")
        messages = Messages(self.guest.spawn(["/usr/bin/mosquitto_sub", "-h", "127.0.0.1",
                                              *Messages.OPTIONS]))

        for step in steps("docs/guides/home-assistant.md"):
            self.take(step)
            if "enable --now rfid-mqtt" in step[0]:
                scanner, *_ = messages.wait("homeassistant/tag/rfid_pi/hall/config")
        self.assertEqual(scanner["device"]["name"], "pi hall")
        (scan,) = messages.wait(scanner["topic"])
        self.assertIn(f'tag_id: "{scan["uid"]}"',
                      (TOP / "docs/guides/home-assistant.md").read_text())
