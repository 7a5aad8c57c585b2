// SPDX-License-Identifier: GPL-2.0-or-later
/* MEGASET frames, on the manual's tables and on frames seen on real hardware. */
#include "link-helpers.h"
#include "readers/megaset/frame.h"

#define UID		"\xe0\x07\0\0\x11\xfe\x6c\x25"
#define TAG_FOUND	">001\0\0\0\0\0\0\0" UID "\0\r"
#define NO_TAG		">001\0\0\0\0\xf4\x0f\0\0\0\0\0\0\0\0\0\x80\r"
#define READ_FAILED	">001\0\0\x7f\0\0\0\0\x80\r"
#define INVENTORY	"ISO01\xe0\0\0"
#define READ_BLOCK	"ISO20\3501" UID "\0"
#define IDENTITY(head, own) \
	">" head "1.5  1.40 01.02.2003 ISO-Reader 0042 " own "\0\r"

struct span {
	const u8 *at;
	size_t len;
};

/* The bytes of a literal, which may hold zeros. */
#define B(literal)	((struct span){ (const u8 *)(literal), sizeof(literal) - 1 })

static struct unit_log units;
static u8 request[MEGASET_MAX_REQUEST];
static size_t request_len;

static void on_received(struct megaset_link *link, enum rfid_frame_kind unit, const u8 *buf,
			size_t len)
{
	CHECK(link->received == on_received);
	log_unit(&units, unit, buf, len);
}

static struct megaset_link host;

static void ask(unsigned int address, struct span command)
{
	request_len = megaset_encode(request, address, command.at, command.len);
	megaset_expect(&host, request, request_len, address == MEGASET_ANY_ADDRESS);
	memset(&units, 0, sizeof(units));
}

/* These three return all that has been handed up since the request. */

static const char *hear_bytes(const u8 *bytes, size_t len)
{
	while (len--)
		megaset_input(&host, *bytes++);
	return units.text;
}

static const char *hear(struct span bytes)
{
	return hear_bytes(bytes.at, bytes.len);
}

static const char *silence(void)
{
	megaset_silence(&host);
	return units.text;
}

static const struct {
	struct span command;
	size_t reply_len;
} commands[] = {
	{ B("GER"), 46 }, { B("LED12"), 7 }, { B("REL1"), 7 }, { B("BUZ0"), 7 },
	{ B("TRA1"), 7 }, { B("INP"), 9 }, { B("ADR002"), 9 }, { B("RDE\0"), 14 },
	{ B("EEP\0"), 70 }, { B("WRE\01512345678"), 6 }, { B("PAR"), 6 }, { B("CON100"), 7 },
	{ B("BAU0"), 7 }, { B("STA"), 8 }, { B(INVENTORY), 21 }, { B(READ_BLOCK), 13 },
	{ B("ISO21\3501" UID "\01234"), 8 }, { B("ISO22\3501" UID "\0"), 8 },
	{ B("ISO02\xe8" UID), 6 }, { B("ISO25\xe8" UID), 8 }, { B("ISO26\xe8" UID), 8 },
	{ B("ISO27\3501" UID "1"), 8 }, { B("ISO28\3501" UID), 8 },
	{ B("ISO29\3501" UID "1"), 8 }, { B("ISO2A\3501" UID), 8 },
	{ B("ISO2B\xe8" UID), 22 }, { B("ISO2C\xe8" UID "\0\0"), 9 },
	{ B("ISO2C\xe8" UID "\0\x0f"), 24 },
};

static size_t reply_len(struct span command)
{
	return megaset_reply_len(command.at, command.len);
}

static void requests(struct kunit *test)
{
	ask(1, B("GER"));
	KUNIT_EXPECT_STREQ(test, "233030314745520D", to_hex(request, request_len));
	ask(254, B("RDE\r"));
	KUNIT_EXPECT_STREQ(test, "233235345244450D0D", to_hex(request, request_len));
}

static void reply_lengths(struct kunit *test)
{
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
		KUNIT_EXPECT_EQ(test, commands[i].reply_len, reply_len(commands[i].command));
	KUNIT_EXPECT_EQ(test, 0, reply_len(B("ISO23")));
	KUNIT_EXPECT_EQ(test, 0, reply_len(B("GE")));
	KUNIT_EXPECT_EQ(test, 0, reply_len(B("ISO2C\xe8" UID "\0\x10")));
}

static void observed_frames(struct kunit *test)
{
	const u8 *reply = units.last[RFID_FRAME_REPLY].at;
	u32 code = 0;

	ask(1, B(INVENTORY));
	KUNIT_EXPECT_STREQ(test, "reply:21", hear(B(TAG_FOUND)));
	KUNIT_EXPECT_EQ(test, 0, megaset_decode_status(reply, 21, &code));
	KUNIT_EXPECT_STREQ(test, "E007000011FE6C25", to_hex(megaset_decode_inventory(reply), 8));

	ask(1, B(INVENTORY));
	KUNIT_EXPECT_STREQ(test, "reply:21", hear(B(NO_TAG)));
	KUNIT_EXPECT_NULL(test, megaset_decode_inventory(reply));

	ask(1, B(READ_BLOCK));
	KUNIT_EXPECT_STREQ(test, "reply:13", hear(B(READ_FAILED)));
	KUNIT_EXPECT_EQ(test, -EIO, megaset_decode_tag_status(reply, 13, &code));
	KUNIT_EXPECT_EQ(test, 0x80, code);
}

static void junk_in_an_inventory_is_no_tag(struct kunit *test)
{
	KUNIT_EXPECT_NULL(test, megaset_decode_inventory((u8 *)">001\0\0\0\0\0\0\0" UID "\x80\r"));
	KUNIT_EXPECT_NULL(test, megaset_decode_inventory((u8 *)">001\0\0\0\0\1\0\0" UID "\0\r"));
	KUNIT_EXPECT_NULL(test, megaset_decode_inventory((u8 *)">001\0\0\0\0\0\0\012345678\0\r"));
}

static void errors(struct kunit *test)
{
	static const struct {
		const char *frame;
		int err;
		u32 code;
	} cases[] = {
		{ ">001\0\0\0\r", 0, 0 },
		{ ">001\1\x01\x80\r", -EOPNOTSUPP, 0x0180 },
		{ ">001\1\x03\x80\r", -EOPNOTSUPP, 0x0380 },
		{ ">001\1\x10\x80\r", -ERANGE, 0x1080 },
		{ ">001\1\x11\x80\r", -EROFS, 0x1180 },
		{ ">001\1\x12\0\r", -EROFS, 0x1200 },
		{ ">001\1\x13\x80\r", -EIO, 0x1380 },
		{ ">001\x7f\x12\x80\r", -EIO, 0x80 },	/* junk that looks like "locked" */
		{ ">001\1\x12\x01\r", -EBADMSG, 0x01 },
		{ ">001\0\0\x02\r", -EBADMSG, 0x02 },
		{ ">001\0\0\x04\r", -EBADMSG, 0x04 },
		{ ">001\0\0\x10\r", -EBADMSG, 0x10 },
		{ ">001\0\0\x40\r", -EBADMSG, 0x40 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		u32 code = 0;

		KUNIT_EXPECT_EQ(test, cases[i].err,
				megaset_decode_tag_status((u8 *)cases[i].frame, 8, &code));
		KUNIT_EXPECT_EQ(test, cases[i].code, code);
	}
}

static void identity(struct kunit *test)
{
	struct megaset_identity id;

	ask(MEGASET_ANY_ADDRESS, B("GER"));
	KUNIT_EXPECT_STREQ(test, "reply:46", hear(B(IDENTITY("017", "017"))));
	KUNIT_EXPECT_EQ(test, 17, megaset_decode_identity(units.last[RFID_FRAME_REPLY].at, &id));
	KUNIT_EXPECT_STREQ(test, "1.5", id.hardware);
	KUNIT_EXPECT_STREQ(test, "1.40", id.firmware);
	KUNIT_EXPECT_STREQ(test, "01.02.2003", id.date);
	KUNIT_EXPECT_STREQ(test, "ISO-Reader", id.model);
	KUNIT_EXPECT_STREQ(test, "0042", id.build);

	KUNIT_EXPECT_EQ(test, 17, megaset_decode_identity((u8 *)IDENTITY("999", "017"), &id));
	KUNIT_EXPECT_EQ(test, 16, megaset_decode_identity((u8 *)IDENTITY("016", "000"), &id));
	KUNIT_EXPECT_EQ(test, 16, megaset_decode_identity((u8 *)IDENTITY("016", "   "), &id));
	KUNIT_EXPECT_EQ(test, -EBADMSG, megaset_decode_identity((u8 *)IDENTITY("999", "01x"), &id));
}

static void system_information(struct kunit *test)
{
	struct megaset_system_info info;

	megaset_decode_system_info((u8 *)">001\0\0\x0f" UID "\xe2\x31\x03\x3f\x8b\0\r", &info);
	KUNIT_EXPECT_STREQ(test, "E007000011FE6C25", to_hex(info.uid, sizeof(info.uid)));
	KUNIT_EXPECT_TRUE(test, info.has_dsfid && info.has_afi && info.has_ic_reference);
	KUNIT_EXPECT_EQ(test, 0xe2, info.dsfid);
	KUNIT_EXPECT_EQ(test, 0x31, info.afi);
	KUNIT_EXPECT_EQ(test, 0x8b, info.ic_reference);
	KUNIT_EXPECT_EQ(test, 64, info.blocks);
	KUNIT_EXPECT_EQ(test, 4, info.block_size);

	megaset_decode_system_info((u8 *)">001\0\0\x04" UID "\xff\xff\xff\xff\xff\0\r", &info);
	KUNIT_EXPECT_FALSE(test, info.has_dsfid || info.has_afi || info.has_ic_reference);
	KUNIT_EXPECT_EQ(test, 0, info.dsfid | info.afi | info.ic_reference);
	KUNIT_EXPECT_EQ(test, 256, info.blocks);
	KUNIT_EXPECT_EQ(test, 32, info.block_size);

	megaset_decode_system_info((u8 *)">001\0\0\0" UID "\xff\xff\xff\xff\xff\0\r", &info);
	KUNIT_EXPECT_EQ(test, 0, info.blocks | info.block_size);
}

static void system_information_with_fields_left_out(struct kunit *test)
{
	struct megaset_system_info info;

	/* Without an AFI: in their places, and moved up. */
	megaset_decode_system_info((u8 *)">001\0\0\x0d" UID "\xe2\0\x07\x3f\x8b\0\r", &info);
	KUNIT_EXPECT_TRUE(test,
			  info.blocks == 64 && info.block_size == 8 && info.ic_reference == 0x8b);
	megaset_decode_system_info((u8 *)">001\0\0\x0d" UID "\xe2\x07\x3f\x8b\0\0\r", &info);
	KUNIT_EXPECT_TRUE(test,
			  info.blocks == 64 && info.block_size == 8 && info.ic_reference == 0x8b);

	/* Without a DSFID, this is AFI 00 and 28 blocks of 4, or AFI 03 and 140 of 28. */
	megaset_decode_system_info((u8 *)">001\0\0\x0e" UID "\0\x03\x1b\x8b\0\0\r", &info);
	KUNIT_EXPECT_FALSE(test, info.blocks || info.has_afi || info.has_ic_reference);

	ask(1, B("ISO2B\xe0"));
	KUNIT_EXPECT_STREQ(test, "", hear(B(">001\0\0\x0b" UID "\xe2\x31\x26\0\r")));
	KUNIT_EXPECT_STREQ(test, "reply:20", silence());
	/* This one has lost two bytes. */
	ask(1, B("ISO2B\xe0"));
	hear(B(">001\0\0\x0f" UID "\xe2\x31\x26\0\r"));
	KUNIT_EXPECT_STREQ(test, "junk:20", silence());
}

static void frames_that_are_not_the_reply(struct kunit *test)
{
	ask(1, B("INP"));
	KUNIT_EXPECT_STREQ(test, "", hear(B(">002010\0\r>00101\0\r<001010\0\r")));
	KUNIT_EXPECT_STREQ(test, "junk:26", silence());
	KUNIT_EXPECT_TRUE(test, host.heard);
	/* Nor is one that comes too late. */
	hear(B(">001010\0\r"));
	KUNIT_EXPECT_STREQ(test, "junk:26 junk:9", silence());
}

static void an_echo_is_not_an_answer(struct kunit *test)
{
	ask(1, B("INP"));
	KUNIT_EXPECT_STREQ(test, "echo:8", hear_bytes(request, request_len));
	KUNIT_EXPECT_FALSE(test, host.heard);
	KUNIT_EXPECT_STREQ(test, "echo:8 reply:9", hear(B(">001010\0\r")));

	ask(1, B("INP"));
	KUNIT_EXPECT_STREQ(test, "echo:3 reply:9", hear(B("NP\r>001010\0\r")));
}

static void echoed_data_that_looks_like_a_reply(struct kunit *test)
{
	ask(1, B("WRE\015a>001\0\rb"));
	KUNIT_EXPECT_STREQ(test, "echo:17", hear_bytes(request, request_len));
	KUNIT_EXPECT_STREQ(test, "echo:17", silence());

	/* Without an echo, only the silence tells that this was the reply. */
	ask(1, B("WRE\015a>001\0\rb"));
	KUNIT_EXPECT_STREQ(test, "", hear(B(">001\0\r")));
	KUNIT_EXPECT_STREQ(test, "reply:6", silence());
}

static void data_that_looks_like_the_echo(struct kunit *test)
{
	u8 reply[70] = ">001";

	ask(1, B("EEP\x1f"));
	memcpy(reply + 20, request, request_len);
	reply[69] = '\r';
	KUNIT_EXPECT_STREQ(test, "reply:70", hear_bytes(reply, sizeof(reply)));
}

static void reports(struct kunit *test)
{
	ask(1, B("STA"));
	KUNIT_EXPECT_STREQ(test, "report:21 reply:8 report:21",
			   hear(B(TAG_FOUND ">001\0\0\0\r" TAG_FOUND)));
}

static void a_reply_of_unknown_length_ends_with_silence(struct kunit *test)
{
	ask(1, B("XYZ"));
	KUNIT_EXPECT_STREQ(test, "", hear(B("~>001a\rb\0\r")));
	KUNIT_EXPECT_STREQ(test, "junk:1 reply:9", silence());
}

static void a_reply_is_found_after_any_amount_of_noise(struct kunit *test)
{
	for (int noise = 0; noise < 500; noise++) {
		ask(1, B("GER"));
		for (int i = 0; i < noise; i++)
			megaset_input(&host, i % 7 ? '>' : '\r');
		hear(B(IDENTITY("001", "001")));
		KUNIT_ASSERT_EQ(test, 1, units.count[RFID_FRAME_REPLY]);
	}
}

/* The link takes one byte at a time, so how a line splits them cannot matter. */
static void any_payload_comes_through_after_any_echo(struct kunit *test)
{
	for (int round = 0; round < 20000; round++) {
		size_t which = round % ARRAY_SIZE(commands), len = commands[which].reply_len, echo;
		u8 reply[MEGASET_MAX_REPLY];

		ask(1 + random_below(254), commands[which].command);
		random_bytes(reply, len, "\r\r>#01");
		memcpy(reply, request, MEGASET_HEAD);
		reply[0] = '>';
		reply[len - 1] = '\r';

		echo = random_below(request_len + 1);
		hear_bytes(request + request_len - echo, echo);
		hear_bytes(reply, len);
		KUNIT_ASSERT_EQ(test, 1, units.count[RFID_FRAME_REPLY]);
		KUNIT_ASSERT_EQ(test, 0, units.count[RFID_FRAME_JUNK]);
		KUNIT_ASSERT_EQ(test, len, units.last[RFID_FRAME_REPLY].len);
		KUNIT_ASSERT_EQ(test, 0, memcmp(reply, units.last[RFID_FRAME_REPLY].at, len));
	}
}

static int start_case(struct kunit *test)
{
	random_reset();
	memset(&host, 0, sizeof(host));
	host.received = on_received;
	memset(&units, 0, sizeof(units));
	return 0;
}

static struct kunit_case megaset_frame_cases[] = {
	KUNIT_CASE(requests),
	KUNIT_CASE(reply_lengths),
	KUNIT_CASE(observed_frames),
	KUNIT_CASE(junk_in_an_inventory_is_no_tag),
	KUNIT_CASE(errors),
	KUNIT_CASE(identity),
	KUNIT_CASE(system_information),
	KUNIT_CASE(system_information_with_fields_left_out),
	KUNIT_CASE(frames_that_are_not_the_reply),
	KUNIT_CASE(an_echo_is_not_an_answer),
	KUNIT_CASE(echoed_data_that_looks_like_a_reply),
	KUNIT_CASE(data_that_looks_like_the_echo),
	KUNIT_CASE(reports),
	KUNIT_CASE(a_reply_of_unknown_length_ends_with_silence),
	KUNIT_CASE(a_reply_is_found_after_any_amount_of_noise),
	KUNIT_CASE(any_payload_comes_through_after_any_echo),
	{}
};

static struct kunit_suite megaset_frame_suite = {
	.name = "rfid_megaset_frame",
	.init = start_case,
	.test_cases = megaset_frame_cases,
};

kunit_test_suite(megaset_frame_suite);
