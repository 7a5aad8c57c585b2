// SPDX-License-Identifier: GPL-2.0-only
/* The Siemens RF300: set-up, presence, settings and diagnostics. */
#include "rf300.h"

/* For the replies of a repeated auto-read, before we fetch them ourselves. */
#define RF300_REPEAT_MS		500
/* A raw INIT can take seconds. Without a tag, this is how long it stays pending. */
#define RF300_RAW_MS		10000

#define RF300_RS422		1

/* As a &rfid_reader.version: the reader can change its transmit power. */
#define RF300_HAS_POWER		1

/* By what SLG-STATUS tells. The last stands for all others. */
static const struct rf300_model {
	u8 variant;
	u8 version;
	char name[21];
} rf300_models[] = {
	{ .variant = '0', .name = "RF310R/RF340R/RF350R" },
	{ .variant = '1', .name = "RF380R" },
	{ .variant = '2', .name = "RF310R" },
	{ .variant = '3', .name = "RF380R", .version = RF300_HAS_POWER },
	{ .variant = '4', .name = "RF340R/RF350R" },
	{ .variant = 'D', .name = "RF380R", .version = RF300_HAS_POWER },
	{ .name = "RF300" },
};

static int supervise(struct rfid_reader *reader, void *unused)
{
	return rf300_supervise(reader->priv);
}

static int reset(struct rfid_reader *reader, void *clear_error_led)
{
	return rf300_reset(reader->priv, clear_error_led);
}

static int make_idle(struct rfid_reader *reader, void *unused)
{
	struct rf300 *rf = reader->priv;

	rf->repeatable = false;
	return rf300_make_idle(rf);
}

/* @arg is a telegram with the mode as its first payload byte, and gets the reply. */
static int slg_status(struct rfid_reader *reader, void *arg)
{
	struct rf300_telegram t = {}, *reply = arg;
	const u8 payload[] = { reply->payload[0], 0, 0, 0 };
	struct rf300 *rf = reader->priv;
	int err;

	rf->repeatable = false;
	rf300_build(&t, RF300_SLG_STATUS, payload, sizeof(payload));
	err = rf300_transact(rf, &t, RF300_REPLY_MS);
	if (!err)
		err = rf300_refused(rf, t.status);
	if (!err)
		*reply = t;
	return err;
}

/* The first attempt's NAK wakes a reader that waits for us to answer its start-up. */
static int rf300_probe(struct rfid_reader *reader)
{
	int err = rfid_serial_request(reader, supervise, NULL, RFID_REQUEST_ONCE);

	if (rfid_is_transient(err))
		err = rfid_serial_request(reader, supervise, NULL, RFID_REQUEST_ONCE);
	return err;
}

static void set_version(struct rfid_reader *reader, char *field, const u8 *version)
{
	char text[sizeof("255.255")];

	snprintf(text, sizeof(text), "%u.%u", version[0], version[1]);
	rfid_set_text(reader, field, text, sizeof(text));
}

static int rf300_setup(struct rfid_reader *reader)
{
	struct rf300_telegram t = { .payload = { RF300_SLG_STATE } };
	const struct rf300_slg_state *state = (const void *)(t.payload + 1);
	const struct rf300_model *model = rf300_models;
	struct rfid_info *info = &reader->info;
	char text[RFID_MAX_NAME];
	int err;

	info->tag_types = BIT(RFID_TAG_RF300) | BIT(RFID_TAG_ISO15693);
	info->capabilities = RFID_CAP_RESET | RFID_CAP_LOCK | RFID_CAP_LOCK_STATUS;
	err = rfid_serial_request(reader, reset, NULL, 0);
	if (err)
		return err;

	/* The reader works without telling what it is. */
	err = rf300_request(reader, slg_status, &t, 0);
	if (err == -EOPNOTSUPP || err == -EIO) {
		if (!*info->model)
			rf300_log_refusal(reader);
		rfid_set_text(reader, info->model, "RF300", RFID_MAX_NAME);
		return 0;
	}
	if (err)
		return err;

	while (model->variant && model->variant != state->variant)
		model++;
	reader->version = model->version;
	snprintf(text, sizeof(text), "%s %s", model->name,
		 state->interface == RF300_RS422 ? "RS-422" : "RS-232");
	rfid_set_text(reader, info->model, text, sizeof(text));
	set_version(reader, info->hardware, state->hardware);
	set_version(reader, info->firmware, state->firmware);
	return 0;
}

/* A presence report has only a count. The UID has to be fetched. */
static int poll_field(struct rfid_reader *reader, void *unused)
{
	u64 deadline = rfid_serial_deadline(reader, RF300_MAX_TELEGRAM, RF300_REPEAT_MS);
	bool continuous = reader->values[RFID_CTRL_CONTINUOUS];
	struct rf300 *rf = reader->priv;
	int err = 0;

	while (rf->repeating && rf->tags == 1 && !rf->identified && !rf->dirty && !err)
		err = rfid_serial_wait(reader, deadline);
	err = rf300_reset_if_dirty(rf);
	if (err)
		return err;

	if (rf->tags == 1 && reader->values[RFID_CTRL_RF] && (!rf->identified || continuous))
		err = rf300_identify(rf);
	else if (rf->repeatable && rf->identified)
		err = rf300_repeat(rf, true);
	else if (rf->doubtful || (rf->missing && ktime_get_ns() >= rf->settled))
		err = rf300_reset(rf, false);
	else
		err = rf300_supervise(rf);

	/* The reader has no continuous mode, and a tag that it cannot read needs more tries. */
	reader->pushes = rf->tags != 1 || (rf->identified && !continuous);
	return err;
}

static int rf300_poll(struct rfid_reader *reader)
{
	return rf300_request(reader, poll_field, NULL, 0);
}

static void rf300_shutdown(struct rfid_reader *reader)
{
	rfid_serial_request(reader, make_idle, NULL, 0);
}

static int rf300_restart(struct rfid_reader *reader)
{
	return rf300_request(reader, reset, NULL, 0);
}

static int raw(struct rfid_reader *reader, void *arg)
{
	struct rf300_telegram *t = arg;
	struct rf300 *rf = reader->priv;
	u8 command = rf300_command(t);
	bool harmless = t->command == RF300_L_UEB || t->command == RF300_SLG_STATUS ||
			t->command == RF300_READ || t->command == RF300_MDS_STATUS;
	unsigned int ms = RF300_REPLY_MS;
	int err = make_idle(reader, NULL);

	if (err)
		return err;
	if (command == RF300_L_UEB && t->length == 2) {
		err = rf300_supervise(rf);
		t->status = rf->line_status;
		return err;
	}

	rf->guarded = command != RF300_RESET && command != RF300_SET_ANT;
	if (rf->tags && command != RF300_MDS_STATUS)
		ms = RF300_RAW_MS;
	err = rf300_transact(rf, t, ms);
	rf->guarded = false;
	rf->disturbed = false;
	rf->dirty |= !harmless;
	/* The reader is there, so the command was waiting for a tag. */
	return err == -EBADMSG && !rf->tags ? -ENOMEDIUM : err;
}

static int rf300_raw(struct rfid_reader *reader, const u8 *request, size_t len, u8 *reply)
{
	struct rf300_telegram t = {};
	int err;

	if (len < 3 || request[0] != len - 1)
		return -EINVAL;
	memcpy(&t, request, len);
	err = rf300_request(reader, raw, &t, RFID_REQUEST_ONCE);
	if (err)
		return err;
	memcpy(reply, &t, 1 + t.length);
	return 1 + t.length;
}

static int antenna(struct rfid_reader *reader, void *unused)
{
	int err = make_idle(reader, NULL);

	if (err)
		return err;
	return rf300_switch_antenna(reader->priv);
}

static int set_rf(struct rfid_reader *reader, const struct rfid_control *control)
{
	return rf300_request(reader, antenna, NULL, 0);
}

/* For what REPEAT depends on. The next arrival starts it again. */
static int set_idle(struct rfid_reader *reader, const struct rfid_control *control)
{
	return rf300_request(reader, make_idle, NULL, 0);
}

/* For the parameters of RESET. */
static int set_by_reset(struct rfid_reader *reader, const struct rfid_control *control)
{
	return rf300_request(reader, reset, control->id == RFID_CTRL_ERROR_LED ? reader : NULL, 0);
}

/* Reading the counters clears them in the reader, so they are all added up here. */
static int get_counter(struct rfid_reader *reader, const struct rfid_control *control)
{
	static const u8 ids[RF300_SLG_FIGURES] = {
		[RF300_SLG_IDLE_ERRORS]		= RFID_CTRL_READER_IDLE_ERRORS,
		[RF300_SLG_ABORTS]		= RFID_CTRL_READER_ABORTS,
		[RF300_SLG_CODE_ERRORS]		= RFID_CTRL_READER_CODE_ERRORS,
		[RF300_SLG_SIGNATURE_ERRORS]	= RFID_CTRL_READER_SIGNATURE_ERRORS,
		[RF300_SLG_CRC_ERRORS]		= RFID_CTRL_READER_CRC_ERRORS,
		[RF300_SLG_COMMAND_STATUS]	= RFID_CTRL_STATUS,
		[RF300_SLG_LINE_ERRORS]		= RFID_CTRL_READER_LINE_ERRORS,
	};
	struct rf300_telegram t = { .payload = { RF300_SLG_DIAGNOSTICS } };
	int i, err;

	err = rf300_request(reader, slg_status, &t, 0);
	if (err)
		return err;
	reader->values[RFID_CTRL_STATUS] = 0;
	for (i = 0; i < RF300_SLG_FIGURES; i++)
		reader->values[ids[i]] += t.payload[1 + i];
	return 0;
}

static int tag_diagnostics(struct rfid_reader *reader, void *tag)
{
	struct rf300_telegram t;
	int err = rf300_ask_tag(reader->priv, &t, RF300_MDS_DIAGNOSTICS);

	if (err)
		return err;
	return rf300_decode_tag(&t, tag);
}

static int get_tag_figure(struct rfid_reader *reader, const struct rfid_control *control)
{
	struct rf300_tag tag;
	u32 value;
	int err;

	if (reader->values[RFID_CTRL_AIR_INTERFACE] != RFID_AIR_RF300)
		return -EOPNOTSUPP;
	err = rf300_request(reader, tag_diagnostics, &tag, 0);
	if (err)
		return err;

	value = tag.figures[control->arg];
	if (control->arg == RF300_MDS_DWELL)
		value = value * 97 / 10;	/* counted in steps of 9.7 ms */
	else if (control->arg == RF300_MDS_FIELD)
		value = U8_MAX - value;		/* LFD falls as the field grows */
	reader->values[control->id] = value;
	return 0;
}

static const struct rfid_menu_item air_interfaces[] = {
	{ RFID_AIR_RF300, "rf300" },
	{ RFID_AIR_ISO, "iso" },
	{ RFID_AIR_ISO_INFINEON, "iso-infineon" },
	{ RFID_AIR_ISO_FUJITSU, "iso-fujitsu" },
	{ RFID_AIR_ISO_NXP, "iso-nxp" },
	{ RFID_AIR_ISO_TI, "iso-ti" },
	{ RFID_AIR_ISO_ST, "iso-st" },
	{ }
};

/* 0 leaves it to the reader. */
static const struct rfid_menu_item powers[] = {
	RFID_MENU_NUMBER(0), RFID_MENU_NUMBER(500), RFID_MENU_NUMBER(750), RFID_MENU_NUMBER(1000),
	RFID_MENU_NUMBER(1250), RFID_MENU_NUMBER(1500), RFID_MENU_NUMBER(1750),
	RFID_MENU_NUMBER(2000), { }
};

static const struct rfid_menu_item only_off[] = { { RFID_LED_OFF, "off" }, { } };

#define TIMER(id, name, max, ms)	RFID_INT(id, name, 10, max), .unit = "ms", .initial = ms
#define COUNTER(id, name)		RFID_COUNTER(id, name), .get = get_counter
#define FIGURE(id, name, max, n) \
	RFID_INT(id, name, 0, max), .flags = RFID_CTRL_FLAG_READ_ONLY | RFID_CTRL_FLAG_NEEDS_TAG, \
	.arg = n, .get = get_tag_figure

static const struct rfid_control rf300_controls[] = {
	{ RFID_CONTROL_RF, .set = set_rf },
	{ RFID_CONTROL_CONTINUOUS, .set = set_idle },
	{ RFID_CONTROL_AUTO_READ_OFFSET, .set = set_idle },
	{ RFID_CONTROL_AUTO_READ_LENGTH, .set = set_idle },
	{ RFID_MENU(AIR_INTERFACE, "air-interface", air_interfaces), .flags = RFID_CTRL_DROPS_TAGS,
	  .initial = RFID_AIR_RF300, .set = set_by_reset },
	{ RFID_INT_MENU(TX_POWER, "tx-power", powers), .unit = "mW", .since = RF300_HAS_POWER,
	  .set = set_by_reset },
	{ RFID_MENU(ERROR_LED, "error-led", only_off), .flags = RFID_CTRL_FLAG_WRITE_ONLY,
	  .set = set_by_reset },
	/*
	 * They start as Siemens' shortest, so that a silent reader is offline within 3 s. No
	 * signal ends a send, so the longest must be less than the freezer's 20 s.
	 */
	{ RFID_MENU(LINK_PRIORITY, "link-priority", rfid_levels), .initial = RFID_LEVEL_LOW },
	{ TIMER(LINK_ACK_TIMEOUT, "link-ack-timeout", 2000, 300) },
	{ TIMER(LINK_CHAR_TIMEOUT, "link-char-timeout", 2000, 220) },
	{ TIMER(LINK_BLOCK_WAIT, "link-block-wait", 10000, 500) },
	{ RFID_INT(LINK_CONNECT_ATTEMPTS, "link-connect-attempts", 1, 6), .initial = 6 },
	{ RFID_INT(LINK_SEND_ATTEMPTS, "link-send-attempts", 1, 12), .initial = 6 },
	{ RFID_CONTROL_STATUS, .get = get_counter },
	{ COUNTER(READER_IDLE_ERRORS, "reader-idle-errors") },
	{ COUNTER(READER_ABORTS, "reader-aborts") },
	{ COUNTER(READER_CODE_ERRORS, "reader-code-errors") },
	{ COUNTER(READER_SIGNATURE_ERRORS, "reader-signature-errors") },
	{ COUNTER(READER_CRC_ERRORS, "reader-crc-errors") },
	{ COUNTER(READER_LINE_ERRORS, "reader-line-errors") },
	{ FIGURE(FIELD_STRENGTH, "field-strength", U8_MAX, RF300_MDS_FIELD) },
	{ FIGURE(TAG_IDLE_ERRORS, "tag-idle-errors", U8_MAX, RF300_MDS_IDLE_ERRORS) },
	{ FIGURE(TAG_ACTIVE_ERRORS, "tag-active-errors", U8_MAX, RF300_MDS_ACTIVE_ERRORS) },
	{ FIGURE(TAG_DWELL, "tag-dwell", 2500, RF300_MDS_DWELL), .unit = "ms" },
	{ }
};

/* A reader that has just started takes the first rate that it hears. */
static const u32 rf300_speeds[] = { 115200, 57600, 19200, 0 };

static const struct rfid_serial_driver rf300_driver = {
	.core = {
		.name		= "rf300",
		.flags		= RFID_DRIVER_CHECKED_WRITES,
		.priv_size	= sizeof(struct rf300),
		.controls	= rf300_controls,
		.kinds		= rf300_kinds,
		.tag		= &rf300_tag_ops,
		.init		= rf300_init,
		.setup		= rf300_setup,
		.poll		= rf300_poll,
		.raw		= rf300_raw,
		.shutdown	= rf300_shutdown,
		.reset		= rf300_restart,
	},
	.speeds		= rf300_speeds,
	.likely_speeds	= 3,
	.parity		= RFID_PARITY_ODD,
	.max_timeouts	= 1,	/* the link has made its own attempts */
	.receive	= rf300_receive,
	.expire		= rf300_expire,
	.probe		= rf300_probe,
};

RFID_BUILTIN_FAMILY(rf300,
		    { .compatible = "siemens,rf300", .data = &rf300_driver });
