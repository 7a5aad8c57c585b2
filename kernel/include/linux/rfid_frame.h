/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * For the framing of a serial reader: code that takes bytes and time, and gives
 * bytes and frames. It has no locks, timers or allocation, so that the same source
 * builds in user space for unit tests and fuzzing.
 */
#ifndef _LINUX_RFID_FRAME_H
#define _LINUX_RFID_FRAME_H

#include <linux/bits.h>
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/string.h>
#include <linux/types.h>

/* What framing has made of some received bytes. */
enum rfid_frame_kind {
	RFID_FRAME_REPLY,
	RFID_FRAME_REPORT,	/* sent unasked */
	RFID_FRAME_TEXT,	/* a line for people, which has no checksum */
	RFID_FRAME_ECHO,	/* our own request */
	RFID_FRAME_CONTROL,	/* a handshake character */
	RFID_FRAME_DAMAGED,	/* a frame that failed its check */
	RFID_FRAME_JUNK,	/* bytes that fitted no frame */
};

#endif
