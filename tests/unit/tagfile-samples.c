// SPDX-License-Identifier: GPL-2.0-or-later
/* Files that other programs wrote. They are not ours to ship, so they may be absent. */
#include <errno.h>

#include "kselftest_harness.h"

#include "chip.h"
#include "ndef.h"
#include "tagfile-helpers.h"

FIXTURE(sample) {
	struct tagfile tag;
};

FIXTURE_SETUP(sample)
{
	memset(&self->tag, 0, sizeof(self->tag));
	if (access(SAMPLES, F_OK))
		SKIP(return, "no " SAMPLES);
}

FIXTURE_TEARDOWN(sample)
{
	(void)_metadata;
	tagfile_free(&self->tag);
}

/* FNV-1a */
static uint32_t digest(const struct tagfile_area *area)
{
	uint32_t hash = 0x811c9dc5, i;

	for (i = 0; i < area->size; i++)
		hash = (hash ^ area->data[i]) * 0x01000193;
	return hash;
}

TEST_F(sample, flipper_slix2)
{
	const struct tagfile_byte afi = { true, 0x3d, TAGFILE_LOCKED };
	const struct tagfile_byte dsfid = { true, 0x01, TAGFILE_LOCKED };
	struct tagfile *tag = &self->tag;
	struct ndef_layout layout;
	int i;

	ASSERT_EQ(0, tagfile_load(tag, SAMPLES "Slix_cap_default.nfc", TAGFILE_FORMAT_AUTO, NULL));
	EXPECT_STREQ("E004010849D0DC81", hex(tag->uid, tag->uid_len));
	EXPECT_STREQ("ICODE SLIX2", chip_identify(tag->type, tag->uid, tag->uid_len, 320).name);
	EXPECT_TRUE(same_byte(&afi, &tag->afi));
	EXPECT_TRUE(same_byte(&dsfid, &tag->dsfid));
	EXPECT_EQ(1, tag->ic_reference.value);
	EXPECT_EQ(4U, tag->block_size);
	ASSERT_EQ(320U, tagfile_size(tag));
	EXPECT_EQ(0x1a8758d7U, digest(tag->areas));
	for (i = 0; i < 80; i++)
		EXPECT_EQ(TAGFILE_UNLOCKED, tag->areas[0].locks[i]);
	EXPECT_EQ(-ENODATA, ndef_locate(tag->areas[0].data, 320, &layout, NULL));
}

TEST_F(sample, flipper_em4100)
{
	struct tagfile *tag = &self->tag;

	ASSERT_EQ(0, tagfile_load(tag, SAMPLES "doc_example_em4100.rfid", TAGFILE_FORMAT_AUTO,
				  NULL));
	EXPECT_EQ(TAGFILE_EM4100, tag->type);
	EXPECT_STREQ("0123456789", hex(tag->uid, tag->uid_len));
	EXPECT_EQ(0U, tag->n_areas);
}

static void check_print_tag(struct __test_metadata *_metadata, struct tagfile *tag,
			    const char *path, uint32_t hash, const char *uri)
{
	struct ndef_message message;
	struct ndef_layout layout;
	struct ndef_record *mime;

	ASSERT_EQ(0, tagfile_load(tag, path, TAGFILE_FORMAT_AUTO, NULL));
	ASSERT_EQ(312U, tagfile_size(tag));
	EXPECT_EQ(hash, digest(tag->areas));
	ASSERT_EQ(0, ndef_locate(tag->areas[0].data, 312, &layout, NULL));
	EXPECT_EQ(8U, layout.offset);
	EXPECT_EQ(303U, layout.length);

	ASSERT_EQ(0, ndef_parse(&message, tag->areas[0].data + 8, 303, NULL));
	ASSERT_EQ(2U, message.count);
	ASSERT_EQ(NDEF_URI, message.records[0].kind);
	EXPECT_STREQ(uri, message.records[0].text);
	mime = &message.records[1];
	EXPECT_EQ(NDEF_TNF_MIME, mime->tnf);
	EXPECT_STREQ("application/vnd.openprinttag", (char *)mime->type);
	ASSERT_EQ(245U, mime->payload_len);
	EXPECT_EQ(0, memcmp(tag->areas[0].data + 66, mime->payload, 245));
	ndef_message_free(&message);
}

TEST_F(sample, print_tag_1)
{
	check_print_tag(_metadata, &self->tag, SAMPLES "openprinttag_01_data.bin", 0xd2a6937b,
			"https://3dtag.org/s/334c54f088");
}

TEST_F(sample, print_tag_2)
{
	check_print_tag(_metadata, &self->tag, SAMPLES "openprinttag_02_data.bin", 0xb134a47b,
			"https://3dtag.org/s/7ab2acb509");
}

TEST_HARNESS_MAIN
