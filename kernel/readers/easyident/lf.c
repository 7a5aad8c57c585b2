// SPDX-License-Identifier: GPL-2.0-only
/* The easyident reader for 125 kHz tags: set-up and settings. */
#include "lf.h"

/* The first firmware with each feature. */
#define LF_SINCE_DEFAULT	0x0108
#define LF_SINCE_WORDSEL	0x010c
#define LF_SINCE_HITAGS		0x0307
#define LF_SINCE_DTRIGGER	0x0307
#define LF_SINCE_DFORMAT	0x0308
#define LF_SINCE_HITAG1		0x0311
#define LF_SINCE_BAUDRATE	0x0313
#define LF_SINCE_HITAGS_ACCESS	0x0314
#define LF_SINCE_POLLM_HITAGS	0x0314
#define LF_SINCE_POLLM_HITAG1	0x0315
#define LF_SINCE_POLLM_EM4150	0x0318
#define LF_SINCE_LRC		0x0318
#define LF_SINCE_EM_AGAIN	0x0319
#define LF_SINCE_HITAG2		0x0321

#define TRIGGER_CONTINUOUS	2
#define TRIGGER_SHORT		16

#define LF_MODEL		"easyident 125 kHz"
#define LF_MODE_LEN		400

/* The manual gives no time for a restart. Every third try is at the old rate. */
#define LF_RESTART_MS		300
#define LF_RESTART_TRIES	6

/*
 * The types that can have words polled with their reports. A tag that lacks one of
 * the words is not reported at all, so auto-read uses only words that every tag of
 * a type has; the smallest Hitag S has none.
 */
static const struct lf_pollm {
	enum rfid_tag_type type;
	u16 since;
	u8 first, last;
} lf_pollm[] = {
	{ RFID_TAG_EM4150, LF_SINCE_POLLM_EM4150, 3, 31 },
	{ RFID_TAG_HITAG1, LF_SINCE_POLLM_HITAG1, 16, 63 },
	{ RFID_TAG_HITAG2, LF_SINCE_HITAG2 },
	{ RFID_TAG_HITAGS, LF_SINCE_POLLM_HITAGS },
};

/* The rows of "mode" that matter. The first ones are those of lf_pollm[]. */
enum { ROW_DFORMAT = ARRAY_SIZE(lf_pollm), ROW_RF, ROWS };

/* Their values; empty for a row that has not come. */
struct lf_mode {
	char values[ROWS][24];
};

static int lf_get(struct rfid_reader *reader, const char *name)
{
	return easyident_command(reader, 0, "get,%s", name);
}

/* For "off", "7", "2 beeps" and "500 mS". */
static int lf_get_number(struct rfid_reader *reader, const char *name, u32 *value)
{
	int err = lf_get(reader, name);
	struct easyident_text text = easyident_args(reader);
	const char *end;

	if (err)
		return err;
	*value = 0;
	if (easyident_starts(text, "off"))
		return 0;
	end = memchr(text.p, ' ', text.len);
	if (end)
		text.len = end - text.p;
	return easyident_decode_number(text, 10, value);
}

static int lf_change(struct rfid_reader *reader, const char *name, struct easyident_text old,
		     const char *value)
{
	dev_info(reader->dev, "%s was %*pE; setting it to %s\n", name,
		 (int)min_t(size_t, old.len, 32), old.p, value);
	return easyident_command(reader, 0, "%s,%s", name, value);
}

/* Changes a stored setting, unless what "get" shows starts with @fine. */
static int lf_require(struct rfid_reader *reader, const char *name, const char *fine,
		      const char *value)
{
	int err = lf_get(reader, name);

	if (!err && !easyident_starts(easyident_args(reader), fine))
		return lf_change(reader, name, easyident_args(reader), value);
	if (!easyident_refused(err))
		return err;

	/* It cannot be read, so it is sent to be sure. */
	easyident_optional(reader, EASYIDENT_QUERY, err);
	err = easyident_command(reader, 0, "%s,%s", name, value);
	return easyident_optional(reader, EASYIDENT_SETTING, err);
}

static void lf_mode_line(struct easyident_text line, void *context)
{
	static const char names[ROWS][13] = {
		"pollm 4150", "pollm hitag1", "pollm hitag2", "pollm hitags", "dformat", "rf",
	};
	struct lf_mode *mode = context;
	struct easyident_text value;
	int i;

	for (i = 0; i < ROWS; i++)
		if (easyident_decode_setting(line, names[i], &value))
			snprintf(mode->values[i], sizeof(mode->values[i]), "%.*s", (int)value.len,
				 value.p);
}

static void lf_set_polled_words(struct rfid_reader *reader, enum rfid_tag_type type, u8 words)
{
	struct easyident_lf *lf = reader->priv;

	rfid_serial_lock(reader);
	lf->polled_words[type] = words;
	rfid_serial_unlock(reader);
}

/* Words that are polled, or their reversal, would be taken for the UID. */
static int lf_switch_off(struct rfid_reader *reader, const char *setting, const char *old,
			 const char *off)
{
	struct easyident_text text = { old, strlen(old) };

	if (!strcasecmp(old, "off") || !strcmp(old, off))
		return 0;
	if (text.len)
		return lf_change(reader, setting, text, off);
	return easyident_optional(reader, EASYIDENT_SETTING,
				  easyident_command(reader, 0, "%s,%s", setting, off));
}

/* "mode" has no checksum. A line that is not plainly right gets its setting sent. */
static int lf_apply_mode(struct rfid_reader *reader)
{
	struct lf_mode mode = {};
	struct easyident_request request = {
		.command = "mode", .reply_len = LF_MODE_LEN, .text = lf_mode_line, .context = &mode
	};
	char setting[sizeof("pollm,hitags")];
	int i, err;

	err = easyident_optional(reader, EASYIDENT_QUERY, easyident_exchange(reader, &request));
	for (i = 0; !err && i < ARRAY_SIZE(lf_pollm); i++) {
		enum rfid_tag_type type = lf_pollm[i].type;

		lf_set_polled_words(reader, type, 0);
		snprintf(setting, sizeof(setting), "pollm,%s", easyident_type_name(type));
		if (reader->version >= lf_pollm[i].since)
			err = lf_switch_off(reader, setting, mode.values[i], "off");
	}
	if (!err && reader->version >= LF_SINCE_DFORMAT)
		err = lf_switch_off(reader, "dformat", mode.values[ROW_DFORMAT], "0");
	if (!err && strcasecmp(mode.values[ROW_RF], reader->values[RFID_CTRL_RF] ? "on" : "off"))
		err = easyident_restore_rf(reader);
	return err;
}

/* Departure is silence, so reports have to go on while the tag is there. */
static int lf_require_trigger(struct rfid_reader *reader)
{
	struct easyident_lf *lf = reader->priv;
	int err;

	lf->trigger = 0;
	if (reader->version < LF_SINCE_DTRIGGER)
		return 0;
	err = lf_get_number(reader, "dtrigger", &lf->trigger);
	if (err || !lf->trigger || lf->trigger & TRIGGER_CONTINUOUS)
		return easyident_optional(reader, EASYIDENT_QUERY, err);
	lf->trigger = TRIGGER_CONTINUOUS;
	return lf_change(reader, "dtrigger", easyident_args(reader),
			 __stringify(TRIGGER_CONTINUOUS));
}

static int lf_learn_lrc(struct rfid_reader *reader)
{
	struct easyident_lf *lf = reader->priv;
	int err;

	if (reader->version < LF_SINCE_LRC)
		return 0;
	err = lf_get(reader, "lrc");
	rfid_serial_lock(reader);
	lf->ei.link.no_lrc = !err && easyident_is(easyident_args(reader), "off");
	rfid_serial_unlock(reader);
	return easyident_optional(reader, EASYIDENT_QUERY, err);
}

static u64 lf_tag_types(u32 version)
{
	u64 types = 0;

	if (version < LF_SINCE_HITAGS || version >= LF_SINCE_EM_AGAIN)
		types |= BIT(RFID_TAG_EM4100) | BIT(RFID_TAG_EM4150);
	types |= version >= LF_SINCE_HITAGS ? BIT(RFID_TAG_HITAGS) : 0;
	types |= version >= LF_SINCE_HITAG1 ? BIT(RFID_TAG_HITAG1) : 0;
	types |= version >= LF_SINCE_HITAG2 ? BIT(RFID_TAG_HITAG2) : 0;
	return types;
}

static int get_tag_types(struct rfid_reader *reader, const struct rfid_control *control)
{
	int err = lf_get(reader, "poll");
	struct easyident_text list = easyident_args(reader), field;
	u32 types = 0;

	if (err)
		return err;
	while (easyident_next_field(&list, &field))
		types |= BIT(easyident_decode_type(field));
	reader->values[RFID_CTRL_TAG_TYPES] = types & reader->info.tag_types;
	return 0;
}

static int lf_setup(struct rfid_reader *reader)
{
	struct easyident_lf *lf = reader->priv;
	struct rfid_info *info = &reader->info;
	int err;

	err = easyident_identify(reader);
	if (err)
		return err;
	rfid_set_text(reader, info->model, LF_MODEL, sizeof(LF_MODEL));
	info->tag_types = lf_tag_types(reader->version);
	info->capabilities = RFID_CAP_RESET | RFID_CAP_BEEP |
			     (reader->version >= LF_SINCE_DEFAULT ? RFID_CAP_DEFAULTS : 0) |
			     (info->tag_types & BIT(RFID_TAG_EM4150) ? RFID_CAP_PASSWORD : 0);
	reader->uid_only_types = reader->version < LF_SINCE_HITAGS_ACCESS ?
				 BIT(RFID_TAG_HITAGS) : 0;
	lf->selected = RFID_TAG_NONE;
	lf->logged_in = false;

	/* Without "cc" a damaged write would be carried out; without the header, no type shows. */
	err = lf_require(reader, "cc", "on", "1");
	if (!err)
		err = lf_require(reader, "header", "on", "1");
	if (!err && reader->version >= LF_SINCE_WORDSEL)
		err = lf_require(reader, "wordsel", "off", "off");
	if (!err)
		err = lf_require_trigger(reader);
	if (!err)
		err = lf_learn_lrc(reader);
	if (!err)
		err = lf_apply_mode(reader);
	if (!err)
		err = easyident_optional(reader, EASYIDENT_QUERY, get_tag_types(reader, NULL));
	if (!err)
		err = easyident_lf_end_login(reader);
	if (!err)
		err = easyident_lf_select_em4100(reader);
	return err;
}

static int lf_apply_pollm(struct rfid_reader *reader, const struct lf_pollm *pollm, u32 length)
{
	u32 offset = reader->values[RFID_CTRL_AUTO_READ_OFFSET];
	u32 first = offset / EASYIDENT_WORD, last = (offset + length - 1) / EASYIDENT_WORD;
	const char *name = easyident_type_name(pollm->type);
	bool em4150 = pollm->type == RFID_TAG_EM4150;
	struct easyident_lf *lf = reader->priv;
	bool was_on = lf->polled_words[pollm->type];
	char list[4 * LF_MAX_POLLED_WORDS];
	int len = 0, err;
	u32 word;

	lf_set_polled_words(reader, pollm->type, 0);
	if (!length || !pollm->last || first < pollm->first || last > pollm->last ||
	    last - first >= LF_MAX_POLLED_WORDS || reader->version < pollm->since ||
	    easyident_lacks(reader, EASYIDENT_POLLM) ||
	    (lf->trigger & (TRIGGER_SHORT | TRIGGER_CONTINUOUS)) != TRIGGER_CONTINUOUS)
		return was_on ? easyident_command(reader, 0, "pollm,%s,off", name) : 0;

	for (word = first; word <= last; word++)
		len += scnprintf(list + len, sizeof(list) - len, ",%u", word);
	err = easyident_command(reader, 0, "pollm,%s,%u%s", name, em4150 ? EM4150_SERIAL : 0, list);
	if (!err)
		lf_set_polled_words(reader, pollm->type, last - first + 1);
	/* Without it, the words are read by command. A list that is on must not stay, though. */
	return was_on ? err : easyident_optional(reader, EASYIDENT_POLLM, err);
}

static int lf_poll_words(struct rfid_reader *reader, u32 length)
{
	struct easyident_lf *lf = reader->priv;
	int i, err = 0;

	for (i = 0; !err && i < ARRAY_SIZE(lf_pollm); i++)
		if (reader->info.tag_types & BIT(lf_pollm[i].type))
			err = lf_apply_pollm(reader, &lf_pollm[i], length);
	if (err) {
		/* The old range holds again, and some types may already report the new one. */
		rfid_serial_lock(reader);
		memset(lf->polled_words, 0, sizeof(lf->polled_words));
		rfid_serial_unlock(reader);
	}
	return err;
}

static int set_auto_read(struct rfid_reader *reader, const struct rfid_control *control)
{
	return lf_poll_words(reader, reader->values[RFID_CTRL_AUTO_READ_LENGTH]);
}

static void lf_shutdown(struct rfid_reader *reader)
{
	lf_poll_words(reader, 0);
}

static int set_tag_types(struct rfid_reader *reader, const struct rfid_control *control)
{
	int type, len = 0;
	char list[40];

	for (type = RFID_TAG_EM4100; type <= RFID_TAG_HITAGS; type++)
		if (reader->values[RFID_CTRL_TAG_TYPES] & BIT(type))
			len += scnprintf(list + len, sizeof(list) - len, ",%s",
					 easyident_type_name(type));
	return easyident_command(reader, 0, "poll%.*s", len, list);
}

static int get_beeps(struct rfid_reader *reader, const struct rfid_control *control)
{
	return lf_get_number(reader, "signal", &reader->values[RFID_CTRL_ARRIVAL_BEEP]);
}

static const struct rfid_menu_item colors[] = {
	{ RFID_COLOR_GREEN, "green" }, { RFID_COLOR_RED, "red" }, { RFID_COLOR_BLUE, "blue" }, { }
};

static int set_led(struct rfid_reader *reader, const struct rfid_control *control)
{
	return easyident_command(reader, 0, "led,%s", colors[reader->values[control->id]].name);
}

static int lf_probe(struct rfid_reader *reader)
{
	return easyident_probe(reader, false);
}

/* The reader comes back at its stored rate. Its reply to "reset" may not get out. */
static int lf_reset(struct rfid_reader *reader)
{
	struct rfid_serial *serial = rfid_serial(reader);
	u32 old = serial->baud;
	int tries, err;

	err = easyident_command(reader, EASYIDENT_ONCE, "reset");
	if (err && !rfid_is_line_error(err))
		return err;

	serial->probing = true;
	for (tries = 0; tries < LF_RESTART_TRIES; tries++) {
		serial->baud = serial->next_baud && tries % 3 != 2 ? serial->next_baud : old;
		err = rfid_sleep(reader, LF_RESTART_MS);
		if (!err)
			err = lf_probe(reader);
		if (!rfid_is_transient(err))
			break;
	}
	serial->probing = false;
	return err;
}

static int set_baud(struct rfid_reader *reader, const struct rfid_control *control)
{
	int err;

	rfid_serial(reader)->next_baud = reader->values[RFID_CTRL_BAUD];
	err = easyident_command(reader, 0, "baudrate,%u", rfid_serial(reader)->next_baud);
	if (err || rfid_serial(reader)->next_baud == rfid_serial(reader)->baud)
		return err;

	rfid_schedule_setup(reader);
	return lf_reset(reader);
}

static int lf_restore_defaults(struct rfid_reader *reader)
{
	int err;

	rfid_serial(reader)->next_baud = easyident_speeds[0];
	err = easyident_command(reader, 0, "default");
	if (err || rfid_serial(reader)->next_baud == rfid_serial(reader)->baud)
		return err;
	return lf_reset(reader);
}

static void lf_init(struct rfid_reader *reader)
{
	struct easyident_lf *lf = reader->priv;

	easyident_init(reader);
	lf->ei.report = easyident_lf_report;
	reader->pushes = true;
}

static const struct rfid_menu_item tag_types[] = {
	{ BIT(RFID_TAG_EM4100), "em4100" },
	{ BIT(RFID_TAG_EM4150), "em4150" },
	{ BIT(RFID_TAG_HITAG1), "hitag1" },
	{ BIT(RFID_TAG_HITAG2), "hitag2" },
	{ BIT(RFID_TAG_HITAGS), "hitags" },
	{ }
};

static bool has_tag_type(const struct rfid_reader *reader, u32 bit)
{
	return reader->info.tag_types & bit;
}

static const struct rfid_control lf_controls[] = {
	{ RFID_CONTROL_RF, .set = easyident_set_rf },
	{ RFID_CONTROL_AUTO_READ_OFFSET, .set = set_auto_read },
	{ RFID_CONTROL_AUTO_READ_LENGTH, .flags = RFID_CTRL_RESTORE, .set = set_auto_read },
	{ RFID_CONTROL_BAUD, .flags = RFID_CTRL_FLAG_STORED | RFID_CTRL_LOCAL,
	  .since = LF_SINCE_BAUDRATE, .set = set_baud },
	{ RFID_FLAGS(TAG_TYPES, "tag-types", tag_types), .flags = RFID_CTRL_FLAG_STORED,
	  .has_item = has_tag_type, .get = get_tag_types, .set = set_tag_types },
	{ RFID_MENU(LED_COLOR, "led-color", colors),
	  .flags = RFID_CTRL_FLAG_WRITE_ONLY | RFID_CTRL_RESTORE, .set = set_led },
	{ EASYIDENT_ARRIVAL_BEEP, .flags = RFID_CTRL_FLAG_STORED, .get = get_beeps },
	{ }
};

static const struct rfid_tag_kind * const lf_kinds[] = {
	&rfid_em4100, &rfid_em4150, &rfid_hitag1, &rfid_hitag2, &rfid_hitags, NULL
};

static const struct rfid_serial_driver lf_driver = {
	.core = {
		.name		= "easyident-lf",
		.flags		= RFID_DRIVER_PASSIVE,
		.block_size	= EASYIDENT_WORD,
		.priv_size	= sizeof(struct easyident_lf),
		.controls	= lf_controls,
		.kinds		= lf_kinds,
		.tag		= &easyident_lf_tag_ops,
		.init		= lf_init,
		.setup		= lf_setup,
		.poll		= easyident_lf_poll,
		.raw		= easyident_raw,
		.shutdown	= lf_shutdown,
		.reset		= lf_reset,
		.restore_defaults = lf_restore_defaults,
		.beep		= easyident_beep,
	},
	.speeds		= easyident_speeds,
	.likely_speeds	= 1,
	.max_timeouts	= 3,
	.receive	= easyident_receive,
	.probe		= lf_probe,
};

RFID_BUILTIN_FAMILY(easyident_lf,
		    { .compatible = "easyident,lf", .data = &lf_driver });
