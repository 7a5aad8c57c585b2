# SPDX-License-Identifier: GPL-2.0-or-later
"""What is too large is refused, and what never ends costs nothing."""

import errno
import random
import re
import time
from signal import SIGCONT, SIGSTOP

from rig import PROTOCOLS, SLOW, GuestTest, each, wait_until

MAX_TRANSFER, MAX_BATCH = 131072, 64
CHIPS = {"megaset": "slix", "rf300": "rf300-8k", "easyident-hf": "slix", "easyident-lf": "em4150",
         "feig": "slix"}

# How a frame begins, and what then keeps it from ending
ENDLESS = {"megaset": (b">001", b"A"), "rf300": (b"\x02", b"A"),
           "easyident-hf": (b"ack,1,", b"0"), "easyident-lf": (b"make,1,", b"0"),
           "feig": (bytes.fromhex("0204FF00B000"), b"\x03")}
FLOOD_CHUNK, FLOOD_KB = 32768, 1024


class Sizes(GuestTest):
    def test_past_the_largest_transfer_and_batch(self):
        sim = self.sim("rf300", pace="off", startup="off")
        reader = self.attach(sim)
        reader.wait_tag(sim.place("rf300-64k"))
        client = self.guest.spawn(["timed-calls", reader.node])

        def call(steps):
            client.write(f"call - 0 0 {steps}\n")
            return client.json()["errno"]

        sim.ctl("clear")
        self.assertEqual(call(f"read 0 {MAX_TRANSFER + 1}"), errno.EMSGSIZE)
        self.assertEqual(call(f"fill 0 {MAX_TRANSFER + 1} 0"), errno.EMSGSIZE)
        self.assertEqual(call("read 0 65000 " * 3), errno.EMSGSIZE)
        self.assertEqual(call("read 0 1 " * (MAX_BATCH + 1)), errno.EMSGSIZE)
        self.assertEqual(sim.get("air-steps"), "0")

        self.assertEqual(call("read 0 1 " * MAX_BATCH), 0)
        self.assertEqual(call("read 0 32768 " * (MAX_TRANSFER // 32768)), 0)


class NoEnd(GuestTest):
    def start(self, protocol, line):
        sim = self.sim(protocol, line, baud=19200, pace="off")
        reader = self.attach(sim)
        self.logged = len(self.guest.dmesg().splitlines())
        return sim, reader

    def assert_unharmed(self, sim, reader):
        """Nothing was made of the bytes, little was said, and the reader works again."""
        self.assertLess(len(self.guest.dmesg().splitlines()) - self.logged, 15)
        uid = sim.place(CHIPS[sim.protocol], "fill=A5")
        reader.wait_tag(uid)
        wait_until(lambda: "A5A5A5A5" in reader.ctl("--json read 16 4", status=None).stdout,
                   "a read")
        while (event := self.watch.json())["event"] != "arrived":
            pass
        self.assertEqual(event["uid"], uid)

    def kernel_memory(self):
        """In KB. Shrinking the slabs also releases the freed objects that KASAN holds back."""
        self.guest.run("for f in /sys/kernel/slab/*/shrink; do echo 1 >$f; done", status=None)
        return sum(map(int, re.findall(r"^(?:SUnreclaim|VmallocUsed): +(\d+)",
                                       self.guest.read("/proc/meminfo"), re.M)))

    @each(protocol=PROTOCOLS, kind=("endless", "random"))
    def test_flood_takes_no_memory(self, protocol, kind):
        sim, reader = self.start(protocol, "pty")
        self.watch = reader.spawn("--json watch")
        self.watch.json()
        start, filler = ENDLESS[protocol]
        chunk = (filler * FLOOD_CHUNK if kind == "endless"
                 else random.Random(1).randbytes(FLOOD_CHUNK))

        def flood(length):
            """A pty drops what it has no room for, so only what the driver got counts."""
            def junk():
                return int(reader.json("get line-junk")["line-junk"])

            def more():
                for _ in range(4):
                    sim.ctl("inject", chunk.hex())
                return junk() >= goal

            goal = junk() + length
            wait_until(more, "the flood to arrive", timeout=90)

        sim.ctl("inject", start.hex())
        flood(FLOOD_CHUNK)
        before = self.kernel_memory()
        flood(FLOOD_KB * 1024)
        self.assertLess(self.kernel_memory() - before, FLOOD_KB / 2)
        self.assert_unharmed(sim, reader)

    def idle_share(self):
        def ticks():
            return [int(word) for word in self.guest.read("/proc/stat").split()[1:9]]

        before = ticks()
        time.sleep(0.5)
        spent = [new - old for new, old in zip(ticks(), before)]
        return spent[3] / max(sum(spent), 1)

    @each(protocol=PROTOCOLS)
    def test_babbling_pins_no_cpu(self, protocol):
        sim, reader = self.start(protocol, "uart")
        self.watch = reader.spawn("--json watch")
        self.watch.json()
        # The second pattern keeps beginning a frame.
        for pattern in "random", ENDLESS[protocol][0].hex():
            sim.ctl("babble", pattern)
            sent = int(sim.get("bytes-out"))
            wait_until(lambda: int(sim.get("bytes-out")) > sent + 2000, "the babble")
            # With one of the two CPUs pinned, no more than half can ever be idle.
            wait_until(lambda: self.idle_share() > 0.6, "idle time")
            self.assertIn(reader.ctl("read 16 4", status=None).status, (1, 3))
        sim.ctl("babble off")
        self.assert_unharmed(sim, reader)


class StalledListener(GuestTest):
    def stall(self, events, period):
        """Stop a listener while another takes that many events. Returns what each then has."""
        sim = self.sim("easyident-lf", "uart", baud=115200, pace="off", report_period=period)
        reader = self.attach(sim)
        reader.ctl("set continuous=on hold-off=2000")
        stalled, lively = reader.spawn("--json watch"), reader.spawn("--json watch")
        first = stalled.json()["seq"]
        lively.json()
        stalled.signal(SIGSTOP)

        uid = sim.place("em4150 fill=A5")
        while lively.json()["seq"] < first + events:
            pass
        self.assertEqual(reader.read(16, 2), b"\xa5\xa5")
        reader.ctl("set continuous=off")
        sim.remove()
        while (last := lively.json())["event"] != "left":
            pass
        stalled.signal(SIGCONT)
        got = [stalled.json()]
        while got[-1]["seq"] < last["seq"]:
            got.append(stalled.json())

        self.assertEqual((got[-1]["event"], got[-1]["uid"]), ("left", uid))
        got = [event for event in got if not event.get("initial") or "lost" in event]
        seq = first
        for event in got:
            self.assertEqual(event["seq"], seq + event.get("lost", 0) + (not event.get("initial")))
            seq = event["seq"]
        return sum(event.get("lost", 0) for event in got)

    def test_short_stall_loses_nothing(self):
        self.assertEqual(self.stall(5, period=300), 0)

    def test_long_stall_gets_an_exact_count(self):
        # Reports that come faster than the guest takes them hold up the replies behind them.
        self.assertGreater(self.stall(2000, period=2 * SLOW), 0)
