# SPDX-License-Identifier: GPL-2.0-or-later
"""rfid-mqtt against Mosquitto on this machine: all that needs no reader."""

import re
import signal
import socket
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

from mqtt_rig import FED, Broker, Messages, make_certificate, record
from rig import BUILD, NATIVE, TOP, HostProcess, wait_until

PROGRAM = BUILD / "bin/rfid-mqtt"
UID = "E004010012345678"
BASE = "rfid/gate7"

native = unittest.skipUnless(NATIVE, "rfid-mqtt is not cross-built")


class OnHost(unittest.TestCase):
    def setUp(self):
        self.dir = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def own(self, process):
        self.addCleanup(lambda: process.status is None and process.stop(signal.SIGKILL))
        return process

    def gateway(self, broker, settings="", program=FED, base=f"--base-topic {BASE}\n"):
        file = self.dir / "mqtt.conf"
        file.write_text(f"--host 127.0.0.1\n--port {broker.port}\n{base}{settings}")
        return self.own(HostProcess([program, "--config", file]))

    def started(self, *options):
        broker = Broker(self.dir, *options)
        self.own(broker.start())
        return broker

    def subscribe(self, broker):
        return Messages(self.own(HostProcess(broker.client("mosquitto_sub") + Messages.OPTIONS)))

    def publish(self, broker, topic, text, *options):
        subprocess.run([*broker.client("mosquitto_pub"), "-t", topic, "-m", text, *options],
                       check=True)

    def check(self, text, status):
        (self.dir / "check.conf").write_text(text)
        return HostProcess([PROGRAM, "--check", "-c", self.dir / "check.conf"]).wait(status).stderr


@native
class Pins(OnHost):
    """Only ever added to."""

    SETTINGS = """--host h|-h h|--port 1|-p 1|--username u|-u u|--pw p|-P p|--unix /s|-A ::1
        --url mqtts://u:p@h:1/t|-L mqtt://[::1]/t|--proxy socks5h://u:p%40@h|--id i|-i i
        --id-prefix i|-I i|--keepalive 10|-k 10|--protocol-version mqttv5|-V 311|-M 5|--retain|-r
        --debug|-d|--will-topic t|--will-payload p|--will-qos 1|--will-retain|--cafile /dev/null
        --capath /|--cert /dev/null|--key /dev/null|--keyform pem|--ciphers HIGH|--insecure
        --tls-version tlsv1.2|--tls-alpn mqtt|--tls-use-os-certs|--psk 00|--psk-identity i
        --topic t|-t t|--qos 0|-q 0|--stdin-line|-l|--disable-clean-session|-c|-x 5|--nodelay
        --quiet|--repeat 1|--repeat-delay 1|--base-topic a/b|--discovery-prefix ha|--no-discovery
        --events-only|--queue-size 5|--scan-repeat-delay 0.5|--allow-output relay
        --allow-output door/led1"""

    def test_settings(self):
        self.assertEqual(self.check(self.SETTINGS.replace("|", "\r\n"), 0), "")
        self.assertEqual(self.check((TOP / "dist/mqtt/mqtt.conf").read_text(), 0), "")

    def test_options(self):
        usage = HostProcess([PROGRAM, "--help"]).wait().stdout
        completion = (TOP / "userspace/mqtt/rfid-mqtt.bash").read_text()
        for option in "--config", "--state-dir", "--check", "--help", "--version":
            self.assertIn(option, usage)
            self.assertIn(option, completion)
        self.assertRegex(HostProcess([PROGRAM, "--version"]).wait().stdout, r"^rfid-mqtt \d")

    def test_manual_has_every_setting(self):
        manual = (TOP / "docs/man/rfid-mqtt.1.scd").read_text()
        for name in re.findall(r'name = "(-.*?)"', (TOP / "userspace/mqtt/config.c").read_text()):
            self.assertIn(f"*{name}*", manual)

    def test_topics_and_keys(self):
        broker = self.started()
        live = self.subscribe(broker)
        gateway = self.gateway(broker)
        gateway.write(record("online", 0, 2, name="door.1", initial=True)
                      + record("arrived", 0, 3, UID, "door.1"))
        tag = {"type": "iso15693", "uid": UID}
        place = {"reader": "rfid0", "name": "door.1", "protocol": "megaset", "port": "ttyS0"}
        for event in live.wait(f"{BASE}/door.1/scan")[0], live.wait(BASE, 2)[1]:
            del event["time"], event["date"]
            self.assertEqual(event, {"event": "arrived", "seq": 3} | place | tag)
        live.until(f"{BASE}/door.1/state", tags=[tag])
        live.wait(f"{BASE}/status")

        late = self.subscribe(broker)
        self.assertEqual(late.on(f"{BASE}/door.1/state", retained=True),
                         [{"state": "online", "tags": [tag]} | place])
        self.assertEqual(late.on(f"{BASE}/status", retained=True), [
            {"state": "online", "dropped": 0, "lost": 0, "refused": 0, "dropped_scans": 0}])
        self.assertEqual(late.on("homeassistant/tag/rfid_gate7/door_2E1/config", retained=True), [{
            "topic": f"{BASE}/door.1/scan", "value_template": "{{ value_json.uid }}",
            "device": {"identifiers": [f"{BASE}/door.1"], "name": "gate7 door.1",
                       "model": "megaset"}}])
        self.assertEqual(late.on(BASE) + late.on(f"{BASE}/door.1/scan"), [])

        gateway.stop(signal.SIGKILL)
        self.assertEqual(late.wait(f"{BASE}/status", 2)[1], {"state": "offline"})
        self.assertEqual(late.wait(f"{BASE}/door.1/state", 2)[1], {"state": "unknown", "tags": []})


@native
class Mistakes(OnHost):
    def test_in_the_file(self):
        for text, cause in {
            "\n--hots h": "line 2: unknown option --hots",
            "--port 70000": "line 1: --port",
            "--host": "--host: needs a value",
            "--insecure no": "takes no value",
            "secret": "expected an option",
            "--pw=secret": "not '='",
            "--url mqtt://u:secret@:1/": "no host",
            "--cafile /nowhere": "/nowhere: No such file",
            "--cert /dev/null": "--cert and --key go together",
            "--base-topic a/#": "without + or #",
            "--allow-output baud": "not a relay, buzzer or LED",
            "--tls-version ssl2": "--tls-version",
            "--scan-repeat-delay -1": "not a number of seconds",
            "--host h\0": "not text",
        }.items():
            with self.subTest(text):
                error = self.check(text, 2)
                self.assertIn(cause, error)
                self.assertNotIn("secret", error)

    def test_no_login_on_the_command_line(self):
        self.assertIn("settings file",
                      HostProcess([PROGRAM, "--check", "--pw", "x"]).wait(2).stderr)


@native
class Tls(OnHost):
    def secured(self, address="127.0.0.1"):
        make_certificate(self.dir, "broker", address)
        make_certificate(self.dir, "gate")
        subprocess.run(["mosquitto_passwd", "-b", "-c", self.dir / "logins", "gate", "a b#c"],
                       check=True)
        return self.started(f"certfile {self.dir}/broker.crt\nkeyfile {self.dir}/broker.key\n"
                            f"cafile {self.dir}/gate.crt\nrequire_certificate true\n"
                            f"password_file {self.dir}/logins\n")

    def login(self, ca="broker", password="a b#c"):
        return (f"--cafile {self.dir}/{ca}.crt\n--cert {self.dir}/gate.crt\n"
                f"--key {self.dir}/gate.key\n--username gate\n--pw {password}\n")

    def test_killed_broker(self):
        self.through_a_killed_broker("mqttv311")

    def test_killed_broker_with_mqtt_5(self):
        self.through_a_killed_broker("mqttv5")

    def through_a_killed_broker(self, version):
        broker = self.secured()
        gateway = self.gateway(broker, self.login() + f"-V {version}\n")
        first = self.subscribe(broker)
        gateway.write(record("online", 0, 1))
        first.wait(BASE)
        first.wait(f"{BASE}/rfid0/state")

        # These are sent, and never acknowledged.
        broker.process.signal(signal.SIGSTOP)
        gateway.write(b"".join(record("offline", 0, seq) for seq in range(2, 52)))
        broker.process.stop(signal.SIGKILL)
        first.process.stop(signal.SIGKILL)
        gateway.expect("no connection", "stderr")
        gateway.signal(signal.SIGSTOP)
        self.own(broker.start())
        second = self.subscribe(broker)
        gateway.signal(signal.SIGCONT)
        second.until(BASE, seq=51)
        self.assertEqual([event["seq"] for event in second.on(BASE)][-50:], list(range(2, 52)))
        second.until(f"{BASE}/rfid0/state", state="offline")

    def test_pre_shared_key(self):
        (self.dir / "keys").write_text("gate:c0ffee\n")
        broker = self.started(f"allow_anonymous true\npsk_hint rfid\npsk_file {self.dir}/keys\n")
        self.gateway(broker, "--psk c0ffee\n--psk-identity gate\n")
        self.subscribe(broker).until(f"{BASE}/status", state="online")

    def test_broker_that_hangs_costs_no_processor_time(self):
        broker = self.secured()
        broker.process.signal(signal.SIGSTOP)
        gateway = self.gateway(broker, self.login())

        def sleeps():
            status = Path(f"/proc/{gateway.pid}/status").read_text()
            return "rfid-mqtt" in status and "S (sleeping)" in status

        for _ in range(20):
            wait_until(sleeps, "the gateway to sleep")
            time.sleep(0.01)
        self.assertEqual(gateway.stop().status, 0)

    def test_wrong_password(self):
        self.gateway(self.secured(), self.login(password="x")).expect("not authorised", "stderr")

    def test_unknown_ca(self):
        self.gateway(self.secured(), self.login(ca="gate")).expect("verify failed", "stderr")

    def test_certificate_of_another_host(self):
        self.gateway(self.secured("127.0.0.2"), self.login()).expect("host name verif", "stderr")


@native
class Delivery(OnHost):
    def test_default_topic_without_a_driver(self):
        broker = self.started()
        gateway = self.gateway(broker, "--topic ignored\n", program=PROGRAM, base="")
        messages = self.subscribe(broker)
        messages.until(f"rfid/{socket.gethostname()}/status", state="online")
        self.assertEqual(gateway.stop().status, 0)
        messages.until(f"rfid/{socket.gethostname()}/status", state="offline")

    def test_full_queue_drops_the_oldest(self):
        broker = Broker(self.dir)
        gateway = self.gateway(broker, "--queue-size 10\n")
        gateway.write(b"".join(record("online", 0, seq) for seq in range(1, 12)))
        gateway.expect("queue of 10 events is full", "stderr")
        gateway.signal(signal.SIGSTOP)
        self.own(broker.start())
        messages = self.subscribe(broker)
        gateway.signal(signal.SIGCONT)
        self.assertEqual([event["seq"] for event in messages.wait(BASE, 10)], list(range(2, 12)))
        messages.until(f"{BASE}/status", dropped=1)

    def test_events_only(self):
        broker = self.started()
        messages = self.subscribe(broker)
        gateway = self.gateway(broker, "--events-only\n--id gate\n--will-topic gone\n"
                                       "--will-payload 1\n")
        gateway.write(record("online", 0, 1) + record("arrived", 0, 2, UID))
        messages.wait(BASE, 2)
        gateway.stop(signal.SIGKILL)
        self.assertEqual(messages.wait("gone"), [1])
        self.assertNotIn(f"{BASE}/", messages.process.stdout)

    def test_refused_events_are_counted(self):
        (self.dir / "acl").write_text(f"topic readwrite {BASE}/status\n")
        broker = self.started(f"allow_anonymous true\nacl_file {self.dir}/acl\n")
        self.gateway(broker, "-V 5\n").write(record("added", 0, 1))
        self.subscribe(broker).until(f"{BASE}/status", refused=1)

    def test_reader_is_named_and_removed(self):
        broker = self.started()
        messages = self.subscribe(broker)
        gateway = self.gateway(broker, "--discovery-prefix ha\n")
        gateway.write(record("online", 0, 1))
        messages.wait(f"{BASE}/rfid0/state")
        gateway.write(record("arrived", 0, 2, UID, "door"))
        messages.until(f"{BASE}/door/state", state="online")
        for topic in f"{BASE}/rfid0/state", "ha/tag/rfid_gate7/rfid0/config":
            self.assertIsNone(messages.wait(topic, 2)[1])
        gateway.write(record("removed", 0, 3, name="door"))
        messages.until(f"{BASE}/door/state", state="removed", tags=[])
        wait_until(lambda: len(re.findall(r"Client rfid\w+ disconnected", broker.process.stderr))
                   == 2, "both connections to end without a will")
        gateway.write(record("online", 1, 1, name="door"))
        messages.until(f"{BASE}/door/state", state="online", reader="rfid1")

    def test_late_will_of_an_earlier_boot(self):
        broker = self.started()
        messages = self.subscribe(broker)
        self.gateway(broker)
        messages.wait(f"{BASE}/status")
        self.publish(broker, f"{BASE}/status", '{"state":"offline"}', "-r")
        self.assertEqual([message["state"] for message in messages.wait(f"{BASE}/status", 3)],
                         ["online", "offline", "online"])
