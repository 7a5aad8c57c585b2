// SPDX-License-Identifier: LGPL-2.1-or-later
/* Files of bare memory, .bin and .eml, and the packed record that hides among the former. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "hexdump.h"
#include "input.h"
#include "tagfile-internal.h"

/* A Proxmark3 writes its emulator's structure to disk as it is. */
enum packed_offset {
	PACKED_UID_MARK = 7,
	PACKED_DSFID,
	PACKED_DSFID_LOCK,
	PACKED_AFI,
	PACKED_AFI_LOCK,
	PACKED_BLOCK_SIZE,
	PACKED_COUNT,
};

#define PACKED_DATA_SIZE	2048
/* The emulator's state follows the data. The width of its enum is the compiler's choice. */
#define PACKED_MIN_TAIL		7
#define PACKED_MAX_TAIL		12

/* After the count come the IC reference, a lock byte for every possible block, and the data. */
static const struct packed_layout {
	size_t count_len;
	size_t max_blocks;
} layouts[] = {
	{ 1, 64 },
	{ 1, 160 },
	{ 2, 256 },
};

static size_t locks_offset(const struct packed_layout *layout)
{
	return PACKED_COUNT + layout->count_len + 1;
}

static size_t data_offset(const struct packed_layout *layout)
{
	return locks_offset(layout) + layout->max_blocks;
}

static const struct packed_layout *layout_by_length(size_t len)
{
	const struct packed_layout *layout;
	size_t end;

	for (layout = layouts; layout < layouts + ARRAY_SIZE(layouts); layout++) {
		end = data_offset(layout) + PACKED_DATA_SIZE;
		if (len >= end + PACKED_MIN_TAIL && len <= end + PACKED_MAX_TAIL)
			return layout;
	}
	return NULL;
}

static bool begins_like_packed(const uint8_t *data, size_t len)
{
	return len > PACKED_COUNT && data[PACKED_UID_MARK] == 0xe0 &&
	       data[PACKED_DSFID_LOCK] <= 1 && data[PACKED_AFI_LOCK] <= 1 &&
	       data[PACKED_BLOCK_SIZE] && data[PACKED_BLOCK_SIZE] <= ISO15693_MAX_BLOCK_SIZE &&
	       data[PACKED_BLOCK_SIZE] % 4 == 0;
}

static struct tagfile_byte packed_byte(const uint8_t *p)
{
	return (struct tagfile_byte){ true, p[0], tagfile_lock_from(p[1]) };
}

static int read_packed(struct tagfile *tag, const uint8_t *data,
		       const struct packed_layout *layout, struct errmsg *err)
{
	const uint8_t *locks = data + locks_offset(layout);
	size_t i, blocks = data[PACKED_COUNT];
	int ret;

	if (layout->count_len == 2)
		blocks |= data[PACKED_COUNT + 1] << 8;
	tag->block_size = data[PACKED_BLOCK_SIZE];
	if (!blocks || blocks > layout->max_blocks || blocks * tag->block_size > PACKED_DATA_SIZE)
		return errmsg_set(err, -EINVAL,
				  "byte %d: a Proxmark3 record cannot hold %zu blocks of %u bytes",
				  PACKED_COUNT, blocks, tag->block_size);

	tag->type = TAGFILE_ISO15693;
	tag->uid_len = ISO15693_UID_LEN;
	for (i = 0; i < tag->uid_len; i++)
		tag->uid[i] = data[PACKED_UID_MARK - i];
	tag->dsfid = packed_byte(data + PACKED_DSFID);
	tag->afi = packed_byte(data + PACKED_AFI);
	tag->ic_reference.known = true;
	tag->ic_reference.value = locks[-1];

	ret = tagfile_set_memory(tag, data + data_offset(layout), blocks * tag->block_size, err);
	for (i = 0; !ret && i < blocks; i++)
		tag->areas[0].locks[i] = tagfile_lock_from(locks[i]);
	return ret;
}

int raw_read_bin(struct tagfile *tag, const uint8_t *data, size_t len, bool named,
		 struct errmsg *err)
{
	const struct packed_layout *layout = layout_by_length(len);
	bool header = begins_like_packed(data, len);

	tag->format = TAGFILE_FORMAT_BIN;
	if (layout && header)
		return read_packed(tag, data, layout, err);
	if (!named && (layout || header))
		return errmsg_set(err, -EINVAL,
				  "byte %zu: this looks like a Proxmark3 record with the wrong %s; %s",
				  header ? len : 0, header ? "length" : "header",
				  "if it is raw memory, name the format \"bin\"");
	return tagfile_set_memory(tag, data, len, err);
}

int raw_write_bin(const struct tagfile *tag, FILE *out, struct errmsg *err)
{
	const struct tagfile_area *area = tag->areas;

	if (layout_by_length(area->size) && begins_like_packed(area->data, area->size))
		return errmsg_set(err, -EOPNOTSUPP, "it would pass for a Proxmark3 record");
	fwrite(area->data, 1, area->size, out);
	return 0;
}

static bool is_eml_block_size(size_t size)
{
	return size == 4 || size == 8 || size == 16 || size == 32;
}

/* A Proxmark3 stores these words with their bits reversed, and an .eml file does not say so. */
static bool has_em4x50_shape(const struct tagfile *tag)
{
	return tag->block_size == LF_WORD_SIZE && tagfile_size(tag) == EM4150_WORDS * LF_WORD_SIZE;
}

/* The first line sets the block size. */
static int read_eml_line(struct tagfile *tag, const char *line, uint8_t *out, struct errmsg *err)
{
	ssize_t len;

	if (tag->block_size)
		return syntax_hex(line, out, tag->block_size, err);

	len = input_hex(line, out, ISO15693_MAX_BLOCK_SIZE, err);
	if (len < 0)
		return -EINVAL;
	if (!is_eml_block_size(len))
		return errmsg_set(err, -EINVAL, "a block has 4, 8, 16 or 32 bytes, not %zd", len);
	tag->block_size = len;
	return 0;
}

int raw_read_eml(struct tagfile *tag, char *text, bool named, struct errmsg *err)
{
	size_t number = 0, size = 0;
	uint8_t *data;
	char *line;
	int ret = 0;

	if (hexdump_refuse(text, err))
		return -EINVAL;
	data = malloc(strlen(text) / 2 + ISO15693_MAX_BLOCK_SIZE);
	if (!data)
		return errmsg_errno(err, -ENOMEM);

	tag->format = TAGFILE_FORMAT_EML;
	while (!ret && (line = syntax_next_line(&text, &number))) {
		ret = read_eml_line(tag, line, data + size, err);
		size += tag->block_size;
	}
	if (ret)
		errmsg_prefix(err, ret, "line %zu", number);
	else
		ret = tagfile_set_memory(tag, data, size, err);
	free(data);

	if (!ret && !named && has_em4x50_shape(tag))
		return errmsg_set(err, -EINVAL, "%s; %s",
				  "34 words may be an EM4x50 dump, whose bits are reversed",
				  "use its JSON file, or name the format \"eml\" to take them as is");
	return ret;
}

int raw_write_eml(const struct tagfile *tag, FILE *out, struct errmsg *err)
{
	size_t i;

	if (!is_eml_block_size(tag->block_size))
		return errmsg_set(err, -EOPNOTSUPP, "it needs blocks of 4, 8, 16 or 32 bytes");
	if (has_em4x50_shape(tag))
		return errmsg_set(err, -EOPNOTSUPP, "it cannot state the bit order of 34 words");

	for (i = 0; i < tag->areas[0].size; i += tag->block_size)
		syntax_put_hex(out, "", tag->areas[0].data + i, tag->block_size, 0, "\n");
	return 0;
}
