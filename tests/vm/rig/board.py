# SPDX-License-Identifier: GPL-2.0-or-later
"""Machines whose firmware describes a reader under a UART: by device tree on ARM, else by ACPI."""

import re
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

from .config import HARDWARE
from .guest import Guest, Machine
from .qemu import machine_arguments

SUPPLY = "reader-vcc"

# QEMU's serial models ignore the speed, but can trace it.
SPEED_EVENT = "pl011_baudrate_change" if HARDWARE.device_tree else "serial_update_parameters"
PL011_CLOCK = 24000000

DEVICE_TREE = """
/ {{
    chosen {{ /delete-property/ stdout-path; }};
    supply: regulator {{
        compatible = "regulator-fixed";
        regulator-name = "{supply}";
        gpio = <&{{/pl061@9030000}} 0 0>;
        enable-active-high;
    }};
    pl011@9000000 {{ reader {{ compatible = "{compatible}"; {properties} }}; }};
}};
"""

SSDT = r"""
DefinitionBlock ("", "SSDT", 2, "RFID", "READER", 1) {{
    External (\_SB.PCI0.SF8.COM2, DeviceObj)
    Scope (\_SB.PCI0.SF8.COM2) {{
        Device (RFID) {{
            Name (_HID, "PRP0001")
            Name (_CRS, ResourceTemplate () {{
                UartSerialBusV2 (9600, , , 0, , , FlowControlNone, 16, 16, "\\_SB.PCI0.SF8.COM2")
            }})
            Name (_DSD, Package () {{
                ToUUID ("daffd814-6eba-4d8c-8a91-bc9bbf4aa301"),
                Package () {{ Package () {{ "compatible", "{compatible}" }} {properties} }}
            }})
        }}
    }}
}}
"""


def _tool(*argv: str | Path) -> str:
    result = subprocess.run(argv, text=True, capture_output=True)
    assert result.returncode == 0, f"{argv[0]} failed:\n{result.stdout}{result.stderr}"
    return result.stdout


@dataclass(frozen=True)
class Board(Machine):
    """The test loads the module. Only a device tree can describe a supply."""

    load_module: bool = False
    compatible: str = ""
    speed: Optional[int] = None
    addresses: tuple[int, ...] = ()
    supply: bool = False

    def qemu_arguments(self, directory: Path) -> list[str]:
        assert "serdev" in HARDWARE.lines, "this guest has no UART for its firmware to describe"
        firmware = self._device_tree if HARDWARE.device_tree else self._acpi
        return [*super().qemu_arguments(directory), *firmware(directory),
                "-trace", SPEED_EVENT, "-D", str(directory / "trace")]

    def _device_tree(self, directory: Path) -> list[str]:
        source, blob = directory / "board.dts", directory / "board.dtb"
        _tool(*machine_arguments(directory), "-chardev", "null,id=console",
              "-m", str(self.memory), "-machine", f"dumpdtb={blob}")
        properties = "vcc-supply = <&supply>;" if self.supply else ""
        if self.speed:
            properties += f"current-speed = <{self.speed}>;"
        if self.addresses:
            properties += f"megaset,addresses = <{' '.join(map(str, self.addresses))}>;"
        source.write_text(_tool("dtc", "-q", "-O", "dts", blob) + DEVICE_TREE.format(
            compatible=self.compatible, properties=properties, supply=SUPPLY))
        _tool("dtc", "-q", "-o", blob, source)
        return ["-dtb", str(blob)]

    def _acpi(self, directory: Path) -> list[str]:
        properties = ""
        if self.speed:
            properties += f', Package () {{ "current-speed", {self.speed} }}'
        if self.addresses:
            numbers = ", ".join(map(str, self.addresses))
            properties += f', Package () {{ "megaset,addresses", Package () {{ {numbers} }} }}'
        source = directory / "board.asl"
        source.write_text(SSDT.format(compatible=self.compatible, properties=properties))
        _tool("iasl", source)
        return ["-acpitable", f"file={source.with_suffix('.aml')}"]


def uart_speed(guest: Guest) -> int:
    """The rate that the guest last gave to any of its UARTs."""
    trace = (guest.directory / "trace").read_text()
    if not HARDWARE.device_tree:
        return int(re.findall(r"baudrate=(\d+)", trace)[-1])
    whole, sixty_fourths = map(int, re.findall(r"ibrd: (\d+), fbrd: (\d+)", trace)[-1])
    return round(PL011_CLOCK / 16 / (whole + sixty_fourths / 64))
