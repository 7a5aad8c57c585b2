/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * What the layouts of an item share. A decoder gets an empty item, which its
 * caller frees after a failure, and returns as item_parse() does. An encoder gets
 * an item with an ID, and returns 0 or -EINVAL.
 */
#ifndef RFID_FORMATS_ITEM_INTERNAL_H
#define RFID_FORMATS_ITEM_INTERNAL_H

#include <sys/types.h>

#include "item.h"
#include "macros.h"

/* Bytes in a value that is to be written: the most that a one-byte length of part 2 states */
#define ITEM_MAX_VALUE	127
/* All elements at their longest, each with its header */
#define ITEM_MAX_SIZE	(ITEM_ELEMENTS * (ITEM_MAX_VALUE + 8))
/* Decimal digits take the most room: two for each byte, of which part 2 counts up to 255. */
#define ITEM_MAX_TEXT	512

/**
 * struct item_bytes - an item as it is stored
 * @data: the bytes; zeroes past @len
 * @len: their number, without the zero that ends an item where there is room
 */
struct item_bytes {
	uint8_t data[ITEM_MAX_SIZE];
	size_t len;
};

/* item.c */
int item_put_text(struct item *item, enum item_element element, const void *text, size_t len,
		  struct errmsg *err);
int item_put_number(struct item *item, enum item_element element, unsigned int number,
		    struct errmsg *err);
unsigned int item_number(const struct item *item, enum item_element element, unsigned int absent);
int item_check(enum item_element element, const char *value, struct errmsg *err);

/* item-part3.c */
bool part3_is_intact(const uint8_t *memory, size_t size);
bool part3_is_likely(const uint8_t *memory, size_t size);
int part3_decode(struct item *item, const uint8_t *memory, size_t size, struct errmsg *err);
int part3_encode(const struct item *item, size_t room, struct item_bytes *out, struct errmsg *err);

/* item-part2.c */
int part2_decode(struct item *item, const uint8_t *memory, size_t size, struct errmsg *err);
int part2_encode(const struct item *item, struct item_bytes *out, struct errmsg *err);

/* item-compaction.c: the schemes of ISO 15962, and that of ISO 28560-2 for an ISIL */
enum compaction {
	COMPACTION_APPLICATION,
	COMPACTION_INTEGER,
	COMPACTION_NUMERIC,
	COMPACTION_5_BIT,
	COMPACTION_6_BIT,
	COMPACTION_7_BIT,
	COMPACTION_LATIN1,
	COMPACTION_UTF8,
};

/* These fill ITEM_MAX_TEXT bytes at most, and return their number, or -EILSEQ. */
ssize_t compaction_expand(enum compaction scheme, const uint8_t *data, uint8_t len, char *text);
ssize_t compaction_expand_isil(const uint8_t *data, uint8_t len, char *text);

/* These take a value that item_set() has passed, fill zeroed bytes, and return their number. */
size_t compaction_pack(const char *text, uint8_t *data, enum compaction *scheme);
size_t compaction_pack_isil(const char *text, uint8_t *data);

#endif
