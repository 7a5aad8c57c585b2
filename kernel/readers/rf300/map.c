// SPDX-License-Identifier: GPL-2.0-only
/* The memory of a tag, as an RF300 addresses it. */
#include "rf300.h"

#define RF300_REGISTERS_SIZE	12
#define RF300_UID_ADDRESS	0xfff0

#define AREA(_offset, _size, _block_size, _flags) \
	{ .offset = _offset, .size = _size, .block_size = _block_size, .flags = _flags }

/* A write to an OTP address writes the EEPROM, and locks it. */
#define OTP_AREA \
	AREA(RF300_OTP, RF300_EEPROM_SIZE, RF300_OTP_BLOCK, RFID_AREA_CONFIG | RFID_AREA_ALIAS)

/* What follows the FRAM. */
static const struct rfid_area native_map[] = {
	AREA(RF300_EEPROM, RF300_EEPROM_SIZE, RF300_OTP_BLOCK, RFID_AREA_DATA),
	AREA(RF300_EEPROM + RF300_EEPROM_SIZE, RF300_REGISTERS_SIZE, RF300_OTP_BLOCK,
	     RFID_AREA_READ),
	OTP_AREA,
	AREA(RF300_UID_ADDRESS, RF300_UID_LEN, RF300_UID_LEN, RFID_AREA_READ | RFID_AREA_ALIAS),
};

static const struct rfid_area iso_map[] = { OTP_AREA };

static void lay_out_native(struct rfid_tag *tag)
{
	const struct rfid_area *area;

	if (tag->flags & RFID_TAG_NO_ACCESS)
		return;
	rfid_tag_add_area(tag, 0, tag->size, 1, RFID_AREA_DATA);
	tag->block_size = 1;
	/* Without an FRAM, the EEPROM is the main memory. */
	if (!tag->size) {
		tag->size = RF300_EEPROM_SIZE;
		tag->block_size = RF300_OTP_BLOCK;
	}
	for (area = native_map; area < native_map + ARRAY_SIZE(native_map); area++)
		rfid_tag_add_area(tag, area->offset, area->size, area->block_size, area->flags);
}

/* The last bytes of an ISO tag have OTP addresses too, if its blocks are small enough. */
static void lay_out_iso(struct rfid_tag *tag)
{
	rfid_iso15693_lay_out(tag);
	if (rf300_iso_has_otp(tag))
		rfid_tag_add_area(tag, RF300_OTP, RF300_ISO_OTP_SIZE, tag->block_size,
				  RFID_AREA_CONFIG | RFID_AREA_ALIAS);
}

static const struct rfid_tag_kind native_kind = {
	.type		= RFID_TAG_RF300,
	.uid_len	= RF300_UID_LEN,
	.map		= native_map,
	.map_len	= ARRAY_SIZE(native_map),
	.lay_out	= lay_out_native,
};

static const struct rfid_tag_kind iso_kind = {
	.type		= RFID_TAG_ISO15693,
	.uid_len	= ISO15693_UID_LEN,
	.map		= iso_map,
	.map_len	= ARRAY_SIZE(iso_map),
	.quirks		= rfid_iso15693_quirks,
	.settle_size	= rfid_iso15693_settle_size,
	.lay_out	= lay_out_iso,
};

const struct rfid_tag_kind * const rf300_kinds[] = { &native_kind, &iso_kind, NULL };
