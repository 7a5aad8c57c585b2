# SPDX-License-Identifier: GPL-2.0-or-later
"""The calls of librfid-formats.h that need no reader, as a binding makes them."""

import ctypes
import errno
import tempfile
import unittest
from ctypes import byref, c_char_p, c_size_t, c_void_p, create_string_buffer

from rig import BUILD, TOP

TAG_SIZE = 208
URI, TEXT = 5, 6


class Formats(unittest.TestCase):
    def setUp(self):
        self.lib = ctypes.CDLL(str(BUILD / "lib/librfid.so"))
        for name in "item_get", "item_element", "image_format", "chip_name", "chip_maker":
            getattr(self.lib, f"rfid_{name}").restype = c_char_p
        self.message = create_string_buffer(512)

    def load(self, path):
        image, tag = c_void_p(), create_string_buffer(TAG_SIZE)
        self.assertEqual(self.lib.rfid_image_load(bytes(path), None, byref(image), None), 0)
        self.addCleanup(self.lib.rfid_image_free, image)
        self.assertEqual(self.lib.rfid_image_get_tag(image, tag), 0)
        return image, tag

    def test_an_image_is_copied_through_the_public_calls(self):
        image, tag = self.load(TOP / "tests/fixtures/dumps/iso15693.json")
        self.assertEqual((self.lib.rfid_chip_name(tag), self.lib.rfid_chip_maker(tag),
                          self.lib.rfid_image_format(image)), (b"ICODE SLIX", b"NXP", b"json"))
        copy, size = c_void_p(), c_size_t(112)
        data, locks = create_string_buffer(112), create_string_buffer(112)
        self.assertEqual(self.lib.rfid_image_new(tag, byref(copy), None), 0)
        self.addCleanup(self.lib.rfid_image_free, copy)
        self.assertEqual(self.lib.rfid_image_read(copy, 0, data, size), 112)
        self.assertEqual(self.lib.rfid_image_read(image, 1, data, size), -errno.ERANGE)
        self.assertEqual(self.lib.rfid_image_read(image, 0, data, size), 0)
        self.assertEqual(self.lib.rfid_image_get_locks(image, 0, locks, size), 0)
        self.assertEqual(locks.raw, b"\1" * 8 + b"\2" * 8 + b"\1" * 96)
        self.assertEqual(self.lib.rfid_image_write(copy, 0, data, size), 0)
        self.assertEqual(self.lib.rfid_image_set_locks(copy, 0, locks, size), 0)

        with tempfile.NamedTemporaryFile() as file:
            path = file.name.encode()
            self.assertEqual(self.lib.rfid_image_save(copy, path, b"eml", self.message), 0)
            self.assertIn(b"the locks are left out", self.message.value)
            self.assertEqual(self.lib.rfid_image_save(copy, path, b"json", self.message), 0)
            self.assertEqual(self.message.value, b"")
            back, _ = self.load(path)
        for call, expected in (self.lib.rfid_image_read, data), (self.lib.rfid_image_get_locks,
                                                                 locks):
            found = create_string_buffer(112)
            self.assertEqual((call(back, 0, found, size), found.raw), (0, expected.raw))

    def test_a_failure_leaves_a_message_and_no_result(self):
        result = c_void_p(1)
        self.assertEqual(self.lib.rfid_image_load(b"/no/file", None, byref(result), self.message),
                         -errno.ENOENT)
        self.assertEqual((result.value, self.message.value[:9]), (None, b"/no/file:"))
        for memory, error in (bytes(8), errno.ENOMSG), (b"\xe1\x40\1\0\3\x09\0\0", errno.EILSEQ):
            self.assertEqual(self.lib.rfid_ndef_parse(memory, c_size_t(8), byref(result), None),
                             -error)

    def test_ndef(self):
        data, ndef, value = c_void_p(), c_void_p(), c_void_p()
        self.assertEqual(self.lib.rfid_ndef_encode_uri(b"https://x", byref(data), None), 6)
        memory = b"\xe1\x40\2\0\3\6" + ctypes.string_at(data, 6) + b"\xfe\0\0\0"
        self.assertEqual(self.lib.rfid_ndef_parse(memory, c_size_t(16), byref(ndef), None), 0)
        self.addCleanup(self.lib.rfid_ndef_free, ndef)
        self.assertEqual((self.lib.rfid_ndef_count(ndef), self.lib.rfid_ndef_capacity(ndef)),
                         (1, 10))
        length = self.lib.rfid_ndef_get(ndef, 0, URI, byref(value))
        self.assertEqual(ctypes.string_at(value, length), b"https://x")
        for index, field in (0, TEXT), (1, URI), (0, 99):
            self.assertEqual(self.lib.rfid_ndef_get(ndef, index, field, byref(value)),
                             -errno.ENOENT)

    def test_names_of_elements_never_change(self):
        names = {self.lib.rfid_item_element(index, None) for index in range(100)}
        self.assertLessEqual(set(b"id owner usage part parts media title shelf branch alt_id "
                                 b"alt_owner marc_media onix_media supplier product gs1 order "
                                 b"invoice supply_stage ill_borrower ill_transaction local_a "
                                 b"local_b local_c layout byte_order".split()), names)

    def test_item(self):
        item = c_void_p()
        self.assertEqual(self.lib.rfid_item_parse(b"\x11\2\x12\x67", c_size_t(4), 6, byref(item),
                                                  None), 0)
        self.addCleanup(self.lib.rfid_item_free, item)
        self.assertEqual(self.lib.rfid_item_set(item, b"part", b"0x10", None), 0)
        self.assertEqual([self.lib.rfid_item_get(item, name) for name in (b"id", b"part", b"x")],
                         [b"4711", b"16", None])

    def test_badge(self):
        uid, text = (5).to_bytes(4, "little") + bytes.fromhex("1122334455"), self.message
        for name, number in ((b"dez10", b"0573785173"), (b"dez8", b"03359829"),
                             (b"wiegand26", b"051,17493"), (b"ik2", b"00073588229205"),
                             (b"unique", b"8844CC22AA")):
            self.assertEqual((self.lib.rfid_badge_number(uid, name, text), text.value), (0, number))
        self.assertEqual(self.lib.rfid_badge_number(uid, b"dez", text), -errno.ENOENT)
        self.assertEqual(self.lib.rfid_badge_number(bytes(20), b"dez8", text), -errno.EINVAL)
