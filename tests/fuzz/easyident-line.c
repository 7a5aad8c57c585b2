// SPDX-License-Identifier: GPL-2.0-or-later
/* The easyident link and decoders. Each byte but a line end must be handed up once. */
#include <assert.h>
#include <stdlib.h>

#include "readers/easyident/line.h"

/* In the input, this byte stands for the right sum, which chance would not find. */
#define RIGHT_SUM	0xff

static size_t unclaimed;

/* A type's name may have hyphens and "EM" in front, and the EM4150 has two siblings. */
static bool spells(struct easyident_text field, enum rfid_tag_type type)
{
	char plain[EASYIDENT_MAX_LINE];
	struct easyident_text name = { plain, 0 };

	for (size_t i = 0; i < field.len; i++)
		if (field.p[i] != '-')
			plain[name.len++] = field.p[i];
	if (easyident_starts(name, "em"))
		name = (struct easyident_text){ plain + 2, name.len - 2 };
	if (easyident_is(name, "4050") || easyident_is(name, "4450"))
		return type == RFID_TAG_EM4150;
	return easyident_is(name, easyident_type_name(type));
}

static void decode(const void *buf, size_t len)
{
	/* A copy of the exact size shows a decoder that reads too far. */
	char *copy = memcpy(malloc(len), buf, len);
	struct easyident_text text = { copy, len }, field;
	u8 word[EASYIDENT_WORD], words[3 * EASYIDENT_WORD];
	size_t fields = easyident_count_fields(text);
	u32 number;

	if (!easyident_decode_words(text, 1, words, 3))
		assert(fields >= 4);
	if (easyident_decode_setting(text, "poll", &field))
		assert(field.p >= copy && field.p + field.len <= copy + len);
	easyident_decode_dump_row(text, 5, word);

	for (; easyident_next_field(&text, &field); fields--) {
		enum rfid_tag_type type = easyident_decode_type(field);

		assert(!type || spells(field, type));
		if (!easyident_decode_bytes(field, word, sizeof(word)))
			assert(!easyident_decode_number(field, 16, &number) &&
			       number >> 24 == word[0]);
	}
	assert(!fields);
	free(copy);
}

static void on_received(struct easyident_link *link, enum rfid_frame_kind unit, const u8 *buf,
			size_t len, const struct easyident_message *msg)
{
	assert(len && len <= unclaimed && buf + len <= link->buf + sizeof(link->buf));
	unclaimed -= len;
	assert(!msg == (unit != RFID_FRAME_REPLY && unit != RFID_FRAME_REPORT));

	for (size_t i = 0; unit == RFID_FRAME_TEXT && i < len; i++)
		assert(buf[i] == '\t' || (buf[i] >= ' ' && buf[i] <= '~'));
	if (unit == RFID_FRAME_TEXT)
		decode(buf, len);
	if (!msg)
		return;

	assert((u8 *)msg->args.p >= buf && (u8 *)msg->args.p + msg->args.len <= buf + len);
	assert((unit == RFID_FRAME_REPORT) == (msg->tag_type != RFID_TAG_NONE));
	assert(!msg->weak || msg->args.len == 2 * easyident_uid_len(msg->tag_type));
	decode(msg->args.p, msg->args.len);
}

static void input(struct easyident_link *link, u8 byte)
{
	unclaimed += byte != '\r' && byte != '\n';
	easyident_input(link, byte);
}

int LLVMFuzzerTestOneInput(const u8 *data, size_t size)
{
	struct easyident_link link = { .received = on_received, .no_lrc = size % 4 == 3 };
	char digits[5];
	u16 sum = 0;

	for (size_t i = 0; i < size; i++) {
		if (data[i] != RIGHT_SUM) {
			input(&link, data[i]);
			sum = data[i] == '\r' || data[i] == '\n' ? 0 : sum + data[i];
			continue;
		}
		snprintf(digits, sizeof(digits), "%04x", sum);
		for (const char *digit = digits; *digit; digit++)
			input(&link, *digit);
		sum = 0;
	}
	easyident_silence(&link);
	assert(!unclaimed);
	return 0;
}
