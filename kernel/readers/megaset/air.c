// SPDX-License-Identifier: GPL-2.0-only
/*
 * How a MEGASET ISO-Reader reaches a tag. The manual vouches for the slowest air mode
 * only, and no reader has been seen to honour the address flag, so both are tried out.
 */
#include "megaset.h"

/* The config byte. The select flag is never set: with both, any tag answers. */
#define CFG_TWO_SUBCARRIERS	BIT(0)
#define CFG_HIGH_RATE		BIT(1)
#define CFG_ADDRESSED		BIT(3)
#define CFG_AFI			BIT(4)
#define CFG_ONE_SLOT		BIT(5)
#define CFG_1_OF_256		BIT(6)
#define CFG_FULL_MODULATION	BIT(7)

/* The air modes, by falling speed from 0. Each bit gives up one half of it. */
#define MODE_LOW_RATE		BIT(0)
#define MODE_1_OF_256		BIT(1)
#define MODE_DEFAULT		(MODE_LOW_RATE | MODE_1_OF_256)

/* The core believes so many polls that show no tag, so one of them is in the default mode. */
#define POLL_CYCLE		3

/* The hits of a visit before a faster mode is tried, which leave time for its arrival. */
#define HITS_TO_ARRIVE		2

/* The maker's code and what follows it tell the chip; the rest is a serial number. */
#define UID_SERIAL		4

void megaset_reset_modes(struct rfid_reader *reader)
{
	struct megaset *ms = reader->priv;

	ms->air = (struct megaset_air){
		.addressing = ms->air.addressing,
		.fastest = MODE_DEFAULT,
		/* The readers of a bus do not all make their slow poll in the same round. */
		.misses = POLL_CYCLE + rfid_serial(reader)->address % POLL_CYCLE,
	};
}

bool megaset_mode_is_fixed(struct rfid_reader *reader)
{
	if (rfid_control_take_change(reader, RFID_CTRL_CODING))
		reader->values[RFID_CTRL_AIR_MODE] = RFID_AIR_MODE_FIXED;
	if (rfid_control_take_change(reader, RFID_CTRL_DATA_RATE))
		reader->values[RFID_CTRL_AIR_MODE] = RFID_AIR_MODE_FIXED;
	return reader->values[RFID_CTRL_AIR_MODE] == RFID_AIR_MODE_FIXED;
}

static u8 *begin(struct rfid_reader *reader, u8 *command, enum iso15693_command code, u8 mode,
		 u8 config)
{
	struct megaset *ms = reader->priv;
	const u32 *values = reader->values;

	if (megaset_mode_is_fixed(reader)) {
		mode = values[RFID_CTRL_DATA_RATE] == RFID_LEVEL_LOW ? MODE_LOW_RATE : 0;
		mode |= values[RFID_CTRL_CODING] == RFID_CODING_1_OF_256 ? MODE_1_OF_256 : 0;
	}
	config |= mode & MODE_LOW_RATE ? 0 : CFG_HIGH_RATE;
	config |= mode & MODE_1_OF_256 ? CFG_1_OF_256 : 0;
	config |= values[RFID_CTRL_SUBCARRIERS] == 2 ? CFG_TWO_SUBCARRIERS : 0;
	config |= values[RFID_CTRL_SLOTS] == 1 ? CFG_ONE_SLOT : 0;
	config |= values[RFID_CTRL_MODULATION] == 100 ? CFG_FULL_MODULATION : 0;

	ms->has_block = false;
	ms->identified = false;
	command += snprintf(command, MEGASET_MAX_COMMAND, "ISO%02X", code);
	*command++ = config;
	return command;
}

/* Sends a command, once, to the tag with @uid, or for NULL to whichever is there. */
int megaset_iso(struct rfid_reader *reader, const u8 *uid, unsigned int quirks,
		enum iso15693_command code, const u8 *args, size_t len)
{
	struct megaset *ms = reader->priv;
	u8 command[MEGASET_MAX_COMMAND] = {};
	u8 *p = begin(reader, command, code, ms->air.mode, uid ? CFG_ADDRESSED : 0);
	int err;

	/*
	 * One flipped bit turns a read into a lock. A read takes either option flag, so
	 * it gets the one with which this chip refuses to lock.
	 */
	if (code == ISO15693_READ)
		*p++ = quirks & ISO15693_OPTION_FLAG ? '0' : '1';
	else if (code == ISO15693_WRITE || code == ISO15693_LOCK ||
		 (code >= ISO15693_WRITE_AFI && code <= ISO15693_LOCK_DSFID))
		*p++ = quirks & ISO15693_OPTION_FLAG ? '1' : '0';
	if (uid)
		memcpy(p, uid, ISO15693_UID_LEN);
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

/* A tag that has been found in a slow mode is asked once in each faster one, if @explore. */
static u8 inventory_mode(const struct megaset_air *air, bool explore)
{
	if (air->misses % POLL_CYCLE == POLL_CYCLE - 1)
		return MODE_DEFAULT;
	if (air->misses >= POLL_CYCLE)
		return air->preferred;
	if (air->misses || !explore)
		return air->hit_mode;
	if (air->hits < HITS_TO_ARRIVE)
		return air->preferred;
	return min_t(u8, air->hits - HITS_TO_ARRIVE, air->hit_mode);
}

static void count_hit(struct megaset_air *air, const u8 *uid, u8 mode, bool explore)
{
	bool returns = air->misses >= POLL_CYCLE;

	if (returns || mode > air->hit_mode || memcmp(air->seen, uid, sizeof(air->seen)))
		air->hits = 1;
	else if (explore && air->hits < HITS_TO_ARRIVE + MODE_DEFAULT)
		air->hits++;
	if (returns || mode < air->hit_mode)
		air->tuned.len = 0;

	memcpy(air->seen, uid, sizeof(air->seen));
	air->misses = 0;
	air->hit_mode = mode;
	air->fastest = min(air->fastest, mode);
	if (air->hits >= HITS_TO_ARRIVE || mode < air->preferred)
		air->preferred = air->fastest;
}

/* Reports the tag that it finds. @explore allows a mode in which a known tag may be silent. */
static int inventory(struct rfid_reader *reader, bool explore)
{
	u8 afi = reader->values[RFID_CTRL_AFI_FILTER];
	struct megaset *ms = reader->priv;
	struct megaset_air *air = &ms->air;
	u8 mode = inventory_mode(air, explore);
	u8 command[MEGASET_MAX_COMMAND];
	u8 *p = begin(reader, command, ISO15693_INVENTORY, mode, afi ? CFG_AFI : 0);
	const u8 *uid;
	int err;

	*p++ = afi;
	*p++ = 0;	/* no mask: the firmware has no anticollision */
	err = megaset_exchange(reader, command, p - command, 0);
	if (err)
		return err;

	uid = megaset_decode_inventory(ms->reply);
	if (uid) {
		count_hit(air, uid, mode, explore);
		megaset_sight(reader, uid);
	} else if (++air->misses == 2 * POLL_CYCLE) {
		air->misses = POLL_CYCLE;
	}
	return 0;
}

/* Between two fast polls of an empty field, or with a tag that has arrived already. */
bool megaset_can_spare_time(const struct megaset_air *air)
{
	return air->misses ? air->misses % POLL_CYCLE == 1 : air->hits > HITS_TO_ARRIVE;
}

/* Polls, and returns 1 if that has shown a tag in a field that was empty. */
int megaset_look(struct rfid_reader *reader)
{
	struct megaset *ms = reader->priv;
	bool was_empty = ms->air.misses >= POLL_CYCLE;
	int err = inventory(reader, true);

	if (err)
		return err;
	return was_empty && !ms->air.misses;
}

/* Returns 1 if a tag answers a read, be it with a refusal; 0 for silence; or an error. */
static int answers(struct rfid_reader *reader, const struct rfid_tag_op *op, const u8 *uid)
{
	const u8 block = 0;
	int err = megaset_iso(reader, uid, op->quirks, ISO15693_READ, &block, 1);

	if (!err || err == -EOPNOTSUPP || err == -ERANGE || err == -EROFS)
		return 1;
	return err == -EIO ? 0 : err;
}

/*
 * The tag has answered to @good. Returns how often of two times it answers to @other,
 * or -EIO if it does not answer to @good after each. So one air error decides nothing.
 */
static int count_answers(struct rfid_reader *reader, const struct rfid_tag_op *op, const u8 *good,
			 const u8 *other)
{
	int i, ret, count = 0;

	for (i = 0; i < 2; i++) {
		ret = answers(reader, op, other);
		if (ret < 0)
			return ret;
		count += ret;
		ret = answers(reader, op, good);
		if (ret <= 0)
			return ret ? ret : -EIO;
	}
	return count;
}

/* Like answers(), and finds out what the address flag does. It may be left unknown. */
static int test_addressing(struct rfid_reader *reader, struct rfid_tag_op *op)
{
	struct megaset *ms = reader->priv;
	const u8 *uid = op->tag.uid.bytes;
	u8 absent[ISO15693_UID_LEN];
	int i, ret;

	for (i = 0; i < sizeof(absent); i++)
		absent[i] = i < UID_SERIAL ? uid[i] : ~uid[i];

	ret = answers(reader, op, uid);
	if (ret > 0) {
		ret = count_answers(reader, op, uid, absent);
		if (!ret)
			ms->air.addressing = MEGASET_HONOURED;
		else if (ret == 2)
			ms->air.addressing = MEGASET_IGNORED;
	} else if (!ret && !op->hidden) {
		ret = answers(reader, op, NULL);
		if (ret <= 0)
			return ret;
		ret = count_answers(reader, op, NULL, uid);
		/* Another tag that has taken its place would look the same. */
		if (!ret && !megaset_check_uid(reader, op))
			ms->air.addressing = MEGASET_FAILS;
	} else {
		return ret;
	}

	if (ms->air.addressing > MEGASET_HONOURED)
		dev_info_ratelimited(reader->dev, "addressed requests reach %s tag; checking UIDs\n",
				     ms->air.addressing == MEGASET_FAILS ? "no" : "any");
	return ret < 0 && ret != -EIO ? ret : 1;
}

/*
 * Finds the fastest mode in which the tag of @op answers. Returns 1, 0 if there is none,
 * or an error. A tag that no inventory shows has most likely gone, and gets little time.
 */
int megaset_tune(struct rfid_reader *reader, struct rfid_tag_op *op)
{
	struct megaset *ms = reader->priv;
	struct megaset_air *air = &ms->air;
	bool once = megaset_mode_is_fixed(reader) ||
		    (op->hidden && (op->failures || !op->named.len));
	u8 before = air->mode;
	int ret;

	if (!op->hidden)
		air->mode = air->preferred;
	for (;;) {
		if (air->addressing == MEGASET_UNTESTED)
			ret = test_addressing(reader, op);
		else
			ret = answers(reader, op, megaset_address(air, op));
		if (ret || once || air->mode == MODE_DEFAULT)
			break;
		air->mode = op->hidden ? MODE_DEFAULT : air->mode + 1;
	}

	if (ret > 0)
		air->fastest = min(air->fastest, air->mode);
	else
		air->mode = before;
	/* A test that has come to no verdict is repeated at the next chance. */
	if (ret > 0 ? air->addressing != MEGASET_UNTESTED : !ret && !op->hidden)
		air->tuned = op->tag.uid;
	return ret;
}

/* Does an inventory show the tag of @op? */
int megaset_check_uid(struct rfid_reader *reader, struct rfid_tag_op *op)
{
	struct megaset *ms = reader->priv;
	int err = inventory(reader, false);

	if (err)
		return err;
	if (ms->air.misses)
		return -ENOMEDIUM;
	ms->identified = megaset_shows(&ms->air, op);
	return ms->identified ? 0 : -ESTALE;
}
