# SPDX-License-Identifier: GPL-2.0-or-later
"""rfidctl run and type."""

import ctypes
import re
import signal
import struct
import subprocess
import unittest

from rig import BUILD, KERNEL, NATIVE, wait_until
from station import Station

# Says what it runs for, and with /tmp/hold in place goes on until the test lets it.
HELD = 'echo $RFID_EVENT $RFID_UID; while [ -e /tmp/hold ]; do sleep 0.05; done'


class Mistakes(unittest.TestCase):
    def test_before_any_reader_is_needed(self):
        for line, status, message in (
            ("run", 2, "too few arguments"),
            ("run --max-age 0 -- true", 2, "more than 0"),
            ("run --timeout soon -- true", 2, "not a number of seconds"),
            ("run -- no-such-program", 1, "cannot run 'no-such-program': No such file"),
            ("run -- /etc/passwd", 1, "Permission denied"),
            ("type --format json", 2, "is not uid, dez10"),
            ("type --layout us,fr", 2, "one layout"),
            ("type --layout frnch", 1, "there is no layout 'frnch'"),
            ("type --layout ru", 1, "has no key for 'A'"),
        ):
            with self.subTest(line):
                result = subprocess.run([BUILD / "bin/rfidctl", *line.split()], text=True,
                                        capture_output=True, timeout=30)
                self.assertEqual(result.returncode, status)
                self.assertRegex(result.stderr, f"^rfidctl: .*{re.escape(message)}")


class Listener(Station):
    def listen(self, *words, user="root"):
        self.tool = self.guest.spawn(["rfidctl", *words], user=user)
        self.says("waiting for scans")
        return self.tool

    def says(self, pattern):
        self.tool.expect(pattern, "stderr")

    def swap(self, tag="slix"):
        """Returns once the tag has arrived."""
        uid = self.line.ctl("swap", tag)
        wait_until(lambda: [tag["uid"] for tag in self.reader.json("tags")] == [uid], "the tag")
        return uid


class Run(Listener):
    def test_the_tag_is_in_the_environment_as_text(self):
        self.start("megaset")
        text = b"$(touch /tmp/x);\n\\\0rest"
        self.reader.ctl(f"set auto-read-length={len(text)}")
        self.reader.share()
        self.swap()
        run = self.listen("run", "--", "sh", "-c", 'env | grep ^RFID_; echo "$@"', "sh",
                          "$RFID_UID", "--json", user="member")
        outsider = self.listen("run", "--", "echo", "ran", user="outsider")
        uid = self.swap(f"slix fill={text.hex()}")
        *lines, _ = run.expect(r"\$RFID_UID --json\n").splitlines()
        found = dict(line.removeprefix("RFID_").split("=", 1) for line in lines)
        found.pop("COMMAND_LOG", None)
        self.assertEqual(found, {
            "EVENT": "arrived", "READER": "rfid0", "NAME": "", "TYPE": "iso15693", "UID": uid,
            "BADGE": "", "DATA": text.hex().upper(), "TEXT": r"$(touch /tmp/x);\n\\", "ERROR": ""})
        self.assertFalse(self.guest.exists("/tmp/x"))
        self.says("dropped: its UID is only for the group")
        self.assertEqual((outsider.stop().stdout, run.stop().status), ("", 0))

    def test_in_order_with_departures_and_failures(self):
        self.start("megaset")
        self.swap()
        self.guest.put("/tmp/hold", "")
        run = self.listen("run", "--left", "--max-age", "600", "--repeat-delay", "600", "--", "sh",
                          "-c", HELD + "; exit 7")
        first, second = self.swap(), self.swap()
        self.swap(first)
        third = self.swap()
        self.assertEqual(run.expect("\n"), run.stdout)
        self.guest.run("rm /tmp/hold")
        self.says(f"{third} on rfid0: 'sh' failed with status 7")
        self.reader.detach()
        self.says(f"{third} leaving rfid0: 'sh' failed")
        self.assertEqual(run.stop().stdout, "".join(f"arrived {uid}\nleft {uid}\n"
                                                    for uid in (first, second, third)))

    def test_a_slow_command_and_what_it_costs_are_reported(self):
        self.start("megaset")
        self.guest.put("/tmp/hold", "")
        run = self.listen("run", "--left", "--max-age", "2", "--", "sh", "-c", HELD)
        slow, late = self.swap(), self.swap()
        self.says(f"{slow} on rfid0: 'sh' is still running")
        self.line.remove()
        arrived = self.reader.json("watch --count 1")["time"]
        wait_until(lambda: self.reader.json("watch --count 1")["time"] > arrived + 2, "2 s to pass")
        self.guest.run("rm /tmp/hold")
        self.says(f"{late} on rfid0: dropped, as it has waited")
        self.assertEqual(run.expect("left .*\n"), f"arrived {slow}\nleft {slow}\n")

        self.guest.put("/tmp/hold", "")
        running = self.swap()
        run.expect(f"arrived {running}")
        waiting = self.swap()
        result = run.stop(signal.SIGINT)
        self.assertIn(f"{waiting} on rfid0: dropped, as rfidctl is ending", result.stderr)
        self.assertNotIn(late, result.stdout)
        self.assertEqual(result.status, 0)

    def test_timeout_ends_all_of_a_command(self):
        self.start("easyident-lf")
        run = self.listen("run", "--timeout", "1", "--", "sh", "-c",
                          'trap "" TERM; sleep 600 & echo $RFID_BADGE $!; wait')
        self.swap("em4100 1122334455")
        badge, child = run.readline().split()
        self.assertEqual(badge, "0573785173")
        self.says("ending 'sh', which has run for 1 s")
        wait_until(lambda: not self.guest.exists(f"/proc/{child}")
                   or " Z " in self.guest.run(f"cat /proc/{child}/stat", status=None).stdout,
                   "its child to end")
        self.assertIsNone(run.status)


EV_SYN, EV_KEY, EV_LED, LED_CAPSL, SYN_DROPPED = 0, 1, 0x11, 1, 3
KEY_ENTER, KEY_LEFTSHIFT, KEY_CAPSLOCK, KEY_NUMLOCK = 28, 42, 58, 69
INPUT_EVENT = struct.Struct("<qqHHi")


def decode(keys, layout):
    """The text that a desktop makes of these keys, each with 1 for down or 0 for up."""
    xkb = ctypes.CDLL("libxkbcommon.so.0")

    def new(name, *arguments):
        function = getattr(xkb, name)
        function.restype = ctypes.c_void_p
        return ctypes.c_void_p(function(*arguments))

    names = (ctypes.c_char_p * 5)(b"evdev", b"pc105", layout.encode(), b"", b"")
    state = new("xkb_state_new", new("xkb_keymap_new_from_names", new("xkb_context_new", 0), names,
                                     0))
    text = ""
    for key, down in keys:
        if down:
            text += chr(xkb.xkb_state_key_get_utf32(state, key + 8))
        xkb.xkb_state_update_key(state, key + 8, down)
    return text.replace("\0", "").replace("\r", "\n")


def tap(*keys):
    return [(key, down) for key in keys for down in (1, 0)]


@unittest.skipIf(KERNEL == "debug", "the checking kernel has no input layer")
@unittest.skipUnless(NATIVE, "this rfidctl is built without libevdev")
class Type(Listener):
    def keyboard(self, *options):
        self.guest.mount_host_usr()
        self.guest.load("uinput", "evdev")
        self.listen("type", *options)
        (name,) = [name for name in self.guest.listdir("/sys/class/input") if "event" in name
                   and self.guest.read(f"/sys/class/input/{name}/device/name") == "rfidctl type"]
        self.node = f"/dev/input/{name}"
        self.events = self.guest.spawn(f"exec <{self.node}; echo open; exec cat")
        self.events.readline()
        self.unread = b""

    def next_event(self):
        while len(self.unread) < INPUT_EVENT.size:
            self.events.expect("(?s)(?=.)")
            self.unread += self.events.read()
        event, self.unread = self.unread[:INPUT_EVENT.size], self.unread[INPUT_EVENT.size:]
        return INPUT_EVENT.unpack(event)[2:]

    def typed(self, tag):
        """The keys up to the release of Enter."""
        self.swap(tag)
        keys = []
        while (KEY_ENTER, 0) not in keys:
            kind, code, value = self.next_event()
            self.assertNotEqual((kind, code), (EV_SYN, SYN_DROPPED))
            if kind == EV_KEY:
                keys.append((code, value))
        self.assertCountEqual(*([key for key, value in keys if value == down] for down in (0, 1)))
        return keys

    def caps_lock(self, on):
        """As a desktop tells each keyboard."""
        self.guest.run(f"cat >{self.node}", stdin=INPUT_EVENT.pack(0, 0, EV_LED, LED_CAPSL, on))

    def test_uid(self):
        self.start("megaset")
        self.swap()
        for layout, uids in (("us", ("E0040110ABCDEF12", "E0040110ABCDEF34")),
                             ("fr", ("E0040110ABCDEF56", "E0040110ABCDEF78"))):
            self.keyboard(*(["--layout", layout] if layout != "us" else []))
            self.assertEqual(decode(self.typed(f"slix {uids[0]}"), layout), uids[0] + "\n")
            self.caps_lock(1)
            self.assertEqual(decode(tap(KEY_CAPSLOCK) + self.typed(f"slix {uids[1]}"), layout),
                             uids[1] + "\n")
            self.assertEqual(self.tool.stop().status, 0)
            self.assertFalse(self.guest.exists(self.node))

    def test_a_badge_under_a_french_layout_with_any_lock(self):
        self.start("easyident-lf")
        self.keyboard("--format", "dez10", "--layout", "fr")
        other = self.swap("em4150")
        self.says(f"{other} on rfid0: not typed")
        keys = self.typed("em4100 1122334455")
        # On an AZERTY keyboard, 0 is Shift and the tenth key of the top row.
        self.assertEqual(keys[:4], [(KEY_LEFTSHIFT, 1), *tap(11), (KEY_LEFTSHIFT, 0)])
        for locks in (), (KEY_CAPSLOCK,), (KEY_NUMLOCK,), (KEY_CAPSLOCK, KEY_NUMLOCK):
            self.assertEqual(decode(tap(*locks) + keys, "fr"), "0573785173\n")
        self.caps_lock(1)
        self.assertEqual(decode(tap(KEY_CAPSLOCK) + self.typed("em4100 AA22334455"), "fr"),
                         "0573785173\n")
        refused = self.guest.run("rfidctl type", user="member", status=1)
        self.assertIn("join the group 'uinput'", refused.stderr)


if not NATIVE:
    class TypeLeftOut(Station):
        def test_it_says_so(self):
            self.assertIn("built without libevdev", self.guest.run("rfidctl type", status=1).stderr)
