// SPDX-License-Identifier: GPL-2.0-or-later
/* The JSON of events, which is that of "rfidctl watch", and of Home Assistant's discovery. */
#include <ctype.h>

#include "config.h"

void describe_place(struct json_object *object, const struct rfid_notice *notice)
{
	add_text(object, "protocol", notice->protocol);
	add_text(object, "port", notice->port);
	if (notice->address != RFID_NO_ADDRESS)
		add_number(object, "address", notice->address);
}

static struct json_object *describe_badge(const uint8_t *id)
{
	struct json_object *object = new_object();
	struct chip_badge badge;

	chip_badge_numbers(id, &badge);
	add_text(object, "dez10", badge.dez10);
	add_text(object, "dez8", badge.dez8);
	add_text(object, "wiegand26", badge.wiegand26);
	add_text(object, "ik2", badge.ik2);
	add_text(object, "unique", badge.unique);
	return object;
}

void describe_tag(struct json_object *object, const struct rfid_event *event)
{
	const char *error = strerrorname_np(event->data_error);

	if (event->tag_type)
		add_text(object, "type", rfid_tag_type_name(event->tag_type));
	if (event->uid.len)
		add_hex(object, "uid", event->uid.bytes, event->uid.len);
	if (event->tag_type == RFID_TAG_EM4100 && event->uid.len == CHIP_EM4100_ID_LEN)
		json_object_object_add(object, "badge", describe_badge(event->uid.bytes));
	if (event->data_len || event->data_error)
		add_number(object, "offset", event->data_offset);
	if (event->data_error)
		add_text(object, "error", error ? error : "EUNKNOWN");
	else if (event->data_len)
		add_hex(object, "data", event->data, event->data_len);
}

char *event_message(const struct rfid_notice *notice, const char *name)
{
	const struct rfid_event *event = &notice->event;
	struct json_object *object = new_object();
	char date[32];

	add_text(object, "event", rfid_event_name(event->type));
	add_reader_name(object, event->reader);
	add_text(object, "name", name);
	add_number(object, "seq", event->seq);
	add_seconds(object, "time", event->time_ns);
	add_text(object, "date", utc_date(event->time_ns, date));
	describe_place(object, notice);
	if (event->type == RFID_EVENT_CHANGED) {
		add_text(object, "control", rfid_input_name(event->control));
		add_text(object, "value", event->value ? "on" : "off");
	}
	describe_tag(object, event);
	if (event->flags & RFID_EVENT_FLAG_INITIAL)
		add_bool(object, "initial", true);
	if (notice->lost)
		add_number(object, "lost", notice->lost);
	return json_text(object);
}

/* The IDs in a discovery topic have only ASCII letters, digits, '_' and '-'. */
static char *discovery_id(const char *text)
{
	char *id = must(calloc(strlen(text) + 1, sizeof("_XX")));
	char *end = id;

	for (const uint8_t *byte = (const uint8_t *)text; *byte; byte++) {
		if (isalnum(*byte) || *byte == '-' || *byte == '_')
			*end++ = *byte;
		else if (*byte == '/')
			*end++ = '_';
		else
			end += sprintf(end, "_%02X", *byte);
	}
	return id;
}

char *discovery_topic(const char *label)
{
	char *node = discovery_id(config.base_topic);
	char *object = discovery_id(label);
	char *topic = format_text("%s/tag/%s/%s/config", config.discovery_prefix, node, object);

	free(node);
	free(object);
	return topic;
}

char *discovery_message(const char *label, const char *protocol, const char *scan_topic)
{
	const char *slash = strrchr(config.base_topic, '/');
	char *name = format_text("%s %s", slash ? slash + 1 : config.base_topic, label);
	char *identifier = format_text("%s/%s", config.base_topic, label);
	struct json_object *object = new_object();
	struct json_object *device = new_object();

	add_text(object, "topic", scan_topic);
	add_text(object, "value_template", "{{ value_json.uid }}");
	add_text(add_array(device, "identifiers"), NULL, identifier);
	add_text(device, "name", name);
	add_text(device, "model", protocol);
	json_object_object_add(object, "device", device);
	free(identifier);
	free(name);
	return json_text(object);
}
