// SPDX-License-Identifier: GPL-2.0-only
/* Framing and decoding for the MEGASET ISO-Reader. */
#include "frame.h"

#define MEGASET_MIN_REPLY	6

/* The reply with system information: where its flags and its optional fields are. */
#define INFO_LEN		22
#define INFO_FLAGS		(MEGASET_HEAD + 2)
#define INFO_FIELDS		(INFO_FLAGS + 1 + ISO15693_UID_LEN)

/* Those fields, by their bit in the flags. */
enum { INFO_DSFID, INFO_AFI, INFO_SIZE, INFO_IC_REFERENCE, INFO_COUNT };

/* The bytes of the fields in @flags that come before @field. */
static size_t info_offset(u8 flags, unsigned int field)
{
	size_t i, offset = 0;

	for (i = 0; i < field; i++)
		if (flags & BIT(i))
			offset += i == INFO_SIZE ? 2 : 1;
	return offset;
}

/* Returns the length of the request. @len is at most %MEGASET_MAX_COMMAND. */
size_t megaset_encode(u8 *request, unsigned int address, const u8 *command, size_t len)
{
	request[0] = '#';
	request[1] = '0' + address / 100;
	request[2] = '0' + address / 10 % 10;
	request[3] = '0' + address % 10;
	memcpy(request + MEGASET_HEAD, command, len);
	request[MEGASET_HEAD + len] = '\r';
	return MEGASET_HEAD + len + 1;
}

/* The length of the whole reply to a command; 0 if the manual does not have it. */
size_t megaset_reply_len(const u8 *command, size_t len)
{
	static const struct {
		char name[6];
		u8 len;
	} replies[] = {
		{ "ISO01", MEGASET_INVENTORY_LEN },
		{ "ISO20", 13 }, { "ISO21", 8 }, { "ISO22", 8 }, { "ISO02", 6 },
		{ "ISO25", 8 }, { "ISO26", 8 }, { "ISO27", 8 }, { "ISO28", 8 },
		{ "ISO29", 8 }, { "ISO2A", 8 }, { "ISO2B", INFO_LEN },
		{ "GER", 46 }, { "LED", 7 }, { "REL", 7 }, { "BUZ", 7 }, { "TRA", 7 },
		{ "INP", 9 }, { "ADR", 9 }, { "RDE", 14 }, { "EEP", 70 }, { "WRE", 6 },
		{ "PAR", 6 }, { "CON", 7 }, { "BAU", 7 }, { "STA", 8 },
	};
	size_t i, n;

	/* Lock status has a byte for each block; the request ends in their number less one. */
	if (len > 5 && !memcmp(command, "ISO2C", 5))
		return command[len - 1] < MEGASET_MAX_LOCKS ? 9 + command[len - 1] : 0;

	for (i = 0; i < ARRAY_SIZE(replies); i++) {
		n = strlen(replies[i].name);
		if (len >= n && !memcmp(command, replies[i].name, n))
			return replies[i].len;
	}
	return 0;
}

/* Returns the address in three digits, or -EBADMSG. */
int megaset_decode_address(const u8 *digits)
{
	int i, address = 0;

	for (i = 0; i < 3; i++) {
		if (digits[i] < '0' || digits[i] > '9')
			return -EBADMSG;
		address = address * 10 + digits[i] - '0';
	}
	return address;
}

/* Do these bytes begin as some tail of the request does? */
static bool like_echo(const struct megaset_link *link, const u8 *buf, size_t len)
{
	size_t i;

	for (i = 0; i < link->request_len; i++)
		if (!memcmp(link->request + i, buf, min_t(size_t, len, link->request_len - i)))
			return true;
	return false;
}

/* Hands over the last @len bytes as @kind, and what is before them as echo or junk. */
static void deliver(struct megaset_link *link, enum rfid_frame_kind kind, size_t len)
{
	size_t before = link->len - len;

	link->len = 0;
	link->doubtful = false;
	if (before) {
		bool echo = before <= link->request_len &&
			    !memcmp(link->request + link->request_len - before, link->buf, before);

		link->heard |= !echo;
		link->received(link, echo ? RFID_FRAME_ECHO : RFID_FRAME_JUNK, link->buf, before);
	}
	if (kind == RFID_FRAME_REPLY)
		link->waiting = false;
	if (len)
		link->received(link, kind, link->buf + before, len);
}

static const u8 *frame_at_end(const struct megaset_link *link, size_t len)
{
	const u8 *frame;

	if (len < MEGASET_MIN_REPLY || len > link->len)
		return NULL;
	frame = link->buf + link->len - len;
	if (frame[0] != '>' || frame[len - 1] != '\r')
		return NULL;
	if (link->any_address)
		return megaset_decode_address(frame + 1) >= 0 ? frame : NULL;
	return memcmp(frame + 1, link->request + 1, 3) ? NULL : frame;
}

/* Does the buffer end in the request, and is that not data inside a long reply? */
static bool echo_at_end(const struct megaset_link *link)
{
	size_t len = link->request_len;

	if (link->len < len || memcmp(link->buf + link->len - len, link->request, len))
		return false;
	for (len += MEGASET_HEAD; len <= link->len && len < link->reply_len; len++) {
		const u8 *head = link->buf + link->len - len;

		if (head[0] == '>' && !memcmp(head + 1, link->request + 1, 3))
			return false;
	}
	return true;
}

/* Call before @request, from megaset_encode(), goes out. */
void megaset_expect(struct megaset_link *link, const u8 *request, size_t len, bool any_address)
{
	deliver(link, RFID_FRAME_JUNK, 0);
	memcpy(link->request, request, len);
	link->request_len = len;
	link->reply_len = megaset_reply_len(request + MEGASET_HEAD, len - MEGASET_HEAD - 1);
	link->any_address = any_address;
	link->waiting = true;
	link->heard = false;
}

void megaset_input(struct megaset_link *link, u8 byte)
{
	const u8 *frame;

	if (link->len == sizeof(link->buf)) {
		link->heard = true;
		link->received(link, RFID_FRAME_JUNK, link->buf, MEGASET_MAX_REPLY);
		link->len -= MEGASET_MAX_REPLY;
		memmove(link->buf, link->buf + MEGASET_MAX_REPLY, link->len);
	}
	link->buf[link->len++] = byte;
	link->doubtful = false;
	if (byte != '\r' || !link->request_len)
		return;

	if (link->waiting && echo_at_end(link)) {
		deliver(link, RFID_FRAME_ECHO, link->request_len);
		return;
	}

	frame = link->waiting ? frame_at_end(link, link->reply_len) : NULL;
	if (frame) {
		/* Data that we write can look like a reply, and may be echoed. */
		link->doubtful = like_echo(link, frame, link->reply_len);
		if (!link->doubtful)
			deliver(link, RFID_FRAME_REPLY, link->reply_len);
	} else if (frame_at_end(link, MEGASET_INVENTORY_LEN)) {
		/* While a longer reply is due, this may be its beginning. */
		if (!link->waiting || link->reply_len < MEGASET_INVENTORY_LEN)
			deliver(link, RFID_FRAME_REPORT, MEGASET_INVENTORY_LEN);
	}
}

/* A reader may leave out the fields that the tag has left out. Returns the length, or 0. */
static size_t short_info_at_end(const struct megaset_link *link)
{
	const u8 *frame;
	size_t len;

	for (len = INFO_FIELDS + 2; len < INFO_LEN; len++) {
		frame = frame_at_end(link, len);
		if (frame && len == INFO_FIELDS + info_offset(frame[INFO_FLAGS], INFO_COUNT) + 2)
			return len;
	}
	return 0;
}

/* Nothing more will come: settle what is left. A command of unknown length ends here. */
void megaset_silence(struct megaset_link *link)
{
	size_t len = link->doubtful ? link->reply_len : 0;

	if (link->waiting && !link->reply_len)
		for (len = link->len; len && !frame_at_end(link, len); len--)
			;
	if (link->waiting && !len && !memcmp(link->request + MEGASET_HEAD, "ISO2B", 5))
		len = short_info_at_end(link);
	deliver(link, len ? RFID_FRAME_REPLY : RFID_FRAME_JUNK, len);
	link->waiting = false;
}

/* A failed reply keeps its length and holds junk, so this comes before all else. */
int megaset_decode_status(const u8 *frame, size_t len, u32 *code)
{
	u8 error = frame[len - 2];

	if (!error)
		return 0;
	*code = error;
	return error & MEGASET_ERR_REQUEST ? -EBADMSG : -EIO;
}

/*
 * The same for a reply that starts with a tag's flags and error code. That code
 * goes into bits 8-15 of @code, if the flags are exactly what a tag would send.
 */
int megaset_decode_tag_status(const u8 *frame, size_t len, u32 *code)
{
	const u8 *answer = frame + MEGASET_HEAD;
	int err = megaset_decode_status(frame, len, code);

	if (err == -EBADMSG || !answer[0])
		return err;
	if (answer[0] != 1)
		return -EIO;

	*code = answer[1] << 8 | frame[len - 2];
	switch (answer[1]) {
	case ISO15693_NO_COMMAND:
	case ISO15693_NO_OPTION:
		return -EOPNOTSUPP;
	case ISO15693_NO_BLOCK:
		return -ERANGE;
	case ISO15693_ALREADY_LOCKED:
	case ISO15693_LOCKED:
		return -EROFS;
	default:
		return -EIO;
	}
}

static const u8 *take_text(char *to, size_t size, const u8 *from)
{
	size_t len = size - 1;

	memcpy(to, from, len);
	while (len && to[len - 1] == ' ')
		len--;
	to[len] = '\0';
	return from + size - 1;
}

/* Decodes the reply to GER. Returns the address. */
int megaset_decode_identity(const u8 *frame, struct megaset_identity *id)
{
	int address = megaset_decode_address(frame + 1);
	const u8 *p = frame + MEGASET_HEAD;

	p = take_text(id->hardware, sizeof(id->hardware), p);
	p = take_text(id->firmware, sizeof(id->firmware), p);
	p = take_text(id->date, sizeof(id->date), p);
	p = take_text(id->model, sizeof(id->model), p);
	p = take_text(id->build, sizeof(id->build), p);

	/* The text should end in the address too. That counts only if the head has none. */
	return address == MEGASET_ANY_ADDRESS ? megaset_decode_address(p) : address;
}

/* Returns the UID in a reply to an inventory, or NULL if it shows no tag. */
const u8 *megaset_decode_inventory(const u8 *frame)
{
	const u8 *answer = frame + MEGASET_HEAD + 4;
	const u8 *uid = answer + 3;

	if (frame[MEGASET_INVENTORY_LEN - 2] || (answer[0] & 1) || uid[0] != ISO15693_UID_MARK)
		return NULL;
	return uid;
}

/*
 * The manual has each field in its place. If the tag leaves one out, the reader may
 * instead move up those behind it, and then ends them with a zero. Returns the fields
 * that take room, and clears in @flags those whose place is in doubt.
 */
static u8 info_layout(const u8 *fields, u8 *flags)
{
	const u8 all = BIT(INFO_COUNT) - 1;
	unsigned int i;

	if (fields[info_offset(*flags, INFO_COUNT)])
		return all;
	for (i = 0; i < INFO_COUNT; i++)
		if (!(*flags & BIT(i)) && fields[info_offset(all, i)])
			return *flags;

	/* It can be either. Both agree up to the first field that is missing. */
	*flags &= ~(*flags + 1);
	return all;
}

/* @frame has room for a reply with all fields, even if this one is shorter. */
void megaset_decode_system_info(const u8 *frame, struct megaset_system_info *info)
{
	const u8 *size, *fields = frame + INFO_FIELDS;
	u8 flags = frame[INFO_FLAGS];
	u8 layout = info_layout(fields, &flags);

	memset(info, 0, sizeof(*info));
	memcpy(info->uid, frame + INFO_FLAGS + 1, ISO15693_UID_LEN);

	info->has_dsfid = flags & BIT(INFO_DSFID);
	if (info->has_dsfid)
		info->dsfid = fields[0];
	info->has_afi = flags & BIT(INFO_AFI);
	if (info->has_afi)
		info->afi = fields[info_offset(layout, INFO_AFI)];
	if (flags & BIT(INFO_SIZE)) {
		size = fields + info_offset(layout, INFO_SIZE);
		info->block_size = (size[0] & 0x1f) + 1;
		info->blocks = size[1] + 1;
	}
	info->has_ic_reference = flags & BIT(INFO_IC_REFERENCE);
	if (info->has_ic_reference)
		info->ic_reference = fields[info_offset(layout, INFO_IC_REFERENCE)];
}
