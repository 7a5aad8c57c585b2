// SPDX-License-Identifier: GPL-2.0-or-later
/* item read and item write. */
#include "tags.h"

void print_item(const struct rfid_item *item, const char *prefix)
{
	const char *name;

	for (uint32_t i = 0; (name = rfid_item_element(i, NULL)); i++) {
		const char *value = rfid_item_get(item, name);
		char label[64];

		if (!value)
			continue;
		snprintf(label, sizeof(label), "%s%s ", prefix, name);
		print_field(label, NULL);
		print_safely(value, strlen(value));
		putchar('\n');
	}
}

void describe_item(const struct rfid_item *item, struct json_object *object)
{
	const char *name;
	int is_number;

	for (uint32_t i = 0; (name = rfid_item_element(i, &is_number)); i++) {
		const char *value = rfid_item_get(item, name);

		if (value && is_number)
			add_number(object, name, atoi(value));
		else
			add_text(object, name, value);
	}
}

enum status cmd_item_read(struct cli *cli)
{
	enum status status = open_tag(cli, 0);
	char message[RFID_MESSAGE_SIZE];
	struct json_object *result;
	struct rfid_item *item;
	int ret;

	if (status)
		return status;
	ret = rfid_item_read(cli->reader, &cli->call, &item, message);
	if (ret == -ENOMSG || ret == -EILSEQ)
		return fail(ret, "%s; 'rfidctl read' shows the bytes", message);
	if (ret)
		return fail_content(cli, ret, message);

	result = tag_result(cli);
	describe_item(item, result);
	if (!cli->opt[OPT_JSON])
		print_item(item, "");
	rfid_item_free(item);
	return finish(cli, result);
}

static enum status set_element(struct rfid_item *item, const char *word)
{
	const char *value = strchr(word, '='), *known;
	char *name = cut_at(strdupa(word), '=');
	struct suggestion suggestion = { .typed = name };
	char message[RFID_MESSAGE_SIZE];
	int ret;

	if (!value)
		return usage("'%s' is not ELEMENT=VALUE, such as id=1000000056", word);
	if (rfid_item_get(item, name))
		return usage("%s is given twice", name);
	ret = rfid_item_set(item, name, value + 1, message);
	for (uint32_t i = 0; ret == -ENOENT && (known = rfid_item_element(i, NULL)); i++)
		suggest(&suggestion, known);
	return ret ? usage("%s%s", message, suggestion.text) : STATUS_DONE;
}

static enum status write_item(struct cli *cli, const struct rfid_item *item)
{
	unsigned int flags = cli->opt[OPT_FORCE] ? RFID_WRITE_FORCE : 0;
	char message[RFID_MESSAGE_SIZE];
	enum status status;
	int ret;

	if (!rfid_item_get(item, "id"))
		return usage("an item needs id=VALUE");
	status = open_tag(cli, RFID_OPEN_WRITE);
	if (status)
		return status;
	ret = rfid_item_write(cli->reader, &cli->call, item, flags, message);
	if (ret == -EINVAL && *message)
		return usage("%s", message);
	return ret ? fail_content(cli, ret, message) : finish(cli, tag_result(cli));
}

enum status cmd_item_write(struct cli *cli)
{
	enum status status = STATUS_DONE;
	struct rfid_item *item;

	if (rfid_item_new(&item))
		must(NULL);
	for (int i = 0; !status && i < cli->argc; i++)
		status = set_element(item, cli->argv[i]);
	if (!status)
		status = write_item(cli, item);
	rfid_item_free(item);
	return status;
}
