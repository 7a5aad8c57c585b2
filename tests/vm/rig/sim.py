# SPDX-License-Identifier: GPL-2.0-or-later
"""rfid-sim at the far end of one of the guest's serial lines."""

import itertools
import threading
from typing import Optional, Sequence

from .config import BUILD, COMMAND_LOG, GUEST_COMMAND_LOG, HARDWARE
from .guest import Guest
from .process import HostProcess, Process, wait_until
from .qemu import UARTS, USB_PORTS

PROTOCOLS = ("megaset", "rf300", "easyident-hf", "easyident-lf", "feig")
LINES = ("pty", "uart", "usb")

# The UART that a board description gives to serdev: the PL011, or COM2
SERDEV_CHARDEV = "board" if HARDWARE.device_tree else "uart1"

_serial_numbers = itertools.count()


class SimError(AssertionError):
    """The simulator refused a control command."""


class Sim:
    """One simulator. Other keywords are its settings, with "_" for "-".

    On a pty it runs in the guest, where .control is its socket; otherwise on the host.
    """

    def __init__(self, guest: Guest, protocol: str, line: str = "pty", *,
                 tag: Optional[str] = None, baud: Optional[int] = None,
                 address: Optional[str | int] = None, seed: Optional[int] = None,
                 args: Sequence[str] = (), **settings: object) -> None:
        assert line in HARDWARE.lines, f"this guest has no {line} line"
        self.guest, self.protocol, self.line, self.address = guest, protocol, line, address
        self.tty = ""
        self.plugged = False
        self._lock = threading.Lock()
        self._slot = self._free_slot()

        argv = [protocol, *args]
        for option, value in ("tag", tag), ("baud", baud), ("address", address), ("seed", seed):
            if value is not None:
                argv += [f"--{option}", str(value)]
        for name, setting in settings.items():
            argv += ["--set", f"{name.replace('_', '-')}={setting}"]

        name = f"sim{next(_serial_numbers)}"
        self._socket = guest.directory / name
        self.process: Process
        if line == "pty":
            self.tty, self.control = f"/tmp/{name}", f"/tmp/{name}.ctl"
            self.process = guest.spawn(["rfid-sim", *argv, "--pty", self.tty, "--control",
                                        self.control, "--command-log", GUEST_COMMAND_LOG])
        else:
            self.process = HostProcess([BUILD / "bin/rfid-sim", *argv, "--socket", self._socket,
                                        "--command-log", COMMAND_LOG])
        guest.sims.append(self)
        self.process.expect("ready\n")
        if line != "pty":
            self.plug()

    def _free_slot(self) -> int:
        if self.line == "pty":
            return 0
        taken = {sim._slot for sim in self.guest.sims if sim.line == self.line}
        free = set({"uart": UARTS, "usb": USB_PORTS, "serdev": (1,)}[self.line]) - taken
        assert free, f"the guest has no more {self.line} lines"
        return min(free)

    @property
    def _chardev(self) -> str:
        return SERDEV_CHARDEV if self.line == "serdev" else f"uart{self._slot}"

    def _usb_tty(self) -> Optional[str]:
        for name in self.guest.listdir(f"/sys/bus/usb/devices/1-{self._slot}:1.0"):
            if name.startswith("ttyUSB") and self.guest.exists(f"/dev/{name}"):
                return f"/dev/{name}"
        return None

    def plug(self) -> None:
        """Plug in the adapter, which may get another .tty; or the cable of a UART."""
        assert self.line != "pty" and not self.plugged
        self.plugged = True
        if self.line == "usb":
            self.guest.load("xhci-pci", "ftdi_sio")
            wait_until(lambda: not self._usb_tty(), "the last adapter's tty to go")
            self.guest.qemu.plug_usb(self._slot, self._socket)
            self.tty = wait_until(self._usb_tty, "the adapter's tty")
        else:
            self.guest.qemu.connect(self._chardev, self._socket)
            self.tty = f"/dev/ttyS{self._slot}" if self.line == "uart" else ""

    def unplug(self) -> None:
        """Returns at once; the guest notices in its own time."""
        assert self.plugged
        self.plugged = False
        if self.line != "usb":
            self.guest.qemu.connect(self._chardev, None)
            return
        # QEMU 7.2 crashes on a byte for an adapter that it is removing.
        talking = self.process.status is None and self.get("mute") == "off"
        if talking:
            self.ctl("mute on")
        self.guest.qemu.unplug_usb(self._slot)
        if talking:
            self.ctl("mute off")

    def ctl(self, *words: object) -> str:
        """Send a control command, and return what follows its "ok"."""
        command = " ".join(str(word) for word in words)
        with self._lock:
            self.process.write(command + "\n")
            verdict, _, result = self.process.readline().partition(" ")
        if verdict != "ok":
            raise SimError(f"rfid-sim {self.protocol}: {command}: {result}")
        return result

    def place(self, *tag: object) -> str:
        """Returns the UID."""
        return self.ctl("place", *tag)

    def remove(self, uid: str = "") -> None:
        self.ctl("remove", uid)

    def peek(self, uid: str, offset: int, length: int) -> bytes:
        return bytes.fromhex(self.ctl("peek", uid, offset, length))

    def poke(self, uid: str, offset: int, data: bytes) -> None:
        self.ctl("poke", uid, offset, data.hex())

    def get(self, name: str) -> str:
        return self.ctl("get", name)

    def pairs(self, *words: object) -> dict[str, str]:
        """The NAME=VALUE result of "stats", "count", "show UID" and the like."""
        return {name: value for name, _, value in
                (pair.partition("=") for pair in self.ctl(*words).split())}

    def crash(self) -> str:
        """A description if it died of anything but a test's wish."""
        if self.process.status in (None, 0, -9, -15):
            return ""
        return f"{self.process.command}: status {self.process.status}\n{self.process.stderr}"

    def close(self) -> None:
        if self.plugged:
            self.unplug()
            wait_until(lambda: self.line != "usb" or not self._usb_tty(), "the tty to go")
        if self.process.status is None:
            self.process.stop()
        self.guest.sims.remove(self)
