# SPDX-License-Identifier: GPL-2.0-or-later
"""The kinds of computer that QEMU emulates for us."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Hardware:
    qemu: str
    # The arguments that put the console, and a UART, on the character device {}
    console_port: str
    uart_port: str = ""
    console: str = "ttyS0"
    virtio_bus: str = "pci"
    lines: tuple[str, ...] = ("pty", "uart", "usb", "serdev")
    # Such a machine has a PL011 for serdev. The others have ACPI, and use a 16550.
    device_tree: bool = False


ISA_UART = "-serial chardev:{}"
PCI_UART = "-device pci-serial,chardev={}"

HARDWARE = {
    # The older PC computes its interrupt routing in AML, which takes minutes under KASAN.
    "pc": Hardware("qemu-system-x86_64 -M q35,sata=off,smbus=off",
                   console_port=ISA_UART, uart_port=ISA_UART),
    "arm": Hardware("qemu-system-arm -M virt,highmem=off",
                    console_port=PCI_UART, uart_port=PCI_UART, device_tree=True),
    # The processor of the Raspberry Pi 4
    "arm64": Hardware("qemu-system-aarch64 -M virt -cpu cortex-a72",
                      console_port=PCI_UART, uart_port=PCI_UART, device_tree=True),
    "s390x": Hardware("qemu-system-s390x -M s390-ccw-virtio",
                      console_port="-device sclpconsole,chardev={}", console="ttysclp0",
                      virtio_bus="ccw", lines=("pty",)),
}
