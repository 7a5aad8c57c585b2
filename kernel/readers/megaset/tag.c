// SPDX-License-Identifier: GPL-2.0-only
/* ISO 15693 tags through a MEGASET ISO-Reader. */
#include "megaset.h"

/* In a reply, after the tag's flags and error code. */
#define ISO_ANSWER		2
/* That of a read has the lock status first. */
#define ISO_BLOCK		(ISO_ANSWER + 1)

/* A refusal may be that of a request which the line has damaged, so it takes two. */
static int iso(struct rfid_reader *reader, struct rfid_tag_op *op, enum iso15693_command code,
	       const u8 *args, size_t len)
{
	struct megaset *ms = reader->priv;
	const u8 *uid = megaset_address(&ms->air, op);
	int err = megaset_iso(reader, uid, op->quirks, code, args, len);

	if (err == -ERANGE || err == -EROFS || err == -EOPNOTSUPP)
		err = megaset_iso(reader, uid, op->quirks, code, args, len);
	return err;
}

/* Where the address is honoured, each reply has been proof of its tag already. */
static int megaset_confirm(struct rfid_reader *reader, struct rfid_tag_op *op)
{
	struct megaset *ms = reader->priv;

	if (!op->unaddressed || ms->identified)
		return 0;
	return megaset_check_uid(reader, op);
}

/*
 * A command that changes the tag, which has to be known right before. Which option flag
 * it wants is known for two makers only.
 */
static int iso_change(struct rfid_reader *reader, struct rfid_tag_op *op,
		      enum iso15693_command code, const u8 *args, size_t len)
{
	int ret, err = megaset_confirm(reader, op);

	if (err)
		return err;
	err = iso(reader, op, code, args, len);
	if (err == -EOPNOTSUPP && reader->error >> 8 == ISO15693_NO_OPTION) {
		op->quirks ^= ISO15693_OPTION_FLAG;
		err = megaset_confirm(reader, op);
		if (!err)
			err = iso(reader, op, code, args, len);
	}

	/* The core checks after it has read a write back, and a quiet tag cannot be checked. */
	if (code == ISO15693_WRITE || code == ISO15693_QUIET || (err && err != -EROFS))
		return err;
	ret = megaset_confirm(reader, op);
	return ret ? ret : err;
}

/* Is it known how to reach a tag that has not been tried yet? */
static bool is_ready(const struct megaset_air *air)
{
	return air->addressing != MEGASET_UNTESTED && air->mode <= air->preferred;
}

/* Reads the block at @offset to see that the tag is there, and keeps it for megaset_read(). */
static bool read_ahead(struct rfid_reader *reader, const struct rfid_uid *uid, u32 offset)
{
	struct megaset *ms = reader->priv;

	if (ms->air.addressing != MEGASET_HONOURED || offset / MEGASET_BLOCK >= ISO15693_MAX_BLOCKS)
		return false;
	ms->block = offset / MEGASET_BLOCK;
	ms->has_block = !megaset_iso(reader, uid->bytes, rfid_iso15693_quirks(uid), ISO15693_READ,
				     &ms->block, 1);
	memcpy(ms->block_data, megaset_payload(ms) + ISO_BLOCK, MEGASET_BLOCK);
	return ms->has_block;
}

/*
 * The first block of auto-read serves as the second sighting of a new tag. One that no
 * tag has been found to have would only hold up the arrival.
 */
int megaset_poll_tags(struct rfid_reader *reader)
{
	struct rfid_uid uid = { .len = ISO15693_UID_LEN };
	u32 offset = reader->values[RFID_CTRL_AUTO_READ_OFFSET];
	struct megaset *ms = reader->priv;
	int ret = megaset_look(reader);

	if (ret <= 0)
		return ret;
	if (!reader->values[RFID_CTRL_AUTO_READ_LENGTH] || offset >= ms->auto_read_end ||
	    ms->continuous || !is_ready(&ms->air))
		return 0;
	memcpy(uid.bytes, ms->air.seen, ISO15693_UID_LEN);
	if (read_ahead(reader, &uid, offset))
		megaset_sight(reader, uid.bytes);
	return 0;
}

static int system_info(struct rfid_reader *reader, struct rfid_tag_op *op,
		       struct megaset_system_info *info)
{
	struct megaset *ms = reader->priv;
	int err;

	if (op->quirks & ISO15693_NO_SYSTEM_INFO)
		return -EOPNOTSUPP;
	err = iso(reader, op, ISO15693_SYSTEM_INFO, NULL, 0);
	if (err)
		return err;
	megaset_decode_system_info(ms->reply, info);
	return rfid_uid_is(&op->tag.uid, info->uid, sizeof(info->uid)) ? 0 : -EIO;
}

static int megaset_read(struct rfid_reader *reader, struct rfid_tag_op *op, u32 offset, u8 *buf,
			u32 len)
{
	const u8 block = offset / MEGASET_BLOCK;
	struct megaset *ms = reader->priv;
	int err;

	if (ms->has_block && ms->block == block) {
		ms->has_block = false;
		memcpy(buf, ms->block_data, MEGASET_BLOCK);
		return 0;
	}
	err = iso(reader, op, ISO15693_READ, &block, 1);
	if (err)
		return err;
	memcpy(buf, megaset_payload(ms) + ISO_BLOCK, MEGASET_BLOCK);
	if (op->automatic)
		ms->auto_read_end = offset + len;
	return 0;
}

static int megaset_write(struct rfid_reader *reader, struct rfid_tag_op *op, u32 offset,
			 const u8 *buf, u32 len)
{
	u8 args[1 + MEGASET_BLOCK] = { offset / MEGASET_BLOCK };

	memcpy(args + 1, buf, MEGASET_BLOCK);
	return iso_change(reader, op, ISO15693_WRITE, args, sizeof(args));
}

/* Shows that the tag is there without an inventory, if it can. */
static bool open_quickly(struct rfid_reader *reader, struct rfid_tag_op *op)
{
	struct megaset *ms = reader->priv;

	if (op->just_seen)
		return true;
	/* Not a write: after silence, nobody could tell whether the call has touched the tag. */
	return op->num_spans && op->spans->op == RFID_SEGMENT_READ && megaset_shows(&ms->air, op) &&
	       read_ahead(reader, &op->tag.uid, op->spans->offset);
}

static int megaset_open(struct rfid_reader *reader, struct rfid_tag_op *op)
{
	struct megaset *ms = reader->priv;
	struct megaset_air *air = &ms->air;
	bool tuned = rfid_uid_is(&air->tuned, op->tag.uid.bytes, ISO15693_UID_LEN);
	bool ready = !op->failures && (tuned || is_ready(air));
	int absent, ret = megaset_pause(reader);

	if (ret)
		return ret;
	ms->has_block &= op->automatic && megaset_shows(air, op);
	ms->identified = false;
	op->hidden = false;
	op->unaddressed = air->addressing != MEGASET_HONOURED;
	if (ready && open_quickly(reader, op))
		return 0;

	absent = megaset_check_uid(reader, op);
	if (absent && absent != -ENOMEDIUM && absent != -ESTALE)
		return absent;
	/* One failure is put down to chance. At the second in a row, the mode is in doubt. */
	if (!absent && (ready || (tuned && op->retries != 1)))
		return 0;

	/* A tag that is quiet, filtered out or not alone still answers to its UID. */
	op->hidden = absent;
	if (absent && air->addressing > MEGASET_HONOURED)
		return absent;
	ret = megaset_tune(reader, op);
	if (ret < 0)
		return ret;
	op->unaddressed = air->addressing != MEGASET_HONOURED;
	if (absent)
		return ret && !op->unaddressed ? 0 : absent;
	return megaset_confirm(reader, op);
}

static void megaset_close(struct rfid_reader *reader, struct rfid_tag_op *op)
{
	megaset_resume(reader);
}

static int megaset_describe(struct rfid_reader *reader, struct rfid_tag_op *op)
{
	struct megaset_system_info info, again;
	struct rfid_tag *tag = &op->tag;
	int err;

	/* Twice, since what it says is relied on for the whole visit. */
	err = system_info(reader, op, &info);
	if (!err)
		err = system_info(reader, op, &again);
	if (err)
		return err;
	if (memcmp(&info, &again, sizeof(info)))
		return -EBADMSG;

	tag->block_size = info.block_size;
	tag->size = info.blocks * info.block_size;
	tag->afi = info.afi;
	tag->dsfid = info.dsfid;
	tag->ic_reference = info.ic_reference;
	tag->flags = (info.has_afi ? RFID_TAG_HAS_AFI : 0) |
		     (info.has_dsfid ? RFID_TAG_HAS_DSFID : 0) |
		     (info.has_ic_reference ? RFID_TAG_HAS_IC_REFERENCE : 0);
	return 0;
}

static int megaset_lock(struct rfid_reader *reader, struct rfid_tag_op *op, u32 offset, u32 len)
{
	const u8 block = offset / len;

	return iso_change(reader, op, ISO15693_LOCK, &block, 1);
}

static int megaset_get_locks(struct rfid_reader *reader, struct rfid_tag_op *op, u32 offset,
			     unsigned int count, u8 *states)
{
	const u8 *status = megaset_payload(reader->priv) + ISO_ANSWER;
	unsigned int i, n = min_t(unsigned int, count, MEGASET_MAX_LOCKS);
	const u8 args[] = { offset / op->tag.block_size, n - 1 };
	int err = -EOPNOTSUPP;

	if (!(op->quirks & ISO15693_NO_LOCK_STATUS))
		err = iso(reader, op, ISO15693_LOCK_STATUS, args, sizeof(args));
	if (err && err != -EOPNOTSUPP)
		return err;

	for (i = 0; i < n; i++) {
		if (err)
			states[i] = RFID_LOCK_UNKNOWN;
		else
			states[i] = status[i] & 1 ? RFID_LOCK_LOCKED : RFID_LOCK_OPEN;
	}
	return n;
}

static int megaset_set_field(struct rfid_reader *reader, struct rfid_tag_op *op, u32 id, u8 value)
{
	u8 code = id == RFID_FIELD_AFI ? ISO15693_WRITE_AFI : ISO15693_WRITE_DSFID;

	return iso_change(reader, op, code, &value, 1);
}

static int megaset_lock_field(struct rfid_reader *reader, struct rfid_tag_op *op, u32 id)
{
	u8 code = id == RFID_FIELD_AFI ? ISO15693_LOCK_AFI : ISO15693_LOCK_DSFID;

	return iso_change(reader, op, code, NULL, 0);
}

static int megaset_set_state(struct rfid_reader *reader, struct rfid_tag_op *op, u32 state)
{
	static const u8 commands[] = {
		[RFID_TAG_STATE_READY]		= ISO15693_READY,
		[RFID_TAG_STATE_SELECTED]	= ISO15693_SELECT,
		[RFID_TAG_STATE_QUIET]		= ISO15693_QUIET,
	};
	struct megaset *ms = reader->priv;

	if (state == RFID_TAG_STATE_SELECTED && (op->quirks & ISO15693_NO_SELECT))
		return -EOPNOTSUPP;
	/* ISO 15693 has these two commands with an address only. */
	if (state != RFID_TAG_STATE_READY && ms->air.addressing == MEGASET_FAILS)
		return -EOPNOTSUPP;
	return iso_change(reader, op, commands[state], NULL, 0);
}

const struct rfid_tag_ops megaset_tag_ops = {
	.open		= megaset_open,
	.confirm	= megaset_confirm,
	.read		= megaset_read,
	.write		= megaset_write,
	.close		= megaset_close,
	.describe	= megaset_describe,
	.lock		= megaset_lock,
	.get_locks	= megaset_get_locks,
	.set_field	= megaset_set_field,
	.lock_field	= megaset_lock_field,
	.set_state	= megaset_set_state,
};
