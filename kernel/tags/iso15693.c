// SPDX-License-Identifier: GPL-2.0-only
/* ISO 15693 tags: their sizes, memory maps and quirks. */
#include <linux/export.h>
#include <linux/log2.h>
#include <linux/rfid_tags.h>

#include "compat.h"

#define ISO15693_MAKER_TI	0x07
/* The part of each mask that the table need not keep. */
#define MAKER_MASK		0xff0000

static const struct iso15693_chip {
	u32 id:24;
	u32 quirks:8;
	u16 mask;
	u16 blocks:10;
	u16 block_size:6;
} chips[] = {
#define CHIP(_id, _mask, _blocks, _block_size, _quirks, ...) { \
	.id = _id, .mask = (_mask) & U16_MAX, \
	.blocks = _blocks, .block_size = _block_size, .quirks = _quirks },
#include "iso15693_chips.h"
};

static const struct iso15693_chip *find_chip(const struct rfid_uid *uid)
{
	static const struct iso15693_chip unknown;
	u32 id = get_unaligned_be24(uid->bytes + 1);
	int i;

	for (i = 0; i < ARRAY_SIZE(chips); i++)
		if ((id & (MAKER_MASK | chips[i].mask)) == chips[i].id)
			return &chips[i];
	return &unknown;
}

unsigned int rfid_iso15693_quirks(const struct rfid_uid *uid)
{
	const struct iso15693_chip *chip = find_chip(uid);
	unsigned int quirks = chip->quirks;

	if (uid->bytes[1] == ISO15693_MAKER_TI)
		quirks |= ISO15693_OPTION_FLAG;
	if (chip->block_size == ISO15693_COMMON_BLOCK && !(quirks & ISO15693_EXTENDED))
		quirks |= ISO15693_COMMON_BLOCKS;
	return quirks;
}
EXPORT_SYMBOL_GPL(rfid_iso15693_quirks);

unsigned int rfid_iso15693_settle_size(struct rfid_tag *tag)
{
	const struct iso15693_chip *chip = find_chip(&tag->uid);

	if (tag->size && !(chip->quirks & ISO15693_WRONG_SIZE))
		return 0;
	/* No reader sets that flag, so a probe would find nothing. */
	if (chip->quirks & ISO15693_EXTENDED)
		return 0;
	if (chip->block_size)
		tag->block_size = chip->block_size;
	tag->size = min_t(u32, chip->blocks, ISO15693_MAX_BLOCKS) * chip->block_size;
	return tag->size ? 0 : ISO15693_MAX_BLOCKS;
}
EXPORT_SYMBOL_GPL(rfid_iso15693_settle_size);

/* Does the tag end just where block numbers do? */
static bool fills_block_numbers(const struct rfid_tag *tag)
{
	/* A tag that was probed byte by byte may have blocks of any size. */
	if (tag->block_size == 1)
		return is_power_of_2(tag->size) &&
		       tag->size >= ISO15693_MAX_BLOCKS * ISO15693_COMMON_BLOCK;
	return tag->size == ISO15693_MAX_BLOCKS * tag->block_size;
}

void rfid_iso15693_lay_out(struct rfid_tag *tag)
{
	const struct iso15693_chip *chip = find_chip(&tag->uid);
	u32 counter = 0;

	/* A counter is out of reach on a large chip, and a reader may have left it out. */
	if (!tag->size)
		tag->flags |= RFID_TAG_NO_ACCESS;
	else if (fills_block_numbers(tag) && chip->blocks != ISO15693_MAX_BLOCKS)
		tag->flags |= RFID_TAG_TRUNCATED;
	else if (chip->quirks & ISO15693_COUNTER && tag->size >= chip->blocks * chip->block_size)
		counter = tag->block_size;

	rfid_tag_add_area(tag, 0, tag->size - counter, tag->block_size, RFID_AREA_DATA);
	/* Writing to a counter adds to it, so it is left alone. */
	rfid_tag_add_area(tag, tag->size - counter, counter, tag->block_size, RFID_AREA_READ);
}
EXPORT_SYMBOL_GPL(rfid_iso15693_lay_out);

const struct rfid_tag_kind rfid_iso15693 = {
	.type		= RFID_TAG_ISO15693,
	.uid_len	= ISO15693_UID_LEN,
	.quirks		= rfid_iso15693_quirks,
	.settle_size	= rfid_iso15693_settle_size,
	.lay_out	= rfid_iso15693_lay_out,
};
EXPORT_SYMBOL_GPL(rfid_iso15693);
