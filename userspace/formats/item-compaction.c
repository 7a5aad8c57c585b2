// SPDX-License-Identifier: LGPL-2.1-or-later
/* Text in few bits, as ISO 28560-2 stores it. Bits run from the top of each byte. */
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "item-internal.h"

#define DIGITS			"0123456789"
#define INTEGER_MAX_DIGITS	19
#define MIN_DIGITS		2
#define MIN_6_BIT_CHARACTERS	4

/**
 * struct alphabet - a scheme with codes of one width
 * @bits: that width
 * @first: the lowest character
 * @last: the highest; each is stored as its low @bits
 * @pad: the code whose top bits fill the last byte
 */
static const struct alphabet {
	unsigned int bits;
	uint8_t first;
	uint8_t last;
	uint8_t pad;
} alphabets[] = {
	[COMPACTION_NUMERIC]	= { .bits = 4, .first = '0', .last = '9', .pad = 0x0f },
	[COMPACTION_5_BIT]	= { .bits = 5, .first = 'A', .last = '_', .pad = 0x00 },
	[COMPACTION_6_BIT]	= { .bits = 6, .first = ' ', .last = '_', .pad = 0x20 },
	[COMPACTION_7_BIT]	= { .bits = 7, .first = 0x01, .last = '~', .pad = 0x7f },
};

/*
 * An ISIL changes between three sets. Four codes follow the characters of each:
 * to the first of @others for good, and for one character; then likewise to the second.
 */
enum isil_set { ISIL_UPPER, ISIL_LOWER, ISIL_DIGITS };

static const struct isil_alphabet {
	unsigned int bits;
	const char *characters;
	enum isil_set others[2];
} isil_sets[] = {
	[ISIL_UPPER] = {
		.bits = 5,
		.characters = "-ABCDEFGHIJKLMNOPQRSTUVWXYZ:",
		.others = { ISIL_LOWER, ISIL_DIGITS },
	},
	[ISIL_LOWER] = {
		.bits = 5,
		.characters = "-abcdefghijklmnopqrstuvwxyz/",
		.others = { ISIL_UPPER, ISIL_DIGITS },
	},
	[ISIL_DIGITS] = {
		.bits = 4,
		.characters = DIGITS "-:",
		.others = { ISIL_UPPER, ISIL_LOWER },
	},
};

static unsigned int get_bits(const uint8_t *data, size_t *at, unsigned int count)
{
	unsigned int value = 0;

	for (; count--; ++*at)
		value = value << 1 | (data[*at / 8] >> (7 - *at % 8) & 1);
	return value;
}

static void put_bits(uint8_t *data, size_t *at, unsigned int value, unsigned int count)
{
	for (; count--; ++*at)
		data[*at / 8] |= (value >> count & 1) << (7 - *at % 8);
}

static ssize_t expand_integer(const uint8_t *data, size_t len, char *text)
{
	uint64_t value = 0;
	size_t i;

	if (len > sizeof(value))
		return -EILSEQ;
	for (i = 0; i < len; i++)
		value = value << 8 | data[i];
	return sprintf(text, "%" PRIu64, value);
}

static ssize_t expand_codes(const struct alphabet *set, const uint8_t *data, size_t len, char *text)
{
	unsigned int code, c, mask = (1 << set->bits) - 1;
	size_t at = 0, count = 0;

	while (at + set->bits <= 8 * len) {
		code = get_bits(data, &at, set->bits);
		if (code == set->pad && at + set->bits > 8 * len)
			break;
		c = set->first + ((code - set->first) & mask);
		if (c > set->last)
			return -EILSEQ;
		text[count++] = c;
	}
	return count;
}

static size_t expand_latin1(const uint8_t *data, size_t len, char *text)
{
	size_t i, count = 0;

	for (i = 0; i < len; i++) {
		if (data[i] >= 0x80)
			text[count++] = 0xc0 | data[i] >> 6;
		text[count++] = data[i] >= 0x80 ? 0x80 | (data[i] & 0x3f) : data[i];
	}
	return count;
}

ssize_t compaction_expand(enum compaction scheme, const uint8_t *data, uint8_t len, char *text)
{
	if (scheme == COMPACTION_APPLICATION)
		return -EILSEQ;
	if (scheme == COMPACTION_INTEGER)
		return expand_integer(data, len, text);
	if (scheme == COMPACTION_LATIN1)
		return expand_latin1(data, len, text);
	if (scheme != COMPACTION_UTF8)
		return expand_codes(&alphabets[scheme], data, len, text);
	memcpy(text, data, len);
	return len;
}

ssize_t compaction_expand_isil(const uint8_t *data, uint8_t len, char *text)
{
	const struct isil_alphabet *home = &isil_sets[ISIL_UPPER], *set = home;
	size_t at = 0, count = 0;
	unsigned int code;

	/* The ones that fill the last byte change the set, and give no character. */
	while (at + set->bits <= 8U * len) {
		code = get_bits(data, &at, set->bits);
		if (code < strlen(set->characters)) {
			text[count++] = set->characters[code];
			set = home;
			continue;
		}
		code -= strlen(set->characters);
		set = &isil_sets[set->others[code / 2]];
		if (code % 2 == 0)
			home = set;
	}
	return count;
}

static size_t pack_integer(const char *text, uint8_t *data)
{
	uint64_t value = strtoull(text, NULL, 10);
	size_t i, len = sizeof(value) - __builtin_clzll(value) / 8;

	for (i = 0; i < len; i++)
		data[i] = value >> 8 * (len - 1 - i);
	return len;
}

static size_t pack_codes(const struct alphabet *set, const char *text, uint8_t *data)
{
	unsigned int spare;
	size_t at = 0;

	for (; *text; text++)
		put_bits(data, &at, *text, set->bits);
	spare = -at % 8;
	put_bits(data, &at, set->pad >> (set->bits - spare), spare);
	return at / 8;
}

static bool is_within(const char *text, uint8_t first, uint8_t last)
{
	for (; *text; text++)
		if ((uint8_t)*text < first || (uint8_t)*text > last)
			return false;
	return true;
}

static bool fits(const char *text, enum compaction scheme, size_t min_len)
{
	return strlen(text) >= min_len &&
	       is_within(text, alphabets[scheme].first, alphabets[scheme].last);
}

static enum compaction choose_scheme(const char *text)
{
	bool digits = fits(text, COMPACTION_NUMERIC, MIN_DIGITS);

	if (digits && *text != '0' && strlen(text) <= INTEGER_MAX_DIGITS)
		return COMPACTION_INTEGER;
	if (digits)
		return COMPACTION_NUMERIC;
	if (fits(text, COMPACTION_6_BIT, MIN_6_BIT_CHARACTERS))
		return COMPACTION_6_BIT;
	return is_within(text, ' ', '~') ? COMPACTION_LATIN1 : COMPACTION_UTF8;
}

size_t compaction_pack(const char *text, uint8_t *data, enum compaction *scheme)
{
	*scheme = choose_scheme(text);
	if (*scheme == COMPACTION_INTEGER)
		return pack_integer(text, data);
	if (*scheme == COMPACTION_NUMERIC || *scheme == COMPACTION_6_BIT)
		return pack_codes(&alphabets[*scheme], text, data);
	memcpy(data, text, strlen(text));
	return strlen(text);
}

size_t compaction_pack_isil(const char *text, uint8_t *data)
{
	const struct isil_alphabet *home = &isil_sets[ISIL_UPPER], *set;
	unsigned int other;
	size_t at = 0;
	bool once;

	for (; *text; text++) {
		set = home;
		if (!strchr(home->characters, *text)) {
			other = !strchr(isil_sets[home->others[0]].characters, *text);
			set = &isil_sets[home->others[other]];
			once = !text[1] || strchr(home->characters, text[1]);
			put_bits(data, &at, strlen(home->characters) + 2 * other + once,
				 home->bits);
			if (!once)
				home = set;
		}
		put_bits(data, &at, strchr(set->characters, *text) - set->characters, set->bits);
	}
	put_bits(data, &at, UINT8_MAX, -at % 8);
	return at / 8;
}
