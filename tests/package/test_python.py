# SPDX-License-Identifier: GPL-2.0-or-later
"""The Python package as users install it, far from the checkout, and then at work in the guest."""

import re
import shutil
import sys
import zipfile

from rig import BUILD, TOP, GuestTest, each, wait_until
from test_builds import Scratch, run

UID = "E004011012345678"
PIP = (sys.executable, "-m", "pip", "--isolated", "install", "--no-index", "--no-build-isolation",
       "--no-cache-dir", "--target")


def one(pattern):
    (path,) = BUILD.glob(pattern)
    return path


class Installed(Scratch, GuestTest):
    def from_wheel(self):
        wheel = one("wheel/*.whl")
        self.assertEqual({name.split("/")[0].split("-")[0]
                          for name in zipfile.ZipFile(wheel).namelist()}, {"rfid"})
        run("env", "-C", self.scratch, *PIP, "site", shutil.copy(wheel, self.scratch))
        return self.scratch / "site"

    def from_git(self):
        run("env", "-C", self.scratch, *PIP, "site", f"git+file://{TOP}")
        return self.scratch / "site"

    def from_deb(self):
        package = one("deb/python3-rfid_*.deb")
        self.assertRegex(run("dpkg-deb", "--field", package, "Depends"), "librfid1.*python3")
        run("dpkg-deb", "--extract", package, self.scratch)
        return self.scratch / "usr/lib/python3/dist-packages"

    def python(self, *arguments):
        return self.guest.spawn(["/usr/bin/python3", *arguments], user="member",
                                env={"PYTHONPATH": "/tmp/site"})

    @each(way=["wheel", "git", "deb"])
    def test_first_tag(self, way):
        site = getattr(self, f"from_{way}")()
        self.assertTrue((site / "rfid/py.typed").exists())
        self.guest.put_tree("/tmp/site", site)
        self.guest.mount_host_usr()
        sim = self.sim("megaset", pace="off")
        self.attach(sim).share()
        first, *_ = re.findall(r"```python\n(.*?)```", (TOP / "docs/python.md").read_text(), re.S)
        self.assertLessEqual(len(first.splitlines()), 5)
        program = self.python("-c", first)
        sim.place("slix", UID, "fill=C0DE")
        self.assertEqual(program.wait(timeout=90).stdout, f"{UID} ICODE SLIX c0dec0de\n")

    def test_examples(self):
        self.guest.put_tree("/tmp/site", self.from_wheel())
        self.guest.put_tree("/tmp/examples", TOP / "userspace/python/examples")
        self.guest.mount_host_usr()
        sim = self.sim("megaset", pace="off")
        reader = self.attach(sim)
        reader.share()
        sim.place("slix", UID, "fill=00")
        reader.ctl("ndef write --wait=20 --uri https://example.org/")
        sim.remove()
        wait_until(lambda: not reader.json("tags"), "the tag to leave")
        door = self.python("/tmp/examples/door.py", "rfid0", UID)
        links = self.python("/tmp/examples/links.py")
        for program in door, links:
            self.assertEqual(program.readline(timeout=90), "ready")
        sim.place(UID)
        self.assertEqual(door.readline(), f"{UID} admitted")
        self.assertEqual(sim.get("relay"), "on")
        self.assertEqual(links.readline(), f"{UID} ['https://example.org/']")

    def test_mypy_finds_the_types(self):
        program = "import rfid\nrfid.Reader().tag().write(0, 'text')"
        report = run("env", "-C", self.scratch, "sh", "-c", '! "$@"', "sh", sys.executable, "-m",
                     "mypy", "--strict", "-c", program, PYTHONPATH=str(self.from_wheel()))
        self.assertRegex(report, '^<string>:2: error: Argument 2 to "write" of "Tag"')
