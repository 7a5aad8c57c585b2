/* SPDX-License-Identifier: GPL-2.0-or-later */
/* How ISO 15693 tags answer. Calls that give an int give an enum iso_error. */
#ifndef SIM_ISO_H
#define SIM_ISO_H

#include "reader.h"

#define ISO_UID_LEN	8
#define ISO_ANY_AFI	0

enum iso_error {
	ISO_NO_ANSWER = -1,
	ISO_OK,
	ISO_NOT_SUPPORTED = 0x01,
	ISO_BAD_OPTION = 0x03,
	ISO_UNKNOWN_ERROR = 0x0f,
	ISO_NO_SUCH_BLOCK = 0x10,
	ISO_ALREADY_LOCKED = 0x11,
	ISO_LOCKED = 0x12,
};

bool iso_afi_matches(uint8_t wanted, uint8_t afi);
size_t iso_inventory(struct reader *reader, uint8_t afi, struct tag **found);
struct tag *iso_by_uid(const struct reader *reader, const uint8_t *uid);
struct tag *iso_only(const struct reader *reader, bool selected);
int iso_select(struct reader *reader, struct tag *tag);
unsigned int iso_claimed_blocks(const struct tag *tag);
int iso_check_block(const struct tag *tag, unsigned int block);
int iso_read_word(const struct tag *tag, unsigned int block, uint8_t *word);
int iso_write_block(struct tag *tag, unsigned int block, const uint8_t *data, size_t len);
int iso_write_word(struct tag *tag, unsigned int block, const uint8_t *word);
int iso_write_byte(struct tag *tag, struct tag_byte *byte, uint8_t value);
int iso_lock(struct tag *tag, bool *locked);

#endif
