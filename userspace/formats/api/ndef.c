// SPDX-License-Identifier: LGPL-2.1-or-later
#include "api.h"
#include "ndef.h"

/* The second and third byte of an ISO 15693 UID */
#define MAKER_NXP	0x04
#define MAKER_TI	0x07
#define NXP_ICODE_SLI	0x01

struct rfid_ndef {
	struct ndef_layout layout;
	struct ndef_message message;
};

static int parse(const uint8_t *memory, size_t size, struct rfid_ndef **result, struct errmsg *err)
{
	struct rfid_ndef *ndef = malloc(sizeof(*ndef));
	int ret;

	if (!ndef)
		return errmsg_errno(err, -ENOMEM);
	ret = ndef_locate(memory, size, &ndef->layout, err);
	if (!ret)
		ret = ndef_parse(&ndef->message, memory + ndef->layout.offset, ndef->layout.length,
				 err);
	if (ret)
		free(ndef);
	else
		*result = ndef;

	/* From a reader, these two mean something else. */
	if (ret == -ENODATA)
		return -ENOMSG;
	return ret == -EBADMSG ? -EILSEQ : ret;
}

int rfid_ndef_parse(const void *memory, size_t size, struct rfid_ndef **ndef, char *message)
{
	struct errmsg err;

	*ndef = NULL;
	return api_result(parse(memory, size, ndef, &err), &err, message);
}

int rfid_ndef_read(struct rfid_reader *reader, struct rfid_call *call, struct rfid_ndef **ndef,
		   char *message)
{
	struct session session;
	int ret;

	*ndef = NULL;
	ret = session_begin(&session, reader, call, "NDEF");
	if (!ret)
		ret = session_load(&session, SIZE_MAX);
	if (!ret)
		ret = parse(session.memory, session.loaded, ndef, &session.err);
	return session_end(&session, ret, call, message);
}

void rfid_ndef_free(struct rfid_ndef *ndef)
{
	if (ndef)
		ndef_message_free(&ndef->message);
	free(ndef);
}

int rfid_ndef_count(const struct rfid_ndef *ndef)
{
	return ndef->message.count;
}

int rfid_ndef_capacity(const struct rfid_ndef *ndef)
{
	return ndef->layout.capacity;
}

int rfid_ndef_is_read_only(const struct rfid_ndef *ndef)
{
	return ndef->layout.read_only;
}

static int give(const void **value, bool present, const void *data, size_t len)
{
	*value = present ? data : NULL;
	return present ? (int)len : -ENOENT;
}

int rfid_ndef_get(const struct rfid_ndef *ndef, uint32_t index, enum rfid_ndef_field field,
		  const void **value)
{
	const struct ndef_record *record;
	const char *tnf;

	*value = NULL;
	if (index >= ndef->message.count)
		return -ENOENT;
	record = &ndef->message.records[index];
	tnf = ndef_tnf_name(record->tnf);

	switch (field) {
	case RFID_NDEF_TNF:
		return give(value, true, tnf, strlen(tnf));
	case RFID_NDEF_TYPE:
		return give(value, true, record->type, record->type_len);
	case RFID_NDEF_PAYLOAD:
		return give(value, true, record->payload, record->payload_len);
	case RFID_NDEF_ID:
		return give(value, record->id_len, record->id, record->id_len);
	case RFID_NDEF_URI:
		return give(value, record->kind == NDEF_URI, record->text, record->text_len);
	case RFID_NDEF_TEXT:
		if (record->kind == NDEF_URI)
			return give(value, record->title, record->title, record->title_len);
		return give(value, record->text, record->text, record->text_len);
	case RFID_NDEF_LANGUAGE:
		return give(value, *record->language, record->language, strlen(record->language));
	}
	return -ENOENT;
}

int rfid_ndef_encode_text(const char *text, const char *language, void **data, char *message)
{
	struct errmsg err;
	uint8_t *bytes;
	int ret = ndef_build_text(text, language, &bytes, &err);

	*data = bytes;
	return api_result(ret, &err, message);
}

int rfid_ndef_encode_uri(const char *uri, void **data, char *message)
{
	struct errmsg err;
	uint8_t *bytes;
	int ret = ndef_build_uri(uri, &bytes, &err);

	*data = bytes;
	return api_result(ret, &err, message);
}

static uint8_t container_flags(const struct rfid_uid *uid)
{
	if (uid->bytes[1] == MAKER_TI)
		return NDEF_CC_OPTION_FLAG;
	if (uid->bytes[1] == MAKER_NXP && uid->bytes[2] == NXP_ICODE_SLI)
		return NDEF_CC_MULTI_READ;
	return 0;
}

static int check_message(const void *data, size_t length, struct errmsg *err)
{
	struct ndef_message parsed;
	int ret = ndef_parse(&parsed, data, length, err);

	ndef_message_free(&parsed);
	return ret == -EBADMSG ? -EINVAL : ret;
}

int rfid_ndef_write(struct rfid_reader *reader, struct rfid_call *call, const void *data,
		    size_t length, unsigned int flags, char *message)
{
	struct plan_target target;
	struct session session;
	struct plan plan = {};
	int ret;

	ret = session_begin(&session, reader, call, "NDEF");
	if (!ret)
		ret = check_message(data, length, &session.err);
	if (!ret)
		ret = session_prepare_write(&session, flags, &target);
	if (!ret) {
		target.cc_flags = container_flags(&session.tag.uid);
		ret = ndef_plan_write(&plan, &target, data, length, &session.err);
	}
	if (!ret) {
		/* The planner leaves a text behind when it decides to format. */
		session.err.text[0] = '\0';
		ret = session_write(&session, &plan, 0, plan.count);
	}
	plan_free(&plan);
	return session_end(&session, ret, call, message);
}
