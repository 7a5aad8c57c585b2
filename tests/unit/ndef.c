// SPDX-License-Identifier: GPL-2.0-or-later
/* NDEF records, the Type 5 layout, and the order of writes. */
#include <errno.h>

#include "kselftest_harness.h"

#include "input.h"
#include "ndef-replay.h"
#include "tagfile-helpers.h"

#define ABCD	"D101075402656E41424344"

static uint8_t memory[8192], message[1024], *built;
static struct ndef_message parsed;
static struct ndef_layout layout;
static struct plan plan;
static struct errmsg err;

static int parse(const char *text)
{
	ndef_message_free(&parsed);
	return ndef_parse(&parsed, message, input_hex(text, message, sizeof(message), NULL), &err);
}

static struct plan_target tag_with(const char *text, size_t size)
{
	memset(memory, 0, sizeof(memory));
	input_hex(text, memory, size, NULL);
	return (struct plan_target){ .memory = memory, .size = size, .block_size = 4 };
}

/* Plans @len bytes of the global message, checks every step, and updates the global memory. */
static int put(struct __test_metadata *_metadata, const struct plan_target *target, size_t len)
{
	static uint8_t copy[sizeof(memory)];
	int ret;

	plan_free(&plan);
	ret = ndef_plan_write(&plan, target, message, len, &err);
	if (ret)
		return ret;
	memcpy(copy, memory, target->size);
	ASSERT_TRUE(replay(target, &plan, copy, message, len))
		TH_LOG("%zu bytes, blocks of %zu, on %s", len, target->block_size, hex(memory, 32));
	memcpy(memory, copy, target->size);
	return 0;
}

TEST(text_records)
{
	ASSERT_EQ(0, parse(ABCD));
	ASSERT_EQ(NDEF_TEXT, parsed.records[0].kind);
	EXPECT_STREQ("ABCD", parsed.records[0].text);
	EXPECT_STREQ("en", parsed.records[0].language);
	ASSERT_EQ(0, parse("D1010954 826465 00FC D83DDE00"));
	EXPECT_STREQ("\u00fc\U0001f600", parsed.records[0].text);
	ASSERT_EQ(0, parse("D1010754 826465 FFFE FC00"));
	EXPECT_STREQ("\u00fc", parsed.records[0].text);
	ASSERT_EQ(0, parse("D1010254 3F65"));
	EXPECT_EQ(NDEF_OTHER, parsed.records[0].kind);
}

TEST(chunks_ids_and_long_records)
{
	ASSERT_EQ(0, parse("B901020155 23 0561 360001 62 160001 63 4203 00000002 612F62 BEEF"));
	ASSERT_EQ(2U, parsed.count);
	EXPECT_STREQ("tel:abc", parsed.records[0].text);
	EXPECT_STREQ("23", hex(parsed.records[0].id, parsed.records[0].id_len));
	EXPECT_STREQ("mime", ndef_tnf_name(parsed.records[1].tnf));
	EXPECT_STREQ("BEEF", hex(parsed.records[1].payload, parsed.records[1].payload_len));
}

TEST(posters_and_mime_text)
{
	ASSERT_EQ(0, parse("D1020653 70 D1010255 0478"));
	EXPECT_STREQ("https://x", parsed.records[0].text);
	ASSERT_EQ(0, parse("D1020F53 70 91010554 02646548 69 51010255 0478"));
	EXPECT_STREQ("https://x", parsed.records[0].text);
	EXPECT_STREQ("Hi", parsed.records[0].title);
	EXPECT_STREQ("de", parsed.records[0].language);
	ASSERT_EQ(0, parse("D1020253 70 D101"));
	EXPECT_EQ(NDEF_OTHER, parsed.records[0].kind);
	ASSERT_EQ(0, parse("D20A04 544558542F706C61696E FFFEFC00"));
	EXPECT_STREQ("\u00fc", parsed.records[0].text);
	ASSERT_EQ(0, parse("D30300 613A62"));
	EXPECT_STREQ("a:b", parsed.records[0].text);
}

TEST(message_beyond_a_short_container)
{
	tag_with("E140FF05 03FF1000", 8192);
	ASSERT_EQ(0, ndef_locate(memory, 8192, &layout, NULL));
	EXPECT_EQ(4096U, layout.length);
	tag_with("E140FF01 03FF1000", 8192);
	EXPECT_EQ(-EBADMSG, ndef_locate(memory, 8192, &layout, NULL));
}

TEST(damaged_messages)
{
	static const char *const bad[] = {
		"D1", "D1010754026566", "91010155 00", "51010155 00", "C101FFFFFFFF55", "D60000",
		"B1010155 00 51010155 00",
	};
	size_t i;

	for (i = 0; i < ARRAY_SIZE(bad); i++) {
		EXPECT_EQ(-EBADMSG, parse(bad[i])) TH_LOG("%s", bad[i]);
		EXPECT_NE(NULL, strstr(err.text, "NDEF record"));
	}
}

TEST(building)
{
	char text[301] = "";

	ASSERT_EQ(11, ndef_build_text("ABCD", NULL, &built, NULL));
	EXPECT_STREQ(ABCD, hex(built, 11));
	free(built);
	ASSERT_EQ(8, ndef_build_uri("HTTPS://www.a.B", &built, NULL));
	EXPECT_STREQ("D101045502612E42", hex(built, 8));
	free(built);
	ASSERT_EQ(310, ndef_build_text(memset(text, 'x', 300), "de", &built, NULL));
	EXPECT_STREQ("C1010000012F5402646578", hex(built, 11));
	free(built);
	EXPECT_EQ(-EINVAL, ndef_build_uri("example.org", &built, NULL));
	EXPECT_EQ(-EINVAL, ndef_build_uri("http://a b", &built, NULL));
	EXPECT_EQ(-EINVAL, ndef_build_text("\xfc", NULL, &built, NULL));
	EXPECT_EQ(-EINVAL, ndef_build_text("a", "e n", &built, NULL));
}

TEST(locating)
{
	tag_with("E140F209 030B" ABCD "FE", 112);
	ASSERT_EQ(0, ndef_locate(memory, 112, &layout, NULL));
	EXPECT_EQ(6U, layout.offset);
	EXPECT_EQ(11U, layout.length);
	EXPECT_EQ(106U, layout.capacity);
	EXPECT_EQ(-EBADMSG, ndef_locate(memory, 16, &layout, NULL));
	tag_with("E2430001 00000400 00 FD01AA 03FF0100", 8192);
	ASSERT_EQ(0, ndef_locate(memory, 8192, &layout, NULL));
	EXPECT_EQ(16U, layout.offset);
	EXPECT_EQ(256U, layout.length);
	EXPECT_TRUE(layout.read_only);
	tag_with("E1800E01", 112);
	EXPECT_EQ(-EOPNOTSUPP, ndef_locate(memory, 112, &layout, NULL));
}

TEST(formatting_a_blank_tag)
{
	struct plan_target target = tag_with("", 112);

	target.cc_flags = NDEF_CC_MULTI_READ;
	ASSERT_EQ(0, put(_metadata, &target, 0));
	EXPECT_STREQ("E1400E010300FE00", hex(memory, 8));
	ASSERT_EQ(0, put(_metadata, &target, input_hex(ABCD, message, 11, NULL)));
	EXPECT_STREQ("E1400E01030B" ABCD "FE0000", hex(memory, 20));
	ASSERT_EQ(0, put(_metadata, &target, 11));
	EXPECT_EQ(0U, plan.count);

	target = tag_with("", 8192);
	ASSERT_EQ(0, put(_metadata, &target, 300));
	EXPECT_STREQ("E24000000000040003FF012C", hex(memory, 12));
}

TEST(refusals)
{
	struct plan_target target = tag_with("E1430E01 0300FE", 112);
	bool locked[28] = { [5] = true };

	memset(message, 0xd1, sizeof(message));
	target.overwrite = true;
	EXPECT_EQ(-EROFS, put(_metadata, &target, 1));

	target = tag_with("E1400E01 0300FE", 112);
	EXPECT_EQ(-ENOSPC, put(_metadata, &target, 107));
	target.locked = locked;
	EXPECT_EQ(0, put(_metadata, &target, 13));
	EXPECT_EQ(-EROFS, put(_metadata, &target, 14));
	EXPECT_STREQ("block 5 is locked", err.text);
	target.locked = NULL;
	EXPECT_EQ(0, put(_metadata, &target, 106));

	target = tag_with("00000000 00000000 00000000 50414C4C", 112);
	EXPECT_EQ(-EEXIST, put(_metadata, &target, 1));
	target.overwrite = true;
	EXPECT_EQ(0, put(_metadata, &target, 1));

	target = tag_with("E1400E01 03F0", 112);
	EXPECT_EQ(-EEXIST, put(_metadata, &target, 1));
	target.overwrite = true;
	EXPECT_EQ(0, put(_metadata, &target, 1));
}

TEST(formatting_never_revives_stray_data)
{
	struct plan_target target = tag_with("E2400000 00000000 0303D00000", 112);

	target.overwrite = true;
	ASSERT_EQ(0, put(_metadata, &target, 0));
	EXPECT_STREQ("E1400E000300FE00", hex(memory, 8));
}

TEST(other_tlvs_stay)
{
	struct plan_target target = tag_with("E1400E01 FD01AA 030B" ABCD "FD02BBCC FE", 112);

	ASSERT_EQ(0, put(_metadata, &target, input_hex("D00000", message, 3, NULL)));
	EXPECT_STREQ("E1400E01FD01AA0303D000000000000000000000FD02BBCCFE", hex(memory, 25));
	EXPECT_EQ(-ENOSPC, put(_metadata, &target, 12));
	EXPECT_EQ(0, put(_metadata, &target, 11));
}

static size_t random_message(size_t room)
{
	size_t i, len = random() % 4 ? random() % (room + 1) : room;

	for (i = 0; i < len; i++)
		message[i] = i ? random() : 0xd1;
	return len;
}

/* Each write is checked step by step, then cut off at random and made again. */
static void write_with_interruptions(struct __test_metadata *_metadata, struct plan_target *target,
				     size_t room)
{
	static uint8_t before[sizeof(memory)];
	size_t i, len = random_message(room), cut;

	memcpy(before, memory, target->size);
	ASSERT_EQ(0, put(_metadata, target, len)) TH_LOG("%s", err.text);

	memcpy(memory, before, target->size);
	cut = random() % (plan.count + 1);
	for (i = 0; i < cut; i++)
		memcpy(memory + plan.writes[i].offset, plan.writes[i].data, target->block_size);
	ASSERT_EQ(0, put(_metadata, target, len)) TH_LOG("after %zu: %s", cut, err.text);
}

TEST(pulled_away_at_any_moment)
{
	static const size_t block_sizes[] = { 1, 2, 4, 4, 4, 8, 32 };
	struct plan_target target;
	size_t round, lead, i;

	srandom(1);
	for (round = 0; round < 1500; round++) {
		target = tag_with("", 32 * (1 + random() % 30));
		target.block_size = block_sizes[random() % ARRAY_SIZE(block_sizes)];
		memset(memory, random() % 2 ? 0x00 : 0xff, target.size);

		/* A proprietary TLV in front moves the length to every place in a block. */
		lead = random() % 10;
		if (lead >= 2) {
			input_hex("E140FF00 FD", memory, 5, NULL);
			memory[5] = lead - 2;
			memset(memory + 6, 0xaa, lead - 2);
			memory[4 + lead] = 0xfe;
		}
		for (i = 0; i < 3; i++)
			write_with_interruptions(_metadata, &target, target.size - 8 - lead);
		for (i = 2; i < lead; i++)
			ASSERT_EQ(0xaa, memory[4 + i]);
	}
}

TEST_HARNESS_MAIN
