// SPDX-License-Identifier: GPL-2.0-only
/* Controls: their names, types and ranges, which are the same on every reader. */
#include "core.h"

/* What is on offer in a menu. Lists end in an entry without a name. */
struct item {
	u32 value;
	const char *name;
};

#define NUMBER(n)	{ n, #n }

static const struct item levels[] = { { RFID_LEVEL_LOW, "low" }, { RFID_LEVEL_HIGH, "high" }, { } };

static const struct item led_states[] = {
	{ RFID_LED_OFF, "off" }, { RFID_LED_ON, "on" }, { RFID_LED_BLINK, "blink" }, { }
};

static const struct item steady_led_states[] = {
	{ RFID_LED_OFF, "off" }, { RFID_LED_ON, "on" }, { }
};

static const struct item only_off[] = { { RFID_LED_OFF, "off" }, { } };

static const struct item colors[] = {
	{ RFID_COLOR_GREEN, "green" }, { RFID_COLOR_RED, "red" }, { RFID_COLOR_BLUE, "blue" }, { }
};

static const struct item codings[] = {
	{ RFID_CODING_1_OF_4, "1-of-4" }, { RFID_CODING_1_OF_256, "1-of-256" }, { }
};

static const struct item modulations[] = { NUMBER(10), NUMBER(100), { } };
static const struct item slots[] = { NUMBER(1), NUMBER(16), { } };

static const struct item air_interfaces[] = {
	{ RFID_AIR_RF300, "rf300" },
	{ RFID_AIR_ISO, "iso" },
	{ RFID_AIR_ISO_INFINEON, "iso-infineon" },
	{ RFID_AIR_ISO_FUJITSU, "iso-fujitsu" },
	{ RFID_AIR_ISO_NXP, "iso-nxp" },
	{ RFID_AIR_ISO_TI, "iso-ti" },
	{ RFID_AIR_ISO_ST, "iso-st" },
	{ }
};

static const struct item tag_types[] = {
	{ BIT(RFID_TAG_ISO15693), "iso15693" },
	{ BIT(RFID_TAG_RF300), "rf300" },
	{ BIT(RFID_TAG_EM4100), "em4100" },
	{ BIT(RFID_TAG_EM4150), "em4150" },
	{ BIT(RFID_TAG_HITAG1), "hitag1" },
	{ BIT(RFID_TAG_HITAG2), "hitag2" },
	{ BIT(RFID_TAG_HITAGS), "hitags" },
	{ }
};

static const struct item speeds[] = {
	NUMBER(1200), NUMBER(2400), NUMBER(4800), NUMBER(9600), NUMBER(19200), NUMBER(38400),
	NUMBER(57600), NUMBER(115200), { }
};

/* 0 leaves it to the reader. */
static const struct item powers[] = {
	NUMBER(0), NUMBER(500), NUMBER(750), NUMBER(1000), NUMBER(1250), NUMBER(1500),
	NUMBER(1750), NUMBER(2000), { }
};

#define BOOL(name)			{ name, RFID_CTRL_TYPE_BOOL, 0, 1 }
#define INT(name, min, max, unit)	{ name, RFID_CTRL_TYPE_INT, min, max, unit }
#define COUNTER(name)			INT(name, 0, U32_MAX, "")
#define MENU(name, list)		{ name, RFID_CTRL_TYPE_MENU, .items = list }
#define INT_MENU(name, unit, list)	{ name, RFID_CTRL_TYPE_INT_MENU, 0, 0, unit, list }

static const struct definition {
	const char *name;
	u32 type;
	u32 minimum;
	u32 maximum;
	char unit[4];
	const struct item *items;
} definitions[RFID_CTRL_COUNT] = {
	[RFID_CTRL_RF]			= BOOL("rf"),
	[RFID_CTRL_CONTINUOUS]		= BOOL("continuous"),
	/* Polling is also the supervision of the line, so it cannot be slower. */
	[RFID_CTRL_POLL_INTERVAL]	= INT("poll-interval", 1, 1000, "ms"),
	[RFID_CTRL_HOLD_OFF]		= INT("hold-off", 0, 60000, "ms"),
	[RFID_CTRL_AUTO_READ_OFFSET]	= INT("auto-read-offset", 0, U16_MAX, "B"),
	[RFID_CTRL_AUTO_READ_LENGTH]	= INT("auto-read-length", 0, RFID_MAX_EVENT_DATA, "B"),
	[RFID_CTRL_BAUD]		= INT_MENU("baud", "", speeds),
	[RFID_CTRL_ADDRESS]		= INT("address", 0, 0, ""),
	[RFID_CTRL_STATUS]		= INT("status", 0, U16_MAX, ""),
	[RFID_CTRL_AIR_INTERFACE]	= MENU("air-interface", air_interfaces),
	[RFID_CTRL_TAG_TYPES]		= { "tag-types", RFID_CTRL_TYPE_FLAGS, .items = tag_types },
	[RFID_CTRL_REVERSE_BLOCKS]	= BOOL("reverse-blocks"),
	[RFID_CTRL_TX_POWER]		= INT_MENU("tx-power", "mW", powers),
	[RFID_CTRL_SUBCARRIERS]		= INT("subcarriers", 1, 2, ""),
	[RFID_CTRL_DATA_RATE]		= MENU("data-rate", levels),
	[RFID_CTRL_CODING]		= MENU("coding", codings),
	[RFID_CTRL_MODULATION]		= INT_MENU("modulation", "%", modulations),
	[RFID_CTRL_SLOTS]		= INT_MENU("slots", "", slots),
	[RFID_CTRL_AFI_FILTER]		= INT("afi-filter", 0, U8_MAX, ""),
	[RFID_CTRL_RELAY]		= BOOL("relay"),
	[RFID_CTRL_BUZZER]		= BOOL("buzzer"),
	[RFID_CTRL_LED1]		= MENU("led1", led_states),
	[RFID_CTRL_LED2]		= MENU("led2", led_states),
	[RFID_CTRL_LED3]		= MENU("led3", steady_led_states),
	[RFID_CTRL_LED_COLOR]		= MENU("led-color", colors),
	[RFID_CTRL_ERROR_LED]		= MENU("error-led", only_off),
	[RFID_CTRL_INPUT1]		= BOOL("input1"),
	[RFID_CTRL_INPUT2]		= BOOL("input2"),
	[RFID_CTRL_INPUT3]		= BOOL("input3"),
	[RFID_CTRL_ARRIVAL_BEEP]	= INT("arrival-beep", 0, RFID_MAX_BEEP_MS, ""),
	[RFID_CTRL_CONTINUOUS_BUZZER]	= BOOL("continuous-buzzer"),
	[RFID_CTRL_CONTINUOUS_RELAY]	= BOOL("continuous-relay"),
	[RFID_CTRL_LINK_PRIORITY]	= MENU("link-priority", levels),
	/* No signal ends a send, so the longest must be less than the freezer's 20 s. */
	[RFID_CTRL_LINK_ACK_TIMEOUT]	= INT("link-ack-timeout", 10, 2000, "ms"),
	[RFID_CTRL_LINK_CHAR_TIMEOUT]	= INT("link-char-timeout", 10, 2000, "ms"),
	[RFID_CTRL_LINK_BLOCK_WAIT]	= INT("link-block-wait", 10, 10000, "ms"),
	[RFID_CTRL_LINK_CONNECT_ATTEMPTS] = INT("link-connect-attempts", 1, 6, ""),
	[RFID_CTRL_LINK_SEND_ATTEMPTS]	= INT("link-send-attempts", 1, 12, ""),
	[RFID_CTRL_LINE_ERRORS]		= COUNTER("line-errors"),
	[RFID_CTRL_LINE_TIMEOUTS]	= COUNTER("line-timeouts"),
	[RFID_CTRL_LINE_RETRIES]	= COUNTER("line-retries"),
	[RFID_CTRL_LINE_JUNK]		= INT("line-junk", 0, U32_MAX, "B"),
	[RFID_CTRL_READER_IDLE_ERRORS]	= COUNTER("reader-idle-errors"),
	[RFID_CTRL_READER_ABORTS]	= COUNTER("reader-aborts"),
	[RFID_CTRL_READER_CODE_ERRORS]	= COUNTER("reader-code-errors"),
	[RFID_CTRL_READER_SIGNATURE_ERRORS] = COUNTER("reader-signature-errors"),
	[RFID_CTRL_READER_CRC_ERRORS]	= COUNTER("reader-crc-errors"),
	[RFID_CTRL_READER_LINE_ERRORS]	= COUNTER("reader-line-errors"),
	[RFID_CTRL_FIELD_STRENGTH]	= INT("field-strength", 0, U8_MAX, ""),
	[RFID_CTRL_TAG_IDLE_ERRORS]	= INT("tag-idle-errors", 0, U8_MAX, ""),
	[RFID_CTRL_TAG_ACTIVE_ERRORS]	= INT("tag-active-errors", 0, U8_MAX, ""),
	[RFID_CTRL_TAG_DWELL]		= INT("tag-dwell", 0, 2500, "ms"),
};

/* Every reader has these, unless its driver has its own. */
static const struct rfid_control common_controls[] = {
	{ RFID_CTRL_CONTINUOUS },
	{ RFID_CTRL_POLL_INTERVAL, .initial = 50 },
	{ RFID_CTRL_HOLD_OFF, .initial = 300 },
	{ RFID_CTRL_AUTO_READ_OFFSET },
	{ RFID_CTRL_AUTO_READ_LENGTH },
	{ RFID_CTRL_BAUD, RFID_CTRL_FLAG_READ_ONLY },
	{ RFID_CTRL_LINE_ERRORS, RFID_CTRL_FLAG_READ_ONLY },
	{ RFID_CTRL_LINE_TIMEOUTS, RFID_CTRL_FLAG_READ_ONLY },
	{ RFID_CTRL_LINE_RETRIES, RFID_CTRL_FLAG_READ_ONLY },
	{ RFID_CTRL_LINE_JUNK, RFID_CTRL_FLAG_READ_ONLY },
	{ }
};

static const struct rfid_control *find_in(const struct rfid_control *control, u32 id, u32 version)
{
	for (; control->id; control++)
		if (control->id == id && version >= control->since)
			return control;
	return NULL;
}

static const struct rfid_control *find(struct rfid_device *rd, u32 id)
{
	u32 version = READ_ONCE(rd->reader.version);

	return find_in(rd->reader.driver->controls, id, version) ?: find_in(common_controls, id, 0);
}

/* Returns item @index of those that this reader has, or NULL. */
static const struct item *item_at(struct rfid_device *rd, u32 id, u32 index)
{
	const struct rfid_reader *reader = &rd->reader;
	const struct item *item;

	for (item = definitions[id].items; item && item->name; item++) {
		if (id == RFID_CTRL_BAUD && !rfid_driver_has_speed(reader->driver, item->value))
			continue;
		if (id == RFID_CTRL_TAG_TYPES && !(reader->info.tag_types & item->value))
			continue;
		if (!index--)
			return item;
	}
	return NULL;
}

static void describe(struct rfid_device *rd, const struct rfid_control *control,
		     struct rfid_control_info *info)
{
	const struct definition *definition = &definitions[control->id];
	const struct item *item;

	info->id = control->id;
	info->type = definition->type;
	info->flags = control->flags & ~RFID_CTRL_RESTORE;
	info->minimum = definition->minimum;
	info->maximum = definition->maximum;
	strscpy(info->name, definition->name, sizeof(info->name));
	strscpy(info->unit, definition->unit, sizeof(info->unit));
	if (control->id == RFID_CTRL_ADDRESS)
		info->maximum = rd->reader.driver->addresses - 1;

	while ((item = item_at(rd, control->id, info->num_items))) {
		if (!info->num_items++)
			info->minimum = item->value;
		if (info->type == RFID_CTRL_TYPE_FLAGS)
			info->maximum |= item->value;
		else
			info->maximum = item->value;
	}
}

int rfid_control_describe(struct rfid_device *rd, struct rfid_control_info *info)
{
	const struct rfid_control *control;
	u32 id, index = info->index;

	for (id = 1; id < RFID_CTRL_COUNT; id++) {
		control = find(rd, id);
		if (control && !index--) {
			describe(rd, control, info);
			return 0;
		}
	}
	return -ENOENT;
}

int rfid_control_item(struct rfid_device *rd, struct rfid_control_item *info)
{
	const struct rfid_control *control = find(rd, info->id);
	const struct item *item;

	if (!control)
		return -EOPNOTSUPP;
	item = item_at(rd, control->id, info->index);
	if (!item)
		return -ENOENT;
	info->value = item->value;
	strscpy(info->name, item->name, sizeof(info->name));
	return 0;
}

static bool takes(struct rfid_device *rd, const struct rfid_control *control, s64 value)
{
	struct rfid_control_info info = {};
	const struct item *item;
	u32 i;

	describe(rd, control, &info);
	if (value < info.minimum || value > info.maximum)
		return false;
	if (info.type == RFID_CTRL_TYPE_FLAGS)
		return !(value & ~info.maximum);
	for (i = 0; (item = item_at(rd, control->id, i)); i++)
		if (item->value == value)
			return true;
	return !info.num_items;
}

static u32 exchange(struct rfid_device *rd, u32 id, u32 value)
{
	mutex_lock(rfid_port_lock(rd));
	swap(rd->reader.values[id], value);
	mutex_unlock(rfid_port_lock(rd));
	return value;
}

/* What only the driver keeps can be had and changed while the reader is offline. */
int rfid_control_get(struct rfid_device *rd, u32 id, s64 *value)
{
	const struct rfid_control *control = find(rd, id);
	struct rfid_reader *reader = &rd->reader;
	u32 wanted;
	int err;

	if (!control || control->flags & RFID_CTRL_FLAG_WRITE_ONLY)
		return -EOPNOTSUPP;
	id = control->id;
	if (!control->get && id != RFID_CTRL_BAUD) {
		*value = READ_ONCE(reader->values[id]);
		return 0;
	}

	err = rfid_enter(rd, control->get);
	if (err)
		return err;
	wanted = reader->values[id];
	if (control->get)
		err = control->get(reader, control);
	if (!err)
		*value = control->get ? reader->values[id] : reader->listener.line.baud;
	/* What a restarted reader shows is not what it is to be restored to. */
	if (control->flags & RFID_CTRL_RESTORE)
		exchange(rd, id, wanted);
	rfid_leave(rd);
	return err;
}

/* What the core itself does about a new value. */
static void follow(struct rfid_device *rd, u32 id)
{
	struct rfid_reader *reader = &rd->reader;

	mutex_lock(rfid_port_lock(rd));
	if (id == RFID_CTRL_AIR_INTERFACE || (id == RFID_CTRL_RF && !reader->values[id]))
		rfid_presence_clear(rd);
	rd->poll_wanted = true;
	mutex_unlock(rfid_port_lock(rd));
	rfid_device_follow_address(rd);
}

int rfid_control_set(struct rfid_device *rd, u32 id, s64 value)
{
	const struct rfid_control *control = find(rd, id);
	u32 old;
	int err;

	if (!control || control->flags & RFID_CTRL_FLAG_READ_ONLY)
		return -EOPNOTSUPP;
	id = control->id;
	if (!takes(rd, control, value))
		return -EDOM;

	err = rfid_enter(rd, control->set);
	if (err)
		return err;
	if (id == RFID_CTRL_ADDRESS && !rfid_bus_may_readdress(rd, value)) {
		rfid_leave(rd);
		return -EBUSY;
	}

	WRITE_ONCE(rd->changing, true);
	old = exchange(rd, id, value);
	if (control->set)
		err = control->set(&rd->reader, control);
	if (err) {
		/* The reader may have done it, and only its reply have been lost. */
		exchange(rd, id, old);
		rfid_doubt_setup(&rd->reader);
	}
	WRITE_ONCE(rd->changing, false);
	if (!err) {
		__set_bit(id, rd->chosen);
		follow(rd, id);
	}
	rfid_leave(rd);
	return err;
}

/* After set-up: what the user has set, and the reader does not keep. */
int rfid_controls_restore(struct rfid_device *rd)
{
	const struct rfid_control *control;
	unsigned int id;
	int err;

	for_each_set_bit(id, rd->chosen, RFID_CTRL_COUNT) {
		control = find(rd, id);
		if (!control || !(control->flags & RFID_CTRL_RESTORE))
			continue;
		err = control->set(&rd->reader, control);
		if (err)
			return err;
	}
	return 0;
}

/* Gives each setting its initial value. */
void rfid_controls_init(struct rfid_device *rd)
{
	const struct rfid_control *control;
	u32 id;

	bitmap_zero(rd->chosen, RFID_CTRL_COUNT);
	for (id = 1; id < RFID_CTRL_COUNT; id++) {
		control = find(rd, id);
		if (control && !(control->flags & RFID_CTRL_FLAG_READ_ONLY))
			rd->reader.values[id] = control->initial;
	}
}
