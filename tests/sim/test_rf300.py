# SPDX-License-Identifier: GPL-2.0-or-later
"""The RF300 reader and its 3964R procedure."""

import functools
import operator
import time
import unittest

from harness import Sim

STX, DLE, NAK = b"\x02", b"\x10", b"\x15"
UID = "1122334400000000"
LINE_CHECK = "02FF00"
h = bytes.fromhex


def framed(data):
    wire = data.replace(DLE, DLE * 2) + b"\x10\x03"
    return wire + bytes([functools.reduce(operator.xor, wire)])


class Host(unittest.TestCase):
    """A host of low priority."""

    def start(self, *options, interface=0, presence="05"):
        self.sim = Sim(self, "rf300", "--set", "startup=off", *options)
        self.inbox = []
        if interface is not None:
            self.reset(interface, presence)
        return self.sim

    def reset(self, interface=0, presence="05"):
        self.check(f"0A000000 {presence} 02 00 0001 00 {interface:02x}",
                   "050000010A00")

    def accept(self):
        self.sim.write(DLE)
        wire = data = b""
        while True:
            byte = self.sim.read(1)
            wire += byte
            if byte == DLE:
                wire += self.sim.read(1)
                if wire.endswith(b"\x03"):
                    break
            data += byte
        self.assertEqual(wire + self.sim.read(1), framed(data))
        self.sim.write(DLE)
        self.inbox.append(data)

    def send(self, telegram):
        self.sim.write(STX)
        while (byte := self.sim.read(1)) == STX:
            self.accept()
            self.sim.write(STX)
        self.assertEqual(byte, DLE)
        self.sim.write(framed(h(telegram)))
        self.assertEqual(self.sim.read(1), DLE)

    def receive(self):
        if not self.inbox:
            self.assertEqual(self.sim.read(1), STX)
            self.accept()
        return self.inbox.pop(0)

    def expect(self, *telegrams):
        for telegram in telegrams:
            self.assertEqual(self.receive().hex(), h(telegram).hex())

    def check(self, telegram, *replies):
        self.send(telegram)
        self.expect(*replies)


class Procedure(Host):
    def wire(self, sent, answer):
        self.sim.write(sent)
        self.assertEqual(self.sim.read(len(answer)), answer)

    def test_vectors(self):
        self.start("--tag", "rf300-8k")
        self.wire(STX, DLE)
        self.wire(h("05 02 00 00 10 10 10 10 10 03 14"), DLE)
        self.expect("150200001010" + "00" * 16)
        self.send("060100000001FF")
        self.wire(b"", STX)
        self.wire(DLE, h("02 01 00 10 03 10"))

    def test_damaged_blocks_are_refused(self):
        sim = self.start()
        for block in [h("02FF00 1003 00"), h("02FF 1000 1003 FE"),
                      framed(bytes(255)), h("02FF")]:
            self.wire(STX, DLE)
            self.wire(block, NAK)
        self.assertEqual(sim.ctl("get host-errors"), "4")
        self.check(LINE_CHECK, "02FF05")

    def test_attempts_are_bounded(self):
        sim = self.start()
        sim.ctl("set attempts=3")
        self.send(LINE_CHECK)
        self.wire(b"", STX)
        self.wire(NAK, STX)
        self.wire(NAK, STX)
        self.wire(NAK, NAK)
        self.check(LINE_CHECK, "02FF05")

    def test_low_priority_yields(self):
        self.start("--set", "priority=low")
        self.send(LINE_CHECK)
        self.wire(b"", STX)
        self.check("030A0002", "02FF05", "020A00")

    def test_lost_acknowledgements(self):
        sim = self.start()
        sim.ctl("fault stx-collision")
        self.check(LINE_CHECK, "040F000000", "02FF05")
        sim.ctl("fault stx-for-ack")
        self.wire(STX, DLE)
        self.wire(framed(h(LINE_CHECK)), STX)
        sim.ctl("fault lose-ack-in")
        self.accept()
        self.expect("02FF05", "02FF05")

    def test_endless_stx(self):
        sim = self.start()
        sim.ctl("set stx-storm=1")
        self.wire(DLE, STX * 20)
        sim.ctl("set stx-storm=0")
        self.assertEqual(set(sim.drain()) - set(STX), set())
        self.check(LINE_CHECK, "02FF05")

    def test_misled_until_a_power_cycle(self):
        sim = self.start("--set", "misled=on", interface=None)
        sim.write(b"#" + STX)
        sim.wait_for("get bytes-in", "2")
        self.assertEqual(sim.drain(), b"")
        sim.ctl("power off")
        sim.ctl("power on")
        self.reset()

    def test_rate_comes_from_the_host(self):
        sim = self.start(interface=None)
        sim.speed(57600)
        self.reset()
        self.send("06040001000000")
        self.assertEqual(self.receive()[16], 3)
        sim.wait_for("get bytes-in", "30")
        sim.speed(19200)
        sim.write(STX)
        self.assertNotEqual(sim.read(1), DLE)


class Telegrams(Host):
    def test_start_up(self):
        sim = self.start(interface=None)
        sim.ctl("set startup=send")
        sim.ctl("power cycle 1")
        self.expect("02000F")
        self.check("050200000001", "050218000001")
        self.check("0A0000002602000001 0000", "050015002602")
        self.reset()
        self.check("020900", "020905")
        self.check("05FF00", "02FF1E")

    def test_presence_and_antenna(self):
        sim = self.start(presence="25")
        sim.ctl("place slix")
        sim.ctl("place rf300-8k")
        self.expect("040F000001")
        self.check("030A0001", "020A1C")
        self.check("030A0002", "020A00", "040F000000")
        self.check("050B00010000", "030B1C01")
        self.reset(presence="25")
        self.expect("040F000001")

    def test_a_write_waits_for_any_tag(self):
        sim = self.start()
        self.send("06010000000141")
        self.check("050200000001", "050219000001")
        self.check(LINE_CHECK, "02FF05")
        uid = sim.ctl("place rf300-8k")
        self.expect("020100")
        self.assertEqual(sim.ctl(f"peek {uid} 0 1"), "41")
        sim.ctl("remove")
        self.send("06010000000142")
        self.check("0A0000000502000001 0000", "02011F", "050000010A00")
        self.assertEqual(sim.ctl("get pending"), "0")

    def test_chain_of_the_manual(self):
        sim = self.start()
        for telegram in ["06430055008000", "0A410000F005 3137333930",
                         "05420000EF07", "0542007FFD01", "050200000001"]:
            self.send(telegram)
        sim.ctl("place rf300-32k")
        self.expect("024300", "024100", "0C420000EF07 55313733393055",
                    "05420D7FFD01", "05020D000001")

    def test_tag_swapped_in_a_chain(self):
        sim = self.start()
        self.send("06410000000141")
        self.send("06010000010142")
        other = sim.ctl("create rf300-8k")
        sim.ctl(f"after 1 air swap {other}")
        sim.ctl("place rf300-8k")
        self.expect("024100", "020101")
        self.assertEqual(sim.ctl(f"peek {other} 0 2"), "0000")

    def test_eeprom_and_otp(self):
        self.start("--tag", f"rf300-20:{UID}")
        self.check("060100000001AA", "02010C")
        self.check("060100FF0001AA", "02010D")
        self.check("090100FF8404AABBCCDD", "02010C")
        self.check("090100FF8004AABBCCDD", "020100")
        self.check("090100FF000400000000", "02010C")
        self.check("050200FF0004", "090200FF0004AABBCCDD")
        self.check("050200FFF008", f"0D0200FFF008{UID}")
        self.check("050B00010000", f"120B0001{UID}0101" + "00" * 5)

    def test_iso_tag(self):
        uid = "E005000000000001"
        sim = self.start("--tag", f"my-d:{uid}", interface=3)
        self.check("050B00030000", f"120B0003{uid}030003E00004F8")
        self.check("050B00010000", "030B0501")
        sim.ctl("set init-size=manual")
        self.check("060300AA0003E0", "02030D")
        self.check("060300AA0003E8", "020300")
        self.check("050200FF8C04", "090200FF8C04AAAAAAAA")

    def test_repeat(self):
        sim = self.start("--tag", "rf300-8k,fill=01")
        self.check("050200000001", "06020000000101")
        self.check("030D0000", "020D00")
        sim.ctl("swap rf300-8k fill=02")
        self.expect("06020000000102")
        self.check("030D0001", "020D00")
        sim.ctl("swap rf300-8k")
        self.check(LINE_CHECK, "02FF05")

    def test_reading_the_counters_clears_them(self):
        self.start("--set", "crc-errors=7")
        self.check("06040006000000", "1B040006 00000000 07" + "00" * 19)
        self.check("06040006000000", "1B040006" + "00" * 24)

    def test_a_fed_chain_is_set_up_once(self):
        sim = self.start("--set", "pace=on")
        for telegram in ["0542000000F8", "05420000F8F8", "05020001F00A"]:
            self.send(telegram)
        began = time.monotonic_ns()
        sim.ctl("place rf300-8k")
        self.assertEqual([len(self.receive()) for _ in range(3)],
                         [254, 254, 16])
        air = 8_500_000 + 506 * 130_000
        self.assertEqual(sim.ctl("get air-ns"), str(air))
        self.assertGreater(time.monotonic_ns() - began, air)

    def test_a_write_cut_short_leaves_its_first_part(self):
        sim = self.start("--set", "pace=on", "--set", "air-setup-us=0",
                         "--set", "air-byte-us=20000",
                         "--tag", f"rf300-8k:{UID}")
        sim.ctl("before 1 WRITE after 50 ms remove")
        self.check("090100000004AABBCCDD", "020101")
        self.assertEqual(sim.ctl(f"peek {UID} 0 4"), "AABB0000")

    def test_full_buffer_and_two_tags(self):
        sim = self.start("--set", "chain-buffer=1")
        self.send("054200000001")
        self.send("050200000001")
        sim.ctl("place rf300-8k")
        self.expect("06420000000100", "050213000001")
        sim.ctl("place rf300-8k")
        self.check("050200000001", "050206000001")


class Readings(Host):
    RESET = "0A000000 25 02 00 0001 00 00"

    def test_before_reset(self):
        sim = self.start(interface=None)
        self.check(LINE_CHECK, "02FF18")
        sim.ctl("set before-reset=as-reset")
        self.check(LINE_CHECK, "020018")
        sim.ctl("set before-reset=silent")
        self.send(LINE_CHECK)
        self.reset()

    def test_presence_before_the_reply(self):
        self.start("--set", "presence-order=before", "--tag", "rf300-8k", interface=None)
        self.check(self.RESET, "040F000001", "050000010A00")

    def test_reset_says_that_it_cancelled(self):
        self.start("--set", "reset-status=cancelled", "--set", "cancel-reply=none")
        self.send("0502000000 01")
        self.send(self.RESET)
        self.assertEqual(self.receive()[1:3], h("001F"))
        self.reset()

    def test_chain_waits_for_its_end(self):
        self.start("--set", "chain-start=closed", "--tag", "rf300-8k:fill=41")
        self.send("0542000000 01")
        self.check(LINE_CHECK, "02FF05")
        self.check("0502000001 01", "0642000000 01 41", "0602000001 01 41")

    def test_second_generation(self):
        self.start("--set", "hardware=D")
        self.send("06040001000000")
        self.assertEqual(self.receive()[4:5], b"D")

    def test_size_of_an_iso_tag(self):
        sim = self.start(interface=1)
        for reading, chip, size in [("real", "sli-l-48", 32), ("claimed", "sli-l-48", 192),
                                    ("claimed", "st25dv16k", 0), ("real", "st25dv16k", 1024),
                                    ("zero", "slix", 0), ("real", "m24lr64e", 0)]:
            sim.ctl(f"set iso-size={reading}")
            sim.ctl(f"swap {chip}")
            self.send("050B00030000")
            self.assertEqual(self.receive()[14:16], size.to_bytes(2, "big"), chip)
