// SPDX-License-Identifier: GPL-2.0-or-later
/* The lines of the easyident readers, on the examples of their manuals. */
#include "link-helpers.h"
#include "readers/easyident/line.h"

#define DUP2_WORDS \
	"83c455f7,aa0000c9,4e4f5448,524b494d,00000000,00000000,00000000,4b4f5f46"
#define POLLED_WORDS	"e7120478,00000004,00000005,00000006"

static struct unit_log units;
static struct easyident_message message;
static char args[EASYIDENT_MAX_LINE + 1];

static void on_received(struct easyident_link *link, enum rfid_frame_kind unit, const u8 *buf,
			size_t len, const struct easyident_message *msg)
{
	CHECK(link->received == on_received);
	CHECK(!msg == (unit != RFID_FRAME_REPLY && unit != RFID_FRAME_REPORT));
	log_unit(&units, unit, buf, len);
	if (!msg)
		return;
	message = *msg;
	snprintf(args, sizeof(args), "%.*s", (int)msg->args.len, msg->args.p);
}

static struct easyident_link host;

/* Returns what these bytes made the link hand up. */
static const char *hear(const char *bytes)
{
	memset(&units, 0, sizeof(units));
	while (*bytes)
		easyident_input(&host, *bytes++);
	return units.text;
}

static struct easyident_text text(const char *string)
{
	return (struct easyident_text){ string, strlen(string) };
}

static const struct {
	const char *line;
	enum easyident_kind kind;
	u32 counter;
	const char *args;
} messages[] = {
	{ "ack,0,0,#0236", EASYIDENT_ACK, 0, "0" },
	{ "ack,0,#01da", EASYIDENT_ACK, 0, "" },
	{ "ack,0,#01DA", EASYIDENT_ACK, 0, "" },
	{ "ack,0,on,#02e3", EASYIDENT_ACK, 0, "on" },
	{ "ack,0,0100,0090,0,#0418", EASYIDENT_ACK, 0, "0100,0090,0" },
	{ "ack,0,0100,0108,#03bc", EASYIDENT_ACK, 0, "0100,0108" },
	{ "ack,0,03030303,#0392", EASYIDENT_ACK, 0, "03030303" },
	{ "ack,0,2031373a,#03ca", EASYIDENT_ACK, 0, "2031373a" },
	{ "ack,0,2031373a#039e", EASYIDENT_ACK, 0, "2031373a" },
	{ "ack,0,80d80615,#03d6", EASYIDENT_ACK, 0, "80d80615" },
	{ "ack,0,9c75c483,7,#0473", EASYIDENT_ACK, 0, "9c75c483,7" },
	{ "ack,0,e00401000c81aadc,#0645", EASYIDENT_ACK, 0, "e00401000c81aadc" },
	{ "ack,0,pondi_1356,#054e", EASYIDENT_ACK, 0, "pondi_1356" },
	{ "ack,0,hitags," DUP2_WORDS ",#14cc", EASYIDENT_ACK, 0, "hitags," DUP2_WORDS },
	{ "nak,0,6,#0247", EASYIDENT_NAK, 0, "6" },
	{ "nak,0,101,#02a3", EASYIDENT_NAK, 0, "101" },
	{ "nak,0,203,#02a6", EASYIDENT_NAK, 0, "203" },
	{ "active,2,hitagS," POLLED_WORDS ",#0cc6", EASYIDENT_SIGHTING, 2, POLLED_WORDS },
	{ "active,228,hitagS,c9150478,#0820", EASYIDENT_SIGHTING, 228, "c9150478" },
	{ "make,10,hitagS,c9150478,#0707", EASYIDENT_SIGHTING, 10, "c9150478" },
	{ "make,231,hitagS,c9150478,#073c", EASYIDENT_SIGHTING, 231, "c9150478" },
	{ "break,11,hitagS,c9150478,#076f", EASYIDENT_DEPARTURE, 11, "c9150478" },
	{ "break,233,hitagS,c9150478,#07a5", EASYIDENT_DEPARTURE, 233, "c9150478" },
};

/* Where the manuals print a wrong sum, this is the right one. */
static void requests(struct kunit *test)
{
	static const char *const requests[][2] = {
		{ "id", "id,0,#0178\r" }, { "du", "du,0,#0184\r" }, { "dup2", "dup2,0,#0226\r" },
		{ "mode", "mode,0,#0250\r" }, { "login", "login,0,#02c4\r" },
		{ "logout", "logout,0,#0345\r" }, { "set_cc", "set_cc,0,#031c\r" },
		{ "cc,1", "cc,0,1,#01ce\r" }, { "rf,0", "rf,0,0,#01df\r" },
		{ "rd,5", "rd,0,5,#01e2\r" }, { "beep,1", "beep,0,1,#02a4\r" },
		{ "led,blue", "led,0,blue,#03b4\r" }, { "sel,hitags", "sel,0,hitags,#049b\r" },
		{ "wr,5,12345678", "wr,0,5,12345678,#03c5\r" },
		{ "wr,1,00000000", "wr,0,1,00000000,#039d\r" },
		{ "wp,12345678", "wp,0,12345678,#0362\r" },
		{ "li,00000000", "li,0,00000000,#032c\r" },
		{ "signal,1000", "signal,0,1000,#0416\r" },
		{ "baudrate,19200", "baudrate,0,19200,#051b\r" },
		{ "select,80d80615", "select,0,80d80615,#0527\r" },
		{ "poll,4100,4150,hitag2", "poll,0,4100,4150,hitag2,#06b4\r" },
		{ "pollm,hitags,0,4,5,6", "pollm,0,hitags,0,4,5,6,#06fa\r" },
		{ "pollm,hitags,off", "pollm,0,hitags,off,#06e2\r" },
	};
	char request[EASYIDENT_MAX_REQUEST];

	for (size_t i = 0; i < ARRAY_SIZE(requests); i++) {
		KUNIT_EXPECT_EQ(test, strlen(requests[i][1]),
				easyident_encode(request, requests[i][0], 0, 0));
		KUNIT_EXPECT_STREQ(test, requests[i][1], request);
	}
	easyident_encode(request, "id", 0, 1);
	KUNIT_EXPECT_STREQ(test, "id,0,#0179\r", request);
}

static void the_longest_request(struct kunit *test)
{
	char request[EASYIDENT_MAX_REQUEST], command[EASYIDENT_MAX_COMMAND + 2] = {};

	memset(command, 'x', EASYIDENT_MAX_COMMAND);
	KUNIT_ASSERT_EQ(test, EASYIDENT_MAX_COMMAND + 13,
			easyident_encode(request, command, 65535, 0));
	KUNIT_EXPECT_STREQ(test, "x,65535,#2e83\r", request + EASYIDENT_MAX_COMMAND - 1);
	command[EASYIDENT_MAX_COMMAND] = 'x';
	KUNIT_EXPECT_EQ(test, -EMSGSIZE, easyident_encode(request, command, 0, 0));
}

static void replies_and_long_reports(struct kunit *test)
{
	for (size_t i = 0; i < ARRAY_SIZE(messages); i++) {
		bool report = messages[i].kind >= EASYIDENT_SIGHTING;
		char line[128], expected[16];

		sprintf(line, "%s\r\n", messages[i].line);
		sprintf(expected, "%s:%zu", report ? "report" : "reply", strlen(line) - 2);
		KUNIT_EXPECT_STREQ(test, expected, hear(line));
		KUNIT_EXPECT_EQ(test, messages[i].kind, message.kind);
		KUNIT_EXPECT_EQ(test, messages[i].counter, message.counter);
		KUNIT_EXPECT_EQ(test, report ? RFID_TAG_HITAGS : RFID_TAG_NONE, message.tag_type);
		KUNIT_EXPECT_FALSE(test, message.weak);
		KUNIT_EXPECT_STREQ(test, messages[i].args, args);
	}
}

static void no_flipped_bit_or_lost_byte_passes(struct kunit *test)
{
	for (size_t i = 0; i < ARRAY_SIZE(messages); i++) {
		const char *line = messages[i].line;
		size_t len = strlen(line);

		for (size_t fault = 0; fault < 9 * len; fault++) {
			size_t at = fault / 9, bit = fault % 9;

			/* The case of the sum's own digits is free. */
			if (at >= len - 4 && bit == 5)
				continue;
			hear("");
			for (size_t k = 0; k < len; k++)
				if (k != at || bit < 8)
					easyident_input(&host, line[k] ^ (k == at) << bit);
			easyident_input(&host, '\r');
			KUNIT_ASSERT_EQ(test, 0, units.count[RFID_FRAME_REPLY]);
			KUNIT_ASSERT_TRUE(test, !units.count[RFID_FRAME_REPORT] || message.weak);
		}
	}
}

static void a_right_sum_is_not_enough(struct kunit *test)
{
	KUNIT_EXPECT_STREQ(test, "damaged:11", hear("ack,x,#0222\r"));
	KUNIT_EXPECT_STREQ(test, "damaged:12", hear("make,1,#024a\r"));
	KUNIT_EXPECT_STREQ(test, "damaged:14", hear("make,1,x,#02ee\r"));
}

static void a_reply_without_a_line_end_waits_for_silence(struct kunit *test)
{
	KUNIT_EXPECT_STREQ(test, "", hear("ack,0,0,#0236"));
	easyident_silence(&host);
	KUNIT_EXPECT_STREQ(test, "reply:13", units.text);

	hear("ack,0,0,#02");
	easyident_silence(&host);
	KUNIT_EXPECT_STREQ(test, "junk:11", units.text);
}

static void short_reports(struct kunit *test)
{
	static const struct {
		const char *line, *units, *uid;
		enum rfid_tag_type type;
	} reports[] = {
		{ "\214010010F6E27\r\n", "report:12", "010010F6E2", RFID_TAG_EM4100 },
		{ "\212C9150478E", "report:10", "C9150478", RFID_TAG_EM4150 },
		{ "\213c9150478e", "report:10", "c9150478", RFID_TAG_HITAG1 },
		{ "\210C9150478E", "report:10", "C9150478", RFID_TAG_HITAG2 },
		{ "->\211C9150478E", "junk:2 report:10", "C9150478", RFID_TAG_HITAGS },
	};

	for (size_t i = 0; i < ARRAY_SIZE(reports); i++) {
		KUNIT_EXPECT_STREQ(test, reports[i].units, hear(reports[i].line));
		KUNIT_EXPECT_EQ(test, reports[i].type, message.tag_type);
		KUNIT_EXPECT_STREQ(test, reports[i].uid, args);
		KUNIT_EXPECT_TRUE(test, message.weak);
	}
	KUNIT_EXPECT_STREQ(test, "damaged:10", hear("\211C9150478F\r\n"));
	KUNIT_EXPECT_STREQ(test, "junk:10", hear("\211C91504x8E\r\n"));
	KUNIT_EXPECT_STREQ(test, "junk:10", hear("\207C9150478E\r\n"));

	host.no_lrc = true;
	KUNIT_EXPECT_STREQ(test, "report:9", hear("\211C9150478\r\n"));
	KUNIT_EXPECT_STREQ(test, "C9150478", args);
}

static void a_report_with_a_postfix_before_the_reply(struct kunit *test)
{
	KUNIT_EXPECT_STREQ(test, "report:10 junk:1 reply:13",
			   hear("\211C9150478E\tack,0,0,#0236\r\n"));
}

static void plain_lines(struct kunit *test)
{
	KUNIT_EXPECT_STREQ(test, "text:11 text:3 junk:3",
			   hear("header  :on\r\na\tb\r\n\r\na\033b\r\n"));
}

static void an_endless_line(struct kunit *test)
{
	for (int i = 0; i <= 10 * EASYIDENT_MAX_LINE; i++)
		easyident_input(&host, 'x');
	KUNIT_EXPECT_EQ(test, 10, units.count[RFID_FRAME_JUNK]);
	KUNIT_EXPECT_STREQ(test, "junk:1 reply:13", hear("ack,0,0,#0236\r"));
}

static void numbers_and_bytes(struct kunit *test)
{
	static const char *const bad[] = { "", "-1", "1 ", "1a", "123456789" };
	u8 bytes[4];
	u32 value;

	KUNIT_EXPECT_EQ(test, 0, easyident_decode_number(text("19200"), 10, &value));
	KUNIT_EXPECT_EQ(test, 19200, value);
	KUNIT_EXPECT_EQ(test, 0, easyident_decode_number(text("ffffFFFF"), 16, &value));
	KUNIT_EXPECT_EQ(test, 0xffffffff, value);
	for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
		KUNIT_EXPECT_EQ(test, -EBADMSG, easyident_decode_number(text(bad[i]), 10, &value));

	KUNIT_EXPECT_EQ(test, 0, easyident_decode_bytes(text("9C75c483"), bytes, 4));
	KUNIT_EXPECT_STREQ(test, "9C75C483", to_hex(bytes, 4));
	KUNIT_EXPECT_EQ(test, -EBADMSG, easyident_decode_bytes(text("9c75c48"), bytes, 4));
	KUNIT_EXPECT_EQ(test, -EBADMSG, easyident_decode_bytes(text("9c75c4830"), bytes, 4));
	KUNIT_EXPECT_EQ(test, -EBADMSG, easyident_decode_bytes(text("9c75c48g"), bytes, 4));
}

static void words(struct kunit *test)
{
	u8 bytes[12];

	KUNIT_EXPECT_EQ(test, 9, easyident_count_fields(text("hitags," DUP2_WORDS)));
	KUNIT_EXPECT_EQ(test, 0, easyident_count_fields(text("")));
	KUNIT_EXPECT_EQ(test, 0, easyident_decode_words(text("hitags," DUP2_WORDS), 2, bytes, 2));
	KUNIT_EXPECT_STREQ(test, "AA0000C94E4F5448", to_hex(bytes, 8));
	KUNIT_EXPECT_EQ(test, 0, easyident_decode_words(text("804, 0"), 0, bytes, 2));
	KUNIT_EXPECT_STREQ(test, "0000080400000000", to_hex(bytes, 8));
	KUNIT_EXPECT_EQ(test, -EBADMSG, easyident_decode_words(text("1,2"), 0, bytes, 3));
	KUNIT_EXPECT_EQ(test, -EBADMSG, easyident_decode_words(text("1,2"), 3, bytes, 1));
	KUNIT_EXPECT_EQ(test, -EBADMSG, easyident_decode_words(text("1,,3"), 0, bytes, 3));
}

static void settings(struct kunit *test)
{
	struct easyident_text line = text("pollm hitags :0,4,5,6 "), value;

	KUNIT_ASSERT_TRUE(test, easyident_decode_setting(line, "pollm hitags", &value));
	KUNIT_EXPECT_TRUE(test, easyident_is(value, "0,4,5,6"));
	KUNIT_EXPECT_FALSE(test, easyident_decode_setting(line, "poll", &value));
	KUNIT_EXPECT_FALSE(test, easyident_decode_setting(text(""), "poll", &value));
}

static void dump_rows(struct kunit *test)
{
	struct easyident_text row = text("08:4a757070 20526f68  726d816c -secret-");
	u8 bytes[4];

	KUNIT_EXPECT_EQ(test, 0, easyident_decode_dump_row(row, 10, bytes));
	KUNIT_EXPECT_STREQ(test, "726D816C", to_hex(bytes, 4));
	KUNIT_EXPECT_EQ(test, -EBADMSG, easyident_decode_dump_row(row, 11, bytes));
	KUNIT_EXPECT_EQ(test, -ENOENT, easyident_decode_dump_row(row, 7, bytes));
	KUNIT_EXPECT_EQ(test, -ENOENT, easyident_decode_dump_row(row, 12, bytes));
	KUNIT_EXPECT_EQ(test, -ENOENT, easyident_decode_dump_row(text("header :on"), 0, bytes));
}

static void tag_types(struct kunit *test)
{
	static const char *const names[] = { "4100", "4150", "hitag1", "hitag2", "hitags" };

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		KUNIT_EXPECT_EQ(test, RFID_TAG_EM4100 + i, easyident_decode_type(text(names[i])));
		KUNIT_EXPECT_STREQ(test, names[i], easyident_type_name(RFID_TAG_EM4100 + i));
		KUNIT_EXPECT_EQ(test, i ? 4 : 5, easyident_uid_len(RFID_TAG_EM4100 + i));
	}
	KUNIT_EXPECT_EQ(test, RFID_TAG_HITAGS, easyident_decode_type(text("Hitag-S")));
	KUNIT_EXPECT_EQ(test, RFID_TAG_EM4100, easyident_decode_type(text("EM4100")));
	KUNIT_EXPECT_EQ(test, RFID_TAG_EM4150, easyident_decode_type(text("EM4050")));
	KUNIT_EXPECT_EQ(test, RFID_TAG_NONE, easyident_decode_type(text("hitag-10")));
	KUNIT_EXPECT_EQ(test, RFID_TAG_NONE, easyident_decode_type(text("em")));
	KUNIT_EXPECT_EQ(test, RFID_TAG_NONE, easyident_decode_type(text("hitag")));
	KUNIT_EXPECT_EQ(test, RFID_TAG_NONE, easyident_decode_type(text("")));
}

/* A reply is made as a request is. The link takes single bytes, so splits cannot matter. */
static void decoding_undoes_encoding_after_any_noise(struct kunit *test)
{
	static const char alphabet[] = "0123456789abcdefABCDEF_,";

	for (int round = 0; round < 5000; round++) {
		char command[EASYIDENT_MAX_COMMAND + 1] = "ack,", line[EASYIDENT_MAX_REQUEST];
		u16 counter = random_below(65536);
		u8 noise[32];

		for (int i = 1 + random_below(EASYIDENT_MAX_COMMAND - 4); i--;)
			command[4 + i] = alphabet[random_below(sizeof(alphabet) - 1)];
		KUNIT_ASSERT_GT(test, easyident_encode(line, command, counter, 0), 0);

		random_bytes(noise, sizeof(noise), ",#0ack\r");
		for (int i = random_below(sizeof(noise)); i--;)
			easyident_input(&host, noise[i]);
		hear(line);
		KUNIT_ASSERT_EQ(test, 1, units.count[RFID_FRAME_REPLY]);
		KUNIT_ASSERT_EQ(test, counter, message.counter);
		KUNIT_ASSERT_STREQ(test, command + 4, args);
	}
}

static int start_case(struct kunit *test)
{
	random_reset();
	memset(&host, 0, sizeof(host));
	host.received = on_received;
	memset(&units, 0, sizeof(units));
	memset(&message, 0, sizeof(message));
	args[0] = '\0';
	return 0;
}

static struct kunit_case easyident_line_cases[] = {
	KUNIT_CASE(requests),
	KUNIT_CASE(the_longest_request),
	KUNIT_CASE(replies_and_long_reports),
	KUNIT_CASE(no_flipped_bit_or_lost_byte_passes),
	KUNIT_CASE(a_right_sum_is_not_enough),
	KUNIT_CASE(a_reply_without_a_line_end_waits_for_silence),
	KUNIT_CASE(short_reports),
	KUNIT_CASE(a_report_with_a_postfix_before_the_reply),
	KUNIT_CASE(plain_lines),
	KUNIT_CASE(an_endless_line),
	KUNIT_CASE(numbers_and_bytes),
	KUNIT_CASE(words),
	KUNIT_CASE(settings),
	KUNIT_CASE(dump_rows),
	KUNIT_CASE(tag_types),
	KUNIT_CASE(decoding_undoes_encoding_after_any_noise),
	{}
};

static struct kunit_suite easyident_line_suite = {
	.name = "rfid_easyident_line",
	.init = start_case,
	.test_cases = easyident_line_cases,
};

kunit_test_suite(easyident_line_suite);
