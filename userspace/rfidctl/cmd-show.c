// SPDX-License-Identifier: GPL-2.0-or-later
/* show and convert, which need no reader. */
#include "tags.h"

/**
 * struct content - what the user memory of a file means
 * @ndef: its NDEF message, or NULL
 * @item: its library item, or NULL
 * @ndef_error: why a message that is there cannot be read; else empty
 * @item_error: likewise for an item
 */
struct content {
	struct rfid_ndef *ndef;
	struct rfid_item *item;
	char ndef_error[RFID_MESSAGE_SIZE];
	char item_error[RFID_MESSAGE_SIZE];
};

static enum status load(const char *path, const char *format, struct rfid_image **image,
			struct rfid_tag *tag)
{
	char message[RFID_MESSAGE_SIZE];
	enum tagfile_format id;
	struct errmsg err;
	int ret;

	if (format && tagfile_pick_format(format, path, &id, &err))
		return usage("%s", err.text);
	ret = rfid_image_load(path, format, image, message);
	if (ret)
		return fail(ret, "%s", message);
	ret = rfid_image_get_tag(*image, tag);
	if (ret)
		return fail(ret, "%s: no tag has more than %d memory areas", path, RFID_MAX_AREAS);
	return STATUS_DONE;
}

/* Reads up to @size bytes for as long as they are all known or all unknown; returns how many. */
static uint32_t read_run(const struct rfid_image *image, uint32_t offset, uint32_t size,
			 uint8_t *data, bool *known)
{
	uint32_t length = 1;

	*known = !rfid_image_read(image, offset, data, 1);
	while (length < size &&
	       *known == !rfid_image_read(image, offset + length, data + length, 1))
		length++;
	return length;
}

static void find_content(const struct rfid_image *image, const struct rfid_tag *tag,
			 struct content *content)
{
	uint8_t *memory;
	uint32_t size;
	bool known;

	if (!tag->user_size || (tag->type != RFID_TAG_ISO15693 && tag->type != RFID_TAG_NONE))
		return;
	memory = must(malloc(tag->user_size));
	size = read_run(image, 0, tag->user_size, memory, &known);
	if (known &&
	    rfid_ndef_parse(memory, size, &content->ndef, content->ndef_error) == -ENOMSG) {
		*content->ndef_error = '\0';
		if (rfid_item_parse(memory, size, tag->dsfid, &content->item,
				    content->item_error) == -ENOMSG)
			*content->item_error = '\0';
	}
	free(memory);
}

static void print_content(const struct content *content)
{
	if (content->ndef && !rfid_ndef_count(content->ndef))
		print_field("ndef", "empty");
	for (int i = 0; content->ndef && i < rfid_ndef_count(content->ndef); i++) {
		print_field(i ? "" : "ndef", NULL);
		print_ndef_record(content->ndef, i);
	}
	if (*content->ndef_error)
		print_field("ndef", "cannot be read: %s", content->ndef_error);
	if (content->item)
		print_item(content->item, "item ");
	if (*content->item_error)
		print_field("item", "cannot be read: %s", content->item_error);
}

static struct json_object *add_object(struct json_object *parent, const char *key)
{
	struct json_object *object = new_object();

	if (json_object_object_add(parent, key, object))
		must(NULL);
	return object;
}

static void describe_content(const struct content *content, struct json_object *result)
{
	if (content->ndef)
		describe_ndef(content->ndef, add_object(result, "ndef"));
	add_text(result, "ndef_error", content->ndef_error);
	if (content->item)
		describe_item(content->item, add_object(result, "item"));
	add_text(result, "item_error", content->item_error);
}

/* Adds what is known of @area to @runs, or without @runs prints it. */
static void show_area(const struct rfid_image *image, const struct rfid_area *area,
		      struct json_object *runs)
{
	uint8_t *data = must(malloc(area->size));
	struct json_object *run;
	uint32_t length;
	bool known;

	for (uint32_t at = 0; at < area->size; at += length) {
		length = read_run(image, area->offset + at, area->size - at, data, &known);
		if (runs && known) {
			run = append_object(runs);
			add_number(run, "offset", area->offset + at);
			add_hex(run, "data", data, length);
		} else if (known) {
			print_hexdump(area->offset + at, data, length);
		} else if (!runs) {
			printf("0x%04X  (%u bytes were not read)\n", area->offset + at, length);
		}
	}
	free(data);
}

static void view_image(struct tag_view *view, const struct rfid_image *image,
		       const struct rfid_tag *tag)
{
	view_init(view, tag);
	view->in_file = true;
	for (int i = 0; i < tag->num_areas; i++) {
		const struct rfid_area *area = &tag->areas[i];
		uint8_t *states = must(malloc(area->size));

		if (!rfid_image_get_locks(image, area->offset, states, area->size))
			view_add_locks(view, area, states);
		free(states);
	}
}

static void show_image(const struct cli *cli, const struct rfid_image *image,
		       const struct rfid_tag *tag)
{
	struct json_object *result = NULL, *runs = NULL;
	struct content content = {};
	struct tag_view view;

	view_image(&view, image, tag);
	find_content(image, tag, &content);
	if (cli->opt[OPT_JSON]) {
		result = describe_tag(&view);
		add_text(result, "format", rfid_image_format(image));
		describe_content(&content, result);
		runs = add_array(result, "memory");
	} else {
		print_field("format", "%s", rfid_image_format(image));
		print_tag(&view);
		print_content(&content);
		if (tag->num_areas)
			putchar('\n');
	}
	for (int i = 0; i < tag->num_areas; i++)
		show_area(image, &tag->areas[i], runs);
	finish(cli, result);

	rfid_ndef_free(content.ndef);
	rfid_item_free(content.item);
	view_free(&view);
}

enum status cmd_show(struct cli *cli)
{
	struct rfid_image *image = NULL;
	struct rfid_tag tag;
	enum status status = load(cli->argv[0], cli->opt[OPT_FORMAT], &image, &tag);

	if (!status)
		show_image(cli, image, &tag);
	rfid_image_free(image);
	return status;
}

static enum status save(const struct cli *cli, const struct rfid_image *image,
			const struct rfid_tag *tag, enum tagfile_format format)
{
	const char *path = cli->argv[1];
	char message[RFID_MESSAGE_SIZE];
	struct json_object *result;
	int ret;

	ret = rfid_image_save(image, path, tagfile_format_name(format), message);
	if (ret)
		return fail(ret, "%s", message);
	if (*message)
		inform("%s", message);
	if (!strcmp(path, "-"))
		return STATUS_DONE;

	result = new_object();
	if (tag->uid.len)
		add_hex(result, "uid", tag->uid.bytes, tag->uid.len);
	add_text(result, "format", tagfile_format_name(format));
	return finish(cli, result);
}

enum status cmd_convert(struct cli *cli)
{
	struct rfid_image *image = NULL;
	enum tagfile_format format;
	struct rfid_tag tag;
	enum status status;

	status = pick_output_format(cli, cli->argv[1], &format);
	if (!status)
		status = load(cli->argv[0], cli->opt[OPT_FROM], &image, &tag);
	if (!status)
		status = save(cli, image, &tag, format);
	rfid_image_free(image);
	return status;
}
