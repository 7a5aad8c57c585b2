# SPDX-License-Identifier: GPL-2.0-or-later
"""The Python package with readers. The cases are in userspace/python/tests/in_guest.py."""

import compileall
import shutil
import tempfile
import unittest
from pathlib import Path
from py_compile import PycInvalidationMode

from rig import NATIVE, TOP, GuestTest


@unittest.skipUnless(NATIVE, "the host's Python does not run in this guest")
class Package(GuestTest):
    def install(self):
        """Compiled here, which takes the guest seconds."""
        with tempfile.TemporaryDirectory() as directory:
            shutil.copytree(TOP / "userspace/python/rfid", Path(directory, "rfid"))
            shutil.copy(TOP / "userspace/python/tests/in_guest.py", directory)
            compileall.compile_dir(directory, ddir="/tmp/python", quiet=1,
                                   invalidation_mode=PycInvalidationMode.UNCHECKED_HASH)
            self.guest.put_tree("/tmp/python", Path(directory))

    def test_with_readers(self):
        sims = {"megaset": self.sim("megaset", address="5", pace="off"),
                "easyident-lf": self.sim("easyident-lf", pace="off"),
                "rf300": self.sim("rf300", pace="off")}
        for sim in sims.values():
            self.attach(sim)
        self.guest.mount_host_usr()
        self.install()
        python = self.guest.spawn(["/usr/bin/python3", "-BSm", "in_guest"],
                                  env={"PYTHONPATH": "/tmp/python"})
        while (request := python.readline(timeout=90)) != "done":
            protocol, command = request.split(" ", 1)
            python.write(sims[protocol].ctl(command) + "\n")
        self.assertEqual(python.wait().stderr, "")
