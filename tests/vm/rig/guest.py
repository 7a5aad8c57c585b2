# SPDX-License-Identifier: GPL-2.0-or-later
"""A booted guest: programs, files and the kernel's log."""

import contextlib
import os
import re
import shutil
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Optional, Sequence

from . import initramfs
from .agent import Agent, GuestLost, Op
from .config import BUILT_IN, COMMAND_LOG, GUEST_COMMAND_LOG, HARDWARE, KERNEL, KERNEL_DIR, RESULTS
from .process import TIMEOUT, Process, Result, as_bytes
from .qemu import Qemu

if TYPE_CHECKING:
    from .sim import Sim

Command = str | Sequence[object]

KERNEL_REPORT = re.compile(
    r"WARNING:|\bBUG[: ]|Oops|UBSAN:|KASAN:|ODEBUG:|Call [Tt]race:|cut here"
    r"|kmemleak: .*(suspected|disab)|blocked for more than|detected stall|general protection fault"
    r"|list_(add|del) corruption")

# A booting kernel patches code that its other CPU is running, by way of a breakpoint. QEMU 7.2 can
# keep a translation with that breakpoint after it has gone. The driver has no part in that.
STALE_BREAKPOINT = re.compile(rb"int3: 0000 \[#1\]")
BOOT_TRIES = 3

KMEMLEAK = "/sys/kernel/debug/kmemleak"
GCOV = "/sys/kernel/debug/gcov"

# kmemleak reports nothing that is younger, in seconds.
KMEMLEAK_MIN_AGE = 5


@dataclass(frozen=True)
class Machine:
    """What a guest is booted with. Tests with equal machines share a boot."""

    cmdline: str = "" if KERNEL == "debug" else "slub_debug=FZP"
    memory: int = 768
    load_module: bool = True

    def qemu_arguments(self, directory: Path) -> list[str]:
        """What to boot. Files that this takes can be made in the directory."""
        (directory / "initramfs").write_bytes(initramfs.build())
        return ["-kernel", str(KERNEL_DIR / "image"), "-initrd", str(directory / "initramfs"),
                "-virtfs", "local,path=/usr,mount_tag=usr,security_model=none,readonly=on"]


class Guest:
    """As a context manager, it ends with shutdown()."""

    def __init__(self, machine: Machine = Machine()) -> None:
        RESULTS.mkdir(parents=True, exist_ok=True)
        self.machine = machine
        self.sims: list["Sim"] = []
        self._log_start = 0
        self._start_qemu(machine)
        try:
            self._await_boot()
            if machine.load_module and not BUILT_IN:
                self.run(["modprobe", "rfid"])
        except AssertionError as error:
            self.kill()
            raise GuestLost(f"{error}\n{self._console_tail()}") from None

    def _await_boot(self) -> None:
        for left in reversed(range(BOOT_TRIES)):
            try:
                self._agent.await_reply(0, timeout=180)
                return
            except GuestLost:
                if not left or not STALE_BREAKPOINT.search(self.console.read_bytes()):
                    raise
            self.kill()
            print(f"QEMU ran stale code while booting, and boots again: {self.console}", flush=True)
            self._start_qemu(self.machine)

    def _start_qemu(self, machine: Machine) -> None:
        self.directory = Path(tempfile.mkdtemp(prefix="rfid-"))
        self.console = RESULTS / f"console-{self.directory.name}.log"
        self.qemu = Qemu(self.directory, self.console, [
            "-m", str(machine.memory), *machine.qemu_arguments(self.directory), "-append",
            f"console={HARDWARE.console} loglevel=5 oops=panic panic=-1 "
            "mitigations=off no_timer_check "
            # At the same addresses each time, QEMU need not translate a program again.
            "norandmaps tsc=reliable cryptomgr.notests log_buf_len=1M pty.legacy_count=0 "
            # Recording names makes each trace patch the scheduler. QEMU 7.2 can miss a change to
            # code that the other CPU is running, which then spins for ever.
            "trace_options=norecord-cmd "
            + machine.cmdline])
        self._agent = Agent(self.qemu.agent)

    def __enter__(self) -> "Guest":
        return self

    def __exit__(self, kind: Optional[type], *_: object) -> None:
        if kind:
            self.kill()
        else:
            self.shutdown()

    def spawn(self, command: Command, user: str = "root", pty: bool = False,
              env: Optional[dict[str, str]] = None) -> Process:
        """Start a list of words, or a string for the shell."""
        argv = ["sh", "-c", command] if isinstance(command, str) else [str(w) for w in command]
        env = {"RFID_COMMAND_LOG": GUEST_COMMAND_LOG, "HOME": "/tmp", **(env or {})}
        return self._agent.spawn(argv, env, *initramfs.USERS[user], pty)

    def run(self, command: Command, stdin: str | bytes = b"", status: Optional[int] = 0,
            timeout: float = TIMEOUT, **options: Any) -> Result:
        """Run to the end, and require this status unless it is None."""
        process = self.spawn(command, **options)
        if stdin:
            process.write(stdin)
        process.close_stdin()
        return process.wait(status, timeout)

    def put(self, path: str, data: str | bytes, mode: int = 0o644) -> None:
        self._agent.call(Op.PUT, mode, path.encode() + b"\0" + as_bytes(data))

    def put_tree(self, path: str, source: Path) -> None:
        for parent, _, names in os.walk(source):
            target = Path(path, Path(parent).relative_to(source))
            self.run(["mkdir", "-p", target])
            for name in names:
                self.put(str(target / name), Path(parent, name).read_bytes(), 0o755)

    def get(self, path: str) -> bytes:
        return self._agent.get(path)

    def read(self, path: str) -> str:
        return self.get(path).decode(errors="replace").strip()

    def listdir(self, path: str) -> list[str]:
        """The names in a directory, or none if it does not exist."""
        try:
            return sorted(set(self.read(path).splitlines()) - {".", ".."})
        except FileNotFoundError:
            return []

    def exists(self, path: str) -> bool:
        parent, name = os.path.split(path)
        return name in self.listdir(parent)

    def readers(self) -> list[str]:
        """Such as ["rfid0", "rfid1"]."""
        return sorted(self.listdir("/sys/class/rfid"), key=lambda name: (len(name), name))

    def load(self, *modules: str) -> None:
        """Load those of the kernel's own modules that are not built in or loaded."""
        loaded = self.listdir("/sys/module")
        missing = [name for name in modules if name.replace("-", "_") not in loaded
                   and (KERNEL_DIR / "modules" / f"{name}.ko").exists()]
        if missing:
            self.run(["modprobe", "-a", *missing])

    def mount_host_usr(self) -> None:
        """Lend the guest this machine's /usr, read-only, for /usr/bin/python3 and the like."""
        if not self.listdir("/usr"):
            self.load("9pnet_virtio", "9p")
            self.run("mount -t 9p -o ro,trans=virtio,msize=262144,cache=loose usr /usr")

    def suspend(self) -> Process:
        """Take every device through suspend and resume, a second apart."""
        assert not self.listdir("/usr"), "9p hangs after a suspend; use a machine of your own"
        self.put("/sys/module/suspend/parameters/pm_test_delay", "1")
        self.put("/sys/power/pm_test", "devices")
        return self.spawn("echo freeze >/sys/power/state")

    def dmesg(self) -> str:
        """What the kernel has logged since the test began."""
        self._agent.call(Op.SYNC)
        return "\n".join(self._agent.log[self._log_start:])

    def _console_tail(self) -> str:
        return "\n".join(self.console.read_text(errors="replace").splitlines()[-120:])

    def check_log(self) -> None:
        log = self.dmesg().splitlines()
        self._log_start += len(log)
        for number, line in enumerate(log):
            if KERNEL_REPORT.search(line):
                raise AssertionError("the kernel reported:\n" + "\n".join(log[number:][:200]))

    def reset(self) -> None:
        """Undo a test, and fail if the kernel complained. A failure ends the guest."""
        try:
            self._agent.sweep()
            crashes = [sim.crash() for sim in self.sims]
            for sim in list(self.sims):
                sim.close()
            # Unloading proves that nothing is left, and resets parameters and trace events.
            log = self.run(f"""
                [ ! -e /sys/module/rfid/initstate ] || rmmod rfid || exit
                {"modprobe rfid || exit" if self.machine.load_module and not BUILT_IN else ""}
                cat {GUEST_COMMAND_LOG}; rm -rf {GUEST_COMMAND_LOG} /tmp/* /tmp/.[!.]*""")
            with COMMAND_LOG.open("ab") as file:
                file.write(log.data)
            self.check_log()
            assert not any(crashes), "\n".join(crashes)
        except (AssertionError, OSError) as error:
            console = f"\n--- console\n{self._console_tail()}"
            self.kill()
            raise AssertionError(f"{error}{'' if 'reported' in str(error) else console}") from None

    def _check_leaks(self) -> None:
        time.sleep(KMEMLEAK_MIN_AGE)
        # An object is suspect only once it has not changed between two scans.
        leaks = self.run(f"echo scan >{KMEMLEAK} && echo scan >{KMEMLEAK} && cat {KMEMLEAK}")
        assert not leaks.stdout, f"kmemleak reported:\n{leaks.stdout[:8000]}"

    def _save_coverage(self) -> None:
        for path in self.run(["find", GCOV, "-name", "*.gcda"]).stdout.splitlines():
            copy = RESULTS / "gcov" / self.directory.name / Path(path).relative_to(GCOV)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(self.get(path))

    def shutdown(self) -> None:
        """The last checks, and the end."""
        if not self.running:
            return
        self.reset()
        try:
            if KERNEL == "debug":
                self._save_coverage()
                self._check_leaks()
            self.check_log()
        finally:
            self.kill()

    @property
    def running(self) -> bool:
        return self.directory.exists()

    def kill(self) -> None:
        for sim in self.sims:
            with contextlib.suppress(GuestLost):
                sim.process.signal(9)
        self.qemu.close()
        shutil.rmtree(self.directory, ignore_errors=True)
