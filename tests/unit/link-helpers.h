/* SPDX-License-Identifier: GPL-2.0-or-later */
/* For the tests of the links: bytes as hex, a log of what a link hands up, repeatable chance. */
#ifndef RFID_TESTS_LINK_HELPERS_H
#define RFID_TESTS_LINK_HELPERS_H

#include <assert.h>
#include <stdlib.h>

#include "kselftest_harness.h"

#include <linux/rfid_frame.h>

struct bytes {
	size_t len;
	u8 at[1024];
};

static inline struct bytes hex(const char *text)
{
	struct bytes bytes = {};

	for (text += strspn(text, " "); *text; text += 2 + strspn(text + 2, " "))
		if (hex2bin(&bytes.at[bytes.len++], text, 1))
			abort();
	return bytes;
}

/* Valid until the next call. */
static inline const char *to_hex(const void *buf, size_t len)
{
	static char text[4096];

	assert(2 * len < sizeof(text));
	text[0] = '\0';
	for (size_t i = 0; i < len; i++)
		sprintf(text + 2 * i, "%02X", ((const u8 *)buf)[i]);
	return text;
}

/**
 * struct unit_log - what a link has handed up
 * @text: each unit as NAME:LENGTH, for as long as there is room
 * @count: of each kind of unit
 * @last: the last of each kind
 */
struct unit_log {
	char text[256];
	unsigned int count[RFID_FRAME_JUNK + 1];
	struct bytes last[RFID_FRAME_JUNK + 1];
};

static inline void log_unit(struct unit_log *log, enum rfid_frame_kind unit, const u8 *buf,
			    size_t len)
{
	static const char *const names[] = {
		[RFID_FRAME_REPLY] = "reply", [RFID_FRAME_REPORT] = "report",
		[RFID_FRAME_TEXT] = "text", [RFID_FRAME_ECHO] = "echo",
		[RFID_FRAME_CONTROL] = "control", [RFID_FRAME_DAMAGED] = "damaged",
		[RFID_FRAME_JUNK] = "junk",
	};
	size_t used = strlen(log->text);

	snprintf(log->text + used, sizeof(log->text) - used, "%s%s:%zu", used ? " " : "",
		 names[unit], len);
	log->count[unit]++;
	log->last[unit].len = len;
	memcpy(log->last[unit].at, buf, len);
}

/* Each test is a process of its own, and so starts from the same seed. */
static inline unsigned int random_below(unsigned int limit)
{
	static unsigned short seed[3] = { 3, 9, 64 };

	return nrand48(seed) % limit;
}

/* Half of the bytes come from @special: those that mean something to the link. */
static inline void random_bytes(u8 *buf, size_t len, const char *special)
{
	while (len--)
		*buf++ = random_below(2) ? random_below(256) :
					   (u8)special[random_below(strlen(special) + 1)];
}

#endif
