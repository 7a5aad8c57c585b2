// SPDX-License-Identifier: GPL-2.0-or-later
/* Each call on a tag does what it says, as the simulator sees it. */
#include "kselftest_harness.h"

#include "sleeper.h"

FIXTURE(iso) {
	struct station station;
	int fd;
	struct rfid_call confirmed;
};

FIXTURE_SETUP(iso)
{
	station_open(&self->station, "megaset", ISO_TAG);
	self->fd = self->station.fd;
	self->confirmed.uid = uid_of(ISO_UID);
	self->confirmed.flags = RFID_CALL_IRREVERSIBLE;
}

FIXTURE_TEARDOWN(iso)
{
	station_close(&self->station);
}

static struct rfid_range range(const void *data, uint32_t offset, uint32_t length)
{
	return (struct rfid_range){ address_of(data), offset, length };
}

static bool shows(struct station *station, const char *text)
{
	return strstr(sim(station, "show " ISO_UID), text);
}

TEST_F(iso, get_tag_waits_and_describes)
{
	struct rfid_call c = {};
	struct sleeper sleeper;

	sim(&self->station, "remove");
	wait_until(call(self->fd, RFID_IOC_GET_TAG, &c) == -ENOMEDIUM);
	c.wait_ms = 20;
	EXPECT_EQ(-ENOMEDIUM, call(self->fd, RFID_IOC_GET_TAG, &c));

	c.wait_ms = RFID_WAIT_FOREVER;
	sleeper_start(&sleeper, self->fd, RFID_IOC_GET_TAG, &c);
	sim(&self->station, "place slix E004015012345678 afi=31 dsfid=E2");
	ASSERT_EQ(0, sleeper_result(&sleeper));
	EXPECT_STREQ("E004015012345678", to_hex(c.tag.uid.bytes, c.tag.uid.len));
	EXPECT_EQ(RFID_TAG_ISO15693, c.tag.type);
	EXPECT_EQ(112, c.tag.size);
	EXPECT_EQ(4, c.tag.block_size);
	EXPECT_EQ(112, c.tag.user_offset + c.tag.user_size);
	EXPECT_EQ(0x31, c.tag.afi);
	EXPECT_EQ(0xe2, c.tag.dsfid);
	ASSERT_EQ(1, c.tag.num_areas);
	EXPECT_EQ(112, c.tag.areas[0].size);
	EXPECT_EQ(RFID_AREA_READ | RFID_AREA_WRITE | RFID_AREA_USER, c.tag.areas[0].flags);

	c.uid = uid_of(ISO_UID);
	c.wait_ms = 0;
	EXPECT_EQ(-ESTALE, call(self->fd, RFID_IOC_GET_TAG, &c));
	EXPECT_STREQ("E004015012345678", to_hex(c.tag.uid.bytes, c.tag.uid.len));
}

TEST_F(iso, write_fill_and_read)
{
	struct rfid_transfer t = { .range = range("\x0d\x3e\x23", 3, 3) };
	uint8_t data[12];

	ASSERT_EQ(0, call(self->fd, RFID_IOC_WRITE, &t));
	EXPECT_EQ(3, t.call.done);
	t.range = range("\xff", 7, 2);
	ASSERT_EQ(0, call(self->fd, RFID_IOC_FILL, &t));
	EXPECT_EQ(2, t.call.done);
	EXPECT_STREQ("5A5A5A0D3E235AFFFF5A", sim(&self->station, "peek " ISO_UID " 0 10"));

	memset(data, 0xee, sizeof(data));
	t.range = range(data + 1, 2, 9);
	ASSERT_EQ(0, call(self->fd, RFID_IOC_READ, &t));
	EXPECT_EQ(9, t.call.done);
	EXPECT_STREQ("EE5A0D3E235AFFFF5A5AEEEE", to_hex(data, sizeof(data)));

	t.range = range(data, ISO_SIZE - 1, 1);
	EXPECT_EQ(0, call(self->fd, RFID_IOC_READ, &t));
	t.range.length++;
	EXPECT_EQ(-ERANGE, call(self->fd, RFID_IOC_READ, &t));
}

TEST_F(iso, a_failed_read_hands_over_only_what_is_done)
{
	uint8_t data[ISO_SIZE];
	struct rfid_transfer t = { .range = range(data, 0, sizeof(data)) };

	memset(data, 0xee, sizeof(data));
	sim(&self->station, "after 5 ISO:20 remove");
	ASSERT_EQ(-ENOMEDIUM, call(self->fd, RFID_IOC_READ, &t));
	ASSERT_LE(t.call.done, 20);
	EXPECT_TRUE(all_bytes(data, t.call.done, 0x5a));
	EXPECT_TRUE(all_bytes(data + t.call.done, sizeof(data) - t.call.done, 0xee));
}

TEST_F(iso, batch_goes_in_order)
{
	uint8_t before[4], after[6], each[RFID_MAX_BATCH] = {};
	struct rfid_segment segments[RFID_MAX_BATCH + 1] = {
		{ .op = RFID_SEGMENT_READ, .range = range(before, 0, 4) },
		{ .op = RFID_SEGMENT_FILL, .range = range("\x55", 0, 5) },
		{ .op = RFID_SEGMENT_WRITE, .range = range("\x01\x02", 1, 2) },
		{ .op = RFID_SEGMENT_READ, .range = range(after, 0, 6) },
	};
	struct rfid_batch batch = { .segments = address_of(segments), .num_segments = 4 };

	ASSERT_EQ(0, call(self->fd, RFID_IOC_BATCH, &batch));
	EXPECT_EQ(17, batch.call.done);
	EXPECT_STREQ("5A5A5A5A", to_hex(before, sizeof(before)));
	EXPECT_STREQ("55010255555A", to_hex(after, sizeof(after)));
	EXPECT_STREQ("55010255555A", sim(&self->station, "peek " ISO_UID " 0 6"));

	/* Reads alone change nothing, so a read-only descriptor will do. */
	for (int i = 0; i <= RFID_MAX_BATCH; i++)
		segments[i] = (struct rfid_segment){ .op = RFID_SEGMENT_READ,
						     .range = range(each + i, 8 + i, 1) };
	batch.num_segments = RFID_MAX_BATCH;
	EXPECT_EQ(0, call(station_reopen(&self->station, O_RDONLY), RFID_IOC_BATCH, &batch));
	EXPECT_TRUE(all_bytes(each, sizeof(each), 0x5a));

	batch.num_segments = RFID_MAX_BATCH + 1;
	EXPECT_EQ(-EMSGSIZE, call(self->fd, RFID_IOC_BATCH, &batch));
	batch.num_segments = 0x08000001;	/* the array's size wraps to that of one */
	EXPECT_EQ(-EMSGSIZE, call(self->fd, RFID_IOC_BATCH, &batch));
	batch.num_segments = 0;
	EXPECT_EQ(-EINVAL, call(self->fd, RFID_IOC_BATCH, &batch));
}

TEST_F(iso, batch_is_checked_before_it_starts)
{
	const struct rfid_range good = range("1234", 0, 4);
	const struct {
		struct rfid_segment segment;
		int err;
	} cases[] = {
		{ { good, 0, {} }, -EINVAL },
		{ { good, RFID_SEGMENT_FILL + 1, {} }, -EINVAL },
		{ { good, RFID_SEGMENT_WRITE, { 1, 0, 0 } }, -EINVAL },
		{ { good, RFID_SEGMENT_WRITE, { 0, 0, 1 << 24 } }, -EINVAL },
		{ { range("1", 0, 0), RFID_SEGMENT_WRITE, {} }, -EINVAL },
		{ { range(NULL, 0, 4), RFID_SEGMENT_WRITE, {} }, -EFAULT },
		{ { range(NULL, 0, 4), RFID_SEGMENT_FILL, {} }, -EFAULT },
		{ { range("1", ISO_SIZE, 1), RFID_SEGMENT_WRITE, {} }, -ERANGE },
		{ { range("12", 0xffffffff, 2), RFID_SEGMENT_WRITE, {} }, -ERANGE },
		/* The limit is on the sum, which must not wrap either. */
		{ { range("1", 0, RFID_MAX_TRANSFER - 3), RFID_SEGMENT_FILL, {} }, -EMSGSIZE },
		{ { range("1", 0, 0xfffffffd), RFID_SEGMENT_FILL, {} }, -EMSGSIZE },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct rfid_segment segments[] = { { good, RFID_SEGMENT_WRITE, {} },
						   cases[i].segment };
		struct rfid_batch batch = { .segments = address_of(segments), .num_segments = 2 };

		EXPECT_EQ(cases[i].err, call(self->fd, RFID_IOC_BATCH, &batch))
			TH_LOG("case %zu", i);
		EXPECT_EQ(0, batch.call.done);
	}
	EXPECT_TRUE(shows(&self->station, "writes=0"));
}

TEST_F(iso, lock_needs_the_flag_the_uid_and_whole_blocks)
{
	struct rfid_transfer t = { .call.uid = uid_of(ISO_UID), .range = range(NULL, 4, 4) };
	uint8_t states[6];

	EXPECT_EQ(-EPERM, call(self->fd, RFID_IOC_LOCK, &t));
	t.call = (struct rfid_call){ .flags = RFID_CALL_IRREVERSIBLE };
	EXPECT_EQ(-EPERM, call(self->fd, RFID_IOC_LOCK, &t));
	t = (struct rfid_transfer){ self->confirmed, range(NULL, 5, 4) };
	EXPECT_EQ(-EINVAL, call(self->fd, RFID_IOC_LOCK, &t));
	t.range = range(NULL, 4, 3);
	EXPECT_EQ(-EINVAL, call(self->fd, RFID_IOC_LOCK, &t));
	t.range = range(states, 4, 4);
	EXPECT_EQ(-EINVAL, call(self->fd, RFID_IOC_LOCK, &t));
	EXPECT_TRUE(shows(&self->station, "locks=none"));

	t.range = range(NULL, 4, 4);
	ASSERT_EQ(0, call(self->fd, RFID_IOC_LOCK, &t));
	EXPECT_TRUE(shows(&self->station, "locks=1 "));

	t = (struct rfid_transfer){ .range = range(states, 3, sizeof(states)) };
	ASSERT_EQ(0, call(self->fd, RFID_IOC_GET_LOCKS, &t));
	EXPECT_STREQ("010202020201", to_hex(states, sizeof(states)));

	t.range = range("12345678", 0, 8);
	EXPECT_EQ(-EROFS, call(self->fd, RFID_IOC_WRITE, &t));
	EXPECT_EQ(4, t.call.done);
	EXPECT_NE(0, t.call.reader_error);
}

TEST_F(iso, fields)
{
	struct rfid_field field = { .id = RFID_FIELD_AFI, .value = 0x31 };

	EXPECT_EQ(0, call(self->fd, RFID_IOC_SET_FIELD, &field));
	field = (struct rfid_field){ .id = RFID_FIELD_DSFID, .value = 0xe2 };
	EXPECT_EQ(0, call(self->fd, RFID_IOC_SET_FIELD, &field));
	field.value = 0x100;
	EXPECT_EQ(-EINVAL, call(self->fd, RFID_IOC_SET_FIELD, &field));
	for (uint32_t id = 0; id <= 3; id += 3) {
		field = (struct rfid_field){ self->confirmed, id, 0 };
		EXPECT_EQ(-EINVAL, call(self->fd, RFID_IOC_SET_FIELD, &field));
		EXPECT_EQ(-EINVAL, call(self->fd, RFID_IOC_LOCK_FIELD, &field));
	}

	field = (struct rfid_field){ .id = RFID_FIELD_AFI };
	EXPECT_EQ(-EPERM, call(self->fd, RFID_IOC_LOCK_FIELD, &field));
	field = (struct rfid_field){ self->confirmed, RFID_FIELD_AFI, 1 };
	EXPECT_EQ(-EINVAL, call(self->fd, RFID_IOC_LOCK_FIELD, &field));
	EXPECT_TRUE(shows(&self->station, "afi=31 dsfid=E2 afi-locked=off dsfid-locked=off"));

	field.value = 0;
	EXPECT_EQ(0, call(self->fd, RFID_IOC_LOCK_FIELD, &field));
	EXPECT_EQ(-EROFS, call(self->fd, RFID_IOC_SET_FIELD, &field));
	EXPECT_TRUE(shows(&self->station, "afi=31 dsfid=E2 afi-locked=on dsfid-locked=off"));
}

TEST_F(iso, states)
{
	struct rfid_state_change change = { .call.uid = uid_of(ISO_UID) };

	EXPECT_EQ(-EINVAL, call(self->fd, RFID_IOC_SET_TAG_STATE, &change));
	change.state = RFID_TAG_STATE_QUIET + 1;
	EXPECT_EQ(-EINVAL, call(self->fd, RFID_IOC_SET_TAG_STATE, &change));

	change.state = RFID_TAG_STATE_SELECTED;
	EXPECT_EQ(0, call(self->fd, RFID_IOC_SET_TAG_STATE, &change));
	EXPECT_TRUE(shows(&self->station, "state=selected"));
	change.state = RFID_TAG_STATE_QUIET;
	EXPECT_EQ(0, call(self->fd, RFID_IOC_SET_TAG_STATE, &change));
	EXPECT_TRUE(shows(&self->station, "state=quiet"));

	while (next_event(self->fd).type != RFID_EVENT_LEFT)
		;
	EXPECT_EQ(-ENOMEDIUM, call(self->fd, RFID_IOC_GET_TAG, &(struct rfid_call){}));
	change.state = RFID_TAG_STATE_READY;
	EXPECT_EQ(0, call(self->fd, RFID_IOC_SET_TAG_STATE, &change));
	EXPECT_TRUE(shows(&self->station, "state=ready"));
}

TEST(password)
{
	const struct rfid_password factory = { .len = 4 }, secret = { 4, "\x12\x34\x56\x78" };
	struct rfid_password_change change = { .call.password = factory, .password = secret };
	struct station station;

	station_open(&station, "easyident-lf", LF_TAG);
	EXPECT_EQ(-EPERM, call(station.fd, RFID_IOC_SET_PASSWORD, &change));
	change.call.uid = uid_of(LF_UID);
	change.call.flags = RFID_CALL_IRREVERSIBLE;

	change.password.len = RFID_MAX_PASSWORD + 1;
	EXPECT_EQ(-EMSGSIZE, call(station.fd, RFID_IOC_SET_PASSWORD, &change));
	change.password = (struct rfid_password){ 4, "12345" };
	EXPECT_EQ(-EINVAL, call(station.fd, RFID_IOC_SET_PASSWORD, &change));
	change.password = (struct rfid_password){};
	EXPECT_EQ(-EINVAL, call(station.fd, RFID_IOC_SET_PASSWORD, &change));
	EXPECT_STREQ("00000000", sim(&station, "peek " LF_UID " 0 4"));

	change.password = secret;
	EXPECT_EQ(0, call(station.fd, RFID_IOC_SET_PASSWORD, &change));
	EXPECT_STREQ("12345678", sim(&station, "peek " LF_UID " 0 4"));
	EXPECT_EQ(-EKEYREJECTED, call(station.fd, RFID_IOC_SET_PASSWORD, &change));
	station_close(&station);
}

TEST_HARNESS_MAIN
