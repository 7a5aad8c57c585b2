// SPDX-License-Identifier: GPL-2.0-only
/* The memory maps of 125 kHz tags. */
#include <linux/export.h>
#include <linux/rfid_tags.h>

#define WORD	4
#define WORDS(first, count, _flags) { \
	.offset = (first) * WORD, .size = (count) * WORD, \
	.block_size = WORD, .flags = _flags }

static const struct rfid_area em4150_map[] = {
	WORDS(0, 1, RFID_AREA_CONFIG | RFID_AREA_SECRET),	/* password */
	WORDS(1, 2, RFID_AREA_CONFIG),				/* protection, control */
	WORDS(3, 29, RFID_AREA_DATA),
	WORDS(32, 2, RFID_AREA_READ),				/* serial number, device ID */
};

/* Words 2 to 15 must never be addressed. */
static const struct rfid_area hitag1_map[] = {
	WORDS(0, 1, RFID_AREA_READ),
	WORDS(1, 1, RFID_AREA_CONFIG),
	WORDS(16, 48, RFID_AREA_DATA),
};

/* A Hitag 2 has the first eight words of this. A Hitag S tells how many it has. */
static const struct rfid_area hitag_map[] = {
	WORDS(0, 1, RFID_AREA_READ),
	WORDS(1, 3, RFID_AREA_CONFIG),
	WORDS(4, 60, RFID_AREA_DATA),
};

static unsigned int settle_size(struct rfid_tag *tag)
{
	static const u8 words[] = {
		[RFID_TAG_EM4150] = 34, [RFID_TAG_HITAG1] = 64, [RFID_TAG_HITAG2] = 8,
	};

	tag->size = words[tag->type] * WORD;
	tag->block_size = WORD;
	return 0;
}

const struct rfid_tag_kind rfid_em4100 = {
	.type		= RFID_TAG_EM4100,
	.uid_len	= EM4100_UID_LEN,
	.no_memory	= true,
};
EXPORT_SYMBOL_GPL(rfid_em4100);

const struct rfid_tag_kind rfid_em4150 = {
	.type		= RFID_TAG_EM4150,
	.uid_len	= WORD,
	.password_len	= WORD,
	.map		= em4150_map,
	.map_len	= ARRAY_SIZE(em4150_map),
	.settle_size	= settle_size,
};
EXPORT_SYMBOL_GPL(rfid_em4150);

const struct rfid_tag_kind rfid_hitag1 = {
	.type		= RFID_TAG_HITAG1,
	.uid_len	= WORD,
	.map		= hitag1_map,
	.map_len	= ARRAY_SIZE(hitag1_map),
	.settle_size	= settle_size,
};
EXPORT_SYMBOL_GPL(rfid_hitag1);

const struct rfid_tag_kind rfid_hitag2 = {
	.type		= RFID_TAG_HITAG2,
	.uid_len	= WORD,
	.map		= hitag_map,
	.map_len	= ARRAY_SIZE(hitag_map),
	.settle_size	= settle_size,
};
EXPORT_SYMBOL_GPL(rfid_hitag2);

const struct rfid_tag_kind rfid_hitags = {
	.type		= RFID_TAG_HITAGS,
	.uid_len	= WORD,
	.map		= hitag_map,
	.map_len	= ARRAY_SIZE(hitag_map),
};
EXPORT_SYMBOL_GPL(rfid_hitags);
