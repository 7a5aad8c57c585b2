// SPDX-License-Identifier: GPL-2.0-or-later
/* The plain client for a Siemens RF300. */
#include <string.h>

#include "baseline.h"

#define STX		0x02
#define ETX		0x03
#define DLE		0x10
#define RF300_CHUNK	248

static void r3964_send(const uint8_t *data, size_t len)
{
	uint8_t wire[2 * 256 + 3], *end = wire, bcc = 0;

	for (size_t i = 0; i < len; i++) {
		*end++ = data[i];
		if (data[i] == DLE)
			*end++ = DLE;
	}
	*end++ = DLE;
	*end++ = ETX;
	for (uint8_t *byte = wire; byte < end; byte++)
		bcc ^= *byte;
	*end++ = bcc;
	put((uint8_t []){ STX }, 1);
	require(get() == DLE, "STX");
	put(wire, end - wire);
	require(get() == DLE, "a block");
}

static void r3964_receive(uint8_t *data)
{
	uint8_t bcc = DLE ^ ETX;

	require(get() == STX, "the reply");
	put((uint8_t []){ DLE }, 1);
	for (size_t len = 0; len < 256; len++) {
		data[len] = get();
		if (data[len] != DLE)
			bcc ^= data[len];
		else if (get() == ETX)
			break;
	}
	require(get() == bcc, "the BCC");
	put((uint8_t []){ DLE }, 1);
}

static const uint8_t *rf300(const uint8_t *telegram)
{
	static uint8_t reply[256];

	r3964_send(telegram, telegram[0] + 1);
	r3964_receive(reply);
	require(reply[1] == telegram[1] && !reply[2], "a telegram");
	return reply;
}

static const uint8_t *rf300_uid(void)
{
	return rf300((uint8_t []){ 5, 0x0b, 0, 1, 0, 0 }) + 4;
}

static void rf300_blocks(enum access access, size_t at, size_t end)
{
	for (size_t len; at < end; at += len) {
		uint8_t telegram[256] = { 5, access == READ ? 2 : 1, 0, at >> 8, at };

		len = end - at < RF300_CHUNK ? end - at : RF300_CHUNK;
		telegram[5] = len;
		if (access == READ) {
			memcpy(memory + at, rf300(telegram) + 6, len);
		} else {
			telegram[0] += len;
			memcpy(telegram + 6, memory + at, len);
			rf300(telegram);
		}
	}
}

void rf300_transfer(enum access access, size_t at, size_t end)
{
	rf300_uid();
	rf300_blocks(access, at, end);
}

void rf300_reset(void)
{
	rf300((uint8_t []){ 10, 0, 0, 0, 0x05, 0, 0, 0, 1, 0, 0 });
}

/* The command waits in the reader until a tag comes. */
void catch_rf300(void)
{
	if (job.uid_only)
		spell_uid(rf300_uid());
	else
		rf300_blocks(job.access, job.at, job.end);
}
