# SPDX-License-Identifier: GPL-2.0-or-later
"""dump, restore and NDEF."""

import itertools
import json
import unittest

from rig import TOP, GuestTest, each

SAMPLES = TOP.parent / "shared/samples"
ISO_READERS = ["megaset", "easyident-hf", "rf300"]


class FileTest(GuestTest):
    def start(self, protocol):
        sim = self.sim(protocol, pace="off", **({"startup": "off"} if protocol == "rf300" else {}))
        return sim, self.attach(sim)

    def present(self, sim, reader, tag):
        uid = sim.ctl("swap", tag)
        if sim.protocol == "rf300" and uid.startswith("E0"):
            reader.ctl("set air-interface=iso")
        reader.ctl("tag --wait=20 --uid", uid)
        return uid

    def assert_refused(self, sim, reader, uid, command, message):
        writes = sim.pairs(f"show {uid}")["writes"]
        self.assertRegex(reader.ctl(command, status=1).stderr, message)
        self.assertEqual(sim.pairs(f"show {uid}")["writes"], writes)


class Dumps(FileTest):
    def test_through_every_pair_of_iso_readers(self):
        lines = {protocol: self.start(protocol) for protocol in ISO_READERS}
        uid, data = "E004011012345678", bytes(range(0, 224, 2))
        for protocol, (sim, reader) in lines.items():
            self.present(sim, reader, f"slix {uid}")
            sim.poke(uid, 0, data)
            reader.ctl(f"dump /tmp/{protocol}.json")
            self.assertEqual(json.loads(self.guest.get(f"/tmp/{protocol}.json"))["uid"], uid)
        for source, target in itertools.permutations(ISO_READERS, 2):
            sim, reader = lines[target]
            sim.poke(uid, 0, b"\xff" * 112)
            reader.ctl(f"restore /tmp/{source}.json")
            self.assertEqual(sim.peek(uid, 0, 112), data, (source, target))

    def test_every_format(self):
        sim, reader = self.start("megaset")
        uid = self.present(sim, reader, "slix fill=random")
        data = sim.peek(uid, 0, 112)
        for name in "a.json", "a.bin", "a.eml", "a.nfc", "pm.json --format proxmark":
            with self.subTest(name):
                reader.ctl(f"dump /tmp/{name}")
                path = "/tmp/" + name.split()[0]
                sim.poke(uid, 40, bytes(byte ^ 1 for byte in data[40:46]))
                if name != "a.bin":
                    text = self.guest.get(path).decode().swapcase().replace("\n", "\r\n\r\n")
                    self.guest.put(path, text.encode("utf-16"))
                self.assertEqual(reader.json("restore", path),
                                 {"uid": uid, "written": 8, "unchanged": 104, "newly_locked": 0})
                self.assertEqual(sim.peek(uid, 0, 112), data)
        self.assertEqual(sim.pairs(f"show {uid}")["writes"], "10")
        self.assertEqual(self.guest.get("/tmp/a.bin"), data)
        self.guest.run("rfidctl dump - | rfidctl restore -")

        for name in "a.json", "a.nfc", "pm.json":
            sim.remove()
            sim.ctl("forget all")
            self.assertEqual(self.present(sim, reader, f"file=/tmp/{name}"), uid)
            self.assertEqual(reader.read(0, 112), data)

    @each(tag=["rf300-8k", "rf300-20", "em4150", "hitag1", "hitag2", "hitags-256"])
    def test_user_memory_only(self, tag):
        sim, reader = self.start("rf300" if tag.startswith("rf300") else "easyident-lf")
        first = self.present(sim, reader, f"{tag} fill=random")
        reader.ctl("dump /tmp/tag.json")
        second = self.present(sim, reader, f"{tag} fill=00")
        # The simulator shows neither aliases nor the registers of an RF300 tag.
        areas = [area for area in reader.json("tag")["areas"]
                 if "alias" not in area["flags"] and area["offset"] <= 0xff00]
        expected = [sim.peek(first if "user" in area["flags"] else second, area["offset"],
                             area["size"]) for area in areas]
        self.assertGreater(reader.json("restore /tmp/tag.json")["written"], 0)
        self.assertEqual([sim.peek(second, area["offset"], area["size"]) for area in areas],
                         expected)
        self.assertEqual(sim.get("violations"), "0")

    def test_raw_file_of_an_rf300_tag_is_its_fram(self):
        sim, reader = self.start("rf300")
        uid = self.present(sim, reader, "rf300-8k fill=random")
        self.assertIn("no place for the EEPROM", reader.ctl("dump /tmp/tag.bin").stderr)
        self.assertEqual(self.guest.get("/tmp/tag.bin"), sim.peek(uid, 0, 8189))
        self.assertEqual(reader.json("restore /tmp/tag.bin")["unchanged"], 8189)

    def test_badge_and_protected_words(self):
        sim, reader = self.start("easyident-lf")
        self.present(sim, reader, "em4100 0123456789")
        self.assertIn("Data: 01 23 45 67 89", reader.ctl("dump - --format rfid").stdout)
        reader.ctl("dump /tmp/badge.json")

        uid = self.present(sim, reader, "em4150 fill=5a password=11223344 protection=00000504")
        self.assert_refused(sim, reader, uid, "restore /tmp/badge.json", "em4100.*em4150")
        for words, middle in ("", "?" * 16), ("--password 11223344", "5A" * 8):
            dump = reader.ctl(f"dump - {words}").json()
            data = "".join(dump["memory"][0]["data"]).replace(" ", "")
            self.assertEqual((data[:8], data[24:56]), ("?" * 8, "5A" * 4 + middle + "5A" * 4))

    def test_failed_dump_keeps_the_file(self):
        sim, reader = self.start("megaset")
        self.present(sim, reader, "slix")
        self.guest.run("mkdir /tmp/out; echo precious >/tmp/out/tag.json")
        sim.ctl("after 5 ISO:20 remove")
        self.assertIn(reader.ctl("dump /tmp/out/tag.json", status=None).status, (1, 3))
        self.assertEqual(self.guest.run("cd /tmp/out; ls -A; cat *").stdout, "tag.json\nprecious\n")

    def test_refusals_and_locks(self):
        sim, reader = self.start("megaset")
        first = self.present(sim, reader, "tagit-plus fill=random")
        sim.ctl("lock", first, 3, 2)
        reader.ctl("dump /tmp/tag.json")
        self.guest.run("head -c 300 /tmp/tag.json >/tmp/cut.json")
        self.guest.put("/tmp/short.bin", bytes(range(100)))
        self.guest.put("/tmp/long.bin", bytes(260))

        uid = self.present(sim, reader, "tagit-plus fill=00")
        self.assert_refused(sim, reader, uid, "restore /tmp/cut.json", r"cut\.json.*line \d+")
        self.assert_refused(sim, reader, uid, "restore /tmp/short.bin", "100 bytes.*256")
        self.assert_refused(sim, reader, uid, "restore /tmp/long.bin --force", "260 bytes.*256")
        self.assert_refused(sim, reader, uid, "restore /tmp/tag.json --lock --irreversible", "UID")
        reader.ctl("restore /tmp/short.bin --force")
        self.assertEqual(sim.peek(uid, 0, 256), self.guest.get("/tmp/short.bin") + bytes(156))
        reader.ctl("restore /tmp/tag.json")
        self.assertEqual(sim.pairs(f"show {uid}")["locks"], "none")
        reader.ctl("restore /tmp/tag.json --lock --irreversible --uid", uid)
        self.assertEqual(sim.pairs(f"show {uid}")["locks"], "3,4")
        self.assert_refused(sim, reader, uid, "restore /tmp/short.bin --force", "is locked")


@unittest.skipUnless(SAMPLES.is_dir(), "the sample files are not here")
class Samples(FileTest):
    def test_iso(self):
        sim, reader = self.start("megaset")
        self.guest.put_tree("/tmp/samples", SAMPLES)
        fields = dict(line.split(": ", 1) for line in
                      (SAMPLES / "Slix_cap_default.nfc").read_text().splitlines() if ": " in line)
        uid = self.present(sim, reader, "slix2 fill=ee")
        reader.ctl("restore /tmp/samples/Slix_cap_default.nfc")
        self.assertEqual(sim.peek(uid, 0, 316), bytes.fromhex(fields["Data Content"])[:316])

        uid = self.present(sim, reader, "iso blocks=78")
        for name in "openprinttag_01_data.bin", "openprinttag_02_data.bin":
            content = (SAMPLES / name).read_bytes()
            reader.ctl(f"restore /tmp/samples/{name}")
            self.assertEqual(sim.peek(uid, 0, 312), content)
            record = reader.json("ndef read")["records"][-1]
            self.assertEqual(record["type"], "application/vnd.openprinttag")
            self.assertIn(record["type"].encode() + bytes.fromhex(record["payload"]), content)

    def test_badge(self):
        sim, reader = self.start("easyident-lf")
        self.guest.put_tree("/tmp/samples", SAMPLES)
        self.present(sim, reader, "file=/tmp/samples/doc_example_em4100.rfid")
        self.assertEqual(reader.json("tag")["uid"], "0123456789")


class Ndef(FileTest):
    @each(protocol=ISO_READERS)
    def test_bytes_on_the_tag(self, protocol):
        sim, reader = self.start(protocol)
        uid = self.present(sim, reader, "slix fill=00")
        self.assertIn("ndef write", reader.ctl("ndef read", status=1).stderr)
        reader.ctl("ndef write --text ABCD")
        self.assertEqual(sim.peek(uid, 0, 18),
                         bytes.fromhex("E1400E01 030B D1010754 02656E 41424344 FE"))
        self.assertEqual(reader.ctl("ndef read").stdout, "text (en): ABCD\n")
        reader.ctl("ndef write --uri https://example.org/")
        self.assertEqual(sim.peek(uid, 4, 20), b"\x03\x11\xd1\x01\x0dU\x04example.org/\xfe")
        self.assertEqual(reader.json("ndef read")["records"][0]["uri"], "https://example.org/")

    def test_refusals_and_hostile_text(self):
        sim, reader = self.start("megaset")
        uid = self.present(sim, reader, "slix fill=42")
        self.assert_refused(sim, reader, uid, "ndef write --text x", "--force")
        self.assert_refused(sim, reader, uid, "ndef write --force --text " + "x" * 200, "bytes")
        text = "\x1b[2J\"Grüße\n"
        reader.ctl("ndef write --force --language de --text", text)
        self.assertEqual(reader.json("ndef read")["records"][0]["text"], text)
        self.assertEqual(reader.ctl("ndef read").stdout, 'text (de): \\x1B[2J"Grüße\\n\n')

    @each(old=["blank", "formatted"])
    def test_tag_pulled_after_each_write(self, old):
        sim, reader = self.start("megaset")
        uid = self.present(sim, reader, "tagit-standard fill=00")
        if old == "formatted":
            reader.ctl("ndef write --text 'the old one'")
        before, seen = sim.peek(uid, 0, 32), []
        for step in itertools.count(1):
            sim.poke(uid, 0, before)
            sim.ctl(f"after {step} ISO:21 remove")
            status = reader.ctl("ndef write --text 'something new' --wait=10", status=None).status
            if not status:
                break
            sim.place(uid)
            result = reader.ctl("--json ndef read --wait=10", status=None)
            seen.append(json.loads(result.stderr)["error"] if result.status else
                        "".join(record["text"] for record in result.json()["records"]))
        self.assertGreater(len(seen), 4)
        self.assertEqual(seen[-1], "something new")
        self.assertLessEqual(set(seen[:-1]), {"", "ENODATA" if old == "blank" else "the old one"})
