// SPDX-License-Identifier: GPL-2.0-only
/* FEIG readers with the ISO Host protocol: set-up, polling, inputs and settings. */
#include "compat.h"
#include "feig.h"

/* Blocks of the configuration. Without a further bit, these are the copies in RAM. */
#define CFG_LEN			14
#define CFG_INTERFACE		1
#define CFG1_RESPONSE_TIME	6	/* two bytes, in 100 ms */
#define CFG1_MODE		13
#define CFG1_SCAN_MODE		BIT(0)
#define CFG_ANTICOLLISION	5
#define CFG5_MODE		11
#define CFG5_ONT		BIT(0)	/* report each tag only once */

#define FEIG_MAX_TAG_MS		5000U

/* The reader does not announce a restart; only its configuration shows one. */
#define FEIG_CHECK_NS		(2 * NSEC_PER_SEC)

#define FEIG_RESTART_MS		200
#define FEIG_RESTART_TRIES	15

#define FEIG_INPUTS		3
#define FEIG_INPUT_CHANGED	4	/* the shift from an input's level to that bit */

/* The reply to the version command. */
struct feig_version {
	u8 revision[2];
	u8 development;
	u8 hardware;
	u8 software;
	u8 tag_types[2];
};

static const struct feig_type {
	u8 first, last;		/* its values of &feig_version.software */
	bool relay, new_outputs;
	char name[8];
} feig_types[] = {
	{ 73, 74, .name = "MR100" },
	{ 77, 77, .name = "MR102", .new_outputs = true },
	{ 76, 78, .name = "MR101" },
	{ 80, 81, .name = "CPR", .relay = true },
	{ 82, 83, .name = "CPR40", .relay = true, .new_outputs = true },
	{ 0, 255, .name = "OBID" },
};

static u64 tag_types(u16 bits)
{
	/* By the bit in TR-TYPE. */
	static const u8 types[] = {
		[0] = RFID_TAG_OTHER, [3] = RFID_TAG_ISO15693, [4] = RFID_TAG_ISO14443A,
		[5] = RFID_TAG_ISO14443B, [8] = RFID_TAG_OTHER,
	};
	u64 all = 0;
	int i;

	for (i = 0; i < ARRAY_SIZE(types); i++)
		if (types[i] && bits & BIT(i))
			all |= BIT(types[i]);
	return all;
}

static int identify(struct rfid_reader *reader)
{
	const struct feig_type *type = feig_types;
	struct rfid_info *info = &reader->info;
	struct feig *feig = reader->priv;
	struct feig_version version = {};
	char text[RFID_MAX_NAME];
	int err;

	err = feig_send(reader, FEIG_VERSION);
	if (err)
		return err;
	memcpy(&version, feig->answer, min(feig->answer_len, sizeof(version)));
	while (version.software < type->first || version.software > type->last)
		type++;

	rfid_set_text(reader, info->model, type->name, sizeof(type->name));
	snprintf(text, sizeof(text), "%02X, type %u", version.hardware, version.software);
	rfid_set_text(reader, info->hardware, text, sizeof(text));
	snprintf(text, sizeof(text), "%u.%02u", version.revision[0], version.revision[1]);
	rfid_set_text(reader, info->firmware, text, sizeof(text));
	info->tag_types = tag_types(get_unaligned_be16(version.tag_types));
	info->capabilities = RFID_CAP_RESET | RFID_CAP_BEEP | RFID_CAP_LOCK | RFID_CAP_LOCK_STATUS |
			     RFID_CAP_FIELDS;

	feig->new_outputs = type->new_outputs;
	if (type->relay) {
		err = feig_send(reader, FEIG_GET_INPUT);
		if (rfid_is_line_error(err))
			return err;
		reader->version = err ? FEIG_WITH_RELAY : FEIG_WITH_INPUTS;
	} else {
		reader->version = FEIG_PLAIN;
	}
	feig->identified = true;
	return 0;
}

/* A reader may refuse to show or change its configuration, such as without a login. */
static bool is_refusal(int err)
{
	return err == -EIO || err == -EOPNOTSUPP;
}

/* Leaves the block in &feig.answer. */
static int read_config(struct rfid_reader *reader, u8 block)
{
	struct feig *feig = reader->priv;
	int err = feig_send(reader, FEIG_READ_CONFIG, block);

	return !err && feig->answer_len < CFG_LEN ? -EIO : err;
}

/* Clears a bit in the block that has just been read, in RAM only. */
static int clear_config(struct rfid_reader *reader, u8 block, unsigned int byte, u8 bit)
{
	u8 command[2 + CFG_LEN] = { FEIG_WRITE_CONFIG, block };
	struct feig *feig = reader->priv;

	if (!(feig->answer[byte] & bit))
		return 0;
	memcpy(command + 2, feig->answer, CFG_LEN);
	command[2 + byte] &= ~bit;
	return feig_command(reader, command, sizeof(command), 0);
}

/* In Scan Mode the reader sends UIDs in a form of the user's choice, and takes no tag commands. */
static int leave_scan_mode(struct rfid_reader *reader)
{
	struct feig *feig = reader->priv;
	int err = read_config(reader, CFG_INTERFACE);

	if (!err) {
		feig->tag_ms = min(100U * get_unaligned_be16(feig->answer + CFG1_RESPONSE_TIME),
				   FEIG_MAX_TAG_MS);
		return clear_config(reader, CFG_INTERFACE, CFG1_MODE, CFG1_SCAN_MODE);
	}
	if (!is_refusal(err))
		return err;
	err = feig_send(reader, FEIG_TAG, ISO15693_INVENTORY, 0);
	if (rfid_is_line_error(err))
		return err;
	return feig->status == FEIG_SCAN_MODE ? -EOPNOTSUPP : 0;
}

/* With ONT, the factory setting, a tag that rests would seem to have left at once. */
static int switch_ont_off(struct rfid_reader *reader)
{
	struct feig *feig = reader->priv;
	int err = read_config(reader, CFG_ANTICOLLISION);

	if (!err)
		err = clear_config(reader, CFG_ANTICOLLISION, CFG5_MODE, CFG5_ONT);
	if (!is_refusal(err))
		return err;
	if (!feig->resets_field)
		dev_info(reader->dev, "cannot change CFG5; resetting the field for each poll\n");
	feig->resets_field = true;
	return 0;
}

static int set_rf(struct rfid_reader *reader, const struct rfid_control *control)
{
	return feig_send(reader, FEIG_RF, reader->values[RFID_CTRL_RF]);
}

static int feig_setup(struct rfid_reader *reader)
{
	int err;

	err = identify(reader);
	if (err)
		return err;
	err = leave_scan_mode(reader);
	if (err)
		return err;
	err = switch_ont_off(reader);
	if (err)
		return err;

	/* The field is on after a start, so a reader without the command has it on. */
	err = set_rf(reader, NULL);
	return is_refusal(err) && reader->values[RFID_CTRL_RF] ? 0 : err;
}

/* Returns -EAGAIN if the reader has restarted, so that its last inventory means nothing. */
static int check_restart(struct rfid_reader *reader)
{
	struct feig *feig = reader->priv;
	int err;

	if (feig->resets_field || ktime_get_ns() < feig->check_due)
		return 0;
	err = read_config(reader, CFG_ANTICOLLISION);
	if (err && !is_refusal(err))
		return err;
	feig->check_due = ktime_get_ns() + FEIG_CHECK_NS;
	if (!err && !(feig->answer[CFG5_MODE] & CFG5_ONT))
		return 0;
	rfid_schedule_setup(reader);
	return -EAGAIN;
}

/* Reading clears the reader's note of a change, so each reading has to be passed on. */
static int read_inputs(struct rfid_reader *reader, const struct rfid_control *unused)
{
	struct feig *feig = reader->priv;
	int i, err = feig_send(reader, FEIG_GET_INPUT);
	bool level;

	if (err)
		return err;
	if (!feig->answer_len)
		return -EBADMSG;
	for (i = 0; i < FEIG_INPUTS; i++) {
		level = feig->answer[0] & BIT(i);
		reader->values[RFID_CTRL_INPUT1 + i] = level;
		if (!reader->values[RFID_CTRL_WATCH_INPUTS])
			continue;
		/* A press between two polls has left the level as it was. */
		if (feig->watching && feig->answer[0] & BIT(i + FEIG_INPUT_CHANGED))
			rfid_report_input(reader, RFID_CTRL_INPUT1 + i, !level);
		rfid_report_input(reader, RFID_CTRL_INPUT1 + i, level);
	}
	feig->watching = reader->values[RFID_CTRL_WATCH_INPUTS];
	return 0;
}

static int feig_poll(struct rfid_reader *reader)
{
	int err, restarted;

	if (reader->values[RFID_CTRL_WATCH_INPUTS]) {
		err = read_inputs(reader, NULL);
		if (err)
			return err;
	}

	/* Said again each time, since a restart would switch the field on. */
	if (!reader->values[RFID_CTRL_RF])
		err = set_rf(reader, NULL);
	else
		err = feig_inventory(reader, NULL, NULL);
	if (err && err != -EAGAIN)
		return err;
	restarted = check_restart(reader);
	return restarted ? restarted : err;
}

static int feig_reset(struct rfid_reader *reader)
{
	int tries, err = feig_send(reader, FEIG_RESTART);

	if (err)
		return err;
	rfid_serial(reader)->probing = true;
	for (tries = 0; tries < FEIG_RESTART_TRIES; tries++) {
		err = rfid_sleep(reader, FEIG_RESTART_MS);
		if (!err)
			err = feig_probe(reader);
		if (!rfid_is_transient(err))
			break;
	}
	rfid_serial(reader)->probing = false;
	return err;
}

static const struct rfid_menu_item led_states[] = {
	{ RFID_LED_OFF, "off" }, { RFID_LED_ON, "on" }, { RFID_LED_BLINK, "blink" }, { }
};

/* The reader cannot tell the state of an output. See feig_switch_output() for the numbers. */
#define OUTPUT(number, shift, more) \
	.flags = RFID_CTRL_OUTPUT | RFID_CTRL_FLAG_WRITE_ONLY | (more), \
	.arg = (shift) << 8 | (number)
#define INPUT \
	.flags = RFID_CTRL_FLAG_READ_ONLY, .since = FEIG_WITH_INPUTS, .get = read_inputs

static const struct rfid_control feig_controls[] = {
	{ RFID_CONTROL_RF, .set = set_rf },
	{ RFID_CONTROL_REVERSE_BLOCKS },
	{ RFID_BOOL(RELAY, "relay"), OUTPUT(0x81, 0, 0), .since = FEIG_WITH_RELAY },
	{ RFID_BOOL(BUZZER, "buzzer"), OUTPUT(0x41, 4, 0) },
	{ RFID_MENU(LED1, "led1", led_states), OUTPUT(0x21, 0, RFID_CTRL_RESTORE) },
	{ RFID_MENU(LED2, "led2", led_states), OUTPUT(0x22, 2, RFID_CTRL_RESTORE) },
	{ RFID_BOOL(INPUT1, "input1"), INPUT },
	{ RFID_BOOL(INPUT2, "input2"), INPUT },
	{ RFID_BOOL(INPUT3, "input3"), INPUT },
	{ RFID_CONTROL_WATCH_INPUTS, .since = FEIG_WITH_INPUTS, .set = read_inputs },
	{ }
};

static const struct rfid_tag_kind * const feig_kinds[] = { &rfid_iso15693, NULL };
static const u32 feig_speeds[] = { 38400, 9600, 19200, 57600, 115200, 230400, 4800, 0 };

static const struct rfid_serial_driver feig_driver = {
	.core = {
		.name		= "feig",
		.flags		= RFID_DRIVER_ADDRESSED | RFID_DRIVER_ANTICOLLISION |
				  RFID_DRIVER_READ_FIRST,
		.priv_size	= sizeof(struct feig),
		.controls	= feig_controls,
		.led_labels	= { "green:status", "red:status" },
		.kinds		= feig_kinds,
		.tag		= &feig_tag_ops,
		.init		= feig_init,
		.setup		= feig_setup,
		.poll		= feig_poll,
		.raw		= feig_raw,
		.reset		= feig_reset,
		.switch_output	= feig_switch_output,
	},
	.speeds		= feig_speeds,
	.likely_speeds	= 1,
	.parity		= RFID_PARITY_EVEN,
	.addresses	= FEIG_ANY_ADDRESS,
	.address_property = "feig,addresses",
	.max_timeouts	= 3,	/* one command on a tag, and two for the version */
	.receive	= feig_receive,
	.probe		= feig_probe,
};

RFID_BUILTIN_FAMILY(feig, { .compatible = "feig,iso-host", .data = &feig_driver });
