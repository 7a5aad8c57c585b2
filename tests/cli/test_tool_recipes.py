# SPDX-License-Identifier: GPL-2.0-or-later
"""The example programs, and the MQTT recipe."""

import json
import re
import shlex
import signal
import unittest

from rig import KERNEL, TOP, GuestTest, wait_until


class Examples(GuestTest):
    def test_plain_ioctl_and_presence(self):
        sim = self.sim("easyident-hf", pace="off")
        self.attach(sim)
        presence = self.guest.spawn(["/examples/presence"], user="outsider")
        self.assertEqual(presence.readline(), "listening")
        plain = self.guest.spawn(["/examples/plain-ioctl"])
        uid = sim.place("slix fill=0d3e")
        self.assertEqual(plain.wait().stdout, f"uid {uid}\ndata 0D3E0D3E\n")
        self.assertEqual(presence.readline(), "rfid0: a tag has arrived")
        sim.remove()
        self.assertEqual(presence.readline(), "rfid0: a tag has left")

    def test_door(self):
        sim = self.sim("megaset", pace="off")
        self.attach(sim).share()
        key = sim.ctl("create slix")
        door = self.guest.spawn(["/examples/door", "rfid0", key.lower()], user="member")
        self.assertEqual(door.readline(), "ready")
        stranger = sim.place("slix")
        self.assertEqual(door.readline(), f"{stranger} refused")
        self.assertEqual(sim.get("relay"), "off")
        sim.ctl("swap", key)
        self.assertEqual(door.readline(), f"{key} admitted")
        wait_until(lambda: sim.get("relay") == "on", "the door to open")
        door.stop(signal.SIGKILL)
        wait_until(lambda: sim.get("relay") == "off", "the door to close")

    def test_door_through_a_brown_out(self):
        sim = self.sim("megaset", pace="off", brown_out="always", brown_out_ms=1500)
        reader = self.attach(sim)
        keys = [sim.ctl("create slix") for _ in range(2)]
        door = self.guest.spawn(["/examples/door", "rfid0", *keys])
        self.assertEqual(door.readline(), "ready")
        sim.place(keys[0])
        self.assertEqual(door.readline(), f"{keys[0]} admitted")
        wait_until(lambda: "power=off" in sim.ctl("outputs"), "the brown-out")
        sim.ctl("set brown-out=off")
        reader.wait_tag(keys[0])
        sim.ctl("swap", keys[1])
        self.assertEqual(door.readline(), f"{keys[1]} admitted")
        wait_until(lambda: sim.get("relay") == "on", "the door to open")

    def test_pallet(self):
        sim = self.sim("rf300", pace="off", startup="off")
        reader = self.attach(sim)
        station = self.guest.spawn(["/examples/pallet", "rfid0", "7"])
        self.assertEqual(station.readline(), "ready")
        uid = sim.place("rf300-8k fill=12345678")
        self.assertEqual(station.readline(), f"{uid}: order 12345678: signed")
        self.assertEqual(sim.peek(uid, 4, 1), b"\x07")
        reader.detach()
        self.assertIn("the reader is gone", station.wait(1).stderr)


@unittest.skipIf(KERNEL in ("arm", "compat"), "the host's Mosquitto does not run in this guest")
class Mqtt(GuestTest):
    """The unit's own command line and options, against a broker on the guest's loopback."""

    ENV = {"PATH": "/bin:/usr/bin:/usr/sbin", "XDG_CONFIG_HOME": "/tmp/credentials"}

    def broker(self):
        process = self.guest.spawn(["/usr/sbin/mosquitto", "-v", "-c", "/tmp/broker.conf"])
        process.expect(" running", "stderr")
        return process

    def subscriber(self):
        return self.guest.spawn(["/usr/bin/mosquitto_sub", "-h", "127.0.0.1", "-t", "rfid/+", "-v",
                                 "-q", "1", "-c", "-i", "collector"])

    def test_through_a_restart_of_the_broker(self):
        self.guest.mount_host_usr()
        self.guest.run("mkdir /tmp/credentials")
        self.guest.put("/tmp/credentials/mosquitto_pub", (TOP / "dist/mqtt/mqtt.conf").read_text()
                       .replace("localhost", "127.0.0.1"))
        self.guest.put("/tmp/broker.conf", "listener 1883 127.0.0.1\nallow_anonymous true\n"
                       "user root\npersistence true\npersistence_location /tmp/\n")
        sim = self.sim("easyident-lf", pace="off")
        reader = self.attach(sim)
        reader.share()
        broker, subscriber = self.broker(), self.subscriber()
        broker.expect("SUBACK", "stderr")
        unit = (TOP / "dist/mqtt/rfid-mqtt.service").read_text().replace("%H", "gate7")
        gateway = self.guest.spawn(shlex.split(re.search("^ExecStart=(.*)", unit, re.M)[1]),
                                   user="member", env=self.ENV)
        received = {}

        def receive(seq):
            while len(received) < seq - 1:
                topic, text = subscriber.readline().split(" ", 1)
                self.assertEqual(topic, "rfid/gate7")
                event = json.loads(text)
                received[event["seq"]] = event["event"], event.get("uid")

        def swipe():
            uid = sim.place("em4100")
            reader.wait_tag(uid)
            sim.remove()
            reader.wait_tag(None)
            return [("arrived", uid), ("left", uid)]

        receive(2)
        expected = [("online", None), *swipe()]
        receive(4)
        broker.stop()
        expected += swipe() + swipe()
        self.broker()
        expected += swipe()
        receive(10)
        self.assertEqual(received, dict(enumerate(expected, 2)))
        self.assertIsNone(gateway.status)
