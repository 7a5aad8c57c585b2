// SPDX-License-Identifier: GPL-2.0-only
/* Staying with a tag when a step of a call fails. */
#include "device.h"

/* Failures in a row, with the tag still there, after which a call gives up. */
#define RFID_MAX_RETRIES	4

/* A reader without anticollision shows one of its tags at random, so ours gets more tries. */
#define RFID_CROWD_TRIES	24

static bool in_crowd(const struct rfid_tag_op *op)
{
	const struct rfid_presence *presence = &to_rfid_device(op->reader)->field.presence;

	return !presence->anticollision && READ_ONCE(presence->count) > 1;
}

static bool worth_retrying(int err)
{
	return rfid_tag_absent(err) || rfid_is_transient(err);
}

static int check_once(struct rfid_tag_op *op,
		      int (*check)(struct rfid_reader *, struct rfid_tag_op *))
{
	int err = check(op->reader, op);

	/* Whichever tag the check has shown, a command may reach another. */
	if (op->unaddressed && in_crowd(op))
		return -ENOTUNIQ;
	return err;
}

/* Runs @check until it finds the tag, or until the tag has had its tries. */
static int repeat(struct rfid_tag_op *op, int (*check)(struct rfid_reader *, struct rfid_tag_op *))
{
	struct rfid_reader *reader = op->reader;
	u32 error = reader->error;
	int tries, err;

	for (tries = 1;; tries++) {
		err = check_once(op, check);
		if (!worth_retrying(err) || reader->link_error)
			break;
		if (tries >= (err == -ESTALE && in_crowd(op) ? RFID_CROWD_TRIES : RFID_TRIES))
			break;
		op->failures++;
	}
	/* The code of what led here says more than that of a search for the tag. */
	if (error)
		reader->error = error;
	return err;
}

int rfid_tag_open_once(struct rfid_tag_op *op)
{
	return check_once(op, tag_ops(op)->open);
}

int rfid_tag_open(struct rfid_tag_op *op)
{
	return repeat(op, tag_ops(op)->open);
}

/* Is it still the same tag? */
int rfid_tag_confirm(struct rfid_tag_op *op)
{
	return repeat(op, tag_ops(op)->confirm);
}

/*
 * After a step has failed with @err: returns 0 if the same tag is ready for another
 * attempt, and otherwise the error with which the call ends.
 */
int rfid_tag_recover(struct rfid_tag_op *op, int err)
{
	struct rfid_reader *reader = op->reader;
	int ret;

	if (reader->link_error)
		return reader->link_error;
	if (!worth_retrying(err))
		return err;

	op->failures++;
	ret = rfid_interrupted(reader);
	if (ret)
		return ret;
	ret = rfid_tag_open(op);
	if (ret)
		return ret;
	if (++op->retries < RFID_MAX_RETRIES)
		return 0;

	/* The tag has just answered, so it is not absent. */
	return rfid_tag_absent(err) ? -EIO : err;
}
