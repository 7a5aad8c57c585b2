// SPDX-License-Identifier: GPL-2.0-or-later
/* The numbers and names of the controls, which are frozen, and the rules that all follow. */
#include "kselftest_harness.h"

#include "station.h"

/* By number, on purpose not through the header. Lines may be added, never changed. */
static const struct {
	const char *name, *items;
} pinned[] = {
	[1] = { "rf", "" },
	[2] = { "continuous", "" },
	[3] = { "poll-interval", "" },
	[4] = { "hold-off", "" },
	[5] = { "auto-read-offset", "" },
	[6] = { "auto-read-length", "" },
	[7] = { "baud", "" },
	[8] = { "address", "" },
	[9] = { "status", "" },
	[10] = { "air-interface",
		 " rf300=0 iso=1 iso-infineon=2 iso-fujitsu=3 iso-nxp=4 iso-ti=5 iso-st=6 " },
	[11] = { "tag-types", " em4100=8 em4150=16 hitag1=32 hitag2=64 hitags=128 " },
	[12] = { "reverse-blocks", "" },
	[13] = { "tx-power", "" },
	[14] = { "subcarriers", "" },
	[15] = { "data-rate", " low=0 high=1 " },
	[16] = { "coding", " 1-of-4=0 1-of-256=1 " },
	[17] = { "modulation", "" },
	[18] = { "slots", "" },
	[19] = { "afi-filter", "" },
	[20] = { "relay", "" },
	[21] = { "buzzer", "" },
	[22] = { "led1", " off=0 on=1 blink=2 " },
	[23] = { "led2", " off=0 on=1 blink=2 " },
	[24] = { "led3", " off=0 on=1 blink=2 " },
	[25] = { "led-color", " green=0 red=1 blue=2 " },
	[26] = { "error-led", " off=0 " },
	[27] = { "input1", "" },
	[28] = { "input2", "" },
	[29] = { "input3", "" },
	[30] = { "signal", "" },
	[31] = { "continuous-buzzer", "" },
	[32] = { "continuous-relay", "" },
	[33] = { "link-priority", " low=0 high=1 " },
	[34] = { "link-ack-timeout", "" },
	[35] = { "link-char-timeout", "" },
	[36] = { "link-block-wait", "" },
	[37] = { "link-connect-attempts", "" },
	[38] = { "link-send-attempts", "" },
	[39] = { "line-errors", "" },
	[40] = { "line-timeouts", "" },
	[41] = { "line-retries", "" },
	[42] = { "line-junk", "" },
	[43] = { "reader-idle-errors", "" },
	[44] = { "reader-aborts", "" },
	[45] = { "reader-code-errors", "" },
	[46] = { "reader-signature-errors", "" },
	[47] = { "reader-crc-errors", "" },
	[48] = { "reader-line-errors", "" },
	[49] = { "field-strength", "" },
	[50] = { "tag-idle-errors", "" },
	[51] = { "tag-active-errors", "" },
	[52] = { "tag-dwell", "" },
};

static const char *const protocols[] = { "megaset", "rf300", "easyident-hf", "easyident-lf" };

static void check_items(struct __test_metadata *_metadata, int fd,
			const struct rfid_control_info *info)
{
	struct rfid_control_item item = { .id = info->id };
	char text[64];

	EXPECT_EQ(info->type >= RFID_CTRL_TYPE_MENU, info->num_items > 0);
	for (; item.index < info->num_items; item.index++) {
		ASSERT_EQ(0, call(fd, RFID_IOC_ENUM_ITEM, &item));
		EXPECT_LE(info->minimum, item.value);
		EXPECT_GE(info->maximum, item.value);
		snprintf(text, sizeof(text), " %s=%lld ", item.name, (long long)item.value);
		EXPECT_TRUE(info->type == RFID_CTRL_TYPE_INT_MENU ||
			    strstr(pinned[info->id].items, text))
			TH_LOG("%s has the item%s", info->name, text);
	}
	EXPECT_EQ(-ENOENT, call(fd, RFID_IOC_ENUM_ITEM, &item));
	item.index = 0xffffffff;
	EXPECT_EQ(-ENOENT, call(fd, RFID_IOC_ENUM_ITEM, &item));
}

static void check_values(struct __test_metadata *_metadata, int fd,
			 const struct rfid_control_info *info)
{
	const int64_t bad[] = { info->minimum - 1, info->minimum + (1LL << 32), INT64_MIN,
				info->maximum + (info->maximum < INT64_MAX) };
	struct rfid_control_value control = { .id = info->id, .value = info->minimum };

	EXPECT_EQ(info->flags & RFID_CTRL_FLAG_WRITE_ONLY ? -EOPNOTSUPP : 0,
		  call(fd, RFID_IOC_GET_CONTROL, &control))
		TH_LOG("getting %s", info->name);
	EXPECT_TRUE(control.value >= info->minimum && control.value <= info->maximum)
		TH_LOG("%s is %lld", info->name, (long long)control.value);

	for (size_t i = 0; i < ARRAY_SIZE(bad); i++) {
		EXPECT_EQ(info->flags & RFID_CTRL_FLAG_READ_ONLY ? -EOPNOTSUPP : -EDOM,
			  set_control(fd, info->id, bad[i]))
			TH_LOG("setting %s to %lld", info->name, (long long)bad[i]);
	}
}

static void check_lacking(struct __test_metadata *_metadata, int fd, uint32_t id)
{
	struct rfid_control_value control = { .id = id };
	struct rfid_control_item item = { .id = id };

	EXPECT_EQ(-EOPNOTSUPP, call(fd, RFID_IOC_GET_CONTROL, &control));
	EXPECT_EQ(-EOPNOTSUPP, call(fd, RFID_IOC_SET_CONTROL, &control));
	EXPECT_EQ(-EOPNOTSUPP, call(fd, RFID_IOC_ENUM_ITEM, &item));
}

/* Returns a bit for each control that the reader has. */
static uint64_t check_reader(struct __test_metadata *_metadata, int fd)
{
	struct rfid_control_info info = {};
	uint64_t found = 0;
	int err;

	for (; !(err = call(fd, RFID_IOC_ENUM_CONTROL, &info)); info.index++) {
		ASSERT_TRUE(info.id && info.id < ARRAY_SIZE(pinned))
			TH_LOG("%s is not pinned", info.name);
		EXPECT_STREQ(pinned[info.id].name, info.name);
		EXPECT_FALSE(found & 1ULL << info.id);
		found |= 1ULL << info.id;
		check_items(_metadata, fd, &info);
		check_values(_metadata, fd, &info);
	}
	EXPECT_EQ(-ENOENT, err);
	info.index = 0xffffffff;
	EXPECT_EQ(-ENOENT, call(fd, RFID_IOC_ENUM_CONTROL, &info));

	for (uint32_t id = 0; id < 64; id++)
		if (!(found & 1ULL << id))
			check_lacking(_metadata, fd, id);
	check_lacking(_metadata, fd, 0x100 + RFID_CTRL_RF);
	check_lacking(_metadata, fd, 0xffffffff);
	return found;
}

TEST(the_readers_have_the_pinned_controls_and_no_others)
{
	uint64_t found = 0;

	for (size_t i = 0; i < ARRAY_SIZE(protocols); i++) {
		struct station station;

		/* Some figures are measured on an RF300 tag. */
		station_open(&station, protocols[i],
			     strcmp(protocols[i], "rf300") ? NULL : "rf300-8k");
		found |= check_reader(_metadata, station.fd);
		station_close(&station);
	}
	for (size_t id = 1; id < ARRAY_SIZE(pinned); id++) {
		EXPECT_TRUE(found & 1ULL << id)
			TH_LOG("no reader has %s", pinned[id].name);
	}
}

TEST_HARNESS_MAIN
