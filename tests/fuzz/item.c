// SPDX-License-Identifier: GPL-2.0-or-later
/* The input is a DSFID and the memory of a tag. An item that is found must survive a copy. */
#include <assert.h>

#include "../unit/item-replay.h"
#include "text.h"

#define CRC_OFFSET	19
#define BASIC_LEN	34

/* No fuzzer guesses a CRC, and the extension blocks lie behind it. */
static void repair_crc(uint8_t *memory)
{
	uint16_t crc = 0xffff;
	int i, bit;

	for (i = 0; i < BASIC_LEN; i += i == CRC_OFFSET - 1 ? 3 : 1)
		for (crc ^= memory[i] << 8, bit = 0; bit < 8; bit++)
			crc = crc << 1 ^ (crc & 0x8000 ? 0x1021 : 0);
	memory[CRC_OFFSET] = crc;
	memory[CRC_OFFSET + 1] = crc >> 8;
}

static void copy(const struct item *item)
{
	static const uint8_t blank[1024];
	struct plan_target target = { .memory = blank, .size = sizeof(blank), .block_size = 4 };
	uint8_t memory[sizeof(blank)] = {};
	struct plan plan;

	if (item_plan_write(&plan, &target, item, ITEM_DSFID_NONE, item_dsfid(item), NULL))
		return;
	assert(replay_item(&target, &plan, memory, item, ITEM_DSFID_NONE));
	plan_free(&plan);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct errmsg err = {};
	struct item item;
	uint8_t *memory;
	size_t i;
	int len;

	if (size-- < 2)
		return 0;
	memory = memcpy(malloc(size), data + 1, size);
	if (data[0] == ITEM_DSFID_3 && size >= BASIC_LEN)
		repair_crc(memory);
	len = item_parse(&item, memory, size, data[0], &err);
	free(memory);
	if (len < 0) {
		assert(*err.text);
		return 0;
	}

	assert(len && (size_t)len <= size);
	for (i = 0; i < ITEM_ELEMENTS; i++)
		assert(!item.values[i] || text_is_utf8(item.values[i], strlen(item.values[i])));
	copy(&item);
	item_free(&item);
	return 0;
}
