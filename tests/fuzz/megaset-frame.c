// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The MEGASET link and decoders. The input is the length of a command, the command,
 * and what the line then delivers. Each byte must be handed up once, and in order.
 */
#include <assert.h>
#include <stdlib.h>

#include "readers/megaset/frame.h"

static const u8 *unclaimed;
static size_t reply_len;
static bool may_be_short;
static int replies;

static void decode(const u8 *frame, size_t len)
{
	struct megaset_system_info info;
	struct megaset_identity id;
	const u8 *uid;
	u32 code;

	assert(len >= 6 && frame[0] == '>' && frame[len - 1] == '\r');
	assert(megaset_decode_address(frame + 1) >= 0);
	assert(!megaset_decode_status(frame, len, &code) == !frame[len - 2]);
	if (len >= 8 && !megaset_decode_tag_status(frame, len, &code))
		assert(!frame[len - 2] && !frame[MEGASET_HEAD]);

	if (len == MEGASET_INVENTORY_LEN) {
		uid = megaset_decode_inventory(frame);
		assert(!uid || (uid[0] == 0xe0 && uid + ISO15693_UID_LEN <= frame + len - 2));
	} else if (len == megaset_reply_len((u8 *)"ISO2B", 5)) {
		megaset_decode_system_info(frame, &info);
		assert(info.blocks <= 256 && info.block_size <= 32);
		assert(!info.blocks == !info.block_size);
	} else if (len == megaset_reply_len((u8 *)"GER", 3)) {
		assert(megaset_decode_identity(frame, &id) <= 999);
		assert(strlen(id.model) < sizeof(id.model) && strlen(id.build) < sizeof(id.build));
	}
}

static void on_received(struct megaset_link *link, enum rfid_frame_kind unit, const u8 *buf,
			size_t len)
{
	u8 *frame;

	assert(len && !memcmp(buf, unclaimed, len));
	unclaimed += len;
	assert(unit != RFID_FRAME_JUNK || link->heard);
	if (unit == RFID_FRAME_REPLY) {
		assert(!replies);
		assert(!reply_len || len == reply_len || (may_be_short && len < reply_len));
	}
	replies += unit == RFID_FRAME_REPLY;
	if (unit != RFID_FRAME_REPLY && unit != RFID_FRAME_REPORT)
		return;

	/* A copy of the exact size shows a decoder that reads too far. */
	frame = memcpy(malloc(len), buf, len);
	decode(frame, len);
	free(frame);
}

int LLVMFuzzerTestOneInput(const u8 *data, size_t size)
{
	struct megaset_link link = { .received = on_received };
	size_t len = size ? (data[0] & 0x7f) % (MEGASET_MAX_COMMAND + 1) : 0;
	u8 request[MEGASET_MAX_REQUEST];

	if (size <= len)
		return 0;
	unclaimed = data + 1 + len;
	reply_len = megaset_reply_len(data + 1, len);
	may_be_short = len >= 5 && !memcmp(data + 1, "ISO2B", 5);
	replies = 0;
	megaset_expect(&link, request, megaset_encode(request, 1, data + 1, len), data[0] & 0x80);
	for (size_t i = 1 + len; i < size; i++)
		megaset_input(&link, data[i]);
	megaset_silence(&link);
	assert(unclaimed == data + size);
	return 0;
}
