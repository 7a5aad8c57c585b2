// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdio.h>

#include "../../kernel/include/linux/rfid_iso15693.h"
#include "chip.h"
#include "macros.h"
#include "text.h"

#define KIB			1024

/* Manufacturer codes of ISO/IEC 7816-6, the second byte of the UID */
static const char *const iso_makers[] = {
	[0x01] = "Motorola",
	[0x02] = "STMicroelectronics",
	[0x03] = "Hitachi",
	[0x04] = "NXP",
	[0x05] = "Infineon",
	[0x07] = "Texas Instruments",
	[0x08] = "Fujitsu",
	[0x15] = "Atmel",
	[0x16] = "EM Microelectronic",
	[0x1d] = "Shanghai Fudan",
	[0x1f] = "Melexis",
	[0x2b] = "Maxim",
};

static const struct iso_chip {
	uint32_t bits;
	uint32_t mask;
	unsigned int blocks;
	unsigned int block_size;
	unsigned int quirks;
	const char *name;
} iso_chips[] = {
#define CHIP(...) { __VA_ARGS__ },
#include "../../kernel/tags/iso15693_chips.h"
};

/* Other tags go by type and size. The first match counts. */
static const struct sized_chip {
	enum tagfile_type type;
	size_t min_size;
	size_t max_size;
	const char *maker;
	const char *name;
} sized_chips[] = {
	{ TAGFILE_RF300, 20, 20, "Siemens", "RF320T" },
	{ TAGFILE_RF300, 7 * KIB, 9 * KIB, "Siemens", "RF340T or RF360T" },
	{ TAGFILE_RF300, 31 * KIB, 33 * KIB, "Siemens", "RF350T, RF370T or RF380T" },
	{ TAGFILE_RF300, 63 * KIB, 65 * KIB, "Siemens", "RF370T" },
	{ TAGFILE_RF300, 0, SIZE_MAX, "Siemens", NULL },
	{ TAGFILE_EM4100, 0, SIZE_MAX, "EM Microelectronic", "EM4100" },
	{ TAGFILE_EM4150, 0, SIZE_MAX, "EM Microelectronic", "EM4150 or EM4450" },
	{ TAGFILE_HITAG1, 0, SIZE_MAX, "NXP", "Hitag 1" },
	{ TAGFILE_HITAG2, 0, SIZE_MAX, "NXP", "Hitag 2" },
	{ TAGFILE_HITAGS, 32, 32, "NXP", "Hitag S256" },
	{ TAGFILE_HITAGS, 256, 256, "NXP", "Hitag S2048" },
	{ TAGFILE_HITAGS, 0, SIZE_MAX, "NXP", "Hitag S" },
};

static struct chip_info identify_iso(const uint8_t *uid, size_t size)
{
	uint32_t bits = uid[1] << 16 | uid[2] << 8 | uid[3];
	struct chip_info info = {};
	const struct iso_chip *chip;

	if (uid[1] < ARRAY_SIZE(iso_makers))
		info.maker = iso_makers[uid[1]];

	for (chip = iso_chips; chip < iso_chips + ARRAY_SIZE(iso_chips); chip++) {
		if ((bits & chip->mask) != chip->bits)
			continue;
		info.name = chip->name;
		/* An image may stop short of the counter, as may the block numbers. */
		info.ends_in_counter = chip->quirks & ISO15693_COUNTER && size &&
				       size >= chip->blocks * chip->block_size &&
				       size < ISO15693_MAX_BLOCKS * chip->block_size;
		break;
	}
	return info;
}

struct chip_info chip_identify(enum tagfile_type type, const uint8_t *uid, size_t uid_len,
			       size_t size)
{
	const struct sized_chip *chip;

	if (type == TAGFILE_ISO15693 && uid_len == ISO15693_UID_LEN && uid[0] == ISO15693_UID_MARK)
		return identify_iso(uid, size);

	for (chip = sized_chips; chip < sized_chips + ARRAY_SIZE(sized_chips); chip++)
		if (chip->type == type && size >= chip->min_size && size <= chip->max_size)
			return (struct chip_info){ .maker = chip->maker, .name = chip->name };
	return (struct chip_info){};
}

void chip_badge_numbers(const uint8_t id[CHIP_EM4100_ID_LEN], struct chip_badge *badge)
{
	uint8_t reversed[CHIP_EM4100_ID_LEN];
	unsigned long long n = 0;
	int i;

	for (i = 0; i < CHIP_EM4100_ID_LEN; i++) {
		n = n << 8 | id[i];
		reversed[i] = reverse_bits(id[i]);
	}

	snprintf(badge->dez10, sizeof(badge->dez10), "%010u", (uint32_t)n);
	snprintf(badge->dez8, sizeof(badge->dez8), "%08u", (uint32_t)n & 0xffffff);
	snprintf(badge->wiegand26, sizeof(badge->wiegand26), "%03u,%05u", id[2], (uint16_t)n);
	snprintf(badge->ik2, sizeof(badge->ik2), "%014llu", n & 0xffffffffff);
	text_hex(badge->unique, reversed, sizeof(reversed), 0);
}
