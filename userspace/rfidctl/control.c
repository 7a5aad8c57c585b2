// SPDX-License-Identifier: GPL-2.0-or-later
/* Controls and their values as text. */
#include "control.h"
#include "input.h"

int load_control(struct rfid_reader *reader, uint32_t index, struct control *control)
{
	const struct rfid_control_info *info = &control->info;
	int ret = rfid_enum_control(reader, index, &control->info);

	control->count = 0;
	if (!ret && info->type == RFID_CTRL_TYPE_BOOL) {
		control->items[0] = (struct rfid_control_item){ .value = 0, .name = "off" };
		control->items[1] = (struct rfid_control_item){ .value = 1, .name = "on" };
		control->count = 2;
		return 0;
	}
	while (!ret && control->count < info->num_items && control->count < MAX_ITEMS) {
		struct rfid_control_item *item = &control->items[control->count];

		ret = rfid_enum_item(reader, info->id, control->count++, item);
		if (info->type == RFID_CTRL_TYPE_INT_MENU)
			snprintf(item->name, sizeof(item->name), "%lld", (long long)item->value);
	}
	return ret;
}

/* Returns -ENOENT if the reader has no such control; @suggestion then has the nearest. */
int lookup_control(struct rfid_reader *reader, const char *name, struct control *control,
		   struct suggestion *suggestion)
{
	for (uint32_t index = 0;; index++) {
		int ret = rfid_enum_control(reader, index, &control->info);

		if (ret)
			return ret;
		if (!strcmp(control->info.name, name))
			return load_control(reader, index, control);
		suggest(suggestion, control->info.name);
	}
}

const char *spell_value(const struct control *control, int64_t value, struct errmsg *out)
{
	bool flags = control->info.type == RFID_CTRL_TYPE_FLAGS;

	*out->text = '\0';
	for (uint32_t i = 0; i < control->count; i++) {
		const struct rfid_control_item *item = &control->items[i];

		if (flags ? item->value & value : item->value == value)
			errmsg_set(out, 0, "%s%s%s", out->text, *out->text ? "," : "", item->name);
	}
	if (!*out->text)
		errmsg_set(out, 0, "%" PRId64, value);
	return out->text;
}

const char *spell_choices(const struct control *control, struct errmsg *out)
{
	const struct rfid_control_info *info = &control->info;
	const char *separator = info->type == RFID_CTRL_TYPE_FLAGS ? "," : "|";

	*out->text = '\0';
	for (uint32_t i = 0; i < control->count; i++)
		errmsg_set(out, 0, "%s%s%s", out->text, i ? separator : "", control->items[i].name);
	if (!control->count)
		errmsg_set(out, 0, "%lld..%lld", (long long)info->minimum,
			   (long long)info->maximum);
	if (*info->unit)
		errmsg_set(out, 0, "%s %s", out->text, info->unit);
	return out->text;
}

bool parse_on_off(const char *text, bool *value)
{
	static const char *const words[] = { "off", "on", "0", "1", "no", "yes", "false", "true" };

	for (size_t i = 0; i < ARRAY_SIZE(words); i++) {
		if (strcasecmp(text, words[i]))
			continue;
		*value = i % 2;
		return true;
	}
	return false;
}

static bool parse_item(const struct control *control, const char *text, size_t length,
		       int64_t *value)
{
	for (uint32_t i = 0; i < control->count; i++) {
		const struct rfid_control_item *item = &control->items[i];

		if (strlen(item->name) == length && !strncasecmp(item->name, text, length)) {
			*value |= item->value;
			return true;
		}
	}
	return false;
}

bool parse_value(const struct control *control, const char *text, int64_t *value)
{
	const struct rfid_control_info *info = &control->info;
	bool negative = *text == '-';
	uint64_t magnitude;
	bool on;

	*value = 0;
	if (!control->count) {
		if (input_number(text + negative, 0, INT64_MAX, &magnitude, NULL))
			return false;
		*value = negative ? -(int64_t)magnitude : (int64_t)magnitude;
		return *value >= info->minimum && *value <= info->maximum;
	}
	if (info->type == RFID_CTRL_TYPE_BOOL && parse_on_off(text, &on))
		text = control->items[on].name;
	for (;;) {
		size_t length = strcspn(text, info->type == RFID_CTRL_TYPE_FLAGS ? ", " : "");

		if (!parse_item(control, text, length, value))
			return false;
		if (!text[length])
			return true;
		text += length + strspn(text + length, ", ");
	}
}
