// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * FEIG frames. Those of an inventory are from a reader on an inlay conveyor and from the go-feig
 * client of Oslo's public library; those of blocks are from annex F of the manual H20800.
 */
#include "link-helpers.h"

#include "readers/feig/frame.h"

#define ONE_TAG		"11 00 B0 00 01 03 00 E0 16 80 FF 08 00 50 24 80 75"
#define NO_TAG		"06 00 B0 01 5C 63"
#define THREE_TAGS	"02 00 27 00 B0 83 03 03 00 E0 04 01 50 33 09 CE 74 03 00 E0 04 01 00 46 " \
			"70 7A 28 03 00 E0 04 01 50 0B 21 97 24 78 C9"
#define INVENTORY	"07 FF B0 01 00 1C 56"

static struct unit_log units;
static struct feig_link line;
static struct feig_reply reply;
static u8 data[FEIG_MAX_REPLY];

static void on_received(struct feig_link *link, enum rfid_frame_kind kind, const u8 *buf,
			size_t len, const struct feig_reply *got)
{
	CHECK(link == &line && !got == (kind != RFID_FRAME_REPLY));
	log_unit(&units, kind, buf, len);
	if (got) {
		reply = *got;
		reply.data = memcpy(data, got->data, got->len);
	}
}

static const char *exchange(const char *request, const char *input, size_t piece)
{
	struct bytes out = hex(request), in = hex(input);

	line.received = on_received;
	feig_expect(&line, out.at, out.len, false);
	memset(&units, 0, sizeof(units));
	for (size_t at = 0; at < in.len; at += piece)
		feig_input(&line, in.at + at, min_t(size_t, piece, in.len - at));
	return units.text;
}

static void requests_are_those_that_were_captured(struct kunit *test)
{
	static const char *const cases[][2] = {
		{ "B0 01 00", INVENTORY },
		{ "52 00", "02 00 08 FF 52 00 4A C3" },
		{ "65", "05 FF 65 E5 CB" },
		{ "65", "02 00 07 FF 65 6E 61" },
		{ "63", "05 FF 63 D3 AE" },
		{ "81 85 00 00 00 00 00 00 00 00 00 00 00 00 00 00",
		  "14 FF 81 85 00 00 00 00 00 00 00 00 00 00 00 00 00 00 9B A0" },
	};
	u8 request[FEIG_MAX_REQUEST];

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct bytes command = hex(cases[i][0]), wire = hex(cases[i][1]);

		KUNIT_ASSERT_EQ(test, wire.len,
				feig_encode(request, wire.at[0] == 2, FEIG_ANY_ADDRESS, command.at,
					    command.len));
		KUNIT_EXPECT_EQ(test, 0, memcmp(request, wire.at, wire.len));
	}
}

static void three_real_tags_come_with_an_air_error(struct kunit *test)
{
	static const char *const uids[] = {
		"E00401503309CE74", "E004010046707A28", "E00401500B219724",
	};
	struct feig_record record;
	u32 code;

	for (size_t piece = 1; piece < 40; piece++)
		KUNIT_ASSERT_STREQ(test, "reply:39", exchange(INVENTORY, THREE_TAGS, piece));
	KUNIT_EXPECT_EQ(test, -EIO, feig_decode_status(&reply, &code));
	KUNIT_EXPECT_EQ(test, 0x83U, code);
	KUNIT_ASSERT_EQ(test, 3, reply.data[0]);
	for (size_t i = 0; i < 3; i++) {
		KUNIT_ASSERT_EQ(test, 10, feig_decode_record(reply.data + 1 + 10 * i, 10, &record));
		KUNIT_EXPECT_EQ(test, RFID_TAG_ISO15693, record.type);
		KUNIT_EXPECT_STREQ(test, uids[i], to_hex(record.uid.bytes, record.uid.len));
	}
	KUNIT_EXPECT_EQ(test, -EBADMSG, feig_decode_record(reply.data + 1, 9, &record));
}

static void blocks_are_reversed(struct kunit *test)
{
	u8 blocks[24];

	exchange(INVENTORY,
		 "17 00 B0 00 03 04 00 04 03 02 01 00 14 13 12 11 00 24 23 22 21 B4 5B", 1);
	KUNIT_ASSERT_EQ(test, 0, feig_decode_blocks(&reply, blocks, 3, 4));
	KUNIT_EXPECT_STREQ(test, "010203041112131421222324", to_hex(blocks, 12));
	KUNIT_EXPECT_EQ(test, -EBADMSG, feig_decode_blocks(&reply, blocks, 2, 4));
	KUNIT_EXPECT_EQ(test, -EOPNOTSUPP, feig_decode_blocks(&reply, blocks, 3, 8));
}

static void echo_junk_and_the_reply_to_another_command_are_passed_over(struct kunit *test)
{
	KUNIT_EXPECT_STREQ(test, "echo:7 reply:17", exchange(INVENTORY, INVENTORY ONE_TAG, 64));
	KUNIT_EXPECT_STREQ(test, "junk:3 reply:6", exchange(INVENTORY, "00 1C 56" NO_TAG, 1));
	KUNIT_EXPECT_STREQ(test, "junk:6 reply:6",
			   exchange(INVENTORY, "06 00 63 00 86 07" NO_TAG, 5));
}

static void a_reply_with_the_bytes_of_its_request(struct kunit *test)
{
	const char *both = "06 00 52 00 FC A8";

	KUNIT_EXPECT_STREQ(test, "reply:6", exchange(both, both, 1));
	exchange(INVENTORY, INVENTORY NO_TAG, 1);
	KUNIT_EXPECT_STREQ(test, "echo:6 reply:6",
			   exchange(both, "06 00 52 00 FC A8 06 00 52 00 FC A8", 1));
}

static void a_frame_within_a_damaged_one_is_no_reply(struct kunit *test)
{
	exchange(INVENTORY, "0F 00 B0 00 01 06 00" NO_TAG "00 00", 1);
	feig_silence(&line);
	KUNIT_EXPECT_EQ(test, -EBADMSG, line.result);
	KUNIT_EXPECT_STREQ(test, "junk:15", units.text);
}

static void no_flipped_bit_gives_a_reply(struct kunit *test)
{
	for (size_t bit = 0; bit < 8 * hex(ONE_TAG).len; bit++) {
		struct bytes wire = hex(ONE_TAG);

		wire.at[bit / 8] ^= 1 << bit % 8;
		exchange(INVENTORY, to_hex(wire.at, wire.len), 3);
		feig_silence(&line);
		KUNIT_EXPECT_EQ(test, -EBADMSG, line.result);
	}
	exchange(INVENTORY, INVENTORY, 1);
	feig_silence(&line);
	KUNIT_EXPECT_EQ(test, -ETIMEDOUT, line.result);
}

static int start_case(struct kunit *test)
{
	random_reset();
	memset(&line, 0, sizeof(line));
	memset(&reply, 0, sizeof(reply));
	return 0;
}

static struct kunit_case feig_frame_cases[] = {
	KUNIT_CASE(requests_are_those_that_were_captured),
	KUNIT_CASE(three_real_tags_come_with_an_air_error),
	KUNIT_CASE(blocks_are_reversed),
	KUNIT_CASE(echo_junk_and_the_reply_to_another_command_are_passed_over),
	KUNIT_CASE(a_reply_with_the_bytes_of_its_request),
	KUNIT_CASE(a_frame_within_a_damaged_one_is_no_reply),
	KUNIT_CASE(no_flipped_bit_gives_a_reply),
	{}
};

static struct kunit_suite feig_frame_suite = {
	.name = "rfid_feig_frame",
	.init = start_case,
	.test_cases = feig_frame_cases,
};

kunit_test_suite(feig_frame_suite);
