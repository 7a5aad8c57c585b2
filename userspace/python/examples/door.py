#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-or-later
"""door.py READER UID...: pulse the relay of a reader for each of these badges."""

import sys

import rfid

if len(sys.argv) < 3:
    sys.exit(__doc__)
admitted = {rfid.UID(text) for text in sys.argv[2:]}

with rfid.scans(sys.argv[1], repeat_delay=2) as scans:
    print("ready", flush=True)
    for scan in scans:
        if scan.uid not in admitted:
            print(scan.uid, "refused", flush=True)
            continue
        try:
            # Opened for each scan, and by its name: after a replug, its number may be another's.
            with rfid.Reader(scan.name or scan.reader, write=True) as reader:
                reader.pulse("relay", 2)
            print(scan.uid, "admitted", flush=True)
        except rfid.Error as error:
            print(f"cannot open the door: {error.strerror}", file=sys.stderr)
