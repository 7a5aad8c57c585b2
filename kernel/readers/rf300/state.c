// SPDX-License-Identifier: GPL-2.0-only
/*
 * Keeping an RF300 in a known state. A command on a tag waits in the reader until
 * any tag comes, and only RESET cancels it. RESET also switches the antenna on and
 * reports presence anew, and neither may show outside.
 */
#include "rf300.h"

#define RESET_SINGLE_TAG	0x05
#define RESET_WITH_PRESENCE	0x20
#define RESET_CLEAR_ERROR_LED	0x02
#define RESET_MW_PER_STEP	250

#define ANTENNA_ON		1
#define ANTENNA_OFF		2
#define REPEAT_ON		0
#define REPEAT_OFF		1

/* For a tag in the field to be reported after RESET. The manual gives no time. */
#define RF300_SETTLE_MS		100

static int command(struct rf300 *rf, u8 code, const u8 *payload, size_t len)
{
	struct rf300_telegram t = {};
	int err;

	rf300_build(&t, code, payload, len);
	err = rf300_transact(rf, &t, RF300_REPLY_MS);
	if (err)
		return err;
	return rf300_refused(rf, t.status);
}

int rf300_switch_antenna(struct rf300 *rf)
{
	const u8 mode = rf->reader->values[RFID_CTRL_RF] ? ANTENNA_ON : ANTENNA_OFF;
	int err = command(rf, RF300_SET_ANT, &mode, 1);

	rf->settled = rfid_serial_deadline(rf->reader, 0, RF300_SETTLE_MS);
	/* With no command pending, that status means that it already was so. */
	return err == -ENETDOWN ? 0 : err;
}

int rf300_reset(struct rf300 *rf, bool clear_error_led)
{
	static const u8 air_interfaces[] = {
		[RFID_AIR_RF300] = 0, [RFID_AIR_ISO] = 1, [RFID_AIR_ISO_INFINEON] = 3,
		[RFID_AIR_ISO_FUJITSU] = 4, [RFID_AIR_ISO_NXP] = 5, [RFID_AIR_ISO_TI] = 6,
		[RFID_AIR_ISO_ST] = 7,
	};
	const u32 *values = rf->reader->values;
	const u8 parameters[] = {
		0, RESET_WITH_PRESENCE | RESET_SINGLE_TAG,
		clear_error_led ? RESET_CLEAR_ERROR_LED : 0,
		values[RFID_CTRL_TX_POWER] / RESET_MW_PER_STEP,
		0, 1 /* tag at most */, 0, air_interfaces[values[RFID_CTRL_AIR_INTERFACE]],
	};
	int err;

	rf->repeatable = false;
	rf->doubtful = false;
	rf->reported = false;
	err = command(rf, RF300_RESET, parameters, sizeof(parameters));
	/* If it went out twice, the second would cancel what we send next. */
	if (!err && rf->link.repeated)
		err = rf300_supervise(rf);
	if (err) {
		rf->dirty = true;
		return err;
	}

	rf->dirty = false;
	rf->repeating = false;
	rf->settled = rfid_serial_deadline(rf->reader, 0, RF300_SETTLE_MS);
	return values[RFID_CTRL_RF] ? 0 : rf300_switch_antenna(rf);
}

int rf300_reset_if_dirty(struct rf300 *rf)
{
	return rf->dirty ? rf300_reset(rf, false) : 0;
}

int rf300_repeat(struct rf300 *rf, bool on)
{
	const u8 mode = on ? REPEAT_ON : REPEAT_OFF;
	int err;

	rf->repeatable = false;
	rf->repeating = true;
	err = command(rf, RF300_REPEAT, &mode, 1);
	if (on && err == -EOPNOTSUPP) {
		rf300_log_refusal(rf->reader);
		rf->no_repeat = true;
		rf->repeating = false;
		return 0;
	}
	/* A run that has begun goes on, and only a tag that is known has none. */
	rf->dirty |= err || (!on && !rf->identified);
	rf->repeating = on || err;
	return err;
}

/* Leaves nothing pending in the reader, and no reply on its way. */
int rf300_make_idle(struct rf300 *rf)
{
	int err = 0;

	if (rf->repeating && !rf->dirty)
		err = rf300_repeat(rf, false);
	return err == -ETIMEDOUT ? err : rf300_reset_if_dirty(rf);
}

u8 rf300_status_mode(struct rf300 *rf)
{
	return rf->reader->values[RFID_CTRL_AIR_INTERFACE] == RFID_AIR_RF300 ? RF300_MDS_NATIVE :
									       RF300_MDS_ISO;
}

/* Makes the reader idle, and sees that it has exactly one tag. */
int rf300_await_tag(struct rf300 *rf)
{
	int err = rf300_make_idle(rf);

	if (!err && !rf->tags && ktime_get_ns() < rf->settled) {
		while (!rf->tags && !err)
			err = rfid_serial_wait(rf->reader, rf->settled);
		/* A report that is on its way comes before this reply. */
		if (err == -ETIMEDOUT)
			err = rf300_supervise(rf);
	}
	if (err)
		return err;
	if (!rf->tags)
		return -ENOMEDIUM;
	return rf->tags == 1 ? 0 : -ENOTUNIQ;
}

/* MDS-STATUS by itself. */
int rf300_ask_tag(struct rf300 *rf, struct rf300_telegram *t, u8 mode)
{
	const u8 payload[] = { mode, 0, 0 };
	int err = rf300_await_tag(rf);

	if (err)
		return err;
	rf->repeatable = false;
	rf300_build(t, RF300_MDS_STATUS, payload, sizeof(payload));
	rf->guarded = true;
	err = rf300_transact(rf, t, RF300_REPLY_MS);
	if (!err)
		err = rf300_refused(rf, t->status);
	if (!err && rf->disturbed)
		err = -ENOMEDIUM;
	rf->guarded = false;
	rf->disturbed = false;
	return err;
}

int rf300_identify(struct rf300 *rf)
{
	struct rf300_telegram t;
	int err = rf300_ask_tag(rf, &t, rf300_status_mode(rf));

	if (err)
		return err;
	return rf300_identified(rf, &t, NULL);
}

static int cancel(struct rfid_reader *reader, void *unused)
{
	return rf300_reset_if_dirty(reader->priv);
}

/* A request, after which nothing is left to land on the next tag. */
int rf300_request(struct rfid_reader *reader, rfid_attempt_t attempt, void *arg,
		  unsigned int flags)
{
	struct rf300 *rf = reader->priv;
	int err = rfid_serial_request(reader, attempt, arg, flags);
	char command[sizeof(reader->command)];
	u32 error = reader->error;

	memcpy(command, reader->command, sizeof(command));
	/* Recovery starts with RESET, and goes on until that works. */
	if (READ_ONCE(rf->dirty) && rfid_serial_request(reader, cancel, NULL, 0) == -EBADMSG)
		rfid_report_link_error(reader, -EBADMSG);
	reader->error = error;
	memcpy(reader->command, command, sizeof(command));
	return err;
}
