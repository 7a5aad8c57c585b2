# SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note
---
name: rfid
protocol: genetlink
uapi-header: linux/rfid_netlink.h
doc: |
  Serial RFID readers and the tags in their fields. The family exists in the
  initial network namespace only.

definitions:
  -
    name: reader-state
    type: enum
    header: linux/rfid.h
    entries: [offline, online]
  -
    name: event-type
    type: enum
    header: linux/rfid.h
    value-start: 1
    entries: [added, removed, online, offline, arrived, left, seen, changed]
  -
    name: tag-type
    type: enum
    header: linux/rfid.h
    entries: [none, iso15693, rf300, em4100, em4150, hitag1, hitag2, hitags,
              iso14443a, iso14443b, other]

attribute-sets:
  -
    name: reader
    attributes:
      -
        name: number
        type: u32
        doc: The N of /dev/rfidN.
      -
        name: pad
        type: pad
      -
        name: seq
        type: u64
        doc: |
          Counts the events of a reader from 1. In a dump, the last event that
          the state shown includes.
      -
        name: time
        type: u64
        doc: CLOCK_MONOTONIC in nanoseconds.
      -
        name: event
        type: u32
        enum: event-type
      -
        name: protocol
        type: string
      -
        name: port
        type: string
      -
        name: address
        type: u32
        doc: Present for a reader on a bus.
      -
        name: state
        type: u32
        enum: reader-state
      -
        name: tag
        type: nest
        nested-attributes: tag
        multi-attr: true
        doc: The tag of an event. In a dump, one for each tag that is present.
      -
        name: control
        type: u32
        doc: The input that has changed, as its enum rfid_control_id.
      -
        name: value
        type: s64
        doc: Its new value.
  -
    name: tag
    attributes:
      -
        name: type
        type: u32
        enum: tag-type
      -
        name: uid
        type: binary
        display-hint: hex
        doc: Most significant byte first.
      -
        name: data-offset
        type: u32
        doc: Where auto-read began.
      -
        name: data
        type: binary
        display-hint: hex
        doc: What auto-read has read.
      -
        name: data-error
        type: u32
        doc: The positive errno with which auto-read failed.

operations:
  list:
    -
      name: reader-get
      doc: |
        Lists the readers and their present state. Without CAP_NET_ADMIN a tag
        has its type only.
      attribute-set: reader
      dump:
        reply:
          attributes: [number, seq, time, protocol, port, address, state, tag]
    -
      name: presence-ntf
      doc: An event, for anyone. A tag has its type only.
      attribute-set: reader
      mcgrp: presence
      event:
        attributes: [number, seq, time, event, protocol, port, address, tag,
                     control, value]
    -
      name: tag-ntf
      doc: The same event, whole. Joining the group needs CAP_NET_ADMIN.
      attribute-set: reader
      mcgrp: tags
      event:
        attributes: [number, seq, time, event, protocol, port, address, tag,
                     control, value]

mcast-groups:
  list:
    -
      name: presence
    -
      name: tags
