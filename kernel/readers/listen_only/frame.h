/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The frames of the listen-only readers. An ID has five bytes, and SUM is their XOR:
 *
 *   13 bytes   STX, ID in hex, SUM as one byte, ETX
 *   14 bytes   STX, ID in hex, SUM in hex, ETX
 *   16 bytes   STX, ID in hex, SUM in hex, CR, LF, ETX
 *   Gwiot      STX, length, type, an ID of any length, XOR from length to ID, ETX
 */
#ifndef RFID_LISTEN_ONLY_FRAME_H
#define RFID_LISTEN_ONLY_FRAME_H

#include <linux/rfid.h>
#include <linux/rfid_frame.h>

/* A Gwiot frame with the longest UID. */
#define LISTEN_MAX_FRAME	(RFID_MAX_UID + 5)
#define LISTEN_LONG_FRAME	16

/**
 * struct listen_frame - a frame that has passed its check
 * @len: its length on the line
 * @type: &enum rfid_tag_type; %RFID_TAG_NONE if it is not about a tag
 * @uid: the ID
 */
struct listen_frame {
	size_t len;
	u32 type;
	struct rfid_uid uid;
};

/* Each looks for a frame that ends with the last of these bytes. */
bool listen_decode_ascii(const u8 *buf, size_t len, struct listen_frame *frame);
bool listen_decode_gwiot(const u8 *buf, size_t len, struct listen_frame *frame);

#endif
