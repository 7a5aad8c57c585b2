# SPDX-License-Identifier: GPL-2.0-or-later
"""The easyident readers, against the examples of their manuals."""

import unittest

from harness import Sim

ACK = "ack,0,0,#0236"
ISO = "E00401000C81AADC"


class Host(unittest.TestCase):
    def ask(self, request):
        """Give the plain lines and the final one."""
        if "#" not in request:
            request += ",#crc"
        self.sim.write(request.encode() + b"\r")
        lines = []
        while not lines or not lines[-1].startswith(("ack,", "nak,")):
            lines.append(self.line())
        return lines

    def line(self):
        return self.sim.read_until(b"\r\n")[:-2].decode("latin-1")

    def check(self, request, reply=ACK):
        self.assertEqual(self.ask(request)[-1][:len(reply)], reply, request)

    def accepted(self, *requests):
        for request in requests:
            self.check(request)


class Hf(Host):
    def setUp(self):
        self.sim = Sim(self, "easyident-hf", "--tag", f"sli:{ISO}")

    def test_examples(self):
        self.check("id,0,#0178", "ack,0,0100,0090,0,#0418")
        self.check("name,0", "ack,0,pondi_1356,#054e")
        self.check("inv,0", "ack,0,e00401000c81aadc,#0645")
        self.accepted("sel,0,,#crc", "wr,0,5,12345678,#03c5",
                      "wr,0,3,03030303", "help,0,#0254", "stat,#crc")
        self.check("rd,0,3", "ack,0,03030303,#0392")
        self.assertEqual(self.sim.ctl(f"peek {ISO} 20 4"), "78563412")
        self.assertEqual(self.ask("du,0,#0184")[-2],
                         "24 00000000 00000000 00000000 4b4f5f57")
        self.check("tag,7", "ack,7,1,")
        self.check("rf,0,0,#01df")
        self.check("inv,0", "nak,0,101,#02a3")

    def test_strictness(self):
        self.check("rd,0,3", "nak,0,101,")
        self.check(f"sel,0,{ISO}", "nak,0,6,")
        self.check(f"sel,0,{ISO.lower()}")
        self.sim.ctl(f"swap {ISO}")
        self.check("rd,0,3", "nak,0,101,")
        self.check("ID,0", "nak,0,6,#0247")
        self.check("x" * 400, "nak,0,6,")
        self.check("id,9,#0178", "nak,9,6,")
        self.check("cc,0,0,#01cd")
        self.check("id,9,#0178", "ack,9,")

    def test_firmware_and_ack_form(self):
        self.check("beep,0,1,#02A4", "nak,0,6,")
        self.sim.ctl("set firmware=0410 ack-form=short")
        self.check("beep,0,1000,#0334", "ack,0,#01da")
        self.assertEqual(self.sim.ctl("get last-beep"), "1000")


class Lf(Host):
    def setUp(self):
        self.sim = Sim(self, "easyident-lf", "--set", "report-period=5")

    def open(self, kind, tag):
        self.accepted("login,0,#02c4", f"sel,0,{kind}")
        return self.sim.ctl(f"place {tag}")

    def test_examples(self):
        self.accepted(
            "dformat,0,4,#03f8", "dtrigger,0,17,#0497", "header,0,0,#0370",
            "led,0,blue,#03b4", "poll,0,4100,4150,hitag2,#06b4", "lrc,0,0",
            "pollm,0,hitags,0,4,5,6,#06fa", "postfix,0,9,#041d",
            "prefix,0,2d,3e,#04bf", "wordsel,0,7,#040e", "signal,0,2",
            "login,0,signatures,#0735", "logout,0,#0345")
        mode = self.ask("mode,0,#0250")
        self.assertIn("pollm hitags :0,4,5,6", mode)
        self.assertIn("signal       :2 beeps", mode)
        self.assertEqual(self.sim.ctl("get flash-writes"), "10")
        self.check("default,0")
        self.check("get,0,header", "ack,0,on,#02e3")
        self.check("baudrate,0,1234", "nak,0,203,#02a6")
        self.sim.ctl("set firmware=0108")
        self.check("id,0,#0178", "ack,0,0100,0108,#03bc")
        for lacking in ["dtrigger,0,2", "sel,0,hitags", "name,0"]:
            self.check(lacking, "nak,0,6,#0247")

    def test_short_reports(self):
        self.sim.ctl("place em4100 010010F6E2")
        self.assertEqual(self.line(), "\x8c010010F6E27")
        self.sim.ctl("remove")
        self.sim.drain()
        self.accepted("dtrigger,0,17", "prefix,0,2d,3e")
        self.sim.ctl("place hitags-256 C9150478")
        self.assertEqual(self.line(), "->\x89C9150478E")

    def test_long_reports(self):
        self.sim.ctl("create hitags-2048 E7120478")
        self.sim.ctl("poke E7120478 16 000000040000000500000006")
        self.check("pollm,0,hitags,0,4,5,6,#06fa")
        self.sim.ctl("place E7120478")
        self.assertEqual(self.line(), "active,0,hitagS,e7120478,00000004,"
                         "00000005,00000006,#0cc4")
        self.sim.ctl("set pollm-hitags=off dtrigger=5 dformat=4")
        self.sim.drain()
        self.sim.ctl("swap hitag1 83CBB93C")
        self.assertRegex(self.line(), r"^break,\d+,hitagS,")
        self.assertRegex(self.line(), r"^make,\d+,hitag1,3cb9cb83,#")

    def test_em4150_protection(self):
        uid = self.open("4150", "em4150 fill=77")
        self.check("wr,0,1,00000804", "nak,0,203,")
        self.check("li,0,00000001", "nak,0,205,")
        self.accepted("li,0,00000000,#032c", "wr,0,1,00000804",
                      "wp,0,12345678,#0362")
        self.check("rd,0,4", "ack,0,77777777,")
        self.check("re,0,#0182")
        self.assertEqual(self.ask("du,0,#0184")[:3], [
            "00:00000000 00000804 00000000 77777777",
            "04:00000000 00000000 00000000 00000000",
            "08:00000000 77777777 77777777 77777777"])
        self.assertEqual(self.sim.ctl(f"peek {uid} 0 4"), "12345678")

    def test_hitag1(self):
        self.open("hitag1", "hitag1 80D80615")
        self.check("select,0,80d80615", "nak,0,407,")
        self.check("set_cc,0,#031c", "ack,0,80d80615,#03d6")
        self.accepted("select,0", "wr,0,16,00001616")
        self.check("rd,0,2", "nak,0,403,")
        self.assertEqual(self.sim.ctl("get last-violation"),
                         "Hitag-1-secret-word")

    def test_hitag_s(self):
        self.open("hitags", "hitags-256 9C75C483")
        self.check("rd,0,5,#01e2", "nak,0,503,")
        self.check("auth,0", "ack,0,9c75c483,7,#0473")
        self.check("wr,0,5,2031373a")
        self.check("rd,0,5,#01e2", "ack,0,2031373a,#03ca")
        self.check("dup2,0,#0226",
                   "ack,0,hitags,83c4759c,aa0000c9,4e4f5448,524b494d,")
        self.check("logout,0")
        self.check("rd,0,5", "nak,0,503,")

    def test_hitag2_locks_and_crypto_mode(self):
        uid = self.open("hitag2", "hitag2")
        self.check("auth,0", "ack,")
        self.check("rdi,0,4", "ack,0,ffffffff,")
        self.accepted("wr,0,3,2eaa4854", "wr,0,6,00000001")
        self.check("wr,0,4,00000001", "nak,0,305,")
        self.sim.ctl(f"swap {uid}")
        self.check("auth,0", "nak,0,302,")

    def test_new_rate_applies_after_reset(self):
        self.accepted("baudrate,0,19200,#051b", "reset,0")
        self.sim.wait_for("get boots", "2")
        self.sim.speed(19200)
        self.check("get,0,baudrate", "ack,0,19200,")


class Readings(Host):
    def test_hf_takes_only_the_bare_sel(self):
        self.sim = Sim(self, "easyident-hf", "--tag", f"sli:{ISO}", "--set", "sel-uid=refused")
        self.check("inv,0", "ack,0,e004")
        self.check(f"sel,0,{ISO.lower()}", "nak,0,6,")
        self.check("sel,0,,#crc")
        self.check("rd,0,27", "ack,0,4b4f5f57,")
        self.assertEqual(self.sim.ctl("get violations"), "0")

    def test_hf_and_wide_blocks(self):
        self.sim = Sim(self, "easyident-hf")
        uid = self.sim.ctl("place mb89r116 fill=0102030405060708")
        self.check(f"sel,0,{uid.lower()}")
        for reading, reply in [("four", "ack,0,04030201,"), ("whole", "ack,0,0807060504030201,"),
                               ("refused", "nak,0,101,")]:
            self.sim.ctl(f"set wide-blocks={reading}")
            self.check("rd,0,0", reply)

    def test_lf_replies(self):
        self.sim = Sim(self, "easyident-lf")
        self.check("signatures,0", "nak,0,6,")
        self.accepted("login,0", "sel,0,hitag2")
        self.sim.ctl("place hitag2")
        for setting, request, reply in [
                ("id-fields=3", "id,0", "ack,0,0100,0327,0,#"),
                ("get-padding=on", "get,0,dtrigger", "ack,0, 2,#"),
                ("list-names=capital", "get,0,sel", "ack,0,Hitag2,#"),
                ("pollm-reply=refused", "pollm,0,hitags,off", "nak,0,203,"),
                ("hitag2-auth=bare", "auth,0", ACK)]:
            self.assertFalse(self.ask(request)[-1].startswith(reply), setting)
            self.sim.ctl(f"set {setting}")
            self.check(request, reply)

    def test_lf_reports(self):
        for reading, tag, name in [("hyphen", "hitag1", "hitag-1"), ("module", "em4100", "EM4100")]:
            self.sim = Sim(self, "easyident-lf", "--set", f"report-names={reading}",
                           "--set", "dtrigger-types=all", "--tag", tag)
            self.assertEqual(self.line().split(",")[2], name)

    def test_lf_wants_em4100_selected(self):
        self.sim = Sim(self, "easyident-lf", "--set", "em4100-report=selected",
                       "--set", "interleave=on", "--tag", "em4100:010010F6E2")
        self.assertEqual(len(self.ask("id,0")), 1)
        self.assertEqual(self.ask("sel,0,4100")[0], "\x8c010010F6E27")


class AirTime(Host):
    def test_a_tag_must_stay_for_a_command(self):
        for protocol, chip, setup, request, ms in [
                ("easyident-hf", "slix", [], "inv,0", 5),
                ("easyident-lf", "em4150", ["login,0"], "wr,0,5,01020304", 60)]:
            self.sim = Sim(self, protocol, "--set", "pace=on")
            self.accepted(*setup)
            for delay, stay, reply in [(0, ms - 1, "nak"), (1, ms + 1, "nak"), (0, ms + 1, "ack")]:
                self.sim.ctl(f"before 1 command pass {delay} {stay} {chip}")
                self.check(request, reply)
                self.sim.wait_for("get passes", "0")

    def test_a_tag_must_stay_for_a_poll(self):
        self.sim = Sim(self, "easyident-lf", "--set", "pace=on", "--set", "report-period=1")
        self.sim.ctl("pass 0 24 em4100")
        self.sim.wait_for("get passes", "0")
        self.sim.ctl("place em4100 010010F6E2")
        self.assertEqual(self.line(), "\x8c010010F6E27")
