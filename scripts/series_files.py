# SPDX-License-Identifier: GPL-2.0-or-later
"""What this repository's files are in the kernel's tree, and what changes in the kernel's own."""

import re
import subprocess
from pathlib import Path
from typing import Iterable

TOP = Path(__file__).resolve().parents[1]
UPSTREAM = TOP / "upstream"
DRIVER = "drivers/rfid"
BINDINGS = "Documentation/devicetree/bindings"

# The typed allocations that checkpatch asks for, and that older kernels lack
IDIOMS = (
    (r"\b(kv?[mz]alloc)\(sizeof\((\*\w+)\), ", r"\1_obj(\2, "),
    (r"\bk(v?)calloc\((\w+), sizeof\((\*\w+)\), ", r"k\1zalloc_objs(\3, \2, "),
    (r"(alloc_objs?\([^()]*), GFP_KERNEL\)", r"\1)"),
)

# What ynl-gen and checkpatch require. docs/upstream.md says who has to grant these.
SPEC_LICENCE = "((GPL-2.0 WITH Linux-syscall-note) OR BSD-3-Clause)"
BINDING_LICENCE = "GPL-2.0-only OR BSD-2-Clause"

# Text by path in the kernel's tree
Files = dict[str, str]


class Error(Exception):
    pass


def replace(pattern: str, replacement: str, text: str, where: str) -> str:
    """The first match. Where there is none, this script has to follow a change."""
    text, count = re.subn(pattern, replacement, text, count=1, flags=re.M)
    if not count:
        raise Error(f"{where} has nothing like {pattern!r}")
    return text


def licensed(text: str, licence: str) -> str:
    return replace(r"(Identifier: ).*?( \*/)?$", rf"\1{licence}\2", text, "a file's first line")


def insert_sorted(text: str, pattern: str, key: str, entry: str, where: str) -> str:
    """Put the entry before the first match whose group sorts after the key."""
    for match in re.finditer(pattern, text, re.M):
        if match[1].lower() > key.lower():
            return text[:match.start()] + entry + text[match.start():]
    raise Error(f"{where} has no place for {key}")


def unifdef(text: str, *definitions: str) -> str:
    return subprocess.run(["unifdef", "-B", "-x2", *(f"-D{name}" for name in definitions)],
                          input=text, text=True, stdout=subprocess.PIPE, check=True).stdout


def version_code(version: Iterable[str]) -> str:
    major, minor, patch = map(int, version)
    return str((major << 16) + (minor << 8) + min(patch, 255))


NAME = r"^#define (\w+)[ \t]+(\S+)$"
MACRO = r"^#define (\w+)\(([^)]*)\)(.*)$"


class Compat:
    """A compat.h as one kernel sees it: headers to include, and macros to expand."""

    def __init__(self, path: Path, linux: Path) -> None:
        version = re.findall(r"^(?:VERSION|PATCHLEVEL|SUBLEVEL) = (\d+)",
                             (linux / "Makefile").read_text(), re.M)
        text = re.sub(r"KERNEL_VERSION\((\d+), (\d+), (\d+)\)",
                      lambda match: version_code(match.groups()), path.read_text())
        self.headers: dict[str, set[str]] = {}
        macros = set()
        for header in re.findall(r"^#include <(.*)>", text, re.M):
            if (linux / "include" / header).exists():
                source = (linux / "include" / header).read_text()
                macros |= set(re.findall(r"^#define (\w+)", source, re.M))
                self.headers[header] = set(re.findall(r"^(?:\w.*?[ *]|#define )?(\w+)\(",
                                                      source, re.M))

        tested = set(re.findall(r"^#ifdef (\w+)", text, re.M))
        text = unifdef(text, f"LINUX_VERSION_CODE={version_code(version)}", *tested & macros)
        text = re.sub(r"/\*.*?\*/", "", text, flags=re.S)
        self.headers = {name: calls for name, calls in self.headers.items() if f"<{name}>" in text}
        self.include = f'#include "{path.name}"\n'

        text = re.sub(r"\s*\\\n", "\v", text)
        self.names = dict(re.findall(NAME, text, re.M))
        self.macros = re.findall(MACRO, text, re.M)
        # Without the guard, which is the first two lines and the last
        for line in text.strip().split("\n")[2:-1]:
            if not re.fullmatch(f"|#include .*|{NAME}|{MACRO}", line):
                raise Error(f"{path.name} has more than macros for the newest kernel: {line}")

    def resolve(self, text: str) -> str:
        text = re.sub(r"\w+", lambda word: self.names.get(word[0], word[0]), text)
        for name, parameters, body in self.macros:
            while use := re.search(rf"\b{name}\(([^()]*)\)", text):
                values = dict(zip(parameters.split(", "), use[1].split(", ")))
                code = re.sub(r"\w+", lambda word: values.get(word[0], word[0]), body)
                text = text.replace(use[0], code.strip().replace("\v", "\n"))
        if self.include not in text:
            return text

        calls = set(re.findall(r"(\w+)\(", text))
        first = text.index("#include")
        text = text.replace(self.include, "")
        block = re.match(r"(#include <.*>\n)*", text[first:])
        assert block
        lines = set(block[0].splitlines(keepends=True))
        lines |= {f"#include <{name}>\n" for name, offered in self.headers.items()
                  if calls & offered and f"<{name}>" not in text}
        text = text[:first] + "".join(sorted(lines)) + "\n" + text[first + block.end():]
        return re.sub(r"\n{3,}", "\n\n", text)


def in_tree(text: str, compats: list[Compat]) -> str:
    if re.search(r"^#ifn?def (__KERNEL__|N_RFID)$", text, re.M):
        text = unifdef(text, "__KERNEL__", "N_RFID")
    for compat in compats:
        text = compat.resolve(text)
    for pattern, replacement in IDIOMS:
        text = re.sub(pattern, replacement, text)
    return text


def statements(makefile: str) -> list[str]:
    """Each with its continuation lines, and the comment before it."""
    return re.findall(r"(?:#.*\n)*(?:.*\\\n)*.*\n", makefile)


def option_of(statement: str) -> str:
    if statement.startswith("tests-"):
        return "RFID_KUNIT_TEST"
    match = re.search(r"^\w+-\$\(CONFIG_(RFID_\w+)\)", statement, re.M)
    return match[1] if match else ""


def sources_by_option(files: Files) -> dict[str, set[str]]:
    """The C files that the Makefile builds only with an option."""
    result: dict[str, set[str]] = {}
    for statement in statements(files[f"{DRIVER}/Makefile"]):
        if option := option_of(statement):
            prefix = "".join(re.findall(r"addprefix (\S+),", statement))
            for name in re.findall(r"([\w/]+)\.o\b", statement):
                found = [path for path in files if path.startswith(DRIVER)
                         and path.endswith(f"/{prefix}{name}.c")]
                if len(found) != 1:
                    raise Error(f"Kbuild names {prefix}{name}.o, which fits {len(found)} files")
                result.setdefault(option, set()).update(found)
    return result


def without_options(path: str, text: str, options: set[str]) -> str:
    """The Makefile or Kconfig before the patches that bring these options."""
    if path == f"{DRIVER}/Makefile":
        text = "".join(part for part in statements(text) if option_of(part) not in options)
        return re.sub(r"\n{3,}", "\n\n", text).rstrip() + "\n"
    if path == f"{DRIVER}/Kconfig":
        blocks = re.split(r"(?<=\n\n)(?=\S)", text)
        return "".join(block for block in blocks
                       if not options & set(re.findall(r"^config (\w+)", block, re.M)))
    return text


def makefile() -> str:
    text = replace(r"^(#.*\n)*ifneq \(\$\(KBUILD_EXTMOD\),\)\n(.*\n)*?endif\n\n", "",
                   (TOP / "Kbuild").read_text(), "Kbuild")
    text = replace(r"^ccflags-y \+= -I.*", "ccflags-y += -I$(src)", text, "Kbuild")
    return text.replace("kernel/", "")


def add_kunit(files: Files) -> None:
    """A suite is built with the options that build the code that it tests."""
    sources = sources_by_option(files)
    objects: dict[str, list[str]] = {}
    for path in sorted(TOP.glob("tests/unit/*.c")):
        text = path.read_text()
        if "kunit_test_suite(" not in text:
            continue
        name = path.stem.replace("-", "_") + "_kunit"
        files[f"{DRIVER}/tests/{name}.c"] = text
        tested = set()
        for header in re.findall(r'^#include "(.*)\.h"', text, re.M):
            if (helper := path.with_name(f"{Path(header).name}.h")).exists():
                files[f"{DRIVER}/tests/{helper.name}"] = helper.read_text()
            tested.add(f"{DRIVER}/{header}.c")
        conditions = [f"$(CONFIG_{option})" for option in sources if sources[option] & tested]
        for condition in conditions or ["y"]:
            objects.setdefault(condition, []).append(f"{name}.o")

    lines = [f"tests-{condition} += {' '.join(names)}\n" for condition, names in objects.items()]
    lines += ["rfid-$(CONFIG_RFID_KUNIT_TEST) += $(addprefix tests/, $(sort $(tests-y)))\n"]
    files[f"{DRIVER}/Makefile"] += "\n" + "".join(lines)
    entry = (UPSTREAM / "Kconfig.kunit").read_text().split("\n\n", 1)[1]
    files[f"{DRIVER}/Kconfig"] = replace(r"^endif.*\n\Z", rf"{entry}\n\g<0>",
                                         files[f"{DRIVER}/Kconfig"], "kernel/Kconfig")


def new_files(linux: Path, maintainer: str) -> Files:
    files: Files = {}
    compats = [Compat(path, linux) for path in sorted(TOP.glob("kernel/**/*compat.h"))]
    for path in sorted(TOP.glob("kernel/**/*.[ch]")):
        name = str(path.relative_to(TOP / "kernel"))
        if not name.endswith("compat.h"):
            place = name if name.startswith("include/") else f"{DRIVER}/{name}"
            files[place] = in_tree(path.read_text(), compats)
    files[f"{DRIVER}/Makefile"] = makefile()
    files[f"{DRIVER}/Kconfig"] = (TOP / "kernel/Kconfig").read_text()

    for path in TOP.glob("uapi/linux/*.h"):
        files[f"include/uapi/linux/{path.name}"] = path.read_text()
    files["Documentation/netlink/specs/rfid.yaml"] = licensed(
        (TOP / "uapi/rfid.yaml").read_text(), SPEC_LICENCE)
    files["include/uapi/linux/rfid_netlink.h"] = licensed(
        subprocess.check_output([TOP / "scripts/netlink-header", linux], text=True), SPEC_LICENCE)

    for path in TOP.glob("docs/devicetree/*.yaml"):
        text = replace(r"^(\$id: .*/schemas/)", r"\1rfid/", path.read_text(), path.name)
        text = licensed(text, BINDING_LICENCE)
        files[f"{BINDINGS}/rfid/{path.name}"] = replace(
            r"^(maintainers:\n  - ).*", rf"\g<1>{maintainer}", text, path.name)

    for path in (UPSTREAM / "tree").rglob("*"):
        if path.is_file():
            files[str(path.relative_to(UPSTREAM / "tree"))] = path.read_text()

    add_kunit(files)
    return files


def vendor_prefixes(text: str, files: Files) -> str:
    known = dict(line.split(maxsplit=1) for line in (UPSTREAM / "vendors").read_text().splitlines()
                 if line and not line.startswith("#"))
    bindings = "".join(files[path] for path in files if path.startswith(BINDINGS))
    for vendor in sorted(set(re.findall(r"^ +- ([\w-]+),", bindings, re.M))):
        if f'"^{vendor},.*"' in text:
            continue
        if vendor not in known:
            raise Error(f"upstream/vendors does not say who '{vendor}' is")
        entry = f'  "^{vendor},.*":\n    description: {known[vendor]}\n'
        text = insert_sorted(text, r'^  "\^([\w-]+),\.\*":', vendor, entry, "vendor-prefixes.yaml")
    return text


def ioctl_number(text: str, files: Files) -> str:
    (code,) = re.findall(r"#define RFID_IOC_TYPE\s+(\w+)", files["include/uapi/linux/rfid.h"])
    if re.search(rf"^{code} ", text, re.M | re.I):
        raise Error(f"the kernel has given the ioctl code {code} to another driver")
    return insert_sorted(text, r"^(0x\w\w) ", code, f"{code}  00-3F  uapi/linux/rfid.h\n",
                         "ioctl-number.rst")


def ldisc_number(text: str, files: Files) -> str:
    (number,) = map(int, re.findall(r"#define NR_LDISCS\s+(\d+)", text))
    return replace(r"^(\n/\*.*\n#define NR_LDISCS\s+)\d+",
                   rf"#define N_RFID\t\t{number}\t/* Serial RFID readers */\n\g<1>{number + 1}",
                   text, "tty.h")


def serial_children(text: str, files: Files) -> str:
    return replace(r'^(patternProperties:\n  "\^\(.*)\)\$":', r'\1|rfid)$":', text, "serial.yaml")


def drivers_kconfig(text: str, files: Files) -> str:
    return replace(r"^endmenu", f'source "{DRIVER}/Kconfig"\n\nendmenu', text, "drivers/Kconfig")


def drivers_makefile(text: str, files: Files) -> str:
    return replace(r"^obj-\$\(CONFIG_GNSS\).*\n", r"\g<0>obj-$(CONFIG_RFID)\t\t+= rfid/\n", text,
                   "drivers/Makefile")


def documentation_index(text: str, files: Files) -> str:
    return replace(r"^   rfkill\n", r"   rfid/index\n\g<0>", text, "driver-api/index.rst")


# The kernel's files that change. MAINTAINERS grows with each patch, and so is not among them.
EDITS = {
    f"{BINDINGS}/vendor-prefixes.yaml": vendor_prefixes,
    f"{BINDINGS}/serial/serial.yaml": serial_children,
    "Documentation/userspace-api/ioctl/ioctl-number.rst": ioctl_number,
    "Documentation/driver-api/index.rst": documentation_index,
    "include/uapi/linux/tty.h": ldisc_number,
    "drivers/Kconfig": drivers_kconfig,
    "drivers/Makefile": drivers_makefile,
}
