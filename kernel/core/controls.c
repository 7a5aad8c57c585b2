// SPDX-License-Identifier: GPL-2.0-only
/* Controls: looking them up, checking values, and restoring them after a set-up. */
#include "device.h"

#define RFID_CTRL_PUBLIC_FLAGS	GENMASK(7, 0)

const struct rfid_menu_item rfid_levels[] = {
	{ RFID_LEVEL_LOW, "low" }, { RFID_LEVEL_HIGH, "high" }, { }
};
EXPORT_SYMBOL_GPL(rfid_levels);

/* Every reader has these, unless its driver has its own. */
static const struct rfid_control core_controls[] = {
	{ RFID_CONTROL_RF, .flags = RFID_CTRL_FLAG_READ_ONLY },
	{ RFID_CONTROL_CONTINUOUS },
	/* Polling is also the supervision of the reader, so it cannot be slower. */
	{ RFID_INT(POLL_INTERVAL, "poll-interval", 1, 1000), .unit = "ms", .initial = 50 },
	{ RFID_INT(HOLD_OFF, "hold-off", 0, 60000), .unit = "ms", .initial = 300 },
	{ RFID_CONTROL_AUTO_READ_OFFSET },
	{ RFID_CONTROL_AUTO_READ_LENGTH },
	{ }
};

/* Returns NULL if this reader has no such control. */
const struct rfid_control *rfid_control_find(struct rfid_device *rd, u32 id)
{
	const struct rfid_control *tables[] = {
		rd->reader.driver->controls, rd->transport->controls, core_controls,
	};
	const struct rfid_control *control;
	int i;

	if (id >= RFID_CONTROL_IDS)
		return NULL;
	for (i = 0; i < ARRAY_SIZE(tables); i++)
		for (control = tables[i]; control && control->id; control++)
			if (control->id == id && rfid_has_control(&rd->reader, control))
				return control;
	return NULL;
}

/* Returns item @index of those that this reader has, or NULL. */
static const struct rfid_menu_item *item_at(struct rfid_device *rd,
					    const struct rfid_control *control, u32 index)
{
	const struct rfid_menu_item *item;

	for (item = control->items; item && item->name; item++) {
		if (control->has_item && !control->has_item(&rd->reader, item->value))
			continue;
		if (!index--)
			return item;
	}
	return NULL;
}

static void describe(struct rfid_device *rd, const struct rfid_control *control,
		     struct rfid_control_info *info)
{
	const struct rfid_menu_item *item;

	info->id = control->id;
	info->type = control->type;
	info->flags = control->flags & RFID_CTRL_PUBLIC_FLAGS;
	info->minimum = control->minimum;
	info->maximum = control->maximum;
	strscpy(info->name, control->name, sizeof(info->name));
	strscpy(info->unit, control->unit, sizeof(control->unit));

	while ((item = item_at(rd, control, info->num_items))) {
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

	for (id = 1; id < RFID_CONTROL_IDS; id++) {
		control = rfid_control_find(rd, id);
		if (control && !index--) {
			describe(rd, control, info);
			return 0;
		}
	}
	return -ENOENT;
}

int rfid_control_item(struct rfid_device *rd, struct rfid_control_item *info)
{
	const struct rfid_control *control = rfid_control_find(rd, info->id);
	const struct rfid_menu_item *item;

	if (!control)
		return -EOPNOTSUPP;
	item = item_at(rd, control, info->index);
	if (!item)
		return -ENOENT;
	info->value = item->value;
	strscpy(info->name, item->name, sizeof(info->name));
	return 0;
}

bool rfid_control_accepts(struct rfid_device *rd, const struct rfid_control *control, s64 value)
{
	struct rfid_control_info info = {};
	const struct rfid_menu_item *item;
	u32 i;

	describe(rd, control, &info);
	if (value < info.minimum || value > info.maximum)
		return false;
	if (info.type == RFID_CTRL_TYPE_FLAGS)
		return !(value & ~info.maximum);
	for (i = 0; (item = item_at(rd, control, i)); i++)
		if (item->value == value)
			return true;
	return !info.num_items;
}

/* The bits of a control's value that are the core's own. The user neither sees nor sets them. */
static u32 hidden_bits(u32 id)
{
	return IS_ENABLED(CONFIG_RFID_GPIO) && id == RFID_CTRL_WATCH_INPUTS ? RFID_WATCH_EDGES : 0;
}

static void store(struct rfid_reader *reader, u32 id, u32 value)
{
	WRITE_ONCE(reader->values[id], value | (reader->values[id] & hidden_bits(id)));
}

int rfid_control_get(struct rfid_device *rd, u32 id, s64 *value)
{
	const struct rfid_control *control = rfid_control_find(rd, id);
	struct rfid_reader *reader = &rd->reader;
	u32 wanted;
	int err;

	if (!control || control->flags & RFID_CTRL_FLAG_WRITE_ONLY)
		return -EOPNOTSUPP;
	id = control->id;
	if (!control->get) {
		*value = READ_ONCE(reader->values[id]) & ~hidden_bits(id);
		return 0;
	}

	err = rfid_op_begin(rd, control->flags & RFID_CTRL_LOCAL ? RFID_NEED_NOTHING :
								   RFID_NEED_READY);
	if (err)
		return err;
	wanted = reader->values[id];
	err = control->get(reader, control);
	if (!err)
		*value = reader->values[id];
	/* What a restarted reader shows is not what it is to be restored to. */
	if (control->flags & RFID_CTRL_RESTORE && !(control->flags & RFID_CTRL_OUTPUT))
		WRITE_ONCE(reader->values[id], wanted);
	rfid_op_end(rd);
	return err;
}

static int apply(struct rfid_device *rd, const struct rfid_control *control, u32 value)
{
	struct rfid_reader *reader = &rd->reader;
	u32 old = reader->values[control->id];
	int err = 0;

	rfid_field_setting(&rd->field, true);
	store(reader, control->id, value);
	if (control->set)
		err = control->set(reader, control);
	if (err)
		WRITE_ONCE(reader->values[control->id], old);
	rfid_field_setting(&rd->field, false);

	/* The reader may have done it, and only its reply have been lost. */
	if (err && err != -EBUSY)
		rfid_schedule_setup(reader);
	return err;
}

/* What only the driver keeps can be changed while the reader is offline. */
int rfid_control_set(struct rfid_device *rd, u32 id, s64 value)
{
	const struct rfid_control *control = rfid_control_find(rd, id);
	int err;

	if (!control || control->flags & RFID_CTRL_FLAG_READ_ONLY)
		return -EOPNOTSUPP;
	if (!rfid_control_accepts(rd, control, value))
		return -EDOM;
	if (control->flags & RFID_CTRL_OUTPUT)
		return rfid_output_set(rd, id, value);

	err = rfid_op_begin(rd, control->set ? RFID_NEED_READY : RFID_NEED_NOTHING);
	if (err)
		return err;
	err = apply(rd, control, value);
	if (!err) {
		__set_bit(control->id, rd->controls.set_by_user);
		if (control->flags & RFID_CTRL_DROPS_TAGS || (id == RFID_CTRL_RF && !value))
			rfid_field_clear(&rd->field);
		rfid_schedule_poll(&rd->reader);
	}
	rfid_op_end(rd);
	return err;
}

/* Has the user set this control since the last call? For one without a set(). With op_lock. */
bool rfid_control_take_change(struct rfid_reader *reader, u32 id)
{
	return __test_and_clear_bit(id, to_rfid_device(reader)->controls.set_by_user);
}
EXPORT_SYMBOL_GPL(rfid_control_take_change);

/* After a set-up: what the user has set, and the reader does not keep. */
int rfid_controls_restore(struct rfid_device *rd)
{
	const struct rfid_control *control;
	unsigned int id;
	int err;

	for_each_set_bit(id, rd->controls.set_by_user, RFID_CONTROL_IDS) {
		control = rfid_control_find(rd, id);
		if (!control || !(control->flags & RFID_CTRL_RESTORE))
			continue;
		err = control->set(&rd->reader, control);
		if (err)
			return err;
	}
	return rfid_outputs_restore(rd);
}

/* Gives each setting its initial value. Counters go on, and the line stays as it is. */
void rfid_controls_reset(struct rfid_device *rd)
{
	const struct rfid_control *control;
	u32 id;

	bitmap_zero(rd->controls.set_by_user, RFID_CONTROL_IDS);
	for (id = 1; id < RFID_CONTROL_IDS; id++) {
		control = rfid_control_find(rd, id);
		if (!control || id == RFID_CTRL_LINE_LATENCY)
			continue;
		if (control->initial || !(control->flags & RFID_CTRL_FLAG_READ_ONLY))
			store(&rd->reader, id, control->initial);
	}
}
