// SPDX-License-Identifier: GPL-2.0-or-later
/* The controls, which are frozen, and the rules that all follow. */
#include "kselftest_harness.h"

#include "station.h"

/*
 * By number, on purpose not through the header: name, type, unit, and range or items. Entries and
 * items may be added and ranges may grow; nothing else may change.
 */
static const char *const pinned[] = {
	[1] = "rf bool 0..1",
	[2] = "continuous bool 0..1",
	[3] = "poll-interval int ms 1..1000",
	[4] = "hold-off int ms 0..60000",
	[5] = "auto-read-offset int B 0..65535",
	[6] = "auto-read-length int B 0..248",
	[7] = "baud int-menu",
	[8] = "address int 0..998",
	[9] = "status int 0..65535",
	[10] =
	"air-interface menu rf300=0 iso=1 iso-infineon=2 iso-fujitsu=3 iso-nxp=4 iso-ti=5 iso-st=6",
	[11] = "tag-types flags em4100=8 em4150=16 hitag1=32 hitag2=64 hitags=128",
	[12] = "reverse-blocks bool 0..1",
	[13] = "tx-power int-menu mW 0 500 750 1000 1250 1500 1750 2000",
	[14] = "subcarriers int 1..2",
	[15] = "data-rate menu low=0 high=1",
	[16] = "coding menu 1-of-4=0 1-of-256=1",
	[17] = "modulation int-menu % 10 100",
	[18] = "slots int-menu 1 16",
	[19] = "afi-filter int 0..255",
	[20] = "relay bool 0..1",
	[21] = "buzzer bool 0..1",
	[22] = "led1 menu off=0 on=1 blink=2",
	[23] = "led2 menu off=0 on=1 blink=2",
	[24] = "led3 menu off=0 on=1",
	[25] = "led-color menu green=0 red=1 blue=2",
	[26] = "error-led menu off=0",
	[27] = "input1 bool 0..1",
	[28] = "input2 bool 0..1",
	[29] = "input3 bool 0..1",
	[30] = "arrival-beep int 0..5000",
	[31] = "continuous-buzzer bool 0..1",
	[32] = "continuous-relay bool 0..1",
	[33] = "link-priority menu low=0 high=1",
	[34] = "link-ack-timeout int ms 10..2000",
	[35] = "link-char-timeout int ms 10..2000",
	[36] = "link-block-wait int ms 10..10000",
	[37] = "link-connect-attempts int 1..6",
	[38] = "link-send-attempts int 1..12",
	[39] = "line-errors int 0..4294967295",
	[40] = "line-timeouts int 0..4294967295",
	[41] = "line-retries int 0..4294967295",
	[42] = "line-junk int B 0..4294967295",
	[43] = "reader-idle-errors int 0..4294967295",
	[44] = "reader-aborts int 0..4294967295",
	[45] = "reader-code-errors int 0..4294967295",
	[46] = "reader-signature-errors int 0..4294967295",
	[47] = "reader-crc-errors int 0..4294967295",
	[48] = "reader-line-errors int 0..4294967295",
	[49] = "field-strength int 0..255",
	[50] = "tag-idle-errors int 0..255",
	[51] = "tag-active-errors int 0..255",
	[52] = "tag-dwell int ms 0..2500",
	[53] = "sightings int 1..2",
	[54] = "line-latency int ms 0..2000",
	[55] = "watch-inputs bool 0..1",
	[56] = "air-mode menu auto=0 fixed=1",
};

#define ID(n)			(1ULL << (n))
#define IDS(first, last)	(ID((last) + 1) - ID(first))
#define COMMON			(IDS(1, 7) | IDS(39, 42) | ID(54))
#define EASYIDENT_SPEEDS	" 1200 2400 4800 9600 19200 38400 57600 115200"

static const struct family {
	const char *protocol, *speeds;
	uint64_t controls;
} families[] = {
	{ "megaset", " 9600 19200",
	  COMMON | IDS(8, 9) | ID(12) | IDS(14, 24) | IDS(27, 29) | IDS(31, 32) | IDS(55, 56) },
	{ "rf300", " 19200 57600 115200",
	  COMMON | IDS(9, 10) | ID(13) | ID(26) | IDS(33, 38) | IDS(43, 52) },
	/* With the manual's firmware, which cannot beep yet. */
	{ "easyident-hf", EASYIDENT_SPEEDS, COMMON | ID(12) },
	{ "easyident-lf", EASYIDENT_SPEEDS, COMMON | ID(11) | ID(25) | ID(30) },
	/* An MR101, which has neither relay nor inputs. */
	{ "feig", " 4800 9600 19200 38400 57600 115200 230400", COMMON | ID(12) | IDS(21, 23) },
	{ "rdm6300", " 9600", COMMON | ID(53) },
	{ "gwiot-7941e", " 9600", COMMON | ID(53) },
};

static void spell_items(struct __test_metadata *_metadata, int fd,
			const struct rfid_control_info *info, FILE *text)
{
	struct rfid_control_item item = { .id = info->id };

	for (; item.index < info->num_items; item.index++) {
		ASSERT_EQ(0, call(fd, RFID_IOC_ENUM_ITEM, &item));
		EXPECT_LE(info->minimum, item.value);
		EXPECT_GE(info->maximum, item.value);
		if (info->type == RFID_CTRL_TYPE_INT_MENU)
			fprintf(text, " %lld", (long long)item.value);
		else
			fprintf(text, " %s=%lld", item.name, (long long)item.value);
	}
	EXPECT_EQ(-ENOENT, call(fd, RFID_IOC_ENUM_ITEM, &item));
	item.index = 0xffffffff;
	EXPECT_EQ(-ENOENT, call(fd, RFID_IOC_ENUM_ITEM, &item));
}

static void check_pin(struct __test_metadata *_metadata, int fd,
		      const struct rfid_control_info *info, const struct family *family)
{
	static const char *const types[] = { "", "bool", "int", "menu", "int-menu", "flags" };
	char expected[256], found[256];
	FILE *text;

	ASSERT_LT(info->type, ARRAY_SIZE(types));
	text = fmemopen(found, sizeof(found), "w");
	ASSERT_TRUE(text);
	fprintf(text, "%s %s%s%s", info->name, types[info->type], *info->unit ? " " : "",
		info->unit);
	if (!info->num_items)
		fprintf(text, " %lld..%lld", (long long)info->minimum, (long long)info->maximum);
	spell_items(_metadata, fd, info, text);
	fclose(text);

	snprintf(expected, sizeof(expected), "%s%s", pinned[info->id],
		 info->id == RFID_CTRL_BAUD ? family->speeds : "");
	EXPECT_STREQ(expected, found);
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

static void check_reader(struct __test_metadata *_metadata, int fd, const struct family *family)
{
	struct rfid_control_info info = {};
	uint64_t found = 0;
	int err;

	for (; !(err = call(fd, RFID_IOC_ENUM_CONTROL, &info)); info.index++) {
		ASSERT_TRUE(info.id && info.id < ARRAY_SIZE(pinned))
			TH_LOG("%s is not pinned", info.name);
		EXPECT_FALSE(found & ID(info.id));
		found |= ID(info.id);
		check_pin(_metadata, fd, &info, family);
		check_values(_metadata, fd, &info);
	}
	EXPECT_EQ(-ENOENT, err);
	EXPECT_EQ(family->controls, found);
	info.index = 0xffffffff;
	EXPECT_EQ(-ENOENT, call(fd, RFID_IOC_ENUM_CONTROL, &info));

	for (uint32_t id = 0; id < 64; id++)
		if (!(found & ID(id)))
			check_lacking(_metadata, fd, id);
	check_lacking(_metadata, fd, 0x100 + RFID_CTRL_RF);
	check_lacking(_metadata, fd, 0xffffffff);
}

TEST(the_readers_have_the_pinned_controls_and_no_others)
{
	for (size_t i = 0; i < ARRAY_SIZE(families); i++) {
		const char *protocol = families[i].protocol;
		struct station station;

		/* Some figures are measured on an RF300 tag. */
		station_open(&station, protocol, strcmp(protocol, "rf300") ? NULL : "rf300-8k");
		check_reader(_metadata, station.fd, &families[i]);
		station_close(&station);
	}
}

TEST_HARNESS_MAIN
