// SPDX-License-Identifier: GPL-2.0-only
/* Reading and writing a tag's memory at any offset, so that success means it is so. */
#include <linux/slab.h>

#include "tag_op.h"

/* Readings of one block, in search of two that agree. */
#define RFID_READINGS		5

/* A chain is checked in pieces of eight full telegrams, so that one error costs little. */
#define RFID_VERIFY_PIECE	1984

static bool unchecked_line(struct rfid_tag_op *op)
{
	return op->reader->driver->flags & RFID_DRIVER_UNCHECKED_LINE;
}

static bool reads_back(struct rfid_tag_op *op)
{
	if (op->reader->driver->flags & RFID_DRIVER_CHECKED_WRITES)
		return op->flags & RFID_CALL_VERIFY;
	return !(op->flags & RFID_CALL_NO_VERIFY);
}

static int check_area(const struct rfid_area *area, const struct rfid_span *span, u32 at)
{
	u32 end = min(span->offset + span->length, area->offset + area->size);

	if (span->op == RFID_SEGMENT_READ)
		return 0;
	if (!(area->flags & RFID_AREA_WRITE))
		return -EROFS;
	/* Nothing becomes final that the caller has not named. */
	if (area->flags & RFID_AREA_IRREVERSIBLE &&
	    (at % area->block_size || end % area->block_size))
		return -EINVAL;
	return 0;
}

static int check_span(const struct rfid_tag *tag, const struct rfid_span *span)
{
	u32 at = span->offset, end = at + span->length;
	const struct rfid_area *area;
	int err;

	if (tag->flags & RFID_TAG_NO_ACCESS)
		return -EOPNOTSUPP;
	if (span->op != RFID_SEGMENT_READ && !tag->num_areas)
		return -EROFS;
	err = rfid_tag_check_range(tag, at, span->length);
	while (!err && at < end) {
		area = rfid_tag_area(tag, at);
		err = check_area(area, span, at);
		at = area->offset + area->size;
	}
	return err;
}

static void reverse_if_set(struct rfid_tag_op *op, u8 *block, u32 size)
{
	u32 i;

	if (op->reader->values[RFID_CTRL_REVERSE_BLOCKS])
		for (i = 0; i < size / 2; i++)
			swap(block[i], block[size - 1 - i]);
}

/* With @twice, until two readings in a row agree. */
static int read_block(struct rfid_tag_op *op, u32 offset, u8 *block, u32 size, bool twice)
{
	struct rfid_reader *reader = op->reader;
	u8 before[RFID_MAX_BLOCK];
	int readings = 0, err;

	while (readings < RFID_READINGS) {
		err = tag_ops(op)->read(reader, op, offset, block, size);
		if (err) {
			err = rfid_tag_recover(op, err);
			if (err)
				return err;
			continue;
		}
		reverse_if_set(op, block, size);
		if (!twice || (readings++ && !memcmp(before, block, size)))
			return 0;
		memcpy(before, block, size);
	}
	return -EBADMSG;
}

/* Returns 0 if the block on the tag is @block, 1 if not, or an error. */
static int compare_block(struct rfid_tag_op *op, u32 offset, const u8 *block, u32 size)
{
	u8 back[RFID_MAX_BLOCK];
	int err;

	err = read_block(op, offset, back, size, false);
	if (!err && memcmp(back, block, size) && unchecked_line(op))
		err = read_block(op, offset, back, size, true);
	if (err)
		return err;
	return !!memcmp(back, block, size);
}

/*
 * Readers and tags have many ways of not writing a locked block: an error of its
 * own, the error for everything, silence, and success. So a block counts as locked
 * if attempt after attempt gets through, and leaves it as it was.
 */
static int write_block(struct rfid_tag_op *op, const struct rfid_area *area, u32 offset,
		       const u8 *block)
{
	bool readable = !(area->flags & RFID_AREA_SECRET);
	struct rfid_reader *reader = op->reader;
	unsigned int tries, refusals = 0;
	u32 size = area->block_size;
	bool maybe_elsewhere = false;
	u8 wire[RFID_MAX_BLOCK];
	int err, ret;

	memcpy(wire, block, size);
	reverse_if_set(op, wire, size);
	op->refusal = -EROFS;

	for (tries = 0; tries < 2 * RFID_TRIES && refusals < RFID_TRIES; tries++) {
		err = tag_ops(op)->write(reader, op, offset, wire, size);
		if (!err && !(readable && reads_back(op)))
			return 0;

		/* An OTP block refuses the repeat of a write whose reply was lost. */
		op->retries = 0;
		if (err && !(err == -EROFS && tries)) {
			ret = rfid_tag_recover(op, err);
			if (ret)
				return ret;
		}

		ret = readable ? compare_block(op, offset, block, size) : 1;
		if (ret < 0)
			return ret;
		if (!ret)
			return maybe_elsewhere ? -EIO : 0;
		if (err == -EROFS)
			return err;

		/* Without a checksum, a write that worked and is not here may be elsewhere. */
		if (!err && unchecked_line(op))
			maybe_elsewhere = true;
		if (!err || err == -EIO)
			refusals++;
		if (!err && op->unaddressed) {
			ret = rfid_tag_confirm(op);
			if (ret)
				return ret;
		}
	}
	if (refusals < RFID_TRIES)
		return -EBADMSG;
	return reader->driver->flags & RFID_DRIVER_CHECKED_WRITES ? -EIO : op->refusal;
}

/* Does the next block of a span, or its part of it. Returns the bytes done. */
static int step_block(struct rfid_tag_op *op, struct rfid_span *span)
{
	u32 at = span->offset + span->done;
	const struct rfid_area *area = rfid_tag_area(&op->tag, at);
	u32 size = area->block_size, skip = (at - area->offset) % size;
	u32 len = min(size - skip, span->length - span->done);
	bool twice = op->flags & RFID_CALL_VERIFY;
	u8 block[RFID_MAX_BLOCK];
	int err = 0;

	if (span->op == RFID_SEGMENT_READ) {
		err = read_block(op, at - skip, block, size, twice);
		if (err)
			return err;
		memcpy(span->data + span->done, block + skip, len);
		return len;
	}

	/* A wrong byte here would be written next to the caller's, and read back as right. */
	if (len < size)
		err = read_block(op, at - skip, block, size, twice || unchecked_line(op));
	if (!err && len < size && op->unaddressed)
		err = rfid_tag_confirm(op);
	if (err)
		return err;

	rfid_span_copy(span, span->done, block + skip, len);
	err = write_block(op, area, at - skip, block);
	/* This makes the block count, and clears the way for the next. */
	if (!err && op->unaddressed)
		err = rfid_tag_confirm(op);
	return err ? err : len;
}

static bool can_chain(struct rfid_tag_op *op, const struct rfid_span *span)
{
	return tag_ops(op)->can_chain && tag_ops(op)->can_chain(op->reader, op, span);
}

static int run_blocks(struct rfid_tag_op *op, struct rfid_span *span)
{
	int ret;

	while (span->done < span->length) {
		op->retries = 0;
		ret = rfid_interrupted(op->reader);
		if (!ret)
			ret = step_block(op, span);
		if (ret < 0)
			return ret;
		span->done += ret;
	}
	return 0;
}

static int run_chain(struct rfid_tag_op *op, struct rfid_span *spans, unsigned int count)
{
	struct rfid_reader *reader = op->reader;
	u32 read, most_read = 0;
	unsigned int i;
	int err;

	while (can_chain(op, spans)) {
		err = tag_ops(op)->chain(reader, op, spans, count);
		if (!err)
			return 0;

		for (read = 0, i = 0; i < count; i++)
			if (spans[i].op == RFID_SEGMENT_READ)
				read += spans[i].done;
		if (read > most_read)
			op->retries = 0;
		most_read = max(read, most_read);

		err = rfid_tag_recover(op, err);
		if (err)
			return err;

		/* Only the end of a chain proves its writes. */
		for (i = 0; i < count; i++)
			if (spans[i].op != RFID_SEGMENT_READ)
				spans[i].done = 0;
	}

	for (err = 0; !err && count--; spans++)
		err = run_blocks(op, spans);
	return err;
}

/* Does a piece of a span, and reads it into @buf. Returns 1 if that differs, or an error. */
static int run_piece(struct rfid_tag_op *op, struct rfid_span *piece, u8 *buf)
{
	struct rfid_span again = {
		.op = RFID_SEGMENT_READ,
		.offset = piece->offset,
		.length = piece->length,
		.data = buf,
	};
	int err;

	op->retries = 0;
	err = run_chain(op, piece, 1);
	if (err)
		return err;
	err = run_chain(op, &again, 1);
	if (err)
		return err;

	if (piece->op == RFID_SEGMENT_FILL)
		return !!memchr_inv(buf, piece->data[0], piece->length);
	return !!memcmp(buf, piece->data, piece->length);
}

/* Does a span in pieces, and reads each piece again to compare. */
static int run_chain_checked(struct rfid_tag_op *op, struct rfid_span *span)
{
	u8 *buf = kmalloc(RFID_VERIFY_PIECE, GFP_KERNEL);
	int differences = 0, ret = 0;

	if (!buf)
		return -ENOMEM;

	while (ret >= 0 && span->done < span->length) {
		struct rfid_span piece = {
			.op = span->op,
			.offset = span->offset + span->done,
			.length = min_t(u32, span->length - span->done, RFID_VERIFY_PIECE),
			.data = span->data,
		};

		if (span->op != RFID_SEGMENT_FILL)
			piece.data += span->done;
		ret = run_piece(op, &piece, buf);
		if (!ret) {
			span->done += piece.length;
			differences = 0;
		} else if (ret > 0 && ++differences == RFID_TRIES) {
			ret = -EIO;
		}
	}
	kfree_sensitive(buf);
	return ret;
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

/* Does the spans of @op in order. */
int rfid_transfer(struct rfid_tag_op *op, void *unused)
{
	struct rfid_span *span, *next, *end = op->spans + op->num_spans;
	bool checked = op->flags & RFID_CALL_VERIFY;
	bool unconfirmed = false;
	int err = 0;

	for (span = op->spans; !err && span < end; span++)
		err = check_span(&op->tag, span);

	for (span = op->spans; !err && span < end; span = next) {
		next = span + 1;
		if (!can_chain(op, span)) {
			/* The tag that a write reaches has to be checked right before. */
			if (unconfirmed && op->unaddressed && span->op != RFID_SEGMENT_READ)
				err = rfid_tag_confirm(op);
			if (!err)
				err = run_blocks(op, span);
		} else if (checked) {
			err = run_chain_checked(op, span);
		} else {
			while (next < end && can_chain(op, next) && !overwrites_read(span, next))
				next++;
			err = run_chain(op, span, next - span);
		}
		unconfirmed = !op->unaddressed || span->op == RFID_SEGMENT_READ;
	}
	if (!err && unconfirmed)
		err = rfid_tag_confirm(op);

	/* What was read since the last check may be another tag's. */
	if (err && op->unaddressed)
		for (span = op->spans; span < end; span++)
			if (span->op == RFID_SEGMENT_READ)
				span->done = 0;
	return err;
}
