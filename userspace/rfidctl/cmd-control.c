// SPDX-License-Identifier: GPL-2.0-or-later
/* get and set. All that is known about a control comes from the driver. */
#include "input.h"
#include "rfidctl.h"

#define MAX_ITEMS	64

static const char *const type_names[] = {
	[RFID_CTRL_TYPE_BOOL]		= "bool",
	[RFID_CTRL_TYPE_INT]		= "int",
	[RFID_CTRL_TYPE_MENU]		= "menu",
	[RFID_CTRL_TYPE_INT_MENU]	= "int-menu",
	[RFID_CTRL_TYPE_FLAGS]		= "flags",
};

static const char *const flag_names[] = { "read-only", "write-only", "stored", "needs-tag" };

/**
 * struct control - a control and its menu; a switch has a menu of "off" and "on"
 * @info: its description
 * @count: entries in @items
 * @items: the menu
 */
struct control {
	struct rfid_control_info info;
	uint32_t count;
	struct rfid_control_item items[MAX_ITEMS];
};

static int load_control(struct cli *cli, uint32_t index, struct control *control)
{
	const struct rfid_control_info *info = &control->info;
	int ret = rfid_enum_control(cli->reader, index, &control->info);

	control->count = 0;
	if (!ret && info->type == RFID_CTRL_TYPE_BOOL) {
		control->items[0] = (struct rfid_control_item){ .value = 0, .name = "off" };
		control->items[1] = (struct rfid_control_item){ .value = 1, .name = "on" };
		control->count = 2;
		return 0;
	}
	while (!ret && control->count < info->num_items && control->count < MAX_ITEMS) {
		struct rfid_control_item *item = &control->items[control->count];

		ret = rfid_enum_item(cli->reader, info->id, control->count++, item);
		if (info->type == RFID_CTRL_TYPE_INT_MENU)
			snprintf(item->name, sizeof(item->name), "%lld", (long long)item->value);
	}
	return ret;
}

static enum status find_control(struct cli *cli, const char *name, struct control *control)
{
	struct suggestion suggestion = { .typed = name };
	uint32_t index = 0;
	int ret;

	while (!(ret = load_control(cli, index++, control))) {
		if (!strcmp(control->info.name, name))
			return STATUS_DONE;
		suggest(&suggestion, control->info.name);
	}
	if (ret != -ENOENT)
		return fail_reader(cli, ret, name);
	return fail(EOPNOTSUPP, "rfid%u has no control '%s'%s", cli->info.number, name,
		    *suggestion.text ? suggestion.text : "; 'rfidctl get' lists those it has");
}

static bool is_number(const struct control *control)
{
	return !control->count || control->info.type == RFID_CTRL_TYPE_INT_MENU;
}

static const char *spell_value(const struct control *control, int64_t value, struct errmsg *out)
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

static const char *spell_choices(const struct control *control, struct errmsg *out)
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

void describe_controls(struct cli *cli, struct json_object *object)
{
	struct json_object *array = add_array(object, "controls");
	struct control control;

	for (uint32_t index = 0; !load_control(cli, index, &control); index++) {
		const struct rfid_control_info *info = &control.info;
		struct json_object *entry = append_object(array), *items;

		add_text(entry, "name", info->name);
		add_text(entry, "type",
			 info->type < ARRAY_SIZE(type_names) ? type_names[info->type] : NULL);
		add_flag_names(entry, "flags", info->flags, flag_names, ARRAY_SIZE(flag_names));
		add_text(entry, "unit", info->unit);
		if (!control.count) {
			add_number(entry, "minimum", info->minimum);
			add_number(entry, "maximum", info->maximum);
			continue;
		}
		items = add_array(entry, "items");
		for (uint32_t i = 0; i < control.count; i++)
			if (is_number(&control))
				add_number(items, NULL, control.items[i].value);
			else
				add_text(items, NULL, control.items[i].name);
	}
}

static void add_value(struct json_object *result, const struct control *control, int64_t value)
{
	struct errmsg text;

	if (is_number(control))
		add_number(result, control->info.name, value);
	else
		add_text(result, control->info.name, spell_value(control, value, &text));
}

static void print_row(const struct control *control, const int64_t *value)
{
	const struct rfid_control_info *info = &control->info;
	struct errmsg text, choices;

	if (info->flags & RFID_CTRL_FLAG_READ_ONLY)
		errmsg_set(&choices, 0, "%s%sread-only", info->unit, *info->unit ? ", " : "");
	else
		spell_choices(control, &choices);
	printf("%-24s %-10s (%s%s%s%s)\n", info->name,
	       value ? spell_value(control, *value, &text) : "-", choices.text,
	       info->flags & RFID_CTRL_FLAG_WRITE_ONLY ? ", write-only" : "",
	       info->flags & RFID_CTRL_FLAG_STORED ? ", stored" : "",
	       info->flags & RFID_CTRL_FLAG_NEEDS_TAG ? ", needs a tag" : "");
}

/* Of an offline reader, the controls that the driver keeps are still worth having. */
static bool can_be_skipped(const struct control *control, int error)
{
	if (error == -EINTR || error == -ENODEV)
		return false;
	return error == -ENOLINK || error == -EOPNOTSUPP ||
	       (control->info.flags & RFID_CTRL_FLAG_NEEDS_TAG);
}

static enum status get_all(struct cli *cli, struct json_object *result)
{
	struct control control;
	bool offline = false;
	uint32_t index = 0;
	int64_t value;
	int ret;

	while (!(ret = load_control(cli, index++, &control))) {
		ret = rfid_get_control(cli->reader, control.info.id, &value);
		if (ret && !can_be_skipped(&control, ret))
			return fail_reader(cli, ret, control.info.name);
		offline |= ret == -ENOLINK;
		if (!ret)
			add_value(result, &control, value);
		if (!cli->opt[OPT_JSON])
			print_row(&control, ret ? NULL : &value);
	}
	if (offline)
		inform("the reader is offline, so some values are missing");
	return ret == -ENOENT ? STATUS_DONE : fail_reader(cli, ret, "get");
}

static enum status get_one(struct cli *cli, const char *name, struct json_object *result)
{
	struct control control;
	struct errmsg text;
	int64_t value;
	int ret;

	if (find_control(cli, name, &control))
		return STATUS_FAILED;
	ret = rfid_get_control(cli->reader, control.info.id, &value);
	if (ret && (control.info.flags & RFID_CTRL_FLAG_WRITE_ONLY))
		return fail(ret, "%s can only be set: the reader cannot tell its value", name);
	if (ret == -ENOMEDIUM)
		return fail(ret, "%s is measured on a tag, and there is no tag; place one", name);
	if (ret)
		return fail_reader(cli, ret, name);
	add_value(result, &control, value);
	if (!cli->opt[OPT_JSON])
		puts(spell_value(&control, value, &text));
	return STATUS_DONE;
}

enum status cmd_get(struct cli *cli)
{
	struct json_object *result = new_object();
	enum status status = open_reader(cli, 0);

	if (!status)
		status = cli->argc ? get_one(cli, cli->argv[0], result) : get_all(cli, result);
	if (!status)
		return finish(cli, result);
	json_object_put(result);
	return status;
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

static bool parse_value(const struct control *control, const char *text, int64_t *value)
{
	const struct rfid_control_info *info = &control->info;
	bool negative = *text == '-';
	uint64_t magnitude;

	*value = 0;
	if (!control->count) {
		if (input_number(text + negative, 0, INT64_MAX, &magnitude, NULL))
			return false;
		*value = negative ? -(int64_t)magnitude : (int64_t)magnitude;
		return *value >= info->minimum && *value <= info->maximum;
	}
	if (info->type == RFID_CTRL_TYPE_BOOL && (!strcmp(text, "0") || !strcmp(text, "1")))
		text = control->items[*text - '0'].name;
	for (;;) {
		size_t length = strcspn(text, info->type == RFID_CTRL_TYPE_FLAGS ? "," : "");

		if (!parse_item(control, text, length, value))
			return false;
		if (!text[length])
			return true;
		text += length + 1;
	}
}

/* Cuts @word at its equals sign, which leaves the name. */
static enum status parse_setting(struct cli *cli, char *word, struct rfid_control_value *setting)
{
	char *text = strchr(word, '=');
	struct control control;
	struct errmsg choices;
	int64_t value;

	*text++ = '\0';
	if (find_control(cli, word, &control))
		return STATUS_FAILED;
	if (control.info.flags & RFID_CTRL_FLAG_READ_ONLY)
		return fail(EOPNOTSUPP, "%s is read-only; 'rfidctl get' shows what can be set",
			    word);
	if (!parse_value(&control, text, &value))
		return usage("%s takes %s, not '%s'", word, spell_choices(&control, &choices),
			     text);
	setting->id = control.info.id;
	setting->value = value;
	return STATUS_DONE;
}

enum status cmd_set(struct cli *cli)
{
	struct rfid_control_value *settings;
	enum status status;

	for (int i = 0; i < cli->argc; i++)
		if (!strchr(cli->argv[i], '='))
			return usage("'%s' is not CONTROL=VALUE", cli->argv[i]);
	settings = must(calloc(cli->argc, sizeof(*settings)));
	status = open_reader(cli, RFID_OPEN_WRITE);
	for (int i = 0; !status && i < cli->argc; i++)
		status = parse_setting(cli, cli->argv[i], &settings[i]);
	for (int i = 0; !status && i < cli->argc; i++) {
		int ret = rfid_set_control(cli->reader, settings[i].id, settings[i].value);

		if (ret)
			status = fail_reader(cli, ret, cli->argv[i]);
	}
	free(settings);
	return status ?: finish(cli, NULL);
}
