// SPDX-License-Identifier: GPL-2.0-only
/* Framing and decoding for FEIG readers. */
#include "frame.h"

#define STX			0x02
#define CRC_LEN			2
/* After the length: address, command, status and CRC. */
#define REPLY_OVERHEAD		5

enum feig_tag_type {
	FEIG_TYPE_ICODE1	= 0x00,
	FEIG_TYPE_ISO15693	= 0x03,
	FEIG_TYPE_ISO14443A	= 0x04,
	FEIG_TYPE_ISO14443B	= 0x05,
	FEIG_TYPE_JEWEL		= 0x08,
};

#define ISO14443A_LONG_UID	BIT(2)

/* The kernel's crc_ccitt() is this, but may be a module, and rfid.ko is to be the only file. */
static u16 crc(const u8 *buf, size_t len)
{
	u16 value = 0xffff;
	int bit;

	while (len--) {
		value ^= *buf++;
		for (bit = 0; bit < 8; bit++)
			value = value & 1 ? value >> 1 ^ 0x8408 : value >> 1;
	}
	return value;
}

/* Returns the length of the request. @len is at most %FEIG_MAX_COMMAND. */
size_t feig_encode(u8 *request, bool advanced, u8 address, const u8 *command, size_t len)
{
	size_t total = len + (advanced ? 6 : 4);
	u8 *p = request;
	u16 sum;

	if (advanced) {
		*p++ = STX;
		*p++ = total >> 8;
	}
	*p++ = total;
	*p++ = address;
	memcpy(p, command, len);
	sum = crc(request, total - CRC_LEN);
	p[len] = sum;
	p[len + 1] = sum >> 8;
	return total;
}

/* No standard frame is two bytes long, so STX always begins an advanced one. */
static size_t head_len(const u8 *frame)
{
	return frame[0] == STX ? 3 : 1;
}

/* If a frame for our request begins at @at, returns the length that it states; else 0. */
static size_t stated_len(const struct feig_link *link, size_t at)
{
	const u8 *frame = link->buf + at;
	size_t len, head = head_len(frame);

	if (at + head + 2 > link->len || frame[head + 1] != link->command)
		return 0;
	if (!link->any_address && frame[head] != link->address)
		return 0;
	len = head == 1 ? frame[0] : frame[1] << 8 | frame[2];
	return len >= head + REPLY_OVERHEAD - 1 && len <= FEIG_MAX_REPLY ? len : 0;
}

static void consume(struct feig_link *link, enum rfid_frame_kind kind, size_t len,
		    const struct feig_reply *reply)
{
	if (!len)
		return;
	link->heard |= kind != RFID_FRAME_ECHO;
	link->received(link, kind, link->buf, len, reply);
	link->len -= len;
	memmove(link->buf, link->buf + len, link->len);
}

/* A request whose data is one zero has the bytes of its own reply. Only the line can tell. */
static bool is_echo(const struct feig_link *link, size_t len)
{
	size_t head = head_len(link->buf);

	if (len != link->request_len || memcmp(link->buf, link->request, len))
		return false;
	return link->echoes || len != head + REPLY_OVERHEAD || link->buf[head + 2] ||
	       link->address == FEIG_ANY_ADDRESS;
}

/* Takes the frame at @at, whose CRC is right. */
static void take_frame(struct feig_link *link, size_t at, size_t len)
{
	struct feig_reply reply;
	size_t head;

	consume(link, RFID_FRAME_JUNK, at, NULL);
	head = head_len(link->buf);
	if (is_echo(link, len)) {
		link->echoes = true;
		link->request_len = 0;
		consume(link, RFID_FRAME_ECHO, len, NULL);
		return;
	}
	if (len < head + REPLY_OVERHEAD || link->buf[head] == FEIG_ANY_ADDRESS) {
		consume(link, RFID_FRAME_DAMAGED, len, NULL);
		return;
	}

	reply.address = link->buf[head];
	reply.status = link->buf[head + 2];
	reply.data = link->buf + head + 3;
	reply.len = len - head - REPLY_OVERHEAD;
	link->result = 0;
	consume(link, RFID_FRAME_REPLY, len, &reply);
}

/*
 * Takes the first frame, if it is whole. A later one may be a tag's data within it, and
 * counts only if it ends with the last byte before @silence.
 */
static bool find_frame(struct feig_link *link, bool silence)
{
	size_t at, len;

	for (at = 0; at < link->len; at++) {
		len = stated_len(link, at);
		if (!len || (silence && at + len != link->len))
			continue;
		if (at + len <= link->len && !crc(link->buf + at, len)) {
			take_frame(link, at, len);
			return true;
		}
		if (!silence)
			break;
	}
	return false;
}

/* Call before @request, from feig_encode(), goes out. */
void feig_expect(struct feig_link *link, const u8 *request, size_t len, bool any_address)
{
	size_t head = head_len(request);

	consume(link, RFID_FRAME_JUNK, link->len, NULL);
	memcpy(link->request, request, len);
	link->request_len = len;
	link->address = request[head];
	link->command = request[head + 1];
	link->any_address = any_address || link->address == FEIG_ANY_ADDRESS;
	link->result = -EINPROGRESS;
	link->heard = false;
}

void feig_input(struct feig_link *link, const u8 *buf, size_t len)
{
	size_t part;

	for (; len; buf += part, len -= part) {
		if (link->len == sizeof(link->buf))
			consume(link, RFID_FRAME_JUNK, link->len, NULL);
		part = min_t(size_t, len, sizeof(link->buf) - link->len);
		memcpy(link->buf + link->len, buf, part);
		link->len += part;

		while (link->result == -EINPROGRESS && find_frame(link, false))
			;
		if (link->result != -EINPROGRESS)
			consume(link, RFID_FRAME_JUNK, link->len, NULL);
	}
}

/* Nothing more will come: settle what is left. */
void feig_silence(struct feig_link *link)
{
	if (link->result == -EINPROGRESS)
		find_frame(link, true);
	consume(link, RFID_FRAME_JUNK, link->len, NULL);
	if (link->result == -EINPROGRESS)
		link->result = link->heard ? -EBADMSG : -ETIMEDOUT;
}

/* Returns what a status means. With a tag's own error, that goes into bits 8-15 of @code. */
int feig_decode_status(const struct feig_reply *reply, u32 *code)
{
	if (reply->status == FEIG_OK)
		return 0;
	*code = reply->status;
	if (reply->status == FEIG_ISO_ERROR && reply->len)
		*code |= reply->data[0] << 8;

	switch (*code) {
	case FEIG_NO_TAG:
		return -ENOMEDIUM;
	case FEIG_NO_BLOCK:
	case FEIG_ISO_ERROR | ISO15693_NO_BLOCK << 8:
		return -ERANGE;
	case FEIG_ISO_ERROR | ISO15693_ALREADY_LOCKED << 8:
	case FEIG_ISO_ERROR | ISO15693_LOCKED << 8:
		return -EROFS;
	case FEIG_WRONG_TYPE:
	case FEIG_BAD_VALUE:
	case FEIG_NO_COMMAND:
	case FEIG_ISO_ERROR | ISO15693_NO_COMMAND << 8:
	case FEIG_ISO_ERROR | ISO15693_NO_OPTION << 8:
		return -EOPNOTSUPP;
	default:
		return -EIO;
	}
}

void feig_reverse(u8 *to, const u8 *from, size_t len)
{
	while (len--)
		*to++ = from[len];
}

/* Its UID comes last byte first, and one of four bytes has zeros in front. */
static int decode_iso14443a(const u8 *buf, size_t len, struct feig_record *record)
{
	size_t field = len > 1 && buf[1] & ISO14443A_LONG_UID ? 10 : 7;

	if (len < 3 + field)
		return -EBADMSG;
	record->type = RFID_TAG_ISO14443A;
	record->uid.len = field == 7 && !memcmp(buf + 3, "\0\0\0", 3) ? 4 : field;
	feig_reverse(record->uid.bytes, buf + 3 + field - record->uid.len, record->uid.len);
	return 3 + field;
}

/* Decodes the first tag in an inventory. Returns the length of its record, or -EBADMSG. */
int feig_decode_record(const u8 *buf, size_t len, struct feig_record *record)
{
	/* Each ends in its UID. */
	static const struct {
		u8 code, type, len, uid_len;
	} forms[] = {
		{ FEIG_TYPE_ISO15693, RFID_TAG_ISO15693, 10, ISO15693_UID_LEN },
		{ FEIG_TYPE_ISO14443B, RFID_TAG_ISO14443B, 10, 4 },
		{ FEIG_TYPE_ICODE1, RFID_TAG_OTHER, 10, 8 },
		{ FEIG_TYPE_JEWEL, RFID_TAG_OTHER, 9, 6 },
	};
	size_t i;

	memset(record, 0, sizeof(*record));
	if (len && buf[0] == FEIG_TYPE_ISO14443A)
		return decode_iso14443a(buf, len, record);

	for (i = 0; i < ARRAY_SIZE(forms); i++) {
		if (len < forms[i].len || buf[0] != forms[i].code)
			continue;
		record->type = forms[i].type;
		record->uid.len = forms[i].uid_len;
		memcpy(record->uid.bytes, buf + forms[i].len - record->uid.len, record->uid.len);
		return forms[i].len;
	}
	return -EBADMSG;
}

/*
 * Takes @count blocks of @size bytes from the reply to a read, in the tag's order. Each has
 * a lock byte in front, and its bytes reversed. Returns -EOPNOTSUPP for another size.
 */
int feig_decode_blocks(const struct feig_reply *reply, u8 *data, unsigned int count,
		       unsigned int size)
{
	const u8 *block = reply->data + 2;

	if (reply->len < 2 || reply->data[0] != count ||
	    reply->len != 2 + count * (reply->data[1] + 1U))
		return -EBADMSG;
	if (reply->data[1] != size)
		return -EOPNOTSUPP;
	for (; count--; block += size + 1, data += size)
		feig_reverse(data, block + 1, size);
	return 0;
}
