# SPDX-License-Identifier: GPL-2.0-or-later
"""One QEMU process: its command line, its monitor and its serial lines."""

import json
import socket
import threading
from pathlib import Path
from typing import Any, Optional

from .cable import Cable
from .config import HARDWARE, SLOW
from .process import TIMEOUT, HostProcess, wait_until

# ttyS0 is the console.
UARTS = (1, 2, 3)
USB_PORTS = (1, 2, 3, 4)


def machine_arguments(directory: Path) -> list[str]:
    """The board, with a character device "uartN" behind each ttySN and "board" behind a PL011."""
    arguments = [*HARDWARE.qemu.split(),
                 "-accel", "tcg", "-smp", "2", "-nodefaults", "-display", "none", "-no-reboot"]
    if HARDWARE.device_tree:
        arguments += ["-chardev", f"socket,id=board,path={directory}/board,server=on,wait=off",
                      "-serial", "chardev:board"]
    arguments += HARDWARE.console_port.format("console").split()
    if "uart" in HARDWARE.lines:
        for name in (f"uart{number}" for number in UARTS):
            arguments += ["-chardev", f"null,id={name}", *HARDWARE.uart_port.format(name).split()]
    return arguments


class Qemu:
    def __init__(self, directory: Path, console: Path, arguments: list[str]) -> None:
        self._lock = threading.Lock()
        self._directory = directory
        self._cable: Optional[Cable] = None
        with self._listen(directory / "qmp") as qmp, self._listen(directory / "agent") as agent:
            self.process = HostProcess([
                *machine_arguments(directory), *arguments,
                "-chardev", f"file,id=console,path={console}",
                "-qmp", f"unix:{directory}/qmp",
                *(["-device", "qemu-xhci,id=xhci"] if "usb" in HARDWARE.lines else []),
                "-device", f"virtio-serial-{HARDWARE.virtio_bus}",
                "-chardev", f"socket,id=agent,path={directory}/agent",
                "-device", "virtserialport,chardev=agent,name=agent",
            ])
            self.agent = self._accept(agent)
            self._socket = self._accept(qmp)
        self._socket.settimeout(TIMEOUT * SLOW)
        self._replies = self._socket.makefile("rb")
        self.qmp("qmp_capabilities")

    @staticmethod
    def _listen(path: Path) -> socket.socket:
        return socket.create_server(str(path), family=socket.AF_UNIX)

    def _accept(self, listener: socket.socket) -> socket.socket:
        def connection() -> Optional[socket.socket]:
            assert self.process.status is None, f"QEMU did not start: {self.process.stderr}"
            try:
                return listener.accept()[0]
            except BlockingIOError:
                return None

        listener.setblocking(False)
        return wait_until(connection, "QEMU to start")

    def qmp(self, command: str, **arguments: Any) -> Any:
        with self._lock:
            self._socket.sendall(json.dumps({"execute": command, "arguments": arguments}).encode())
            for line in self._replies:
                reply = json.loads(line)
                assert "error" not in reply, f"QEMU refused {command}: {reply['error']['desc']}"
                if "return" in reply:
                    return reply["return"]
        raise AssertionError(f"QEMU has ended: {self.process.stderr}")

    @staticmethod
    def _backend(path: Optional[Path]) -> dict[str, Any]:
        if not path:
            return {"type": "null", "data": {}}
        return {"type": "socket",
                "data": {"addr": {"type": "unix", "data": {"path": str(path)}}, "server": False}}

    def connect(self, chardev: str, path: Optional[Path]) -> None:
        """Wire a UART to a socket, or to nothing."""
        if chardev != "board":
            self.qmp("chardev-change", id=chardev, backend=self._backend(path))
            return
        # QEMU cannot change what is behind a PL011.
        if self._cable:
            self._cable.cut()
        self._cable = Cable(self._directory / "board", path) if path else None

    def plug_usb(self, port: int, path: Path) -> None:
        name = f"usb{port}"
        self.qmp("chardev-add", id=name, backend=self._backend(path))
        self.qmp("device_add", driver="usb-serial", id=name, chardev=name, bus="xhci.0",
                 port=str(port), serial=f"RIG{port}", **{"always-plugged": True})

    def unplug_usb(self, port: int) -> None:
        def removed() -> bool:
            try:
                self.qmp("chardev-remove", id=f"usb{port}")
            except AssertionError:
                return False
            return True

        # Each of these is a turn of QEMU's main loop, which takes what is left in the socket.
        for _ in range(3):
            self.qmp("query-status")
        self.qmp("device_del", id=f"usb{port}")
        wait_until(removed, "QEMU to let go of the adapter")

    def close(self) -> None:
        self.process.stop(9)
        self._replies.close()
        self._socket.close()
