// SPDX-License-Identifier: GPL-2.0-or-later
/* get, set and pulse. */
#include "control.h"

static const char *const type_names[] = {
	[RFID_CTRL_TYPE_BOOL]		= "bool",
	[RFID_CTRL_TYPE_INT]		= "int",
	[RFID_CTRL_TYPE_MENU]		= "menu",
	[RFID_CTRL_TYPE_INT_MENU]	= "int-menu",
	[RFID_CTRL_TYPE_FLAGS]		= "flags",
};

static const char *const flag_names[] = { "read-only", "write-only", "stored", "needs-tag" };

static enum status find_control(struct cli *cli, const char *name, struct control *control)
{
	struct suggestion suggestion = { .typed = name };
	int ret = lookup_control(cli->reader, name, control, &suggestion);

	if (!ret)
		return STATUS_DONE;
	if (ret != -ENOENT)
		return fail_reader(cli, ret, name);
	return fail(EOPNOTSUPP, "rfid%u has no control '%s'%s", cli->info.number, name,
		    *suggestion.text ? suggestion.text : "; 'rfidctl get' lists those it has");
}

static bool is_number(const struct control *control)
{
	return !control->count || control->info.type == RFID_CTRL_TYPE_INT_MENU;
}

void describe_controls(struct cli *cli, struct json_object *object)
{
	struct json_object *array = add_array(object, "controls");
	struct control control;

	for (uint32_t index = 0; !load_control(cli->reader, index, &control); index++) {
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

	while (!(ret = load_control(cli->reader, index++, &control))) {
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

static enum status start_pulse(struct cli *cli, const char *name, uint32_t ms)
{
	struct control control = { .info.id = RFID_CTRL_BUZZER };
	int ret;

	/* A reader that can only beep has no such control, and still takes the pulse. */
	if (strcmp(name, "buzzer") && find_control(cli, name, &control))
		return STATUS_FAILED;
	ret = rfid_pulse(cli->reader, control.info.id, ms);
	if (ret == -EOPNOTSUPP)
		return fail(ret,
			    "rfid%u cannot pulse %s: that takes a relay, buzzer or LED, and a module that has pulses",
			    cli->info.number, name);
	if (ret == -EDOM)
		return fail(ret, "rfid%u cannot time a pulse of %s that lasts %g s",
			    cli->info.number, name, ms / 1000.0);
	return ret ? fail_reader(cli, ret, name) : finish(cli, NULL);
}

enum status cmd_pulse(struct cli *cli)
{
	enum status status;
	uint32_t ms;

	status = parse_seconds("SECONDS", cli->argv[1], &ms);
	if (status)
		return status;
	if (!ms || ms > RFID_MAX_PULSE_MS)
		return usage("SECONDS: a pulse lasts from 0.001 to %u", RFID_MAX_PULSE_MS / 1000);
	return open_reader(cli, RFID_OPEN_WRITE) ?: start_pulse(cli, cli->argv[0], ms);
}
