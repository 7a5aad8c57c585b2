// SPDX-License-Identifier: GPL-2.0-or-later
/* Each call on the reader itself does what it says, as the simulator sees it. */
#include "kselftest_harness.h"

#include "calls.h"

FIXTURE(megaset) {
	struct station station;
	int fd;
	struct rfid_info info;
};

FIXTURE_SETUP(megaset)
{
	station_open(&self->station, "megaset", NULL);
	self->fd = self->station.fd;
	ASSERT_EQ(0, call(self->fd, RFID_IOC_GET_INFO, &self->info));
}

FIXTURE_TEARDOWN(megaset)
{
	station_close(&self->station);
}

static int figure(struct station *station, const char *name)
{
	return atoi(sim(station, "get %s", name));
}

TEST_F(megaset, info_and_save)
{
	int writes = figure(&self->station, "flash-writes");

	EXPECT_STREQ("megaset", self->info.protocol);
	EXPECT_STREQ("ISO-Reader", self->info.model);
	EXPECT_STREQ("1.40", self->info.firmware);
	EXPECT_EQ(0, strncmp("pts", self->info.port, 3));
	EXPECT_EQ(1 << RFID_TAG_ISO15693, self->info.tag_types);
	EXPECT_EQ(self->station.number, self->info.number);
	EXPECT_EQ(RFID_READER_ONLINE, self->info.state);

	EXPECT_EQ(0, call(self->fd, RFID_IOC_SAVE_SETTINGS, NULL));
	EXPECT_LT(writes, figure(&self->station, "flash-writes"));
}

TEST_F(megaset, eeprom)
{
	uint32_t user = self->info.eeprom_user_offset;
	struct rfid_eeprom eeprom = { .range = { address_of("\r#>"), user + 7, 3 } };
	char text[8] = {};

	sim(&self->station, "eeprom-poke %u 0102030405", user + 6);
	ASSERT_EQ(0, call(self->fd, RFID_IOC_WRITE_EEPROM, &eeprom));
	EXPECT_EQ(3, eeprom.done);
	EXPECT_STREQ("010D233E05", sim(&self->station, "eeprom %u 5", user + 6));
	eeprom.range.offset = user - 1;
	EXPECT_EQ(-EROFS, call(self->fd, RFID_IOC_WRITE_EEPROM, &eeprom));

	eeprom.range = (struct rfid_range){ address_of(text), 0, 7 };
	ASSERT_EQ(0, call(self->fd, RFID_IOC_READ_EEPROM, &eeprom));
	EXPECT_STREQ("MEGASET", text);
	eeprom.range.offset = self->info.eeprom_size - 7;
	EXPECT_EQ(0, call(self->fd, RFID_IOC_READ_EEPROM, &eeprom));
	eeprom.range.offset++;
	EXPECT_EQ(-ERANGE, call(self->fd, RFID_IOC_READ_EEPROM, &eeprom));
}

TEST_F(megaset, raw)
{
	static uint8_t reply[RFID_MAX_RAW_REPLY + 1];
	struct rfid_raw raw = { .request = address_of("INP"), .request_len = 3,
				.reply = address_of(reply), .reply_size = RFID_MAX_RAW_REPLY };
	uint32_t whole;

	sim(&self->station, "set input2=on");
	memset(reply, 0xee, sizeof(reply));
	ASSERT_EQ(0, call(self->fd, RFID_IOC_RAW, &raw));
	whole = raw.reply_len;
	ASSERT_LE(whole, 9);
	EXPECT_NE(NULL, memmem(reply, whole, "010", 3));
	EXPECT_TRUE(all_bytes(reply + whole, sizeof(reply) - whole, 0xee));

	memset(reply, 0xee, sizeof(reply));
	raw.reply_size = 2;
	ASSERT_EQ(0, call(self->fd, RFID_IOC_RAW, &raw));
	EXPECT_EQ(whole, raw.reply_len);
	EXPECT_TRUE(reply[1] != 0xee && reply[2] == 0xee);

	raw.request = address_of(reply);
	raw.request_len = 0;
	EXPECT_EQ(-EINVAL, call(self->fd, RFID_IOC_RAW, &raw));
	raw.request_len = RFID_MAX_RAW_REQUEST + 1;
	EXPECT_EQ(-EMSGSIZE, call(self->fd, RFID_IOC_RAW, &raw));
	raw.request_len = 0xffffffff;
	EXPECT_EQ(-EMSGSIZE, call(self->fd, RFID_IOC_RAW, &raw));
	/* Within the limit of the call, but beyond any request of this reader. */
	raw.request_len = RFID_MAX_RAW_REQUEST;
	EXPECT_EQ(-EMSGSIZE, call(self->fd, RFID_IOC_RAW, &raw));
	EXPECT_EQ(0, figure(&self->station, "malformed"));
}

TEST_F(megaset, set_and_get_control)
{
	struct rfid_control_value control = { .id = RFID_CTRL_INPUT1 };

	EXPECT_EQ(0, set_control(self->fd, RFID_CTRL_LED2, RFID_LED_BLINK));
	EXPECT_STREQ("blink", sim(&self->station, "get led2"));
	sim(&self->station, "set input1=on");
	EXPECT_EQ(0, call(self->fd, RFID_IOC_GET_CONTROL, &control));
	EXPECT_EQ(1, control.value);

	EXPECT_EQ(-EDOM, set_control(self->fd, RFID_CTRL_BAUD, 9601));
	EXPECT_EQ(-EDOM, set_control(self->fd, RFID_CTRL_AUTO_READ_LENGTH,
				     RFID_MAX_EVENT_DATA + 1));
	EXPECT_EQ(0, set_control(self->fd, RFID_CTRL_AUTO_READ_LENGTH, RFID_MAX_EVENT_DATA));
}

TEST(beep_defaults_and_reset)
{
	static const struct {
		uint32_t count, duration_ms;
		int err;
	} beeps[] = {
		{ 0, 0, -EINVAL }, { 1, 100, -EINVAL },
		{ RFID_MAX_BEEPS + 1, 0, -EMSGSIZE }, { 0, RFID_MAX_BEEP_MS + 1, -EMSGSIZE },
		{ 0xffffffff, 0, -EMSGSIZE }, { RFID_MAX_BEEPS, 0, 0 },
	};
	struct station station;
	int boots;

	station_open(&station, "easyident-lf", NULL);
	for (size_t i = 0; i < ARRAY_SIZE(beeps); i++) {
		struct rfid_beep beep = { beeps[i].count, beeps[i].duration_ms, {} };

		EXPECT_EQ(beeps[i].err, call(station.fd, RFID_IOC_BEEP, &beep));
	}
	EXPECT_EQ(RFID_MAX_BEEPS, figure(&station, "last-beep"));

	sim(&station, "set signal=2");
	EXPECT_EQ(0, call(station.fd, RFID_IOC_RESTORE_DEFAULTS, NULL));
	EXPECT_EQ(0, figure(&station, "signal"));

	station_settle(&station, false);
	boots = figure(&station, "boots");
	EXPECT_EQ(0, call(station.fd, RFID_IOC_RESET, NULL));
	wait_until(figure(&station, "boots") > boots);
	sim(&station, "place " LF_TAG);
	station_settle(&station, true);
	station_close(&station);
}

TEST(a_missing_capability_is_eopnotsupp)
{
	static const struct {
		unsigned long request;
		uint64_t capability;
	} needs[] = {
		{ RFID_IOC_RESET, RFID_CAP_RESET },
		{ RFID_IOC_RESTORE_DEFAULTS, RFID_CAP_DEFAULTS },
		{ RFID_IOC_SAVE_SETTINGS, RFID_CAP_SAVE },
		{ RFID_IOC_BEEP, RFID_CAP_BEEP },
		{ RFID_IOC_READ_EEPROM, RFID_CAP_EEPROM },
		{ RFID_IOC_WRITE_EEPROM, RFID_CAP_EEPROM },
		{ RFID_IOC_LOCK, RFID_CAP_LOCK },
		{ RFID_IOC_SET_FIELD, RFID_CAP_FIELDS },
		{ RFID_IOC_LOCK_FIELD, RFID_CAP_FIELDS },
		{ RFID_IOC_SET_TAG_STATE, RFID_CAP_TAG_STATE },
		{ RFID_IOC_SET_PASSWORD, RFID_CAP_PASSWORD },
	};
	struct station station;
	struct rfid_info info;
	int missing = 0;

	station_open(&station, "easyident-hf", ISO_TAG);
	ASSERT_EQ(0, call(station.fd, RFID_IOC_GET_INFO, &info));
	for_each_call(known) {
		union argument arg = valid_argument(known);

		if (known->on_tag)
			arg.call.uid = uid_of(ISO_UID);
		for (size_t i = 0; i < ARRAY_SIZE(needs); i++) {
			if (needs[i].request != known->request ||
			    info.capabilities & needs[i].capability)
				continue;
			missing++;
			EXPECT_EQ(-EOPNOTSUPP, make_call(station.fd, known, &arg))
				TH_LOG("in RFID_IOC_%s", known->name);
		}
	}
	EXPECT_GE(missing, 8);
	station_close(&station);
}

TEST_HARNESS_MAIN
