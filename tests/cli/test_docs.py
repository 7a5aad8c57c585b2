# SPDX-License-Identifier: GPL-2.0-or-later
"""The manual's links lead somewhere, and what it tells a newcomer to type works."""

import re
import subprocess
import tempfile
import unittest

from rig import PROTOCOLS, TOP, GuestTest, each, wait_until

CHIPS = {"megaset": "slix", "rf300": "rf300-8k", "easyident-hf": "slix", "easyident-lf": "hitag2",
         "feig": "slix"}


def commands(heading):
    section = (TOP / "docs/getting-started.md").read_text().split(f"\n## {heading}\n")[1]
    lines = re.findall(r"^    (?:sudo )?(.*)", section.split("\n## ")[0], re.M)
    assert lines, f"no commands under '{heading}'"
    return lines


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


class GettingStarted(GuestTest):
    @each(protocol=PROTOCOLS)
    def test_first_steps(self, protocol):
        simulate, attach, place = commands("Without hardware")
        self.guest.spawn(simulate.replace("megaset", protocol).removesuffix("&")).expect("ready")
        self.guest.run(attach)
        uid = self.guest.run(place.replace("slix", CHIPS[protocol])).stdout.strip()
        wait_until(lambda: self.guest.run("rfidctl tag", status=None).status == 0, "the tag")
        output = "".join(self.guest.run(line).stdout for line in commands("First steps"))
        self.assertIn(uid, output)
        self.assertIn("DEADBEEF", output)
