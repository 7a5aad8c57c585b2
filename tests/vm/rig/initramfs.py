# SPDX-License-Identifier: GPL-2.0-or-later
"""The guest's root file system: busybox, our programs and their libraries, and modules."""

import re
import stat
import subprocess
import tempfile
from pathlib import Path, PurePosixPath

from .config import ARCH, BUILT_IN, GUEST_BUILD, KERNEL_DIR, MODULE, SYSROOT, TOP

RFID_GID = 900

# name: uid and supplementary groups
USERS: dict[str, tuple[int, list[int]]] = {
    "root": (0, []), "member": (1000, [RFID_GID]), "outsider": (1001, []),
}

TRIPLET, LOADER = {
    "amd64": ("x86_64-linux-gnu", "lib64/ld-linux-x86-64.so.2"),
    "i386": ("i386-linux-gnu", "lib/ld-linux.so.2"),
    "armhf": ("arm-linux-gnueabihf", "lib/ld-linux-armhf.so.3"),
    "arm64": ("aarch64-linux-gnu", "lib/ld-linux-aarch64.so.1"),
    "s390x": ("s390x-linux-gnu", "lib/ld64.so.1"),
}[ARCH]

# Native programs were linked against this machine's libraries.
LIBRARY_PATH = [GUEST_BUILD / "lib", (Path("/") if ARCH == "amd64" else SYSROOT) / "lib" / TRIPLET,
                Path("/usr/lib") / TRIPLET, SYSROOT / "lib" / TRIPLET]


class Archive:
    """The "newc" format of cpio."""

    def __init__(self) -> None:
        self.data = bytearray()
        self._names = {"."}

    def add(self, name: str, mode: int, contents: bytes = b"") -> None:
        parent = str(PurePosixPath(name).parent)
        if parent not in self._names:
            self.add(parent, stat.S_IFDIR | 0o755)
        self._names.add(name)
        fields = (len(self._names), mode, 0, 0, 1, 0, len(contents), 0, 0, 0, 0, len(name) + 1, 0)
        header = "070701" + "".join(f"{field:08X}" for field in fields) + name + "\0"
        for part in header.encode(), contents:
            self.data += part + bytes(-len(part) % 4)

    def file(self, name: str, contents: bytes) -> None:
        self.add(name, stat.S_IFREG | 0o755, contents)


def _programs() -> dict[str, Path]:
    programs = {
        "bin/busybox": SYSROOT / "bin/busybox",
        "bin/ldattach": SYSROOT / "sbin/ldattach",
        "bin/agent": GUEST_BUILD / "vm/agent",
    }
    for built, directory in (("bin", "bin"), ("guest", "bin"), ("examples", "examples"),
                             ("selftests", "selftests")):
        programs |= {f"{directory}/{path.name}": path for path in GUEST_BUILD.glob(f"{built}/*")}
    return programs


def _find_library(name: str) -> Path:
    for directory in LIBRARY_PATH:
        if (directory / name).exists():
            return directory / name
    raise FileNotFoundError(f"the guest needs {name}")


def _libraries(programs: list[Path]) -> dict[str, Path]:
    # pthread_cancel() loads libgcc_s without naming it.
    found = {"libgcc_s.so.1": _find_library("libgcc_s.so.1")}
    while programs:
        dynamic = subprocess.check_output(["readelf", "-d", *programs], text=True)
        new = set(re.findall(r"\(NEEDED\).*\[(.*)\]", dynamic)) - set(found)
        found |= {name: _find_library(name) for name in new}
        programs = [found[name] for name in new]
    return ({f"lib/{name}": path for name, path in found.items()}
            | {LOADER: _find_library(Path(LOADER).name)})


def _add_modules(archive: Archive) -> None:
    release = (KERNEL_DIR / "release").read_text().strip()
    with tempfile.TemporaryDirectory() as root:
        directory = Path(root, "lib/modules", release)
        directory.mkdir(parents=True)
        for module in [*KERNEL_DIR.glob("modules/*.ko"), MODULE]:
            (directory / module.name).symlink_to(module)
        subprocess.run(["/sbin/depmod", "-b", root, release], check=True, capture_output=True)
        for path in directory.iterdir():
            if path.suffix != ".bin":
                archive.file(str(path.relative_to(root)), path.read_bytes())


def build() -> bytes:
    archive = Archive()
    programs = _programs()
    for name, path in (programs | _libraries(list(programs.values()))).items():
        archive.file(name, path.read_bytes())
    if not BUILT_IN:
        _add_modules(archive)
    for directory in "dev", "proc", "sys", "tmp", "run", "usr", "root":
        archive.add(directory, stat.S_IFDIR | 0o755)
    archive.add("bin/sh", stat.S_IFLNK | 0o777, b"busybox")
    archive.file("init", (TOP / "tests/vm/init").read_bytes())
    archive.file("etc/passwd", "".join(f"{name}:x:{uid}:{uid}::/tmp:/bin/sh\n"
                                       for name, (uid, _) in USERS.items()).encode())
    archive.file("etc/group", f"root:x:0:\nrfid:x:{RFID_GID}:member\n".encode())
    archive.add("TRAILER!!!", 0)
    return bytes(archive.data)
