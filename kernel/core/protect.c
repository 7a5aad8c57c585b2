// SPDX-License-Identifier: GPL-2.0-only
/* What a tag has besides its data: locks, AFI and DSFID, its state and its password. */
#include "core.h"

#define RFID_LOCKS_AT_ONCE	64

/* Gets the states of up to @count blocks, and returns how many. */
static int fetch_locks(struct rfid_task *task, u32 offset, unsigned int count, u8 *states)
{
	struct rfid_reader *reader = &task->rd->reader;
	bool twice = reader->driver->flags & RFID_DRIVER_UNCHECKED_LINE;
	u8 again[RFID_LOCKS_AT_ONCE];
	int ret, err;

	task->setbacks = 0;
	do {
		ret = tag_ops(task)->get_locks(reader, &task->job, offset, count, states);
		if (ret > 0 && twice) {
			err = tag_ops(task)->get_locks(reader, &task->job, offset, count, again);
			if (err != ret || memcmp(states, again, ret))
				ret = err < 0 ? err : -EBADMSG;
		}
		if (ret > 0)
			return ret;
		err = rfid_task_recover(task, ret);
	} while (!err);

	/* Some tags meet a command that they lack with silence. */
	if (err != -EIO)
		return err;
	memset(states, RFID_LOCK_UNKNOWN, count);
	return count;
}

int rfid_get_locks(struct rfid_task *task, void *unused)
{
	struct rfid_span *span = task->spans;
	u32 at, skip, len, end, i;
	const struct rfid_area *area;
	u8 states[RFID_LOCKS_AT_ONCE];
	int ret;

	ret = rfid_check_range(&task->job.tag, span->offset, span->length);
	while (ret >= 0 && span->done < span->length) {
		at = span->offset + span->done;
		area = rfid_tag_area(&task->job.tag, at);
		skip = (at - area->offset) % area->block_size;
		end = min(span->offset + span->length, area->offset + area->size);

		ret = rfid_interrupted(&task->rd->reader) ?:
		      fetch_locks(task, at - skip,
				  min_t(u32, DIV_ROUND_UP(end - at + skip, area->block_size),
					sizeof(states)), states);
		len = ret < 0 ? 0 : min(end - at, ret * area->block_size - skip);
		for (i = 0; i < len; i++)
			span->data[span->done++] = states[(skip + i) / area->block_size];
	}
	return ret < 0 ? ret : rfid_task_confirm(task);
}

/* Returns -ENODATA if the tag has taken the lock, and does not show it. */
static int lock_block(struct rfid_task *task, u32 offset, u32 size)
{
	int tries, ret, err;
	u8 state;

	for (tries = 0; tries < RFID_CHANCES; tries++) {
		task->setbacks = 0;
		err = tag_ops(task)->lock(&task->rd->reader, &task->job, offset, size);
		ret = !err || err == -EROFS ? 0 : rfid_task_recover(task, err);
		ret = ret ?: fetch_locks(task, offset, 1, &state);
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

int rfid_lock_blocks(struct rfid_task *task, void *unused)
{
	const struct rfid_tag *tag = &task->job.tag;
	struct rfid_span *span = task->spans;
	const struct rfid_area *area = rfid_tag_area(tag, span->offset);
	bool unconfirmed = false;
	u32 at;
	int err;

	err = rfid_check_range(tag, span->offset, span->length);
	if (err)
		return err;
	if (!(area->flags & RFID_AREA_WRITE) ||
	    span->offset + span->length > area->offset + area->size)
		return -EOPNOTSUPP;
	if (span->offset % area->block_size || span->length % area->block_size)
		return -EINVAL;

	/* A tag that hides its locks still gets them all, but none counts as done. */
	for (at = 0; at < span->length; at += area->block_size) {
		err = rfid_interrupted(&task->rd->reader) ?:
		      lock_block(task, span->offset + at, area->block_size);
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

int rfid_set_field(struct rfid_task *task, void *arg)
{
	const struct rfid_field *field = arg;
	bool check = !(task->job.flags & RFID_CALL_NO_VERIFY);
	int tries, err, ret;

	/* Success has to mean that it is on the tag. */
	if (check && field_value(&task->job.tag, field->id) < 0)
		return -EOPNOTSUPP;

	task->rd->geometry.uid.len = 0;
	for (tries = 0; tries < RFID_CHANCES; tries++) {
		err = tag_ops(task)->set_field(&task->rd->reader, &task->job, field->id,
					       field->value);
		if (!err && !check)
			return 0;
		ret = (err ? rfid_task_recover(task, err) : 0) ?: rfid_task_describe(task);
		if (ret || field_value(&task->job.tag, field->id) == field->value)
			return ret;
	}
	return !err || err == -EIO ? -EROFS : err;
}

/* No command shows these locks. The proof is that the tag refuses to lock again. */
int rfid_lock_field(struct rfid_task *task, void *arg)
{
	const struct rfid_field *field = arg;
	bool accepted = false;
	int err;

	for (;;) {
		err = tag_ops(task)->lock_field(&task->rd->reader, &task->job, field->id);
		if (err == -EROFS)
			return 0;
		if (accepted && (!err || err == -EIO))
			return -ENODATA;
		accepted |= !err;
		err = err ? rfid_task_recover(task, err) : 0;
		if (err)
			return err;
	}
}

int rfid_set_tag_state(struct rfid_task *task, void *state)
{
	int err;

	do {
		err = tag_ops(task)->set_state(&task->rd->reader, &task->job, *(u32 *)state);
		if (!err)
			return 0;
		err = rfid_task_recover(task, err);
	} while (!err);
	return err;
}

/* The password is the secret area of the tag's map. */
int rfid_set_password(struct rfid_task *task, void *arg)
{
	const struct rfid_tag *tag = &task->job.tag;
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
		RFID_SEGMENT_WRITE, tag->areas[i].offset, password->len, 0, password->bytes
	};
	task->spans = &span;
	task->count = 1;
	err = rfid_transfer(task, NULL);
	task->spans = NULL;
	task->count = 0;
	return err;
}
