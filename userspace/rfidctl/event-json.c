// SPDX-License-Identifier: GPL-2.0-or-later
/* An event as JSON, for "rfidctl watch" and rfid-mqtt alike. */
#include "rfidctl.h"

const char *errno_name(int error)
{
	return errname(error) ?: "EUNKNOWN";
}

bool get_badge(uint32_t type, const struct rfid_uid *uid, struct chip_badge *badge)
{
	if (type != RFID_TAG_EM4100 || uid->len != CHIP_EM4100_ID_LEN)
		return false;
	chip_badge_numbers(uid->bytes, badge);
	return true;
}

void add_badge(struct json_object *object, uint32_t type, const struct rfid_uid *uid)
{
	struct json_object *numbers;
	struct chip_badge badge;

	if (!get_badge(type, uid, &badge))
		return;
	numbers = new_object();
	add_text(numbers, "dez10", badge.dez10);
	add_text(numbers, "dez8", badge.dez8);
	add_text(numbers, "wiegand26", badge.wiegand26);
	add_text(numbers, "ik2", badge.ik2);
	add_text(numbers, "unique", badge.unique);
	json_object_object_add(object, "badge", numbers);
}

void describe_place(struct json_object *object, const struct rfid_notice *notice)
{
	add_text(object, "protocol", notice->protocol);
	add_text(object, "port", notice->port);
	if (notice->address != RFID_NO_ADDRESS)
		add_number(object, "address", notice->address);
}

void describe_event_tag(struct json_object *object, const struct rfid_event *event)
{
	if (event->tag_type)
		add_text(object, "type", rfid_tag_type_name(event->tag_type));
	if (event->uid.len)
		add_hex(object, "uid", event->uid.bytes, event->uid.len);
	add_badge(object, event->tag_type, &event->uid);
	if (event->data_len || event->data_error)
		add_number(object, "offset", event->data_offset);
	if (event->data_error)
		add_text(object, "error", errno_name(event->data_error));
	else if (event->data_len)
		add_hex(object, "data", event->data, event->data_len);
}

struct json_object *describe_event(const struct rfid_notice *notice, const char *name)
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
	describe_event_tag(object, event);
	if (event->flags & RFID_EVENT_FLAG_INITIAL)
		add_bool(object, "initial", true);
	if (notice->lost)
		add_number(object, "lost", notice->lost);
	return object;
}
