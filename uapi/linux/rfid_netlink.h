/* SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note */
/*
 * The generic netlink family "rfid", which rfid.yaml describes. The values of
 * states, events and tag types are those of <linux/rfid.h>.
 */
#ifndef _UAPI_LINUX_RFID_NETLINK_H
#define _UAPI_LINUX_RFID_NETLINK_H

#define RFID_FAMILY_NAME	"rfid"
#define RFID_FAMILY_VERSION	1

/* Both groups get every event. Joining "tags" needs CAP_NET_ADMIN. */
#define RFID_MCGRP_PRESENCE	"presence"
#define RFID_MCGRP_TAGS		"tags"

enum {
	RFID_CMD_READER_GET = 1,
	RFID_CMD_PRESENCE_NTF,
	RFID_CMD_TAG_NTF,

	__RFID_CMD_MAX,
	RFID_CMD_MAX = (__RFID_CMD_MAX - 1)
};

enum {
	RFID_A_READER_NUMBER = 1,	/* u32: the N of /dev/rfidN */
	RFID_A_READER_PAD,
	RFID_A_READER_SEQ,		/* u64: of this event; in a dump, of the last one */
	RFID_A_READER_TIME,		/* u64: CLOCK_MONOTONIC in ns */
	RFID_A_READER_EVENT,		/* u32: enum rfid_event_type */
	RFID_A_READER_PROTOCOL,		/* string */
	RFID_A_READER_PORT,		/* string */
	RFID_A_READER_ADDRESS,		/* u32: on a bus only */
	RFID_A_READER_STATE,		/* u32: enum rfid_reader_state */
	RFID_A_READER_TAG,		/* nest; in a dump, one for each tag present */
	RFID_A_READER_CONTROL,		/* u32: enum rfid_control_id, in "changed" */
	RFID_A_READER_VALUE,		/* s64: its new value */

	__RFID_A_READER_MAX,
	RFID_A_READER_MAX = (__RFID_A_READER_MAX - 1)
};

/* Without CAP_NET_ADMIN, and in the group "presence", a tag has its type only. */
enum {
	RFID_A_TAG_TYPE = 1,		/* u32: enum rfid_tag_type */
	RFID_A_TAG_UID,			/* binary */
	RFID_A_TAG_DATA_OFFSET,		/* u32: with auto-read */
	RFID_A_TAG_DATA,		/* binary: if auto-read worked */
	RFID_A_TAG_DATA_ERROR,		/* u32: a positive errno if it did not */

	__RFID_A_TAG_MAX,
	RFID_A_TAG_MAX = (__RFID_A_TAG_MAX - 1)
};

#endif /* _UAPI_LINUX_RFID_NETLINK_H */
