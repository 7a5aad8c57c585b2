# SPDX-License-Identifier: GPL-2.0-or-later
"""What users without privilege can learn and do. selftests/access.c has the system calls."""

import json
import re

from rig import PROTOCOLS, GuestTest, each, wait_until

DATA = "D47AD47A"
TAGS = {"megaset": ("slix", "E0040150B1C2D3E4"), "easyident-hf": ("slix", "E0040150B1C2D3E4"),
        "rf300": ("rf300-8k", "B1C2D3E400000000"), "easyident-lf": ("em4150", "B1C2D3E4"),
        "feig": ("slix", "E0040150B1C2D3E4")}
PASSWORDS = "A7B6C5D4", "9E8F7A6B"
TRACING = "/sys/kernel/tracing"

# A terminal command, a line break, JSON's own characters, and bytes that are not UTF-8
HOSTILE = b'\x1b[2J\nX="\\\x9b\xff'


def spellings(secret):
    """In both byte orders: as bytes, as hex, and as the hex of that text on an ASCII line."""
    for raw in bytes.fromhex(secret), bytes.fromhex(secret)[::-1]:
        for form in raw, raw.hex().encode(), raw.hex().upper().encode():
            yield from (form, form.hex().encode(), form.hex().upper().encode())


class AccessTest(GuestTest):
    def assert_hidden(self, secrets, text):
        text = (text if isinstance(text, bytes) else text.encode()).replace(b" ", b"")
        for secret in secrets:
            for spelling in spellings(secret):
                self.assertNotIn(spelling, text)

    def assert_printable(self, data):
        self.assertNotRegex(data.decode(), "[\0-\t\x0b\x0c\x0e-\x1f\x7f-\x9f]")

    def reader_with_tag(self, protocol="megaset"):
        chip, self.uid = TAGS[protocol]
        quick = {"startup": "off"} if protocol == "rf300" else {}
        self.simulator = self.sim(protocol, tag=f"{chip}:{self.uid},fill={DATA}", pace="off",
                                  **quick)
        reader = self.attach(self.simulator)
        reader.share()
        reader.wait_tag(self.uid)
        return reader


class Privacy(AccessTest):
    @each(protocol=PROTOCOLS)
    def test_sysfs_and_the_log_tell_nothing_of_a_tag(self, protocol):
        reader = self.reader_with_tag(protocol)
        self.assertEqual(reader.read(16, 4, user="member").hex().upper(), DATA)
        self.simulator.ctl("fault flip-out count=3")
        reader.ctl("write 16", DATA, status=None)

        sysfs = self.guest.run(f"find /sys/class/rfid/{reader.name}/ /sys/module/rfid/parameters "
                               "-type f | xargs cat", user="outsider", status=None).data
        self.assertIn(protocol.encode(), sysfs)
        self.assert_hidden(["B1C2D3E4", DATA], sysfs)
        self.assertIn("rfid", self.guest.dmesg())
        self.assert_hidden(["B1C2D3E4", DATA], self.guest.dmesg())
        self.assertEqual(self.guest.run(f"find /sys/class/rfid/{reader.name}/ -type f -perm -002")
                         .stdout, "")

    def test_an_outsider_sees_presence_and_a_member_all(self):
        reader = self.reader_with_tag()
        reader.ctl("set auto-read-length=4")
        watchers = {user: reader.spawn("--json watch --count 4", user=user)
                    for user in ("outsider", "member")}
        for watcher in watchers.values():
            watcher.expect("arrived")
        self.simulator.remove()
        watchers["member"].expect("left")
        self.simulator.place(self.uid)

        seen = {user: watcher.wait().stdout for user, watcher in watchers.items()}
        last = {user: json.loads(text.splitlines()[-1]) for user, text in seen.items()}
        self.assertEqual((last["member"]["uid"], last["member"]["data"]), (self.uid, DATA))
        self.assertEqual(last["outsider"]["event"], "arrived")
        self.assert_hidden(["B1C2D3E4", DATA], seen["outsider"])

        for command in "tag", "read 0 4", "trace --count 1":
            result = reader.ctl(command, user="outsider", status=1)
            self.assert_hidden(["B1C2D3E4", DATA], result.stdout + result.stderr)

    def test_a_member_can_neither_send_raw_nor_attach(self):
        reader = self.reader_with_tag()
        result = reader.ctl("raw --text REL1", user="member", status=1)
        self.assertIn("CAP_SYS_RAWIO", result.stderr)
        self.assertEqual(self.simulator.get("relay"), "off")

        other = self.sim("easyident-hf", pace="off")
        self.guest.run(["chmod", "666", other.tty])
        result = self.guest.run(f"rfidctl --json attach {other.tty}", user="member", status=1)
        self.assertRegex(result.stderr, "EACCES.*CAP_NET_ADMIN")
        self.assertEqual(self.guest.readers(), [reader.name])


class Passwords(AccessTest):
    def start(self, **settings):
        self.simulator = self.sim("easyident-lf", pace="off",
                                  tag=f"em4150:B1C2D3E4,password={PASSWORDS[0]}", **settings)
        self.reader = self.attach(self.simulator)
        self.reader.wait_tag("B1C2D3E4")
        self.watcher = self.reader.spawn("--json watch")
        self.watcher.expect("arrived")
        self.guest.put(f"{TRACING}/trace", "")
        self.guest.put(f"{TRACING}/events/rfid/enable", "1")
        self.addCleanup(self.guest.put, f"{TRACING}/events/rfid/enable", "0")

    def assert_no_password(self, *results):
        trace = self.guest.read(f"{TRACING}/trace")
        self.assertIn(b"login".hex(), trace)
        # A password could also be spread over several records.
        received = "".join(re.findall(r"dir=rx .*data=(\w*)", trace))
        for text in (trace, received, self.guest.dmesg(), self.watcher.stdout,
                     *(result.stdout + result.stderr for result in results)):
            self.assert_hidden(PASSWORDS, text)

    @each(echo=["off", "whole"])
    def test_typed_calls(self, echo):
        self.start(echo=echo)
        old, new = PASSWORDS
        results = [
            self.reader.ctl("--json read 0 16 --password", old),
            self.reader.ctl("read 12 4 --password", new, status=1),
            self.reader.ctl("password --irreversible --uid B1C2D3E4 --password", old, new),
            self.reader.ctl("write 0 --irreversible --uid B1C2D3E4 --password", new, old)]
        self.assertEqual(self.simulator.peek("B1C2D3E4", 0, 4).hex().upper(), old)
        self.assert_no_password(*results)

    def test_raw(self):
        self.start()
        for command in ("login", "sel,4150", f"li,{PASSWORDS[0].lower()}",
                        f"wp,{PASSWORDS[1].lower()}", "logout"):
            self.reader.ctl("raw --text", command)
        self.assertEqual(self.simulator.peek("B1C2D3E4", 0, 4).hex().upper(), PASSWORDS[1])
        self.assert_no_password()

    def test_a_hitag2_keeps_its_password_in_its_memory(self):
        self.start()
        self.simulator.ctl("swap hitag2 11223344")
        self.simulator.poke("11223344", 4, bytes.fromhex(PASSWORDS[0]))
        self.reader.wait_tag("11223344")
        self.reader.read(0, 32)
        self.reader.ctl("write 4 --irreversible --uid 11223344", PASSWORDS[1])
        self.assertEqual(self.simulator.peek("11223344", 4, 4).hex().upper(), PASSWORDS[1])
        self.assert_no_password()


class HostileText(AccessTest):
    def test_from_a_reader(self):
        sim = self.sim("megaset", pace="off")
        # Each time it is asked, this identity comes ahead of the simulator's own.
        identity = b">001" + HOSTILE[:5] + HOSTILE[6:11] + 2 * HOSTILE[:11] + b"1    001\0\r"
        for nth in range(1, 9):
            sim.ctl("before", nth, "GER inject", identity.hex())
        reader = self.attach(sim)

        info = reader.json("info")
        self.assertRegex(info["model"], r'^[ -~]+\[2J[ -~]+X="\\[ -~]+\Z')
        self.assertEqual(reader.sysfs("model"), info["model"])
        for command in "info", "list", "--json info", "--json list":
            self.assert_printable(reader.ctl(command, pty=True).data)
        self.assertIn("[2J", reader.ctl("info", pty=True).stdout)

        uevent = self.guest.get(f"/sys/class/rfid/{reader.name}/uevent")
        self.assertRegex(uevent, rb"^([A-Z_]{2,}=[ -~]*\n)+\Z")
        self.assertNotRegex(self.guest.dmesg(), r'\x1b|\\x1b|(?m:^X=")')

    def test_in_a_raw_reply_and_in_the_trace(self):
        reader = self.reader_with_tag()
        self.simulator.ctl("eeprom-poke", ord("A") * 8, HOSTILE.hex())
        result = reader.ctl("raw --text RDEA", pty=True)
        self.assertIn("[2J", result.stdout)
        self.assert_printable(result.data)

        trace = reader.spawn("trace", pty=True)
        trace.expect("tx")
        self.simulator.ctl("inject", HOSTILE.hex())
        wait_until(lambda: "junk" in trace.stdout, "the junk in the trace")
        self.assert_printable(trace.stop().data)

    def test_from_a_tag(self):
        reader = self.reader_with_tag()
        record = b"\xd1\x01" + bytes([3 + len(HOSTILE)]) + b"T\x02\x1bc" + HOSTILE
        self.simulator.poke(self.uid, 0, b"\xe1\x40\x0d\x00\x03" + bytes([len(record)]) + record
                            + b"\xfe")

        # The progress bar, on stderr, has an escape sequence of its own.
        shown = self.guest.run("rfidctl ndef read 2>/dev/null", pty=True)
        self.assert_printable(shown.data)
        (line,) = shown.stdout.splitlines()
        self.assertIn("[2J", line)

        result = reader.ctl("--json ndef read")
        self.assert_printable(result.data)
        self.assertTrue(result.json()["records"][0]["text"].startswith(HOSTILE[:9].decode()))
