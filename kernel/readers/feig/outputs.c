// SPDX-License-Identifier: GPL-2.0-only
/* The LEDs, beeper and relay of a FEIG reader, which times them itself. */
#include "compat.h"
#include "feig.h"

#define TICK_MS			100
#define TIME_END		1	/* what was on for good; what was off is on for a tick */
#define TIME_FOR_GOOD		0xffff

enum feig_mode { MODE_KEEP, MODE_ON, MODE_OFF, MODE_FLASH };

static int take_status(struct rfid_reader *reader, const struct feig_reply *reply, void *unused)
{
	u32 code;

	/* The request had the right CRC, so this reader wants another layout. */
	if (reply->status == FEIG_BAD_LENGTH)
		return -EOPNOTSUPP;
	return feig_decode_status(reply, &code);
}

static int send(struct rfid_reader *reader, const u8 *command, size_t len, bool once)
{
	const struct feig_request request = { .command = command, .len = len, .take = take_status };
	unsigned int flags = once ? RFID_REQUEST_ONCE : 0;

	return feig_exchange(reader, &request, flags | RFID_REQUEST_OUTPUT);
}

/*
 * Command 71 has no "off" for the relay, only a time of one tick, which would open a door
 * that is shut. So that is sent only to a relay that is known to be on. A restart is what
 * ends any other.
 */
static int drop_relay(struct rfid_reader *reader)
{
	static const u8 end[] = { FEIG_SET_OUTPUT, 0, 0, 0, 0, 0, 0, 0, TIME_END };
	static const u8 restart = FEIG_RESTART;
	struct feig *feig = reader->priv;
	int err;

	if (!feig->relay_known) {
		err = send(reader, &restart, 1, true);
		rfid_schedule_setup(reader);
	} else if (ktime_get_ns() + TICK_MS * NSEC_PER_MSEC < feig->relay_off) {
		err = send(reader, end, sizeof(end), true);
	} else {
		return 0;
	}
	feig->relay_known = !err;
	feig->relay_off = 0;
	return err;
}

/* &rfid_control.arg has the output's number for command 72, and above it its place in 71. */
int feig_switch_output(struct rfid_reader *reader, const struct rfid_control *control, u32 value,
		       u32 pulse_ms)
{
	static const u8 modes[] = {
		[RFID_LED_OFF] = MODE_OFF, [RFID_LED_ON] = MODE_ON, [RFID_LED_BLINK] = MODE_FLASH,
	};
	u16 time = pulse_ms ? max(DIV_ROUND_UP(pulse_ms, TICK_MS), TIME_END + 1U) : TIME_FOR_GOOD;
	u8 command[9] = { FEIG_SET_OUTPUT };
	struct feig *feig = reader->priv;
	bool once = !value || pulse_ms;
	int err;

	if (!feig->identified)
		return -EDESTADDRREQ;
	if (!rfid_has_control(reader, control))
		return 0;

	if (feig->new_outputs) {
		const u8 one[] = {
			FEIG_SET_OUTPUTS, 1, 1, control->arg & 0xff, modes[value], time >> 8, time,
		};

		return send(reader, one, sizeof(one), once);
	}
	if (control->id != RFID_CTRL_RELAY) {
		command[2] = modes[value] << (control->arg >> 8);
		put_unaligned_be16(time, command + 5);
		return send(reader, command, sizeof(command), once);
	}
	if (!value)
		return drop_relay(reader);

	put_unaligned_be16(time, command + 7);
	err = send(reader, command, sizeof(command), once);
	feig->relay_known = !err;
	feig->relay_off = pulse_ms ? ktime_get_ns() + (u64)time * TICK_MS * NSEC_PER_MSEC : U64_MAX;
	return err;
}
