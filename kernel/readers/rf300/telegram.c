// SPDX-License-Identifier: GPL-2.0-only
/* Building and checking RF300 telegrams. */
#include "telegram.h"

#define RF300_ACCESS_HEAD	3	/* address and length */
#define RF300_MDS_REPLY_LEN	0x12
#define RF300_FIRST_BANKED	5	/* MDS type */

void rf300_build(struct rf300_telegram *t, u8 command, const u8 *payload, size_t len)
{
	t->length = 2 + len;
	t->command = command;
	t->status = 0;
	if (len)
		memcpy(t->payload, payload, len);
}

/* Builds a READ or a WRITE, and returns where the data of a WRITE goes. */
u8 *rf300_build_access(struct rf300_telegram *t, u8 command, u16 address, u8 len)
{
	const u8 head[RF300_ACCESS_HEAD] = { address >> 8, address & 0xff, len };

	rf300_build(t, command, head, sizeof(head));
	if (command == RF300_WRITE)
		t->length += len;
	return t->payload + sizeof(head);
}

/*
 * The BCC does not notice a lost zero, so the length byte has to agree with the
 * block. Data and a tag's identity have to be whole; other fields read as zeros if not.
 */
int rf300_parse(struct rf300_telegram *t, const u8 *buf, size_t len)
{
	if (len < 3 || len > sizeof(*t) || buf[0] != len - 1)
		return -EBADMSG;
	memcpy(t, buf, len);
	memset((u8 *)t + len, 0, sizeof(*t) - len);

	if (rf300_command(t) == RF300_ANW_MELD)
		return t->length >= 4 ? 0 : -EBADMSG;
	/* RESET itself is never cancelled. With that status it says that it has cancelled. */
	if (t->command == RF300_RESET && t->status == RF300_ST_CANCELLED)
		t->status = RF300_OK;
	if (t->status)
		return 0;

	if (rf300_command(t) == RF300_READ)
		return t->length == 2 + RF300_ACCESS_HEAD + t->payload[2] ? 0 : -EBADMSG;
	if (rf300_command(t) == RF300_MDS_STATUS && t->length < RF300_MDS_REPLY_LEN)
		return -EBADMSG;
	return 0;
}

/* Is @reply for a request with this command and these first three payload bytes? */
bool rf300_answers(const struct rf300_telegram *reply, u8 command, const u8 *payload)
{
	if (rf300_command(reply) != command)
		return false;
	if (reply->status)
		return true;
	if (command == RF300_READ)
		return !memcmp(reply->payload, payload, RF300_ACCESS_HEAD);
	if (command == RF300_MDS_STATUS || command == RF300_SLG_STATUS)
		return reply->payload[0] == payload[0];
	return true;
}

int rf300_status_errno(u8 status)
{
	static const u8 errors[] = {
		[RF300_ST_TAG_LEFT]	= ENOMEDIUM,
		[RF300_ST_NOT_ALLOWED]	= EOPNOTSUPP,
		[RF300_ST_AIR]		= EIO,
		[RF300_ST_NOT_WRITABLE]	= EROFS,
		[RF300_ST_ADDRESS]	= ERANGE,
		[RF300_ST_STARTUP]	= ENOLINK,
		[RF300_ST_WATCHDOG]	= ENOLINK,
		[RF300_ST_RESET_ONLY]	= ENOLINK,
		[RF300_ST_BAD_RESET]	= EOPNOTSUPP,
		[RF300_ST_ANTENNA]	= ENETDOWN,
		/* The two ends are out of step, which a new attempt can mend. */
		[RF300_ST_NO_BUFFER]	= EBADMSG,
		[RF300_ST_BUSY]		= EBADMSG,
		[RF300_ST_LENGTH]	= EBADMSG,
		[RF300_ST_CANCELLED]	= EBADMSG,
	};

	if (status == RF300_OK)
		return 0;
	return status < ARRAY_SIZE(errors) && errors[status] ? -errors[status] : -EIO;
}

static void decode_native(const u8 *p, struct rf300_tag *tag)
{
	/* By MDS type. Larger tags are banked, and only their first bank is used. */
	static const u16 fram[] = { 0, 0, 0x2000, 0x8000, 0xff00, 0xff00, 0xff00 };

	if (!p[0] || p[0] >= ARRAY_SIZE(fram)) {
		tag->flags = RFID_TAG_NO_ACCESS;
		return;
	}
	if (p[0] >= RF300_FIRST_BANKED)
		tag->flags = RFID_TAG_TRUNCATED;
	tag->init_size = fram[p[0]];
	/* An access has to end three bytes before the nominal end. */
	tag->size = tag->init_size ? tag->init_size - 3 : 0;
	tag->locks = p[1];
}

static void decode_iso(const u8 *p, struct rf300_tag *tag)
{
	int i;

	/* The manual does not give the order of the UID, but E0 shows it. */
	if (tag->uid[0] != ISO15693_UID_MARK && tag->uid[RF300_UID_LEN - 1] == ISO15693_UID_MARK)
		for (i = 0; i < RF300_UID_LEN / 2; i++)
			swap(tag->uid[i], tag->uid[RF300_UID_LEN - 1 - i]);

	tag->flags = RFID_TAG_HAS_IC_REFERENCE;
	tag->ic_reference = p[1];
	tag->size = p[2] << 8 | p[3];
	tag->locks = p[4];
	/* The field is said to end at 15, so larger blocks show only in the count. */
	tag->block_size = p[5];
	if (!tag->block_size)
		tag->block_size = tag->size / (p[6] ? p[6] : ISO15693_MAX_BLOCKS);
	if (!tag->size || tag->size > RF300_MAX_ISO_SIZE || !tag->block_size ||
	    tag->block_size > RF300_MAX_ISO_BLOCK || tag->size % tag->block_size) {
		/* The UID is good all the same, and the size can be found in other ways. */
		tag->size = 0;
		tag->block_size = 0;
	}
}

/* @reply has passed rf300_parse(), and is one to MDS-STATUS without an error. */
int rf300_decode_tag(const struct rf300_telegram *reply, struct rf300_tag *tag)
{
	const u8 *rest = reply->payload + 1 + RF300_UID_LEN;

	memset(tag, 0, sizeof(*tag));
	tag->mode = reply->payload[0];
	memcpy(tag->uid, reply->payload + 1, RF300_UID_LEN);

	switch (tag->mode) {
	case RF300_MDS_NATIVE:
		decode_native(rest, tag);
		return 0;
	case RF300_MDS_ISO:
		decode_iso(rest, tag);
		return 0;
	case RF300_MDS_DIAGNOSTICS:
		memcpy(tag->figures, rest, sizeof(tag->figures));
		return 0;
	default:
		return -EBADMSG;
	}
}
