# SPDX-License-Identifier: GPL-2.0-or-later
"""Several MEGASET readers on one RS-485 line."""

from rig import Reader, each, wait_until
from station import Events, Station


class Bus(Station):
    protocol = "megaset"

    def watch_all(self):
        return Events(self.guest.spawn("exec rfidctl --json watch"), len(self.guest.readers()))

    def place_at(self, address, tag="tagit-plus fill=random"):
        return self.line.ctl(f"@{address} place {tag}")

    def test_32_readers_and_one_is_dead(self):
        self.simulate(address="1-32", baud=19200)
        self.line.ctl("@17 power off")
        self.attach_bus(self.line, count=31, timeout=60)
        listed = {entry["address"]: entry
                  for entry in self.guest.run("rfidctl --json list").json()}
        self.assertEqual({address: entry["state"] for address, entry in listed.items()},
                         {n: "offline" if n == 17 else "online" for n in range(1, 33)})

        events = self.watch_all()
        tags = {listed[address]["reader"]: self.place_at(address) for address in listed}
        dead = Reader(self.guest, listed[17]["reader"])
        hidden = tags.pop(dead.name)

        def collect(name):
            got = [events.expect(name) for _ in tags]
            self.assertEqual({event["reader"]: event["uid"] for event in got}, tags)

        collect("arrived")
        for address in 1, 16, 32:
            self.reader = Reader(self.guest, listed[address]["reader"])
            self.uid = tags[self.reader.name]
            self.round_trip()
        self.reader = dead
        self.fails("ENOLINK", "tag")
        for address in set(listed) - {17}:
            self.line.ctl(f"@{address} remove")
        collect("left")

        self.line.ctl("@17 power on")
        self.assertEqual(events.expect("online")["reader"], dead.name)
        self.assertEqual(events.expect("arrived", hidden)["reader"], dead.name)
        self.assert_by_the_manual()

    @each(echo=["off", "whole", "tail"])
    def test_each_node_reaches_its_own_reader(self, echo):
        readers = self.attach_bus(self.simulate(address="2,35,998", echo=echo))
        uids = [self.place_at(address) for address in (2, 35, 998)]
        for self.reader, self.uid in zip(readers, uids):
            self.reader.wait_tag(self.uid)
            self.round_trip()
        self.fails("ESTALE", "write 0 00 --uid", uids[0])
        readers[1].ctl("set relay=on")
        self.assertEqual([self.line.ctl(f"@{address} get relay") for address in (2, 35, 998)],
                         ["off", "on", "off"])

    def test_reader_that_answers_for_others_is_not_taken_for_them(self):
        self.simulate(address=5, foreign="error")
        self.reader = self.attach(self.line, "--address 5,6")
        self.place()
        self.round_trip()
        self.assertEqual([(entry["address"], entry["state"])
                          for entry in self.guest.run("rfidctl --json list").json()],
                         [(5, "online"), (6, "offline")])

    def test_dead_reader_is_asked_ever_less_often(self):
        self.reader = self.attach(self.simulate(address=1), "--address 1,2")
        self.line.ctl("clear")
        self.let_pass(60)
        # What the live reader did not count went to the dead one, eight bytes at a time.
        polls = self.count("ISO:01")
        unanswered = (self.figure("bytes-in") - 13 * polls) // 8
        self.assertLess(unanswered, polls // 5)

    def test_long_transfer_starves_nobody(self):
        busy, other = self.attach_bus(self.simulate(address="1,2", baud=19200))
        busy.wait_tag(self.place_at(1, "my-d"))
        self.line.ctl("set pace=on")
        events = Events(other.spawn("--json watch"))
        transfer = busy.spawn("fill 5a")
        wait_until(lambda: self.count("ISO:21"), "the transfer to begin")
        events.expect("arrived", self.place_at(2))
        other.ctl("set relay=on")
        self.assertLess(self.count("ISO:21"), 248)
        self.line.ctl("set pace=off")
        transfer.wait()

    def test_continuous_mode_is_polled(self):
        self.reader, _ = self.attach_bus(self.simulate(address="1,2"))
        self.reader.ctl("set continuous=on")
        events = self.watch()
        uid = self.place_at(1)
        events.skip_to("arrived")
        for _ in range(3):
            events.expect("seen", uid)
        self.assertEqual((self.line.ctl("@1 get continuous"), self.figure("reports")), ("off", 0))

    def test_address_changes_only_for_a_reader_alone(self):
        self.reader, other = self.attach_bus(self.simulate(address="1,2"))
        self.fails("EBUSY", "set address=3")
        self.assertEqual(self.count("ADR"), 0)
        self.line.ctl("@2 power off")
        other.wait_state("offline")
        self.reader.ctl("set address=2", status=1)
        self.reader.ctl("set address=3")
        self.assertEqual(self.line.ctl("@3 get address"), "3")

    @each(way=("netlink", "container"))
    def test_events_have_the_address_of_the_moment(self, way):
        self.start(address="1")
        prefix = "unshare -n" if way == "container" else ""
        events = Events(self.guest.spawn(f"exec {prefix} rfidctl --json watch"))
        self.reader.ctl("set address=3")
        self.place_at(3)
        self.assertEqual(events.expect("arrived")["address"], 3)

    def test_old_address_that_another_reader_has_taken(self):
        first, second = self.attach_bus(self.simulate(address="1,2"))
        self.line.ctl("@2 power off")
        second.wait_state("offline")
        first.ctl("set address=7")
        self.line.ctl("@7 power off")
        first.wait_state("offline")
        self.line.ctl("@2 power on")
        second.wait_state("online")
        second.ctl("set address=1")

        self.line.ctl("clear")
        wait_until(lambda: self.count("GER") >= 2, "the first reader to be sought there twice")
        self.assertEqual((first.sysfs("state"), first.sysfs("address")), ("offline", "7"))

    def test_scan(self):
        self.simulate(address="0,7,998", baud=19200)
        # The first request is spoilt, as it is by bytes that were on the line before.
        self.line.ctl("fault drop-in")
        found = self.guest.run(["rfidctl", "--json", "attach", self.line.tty, "--scan",
                                "--protocol", "megaset", "--baud", "19200", "--background"],
                               timeout=180).json()
        self.assertEqual(sorted(entry["address"] for entry in found), [0, 7, 998])
        self.assertEqual(self.figure("flash-writes"), 0)
