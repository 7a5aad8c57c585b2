// SPDX-License-Identifier: GPL-2.0-or-later
/* Writing every format, refusing what one cannot hold, and replacing files. */
#include <errno.h>
#include <glob.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include "kselftest_harness.h"

#include "input.h"
#include "tagfile-helpers.h"

#define AUTO	TAGFILE_FORMAT_AUTO

static struct tagfile tag, back;
static struct errmsg msg;
static uint8_t *data;
static size_t len;

/* Encodes the global tag, and on success decodes the result again. */
static int convert(struct __test_metadata *_metadata, enum tagfile_format format)
{
	struct errmsg err;
	int ret;

	free(data);
	tagfile_free(&back);
	ret = tagfile_encode(&tag, format, &data, &len, &msg);
	if (!ret)
		ASSERT_EQ(0, tagfile_parse(&back, data, len, NULL, format, &err))
			TH_LOG("%s", err.text);
	return ret;
}

/* Whether json, bin, proxmark, eml, nfc and rfid hold each fixture */
static const struct {
	const char *path;
	const char *holds;
} matrix[] = {
	{ DUMPS "iso15693.json", "yyyyy-" },
	{ DUMPS "rf300.json", "y-----" },
	{ DUMPS "em4100.json", "y----y" },
	{ DUMPS "em4150.json", "yyy---" },
	{ DUMPS "hitag1.json", "yyyy--" },
	{ DUMPS "hitag2.json", "yyyy--" },
	{ DUMPS "hitags.json", "yyyy--" },
};

static void check_format(struct __test_metadata *_metadata, enum tagfile_format format, bool holds)
{
	ASSERT_EQ(holds ? 0 : -EOPNOTSUPP, convert(_metadata, format))
		TH_LOG("%s as %s", tagfile_type_name(tag.type), tagfile_format_name(format));
	if (!holds) {
		EXPECT_NE(NULL, strstr(msg.text, "use \"json\""));
		return;
	}
	ASSERT_EQ(tagfile_size(&tag), tagfile_size(&back));
	if (tag.n_areas)
		EXPECT_EQ(0, memcmp(tag.areas[0].data, back.areas[0].data, tag.areas[0].size));
	if (back.uid_len) {
		EXPECT_EQ(tag.type, back.type);
		EXPECT_EQ(0, memcmp(tag.uid, back.uid, tag.uid_len));
	}
	/* A notice comes exactly when something did not survive. */
	EXPECT_EQ(same_tag(&tag, &back), !*msg.text) TH_LOG("notice: '%s'", msg.text);
}

TEST(each_type_in_each_format)
{
	size_t i, j;

	for (i = 0; i < ARRAY_SIZE(matrix); i++) {
		ASSERT_EQ(0, tagfile_load(&tag, matrix[i].path, AUTO, NULL));
		for (j = 0; matrix[i].holds[j]; j++)
			check_format(_metadata, TAGFILE_FORMAT_JSON + j, matrix[i].holds[j] == 'y');
		tagfile_free(&tag);
	}
}

static void check_rewritten(struct __test_metadata *_metadata, const char *path, const char *from)
{
	uint8_t *text;

	ASSERT_EQ(0, tagfile_load(&tag, path, AUTO, NULL));
	ASSERT_EQ(0, convert(_metadata, tag.format));
	ASSERT_LT(0, input_file(path, TAGFILE_MAX_FILE, &text, NULL));
	EXPECT_STREQ(strstr((char *)text, from), strstr((char *)data, from));
	free(text);
	tagfile_free(&tag);
}

TEST(we_write_the_fixtures_byte_for_byte)
{
	size_t i;

	for (i = 0; i < ARRAY_SIZE(matrix); i++)
		check_rewritten(_metadata, matrix[i].path, "");
	check_rewritten(_metadata, FOREIGN "flipper.rfid", "");
	check_rewritten(_metadata, FOREIGN "flipper-v4.nfc", "Device type");
	check_rewritten(_metadata, FOREIGN "proxmark-v4.json", "FileType");
	check_rewritten(_metadata, FOREIGN "proxmark-em4x50.json", "Serial");
}

static void make_iso(struct __test_metadata *_metadata, size_t blocks, unsigned int block_size)
{
	size_t i;

	tagfile_free(&tag);
	tag = (struct tagfile){ .type = TAGFILE_ISO15693, .uid = { 0xe0, 8, 1 }, .uid_len = 8,
				.block_size = block_size };
	ASSERT_EQ(0, tagfile_add_area(&tag, 0, blocks * block_size, NULL));
	for (i = 0; i < blocks * block_size; i++)
		tag.areas[0].data[i] = pattern(i);
}

TEST(large_tags)
{
	make_iso(_metadata, 250, 8);
	check_format(_metadata, TAGFILE_FORMAT_NFC, true);
	check_format(_metadata, TAGFILE_FORMAT_PROXMARK, true);
	EXPECT_NE(NULL, strstr((char *)data, "15693 v5"));
	make_iso(_metadata, 256, 16);
	check_format(_metadata, TAGFILE_FORMAT_NFC, true);
	check_format(_metadata, TAGFILE_FORMAT_PROXMARK, false);
	make_iso(_metadata, 257, 4);
	check_format(_metadata, TAGFILE_FORMAT_NFC, false);
	make_iso(_metadata, 65536, 32);
	check_format(_metadata, TAGFILE_FORMAT_JSON, true);
}

TEST(only_our_format_marks_unread_bytes)
{
	enum tagfile_format format;

	make_iso(_metadata, 8, 4);
	tag.areas[0].data[17] = 0;
	tag.areas[0].unread[17] = true;
	check_format(_metadata, TAGFILE_FORMAT_JSON, true);
	for (format = TAGFILE_FORMAT_BIN; format <= TAGFILE_FORMAT_NFC; format++) {
		check_format(_metadata, format, false);
		EXPECT_NE(NULL, strstr(msg.text, "0x11 could not be read"));
	}
}

TEST(format_by_name_or_extension)
{
	enum tagfile_format format;

	EXPECT_EQ(0, tagfile_pick_format(NULL, "a.b/TAG.NFC", &format, NULL));
	EXPECT_EQ(TAGFILE_FORMAT_NFC, format);
	EXPECT_EQ(0, tagfile_pick_format(NULL, "a.bin/tag", &format, NULL));
	EXPECT_EQ(TAGFILE_FORMAT_JSON, format);
	EXPECT_EQ(0, tagfile_pick_format("Proxmark", "tag.json", &format, NULL));
	EXPECT_EQ(TAGFILE_FORMAT_PROXMARK, format);
	EXPECT_EQ(-EINVAL, tagfile_pick_format(NULL, "tag.jsno", &format, NULL));
	EXPECT_EQ(-EINVAL, tagfile_pick_format("xml", "tag.json", &format, NULL));
}

static size_t count_files(void)
{
	glob_t found;
	size_t count;

	glob("{*,.[!.]*}", GLOB_BRACE, NULL, &found);
	count = found.gl_pathc;
	globfree(&found);
	return count;
}

TEST(saving_is_atomic)
{
	char dir[] = "/tmp/rfid-tagfile-XXXXXX";
	struct rlimit usual, small;
	struct stat st;
	int ret;

	ASSERT_NE(NULL, mkdtemp(dir));
	ASSERT_EQ(0, chdir(dir));
	make_iso(_metadata, 8, 4);
	ASSERT_EQ(0, tagfile_save(&tag, "a.bin", AUTO, &msg));
	ASSERT_EQ(0, chmod("a.bin", 0640));
	ASSERT_EQ(0, symlink("a.bin", "link.bin"));

	make_iso(_metadata, 64, 4);
	signal(SIGXFSZ, SIG_IGN);
	getrlimit(RLIMIT_FSIZE, &usual);
	small = (struct rlimit){ 100, usual.rlim_max };
	setrlimit(RLIMIT_FSIZE, &small);
	ret = tagfile_save(&tag, "a.bin", AUTO, &msg);
	setrlimit(RLIMIT_FSIZE, &usual);
	EXPECT_EQ(-EFBIG, ret);
	EXPECT_EQ(-EOPNOTSUPP, tagfile_save(&tag, "a.bin", TAGFILE_FORMAT_RFID, &msg));
	EXPECT_EQ(-ENOENT, tagfile_save(&tag, "missing/a.bin", AUTO, &msg));
	EXPECT_EQ(-ENOSPC, tagfile_save(&tag, "/dev/full", AUTO, &msg));
	ASSERT_EQ(0, stat("a.bin", &st));
	EXPECT_EQ(32, st.st_size);

	ASSERT_EQ(0, tagfile_save(&tag, "link.bin", AUTO, &msg));
	ASSERT_EQ(0, stat("a.bin", &st));
	EXPECT_EQ(256, st.st_size);
	EXPECT_EQ(0640U, st.st_mode & ACCESSPERMS);
	EXPECT_EQ(2U, count_files());

	unlink("a.bin");
	unlink("link.bin");
	rmdir(dir);
}

TEST_HARNESS_MAIN
