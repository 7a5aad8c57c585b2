# SPDX-License-Identifier: GPL-2.0-or-later
"""What scripts rely on in rfidctl. Entries may be added here, never changed."""

import json
import re

from rig import GuestTest, Reader
from station import Station

TAG = "uid wait password irreversible verify no-verify"
OPTIONS = {
    "attach": "protocol baud address scan rs485 background timeout force set all config",
    "detach": "config", "configure": "config names", "tags": "", "pulse": "",
    "watch": "count scans repeat-delay", "trace": "count record",
    "run": "repeat-delay left timeout max-age", "type": "repeat-delay format layout",
    "beep": "duration", "raw": "text",
    "eeprom read": "raw", "eeprom write": "file raw text",
    "read": f"{TAG} raw", "write": f"{TAG} file raw text", "check": f"{TAG} write",
    "dump": f"{TAG} format", "restore": f"{TAG} format lock force",
    "ndef write": f"{TAG} text language uri force",
    "item read": TAG, "item write": f"{TAG} force", "show": "format", "convert": "format from",
    **dict.fromkeys(["tag", "fill", "batch", "ndef read", "lock", "afi", "dsfid", "state",
                     "password"], TAG),
    **dict.fromkeys(["list", "info", "get", "set", "save", "defaults", "reset"], ""),
}

# A key is a string unless it ends in # (a number) or ? (true or false). [] is an array.
READER = "reader protocol port state address# model hardware firmware"
EVENT = "event reader seq# time# date protocol port"
BADGE = "badge.dez10 badge.dez8 badge.wiegand26 badge.ik2 badge.unique"
MEMORY = "type uid size# block_size# user_offset# user_size#"


def keys(value, path=""):
    if isinstance(value, dict):
        return {key for name in value for key in keys(value[name], f"{path}.{name}".lstrip("."))}
    if isinstance(value, list):
        return {key for entry in value for key in keys(entry, f"{path}[]")}
    return {path + {str: "", int: "#", float: "#", bool: "?"}[type(value)]}


def within(path, names):
    return " ".join(f"{path}[].{name}" for name in names.split())


class Usage(GuestTest):
    def test_commands_and_options(self):
        overview = self.guest.run("rfidctl --help").stdout
        listing = overview.split("Commands:\n")[1].split("\n\n")[0]
        self.assertCountEqual([line[:16].strip() for line in listing.splitlines()], OPTIONS)
        for command, options in OPTIONS.items():
            text = self.guest.run(f"rfidctl {command} -h").stdout.split("Examples:")[0]
            self.assertEqual(set(re.findall(r"--([a-z][a-z0-9-]*)", text)), set(options.split()),
                             command)
        self.assertRegex(self.guest.run("rfidctl --version").stdout, r"^rfidctl \d+\.\d+\.\d+\n")
        for option in "-d rfid7", "--device rfid7", "--device=rfid7":
            self.guest.run(f"rfidctl {option} tag", status=1)


class Json(Station):
    def pinned(self, value, *names):
        self.assertEqual(keys(value), set(" ".join(names).split()))

    def gives(self, command, *names):
        with self.subTest(command):
            self.pinned(self.reader.json(command), *names)

    def test_reader_commands(self):
        self.start("megaset", address="5")
        self.gives("list", within("", READER))
        self.gives("info", READER, "tag_types[] capabilities[] eeprom_size# eeprom_user_offset#",
                   within("controls", "name type flags[] unit minimum# maximum# items[] items[]#"))
        self.gives("check", READER, "version kernel", within("checks", "name result detail"))
        self.gives("get rf", "rf")
        self.gives("get baud", "baud#")
        self.gives("raw --text STA", "data")
        self.gives("eeprom read 64 4", "offset# data")
        self.gives("eeprom write 64 CAFE", "offset# done#")
        for command in "set relay=on", "beep", "save", "pulse relay 1", "configure":
            self.assertEqual(self.reader.json(command), {})

        info = self.reader.json("info")
        self.assertEqual(info["capabilities"],
                         ["save", "beep", "eeprom", "lock", "lock-status", "afi-dsfid", "state"])
        self.assertEqual({control["type"] for control in info["controls"]},
                         {"bool", "int", "menu", "int-menu"})
        trace = self.reader.spawn("--json trace")
        self.pinned(trace.json(), "time# port reader direction length# data meaning")

    def test_tag_commands(self):
        self.start("megaset")
        uid = self.place("tagit-plus fill=00")
        self.gives("tags", within("", "type uid"))
        self.gives("read 0 4", "uid offset# data")
        for command in "write 0 00", "fill 00 0 4", f"lock 108 4 --irreversible --uid {uid}":
            self.gives(command, "uid offset# done#")
        self.gives("tag", MEMORY, "maker chip afi dsfid ic_reference",
                   within("areas", "offset# size# block_size# flags[]"),
                   within("locked", "offset# size#"), within("unlocked", "offset# size#"))
        self.gives("batch read 0 4 write 0 00", "uid done#", within("reads", "offset# data"))
        self.gives("dump /tmp/tag.json", "uid size# unread#")
        self.gives("restore /tmp/tag.json", "uid written# unchanged# newly_locked#")
        for command in "afi 07", "dsfid 07", "state ready":
            self.gives(command, "uid")
        self.pinned(self.fails("ERANGE", "read 256 4"), "error message done# reader_error#")
        self.pinned(json.loads(self.reader.ctl("--json raed", status=2).stderr), "error message")

        self.place("slix fill=00")
        for option, names in ("--text a", "text language"), ("--uri tel:1", "uri"):
            self.gives(f"ndef write {option}", "uid")
            self.gives("ndef read", "uid capacity# read_only?",
                       within("records", f"tnf type payload {names}"))

    def test_items_and_files(self):
        self.start("megaset")
        self.place("slix fill=00")
        self.gives("item write id=1 owner=DK-718500", "uid")
        item = "id owner usage# part# parts# layout"
        self.gives("item read", "uid", item)
        self.reader.ctl("dump /tmp/a.json")
        self.pinned(self.guest.run("rfidctl --json show /tmp/a.json").json(),
                    *keys(self.reader.json("tag")), "format", within("memory", "offset# data"),
                    *(f"item.{name}" for name in item.split()))
        self.pinned(self.guest.run("rfidctl --json convert /tmp/a.json /tmp/a.nfc").json(),
                    "uid format")

    def test_content_of_files(self):
        def shown(blocks):
            self.guest.put("/tmp/a.eml", blocks.replace(" ", "\n"))
            found = keys(self.guest.run("rfidctl --json show /tmp/a.eml").json())
            return {key for key in found if key.startswith("ndef")}

        self.assertEqual(shown("E1400E01 0306D101 02550478 FE000000"),
                         {"ndef.capacity#", "ndef.read_only?",
                          *within("ndef.records", "tnf type payload uri").split()})
        self.assertEqual(shown("E1400E01 0306D101 7F550478 FE000000"), {"ndef_error"})

    def test_names_and_inputs(self):
        self.simulate("megaset", address="5")
        self.guest.put("/tmp/readers.conf", f"[door]\nport = {self.line.tty}\naddress = 5\n"
                                            "protocol = megaset\nwatch-inputs = on\n")
        attached = self.guest.run("rfidctl --json attach door --config /tmp/readers.conf "
                                  "--background").json()
        self.pinned(attached, within("", f"{READER} name"))
        self.reader = Reader(self.guest, "door")
        self.gives("list", within("", f"{READER} name"))
        events = self.watch()
        self.pinned(events.initial[0], EVENT, "address# name initial?")
        self.line.ctl("set input1=on")
        self.pinned(events.expect("changed"), EVENT, "address# name control value")
        self.assertEqual(self.guest.run("rfidctl --json detach door --config "
                                        "/tmp/readers.conf").json(), {})

    def test_events(self):
        self.start("megaset", address="5")
        self.reader.ctl("set auto-read-length=4")
        events = self.watch()
        self.pinned(events.initial[0], EVENT, "address# initial?")
        self.line.place("slix")
        self.pinned(events.expect("arrived"), EVENT, "address# type uid offset# data")
        self.reader.ctl("set auto-read-offset=200")
        self.line.ctl("swap slix")
        self.pinned(events.expect("left"), EVENT, "address# type uid")
        self.pinned(events.expect("arrived"), EVENT, "address# type uid offset# error")

    def test_badge(self):
        self.start("easyident-lf")
        self.place("em4100")
        self.gives("tag", MEMORY, "maker chip", BADGE)
        self.pinned(self.watch(2).initial[1], EVENT, "initial? type uid", BADGE)
        info = self.reader.json("info")
        self.assertEqual(info["capabilities"], ["reset", "defaults", "beep", "password"])
        self.assertEqual({flag for control in info["controls"] for flag in control["flags"]},
                         {"read-only", "write-only", "stored"})
