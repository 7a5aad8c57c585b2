// SPDX-License-Identifier: GPL-2.0-only
/* Framing and decoding for the MEGASET ISO-Reader. */
#include "frame.h"

#define MEGASET_MIN_REPLY	6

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
		{ "ISO29", 8 }, { "ISO2A", 8 }, { "ISO2B", 22 },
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

/* Nothing more will come: settle what is left. A command of unknown length ends here. */
void megaset_silence(struct megaset_link *link)
{
	size_t len = link->doubtful ? link->reply_len : 0;

	if (link->waiting && !link->reply_len)
		for (len = link->len; len && !frame_at_end(link, len); len--)
			;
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

/* Decodes the reply to GER. Returns the address, which the reply has twice. */
int megaset_decode_identity(const u8 *frame, struct megaset_identity *id)
{
	const u8 *p = frame + MEGASET_HEAD;

	p = take_text(id->hardware, sizeof(id->hardware), p);
	p = take_text(id->firmware, sizeof(id->firmware), p);
	p = take_text(id->date, sizeof(id->date), p);
	p = take_text(id->model, sizeof(id->model), p);
	p = take_text(id->build, sizeof(id->build), p);

	if (memcmp(p, frame + 1, 3) && megaset_decode_address(frame + 1) != MEGASET_ANY_ADDRESS)
		return -EBADMSG;
	return megaset_decode_address(p);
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

void megaset_decode_system_info(const u8 *frame, struct megaset_system_info *info)
{
	const u8 *p = frame + MEGASET_HEAD + 2;
	u8 flags = *p++;

	memset(info, 0, sizeof(*info));
	memcpy(info->uid, p, ISO15693_UID_LEN);
	p += ISO15693_UID_LEN;

	info->has_dsfid = flags & BIT(0);
	info->dsfid = info->has_dsfid ? p[0] : 0;
	info->has_afi = flags & BIT(1);
	info->afi = info->has_afi ? p[1] : 0;
	if (flags & BIT(2)) {
		info->block_size = (p[2] & 0x1f) + 1;
		info->blocks = p[3] + 1;
	}
	info->has_ic_reference = flags & BIT(3);
	info->ic_reference = info->has_ic_reference ? p[4] : 0;
}
