// SPDX-License-Identifier: GPL-2.0-or-later
/* The decoders of the listen-only readers, at each byte of what a line delivers. */
#include <assert.h>

#include "readers/listen_only/frame.h"

static void check(const u8 *end, size_t len, const struct listen_frame *frame)
{
	assert(frame->len <= len && frame->len <= LISTEN_MAX_FRAME);
	assert(end[-(long)frame->len] == 0x02 && end[-1] == 0x03);
	assert(frame->uid.len >= 4 && frame->uid.len <= RFID_MAX_UID);
	assert(frame->type != RFID_TAG_EM4100 || frame->uid.len == 5);
}

int LLVMFuzzerTestOneInput(const u8 *data, size_t size)
{
	struct listen_frame frame;

	for (size_t len = 0; len <= size; len++) {
		if (listen_decode_ascii(data, len, &frame))
			check(data + len, len, &frame);
		if (listen_decode_gwiot(data, len, &frame))
			check(data + len, len, &frame);
	}
	return 0;
}
