// SPDX-License-Identifier: GPL-2.0-or-later
/* list, info and tags. */
#include "rfidctl.h"

static const char *const capability_names[] = {
	"reset", "defaults", "save", "beep", "eeprom", "lock", "lock-status", "afi-dsfid", "state",
	"password",
};

static const char *state_name(const struct rfid_info *info)
{
	return info->state == RFID_READER_ONLINE ? "online" : "offline";
}

struct json_object *describe_reader(const struct rfid_info *info)
{
	struct json_object *object = new_object();
	char name[RFID_READER_NAME_SIZE];

	rfid_get_name(info, name);
	add_reader_name(object, info->number);
	add_text(object, "name", name);
	add_text(object, "protocol", info->protocol);
	add_text(object, "port", info->port);
	add_text(object, "state", state_name(info));
	if (info->address != RFID_NO_ADDRESS)
		add_number(object, "address", info->address);
	add_text(object, "model", info->model);
	add_text(object, "hardware", info->hardware);
	add_text(object, "firmware", info->firmware);
	return object;
}

static void print_row(const struct rfid_info *info)
{
	char address[16] = "-", name[RFID_READER_NAME_SIZE];

	if (info->address != RFID_NO_ADDRESS)
		snprintf(address, sizeof(address), "%u", info->address);
	printf("rfid%-3u %-13s %-12s %-8s %-8s %s", info->number, info->protocol, info->port,
	       address, state_name(info), *info->model ? info->model : "-");
	if (!rfid_get_name(info, name))
		printf("  [%s]", name);
	putchar('\n');
}

enum status cmd_list(struct cli *cli)
{
	struct json_object *result;
	struct rfid_info *readers;
	uint32_t number;
	int count;

	if (chosen_reader(cli, &number))
		return STATUS_FAILED;
	count = rfid_list(&readers);
	if (count == -ENOPKG)
		return fail_no_module();
	if (count < 0)
		return fail(count, "cannot list the readers: %s", strerror(-count));

	result = must(json_object_new_array());
	if (!cli->opt[OPT_JSON] && !count)
		inform("no reader is attached; try 'sudo rfidctl attach TTY --background'");
	else if (!cli->opt[OPT_JSON])
		puts("READER  PROTOCOL      PORT         ADDRESS  STATE    MODEL");
	for (int i = 0; i < count; i++) {
		if (number != RFID_ALL_READERS && number != readers[i].number)
			continue;
		if (cli->opt[OPT_JSON])
			json_object_array_add(result, describe_reader(&readers[i]));
		else
			print_row(&readers[i]);
	}
	free(readers);
	return finish(cli, result);
}

static void print_value(struct json_object *value)
{
	if (!json_object_is_type(value, json_type_array)) {
		puts(json_object_get_string(value));
		return;
	}
	for (size_t i = 0; i < json_object_array_length(value); i++)
		printf("%s%s", i ? ", " : "",
		       json_object_get_string(json_object_array_get_idx(value, i)));
	puts(json_object_array_length(value) ? "" : "-");
}

enum status cmd_info(struct cli *cli)
{
	const struct rfid_info *info = &cli->info;
	enum status status = open_reader(cli, 0);
	struct json_object *result, *types;

	if (status)
		return status;
	result = describe_reader(info);
	types = add_array(result, "tag_types");
	for (uint32_t type = 0; type < 64; type++)
		if (info->tag_types >> type & 1)
			add_text(types, NULL, rfid_tag_type_name(type));
	add_flag_names(result, "capabilities", info->capabilities, capability_names,
		       ARRAY_SIZE(capability_names));

	if (!cli->opt[OPT_JSON]) {
		json_object_object_foreach(result, key, value) {
			print_field(strcmp(key, "tag_types") ? key : "tag types", NULL);
			print_value(value);
		}
		if (info->eeprom_size)
			print_field("eeprom", "%u bytes, writable from %u", info->eeprom_size,
				    info->eeprom_user_offset);
	}
	if (info->eeprom_size) {
		add_number(result, "eeprom_size", info->eeprom_size);
		add_number(result, "eeprom_user_offset", info->eeprom_user_offset);
	}
	describe_controls(cli, result);
	return finish(cli, result);
}

enum status cmd_tags(struct cli *cli)
{
	struct rfid_tag_entry tags[RFID_MAX_TAGS];
	enum status status = open_reader(cli, 0);
	struct json_object *result;
	uint32_t untracked;
	int count;

	if (status)
		return status;
	count = rfid_list_tags(cli->reader, tags, ARRAY_SIZE(tags), &untracked);
	if (count < 0)
		return fail_reader(cli, count, "tags");
	result = must(json_object_new_array());
	for (int i = 0; i < count; i++) {
		const char *type = rfid_tag_type_name(tags[i].type);
		char uid[RFID_UID_TEXT_SIZE];
		struct json_object *entry = append_object(result);

		add_text(entry, "type", type);
		add_text(entry, "uid", rfid_uid_text(&tags[i].uid, uid));
		if (!cli->opt[OPT_JSON])
			printf("%s %s\n", type, uid);
	}
	if (untracked)
		inform("%u more tags are in the field than the %d that can be tracked", untracked,
		       RFID_MAX_TAGS);
	return finish(cli, result);
}
