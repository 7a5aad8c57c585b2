// SPDX-License-Identifier: GPL-2.0-or-later
#include "calls.h"

#define FROM(member, size)	{ offsetof(union argument, member), size }
#define AT(member...)		FROM(member, sizeof(((union argument *)0)->member))

#define IOC(suffix)	.name = #suffix, .request = RFID_IOC_##suffix

const struct known_call known_calls[] = {
	{ IOC(GET_INFO), .out = AT(info) },
	{ IOC(SAVE_SETTINGS), .changes = true },
	{ IOC(READ_EEPROM), .padding = AT(eeprom.padding), .range = AT(eeprom.range),
	  .out = FROM(eeprom.done, 8), .pointers = { AT(eeprom.range.data) } },
	{ IOC(WRITE_EEPROM), .changes = true, .padding = AT(eeprom.padding),
	  .range = AT(eeprom.range), .out = FROM(eeprom.done, 8),
	  .pointers = { AT(eeprom.range.data) } },
	{ IOC(RAW), .changes = true, .padding = AT(raw.padding), .out = AT(raw.reply_len),
	  .pointers = { AT(raw.request), AT(raw.reply) } },
	{ IOC(GET_TAG), .on_tag = true },
	{ IOC(READ), .on_tag = true, .range = AT(transfer.range),
	  .pointers = { AT(transfer.range.data) } },
	{ IOC(WRITE), .on_tag = true, .changes = true, .range = AT(transfer.range),
	  .pointers = { AT(transfer.range.data) } },
	{ IOC(FILL), .on_tag = true, .changes = true, .range = AT(transfer.range),
	  .pointers = { AT(transfer.range.data) } },
	{ IOC(BATCH), .on_tag = true, .changes = true, .padding = AT(batch.padding),
	  .pointers = { AT(batch.segments) } },
	{ IOC(LOCK), .on_tag = true, .changes = true, .range = AT(transfer.range) },
	{ IOC(GET_LOCKS), .on_tag = true, .range = AT(transfer.range),
	  .pointers = { AT(transfer.range.data) } },
	{ IOC(SET_FIELD), .on_tag = true, .changes = true },
	{ IOC(LOCK_FIELD), .on_tag = true, .changes = true },
	{ IOC(SET_TAG_STATE), .on_tag = true, .changes = true, .padding = AT(state.padding) },
	{ IOC(ENUM_CONTROL), .padding = AT(control.padding),
	  .out = FROM(control.id, 72) },
	{ IOC(ENUM_ITEM), .padding = AT(item.padding), .out = FROM(item.value, 40) },
	{ IOC(GET_CONTROL), .padding = AT(value.padding), .out = AT(value.value) },
	{ IOC(LIST_TAGS), .padding = AT(list.padding), .out = FROM(list.num_tags, 8),
	  .pointers = { AT(list.entries) } },
	{ IOC(CONFIGURED), .changes = true },
	{ IOC(PULSE), .changes = true, .padding = AT(pulse.padding) },
	{ IOC(SET_CONTROL), .changes = true, .padding = AT(value.padding) },
	{ IOC(SET_PASSWORD), .lf = true, .on_tag = true, .changes = true,
	  .padding = AT(password.padding) },
	{ IOC(BEEP), .lf = true, .changes = true, .padding = AT(beep.padding) },
	{ IOC(RESTORE_DEFAULTS), .lf = true, .changes = true },
	{ IOC(RESET), .lf = true, .changes = true },
	{}
};

void station_open_for_calls(struct station *station, bool lf)
{
	station_open(station, lf ? "easyident-lf" : "megaset", lf ? LF_TAG : ISO_TAG);
}

union argument valid_argument(const struct known_call *known)
{
	static uint8_t data[ISO_SIZE], reply[64];
	static struct rfid_segment segment;
	const struct rfid_range range = { address_of(data), 8, 4 };
	union argument arg = { .bytes = {} };

	memcpy(data, "\1\2\3\4", 4);
	if (known->on_tag)
		arg.call.uid = uid_of(known->lf ? LF_UID : ISO_UID);
	if (known->range.size)
		memcpy(arg.bytes + known->range.offset, &range, sizeof(range));

	switch (known->request) {
	case RFID_IOC_BEEP:
		arg.beep.count = 1;
		break;
	case RFID_IOC_READ_EEPROM:
	case RFID_IOC_WRITE_EEPROM:
		arg.eeprom.range.offset = 1024;
		break;
	case RFID_IOC_RAW:
		arg.raw = (struct rfid_raw){ .request = address_of("STA"), .request_len = 3,
					     .reply = address_of(reply),
					     .reply_size = sizeof(reply) };
		break;
	case RFID_IOC_BATCH:
		segment = (struct rfid_segment){ .range = range, .op = RFID_SEGMENT_WRITE };
		arg.batch.segments = address_of(&segment);
		arg.batch.num_segments = 1;
		break;
	case RFID_IOC_LOCK:
		arg.call.flags = RFID_CALL_IRREVERSIBLE;
		arg.transfer.range.data = 0;
		break;
	case RFID_IOC_SET_FIELD:
		arg.field.id = RFID_FIELD_DSFID;
		arg.field.value = 0x31;
		break;
	case RFID_IOC_LOCK_FIELD:
		arg.call.flags = RFID_CALL_IRREVERSIBLE;
		arg.field.id = RFID_FIELD_DSFID;
		break;
	case RFID_IOC_SET_TAG_STATE:
		arg.state.state = RFID_TAG_STATE_SELECTED;
		break;
	case RFID_IOC_SET_PASSWORD:
		arg.call.flags = RFID_CALL_IRREVERSIBLE;
		arg.call.password.len = 4;
		arg.password.password = (struct rfid_password){ 4, { 0x12, 0x34, 0x56, 0x78 } };
		break;
	case RFID_IOC_LIST_TAGS:
		arg.list = (struct rfid_tag_list){ .entries = address_of(reply), .max_entries = 2 };
		break;
	case RFID_IOC_PULSE:
		arg.pulse = (struct rfid_pulse){ .id = RFID_CTRL_RELAY, .duration_ms = 60000 };
		break;
	case RFID_IOC_ENUM_ITEM:
		arg.item.id = RFID_CTRL_LED1;
		break;
	case RFID_IOC_GET_CONTROL:
	case RFID_IOC_SET_CONTROL:
		arg.value.id = RFID_CTRL_RELAY;
		arg.value.value = 1;
		break;
	}
	return arg;
}

int make_call(int fd, const struct known_call *known, union argument *argument)
{
	return call(fd, known->request, _IOC_SIZE(known->request) ? argument : NULL);
}

char *station_snapshot(struct station *station, bool lf)
{
	static const char *const figures[] = { "flash-writes", "beeps", "boots", "rf" };
	size_t size;
	char *text;
	FILE *out = open_memstream(&text, &size);

	for (size_t i = 0; i < sizeof(figures) / sizeof(*figures); i++)
		fprintf(out, "%s=%s ", figures[i], sim(station, "get %s", figures[i]));
	if (!lf)
		fprintf(out, "relay=%s ", sim(station, "get relay"));
	fputs(sim(station, "show %s", lf ? LF_UID : ISO_UID), out);
	fclose(out);
	return text;
}
