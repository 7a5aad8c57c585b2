# SPDX-License-Identifier: GPL-2.0-or-later
"""The guest of "make demo" and "make shell": one simulated reader of each family."""

import os
import shutil
import sys
import termios
import threading
import tty

from .guest import Guest
from .process import Process

# protocol: a tag for it, and an offset in that tag's user memory
READERS = {
    "megaset": ("slix E004011012345678", 0),
    "rf300": ("rf300-8k", 0),
    "easyident-hf": ("tagit-plus", 4),
    "easyident-lf": ("em4150", 12),
}

LISTEN_ONLY = "rdm6300"

WELCOME = """
Five simulated readers are attached, with no tags on them. Try:

    rfidctl watch &
    rfid-sim ctl megaset.ctl place slix
    rfidctl -d rfid0 write 0 CAFE
    rfidctl -d rfid0 read 0 16
    rfid-sim ctl megaset.ctl remove

"exit" ends the guest.
"""


def show(guest: Guest, command: str) -> str:
    print(f"$ {command}", flush=True)
    output = guest.run(command, pty=True).stdout.replace("\r\n", "\n")
    print(output, end="", flush=True)
    return output


def start_readers(guest: Guest) -> None:
    print("\n# Start a simulator for each family, and let the driver find out what it is.")
    for protocol in *READERS, LISTEN_ONLY:
        command = f"rfid-sim {protocol} --pty {protocol}.tty --control {protocol}.ctl"
        print(f"$ {command} &")
        guest.spawn(command).expect("ready\n")
        command = f"rfidctl attach {protocol}.tty --background"
        if protocol == LISTEN_ONLY:
            print("# This one takes no commands, so it has to be named.")
            command += f" --protocol {protocol}"
        print(f"$ {command}", flush=True)
        print(guest.run(command).stdout, end="")
    show(guest, "rfidctl list")


def show_event(watch: Process, event: str) -> None:
    print("  [watch]", watch.expect(f"{event}.*\n").splitlines()[-1], flush=True)


def demo(guest: Guest) -> None:
    print("$ rfidctl watch &")
    watch = guest.spawn("rfidctl watch")
    for number, (protocol, (tag, offset)) in enumerate(READERS.items()):
        rfidctl, message = f"rfidctl -d rfid{number}", b"Hello, tag! "
        print(f"\n# {protocol}: a tag arrives, is written and read, and leaves.")
        uid = show(guest, f"rfid-sim ctl {protocol}.ctl place {tag}").strip()
        show_event(watch, "arrived")
        show(guest, f"{rfidctl} tag")
        show(guest, f"{rfidctl} write {offset} {message.hex().upper()}")
        show(guest, f"{rfidctl} read {offset} {len(message)}")
        held = guest.run(f"rfid-sim ctl {protocol}.ctl peek {uid} {offset} {len(message)}")
        assert bytes.fromhex(held.stdout) == message, f"the tag holds {held.stdout}"
        show(guest, f"rfid-sim ctl {protocol}.ctl remove")
        show_event(watch, "left")

    print(f"\n# {LISTEN_ONLY}: a badge arrives, shows the number printed on it, and leaves.")
    show(guest, f"rfid-sim ctl {LISTEN_ONLY}.ctl place em4100 61008EB2F9")
    show_event(watch, "arrived")
    assert "0009351929" in show(guest, f"rfidctl -d rfid{len(READERS)} tag")
    show(guest, f"rfid-sim ctl {LISTEN_ONLY}.ctl remove")
    show_event(watch, "left")
    print('\nAll five readers worked. "make shell" gives you a prompt in this guest.')


def relay(shell: Process) -> None:
    def type_in() -> None:
        while keys := os.read(0, 1024):
            shell.write(keys)
        shell.write("exit\n")

    threading.Thread(target=type_in, daemon=True).start()
    while output := shell.read():
        os.write(1, output)


def prompt(guest: Guest) -> None:
    print(WELCOME, flush=True)
    size = shutil.get_terminal_size()
    shell = guest.spawn(f"stty rows {size.lines} cols {size.columns}; exec sh -i", pty=True,
                        env={"PS1": "guest# ", "TERM": os.environ.get("TERM", "vt100")})
    if not os.isatty(0):
        relay(shell)
        return
    saved = termios.tcgetattr(0)
    try:
        tty.setraw(0)
        relay(shell)
    finally:
        termios.tcsetattr(0, termios.TCSADRAIN, saved)


def main() -> None:
    print("Booting a stock Debian kernel in QEMU, and loading rfid.ko", flush=True)
    with Guest() as guest:
        show(guest, "uname -sr")
        start_readers(guest)
        {"demo": demo, "shell": prompt}[sys.argv[1]](guest)


if __name__ == "__main__":
    main()
