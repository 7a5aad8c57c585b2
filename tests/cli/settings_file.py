# SPDX-License-Identifier: GPL-2.0-or-later
"""What the tests of /etc/rfid/readers.conf share."""

from typing import Any

from rig import GuestTest, Process, Reader, wait_until

FILE = "/etc/rfid/readers.conf"


class WithSettings(GuestTest):
    """Leaves no settings, names or links behind."""

    def setUp(self) -> None:
        super().setUp()
        self.guest.run("rm -rf /dev/rfid /dev/serial; mkdir -p /etc/rfid")
        self.addCleanup(self.guest.run, "rm -rf /etc/rfid")

    def configure(self, text: str | bytes) -> None:
        self.guest.put(FILE, text)

    def rfidctl(self, *words: object, **options: Any) -> Process:
        return self.guest.spawn(["rfidctl", *words], **options)

    def listed(self) -> dict[str, dict[str, Any]]:
        """The readers that have a name and are online."""
        return {reader["name"]: reader for reader in self.guest.run("rfidctl --json list").json()
                if "name" in reader and reader["state"] == "online"}

    def named(self, name: str) -> Reader:
        """Waits for the reader, which is then addressed by its name."""
        wait_until(lambda: name in self.listed(), f"{name} to be online")
        return Reader(self.guest, name)

    def link(self, name: str) -> str:
        return self.guest.run(["readlink", f"/dev/rfid/{name}"], status=None).stdout.strip()
