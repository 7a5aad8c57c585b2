// SPDX-License-Identifier: GPL-2.0-or-later
/* What people type, and what we may print. */
#include <errno.h>

#include "kselftest_harness.h"

#include "input.h"
#include "tagfile-helpers.h"

static struct errmsg err;

TEST(hex_as_people_type_it)
{
	static const char *const good[] = {
		"DEAD0BEF", "dead0bef", " de ad\t0b ef\r\n", "DE:AD:0B:EF", "de-ad-0b-ef",
		"0xDEAD0BEF", "0XDE, 0xAD, 0xB, 0xEF", "DEAD 0BEF",
		"DE\u00a0AD\u202f0B\u2009EF\u00a0",
	};
	uint8_t out[4];
	size_t i;

	for (i = 0; i < ARRAY_SIZE(good); i++) {
		ASSERT_EQ(4, input_hex(good[i], out, sizeof(out), &err)) TH_LOG("%s", good[i]);
		EXPECT_STREQ("DEAD0BEF", hex(out, 4));
	}
	EXPECT_EQ(0, input_hex(" ", out, sizeof(out), &err));
	EXPECT_EQ(-E2BIG, input_hex("0011223344", out, sizeof(out), &err));
}

TEST(bad_hex_names_the_place)
{
	static const char *const bad[][2] = {
		{ "00 1O", "character 5: 'O' is not a hex digit" },
		{ "00\n1\u00e4", "line 2, character 2: '\u00e4' is not a hex digit" },
		{ "00\x1b", "character 3: '\\x1B' is not a hex digit" },
		{ "00 0x", "character 4: no hex digits follow 0x" },
		{ "00 123",
		  "character 4: '123' has an odd number of hex digits; a byte takes two" },
	};
	uint8_t out[4];
	size_t i;

	for (i = 0; i < ARRAY_SIZE(bad); i++) {
		EXPECT_EQ(-EINVAL, input_hex(bad[i][0], out, sizeof(out), &err));
		EXPECT_STREQ(bad[i][1], err.text);
	}
}

TEST(numbers)
{
	static const char *const bad[] = { "", "-1", "+1", "0x", "1.5", "1 2", "ff", "1e3" };
	uint64_t n;
	size_t i;

	EXPECT_EQ(0, input_number("010", 0, 99, &n, &err));
	EXPECT_EQ(10U, n);
	EXPECT_EQ(0, input_number(" 0XfF00 ", 0, 0xff00, &n, &err));
	EXPECT_EQ(0xff00U, n);
	EXPECT_EQ(0, input_number("18446744073709551615", 0, UINT64_MAX, &n, &err));
	EXPECT_EQ(-ERANGE, input_number("18446744073709551616", 0, UINT64_MAX, &n, &err));
	EXPECT_EQ(-ERANGE, input_number("0", 1, 9, &n, &err));
	EXPECT_STREQ("0 is not between 1 and 9", err.text);
	for (i = 0; i < ARRAY_SIZE(bad); i++)
		EXPECT_EQ(-EINVAL, input_number(bad[i], 0, 9999, &n, &err)) TH_LOG("case %zu", i);
}

TEST(seconds)
{
	static const char *const bad[] = { "", ".", "-1", " 1", "1e3", "0x1", "1,5", "1.2.3" };
	static const struct {
		const char *text;
		uint32_t ms;
	} good[] = {
		{ "5", 5000 }, { "5.", 5000 }, { ".5", 500 }, { "2.007", 2007 }, { "1.001", 1001 },
		{ "0.0001", 1 }, { "0.00100", 1 }, { "0", 0 }, { "0010", 10000 },
	};
	uint32_t ms;
	size_t i;

	for (i = 0; i < ARRAY_SIZE(good); i++) {
		ASSERT_EQ(0, input_seconds(good[i].text, 10000, &ms)) TH_LOG("case %zu", i);
		EXPECT_EQ(good[i].ms, ms);
	}
	for (i = 0; i < ARRAY_SIZE(bad); i++)
		EXPECT_EQ(-EINVAL, input_seconds(bad[i], 10000, &ms)) TH_LOG("case %zu", i);
	EXPECT_EQ(-ERANGE, input_seconds("10.0001", 10000, &ms));
	EXPECT_EQ(-ERANGE, input_seconds("18446744073709551617", UINT32_MAX, &ms));
}

TEST(lists)
{
	const unsigned int expected[] = { 2, 1, 5, 6, 7, 16 };
	unsigned int out[6];

	ASSERT_EQ(6, input_list("2, 1,5 - 7,0x10", 1, 32, out, 6, &err));
	EXPECT_EQ(0, memcmp(expected, out, sizeof(out)));
	EXPECT_EQ(-E2BIG, input_list("1-7", 1, 32, out, 6, &err));
	EXPECT_EQ(-ERANGE, input_list("30-33", 1, 32, out, 6, &err));
	EXPECT_EQ(-EINVAL, input_list("1,", 1, 32, out, 6, &err));
	EXPECT_EQ(-EINVAL, input_list("9-5", 1, 32, out, 6, &err));
	EXPECT_EQ(-EINVAL, input_list("3,1-4", 1, 32, out, 6, &err));
	EXPECT_STREQ("item 2: 3 is listed twice", err.text);
}

TEST(untrusted_text)
{
	static const char raw[] = "a\u00fc\x1b[2J\n\0\xc2\x9b\xe2\x80\xae\xc0\x80\xed\xa0\x80\xe2";
	char *text = text_for_terminal(raw, sizeof(raw) - 1);

	EXPECT_STREQ("a\u00fc\\x1B[2J\\n\\x00\\u009B\\u202E\\xC0\\x80\\xED\\xA0\\x80\\xE2", text);
	free(text);
	text = text_escape("\\n\n", 3);
	EXPECT_STREQ("\\\\n\\n", text);
	free(text);
	text = text_for_json("\"\0\xff\u20ac\n", 7);
	EXPECT_STREQ("\"\ufffd\ufffd\u20ac\n", text);
	free(text);
	EXPECT_FALSE(text_is_utf8("\xf4\x90\x80\x80", 4));
	EXPECT_TRUE(text_is_utf8("\xf4\x8f\xbf\xbf", 4));
}

TEST_HARNESS_MAIN
