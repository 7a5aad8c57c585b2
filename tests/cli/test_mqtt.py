# SPDX-License-Identifier: GPL-2.0-or-later
"""rfid-mqtt with readers, as its unit starts it, against Mosquitto on the guest's loopback."""

import re
import signal
import time
import unittest

from mqtt_rig import Messages
from rig import KERNEL, TOP, wait_until
from settings_file import WithSettings

BASE = "rfid/gate7"
CLIENT = ["-h", "127.0.0.1", "-q", "1"]
SCAN_AGE = 3


@unittest.skipUnless(KERNEL in ("6.1", "debug"), "nothing here depends on the kernel's version")
class Mqtt(WithSettings):
    def setUp(self):
        super().setUp()
        self.guest.mount_host_usr()
        self.addCleanup(self.guest.put, "/proc/sys/kernel/hostname",
                        self.guest.read("/proc/sys/kernel/hostname"))
        self.guest.put("/proc/sys/kernel/hostname", "gate7")
        self.guest.run("mkdir -m 777 /tmp/rfid-mqtt")
        self.guest.put("/tmp/broker.conf",
                       "listener 1883 127.0.0.1\nallow_anonymous true\nuser root\n")

    def broker(self):
        self.guest.spawn(["/usr/sbin/mosquitto", "-c", "/tmp/broker.conf"]).expect(
            " running", "stderr")
        return self.subscribe()

    def subscribe(self):
        return Messages(self.guest.spawn(["/usr/bin/mosquitto_sub", *CLIENT, *Messages.OPTIONS]))

    def publish(self, topic, text, *options):
        self.guest.run(["/usr/bin/mosquitto_pub", *CLIENT, "-t", topic, "-m", text, *options])

    def gateway(self, settings=""):
        self.guest.put("/tmp/mqtt.conf", (TOP / "dist/mqtt/mqtt.conf").read_text()
                       .replace("localhost", "127.0.0.1") + settings)
        unit = (TOP / "dist/mqtt/rfid-mqtt.service").read_text()
        command = re.sub("%[dt]", "/tmp", re.search("^ExecStart=(.*)", unit, re.M)[1])
        return self.guest.spawn(command.split(), user="member")

    @staticmethod
    def swipe(sim, reader, tag):
        uid = sim.place(tag)
        reader.wait_tag(uid)
        sim.remove()
        reader.wait_tag(None)
        return uid

    def test_late_broker_and_restart(self):
        sim = self.sim("easyident-lf", pace="off")
        reader = self.attach(sim)
        reader.share()
        watch = reader.spawn("watch", "--json")
        watch.readline()
        gateway = self.gateway()
        gateway.expect("no connection", "stderr")

        # A swipe that waits for the broker is an event with its true time, and no scan.
        self.swipe(sim, reader, "em4100")
        stale = time.monotonic() + SCAN_AGE
        gateway.signal(signal.SIGSTOP)
        messages = self.broker()
        wait_until(lambda: time.monotonic() > stale, "the scan to grow old")
        gateway.signal(signal.SIGCONT)
        messages.until(f"{BASE}/status", dropped_scans=1)
        messages.until(f"{BASE}/rfid0/state", state="online")
        scanned = self.swipe(sim, reader, "em4100")
        messages.until(BASE, seq=6)
        wait_until(lambda: self.guest.read("/tmp/rfid-mqtt/positions").endswith(" 6"), "the note")

        # What happens while it is dead comes from the ring, and a resting badge is no scan.
        gateway.stop(signal.SIGKILL)
        messages.until(f"{BASE}/rfid0/state", state="unknown")
        self.swipe(sim, reader, "em4100")
        resting = sim.place("em4100")
        reader.wait_tag(resting)
        self.gateway()
        messages.until(BASE, uid=resting, initial=True)
        messages.until(f"{BASE}/rfid0/state", state="online")
        (state,) = self.subscribe().on(f"{BASE}/rfid0/state", retained=True)
        self.assertEqual([tag["uid"] for tag in state["tags"]], [resting])
        sim.remove()
        reader.wait_tag(None)
        last = self.swipe(sim, reader, "em4100")
        messages.until(BASE, seq=12)
        messages.until(f"{BASE}/rfid0/scan", uid=last)
        self.assertEqual([scan["uid"] for scan in messages.on(f"{BASE}/rfid0/scan")],
                         [scanned, last])

        # Each process works "date" out for itself, so it can differ in the last digit.
        def items(events):
            return [list((event | {"date": event["date"][-1]}).items()) for event in events]

        self.assertEqual(items(event for event in messages.on(BASE) if "initial" not in event),
                         items(watch.json() for _ in range(3, 13)))

    def test_outputs(self):
        sim = self.sim("megaset", pace="off")
        self.configure(f"[door]\nport = {sim.tty}\nprotocol = megaset\n")
        self.rfidctl("attach", "door")
        self.named("door")
        self.guest.run("chgrp rfid /dev/rfid0; chmod 660 /dev/rfid0")
        messages = self.broker()
        self.publish(f"{BASE}/door/set/relay", "on", "-r")

        # By default it does not even listen.
        gateway = self.gateway()
        messages.until(f"{BASE}/door/state", state="online")
        self.publish(f"{BASE}/door/set/relay", "on")
        messages.until(f"{BASE}/door/scan", uid=sim.place("slix"))
        self.assertEqual(gateway.stop().status, 0)
        self.assertEqual((sim.get("relay"), messages.on(f"{BASE}/door/result")), ("off", []))

        gateway = self.gateway("--allow-output door/relay\n--allow-output other/buzzer\n")
        gateway.expect("ignoring the retained command", "stderr")
        self.assertEqual(sim.get("relay"), "off")

        def command(control, value):
            count = len(messages.on(f"{BASE}/door/result"))
            self.publish(f"{BASE}/door/set/{control}", value)
            return messages.wait(f"{BASE}/door/result", count + 1)[-1]

        self.assertEqual(command("buzzer", "on"), {
            "control": "buzzer", "ok": False, "error": "EACCES",
            "message": "no --allow-output in the settings covers it"})
        self.assertEqual(command("relay", "3601")["error"], "EINVAL")
        self.assertEqual(command("relay", "on"), {"control": "relay", "ok": True})
        self.assertEqual(sim.get("relay"), "on")
        self.assertTrue(command("relay", "0.2")["ok"])
        wait_until(lambda: sim.get("relay") == "off", "the pulse to end")

        # The result comes even if the driver tries for longer than a result may wait.
        self.guest.run("rfidctl -d door set line-latency=1000")
        sim.ctl("mute on")
        self.assertIn(command("relay", "on")["error"], ("ETIMEDOUT", "ENOLINK"))
        sim.ctl("mute off")

    def test_output_that_waits_for_another_call(self):
        sim = self.sim("rf300", baud=19200)
        reader = self.attach(sim)
        reader.share()
        messages = self.broker()
        self.publish(f"{BASE}/rfid0/set/error-led", "off", "-r")
        self.gateway("--allow-output error-led\n").expect("ignoring the retained", "stderr")
        uid = sim.place("rf300-64k fill=00")
        reader.spawn("write --wait=20 0", b"\x5a" * 60000)
        wait_until(lambda: sim.peek(uid, 0, 1) == b"\x5a", "the write to begin")
        self.publish(f"{BASE}/rfid0/set/error-led", "off")
        self.assertEqual(messages.wait(f"{BASE}/rfid0/result"), [{
            "control": "error-led", "ok": False, "error": "EBUSY",
            "message": "the reader stayed busy with another call"}])

    def test_new_reader_that_overruns_its_ring(self):
        """The note of an earlier reader with the same number does not apply to it."""
        sim = self.sim("megaset", pace="off", tag="slix")
        reader = self.attach(sim)
        reader.share()
        reader.ctl("set continuous=on")
        reader.ctl("watch --count 80")
        reader.ctl("set continuous=off")
        boot = self.guest.read("/proc/sys/kernel/random/boot_id")
        self.guest.put("/tmp/rfid-mqtt/positions", f"{boot}\n0 1 75\n")
        messages = self.broker()
        self.gateway()
        state = messages.until(BASE, event="arrived", initial=True)
        resumed = [event for event in messages.on(BASE) if "initial" not in event]
        lost = resumed[0]["lost"]
        self.assertEqual([event["seq"] for event in resumed],
                         list(range(lost + 1, state["seq"] + 1)))
        self.assertEqual(len(resumed), 72)
        messages.until(f"{BASE}/status", lost=lost)
