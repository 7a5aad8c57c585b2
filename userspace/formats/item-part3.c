// SPDX-License-Identifier: LGPL-2.1-or-later
/* ISO 28560-3: a basic block of fixed fields under a CRC, and extension blocks. */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "item-internal.h"

enum basic_offset {
	BASIC_VERSION_AND_USAGE	= 0,
	BASIC_PARTS		= 1,
	BASIC_PART		= 2,
	BASIC_ID		= 3,
	BASIC_CRC		= 19,
	BASIC_OWNER		= 21,
	/* The ISIL after its prefix, or else one of the marks below */
	BASIC_UNIT		= 23,
	BASIC_SHORT_LEN		= 32,
	BASIC_LEN		= 34,
};

#define ID_LEN			(BASIC_CRC - BASIC_ID)
#define PREFIX_LEN		(BASIC_UNIT - BASIC_OWNER)
#define VERSION			1
#define USAGE_CIRCULATION	1
#define CRC_START		0xffff
#define CRC_POLYNOMIAL		0x1021

/* In place of the first character of a field */
#define MARK_IN_EXTENSION	1
#define MARK_NATIONAL_CODE	2
#define MARK_LOCAL_CODE		3

enum extension_offset {
	EXTENSION_LENGTH	= 0,
	EXTENSION_TYPE		= 1,
	EXTENSION_CHECKSUM	= 3,
	EXTENSION_FIELDS	= 4,
};

#define LENGTH_END		0
#define LENGTH_FILLER		1
#define ERASED			0xff
#define MAX_FIELDS		6

/*
 * By type. A number takes a byte, and text ends with a zero or with the block.
 * The library block holds the ID or owner that the basic block refers to it, and
 * otherwise their alternatives.
 */
static const struct extension {
	size_t count;
	enum item_element fields[MAX_FIELDS];
} extensions[] = {
	[1] = { .count = 3, .fields = { ITEM_MEDIA, ITEM_ALT_ID, ITEM_ALT_OWNER } },
	[2] = { .count = 6, .fields = { ITEM_SUPPLIER, ITEM_PRODUCT, ITEM_ORDER, ITEM_INVOICE,
					ITEM_GS1, ITEM_SUPPLY_STAGE } },
	[3] = { .count = 4, .fields = { ITEM_SHELF, ITEM_MARC_MEDIA, ITEM_ONIX_MEDIA,
					ITEM_BRANCH } },
	[4] = { .count = 1, .fields = { ITEM_TITLE } },
	[5] = { .count = 2, .fields = { ITEM_ILL_BORROWER, ITEM_ILL_TRANSACTION } },
};

static size_t basic_len(size_t size)
{
	return size < BASIC_LEN ? BASIC_SHORT_LEN : BASIC_LEN;
}

/* A short block counts as if it went on with zeroes. */
static uint16_t compute_crc(const uint8_t *memory, size_t size)
{
	uint16_t crc = CRC_START;
	size_t i;
	int bit;

	for (i = 0; i < BASIC_LEN; i++) {
		if (i >= BASIC_CRC && i < BASIC_OWNER)
			continue;
		if (i < basic_len(size))
			crc ^= memory[i] << 8;
		for (bit = 0; bit < 8; bit++)
			crc = crc << 1 ^ (crc & 0x8000 ? CRC_POLYNOMIAL : 0);
	}
	return crc;
}

static uint16_t get_le16(const uint8_t *p)
{
	return p[0] | p[1] << 8;
}

static uint8_t xor_of(const uint8_t *p, size_t len)
{
	uint8_t sum = 0;

	while (len--)
		sum ^= *p++;
	return sum;
}

/* Vendors disagree on which half of the first byte is the version. */
static int usage_of(uint8_t byte)
{
	if ((byte & 0x0f) == VERSION)
		return byte >> 4;
	return byte >> 4 == VERSION ? byte & 0x0f : -1;
}

bool part3_is_intact(const uint8_t *memory, size_t size)
{
	return size >= BASIC_SHORT_LEN && usage_of(memory[BASIC_VERSION_AND_USAGE]) >= 0 &&
	       get_le16(memory + BASIC_CRC) == compute_crc(memory, size);
}

/* Whether this is a basic block, if a damaged one: one odd byte in the ID is allowed for. */
bool part3_is_likely(const uint8_t *memory, size_t size)
{
	size_t i, odd = 0;

	if (size < BASIC_SHORT_LEN || usage_of(memory[BASIC_VERSION_AND_USAGE]) < 0)
		return false;
	for (i = BASIC_ID; i < BASIC_CRC; i++)
		odd += memory[i] && (memory[i] < ' ' || memory[i] > '~');
	return odd <= 1 && (get_le16(memory + BASIC_CRC) || get_le16(memory + BASIC_OWNER));
}

/* Some vendors fill a field with spaces. */
static size_t field_len(const uint8_t *field, size_t room)
{
	size_t len = strnlen((const char *)field, room);

	while (len && field[len - 1] == ' ')
		len--;
	return len;
}

static bool is_code_mark(uint8_t byte)
{
	return byte == MARK_NATIONAL_CODE || byte == MARK_LOCAL_CODE;
}

static int decode_owner(struct item *item, const uint8_t *memory, size_t size, struct errmsg *err)
{
	const uint8_t *prefix = memory + BASIC_OWNER, *unit = memory + BASIC_UNIT;
	int prefix_len = field_len(prefix, PREFIX_LEN);
	int len = field_len(unit, basic_len(size) - BASIC_UNIT);
	char isil[BASIC_LEN];

	if (!len || *unit == MARK_IN_EXTENSION)
		return 0;
	if (is_code_mark(*unit))
		return item_put_text(item, ITEM_ALT_OWNER, unit + 1, len - 1, err);
	if (!prefix_len)
		return item_put_text(item, ITEM_ALT_OWNER, unit, len, err);

	/* The hyphen should be left out, but is not always. */
	len = sprintf(isil, "%.*s%s%.*s", prefix_len, prefix, *unit == '-' ? "" : "-", len, unit);
	return item_put_text(item, ITEM_OWNER, isil, len, err);
}

static int decode_basic(struct item *item, const uint8_t *memory, size_t size, struct errmsg *err)
{
	const uint8_t *id = memory + BASIC_ID;
	int ret;

	ret = item_put_number(item, ITEM_USAGE, usage_of(memory[BASIC_VERSION_AND_USAGE]), err);
	if (!ret)
		ret = item_put_number(item, ITEM_PARTS, memory[BASIC_PARTS], err);
	if (!ret)
		ret = item_put_number(item, ITEM_PART, memory[BASIC_PART], err);
	if (!ret && *id != MARK_IN_EXTENSION)
		ret = item_put_text(item, ITEM_ID, id, field_len(id, ID_LEN), err);
	return ret ?: decode_owner(item, memory, size, err);
}

static int decode_text_field(struct item *item, const uint8_t *basic, enum item_element element,
			     const uint8_t *text, size_t len, struct errmsg *err)
{
	if (!len)
		return 0;
	if (element == ITEM_ALT_ID && basic[BASIC_ID] == MARK_IN_EXTENSION)
		return item_put_text(item, ITEM_ID, text, len, err);
	if (element == ITEM_ALT_OWNER && is_code_mark(*text))
		return item_put_text(item, ITEM_ALT_OWNER, text + 1, len - 1, err);
	if (element == ITEM_ALT_OWNER && !item->values[ITEM_OWNER])
		return item_put_text(item, ITEM_OWNER, text, len, err);
	return item_put_text(item, element, text, len, err);
}

static int decode_extension(struct item *item, const uint8_t *basic, const uint8_t *block,
			    struct errmsg *err)
{
	const uint8_t *p = block + EXTENSION_FIELDS, *end = block + block[EXTENSION_LENGTH];
	uint16_t type = get_le16(block + EXTENSION_TYPE);
	const struct extension *extension = &extensions[type < ARRAY_SIZE(extensions) ? type : 0];
	enum item_element element;
	size_t i, len;
	int ret = 0;

	for (i = 0; !ret && i < extension->count && p < end; i++, p += len + 1) {
		element = extension->fields[i];
		len = item_is_number(element) ? 0 : strnlen((const char *)p, end - p);
		if (!item_is_number(element))
			ret = decode_text_field(item, basic, element, p, len, err);
		else if (*p)
			ret = item_put_number(item, element, *p, err);
	}
	return ret;
}

static bool is_erased(const uint8_t *p, size_t len)
{
	while (len && p[len - 1] == ERASED)
		len--;
	return !len;
}

static int decode_extensions(struct item *item, const uint8_t *memory, size_t size,
			     struct errmsg *err)
{
	size_t at, len;
	int ret;

	for (at = BASIC_LEN; at < size && !is_erased(memory + at, size - at); at += len) {
		len = memory[at + EXTENSION_LENGTH];
		if (len == LENGTH_END)
			return at + 1;
		if (len == LENGTH_FILLER)
			continue;
		if (len < EXTENSION_FIELDS || len > size - at)
			return errmsg_set(err, -EILSEQ,
					  "the extension block at byte %zu cannot have %zu bytes",
					  at, len);
		if (xor_of(memory + at, len))
			return errmsg_set(err, -EILSEQ,
					  "the extension block at byte %zu has a bad checksum", at);
		ret = decode_extension(item, memory, memory + at, err);
		if (ret)
			return ret;
	}
	return size;
}

int part3_decode(struct item *item, const uint8_t *memory, size_t size, struct errmsg *err)
{
	int ret;

	if (size < BASIC_SHORT_LEN)
		return errmsg_set(err, -ENOMSG, "%zu bytes are too few for ISO 28560-3", size);
	if (get_le16(memory + BASIC_CRC) != compute_crc(memory, size))
		return errmsg_set(err, -EILSEQ,
				  "bad CRC in the ISO 28560-3 item: %04X on the tag, %04X computed",
				  get_le16(memory + BASIC_CRC), compute_crc(memory, size));
	if (!part3_is_intact(memory, size))
		return errmsg_set(err, -ENOMSG, "unknown layout: byte 0 is %02X, not version %d",
				  memory[BASIC_VERSION_AND_USAGE], VERSION);

	ret = decode_basic(item, memory, size, err);
	if (!ret)
		ret = decode_extensions(item, memory, size, err);
	if (ret < 0)
		return ret;
	if ((memory[BASIC_ID] == MARK_IN_EXTENSION && !item->values[ITEM_ID]) ||
	    (memory[BASIC_UNIT] == MARK_IN_EXTENSION && !item->values[ITEM_OWNER] &&
	     !item->values[ITEM_ALT_OWNER]))
		return errmsg_set(err, -EILSEQ,
				  "the extension block that holds the ID or the owner is missing");
	return ret;
}

/* Puts the ID into @basic. @rest is what is left for the extension blocks. */
static int encode_id(uint8_t *basic, struct item *rest, struct errmsg *err)
{
	char *id = rest->values[ITEM_ID];

	if (strlen(id) <= ID_LEN) {
		memcpy(basic + BASIC_ID, id, strlen(id));
		return 0;
	}
	if (rest->values[ITEM_ALT_ID])
		return errmsg_set(err, -EINVAL,
				  "alt_id: an ID of over %d bytes takes its place in ISO 28560-3",
				  ID_LEN);
	basic[BASIC_ID] = MARK_IN_EXTENSION;
	rest->values[ITEM_ALT_ID] = id;
	return 0;
}

/* Likewise the owner. In @rest, the alternative owner has its mark in front. */
static int encode_owner(uint8_t *basic, size_t room, struct item *rest, struct errmsg *err)
{
	char *isil = rest->values[ITEM_OWNER], *code = rest->values[ITEM_ALT_OWNER];
	size_t unit_room = basic_len(room) - BASIC_UNIT;
	const char *unit = isil ? strchr(isil, '-') + 1 : NULL;

	if (isil && unit - isil <= PREFIX_LEN + 1 && *unit != '-' && strlen(unit) <= unit_room) {
		memset(basic + BASIC_OWNER, ' ', PREFIX_LEN);
		memcpy(basic + BASIC_OWNER, isil, unit - isil - 1);
		memcpy(basic + BASIC_UNIT, unit, strlen(unit));
	} else if (isil && code) {
		return errmsg_set(err, -EINVAL,
				  "alt_owner: this owner takes its place in ISO 28560-3");
	} else if (isil) {
		basic[BASIC_UNIT] = MARK_IN_EXTENSION;
		rest->values[ITEM_ALT_OWNER] = isil;
	} else if (code && strlen(code) <= unit_room) {
		memcpy(basic + BASIC_UNIT, code, strlen(code));
		rest->values[ITEM_ALT_OWNER] = NULL;
	} else if (code) {
		basic[BASIC_UNIT] = MARK_IN_EXTENSION;
	}
	return 0;
}

static int encode_extension(struct item_bytes *out, size_t type, const struct item *rest,
			    struct errmsg *err)
{
	uint8_t block[EXTENSION_FIELDS + MAX_FIELDS * (ITEM_MAX_VALUE + 2)] = {};
	const struct extension *extension = &extensions[type];
	size_t i, at = EXTENSION_FIELDS, len;
	enum item_element element;

	for (i = 0; i < extension->count; i++, at++) {
		element = extension->fields[i];
		if (item_is_number(element))
			block[at] = item_number(rest, element, 0);
		else if (rest->values[element])
			at += strlen(strcpy((char *)block + at, rest->values[element]));
	}
	for (len = at; len > EXTENSION_FIELDS && !block[len - 1];)
		len--;
	if (len == EXTENSION_FIELDS)
		return 0;
	if (len > UINT8_MAX)
		return errmsg_set(err, -EINVAL,
				  "extension block %zu would take %zu bytes; the limit is %d", type,
				  len, UINT8_MAX);

	block[EXTENSION_LENGTH] = len;
	block[EXTENSION_TYPE] = type;
	block[EXTENSION_CHECKSUM] = xor_of(block, len);
	/* Only a full basic block can have an extension. */
	if (out->len < BASIC_LEN)
		out->len = BASIC_LEN;
	memcpy(out->data + out->len, block, len);
	out->len += len;
	return 0;
}

int part3_encode(const struct item *item, size_t room, struct item_bytes *out, struct errmsg *err)
{
	char marked_code[1 + ITEM_MAX_VALUE + 1];
	uint8_t *basic = out->data;
	/* Borrows the values, and so is not freed. */
	struct item rest = *item;
	uint16_t crc;
	size_t i;

	for (i = ITEM_LOCAL_A; i <= ITEM_LOCAL_C; i++)
		if (item->values[i])
			return errmsg_set(err, -EINVAL, "%s: only layout " ITEM_LAYOUT_2 " has it",
					  item_element_name(i));
	if (item->values[ITEM_ALT_OWNER]) {
		snprintf(marked_code, sizeof(marked_code), "%c%s", MARK_LOCAL_CODE,
			 item->values[ITEM_ALT_OWNER]);
		rest.values[ITEM_ALT_OWNER] = marked_code;
	}

	basic[BASIC_VERSION_AND_USAGE] = item_number(item, ITEM_USAGE, USAGE_CIRCULATION) << 4 |
					 VERSION;
	basic[BASIC_PARTS] = item_number(item, ITEM_PARTS, 1);
	basic[BASIC_PART] = item_number(item, ITEM_PART, 1);
	if (encode_id(basic, &rest, err) || encode_owner(basic, room, &rest, err))
		return -EINVAL;
	crc = compute_crc(basic, BASIC_LEN);
	basic[BASIC_CRC] = crc & 0xff;
	basic[BASIC_CRC + 1] = crc >> 8;
	out->len = basic_len(room);

	for (i = 0; i < ARRAY_SIZE(extensions); i++)
		if (encode_extension(out, i, &rest, err))
			return -EINVAL;
	return 0;
}
