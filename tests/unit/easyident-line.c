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
	assert(link->received == on_received);
	assert(!msg == (unit != RFID_FRAME_REPLY && unit != RFID_FRAME_REPORT));
	log_unit(&units, unit, buf, len);
	if (!msg)
		return;
	message = *msg;
	snprintf(args, sizeof(args), "%.*s", (int)msg->args.len, msg->args.p);
}

static struct easyident_link host = { .received = on_received };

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
TEST(requests)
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
		EXPECT_EQ(strlen(requests[i][1]), easyident_encode(request, requests[i][0], 0, 0));
		EXPECT_STREQ(requests[i][1], request);
	}
	easyident_encode(request, "id", 0, 1);
	EXPECT_STREQ("id,0,#0179\r", request);
}

TEST(the_longest_request)
{
	char request[EASYIDENT_MAX_REQUEST], command[EASYIDENT_MAX_COMMAND + 2] = {};

	memset(command, 'x', EASYIDENT_MAX_COMMAND);
	ASSERT_EQ(EASYIDENT_MAX_COMMAND + 13, easyident_encode(request, command, 65535, 0));
	EXPECT_STREQ("x,65535,#2e83\r", request + EASYIDENT_MAX_COMMAND - 1);
	command[EASYIDENT_MAX_COMMAND] = 'x';
	EXPECT_EQ(-EMSGSIZE, easyident_encode(request, command, 0, 0));
}

TEST(replies_and_long_reports)
{
	for (size_t i = 0; i < ARRAY_SIZE(messages); i++) {
		bool report = messages[i].kind >= EASYIDENT_SIGHTING;
		char line[128], expected[16];

		sprintf(line, "%s\r\n", messages[i].line);
		sprintf(expected, "%s:%zu", report ? "report" : "reply", strlen(line) - 2);
		EXPECT_STREQ(expected, hear(line));
		EXPECT_EQ(messages[i].kind, message.kind);
		EXPECT_EQ(messages[i].counter, message.counter);
		EXPECT_EQ(report ? RFID_TAG_HITAGS : RFID_TAG_NONE, message.tag_type);
		EXPECT_FALSE(message.weak);
		EXPECT_STREQ(messages[i].args, args);
	}
}

TEST(no_flipped_bit_or_lost_byte_passes)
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
			ASSERT_EQ(0, units.count[RFID_FRAME_REPLY]);
			ASSERT_TRUE(!units.count[RFID_FRAME_REPORT] || message.weak);
		}
	}
}

TEST(a_right_sum_is_not_enough)
{
	EXPECT_STREQ("damaged:11", hear("ack,x,#0222\r"));
	EXPECT_STREQ("damaged:12", hear("make,1,#024a\r"));
	EXPECT_STREQ("damaged:14", hear("make,1,x,#02ee\r"));
}

TEST(a_reply_without_a_line_end_waits_for_silence)
{
	EXPECT_STREQ("", hear("ack,0,0,#0236"));
	easyident_silence(&host);
	EXPECT_STREQ("reply:13", units.text);

	hear("ack,0,0,#02");
	easyident_silence(&host);
	EXPECT_STREQ("junk:11", units.text);
}

TEST(short_reports)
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
		EXPECT_STREQ(reports[i].units, hear(reports[i].line));
		EXPECT_EQ(reports[i].type, message.tag_type);
		EXPECT_STREQ(reports[i].uid, args);
		EXPECT_TRUE(message.weak);
	}
	EXPECT_STREQ("damaged:10", hear("\211C9150478F\r\n"));
	EXPECT_STREQ("junk:10", hear("\211C91504x8E\r\n"));
	EXPECT_STREQ("junk:10", hear("\207C9150478E\r\n"));

	host.no_lrc = true;
	EXPECT_STREQ("report:9", hear("\211C9150478\r\n"));
	EXPECT_STREQ("C9150478", args);
}

TEST(a_report_with_a_postfix_before_the_reply)
{
	EXPECT_STREQ("report:10 junk:1 reply:13", hear("\211C9150478E\tack,0,0,#0236\r\n"));
}

TEST(plain_lines)
{
	EXPECT_STREQ("text:11 text:3 junk:3", hear("header  :on\r\na\tb\r\n\r\na\033b\r\n"));
}

TEST(an_endless_line)
{
	for (int i = 0; i <= 10 * EASYIDENT_MAX_LINE; i++)
		easyident_input(&host, 'x');
	EXPECT_EQ(10, units.count[RFID_FRAME_JUNK]);
	EXPECT_STREQ("junk:1 reply:13", hear("ack,0,0,#0236\r"));
}

TEST(numbers_and_bytes)
{
	static const char *const bad[] = { "", "-1", "1 ", "1a", "123456789" };
	u8 bytes[4];
	u32 value;

	EXPECT_EQ(0, easyident_decode_number(text("19200"), 10, &value));
	EXPECT_EQ(19200, value);
	EXPECT_EQ(0, easyident_decode_number(text("ffffFFFF"), 16, &value));
	EXPECT_EQ(0xffffffff, value);
	for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
		EXPECT_EQ(-EBADMSG, easyident_decode_number(text(bad[i]), 10, &value));

	EXPECT_EQ(0, easyident_decode_bytes(text("9C75c483"), bytes, 4));
	EXPECT_STREQ("9C75C483", to_hex(bytes, 4));
	EXPECT_EQ(-EBADMSG, easyident_decode_bytes(text("9c75c48"), bytes, 4));
	EXPECT_EQ(-EBADMSG, easyident_decode_bytes(text("9c75c4830"), bytes, 4));
	EXPECT_EQ(-EBADMSG, easyident_decode_bytes(text("9c75c48g"), bytes, 4));
}

TEST(words)
{
	u8 bytes[12];

	EXPECT_EQ(9, easyident_count_fields(text("hitags," DUP2_WORDS)));
	EXPECT_EQ(0, easyident_count_fields(text("")));
	EXPECT_EQ(0, easyident_decode_words(text("hitags," DUP2_WORDS), 2, bytes, 2));
	EXPECT_STREQ("AA0000C94E4F5448", to_hex(bytes, 8));
	EXPECT_EQ(0, easyident_decode_words(text("804, 0"), 0, bytes, 2));
	EXPECT_STREQ("0000080400000000", to_hex(bytes, 8));
	EXPECT_EQ(-EBADMSG, easyident_decode_words(text("1,2"), 0, bytes, 3));
	EXPECT_EQ(-EBADMSG, easyident_decode_words(text("1,2"), 3, bytes, 1));
	EXPECT_EQ(-EBADMSG, easyident_decode_words(text("1,,3"), 0, bytes, 3));
}

TEST(settings)
{
	struct easyident_text line = text("pollm hitags :0,4,5,6 "), value;

	ASSERT_TRUE(easyident_decode_setting(line, "pollm hitags", &value));
	EXPECT_TRUE(easyident_is(value, "0,4,5,6"));
	EXPECT_FALSE(easyident_decode_setting(line, "poll", &value));
	EXPECT_FALSE(easyident_decode_setting(text(""), "poll", &value));
}

TEST(dump_rows)
{
	struct easyident_text row = text("08:4a757070 20526f68  726d816c -secret-");
	u8 bytes[4];

	EXPECT_EQ(0, easyident_decode_dump_row(row, 10, bytes));
	EXPECT_STREQ("726D816C", to_hex(bytes, 4));
	EXPECT_EQ(-EBADMSG, easyident_decode_dump_row(row, 11, bytes));
	EXPECT_EQ(-ENOENT, easyident_decode_dump_row(row, 7, bytes));
	EXPECT_EQ(-ENOENT, easyident_decode_dump_row(row, 12, bytes));
	EXPECT_EQ(-ENOENT, easyident_decode_dump_row(text("header :on"), 0, bytes));
}

TEST(tag_types)
{
	static const char *const names[] = { "4100", "4150", "hitag1", "hitag2", "hitags" };

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		EXPECT_EQ(RFID_TAG_EM4100 + i, easyident_decode_type(text(names[i])));
		EXPECT_STREQ(names[i], easyident_type_name(RFID_TAG_EM4100 + i));
		EXPECT_EQ(i ? 4 : 5, easyident_uid_len(RFID_TAG_EM4100 + i));
	}
	EXPECT_EQ(RFID_TAG_HITAGS, easyident_decode_type(text("Hitag-S")));
	EXPECT_EQ(RFID_TAG_EM4100, easyident_decode_type(text("EM4100")));
	EXPECT_EQ(RFID_TAG_EM4150, easyident_decode_type(text("EM4050")));
	EXPECT_EQ(RFID_TAG_NONE, easyident_decode_type(text("hitag-10")));
	EXPECT_EQ(RFID_TAG_NONE, easyident_decode_type(text("em")));
	EXPECT_EQ(RFID_TAG_NONE, easyident_decode_type(text("hitag")));
	EXPECT_EQ(RFID_TAG_NONE, easyident_decode_type(text("")));
}

/* A reply is made as a request is. The link takes single bytes, so splits cannot matter. */
TEST(decoding_undoes_encoding_after_any_noise)
{
	static const char alphabet[] = "0123456789abcdefABCDEF_,";

	for (int round = 0; round < 5000; round++) {
		char command[EASYIDENT_MAX_COMMAND + 1] = "ack,", line[EASYIDENT_MAX_REQUEST];
		u16 counter = random_below(65536);
		u8 noise[32];

		for (int i = 1 + random_below(EASYIDENT_MAX_COMMAND - 4); i--;)
			command[4 + i] = alphabet[random_below(sizeof(alphabet) - 1)];
		ASSERT_GT(easyident_encode(line, command, counter, 0), 0);

		random_bytes(noise, sizeof(noise), ",#0ack\r");
		for (int i = random_below(sizeof(noise)); i--;)
			easyident_input(&host, noise[i]);
		hear(line);
		ASSERT_EQ(1, units.count[RFID_FRAME_REPLY]);
		ASSERT_EQ(counter, message.counter);
		ASSERT_STREQ(command + 4, args);
	}
}

TEST_HARNESS_MAIN
