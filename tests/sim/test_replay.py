# SPDX-License-Identifier: GPL-2.0-or-later
"""Playing a reader from a capture."""

import re
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

import test_easyident
import test_rf300
from harness import CAPTURES, ROOT, SIM, Sim, fixture_chunks
from test_megaset import INVENTORY, iso
from test_rf300 import DLE, NAK, STX, framed

h = bytes.fromhex
TAG = "E007000011FE6C25"


def write_capture(case, protocol, chunks, head=""):
    """A chunk is a direction, bytes or a secret's length, and perhaps a note. They are 1 ms
    apart; a float in the list is a pause."""
    lines, at = [], 0.0
    for chunk in chunks:
        if isinstance(chunk, float):
            at += chunk
            continue
        direction, data, *note = chunk
        text = f"[{data}] secret" if isinstance(data, int) else f"[{len(data)}] {data.hex()}"
        lines.append(f"{at:.3f} {direction} {text} # {''.join(note)}\n")
        at += 0.001
    path = Path(case.enterContext(tempfile.TemporaryDirectory()), "test.capture")
    path.write_text(f"rfid-capture 1\nprotocol {protocol}\n{head}{''.join(lines)}"
                    f"end {len(lines)}\n")
    return path


def replay(case, path, *settings):
    return Sim(case, "replay", str(path), *(f"--set={setting}" for setting in settings))


class Files(unittest.TestCase):
    def test_a_bad_capture_is_refused_with_its_cause(self):
        whole = (CAPTURES / "rdm630-sigrok.capture").read_text()
        path = write_capture(self, "megaset", [])
        for text, cause in [(whole[:-30], "line 21: "), (whole.replace("rdm630\n", "x\n"), "x: "),
                            (whole.replace("9600", "300"), "300 baud")]:
            path.write_text(text)
            result = subprocess.run([SIM, "replay", path, "--pty", path.with_name("tty")],
                                    capture_output=True, text=True, timeout=20)
            self.assertEqual(result.returncode, 1)
            self.assertRegex(result.stderr, f"test.capture: .*{cause}")

    def test_the_manual_page_names_everything(self):
        page = (ROOT / "docs/man/rfid-sim.1.scd").read_text()
        sim = replay(self, CAPTURES / "rdm630-sigrok.capture")
        names = {word.split("=")[0] for word in f"{sim.ctl('get')} {sim.ctl('help')}".split()}
        self.assertEqual(names - set(re.findall(r"[a-z][a-z0-9-]*", page)), set())


class Unasked(unittest.TestCase):
    def setUp(self):
        self.path = write_capture(self, "rdm630", [("rx", b"a"), 0.1, ("rx", 3), ("rx", b"b")])

    def test_starts_once_the_host_is_there(self):
        self.assertEqual(replay(self, self.path, "play-delay=1").read(2), b"ab")

    def test_play_keeps_the_times(self):
        sim = replay(self, self.path, "autoplay=off")
        self.assertEqual((sim.drain(), sim.ctl("get unasked-left")), (b"", "2"))
        for _ in range(2):
            began = time.monotonic()
            sim.ctl("play")
            self.assertEqual(sim.read(2), b"ab")
            self.assertGreater(time.monotonic() - began, 0.1)
            self.assertEqual(sim.ctl("get unasked-left"), "0")


class Megaset(unittest.TestCase):
    def ask(self, sim, request, reply):
        sim.write(request)
        self.assertEqual(sim.read(len(reply)), reply, request)

    def test_replies_keep_their_order_and_the_last_repeats(self):
        sim = replay(self, CAPTURES / "megaset-failed-inventory.capture")
        replies = fixture_chunks("megaset-failed-inventory")
        for reply in replies + replies[-1:] * 3:
            self.ask(sim, INVENTORY.replace(b"\xe0", b"\xa2"), reply)
        sim.ctl("play")
        self.ask(sim, INVENTORY, replies[0])

    def test_the_model_answers_what_the_capture_lacks(self):
        sim = replay(self, CAPTURES / "megaset-failed-read.capture")
        sim.ctl(f"place tagit-plus {TAG} fill=41")
        self.ask(sim, iso(b"20", TAG, b"1", b"\0", b"\xaa"), h("3E30303100007F00000000800D"))
        self.ask(sim, iso(b"20", TAG, b"1", b"\1"), b">001\0\0\0AAAA\0\r")
        sim.ctl("set unrecorded=silence")
        sim.write(b"#001STA\r")
        self.assertEqual((sim.drain(), sim.ctl("get replayed"), sim.ctl("get not-replayed")),
                         (b"", "1", "2"))

    def test_a_whole_recording(self):
        ask, report = ("tx", b"#007INP\r"), fixture_chunks("megaset-failed-read")[0]
        path = write_capture(self, "megaset", [
            ask, ask, ("rx", report), ("rx", b"?"), ("rx", b">007100\0\r"), ask, 1.0,
            ask, 0.2, ("rx", b">007001\0\r"), ask], "baud 19200\n")
        sim = replay(self, path, "play-delay=100000")
        sim.speed(19200)
        self.ask(sim, ask[1], b"?>007100\0\r")
        sim.write(ask[1])
        self.assertEqual(sim.drain(), b"")
        self.ask(sim, ask[1], b">007001\0\r")
        sim.ctl("set pace=on")
        began = time.monotonic()
        self.ask(sim, ask[1], b">007001\0\r")
        self.assertGreater(time.monotonic() - began, 0.2)
        sim.ctl("play")
        self.assertEqual(sim.read(len(report)), report)


class Easyident(test_easyident.Host):
    def test_counters_and_sums(self):
        self.sim = replay(self, write_capture(self, "easyident-hf", [
            ("tx", b"inv,0,#01f8\r"), ("rx", b"ack,0,e00401000c81aadc,#0645"),
            ("tx", b"inv,1,#01f9\r"), ("rx", b"nak,0,101,#02a3"), ("rx", b"nak,1,101,#02a5"),
            ("tx", 20), ("rx", b"ack,2,0,#0238"),
            ("tx", b"rd,3,3,#crc\r"), ("rx", 20)]))
        self.check("inv,10", "ack,10,e00401000c81aadc,#0676")
        self.check("inv,0", "nak,1,101,#02a4")
        self.assertEqual(self.line(), "nak,0,101,#02a4")
        self.check("rd,0,3", "nak,0,101,#02a3")
        self.assertEqual(self.sim.ctl("get not-replayed"), "1")

    def test_text_and_reports(self):
        self.sim = replay(self, write_capture(self, "easyident-lf", [
            ("tx", b"mode,0,#0250\r"), ("rx", b"sel :odd", "text"),
            ("rx", b"\x8c010010F6E27", "report"), ("rx", b"ack,0,0,#0236"),
            ("tx", b"id,0,#0178\r"), ("rx", b"\xff", "junk"),
            ("rx", b"ack,0,0100,0108,#03bc")]), "play-delay=100000")
        self.assertEqual(self.ask("mode,1"), ["sel :odd", "ack,1,0,#0237"])
        self.assertEqual(self.ask("id,0"), ["ack,0,0100,0108,#03bc"])
        self.sim.ctl("play")
        self.assertEqual(self.sim.read(15), b"\x8c010010F6E27\r\n\xff")

    def test_the_clock_stands_during_a_login(self):
        self.sim = replay(self, write_capture(self, "easyident-lf", [
            ("tx", b"login,0,#02c4\r"), ("rx", b"ack,0,0,#0236"), 1000.0,
            ("tx", b"logout,0,#0345\r"), ("rx", b"ack,0,0,#0236"), ("rx", b"report")]),
            "autoplay=off")
        self.check("login,0")
        self.sim.ctl("play")
        self.sim.ctl("after 20 ms inject 00")
        self.assertEqual(self.sim.read(1), b"\0")
        self.check("logout,0")
        self.assertEqual(self.line(), "report")


class Rf300(test_rf300.Host):
    @staticmethod
    def sent(telegram, answer=DLE):
        return [("tx", STX), ("rx", DLE), ("tx", framed(h(telegram))), ("rx", answer)]

    @staticmethod
    def got(telegram):
        return [("rx", STX), ("tx", DLE), ("tx", DLE), ("rx", h(telegram))]

    def test_telegrams_over_a_new_handshake(self):
        first, second, read = "0542000010 01", "0542000011 01", "0502000012 01"
        path = write_capture(self, "rf300", [
            *self.got("02000F"), *self.got("040F000001"),
            *self.sent(first, NAK), *self.sent(first), *self.sent(second), *self.sent(read),
            *self.got("0642000010 01 10"), *self.got("0642000011 01 BB"),
            *self.got("0602000012 01 CC"), *self.sent(read), *self.got("05021F001201"),
            *self.sent(read), *self.got("050201001201")])
        self.sim, self.inbox = replay(self, path, "startup=off", "play-delay=1"), []
        self.reset(presence="25")
        self.expect("040F000001")
        self.check(first, "0642000010 01 10")
        self.check(second, "0642000011 01 BB")
        self.check(read, "0602000012 01 CC")
        self.send(read)
        self.check("02FF00", "02FF05")
        self.check(read, "050201001201")
