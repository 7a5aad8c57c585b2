// SPDX-License-Identifier: GPL-2.0-or-later
/* ndef read and ndef write. */
#include "ndef.h"
#include "rfidctl.h"

/* The second byte of an ISO 15693 UID. */
#define MAKER_NXP	0x04
#define MAKER_TI	0x07
#define NXP_ICODE_SLI	0x01

/* The caller frees @memory, also on failure. */
static enum status read_memory(struct cli *cli, unsigned int flags, uint8_t **memory,
			       uint32_t *size)
{
	const struct rfid_tag *tag = &cli->call.tag;
	enum status status = open_tag(cli, flags);
	int ret;

	if (status)
		return status;
	if (tag->type != RFID_TAG_ISO15693)
		return fail(EMEDIUMTYPE, "NDEF needs an ISO 15693 tag, and this one is %s",
			    rfid_tag_type_name(tag->type));
	*size = tag->user_size;
	*memory = must(malloc(*size + 1));
	ret = *size ? transfer(cli, RFID_SEGMENT_READ, 0, *memory, *size) : -EOPNOTSUPP;
	if (flags & RFID_OPEN_WRITE)
		cli->call.done = 0;
	return ret ? fail_call(cli, ret) : STATUS_DONE;
}

static void describe_record(const struct ndef_record *record, struct json_object *object)
{
	add_text(object, "tnf", ndef_tnf_name(record->tnf));
	add_bytes_as_text(object, "type", record->type, record->type_len);
	if (record->id_len)
		add_bytes_as_text(object, "id", record->id, record->id_len);
	add_hex(object, "payload", record->payload, record->payload_len);
	if (record->kind != NDEF_OTHER)
		add_bytes_as_text(object, record->kind == NDEF_URI ? "uri" : "text", record->text,
				  record->text_len);
	if (record->kind == NDEF_TEXT)
		add_text(object, "language", record->language);
}

static void print_escaped(const void *text, size_t len)
{
	char *safe = must(text_escape(text, len));

	fputs(safe, stdout);
	free(safe);
}

static void print_record(const struct ndef_record *record)
{
	if (record->kind == NDEF_URI) {
		fputs("uri: ", stdout);
	} else if (record->kind == NDEF_TEXT) {
		fputs("text (", stdout);
		print_escaped(record->language, strlen(record->language));
		fputs("): ", stdout);
	} else {
		printf("%s ", ndef_tnf_name(record->tnf));
		print_escaped(record->type, record->type_len);
		fputs(": ", stdout);
	}
	if (record->kind == NDEF_OTHER)
		print_hex(record->payload, record->payload_len, 0);
	else
		print_escaped(record->text, record->text_len);
	if (record->title) {
		fputs(" (", stdout);
		print_escaped(record->title, record->title_len);
		putchar(')');
	}
	putchar('\n');
}

static enum status show_message(const struct cli *cli, const uint8_t *memory, uint32_t size)
{
	struct json_object *result, *records;
	struct ndef_message message;
	struct ndef_layout layout;
	struct errmsg err;
	int ret;

	ret = ndef_locate(memory, size, &layout, &err) ?:
	      ndef_parse(&message, memory + layout.offset, layout.length, &err);
	if (ret)
		return fail(ret,
			    "%s; 'rfidctl read' shows the bytes, 'rfidctl ndef write' writes a message",
			    err.text);

	result = tag_result(cli);
	add_number(result, "capacity", layout.capacity);
	add_bool(result, "read_only", layout.read_only);
	records = add_array(result, "records");
	for (size_t i = 0; i < message.count; i++)
		if (cli->opt[OPT_JSON])
			describe_record(&message.records[i], append_object(records));
		else
			print_record(&message.records[i]);
	if (!message.count && !cli->opt[OPT_JSON])
		inform("the message is empty");
	ndef_message_free(&message);
	return finish(cli, result);
}

enum status cmd_ndef_read(struct cli *cli)
{
	uint8_t *memory = NULL;
	enum status status;
	uint32_t size = 0;

	status = read_memory(cli, 0, &memory, &size) ?: show_message(cli, memory, size);
	free(memory);
	return status;
}

static uint8_t container_flags(const struct rfid_uid *uid)
{
	if (uid->bytes[1] == MAKER_TI)
		return NDEF_CC_OPTION_FLAG;
	if (uid->bytes[1] == MAKER_NXP && uid->bytes[2] == NXP_ICODE_SLI)
		return NDEF_CC_MULTI_READ;
	return 0;
}

static enum status make_plan(struct cli *cli, struct plan *plan, struct plan_target *target,
			     const uint8_t *message, size_t length)
{
	uint8_t *states = must(malloc(target->size));
	bool *locked = must(calloc(target->size, sizeof(*locked)));
	struct errmsg err;
	int ret = read_locks(cli, 0, states, target->size);
	enum status status = ret ? fail_call(cli, ret) : STATUS_DONE;

	for (size_t at = 0; at < target->size; at += target->block_size)
		locked[at / target->block_size] = states[at] == RFID_LOCK_LOCKED;
	target->locked = locked;
	ret = status ? 0 : ndef_plan_write(plan, target, message, length, &err);
	if (ret)
		status = fail(ret, "%s%s", err.text,
			      ret == -EEXIST ? "; --force overwrites it" : "");
	free(locked);
	free(states);
	return status;
}

/*
 * Neighbouring blocks share a call. The first and the last block of the plan, which
 * hide and reveal the message, go alone: each is on the tag before the next step starts.
 */
static enum status follow_plan(struct cli *cli, const struct plan *plan, size_t block_size)
{
	uint8_t *data = must(calloc(plan->count + 1, block_size));
	size_t count;
	int ret = 0;

	for (size_t i = 0; i < plan->count; i++)
		memcpy(data + i * block_size, plan->writes[i].data, block_size);
	for (size_t first = 0; !ret && first < plan->count; first += count) {
		const struct plan_write *run = &plan->writes[first];

		for (count = 1; first && first + count + 1 < plan->count; count++)
			if (run[count].offset != run->offset + count * block_size)
				break;
		ret = transfer(cli, RFID_SEGMENT_WRITE, run->offset, data + first * block_size,
			       count * block_size);
		cli->call.done += first * block_size;
	}
	free(data);
	return ret ? fail_call(cli, ret) : finish(cli, tag_result(cli));
}

enum status cmd_ndef_write(struct cli *cli)
{
	const char *text = cli->opt[OPT_TEXT], *uri = cli->opt[OPT_URI];
	uint8_t *memory = NULL, *message;
	struct plan plan = {};
	enum status status;
	struct errmsg err;
	uint32_t size = 0;
	ssize_t length;

	if (!text && !uri)
		return usage("give --text or --uri");
	length = text ? ndef_build_text(text, cli->opt[OPT_LANGUAGE], &message, &err) :
			ndef_build_uri(uri, &message, &err);
	if (length < 0)
		return usage("%s", err.text);

	status = read_memory(cli, RFID_OPEN_WRITE, &memory, &size);
	if (!status) {
		struct plan_target target = {
			.memory = memory,
			.size = size,
			.block_size = cli->call.tag.block_size,
			.cc_flags = container_flags(&cli->call.uid),
			.overwrite = cli->opt[OPT_FORCE],
		};

		status = make_plan(cli, &plan, &target, message, length) ?:
			 follow_plan(cli, &plan, target.block_size);
	}
	plan_free(&plan);
	free(memory);
	free(message);
	return status;
}
