// SPDX-License-Identifier: LGPL-2.1-or-later
/* NDEF messages and records, apart from any tag. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "macros.h"
#include "ndef.h"
#include "text.h"

#define FLAG_BEGIN	0x80
#define FLAG_END	0x40
#define FLAG_CHUNKED	0x20
#define FLAG_SHORT	0x10
#define FLAG_ID		0x08
#define TNF_MASK	0x07

#define TYPE_TEXT	"T"
#define TYPE_URI	"U"
#define TYPE_POSTER	"Sp"
#define MIME_TEXT	"text/"

#define TEXT_UTF16		0x80
#define TEXT_LANGUAGE_MASK	0x3f

#define LETTERS		"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define ALPHANUMERIC	LETTERS "0123456789"

/* Indexed by the first byte of a URI record */
static const char *const uri_prefixes[] = {
	"", "http://www.", "https://www.", "http://", "https://", "tel:", "mailto:",
	"ftp://anonymous:anonymous@", "ftp://ftp.", "ftps://", "sftp://", "smb://", "nfs://",
	"ftp://", "dav://", "news:", "telnet://", "imap:", "rtsp://", "urn:", "pop:", "sip:",
	"sips:", "tftp:", "btspp://", "btl2cap://", "btgoep://", "tcpobex://", "irdaobex://",
	"file://", "urn:epc:id:", "urn:epc:tag:", "urn:epc:pat:", "urn:epc:raw:", "urn:epc:",
	"urn:nfc:",
};

/* A record as it is stored, which may be one chunk of several */
struct chunk {
	uint8_t flags;
	size_t type_len;
	size_t id_len;
	size_t payload_len;
	const uint8_t *type;
	const uint8_t *id;
	const uint8_t *payload;
};

const char *ndef_tnf_name(enum ndef_tnf tnf)
{
	static const char *const names[] = {
		"empty", "well-known", "mime", "absolute-uri", "external",
	};

	return tnf < ARRAY_SIZE(names) ? names[tnf] : "unknown";
}

static int take_chunk(struct chunk *chunk, const uint8_t **next, const uint8_t *end,
		      struct errmsg *err)
{
	const uint8_t *p = *next;
	size_t left = end - p, length_len, header_len;
	uint64_t body_len;

	if (!left)
		return errmsg_set(err, -EBADMSG, "the message ends before its last record");
	chunk->flags = *p++;
	length_len = chunk->flags & FLAG_SHORT ? 1 : 4;
	header_len = 2 + length_len + !!(chunk->flags & FLAG_ID);
	if (header_len > left)
		return errmsg_set(err, -EBADMSG, "the header is cut short");

	chunk->type_len = *p++;
	for (chunk->payload_len = 0; length_len--;)
		chunk->payload_len = chunk->payload_len << 8 | *p++;
	chunk->id_len = chunk->flags & FLAG_ID ? *p++ : 0;

	body_len = (uint64_t)chunk->payload_len + chunk->type_len + chunk->id_len;
	if (body_len > left - header_len)
		return errmsg_set(err, -EBADMSG, "it claims %llu bytes, but only %zu are left",
				  (unsigned long long)body_len, left - header_len);
	chunk->type = p;
	chunk->id = chunk->type + chunk->type_len;
	chunk->payload = chunk->id + chunk->id_len;
	*next = chunk->payload + chunk->payload_len;
	return 0;
}

static int add_payload(struct ndef_record *record, const struct chunk *chunk, struct errmsg *err)
{
	uint8_t *larger = realloc(record->payload, record->payload_len + chunk->payload_len + 1);

	if (!larger)
		return errmsg_errno(err, -ENOMEM);
	memcpy(larger + record->payload_len, chunk->payload, chunk->payload_len);
	record->payload = larger;
	record->payload_len += chunk->payload_len;
	return 0;
}

static void set_text(struct ndef_record *record, const char *prefix, const uint8_t *rest,
		     size_t len)
{
	record->text_len = strlen(prefix) + len;
	record->text = calloc(record->text_len + 1, 1);
	if (record->text)
		memcpy(stpcpy(record->text, prefix), rest, len);
}

static bool has_utf16_mark(const uint8_t *p, size_t len, bool big_endian)
{
	return len >= 2 && p[big_endian] == 0xff && p[!big_endian] == 0xfe;
}

static void set_utf16(struct ndef_record *record, const uint8_t *p, size_t len)
{
	bool little_endian = has_utf16_mark(p, len, false);
	size_t mark = little_endian || has_utf16_mark(p, len, true) ? 2 : 0;

	record->text = text_from_utf16(p + mark, len - mark, !little_endian, &record->text_len);
}

static void decode_text(struct ndef_record *record)
{
	size_t language_len = record->payload[0] & TEXT_LANGUAGE_MASK, len;
	const uint8_t *p = record->payload + 1;

	if (language_len >= record->payload_len)
		return;
	record->kind = NDEF_TEXT;
	memcpy(record->language, p, language_len);
	p += language_len;
	len = record->payload_len - 1 - language_len;

	if (record->payload[0] & TEXT_UTF16)
		set_utf16(record, p, len);
	else
		set_text(record, "", p, len);
}

static void decode_uri(struct ndef_record *record)
{
	/* A reserved code stands for no prefix. */
	uint8_t code = record->payload[0] < ARRAY_SIZE(uri_prefixes) ? record->payload[0] : 0;

	record->kind = NDEF_URI;
	set_text(record, uri_prefixes[code], record->payload + 1, record->payload_len - 1);
}

static void decode_mime_text(struct ndef_record *record)
{
	const uint8_t *p = record->payload;
	size_t len = record->payload_len;

	record->kind = NDEF_MIME_TEXT;
	if (has_utf16_mark(p, len, false) || has_utf16_mark(p, len, true))
		set_utf16(record, p, len);
	else
		set_text(record, "", p, len);
}

static bool is_well_known(const struct ndef_record *record, const char *type)
{
	return record->tnf == NDEF_TNF_WELL_KNOWN && record->payload_len &&
	       record->type_len == strlen(type) && !memcmp(record->type, type, record->type_len);
}

static bool is_mime_text(const struct ndef_record *record)
{
	return record->tnf == NDEF_TNF_MIME &&
	       !strncasecmp((const char *)record->type, MIME_TEXT, strlen(MIME_TEXT));
}

static int decode(struct ndef_record *record, struct errmsg *err)
{
	if (is_well_known(record, TYPE_TEXT)) {
		decode_text(record);
	} else if (is_well_known(record, TYPE_URI)) {
		decode_uri(record);
	} else if (is_mime_text(record)) {
		decode_mime_text(record);
	} else if (record->tnf == NDEF_TNF_ABSOLUTE_URI && record->type_len) {
		record->kind = NDEF_URI;
		set_text(record, "", record->type, record->type_len);
	}
	return record->kind != NDEF_OTHER && !record->text ? errmsg_errno(err, -ENOMEM) : 0;
}

/* Returns the flags of the record's last chunk, or a negative errno. */
static int take_record(struct ndef_record *record, const uint8_t **next, const uint8_t *end,
		       bool first, struct errmsg *err)
{
	struct chunk chunk = {};
	int ret;

	ret = take_chunk(&chunk, next, end, err);
	if (ret)
		return ret;
	if (first && !(chunk.flags & FLAG_BEGIN))
		return errmsg_set(err, -EBADMSG, "it is not marked as the first of a message");
	record->tnf = chunk.flags & TNF_MASK;
	if (record->tnf == NDEF_TNF_UNCHANGED)
		return errmsg_set(err, -EBADMSG, "it continues a record that was not begun");

	record->type_len = chunk.type_len;
	memcpy(record->type, chunk.type, chunk.type_len);
	record->id_len = chunk.id_len;
	memcpy(record->id, chunk.id, chunk.id_len);

	ret = add_payload(record, &chunk, err);
	while (!ret && chunk.flags & FLAG_CHUNKED) {
		ret = take_chunk(&chunk, next, end, err);
		if (!ret && ((chunk.flags & TNF_MASK) != NDEF_TNF_UNCHANGED || chunk.type_len))
			ret = errmsg_set(err, -EBADMSG, "its last chunk is missing");
		ret = ret ?: add_payload(record, &chunk, err);
	}
	return ret ?: decode(record, err) ?: chunk.flags;
}

static struct ndef_record *new_record(struct ndef_message *message)
{
	struct ndef_record *records = message->records;
	size_t count = message->count;

	/* The array is full whenever the count is a power of two. */
	if (!(count & (count - 1)))
		records = reallocarray(records, count ? 2 * count : 1, sizeof(*records));
	if (!records)
		return NULL;
	message->records = records;
	return memset(&records[message->count++], 0, sizeof(*records));
}

static int split(struct ndef_message *message, const uint8_t *data, size_t len, struct errmsg *err)
{
	const uint8_t *next = data;
	struct ndef_record *record;
	int flags;

	memset(message, 0, sizeof(*message));
	if (!len)
		return 0;

	do {
		record = new_record(message);
		flags = record ? take_record(record, &next, data + len, next == data, err) :
				 errmsg_errno(err, -ENOMEM);
		if (flags < 0) {
			errmsg_prefix(err, flags, "NDEF record %zu", message->count);
			ndef_message_free(message);
			return flags;
		}
	} while (!(flags & FLAG_END));
	return 0;
}

static struct ndef_record *find_record(const struct ndef_message *message, enum ndef_kind kind)
{
	size_t i;

	for (i = 0; i < message->count; i++)
		if (message->records[i].kind == kind)
			return &message->records[i];
	return NULL;
}

/* A Smart Poster holds a message of its own: a URI, and perhaps titles. */
static int decode_poster(struct ndef_record *record)
{
	struct ndef_record *uri, *title;
	struct ndef_message inner;
	int ret;

	ret = split(&inner, record->payload, record->payload_len, NULL);
	uri = find_record(&inner, NDEF_URI);
	title = find_record(&inner, NDEF_TEXT);
	if (uri) {
		record->kind = NDEF_URI;
		record->text = uri->text;
		record->text_len = uri->text_len;
		uri->text = NULL;
	}
	if (uri && title) {
		record->title = title->text;
		record->title_len = title->text_len;
		title->text = NULL;
		strcpy(record->language, title->language);
	}
	ndef_message_free(&inner);
	return ret == -ENOMEM ? ret : 0;
}

int ndef_parse(struct ndef_message *message, const uint8_t *data, size_t len,
	       struct errmsg *err)
{
	int ret = split(message, data, len, err);
	size_t i;

	for (i = 0; i < message->count; i++) {
		if (is_well_known(&message->records[i], TYPE_POSTER) &&
		    decode_poster(&message->records[i])) {
			ndef_message_free(message);
			return errmsg_errno(err, -ENOMEM);
		}
	}
	return ret;
}

void ndef_message_free(struct ndef_message *message)
{
	size_t i;

	for (i = 0; i < message->count; i++) {
		free(message->records[i].payload);
		free(message->records[i].text);
		free(message->records[i].title);
	}
	free(message->records);
	memset(message, 0, sizeof(*message));
}

/* Text and URI payloads have one shape: a byte, a language (or none) and a string. */
static ssize_t build(uint8_t type, uint8_t lead, const char *language, const char *string,
		     uint8_t **data, struct errmsg *err)
{
	size_t payload_len = 1 + strlen(language) + strlen(string);
	size_t length_len = payload_len <= UINT8_MAX ? 1 : 4;
	size_t len = 3 + length_len + payload_len;
	uint8_t *p;

	if (!text_is_utf8(string, strlen(string)))
		return errmsg_set(err, -EINVAL, "the %s is not UTF-8; convert it first",
				  type == *TYPE_TEXT ? "text" : "URI");
	if (len > NDEF_MAX_MESSAGE)
		return errmsg_set(err, -EMSGSIZE, "the message takes %zu bytes; the limit is %d",
				  len, NDEF_MAX_MESSAGE);
	p = malloc(len + 1);
	if (!p)
		return errmsg_errno(err, -ENOMEM);

	*data = p;
	*p++ = FLAG_BEGIN | FLAG_END | (length_len == 1 ? FLAG_SHORT : 0) | NDEF_TNF_WELL_KNOWN;
	*p++ = sizeof(type);
	while (length_len--)
		*p++ = payload_len >> 8 * length_len;
	*p++ = type;
	*p++ = lead;
	stpcpy(stpcpy((char *)p, language), string);
	return len;
}

ssize_t ndef_build_text(const char *text, const char *language, uint8_t **data,
			struct errmsg *err)
{
	size_t len;

	*data = NULL;
	language = language ?: "en";
	len = strlen(language);
	if (!len || len > TEXT_LANGUAGE_MASK || strspn(language, ALPHANUMERIC "-") < len)
		return errmsg_set(err, -EINVAL, "'%.70s' is not a language code like en or de-CH",
				  language);
	return build(*TYPE_TEXT, len, language, text, data, err);
}

/* Only the scheme may change its case: a user name, say, would no longer be the same. */
static bool has_prefix(const char *uri, const char *prefix)
{
	size_t scheme = strcspn(prefix, ":");

	return !strncasecmp(uri, prefix, scheme) &&
	       !strncmp(uri + scheme, prefix + scheme, strlen(prefix) - scheme);
}

ssize_t ndef_build_uri(const char *uri, uint8_t **data, struct errmsg *err)
{
	size_t i, len, best = 0;

	*data = NULL;
	if (!strspn(uri, LETTERS) || uri[strspn(uri, ALPHANUMERIC "+-.")] != ':')
		return errmsg_set(err, -EINVAL, "'%.70s' has no scheme, such as https:// or tel:",
				  uri);
	for (i = 0; uri[i]; i++)
		if ((uint8_t)uri[i] <= ' ' || uri[i] == 0x7f)
			return errmsg_set(err, -EINVAL,
					  "character %zu cannot be part of a URI; write it as %%%02X",
					  i + 1, uri[i]);

	/* Phones match schemes in lower case only, which the prefix code supplies. */
	for (i = 1; i < ARRAY_SIZE(uri_prefixes); i++) {
		len = strlen(uri_prefixes[i]);
		if (len > strlen(uri_prefixes[best]) && has_prefix(uri, uri_prefixes[i]))
			best = i;
	}
	return build(*TYPE_URI, best, "", uri + strlen(uri_prefixes[best]), data, err);
}
