# SPDX-License-Identifier: GPL-2.0-or-later
"""An install, an upgrade and an uninstall leave the user's settings alone."""

import test_builds
from rig import BUILD, TOP


class Settings(test_builds.Scratch):
    def test_install_and_uninstall(self):
        where = f"O={BUILD}", f"DESTDIR={self.scratch}", "PREFIX=/usr"
        settings = self.scratch / "etc/rfid/readers.conf"
        test_builds.make("install-tools", *where)
        self.assertEqual(settings.read_text(), (TOP / "dist/readers.conf").read_text())
        for name, text in (("systemd/system/rfid.service", "=/usr/bin/rfidctl attach --all"),
                           ("udev/rules.d/70-rfid-settings.rules", '"/usr/bin/rfidctl -d %k'),
                           ("modprobe.d/rfid.conf", "options rfid configure_serdev=1")):
            self.assertIn(text, (self.scratch / "usr/lib" / name).read_text())
        test_builds.make("uninstall-tools", *where)
        self.assertFalse(settings.exists())

        settings.write_text("[door]\n")
        for target in "install-tools", "uninstall-tools":
            test_builds.make(target, *where)
            self.assertEqual(settings.read_text(), "[door]\n")
