# SPDX-License-Identifier: GPL-2.0-or-later
"""Help, the man pages, completion, and mistakes on the command line."""

import json
import re
import shlex
import subprocess
import unittest

from rig import NATIVE, TOP, GuestTest


def commands(guest):
    listing = guest.run("rfidctl --help").stdout.split("Commands:\n")[1].split("\n\n")[0]
    return [line[:16].strip() for line in listing.splitlines()]


class Help(GuestTest):
    def test_every_example_is_accepted(self):
        """With no reader, a good command line fails with 1 and a bad one with 2."""
        self.guest.put("/tmp/part.bin", b"\x01")
        examples = []
        for command in commands(self.guest):
            text = self.guest.run(f"rfidctl {command} --help").stdout
            self.assertTrue(text.startswith(f"Usage: rfidctl {command}"), text)
            lines = text.split("Examples:\n")[1].splitlines()
            self.assertTrue(lines and all(f" {command}" in line for line in lines), text)
            examples += [line for line in lines
                         if not line.endswith(("watch", "trace", "list", "rfidctl configure"))]
        self.assertGreater(len(examples), 35)
        script = "".join(f"{line} 2>/dev/null; [ $? = 1 ] || echo {shlex.quote(line)}\n"
                         for line in examples)
        self.assertEqual(self.guest.run(script).stdout, "")

    def test_man_pages(self):
        for name in "rfidctl", "rfid-sim":
            source = (TOP / f"docs/man/{name}.1.scd").read_text()
            page = subprocess.run(["scdoc"], input=source, text=True, capture_output=True,
                                  check=True).stdout
            self.assertIn(f'.TH "{name}" "1"', page)
        source = (TOP / "docs/man/rfidctl.1.scd").read_text()
        names = commands(self.guest)
        for command in names:
            self.assertIn(f"*{command}*", source)
        helps = self.guest.run("".join(f"rfidctl help {name};" for name in ["", *names])).stdout
        option = r"--[a-z][a-z0-9-]*"
        self.assertEqual(set(re.findall(option, helps)), set(re.findall(option, source)))

    def test_mistakes(self):
        for line, message in {
            "raed 0 4": "did you mean 'read'?",
            "wacth": "did you mean 'watch'?",
            "ndef": "'read' or 'write'",
            "tag --wiat": "did you mean '--wait'?",
            "lock 0 4 --irr": "did you mean '--irreversible'?",
            "tag --wait 5": "--wait=SECONDS",
            "tag --wait=soon": "not a number of seconds",
            "tag --uid": "needs a value",
            "tag --uid=": "is empty",
            "tag --uid 01 --uid 02": "given twice",
            "list --wait": "does not take --wait",
            "read 4": "needs a LENGTH",
            "read 0 0": "LENGTH",
            "read 0 4294967296": "LENGTH",
            "read --raw --json": "exclude each other",
            "write 0 ABC": "HEX",
            "write 0 0G": "HEX",
            "write 0": "--file",
            "write 0 41 --text A": "in one way",
            "write 0 --text A --file -": "in one way",
            "write 0 --text A --raw": "belongs to --file",
            "write 0 --text=": "is empty",
            "write 0 -": "--file -",
            "fill 256": "one byte in hex",
            "batch read 0 4 write 1": "step 2",
            "set relay": "CONTROL=VALUE",
            "dump tag.xyz": "json",
            "attach /dev/ttyS1 --address 9-5": "--address",
            "attach": "needs a port",
            "attach /dev/ttyS1 --all": "either a port or --all",
            "attach --all --baud 9600": "come from the settings",
            "attach /dev/ttyS1 --set relay": "CONTROL=VALUE",
            "attach tcp://127.0.0.1": "HOST:PORT",
            "attach tcp://127.0.0.1:65536": "from 1 to 65535",
            "attach udp://127.0.0.1:7": "neither tcp:// nor rfc2217://",
            "pulse relay 0": "from 0.001 to 3600",
            "pulse relay 3601": "from 0.001 to 3600",
            "watch --repeat-delay soon": "not a number of seconds",
        }.items():
            with self.subTest(line):
                result = self.guest.run(["rfidctl", *line.split()], status=2)
                self.assertIn(message, result.stderr)
                self.assertEqual(result.stdout, "")

    def test_error_is_text(self):
        result = self.guest.run(["rfidctl", "\x1b[2J\"", "--json"], status=2)
        self.assertEqual(json.loads(result.stderr)["error"], "EINVAL")
        self.assertNotIn("\x1b", self.guest.run(["rfidctl", "\x1b[2J"], status=2).stderr)

    def test_full_disk(self):
        self.assertIn("No space", self.guest.run("rfidctl --help >/dev/full", status=1).stderr)


@unittest.skipUnless(NATIVE, "the host's bash does not run in this guest")
class Completion(GuestTest):
    def test_tab_key(self):
        self.attach(self.sim("megaset", pace="off"))
        self.guest.mount_host_usr()
        self.guest.put("/tmp/pallet.json", "")
        self.guest.put("/tmp/rc", (TOP / "userspace/rfidctl/rfidctl.bash").read_text()
                       + "PS1='ready> '\n")
        shell = self.guest.spawn(["/usr/bin/bash", "--rcfile", "/tmp/rc"], pty=True,
                                 env={"TERM": "dumb"})
        for typed, completed in {
            "wat": "watch",
            "--json nd\tw": "--json ndef write",
            "-d rf": "-d rfid0",
            "-d rfid0 lock 0 4 --irr": "-d rfid0 lock 0 4 --irreversible",
            "attach /dev/ttyS1 --pro\tm": "attach /dev/ttyS1 --protocol megaset",
            "dump x --format=p": "dump x --format=proxmark",
            "restore /tmp/pal": "restore /tmp/pallet.json",
            "get inp\t2": "get input2",
            "set rel\tof\tled1=b": "set relay=off led1=blink",
            "set inp": "set inp",
            "pulse re": "pulse relay",
            "type --format wi\t--layout lata": "type --format wiegand26 --layout latam",
            "run --le\t-- rfid-si\t/tmp/pal": "run --left -- rfid-sim /tmp/pallet.json",
        }.items():
            shell.expect("ready> ")
            shell.write(f"rfidctl {typed}\t\x01echo =\n")
            self.assertEqual(shell.expect("\n=rfidctl.*\n").splitlines()[-1],
                             f"=rfidctl {completed}")

    def test_a_model_is_not_expanded(self):
        self.guest.mount_host_usr()
        self.guest.put("/tmp/rc", (TOP / "userspace/rfidctl/rfidctl.bash").read_text() + """
            tool() { printf '%s\\n' 'rfid0 online x  [$((6*7))]' 'rfid1 online y  [door-1.a]'; }
            COMP_WORDS=(tool -d ''); COMP_CWORD=2; _rfidctl tool; echo "${COMPREPLY[@]}" """)
        self.assertEqual(self.guest.run("/usr/bin/bash /tmp/rc").stdout, "rfid0 rfid1 door-1.a\n")
