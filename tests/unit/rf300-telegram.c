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

TEST(requests)
{
	rf300_build(&t, RF300_RESET, hex("00 25 02 00 00 01 00 01").at, 8);
	EXPECT_STREQ("0A00000025020000010001", built());
	rf300_build(&t, RF300_SLG_STATUS, hex("01 00 00 00").at, 4);
	EXPECT_STREQ("06040001000000", built());
	rf300_build(&t, RF300_L_UEB, NULL, 0);
	EXPECT_STREQ("02FF00", built());
	rf300_build_access(&t, RF300_READ, 0x0010, 0x10);
	EXPECT_STREQ("050200001010", built());
	memcpy(rf300_build_access(&t, RF300_WRITE, 0x00f0, 5), "17390", 5);
	EXPECT_STREQ("0A010000F0053137333930", built());
}

TEST(the_longest_write_fills_a_telegram)
{
	u8 *data = rf300_build_access(&t, RF300_WRITE, 0, RF300_MAX_DATA);

	EXPECT_EQ((u8 *)(&t + 1), data + RF300_MAX_DATA);
	EXPECT_EQ(RF300_MAX_TELEGRAM, t.length + 1);
}

TEST(replies)
{
	EXPECT_EQ(0, parse("02 43 00"));
	EXPECT_EQ(RF300_INIT, rf300_command(&t));
	EXPECT_EQ(0, parse("02 FF 05"));
	EXPECT_EQ(RF300_L_UEB, rf300_command(&t));
	EXPECT_EQ(0, parse("02 00 0F"));
	EXPECT_EQ(RF300_ST_STARTUP, t.status);
	EXPECT_EQ(0, parse("05 00 00 01 0A 00"));
	EXPECT_EQ(0, parse("04 0F 00 00 01"));
	EXPECT_EQ(0, parse("0A 42 00 00 F0 05 31 37 33 39 30"));
	EXPECT_STREQ("00F0053137333930", to_hex(t.payload, 8));

	/* Nothing depends on what these have too much or too little. */
	EXPECT_EQ(0, parse("05 0F 00 00 01 00"));
	EXPECT_EQ(0, parse("02 00 00"));
	EXPECT_EQ(0, parse("06 04 00 01 00 00 00"));
	EXPECT_EQ(0, parse("02 00 1F"));
	EXPECT_EQ(RF300_OK, t.status);

	/* An error has no data, and nothing of the telegram before it shows. */
	EXPECT_EQ(0, parse("05 02 0D 7F FD 01"));
	EXPECT_STREQ("7FFD010000000000", to_hex(t.payload, 8));
}

TEST(lengths_that_do_not_fit)
{
	static const char *const bad[] = {
		"", "00", "01 01", "03 01 00", "02 01 00 00",
		"06 02 00 00 00 02 41", "07 02 00 00 00 01 41 42", "02 02 00",
		"03 0F 00 01", "02 0F 01", "11 0B 00 01" NATIVE_UID "02 00 00 00 00 00",
	};
	u8 longest[RF300_MAX_TELEGRAM + 1] = { RF300_MAX_TELEGRAM, RF300_WRITE };

	for (size_t i = 0; i < ARRAY_SIZE(bad); i++) {
		EXPECT_EQ(-EBADMSG, parse(bad[i]))
			TH_LOG("%s", bad[i]);
	}
	EXPECT_EQ(-EBADMSG, rf300_parse(&t, longest, sizeof(longest)));
}

TEST(a_reply_is_matched_to_its_request)
{
	const char *read = "05 02 00 00 10 01", *status = "05 0B 00 01 00 00";

	EXPECT_TRUE(answers("06 02 00 00 10 01 41", read));
	EXPECT_TRUE(answers("06 42 00 00 10 01 41", read));
	EXPECT_TRUE(answers("02 02 01", read));
	EXPECT_FALSE(answers("06 02 00 00 11 01 41", read));
	EXPECT_FALSE(answers("07 02 00 00 10 02 41 42", read));
	EXPECT_FALSE(answers("02 01 00", read));
	EXPECT_TRUE(answers("02 01 00", "06 01 00 00 10 01 41"));
	EXPECT_TRUE(answers("12 0B 00 01" NATIVE_UID "02 00 0000000000", status));
	EXPECT_FALSE(answers("12 0B 00 02" NATIVE_UID "02 00 0000000000", status));
}

TEST(every_status_but_zero_is_an_error)
{
	static const int errors[256] = {
		[0x01] = ENOMEDIUM, [0x05] = EOPNOTSUPP, [0x0c] = EROFS, [0x0d] = ERANGE,
		[0x0f] = ENOLINK, [0x13] = EBADMSG, [0x14] = ENOLINK, [0x15] = EOPNOTSUPP,
		[0x18] = ENOLINK, [0x19] = EBADMSG, [0x1c] = ENETDOWN, [0x1e] = EBADMSG,
		[0x1f] = EBADMSG,
	};

	EXPECT_EQ(0, rf300_status_errno(0));
	for (int status = 1; status < 256; status++)
		EXPECT_EQ(-(errors[status] ?: EIO), rf300_status_errno(status));
}

TEST(native_tags)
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
		ASSERT_EQ(0, decode("01", NATIVE_UID, tags[i].rest));
		EXPECT_STREQ(NATIVE_UID, to_hex(tag.uid, sizeof(tag.uid)));
		EXPECT_EQ(tags[i].size, tag.size);
		EXPECT_EQ(tags[i].init_size, tag.init_size);
		EXPECT_EQ(tags[i].locks, tag.locks);
	}
	ASSERT_EQ(0, decode("01", NATIVE_UID, "05 00 0000000000"));
	EXPECT_TRUE(tag.flags == RFID_TAG_TRUNCATED && tag.size == 65277);
	ASSERT_EQ(0, decode("01", NATIVE_UID, "00 00 0000000000"));
	EXPECT_TRUE(tag.flags == RFID_TAG_NO_ACCESS && !tag.size);
	ASSERT_EQ(0, decode("01", NATIVE_UID, "07 00 0000000000"));
	EXPECT_TRUE(tag.flags == RFID_TAG_NO_ACCESS && !tag.size);
	EXPECT_EQ(-EBADMSG, decode("04", NATIVE_UID, "02 00 0000000000"));
}

TEST(iso_tags)
{
	ASSERT_EQ(0, decode("03", ISO_UID, "03 A1 03E0 03 04 F8"));
	EXPECT_STREQ(ISO_UID, to_hex(tag.uid, sizeof(tag.uid)));
	EXPECT_EQ(0xa1, tag.ic_reference);
	EXPECT_EQ(992, tag.size);
	EXPECT_EQ(3, tag.locks);
	EXPECT_EQ(4, tag.block_size);

	ASSERT_EQ(0, decode("03", "78563412000005E0", "04 00 2000 00 00 00"));
	EXPECT_STREQ(ISO_UID, to_hex(tag.uid, sizeof(tag.uid)));
	EXPECT_EQ(32, tag.block_size);
}

TEST(iso_geometry_that_cannot_be_is_unknown)
{
	static const char *const bad[] = {
		"03 00 0000 00 04 00", "03 00 2004 00 04 00", "03 00 0071 00 04 1C",
		"03 00 0070 00 00 FF", "03 00 0080 00 40 02",
	};

	for (size_t i = 0; i < ARRAY_SIZE(bad); i++) {
		ASSERT_EQ(0, decode("03", ISO_UID, bad[i]));
		EXPECT_STREQ(ISO_UID, to_hex(tag.uid, sizeof(tag.uid)));
		EXPECT_EQ(0, tag.size | tag.block_size);
	}
}

TEST(diagnostics)
{
	ASSERT_EQ(0, decode("02", NATIVE_UID, "28 01 02 03 000000"));
	EXPECT_EQ(40, tag.figures[RF300_MDS_FIELD]);
	EXPECT_EQ(1, tag.figures[RF300_MDS_IDLE_ERRORS]);
	EXPECT_EQ(2, tag.figures[RF300_MDS_ACTIVE_ERRORS]);
	EXPECT_EQ(3, tag.figures[RF300_MDS_DWELL]);
}

/* A lost zero leaves the BCC as it was, so it is the length that has to show it. */
TEST(a_read_survives_the_trip_but_not_a_lost_byte)
{
	for (size_t len = 1; len <= RF300_MAX_DATA; len++) {
		struct rf300_telegram sent = {};
		u8 *wire = (u8 *)&sent;
		size_t lost = 1 + random_below(len + 5);

		random_bytes(rf300_build_access(&sent, RF300_WRITE, len * 257, len), len, "");
		sent.command = RF300_READ;
		ASSERT_EQ(0, rf300_parse(&t, wire, len + 6));
		ASSERT_EQ(0, memcmp(&t, &sent, sizeof(t)));

		memmove(wire + lost, wire + lost + 1, len + 5 - lost);
		ASSERT_EQ(-EBADMSG, rf300_parse(&t, wire, len + 5));
	}
}

TEST_HARNESS_MAIN
