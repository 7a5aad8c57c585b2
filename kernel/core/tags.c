// SPDX-License-Identifier: GPL-2.0-only
/* What we know about tags: sizes, memory maps and quirks. */
#include "core.h"

#define R	RFID_AREA_READ
#define RW	(RFID_AREA_READ | RFID_AREA_WRITE)
#define USER	(RW | RFID_AREA_USER)
#define CONFIG	(RW | RFID_AREA_IRREVERSIBLE)

#define WORD	4
#define WORDS(first, count, flags)	{ (first) * WORD, (count) * WORD, WORD, flags }

#define ISO_MAKER_TI	0x07

#define TI_SMALL (RFID_CHIP_NO_SYSTEM_INFO | RFID_CHIP_NO_LOCK_STATUS | RFID_CHIP_NO_SELECT)

/* ISO 15693 chips, by the three bytes of the UID that follow E0. */
static const struct iso_chip {
	u32 id;
	u32 mask;
	u16 blocks;
	u8 block_size;
	u8 quirks;
} iso_chips[] = {
	{ 0x040108, 0xffff18, 80, 4, RFID_CHIP_COUNTER },	/* NXP ICODE SLIX2 */
	{ 0x040100, 0xffff08, 28, 4 },				/* SLI, SLIX */
	{ 0x040200, 0xffff00, 40, 4 },				/* SLI-S */
	{ 0x040300, 0xffff00, 8, 4 },				/* SLI-L */
	{ 0x070000, 0xffe000, 64, 4 },				/* TI Tag-it HF-I Plus */
	{ 0x078000, 0xfffe00, 64, 4 },
	{ 0x07c000, 0xfffa00, 8, 4, TI_SMALL },			/* Standard, Pro */
	{ 0x022000, 0xfffc00, 64, 4 },				/* ST LRI2K */
	{ 0x050000, 0xffff00, 248, 4 },				/* Infineon my-d 10P */
	{ 0x080100, 0xffff00, 250, 8 },				/* Fujitsu MB89R118 */
};

/* Maps that hold for a whole type. An area ends where a smaller tag does. */
static const struct tag_map {
	u32 size;
	struct rfid_area areas[4];
} maps[] = {
	[RFID_TAG_RF300] = { 0, {
		{ RFID_RF300_EEPROM, RFID_RF300_EEPROM_SIZE, WORD, USER },
		{ RFID_RF300_EEPROM + RFID_RF300_EEPROM_SIZE, 12, WORD, R },	/* registers */
		{ RFID_RF300_OTP, RFID_RF300_EEPROM_SIZE, WORD, CONFIG | RFID_AREA_ALIAS },
		{ 0xfff0, 8, 8, R | RFID_AREA_ALIAS },				/* UID */
	} },
	[RFID_TAG_EM4150] = { 34 * WORD, {
		WORDS(0, 1, CONFIG | RFID_AREA_SECRET), WORDS(1, 2, CONFIG), WORDS(3, 29, USER),
		WORDS(32, 2, R),
	} },
	/* Words 2 to 15 must never be addressed. */
	[RFID_TAG_HITAG1] = { 64 * WORD, {
		WORDS(0, 1, R), WORDS(1, 1, CONFIG), WORDS(16, 48, USER),
	} },
	[RFID_TAG_HITAG2] = { 8 * WORD, {
		WORDS(0, 1, R), WORDS(1, 3, CONFIG), WORDS(4, 4, USER),
	} },
	[RFID_TAG_HITAGS] = { 0, {
		WORDS(0, 1, R), WORDS(1, 3, CONFIG), WORDS(4, 60, USER),
	} },
};

static const struct iso_chip *iso_chip(const struct rfid_tag *tag)
{
	const u8 *uid = tag->uid.bytes;
	u32 id = uid[1] << 16 | uid[2] << 8 | uid[3];
	int i;

	for (i = 0; tag->type == RFID_TAG_ISO15693 && i < ARRAY_SIZE(iso_chips); i++)
		if ((id & iso_chips[i].mask) == iso_chips[i].id)
			return &iso_chips[i];
	return NULL;
}

/* Returns &enum rfid_chip_quirk. */
unsigned int rfid_tag_quirks(const struct rfid_tag *tag)
{
	const struct iso_chip *chip = iso_chip(tag);
	bool ti = tag->type == RFID_TAG_ISO15693 && tag->uid.bytes[1] == ISO_MAKER_TI;

	return (chip ? chip->quirks : 0) | (ti ? RFID_CHIP_OPTION_FLAG : 0);
}

/* For a tag that has not told its size. Returns false if only trying will show it. */
bool rfid_tag_guess_size(struct rfid_tag *tag)
{
	const struct iso_chip *chip = iso_chip(tag);

	if (chip) {
		tag->size = chip->blocks * chip->block_size;
		tag->block_size = chip->block_size;
	} else if (maps[tag->type].size) {
		tag->size = maps[tag->type].size;
		tag->block_size = WORD;
	}
	return chip || tag->type != RFID_TAG_ISO15693;
}

static void add_area(struct rfid_tag *tag, u32 offset, u32 size, u32 block_size, u32 flags)
{
	if (!size)
		return;
	if (flags & RFID_AREA_USER && !tag->user_size) {
		tag->user_offset = offset;
		tag->user_size = size;
	}
	tag->areas[tag->num_areas++] = (struct rfid_area){ offset, size, block_size, flags };
}

static void lay_out_iso(struct rfid_tag *tag, const struct rfid_driver *driver)
{
	const struct iso_chip *chip = iso_chip(tag);
	/* A reader that shows less than the whole chip has left the counter out already. */
	u32 counter = chip && chip->quirks & RFID_CHIP_COUNTER &&
		      tag->size >= chip->blocks * chip->block_size ? tag->block_size : 0;
	/* A frame that holds half a block would read wrong data without a word. */
	u32 denied = driver->block_size && driver->block_size != tag->block_size ? RW : 0;

	/* Writing to a counter adds to it, so it is left alone. */
	add_area(tag, 0, tag->size - counter, tag->block_size, USER & ~denied);
	add_area(tag, tag->size - counter, counter, tag->block_size, R & ~denied);

	if (driver->flags & RFID_DRIVER_ISO_OTP && tag->size >= RFID_RF300_ISO_OTP_SIZE &&
	    (tag->block_size == WORD || tag->block_size == 2 * WORD))
		add_area(tag, RFID_RF300_OTP, RFID_RF300_ISO_OTP_SIZE, tag->block_size,
			 CONFIG | RFID_AREA_ALIAS);
}

/* Makes the memory map of a tag whose size is known. */
void rfid_tag_lay_out(struct rfid_tag *tag, const struct rfid_driver *driver)
{
	const struct rfid_area *area = maps[tag->type].areas;
	u32 end = tag->size;
	int i;

	if (tag->type == RFID_TAG_ISO15693) {
		lay_out_iso(tag, driver);
		return;
	}
	if (tag->type == RFID_TAG_RF300) {
		/* The FRAM. Without one, the EEPROM is the main memory. */
		add_area(tag, 0, tag->size, 1, USER);
		tag->block_size = tag->size ? 1 : WORD;
		tag->size = tag->size ?: RFID_RF300_EEPROM_SIZE;
		end = U32_MAX;
	}
	for (i = 0; i < ARRAY_SIZE(maps->areas) && area->offset < end; i++, area++)
		add_area(tag, area->offset, min(area->size, end - area->offset), area->block_size,
			 area->flags);
}

const struct rfid_area *rfid_tag_area(const struct rfid_tag *tag, u32 offset)
{
	const struct rfid_area *area;

	for (area = tag->areas; area < tag->areas + tag->num_areas; area++)
		if (offset - area->offset < area->size)
			return area;
	return NULL;
}

/* Could a write to this range be irreversible? The type is enough to tell. */
bool rfid_tag_is_irreversible(u32 type, u32 offset, u32 length)
{
	/* An ISO tag has the OTP addresses too, when an RF300 has it. */
	const struct tag_map *map = &maps[type == RFID_TAG_ISO15693 ? RFID_TAG_RF300 : type];
	const struct rfid_area *area = map->areas;
	int i;

	for (i = 0; i < ARRAY_SIZE(maps->areas); i++, area++)
		if (area->flags & RFID_AREA_IRREVERSIBLE && offset < area->offset + area->size &&
		    area->offset < offset + length)
			return true;
	return false;
}
