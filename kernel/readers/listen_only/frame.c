// SPDX-License-Identifier: GPL-2.0-only
/* Decoding for the listen-only readers. */
#include "frame.h"

#ifdef __KERNEL__
#include "compat.h"
#endif

#define STX			0x02
#define ETX			0x03

#define ID_LEN			5
#define SUM_AT			(1 + 2 * ID_LEN)
#define SHORT_FRAME		13

#define GWIOT_OVERHEAD		5
#define GWIOT_MIN_ID		4

enum gwiot_type {
	GWIOT_MIFARE_1K	= 0x01,
	GWIOT_EM4100	= 0x02,
	GWIOT_MIFARE_4K	= 0x03,
	GWIOT_ISO14443B	= 0x21,
	GWIOT_SECTOR	= 0x51,
	GWIOT_KEYPAD	= 0xff,
};

static u8 xor(const u8 *buf, size_t len)
{
	u8 sum = 0;

	while (len--)
		sum ^= *buf++;
	return sum;
}

static bool is_ascii_frame(const u8 *p, size_t len, u8 *id)
{
	u8 sum = p[SUM_AT];

	if (p[0] != STX || p[len - 1] != ETX || hex2bin(id, (const char *)p + 1, ID_LEN))
		return false;
	if (len != SHORT_FRAME && hex2bin(&sum, (const char *)p + SUM_AT, 1))
		return false;
	if (len == LISTEN_LONG_FRAME && memcmp(p + SUM_AT + 2, "\r\n", 2))
		return false;
	return sum == xor(id, ID_LEN);
}

bool listen_decode_ascii(const u8 *buf, size_t len, struct listen_frame *frame)
{
	static const u8 lengths[] = { LISTEN_LONG_FRAME, 14, SHORT_FRAME };
	size_t i;

	*frame = (struct listen_frame){ .type = RFID_TAG_EM4100, .uid.len = ID_LEN };
	for (i = 0; i < ARRAY_SIZE(lengths); i++) {
		frame->len = lengths[i];
		if (frame->len <= len &&
		    is_ascii_frame(buf + len - frame->len, frame->len, frame->uid.bytes))
			return true;
	}
	return false;
}

static u32 gwiot_tag_type(u8 type, size_t id_len)
{
	switch (type) {
	case GWIOT_EM4100:
		/* Without its first byte, the ID is not the one that other readers give. */
		return id_len == ID_LEN ? RFID_TAG_EM4100 : RFID_TAG_OTHER;
	case GWIOT_MIFARE_1K:
	case GWIOT_MIFARE_4K:
		return RFID_TAG_ISO14443A;
	case GWIOT_ISO14443B:
		return RFID_TAG_ISO14443B;
	case GWIOT_SECTOR:
	case GWIOT_KEYPAD:
		return RFID_TAG_NONE;
	default:
		return RFID_TAG_OTHER;
	}
}

/* The ID is binary and may hold STX or ETX, so the length byte decides. */
bool listen_decode_gwiot(const u8 *buf, size_t len, struct listen_frame *frame)
{
	const u8 *p;
	size_t n;

	for (n = min_t(size_t, len, LISTEN_MAX_FRAME); n >= GWIOT_OVERHEAD + GWIOT_MIN_ID; n--) {
		p = buf + len - n;
		if (p[0] != STX || p[1] != n || p[n - 1] != ETX || xor(p + 1, n - 2))
			continue;

		*frame = (struct listen_frame){ .len = n, .uid.len = n - GWIOT_OVERHEAD };
		frame->type = gwiot_tag_type(p[2], frame->uid.len);
		memcpy(frame->uid.bytes, p + 3, frame->uid.len);
		return true;
	}
	return false;
}
