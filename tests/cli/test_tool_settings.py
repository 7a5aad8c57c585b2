# SPDX-License-Identifier: GPL-2.0-or-later
"""The settings file, attach --set and --all, and the names of readers."""

import re
import signal

from rig import TOP, Reader, each, wait_until
from rig.board import Board
from settings_file import FILE, WithSettings


def next_event(watch, name):
    while (event := watch.json())["event"] != name:
        pass
    return event


class Settings(WithSettings):
    def megaset(self, line="pty", **options):
        return self.sim("megaset", line, pace="off", **options)

    @each(source=["file", "option"])
    def test_the_first_arrival_has_them(self, source):
        sim = self.megaset(tag="slix fill=a5")
        sets = ["--set", "hold-off=900", "--set", "auto-read-length=8"]
        if source == "file":
            self.configure(f"[door]\nport = {sim.tty}\nhold-off = 900\nauto-read-length = 8\n")
            sets = []
        self.attach(self.sim("easyident-hf", pace="off"))
        watch = self.rfidctl("--json", "watch")
        watch.json()
        for _ in range(2):
            self.rfidctl("attach", sim.tty, "--background", *sets).wait()
            self.assertEqual(Reader(self.guest, "rfid1").json("get hold-off"), {"hold-off": 900})
            self.assertEqual(next_event(watch, "arrived").get("data"), "A5" * 8)
            self.rfidctl("detach", sim.tty).wait()

    def test_options_overrule_the_file(self):
        sim = self.megaset()
        self.configure(f"[door]\nport = {sim.tty}\nprotocol = rf300\nhold-off = 900\nled2 = on\n")
        self.rfidctl("attach", "door", "--background", "--protocol=megaset",
                     "--set=hold-off=700").wait()
        self.assertEqual(self.named("door").json("get hold-off"), {"hold-off": 700})
        self.assertEqual(sim.get("led2"), "on")
        self.rfidctl("detach", "door").wait()
        self.assertEqual(self.guest.readers(), [])

    def test_a_wrong_set_attaches_nothing(self):
        sim = self.megaset()
        for word, status, message in (("relay=shut", 2, "relay takes off|on, not 'shut'"),
                                      ("rely=on", 1, "did you mean 'relay'?")):
            result = self.rfidctl("attach", sim.tty, "--background", "--set", word).wait(status)
            self.assertIn(message, result.stderr)
            self.assertEqual((result.stdout, self.guest.readers()), ("", []))

    def test_as_people_save_it(self):
        sim = self.megaset()
        self.attach(sim)
        reader = Reader(self.guest, "rfid0")
        plain = f"[door]\nport = {sim.tty}\nrf = on\nhold-off = VALUE\n"
        for value, (text, encoding) in enumerate([
            (plain.replace("\n", "\r\n"), "utf-8-sig"),
            (plain.replace("\n", "\r\n"), "utf-16"),
            (plain.replace("\n", "\r").rstrip(), "ascii"),
            ("# Haust\u00fcr\n" + plain, "cp1252"),
            ("#" * 300 + "\n" + plain.replace("\n", "  # why\n\t"), "ascii"),
            (plain.replace("\n", " ; why\n\n"), "ascii"),
            (f'[ Door ]\nPORT="{sim.tty}"\nRF: Yes\nHold_Off=VALUE\n', "ascii"),
            (plain.replace("door", "Haust\u00fcr").replace(" = ", "\u00a0=\u00a0"), "utf-8"),
        ], 901):
            with self.subTest(text=text[-60:], encoding=encoding):
                self.configure(text.replace("VALUE", str(value)).encode(encoding))
                self.assertEqual(reader.ctl("configure").stderr, "")
                self.assertEqual(reader.json("get hold-off"), {"hold-off": value})

    def test_the_example_has_no_mistake(self):
        example = (TOP / "dist/readers.conf").read_text()
        self.configure(re.sub(r"^#(?=[\[a-z])", "", example, flags=re.M))
        self.assertEqual(self.guest.run("rfidctl configure").stderr, "")
        self.configure(example)
        self.assertIn("lists no port", self.guest.run("rfidctl attach --all").stderr)

    def test_the_file_of_each_release_has_no_mistake(self):
        files = list(TOP.glob("tests/fixtures/settings/*.conf"))
        self.assertTrue(files)
        for path in files:
            self.configure(path.read_bytes())
            self.assertEqual(self.guest.run("rfidctl configure").stderr, "", path.name)

    def test_mistakes_name_their_lines_and_keep_nobody_down(self):
        sim, other = self.megaset(tag="slix"), self.megaset()
        lines = [
            ("relay = on", "belongs to no reader"),
            ("[door]", ""),
            (f"port = {sim.tty}", ""),
            ("led1 = flash", r"led1 takes off\|on\|blink, not 'flash'"),
            ("hold-of = 1", r"did you mean 'hold-off'\?; it has .*relay"),
            ("input1 = on", "read-only"),
            ("baud = fast", "such as 9600"),
            ("what now", "neither KEY = VALUE"),
            ("hold-off = 900", ""),
            ("hold-off = 5", "line 9 has set it already"),
            ("[back", "a heading is"),
            ("relay = on", ""),
            ("[DOOR]", "line 2 has the name"),
            ("[../../etc]", "is no name"),
            ("[rfid0]", "the system's"),
            ("[portless]", "needs a line such as 'port"),
            ("[twin]", r"\[door\] has that port"),
            (f"port = {sim.tty}", ""),
            ("[nowhere]", ""),
            ("port = COM3", "is not a path"),
            ("[foreign]", ""),
            (f"port = {other.tty}", ""),
            ("protocol = megaste", "none of megaset, rf300.*did you mean 'megaset'"),
        ]
        self.configure("".join(f"{line}\n" for line, _ in lines))
        attacher = self.rfidctl("attach", "--all")
        door = self.named("door")
        door.ctl("tag --wait=5")
        self.assertEqual((door.json("get hold-off"), sim.get("relay")), ({"hold-off": 900}, "off"))
        wait_until(lambda: "line 23" in attacher.stderr, "the last mistake")
        told = attacher.stop().stderr
        for number, (_, message) in enumerate(lines, 1):
            if message:
                self.assertRegex(told, f"{FILE}: line {number}: .*{message}")
            else:
                self.assertNotIn(f"line {number}: ", told)
        self.assertEqual(self.guest.readers(), [])

    @each(line=("Address 5", "adress = 5", "addresses = 5"))
    def test_an_address_that_cannot_be_read(self, line):
        sim = self.megaset(address="1")
        self.configure(f"[door]\nport = {sim.tty}\n{line}\nrelay = on\n")
        self.assertRegex(self.rfidctl("attach", "door", "--background").wait(1).stderr,
                         "line 3: .*this reader is left out")
        self.assertEqual(sim.get("relay"), "off")

    def test_detach_names_a_file_that_is_missing(self):
        self.assertIn("/tmp/none.conf: No such file",
                      self.rfidctl("detach", "door", "--config=/tmp/none.conf").wait(1).stderr)

    def test_a_file_that_is_no_text(self):
        sim = self.megaset()
        self.configure(b"\x7fELF\0\0\1")
        self.assertIn("going on without it",
                      self.rfidctl("attach", sim.tty, "--background").wait().stderr)
        self.assertIn(FILE, self.rfidctl("attach", "--all").wait(1).stderr)

    def test_readers_on_a_bus(self):
        sim = self.megaset(address="1,2,5")
        self.configure(f"[in]\nport = {sim.tty}\nprotocol = megaset\naddress = 1\nled2 = on\n"
                       f"[out]\nport = {sim.tty}\naddress = 2,5\nhold-off = 900\n")
        self.rfidctl("attach", sim.tty, "--background").wait()
        self.assertEqual({name: reader["address"] for name, reader in self.listed().items()},
                         {"in": 1, "out-2": 2, "out-5": 5})
        self.assertEqual([sim.ctl(f"@{address} get led2") for address in (1, 2)], ["on", "off"])
        self.assertEqual([self.named(name).json("get hold-off")["hold-off"]
                          for name in ("in", "out-5")], [300, 900])

    def test_one_of_several_is_waited_for(self):
        sim = self.megaset(address="2,5")
        self.configure(f"[out]\nport = {sim.tty}\nprotocol = megaset\naddress = 2,5\n")
        for name in "out-3", "out-05", "out-":
            self.rfidctl("-d", name, "watch").wait(1)
        run = self.rfidctl("-d", "OUT-5", "run", "--", "sh", "-c", "echo $RFID_NAME")
        run.expect("waiting for scans", "stderr")
        self.rfidctl("attach", "out", "--background").wait()
        sim.ctl("@5 place slix")
        self.assertEqual(run.readline(), "out-5")

    def test_a_killed_or_detached_port_of_all(self):
        sims = {name: self.megaset() for name in ("a", "b")}
        self.configure("".join(f"[{name}]\nport = {sim.tty}\n" for name, sim in sims.items()))
        attacher = self.rfidctl("attach", "--all")
        self.named("a"), self.named("b")
        refusal = self.rfidctl("attach", "a").wait(1).stderr
        self.guest.run(["kill", "-9", re.search(r"pid (\d+)", refusal)[1]])
        attacher.expect(r"\[a\] has died", "stderr")
        self.rfidctl("detach", "b").wait()
        self.named("a")
        self.assertEqual(list(self.listed()), ["a"])
        self.assertEqual(attacher.stop().status, 0)
        self.assertEqual((self.guest.readers(), self.link("a")), ([], ""))


class Names(WithSettings):
    def test_in_options_events_and_links(self):
        sim = self.sim("easyident-hf", pace="off")
        self.attach(self.sim("megaset", pace="off", tag="slix"))
        self.configure(f"[front-door]\nport = {sim.tty}\nprotocol = easyident-hf\n")
        everything = self.rfidctl("--json", "watch", user="outsider")
        everything.json()
        attacher = self.rfidctl("attach", sim.tty)
        self.assertEqual(attacher.readline(), "/dev/rfid1")
        self.assertEqual(next_event(everything, "added")["name"], "front-door")
        self.assertEqual(self.link("front-door"), "../rfid1")
        for spelling in "front-door", "FRONT-door", "/dev/rfid/front-door", "rfid1":
            info = Reader(self.guest, spelling).json("info")
            self.assertEqual((info["reader"], info["name"]), ("rfid1", "front-door"))
        self.assertRegex(self.guest.run("rfidctl list").stdout, r"\nrfid1 .*\[front-door\]\n")
        self.assertIn("rfid1 (front-door)", self.rfidctl("-d", "back", "watch").wait(1).stderr)

        one = self.rfidctl("--json", "-d", "front-door", "watch")
        self.assertEqual(one.json()["reader"], "rfid1")
        attacher.stop()
        for watch in one, everything:
            self.assertEqual(next_event(watch, "removed")["name"], "front-door")
        self.assertEqual(self.link("front-door"), "")
        self.rfidctl("attach", sim.tty)
        uid = sim.place("slix")
        self.assertEqual(next_event(one, "arrived")["uid"], uid)

    def test_a_killed_holder_leaves_its_name_to_nobody(self):
        front, back = (self.sim("megaset", line, pace="off") for line in ("uart", "pty"))
        self.configure(f"[front]\nport = {front.tty}\n")
        attacher = self.rfidctl("attach", front.tty)
        attacher.readline()
        attacher.stop(signal.SIGKILL)
        wait_until(lambda: not self.guest.readers(), "the reader to go")

        # ldattach knows nothing of names, and there is no udev here, so the link stays.
        self.attach(back, ldattach=True)
        self.assertEqual(self.link("front"), "../rfid0")
        for spelling in "front", "/dev/rfid/front":
            self.assertIn("no such reader", Reader(self.guest, spelling).ctl(
                "set relay=on", status=1).stderr)
        self.assertEqual((self.listed(), back.get("relay")), ({}, "off"))
        self.guest.run("ln -s ../rfid0 /dev/rfid/from-udev; rfidctl configure --names")
        self.assertEqual((self.link("front"), self.link("from-udev")), ("", "../rfid0"))
        Reader(self.guest, "/dev/rfid/from-udev").ctl("info")

    @each(ports=["numbers", "sockets"])
    def test_adapters_come_back_in_the_other_order(self, ports):
        sims = {name: self.sim("megaset", "usb", pace="off") for name in ("front", "back")}
        uids = {name: sim.place("slix") for name, sim in sims.items()}
        paths = {name: sim.tty if ports == "numbers" else
                 f"/dev/serial/by-path/pci-0000:00:04.0-usb-0:{socket}:1.0-port0"
                 for socket, (name, sim) in enumerate(sims.items(), 1)}

        def be_udev():
            for name, sim in sims.items():
                if ports == "sockets":
                    self.guest.run(f"mkdir -p /dev/serial/by-path; ln -sf {sim.tty} {paths[name]}")

        def check_names():
            for name, uid in uids.items():
                self.assertEqual(self.named(name).json("tag --wait=10")["uid"], uid)
                self.assertEqual(self.link(name), "../" + self.listed()[name]["reader"])

        be_udev()
        self.configure("".join(f"[{name}]\nport = {path}\nprotocol = megaset\n"
                               for name, path in paths.items()))
        self.rfidctl("attach", "--all")
        check_names()
        watch = self.rfidctl("--json", "watch")
        watch.json()
        before = sims["front"].tty
        for sim in sims.values():
            sim.unplug()
        wait_until(lambda: not self.guest.readers() and not self.link("front")
                   and not self.link("back"), "the readers to go")
        for name in "back", "front":
            sims[name].plug()
        self.assertEqual(sims["back"].tty, before)
        if ports == "sockets":
            self.assertIn("leads to another adapter",
                          self.rfidctl("attach", "front").wait(1).stderr)
            self.assertEqual(self.guest.readers(), [])
        be_udev()
        check_names()
        for _ in range(4):
            event = next_event(watch, "arrived")
            self.assertEqual(event["uid"], uids[event["name"]])


class Serdev(WithSettings):
    """The guest has no udev, so the test runs what the rules would."""

    machine = Board(compatible="megaset,iso-reader", speed=19200)

    def test_configure(self):
        self.sim("megaset", "serdev", baud=19200, pace="off", tag="slix fill=a5")
        self.configure("[cabinet]\nport = serial0-0\nled1 = flash\nauto-read-length = 4\n")
        options = re.search("^options rfid (.*)", (TOP / "dist/rfid.modprobe").read_text(), re.M)
        self.guest.run(f"modprobe rfid {options[1]} configure_timeout=600")
        wait_until(self.guest.readers, "the reader")
        self.guest.run("rfidctl configure --names")
        self.assertEqual(self.link("cabinet"), "../rfid0")
        watch = self.named("cabinet").spawn("--json watch")
        self.assertEqual(watch.json()["name"], "cabinet")
        self.assertIn("line 3: led1", self.guest.run("rfidctl -d rfid0 configure", status=1).stderr)
        self.assertEqual(watch.json()["data"], "A5A5A5A5")

        self.configure("[locker]\nport = serial0-0\n")
        self.guest.run("rfidctl attach --all")
        self.assertEqual((list(self.listed()), self.link("cabinet")), (["locker"], ""))
        self.guest.put("/sys/bus/serial/drivers/rfid/unbind", "serial0-0")
        self.guest.run("rfidctl configure --names")
        self.assertEqual(self.link("locker"), "")
