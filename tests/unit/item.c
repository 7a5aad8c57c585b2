// SPDX-License-Identifier: GPL-2.0-or-later
/* Library items: published examples, the vendors' habits, damage, and the order of writes. */
#include <errno.h>
#include <stdio.h>

#include "kselftest_harness.h"

#include "input.h"
#include "item-replay.h"
#include "macros.h"
#include "tagfile-helpers.h"

#define DANISH		"1101013130303030303030353600000000000098A4444B373138353030000000"
#define GERMAN		"11010131313232333334340000000000000000513E4445373035000000000000"
#define EXTENDED	"110101313030303030303133360000000000003615444B3731383530300000000000" \
			"0501000501 22020071426F67766F676E656E0031323334353637383930" \
			"0000613738393635366300"
#define PART_2		"9100051CBE991A14 0201D0 140204B3 4607441CB6E2E335D6" \
			"830207ACC09EBAA06F6B0000"
#define ACQUISITION	"supplier=Bogvognen product=1234567890 invoice=a789656c"
#define ONE_OF_ONE	"usage=1 part=1 parts=1"

static uint8_t memory[512];
static struct plan_target target;
static struct item item;
static struct plan plan;
static struct errmsg err;
static uint8_t dsfid;

static void tag_with(const char *text, size_t size)
{
	memset(memory, 0, sizeof(memory));
	input_hex(text, memory, size, NULL);
	target = (struct plan_target){ .memory = memory, .size = size, .block_size = 4 };
	dsfid = ITEM_DSFID_NONE;
}

/* The elements on the tag as "name=value ...", or else the error */
static const char *shown(void)
{
	static char text[4096];
	char *end = text;
	struct item found;
	size_t i;

	if (item_parse(&found, memory, target.size, dsfid, &err) < 0)
		return err.text;
	for (i = 0; i < ITEM_ELEMENTS; i++)
		if (found.values[i])
			end += sprintf(end, " %s=%s", item_element_name(i), found.values[i]);
	item_free(&found);
	return text + 1;
}

static int parse(void)
{
	item_free(&item);
	return item_parse(&item, memory, target.size, dsfid, &err);
}

/* Writes the item of "name=value ..." to the tag, and checks every step. */
static int put(struct __test_metadata *_metadata, const char *elements)
{
	char *rest = strdupa(elements), *value, *name;
	uint8_t after[sizeof(memory)];
	int ret;

	item_free(&item);
	while ((value = strsep(&rest, " "))) {
		name = strsep(&value, "=");
		ret = item_set(&item, name, value, &err);
		if (ret)
			return ret;
	}
	plan_free(&plan);
	ret = item_plan_write(&plan, &target, &item, dsfid, item_dsfid(&item), &err);
	if (ret)
		return ret;
	memcpy(after, memory, target.size);
	ASSERT_TRUE(replay_item(&target, &plan, after, &item, dsfid)) TH_LOG("%s", elements);
	memcpy(memory, after, target.size);
	dsfid = item_dsfid(&item);
	return 0;
}

static const struct example {
	const char *bytes;
	size_t size;
	const char *elements;
} examples[] = {
	{ DANISH, 32, "id=1000000056 owner=DK-718500 " ONE_OF_ONE " layout=28560-3" },
	{ GERMAN, 112, "id=11223344 owner=DE-705 " ONE_OF_ONE " layout=28560-3" },
	{ EXTENDED, 76,
	  "id=1000000136 owner=DK-718500 " ONE_OF_ONE " media=1 " ACQUISITION " layout=28560-3" },
	{ PART_2, 36,
	  "id=123456789012 owner=US-InU-Mu part=3 parts=12 shelf=QA268.L55 layout=28560-2" },
};

TEST(published_examples_are_read)
{
	const struct example *e;

	for (e = examples; e < examples + ARRAY_SIZE(examples); e++) {
		tag_with(e->bytes, e->size);
		EXPECT_STREQ(e->elements, shown());
		ASSERT_LT(0, parse());
		dsfid = item_dsfid(&item);
		EXPECT_STREQ(e->elements, shown());
	}
}

TEST(published_examples_are_written)
{
	uint8_t expected[sizeof(memory)];
	const struct example *e;

	for (e = examples; e < examples + 3; e++) {
		tag_with(e->bytes, e->size);
		memcpy(expected, memory, e->size);
		tag_with("", e->size);
		ASSERT_EQ(0, put(_metadata, e->elements));
		EXPECT_EQ(0, memcmp(expected, memory, e->size)) TH_LOG("%s", hex(memory, 64));
	}

	/* The same data sets, by rising OID and without the padding for locks */
	tag_with("", 36);
	ASSERT_EQ(0, put(_metadata, examples[3].elements));
	EXPECT_STREQ("11051CBE991A140201D00307ACC09EBAA06F6B140204B34607441CB6E2E335D600",
		     hex(memory, 33));
}

TEST(habits_of_vendors)
{
	tag_with("31010111 30303030 35303030 00000036 98000000 374B44A4 30353831 00000030", 32);
	EXPECT_STREQ("id=1000000056 owner=DK-718500 " ONE_OF_ONE
		     " layout=28560-3 byte_order=reversed",
		     shown());

	/* The CRCs of these are from Python's binascii.crc_hqx(). */
	tag_with("81010134320000000000000000000000000000B3C3444B31", 32);
	EXPECT_STREQ("id=42 owner=DK-1 usage=8 part=1 parts=1 layout=28560-3", shown());
	tag_with("18010134320000000000000000000000000000AB094F2046", 32);
	EXPECT_STREQ("id=42 owner=O-F usage=8 part=1 parts=1 layout=28560-3", shown());
	tag_with("220101343200000000000000000000000000003CF7444B31", 32);
	EXPECT_NE(NULL, strstr(shown(), "unknown layout"));

	/* A filler, a block of a local type, a title, and erased memory for an end */
	tag_with(DANISH "0000 01 05C80067AA 0504004041 FFFFFF", 48);
	EXPECT_NE(NULL, strstr(shown(), "title=A layout"));

	/* Both kinds of padding, 5 and 7 bits, Latin-1, and an OID that is not known */
	tag_with("A1020201 2F8080 80 36020886 5903C38B1F 6F0201FC 6F400141 00", 32);
	EXPECT_STREQ("id=012 title=\u00fc shelf=ABC supplier=abc layout=28560-2", shown());
}

TEST(no_flipped_bit_of_part_3_passes)
{
	size_t bit;

	for (bit = 0; bit < 8 * 73; bit++) {
		/* The length of an extension block can turn into a filler or the end. */
		if (bit / 8 == 34 || bit / 8 == 39)
			continue;
		tag_with(EXTENDED, 112);
		memory[bit / 8] ^= 1 << bit % 8;
		EXPECT_GT(0, parse()) TH_LOG("bit %zu: %s", bit, shown());
		if (bit >= 8 && bit < 8 * 34)
			EXPECT_NE(NULL, strstr(err.text, "bad CRC")) TH_LOG("bit %zu", bit);
	}
}

TEST(other_content_is_no_item)
{
	static const char *const others[] = {
		"", "FFFFFFFF", "E1400E01 030BD101 07540265 6E414243 44FE", "11223344", "DEADBEEF",
		"61626364", "41424344", "0102", "110105", "11020400 11020400",
	};
	size_t i;

	for (i = 0; i < ARRAY_SIZE(others); i++) {
		tag_with(others[i], 112);
		EXPECT_GT(0, parse()) TH_LOG("%s: %s", others[i], shown());
	}
	tag_with(PART_2, 36);
	dsfid = 0x1e;
	EXPECT_EQ(-ENOMSG, parse());
	tag_with(PART_2, 32);
	dsfid = ITEM_DSFID_2;
	EXPECT_EQ(-EILSEQ, parse());
	EXPECT_STREQ("ISO 28560-2 element at byte 24: it runs past the tag's 32 bytes", err.text);
}

TEST(refusals)
{
	static const char *const invalid[] = {
		"owner=DK-1", "id=1 owner=718500", "id=1 owner=DK-123456789012",
		"id=a\tb", "id=\xfc",
		"id=1 usage=16", "id=1 part=3 parts=2", "id=1 layout=4", "id=1 local_a=x",
		"id=12345678901234567 alt_id=1", "id=1 layout=28560-2 byte_order=reversed",
	};
	bool locked[28] = { [5] = true };
	size_t i;

	tag_with("", 112);
	for (i = 0; i < ARRAY_SIZE(invalid); i++)
		EXPECT_EQ(-EINVAL, put(_metadata, invalid[i])) TH_LOG("case %zu", i);
	EXPECT_EQ(-ENOENT, put(_metadata, "colour=red"));
	target.locked = locked;
	EXPECT_EQ(-EROFS, put(_metadata, "id=1 owner=DK-1"));

	tag_with("", 32);
	EXPECT_EQ(-ENOSPC, put(_metadata, "id=1 title=x"));
	EXPECT_EQ(-ENOSPC, put(_metadata, "id=1 owner=DK-1234567890"));
	tag_with("00000000 50414C4C", 112);
	EXPECT_EQ(-EEXIST, put(_metadata, "id=1"));
	target.overwrite = true;
	EXPECT_EQ(0, put(_metadata, "id=1"));
	EXPECT_EQ(0, put(_metadata, "id=1"));
	EXPECT_EQ(0U, plan.count);
	tag_with("", 112);
	memcpy(memory + 108, "W_OK", 4);
	EXPECT_EQ(0, put(_metadata, "id=1"));
}

static char *random_text(char *out, const char *characters, size_t max)
{
	size_t len = 1 + random() % max;

	while (len--)
		*out++ = characters[random() % strlen(characters)];
	*out = '\0';
	return out;
}

static char *random_element(char *out, enum item_element element)
{
	static const char *const alphabets[] = { "0123456789", "AZ_@09.", "az~AZ09" };

	out += sprintf(out, " %s=", item_element_name(element));
	if (element == ITEM_PART || element == ITEM_USAGE)
		return out + sprintf(out, "%ld", random() % 2);
	if (item_is_number(element))
		return out + sprintf(out, "%ld", 1 + random() % 255);
	if (element == ITEM_OWNER || element == ITEM_ILL_BORROWER)
		return random_text(stpcpy(random_text(out, "ADZ", 4), "-"), "AZaz09-/:", 11);
	out = random_text(out, alphabets[random() % ARRAY_SIZE(alphabets)], 24);
	return stpcpy(out, random() % 8 ? "" : "\u20ac");
}

/* Each item replaces the last, whole or cut short, with every step checked. */
TEST(random_items_come_back_whenever_the_tag_is_pulled)
{
	static const char *const layouts[] = {
		"layout=28560-2", "layout=28560-3", "byte_order=reversed",
	};
	uint8_t before[sizeof(memory)];
	size_t round, i, written = 0;
	char text[2048], *end;
	int ret;

	srandom(1);
	tag_with("", sizeof(memory));
	for (round = 0; round < 600; round++) {
		end = stpcpy(text, layouts[random() % ARRAY_SIZE(layouts)]);
		for (i = 0; i < ITEM_LAYOUT; i++)
			if (i == ITEM_ID || random() % 8 == 0)
				end = random_element(end, i);
		target.block_size = 4 << random() % 4;
		memcpy(before, memory, sizeof(memory));
		ret = put(_metadata, text);
		if (ret == -EINVAL && (strstr(err.text, "alt_") || strstr(err.text, "local_")))
			continue;
		ASSERT_EQ(0, ret) TH_LOG("%s: %s", text, err.text);
		written++;
		if (round % 2 || plan.count < 2)
			continue;
		memcpy(memory, before, sizeof(memory));
		plan.count = 1 + random() % (plan.count - 1);
		for (i = 0; i < plan.count; i++)
			memcpy(memory + plan.writes[i].offset, plan.writes[i].data,
			       target.block_size);
	}
	EXPECT_LT(400U, written);
}

TEST_HARNESS_MAIN
