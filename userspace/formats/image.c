// SPDX-License-Identifier: LGPL-2.1-or-later
#include <errno.h>
#include <string.h>
#include <sys/param.h>

#include "chip.h"
#include "image.h"
#include "tagfile-internal.h"

/* The user's part of main memory runs from word @user up to word @user_end, or to its end. */
static const struct kind {
	enum rfid_tag_type type;
	uint32_t user;
	uint32_t user_end;
} kinds[] = {
	[TAGFILE_UNKNOWN]	= { .type = RFID_TAG_NONE },
	[TAGFILE_ISO15693]	= { .type = RFID_TAG_ISO15693 },
	[TAGFILE_RF300]		= { .type = RFID_TAG_RF300 },
	[TAGFILE_EM4100]	= { .type = RFID_TAG_EM4100 },
	[TAGFILE_EM4150]	= { .type = RFID_TAG_EM4150, .user = 3, .user_end = 32 },
	[TAGFILE_HITAG1]	= { .type = RFID_TAG_HITAG1, .user = 16 },
	[TAGFILE_HITAG2]	= { .type = RFID_TAG_HITAG2, .user = 4 },
	[TAGFILE_HITAGS]	= { .type = RFID_TAG_HITAGS, .user = 4 },
};

enum tagfile_type image_file_type(uint32_t type)
{
	size_t i;

	for (i = 0; i < ARRAY_SIZE(kinds); i++)
		if (kinds[i].type == type)
			return i;
	return TAGFILE_UNKNOWN;
}

static int add_areas(struct tagfile *image, const struct rfid_tag *tag, struct errmsg *err)
{
	uint32_t main_size = tag->num_areas && !tag->areas[0].offset ? tag->size : 0;
	const struct rfid_area *area;
	int ret = 0;

	if (main_size)
		ret = tagfile_add_area(image, 0, main_size, err);
	for (area = tag->areas; !ret && area < tag->areas + tag->num_areas; area++)
		if ((area->flags & (RFID_AREA_USER | RFID_AREA_ALIAS)) == RFID_AREA_USER &&
		    area->offset >= main_size)
			ret = tagfile_add_area(image, area->offset, area->size, err);
	return ret;
}

int image_lay_out(struct tagfile *image, const struct rfid_tag *tag, struct errmsg *err)
{
	size_t i;
	int ret;

	memset(image, 0, sizeof(*image));
	if (image_file_type(tag->type) == TAGFILE_UNKNOWN)
		return errmsg_set(err, -EOPNOTSUPP, "no file format holds this kind of tag");
	if (tag->uid.len > TAGFILE_MAX_UID || tag->num_areas > RFID_MAX_AREAS)
		return errmsg_set(err, -EINVAL, "the UID is too long, or the areas are too many");

	*image = (struct tagfile){
		.type = image_file_type(tag->type),
		.uid_len = tag->uid.len,
		.block_size = tag->type == RFID_TAG_RF300 ? 1 : tag->block_size,
		.afi = { .known = tag->flags & RFID_TAG_HAS_AFI, .value = tag->afi },
		.dsfid = { .known = tag->flags & RFID_TAG_HAS_DSFID, .value = tag->dsfid },
		.ic_reference = {
			.known = tag->flags & RFID_TAG_HAS_IC_REFERENCE,
			.value = tag->ic_reference,
		},
		.truncated = tag->flags & RFID_TAG_TRUNCATED,
	};
	memcpy(image->uid, tag->uid.bytes, tag->uid.len);

	ret = add_areas(image, tag, err);
	if (ret)
		tagfile_free(image);
	for (i = 0; i < image->n_areas; i++)
		memset(image->areas[i].unread, true, image->areas[i].size);
	return ret;
}

static void find_user_range(const struct tagfile *image, struct rfid_tag *tag)
{
	const struct kind *kind = &kinds[image->type];
	uint32_t end = tag->size;

	if (kind->user_end)
		end = MIN(end, kind->user_end * LF_WORD_SIZE);
	if (chip_identify(image->type, image->uid, image->uid_len, tag->size).ends_in_counter)
		end -= tag->block_size;
	if (end > kind->user * LF_WORD_SIZE) {
		tag->user_offset = kind->user * LF_WORD_SIZE;
		tag->user_size = end - tag->user_offset;
	}
}

static int describe_area(struct rfid_tag *tag, uint32_t offset, uint32_t size, uint32_t flags)
{
	if (!size)
		return 0;
	if (tag->num_areas == RFID_MAX_AREAS)
		return -EMSGSIZE;
	tag->areas[tag->num_areas++] = (struct rfid_area){
		.offset = offset,
		.size = size,
		.block_size = tag->block_size,
		.flags = RFID_AREA_READ | flags,
	};
	return 0;
}

int image_describe(const struct tagfile *image, struct rfid_tag *tag)
{
	const struct tagfile_area *area = image->areas;
	uint32_t user_end;
	int ret = 0;

	*tag = (struct rfid_tag){
		.uid.len = image->uid_len,
		.type = kinds[image->type].type,
		.block_size = image->block_size,
		.afi = image->afi.value,
		.dsfid = image->dsfid.value,
		.ic_reference = image->ic_reference.value,
	};
	memcpy(tag->uid.bytes, image->uid, image->uid_len);
	if (image->afi.known)
		tag->flags |= RFID_TAG_HAS_AFI;
	if (image->dsfid.known)
		tag->flags |= RFID_TAG_HAS_DSFID;
	if (image->ic_reference.known)
		tag->flags |= RFID_TAG_HAS_IC_REFERENCE;
	if (image->truncated)
		tag->flags |= RFID_TAG_TRUNCATED;

	if (image->n_areas && !area->offset) {
		tag->size = area++->size;
		find_user_range(image, tag);
		user_end = tag->user_offset + tag->user_size;
		describe_area(tag, 0, tag->user_offset, 0);
		describe_area(tag, tag->user_offset, tag->user_size, RFID_AREA_USER);
		describe_area(tag, user_end, tag->size - user_end, 0);
	} else if (image->n_areas && image->type == TAGFILE_RF300) {
		/* Without an FRAM, the EEPROM is the main memory. */
		tag->size = area->size;
		tag->user_offset = area->offset;
		tag->user_size = area->size;
	}
	for (; !ret && area < image->areas + image->n_areas; area++)
		ret = describe_area(tag, area->offset, area->size, RFID_AREA_USER);
	return ret;
}
