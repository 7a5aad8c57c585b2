// SPDX-License-Identifier: GPL-2.0-or-later
/* The frames of the listen-only readers. */
#include "link-helpers.h"

#include "readers/listen_only/frame.h"

static const struct {
	const char *wire, *uid;
	u32 type;
} frames[] = {
	/* An RDM630, in the sigrok project's recordings */
	{ "02 30 31 30 37 38 34 46 32 32 31 35 31 03", "010784F221", RFID_TAG_EM4100 },
	/* The data sheet of the ID-12LA */
	{ "02 30 43 30 30 30 36 32 31 41 35 38 45 0D 0A 03", "0C000621A5", RFID_TAG_EM4100 },
	/* 13 bytes, with a sum that is CR, STX, ETX or a hex digit */
	{ "02 30 31 30 32 30 33 30 34 30 39 0D 03", "0102030409", RFID_TAG_EM4100 },
	{ "02 30 31 30 32 30 33 30 34 30 36 02 03", "0102030406", RFID_TAG_EM4100 },
	{ "02 30 31 30 32 30 33 30 34 30 37 03 03", "0102030407", RFID_TAG_EM4100 },
	{ "02 30 31 30 32 30 33 30 34 33 34 30 03", "0102030434", RFID_TAG_EM4100 },
	/* The Gwiot manual; an ID of STX and ETX; other types */
	{ "02 0A 02 2E 00 B6 D7 B5 F2 03", "2E00B6D7B5", RFID_TAG_EM4100 },
	{ "02 0A 02 03 02 03 02 03 0B 03", "0302030203", RFID_TAG_EM4100 },
	{ "02 09 01 11 22 33 44 4C 03", "11223344", RFID_TAG_ISO14443A },
	{ "02 09 21 11 22 33 44 6C 03", "11223344", RFID_TAG_ISO14443B },
	{ "02 09 02 11 22 33 44 4F 03", "11223344", RFID_TAG_OTHER },
	{ "02 09 10 11 22 33 44 5D 03", "11223344", RFID_TAG_OTHER },
	{ "02 09 FF 11 22 33 44 B2 03", "11223344", RFID_TAG_NONE },
};

static bool decode(const u8 *buf, size_t len, struct listen_frame *frame)
{
	return listen_decode_ascii(buf, len, frame) || listen_decode_gwiot(buf, len, frame);
}

static void each_form_is_found_at_its_last_byte_and_not_before(struct kunit *test)
{
	struct listen_frame frame;
	u8 buf[64];

	for (size_t i = 0; i < ARRAY_SIZE(frames); i++) {
		struct bytes wire = hex(frames[i].wire);

		for (size_t junk = 0; junk < 32; junk++) {
			random_bytes(buf, junk, "\x02\x03\r\n0A");
			memcpy(buf + junk, wire.at, wire.len);
			KUNIT_ASSERT_TRUE(test, decode(buf, junk + wire.len, &frame));
			KUNIT_EXPECT_EQ(test, wire.len, frame.len);
			KUNIT_EXPECT_EQ(test, frames[i].type, frame.type);
			KUNIT_EXPECT_STREQ(test, frames[i].uid,
					   to_hex(frame.uid.bytes, frame.uid.len));
		}
		for (size_t len = 0; len < wire.len; len++)
			KUNIT_EXPECT_FALSE(test, decode(wire.at, len, &frame));
	}
}

static void no_flipped_bit_gives_another_uid(struct kunit *test)
{
	struct listen_frame frame;

	for (size_t i = 0; i < ARRAY_SIZE(frames); i++) {
		for (size_t bit = 0; bit < 8 * hex(frames[i].wire).len; bit++) {
			struct bytes wire = hex(frames[i].wire);

			wire.at[bit / 8] ^= 1 << bit % 8;
			if (decode(wire.at, wire.len, &frame))
				KUNIT_EXPECT_STREQ(test, frames[i].uid,
						   to_hex(frame.uid.bytes, frame.uid.len));
		}
	}
}

static int start_case(struct kunit *test)
{
	random_reset();
	return 0;
}

static struct kunit_case listen_only_cases[] = {
	KUNIT_CASE(each_form_is_found_at_its_last_byte_and_not_before),
	KUNIT_CASE(no_flipped_bit_gives_another_uid),
	{}
};

static struct kunit_suite listen_only_suite = {
	.name = "rfid_listen_only",
	.init = start_case,
	.test_cases = listen_only_cases,
};

kunit_test_suite(listen_only_suite);
