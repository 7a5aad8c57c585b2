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

#define MEGASET_BEEP_MS		100
#define MEGASET_SWITCH_TRIES	3

/* Returns the main status, and the auxiliary one above it. */
static int read_status(struct rfid_reader *reader)
{
	const u8 *status = megaset_payload(reader->priv);

	return megaset_command(reader, "STA", 3) ?: status[0] | status[1] << 8;
}

static int switch_output(struct rfid_reader *reader, u32 id, u32 value)
{
	static const struct {
		char command[5];
		u8 id;
		u8 bit;
	} outputs[] = {
		{ "TRA", RFID_CTRL_RF, STA_FIELD },
		{ "REL", RFID_CTRL_RELAY, STA_RELAY },
		{ "BUZ", RFID_CTRL_BUZZER, STA_BUZZER },
		{ "LED1", RFID_CTRL_LED1, STA_LED1 },
		{ "LED2", RFID_CTRL_LED2, STA_LED2 },
		{ "LED3", RFID_CTRL_LED3, STA_LED3 },
	};
	struct megaset *ms = reader->priv;
	int i, len, tries, err;
	char command[6];

	for (i = 0; i < ARRAY_SIZE(outputs) - 1 && outputs[i].id != id; i++)
		;
	len = snprintf(command, sizeof(command), "%s%c", outputs[i].command, '0' + value);

	/* One flipped bit turns "off" into "on", so the status has to agree. */
	for (tries = 0; tries < MEGASET_SWITCH_TRIES; tries++) {
		err = megaset_command(reader, command, len);
		if (err)
			return err;
		ms->outputs = megaset_payload(ms)[0];
		if (value == RFID_LED_BLINK ? ms->outputs & STA_BLINKS(outputs[i].bit) :
					      !!(ms->outputs & outputs[i].bit) == value)
			return 0;
	}
	return -EBADMSG;
}

static int set_output(struct rfid_reader *reader, const struct rfid_control *control)
{
	return switch_output(reader, control->id, reader->values[control->id]);
}

static int get_output(struct rfid_reader *reader, const struct rfid_control *control)
{
	int status = read_status(reader);
	u32 value;

	if (status < 0)
		return status;
	if (control->id == RFID_CTRL_STATUS)
		value = status;
	else if (control->arg & (STA_LED1 | STA_LED2) && status & STA_BLINKS(control->arg))
		value = RFID_LED_BLINK;
	else
		value = !!(status & control->arg);
	reader->values[control->id] = value;
	return 0;
}

static int get_input(struct rfid_reader *reader, const struct rfid_control *control)
{
	int err = megaset_command(reader, "INP", 3);

	if (!err)
		reader->values[control->id] = megaset_payload(reader->priv)[control->arg] & 1;
	return err;
}

/* On a bus the reports would collide, so there "seen" comes from polling. */
static int set_continuous(struct rfid_reader *reader, const struct rfid_control *control)
{
	struct megaset *ms = reader->priv;
	bool on = reader->values[RFID_CTRL_CONTINUOUS];

	if (reader->on_bus)
		return control->id != RFID_CTRL_CONTINUOUS && reader->values[control->id] ?
		       -EOPNOTSUPP : 0;
	return on || ms->continuous ? megaset_run_continuous(reader, on) : 0;
}

static int get_address(struct rfid_reader *reader, const struct rfid_control *control)
{
	reader->values[RFID_CTRL_ADDRESS] = reader->address;
	return 0;
}

static int set_address(struct rfid_reader *reader, const struct rfid_control *control)
{
	u32 address = reader->values[RFID_CTRL_ADDRESS];
	struct megaset *ms = reader->priv;
	u32 old = reader->address;
	struct megaset_identity id;
	char command[16];
	int err;

	if (address == old)
		return 0;

	/* Whatever became of the reply, the new address is where to ask. */
	snprintf(command, sizeof(command), "ADR%03u", address);
	megaset_exchange(reader, command, 6, true);
	reader->address = address;
	ms->old_address = old;
	err = megaset_identify(reader, &id);
	if (err) {
		reader->address = old;
		ms->old_address = address;
		return err;
	}
	return reader->address == address ? 0 : -EBADMSG;
}

static int set_baud(struct rfid_reader *reader, const struct rfid_control *control)
{
	u32 baud = reader->values[RFID_CTRL_BAUD];
	u32 old = reader->listener.line.baud;
	const char *command = baud == 19200 ? "BAU1" : "BAU0";
	struct megaset_identity id;
	int err;

	if (baud != old)
		reader->next_baud = baud;
	err = megaset_command(reader, command, 4);
	if (err)
		return err;
	if (megaset_payload(reader->priv)[0] != command[3])
		return -EBADMSG;

	/* The one reader observed changes over when it restarts. Others may not wait. */
	reader->probing = true;
	if (megaset_identify(reader, &id)) {
		reader->listener.line.baud = baud;
		if (megaset_identify(reader, &id) && megaset_identify(reader, &id))
			reader->listener.line.baud = old;
		else if (baud != old)
			reader->next_baud = old;	/* unless its settings are saved */
	}
	reader->probing = false;
	return 0;
}

static int megaset_probe(struct rfid_reader *reader)
{
	struct megaset *ms = reader->priv;
	struct megaset_identity id;
	int err;

	err = megaset_identify(reader, &id);
	/* Stray bytes that were sent before spoil the first request. */
	if (err == -EBADMSG || (err == -ETIMEDOUT && !reader->on_bus))
		err = megaset_identify(reader, &id);

	/* Without saving its settings, a reader may have lost its new address. */
	if (err && reader->on_bus && !reader->scanning && ms->old_address != reader->address) {
		swap(reader->address, ms->old_address);
		err = megaset_identify(reader, &id);
		if (!err && rfid_address_taken(reader, reader->address))
			err = -ENXIO;
		if (err)
			swap(reader->address, ms->old_address);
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
	if (reader->on_bus) {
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

	status = read_status(reader);
	if (status < 0)
		return status;
	ms->outputs = status;
	mutex_lock(&reader->port->lock);
	ms->continuous = false;
	reader->pushes = false;
	mutex_unlock(&reader->port->lock);

	if (status >> 8 & AUX_CONTINUOUS)
		err = adopt_continuous(reader);
	ms->known |= !err;
	if (!err && !!(status & STA_FIELD) != reader->values[RFID_CTRL_RF])
		err = switch_output(reader, RFID_CTRL_RF, reader->values[RFID_CTRL_RF]);
	if (!err)
		megaset_resume(reader);
	return err;
}

static int check_status(struct rfid_reader *reader)
{
	struct megaset *ms = reader->priv;
	int status = read_status(reader);

	if (status < 0)
		return status;
	/* On a bus the time would come out of every other reader's polling. */
	ms->status_due = reader->on_bus ? U64_MAX : ktime_get_ns() + MEGASET_STATUS_NS;

	mutex_lock(&reader->port->lock);
	if ((status ^ ms->outputs) & STA_STEADY ||
	    !!(status >> 8 & AUX_CONTINUOUS) != ms->continuous)
		rfid_setup_again(reader, 0);
	mutex_unlock(&reader->port->lock);
	return 0;
}

static int megaset_poll(struct rfid_reader *reader)
{
	struct megaset *ms = reader->priv;
	int err;

	if (!reader->values[RFID_CTRL_RF])
		return check_status(reader);
	err = megaset_inventory(reader);
	if (!err && ktime_get_ns() >= ms->status_due)
		err = check_status(reader);
	return err;
}

/* Left in continuous mode, the reader would go on switching its relay for any tag. */
static void megaset_shutdown(struct rfid_reader *reader)
{
	struct megaset *ms = reader->priv;

	if (!ms->adopted)
		megaset_pause(reader);
}

static int megaset_save(struct rfid_reader *reader)
{
	return megaset_command(reader, "PAR", 3);
}

static int megaset_beep(struct rfid_reader *reader, const struct rfid_beep *beep)
{
	unsigned int left = beep->count ?: 1;
	int err, off;

	do {
		err = switch_output(reader, RFID_CTRL_BUZZER, 1) ?:
		      rfid_pause(reader, beep->duration_ms ?: MEGASET_BEEP_MS);
		off = switch_output(reader, RFID_CTRL_BUZZER, 0);
		err = err ?: off;
		if (!err && --left)
			err = rfid_pause(reader, MEGASET_BEEP_MS);
	} while (!err && left);
	return err;
}

#define OUTPUT(id, flags, bit)	{ id, flags, .arg = bit, .get = get_output, .set = set_output }
#define INPUT(id, n)		{ id, RFID_CTRL_FLAG_READ_ONLY, .arg = n, .get = get_input }

static const struct rfid_control megaset_controls[] = {
	{ RFID_CTRL_RF, .initial = 1, .set = set_output },
	{ RFID_CTRL_CONTINUOUS, RFID_CTRL_RESTORE, .set = set_continuous },
	{ RFID_CTRL_CONTINUOUS_BUZZER, .set = set_continuous },
	{ RFID_CTRL_CONTINUOUS_RELAY, .set = set_continuous },
	{ RFID_CTRL_BAUD, RFID_CTRL_FLAG_STORED, .set = set_baud },
	{ RFID_CTRL_ADDRESS, RFID_CTRL_FLAG_STORED, .get = get_address, .set = set_address },
	{ RFID_CTRL_STATUS, RFID_CTRL_FLAG_READ_ONLY, .get = get_output },
	{ RFID_CTRL_REVERSE_BLOCKS },
	{ RFID_CTRL_SUBCARRIERS, .initial = 1 },
	{ RFID_CTRL_DATA_RATE, .initial = RFID_LEVEL_LOW },
	{ RFID_CTRL_CODING, .initial = RFID_CODING_1_OF_256 },
	{ RFID_CTRL_MODULATION, .initial = 100 },
	{ RFID_CTRL_SLOTS, .initial = 1 },
	{ RFID_CTRL_AFI_FILTER },
	OUTPUT(RFID_CTRL_RELAY, 0, STA_RELAY),
	OUTPUT(RFID_CTRL_BUZZER, 0, STA_BUZZER),
	OUTPUT(RFID_CTRL_LED1, RFID_CTRL_RESTORE, STA_LED1),
	OUTPUT(RFID_CTRL_LED2, RFID_CTRL_RESTORE, STA_LED2),
	OUTPUT(RFID_CTRL_LED3, RFID_CTRL_RESTORE, STA_LED3),
	INPUT(RFID_CTRL_INPUT1, 0),
	INPUT(RFID_CTRL_INPUT2, 1),
	INPUT(RFID_CTRL_INPUT3, 2),
	{ }
};

static const u32 megaset_speeds[] = { 9600, 19200, 0 };

const struct rfid_driver rfid_megaset = {
	.name		= "megaset",
	.flags		= RFID_DRIVER_UNCHECKED_LINE | RFID_DRIVER_ADDRESSED,
	.speeds		= megaset_speeds,
	.likely_speeds	= 1,
	.addresses	= MEGASET_ANY_ADDRESS,
	.address_property = "megaset,addresses",
	.block_size	= MEGASET_BLOCK,
	.patience	= 4,	/* one second */
	.priv_size	= sizeof(struct megaset),
	.controls	= megaset_controls,
	.tag		= &megaset_tag_ops,
	.receive	= megaset_receive,
	.expire		= megaset_expire,
	.init		= megaset_init,
	.probe		= megaset_probe,
	.setup		= megaset_setup,
	.poll		= megaset_poll,
	.raw		= megaset_raw,
	.shutdown	= megaset_shutdown,
	.save_settings	= megaset_save,
	.beep		= megaset_beep,
	.read_eeprom	= megaset_read_eeprom,
	.write_eeprom	= megaset_write_eeprom,
};
