# SPDX-License-Identifier: GPL-2.0-or-later
"""Text that looks like data never reaches a tag, and text from a tag stays text."""

from station import Station

DATA = b"cafe" + bytes(range(0xe0, 0xec)) + bytes(48) + b"dead"
REPORT = ("** TagInfo scan **\n\n# IC type:\nICODE SLIX\n\n# Memory content:\n"
          "[00] . E1 40 0E 01 |.@..|\n[01] . 03 00 FE 00 |....|\n")


class Text(Station):
    def setUp(self):
        super().setUp()
        self.start("megaset")
        self.place("slix fill=55")

    def refused(self, command, *words):
        result = self.reader.ctl(command, *words, status=None)
        self.assertIn(result.status, (1, 2), command)
        self.assertEqual(self.shown("writes"), "0", command)
        return result.stderr

    def test_dumps_give_their_bytes(self):
        self.guest.put("/tmp/data", DATA)
        self.line.poke(self.uid, 0, DATA)
        dumps = {"read": self.reader.ctl("read 0", len(DATA), pty=True).stdout.split("\x1b[K")[-1]}
        for tool in "od -Ax -tx1", "xxd", "hexdump -C":
            dumps[tool] = self.guest.run(f"{tool} /tmp/data").stdout
        for tool, text in dumps.items():
            with self.subTest(tool):
                self.line.poke(self.uid, 0, b"\x55" * 112)
                self.guest.put("/tmp/dump", text.encode("utf-16"))
                self.reader.ctl("write 0 --file /tmp/dump")
                self.assertEqual(self.line.peek(self.uid, 0, 112), DATA.ljust(112, b"\x55"))

    def test_addresses_are_refused_by_name(self):
        self.guest.put("/tmp/a.eml", b"0000: DE AD\n0002: BE EF\n")
        self.guest.put("/tmp/words", b"000000 adde efbe\n000004\n")
        for command in ("write 0 0000: DE AD", "write 0 '0000: DE AD'",
                        "restore /tmp/a.eml --force",
                        "write 0 000000 de ad be ef 000004", "batch write 0 '0000: DE AD'",
                        "eeprom write 64 0000: DE AD"):
            self.assertIn("address", self.refused(command), command)
        self.assertIn("od -tx1", self.refused("write 0 --file /tmp/words"))

    def test_no_advice_to_write_a_report(self):
        for name, text in (("a.txt", REPORT.encode()), ("a.bin", REPORT.encode()),
                           ("b.txt", ("Größe\n" + REPORT).encode("latin-1")),
                           ("a.xml", b'<?xml version="1.0"?>\n<scan></scan>\n')):
            self.guest.put(f"/tmp/{name}", text)
            for command in "restore --force", "write 0 --file":
                self.assertNotRegex(self.refused(f"{command} /tmp/{name}"), '"bin"|--raw|fit')

    def test_no_break_space(self):
        self.reader.ctl("write 0", "DE\u00a0AD")
        self.assertEqual(self.line.peek(self.uid, 0, 3), b"\xde\xad\x55")

    def test_flipper_file_without_locks(self):
        text = self.reader.ctl("dump - --format nfc").stdout.split("Security Status")[0]
        self.guest.put("/tmp/a.nfc", text.replace("55 55", "AB CD").encode())
        self.reader.ctl("restore /tmp/a.nfc")
        self.assertEqual(self.line.peek(self.uid, 0, 112), b"\xab\xcd" * 56)

    def test_ndef_on_a_tag_from_the_factory(self):
        self.line.poke(self.uid, 0, bytes(108) + b"W_OK")
        self.reader.ctl("ndef write --text", "a\\n\n")
        self.assertEqual(self.reader.ctl("ndef read").stdout, "text (en): a\\\\n\\n\n")
        self.reader.ctl("ndef write --uri FTP://Anonymous:ANONYMOUS@x")
        self.assertEqual(self.reader.ctl("ndef read").stdout, "uri: ftp://Anonymous:ANONYMOUS@x\n")

    def test_ndef_records_from_phones(self):
        for message, line in (
                (bytes.fromhex("D1020653 70 D1010255 0478"), "uri: https://x"),
                (b"\xd1\x02\x0fSp\x91\x01\x02U\x04x\x51\x01\x05T\x02enHi", "uri: https://x (Hi)"),
                (b"\xd2\x0a\x02text/plainHi", "mime text/plain: Hi"),
                (b"\xd2\x0c\x0dtext/x-vCardBEGIN:VCARD\r\n",
                 r"mime text/x-vCard: BEGIN:VCARD\r\n")):
            self.line.poke(self.uid, 0, b"\xe1\x40\x0e\x01\x03%c%s\xfe" % (len(message), message))
            self.assertEqual(self.reader.ctl("ndef read").stdout, line + "\n")
