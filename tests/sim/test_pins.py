# SPDX-License-Identifier: GPL-2.0-or-later
"""What scripts rely on in rfid-sim is what pins.txt says."""

import re
import subprocess
import unittest
from pathlib import Path

from harness import CAPTURES, SIM, Sim

PROTOCOLS = ["megaset", "rf300", "easyident-hf", "easyident-lf", "feig",
             "rdm6300", "rdm630", "id-12la", "gwiot-7941e"]
PINS = [line for line in Path(__file__).with_name("pins.txt").read_text().splitlines()
        if not line.startswith("#")]


def setting_facts(sim, name, default):
    """A refused value tells whether a setting can be set, and to which words."""
    refusal = sim.answer(f"set {name}={'?' * 40}")
    if "can only be read" in refusal:
        return [f"figure {name}"]
    menu = re.search("is not one of (.*)", refusal)
    values = re.split("[| ]", menu[1]) if menu else []
    return [f"setting {name}={default}", *(f"value {name}={value}" for value in values)]


def facts_of(sim):
    facts = [f"command {name}" for name in sim.ctl("help").split()]
    facts += [f"fault {pair.split('=')[0]}" for pair in sim.ctl("fault").split()]
    for pair in sim.ctl("get").split():
        facts += setting_facts(sim, *pair.split("=", 1))
    return set(facts)


def pinned(scope):
    """The facts on the lines of one scope, which may each have several."""
    facts = set()
    for line in PINS:
        scopes, kind, *words = line.split()
        if scope not in scopes.split(","):
            continue
        if kind == "menu":
            name, default = words[0].split("=")
            facts.add(f"setting {name}={default}")
            facts.update(f"value {name}={value}" for value in [default, *words[1:]])
        else:
            facts.update(f"{kind} {word}" for word in words)
    return facts


class Pins(unittest.TestCase):
    def compare(self, facts, pins):
        problems = [f"broken: {pin}" for pin in sorted(pins - facts)]
        problems += [f"not in tests/sim/pins.txt: {fact}" for fact in sorted(facts - pins)]
        self.assertFalse(bool(problems), "\n" + "\n".join(problems))

    def test_options(self):
        usage = subprocess.check_output([SIM, "--help"], text=True)
        names = set(re.findall(r"(?<!trace )--([a-z-]+)", usage))
        self.compare({f"option {name}" for name in names}, pinned("program"))

    def test_commands_faults_and_settings(self):
        for protocol in PROTOCOLS:
            with self.subTest(protocol):
                self.compare(facts_of(Sim(self, protocol)), pinned("all") | pinned(protocol))

    def test_replay(self):
        sim = Sim(self, "replay", str(CAPTURES / "rdm630-sigrok.capture"))
        self.compare(facts_of(sim), pinned("all") | pinned("rdm630") | pinned("replay"))

    def test_tags(self):
        sim = Sim(self, "megaset")
        for pin in pinned("tags"):
            sim.ctl(f"create {pin.split()[1]}")
