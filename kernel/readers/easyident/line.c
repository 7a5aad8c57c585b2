// SPDX-License-Identifier: GPL-2.0-only
/* Framing and decoding for the easyident readers. */
#include <linux/ctype.h>

#include "line.h"

#ifdef __KERNEL__
#include "compat.h"
#endif

#define EASYIDENT_SUM_LEN	6	/* ",#" and four digits */

static const struct {
	char name[7];
	u8 header;
} tag_types[] = {
	[RFID_TAG_EM4100] = { "4100", 0x8c },
	[RFID_TAG_EM4150] = { "4150", 0x8a },
	[RFID_TAG_HITAG1] = { "hitag1", 0x8b },
	[RFID_TAG_HITAG2] = { "hitag2", 0x88 },
	[RFID_TAG_HITAGS] = { "hitags", 0x89 },
};

static const struct {
	char word[8];
	enum easyident_kind kind;
} keywords[] = {
	{ "ack,", EASYIDENT_ACK },
	{ "nak,", EASYIDENT_NAK },
	{ "active,", EASYIDENT_SIGHTING },
	{ "make,", EASYIDENT_SIGHTING },
	{ "break,", EASYIDENT_DEPARTURE },
};

static struct easyident_text text_at(const void *p, size_t len)
{
	return (struct easyident_text){ p, len };
}

static struct easyident_text trim(struct easyident_text text)
{
	while (text.len && text.p[0] == ' ')
		text = text_at(text.p + 1, text.len - 1);
	while (text.len && text.p[text.len - 1] == ' ')
		text.len--;
	return text;
}

static bool split_at(struct easyident_text *list, char at, struct easyident_text *field)
{
	const char *end;
	size_t len;

	if (!list->len)
		return false;
	end = memchr(list->p, at, list->len);
	len = end ? (size_t)(end - list->p) : list->len;
	*field = trim(text_at(list->p, len));
	len += !!end;
	*list = text_at(list->p + len, list->len - len);
	return true;
}

/* Takes the first field off a list. Returns false if there is none. */
bool easyident_next_field(struct easyident_text *list, struct easyident_text *field)
{
	return split_at(list, ',', field);
}

size_t easyident_count_fields(struct easyident_text list)
{
	struct easyident_text field;
	size_t n = 0;

	while (easyident_next_field(&list, &field))
		n++;
	return n;
}

bool easyident_starts(struct easyident_text text, const char *word)
{
	return text.len >= strlen(word) && !strncasecmp(text.p, word, strlen(word));
}

bool easyident_is(struct easyident_text text, const char *word)
{
	return text.len == strlen(word) && easyident_starts(text, word);
}

/* One to eight digits, and nothing else. */
int easyident_decode_number(struct easyident_text text, unsigned int base, u32 *value)
{
	size_t i;
	int digit;

	if (!text.len || text.len > 8)
		return -EBADMSG;
	for (*value = 0, i = 0; i < text.len; i++) {
		digit = hex_to_bin(text.p[i]);
		if (digit < 0 || (unsigned int)digit >= base)
			return -EBADMSG;
		*value = *value * base + digit;
	}
	return 0;
}

/* Exactly @len bytes in hex. */
int easyident_decode_bytes(struct easyident_text text, u8 *bytes, size_t len)
{
	return text.len != 2 * len || hex2bin(bytes, text.p, len) ? -EBADMSG : 0;
}

/* @words words, as printed, after @skip fields. Leading zeros may be left out. */
int easyident_decode_words(struct easyident_text list, size_t skip, u8 *bytes, size_t words)
{
	struct easyident_text field;
	u32 value;
	int i;

	while (skip--)
		if (!easyident_next_field(&list, &field))
			return -EBADMSG;
	while (words--) {
		if (!easyident_next_field(&list, &field) ||
		    easyident_decode_number(field, 16, &value))
			return -EBADMSG;
		for (i = EASYIDENT_WORD - 1; i >= 0; i--)
			*bytes++ = value >> (8 * i);
	}
	return 0;
}

/* Is @line, which "mode" has printed, the one for @name? It looks like "name  :value". */
bool easyident_decode_setting(struct easyident_text line, const char *name,
			      struct easyident_text *value)
{
	struct easyident_text key;

	if (!split_at(&line, ':', &key) || !easyident_is(key, name))
		return false;
	*value = trim(line);
	return true;
}

/* Finds @word in a row that "du" has printed: "04:00000004 00000005 ...". */
int easyident_decode_dump_row(struct easyident_text line, u32 word, u8 *bytes)
{
	struct easyident_text field;
	u32 at;

	if (!split_at(&line, ':', &field) || easyident_decode_number(field, 10, &at))
		return -ENOENT;
	for (line = trim(line); split_at(&line, ' ', &field); line = trim(line))
		if (at++ == word)
			return easyident_decode_bytes(field, bytes, EASYIDENT_WORD);
	return -ENOENT;
}

/* The manual has "hitag1", "Hitag1" and "hitag-1"; "4100" and "EM4100"; "4150" and "EM4050". */
enum rfid_tag_type easyident_decode_type(struct easyident_text name)
{
	char plain[sizeof(tag_types[0].name)];
	size_t type, i, len = 0;

	for (i = easyident_starts(name, "em") ? 2 : 0; i < name.len && len < sizeof(plain); i++)
		if (name.p[i] != '-')
			plain[len++] = name.p[i];
	name = text_at(plain, len);

	if (easyident_is(name, "4050") || easyident_is(name, "4450"))
		return RFID_TAG_EM4150;
	for (type = RFID_TAG_EM4100; type < ARRAY_SIZE(tag_types); type++)
		if (easyident_is(name, tag_types[type].name))
			return type;
	return RFID_TAG_NONE;
}

const char *easyident_type_name(enum rfid_tag_type type)
{
	return tag_types[type].name;
}

size_t easyident_uid_len(enum rfid_tag_type type)
{
	return type == RFID_TAG_EM4100 ? 5 : EASYIDENT_WORD;
}

static u16 sum(const u8 *buf, size_t len)
{
	u16 total = 0;

	while (len--)
		total += *buf++;
	return total;
}

/**
 * easyident_encode() - make a request
 * @request: room for %EASYIDENT_MAX_REQUEST
 * @command: "word" or "word,arguments"
 * @counter: what the reply will carry
 * @sum_error: added to the sum; 0, except to see whether the reader checks it
 *
 * Return: the length, or -EMSGSIZE.
 */
int easyident_encode(char *request, const char *command, u16 counter, u16 sum_error)
{
	int word = strcspn(command, ",");
	int len;

	if (strlen(command) > EASYIDENT_MAX_COMMAND)
		return -EMSGSIZE;
	len = snprintf(request, EASYIDENT_MAX_REQUEST, "%.*s,%u%s,#", word, command, counter,
		       command + word);
	return len + snprintf(request + len, EASYIDENT_MAX_REQUEST - len, "%04x\r",
			      (u16)(sum((u8 *)request, len) + sum_error));
}

/* Hands over the last @len bytes as @kind, and what is before them as junk. */
static void deliver(struct easyident_link *link, enum rfid_frame_kind kind, size_t len,
		    const struct easyident_message *msg)
{
	size_t before = link->len - len;

	link->len = 0;
	if (before)
		link->received(link, RFID_FRAME_JUNK, link->buf, before, NULL);
	if (len)
		link->received(link, kind, link->buf + before, len, msg);
}

static bool is_reply(enum easyident_kind kind)
{
	return kind == EASYIDENT_ACK || kind == EASYIDENT_NAK;
}

static bool parse_message(struct easyident_text body, struct easyident_message *msg)
{
	struct easyident_text field;

	easyident_next_field(&body, &field);
	if (!easyident_next_field(&body, &field) ||
	    easyident_decode_number(field, 10, &msg->counter))
		return false;
	if (!is_reply(msg->kind)) {
		if (!easyident_next_field(&body, &field))
			return false;
		msg->tag_type = easyident_decode_type(field);
		if (!msg->tag_type)
			return false;
	}
	msg->args = trim(body);
	return true;
}

/*
 * Looks for a message that ends with the buffer. Anything may stand before it:
 * a postfix has no line end, and noise has none either.
 */
static bool take_summed(struct easyident_link *link, bool replies)
{
	enum rfid_frame_kind kind = replies ? RFID_FRAME_REPLY : RFID_FRAME_REPORT;
	struct easyident_message msg = {};
	struct easyident_text body;
	size_t end, start, i;
	u16 total = ',' + '#';
	u32 stated;

	if (link->len < EASYIDENT_SUM_LEN)
		return false;
	end = link->len - EASYIDENT_SUM_LEN;
	/* One of the manual's examples has no comma there. */
	if (link->buf[end] != ',') {
		total = '#';
		end++;
	}
	if (link->buf[link->len - 5] != '#' ||
	    easyident_decode_number(text_at(link->buf + link->len - 4, 4), 16, &stated))
		return false;

	for (start = end; start--;) {
		total += link->buf[start];
		if (total != stated)
			continue;
		body = text_at(link->buf + start, end - start);
		for (i = 0; i < ARRAY_SIZE(keywords); i++) {
			msg.kind = keywords[i].kind;
			if (replies != is_reply(msg.kind) ||
			    !easyident_starts(body, keywords[i].word) || !parse_message(body, &msg))
				continue;
			deliver(link, kind, link->len - start, &msg);
			return true;
		}
	}
	return false;
}

static void take_short(struct easyident_link *link)
{
	struct easyident_message msg = { .kind = EASYIDENT_SIGHTING, .weak = true };
	size_t type, digits, len, i;
	const u8 *report;
	int lrc;

	for (type = RFID_TAG_EM4100; type < ARRAY_SIZE(tag_types); type++) {
		digits = 2 * easyident_uid_len(type);
		len = 1 + digits + !link->no_lrc;
		if (link->len < len || link->buf[link->len - len] != tag_types[type].header)
			continue;

		report = link->buf + link->len - len;
		for (lrc = 0, i = 1; i <= digits && isxdigit(report[i]); i++)
			lrc += hex_to_bin(report[i]);
		if (i <= digits)
			continue;

		msg.tag_type = type;
		msg.args = text_at(report + 1, digits);
		if (link->no_lrc || hex_to_bin(report[len - 1]) == (lrc & 0xf))
			deliver(link, RFID_FRAME_REPORT, len, &msg);
		else
			deliver(link, RFID_FRAME_DAMAGED, len, NULL);
		return;
	}
}

static void end_line(struct easyident_link *link)
{
	struct easyident_text line = text_at(link->buf, link->len);
	enum rfid_frame_kind kind = RFID_FRAME_TEXT;
	size_t i;

	for (i = 0; i < link->len; i++)
		if (link->buf[i] > '~' || (link->buf[i] < ' ' && link->buf[i] != '\t'))
			kind = RFID_FRAME_JUNK;
	for (i = 0; i < ARRAY_SIZE(keywords); i++)
		if (easyident_starts(line, keywords[i].word))
			kind = RFID_FRAME_DAMAGED;
	deliver(link, kind, link->len, NULL);
}

void easyident_input(struct easyident_link *link, u8 byte)
{
	/* A reply waits for the byte after it, so that we do not talk into its line end. */
	take_summed(link, true);

	if (byte == '\r' || byte == '\n') {
		end_line(link);
		return;
	}
	if (link->len == sizeof(link->buf))
		deliver(link, RFID_FRAME_JUNK, 0, NULL);
	link->buf[link->len++] = byte;

	/* A report does not wait, since its postfix can be anything. */
	if (!take_summed(link, false))
		take_short(link);
}

/* Nothing more will come: settle what is left. */
void easyident_silence(struct easyident_link *link)
{
	if (!take_summed(link, true))
		deliver(link, RFID_FRAME_JUNK, 0, NULL);
}
