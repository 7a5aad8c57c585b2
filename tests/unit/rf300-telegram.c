// SPDX-License-Identifier: GPL-2.0-or-later
/* RF300 telegrams, on the examples and field tables of the manual. */
#include "link-helpers.h"
#include "readers/rf300/telegram.h"

#define NATIVE_UID	"1122334400000000"
#define ISO_UID		"E005000012345678"

static struct rf300_telegram t;
static struct rf300_tag tag;

static const char *built(void)
{
	return to_hex(&t, t.length + 1);
}

static int parse(const char *text)
{
	struct bytes bytes = hex(text);

	return rf300_parse(&t, bytes.at, bytes.len);
}

static bool answers(const char *reply, const char *request)
{
	struct bytes bytes = hex(request);

	return !parse(reply) && rf300_answers(&t, bytes.at[1], bytes.at + 3);
}

static int decode(const char *mode, const char *uid, const char *rest)
{
	char text[64];

	snprintf(text, sizeof(text), "120B00%s%s%s", mode, uid, rest);
	return parse(text) ?: rf300_decode_tag(&t, &tag);
}

static void requests(struct kunit *test)
{
	rf300_build(&t, RF300_RESET, hex("00 25 02 00 00 01 00 01").at, 8);
	KUNIT_EXPECT_STREQ(test, "0A00000025020000010001", built());
	rf300_build(&t, RF300_SLG_STATUS, hex("01 00 00 00").at, 4);
	KUNIT_EXPECT_STREQ(test, "06040001000000", built());
	rf300_build(&t, RF300_L_UEB, NULL, 0);
	KUNIT_EXPECT_STREQ(test, "02FF00", built());
	rf300_build_access(&t, RF300_READ, 0x0010, 0x10);
	KUNIT_EXPECT_STREQ(test, "050200001010", built());
	memcpy(rf300_build_access(&t, RF300_WRITE, 0x00f0, 5), "17390", 5);
	KUNIT_EXPECT_STREQ(test, "0A010000F0053137333930", built());
}

static void the_longest_write_fills_a_telegram(struct kunit *test)
{
	u8 *data = rf300_build_access(&t, RF300_WRITE, 0, RF300_MAX_DATA);

	KUNIT_EXPECT_PTR_EQ(test, (u8 *)(&t + 1), data + RF300_MAX_DATA);
	KUNIT_EXPECT_EQ(test, RF300_MAX_TELEGRAM, t.length + 1);
}

static void replies(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, 0, parse("02 43 00"));
	KUNIT_EXPECT_EQ(test, RF300_INIT, rf300_command(&t));
	KUNIT_EXPECT_EQ(test, 0, parse("02 FF 05"));
	KUNIT_EXPECT_EQ(test, RF300_L_UEB, rf300_command(&t));
	KUNIT_EXPECT_EQ(test, 0, parse("02 00 0F"));
	KUNIT_EXPECT_EQ(test, RF300_ST_STARTUP, t.status);
	KUNIT_EXPECT_EQ(test, 0, parse("05 00 00 01 0A 00"));
	KUNIT_EXPECT_EQ(test, 0, parse("04 0F 00 00 01"));
	KUNIT_EXPECT_EQ(test, 0, parse("0A 42 00 00 F0 05 31 37 33 39 30"));
	KUNIT_EXPECT_STREQ(test, "00F0053137333930", to_hex(t.payload, 8));

	/* Nothing depends on what these have too much or too little. */
	KUNIT_EXPECT_EQ(test, 0, parse("05 0F 00 00 01 00"));
	KUNIT_EXPECT_EQ(test, 0, parse("02 00 00"));
	KUNIT_EXPECT_EQ(test, 0, parse("06 04 00 01 00 00 00"));
	KUNIT_EXPECT_EQ(test, 0, parse("02 00 1F"));
	KUNIT_EXPECT_EQ(test, RF300_OK, t.status);

	/* An error has no data, and nothing of the telegram before it shows. */
	KUNIT_EXPECT_EQ(test, 0, parse("05 02 0D 7F FD 01"));
	KUNIT_EXPECT_STREQ(test, "7FFD010000000000", to_hex(t.payload, 8));
}

static void lengths_that_do_not_fit(struct kunit *test)
{
	static const char *const bad[] = {
		"", "00", "01 01", "03 01 00", "02 01 00 00",
		"06 02 00 00 00 02 41", "07 02 00 00 00 01 41 42", "02 02 00",
		"03 0F 00 01", "02 0F 01", "11 0B 00 01" NATIVE_UID "02 00 00 00 00 00",
	};
	u8 longest[RF300_MAX_TELEGRAM + 1] = { RF300_MAX_TELEGRAM, RF300_WRITE };

	for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
		KUNIT_EXPECT_EQ_MSG(test, -EBADMSG, parse(bad[i]), "%s", bad[i]);
	KUNIT_EXPECT_EQ(test, -EBADMSG, rf300_parse(&t, longest, sizeof(longest)));
}

static void a_reply_is_matched_to_its_request(struct kunit *test)
{
	const char *read = "05 02 00 00 10 01", *status = "05 0B 00 01 00 00";

	KUNIT_EXPECT_TRUE(test, answers("06 02 00 00 10 01 41", read));
	KUNIT_EXPECT_TRUE(test, answers("06 42 00 00 10 01 41", read));
	KUNIT_EXPECT_TRUE(test, answers("02 02 01", read));
	KUNIT_EXPECT_FALSE(test, answers("06 02 00 00 11 01 41", read));
	KUNIT_EXPECT_FALSE(test, answers("07 02 00 00 10 02 41 42", read));
	KUNIT_EXPECT_FALSE(test, answers("02 01 00", read));
	KUNIT_EXPECT_TRUE(test, answers("02 01 00", "06 01 00 00 10 01 41"));
	KUNIT_EXPECT_TRUE(test, answers("12 0B 00 01" NATIVE_UID "02 00 0000000000", status));
	KUNIT_EXPECT_FALSE(test, answers("12 0B 00 02" NATIVE_UID "02 00 0000000000", status));
}

static void every_status_but_zero_is_an_error(struct kunit *test)
{
	static const int errors[256] = {
		[0x01] = ENOMEDIUM, [0x05] = EOPNOTSUPP, [0x0c] = EROFS, [0x0d] = ERANGE,
		[0x0f] = ENOLINK, [0x13] = EBADMSG, [0x14] = ENOLINK, [0x15] = EOPNOTSUPP,
		[0x18] = ENOLINK, [0x19] = EBADMSG, [0x1c] = ENETDOWN, [0x1e] = EBADMSG,
		[0x1f] = EBADMSG,
	};

	KUNIT_EXPECT_EQ(test, 0, rf300_status_errno(0));
	for (int status = 1; status < 256; status++)
		KUNIT_EXPECT_EQ(test, -(errors[status] ?: EIO), rf300_status_errno(status));
}

static void native_tags(struct kunit *test)
{
	static const struct {
		const char *rest;
		unsigned int size, init_size, locks;
	} tags[] = {
		{ "01 1F 0000000000", 0, 0, 0x1f },
		{ "02 01 0000000000", 8189, 0x2000, 1 },
		{ "03 00 0000000000", 32765, 0x8000, 0 },
		{ "04 00 0000000000", 65277, 0xff00, 0 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(tags); i++) {
		KUNIT_ASSERT_EQ(test, 0, decode("01", NATIVE_UID, tags[i].rest));
		KUNIT_EXPECT_STREQ(test, NATIVE_UID, to_hex(tag.uid, sizeof(tag.uid)));
		KUNIT_EXPECT_EQ(test, tags[i].size, tag.size);
		KUNIT_EXPECT_EQ(test, tags[i].init_size, tag.init_size);
		KUNIT_EXPECT_EQ(test, tags[i].locks, tag.locks);
	}
	KUNIT_ASSERT_EQ(test, 0, decode("01", NATIVE_UID, "05 00 0000000000"));
	KUNIT_EXPECT_TRUE(test, tag.flags == RFID_TAG_TRUNCATED && tag.size == 65277);
	KUNIT_ASSERT_EQ(test, 0, decode("01", NATIVE_UID, "00 00 0000000000"));
	KUNIT_EXPECT_TRUE(test, tag.flags == RFID_TAG_NO_ACCESS && !tag.size);
	KUNIT_ASSERT_EQ(test, 0, decode("01", NATIVE_UID, "07 00 0000000000"));
	KUNIT_EXPECT_TRUE(test, tag.flags == RFID_TAG_NO_ACCESS && !tag.size);
	KUNIT_EXPECT_EQ(test, -EBADMSG, decode("04", NATIVE_UID, "02 00 0000000000"));
}

static void iso_tags(struct kunit *test)
{
	KUNIT_ASSERT_EQ(test, 0, decode("03", ISO_UID, "03 A1 03E0 03 04 F8"));
	KUNIT_EXPECT_STREQ(test, ISO_UID, to_hex(tag.uid, sizeof(tag.uid)));
	KUNIT_EXPECT_EQ(test, 0xa1, tag.ic_reference);
	KUNIT_EXPECT_EQ(test, 992, tag.size);
	KUNIT_EXPECT_EQ(test, 3, tag.locks);
	KUNIT_EXPECT_EQ(test, 4, tag.block_size);

	KUNIT_ASSERT_EQ(test, 0, decode("03", "78563412000005E0", "04 00 2000 00 00 00"));
	KUNIT_EXPECT_STREQ(test, ISO_UID, to_hex(tag.uid, sizeof(tag.uid)));
	KUNIT_EXPECT_EQ(test, 32, tag.block_size);
}

static void iso_geometry_that_cannot_be_is_unknown(struct kunit *test)
{
	static const char *const bad[] = {
		"03 00 0000 00 04 00", "03 00 2004 00 04 00", "03 00 0071 00 04 1C",
		"03 00 0070 00 00 FF", "03 00 0080 00 40 02",
	};

	for (size_t i = 0; i < ARRAY_SIZE(bad); i++) {
		KUNIT_ASSERT_EQ(test, 0, decode("03", ISO_UID, bad[i]));
		KUNIT_EXPECT_STREQ(test, ISO_UID, to_hex(tag.uid, sizeof(tag.uid)));
		KUNIT_EXPECT_EQ(test, 0, tag.size | tag.block_size);
	}
}

static void diagnostics(struct kunit *test)
{
	KUNIT_ASSERT_EQ(test, 0, decode("02", NATIVE_UID, "28 01 02 03 000000"));
	KUNIT_EXPECT_EQ(test, 40, tag.figures[RF300_MDS_FIELD]);
	KUNIT_EXPECT_EQ(test, 1, tag.figures[RF300_MDS_IDLE_ERRORS]);
	KUNIT_EXPECT_EQ(test, 2, tag.figures[RF300_MDS_ACTIVE_ERRORS]);
	KUNIT_EXPECT_EQ(test, 3, tag.figures[RF300_MDS_DWELL]);
}

/* A lost zero leaves the BCC as it was, so it is the length that has to show it. */
static void a_read_survives_the_trip_but_not_a_lost_byte(struct kunit *test)
{
	for (size_t len = 1; len <= RF300_MAX_DATA; len++) {
		struct rf300_telegram sent = {};
		u8 *wire = (u8 *)&sent;
		size_t lost = 1 + random_below(len + 5);

		random_bytes(rf300_build_access(&sent, RF300_WRITE, len * 257, len), len, "");
		sent.command = RF300_READ;
		KUNIT_ASSERT_EQ(test, 0, rf300_parse(&t, wire, len + 6));
		KUNIT_ASSERT_EQ(test, 0, memcmp(&t, &sent, sizeof(t)));

		memmove(wire + lost, wire + lost + 1, len + 5 - lost);
		KUNIT_ASSERT_EQ(test, -EBADMSG, rf300_parse(&t, wire, len + 5));
	}
}

static int start_case(struct kunit *test)
{
	random_reset();
	memset(&t, 0, sizeof(t));
	memset(&tag, 0, sizeof(tag));
	return 0;
}

static struct kunit_case rf300_telegram_cases[] = {
	KUNIT_CASE(requests),
	KUNIT_CASE(the_longest_write_fills_a_telegram),
	KUNIT_CASE(replies),
	KUNIT_CASE(lengths_that_do_not_fit),
	KUNIT_CASE(a_reply_is_matched_to_its_request),
	KUNIT_CASE(every_status_but_zero_is_an_error),
	KUNIT_CASE(native_tags),
	KUNIT_CASE(iso_tags),
	KUNIT_CASE(iso_geometry_that_cannot_be_is_unknown),
	KUNIT_CASE(diagnostics),
	KUNIT_CASE(a_read_survives_the_trip_but_not_a_lost_byte),
	{}
};

static struct kunit_suite rf300_telegram_suite = {
	.name = "rfid_rf300_telegram",
	.init = start_case,
	.test_cases = rf300_telegram_cases,
};

kunit_test_suite(rf300_telegram_suite);
