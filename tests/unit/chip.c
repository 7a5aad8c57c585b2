// SPDX-License-Identifier: GPL-2.0-or-later
/* Chip names and badge numbers. */
#include "kselftest_harness.h"

#include "chip.h"
#include "input.h"

static struct chip_info iso(const char *start, size_t size)
{
	uint8_t uid[8] = {};

	input_hex(start, uid, sizeof(uid), NULL);
	return chip_identify(TAGFILE_ISO15693, uid, sizeof(uid), size);
}

TEST(iso_chips)
{
	static const char *const chips[][3] = {
		{ "E0040100", "NXP", "ICODE SLI" },
		{ "E0040150", "NXP", "ICODE SLIX" },
		{ "E0040108", "NXP", "ICODE SLIX2" },
		{ "E00402", "NXP", "ICODE SLI-S" },
		{ "E00403", "NXP", "ICODE SLI-L" },
		{ "E0071F", "Texas Instruments", "Tag-it HF-I Plus" },
		{ "E00781", "Texas Instruments", "Tag-it HF-I Plus" },
		{ "E007C1", "Texas Instruments", "Tag-it HF-I Standard" },
		{ "E007C5", "Texas Instruments", "Tag-it HF-I Pro" },
		{ "E0040120", "NXP", "ICODE 3" },
		{ "E0040118", "NXP", "ICODE DNA or NTAG 5" },
		{ "E0040158", "NXP", "ICODE DNA or NTAG 5" },
		{ "E0040160", "NXP", "?" },
		{ "E0040210", "NXP", "ICODE SLIX-S" },
		{ "E0040350", "NXP", "ICODE SLIX-L" },
		{ "E00220", "STMicroelectronics", "LRI2K" },
		{ "E00223", "STMicroelectronics", "ST25TV512 or ST25TV02K" },
		{ "E00224", "STMicroelectronics", "ST25DV04K" },
		{ "E00226", "STMicroelectronics", "ST25DV16K or ST25DV64K" },
		{ "E0025E", "STMicroelectronics", "M24LR64E" },
		{ "E01624", "EM Microelectronic", "EM4233" },
		{ "E00805", "Fujitsu", "MB89R112" },
		{ "E00500", "Infineon", "my-d 10P" },
		{ "E00801", "Fujitsu", "MB89R118" },
		{ "E002F0", "STMicroelectronics", "?" },
		{ "E0FF", "?", "?" },
		{ "000401", "?", "?" },
	};
	size_t i;

	for (i = 0; i < ARRAY_SIZE(chips); i++) {
		EXPECT_STREQ(chips[i][1], iso(chips[i][0], 0).maker ?: "?");
		EXPECT_STREQ(chips[i][2], iso(chips[i][0], 0).name ?: "?");
	}
}

TEST(chips_by_size)
{
	EXPECT_STREQ("RF320T", chip_identify(TAGFILE_RF300, NULL, 0, 20).name);
	EXPECT_STREQ("RF340T or RF360T", chip_identify(TAGFILE_RF300, NULL, 0, 8189).name);
	EXPECT_STREQ("Hitag S2048", chip_identify(TAGFILE_HITAGS, NULL, 0, 256).name);
	EXPECT_EQ(NULL, chip_identify(TAGFILE_UNKNOWN, NULL, 0, 256).maker);
}

TEST(badge_numbers)
{
	static const char *const badges[][6] = {
		{ "1122334455", "0573785173", "03359829", "051,17493", "00073588229205",
		  "8844CC22AA" },
		{ "38001BA4F4", "0001811700", "01811700", "027,42228", "00240519980276",
		  "1C00D8252F" },
		{ "FFFFFFFFFF", "4294967295", "16777215", "255,65535", "01099511627775",
		  "FFFFFFFFFF" },
	};
	uint8_t id[CHIP_EM4100_ID_LEN];
	struct chip_badge badge;
	size_t i;

	for (i = 0; i < ARRAY_SIZE(badges); i++) {
		input_hex(badges[i][0], id, sizeof(id), NULL);
		chip_badge_numbers(id, &badge);
		EXPECT_STREQ(badges[i][1], badge.dez10);
		EXPECT_STREQ(badges[i][2], badge.dez8);
		EXPECT_STREQ(badges[i][3], badge.wiegand26);
		EXPECT_STREQ(badges[i][4], badge.ik2);
		EXPECT_STREQ(badges[i][5], badge.unique);
	}
}

TEST(a_counter_is_known_by_the_chip_table)
{
	static const struct {
		uint8_t kind;
		size_t size;
		bool counter;
	} rows[] = {
		{ 0x08, 320, true }, { 0x08, 316, false }, { 0x20, 304, true }, { 0x18, 256, true },
		{ 0x18, 1024, false }, { 0x10, 112, false },
	};

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		const uint8_t uid[8] = { 0xe0, 0x04, 0x01, rows[i].kind };

		EXPECT_EQ(rows[i].counter,
			  chip_identify(TAGFILE_ISO15693, uid, 8, rows[i].size).ends_in_counter);
	}
}

TEST_HARNESS_MAIN
