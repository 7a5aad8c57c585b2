# SPDX-License-Identifier: GPL-2.0-or-later
"""attach tcp:// and rfc2217://, against ser2net on the guest's loopback."""

import signal
import unittest

from rig import NATIVE, Reader, each, wait_until
from rig.config import SYSROOT
from settings_file import WithSettings

SERVER = "127.0.0.1:4001"
LISTENING = "0100007F:0FA1 00000000:0000 0A"
ACCEPTERS = {"tcp": "tcp", "rfc2217": "telnet(rfc2217),tcp"}
# What means something to Telnet or to a terminal.
AWKWARD = bytes.fromhex("FFFFFAF00D000D0A1113FF03")


@unittest.skipUnless(NATIVE, "the host's libraries do not run in this guest")
class Network(WithSettings):
    def serve(self, sim, scheme, line="9600n81"):
        self.guest.mount_host_usr()
        # ser2net resolves no IPv4 address, not even a number, while 127.0.0.1 is the only one.
        self.guest.run("ip address add 127.0.0.2/8 dev lo", status=None)
        self.guest.put("/tmp/ser2net", (SYSROOT / "usr/sbin/ser2net").read_bytes(), 0o755)
        self.guest.put("/tmp/ser2net.yaml", f"""connection: &reader
  accepter: {ACCEPTERS[scheme]},{SERVER.replace(":", ",")}
  connector: serialdev(nouucplock),{sim.tty},{line},local
  options:
    kickolduser: true
    chardelay: false
""")
        server = self.guest.spawn(["/tmp/ser2net", "-n", "-u", "-c", "/tmp/ser2net.yaml"])
        wait_until(lambda: LISTENING in self.guest.read("/proc/net/tcp"), "ser2net to listen")
        return server

    def connect(self, scheme, *options):
        attacher = self.rfidctl("attach", f"{scheme}://{SERVER}", *options)
        self.assertEqual(attacher.readline(), "/dev/rfid0")
        return Reader(self.guest, "rfid0", attacher)

    def round_trip(self, sim, reader, chip):
        uid = sim.ctl("swap", chip)
        reader.ctl("write 8", AWKWARD, "--wait=10", "--uid", uid)
        self.assertEqual(sim.peek(uid, 8, len(AWKWARD)), AWKWARD)
        self.assertEqual(reader.read(8, len(AWKWARD)), AWKWARD)

    @each(scheme=ACCEPTERS)
    def test_dropped_refused_and_hung(self, scheme):
        sim = self.sim("megaset", pace="off")
        server = self.serve(sim, scheme)
        reader = self.connect(scheme, "--protocol=megaset", "--baud=9600")
        self.round_trip(sim, reader, "slix")
        watch = reader.spawn("--json watch")
        watch.json()

        server.stop(signal.SIGKILL)
        self.assertRegex(reader.ctl("--json set relay=on", status=1).stderr, "ETIMEDOUT|ENOLINK")
        reader.wait_state("offline")
        server = self.serve(sim, scheme)
        reader.wait_state("online")
        reader.attacher.expect(r"trying again\n(.*\n)*.*: connected\n", "stderr")
        self.assertNotIn("relay=on", sim.ctl("outputs"))

        server.signal(signal.SIGSTOP)
        reader.wait_state("offline")
        reader.attacher.expect("nothing has come back", "stderr")
        server.signal(signal.SIGCONT)
        reader.wait_state("online")
        self.round_trip(sim, reader, "slix")
        self.assertNotIn("removed", watch.stdout)

    def test_rfc2217_brings_the_rate_and_parity(self):
        sim = self.sim("rf300", baud=57600, pace="off", startup="off")
        self.serve(sim, "rfc2217")
        self.round_trip(sim, self.connect("rfc2217", "--protocol=rf300"), "rf300-8k")
        self.assertEqual(sim.get("host-baud"), "57600")
        # Of the parity, a pseudo-terminal keeps only which one it would be.
        self.assertRegex(self.guest.run(["stty", "-a", "-F", sim.tty]).stdout, r"\sparodd")

    def test_by_name_in_the_background(self):
        sim = self.sim("easyident-hf", pace="off")
        url = f"tcp://{SERVER}"
        self.configure(f"[gate]\nport = {url}\nprotocol = easyident-hf\nbaud = 9600\n"
                       "hold-off = 900\n")
        self.serve(sim, "tcp")
        self.assertEqual(self.guest.run("rfidctl attach gate --background | cat").stdout,
                         "/dev/rfid0\n")
        self.assertEqual(self.named("gate").json("get hold-off"), {"hold-off": 900})
        self.round_trip(sim, self.named("gate"), "slix")
        self.assertIn("already attached", self.rfidctl("attach", url).wait(1).stderr)
        self.rfidctl("detach", url).wait()
        self.assertEqual(self.guest.readers(), [])

    def test_the_settings_apply_however_the_url_is_spelt(self):
        sim = self.sim("megaset", pace="off")
        self.configure(f"[gate]\nport = TCP://{SERVER}/\nprotocol = megaset\nhold-off = 900\n")
        self.serve(sim, "tcp")
        self.assertEqual(self.connect("tcp").json("get hold-off"), {"hold-off": 900})

    def test_no_server_yet(self):
        told = self.rfidctl("attach", f"rfc2217://{SERVER}", "--protocol=rf300",
                            "--timeout=0.3").wait(1).stderr
        self.assertRegex(told, "Connection refused.*\n.*no reader answered.*line-latency")
        self.assertNotIn("parity", told)

        sim = self.sim("megaset", pace="off")
        attacher = self.rfidctl("attach", f"tcp://{SERVER}", "--protocol=megaset", "--baud=9600")
        attacher.expect("Connection refused", "stderr")
        self.serve(sim, "tcp")
        self.assertEqual(attacher.readline(), "/dev/rfid0")

    def test_a_slow_line(self):
        sim = self.sim("megaset", pace="off", latency=250)
        self.serve(sim, "tcp")
        reader = self.connect("tcp", "--protocol=megaset", "--baud=9600",
                              "--set", "line-latency=400")
        uid = sim.place("slix fill=a5")
        self.assertEqual(reader.read(0, 4, "--wait=20", "--uid", uid), b"\xa5" * 4)
        self.assertEqual(reader.json("get line-timeouts"), {"line-timeouts": 0})
