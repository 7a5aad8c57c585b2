// SPDX-License-Identifier: LGPL-2.1-or-later
/* Proxmark3's JSON dumps. Keys and values arrive in lower case. */
#include <errno.h>
#include <string.h>

#include "input.h"
#include "tagfile-internal.h"

#define V4_MAX_BLOCKS		160
#define ISO_MAX_SIZE		2048
#define EM4150_SERIAL_WORD	32

#define HITAG_SMALL_WORDS	8
#define HITAG_LARGE_WORDS	64
/* Some clients append the four pages of their own Hitag 2 emulator. */
#define HITAG2_PADDED_WORDS	12

/* Proxmark keeps an EM4x50 word as it is sent, least significant bit first. */
static void reverse_words(uint8_t *out, const uint8_t *in, size_t size)
{
	size_t i;

	for (i = 0; i < size; i++)
		out[i] = reverse_bits(in[i ^ (LF_WORD_SIZE - 1)]);
}

/* Reads "blocks", which must have exactly @expected entries unless that is 0. */
static int read_blocks(struct tagfile *tag, json_object *root, size_t block_size,
		       size_t expected, struct errmsg *err)
{
	json_object *blocks;
	size_t i, count;
	char key[24];
	int ret;

	if (syntax_member(root, "blocks", json_type_object, &blocks, err))
		return -EINVAL;
	count = json_object_object_length(blocks);
	if (expected && count != expected)
		return errmsg_set(err, -EINVAL, "\"blocks\": %zu entries, but the tag has %zu",
				  count, expected);

	tag->block_size = block_size;
	ret = tagfile_add_area(tag, 0, count * block_size, err);
	for (i = 0; !ret && i < count; i++) {
		snprintf(key, sizeof(key), "%zu", i);
		ret = syntax_member_hex(blocks, key, tag->areas[0].data + i * block_size,
					block_size, err);
	}
	return ret ? errmsg_prefix(err, ret, "\"blocks\"") : 0;
}

static int read_iso_v1(struct tagfile *tag, json_object *root, size_t max, struct errmsg *err)
{
	uint8_t data[ISO15693_MAX_BLOCKS * ISO15693_MAX_BLOCK_SIZE];
	json_object *raw;
	ssize_t size;

	if (syntax_member(root, "raw", json_type_string, &raw, err))
		return -EINVAL;
	size = input_hex(json_object_get_string(raw), data, max, err);
	if (size < 0)
		return errmsg_prefix(err, -EINVAL, "\"raw\"");
	return tagfile_set_memory(tag, data, size, err);
}

static int read_iso_blocks(struct tagfile *tag, json_object *root, size_t block_size,
			   struct errmsg *err)
{
	return read_blocks(tag, root, block_size, 0, err);
}

static int read_byte(struct tagfile_byte *byte, json_object *card, const char *key,
		     const char *lock_key, struct errmsg *err)
{
	uint8_t locked;

	byte->known = true;
	if (syntax_member_hex(card, key, &byte->value, 1, err))
		return -EINVAL;
	if (!lock_key)
		return 0;
	if (syntax_member_hex(card, lock_key, &locked, 1, err))
		return -EINVAL;
	byte->lock = tagfile_lock_from(locked);
	return 0;
}

/* Versions 4 and 5 differ in @count_len, the bytes of the little-endian block count. */
static int read_iso_card(struct tagfile *tag, json_object *root, size_t count_len,
			 struct errmsg *err)
{
	uint8_t uid[ISO15693_UID_LEN], locks[ISO15693_MAX_BLOCKS], count[2] = {}, size;
	json_object *card;
	size_t i, blocks;
	int ret;

	if (syntax_member(root, "card", json_type_object, &card, err))
		return -EINVAL;
	if (syntax_member_hex(card, "uid", uid, sizeof(uid), err) ||
	    read_byte(&tag->dsfid, card, "dsfid", "dsfidlock", err) ||
	    read_byte(&tag->afi, card, "afi", "afilock", err) ||
	    read_byte(&tag->ic_reference, card, "ic", NULL, err) ||
	    syntax_member_hex(card, "bytesperpage", &size, 1, err) ||
	    syntax_member_hex(card, "pagescount", count, count_len, err))
		return errmsg_prefix(err, -EINVAL, "\"Card\"");

	blocks = count[0] | count[1] << 8;
	if (!blocks || blocks > ISO15693_MAX_BLOCKS || !size || size > ISO15693_MAX_BLOCK_SIZE)
		return errmsg_set(err, -EINVAL, "\"Card\": no tag has %zu blocks of %u bytes",
				  blocks, size);
	if (syntax_member_hex(card, "locks", locks, blocks, err))
		return errmsg_prefix(err, -EINVAL, "\"Card\"");

	for (tag->uid_len = 0; tag->uid_len < sizeof(uid); tag->uid_len++)
		tag->uid[tag->uid_len] = uid[sizeof(uid) - 1 - tag->uid_len];

	ret = read_blocks(tag, root, size, blocks, err);
	for (i = 0; !ret && i < blocks; i++)
		tag->areas[0].locks[i] = tagfile_lock_from(locks[i]);
	return ret;
}

static bool is_hitag(enum tagfile_type type)
{
	return type == TAGFILE_HITAG1 || type == TAGFILE_HITAG2 || type == TAGFILE_HITAGS;
}

/*
 * One file type serves all three families. A Hitag S has product identifier 7 or
 * 8 in its UID, and states its own size in the first configuration byte.
 */
static enum tagfile_type hitag_family(const uint8_t *data, size_t words)
{
	unsigned int product = data[3] >> 4;

	if (words == HITAG2_PADDED_WORDS)
		return TAGFILE_HITAG2;
	if (words != HITAG_SMALL_WORDS && words != HITAG_LARGE_WORDS)
		return words <= 2 ? TAGFILE_HITAGS : TAGFILE_UNKNOWN;
	if ((product == 7 || product == 8) && (data[4] & 3) == (words == HITAG_SMALL_WORDS ? 1 : 2))
		return TAGFILE_HITAGS;
	return words == HITAG_SMALL_WORDS ? TAGFILE_HITAG2 : TAGFILE_HITAG1;
}

static int read_hitag(struct tagfile *tag, json_object *root, size_t word_size, struct errmsg *err)
{
	struct tagfile_area *area = tag->areas;
	json_object *card, *type;
	int ret;

	ret = syntax_member(root, "card", json_type_object, &card, err) ?:
	      read_blocks(tag, root, word_size, 0, err);
	if (ret)
		return ret;
	tag->uid_len = word_size;
	if (syntax_member_hex(card, "uid", tag->uid, tag->uid_len, err))
		return errmsg_prefix(err, -EINVAL, "\"Card\"");

	/* Our own addition, which a Proxmark ignores */
	if (!syntax_member(card, "type", json_type_string, &type, NULL))
		tag->type = tagfile_type_by_name(json_object_get_string(type));
	if (is_hitag(tag->type))
		return 0;

	tag->type = hitag_family(area->data, area->size / word_size);
	if (tag->type == TAGFILE_UNKNOWN)
		return errmsg_set(err, -EINVAL, "\"blocks\": no Hitag has %zu words",
				  area->size / word_size);
	if (tag->type == TAGFILE_HITAG2)
		area->size = HITAG_SMALL_WORDS * word_size;
	return 0;
}

static int read_em4x50(struct tagfile *tag, json_object *root, size_t words, struct errmsg *err)
{
	uint8_t air[EM4150_WORDS * LF_WORD_SIZE];
	int ret;

	ret = read_blocks(tag, root, LF_WORD_SIZE, words, err);
	if (ret)
		return ret;
	memcpy(air, tag->areas[0].data, sizeof(air));
	reverse_words(tag->areas[0].data, air, sizeof(air));

	tag->uid_len = LF_WORD_SIZE;
	memcpy(tag->uid, tag->areas[0].data + EM4150_SERIAL_WORD * LF_WORD_SIZE, tag->uid_len);
	return 0;
}

static const struct file_type {
	const char *name;
	enum tagfile_type type;
	int (*read)(struct tagfile *tag, json_object *root, size_t arg, struct errmsg *err);
	size_t arg;
} file_types[] = {
	{ "15693", TAGFILE_ISO15693, read_iso_v1, ISO15693_MAX_BLOCKS * ISO15693_MAX_BLOCK_SIZE },
	{ "15693 v2", TAGFILE_ISO15693, read_iso_blocks, 4 },
	{ "15693 v3", TAGFILE_ISO15693, read_iso_blocks, 8 },
	{ "15693 v4", TAGFILE_ISO15693, read_iso_card, 1 },
	{ "15693 v5", TAGFILE_ISO15693, read_iso_card, 2 },
	{ "hitag", TAGFILE_UNKNOWN, read_hitag, LF_WORD_SIZE },
	{ "em4x50", TAGFILE_EM4150, read_em4x50, EM4150_WORDS },
};

int proxmark_read(struct tagfile *tag, json_object *root, struct errmsg *err)
{
	const struct file_type *type;
	json_object *name;

	if (syntax_member(root, "filetype", json_type_string, &name, err))
		return -EINVAL;

	tag->format = TAGFILE_FORMAT_PROXMARK;
	for (type = file_types; type < file_types + ARRAY_SIZE(file_types); type++) {
		if (!strcmp(json_object_get_string(name), type->name)) {
			tag->type = type->type;
			return type->read(tag, root, type->arg, err);
		}
	}
	return errmsg_set(err, -EOPNOTSUPP,
			  "\"FileType\": '%.40s' is not supported, only 15693 up to v5, %s",
			  json_object_get_string(name), "hitag and EM4X50");
}

static void open_card(FILE *out, const char *file_type)
{
	fprintf(out, "{\n  \"Created\": \"rfidctl\",\n  \"FileType\": \"%s\",\n  \"Card\": {\n",
		file_type);
}

static void put_field(FILE *out, const char *key, const void *data, size_t len, bool last)
{
	fprintf(out, "    \"%s\"", key);
	syntax_put_hex(out, ": \"", data, len, 0, last ? "\"\n" : "\",\n");
}

static void put_byte(FILE *out, const char *key, uint8_t value)
{
	put_field(out, key, &value, 1, false);
}

/* Closes the card and ends the file. */
static void put_blocks(FILE *out, const uint8_t *data, size_t blocks, size_t block_size)
{
	char key[24];
	size_t i;

	fputs("  },\n  \"blocks\": {\n", out);
	for (i = 0; i < blocks; i++) {
		snprintf(key, sizeof(key), "%zu", i);
		put_field(out, key, data + i * block_size, block_size, i + 1 == blocks);
	}
	fputs("  }\n}\n", out);
}

static int write_iso(const struct tagfile *tag, FILE *out, struct errmsg *err)
{
	uint8_t uid[ISO15693_UID_LEN], locks[ISO15693_MAX_BLOCKS], zeroes[4] = {};
	size_t i, blocks = tagfile_size(tag) / tagfile_lock_unit(tag);
	uint8_t count[2] = { blocks & 0xff, blocks >> 8 };
	const struct tagfile_area *area = tag->areas;
	bool v5 = blocks > V4_MAX_BLOCKS;

	if (tagfile_need_iso15693(tag, err))
		return -EOPNOTSUPP;
	if (area->size > ISO_MAX_SIZE)
		return errmsg_set(err, -EOPNOTSUPP, "it holds up to %d bytes, not %u",
				  ISO_MAX_SIZE, area->size);

	for (i = 0; i < sizeof(uid); i++)
		uid[i] = tag->uid[sizeof(uid) - 1 - i];
	for (i = 0; i < blocks; i++)
		locks[i] = area->locks[i] == TAGFILE_LOCKED;

	open_card(out, v5 ? "15693 v5" : "15693 v4");
	put_field(out, "uid", uid, sizeof(uid), false);
	put_byte(out, "dsfid", tag->dsfid.known ? tag->dsfid.value : 0);
	put_byte(out, "dsfidlock", tag->dsfid.lock == TAGFILE_LOCKED);
	put_byte(out, "afi", tag->afi.known ? tag->afi.value : 0);
	put_byte(out, "afilock", tag->afi.lock == TAGFILE_LOCKED);
	put_byte(out, "bytesperpage", tag->block_size);
	put_field(out, "pagescount", count, v5 ? 2 : 1, false);
	put_byte(out, "ic", tag->ic_reference.known ? tag->ic_reference.value : 0);
	put_field(out, "locks", locks, blocks, false);
	put_field(out, "random", zeroes, 2, false);
	put_field(out, "privacypasswd", zeroes, 4, false);
	put_field(out, "state", zeroes, 1, true);
	put_blocks(out, area->data, blocks, tag->block_size);
	return 0;
}

static int write_hitag(const struct tagfile *tag, FILE *out, struct errmsg *err)
{
	const struct tagfile_area *area = tag->areas;

	if (tag->block_size != LF_WORD_SIZE || !tag->uid_len)
		return errmsg_set(err, -EOPNOTSUPP, "it needs the UID and words of 4 bytes");

	open_card(out, "hitag");
	fprintf(out, "    \"Type\": \"%s\",\n", tagfile_type_name(tag->type));
	put_field(out, "UID", tag->uid, tag->uid_len, true);
	put_blocks(out, area->data, area->size / LF_WORD_SIZE, LF_WORD_SIZE);
	return 0;
}

static int write_em4x50(const struct tagfile *tag, FILE *out, struct errmsg *err)
{
	uint8_t air[EM4150_WORDS][LF_WORD_SIZE];

	if (tag->areas[0].size != sizeof(air))
		return errmsg_set(err, -EOPNOTSUPP, "it needs all %d words", EM4150_WORDS);
	reverse_words((uint8_t *)air, tag->areas[0].data, sizeof(air));

	open_card(out, "EM4X50");
	put_field(out, "Protection", air[1], LF_WORD_SIZE, false);
	put_field(out, "Config", air[2], LF_WORD_SIZE, false);
	put_field(out, "Serial", air[EM4150_SERIAL_WORD], LF_WORD_SIZE, false);
	put_field(out, "UID", air[EM4150_SERIAL_WORD + 1], LF_WORD_SIZE, true);
	put_blocks(out, (uint8_t *)air, EM4150_WORDS, LF_WORD_SIZE);
	return 0;
}

int proxmark_write(const struct tagfile *tag, FILE *out, struct errmsg *err)
{
	if (is_hitag(tag->type))
		return write_hitag(tag, out, err);
	if (tag->type == TAGFILE_EM4150)
		return write_em4x50(tag, out, err);
	return write_iso(tag, out, err);
}
