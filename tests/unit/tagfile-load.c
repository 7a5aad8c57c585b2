// SPDX-License-Identifier: GPL-2.0-or-later
/* Reading every format: exact values, other spellings, and damage. */
#include <ctype.h>
#include <errno.h>
#include <glob.h>

#include "kselftest_harness.h"

#include "input.h"
#include "tagfile-helpers.h"

#define AUTO	TAGFILE_FORMAT_AUTO
#define ISO_UID	"E004015012345678"

static struct tagfile tag, other;
static struct errmsg err;

static void load(struct __test_metadata *_metadata, const char *path)
{
	tagfile_free(&tag);
	ASSERT_EQ(0, tagfile_load(&tag, path, AUTO, &err)) TH_LOG("%s", err.text);
}

static const struct dump {
	const char *type;
	const char *uid;
	unsigned int block_size;
	size_t size;
	int uid_at;
	uint32_t unread_from, unread_to;
} dumps[] = {
	{ "iso15693", ISO_UID, 4, 112, -1, 0, 0 },
	{ "rf300", "00000000A1B2C3D4", 1, 8189 + 20, -1, 100, 103 },
	{ "em4100", "38001BA4F4", 0, 0, -1, 0, 0 },
	{ "em4150", "0002EF3D", 4, 136, 128, 0, 4 },
	{ "hitag1", "1A2B3C04", 4, 256, 0, 8, 64 },
	{ "hitag2", "1A2B3C14", 4, 32, 0, 4, 12 },
	{ "hitags", "1A2B3C84", 4, 32, 0, 8, 16 },
};

static void check_dump_area(struct __test_metadata *_metadata, const struct dump *dump,
			    const struct tagfile_area *area)
{
	uint32_t i, offset;
	uint8_t expected;
	bool unread;

	for (i = 0; i < area->size; i++) {
		offset = area->offset + i;
		unread = offset >= dump->unread_from && offset < dump->unread_to;
		expected = unread ? 0 : pattern(offset);
		if (dump->uid_at >= 0 && offset - dump->uid_at < 4)
			expected = tag.uid[offset - dump->uid_at];
		ASSERT_EQ(unread, area->unread[i]);
		ASSERT_EQ(expected, area->data[i]) TH_LOG("%s at %u", dump->type, offset);
	}
}

/* These files stand for what users have on disk. Never change them. */
TEST(version_1_of_every_type_opens_whole)
{
	const struct dump *dump;
	char path[64];
	size_t i;

	for (dump = dumps; dump < dumps + ARRAY_SIZE(dumps); dump++) {
		snprintf(path, sizeof(path), DUMPS "%s.json", dump->type);
		load(_metadata, path);
		EXPECT_STREQ(dump->type, tagfile_type_name(tag.type));
		EXPECT_STREQ(dump->uid, hex(tag.uid, tag.uid_len));
		EXPECT_EQ(dump->block_size, tag.block_size);
		EXPECT_EQ(dump->size, tagfile_size(&tag));
		for (i = 0; i < tag.n_areas; i++)
			check_dump_area(_metadata, dump, &tag.areas[i]);
	}
	/* A new type needs a fixture. */
	EXPECT_STREQ("unknown", tagfile_type_name(ARRAY_SIZE(dumps) + 1));
}

TEST(rf300_has_two_areas_and_three_lock_states)
{
	load(_metadata, DUMPS "rf300.json");
	ASSERT_EQ(&tag.areas[1], tagfile_area_at(&tag, 0xff13));
	EXPECT_EQ(NULL, tagfile_area_at(&tag, 0xff14));
	EXPECT_EQ(NULL, tagfile_area_at(&tag, 8189));
	EXPECT_EQ(0xff00U, tag.areas[1].offset);
	EXPECT_EQ(TAGFILE_LOCKED, tag.areas[1].locks[3]);
	EXPECT_EQ(TAGFILE_LOCK_UNKNOWN, tag.areas[1].locks[4]);
}

static void check_memory(struct __test_metadata *_metadata, unsigned int block_size, size_t size)
{
	size_t i;

	EXPECT_EQ(block_size, tag.block_size);
	ASSERT_EQ(size, tagfile_size(&tag));
	for (i = 0; i < size; i++)
		ASSERT_EQ(pattern(i), tag.areas[0].data[i]);
}

static void check_iso(struct __test_metadata *_metadata, size_t size)
{
	const struct tagfile_byte afi = { true, 0x3d, TAGFILE_LOCKED };
	const struct tagfile_byte dsfid = { true, 0x02, TAGFILE_UNLOCKED };
	const struct tagfile_byte ic = { true, 0x01, TAGFILE_LOCK_UNKNOWN };
	size_t i;

	check_memory(_metadata, 4, size);
	EXPECT_EQ(TAGFILE_ISO15693, tag.type);
	EXPECT_STREQ(ISO_UID, hex(tag.uid, tag.uid_len));
	EXPECT_TRUE(same_byte(&afi, &tag.afi));
	EXPECT_TRUE(same_byte(&dsfid, &tag.dsfid));
	EXPECT_TRUE(same_byte(&ic, &tag.ic_reference));
	for (i = 0; i < size / 4; i++)
		EXPECT_EQ(i == 2 || i == 3 ? TAGFILE_LOCKED : TAGFILE_UNLOCKED,
			  tag.areas[0].locks[i]);
}

TEST(one_iso_tag_in_every_full_format)
{
	static const char *const paths[] = {
		FOREIGN "flipper-v3.nfc", FOREIGN "flipper-v4.nfc",
		FOREIGN "proxmark-v4.json", FOREIGN "proxmark-v5.json",
	};
	size_t i;

	for (i = 0; i < ARRAY_SIZE(paths); i++) {
		load(_metadata, paths[i]);
		check_iso(_metadata, 32);
	}
	load(_metadata, DUMPS "iso15693.json");
	check_iso(_metadata, 112);
}

TEST(formats_without_a_uid)
{
	load(_metadata, FOREIGN "proxmark-v1.json");
	check_memory(_metadata, 0, 32);
	load(_metadata, FOREIGN "proxmark-v2.json");
	check_memory(_metadata, 4, 32);
	load(_metadata, FOREIGN "proxmark-v3.json");
	check_memory(_metadata, 8, 32);
	EXPECT_EQ(TAGFILE_ISO15693, tag.type);
	load(_metadata, FOREIGN "proxmark.eml");
	check_memory(_metadata, 4, 32);
	EXPECT_EQ(TAGFILE_UNKNOWN, tag.type);
}

TEST(low_frequency_tags)
{
	load(_metadata, FOREIGN "proxmark-em4x50.json");
	EXPECT_EQ(TAGFILE_EM4150, tag.type);
	EXPECT_STREQ("0002EF3D", hex(tag.uid, tag.uid_len));
	EXPECT_STREQ("0000000112345678", hex(tag.areas[0].data + 12, 8));
	EXPECT_STREQ("DF001032", hex(tag.areas[0].data + 132, 4));
	load(_metadata, FOREIGN "proxmark-hitag2.json");
	EXPECT_EQ(TAGFILE_HITAG2, tag.type);
	EXPECT_STREQ("1A2B3C144D494B52", hex(tag.areas[0].data, 8));
	load(_metadata, FOREIGN "proxmark-hitags.json");
	EXPECT_EQ(TAGFILE_HITAGS, tag.type);
	load(_metadata, FOREIGN "flipper.rfid");
	EXPECT_EQ(TAGFILE_EM4100, tag.type);
	EXPECT_STREQ("38001BA4F4", hex(tag.uid, tag.uid_len));
}

TEST(packed_record_is_not_raw_memory)
{
	static const struct { size_t len, ic, data; } layouts[] = {
		{ 2139, 14, 79 }, { 2235, 14, 175 }, { 2332, 15, 272 },
	};
	uint8_t file[2332];
	size_t i, j;

	for (i = 0; i < ARRAY_SIZE(layouts); i++) {
		memset(file, 0, sizeof(file));
		input_hex("78563412500104E0 0200 3D01 04 08", file, sizeof(file), NULL);
		input_hex("01 00000101", file + layouts[i].ic, 5, NULL);
		for (j = 0; j < 32; j++)
			file[layouts[i].data + j] = pattern(j);
		ASSERT_EQ(0, tagfile_parse(&tag, file, layouts[i].len, "a.bin", AUTO, &err));
		check_iso(_metadata, 32);
		tagfile_free(&tag);
	}
	EXPECT_EQ(-EINVAL, tagfile_parse(&tag, file, 2048, "a.bin", AUTO, &err));
	ASSERT_EQ(0, tagfile_parse(&tag, file, 2048, "a.bin", TAGFILE_FORMAT_BIN, &err));
	EXPECT_EQ(2048U, tagfile_size(&tag));
}

TEST(raw_memory_may_look_like_text)
{
	static const char *const contents[] = {
		"12345678", "{\"pallet\": 7}", "    ", "\xff\xfe\x41\x42\x43", "# hello\n",
	};
	size_t i, len;

	for (i = 0; i < ARRAY_SIZE(contents); i++) {
		len = strlen(contents[i]);
		ASSERT_EQ(0, tagfile_parse(&tag, contents[i], len, "A.BIN", AUTO, &err));
		ASSERT_EQ(len, tagfile_size(&tag));
		EXPECT_EQ(0, memcmp(contents[i], tag.areas[0].data, len));
		tagfile_free(&tag);
	}
}

enum spelling {
	BOM = 1, CRLF = 2, BLANK_LINES = 4, UPPER = 8, LOWER = 16, UTF16 = 32, BIG = 64, ALL = 128
};

static uint8_t *put_char(uint8_t *out, unsigned int c, int how)
{
	if (!(how & UTF16) && c == 0xfeff)
		return mempcpy(out, "\xef\xbb\xbf", 3);
	if (!(how & UTF16)) {
		*out = c;
		return out + 1;
	}
	out[!!(how & BIG)] = c & 0xff;
	out[!(how & BIG)] = c >> 8;
	return out + 2;
}

static size_t respell(uint8_t *file, const uint8_t *text, int how)
{
	uint8_t *out = how & BOM ? put_char(file, 0xfeff, how) : file;
	int c, copies;

	for (; *text; text++) {
		c = how & UPPER ? toupper(*text) : how & LOWER ? tolower(*text) : *text;
		for (copies = c == '\n' && how & BLANK_LINES ? 2 : 1; copies; copies--) {
			if (c == '\n' && how & CRLF)
				out = put_char(out, '\r', how);
			out = put_char(out, c, how);
		}
	}
	return out - file;
}

/* Calls @check with each fixture of modest size loaded into the global tag. */
static void each_fixture(struct __test_metadata *_metadata,
			 void (*check)(struct __test_metadata *_metadata, const char *path,
				       const uint8_t *text, size_t len))
{
	glob_t found;
	uint8_t *text;
	ssize_t len;
	size_t i;

	ASSERT_EQ(0, glob("tests/fixtures/{dumps,foreign}/*", GLOB_BRACE, NULL, &found));
	for (i = 0; i < found.gl_pathc; i++) {
		load(_metadata, found.gl_pathv[i]);
		len = input_file(found.gl_pathv[i], 2048, &text, NULL);
		if (len != -EFBIG)
			check(_metadata, found.gl_pathv[i], text, len);
		free(text);
	}
	globfree(&found);
}

static void check_spellings(struct __test_metadata *_metadata, const char *path,
			    const uint8_t *text, size_t len)
{
	uint8_t *file = malloc(8 * len + 4);
	int how;

	for (how = 0; how < ALL; how++) {
		len = respell(file, text, how);
		ASSERT_EQ(0, tagfile_parse(&other, file, len, NULL, AUTO, &err))
			TH_LOG("%s, spelling %d: %s", path, how, err.text);
		ASSERT_TRUE(same_tag(&tag, &other)) TH_LOG("%s, spelling %d", path, how);
		tagfile_free(&other);
	}
	free(file);
}

TEST(every_spelling_gives_the_same_tag)
{
	each_fixture(_metadata, check_spellings);
}

/* Some cuts leave a whole file: .eml after a block, .nfc before its memory or its locks. */
static void check_cuts(struct __test_metadata *_metadata, const char *path, const uint8_t *text,
		       size_t len)
{
	bool whole;

	while (--len) {
		if (tagfile_parse(&other, text, len, path, AUTO, &err))
			continue;
		if (tag.format == TAGFILE_FORMAT_EML)
			whole = text[len] == '\n' || text[len - 1] == '\n';
		else if (tag.format == TAGFILE_FORMAT_NFC && !other.n_areas)
			whole = memmem(text + len - 5, 5, "true", 4);
		else if (tag.format == TAGFILE_FORMAT_NFC && !memmem(text, len, "Status:", 7))
			whole = !memcmp(tag.areas->data, other.areas->data, tag.areas->size) &&
				other.areas[0].locks[0] == TAGFILE_LOCK_UNKNOWN;
		else
			whole = same_tag(&tag, &other);
		ASSERT_TRUE(whole) TH_LOG("%s cut to %zu", path, len);
		tagfile_free(&other);
	}
}

TEST(a_truncated_file_is_never_misread)
{
	each_fixture(_metadata, check_cuts);
}

#define OURS		"{\"format\":\"rfid-tag\",\"version\":1,\n"
#define AREA(rest)	OURS "\"block_size\":4,\"memory\":[{\"offset\":0,\"size\":4," rest "}]}"
#define WORD		"\"data\":[\"00112233\"],"
#define RANGE(at)	"[{\"offset\":" #at ",\"size\":4}]"
#define NFC		"Filetype: Flipper NFC device\nVersion: 4\n"
#define NFC_ISO		NFC "Device type: SLIX\nUID: E0 04 01 50 12 34 56 78\n"
#define V2		"{\"FileType\":\"15693 v2\",\"blocks\":"

static const struct refusal {
	const char *name;
	const char *content;
	int code;
	const char *message;
} refusals[] = {
	{ "a.json", "", -EINVAL, "the file is empty" },
	{ "a.json", "{\"format\":\"rfid-tag\",\"version\":2}", -EOPNOTSUPP, "version 2 needs" },
	{ "a.json", "{\"name\":1}", -EINVAL, "not a tag file" },
	{ "a.json", "[1]", -EINVAL, "not a tag file" },
	{ "a.json", OURS "\"uid\":\"01\",\n\"UID\":\"02\"}", -EINVAL,
	  "line 3: \"uid\" is given twice" },
	{ "a.json", OURS "\"uid\":\"01\",\"memory\":[]}\n{}", -EINVAL, "line 3: bad JSON" },
	{ "a.json", OURS "\"memory\":[],\n}", -EINVAL, "line 3: bad JSON: a comma follows" },
	{ "a.json", "// a\n{}", -EINVAL, "line 1: bad JSON: it cannot hold comments" },
	{ "a.json", "```json\n{}\n```", -EINVAL, "backticks" },
	{ "a.json", OURS "\"memory\":[", -EINVAL, "line 2: the file is cut short" },
	{ "a.json", OURS "\"type\":\"mifare\"}", -EOPNOTSUPP, "'mifare'" },
	{ "a.json", OURS "\"type\":\"em4100\",\"uid\":\"01\",\"memory\":[]}", -EINVAL, "has 5" },
	{ "a.json", OURS "\"uid\":\"01\\u000002\"}", -EINVAL, "\"uid\": the string holds a NUL" },
	{ "a.json", AREA("\"data\":[\"001122\"]"), -EINVAL, "\"memory\"[0]: \"data\": cut short" },
	{ "a.json", AREA("\"data\":[\"00112233\",\"44\"]"), -EINVAL, "\"data\"[1]: more than" },
	{ "a.json", AREA("\"data\":[\"00112?33\"]"), -EINVAL, "character 5: '2?'" },
	{ "a.json", AREA(WORD "\"locked\":" RANGE(4)), -EINVAL, "\"locked\"[0]: 4 bytes at 4" },
	{ "a.json", AREA(WORD "\"locked\":" RANGE(0) ",\"unlocked\":" RANGE(0)), -EINVAL, "twice" },
	{ "a.json", AREA("\"data\":[\"00112233\"]},{\"offset\":0,\"size\":4"), -EINVAL,
	  "not past" },
	{ "a.json", OURS "\"memory\":[{\"offset\":0,\"size\":9999999}]}", -EINVAL, "from 1 to" },
	{ "a.json", OURS "\"block_size\":4.5}", -EINVAL, "4.5 is not a whole number" },
	{ "a.json", "{\"FileType\":\"mfcard\"}", -EOPNOTSUPP, "'mfcard'" },
	{ "a.json", V2 "{\"0\":\"00112233\",\"2\":\"00112233\"}}", -EINVAL, "\"1\" is missing" },
	{ "a.json", V2 "{\"0\":\"0011223344\"}}", -EINVAL, "\"blocks\": \"0\": too long" },
	{ "a.nfc", NFC "Device type: Mifare Classic\n", -EOPNOTSUPP, "line 3: Device type" },
	{ "a.nfc", NFC_ISO "uid: 00\n", -EINVAL, "line 5: UID is already on line 4" },
	{ "a.nfc", NFC_ISO "Block Count: 300\n", -EINVAL, "line 5: Block Count: 300 is not" },
	{ "a.nfc", NFC_ISO "Lock AFI: maybe\n", -EINVAL, "line 5: Lock AFI" },
	{ "a.nfc", NFC_ISO "\x1b[2J\n", -EINVAL, "line 5: byte 0x1B is not text" },
	{ NULL, NFC_ISO "\x01", -EINVAL, "line 5: byte 0x01 is not text" },
	{ "a.eml", "00112233\n\n0011223G\n", -EINVAL, "line 3: character 8: 'G'" },
	{ "a.eml", "00112233\n001122\n", -EINVAL, "line 2: cut short" },
	{ "a.bin", "00112233\n44556677\n", -EINVAL, "name the format" },
	{ "a.bin", "0011223344556677889900\n", -EINVAL, "lines of hex" },
	{ "a.bin", "00000000: dead beef  ....\n", -EINVAL, "address column" },
	{ "a.bin", "UID\n[00] E1:40:0E:01\n", -EINVAL, "a report" },
	{ "a.eml", "# a\n0000: DEAD\n0002: BEEF\n", -EINVAL, "address column" },
	{ "a.eml", "00000000 DEADBEEF\n00000004 CAFEBABE\n", -EINVAL, "address column" },
	{ "a.log", "\x1b[1mMemory content of the tag\x1b[0m\n", -EINVAL, "a report" },
	{ "a.txt", "Gr\366\337e des Speichers: 112 Bytes\n", -EINVAL, "a report" },
	{ "a.docx", "PK\3\4\1\1\1\1", -EINVAL, "a document" },
	{ "a.txt", "Dear reader,\n", -EINVAL, "not JSON" },
};

TEST(bad_files_are_refused_with_the_place)
{
	const struct refusal *r;

	for (r = refusals; r < refusals + ARRAY_SIZE(refusals); r++) {
		EXPECT_EQ(r->code,
			  tagfile_parse(&tag, r->content, strlen(r->content), r->name, AUTO, &err))
			TH_LOG("%s", r->content);
		EXPECT_NE(NULL, strstr(err.text, r->message))
			TH_LOG("'%s' lacks '%s'", err.text, r->message);
		EXPECT_EQ(0U, tag.n_areas);
	}
}

TEST(oversized_and_unreadable_files)
{
	uint8_t *big = calloc(TAGFILE_MAX_MEMORY + 1, 1);

	EXPECT_EQ(-EFBIG, tagfile_parse(&tag, big, TAGFILE_MAX_MEMORY + 1, "a.bin", AUTO, &err));
	free(big);
	EXPECT_EQ(-EFBIG, tagfile_load(&tag, "/dev/zero", AUTO, &err));
	EXPECT_EQ(-EISDIR, tagfile_load(&tag, DUMPS, AUTO, &err));
	EXPECT_EQ(-ENOENT, tagfile_load(&tag, "no\nsuch", AUTO, &err));
	EXPECT_STREQ("no\\nsuch: No such file or directory", err.text);
	EXPECT_EQ(-EINVAL, tagfile_load(&tag, DUMPS "hitag2.json", TAGFILE_FORMAT_NFC, &err));
}

TEST(memory_filled_with_any_one_byte_loads)
{
	uint8_t memory[112];
	int value;

	for (value = 0; value <= UINT8_MAX; value++) {
		memset(memory, value, sizeof(memory));
		ASSERT_EQ(0, tagfile_parse(&tag, memory, sizeof(memory), "a.bin", AUTO, &err))
			TH_LOG("%02X: %s", value, err.text);
		EXPECT_EQ(0, memcmp(memory, tag.areas[0].data, sizeof(memory)));
		tagfile_free(&tag);
	}
}

TEST(json_as_other_tools_write_it)
{
	static const char text[] = OURS "\"block_size\":4.0,\"afi\":null,\"note\":{\"uid\":1},\n"
		"\"memory\":[{\"data\":[\"01 08\",\"0f16\"],\"size\":4e0,\"offset\":0}]}";

	ASSERT_EQ(0, tagfile_parse(&tag, text, strlen(text), NULL, AUTO, &err));
	check_memory(_metadata, 4, 4);
	EXPECT_FALSE(tag.afi.known);
}

TEST(eml_of_34_words_needs_its_format_named)
{
	char text[34 * 9 + 1];
	int i;

	for (i = 0; i < 34; i++)
		sprintf(text + 9 * i, "%08X\n", i);
	EXPECT_EQ(-EINVAL, tagfile_parse(&tag, text, strlen(text), "a.eml", AUTO, &err));
	EXPECT_EQ(0, tagfile_parse(&tag, text, strlen(text), "a.eml", TAGFILE_FORMAT_EML, &err));
}

TEST_HARNESS_MAIN
