/* SPDX-License-Identifier: GPL-2.0-or-later */
/* For the tests of the links: bytes as hex, a log of what a link hands up, repeatable chance. */
#ifndef RFID_TESTS_LINK_HELPERS_H
#define RFID_TESTS_LINK_HELPERS_H

#include <kunit/test-bug.h>
#include <kunit/test.h>
#include <linux/hex.h>
#include <linux/rfid_frame.h>

/* For callbacks and helpers, which are not handed the test. */
#define CHECK(condition)	KUNIT_ASSERT_TRUE(kunit_get_current_test(), condition)

#define HEX_BUFFERS		8

/* Too large for the kernel's stack. */
struct buffer {
	size_t len;
	u8 at[1024];
};

struct bytes {
	size_t len;
	u8 *at;
};

static inline void fill_from_hex(struct buffer *buffer, const char *text)
{
	buffer->len = 0;
	for (text += strspn(text, " "); *text; text += 2 + strspn(text + 2, " "))
		CHECK(!hex2bin(&buffer->at[buffer->len++], text, 1));
}

/* The last %HEX_BUFFERS results are valid. */
static inline struct bytes hex(const char *text)
{
	static struct buffer buffers[HEX_BUFFERS];
	static unsigned int used;
	struct buffer *buffer = &buffers[used++ % HEX_BUFFERS];

	memset(buffer, 0, sizeof(*buffer));
	fill_from_hex(buffer, text);
	return (struct bytes){ .len = buffer->len, .at = buffer->at };
}

/* Valid until the next call. */
static inline const char *to_hex(const void *buf, size_t len)
{
	static char text[4096];

	CHECK(2 * len < sizeof(text));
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
	struct buffer last[RFID_FRAME_JUNK + 1];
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

static u64 random_state;

/* Each case starts with this, so that it does the same alone as after others. */
static inline void random_reset(void)
{
	random_state = 0x004000090003ULL;
}

/* The generator of POSIX's nrand48(), for the same numbers in the kernel and in user space. */
static inline unsigned int random_below(unsigned int limit)
{
	random_state = (random_state * 0x5deece66dULL + 0xb) & 0xffffffffffffULL;
	return (u32)(random_state >> 17) % limit;
}

/* Half of the bytes come from @special: those that mean something to the link. */
static inline void random_bytes(u8 *buf, size_t len, const char *special)
{
	while (len--)
		*buf++ = random_below(2) ? random_below(256) :
					   (u8)special[random_below(strlen(special) + 1)];
}

#endif
