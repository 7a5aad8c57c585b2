// SPDX-License-Identifier: GPL-2.0-or-later
/* The output of dump tools gives its bytes or is refused, and plain hex stays plain. */
#include <errno.h>
#include <stdio.h>

#include "kselftest_harness.h"

#include "hexdump.h"
#include "input.h"
#include "macros.h"
#include "tagfile-helpers.h"

static uint8_t out[512];
static struct errmsg err;

static const char *const good[][2] = {
	{ "000000 de ad be ef\n000004\n", "DEADBEEF" },
	{ "000004 de\n000005\n", "DE" },
	{ "0000000 de ad\n0000002\n", "DEAD" },
	{ "000000 63 61 66 65  >cafe<\n000004\n", "63616665" },
	{ "000000 01 02\n*\n000006 03\n000007\n", "01020102010203" },
	{ "00000000: 6361 6665                                cafe\n", "63616665" },
	{ "00000000: 6361 6665 cafe", "63616665" },
	{ "00000000: 2061 6220                                 ab\n", "20616220" },
	{ "00000000: dead 6665                                ca.e\n", "DEAD6665" },
	{ "00000000: 63616665                             cafe\n", "63616665" },
	{ "00000000  7c 61 62 7c        ||ab||\n00000004\n", "7C61627C" },
	{ "0x1F01  48 69 1B 00  FF         |Hi...|\n", "48691B00FF" },
	{ "0000   de ad   ..\n0002   be ef   ..\n", "DEADBEEF" },
	{ "0000: DE AD\n", "DEAD" },
	{ "0000: 33 33 33\n", "333333" },
	{ "09: DEADBEEF\n10: 01020304\n", "DEADBEEF01020304" },
	/* No addresses */
	{ "DE:AD:BE:EF\n01:02", "DEADBEEF0102" },
	{ "DE: AD: BE", "DEADBE" },
	{ "DEAD:BEEF", "DEADBEEF" },
	{ "DEADBEEF 01 02\nCAFEBABE 03 04\n", "DEADBEEF0102CAFEBABE0304" },
	{ "0005 48 65", "00054865" },
	{ "00000000\n00000004\n00000008\n", "000000000000000400000008" },
	{ "00 01 02 03\n04 05 06 07\n", "0001020304050607" },
	{ "0000 0000\n0001 0000\n", "0000000000010000" },
	{ " de ad\n be ef\n", "DEADBEEF" },
	{ "0xde, 0xad,\n0xbe\n", "DEADBE" },
};

TEST(bytes_are_found)
{
	ssize_t len;
	size_t i;

	for (i = 0; i < ARRAY_SIZE(good); i++) {
		len = hexdump_parse(good[i][0], out, sizeof(out), &err);
		ASSERT_LT(0, len) TH_LOG("%s: %s", good[i][0], err.text);
		EXPECT_STREQ(good[i][1], hex(out, len));
	}
	EXPECT_EQ(-E2BIG, hexdump_parse("000000 01 02\n*\nfffffe\n", out, sizeof(out), &err));
}

static const char *const bad[][2] = {
	{ "0000000 adde efbe\n0000004\n", "od -tx1" },
	{ "000000 00bead\n000003\n", "od -tx1" },
	{ "000000 00beadde\n000003\n", "od -tx1" },
	{ " adde efbe\n", "od -tx1" },
	{ "000000  72  73\n000002\n", "od -tx1" },
	{ "00000000: 65666163                             cafe\n", "byte order" },
	{ "00000000: efbeadde                             ....\n", "byte order" },
	{ "00000000: 6163 6566                            cafe\n", "byte order" },
	{ "00000000: 11011110 10101101  ..\n", "not bytes in hex" },
	{ "00000000: 6361 6666                            cafe\n", "text column" },
	{ "0000: DE AD\n0004: BE EF\n", "line 2: the address" },
	{ "0000: DE AD\nBE EF\n", "line 2" },
	{ "0000: DE AD BE EF  0O 11\n", "not bytes in hex" },
	{ "000000 01 02\n*\n", "how often" },
	{ "0000000 01 02\n*\n0000010\n", "od -v" },
	{ " 01 02\n*\n", "'*' is not a hex digit" },
	{ "000000 de ad be ef\n", "address" },
	{ "000000 de ad be ef 000004\n", "address" },
	{ "00: DE AD\n", "address" },
	{ "00 DEADBEEF\n01 CAFEBABE\n", "address" },
	{ "00,DEADBEEF\n04,CAFEBABE\n", "address" },
	{ "00 DE AD BE EF\n04 CA FE BA BE\n", "address" },
	{ "          00 01 02 03\n00000000  DE AD BE EF\n", "line 1" },
	{ ":04000000DEADBEEFC4\n:00000001FF\n", "Intel HEX" },
};

TEST(what_is_in_doubt_is_refused_by_name)
{
	size_t i;

	for (i = 0; i < ARRAY_SIZE(bad); i++) {
		err.text[0] = '\0';
		EXPECT_EQ(-EINVAL, hexdump_parse(bad[i][0], out, sizeof(out), &err));
		EXPECT_NE(NULL, strstr(err.text, bad[i][1])) TH_LOG("%s: %s", bad[i][0], err.text);
	}
}

/* Whatever the data is, the real od gives it back or is refused. */
TEST(output_of_od)
{
	static const char *const options[] = {
		"-Ax -tx1", "-Ax -tx1z", "-Ax -tx1 -w4", "-v -tx1", "-v -Ad -tx1", "-v -An -tx1",
		/* From here on a refusal is right too. */
		"-tx1", "-Ad -tx1", "-Ax -tx2", "-Ax -tx4", "-Ax -to2", "-Ax -tu1", "",
	};
	char path[] = "/tmp/rfid-hexdump-XXXXXX", command[80], text[4096];
	int fd = mkstemp(path);
	uint8_t data[100];
	size_t round, i, size;
	ssize_t len;
	FILE *od;

	srandom(1);
	for (round = 0; round < 10 * ARRAY_SIZE(options); round++) {
		size = 2 + random() % (sizeof(data) - 1);
		for (i = 0; i < size; i++)
			data[i] = round % 3 || i > 70 ? random() : '0';
		ASSERT_EQ(0, ftruncate(fd, 0));
		ASSERT_EQ((ssize_t)size, pwrite(fd, data, size, 0));
		sprintf(command, "od %s %s", options[round % ARRAY_SIZE(options)], path);
		od = popen(command, "r");
		text[fread(text, 1, sizeof(text) - 1, od)] = '\0';
		ASSERT_EQ(0, pclose(od));

		len = hexdump_parse(text, out, sizeof(out), &err);
		if (len == -EINVAL && round % ARRAY_SIZE(options) >= 6)
			continue;
		ASSERT_EQ((ssize_t)size, len) TH_LOG("%s%s", text, err.text);
		ASSERT_EQ(0, memcmp(data, out, size));
	}
	unlink(path);
}

TEST_HARNESS_MAIN
