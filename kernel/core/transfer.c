// SPDX-License-Identifier: GPL-2.0-only
/* Reading and writing a tag's memory at any offset, so that success means it is so. */
#include <linux/slab.h>

#include "core.h"

/* Readings of one block, in search of two that agree. */
#define RFID_READINGS		5

/* A chain is checked in pieces of eight full telegrams, so that one error costs little. */
#define RFID_VERIFY_PIECE	1984

static struct rfid_reader *task_reader(struct rfid_task *task)
{
	return &task->rd->reader;
}

static bool unchecked_line(struct rfid_task *task)
{
	return task_reader(task)->driver->flags & RFID_DRIVER_UNCHECKED_LINE;
}

static bool reads_back(struct rfid_task *task)
{
	if (task_reader(task)->driver->flags & RFID_DRIVER_CHECKED_WRITES)
		return task->job.flags & RFID_CALL_VERIFY;
	return !(task->job.flags & RFID_CALL_NO_VERIFY);
}

/* Does the tag have all of this range? */
int rfid_check_range(const struct rfid_tag *tag, u32 offset, u32 length)
{
	const struct rfid_area *area;
	u32 end = offset + length;

	for (; offset < end; offset = area->offset + area->size) {
		area = rfid_tag_area(tag, offset);
		if (!area)
			return -ERANGE;
	}
	return 0;
}

static int check_span(struct rfid_task *task, const struct rfid_span *span)
{
	u32 at = span->offset, end = at + span->length;
	const struct rfid_tag *tag = &task->job.tag;
	bool writes = span->op != RFID_SEGMENT_READ;
	const struct rfid_area *area;
	int err;

	if (writes && !tag->num_areas)
		return -EROFS;
	for (err = rfid_check_range(tag, at, span->length); !err && at < end;) {
		area = rfid_tag_area(tag, at);
		if (!(area->flags & RFID_AREA_READ))
			err = -EOPNOTSUPP;
		else if (writes && !(area->flags & RFID_AREA_WRITE))
			err = -EROFS;
		/* Nothing becomes final that the caller has not named. */
		else if (writes && area->flags & RFID_AREA_IRREVERSIBLE &&
			 (at % area->block_size ||
			  min(end, area->offset + area->size) % area->block_size))
			err = -EINVAL;
		at = area->offset + area->size;
	}
	return err;
}

static void orient(struct rfid_task *task, u8 *block, u32 size)
{
	u32 i;

	if (task_reader(task)->values[RFID_CTRL_REVERSE_BLOCKS])
		for (i = 0; i < size / 2; i++)
			swap(block[i], block[size - 1 - i]);
}

/* With @twice, until two readings in a row agree. */
static int read_block(struct rfid_task *task, u32 offset, u8 *block, u32 size, bool twice)
{
	struct rfid_reader *reader = task_reader(task);
	u8 before[RFID_MAX_BLOCK];
	int readings = 0, err;

	while (readings < RFID_READINGS) {
		err = reader->driver->tag->read(reader, &task->job, offset, block, size);
		if (err) {
			err = rfid_task_recover(task, err);
			if (err)
				return err;
			continue;
		}
		orient(task, block, size);
		if (!twice || (readings++ && !memcmp(before, block, size)))
			return 0;
		memcpy(before, block, size);
	}
	return -EBADMSG;
}

/* Returns 0 if the block on the tag is @block, 1 if not, or an error. */
static int compare_block(struct rfid_task *task, u32 offset, const u8 *block, u32 size)
{
	u8 back[RFID_MAX_BLOCK];
	int err;

	err = read_block(task, offset, back, size, false);
	if (!err && memcmp(back, block, size) && unchecked_line(task))
		err = read_block(task, offset, back, size, true);
	return err ?: !!memcmp(back, block, size);
}

/*
 * Readers and tags have many ways of not writing a locked block: an error of its
 * own, the error for everything, silence, and success. So a block counts as locked
 * if attempt after attempt gets through, and leaves it as it was.
 */
static int write_block(struct rfid_task *task, const struct rfid_area *area, u32 offset,
		       const u8 *block)
{
	bool check = reads_back(task) && !(area->flags & RFID_AREA_SECRET);
	struct rfid_reader *reader = task_reader(task);
	unsigned int tries, in_vain = 0;
	u32 size = area->block_size;
	u8 wire[RFID_MAX_BLOCK];
	bool astray = false;
	int err, ret;

	memcpy(wire, block, size);
	orient(task, wire, size);
	task->job.refusal = -EROFS;

	for (tries = 0; tries < 2 * RFID_CHANCES && in_vain < RFID_CHANCES; tries++) {
		err = reader->driver->tag->write(reader, &task->job, offset, wire, size);
		if (!err && !check)
			return 0;

		/* An OTP block refuses the repeat of a write whose reply was lost. */
		task->setbacks = 0;
		ret = !err || (err == -EROFS && tries) ? 0 : rfid_task_recover(task, err);
		if (ret)
			return ret;

		ret = area->flags & RFID_AREA_SECRET ? 1 : compare_block(task, offset, block, size);
		if (ret <= 0)
			return ret ?: astray ? -EIO : 0;
		if (err == -EROFS)
			return err;

		/* Without a checksum, a write that worked and is not here may be elsewhere. */
		astray |= !err && unchecked_line(task);
		in_vain += !err || err == -EIO;
		ret = !err && task->job.unbound ? rfid_task_confirm(task) : 0;
		if (ret)
			return ret;
	}
	if (in_vain < RFID_CHANCES)
		return -EBADMSG;
	return reader->driver->flags & RFID_DRIVER_CHECKED_WRITES ? -EIO : task->job.refusal;
}

/* Does the next block of a span, or its part of it. Returns the bytes done. */
static int step_block(struct rfid_task *task, struct rfid_span *span)
{
	u32 at = span->offset + span->done;
	const struct rfid_area *area = rfid_tag_area(&task->job.tag, at);
	u32 size = area->block_size, skip = (at - area->offset) % size;
	u32 len = min(size - skip, span->length - span->done);
	bool twice = task->job.flags & RFID_CALL_VERIFY;
	u8 block[RFID_MAX_BLOCK];
	int err = 0;

	if (span->op == RFID_SEGMENT_READ) {
		err = read_block(task, at - skip, block, size, twice);
		if (!err)
			memcpy(span->data + span->done, block + skip, len);
		return err ?: len;
	}

	/* A wrong byte here would be written next to the caller's, and read back as right. */
	if (len < size)
		err = read_block(task, at - skip, block, size, twice || unchecked_line(task));
	if (!err && len < size && task->job.unbound)
		err = rfid_task_confirm(task);
	if (err)
		return err;

	rfid_span_copy(span, span->done, block + skip, len);
	err = write_block(task, area, at - skip, block);
	/* This makes the block count, and clears the way for the next. */
	if (!err && task->job.unbound)
		err = rfid_task_confirm(task);
	return err ?: len;
}

static bool can_chain(struct rfid_task *task, const struct rfid_span *span)
{
	struct rfid_reader *reader = task_reader(task);
	const struct rfid_tag_ops *ops = reader->driver->tag;

	return ops->can_chain && ops->can_chain(reader, &task->job, span);
}

static int run_blocks(struct rfid_task *task, struct rfid_span *span)
{
	int ret;

	while (span->done < span->length) {
		task->setbacks = 0;
		ret = rfid_interrupted(task_reader(task)) ?: step_block(task, span);
		if (ret < 0)
			return ret;
		span->done += ret;
	}
	return 0;
}

static int run_chain(struct rfid_task *task, struct rfid_span *spans, unsigned int count)
{
	struct rfid_reader *reader = task_reader(task);
	u32 read, most_read = 0;
	unsigned int i;
	int err;

	while (can_chain(task, spans)) {
		err = reader->driver->tag->chain(reader, &task->job, spans, count);
		if (!err)
			return 0;

		for (read = 0, i = 0; i < count; i++)
			read += spans[i].op == RFID_SEGMENT_READ ? spans[i].done : 0;
		if (read > most_read)
			task->setbacks = 0;
		most_read = max(read, most_read);

		err = rfid_task_recover(task, err);
		if (err)
			return err;

		/* Only the end of a chain proves its writes. */
		for (i = 0; i < count; i++)
			if (spans[i].op != RFID_SEGMENT_READ)
				spans[i].done = 0;
	}

	for (err = 0; !err && count--; spans++)
		err = run_blocks(task, spans);
	return err;
}

/* Does a span in pieces, and reads each piece again to compare. */
static int run_chain_checked(struct rfid_task *task, struct rfid_span *span)
{
	bool fill = span->op == RFID_SEGMENT_FILL;
	struct rfid_span piece, again;
	int differences = 0, err = 0;
	u8 *buf;

	buf = kmalloc(RFID_VERIFY_PIECE, GFP_KERNEL);
	if (!buf)
		return -ENOMEM;

	while (!err && span->done < span->length) {
		piece = (struct rfid_span){
			span->op, span->offset + span->done,
			min_t(u32, span->length - span->done, RFID_VERIFY_PIECE), 0,
			span->data + (fill ? 0 : span->done)
		};
		again = (struct rfid_span){ RFID_SEGMENT_READ, piece.offset, piece.length, 0, buf };

		task->setbacks = 0;
		err = run_chain(task, &piece, 1) ?: run_chain(task, &again, 1);
		if (err)
			break;
		if (fill ? !memchr_inv(buf, piece.data[0], piece.length) :
			   !memcmp(buf, piece.data, piece.length)) {
			span->done += piece.length;
			differences = 0;
		} else if (++differences == RFID_CHANCES) {
			err = -EIO;
		}
	}
	kfree_sensitive(buf);
	return err;
}

/* A read whose reply is lost is done again, so no write to its bytes may be on the way. */
static bool overwrites_read(const struct rfid_span *first, const struct rfid_span *span)
{
	for (; span->op != RFID_SEGMENT_READ && first < span; first++)
		if (first->op == RFID_SEGMENT_READ && first->offset < span->offset + span->length &&
		    span->offset < first->offset + first->length)
			return true;
	return false;
}

/* Does the spans of @task in order. */
int rfid_transfer(struct rfid_task *task, void *unused)
{
	struct rfid_span *span, *next, *end = task->spans + task->count;
	bool checked = task->job.flags & RFID_CALL_VERIFY;
	bool unconfirmed = false;
	int err = 0;

	for (span = task->spans; !err && span < end; span++)
		err = check_span(task, span);

	for (span = task->spans; !err && span < end; span = next) {
		next = span + 1;
		if (!can_chain(task, span)) {
			/* The tag that a write reaches has to be checked right before. */
			if (unconfirmed && task->job.unbound && span->op != RFID_SEGMENT_READ)
				err = rfid_task_confirm(task);
			err = err ?: run_blocks(task, span);
		} else if (checked) {
			err = run_chain_checked(task, span);
		} else {
			while (next < end && can_chain(task, next) && !overwrites_read(span, next))
				next++;
			err = run_chain(task, span, next - span);
		}
		unconfirmed = !task->job.unbound || span->op == RFID_SEGMENT_READ;
	}
	if (!err && unconfirmed)
		err = rfid_task_confirm(task);

	/* What was read since the last check may be another tag's. */
	if (err && task->job.unbound)
		for (span = task->spans; span < end; span++)
			if (span->op == RFID_SEGMENT_READ)
				span->done = 0;
	return err;
}
