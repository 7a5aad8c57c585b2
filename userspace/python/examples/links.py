#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-or-later
"""Print the link on each tag that is scanned, on any reader, with asyncio."""

import asyncio

import rfid


def read_links(scan: rfid.Event) -> list[str]:
    with rfid.Reader(scan.reader) as reader:
        return [record.uri for record in reader.tag(scan.uid).read_ndef().records if record.uri]


async def main() -> None:
    with rfid.scans() as scans:
        print("ready", flush=True)
        async for scan in scans:
            try:
                # A call on a tag takes as long as the line does, so it gets a thread.
                print(scan.uid, await asyncio.to_thread(read_links, scan), flush=True)
            except rfid.Error as error:
                print(scan.uid, error.strerror, flush=True)


asyncio.run(main())
