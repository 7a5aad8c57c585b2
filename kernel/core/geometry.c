// SPDX-License-Identifier: GPL-2.0-only
/* The size and the memory map of a tag: from the tag, from its kind, or by probing. */
#include "device.h"

/* For a tag of which the reader can tell only the UID. */
static const struct rfid_tag_kind unknown_kind;

static const struct rfid_tag_kind *find_kind(const struct rfid_driver *driver, u32 type)
{
	const struct rfid_tag_kind * const *kind;

	for (kind = driver->kinds; kind && *kind; kind++)
		if ((*kind)->type == type)
			return *kind;
	return &unknown_kind;
}

/* Makes this the tag of the call, and forgets all about the one before. */
void rfid_tag_select(struct rfid_tag_op *op, u32 type, struct rfid_uid uid)
{
	op->tag = (struct rfid_tag){ .uid = uid, .type = type };
	op->kind = find_kind(op->reader->driver, type);
	op->quirks = op->kind->quirks ? op->kind->quirks(&uid) : 0;
}

/* Appends to the memory map. An empty area is left out. */
void rfid_tag_add_area(struct rfid_tag *tag, u32 offset, u32 size, u32 block_size, u32 flags)
{
	if (!size || WARN_ON_ONCE(tag->num_areas == RFID_MAX_AREAS))
		return;
	if (flags & RFID_AREA_USER && !tag->user_size) {
		tag->user_offset = offset;
		tag->user_size = size;
	}
	tag->areas[tag->num_areas++] = (struct rfid_area){
		.offset = offset, .size = size, .block_size = block_size, .flags = flags,
	};
}
EXPORT_SYMBOL_GPL(rfid_tag_add_area);

const struct rfid_area *rfid_tag_area(const struct rfid_tag *tag, u32 offset)
{
	const struct rfid_area *area;

	for (area = tag->areas; area < tag->areas + tag->num_areas; area++)
		if (offset - area->offset < area->size)
			return area;
	return NULL;
}

/* Does the tag have all of this range? */
int rfid_tag_check_range(const struct rfid_tag *tag, u32 offset, u32 length)
{
	const struct rfid_area *area;
	u32 end = offset + length;

	for (; offset < end; offset = area->offset + area->size) {
		area = rfid_tag_area(tag, offset);
		if (!area)
			return tag->flags & RFID_TAG_NO_ACCESS ? -EOPNOTSUPP : -ERANGE;
	}
	return 0;
}

/* Returns 1 if the tag has this block, 0 if not, or an error. */
static int has_block(struct rfid_tag_op *op, u32 block)
{
	u32 size = op->tag.block_size;
	u8 buf[RFID_MAX_BLOCK];
	int err, refusals = 0;

	op->retries = 0;
	do {
		err = tag_ops(op)->read(op->reader, op, block * size, buf, size);
		if (!err)
			return 1;
		if (err == -ERANGE || err == -EOPNOTSUPP)
			return 0;
		/* A tag that meets the read with silence may seem to have left. */
		if (err == -EIO || err == -ENOMEDIUM)
			refusals++;
		err = rfid_tag_recover(op, err);
	} while (!err && refusals < RFID_TRIES);
	return err;
}

/* For a chip that does not tell: the first block that cannot be read is its end. */
static int probe_size(struct rfid_tag_op *op, u32 max_blocks)
{
	struct rfid_tag *tag = &op->tag;
	u32 low = 0, high, middle;
	int ret;

	if (!tag->block_size)
		tag->block_size = op->reader->driver->block_size;
	if (!tag->block_size) {
		/* Such a reader takes any range, so the end can be found to the byte. */
		tag->block_size = 1;
		max_blocks *= RFID_MAX_BLOCK;
	}

	/* The end is tried once more: a burst of noise must not shorten the tag. */
	for (high = max_blocks; low < max_blocks;) {
		middle = (low + high) / 2;
		ret = has_block(op, middle);
		if (ret < 0)
			return ret;
		if (!ret && low == high)
			break;
		if (low == high)
			high = max_blocks;
		if (ret)
			low = middle + 1;
		else
			high = middle;
	}
	tag->size = low * tag->block_size;
	if (!tag->size)
		tag->block_size = 0;
	return 0;
}

/* Lets the tag tell about itself. It is no error if it has no command for that. */
static int ask_tag(struct rfid_tag_op *op)
{
	int err;

	if (!op->opened || !tag_ops(op)->describe)
		return 0;
	do {
		err = tag_ops(op)->describe(op->reader, op);
		if (!err || err == -EOPNOTSUPP)
			return 0;
		err = rfid_tag_recover(op, err);
	} while (!err);

	/* Some tags meet a command that they lack with silence. */
	return err == -EIO || err == -EOPNOTSUPP ? 0 : err;
}

static void lay_out(struct rfid_tag_op *op)
{
	const struct rfid_area *area, *map = op->kind->map;
	u32 block_size = op->reader->driver->block_size;
	struct rfid_tag *tag = &op->tag;
	int i;

	if (op->kind->lay_out)
		op->kind->lay_out(tag);
	else
		for (area = map; area < map + op->kind->map_len && area->offset < tag->size; area++)
			rfid_tag_add_area(tag, area->offset,
					  min(area->size, tag->size - area->offset),
					  area->block_size, area->flags);

	/* A frame that holds half a block would read wrong data without a word. */
	if (block_size && tag->size && block_size != tag->block_size)
		tag->flags |= RFID_TAG_NO_ACCESS;
	if (!op->opened && !op->kind->no_memory)
		tag->flags |= RFID_TAG_NO_ACCESS;
	for (i = 0; i < tag->num_areas && tag->flags & RFID_TAG_NO_ACCESS; i++)
		tag->areas[i].flags &= ~(RFID_AREA_READ | RFID_AREA_WRITE);
}

void rfid_forget_geometry(struct rfid_reader *reader)
{
	to_rfid_device(reader)->geometry.tag.uid.len = 0;
}

/* Asks the open tag about itself, and keeps the answer for the rest of its visit. */
int rfid_tag_describe(struct rfid_tag_op *op)
{
	struct rfid_device *rd = to_rfid_device(op->reader);
	unsigned int blocks_to_probe = 0;
	int err;

	rfid_forget_geometry(op->reader);
	rfid_tag_select(op, op->tag.type, op->tag.uid);
	err = ask_tag(op);
	if (err)
		return err;

	if (op->kind->settle_size)
		blocks_to_probe = op->kind->settle_size(&op->tag);
	if (blocks_to_probe && op->opened) {
		err = probe_size(op, blocks_to_probe);
		/* It may be another tag's end that has been found. */
		if (!err && op->unaddressed)
			err = rfid_tag_confirm(op);
		if (err)
			return err;
	}
	lay_out(op);

	op->retries = 0;
	op->reader->error = 0;
	rd->geometry.tag = op->tag;
	rd->geometry.departures = READ_ONCE(rd->field.presence.departures);
	return 0;
}

/* The same, unless the answer is still known. */
int rfid_tag_get_geometry(struct rfid_tag_op *op)
{
	struct rfid_device *rd = to_rfid_device(op->reader);
	const struct rfid_geometry *known = &rd->geometry;

	if (known->departures != READ_ONCE(rd->field.presence.departures) ||
	    known->tag.type != op->tag.type || !rfid_uid_equal(&known->tag.uid, &op->tag.uid))
		return rfid_tag_describe(op);
	op->tag = known->tag;
	return 0;
}
