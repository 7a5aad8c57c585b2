// SPDX-License-Identifier: GPL-2.0-or-later
/* ndef read and ndef write. */
#include "tags.h"

static const char *const field_keys[] = {
	[RFID_NDEF_TNF]		= "tnf",
	[RFID_NDEF_TYPE]	= "type",
	[RFID_NDEF_PAYLOAD]	= "payload",
	[RFID_NDEF_ID]		= "id",
	[RFID_NDEF_URI]		= "uri",
	[RFID_NDEF_TEXT]	= "text",
	[RFID_NDEF_LANGUAGE]	= "language",
};

/* For a call of the library that leaves a @message if the fault is not the reader's. */
enum status fail_content(struct cli *cli, int error, const char *message)
{
	if (!*message)
		return need_memory_access(cli) ?: fail_call(cli, error);
	return fail(error, "%s%s", message, error == -EEXIST ? "; --force overwrites it" : "");
}

void describe_ndef(const struct rfid_ndef *ndef, struct json_object *object)
{
	struct json_object *records;

	add_number(object, "capacity", rfid_ndef_capacity(ndef));
	add_bool(object, "read_only", rfid_ndef_is_read_only(ndef));
	records = add_array(object, "records");
	for (int i = 0; i < rfid_ndef_count(ndef); i++) {
		struct json_object *record = append_object(records);

		for (size_t field = RFID_NDEF_TNF; field < ARRAY_SIZE(field_keys); field++) {
			const void *value;
			int len = rfid_ndef_get(ndef, i, field, &value);

			if (field == RFID_NDEF_PAYLOAD)
				add_hex(record, field_keys[field], value, len);
			else if (len >= 0)
				add_bytes_as_text(record, field_keys[field], value, len);
		}
	}
}

/* Returns false, and prints nothing, if the record lacks @field. */
static bool print_part(const struct rfid_ndef *ndef, int index, const char *before,
		       enum rfid_ndef_field field, const char *after)
{
	const void *value;
	int len = rfid_ndef_get(ndef, index, field, &value);

	if (len < 0)
		return false;
	fputs(before, stdout);
	print_safely(value, len);
	fputs(after, stdout);
	return true;
}

static bool is_text_record(const struct rfid_ndef *ndef, int index)
{
	const void *value;

	return rfid_ndef_get(ndef, index, RFID_NDEF_TEXT, &value) >= 0 &&
	       rfid_ndef_get(ndef, index, RFID_NDEF_TYPE, &value) == 1;
}

void print_ndef_record(const struct rfid_ndef *ndef, int index)
{
	const void *payload;
	int len = rfid_ndef_get(ndef, index, RFID_NDEF_PAYLOAD, &payload);

	if (print_part(ndef, index, "uri: ", RFID_NDEF_URI, "")) {
		print_part(ndef, index, " (", RFID_NDEF_TEXT, ")");
	} else if (is_text_record(ndef, index)) {
		fputs("text (", stdout);
		print_part(ndef, index, "", RFID_NDEF_LANGUAGE, "");
		print_part(ndef, index, "): ", RFID_NDEF_TEXT, "");
	} else {
		print_part(ndef, index, "", RFID_NDEF_TNF, " ");
		print_part(ndef, index, "", RFID_NDEF_TYPE, ": ");
		if (!print_part(ndef, index, "", RFID_NDEF_TEXT, ""))
			print_hex(payload, len, 0);
	}
	putchar('\n');
}

static enum status fail_to_read(struct cli *cli, int error, const char *message)
{
	if (!*message || error == -EMEDIUMTYPE)
		return fail_content(cli, error, message);

	/* Scripts know these two by other names than the library's. */
	if (error == -ENOMSG)
		error = -ENODATA;
	if (error == -EILSEQ)
		error = -EBADMSG;
	return fail(error,
		    "%s; 'rfidctl read' shows the bytes, 'rfidctl ndef write' writes a message",
		    message);
}

enum status cmd_ndef_read(struct cli *cli)
{
	enum status status = open_tag(cli, 0);
	char message[RFID_MESSAGE_SIZE];
	struct json_object *result;
	struct rfid_ndef *ndef;
	int ret;

	if (status)
		return status;
	ret = rfid_ndef_read(cli->reader, &cli->call, &ndef, message);
	if (ret)
		return fail_to_read(cli, ret, message);

	result = tag_result(cli);
	describe_ndef(ndef, result);
	for (int i = 0; !cli->opt[OPT_JSON] && i < rfid_ndef_count(ndef); i++)
		print_ndef_record(ndef, i);
	if (!rfid_ndef_count(ndef) && !cli->opt[OPT_JSON])
		inform("the message is empty");
	rfid_ndef_free(ndef);
	return finish(cli, result);
}

enum status cmd_ndef_write(struct cli *cli)
{
	const char *text = cli->opt[OPT_TEXT], *uri = cli->opt[OPT_URI];
	unsigned int flags = cli->opt[OPT_FORCE] ? RFID_WRITE_FORCE : 0;
	char message[RFID_MESSAGE_SIZE];
	enum status status;
	int length, ret;
	void *data;

	if (text)
		length = rfid_ndef_encode_text(text, cli->opt[OPT_LANGUAGE], &data, message);
	else if (uri)
		length = rfid_ndef_encode_uri(uri, &data, message);
	else
		return usage("give --text or --uri");
	if (length < 0)
		return usage("%s", message);

	status = open_tag(cli, RFID_OPEN_WRITE);
	if (!status) {
		ret = rfid_ndef_write(cli->reader, &cli->call, data, length, flags, message);
		status = ret ? fail_content(cli, ret, message) : finish(cli, tag_result(cli));
	}
	free(data);
	return status;
}
