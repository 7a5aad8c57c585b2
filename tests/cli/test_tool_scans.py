# SPDX-License-Identifier: GPL-2.0-or-later
"""watch --scans, changed, tags and pulse. tests/unit/scan.c has the rules for scans."""

import signal

from rig import each, wait_until
from station import Station


class Scans(Station):
    def wait_reported(self, *uids):
        wait_until(lambda: tuple(tag["uid"] for tag in self.reader.json("tags")) == uids,
                   f"the tags {uids}")

    def place(self, tag=""):
        """A call can find a tag before it has arrived, so this waits for the event."""
        self.uid = self.line.ctl("swap", tag)
        self.wait_reported(self.uid)
        return self.uid

    def scans(self, *options):
        """A watch that is known to listen, since it has shown a scan."""
        watch = self.reader.spawn("--json watch", *options)

        def probe():
            self.place("em4100")
            return watch.stdout

        wait_until(probe, "a first scan")
        while watch.json()["uid"] != self.uid:
            pass
        return watch

    def swipe(self, tag):
        uid = self.place(tag)
        self.line.remove()
        self.wait_reported()
        return uid

    def assert_no_scan_but_the_next(self, watch):
        uid = self.place("em4100")
        self.assertEqual(watch.json()["uid"], uid)

    def test_repeat_delay(self):
        self.start("easyident-lf")
        delayed = self.scans("--scans", "--repeat-delay", "60")
        plain = self.scans("--scans")
        while delayed.json()["uid"] != self.uid:
            pass
        badge = self.swipe("em4100")
        self.swipe(badge)
        other = self.swipe("em4100")
        self.assertEqual([delayed.json()["uid"] for _ in range(2)], [badge, other])
        self.assertEqual([plain.json()["uid"] for _ in range(3)], [badge, badge, other])

    def test_a_resting_badge_is_none_for_a_new_listener(self):
        self.start("easyident-lf")
        resting = self.place("em4100")
        self.assertNotIn(resting, self.scans("--scans").stdout)

    def test_a_resting_badge_is_none_after_an_outage(self):
        self.start("easyident-lf")
        watch = self.scans("--scans")
        self.lose_and_regain()
        self.wait_reported(self.uid)
        self.assert_no_scan_but_the_next(watch)

    def test_a_swipe_that_waited_is_none_but_keeps_its_time(self):
        self.start("easyident-lf")
        watch, log = self.scans("--scans"), self.watch(2).process
        for process in watch, log:
            process.signal(signal.SIGSTOP)
        late = self.swipe("em4100")
        left_by = self.reader.json("watch --count 1")["time"]
        wait_until(lambda: self.reader.json("watch --count 1")["time"] > left_by + 3, "3 s to pass")
        for process in watch, log:
            process.signal(signal.SIGCONT)
        self.assert_no_scan_but_the_next(watch)
        self.assertLess(next(event for event in iter(log.json, None)
                             if event.get("uid") == late)["time"], left_by)

    def test_a_suspend(self):
        self.start("easyident-lf")
        if not self.guest.exists("/proc/self/ns/time"):
            self.skipTest("this kernel has no time namespaces")
        loop = self.guest.spawn(["scan-suspend"])

        def scans_after(command):
            loop.write(command + "\n")
            return loop.readline().split()

        self.assertEqual(scans_after("poll"), [])
        self.swipe("em4100")
        scans_after("suspend")
        self.assertEqual(scans_after("poll"), [])

        # The resume alone wakes the loop, so the first tag after it counts.
        scans_after("suspend")
        self.assertEqual(scans_after("poll"), [])
        uid = self.place("em4100")
        self.assertEqual(scans_after("poll"), [uid])


class Outputs(Station):
    def test_pulse(self):
        self.start("megaset")
        self.reader.ctl("pulse relay 3600")
        self.assertEqual(self.line.get("relay"), "on")
        self.reader.ctl("pulse relay 0.05")
        self.settles("relay", "off")
        self.assertIn("takes a relay, buzzer or LED",
                      self.fails("EOPNOTSUPP", "pulse rf 1")["message"])

    def test_pulse_of_a_reader_that_only_beeps(self):
        self.start("easyident-lf")
        beeps = self.figure("beeps")
        self.reader.ctl("pulse buzzer 0.1")
        self.assertEqual(self.figure("beeps"), beeps + 1)

    def test_save_warns_of_a_relay_that_is_on(self):
        self.start("megaset")
        self.reader.ctl("set relay=on")
        self.assertRegex(self.reader.ctl("save").stderr, "warning: relay .* each power-up")
        self.reader.ctl("set relay=off")
        self.assertEqual(self.reader.ctl("save").stderr, "")

    def test_save_has_no_warning_for_a_pulse(self):
        self.start("megaset")
        self.reader.ctl("pulse relay 60")
        self.assertEqual(self.reader.ctl("save").stderr, "")

    @each(way=["root", "outsider", "container"])
    def test_changed(self, way):
        self.start("megaset")
        self.reader.ctl("set watch-inputs=on")
        prefix = "unshare -n " if way == "container" else ""
        watch = self.guest.spawn(f"exec {prefix}rfidctl --json watch",
                                 user="root" if prefix else way)
        text = self.reader.spawn("watch")
        watch.json(), text.readline()
        for value in "on", "off":
            self.line.ctl(f"set input2={value}")
            event = watch.json()
            self.assertEqual((event["event"], event["control"], event["value"]),
                             ("changed", "input2", value))
            self.assertRegex(text.readline(), f"changed +input2={value}$")

    def test_tags(self):
        self.start("megaset")
        self.assertEqual(self.reader.json("tags"), [])
        uid = self.place()
        self.assertEqual(self.reader.json("tags"), [{"type": "iso15693", "uid": uid}])
        self.assertEqual(self.reader.ctl("tags").stdout, f"iso15693 {uid}\n")
