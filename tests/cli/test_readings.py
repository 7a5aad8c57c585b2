# SPDX-License-Identifier: GPL-2.0-or-later
"""A real reader may read its manual in another way than we do, and has to work all the same."""

import errno
import os
import random

from rig import PROTOCOLS, each, wait_until
from station import Station, pattern

SEED = int(os.environ.get("RFID_SEED", 1))
DRAWS = int(os.environ.get("RFID_DRAWS", 2))


class Readings(Station):
    def assert_logged_once(self, text):
        self.assertEqual(self.guest.dmesg().count(text), 1, self.guest.dmesg())

    def assert_arrives_with_data(self, events, tag, offset, length):
        self.uid = self.line.ctl("swap", tag, "fill=random")
        self.assertEqual(bytes.fromhex(events.expect("arrived", self.uid)["data"]),
                         self.line.peek(self.uid, offset, length))


class Lf(Readings):
    protocol = "easyident-lf"

    @each(detect=[True, False])
    def test_id_with_three_fields(self, detect):
        self.reader = self.attach(self.simulate(id_fields=3, name="pondi_1356"), detect=detect)
        self.assertEqual(self.reader.json("info")["protocol"], self.protocol)
        self.place()

    def test_padded_settings(self):
        self.start(get_padding="on", list_names="hyphen", poll="4150,hitag1")
        self.assertEqual((self.control("tag-types"), self.figure("flash-writes")),
                         ("em4150,hitag1", 0))

    def test_pollm_is_refused(self):
        self.start(pollm_reply="refused")
        self.reader.ctl("set auto-read-offset=64 auto-read-length=8")
        self.reader.ctl("reset")
        self.assert_arrives_with_data(self.watch(), "hitag1", 64, 8)
        self.assert_logged_once('refuses "pollm"')

    @each(query=["get", "mode"])
    def test_refused_query_does_not_fail_the_setup(self, query):
        """From after "id" on, the reader lacks what its version has promised."""
        self.simulate().ctl("before 1", query, "set firmware=0108")
        self.reader = self.attach(self.line)
        self.assertEqual(self.reader.json("info")["firmware"], "0327")
        self.assertNotIn("cannot be set up", self.guest.dmesg())
        self.place("em4150")

    def test_words_in_place_of_the_uid_fail_the_setup(self):
        self.simulate(pollm_reply="refused", pollm_hitags="4,5")
        self.guest.spawn(["rfidctl", "attach", self.line.tty, "--protocol", self.protocol])
        wait_until(lambda: 'at "pollm"' in self.guest.dmesg(), "the set-up to fail")

    @each(names=["hyphen", "capital", "module"])
    def test_spelling_of_types(self, names):
        self.start(report_names=names, dtrigger_types="all", report_period=20)
        for chip, name in (("em4100", "em4100"), ("em4150", "em4150"), ("hitag1", "hitag1"),
                           ("hitag2", "hitag2"), ("hitags-256", "hitags")):
            self.place(chip)
            self.assertEqual(self.reader.json("tag")["type"], name)

    def test_hitag2_auth_without_the_uid(self):
        self.start(hitag2_auth="bare")
        first = self.place("hitag2 fill=random")
        self.round_trip(17, 6)
        other = self.line.ctl("create hitag2")
        self.line.ctl("before 1 auth swap", other)
        self.fails("ESTALE", "write 16 01020304 --uid", first)
        self.assertEqual(self.shown("writes", other), "0")

    def test_em4100_is_reported_only_while_selected(self):
        self.start(em4100_report="selected")
        self.place("em4100")
        self.place()
        self.round_trip()
        self.place("em4100")

    def test_em4100_is_not_selected_in_vain(self):
        self.start(poll="hitag1")
        self.let_pass(2, "commands")
        self.assertEqual(self.count("sel"), 0)


class Hf(Readings):
    protocol = "easyident-hf"

    def test_bare_sel(self):
        self.start(sel_uid="refused")
        first = self.place()
        self.round_trip()
        self.assert_logged_once('refuses "sel"')
        other = self.line.ctl("create", self.family.chip)
        self.line.ctl("before 1 sel swap", other)
        self.fails("ESTALE", "write 16 01020304 --uid", first)
        self.assertEqual(self.shown("writes", other), "0")

    def test_one_failed_sel_changes_nothing(self):
        self.start()
        self.line.ctl("before 1 sel set next-error=101")
        self.place()
        self.round_trip()
        self.assertNotIn("refuses", self.guest.dmesg())


class Rf300(Readings):
    protocol = "rf300"

    @each(first=["read", "write"])
    def test_chain_runs_only_once_closed(self, first):
        self.start(chain_start="closed")
        self.place()
        if first == "read":
            self.assertEqual(self.reader.read(0, 8189), self.line.peek(self.uid, 0, 8189))
        self.round_trip(1, 600)
        self.line.ctl("clear")
        self.round_trip(1, 600)
        self.assertEqual(self.count("RESET"), 0)
        self.assert_logged_once("single telegrams")
        self.line.ctl("after 2 WRITE remove")
        self.fails("ENOMEDIUM", "write 0", pattern(1500))
        self.assertEqual(self.figure("pending"), 0)
        self.assert_by_the_manual()

    @each(answer=["as-reset", "silent"])
    def test_reset_is_wanted_first(self, answer):
        self.reader = self.attach(self.simulate(before_reset=answer), detect=True)
        self.reader.ctl("set air-interface=iso")
        self.line.ctl("power cycle")
        self.settles("air-interface", "1")
        self.place("slix")

    def test_presence_comes_before_the_reply_to_reset(self):
        self.simulate(presence_order="before")
        self.uid = self.line.place("rf300-8k")
        self.reader = self.attach(self.line)
        self.reader.wait_tag(self.uid)
        self.reader.ctl("set error-led=off")
        self.round_trip()
        self.assertEqual(self.count("RESET"), 2)

    def test_reset_says_that_it_has_cancelled(self):
        self.start(reset_status="cancelled")
        self.line.ctl("clear")
        self.fails("ENOMEDIUM", "raw 0601000000015A")
        self.assertEqual((self.count("RESET"), self.figure("pending")), (1, 0))

    def test_latency_is_added_to_the_link_timers(self):
        self.start(char_timeout=2000)
        self.reader.ctl("set link-ack-timeout=50 link-char-timeout=50 line-latency=1000")
        retries = self.control("line-retries")
        self.line.ctl("set latency=100")
        self.assertEqual(self.reader.json("raw 02FF00")["data"], "02FF05")
        self.assertEqual(self.control("line-retries"), retries)

    def test_second_generation(self):
        self.start(hardware="D")
        self.assertIn("RF380R", self.reader.json("info")["model"])
        self.reader.ctl("set tx-power=500")
        self.assertEqual(self.figure("transmit-power"), 2)

    def test_failed_setup_names_its_command(self):
        self.simulate()
        for attempt in range(1, 6):
            self.line.ctl("before", attempt, "SLG-STATUS fault drop-reply")
        self.guest.spawn(["rfidctl", "attach", self.line.tty, "--protocol", self.protocol])
        wait_until(lambda: "cannot be set up" in self.guest.dmesg(), "the set-up to fail")
        # A kernel without CONFIG_SYMBOLIC_ERRNAME prints the number.
        self.assertRegex(self.guest.dmesg(),
                         f'cannot be set up: -(EBADMSG|{errno.EBADMSG}) at "SLG-STATUS"')


class Megaset(Readings):
    protocol = "megaset"

    @each(field=["blank", "zeros"])
    def test_ger_without_the_address(self, field):
        self.simulate(ger_address=field).ctl("set address=17")
        self.reader = self.attach(self.line, detect=True)
        self.assertEqual(self.control("address"), 17)
        self.place()


class Drawn(Readings):
    """All readings at once. RFID_SEED and RFID_DRAWS choose other draws, and more of them."""

    LF_CHIPS = {"em4150": 64, "hitag1": 64, "hitag2": 16, "hitags-2048": 64}

    def draw(self, protocol, dice):
        open_questions = self.simulate(protocol).pairs("readings")
        self.line.close()
        return {name: dice.choice(values.split("|")) for name, values in open_questions.items()}

    @each(protocol=PROTOCOLS, draw=range(SEED, SEED + DRAWS))
    def test_any_combination(self, protocol, draw):
        dice = random.Random(f"{protocol} {draw}")
        settings = self.draw(protocol, dice)
        chip, offset = self.family.chip, self.family.user
        if protocol == "easyident-lf":
            chip, offset = dice.choice(list(self.LF_CHIPS.items()))

        with self.subTest(" ".join(f"{name}={value}" for name, value in settings.items())):
            resting = self.simulate(seed=draw, **settings).place(chip, "fill=random")
            self.reader = self.attach(self.line, detect=True)
            self.assertEqual(self.reader.json("info")["protocol"], protocol)
            self.uid = self.reader.json("tag --wait=20")["uid"]
            self.assertEqual(self.uid, resting)
            self.round_trip(offset + 1, 600 if protocol == "rf300" else 13)

            self.reader.ctl(f"set auto-read-offset={offset} auto-read-length=8")
            events = self.watch(initial=2)
            for _ in range(2):
                self.line.remove()
                events.expect("left", self.uid)
                self.assert_arrives_with_data(events, chip, offset, 8)
            self.round_trip(offset + 1)
            if protocol == "easyident-lf":
                self.place("em4100")
            self.assert_by_the_manual()


class Check(Station):
    """The report of "rfidctl check" says which reading it has found."""

    # protocol, tag, settings, and what some lines of the report then say
    CASES = {
        "megaset": (
            "megaset", "iso blocks=4 sysinfo=no-size", {},
            {"ger-address": "GER ends in", "address-flag": "honoured", "info-length": "0B has 17"}),
        "megaset_other": (
            "megaset", "iso blocks=4 sysinfo=no-size",
            {"ger_address": "blank", "address_flag": "ignored", "sysinfo_reply": "short"},
            {"ger-address": "does not end", "address-flag": "ignored", "info-length": "0B has 15"}),
        "rf300": (
            "rf300", "sli-l-48", {},
            {"variant": "0x33", "chain-start": "before its end", "iso-size": "tells 32 bytes$",
             "error-reply": "6 bytes with status 0D"}),
        "rf300_other": (
            "rf300", "sli-l-48",
            {"hardware": "D", "chain_start": "closed", "iso_size": "claimed",
             "error_form": "short"},
            {"variant": "0x44", "chain-start": "once it is closed", "iso-size": "192 .* has 32",
             "error-reply": "3 bytes"}),
        "hf": ("easyident-hf", "slix", {}, {"sel-uid": "takes a UID", "unknown-command": "nak 6"}),
        "hf_other": (
            "easyident-hf", "slix", {"sel_uid": "refused", "error_command": 1},
            {"sel-uid": "only the bare", "unknown-command": "nak 1"}),
        "lf": (
            "easyident-lf", "hitag2", {},
            {"id-fields": "2 fields.*refused", "get-padding": "'2'", "type-names": "0,hitag1,",
             "hitag2-auth": "the UID"}),
        "lf_other": (
            "easyident-lf", "hitag2",
            {"id_fields": 3, "name": "pondi", "get_padding": "on", "list_names": "hyphen",
             "hitag2_auth": "bare"},
            {"id-fields": "3 fields.*answered", "get-padding": "' 2'", "type-names": " hitag-1,",
             "hitag2-auth": "no UID"}),
        "feig": (
            "feig", "tagit-plus", {},
            {"mem-size": "one too small", "missing-block": "status 95", "inputs": "no inputs",
             "configuration": "can be read"}),
        "feig_other": (
            "feig", "tagit-plus",
            {"model": "cpr", "mem_size": "plain", "range_error": "status", "config_login": "on"},
            {"mem-size": "as they are", "missing-block": "status 04", "inputs": "has inputs",
             "configuration": "needs a login"}),
        "em4150": ("easyident-lf", "em4150", {}, {"em4150-rd": "refuses"}),
        "em4150_other": ("easyident-lf", "em4150", {"em4150_rd": "all"}, {"em4150-rd": "takes"}),
        "em4100": ("easyident-lf", "em4100", {}, {"em4100-report": "whichever"}),
        "em4100_other": (
            "easyident-lf", "em4100", {"em4100_report": "selected"},
            {"em4100-report": "only after"}),
    }

    @each(case=CASES)
    def test_report(self, case):
        protocol, tag, settings, expected = self.CASES[case]
        self.start(protocol, **settings)
        if protocol == "rf300":
            self.reader.ctl("set air-interface=iso")
        self.place(tag)
        checks = {check["name"]: check["detail"] for check in self.reader.json("check")["checks"]}
        for name, text in expected.items():
            self.assertRegex(checks[name], text)
        self.assertNotIn(self.uid[-8:], str(checks).upper())
        self.assertEqual((self.shown("writes"), self.figure("flash-writes")), ("0", 0))
        self.reader.wait_tag(self.uid)
