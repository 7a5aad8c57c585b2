/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* NDEF messages, and their place in the memory of an NFC Forum Type 5 tag. */
#ifndef RFID_FORMATS_NDEF_H
#define RFID_FORMATS_NDEF_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#include "errmsg.h"
#include "plan.h"

#define NDEF_MAX_MESSAGE	0xfffe

/* Feature flags of the capability container */
#define NDEF_CC_MULTI_READ	0x01
#define NDEF_CC_OPTION_FLAG	0x10

enum ndef_tnf {
	NDEF_TNF_EMPTY,
	NDEF_TNF_WELL_KNOWN,
	NDEF_TNF_MIME,
	NDEF_TNF_ABSOLUTE_URI,
	NDEF_TNF_EXTERNAL,
	NDEF_TNF_UNKNOWN,
	NDEF_TNF_UNCHANGED,
	NDEF_TNF_RESERVED,
};

enum ndef_kind {
	NDEF_OTHER,
	NDEF_TEXT,
	NDEF_URI,
	NDEF_MIME_TEXT,
};

/**
 * struct ndef_record - one record, with its chunks joined
 * @kind: NDEF_OTHER also for a text or URI record that is malformed
 * @tnf: how to understand @type
 * @type: such as "T" or "text/plain"; not terminated
 * @type_len: length of @type
 * @id: the record's identifier; not terminated
 * @id_len: length of @id, mostly 0
 * @payload: the raw payload
 * @payload_len: length of @payload
 * @text: the text in UTF-8 or the whole URI, terminated; NULL for NDEF_OTHER
 * @text_len: length of @text, which may contain NUL
 * @title: the first title of a Smart Poster, which is an NDEF_URI; or NULL
 * @title_len: length of @title
 * @language: of an NDEF_TEXT or of @title, such as "en"
 *
 * All of it comes from the tag: print it through text.h.
 */
struct ndef_record {
	enum ndef_kind kind;
	enum ndef_tnf tnf;
	uint8_t type[255];
	size_t type_len;
	uint8_t id[255];
	size_t id_len;
	uint8_t *payload;
	size_t payload_len;
	char *text;
	size_t text_len;
	char *title;
	size_t title_len;
	char language[64];
};

/**
 * struct ndef_message - a parsed message
 * @records: its records
 * @count: their number; 0 for an empty message
 */
struct ndef_message {
	struct ndef_record *records;
	size_t count;
};

/**
 * ndef_parse() - split a message into records
 * @message: receives them, for ndef_message_free(); empty after a failure
 * @data: the message, as found by ndef_locate()
 * @len: its length, which may be 0
 * @err: names the record and the fault
 *
 * Return: 0, -EBADMSG or -ENOMEM.
 */
int ndef_parse(struct ndef_message *message, const uint8_t *data, size_t len,
	       struct errmsg *err);

/**
 * ndef_message_free() - release a parsed message and leave it empty
 * @message: the message
 */
void ndef_message_free(struct ndef_message *message);

/**
 * ndef_tnf_name() - name a type name format
 * @tnf: the format
 *
 * Return: "empty", "well-known", "mime", "absolute-uri", "external" or "unknown".
 */
const char *ndef_tnf_name(enum ndef_tnf tnf);

/**
 * ndef_build_text() - make a message of one text record
 * @text: UTF-8
 * @language: such as "de-CH", or NULL for "en"
 * @data: receives the message, for the caller to free
 * @err: names the fault
 *
 * Return: the message's length, -EINVAL, -EMSGSIZE or -ENOMEM.
 */
ssize_t ndef_build_text(const char *text, const char *language, uint8_t **data,
			struct errmsg *err);

/**
 * ndef_build_uri() - make a message of one URI record
 * @uri: UTF-8, with a scheme, without which a phone would not open it
 * @data: receives the message, for the caller to free
 * @err: names the fault
 *
 * Return: the message's length, -EINVAL, -EMSGSIZE or -ENOMEM.
 */
ssize_t ndef_build_uri(const char *uri, uint8_t **data, struct errmsg *err);

/**
 * struct ndef_layout - where a tag keeps its message
 * @offset: address of the message
 * @length: its length; 0 if the tag is formatted and holds none
 * @capacity: the longest message that ndef_plan_write() could put there
 * @read_only: the capability container forbids writing
 */
struct ndef_layout {
	size_t offset;
	size_t length;
	size_t capacity;
	bool read_only;
};

/**
 * ndef_locate() - find the message in the memory of a tag
 * @memory: the whole memory, from address 0
 * @size: its length
 * @layout: receives the place
 * @err: names the address and the fault
 *
 * Return: 0, -ENODATA if the tag is not formatted for NDEF, -EOPNOTSUPP for a
 * newer mapping version, or -EBADMSG.
 */
int ndef_locate(const uint8_t *memory, size_t size, struct ndef_layout *layout,
		struct errmsg *err);

/**
 * ndef_plan_write() - work out how to put a message on a tag
 * @plan: receives the writes, for plan_free(); empty after a failure
 * @target: the tag
 * @data: the message
 * @len: its length; 0 empties the tag
 * @err: names the fault
 *
 * After any number of the writes the tag holds what it held before, an empty
 * message or the new one. Other TLVs keep their address and content.
 *
 * Return: 0, -EROFS if the tag is read-only or a needed block is locked,
 * -ENOSPC, -EEXIST if it takes @target->overwrite, -EOPNOTSUPP, -EINVAL or
 * -ENOMEM.
 */
int ndef_plan_write(struct plan *plan, const struct plan_target *target,
		    const uint8_t *data, size_t len, struct errmsg *err);

#endif
