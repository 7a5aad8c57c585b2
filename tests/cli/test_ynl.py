# SPDX-License-Identifier: GPL-2.0-or-later
"""The netlink family, through the kernel's own client, which is given only our spec."""

import json
import unittest

from rig import BUILD, NATIVE, TOP, GuestTest

UID = "E007000011FE6C25"

# cli.py can only listen for a fixed time. This uses its library, and prints events as they come.
LISTENER = """
import json, select
from lib import YnlFamily
clients = {group: YnlFamily("/tmp/rfid.yaml", "") for group in ("presence", "tags")}
for group, ynl in clients.items():
    ynl.ntf_subscribe(group)
print("listening", flush=True)
while select.select([ynl.sock for ynl in clients.values()], [], []):
    for ynl in clients.values():
        ynl.check_ntf()
        while ynl.async_msg_queue:
            print(json.dumps(ynl.async_msg_queue.pop(0)), flush=True)
"""


@unittest.skipUnless(NATIVE, "the guest cannot run this machine's Python")
class Ynl(GuestTest):
    def setUp(self):
        super().setUp()
        self.guest.mount_host_usr()
        tool = BUILD / "cache/linux/tools/net/ynl"
        self.guest.run("mkdir /tmp/lib")
        for path in tool / "cli.py", *tool.glob("lib/*.py"):
            self.guest.put(f"/tmp/{path.relative_to(tool)}", path.read_bytes())
        self.guest.put("/tmp/rfid.yaml", (TOP / "uapi/rfid.yaml").read_bytes())

    def test_lists_the_readers(self):
        self.attach_bus(self.sim("megaset", address="3,7", pace="off"))
        last = self.attach(self.sim("easyident-hf", tag=f"tagit-plus:{UID}", pace="off"))
        last.wait_tag(UID)

        # The schema is checked on the host, in tests/abi.
        readers = self.guest.run("/usr/bin/python3 /tmp/cli.py --spec /tmp/rfid.yaml --no-schema "
                                 "--output-json --dump reader-get", timeout=120).json()
        self.assertEqual([f"rfid{each['number']}" for each in readers], self.guest.readers())
        self.assertCountEqual(
            [(each["protocol"], each.get("address"), each["state"]) for each in readers],
            [("megaset", 3, "online"), ("megaset", 7, "online"), ("easyident-hf", None, "online")])
        self.assertEqual(readers[2]["port"], last.json("info")["port"])
        self.assertEqual([each["seq"] for each in readers], [2, 2, 3])
        self.assertEqual([each.get("tag") for each in readers[:2]], [None, None])
        (tag,) = readers[2]["tag"]
        self.assertEqual((tag["type"], bytes.fromhex(tag["uid"])), ("iso15693", bytes.fromhex(UID)))

    def test_receives_the_events(self):
        self.guest.put("/tmp/listen.py", LISTENER)
        listener = self.guest.spawn("exec /usr/bin/python3 /tmp/listen.py")
        listener.expect("listening\n", timeout=120)
        sim = self.sim("megaset", pace="off")
        reader = self.attach(sim)
        reader.ctl("set auto-read-offset=4 auto-read-length=2")
        sim.place(f"tagit-plus {UID} fill=CAFE")
        listener.expect('"arrived"')
        sim.remove()
        listener.expect('"left"')
        reader.detach()
        listener.expect(r'(?s)"removed".*"removed".*\n')

        events = {"presence-ntf": [], "tag-ntf": []}
        for line in map(json.loads, listener.stdout.splitlines()[1:]):
            events[line["name"]].append(line["msg"])
        whole = events["tag-ntf"]
        self.assertEqual([each["event"] for each in whole if each["event"] != "offline"],
                         ["added", "online", "arrived", "left", "removed"])
        self.assertEqual([each["seq"] for each in whole], list(range(1, len(whole) + 1)))
        self.assertEqual({each["protocol"] for each in whole}, {"megaset"})
        self.assertLess(whole[2]["time"], whole[3]["time"])
        (tag,) = whole[2]["tag"]
        self.assertEqual(bytes.fromhex(tag["uid"]), bytes.fromhex(UID))
        self.assertEqual((tag["data-offset"], bytes.fromhex(tag["data"])), (4, b"\xca\xfe"))

        for each in whole[2:4]:
            each["tag"] = [{"type": "iso15693"}]
        self.assertEqual(events["presence-ntf"], whole)
