/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef RFID_TESTS_TAGFILE_HELPERS_H
#define RFID_TESTS_TAGFILE_HELPERS_H

#include <string.h>

#include "tagfile.h"
#include "text.h"

#define DUMPS	"tests/fixtures/dumps/"
#define FOREIGN	"tests/fixtures/foreign/"
#define SAMPLES	"../shared/samples/"

/* What the fixtures hold wherever the chip leaves the choice */
static inline uint8_t pattern(uint32_t offset)
{
	return 7 * offset + 1;
}

/* Up to 64 bytes as hex, valid until the next call */
static inline const char *hex(const void *data, size_t len)
{
	static char text[2 * 64 + 1];

	return text_hex(text, data, len, 0);
}

static inline bool same_byte(const struct tagfile_byte *a, const struct tagfile_byte *b)
{
	return a->known == b->known && a->value == b->value && a->lock == b->lock;
}

static inline bool same_area(const struct tagfile_area *a, const struct tagfile_area *b,
			     unsigned int block_size)
{
	return a->offset == b->offset && a->size == b->size &&
	       !memcmp(a->data, b->data, a->size) && !memcmp(a->unread, b->unread, a->size) &&
	       !memcmp(a->locks, b->locks, a->size / (block_size ?: 1));
}

static inline bool same_tag(const struct tagfile *a, const struct tagfile *b)
{
	size_t i;

	if (a->type != b->type || a->uid_len != b->uid_len || memcmp(a->uid, b->uid, a->uid_len) ||
	    a->block_size != b->block_size || a->n_areas != b->n_areas ||
	    a->truncated != b->truncated)
		return false;
	for (i = 0; i < a->n_areas; i++)
		if (!same_area(&a->areas[i], &b->areas[i], a->block_size))
			return false;
	return same_byte(&a->afi, &b->afi) && same_byte(&a->dsfid, &b->dsfid) &&
	       same_byte(&a->ic_reference, &b->ic_reference);
}

#endif
