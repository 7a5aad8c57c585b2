// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The FEIG link and decoders. Each byte must be handed up once, and in order. Few inputs have a
 * right CRC, so the decoders also get the input as it is.
 */
#include <assert.h>

#include "readers/feig/frame.h"

static const u8 *unclaimed;

static void decode(const struct feig_reply *reply)
{
	struct feig_record record;
	u8 blocks[256 * 32];
	size_t at = 0;
	u32 code;
	int len;

	assert(!feig_decode_status(reply, &code) == !reply->status);
	while ((len = feig_decode_record(reply->data + at, reply->len - at, &record)) > 0) {
		at += len;
		assert(at <= reply->len && record.type && record.uid.len <= RFID_MAX_UID);
	}
	if (reply->len > 1)
		feig_decode_blocks(reply, blocks, reply->data[0], reply->data[1] % 32 + 1);
}

static void on_received(struct feig_link *link, enum rfid_frame_kind kind, const u8 *buf,
			size_t len, const struct feig_reply *reply)
{
	assert(len && !memcmp(buf, unclaimed, len));
	unclaimed += len;
	assert(!reply == (kind != RFID_FRAME_REPLY));
	if (!reply)
		return;
	assert(!link->result && reply->data > buf && reply->data + reply->len + 2 == buf + len);
	decode(reply);
}

int LLVMFuzzerTestOneInput(const u8 *data, size_t size)
{
	static const u8 inventory[] = { FEIG_TAG, ISO15693_INVENTORY, 0 };
	struct feig_link link = { .received = on_received };
	u8 request[FEIG_MAX_REQUEST];
	size_t piece;

	if (!size)
		return 0;
	decode(&(struct feig_reply){ .status = data[0], .data = data + 1, .len = size - 1 });

	unclaimed = data + 1;
	piece = (data[0] & 0x3f) + 1;
	feig_expect(&link, request, feig_encode(request, data[0] & 0x80, data[0] & 0x40 ? 0xff : 0,
						inventory, sizeof(inventory)), false);
	for (size_t at = 1; at < size; at += piece)
		feig_input(&link, data + at, min_t(size_t, piece, size - at));
	feig_silence(&link);
	assert(unclaimed == data + size && link.result != -EINPROGRESS);
	return 0;
}
