// SPDX-License-Identifier: GPL-2.0-only
/* ISO 15693 tags: their sizes, memory maps and quirks. */
#include <linux/export.h>
#include <linux/rfid_tags.h>

#include "compat.h"

#define ISO15693_MAKER_TI	0x07

static const struct iso15693_chip {
	u32 id;
	u32 mask;
	u16 blocks;
	u8 block_size;
	u8 quirks;
} chips[] = {
#define CHIP(name, id, mask, blocks, block_size, quirks) { id, mask, blocks, block_size, quirks },
#include "iso15693_chips.h"
};

static const struct iso15693_chip *find_chip(const struct rfid_uid *uid)
{
	static const struct iso15693_chip unknown;
	u32 id = get_unaligned_be24(uid->bytes + 1);
	int i;

	for (i = 0; i < ARRAY_SIZE(chips); i++)
		if ((id & chips[i].mask) == chips[i].id)
			return &chips[i];
	return &unknown;
}

unsigned int rfid_iso15693_quirks(const struct rfid_uid *uid)
{
	unsigned int quirks = find_chip(uid)->quirks;

	if (uid->bytes[1] == ISO15693_MAKER_TI)
		quirks |= ISO15693_OPTION_FLAG;
	return quirks;
}
EXPORT_SYMBOL_GPL(rfid_iso15693_quirks);

unsigned int rfid_iso15693_settle_size(struct rfid_tag *tag)
{
	const struct iso15693_chip *chip = find_chip(&tag->uid);

	if (tag->size)
		return 0;
	if (!chip->blocks)
		return ISO15693_MAX_BLOCKS;
	tag->size = chip->blocks * chip->block_size;
	tag->block_size = chip->block_size;
	return 0;
}
EXPORT_SYMBOL_GPL(rfid_iso15693_settle_size);

void rfid_iso15693_lay_out(struct rfid_tag *tag)
{
	const struct iso15693_chip *chip = find_chip(&tag->uid);
	u32 counter = 0;

	/* A reader that shows less than the whole chip has left the counter out already. */
	if (chip->quirks & ISO15693_COUNTER && tag->size >= chip->blocks * chip->block_size)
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
