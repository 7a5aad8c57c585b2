// SPDX-License-Identifier: GPL-2.0-only
/* ISO 15693 tags through a FEIG reader. Every command names its tag. */
#include "feig.h"

#define MODE_ADDRESSED		0x01
#define TAG_HEAD		(3 + ISO15693_UID_LEN)
#define FEIG_MAX_LOCKS		32U

/* The reply to a request for system information. */
struct feig_system_info {
	u8 dsfid;
	u8 uid[ISO15693_UID_LEN];
	u8 afi;
	u8 block_size;
	u8 blocks;
	u8 ic_reference;
};

static int tag_command(struct rfid_reader *reader, struct rfid_tag_op *op,
		       enum iso15693_command code, const u8 *args, size_t len)
{
	u8 command[TAG_HEAD + 3 + FEIG_MAX_DATA] = { FEIG_TAG, code, MODE_ADDRESSED };

	memcpy(command + 3, op->tag.uid.bytes, ISO15693_UID_LEN);
	if (len)
		memcpy(command + TAG_HEAD, args, len);
	return feig_command(reader, command, TAG_HEAD + len, RFID_REQUEST_ONCE);
}

static int ask_blocks(struct rfid_reader *reader, struct rfid_tag_op *op, u32 first, u32 count)
{
	const u8 args[] = { first, count };

	return tag_command(reader, op, ISO15693_READ_BLOCKS, args, sizeof(args));
}

static int read_blocks(struct rfid_reader *reader, struct rfid_tag_op *op, u32 first, u32 count,
		       u32 size, u8 *buf)
{
	struct feig *feig = reader->priv;
	struct feig_reply reply = { .data = feig->answer };
	int err = ask_blocks(reader, op, first, count);

	if (err)
		return err;
	reply.len = feig->answer_len;
	return feig_decode_blocks(&reply, buf, count, size);
}

static int write_blocks(struct rfid_reader *reader, struct rfid_tag_op *op, u32 first, u32 count,
			u32 size, const u8 *buf)
{
	u8 args[3 + FEIG_MAX_DATA] = { first, count, size };
	u32 at;
	int err;

	for (at = 0; at < count * size; at += size)
		feig_reverse(args + 3 + at, buf + at, size);
	err = tag_command(reader, op, ISO15693_WRITE_BLOCKS, args, 3 + at);
	/* Some tags refuse by silence. The core finds out whether this one is still there. */
	return err == -ENOMEDIUM ? -EIO : err;
}

static int feig_read(struct rfid_reader *reader, struct rfid_tag_op *op, u32 offset, u8 *buf,
		     u32 len)
{
	return read_blocks(reader, op, offset / len, 1, len, buf);
}

static int feig_write(struct rfid_reader *reader, struct rfid_tag_op *op, u32 offset,
		      const u8 *buf, u32 len)
{
	return write_blocks(reader, op, offset / len, 1, len, buf);
}

/* Does as much of a span as one call to the reader can. Returns the bytes done. */
static int chain_step(struct rfid_reader *reader, struct rfid_tag_op *op, struct rfid_span *span)
{
	u32 size = op->tag.block_size, at = span->offset + span->done;
	u32 first = at / size, skip = at % size;
	u32 len = min(span->length - span->done, rounddown(FEIG_MAX_DATA, size) - skip);
	u32 count = DIV_ROUND_UP(skip + len, size), taken = 0;
	u8 buf[FEIG_MAX_DATA], back[FEIG_MAX_DATA];
	int err = rfid_interrupted(reader);

	if (!err && (span->op == RFID_SEGMENT_READ || len != count * size))
		err = read_blocks(reader, op, first, count, size, buf);
	if (err)
		return err;
	if (span->op == RFID_SEGMENT_READ) {
		memcpy(span->data + span->done, buf + skip, len);
		return len;
	}

	rfid_span_copy(span, span->done, buf + skip, len);
	err = write_blocks(reader, op, first, count, size, buf);
	if (err || op->flags & RFID_CALL_NO_VERIFY)
		return err ? err : len;
	err = read_blocks(reader, op, first, count, size, back);
	if (err)
		return err;

	/* The next step starts at the first block that has not been taken. */
	while (taken < count * size && !memcmp(buf + taken, back + taken, size))
		taken += size;
	return taken ? min(len, taken - skip) : -EIO;
}

/*
 * What the tag refuses is done again block by block, which shows where and why. One
 * -EIO may be a mere error on the air, and is not worth so many more exchanges.
 */
static int feig_chain(struct rfid_reader *reader, struct rfid_tag_op *op, struct rfid_span *spans,
		      unsigned int count)
{
	struct feig *feig = reader->priv;
	int ret;

	for (; count; count--, spans++) {
		while (spans->done < spans->length) {
			ret = chain_step(reader, op, spans);
			if (ret == -EIO || ret == -EROFS || ret == -EOPNOTSUPP) {
				feig->single_blocks = ret != -EIO || feig->chain_failed;
				feig->chain_failed = true;
				return -EIO;
			}
			if (ret < 0)
				return ret;
			spans->done += ret;
		}
	}
	return 0;
}

static bool feig_can_chain(struct rfid_reader *reader, const struct rfid_tag_op *op,
			   const struct rfid_span *span)
{
	struct feig *feig = reader->priv;

	return !feig->single_blocks && !reader->values[RFID_CTRL_REVERSE_BLOCKS];
}

/* One read is quicker than the inventory of a stack, but not every tag answers to it. */
static int feig_open(struct rfid_reader *reader, struct rfid_tag_op *op)
{
	struct feig *feig = reader->priv;
	bool found;
	int err;

	if (op->just_seen && !op->failures)
		return 0;
	err = ask_blocks(reader, op, 0, 1);
	if (err != -ENOMEDIUM && err != -EIO)
		return err == -ERANGE || err == -EOPNOTSUPP || err == -EROFS ? 0 : err;

	err = feig_inventory(reader, &op->tag.uid, &found);
	if (found)
		return 0;
	if (err && err != -EAGAIN)
		return err;
	return feig->tags ? -ESTALE : -ENOMEDIUM;
}

/* Each reply has come from the tag that was named, and has had a CRC. */
static int feig_confirm(struct rfid_reader *reader, struct rfid_tag_op *op)
{
	return 0;
}

static void feig_close(struct rfid_reader *reader, struct rfid_tag_op *op)
{
	struct feig *feig = reader->priv;

	feig->chain_failed = false;
	feig->single_blocks = false;
}

/*
 * Whether the reader passes the tag's sizes on as they are, each one too small, is not
 * known. A read gives the true size of a block, and so shows which it is.
 */
static int feig_describe(struct rfid_reader *reader, struct rfid_tag_op *op)
{
	struct feig *feig = reader->priv;
	const struct feig_system_info *info = (const void *)feig->answer;
	struct rfid_tag *tag = &op->tag;
	int err;

	err = ask_blocks(reader, op, 0, 1);
	if (err)
		return err;
	if (feig->answer_len < 2 || !feig->answer[1] || feig->answer[1] > RFID_MAX_BLOCK)
		return -EOPNOTSUPP;
	tag->block_size = feig->answer[1];

	if (op->quirks & ISO15693_NO_SYSTEM_INFO)
		return 0;
	err = tag_command(reader, op, ISO15693_SYSTEM_INFO, NULL, 0);
	if (err)
		return err;
	if (feig->answer_len < sizeof(*info) ||
	    !rfid_uid_is(&tag->uid, info->uid, sizeof(info->uid)))
		return -EIO;

	tag->afi = info->afi;
	tag->dsfid = info->dsfid;
	tag->ic_reference = info->ic_reference;
	tag->flags = RFID_TAG_HAS_AFI | RFID_TAG_HAS_DSFID | RFID_TAG_HAS_IC_REFERENCE;
	if (info->block_size == tag->block_size)
		tag->size = ((u8)(info->blocks - 1) + 1) * tag->block_size;
	else if ((info->block_size & 0x1f) + 1 == tag->block_size && info->blocks)
		tag->size = (info->blocks + 1) * tag->block_size;
	return 0;
}

static int feig_lock(struct rfid_reader *reader, struct rfid_tag_op *op, u32 offset, u32 len)
{
	const u8 args[] = { offset / len, 1 };

	return tag_command(reader, op, ISO15693_LOCK, args, sizeof(args));
}

static int feig_get_locks(struct rfid_reader *reader, struct rfid_tag_op *op, u32 offset,
			  unsigned int count, u8 *states)
{
	unsigned int i, n = min(count, FEIG_MAX_LOCKS);
	const u8 args[] = { offset / op->tag.block_size, n };
	struct feig *feig = reader->priv;
	int err = -EOPNOTSUPP;

	if (!(op->quirks & ISO15693_NO_LOCK_STATUS))
		err = tag_command(reader, op, ISO15693_LOCK_STATUS, args, sizeof(args));
	if (err == -EOPNOTSUPP) {
		memset(states, RFID_LOCK_UNKNOWN, n);
		return n;
	}
	if (err)
		return err;
	if (feig->answer_len != 1 + n)
		return -EBADMSG;

	for (i = 0; i < n; i++)
		states[i] = feig->answer[1 + i] & 1 ? RFID_LOCK_LOCKED : RFID_LOCK_OPEN;
	return n;
}

static int change_field(struct rfid_reader *reader, struct rfid_tag_op *op,
			enum iso15693_command code, const u8 *value)
{
	int err = tag_command(reader, op, code, value, value ? 1 : 0);

	return err == -ENOMEDIUM ? -EIO : err;
}

static int feig_set_field(struct rfid_reader *reader, struct rfid_tag_op *op, u32 id, u8 value)
{
	u8 code = id == RFID_FIELD_AFI ? ISO15693_WRITE_AFI : ISO15693_WRITE_DSFID;

	return change_field(reader, op, code, &value);
}

static int feig_lock_field(struct rfid_reader *reader, struct rfid_tag_op *op, u32 id)
{
	u8 code = id == RFID_FIELD_AFI ? ISO15693_LOCK_AFI : ISO15693_LOCK_DSFID;

	return change_field(reader, op, code, NULL);
}

const struct rfid_tag_ops feig_tag_ops = {
	.open		= feig_open,
	.confirm	= feig_confirm,
	.read		= feig_read,
	.write		= feig_write,
	.close		= feig_close,
	.describe	= feig_describe,
	.can_chain	= feig_can_chain,
	.chain		= feig_chain,
	.lock		= feig_lock,
	.get_locks	= feig_get_locks,
	.set_field	= feig_set_field,
	.lock_field	= feig_lock_field,
};
