/* SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later */
/* Numbers of ISO 15693, for the kernel and for the tools alike. */
#ifndef _LINUX_RFID_ISO15693_H
#define _LINUX_RFID_ISO15693_H

#define ISO15693_UID_LEN	8
#define ISO15693_UID_MARK	0xe0	/* the first byte of every UID */
#define ISO15693_MAX_BLOCKS	256	/* block numbers have eight bits */
#define ISO15693_COMMON_BLOCK	4	/* bytes in a block of nearly every chip */

enum iso15693_command {
	ISO15693_INVENTORY	= 0x01,
	ISO15693_QUIET		= 0x02,
	ISO15693_READ		= 0x20,
	ISO15693_WRITE		= 0x21,
	ISO15693_LOCK		= 0x22,
	ISO15693_READ_BLOCKS	= 0x23,
	ISO15693_WRITE_BLOCKS	= 0x24,
	ISO15693_SELECT		= 0x25,
	ISO15693_READY		= 0x26,
	ISO15693_WRITE_AFI	= 0x27,
	ISO15693_LOCK_AFI	= 0x28,
	ISO15693_WRITE_DSFID	= 0x29,
	ISO15693_LOCK_DSFID	= 0x2a,
	ISO15693_SYSTEM_INFO	= 0x2b,
	ISO15693_LOCK_STATUS	= 0x2c,
};

enum iso15693_error {
	ISO15693_NO_COMMAND	= 0x01,
	ISO15693_NO_OPTION	= 0x03,
	ISO15693_NO_BLOCK	= 0x10,
	ISO15693_ALREADY_LOCKED	= 0x11,
	ISO15693_LOCKED		= 0x12,
};

/* What is known about a chip from its UID. */
enum iso15693_quirk {
	ISO15693_OPTION_FLAG	= 1 << 0,	/* it wants that flag on writes and locks */
	ISO15693_NO_SYSTEM_INFO	= 1 << 1,
	ISO15693_NO_LOCK_STATUS	= 1 << 2,
	ISO15693_NO_SELECT	= 1 << 3,
	ISO15693_COUNTER	= 1 << 4,	/* its last block is a counter */
	ISO15693_WRONG_SIZE	= 1 << 5,	/* it may claim more blocks than it has */
	ISO15693_EXTENDED	= 1 << 6,	/* it wants the protocol extension flag */
	ISO15693_COMMON_BLOCKS	= 1 << 7,	/* sure to be readable in blocks of four bytes */
};

#endif
