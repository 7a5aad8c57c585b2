// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * ISO 28560-2: a list of data sets. Each is a precursor, perhaps a count of pad
 * bytes, perhaps the rest of a large OID, a length, the data and the pad bytes.
 */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "item-internal.h"

#define PRECURSOR_PADDED	0x80
#define PRECURSOR_SCHEME_SHIFT	4
#define PRECURSOR_SCHEME_MASK	0x07
#define PRECURSOR_OID_MASK	0x0f
#define TERMINATOR		0x00
#define PAD			0x80
/* A length of two bytes, with seven bits in each */
#define LENGTH_CONTINUES	0x80

#define OID_ID			1
#define OID_INDEX		2
#define OID_FIRST_INDEXED	3
#define OID_LARGE		15
#define OID_COUNT		(OID_LARGE + UINT8_MAX + 1)

#define USAGE_SHIFT		4
#define SET_MAX_DIGITS		6

enum coding {
	CODING_NONE,
	CODING_TEXT,
	CODING_ISIL,
	CODING_BYTE,
	/* The low half of the byte refines the usage, and is not kept. */
	CODING_USAGE,
	/* The number of parts and the part, with as many digits each */
	CODING_SET,
};

static const struct oid {
	enum coding coding;
	enum item_element element;
} oids[] = {
	[OID_ID] = { .coding = CODING_TEXT, .element = ITEM_ID },
	[3]	= { .coding = CODING_ISIL, .element = ITEM_OWNER },
	[4]	= { .coding = CODING_SET, .element = ITEM_PARTS },
	[5]	= { .coding = CODING_USAGE, .element = ITEM_USAGE },
	[6]	= { .coding = CODING_TEXT, .element = ITEM_SHELF },
	[7]	= { .coding = CODING_TEXT, .element = ITEM_ONIX_MEDIA },
	[8]	= { .coding = CODING_TEXT, .element = ITEM_MARC_MEDIA },
	[9]	= { .coding = CODING_TEXT, .element = ITEM_SUPPLIER },
	[10]	= { .coding = CODING_TEXT, .element = ITEM_ORDER },
	[11]	= { .coding = CODING_ISIL, .element = ITEM_ILL_BORROWER },
	[12]	= { .coding = CODING_TEXT, .element = ITEM_ILL_TRANSACTION },
	[13]	= { .coding = CODING_TEXT, .element = ITEM_GS1 },
	[15]	= { .coding = CODING_TEXT, .element = ITEM_LOCAL_A },
	[16]	= { .coding = CODING_TEXT, .element = ITEM_LOCAL_B },
	[17]	= { .coding = CODING_TEXT, .element = ITEM_TITLE },
	[18]	= { .coding = CODING_TEXT, .element = ITEM_PRODUCT },
	[19]	= { .coding = CODING_BYTE, .element = ITEM_MEDIA },
	[20]	= { .coding = CODING_BYTE, .element = ITEM_SUPPLY_STAGE },
	[21]	= { .coding = CODING_TEXT, .element = ITEM_INVOICE },
	[22]	= { .coding = CODING_TEXT, .element = ITEM_ALT_ID },
	[23]	= { .coding = CODING_TEXT, .element = ITEM_ALT_OWNER },
	[24]	= { .coding = CODING_TEXT, .element = ITEM_BRANCH },
	[26]	= { .coding = CODING_TEXT, .element = ITEM_LOCAL_C },
};

struct data_set {
	unsigned int oid;
	enum compaction scheme;
	uint8_t data[UINT8_MAX];
	size_t len;
};

/* Past the end this gives zeroes, and leaves @at beyond @size. */
static uint8_t take_byte(const uint8_t *memory, size_t size, size_t *at)
{
	return ++*at <= size ? memory[*at - 1] : 0;
}

static int take_data_set(struct data_set *set, const uint8_t *memory, size_t size, size_t *at,
			 struct errmsg *err)
{
	uint8_t precursor = take_byte(memory, size, at);
	size_t padding = precursor & PRECURSOR_PADDED ? take_byte(memory, size, at) : 0;

	set->scheme = precursor >> PRECURSOR_SCHEME_SHIFT & PRECURSOR_SCHEME_MASK;
	set->oid = precursor & PRECURSOR_OID_MASK;
	if (set->oid == OID_LARGE)
		set->oid += take_byte(memory, size, at);
	set->len = take_byte(memory, size, at);
	if (set->len & LENGTH_CONTINUES)
		set->len = (set->len & ~LENGTH_CONTINUES) << 7 | take_byte(memory, size, at);

	if (*at + set->len + padding > size)
		return errmsg_set(err, -EILSEQ, "it runs past the tag's %zu bytes", size);
	if (!set->oid || !set->len || set->len > sizeof(set->data))
		return errmsg_set(err, -EILSEQ, "there is no element %u of %zu bytes", set->oid,
				  set->len);
	memcpy(set->data, memory + *at, set->len);
	for (*at += set->len; padding--; ++*at)
		if (memory[*at] != TERMINATOR && memory[*at] != PAD)
			return errmsg_set(err, -EILSEQ, "byte %zu is not padding", *at);
	return 0;
}

static int decode_set(struct item *item, char *digits, size_t len, struct errmsg *err)
{
	unsigned int part, parts;
	int ret;

	digits[len] = '\0';
	if (len < 2 || len > SET_MAX_DIGITS || strspn(digits, "0123456789") < len)
		return errmsg_set(err, -EILSEQ, "'%.20s' does not number a part", digits);
	part = atoi(digits + len - (len + 1) / 2);
	digits[len / 2] = '\0';
	parts = atoi(digits);

	ret = item_put_number(item, ITEM_PARTS, parts, err);
	return ret ?: item_put_number(item, ITEM_PART, part, err);
}

static int decode_data_set(struct item *item, const struct data_set *set, struct errmsg *err)
{
	const struct oid *oid = &oids[set->oid < ARRAY_SIZE(oids) ? set->oid : 0];
	bool own_coding = set->scheme == COMPACTION_APPLICATION;
	char text[ITEM_MAX_TEXT];
	ssize_t len;

	/* Locally defined bytes are no text, and no fault of the item. */
	if (oid->coding == CODING_NONE || (own_coding && oid->element >= ITEM_LOCAL_A))
		return 0;
	if (oid->coding == CODING_BYTE && set->len == 1)
		return item_put_number(item, oid->element, set->data[0], err);
	if (oid->coding == CODING_USAGE && set->len == 1)
		return item_put_number(item, oid->element, set->data[0] >> USAGE_SHIFT, err);

	if (oid->coding == CODING_ISIL && own_coding)
		len = compaction_expand_isil(set->data, set->len, text);
	else
		len = compaction_expand(set->scheme, set->data, set->len, text);
	if (len <= 0 || oid->coding == CODING_BYTE || oid->coding == CODING_USAGE)
		return errmsg_set(err, -EILSEQ, "'%s' cannot be decoded",
				  item_element_name(oid->element));
	if (oid->coding == CODING_SET)
		return decode_set(item, text, len, err);
	return item_put_text(item, oid->element, text, len, err);
}

int part2_decode(struct item *item, const uint8_t *memory, size_t size, struct errmsg *err)
{
	bool seen[OID_COUNT] = {};
	size_t at = 0, start;
	struct data_set set;
	int ret;

	while (at < size && memory[at] != TERMINATOR) {
		if (at && memory[at] == PAD) {
			at++;
			continue;
		}
		start = at;
		ret = take_data_set(&set, memory, size, &at, err);
		if (!ret && !start && set.oid != OID_ID)
			ret = errmsg_set(err, -EILSEQ, "it is not the item's ID");
		if (!ret && seen[set.oid])
			ret = errmsg_set(err, -EILSEQ, "element %u comes twice", set.oid);
		if (!ret)
			ret = decode_data_set(item, &set, err);
		if (ret)
			return errmsg_prefix(err, ret, "ISO 28560-2 element at byte %zu", start);
		seen[set.oid] = true;
	}
	if (!at)
		return errmsg_set(err, -ENOMSG, "the tag holds no ISO 28560-2 element");
	return at < size ? at + 1 : size;
}

static bool is_present(const struct item *item, const struct oid *oid)
{
	if (oid->coding == CODING_SET && item->values[ITEM_PART])
		return true;
	return oid->coding != CODING_NONE && item->values[oid->element];
}

static void encode_set(struct data_set *set, const struct item *item)
{
	uint8_t part = item_number(item, ITEM_PART, 1), parts = item_number(item, ITEM_PARTS, 1);
	int width = snprintf(NULL, 0, "%u", part > parts ? part : parts);
	char digits[ITEM_MAX_TEXT];

	snprintf(digits, sizeof(digits), "%0*u%0*u", width, parts, width, part);
	set->len = compaction_pack(digits, set->data, &set->scheme);
}

static void encode_data_set(struct data_set *set, const struct item *item)
{
	const struct oid *oid = &oids[set->oid];
	const char *value = item->values[oid->element];

	set->scheme = COMPACTION_APPLICATION;
	set->len = 1;
	if (oid->coding == CODING_TEXT)
		set->len = compaction_pack(value, set->data, &set->scheme);
	else if (oid->coding == CODING_ISIL)
		set->len = compaction_pack_isil(value, set->data);
	else if (oid->coding == CODING_SET)
		encode_set(set, item);
	else if (oid->coding == CODING_USAGE)
		set->data[0] = item_number(item, oid->element, 0) << USAGE_SHIFT;
	else
		set->data[0] = item_number(item, oid->element, 0);
}

/* A bit for each element that follows, so that a reader knows how far to read */
static void encode_index(struct data_set *set, const struct item *item)
{
	size_t oid, bit;

	for (oid = OID_FIRST_INDEXED; oid < ARRAY_SIZE(oids); oid++) {
		if (!is_present(item, &oids[oid]))
			continue;
		bit = oid - OID_FIRST_INDEXED;
		set->data[bit / 8] |= 0x80 >> bit % 8;
		set->len = bit / 8 + 1;
	}
}

static void put_data_set(struct item_bytes *out, const struct data_set *set)
{
	bool large = set->oid >= OID_LARGE;

	out->data[out->len++] = set->scheme << PRECURSOR_SCHEME_SHIFT |
				(large ? OID_LARGE : set->oid);
	if (large)
		out->data[out->len++] = set->oid - OID_LARGE;
	out->data[out->len++] = set->len;
	memcpy(out->data + out->len, set->data, set->len);
	out->len += set->len;
}

int part2_encode(const struct item *item, struct item_bytes *out, struct errmsg *err)
{
	unsigned int oid;

	if (item->values[ITEM_BYTE_ORDER])
		return errmsg_set(err, -EINVAL,
				  "byte_order: ISO 28560-2 has no CRC that would show the order");

	for (oid = OID_ID; oid < ARRAY_SIZE(oids); oid++) {
		struct data_set set = { .oid = oid };

		if (oid == OID_INDEX)
			encode_index(&set, item);
		else if (is_present(item, &oids[oid]))
			encode_data_set(&set, item);
		if (set.len)
			put_data_set(out, &set);
	}
	return 0;
}
