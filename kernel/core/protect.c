// SPDX-License-Identifier: GPL-2.0-only
/* What a tag has besides its data: locks, AFI and DSFID, its state and its password. */
#include "tag_op.h"

#define RFID_LOCKS_AT_ONCE	64

/* Gets the states of up to @count blocks, and returns how many. */
static int ask_locks(struct rfid_tag_op *op, u32 offset, unsigned int count, u8 *states)
{
	struct rfid_reader *reader = op->reader;
	u8 again[RFID_LOCKS_AT_ONCE];
	int first, second;

	first = tag_ops(op)->get_locks(reader, op, offset, count, states);
	if (first < 0 || !(reader->driver->flags & RFID_DRIVER_UNCHECKED_LINE))
		return first;
	second = tag_ops(op)->get_locks(reader, op, offset, count, again);
	if (second < 0)
		return second;
	if (second != first || memcmp(states, again, first))
		return -EBADMSG;
	return first;
}

/* The same, with retries. */
static int fetch_locks(struct rfid_tag_op *op, u32 offset, unsigned int count, u8 *states)
{
	int ret;

	op->retries = 0;
	do {
		ret = ask_locks(op, offset, count, states);
		if (ret > 0)
			return ret;
		ret = rfid_tag_recover(op, ret);
	} while (!ret);

	/* Some tags meet a command that they lack with silence. */
	if (ret != -EIO)
		return ret;
	memset(states, RFID_LOCK_UNKNOWN, count);
	return count;
}

/* Fills in the states of the next bytes of @span, as far as one request tells them. */
static int get_some_locks(struct rfid_tag_op *op, struct rfid_span *span)
{
	u32 at = span->offset + span->done;
	const struct rfid_area *area = rfid_tag_area(&op->tag, at);
	u32 len = min(span->offset + span->length, area->offset + area->size) - at;
	u32 i, skip = (at - area->offset) % area->block_size;
	u8 states[RFID_LOCKS_AT_ONCE];
	int blocks;

	blocks = min_t(u32, DIV_ROUND_UP(skip + len, area->block_size), sizeof(states));
	blocks = fetch_locks(op, at - skip, blocks, states);
	if (blocks < 0)
		return blocks;

	len = min(len, blocks * area->block_size - skip);
	for (i = 0; i < len; i++)
		span->data[span->done++] = states[(skip + i) / area->block_size];
	return 0;
}

int rfid_get_locks(struct rfid_tag_op *op, void *unused)
{
	struct rfid_span *span = op->spans;
	int err;

	err = rfid_tag_check_range(&op->tag, span->offset, span->length);
	if (err)
		return err;
	while (span->done < span->length) {
		err = rfid_interrupted(op->reader);
		if (!err)
			err = get_some_locks(op, span);
		if (err)
			return err;
	}
	return rfid_tag_confirm(op);
}

/* Returns -ENODATA if the tag has taken the lock, and does not show it. */
static int lock_block(struct rfid_tag_op *op, u32 offset, u32 size)
{
	int tries, ret, err;
	u8 state;

	for (tries = 0; tries < RFID_TRIES; tries++) {
		op->retries = 0;
		err = tag_ops(op)->lock(op->reader, op, offset, size);
		if (err && err != -EROFS) {
			ret = rfid_tag_recover(op, err);
			if (ret)
				return ret;
		}
		ret = fetch_locks(op, offset, 1, &state);
		if (ret < 0)
			return ret;

		if (state == RFID_LOCK_LOCKED || (err == -EROFS && state == RFID_LOCK_UNKNOWN))
			return 0;
		if (err == -EROFS)
			return err;
		if (!err)
			return -ENODATA;
	}
	return err;
}

int rfid_lock_blocks(struct rfid_tag_op *op, void *unused)
{
	const struct rfid_tag *tag = &op->tag;
	struct rfid_span *span = op->spans;
	const struct rfid_area *area = rfid_tag_area(tag, span->offset);
	bool unconfirmed = false;
	u32 at;
	int err;

	err = rfid_tag_check_range(tag, span->offset, span->length);
	if (err)
		return err;
	if (!(area->flags & RFID_AREA_WRITE) ||
	    span->offset + span->length > area->offset + area->size)
		return -EOPNOTSUPP;
	if (span->offset % area->block_size || span->length % area->block_size)
		return -EINVAL;

	/* A tag that hides its locks still gets them all, but none counts as done. */
	for (at = 0; at < span->length; at += area->block_size) {
		err = rfid_interrupted(op->reader);
		if (!err)
			err = lock_block(op, span->offset + at, area->block_size);
		if (err && err != -ENODATA)
			return err;
		unconfirmed |= err == -ENODATA;
		if (!unconfirmed)
			span->done += area->block_size;
	}
	return unconfirmed ? -ENODATA : 0;
}

/* Returns the value of a field, or -ENODATA if the tag does not tell it. */
static int field_value(const struct rfid_tag *tag, u32 id)
{
	if (id == RFID_FIELD_AFI)
		return tag->flags & RFID_TAG_HAS_AFI ? tag->afi : -ENODATA;
	return tag->flags & RFID_TAG_HAS_DSFID ? tag->dsfid : -ENODATA;
}

int rfid_set_field(struct rfid_tag_op *op, void *arg)
{
	const struct rfid_field *field = arg;
	bool check = !(op->flags & RFID_CALL_NO_VERIFY);
	int tries, err, ret;

	/* Success has to mean that it is on the tag. */
	if (check && field_value(&op->tag, field->id) < 0)
		return -EOPNOTSUPP;

	rfid_forget_geometry(op->reader);
	for (tries = 0; tries < RFID_TRIES; tries++) {
		err = tag_ops(op)->set_field(op->reader, op, field->id, field->value);
		if (!err && !check)
			return 0;
		ret = err ? rfid_tag_recover(op, err) : 0;
		if (!ret)
			ret = rfid_tag_describe(op);
		if (ret || field_value(&op->tag, field->id) == field->value)
			return ret;
	}
	return !err || err == -EIO ? -EROFS : err;
}

/* No command shows these locks. The proof is that the tag refuses to lock again. */
int rfid_lock_field(struct rfid_tag_op *op, void *arg)
{
	const struct rfid_field *field = arg;
	bool accepted = false;
	int err;

	for (;;) {
		err = tag_ops(op)->lock_field(op->reader, op, field->id);
		if (err == -EROFS)
			return 0;
		if (accepted && (!err || err == -EIO))
			return -ENODATA;
		if (!err)
			accepted = true;
		else
			err = rfid_tag_recover(op, err);
		if (err)
			return err;
	}
}

int rfid_set_tag_state(struct rfid_tag_op *op, void *state)
{
	int err;

	do {
		err = tag_ops(op)->set_state(op->reader, op, *(u32 *)state);
		if (!err)
			return 0;
		err = rfid_tag_recover(op, err);
	} while (!err);
	return err;
}

/* The password is the secret area of the tag's map. */
int rfid_set_password(struct rfid_tag_op *op, void *arg)
{
	const struct rfid_tag *tag = &op->tag;
	struct rfid_password *password = arg;
	struct rfid_span span;
	int i, err;

	for (i = 0; i < tag->num_areas && !(tag->areas[i].flags & RFID_AREA_SECRET); i++)
		;
	if (i == tag->num_areas)
		return -EOPNOTSUPP;
	if (password->len != tag->areas[i].size)
		return -EINVAL;

	span = (struct rfid_span){
		.op = RFID_SEGMENT_WRITE,
		.offset = tag->areas[i].offset,
		.length = password->len,
		.data = password->bytes,
	};
	op->spans = &span;
	op->num_spans = 1;
	err = rfid_transfer(op, NULL);
	op->spans = NULL;
	op->num_spans = 0;
	return err;
}
