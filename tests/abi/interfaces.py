# SPDX-License-Identifier: GPL-2.0-or-later
"""What the headers, the netlink spec and the library promise today, one fact a line."""

import importlib
import re
import struct
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, Iterator

from rig import BUILD, TOP

HEADERS = [*sorted(TOP.glob("uapi/linux/*.h")), TOP / "userspace/lib/librfid.h",
           TOP / "userspace/formats/librfid-formats.h"]
LINUX = BUILD / "cache/linux"


def _source() -> str:
    text = "".join(header.read_text() for header in HEADERS)
    return re.sub(r"/\*.*?\*/", "", text, flags=re.S)


def _compile(bits: int, program: str, directory: str, *options: str) -> None:
    """Freestanding, so that no 32-bit C library has to be installed."""
    subprocess.run(["gcc", f"-m{bits}", "-ffreestanding", "-Wall", "-Werror", f"-I{TOP}/uapi",
                    f"-I{TOP}/userspace/lib", "-idirafter", "/usr/include/x86_64-linux-gnu",
                    *options,
                    *(f"-include{header}" for header in HEADERS), "-xc", "-c", "-", "-o", "pins.o"],
                   input=program, text=True, cwd=directory, check=True)


def _evaluate(expressions: list[str], bits: int) -> list[int]:
    with tempfile.TemporaryDirectory() as directory:
        _compile(bits, f"const long long pins[] = {{ {', '.join(expressions)} }};", directory)
        subprocess.run(["objcopy", "-Obinary", "-j.rodata", "pins.o", "pins"], cwd=directory,
                       check=True)
        return list(struct.unpack(f"<{len(expressions)}q", Path(directory, "pins").read_bytes()))


def constants(bits: int = 64) -> dict[str, int | str]:
    """Every macro and enumerator."""
    source = _source()
    macros = dict(re.findall(r"^#define\s+(RFID_\w+)\s+(\S.*?)\s*$", source, re.M))
    strings = {name: value for name, value in macros.items() if value.startswith('"')}
    names = [name for name in macros if name not in strings]
    for body in re.findall(r"\benum\s*\w*\s*{(.*?)}", source, re.S):
        names += re.findall(r"^\s*(RFID_\w+)", body, re.M)
    return {**strings, **dict(zip(names, _evaluate(names, bits)))}


def layouts(bits: int) -> dict[str, list[tuple[str, int, int]]]:
    """For each structure: declaration, offset and size of its members, then of the whole."""
    members, expressions = [], []
    for name, body in re.findall(r"\b(struct \w+)\s*{(.*?)}", _source(), re.S):
        for declaration in body.split(";")[:-1]:
            member = re.findall(r"\w+", declaration.split("[")[0])[-1]
            members.append((name, " ".join(declaration.split())))
            expressions += [f"offsetof({name}, {member})", f"sizeof((({name} *)0)->{member})"]
        members.append((name, "all"))
        expressions += ["0", f"sizeof({name})"]

    values = iter(_evaluate(expressions, bits))
    result: dict[str, list[tuple[str, int, int]]] = {}
    for name, declaration in members:
        result.setdefault(name, []).append((declaration, next(values), next(values)))
    return result


def prototypes() -> dict[str, str]:
    with tempfile.TemporaryDirectory() as directory:
        _compile(64, "", directory, "-aux-info", "prototypes")
        lines = re.findall(r"extern (.*?(\w+) \(.*);", Path(directory, "prototypes").read_text())
    return {name: line for line, name in lines}


def _readelf(option: str) -> str:
    return subprocess.check_output(["readelf", "-W", option, BUILD / "lib/librfid.so"], text=True)


def symbols() -> list[str]:
    """All that the library exports, as NAME@@VERSION."""
    return sorted(re.findall(r"^ *\d+:(?: +\S+){3} +(?:GLOBAL|WEAK) +\S+ +\d+ (\S+)",
                             _readelf("--dyn-syms"), re.M))


def netlink_spec() -> Any:
    """As the kernel's ynl reads it, which checks it against the kernel's schema."""
    sys.path.insert(0, str(LINUX / "tools/net/ynl/lib"))
    try:
        nlspec = importlib.import_module("nlspec")
    finally:
        sys.path.pop(0)
    return nlspec.SpecFamily(str(TOP / "uapi/rfid.yaml"),
                             str(LINUX / "Documentation/netlink/genetlink.yaml"))


def facts(bits: int) -> Iterator[str]:
    for name, value in constants(bits).items():
        # These follow the last command or attribute, and so may grow.
        if not name.endswith("_MAX"):
            shown = hex(value) if isinstance(value, int) and value > 0xffffff else value
            yield f"constant {name} {shown}"
    for name, members in layouts(bits).items():
        for declaration, offset, size in members:
            yield f"{name}: {declaration} at {offset} size {size}"
    for name, attributes in netlink_spec().attr_sets.items():
        for attribute in attributes.attrs.values():
            yield f"netlink {name}.{attribute.name} {attribute.value} {attribute['type']}"
    yield from (f"function {line}" for line in prototypes().values())
    yield from (f"symbol {symbol}" for symbol in symbols())
    yield from (f"soname {name}" for name in re.findall(r"soname: \[(.*)\]", _readelf("-d")))
