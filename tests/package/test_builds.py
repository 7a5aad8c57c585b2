# SPDX-License-Identifier: GPL-2.0-or-later
"""The builds that integrators expect."""

import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from rig import BUILD, PROTOCOLS, TOP, GuestTest, Machine, each

KDIR = BUILD / "cache/kernel-6.1/build"
COMPATIBLES = dict(zip(PROTOCOLS, ("megaset,iso-reader", "siemens,rf300", "easyident,hf",
                                   "easyident,lf", "feig,iso-host")))


def run(*argv, **env):
    """Without the settings of the make that runs the tests."""
    result = subprocess.run(argv, cwd=TOP, text=True, capture_output=True,
                            env={"PATH": os.environ["PATH"] + ":/sbin", **env})
    assert result.returncode == 0, f"{argv} failed:\n{result.stdout}{result.stderr}"
    return result.stdout


def make(*arguments):
    return run("make", "-j2", *arguments)


class Scratch(unittest.TestCase):
    def setUp(self):
        super().setUp()
        self.scratch = Path(self.enterContext(tempfile.TemporaryDirectory()))


class LeftOut(Scratch, GuestTest):
    machine = Machine(load_module=False)

    def load_without(self, option):
        """Returns the module's aliases."""
        make("module", f"O={self.scratch}", f"KDIR={KDIR}", f"CONFIG_RFID_{option}=n")
        module = self.scratch / "module/rfid.ko"
        self.assertLess(self.size(module), self.size(BUILD / "module-6.1/rfid.ko"))
        self.guest.put("/tmp/rfid.ko", module.read_bytes())
        self.guest.run("insmod /tmp/rfid.ko")
        return run("modinfo", "-F", "alias", module)

    def size(self, module):
        return int(run("size", module).splitlines()[1].split()[0])

    @each(protocol=PROTOCOLS)
    def test_reader(self, protocol):
        aliases = self.load_without(protocol.upper().replace("-", "_"))
        for other, compatible in COMPATIBLES.items():
            sim = self.sim(other, pace="off")
            self.assertEqual(compatible in aliases, other != protocol)
            if other == protocol:
                refusal = self.guest.run(["rfidctl", "--json", "attach", sim.tty,
                                          "--protocol", other], status=None)
                self.assertIn("EPROTONOSUPPORT", refusal.stderr)
            else:
                self.assertEqual(self.attach(sim).sysfs("protocol"), other)

    @each(option=["LEDS", "GPIO", "NVMEM"])
    def test_class(self, option):
        self.load_without(option)
        self.attach(self.sim("megaset", pace="off")).ctl("set led2=on watch-inputs=on")
        children = " ".join(self.guest.listdir("/sys/class/rfid/rfid0")) + " "
        for other, child in ("LEDS", "rfid0:red"), ("GPIO", "gpiochip"), ("NVMEM", "rfid0 "):
            self.assertEqual(child in children, other != option, other)

    def test_ldisc(self):
        self.assertIn("siemens,rf300", self.load_without("LDISC"))
        self.assertNotIn("rfid", self.guest.read("/proc/tty/ldiscs"))
        self.assertIn("rfid", self.guest.listdir("/sys/bus/serial/drivers"))

    def test_serdev(self):
        self.assertNotIn("of:", self.load_without("SERDEV"))
        self.assertNotIn("rfid", self.guest.listdir("/sys/bus/serial/drivers"))
        self.attach(self.sim("megaset"))


class OwnModule(Scratch, GuestTest):
    """The example of docs/adding-a-reader.md, built as that page says."""

    machine = Machine(load_module=False)

    def test_example_reader(self):
        make("install-module", f"O={self.scratch}", f"KDIR={KDIR}", f"DESTDIR={self.scratch}/root")
        installed, = self.scratch.glob("root/lib/modules/*")
        example = shutil.copytree(TOP / "docs/example-reader", self.scratch / "example")
        make("-C", example, f"KDIR={KDIR}", f"RFID_DIR={installed}/rfid", "W=1", "KCFLAGS=-Werror")
        for module in installed / "updates/rfid.ko", example / "parallax.ko":
            self.guest.put(f"/tmp/{module.name}", module.read_bytes())
            self.guest.run(f"insmod /tmp/{module.name}")
        self.addCleanup(self.guest.run, "rmmod parallax", status=None)
        self.assertIn("parallax", self.guest.listdir("/sys/bus/serial/drivers"))

        # Any simulator that keeps quiet at that speed will do to carry the frames.
        sim = self.sim("easyident-hf", baud=2400)
        reader = self.attach(sim, "--protocol parallax")
        self.assertEqual(reader.json("get sightings"), {"sightings": 2})
        watch = reader.spawn("--json watch")
        self.assertEqual(watch.json()["event"], "online")
        sim.ctl("inject", (b"\n1122334455\r" + b"\n0F0184F07A\r" * 2).hex())
        for name in "arrived", "left":
            event = watch.json()
            self.assertEqual((event["event"], event["uid"]), (name, "0F0184F07A"))

        self.assertNotEqual(self.guest.run("rmmod parallax", status=None).status, 0)
        watch.stop()
        reader.detach()
        self.guest.run("rmmod parallax")
        refusal = self.guest.run(["rfidctl", "--json", "attach", sim.tty, "--protocol", "parallax"],
                                 status=None)
        self.assertIn("the protocol 'parallax' is none of", refusal.stderr)


class Module(Scratch):
    def test_kbuild_in_the_source_tree(self):
        for name in "Kbuild", "Makefile":
            shutil.copy(TOP / name, self.scratch)
        for name in "kernel", "uapi", "mk":
            shutil.copytree(TOP / name, self.scratch / name)
        make("-C", KDIR, f"M={self.scratch}", "modules")
        self.assertEqual(run("modinfo", "-F", "name", self.scratch / "rfid.ko"), "rfid\n")

    def test_cross_compiled(self):
        make("install-module", f"O={self.scratch}", f"KDIR={BUILD}/cache/kernel-arm/build",
             "ARCH=arm", "CROSS_COMPILE=arm-linux-gnueabihf-", f"DESTDIR={self.scratch}/root")
        module, = self.scratch.glob("root/lib/modules/*-armmp/updates/rfid.ko")
        self.assertRegex(run("readelf", "-h", module), "Machine: +ARM")


class Tools(Scratch):
    def test_install_and_uninstall(self):
        """Without kernel headers, with the user's compiler, flags and directories."""
        compiler = self.scratch / "cc"
        compiler.write_text(f'#!/bin/sh\necho "$@" >>{compiler}.log\nexec gcc "$@"\n')
        compiler.chmod(0o755)
        root = self.scratch / "root"
        settings = (f"O={self.scratch}/build", "KDIR=/nonexistent", f"CC={compiler}",
                    "CFLAGS=-O0 -DMINE", f"DESTDIR={root}", "PREFIX=/opt/rfid")
        make("install-tools", *settings)
        calls = compiler.with_suffix(".log").read_text().splitlines()
        self.assertTrue(calls and all("-DMINE" in call for call in calls))

        prefix = root / "opt/rfid"
        self.assertEqual(list(root.glob("*/*")), [prefix])
        for name in ("bin/rfidctl", "bin/rfid-sim", "include/librfid.h", "include/linux/rfid.h",
                     "include/linux/rfid_netlink.h", "share/man/man1/rfidctl.1",
                     "share/bash-completion/completions/rfidctl"):
            self.assertTrue((prefix / name).is_file(), name)
        self.assertIn("ExecStart=/opt/rfid/bin/rfidctl ",
                      (prefix / "lib/systemd/system/rfid-attach@.service").read_text())
        self.assertEqual(run("pkg-config", "--cflags", "--libs", "librfid",
                             PKG_CONFIG_PATH=prefix / "lib/pkgconfig").split(),
                         ["-I/opt/rfid/include", "-L/opt/rfid/lib", "-lrfid"])

        library = prefix / "lib/librfid.so"
        self.assertIn("soname: [librfid.so.1]", run("readelf", "-d", library))
        symbols = [line.split() for line in run("nm", "-D", "--defined-only", library).splitlines()]
        exported = [name for _, kind, name in symbols if kind != "A"]
        self.assertTrue(exported)
        for name in exported:
            self.assertRegex(name, r"^rfid_\w+@@?LIBRFID_")

        make("uninstall-tools", *settings)
        self.assertEqual([path for path in root.rglob("*") if not path.is_dir()], [])
