// SPDX-License-Identifier: GPL-2.0-or-later
/* The plain client for a MEGASET ISO-Reader. */
#include <stdio.h>
#include <string.h>

#include "baseline.h"

#define CFG_ADDRESSED	0x08

uint8_t megaset_config = 0xe0;

/* Gives the results of a reply, or NULL for an error or silence. */
static const uint8_t *megaset(int address, int command, const uint8_t *args, size_t len,
			      size_t results, int timeout_ms)
{
	static uint8_t frame[64];
	int head = sprintf((char *)frame, "#%03dISO%02X", address, command);

	memcpy(frame + head, args, len);
	frame[head + len] = '\r';
	put(frame, head + len + 1);
	if (get_within(timeout_ms) != '>')
		return NULL;
	for (size_t i = 1; i < results + 6; i++)
		frame[i] = get();
	require(frame[results + 5] == '\r', "framing");
	return frame[results + 4] ? NULL : frame + 4;
}

const uint8_t *megaset_inventory(int address, int timeout_ms)
{
	const uint8_t args[3] = { megaset_config & ~CFG_ADDRESSED };
	const uint8_t *results = megaset(address, 0x01, args, sizeof(args), 15, timeout_ms);

	return results ? results + 7 : NULL;
}

static void megaset_blocks(const uint8_t *uid, enum access access, size_t at, size_t end)
{
	/* The option flag is the one that the tag's maker wants for a write. */
	uint8_t args[15] = { megaset_config, access != READ && uid[1] == 0x07 ? '1' : '0' };
	const uint8_t *results;

	memcpy(args + 2, uid, 8);
	for (; at < end; at += BLOCK) {
		args[10] = at / BLOCK;
		memcpy(args + 11, memory + at, BLOCK);
		if (access != READ)
			require(megaset(1, 0x21, args, 15, 2, TIMEOUT_MS), "a write");
		if (access == WRITE)
			continue;
		results = megaset(1, 0x20, args, 11, 7, TIMEOUT_MS);
		require(results && (access == READ || !memcmp(results + 3, memory + at, BLOCK)),
			"a read");
		memcpy(memory + at, results + 3, BLOCK);
	}
}

void megaset_transfer(enum access access, size_t at, size_t end)
{
	const uint8_t *uid = megaset_inventory(1, TIMEOUT_MS);

	require(uid, "the inventory");
	megaset_blocks(uid, access, at, end);
}

void catch_megaset(void)
{
	const uint8_t *uid;

	for (int address = 2; address <= job.readers; address++)
		megaset_inventory(address, TIMEOUT_MS);
	uid = megaset_inventory(1, TIMEOUT_MS);
	require(uid, "the inventory");
	spell_uid(uid);
	if (has_work())
		megaset_blocks(uid, job.access, job.at, job.end);
}
