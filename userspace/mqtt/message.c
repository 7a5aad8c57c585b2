// SPDX-License-Identifier: GPL-2.0-or-later
/* The JSON of events, which is that of "rfidctl watch", and of Home Assistant's discovery. */
#include <ctype.h>

#include "config.h"

char *event_message(const struct rfid_notice *notice, const char *name)
{
	return json_text(describe_event(notice, name));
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
