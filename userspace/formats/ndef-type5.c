// SPDX-License-Identifier: LGPL-2.1-or-later
/* The memory of a Type 5 tag: a capability container (CC), followed by TLVs. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "ndef.h"

#define CC_MAGIC		0xe1
/* For tags whose block numbers take two bytes */
#define CC_MAGIC_EXTENDED	0xe2
#define CC_SHORT_MAX_BLOCKS	256
#define CC_VERSION_SHIFT	6
#define CC_VERSION		1
#define CC_WRITE_ACCESS		0x03
#define CC_SHORT_LEN		4
#define CC_LONG_LEN		8
#define CC_SIZE_UNIT		8
/* With the largest size of a short CC: the memory goes on beyond that. */
#define CC_SIZE_OVERFLOW	0x04

#define TLV_PADDING		0x00
#define TLV_NDEF		0x03
#define TLV_PROPRIETARY		0xfd
#define TLV_TERMINATOR		0xfe
#define TLV_LONG_LENGTH		0xff
#define TLV_SHORT_HEADER	2
#define TLV_LONG_HEADER		4

static const uint8_t empty_tlvs[] = { TLV_NDEF, 0, TLV_TERMINATOR };

struct tlv {
	uint8_t type;
	size_t value;
	size_t length;
};

/**
 * struct map - what is where on a formatted tag
 * @start: address of the first TLV
 * @end: where reading stops
 * @limit: where writing stops
 * @slot: address of the NDEF TLV, or where one would go
 * @message: the NDEF TLV; all zeroes if there is none
 * @followed: another TLV comes after the slot
 * @read_only: the CC forbids writing
 */
struct map {
	size_t start;
	size_t end;
	size_t limit;
	size_t slot;
	struct tlv message;
	bool followed;
	bool read_only;
};

/**
 * struct planner - a plan in the making
 * @target: the tag
 * @size: its memory in whole blocks
 * @now: that memory after the writes so far
 * @goal: that memory as the next writes are to leave it
 * @plan: the writes so far
 */
struct planner {
	const struct plan_target *target;
	size_t size;
	uint8_t *now;
	uint8_t *goal;
	struct plan *plan;
};

static size_t smaller(size_t a, size_t b)
{
	return a < b ? a : b;
}

static bool is_magic(uint8_t byte)
{
	return byte == CC_MAGIC || byte == CC_MAGIC_EXTENDED;
}

static int read_cc(struct map *map, const uint8_t *memory, size_t size, struct errmsg *err)
{
	size_t stated = 0;

	memset(map, 0, sizeof(*map));
	if (size >= CC_LONG_LEN && is_magic(memory[0]))
		stated = CC_SIZE_UNIT * (memory[2] ?: memory[6] << 8 | memory[7]);
	if (stated && memory[2] == UINT8_MAX && (memory[3] & CC_SIZE_OVERFLOW))
		stated = size;
	if (!stated || !(memory[1] >> CC_VERSION_SHIFT))
		return errmsg_set(err, -ENODATA, "the tag is not formatted for NDEF");
	if (memory[1] >> CC_VERSION_SHIFT > CC_VERSION)
		return errmsg_set(err, -EOPNOTSUPP, "the tag uses NDEF mapping version %d, not %d",
				  memory[1] >> CC_VERSION_SHIFT, CC_VERSION);

	/*
	 * Some count the CC in the size, and some do not. Read as far as either
	 * means, and write only where both agree.
	 */
	map->start = memory[2] ? CC_SHORT_LEN : CC_LONG_LEN;
	map->end = smaller(map->start + stated, size);
	map->limit = smaller(stated, size);
	map->read_only = memory[1] & CC_WRITE_ACCESS;
	return 0;
}

/* Reads the TLV at @at, which is neither padding nor the terminator. False if it overruns. */
static bool read_tlv(struct tlv *tlv, const uint8_t *memory, size_t at, size_t end)
{
	bool is_long = at + 1 < end && memory[at + 1] == TLV_LONG_LENGTH;

	tlv->type = memory[at];
	tlv->value = at + (is_long ? TLV_LONG_HEADER : TLV_SHORT_HEADER);
	if (tlv->value > end)
		return false;
	tlv->length = is_long ? memory[at + 2] << 8 | memory[at + 3] : memory[at + 1];
	return tlv->length <= end - tlv->value;
}

/* Returns the address of the next TLV, or @end if none comes before the terminator. */
static size_t next_tlv(const uint8_t *memory, size_t at, size_t end)
{
	while (at < end && memory[at] == TLV_PADDING)
		at++;
	return at < end && memory[at] != TLV_TERMINATOR ? at : end;
}

/*
 * What follows the message is either a TLV to keep, or leftovers: writers omit
 * the terminator, and an interrupted write leaves records after an empty TLV,
 * or the rest of a long length, which would pass for one of the low types.
 */
static void find_follower(struct map *map, const uint8_t *memory)
{
	size_t at = next_tlv(memory, map->message.value + map->message.length, map->end);
	struct tlv tlv;

	map->followed = at < map->end && read_tlv(&tlv, memory, at, map->end) &&
			(tlv.type == TLV_PROPRIETARY ||
			 (tlv.type <= TLV_NDEF && map->message.length));
	if (map->followed)
		map->limit = at;
}

static int read_map(struct map *map, const uint8_t *memory, size_t size, struct errmsg *err)
{
	struct tlv tlv;
	size_t at;
	int ret;

	ret = read_cc(map, memory, size, err);
	if (ret)
		return ret;

	for (map->slot = map->start;; map->slot = tlv.value + tlv.length) {
		at = next_tlv(memory, map->slot, map->end);
		if (at == map->end)
			return 0;
		if (!read_tlv(&tlv, memory, at, map->end))
			return errmsg_set(err, -EBADMSG,
					  "the TLV at address %zu runs past the tag's %zu bytes",
					  at, map->end);
		if (tlv.type == TLV_NDEF)
			break;
	}
	map->slot = at;
	map->message = tlv;
	find_follower(map, memory);
	return 0;
}

static size_t room(const struct map *map)
{
	return map->limit > map->slot ? map->limit - map->slot : 0;
}

static size_t capacity(const struct map *map)
{
	if (room(map) >= TLV_LONG_HEADER + TLV_LONG_LENGTH)
		return smaller(room(map) - TLV_LONG_HEADER, NDEF_MAX_MESSAGE);
	if (room(map) >= TLV_SHORT_HEADER)
		return smaller(room(map) - TLV_SHORT_HEADER, TLV_LONG_LENGTH - 1);
	return 0;
}

int ndef_locate(const uint8_t *memory, size_t size, struct ndef_layout *layout,
		struct errmsg *err)
{
	struct map map;
	int ret;

	memset(layout, 0, sizeof(*layout));
	ret = read_map(&map, memory, size, err);
	if (ret)
		return ret;
	layout->offset = map.message.value ?: map.slot;
	layout->length = map.message.length;
	layout->capacity = capacity(&map);
	layout->read_only = map.read_only;
	return 0;
}

static size_t block_of(const struct planner *p, size_t address)
{
	return address - address % p->target->block_size;
}

/* Plans a write of @data to the block at @offset, unless it holds that already. */
static void put_block(struct planner *p, size_t offset, const uint8_t *data)
{
	plan_put_block(p->plan, p->now, offset, data, p->target->block_size);
}

/* Reaches the goal, with the block that holds address @key last. */
static void put_goal(struct planner *p, size_t key)
{
	size_t offset, last = block_of(p, key);

	for (offset = 0; offset < p->size; offset += p->target->block_size)
		if (offset != last)
			put_block(p, offset, p->goal + offset);
	put_block(p, last, p->goal + last);
}

/* Puts a CC and an empty message into the goal, and returns their length. */
static size_t lay_out_format(struct planner *p)
{
	size_t units = smaller(p->size / CC_SIZE_UNIT, UINT16_MAX);
	size_t len = units > UINT8_MAX ? CC_LONG_LEN : CC_SHORT_LEN;
	size_t blocks = p->size / p->target->block_size;
	uint8_t cc[CC_LONG_LEN] = {
		blocks > CC_SHORT_MAX_BLOCKS ? CC_MAGIC_EXTENDED : CC_MAGIC,
		CC_VERSION << CC_VERSION_SHIFT,
		len == CC_SHORT_LEN ? units : 0,
		p->target->cc_flags,
		0, 0, units >> 8, units & 0xff,
	};

	memcpy(p->goal, cc, len);
	memcpy(p->goal + len, empty_tlvs, sizeof(empty_tlvs));
	return len + sizeof(empty_tlvs);
}

static int plan_format(struct planner *p, struct errmsg *err)
{
	uint8_t block[PLAN_MAX_BLOCK_SIZE];
	size_t i, len, used;

	if (p->size < CC_LONG_LEN)
		return errmsg_set(err, -ENOSPC, "%zu bytes are too few for NDEF", p->size);

	/* A tag on which formatting was interrupted still counts as blank. */
	len = lay_out_format(p);
	used = plan_without_factory_mark(p->now, p->size);
	for (i = 0; i < used && !p->target->overwrite; i++)
		if (p->now[i] != 0x00 && p->now[i] != 0xff && (i >= len || p->now[i] != p->goal[i]))
			return errmsg_set(err, -EEXIST,
					  "the tag holds data that is not NDEF, from address %zu",
					  i);

	/* Half a CC would come to life, over stray data, as the bytes after it change. */
	if (is_magic(p->now[0])) {
		memcpy(block, p->now, p->target->block_size);
		block[0] = 0;
		put_block(p, 0, block);
	}
	put_goal(p, 0);
	return 0;
}

static void lay_out_message(struct planner *p, const struct map *map, const uint8_t *data,
			    size_t len)
{
	uint8_t *at = p->goal + map->slot, *limit = p->goal + map->limit;

	*at++ = TLV_NDEF;
	if (len >= TLV_LONG_LENGTH) {
		*at++ = TLV_LONG_LENGTH;
		*at++ = len >> 8;
	}
	*at++ = len;
	if (len)
		at = mempcpy(at, data, len);

	if (map->followed)
		memset(at, TLV_PADDING, limit - at);
	else if (at < limit)
		*at = TLV_TERMINATOR;
}

/*
 * One byte decides whether anyone looks further: the first length byte of the
 * NDEF TLV, or, if there is none yet, the type byte. It is shut before any other
 * block changes, and its block is written last.
 */
static void plan_message(struct planner *p, const struct map *map)
{
	size_t size = p->target->block_size;
	size_t key = map->message.type ? map->slot + 1 : map->slot;
	uint8_t shut = map->message.type ? 0 : TLV_TERMINATOR;
	size_t first = block_of(p, key), next = first + size;
	uint8_t block[PLAN_MAX_BLOCK_SIZE];

	if (p->now[key] != shut && memcmp(p->now + next, p->goal + next, p->size - next)) {
		memcpy(block, p->now + first, size);
		block[key - first] = shut;
		if (key + 1 < smaller(next, map->limit))
			block[key + 1 - first] = TLV_TERMINATOR;
		put_block(p, first, block);
	}
	put_goal(p, key);
}

/* Finds the slot for the message, formatting the tag if need be. */
static int prepare(struct planner *p, struct map *map, struct errmsg *err)
{
	int ret = read_map(map, p->now, p->size, err);

	if (map->read_only)
		return errmsg_set(err, -EROFS, "the tag is marked read-only for NDEF");
	if (ret == -EBADMSG) {
		map->slot = map->start;
		return p->target->overwrite ? 0 : errmsg_prefix(err, -EEXIST, "damaged NDEF data");
	}
	if (ret == -ENODATA || (ret && p->target->overwrite))
		return plan_format(p, err) ?: read_map(map, p->now, p->size, err);
	return ret;
}

static int make_plan(struct planner *p, const uint8_t *data, size_t len, struct errmsg *err)
{
	struct map map;
	int ret;

	ret = prepare(p, &map, err);
	if (ret)
		return ret;

	if (!map.message.type || map.message.length != len ||
	    (len && memcmp(p->now + map.message.value, data, len))) {
		if (len > capacity(&map) || room(&map) < TLV_SHORT_HEADER)
			return errmsg_set(err, -ENOSPC,
					  "the message takes %zu bytes, but the tag has room for %zu",
					  len, capacity(&map));
		lay_out_message(p, &map, data, len);
		plan_message(p, &map);
	}
	return plan_check_locks(p->plan, p->target, err);
}

int ndef_plan_write(struct plan *plan, const struct plan_target *target,
		    const uint8_t *data, size_t len, struct errmsg *err)
{
	/* Formatting, in blocks of one byte at worst, and shutting the old CC and message */
	const size_t extra_writes = CC_LONG_LEN + sizeof(empty_tlvs) + 2;
	struct planner p = { .target = target, .plan = plan };
	int ret;

	memset(plan, 0, sizeof(*plan));
	if (!target->block_size || target->block_size > PLAN_MAX_BLOCK_SIZE)
		return errmsg_set(err, -EINVAL, "a Type 5 tag has no blocks of %zu bytes",
				  target->block_size);
	p.size = block_of(&p, target->size);
	if (!p.size)
		return errmsg_set(err, -ENOSPC, "the tag has no memory");

	p.now = malloc(p.size);
	p.goal = malloc(p.size);
	plan->writes = calloc(p.size / target->block_size + extra_writes, sizeof(*plan->writes));
	if (p.now && p.goal && plan->writes) {
		memcpy(p.now, target->memory, p.size);
		memcpy(p.goal, target->memory, p.size);
		ret = make_plan(&p, data, len, err);
	} else {
		ret = errmsg_errno(err, -ENOMEM);
	}
	free(p.now);
	free(p.goal);
	if (ret)
		plan_free(plan);
	return ret;
}
