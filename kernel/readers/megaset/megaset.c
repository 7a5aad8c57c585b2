// SPDX-License-Identifier: GPL-2.0-only
/* The MEGASET ISO-Reader: set-up, polling, inputs, outputs and settings. */
#include "megaset.h"

/* The main status. */
#define STA_LED1		BIT(0)
#define STA_LED2		BIT(2)
#define STA_RELAY		BIT(4)
#define STA_BUZZER		BIT(5)
#define STA_FIELD		BIT(6)
#define STA_LED3		BIT(7)
/* Follows the bit of LED 1 and of LED 2. */
#define STA_BLINKS(led)		((led) << 1 & 0xff)
/* What the reader does not change by itself. */
#define STA_STEADY		(STA_LED1 | STA_BLINKS(STA_LED1) | STA_BLINKS(STA_LED2) | STA_FIELD)
#define AUX_CONTINUOUS		BIT(7)

/* The page of the EEPROM with the stored options of continuous mode. */
#define MEGASET_OPTIONS_PAGE	2

/* The reader does not announce a restart; only its status shows one. */
#define MEGASET_STATUS_NS	(2 * NSEC_PER_SEC)
/* It waits this long for a moment at which it makes no tag stay longer. */
#define MEGASET_STATUS_SLACK_NS	(300 * NSEC_PER_MSEC)

#define MEGASET_INPUTS		3
#define MEGASET_INPUT_READS	5
#define MEGASET_SWITCH_TRIES	3

static void note_outputs(struct rfid_reader *reader, u8 status)
{
	const struct rfid_control *control;
	u32 value;

	for (control = reader->driver->controls; control->id; control++) {
		if (!(control->flags & RFID_CTRL_OUTPUT))
			continue;
		value = !!(status & control->arg);
		if (control->arg & (STA_LED1 | STA_LED2) && status & STA_BLINKS(control->arg))
			value = RFID_LED_BLINK;
		WRITE_ONCE(reader->values[control->id], value);
	}
}

/* Returns the main status, and the auxiliary one above it. */
static int read_status(struct rfid_reader *reader)
{
	const u8 *status = megaset_payload(reader->priv);
	int err = megaset_command(reader, "STA", 3);

	if (err)
		return err;
	note_outputs(reader, status[0]);
	return status[0] | status[1] << 8;
}

static int switch_field(struct rfid_reader *reader)
{
	bool on = reader->values[RFID_CTRL_RF];

	return megaset_switch(reader, on ? "TRA1" : "TRA0", STA_FIELD, on ? STA_FIELD : 0, 0);
}

static int set_rf(struct rfid_reader *reader, const struct rfid_control *control)
{
	return switch_field(reader);
}

static int megaset_switch_output(struct rfid_reader *reader, const struct rfid_control *control,
				 u32 value, u32 pulse_ms)
{
	static const char names[][5] = { "REL", "BUZ", "LED1", "LED2", "LED3" };
	u8 mask = value == RFID_LED_BLINK ? STA_BLINKS(control->arg) : control->arg;
	unsigned int flags = RFID_REQUEST_OUTPUT;
	char command[6];
	int tries, err;

	/* If the relay makes the supply collapse, each repeat would open the door again. */
	if (!value || pulse_ms)
		flags |= RFID_REQUEST_ONCE;
	snprintf(command, sizeof(command), "%s%c", names[control->id - RFID_CTRL_RELAY],
		 '0' + value);

	for (tries = 1;; tries++) {
		err = megaset_switch(reader, command, mask, value ? mask : 0, flags);
		if (err != -EBADMSG || !pulse_ms || tries == MEGASET_SWITCH_TRIES)
			return err;
	}
}

static int get_status(struct rfid_reader *reader, const struct rfid_control *control)
{
	int status = read_status(reader);

	if (status < 0)
		return status;
	reader->values[RFID_CTRL_STATUS] = status;
	return 0;
}

static int read_inputs_once(struct rfid_reader *reader)
{
	const u8 *levels = megaset_payload(reader->priv);
	int i, inputs = 0, err = megaset_command(reader, "INP", 3);

	if (err)
		return err;
	for (i = 0; i < MEGASET_INPUTS; i++)
		inputs |= (levels[i] & 1) << i;
	return inputs;
}

/* Returns a bit for each input. The line has no checksum, so a change has to be read twice. */
static int read_inputs(struct rfid_reader *reader)
{
	struct megaset *ms = reader->priv;
	int tries, inputs, before = ms->inputs;

	for (tries = 0; tries < MEGASET_INPUT_READS; tries++) {
		inputs = read_inputs_once(reader);
		if (inputs < 0)
			return inputs;
		if (inputs == before) {
			ms->inputs = inputs;
			break;
		}
		before = inputs;
	}
	return ms->inputs;
}

static int get_input(struct rfid_reader *reader, const struct rfid_control *control)
{
	int inputs = read_inputs(reader);

	if (inputs < 0)
		return inputs;
	reader->values[control->id] = inputs >> control->arg & 1;
	return 0;
}

static int watch_inputs(struct rfid_reader *reader)
{
	int i, inputs;

	if (!reader->values[RFID_CTRL_WATCH_INPUTS])
		return 0;
	inputs = read_inputs(reader);
	if (inputs < 0)
		return inputs;
	for (i = 0; i < MEGASET_INPUTS; i++)
		rfid_report_input(reader, RFID_CTRL_INPUT1 + i, inputs & BIT(i));
	return 0;
}

/* Takes the first reading, so that every change after the call is an event. */
static int set_watch_inputs(struct rfid_reader *reader, const struct rfid_control *control)
{
	return watch_inputs(reader);
}

/* On a bus the reports would collide, so there "seen" comes from polling. */
static int set_continuous(struct rfid_reader *reader, const struct rfid_control *control)
{
	struct megaset *ms = reader->priv;
	bool on = reader->values[RFID_CTRL_CONTINUOUS];

	if (!rfid_serial(reader)->on_bus && (on || ms->continuous))
		return megaset_run_continuous(reader, on);
	if (rfid_serial(reader)->on_bus && control->id != RFID_CTRL_CONTINUOUS &&
	    reader->values[control->id])
		return -EOPNOTSUPP;
	return 0;
}

static int get_air_mode(struct rfid_reader *reader, const struct rfid_control *control)
{
	megaset_mode_is_fixed(reader);
	return 0;
}

/* This overrules what an earlier change of the coding or the rate has implied. */
static int set_air_mode(struct rfid_reader *reader, const struct rfid_control *control)
{
	rfid_control_take_change(reader, RFID_CTRL_CODING);
	rfid_control_take_change(reader, RFID_CTRL_DATA_RATE);
	megaset_reset_modes(reader);
	return 0;
}

static int get_address(struct rfid_reader *reader, const struct rfid_control *control)
{
	reader->values[RFID_CTRL_ADDRESS] = rfid_serial(reader)->address;
	return 0;
}

static int set_address(struct rfid_reader *reader, const struct rfid_control *control)
{
	u32 address = reader->values[RFID_CTRL_ADDRESS];
	struct megaset *ms = reader->priv;
	u32 old = rfid_serial(reader)->address;
	struct megaset_identity id;
	char command[16];
	int err;

	/* The manual wants a reader to be alone on the line when its address changes. */
	if (!rfid_serial_is_alone(reader) || rfid_serial_address_taken(reader, address))
		return -EBUSY;
	if (address == old)
		return 0;

	/* Take it first, or an offline reader that once had it may find this one there. */
	if (rfid_serial(reader)->on_bus)
		rfid_reader_set_address(reader, address);

	/* Whatever became of the reply, the new address is where to ask. */
	snprintf(command, sizeof(command), "ADR%03u", address);
	megaset_exchange(reader, command, 6, RFID_REQUEST_ONCE);
	rfid_serial(reader)->address = address;
	ms->old_address = old;
	err = megaset_identify(reader, &id);
	if (err) {
		rfid_serial(reader)->address = old;
		ms->old_address = address;
		if (rfid_serial(reader)->on_bus)
			rfid_reader_set_address(reader, old);
		return err;
	}
	return rfid_serial(reader)->address == address ? 0 : -EBADMSG;
}

static int set_baud(struct rfid_reader *reader, const struct rfid_control *control)
{
	u32 baud = reader->values[RFID_CTRL_BAUD];
	u32 old = rfid_serial(reader)->baud;
	const char *command = baud == 19200 ? "BAU1" : "BAU0";
	struct megaset_identity id;
	int err;

	if (baud != old)
		rfid_serial(reader)->next_baud = baud;
	err = megaset_command(reader, command, 4);
	if (err)
		return err;
	if (megaset_payload(reader->priv)[0] != command[3])
		return -EBADMSG;

	/* The one reader observed changes over when it restarts. Others may not wait. */
	rfid_serial(reader)->probing = true;
	if (megaset_identify(reader, &id)) {
		rfid_serial(reader)->baud = baud;
		if (megaset_identify(reader, &id) && megaset_identify(reader, &id))
			rfid_serial(reader)->baud = old;
		else if (baud != old)
			rfid_serial(reader)->next_baud = old;	/* unless its settings are saved */
	}
	rfid_serial(reader)->probing = false;
	return 0;
}

static int megaset_probe(struct rfid_reader *reader)
{
	struct megaset *ms = reader->priv;
	struct megaset_identity id;
	int err;

	err = megaset_identify(reader, &id);
	/* Stray bytes that were sent before spoil the first request. */
	if (err == -EBADMSG || (err == -ETIMEDOUT && !rfid_serial(reader)->on_bus))
		err = megaset_identify(reader, &id);

	/* Without saving its settings, a reader may have lost its new address. */
	if (err && rfid_serial(reader)->on_bus && !rfid_serial(reader)->scanning &&
	    ms->old_address != rfid_serial(reader)->address) {
		swap(rfid_serial(reader)->address, ms->old_address);
		err = megaset_identify(reader, &id);
		if (!err && rfid_serial_address_taken(reader, rfid_serial(reader)->address))
			err = -ENXIO;
		if (err)
			swap(rfid_serial(reader)->address, ms->old_address);
	}
	return err;
}

/* A reader can be set to start in continuous mode. It is left so, where it can be. */
static int adopt_continuous(struct rfid_reader *reader)
{
	const u8 command[] = { 'R', 'D', 'E', MEGASET_OPTIONS_PAGE };
	const u8 *page = megaset_payload(reader->priv);
	struct megaset *ms = reader->priv;
	int err;

	err = megaset_run_continuous(reader, false);
	if (err)
		return err;
	if (rfid_serial(reader)->on_bus) {
		dev_info(reader->dev, "continuous mode was on; switched off, as the line is a bus\n");
		return 0;
	}
	if (ms->known)
		return 0;

	err = megaset_command(reader, command, sizeof(command));
	if (err)
		return err;
	ms->adopted = true;
	reader->values[RFID_CTRL_CONTINUOUS] = 1;
	reader->values[RFID_CTRL_CONTINUOUS_BUZZER] = page[1] & 1;
	reader->values[RFID_CTRL_CONTINUOUS_RELAY] = page[2] & 1;
	return 0;
}

static int megaset_setup(struct rfid_reader *reader)
{
	struct rfid_info *info = &reader->info;
	struct megaset *ms = reader->priv;
	struct megaset_identity id;
	int status, err;

	err = megaset_identify(reader, &id);
	if (err)
		return err;
	rfid_set_text(reader, info->model, id.model, sizeof(id.model));
	rfid_set_text(reader, info->hardware, id.hardware, sizeof(id.hardware));
	rfid_set_text(reader, info->firmware, id.firmware, sizeof(id.firmware));
	info->tag_types = BIT(RFID_TAG_ISO15693);
	info->eeprom_size = MEGASET_EEPROM_SIZE;
	info->eeprom_user_offset = MEGASET_EEPROM_USER;
	info->capabilities = RFID_CAP_SAVE | RFID_CAP_BEEP | RFID_CAP_EEPROM | RFID_CAP_LOCK |
			     RFID_CAP_LOCK_STATUS | RFID_CAP_FIELDS | RFID_CAP_TAG_STATE;

	/* It may have been exchanged for another meanwhile. */
	if (!rfid_reader_is_online(reader)) {
		ms->air.addressing = MEGASET_UNTESTED;
		megaset_reset_modes(reader);
	}

	status = read_status(reader);
	if (status < 0)
		return status;
	ms->outputs = status;
	rfid_serial_lock(reader);
	ms->continuous = false;
	reader->pushes = false;
	rfid_serial_unlock(reader);

	if (status >> 8 & AUX_CONTINUOUS)
		err = adopt_continuous(reader);
	ms->known |= !err;
	if (!err && !!(status & STA_FIELD) != reader->values[RFID_CTRL_RF])
		err = switch_field(reader);
	if (!err)
		megaset_resume(reader);
	return err;
}

static int check_status(struct rfid_reader *reader)
{
	struct megaset *ms = reader->priv;
	unsigned int switches = READ_ONCE(ms->switches);
	int status = read_status(reader);

	if (status < 0)
		return status;
	/* On a bus the time would come out of every other reader's polling. */
	ms->status_due = rfid_serial(reader)->on_bus ? U64_MAX : ktime_get_ns() + MEGASET_STATUS_NS;

	rfid_serial_lock(reader);
	/* An output that has been switched meanwhile would look like a restart. */
	if ((switches == ms->switches && (status ^ ms->outputs) & STA_STEADY) ||
	    !!(status >> 8 & AUX_CONTINUOUS) != ms->continuous)
		rfid_schedule_setup(reader);
	rfid_serial_unlock(reader);
	return 0;
}

static int megaset_poll(struct rfid_reader *reader)
{
	struct megaset *ms = reader->priv;
	u64 now;
	int err;

	err = watch_inputs(reader);
	if (err)
		return err;
	if (!reader->values[RFID_CTRL_RF])
		return check_status(reader);
	err = megaset_poll_tags(reader);
	if (err)
		return err;

	now = ktime_get_ns();
	if (!megaset_can_spare_time(&ms->air))
		now -= MEGASET_STATUS_SLACK_NS;
	return now >= ms->status_due ? check_status(reader) : 0;
}

/* Left in continuous mode, the reader would go on switching its relay for any tag. */
static void megaset_shutdown(struct rfid_reader *reader)
{
	struct megaset *ms = reader->priv;

	if (!ms->adopted || reader->values[RFID_CTRL_CONTINUOUS_RELAY])
		megaset_pause(reader);
}

static int megaset_save(struct rfid_reader *reader)
{
	return megaset_command(reader, "PAR", 3);
}

static const struct rfid_menu_item blinking_led[] = {
	{ RFID_LED_OFF, "off" }, { RFID_LED_ON, "on" }, { RFID_LED_BLINK, "blink" }, { }
};

static const struct rfid_menu_item steady_led[] = {
	{ RFID_LED_OFF, "off" }, { RFID_LED_ON, "on" }, { }
};

static const struct rfid_menu_item codings[] = {
	{ RFID_CODING_1_OF_4, "1-of-4" }, { RFID_CODING_1_OF_256, "1-of-256" }, { }
};

static const struct rfid_menu_item air_modes[] = {
	{ RFID_AIR_MODE_AUTO, "auto" }, { RFID_AIR_MODE_FIXED, "fixed" }, { }
};

static const struct rfid_menu_item modulations[] = {
	RFID_MENU_NUMBER(10), RFID_MENU_NUMBER(100), { }
};

static const struct rfid_menu_item slots[] = { RFID_MENU_NUMBER(1), RFID_MENU_NUMBER(16), { } };

#define OUTPUT(bit)	.flags = RFID_CTRL_OUTPUT, .arg = bit, .get = get_status
#define LED(bit)	.flags = RFID_CTRL_OUTPUT | RFID_CTRL_RESTORE, .arg = bit, .get = get_status
#define INPUT(n)	.flags = RFID_CTRL_FLAG_READ_ONLY, .arg = n, .get = get_input

static const struct rfid_control megaset_controls[] = {
	{ RFID_CONTROL_RF, .set = set_rf },
	{ RFID_CONTROL_CONTINUOUS, .flags = RFID_CTRL_RESTORE, .set = set_continuous },
	{ RFID_BOOL(CONTINUOUS_BUZZER, "continuous-buzzer"), .set = set_continuous },
	{ RFID_BOOL(CONTINUOUS_RELAY, "continuous-relay"), .set = set_continuous },
	{ RFID_CONTROL_BAUD, .flags = RFID_CTRL_FLAG_STORED | RFID_CTRL_LOCAL, .set = set_baud },
	{ RFID_INT(ADDRESS, "address", 0, MEGASET_ANY_ADDRESS - 1), .flags = RFID_CTRL_FLAG_STORED,
	  .get = get_address, .set = set_address },
	{ RFID_CONTROL_STATUS, .get = get_status },
	{ RFID_CONTROL_REVERSE_BLOCKS },
	{ RFID_MENU(AIR_MODE, "air-mode", air_modes), .flags = RFID_CTRL_LOCAL,
	  .get = get_air_mode, .set = set_air_mode },
	{ RFID_INT(SUBCARRIERS, "subcarriers", 1, 2), .initial = 1 },
	{ RFID_MENU(DATA_RATE, "data-rate", rfid_levels), .initial = RFID_LEVEL_LOW },
	{ RFID_MENU(CODING, "coding", codings), .initial = RFID_CODING_1_OF_256 },
	{ RFID_INT_MENU(MODULATION, "modulation", modulations), .unit = "%", .initial = 100 },
	{ RFID_INT_MENU(SLOTS, "slots", slots), .initial = 1 },
	{ RFID_INT(AFI_FILTER, "afi-filter", 0, U8_MAX) },
	{ RFID_BOOL(RELAY, "relay"), OUTPUT(STA_RELAY) },
	{ RFID_BOOL(BUZZER, "buzzer"), OUTPUT(STA_BUZZER) },
	{ RFID_MENU(LED1, "led1", blinking_led), LED(STA_LED1) },
	{ RFID_MENU(LED2, "led2", blinking_led), LED(STA_LED2) },
	{ RFID_MENU(LED3, "led3", steady_led), LED(STA_LED3) },
	{ RFID_BOOL(INPUT1, "input1"), INPUT(0) },
	{ RFID_BOOL(INPUT2, "input2"), INPUT(1) },
	{ RFID_BOOL(INPUT3, "input3"), INPUT(2) },
	{ RFID_CONTROL_WATCH_INPUTS, .set = set_watch_inputs },
	{ }
};

static const struct rfid_tag_kind * const megaset_kinds[] = { &rfid_iso15693, NULL };
static const u32 megaset_speeds[] = { 9600, 19200, 0 };

static const struct rfid_serial_driver megaset_driver = {
	.core = {
		.name		= "megaset",
		.flags		= RFID_DRIVER_UNCHECKED_LINE | RFID_DRIVER_ADDRESSED |
				  RFID_DRIVER_READ_FIRST,
		.block_size	= MEGASET_BLOCK,
		.priv_size	= sizeof(struct megaset),
		.controls	= megaset_controls,
		.led_labels	= { "yellow:status", "red:fault", "green:activity" },
		.kinds		= megaset_kinds,
		.tag		= &megaset_tag_ops,
		.init		= megaset_init,
		.setup		= megaset_setup,
		.poll		= megaset_poll,
		.raw		= megaset_raw,
		.shutdown	= megaset_shutdown,
		.save_settings	= megaset_save,
		.switch_output	= megaset_switch_output,
		.read_eeprom	= megaset_read_eeprom,
		.write_eeprom	= megaset_write_eeprom,
	},
	.speeds		= megaset_speeds,
	.likely_speeds	= 1,
	.addresses	= MEGASET_ANY_ADDRESS,
	.address_property = "megaset,addresses",
	.max_timeouts	= 4,	/* one second */
	.receive	= megaset_receive,
	.expire		= megaset_expire,
	.probe		= megaset_probe,
};

RFID_BUILTIN_FAMILY(megaset,
		    { .compatible = "megaset,iso-reader", .data = &megaset_driver });
