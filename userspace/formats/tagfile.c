// SPDX-License-Identifier: LGPL-2.1-or-later
/* The image of a tag, apart from any file. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "tagfile-internal.h"

/* Words from @first_secret up to @end_secret hold keys, which a tag does not give away. */
static const struct type {
	const char *name;
	size_t uid_len;
	size_t first_secret;
	size_t end_secret;
} types[] = {
	[TAGFILE_UNKNOWN]	= { "unknown", 0, 0, 0 },
	[TAGFILE_ISO15693]	= { "iso15693", ISO15693_UID_LEN, 0, 0 },
	[TAGFILE_RF300]		= { "rf300", 8, 0, 0 },
	[TAGFILE_EM4100]	= { "em4100", 5, 0, 0 },
	[TAGFILE_EM4150]	= { "em4150", LF_WORD_SIZE, 0, 1 },
	[TAGFILE_HITAG1]	= { "hitag1", LF_WORD_SIZE, 2, 16 },
	[TAGFILE_HITAG2]	= { "hitag2", LF_WORD_SIZE, 1, 3 },
	[TAGFILE_HITAGS]	= { "hitags", LF_WORD_SIZE, 2, 4 },
};

static const struct type *type_info(enum tagfile_type type)
{
	return &types[type < ARRAY_SIZE(types) ? type : TAGFILE_UNKNOWN];
}

const char *tagfile_type_name(enum tagfile_type type)
{
	return type_info(type)->name;
}

enum tagfile_type tagfile_type_by_name(const char *name)
{
	size_t i;

	for (i = 0; i < ARRAY_SIZE(types); i++)
		if (!strcasecmp(name, types[i].name))
			return i;
	return TAGFILE_UNKNOWN;
}

/* The bytes that one entry of an area's locks stands for */
size_t tagfile_lock_unit(const struct tagfile *tag)
{
	return tag->block_size ?: 1;
}

static uint64_t end_of_memory(const struct tagfile *tag)
{
	const struct tagfile_area *last;

	if (!tag->n_areas)
		return 0;
	last = &tag->areas[tag->n_areas - 1];
	return (uint64_t)last->offset + last->size;
}

static void free_area(struct tagfile_area *area)
{
	free(area->data);
	free(area->unread);
	free(area->locks);
}

int tagfile_add_area(struct tagfile *tag, uint32_t offset, size_t size, struct errmsg *err)
{
	struct tagfile_area area = { .offset = offset, .size = size };
	size_t unit = tagfile_lock_unit(tag);

	if (tag->n_areas == TAGFILE_MAX_AREAS)
		return errmsg_set(err, -EFBIG, "a tag has at most %d memory areas",
				  TAGFILE_MAX_AREAS);
	if (size > TAGFILE_MAX_MEMORY - tagfile_size(tag))
		return errmsg_set(err, -EFBIG, "too large: a tag has at most %d bytes",
				  TAGFILE_MAX_MEMORY);
	if (!size)
		return errmsg_set(err, -EINVAL, "the memory is empty");
	if (size - 1 > UINT32_MAX - offset)
		return errmsg_set(err, -EINVAL, "the memory runs past the last offset");
	if (offset % unit || size % unit)
		return errmsg_set(err, -EINVAL, "%zu bytes at %u are not whole blocks of %zu",
				  size, offset, unit);
	if (offset < end_of_memory(tag))
		return errmsg_set(err, -EINVAL, "offset %u is not past the area before", offset);

	area.data = calloc(size, 1);
	area.unread = calloc(size, sizeof(*area.unread));
	area.locks = calloc(size / unit, 1);
	if (!area.data || !area.unread || !area.locks) {
		free_area(&area);
		return errmsg_errno(err, -ENOMEM);
	}
	tag->areas[tag->n_areas++] = area;
	return 0;
}

/* Gives an image without memory its one area. */
int tagfile_set_memory(struct tagfile *tag, const void *data, size_t size, struct errmsg *err)
{
	int ret = tagfile_add_area(tag, 0, size, err);

	if (!ret)
		memcpy(tag->areas[0].data, data, size);
	return ret;
}

const struct tagfile_area *tagfile_area_at(const struct tagfile *tag, uint32_t offset)
{
	const struct tagfile_area *area;

	for (area = tag->areas; area < tag->areas + tag->n_areas; area++)
		if (offset >= area->offset && offset - area->offset < area->size)
			return area;
	return NULL;
}

size_t tagfile_size(const struct tagfile *tag)
{
	size_t i, size = 0;

	for (i = 0; i < tag->n_areas; i++)
		size += tag->areas[i].size;
	return size;
}

void tagfile_free(struct tagfile *tag)
{
	while (tag->n_areas)
		free_area(&tag->areas[--tag->n_areas]);
	memset(tag, 0, sizeof(*tag));
}

/* Runs on loading and on saving, so that we never write what we would not read. */
int tagfile_check(const struct tagfile *tag, struct errmsg *err)
{
	const struct type *type = type_info(tag->type);

	if (tag->uid_len > TAGFILE_MAX_UID)
		return errmsg_set(err, -EINVAL, "a UID has at most %d bytes", TAGFILE_MAX_UID);
	if (tag->uid_len && type->uid_len && tag->uid_len != type->uid_len)
		return errmsg_set(err, -EINVAL, "the UID has %zu bytes, but type %s has %zu",
				  tag->uid_len, type->name, type->uid_len);
	if (tag->block_size > TAGFILE_MAX_BLOCK_SIZE)
		return errmsg_set(err, -EINVAL, "a block has at most %d bytes",
				  TAGFILE_MAX_BLOCK_SIZE);
	if (!tag->uid_len && !tag->n_areas)
		return errmsg_set(err, -EINVAL, "there is neither a UID nor any memory");
	return 0;
}

static int flatten_byte(const struct tagfile *tag, struct tagfile_area *to, uint32_t offset,
			struct errmsg *err)
{
	const struct tagfile_area *from = tagfile_area_at(tag, offset);
	size_t unit = tagfile_lock_unit(tag), word = offset / LF_WORD_SIZE;
	const struct type *type = type_info(tag->type);

	to->unread[offset] = !from || from->unread[offset - from->offset];
	if (from)
		to->locks[offset / unit] = from->locks[(offset - from->offset) / unit];

	if (!to->unread[offset])
		to->data[offset] = from->data[offset - from->offset];
	else if (word < type->first_secret || word >= type->end_secret)
		return errmsg_set(err, -EOPNOTSUPP, "it cannot mark that offset 0x%X %s", offset,
				  from ? "could not be read" : "is not part of the memory");
	return 0;
}

/*
 * Copies an image into one area from offset 0, which is all that the foreign
 * formats know. Only secret words may be missing; they become zeroes, as in a
 * Proxmark's own dumps. The caller frees @flat, also after a failure.
 */
int tagfile_flatten(const struct tagfile *tag, struct tagfile *flat, struct errmsg *err)
{
	uint64_t end = end_of_memory(tag);
	uint32_t offset;
	int ret;

	*flat = *tag;
	flat->n_areas = 0;
	if (!end)
		return 0;
	if (end > TAGFILE_MAX_MEMORY)
		return errmsg_set(err, -EOPNOTSUPP, "it cannot hold memory with gaps");

	ret = tagfile_add_area(flat, 0, end, err);
	for (offset = 0; !ret && offset < end; offset++)
		ret = flatten_byte(tag, flat->areas, offset, err);
	return ret;
}

/* What Flipper and Proxmark both ask of an ISO 15693 tag */
int tagfile_need_iso15693(const struct tagfile *tag, struct errmsg *err)
{
	size_t blocks = tagfile_size(tag) / tagfile_lock_unit(tag);

	if (tag->type != TAGFILE_ISO15693)
		return errmsg_set(err, -EOPNOTSUPP, "it has no place for a tag of type %s",
				  tagfile_type_name(tag->type));
	if (!tag->uid_len || (tag->n_areas && !tag->block_size))
		return errmsg_set(err, -EOPNOTSUPP, "it needs the UID and the block size");
	if (blocks > ISO15693_MAX_BLOCKS || tag->block_size > ISO15693_MAX_BLOCK_SIZE)
		return errmsg_set(err, -EOPNOTSUPP,
				  "it holds up to %d blocks of %d bytes, not %zu of %u",
				  ISO15693_MAX_BLOCKS, ISO15693_MAX_BLOCK_SIZE, blocks,
				  tag->block_size);
	return 0;
}
