/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What the links have in common. Code in this directory takes bytes and time,
 * and gives bytes and frames. It has no locks, timers or allocation, so that the
 * same source builds in user space for unit tests and fuzzing.
 */
#ifndef RFID_LINK_H
#define RFID_LINK_H

#include <linux/bits.h>
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/string.h>
#include <linux/types.h>

#ifdef __KERNEL__
#include "compat.h"
#endif

/* The first byte of every ISO 15693 UID. */
#define ISO_UID_MARK	0xe0

/* What a link has made of some received bytes. */
enum link_unit {
	LINK_REPLY,
	LINK_REPORT,	/* sent unasked */
	LINK_TEXT,	/* a line for people, which has no checksum */
	LINK_ECHO,	/* our own request */
	LINK_CONTROL,	/* a handshake character */
	LINK_DAMAGED,	/* a frame that failed its check */
	LINK_JUNK,	/* bytes that fitted no frame */
};

#endif
