/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What people call a tag: its chip, its maker and the numbers printed on it. */
#ifndef RFID_FORMATS_CHIP_H
#define RFID_FORMATS_CHIP_H

#include "tagfile.h"

#define CHIP_EM4100_ID_LEN	5

/**
 * struct chip_info - what is known about a chip. The names are static strings
 * @maker: such as "NXP", or NULL if unknown
 * @name: such as "ICODE SLIX2", or NULL if unknown
 * @ends_in_counter: the last block of a memory of the given size is a counter
 */
struct chip_info {
	const char *maker;
	const char *name;
	bool ends_in_counter;
};

/**
 * chip_identify() - name a chip
 * @type: the tag type
 * @uid: most significant byte first
 * @uid_len: length of @uid
 * @size: bytes of memory, or 0 if unknown; an RF300 tag may count its EEPROM or not
 *
 * Return: what is known.
 */
struct chip_info chip_identify(enum tagfile_type type, const uint8_t *uid, size_t uid_len,
			       size_t size);

/**
 * struct chip_badge - the spellings of an EM4100 ID, padded as on a badge
 * @dez10: the low 32 bits, "0573785173"
 * @dez8: the low 24 bits, "03359829"
 * @wiegand26: facility code and card number, "051,17493"
 * @ik2: all 40 bits, "00073588229205"
 * @unique: hex with the bits of each byte reversed, "8844CC22AA"
 */
struct chip_badge {
	char dez10[11];
	char dez8[9];
	char wiegand26[10];
	char ik2[15];
	char unique[11];
};

/**
 * chip_badge_numbers() - work out the numbers printed on an EM4100 badge
 * @id: the ID, most significant byte first
 * @badge: receives the numbers
 */
void chip_badge_numbers(const uint8_t id[CHIP_EM4100_ID_LEN], struct chip_badge *badge);

#endif
