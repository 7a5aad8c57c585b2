// SPDX-License-Identifier: GPL-2.0-only
/* ISO 15693 tags through a MEGASET ISO-Reader. */
#include "megaset.h"

/* The config byte. The select flag is never set: with both, any tag answers. */
#define CFG_TWO_SUBCARRIERS	BIT(0)
#define CFG_HIGH_RATE		BIT(1)
#define CFG_ADDRESSED		BIT(3)
#define CFG_AFI			BIT(4)
#define CFG_ONE_SLOT		BIT(5)
#define CFG_1_OF_256		BIT(6)
#define CFG_FULL_MODULATION	BIT(7)

/* In a reply, after the tag's flags and error code. */
#define ISO_ANSWER		2

static u8 *begin(struct rfid_reader *reader, u8 *command, enum iso15693_command code, u8 config)
{
	const u32 *values = reader->values;

	config |= values[RFID_CTRL_SUBCARRIERS] == 2 ? CFG_TWO_SUBCARRIERS : 0;
	config |= values[RFID_CTRL_DATA_RATE] == RFID_LEVEL_HIGH ? CFG_HIGH_RATE : 0;
	config |= values[RFID_CTRL_SLOTS] == 1 ? CFG_ONE_SLOT : 0;
	config |= values[RFID_CTRL_CODING] == RFID_CODING_1_OF_256 ? CFG_1_OF_256 : 0;
	config |= values[RFID_CTRL_MODULATION] == 100 ? CFG_FULL_MODULATION : 0;

	command += snprintf(command, MEGASET_MAX_COMMAND, "ISO%02X", code);
	*command++ = config;
	return command;
}

/* Sends a command, once, to the tag of @op alone. */
static int iso_once(struct rfid_reader *reader, struct rfid_tag_op *op, enum iso15693_command code,
		    const u8 *args, size_t len)
{
	struct megaset *ms = reader->priv;
	u8 command[MEGASET_MAX_COMMAND];
	u8 *p = begin(reader, command, code, CFG_ADDRESSED);
	int err;

	/*
	 * One flipped bit turns a read into a lock. A read takes either option flag, so
	 * it gets the one with which this chip refuses to lock.
	 */
	if (code == ISO15693_READ)
		*p++ = op->quirks & ISO15693_OPTION_FLAG ? '0' : '1';
	else if (code == ISO15693_WRITE || code == ISO15693_LOCK ||
		 (code >= ISO15693_WRITE_AFI && code <= ISO15693_LOCK_DSFID))
		*p++ = op->quirks & ISO15693_OPTION_FLAG ? '1' : '0';
	memcpy(p, op->tag.uid.bytes, ISO15693_UID_LEN);
	p += ISO15693_UID_LEN;
	if (len)
		memcpy(p, args, len);

	err = megaset_exchange(reader, command, p + len - command, RFID_REQUEST_ONCE);
	if (err)
		return err;
	if (code == ISO15693_QUIET)
		return megaset_decode_status(ms->reply, ms->reply_len, &reader->error);
	return megaset_decode_tag_status(ms->reply, ms->reply_len, &reader->error);
}

/* A refusal may be that of a request which the line has damaged, so it takes two. */
static int iso(struct rfid_reader *reader, struct rfid_tag_op *op, enum iso15693_command code,
	       const u8 *args, size_t len)
{
	int err = iso_once(reader, op, code, args, len);

	if (err == -ERANGE || err == -EROFS || err == -EOPNOTSUPP)
		err = iso_once(reader, op, code, args, len);
	return err;
}

/* A write or a lock. Which option flag a tag wants is known for two makers only. */
static int iso_change(struct rfid_reader *reader, struct rfid_tag_op *op, enum iso15693_command code,
		      const u8 *args, size_t len)
{
	int err = iso(reader, op, code, args, len);

	if (err != -EOPNOTSUPP || reader->error >> 8 != ISO15693_NO_OPTION)
		return err;
	op->quirks ^= ISO15693_OPTION_FLAG;
	return iso(reader, op, code, args, len);
}

/* Leaves the reply for megaset_decode_inventory(). */
int megaset_inventory(struct rfid_reader *reader)
{
	u8 afi = reader->values[RFID_CTRL_AFI_FILTER];
	struct megaset *ms = reader->priv;
	u8 command[MEGASET_MAX_COMMAND];
	u8 *p = begin(reader, command, ISO15693_INVENTORY, afi ? CFG_AFI : 0);
	int err;

	*p++ = afi;
	*p++ = 0;	/* no mask: the firmware has no anticollision */
	err = megaset_exchange(reader, command, p - command, 0);
	if (err)
		return err;

	rfid_serial_lock(reader);
	megaset_sight(reader, ms->reply);
	rfid_serial_unlock(reader);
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
	int err = iso(reader, op, ISO15693_READ, &block, 1);

	if (!err)
		memcpy(buf, megaset_payload(reader->priv) + ISO_ANSWER + 1, MEGASET_BLOCK);
	return err;
}

static int megaset_write(struct rfid_reader *reader, struct rfid_tag_op *op, u32 offset,
			 const u8 *buf, u32 len)
{
	u8 args[1 + MEGASET_BLOCK] = { offset / MEGASET_BLOCK };

	memcpy(args + 1, buf, MEGASET_BLOCK);
	return iso_change(reader, op, ISO15693_WRITE, args, sizeof(args));
}

static int megaset_confirm(struct rfid_reader *reader, struct rfid_tag_op *op)
{
	struct megaset *ms = reader->priv;
	u8 block[MEGASET_BLOCK];
	const u8 *uid;
	int absent, err;

	err = megaset_inventory(reader);
	if (err)
		return err;
	uid = megaset_decode_inventory(ms->reply);
	op->hidden = !uid || !rfid_uid_is(&op->tag.uid, uid, ISO15693_UID_LEN);
	if (!op->hidden)
		return 0;
	absent = uid ? -ESTALE : -ENOMEDIUM;

	/* A tag that is quiet, filtered out or not alone still answers to its UID. */
	err = megaset_read(reader, op, 0, block, sizeof(block));
	return err == -EIO || err == -EOPNOTSUPP || err == -ERANGE || err == -EROFS ? absent : err;
}

static int megaset_open(struct rfid_reader *reader, struct rfid_tag_op *op)
{
	int err = megaset_pause(reader);

	/* Every command is addressed, so a poll that the call has waited for will do. */
	if (err || (op->just_seen && !op->failures))
		return err;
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
	return iso_change(reader, op, id == RFID_FIELD_AFI ? ISO15693_WRITE_AFI : ISO15693_WRITE_DSFID,
			  &value, 1);
}

static int megaset_lock_field(struct rfid_reader *reader, struct rfid_tag_op *op, u32 id)
{
	return iso_change(reader, op, id == RFID_FIELD_AFI ? ISO15693_LOCK_AFI : ISO15693_LOCK_DSFID,
			  NULL, 0);
}

static int megaset_set_state(struct rfid_reader *reader, struct rfid_tag_op *op, u32 state)
{
	static const u8 commands[] = {
		[RFID_TAG_STATE_READY]		= ISO15693_READY,
		[RFID_TAG_STATE_SELECTED]	= ISO15693_SELECT,
		[RFID_TAG_STATE_QUIET]		= ISO15693_QUIET,
	};

	if (state == RFID_TAG_STATE_SELECTED && (op->quirks & ISO15693_NO_SELECT))
		return -EOPNOTSUPP;
	return iso(reader, op, commands[state], NULL, 0);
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
