// SPDX-License-Identifier: LGPL-2.1-or-later
/* Telling the layout of an item from a tag's memory, and replacing an item safely. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "item-internal.h"

/* One vendor reverses the bytes in each block of this size. */
#define WORD_SIZE	4
/* Without a DSFID, a longer ID of part 2 is more likely other data. */
#define MAX_UNANNOUNCED_ID	32

/*
 * Opens the memory while it is being written. In either byte order, the zero is
 * no version of part 3, and ends the list of part 2. The rest lets the write be
 * repeated without being taken for somebody's data.
 */
static const uint8_t unfinished[WORD_SIZE] = { 0x00, 0x28, 0x56, 0x00 };

static void reverse_words(uint8_t *data, size_t size)
{
	uint32_t word;
	size_t at;

	for (at = 0; at + WORD_SIZE <= size; at += WORD_SIZE) {
		memcpy(&word, data + at, WORD_SIZE);
		word = __builtin_bswap32(word);
		memcpy(data + at, &word, WORD_SIZE);
	}
}

static bool is_unfinished(const uint8_t *memory, size_t size)
{
	return size >= sizeof(unfinished) && !memcmp(memory, unfinished, sizeof(unfinished));
}

static bool is_blank(const uint8_t *memory, size_t size)
{
	size = plan_without_factory_mark(memory, size);
	while (size && (memory[size - 1] == 0x00 || memory[size - 1] == 0xff))
		size--;
	return !size;
}

/* Labels what a decoder has returned @len for. */
static int with_label(struct item *item, int len, enum item_element element, const char *value,
		      struct errmsg *err)
{
	if (len < 0)
		return len;
	return item_put_text(item, element, value, strlen(value), err) ?: len;
}

static int read_part3(struct item *item, const uint8_t *memory, size_t size, struct errmsg *err)
{
	return with_label(item, part3_decode(item, memory, size, err), ITEM_LAYOUT, ITEM_LAYOUT_3,
			  err);
}

static int read_part2(struct item *item, const uint8_t *memory, size_t size, struct errmsg *err)
{
	return with_label(item, part2_decode(item, memory, size, err), ITEM_LAYOUT, ITEM_LAYOUT_2,
			  err);
}

/* Part 2 has no checksum, so without its DSFID only a whole list with a sound ID counts. */
static int read_unannounced(struct item *item, const uint8_t *memory, size_t size,
			    struct errmsg *err)
{
	int ret = read_part2(item, memory, size, err);
	const char *id = item->values[ITEM_ID];

	if (ret == -ENOMEM)
		return ret;
	if (ret > 0 && strlen(id) > 1 && strlen(id) <= MAX_UNANNOUNCED_ID &&
	    !item_check(ITEM_ID, id, NULL) && !strstr(id, "\ufffd"))
		return ret;
	return errmsg_set(err, -ENOMSG, "unknown layout: the tag holds no item after ISO 28560");
}

static int read_any(struct item *item, const uint8_t *memory, const uint8_t *reversed, size_t size,
		    uint8_t dsfid, struct errmsg *err)
{
	/* A CRC is better evidence than the DSFID, which not every reader can write. */
	if (part3_is_intact(memory, size))
		return read_part3(item, memory, size, err);
	if (part3_is_intact(reversed, size))
		return with_label(item, read_part3(item, reversed, size, err), ITEM_BYTE_ORDER,
				  ITEM_REVERSED, err);

	if (dsfid == ITEM_DSFID_2)
		return read_part2(item, memory, size, err);
	if (dsfid == ITEM_DSFID_3 || part3_is_likely(memory, size))
		return read_part3(item, memory, size, err);
	if (part3_is_likely(reversed, size))
		return read_part3(item, reversed, size, err);
	if (dsfid != ITEM_DSFID_NONE)
		return errmsg_set(err, -ENOMSG, "unknown layout: DSFID %02X is not ISO 28560's",
				  dsfid);
	return read_unannounced(item, memory, size, err);
}

int item_parse(struct item *item, const uint8_t *memory, size_t size, uint8_t dsfid,
	       struct errmsg *err)
{
	uint8_t *reversed;
	int ret;

	memset(item, 0, sizeof(*item));
	if (is_blank(memory, size))
		return errmsg_set(err, -ENOMSG, "the tag is blank, and holds no item");
	if (is_unfinished(memory, size))
		return errmsg_set(err, -ENOMSG, "the tag holds no item: a write was cut short");

	reversed = malloc(size);
	if (!reversed)
		return errmsg_errno(err, -ENOMEM);
	reverse_words(memcpy(reversed, memory, size), size);
	ret = read_any(item, memory, reversed, size, dsfid, err);
	free(reversed);
	if (ret < 0)
		item_free(item);
	return ret;
}

uint8_t item_dsfid(const struct item *item)
{
	const char *layout = item->values[ITEM_LAYOUT];

	return layout && !strcmp(layout, ITEM_LAYOUT_2) ? ITEM_DSFID_2 : ITEM_DSFID_3;
}

/* An item that came from a tag has not been through item_set(). */
static int check_item(const struct item *item, struct errmsg *err)
{
	unsigned int part = item_number(item, ITEM_PART, 1);
	unsigned int parts = item_number(item, ITEM_PARTS, 1);
	size_t i;
	int ret;

	if (!item->values[ITEM_ID])
		return errmsg_set(err, -EINVAL, "an item needs an id");
	for (i = 0; i < ITEM_ELEMENTS; i++) {
		ret = item->values[i] ? item_check(i, item->values[i], err) : 0;
		if (ret)
			return ret;
	}
	/* Zero parts are an unknown number. */
	if (parts && part > parts)
		return errmsg_set(err, -EINVAL, "there is no part %u of %u parts", part, parts);
	return 0;
}

/* Puts the item over the old content of @goal. Zeroes end it, and fill its last block. */
static int lay_out(uint8_t *goal, size_t size, size_t block_size, const struct item *item,
		   struct errmsg *err)
{
	struct item_bytes bytes = {};
	size_t len;
	int ret;

	if (item_dsfid(item) == ITEM_DSFID_2)
		ret = part2_encode(item, &bytes, err);
	else
		ret = part3_encode(item, size, &bytes, err);
	if (ret)
		return ret;
	if (bytes.len > size)
		return errmsg_set(err, -ENOSPC, "the item takes %zu bytes, but the tag has %zu",
				  bytes.len, size);

	len = bytes.len < size ? (bytes.len / block_size + 1) * block_size : size;
	memset(goal, 0, len);
	memcpy(goal, bytes.data, bytes.len);
	if (item->values[ITEM_BYTE_ORDER])
		reverse_words(goal, len);
	return 0;
}

static int check_replaceable(const struct plan_target *target, size_t size, uint8_t dsfid,
			     struct errmsg *err)
{
	struct item old;
	int ret;

	if (target->overwrite || is_blank(target->memory, size) ||
	    is_unfinished(target->memory, size))
		return 0;
	ret = item_parse(&old, target->memory, size, dsfid, err);
	item_free(&old);
	if (ret >= 0)
		return 0;
	return ret == -ENOMEM ? ret : errmsg_prefix(err, -EEXIST, "the tag is not blank");
}

static int check_readable(const uint8_t *goal, size_t size, const struct item *item, uint8_t dsfid,
			  struct errmsg *err)
{
	struct item back;
	int ret = item_parse(&back, goal, size, dsfid, err);
	bool same = ret >= 0 && item_dsfid(&back) == item_dsfid(item);

	item_free(&back);
	if (same)
		return 0;
	if (ret == -ENOMEM)
		return ret;
	return errmsg_set(err, -EOPNOTSUPP,
			  "the item needs DSFID %02X to be recognised, which cannot be set here",
			  item_dsfid(item));
}

/* The first block decides whether there is an item. It is spoilt first, and written last. */
static void order_writes(struct plan *plan, uint8_t *now, const uint8_t *goal, size_t size,
			 size_t block_size, bool dsfid_changes)
{
	uint8_t shut[PLAN_MAX_BLOCK_SIZE] = {};
	size_t at;

	/* Even if it is there already: the DSFID is set after the first write. */
	if (dsfid_changes || memcmp(now + block_size, goal + block_size, size - block_size)) {
		memcpy(shut, unfinished, sizeof(unfinished));
		now[0] = !shut[0];
		plan_put_block(plan, now, 0, shut, block_size);
	}
	for (at = block_size; at < size; at += block_size)
		plan_put_block(plan, now, at, goal + at, block_size);
	plan_put_block(plan, now, 0, goal, block_size);
}

int item_plan_write(struct plan *plan, const struct plan_target *target, const struct item *item,
		    uint8_t old_dsfid, uint8_t new_dsfid, struct errmsg *err)
{
	size_t block_size = target->block_size, size;
	uint8_t *now, *goal;
	int ret;

	memset(plan, 0, sizeof(*plan));
	if (!block_size || block_size % WORD_SIZE || block_size > PLAN_MAX_BLOCK_SIZE)
		return errmsg_set(err, -EOPNOTSUPP, "an item cannot go into blocks of %zu bytes",
				  block_size);
	size = target->size - target->size % block_size;
	if (!size)
		return errmsg_set(err, -ENOSPC, "the tag has no memory");

	now = malloc(2 * size);
	plan->writes = calloc(size / block_size + 1, sizeof(*plan->writes));
	if (!now || !plan->writes) {
		ret = errmsg_errno(err, -ENOMEM);
		goto out;
	}
	goal = mempcpy(now, target->memory, size);
	memcpy(goal, target->memory, size);

	ret = check_item(item, err);
	if (!ret)
		ret = lay_out(goal, size, block_size, item, err);
	if (!ret)
		ret = check_replaceable(target, size, old_dsfid, err);
	if (!ret)
		ret = check_readable(goal, size, item, new_dsfid, err);
	if (ret)
		goto out;
	order_writes(plan, now, goal, size, block_size, old_dsfid != new_dsfid);
	ret = plan_check_locks(plan, target, err);
out:
	free(now);
	if (ret)
		plan_free(plan);
	return ret;
}
