# SPDX-License-Identifier: GPL-2.0-or-later
"""trace and check."""

import signal

from rig import PROTOCOLS, GuestTest, each

INSTANCES = "/sys/kernel/tracing/instances"
TAGS = {"megaset": "slix", "rf300": "rf300-8k", "easyident-hf": "tagit-plus",
        "easyident-lf": "hitags-256", "feig": "slix"}


class Trace(GuestTest):
    def trace(self, *words):
        process = self.guest.spawn(["rfidctl", *words, "trace"])
        process.expect("tracing", "stderr")
        return process

    def test_traffic_and_junk(self):
        sim = self.sim("rf300", pace="off", startup="off", tag="rf300-8k")
        reader = self.attach(sim)
        text, records = self.trace(), self.trace("--json", "-d", reader.name)
        reader.ctl("write 0x1234 CAFE --wait=10")
        text.expect(r"\d\d:\d\d:\d\d\.\d{3}  \S+ rfid0 +tx WRITE .*12 34 02 CA FE")
        sim.ctl("inject 99")
        while (record := records.json())["meaning"] != "junk":
            self.assertEqual(record["reader"], "rfid0")
        self.assertEqual((record["direction"], record["data"], record["length"]), ("rx", "99", 1))
        self.assertEqual(text.stop(signal.SIGINT).status, 0)
        records.stop(signal.SIGKILL)

        # That also removes what the killed one has left.
        self.guest.run("umount /sys/kernel/tracing")
        self.addCleanup(self.guest.run, "mount -t tracefs tracefs /sys/kernel/tracing")
        self.assertEqual(len(self.guest.run("rfidctl trace | head -n 1").stdout.splitlines()), 1)
        self.assertEqual(self.guest.listdir(INSTANCES.replace("/tracing", "/debug/tracing")), [])

    def test_password_is_hidden(self):
        reader = self.attach(self.sim("easyident-lf", pace="off", tag="em4150 password=1a2b3c4d"))
        trace = self.trace()
        reader.ctl("read 12 4 --wait=10 --password 1a2b3c4d")
        trace.expect("bytes hidden")
        trace.expect('"logout')
        self.assertNotRegex(trace.stop().stdout, "(?i)1a2b3c4d|4d3c2b1a|31 61 32 62")
        self.assertIn("needs root", reader.ctl("trace", user="member", status=1).stderr)

    @each(protocol=["megaset", "easyident-lf"])
    def test_record_and_replay(self, protocol):
        sim = self.sim(protocol, pace="off")
        recorder = self.trace("--record", "/tmp/capture")
        reader = self.attach(sim)
        uid = sim.place("slix" if protocol == "megaset" else "em4150", "fill=c0de")
        read = ("read 12 4 --wait=10 --uid", uid)
        self.assertEqual(reader.ctl(*read).stdout, "C0DEC0DE\n")
        if protocol != "megaset":
            reader.ctl(*read, "--password", "1a2b3c4d", status=1)
        reader.detach()
        ended = recorder.stop(signal.SIGINT)
        self.assertEqual((ended.status, ended.stdout), (0, ""))
        self.assertRegex(ended.stderr, "UIDs .* no passwords")
        self.assertNotRegex(self.guest.read("/tmp/capture"), "31 61 32 62|31 41 32 42|34 64 33 63")
        self.assertIn("File exists", self.guest.run("rfidctl trace --record /tmp/capture",
                                                    status=1).stderr)
        self.guest.run("cat /tmp/capture", user="outsider", status=1)

        self.guest.spawn("exec rfid-sim replay /tmp/capture --pty /tmp/replay --set autoplay=off "
                         "--control /tmp/replay.ctl").expect("ready")
        self.guest.run(["rfidctl", "attach", "/tmp/replay", "--protocol", protocol, "--background"])
        # The capture has only a moment of the tag's reports, which the read must not miss.
        reader.ctl("set hold-off=60000")
        self.guest.run("rfid-sim ctl /tmp/replay.ctl play")
        self.assertEqual(reader.ctl(*read).stdout, "C0DEC0DE\n")


class Check(GuestTest):
    @each(protocol=PROTOCOLS)
    def test_changes_nothing(self, protocol):
        sim = self.sim(protocol, pace="off", **({"startup": "off"} if protocol == "rf300" else {}))
        reader = self.attach(sim)
        uid = sim.place(TAGS[protocol] + " fill=random")
        size = reader.json("tag --wait=10")["size"]
        memory, flash = sim.peek(uid, 0, size), sim.get("flash-writes")

        report = reader.ctl("check").stdout
        self.assertRegex(report, r"\nok +read ")
        self.assertRegex(report, r"\nskipped +write +needs --write")
        self.assertNotIn(uid[-8:], report.upper())
        self.assertEqual(sim.pairs(f"show {uid}")["writes"], "0")

        checks = reader.json("check --write")["checks"]
        self.assertIn(("write", "ok"), [(check["name"], check["result"]) for check in checks])
        self.assertNotEqual(sim.pairs(f"show {uid}")["writes"], "0")
        self.assertEqual((sim.peek(uid, 0, size), sim.get("flash-writes")), (memory, flash))

    @each(protocol=["rdm6300", "rdm630"], period=[0, 65])
    def test_sightings_of_a_clone(self, protocol, period):
        result, advice = {("rdm6300", 0): ("failed", "sightings=1"),
                          ("rdm630", 65): ("note", "sightings=2")}.get((protocol, period),
                                                                       ("ok", "em4100"))
        sim = self.sim(protocol, repeat_period=period)
        reader = self.attach(sim)
        before = reader.json("get")
        check = reader.spawn("check --wait=20")
        check.expect("bring a tag", "stderr")
        uid = sim.place("em4100")
        report = check.wait(int(result == "failed")).stdout
        self.assertRegex(report, rf"\n{result} +sightings .*{advice}")
        self.assertNotIn(uid, report)
        self.assertEqual((reader.json("get"), sim.get("bytes-in")), (before, "0"))

    def test_finds_a_wrong_assumption(self):
        sim = self.sim("easyident-hf", pace="off", byte_order="tag", block0="refused")
        reader = self.attach(sim)
        sim.poke(sim.place("slix"), 0, bytes.fromhex("E1400E01"))
        report = reader.ctl("check --write --wait=10", status=1).stdout
        self.assertRegex(report, r"failed +byte-order .*reverse-blocks")
        self.assertRegex(report, r"note +first-block +the reader refuses")
