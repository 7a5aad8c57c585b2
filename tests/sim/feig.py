# SPDX-License-Identifier: GPL-2.0-or-later
"""The host's side of the FEIG ISO Host protocol."""

import unittest

from harness import Sim

h = bytes.fromhex


def sealed(data: bytes) -> bytes:
    crc = 0xffff
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0x8408 if crc & 1 else 0)
    return data + crc.to_bytes(2, "little")


def frame(body: str, address: int = 0xff, advanced: bool = False) -> bytes:
    data = bytes([address]) + h(body)
    if advanced:
        return sealed(b"\2" + (len(data) + 5).to_bytes(2, "big") + data)
    return sealed(bytes([len(data) + 3]) + data)


class FeigCase(unittest.TestCase):
    def start(self, *settings: str, options: tuple[str, ...] = ()) -> Sim:
        self.sim = Sim(self, "feig", "--set=request-gap=0", *options,
                       *(f"--set={setting}" for setting in settings))
        self.advanced = "model=mr102" in settings
        return self.sim

    def reply(self) -> bytes:
        data = self.sim.read(3)
        data += self.sim.read((int.from_bytes(data[1:], "big") if data[0] == 2 else data[0]) - 3)
        self.assertEqual(data, sealed(data[:-2]))
        return data

    def ask(self, body: str, address: int = 0xff) -> bytes:
        """Give the status and the data."""
        self.sim.write(frame(body, address, self.advanced))
        data = self.reply()
        return data[5 if data[0] == 2 else 3:-2]

    def check(self, body: str, wanted: str = "00") -> None:
        self.assertEqual(self.ask(body).hex(), h(wanted).hex(), body)

    def ignored(self, data: bytes) -> None:
        self.sim.write(data)
        self.assertEqual(self.sim.drain(), b"", data)

    def inventory(self, mode: str = "00") -> tuple[int, list[str]]:
        data = self.ask("B001" + mode)
        uids = [data[at + 2:at + 10].hex().upper() for at in range(2, len(data), 10)]
        self.assertEqual(len(uids), sum(data[1:2]))
        return data[0], uids
