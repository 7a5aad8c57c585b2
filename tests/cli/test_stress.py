# SPDX-License-Identifier: GPL-2.0-or-later
"""Clients that are killed and signalled, against readers that come and go in every way.

The rig adds the main checks: no report from the kernel, a module that unloads, and no leak.
"""

import os
import random
import time
from collections import Counter
from signal import SIGKILL, SIGTERM, SIGUSR2

from rig import KERNEL, PROTOCOLS, SLOW, GuestTest, Reader, wait_until
from rig.board import Board

CYCLES = int(os.environ.get("RFID_STRESS_CYCLES", 160 // SLOW))
SEED = int(os.environ.get("RFID_SEED", 1))
ROUNDS = max(CYCLES // 40, 4)
CLIENTS = 8

CHIPS = {"megaset": "slix", "rf300": "rf300-8k", "easyident-hf": "slix",
         "easyident-lf": "hitags-2048", "feig": "slix"}
PATTERN = bytes(range(16))


class Stress(GuestTest):
    def setUp(self):
        super().setUp()
        self.random = random.Random(SEED)
        self.counts = Counter()
        self.clients = self.guest.spawn(["stress-clients", CLIENTS, SEED])
        self.clients.json()

    def start(self, protocol, line):
        # An abrupt detach leaves a reader waiting, and its timeouts would fill the run.
        quick = {"rf300": {"ack_timeout": 150, "char_timeout": 100, "startup": "off"},
                 "megaset": {"char_timeout": 100}}.get(protocol, {})
        sim = self.sim(protocol, line, baud=19200, pace="off", **quick)
        sim.uid = sim.place(CHIPS[protocol])
        sim.poke(sim.uid, 16, PATTERN * 4)
        return sim

    def transfers(self):
        self.clients.signal(SIGUSR2)
        return self.clients.json()["transfers"]

    def let_clients_work(self):
        before = self.transfers()
        wait_until(lambda: self.transfers() > before, "a client's transfer")
        time.sleep(self.random.uniform(0, 0.1))

    def cycle(self, sims, cycles):
        return [self.guest.spawn(["stress-port", sim.tty, sim.protocol, 19200,
                                  -(-cycles // len(sims)), SEED + number])
                for number, sim in enumerate(sims)]

    def collect(self, ports):
        for port in ports:
            self.counts.update(port.wait(timeout=120 + CYCLES).json())

    def finish(self, sims):
        """Nothing was wrong, the clients did meet the detaches, and each reader still works."""
        for sim in sims:
            if sim.line != "serdev":
                wait_until(lambda: not self.guest.readers(), "the readers to go")
            reader = self.attach(sim) if sim.line != "serdev" else self.online()
            self.let_clients_work()
            self.assertEqual(reader.read(16, 64, "--wait=20"), PATTERN * 4)
            self.assertEqual(sim.peek(sim.uid, 16, 64), PATTERN * 4)
            if sim.line != "serdev":
                reader.detach()
        self.clients.signal(SIGTERM)
        self.counts.update(self.clients.json())
        self.clients.wait(0)
        for name in "transfers", "orphaned", "kills":
            self.assertGreater(self.counts[name], 0, self.counts)
        if "RFID_STRESS_CYCLES" in os.environ:
            print(f"{self.id()}: {dict(self.counts)}", flush=True)

    def online(self):
        reader = Reader(self.guest, wait_until(self.guest.readers, "a reader")[0])
        reader.wait_state("online")
        return reader


class Ldisc(Stress):
    def one_of_each(self):
        return [self.start(protocol, line)
                for protocol, line in zip(PROTOCOLS, ("uart", "uart", "pty", "uart", "pty"))]

    def test_attach_and_detach(self):
        sims = self.one_of_each()
        self.collect(self.cycle(sims, CYCLES))
        self.assertGreaterEqual(self.counts["cycles"], CYCLES)
        self.finish(sims)
        self.assertGreater(self.counts["interrupted"], 0)

    def test_usb_removal(self):
        # The guest has four sockets, and the two easyident readers share their link.
        sims = [self.start(protocol, "usb") for protocol in PROTOCOLS if protocol != "easyident-hf"]
        for number in range(ROUNDS):
            sim = sims[number % len(sims)]
            reader = self.attach(sim)
            self.let_clients_work()
            sim.unplug()
            if self.random.random() < 0.5:
                reader.attacher.signal(SIGKILL)
            reader.wait_gone()
            reader.attacher.stop(SIGKILL)
            sim.plug()
            self.counts["removals"] += 1
        self.finish(sims[:1])

    def test_module_unload(self):
        sims = [self.start("easyident-hf", "uart")]
        # rmmod is refused while the module is in use, so it slips in between two attachments.
        unloader = self.guest.spawn("""
            until [ -e /tmp/enough ]; do
                if rmmod rfid 2>/dev/null; then modprobe rfid || exit; echo; sleep 0.2; fi
            done""")
        deadline = time.monotonic() + 30 * SLOW * ROUNDS
        while unloader.stdout.count("\n") < ROUNDS or self.counts["cycles"] < 4 * ROUNDS:
            self.assertLess(time.monotonic(), deadline, "rmmod is always refused")
            self.collect(self.cycle(sims, 3))
        self.guest.put("/tmp/enough", "")
        self.counts["unloads"] = unloader.wait().stdout.count("\n")
        self.finish(sims)

    if KERNEL == "debug":
        def test_allocation_failures(self):
            def failslab(**settings):
                for name, value in settings.items():
                    self.guest.put(f"/sys/kernel/debug/failslab/{name.replace('_', '-')}",
                                   str(value))

            # Only allocations with the module's code on their stack fail.
            sims, plenty = self.one_of_each(), 1000000
            symbols = self.guest.run(r"grep -i ' t .*\[rfid\]' /proc/kallsyms").stdout
            text = sorted(int(line.split()[0], 16) for line in symbols.splitlines())
            self.addCleanup(failslab, probability=0)
            # Linux 6.12 miscounts a node's references if this function is refused memory.
            spared = self.guest.run("grep -A1 ' software_node_notify$' /proc/kallsyms").stdout
            start, end = (f"0x{line.split()[0]}" for line in spared.splitlines())
            failslab(reject_start=start, reject_end=end)
            failslab(require_start=hex(text[0]), require_end=hex(text[-1]), stacktrace_depth=16,
                     ignore_gfp_wait="N", verbose=0, times=plenty, probability=3)
            self.collect(self.cycle(sims, CYCLES // 4))
            failslab(probability=0)
            self.counts["failures"] = plenty - int(
                self.guest.read("/sys/kernel/debug/failslab/times"))
            self.assertGreater(self.counts["failures"], 0)
            self.finish(sims)


class Serdev(Stress):
    machine = Board(compatible="siemens,rf300", speed=19200)

    def test_unbind_and_unload(self):
        driver, device = "/sys/bus/serial/drivers/rfid", "serial0-0"
        sim = self.start("rf300", "serdev")
        self.guest.run("modprobe rfid")
        for number in range(2 * ROUNDS):
            # Every third round strikes while the reader is still being set up.
            if number % 3 != 2:
                self.let_clients_work()
            if number % 2:
                self.guest.run(f"""
                    echo {device} >{driver}/unbind &
                    until rmmod rfid; do sleep 0.01; done; wait; modprobe rfid""")
                self.counts["unloads"] += 1
            else:
                self.guest.put(f"{driver}/unbind", device)
                self.guest.put(f"{driver}/bind", device)
            self.counts["unbinds"] += 1
        self.finish([sim])
