// SPDX-License-Identifier: GPL-2.0-or-later
/* The plain client for a FEIG. */
#include <string.h>
#include <unistd.h>

#include "baseline.h"

#define FEIG_GAP_US	5000

static uint16_t feig_crc(const uint8_t *data, size_t len)
{
	uint16_t crc = 0xffff;

	while (len--) {
		crc ^= *data++;
		for (int bit = 0; bit < 8; bit++)
			crc = crc >> 1 ^ (crc & 1 ? 0x8408 : 0);
	}
	return crc;
}

/* Gives the data of a reply, or NULL for any status but "done". */
static const uint8_t *feig(const uint8_t *command, size_t len)
{
	static uint8_t frame[256];
	uint16_t crc;

	frame[0] = len + 4;
	frame[1] = 0xff;
	memcpy(frame + 2, command, len);
	crc = feig_crc(frame, len + 2);
	frame[len + 2] = crc;
	frame[len + 3] = crc >> 8;
	usleep(FEIG_GAP_US);
	put(frame, len + 4);

	frame[0] = get();
	for (size_t i = 1; i < frame[0]; i++)
		frame[i] = get();
	require(!feig_crc(frame, frame[0]), "the CRC");
	return frame[3] ? NULL : frame + 4;
}

static const uint8_t *feig_inventory(void)
{
	const uint8_t *records = feig((uint8_t []){ 0xb0, 0x01, 0 }, 3);

	require(records, "the inventory");
	return records + 3;
}

/* Up to 128 bytes. Each block is reversed on the line. */
static void feig_blocks(const uint8_t *uid, enum access access, size_t at, size_t end)
{
	uint8_t command[14 + 128] = { 0xb0, 0x24, 1, [11] = at / BLOCK, (end - at) / BLOCK, BLOCK };
	const uint8_t *blocks;

	memcpy(command + 3, uid, 8);
	for (size_t i = 0; i < end - at; i++)
		command[14 + (i ^ (BLOCK - 1))] = memory[at + i];
	if (access != READ)
		require(feig(command, 14 + end - at), "a write");
	if (access == WRITE)
		return;

	command[1] = 0x23;
	blocks = feig(command, 13);
	require(blocks, "a read");
	for (size_t i = 0; i < end - at; i++) {
		uint8_t byte = blocks[3 + i / BLOCK + (i ^ (BLOCK - 1))];

		require(access == READ || byte == memory[at + i], "the read-back");
		memory[at + i] = byte;
	}
}

/* From the factory, an inventory shows a resting tag again only after a field reset. */
void feig_transfer(enum access access, size_t at, size_t end)
{
	require(feig((uint8_t []){ 0x69 }, 1), "the field reset");
	feig_blocks(feig_inventory(), access, at, end);
}

void catch_feig(void)
{
	const uint8_t *uid = feig_inventory();

	spell_uid(uid);
	if (has_work())
		feig_blocks(uid, job.access, job.at, job.end);
}
