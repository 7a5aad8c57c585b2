# SPDX-License-Identifier: GPL-2.0-or-later
"""The Python package against the C headers and its pins, and all of it that needs no reader."""

import copy
import ctypes
import dataclasses
import errno
import inspect
import os
import pickle
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import interfaces
from rig import BUILD, TOP

PACKAGE = TOP / "userspace/python"
DUMPS = TOP / "tests/fixtures/dumps"

# The package then finds it by its soname.
ctypes.CDLL(str(BUILD / "lib/librfid.so.1"))
sys.path.insert(0, str(PACKAGE))
import rfid  # noqa: E402
from rfid import _c, _errors  # noqa: E402

SCALARS = {
    "void": None, "int": ctypes.c_int, "unsigned int": ctypes.c_uint, "size_t": ctypes.c_size_t,
    "uint8_t": ctypes.c_uint8, "uint32_t": ctypes.c_uint32, "uint64_t": ctypes.c_uint64,
    "int64_t": ctypes.c_int64, "char": ctypes.c_char, "__u8": ctypes.c_uint8,
    "__u32": ctypes.c_uint32, "__s64": ctypes.c_int64, "__aligned_u64": ctypes.c_uint64,
    "char *": ctypes.c_char_p, "void *": ctypes.c_void_p, "uint8_t *": ctypes.c_void_p,
}
STRUCTURES = {"struct rfid" + re.sub("([A-Z])", r"_\1", name).lower(): value
              for name, value in vars(_c).items() if ctypes.Structure in getattr(value, "__bases__",
                                                                                 ())}


def ctype(declaration):
    declaration = declaration.replace("const ", "").strip()
    if declaration in SCALARS | STRUCTURES:
        return (SCALARS | STRUCTURES)[declaration]
    if declaration.startswith("enum "):
        return ctypes.c_uint
    if re.fullmatch(r"struct rfid_(reader|monitor|image|ndef|item) \*", declaration):
        return ctypes.c_void_p
    assert declaration.endswith("*"), declaration
    return ctypes.POINTER(ctype(declaration[:-1]))


class Headers(unittest.TestCase):
    def test_structures(self):
        self.assertGreater(len(STRUCTURES), 10)
        for bits in 32, 64:
            layouts = interfaces.layouts(bits)
            for name, structure in STRUCTURES.items():
                *members, whole = layouts[name]
                self.assertEqual(ctypes.sizeof(structure), whole[2], name)
                for (declaration, offset, size), (field, kind) in zip(members, structure._fields_,
                                                                      strict=True):
                    base, member = declaration.split("[")[0].rsplit(" ", 1)
                    element = kind._type_ if issubclass(kind, ctypes.Array) else kind
                    self.assertEqual(
                        (field, element, getattr(structure, field).offset, ctypes.sizeof(kind)),
                        (member, ctype(base), offset, size), name)

    def test_prototypes(self):
        declared = interfaces.prototypes()
        for name, types in _c.PROTOTYPES.items():
            result, parameters = re.fullmatch(rf"(.*)rfid_{name} \((.*)\)",
                                              declared[f"rfid_{name}"]).groups()
            self.assertEqual(types, tuple(map(ctype, [result, *parameters.split(",")])), name)

    def test_constants(self):
        ours = {name: value for name, value in vars(_c).items()
                if name.isupper() and isinstance(value, int)}
        words = {"afi-dsfid": "fields", "state": "tag-state", "select": "selected", None: "unknown",
                 False: "open", True: "locked"}
        for prefix, pairs in {
            "AREA": _c.AREA_FLAGS.items(), "CAP": _c.CAPABILITIES.items(),
            "CTRL_FLAG": _c.CONTROL_FLAGS.items(), "TAG_STATE": _c.TAG_STATES.items(),
            "CTRL_TYPE": map(reversed, _c.CONTROL_TYPES.items()),
            "LOCK": map(reversed, _c.LOCK_STATES.items()),
        }.items():
            ours |= {f"{prefix}_{words.get(word, word)}".upper().replace("-", "_"): value
                     for word, value in pairs}
        theirs = interfaces.constants()
        self.assertEqual(ours, {name: theirs[f"RFID_{name}"] for name in ours})

    def test_each_errno_has_an_exception(self):
        text = "".join(header.read_text() for header in interfaces.HEADERS)
        names = set(re.findall(r"^ \*   (E[A-Z]+) ", text, re.M))
        self.assertGreater(len(names), 25)
        for name in names:
            error = _errors.make_error(getattr(errno, name))
            self.assertTrue(type(error).__doc__.startswith(f"{name}:"), name)
            self.assertIs(getattr(rfid, type(error).__name__), type(error))
            self.assertIn(f"`{type(error).__name__}`", (TOP / "docs/python.md").read_text())

    def test_version(self):
        self.assertIn(f"\nVERSION := {rfid.__version__}\n", (TOP / "Makefile").read_text())


def parameters(function):
    signature = inspect.signature(function)
    bare = [parameter.replace(annotation=parameter.empty)
            for parameter in signature.parameters.values() if parameter.name != "self"]
    return signature.replace(parameters=bare, return_annotation=signature.empty)


def public_names():
    numbers = {value: number for number, value in _errors.CLASSES.items()}
    for name in rfid.__all__:
        value = getattr(rfid, name)
        if inspect.isfunction(value):
            yield f"{name}{parameters(value)}"
        elif value in numbers:
            yield f"{name} {value.__doc__.split(':')[0]} {numbers[value]}"
        elif value is rfid.Reader:
            yield f"{name}{parameters(value.__init__)}"
        else:
            yield name
        if dataclasses.is_dataclass(value):
            yield from (f"{name}.{field.name}" for field in dataclasses.fields(value))
        elif inspect.isclass(value) and value is not rfid.Item:
            yield from (f"{name}.{member}{parameters(item) if callable(item) else ''}"
                        for member, item in vars(value).items() if not member.startswith("_"))
    yield from (f"Image.{name}" for name in vars(rfid.load(DUMPS / "em4100.json"))
                if not name.startswith("_"))


class Pins(unittest.TestCase):
    def test_public_names(self):
        pins = Path(__file__).with_name("python-pins.txt").read_text().splitlines()
        self.assertCountEqual(public_names(), [pin for pin in pins if not pin.startswith("#")])


class WithoutReader(unittest.TestCase):
    def test_uid(self):
        uid = rfid.UID("11:22 33 44:55")
        self.assertEqual((uid, f"{uid:>11}", repr(uid), pickle.loads(pickle.dumps(uid))),
                         (b"\x11\x22\x33\x44\x55", " 1122334455", "UID('1122334455')", uid))
        self.assertEqual((uid.badge_number(), uid.badge_number("wiegand26")),
                         ("0573785173", "051,17493"))
        self.assertRaisesRegex(ValueError, "not dez10", uid.badge_number, "dez")
        self.assertRaisesRegex(ValueError, "EM4100", rfid.UID("E004").badge_number)
        self.assertRaisesRegex(ValueError, "not a UID", rfid.UID, "123")
        self.assertRaises(TypeError, rfid.UID, 5)

    def test_a_file_is_changed_and_converted(self):
        image = rfid.load(DUMPS / "iso15693.json")
        self.assertEqual((image.chip, image.maker, image.format, image.type, image.size),
                         ("ICODE SLIX", "NXP", "json", "iso15693", 112))
        self.assertEqual(image.locks(6, 4), [False, False, True, True])
        image.write(1, bytearray(b"\0\xff"))
        with tempfile.TemporaryDirectory() as directory:
            self.assertIn("locks are left out", image.save(Path(directory, "a.eml")))
            image.save(f"{directory}/a", "nfc")
            back = rfid.load(f"{directory}/a")
        self.assertEqual((back.format, back.uid, back.read(), back.read(1, 2), back.locks()),
                         ("nfc", image.uid, image.read(), b"\0\xff", image.locks()))
        self.assertRaises(TypeError, copy.deepcopy, image)

    def test_every_kind_of_tag_loads(self):
        for path in DUMPS.glob("*.json"):
            image = rfid.load(path)
            self.assertEqual(image.type, path.stem)
            if image.user_size:
                self.assertEqual(len(image.read(allow_unknown=True)), image.user_size)

    def test_the_eeprom_is_the_main_memory_of_a_tag_without_fram(self):
        with tempfile.NamedTemporaryFile("w", buffering=1) as file:
            file.write('{"format": "rfid-tag", "version": 1, "type": "rf300", "memory": '
                       f'[{{"offset": 65280, "size": 20, "data": ["{"AB" * 20}"]}}]}}\n')
            image = rfid.load(file.name)
        self.assertEqual((image.chip, image.size, image.user_offset, image.user_size),
                         ("RF320T", 20, 0xff00, 20))
        self.assertEqual(image.read(), b"\xab" * 20)

    def test_unknown_bytes_are_not_taken_for_zeros(self):
        image = rfid.load(DUMPS / "em4150.json")
        self.assertRaisesRegex(rfid.NoContentError, "4 of these", image.read, 0, 8)
        self.assertEqual(image.read(0, 4, allow_unknown=True), bytes(4))

    def test_nothing_is_cut_short(self):
        image = rfid.load(DUMPS / "iso15693.json")
        for error, call, *arguments in (
            (ValueError, image.read, 2 ** 32, 1), (ValueError, image.read, -1, 1),
            (TypeError, image.read, 0.5, 1), (rfid.TooLargeError, image.read, 0, 2 ** 31),
            (rfid.OutOfRangeError, image.read, 112), (TypeError, image.write, 0, 4),
            (TypeError, image.write, 0, "text"), (ValueError, rfid.ndef_text, "a\0b"),
            (ValueError, rfid.load, f"{DUMPS}/rf300.json\0"), (ValueError, rfid.Reader, "rfid0\0"),
            (ValueError, rfid.parse_item, bytes(32), 256),
        ):
            self.assertRaises(error, call, *arguments)
        for delay in -1, float("nan"), 1e10:
            self.assertRaisesRegex(ValueError, "repeat_delay", rfid.scans, repeat_delay=delay)

    def test_errors_name_their_cause(self):
        with self.assertRaisesRegex(FileNotFoundError, "/no/file") as caught:
            rfid.load("/no/file")
        self.assertIsInstance(pickle.loads(pickle.dumps(caught.exception)), rfid.Error)
        self.assertRaisesRegex(rfid.InvalidError, "Makefile", rfid.load, TOP / "Makefile", "json")
        self.assertRaisesRegex(rfid.NotFoundError, "no reader '/no/node'", rfid.Reader, "/no/node")
        self.assertRaises(rfid.NotAReaderError, rfid.Reader, os.devnull)

    def test_ndef(self):
        def on_tag(message):
            return bytes([0xe1, 0x40, 8, 0, 3, len(message), *message, 0xfe]).ljust(68, b"\0")

        self.assertEqual(rfid.ndef_uri("https://x"), b"\xd1\x01\x02U\x04x")
        (link,) = rfid.parse_ndef(on_tag(b"\xd1\x01\x02U\x04x")).records
        self.assertEqual(link, rfid.NdefRecord("well-known", "U", b"\x04x", b"", "https://x", None,
                                               None))
        (text,) = rfid.parse_ndef(on_tag(rfid.ndef_text("Grüße", "de"))).records
        self.assertEqual((text.text, text.language), ("Grüße", "de"))
        self.assertRaises(rfid.NoContentError, rfid.parse_ndef, bytes(8))
        self.assertRaises(rfid.DamagedError, rfid.parse_ndef, b"\xe1\x40\1\0\3\x09\0\0")

    def test_item(self):
        self.assertEqual(rfid.parse_item(b"\x11\2\x12\x67", 6), {"id": "4711", "layout": "28560-2"})

    def test_a_missing_or_old_library_is_named(self):
        with tempfile.TemporaryDirectory() as directory:
            library = Path(directory, "librfid.so.1")
            for message in "install librfid", "needs a newer librfid":
                library.touch()
                result = subprocess.run([sys.executable, "-Bc", "import rfid"], capture_output=True,
                                        env={"LD_LIBRARY_PATH": directory, "PYTHONPATH": PACKAGE})
                self.assertRegex(result.stderr.decode(), f"ImportError: .*{message}")
                subprocess.run(["gcc", "-shared", "-xc", os.devnull, "-o", library], check=True)
