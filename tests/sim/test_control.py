# SPDX-License-Identifier: GPL-2.0-or-later
"""Options, control commands, ports, pacing and faults."""

import random
import re
import socket
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

from harness import ROOT, SIM, Sim

PROTOCOLS = ["megaset", "rf300", "easyident-hf", "easyident-lf", "feig"]
REQUEST, REPLY = b"#001INP\r", b">001000\0\r"


def run(*words):
    return subprocess.run([SIM, *words], capture_output=True, text=True,
                          stdin=subprocess.DEVNULL, timeout=20)


class Options(unittest.TestCase):
    def test_wrong_usage(self):
        line = ["--pty", "/nonexistent/tty"]
        for words, cause in [
                ([], "protocol"), (["rf300"], "--pty"),
                (["rf300", *line, "--baud", "9600"], "115200"),
                (["rf300", *line, "--address", "1"], "no address"),
                (["megaset", *line, "--address", "1-33"], "--address"),
                (["megaset", *line, "--tag", "slix:E0"], "8 bytes"),
                (["megaset", *line, "--set", "led3=blink"], "off|on")]:
            result = run(*words)
            self.assertEqual(result.returncode, 2, words)
            self.assertIn(cause, result.stderr)

    def test_a_file_or_a_running_simulator_is_not_replaced(self):
        sim = Sim(self, "megaset")
        path = Path(sim.dir, "notes")
        path.write_text("kept")
        for words in [["--pty", str(path)], ["--socket", str(path)],
                      ["--pty", sim.link], ["--socket", sim.control]]:
            self.assertEqual(run("megaset", *words).returncode, 1, words)
        self.assertEqual(path.read_text(), "kept")
        self.assertEqual(run("ctl", sim.control, "get", "rf").stdout, "on\n")

    def test_command_log(self):
        log = Path(self.enterContext(tempfile.TemporaryDirectory()), "log")
        sim = Sim(self, "megaset", "--command-log", str(log))
        sim.write(REQUEST * 2)
        sim.read(2 * len(REPLY))
        self.assertEqual(log.read_text(), "megaset INP\n")
        self.assertEqual(sim.ctl("log"), "INP() INP()")
        listed = run("megaset", "--list-commands").stdout.splitlines()
        self.assertEqual(len(listed), 14 + 13)

    def test_the_manual_page_names_everything(self):
        page = (ROOT / "docs/man/rfid-sim.1.scd").read_text()
        words = set(re.findall(r"[a-z][a-z0-9-]*", page))
        for protocol in [*PROTOCOLS, "rdm6300", "gwiot-7941e"]:
            sim = Sim(self, protocol)
            listed = " ".join(map(sim.ctl, ["get", "fault", "help"]))
            names = {word.split("=")[0] for word in listed.split()}
            self.assertEqual(names - words, set(), protocol)

    def test_every_reading_can_be_set(self):
        for protocol in [*PROTOCOLS, "rdm6300"]:
            sim = Sim(self, protocol)
            readings = dict(word.split("=") for word in sim.ctl("readings").split())
            self.assertTrue(readings, protocol)
            for name, menu in readings.items():
                self.assertIn(sim.ctl(f"get {name}"), menu.split("|"), name)
                for value in menu.split("|"):
                    sim.ctl(f"set {name}={value}")


class Control(unittest.TestCase):
    def setUp(self):
        self.sim = Sim(self, "megaset")

    def test_bad_commands_name_the_cause(self):
        uid = self.sim.ctl("create sli-l")
        for command, cause in [
                ("plaec", "no command"), ("@9 field", "address 9"),
                (f"peek {uid} 30 3", "32 bytes"), ("place E0", "known tag"),
                ("place em4100 afi=01", "no option"), ("peek", "usage"),
                ("set boots=1", "only be read"), ("fault nak rate=2", "rate"),
                ("after 1 FOO remove", "FOO"), ("x" * 200000, "longer")]:
            self.assertRegex(self.sim.answer(command), f"^error .*{cause}")
        result = run("ctl", self.sim.control, "show", "00")
        self.assertEqual((result.returncode, result.stdout), (1, ""))

    def test_a_whole_tag_in_one_line(self):
        uid = self.sim.ctl("create rf300-64k")
        data = (bytes(range(256)) * 256)[:65277].hex().upper()
        self.sim.ctl(f"poke {uid} 0 {data}")
        with socket.socket(socket.AF_UNIX) as stalled:
            stalled.connect(self.sim.control)
            stalled.send(f"peek {uid} 0 65277\n".encode() * 20)
            result = run("ctl", self.sim.control, "peek", uid, "0", "65277")
        self.assertEqual(result.stdout, data + "\n")

    def test_tag_from_a_file(self):
        path = Path(self.sim.dir, "tag.nfc")
        path.write_text(
            "Filetype: Flipper NFC device\nVersion: 4\n"
            "Device type: ISO15693-3\nUID: E0 04 03 00 00 00 00 01\n"
            "DSFID: 02\nAFI: 03\nIC Reference: 01\nLock DSFID: false\n"
            "Lock AFI: true\nBlock Count: 2\nBlock Size: 04\n"
            "Data Content: 01 02 03 04 05 06 07 08\nSecurity Status: 00 01\n")
        uid = self.sim.ctl(f"place file={path}")
        self.assertEqual(self.sim.ctl(f"peek {uid} 3 2"), "0405")
        self.assertIn("size=8 block-size=4 locks=1 afi=03 dsfid=02 "
                      "afi-locked=on", self.sim.ctl(f"show {uid}"))

    def test_file_names_as_people_give_them(self):
        name = 'my "own" tag\\1.bin'
        Path(self.sim.dir, name).write_bytes(b"abcd")
        for words in [["place", "iso", f"file={name}"], ["swap", f"iso:file={name}"],
                      ["after", "1", "ms", "swap", "iso", f"file={name}"]]:
            self.sim.ctl("forget all")
            subprocess.run([SIM, "ctl", self.sim.control, *words], cwd=self.sim.dir,
                           check=True, stdout=subprocess.DEVNULL)
            self.sim.wait_for("after", "0")
            self.assertEqual(self.sim.ctl(f"peek {self.sim.ctl('field')} 0 4"), "61626364")
        self.assertEqual(run("ctl", self.sim.control, "get rf").stdout, "on\n")
        self.assertRegex(self.sim.answer('place "file=a'), "^error .*not closed")

    def test_uid_with_colons(self):
        uid = "E0:04:01:10:12:34:56:78"
        for tag in f"slix {uid}", uid, f"slix:{uid},afi=01", uid.replace(":", " "):
            self.sim.ctl("remove")
            self.assertEqual(self.sim.ctl(f"place {tag}"), uid.replace(":", ""))
        self.assertRegex(self.sim.answer(f"place slix {uid}:00"), "^error ")

    def test_before_and_after(self):
        self.sim.ctl("before 2 INP set input1=on")
        self.sim.ctl("after 2 command set input2=on")
        self.sim.write(REQUEST * 3)
        self.assertEqual(self.sim.read(27),
                         REPLY + b">001100\0\r>001110\0\r")


class Records(unittest.TestCase):
    def changes(self, sim, skip):
        return [change.split(":", 1)[1] for change in sim.ctl(f"outputs {skip}").split()]

    def test_outputs_with_their_times(self):
        sim = Sim(self, "megaset", "--address", "1,7")
        skip = sim.ctl("get output-changes")
        began = time.monotonic_ns()
        sim.write(b"#007REL1\r#007REL1\r#007REL0\r#001BUZ1\r#001LED22\r")
        sim.read(5 * 7)
        for command in "@7 mute on", "@7 mute off", "@1 power off", "@1 power on":
            sim.ctl(command)
        self.assertEqual(self.changes(sim, skip), [
            "7:relay=on", "7:relay=off", "1:buzzer=on", "1:led2=blink", "7:mute=on",
            "7:mute=off", "1:power=off", "1:led1=off", "1:led2=off", "1:buzzer=off",
            "1:power=on", "1:led1=on"])
        times = [int(change.split(":")[0]) for change in sim.ctl(f"outputs {skip}").split()]
        times = [began, *times, time.monotonic_ns()]
        self.assertEqual(times, sorted(times))

    def test_records_are_bounded_and_say_so(self):
        sim = Sim(self, "megaset")
        for _ in range(330):
            sim.write(b"#001REL1\r#001REL0\r" * 100)
            sim.read(200 * 7)
        self.assertRegex(sim.answer("outputs"), "^error .*first 466 changes")
        self.assertEqual(len(self.changes(sim, 466)), 1024)
        self.assertEqual(self.changes(sim, 66001), ["1:relay=off"])
        self.assertRegex(sim.answer("since"), "^error .*16384")

    def test_commands_since_a_mark(self):
        sim = Sim(self, "megaset")
        sim.write(REQUEST)
        sim.ctl("mark")
        sim.write(b"#001REL0\r#001STA\r")
        self.assertEqual([sim.ctl(f"since {skip}") for skip in range(3)],
                         ["REL(30) STA()", "STA()", ""])

    def test_brown_out(self):
        for mode, boots in [("once", "2"), ("always", "3")]:
            sim = Sim(self, "megaset", "--set", f"brown-out={mode}", "--set", "brown-out-ms=1")
            sim.write(b"#001REL1\r")
            sim.wait_for("get boots", "2")
            self.assertEqual(sim.drain(), b"")
            self.assertEqual(self.changes(sim, 2)[:4],
                             ["1:relay=on", "1:power=off", "1:led1=off", "1:relay=off"])
            sim.write(b"#001REL1\r")
            sim.wait_for("get boots", boots)
            self.assertEqual(sim.ctl("get relay"), "on" if mode == "once" else "off")


class Line(unittest.TestCase):
    def test_pty_is_reopened(self):
        sim = Sim(self, "megaset")
        for _ in range(20):
            sim.reopen()
            sim.write(REQUEST)
            self.assertEqual(sim.read(len(REPLY)), REPLY)

    def test_socket_is_reconnected(self):
        path = self.enterContext(tempfile.TemporaryDirectory()) + "/line"
        sim = self.enterContext(subprocess.Popen(
            [SIM, "megaset", "--socket", path], stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE))
        self.addCleanup(sim.terminate)
        sim.stdout.readline()
        for _ in range(3):
            with socket.socket(socket.AF_UNIX) as host:
                host.connect(path)
                host.send(REQUEST)
                self.assertEqual(host.recv(9, socket.MSG_WAITALL), REPLY)

    def test_bytes_are_never_early(self):
        sim = Sim(self, "megaset", "--set", "pace=on")
        began = time.monotonic()
        sim.write(b"#001EEP\0\r")
        sim.read(70)
        self.assertGreater(time.monotonic() - began, 79 * 10 / 9600)
        self.assertAlmostEqual(int(sim.ctl("get wire-ns")) / 1e9,
                               79 * 10 / 9600, places=6)

    def test_added_delays(self):
        for setting in "reply-delay", "latency":
            sim = Sim(self, "megaset", "--set", f"{setting}=50")
            began = time.monotonic()
            sim.write(REQUEST)
            self.assertEqual(sim.read(len(REPLY)), REPLY)
            self.assertGreater(time.monotonic() - began, 0.05)

    def test_one_shot_faults(self):
        sim = Sim(self, "megaset")
        for command, reply in [
                ("fault drop-out skip=1", b">01000\0\r"),
                ("fault repeat-out", b">" + REPLY),
                ("fault drop-in skip=4", b">001\x04\r"),
                ("fault late-reply ms=5", REPLY),
                ("set delivery=bytewise", REPLY),
                ("set delivery=batched split=4", REPLY)]:
            sim.ctl(command)
            sim.write(REQUEST)
            self.assertEqual(sim.read(len(reply)), reply, command)

    def test_a_seed_repeats_its_faults(self):
        def damage(seed):
            sim = Sim(self, "megaset", "--seed", seed)
            sim.ctl("fault flip-out rate=0.25")
            sim.ctl("inject " + "00" * 400)
            return sim.read(400)

        first = damage("7")
        self.assertIn(first.count(0), range(250, 350))
        self.assertEqual(damage("7"), first)
        self.assertNotEqual(damage("8"), first)

    def test_cut_wire(self):
        sim = Sim(self, "megaset")
        sim.ctl("mute on")
        sim.write(b"#001REL1\r")
        sim.wait_for("get bytes-in", "9")
        self.assertEqual(sim.ctl("get relay"), "off")
        sim.ctl("mute off")
        self.assertEqual(sim.drain(), b"")

    def test_babble(self):
        sim = Sim(self, "easyident-hf")
        sim.ctl("babble 4142")
        self.assertEqual(sim.read(20), b"AB" * 10)

    def test_junk_from_the_host_is_survived(self):
        pieces = [b"#001", b"ISO2C", b"ISO01", b"\r", b",", b"#crc\r", b"rd,",
                  b"pollm,0,", b"\x02", b"\x10", b"\x10\x03", b"0", b"\xff"]
        chance = random.Random(1)
        for protocol in PROTOCOLS:
            sim = Sim(self, protocol)
            junk = b"".join(chance.choices(pieces, k=3000))
            sim.write(junk)
            sim.wait_for("get bytes-in", str(len(junk)))
            sim.wait_while("get malformed", "0")

    def test_a_command_does_not_overtake_the_line(self):
        sim = Sim(self, "megaset")
        for digit, state in [(b"1", "on"), (b"0", "off")] * 50:
            sim.write(b"#001REL" + digit + b"\r")
            self.assertEqual(sim.ctl("get relay"), state)
