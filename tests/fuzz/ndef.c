// SPDX-License-Identifier: GPL-2.0-or-later
/* The input is a block size with flags, a message length, and the memory of a tag. */
#include <assert.h>

#include "../unit/ndef-replay.h"

#define BLOCK_SIZE_MASK	0x1f
#define OVERWRITE	0x20
#define LONG_MESSAGE	0x40

static void parse(const uint8_t *data, size_t len)
{
	struct ndef_message message;
	struct errmsg err;

	if (!ndef_parse(&message, data, len, &err))
		ndef_message_free(&message);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct plan_target target = {};
	uint8_t message[512], *memory;
	struct ndef_layout layout;
	struct plan plan;
	struct errmsg err;
	size_t len;

	if (size < 2)
		return 0;
	target.block_size = 1 + (data[0] & BLOCK_SIZE_MASK);
	target.overwrite = data[0] & OVERWRITE;
	target.memory = data + 2;
	target.size = (size - 2) / target.block_size * target.block_size;
	len = data[1] + (data[0] & LONG_MESSAGE ? 256 : 0);
	memset(message, 0xd1, sizeof(message));

	parse(target.memory, size - 2);
	if (!ndef_locate(target.memory, target.size, &layout, &err))
		parse(target.memory + layout.offset, layout.length);

	if (ndef_plan_write(&plan, &target, message, len, &err))
		return 0;
	memory = memcpy(malloc(target.size), target.memory, target.size);
	assert(replay(&target, &plan, memory, message, len));
	free(memory);
	plan_free(&plan);
	return 0;
}
