# SPDX-License-Identifier: GPL-2.0-or-later
"""attach and detach, and what stands in their way."""

import json
import re
import signal

from rig import GuestTest, Reader, each, wait_until


class Attach(GuestTest):
    def refusal(self, *words, status=1, **options):
        return self.guest.run(["rfidctl", "attach", *words], status=status, **options).stderr

    def test_background_and_detach(self):
        sim = self.sim("megaset", pace="off", address="3,7")
        line = f"rfidctl attach {sim.tty} --protocol megaset --address 3,7 --background"
        self.assertEqual(self.guest.run(line + " | cat").stdout, "/dev/rfid0\n/dev/rfid1\n")
        self.assertRegex(self.refusal(sim.tty), r"already attached by rfidctl \(pid \d+\).*detach")
        self.guest.run(["rfidctl", "detach", sim.tty])
        self.assertEqual(self.guest.readers(), [])
        self.assertIn("not attached", self.guest.run(f"rfidctl detach {sim.tty}", status=1).stderr)

        found = self.guest.run(line + " --json").json()
        self.assertEqual([(r["reader"], r["address"]) for r in found], [("rfid0", 3), ("rfid1", 7)])
        listed = self.guest.run("rfidctl --json list", user="outsider").json()
        self.assertEqual([r["address"] for r in listed], [3, 7])
        self.assertIn("choose one with -d: rfid0", self.guest.run("rfidctl tag", status=2).stderr)
        self.assertIn("group 'rfid'", self.guest.run("rfidctl -d rfid0 tag", status=1,
                                                     user="outsider").stderr)
        self.assertIn("no such reader", self.guest.run("rfidctl -d rfid5 tag", status=1).stderr)
        self.assertIn("not an RFID reader", self.guest.run("rfidctl -d /dev/null tag",
                                                           status=1).stderr)

    def test_background_without_standard_input(self):
        sim = self.sim("megaset", pace="off")
        self.guest.run(f"rfidctl attach {sim.tty} --protocol megaset --background <&-")
        Reader(self.guest, "rfid0").ctl("get rf")
        self.guest.run(["rfidctl", "detach", sim.tty])
        self.assertIn("cannot write", self.guest.run("rfidctl --help >&-", status=1).stderr)

    def test_foreground_ends(self):
        sim = self.sim("easyident-hf", "usb", pace="off")
        for number in signal.SIGINT, signal.SIGTERM:
            attacher = self.attach(sim).attacher
            self.assertEqual(attacher.readline(), "/dev/rfid0")
            self.assertEqual(attacher.stop(number).status, 0)
            self.assertEqual(self.guest.readers(), [])
        attacher = self.attach(sim).attacher
        attacher.readline()
        adapter = f"/sys/bus/usb-serial/devices/{sim.tty.removeprefix('/dev/')}"
        self.assertEqual(self.guest.read(f"{adapter}/latency_timer"), "1")
        sim.unplug()
        self.assertIn("has gone away", attacher.wait(1).stderr)

    def test_foreground_keeps_looking(self):
        sim = self.sim("easyident-lf", pace="off")
        sim.ctl("mute on")
        attacher = self.guest.spawn(f"exec rfidctl attach {sim.tty} --protocol easyident-lf "
                                    "--baud 9600")
        wait_until(lambda: sim.get("connected") == "on", "the port to be open")
        sim.ctl("mute off")
        self.assertEqual(attacher.readline(), "/dev/rfid0")

    @each(protocol=["megaset", "easyident-hf"])
    def test_holder_is_named_and_its_junk_harmless(self, protocol):
        sim = self.sim(protocol, "uart", pace="off", tag="slix")
        self.guest.run("printf '#!/bin/sh\\nexec 3<>$1; stty raw -echo <&3; printf \"AT\\\\r\" >&3;"
                       " echo held; read x\\n' >/tmp/ModemManager; chmod +x /tmp/ModemManager")
        holder = self.guest.spawn(["/tmp/ModemManager", sim.tty])
        holder.expect("held")
        self.assertIn(f"in use by ModemManager (pid {holder.pid})", self.refusal(sim.tty))
        holder.stop()
        self.guest.run(["rfidctl", "attach", sim.tty, "--protocol", protocol, "--background"])
        Reader(self.guest, "rfid0").ctl("read 0 4 --wait=10")

    def test_xoff_while_the_tty_is_a_terminal(self):
        sim = self.sim("megaset", pace="off")
        holder = self.guest.spawn(f"exec 3<>{sim.tty}; stty 9600 ixon icanon <&3; echo held;"
                                  " read x <&3; echo stopped; read x")
        holder.expect("held")
        sim.ctl("inject 130A")
        holder.expect("stopped")
        self.attach(sim, "--force", timeout=10)

    def test_force(self):
        sim = self.sim("megaset", pace="off")
        self.guest.spawn(f"exec 3<>{sim.tty}; echo held; read x").expect("held")
        self.assertIn("--force", self.refusal(sim.tty))
        self.assertIn("also in use by sh", self.attach(sim, "--force").attacher.stderr)

    def test_each_obstacle_has_its_message(self):
        sim = self.sim("megaset", pace="off")
        self.assertIn("does not exist; plug", self.refusal("/dev/ttyUSB9"))
        self.assertIn("not a serial port", self.refusal("/dev/null"))
        self.assertIn("permission denied; run attach with sudo",
                      self.refusal(sim.tty, user="member"))
        self.guest.put("/proc/sys/fs/protected_symlinks", "1")
        self.guest.run(["ln", "-s", sim.tty, "/tmp/theirs"], user="member")
        self.assertIn("another user's link", self.refusal("/tmp/theirs"))
        self.guest.put("/proc/sys/fs/protected_symlinks", "0")
        self.guest.run(["chmod", "666", sim.tty])
        self.assertIn("needs CAP_NET_ADMIN", self.refusal(sim.tty, user="member"))
        self.assertIn("no RS-485 mode", self.refusal(sim.tty, "--rs485"))
        self.assertIn("did you mean 'rf300'?", self.refusal(sim.tty, "--protocol=rf3000", status=2))
        self.assertIn("1234 baud", self.refusal(sim.tty, "--baud=1234", status=2))
        self.assertIn("no bus", self.refusal(sim.tty, "--protocol=rf300", "--address=1", status=2))
        self.assertIn("no reader is attached", self.guest.run("rfidctl tag", status=1).stderr)

        sim.ctl("mute on")
        error = json.loads(self.refusal(sim.tty, "--background", "--timeout=0.3", "--json"))
        self.assertEqual(error["error"], "ETIMEDOUT")
        self.assertRegex(error["message"], "no reader answered .* check its power")

    def test_a_reader_that_only_sends_is_overheard(self):
        sim = self.sim("rdm6300", tag="em4100")
        self.assertIn("attach it with --protocol rdm6300", self.refusal(sim.tty))
        sim.remove()
        self.assertRegex(self.refusal(sim.tty, "--timeout=0.3"), "only sends needs --protocol")

    def test_a_reader_that_cannot_be_set_up(self):
        sim = self.sim("rf300", pace="off", startup="off")
        for number in range(1, 16):
            sim.ctl(f"before {number} RESET fault drop-reply")
        result = self.guest.run(["rfidctl", "attach", sim.tty, "--background",
                                 "--protocol=rf300"], status=1)
        command = re.search(r'cannot be set up: \S+ at "(.+)"', self.guest.dmesg())[1]
        self.assertIn(f"answers, but cannot be set up: its command {command} fails", result.stderr)
        self.assertEqual((result.stdout, self.guest.readers()), ("", []))

    @each(line=["pty", "uart"])
    def test_a_refused_parity_is_named(self, line):
        """A pseudo-terminal has no parity, like the default UART of a Raspberry Pi."""
        sim = self.sim("rf300", line, pace="off", startup="off")
        sim.ctl("mute on")
        told = self.refusal(sim.tty, "--protocol=rf300", "--timeout=0.5")
        self.assertEqual("refused the parity" in told, line == "pty", told)

    def test_a_silent_port_is_opened_again(self):
        sim = self.sim("megaset", pace="off")
        reader = self.attach(sim)
        reader.ctl("set hold-off=900 relay=on")
        sim.ctl("power off")
        reader.attacher.expect("line-latency", "stderr")
        reader.attacher.expect("opening .* again", "stderr", timeout=20)
        sim.ctl("power on")
        wait_until(lambda: reader.ctl("get hold-off", status=None).stdout == "900\n",
                   "the reader to return as it was set")
        self.assertEqual(sim.get("relay"), "off")

    def test_module_not_loaded(self):
        self.guest.run("rmmod rfid")
        self.addCleanup(self.guest.run, "modprobe rfid")
        for command in "attach /dev/ttyS1", "list", "tag", "watch", "trace":
            self.assertIn("modprobe rfid", self.guest.run(f"rfidctl {command}", status=1).stderr)
