// SPDX-License-Identifier: GPL-2.0-or-later
/* read(), poll() and lseek() on the ring of events. */
#include <poll.h>

#include "kselftest_harness.h"

#include "sleeper.h"

#define EVENT_SIZE	((int)sizeof(struct rfid_event))

FIXTURE(ring) {
	struct station station;
	/* Opened with the tag present; it does not block. */
	int fd;
};

FIXTURE_SETUP(ring)
{
	station_open(&self->station, "megaset", ISO_TAG);
	self->fd = station_reopen(&self->station, O_RDONLY | O_NONBLOCK);
}

FIXTURE_TEARDOWN(ring)
{
	station_close(&self->station);
}

static int read_bytes(int fd, void *buf, size_t len)
{
	int ret = read(fd, buf, len);

	return ret < 0 ? -errno : ret;
}

static off_t seek(int fd, off_t offset, int whence)
{
	off_t ret = lseek(fd, offset, whence);

	return ret < 0 ? -errno : ret;
}

static bool unused_bytes_are_zero(const struct rfid_event *event)
{
	return all_bytes(event->uid.bytes + event->uid.len, RFID_MAX_UID - event->uid.len, 0) &&
	       all_bytes(event->padding, sizeof(event->padding), 0) &&
	       all_bytes(event->data + event->data_len, RFID_MAX_EVENT_DATA - event->data_len, 0);
}

TEST_F(ring, begins_with_the_present_state)
{
	struct rfid_event events[3];

	memset(events, 0xee, sizeof(events));
	EXPECT_EQ(POLLIN, poll_now(self->fd));
	EXPECT_EQ(-EINVAL, read_bytes(self->fd, events, EVENT_SIZE - 1));
	/* A fault loses nothing. */
	EXPECT_EQ(-EFAULT, read_bytes(self->fd, (void *)next_event, EVENT_SIZE));
	ASSERT_EQ(2 * EVENT_SIZE, read_bytes(self->fd, events, sizeof(events) - 1));

	EXPECT_EQ(RFID_EVENT_ONLINE, events[0].type);
	EXPECT_EQ(0, events[0].uid.len);
	EXPECT_EQ(RFID_EVENT_ARRIVED, events[1].type);
	EXPECT_EQ(RFID_TAG_ISO15693, events[1].tag_type);
	EXPECT_STREQ(ISO_UID, to_hex(events[1].uid.bytes, events[1].uid.len));
	for (int i = 0; i < 2; i++) {
		EXPECT_EQ(RFID_EVENT_FLAG_INITIAL, events[i].flags);
		EXPECT_EQ(self->station.number, events[i].reader);
		EXPECT_EQ(seek(self->fd, 0, SEEK_CUR) - 1, (off_t)events[i].seq);
		EXPECT_TRUE(unused_bytes_are_zero(&events[i]));
	}
	EXPECT_TRUE(all_bytes(&events[2], EVENT_SIZE, 0xee));
	EXPECT_EQ(0, poll_now(self->fd));
	EXPECT_EQ(-EAGAIN, read_bytes(self->fd, events, sizeof(events)));
}

TEST_F(ring, wakes_each_file_at_its_own_cursor)
{
	int blocking = station_reopen(&self->station, O_RDONLY);
	off_t next = seek(blocking, 0, SEEK_END);
	struct rfid_event left, arrived, event;
	struct sleeper reader, poller;
	uint64_t start = now_ns();

	ASSERT_EQ(0, set_control(self->station.fd, RFID_CTRL_AUTO_READ_OFFSET, 2));
	ASSERT_EQ(0, set_control(self->station.fd, RFID_CTRL_AUTO_READ_LENGTH, 3));
	ASSERT_EQ(next, seek(self->station.fd, 0, SEEK_END));
	sleeper_start(&reader, blocking, SLEEP_IN_READ, &left);
	sleeper_start(&poller, self->station.fd, SLEEP_IN_POLL, NULL);
	sim(&self->station, "swap slix fill=01020304");
	EXPECT_EQ(POLLIN, sleeper_result(&poller));
	ASSERT_EQ(EVENT_SIZE, sleeper_result(&reader));
	arrived = next_event(blocking);

	EXPECT_EQ(RFID_EVENT_LEFT, left.type);
	EXPECT_EQ(next, (off_t)left.seq);
	EXPECT_STREQ(ISO_UID, to_hex(left.uid.bytes, left.uid.len));
	EXPECT_EQ(RFID_EVENT_ARRIVED, arrived.type);
	EXPECT_EQ(left.seq + 1, arrived.seq);
	EXPECT_EQ(0, left.flags | arrived.flags | arrived.data_error);
	EXPECT_TRUE(start < arrived.time_ns && arrived.time_ns < now_ns());
	EXPECT_EQ(2, arrived.data_offset);
	EXPECT_STREQ("030401", to_hex(arrived.data, arrived.data_len));
	EXPECT_TRUE(unused_bytes_are_zero(&left) && unused_bytes_are_zero(&arrived));

	/* A file that has read nothing yet still gets the state as it was at open(). */
	EXPECT_EQ(RFID_EVENT_ONLINE, next_event(self->fd).type);
	event = next_event(self->fd);
	EXPECT_STREQ(ISO_UID, to_hex(event.uid.bytes, event.uid.len));
	event = next_event(self->fd);
	EXPECT_EQ(0, memcmp(&left, &event, EVENT_SIZE));
	event = next_event(self->fd);
	EXPECT_EQ(0, memcmp(&arrived, &event, EVENT_SIZE));
}

TEST_F(ring, seeks)
{
	static const uint32_t history[] = { RFID_EVENT_ADDED, RFID_EVENT_ONLINE,
					    RFID_EVENT_ARRIVED };

	ASSERT_EQ(1, seek(self->fd, 1, SEEK_SET));
	for (size_t i = 0; i < ARRAY_SIZE(history); i++) {
		struct rfid_event event = next_event(self->fd);

		EXPECT_EQ(history[i], event.type);
		EXPECT_EQ(i + 1, event.seq);
		EXPECT_EQ(0, event.flags);
	}
	EXPECT_EQ(4, seek(self->fd, 0, SEEK_CUR));
	EXPECT_EQ(-EINVAL, seek(self->fd, -1, SEEK_SET));
	EXPECT_EQ(-EINVAL, seek(self->fd, 5, SEEK_SET));
	EXPECT_EQ(-EINVAL, seek(self->fd, (1LL << 32) + 1, SEEK_SET));
	EXPECT_EQ(-EINVAL, seek(self->fd, 1, SEEK_END));
	EXPECT_EQ(0, poll_now(self->fd));

	EXPECT_EQ(2, seek(self->fd, 2, SEEK_SET));
	EXPECT_EQ(POLLIN, poll_now(self->fd));
	EXPECT_EQ(4, seek(self->fd, 0, SEEK_END));
	EXPECT_EQ(0, poll_now(self->fd));
}

static uint64_t oldest_seq(int fd)
{
	must(seek(fd, 1, SEEK_SET) > 0);
	return next_event(fd).seq;
}

TEST_F(ring, overrun_is_an_exact_gap)
{
	static struct rfid_event all[8192];
	int prompt = self->station.fd, probe = station_reopen(&self->station, O_RDONLY);
	uint64_t first = seek(self->fd, 0, SEEK_END), count = 0, got = 0, lost;
	struct rfid_event event;

	/* One file keeps up, and so knows all that the other one misses. */
	ASSERT_EQ((off_t)first, seek(prompt, 0, SEEK_END));
	sim(&self->station, "set report-period=2");
	ASSERT_EQ(0, set_control(prompt, RFID_CTRL_CONTINUOUS, 1));
	while (oldest_seq(probe) < first + 10 && count < ARRAY_SIZE(all) / 2)
		all[count++] = next_event(prompt);
	ASSERT_EQ(0, set_control(prompt, RFID_CTRL_CONTINUOUS, 0));
	while (poll_now(prompt) & POLLIN && count < ARRAY_SIZE(all))
		all[count++] = next_event(prompt);
	ASSERT_EQ(first + count - 1, all[count - 1].seq);

	event = next_event(self->fd);
	lost = event.seq - first;
	ASSERT_GE(lost, 10);
	do {
		ASSERT_LT(lost + got, count);
		ASSERT_EQ(0, memcmp(&all[lost + got], &event, EVENT_SIZE));
		got++;
	} while (read_bytes(self->fd, &event, EVENT_SIZE) == EVENT_SIZE);
	EXPECT_EQ(count, lost + got);
}

TEST_F(ring, ends_with_removed)
{
	static const uint32_t story[] = { RFID_EVENT_ONLINE, RFID_EVENT_ARRIVED, RFID_EVENT_LEFT };
	struct rfid_event event;

	ASSERT_EQ(0, call(self->station.tty, RFID_IOC_PORT_STOP, NULL));
	EXPECT_TRUE(poll_now(self->fd) & POLLIN);
	for (size_t i = 0; i < ARRAY_SIZE(story); i++)
		EXPECT_EQ(story[i], next_event(self->fd).type);
	event = next_event(self->fd);
	if (event.type == RFID_EVENT_OFFLINE)
		event = next_event(self->fd);
	EXPECT_EQ(RFID_EVENT_REMOVED, event.type);
	EXPECT_EQ(-ENODEV, read_bytes(self->fd, &event, EVENT_SIZE));
	EXPECT_EQ(POLLHUP, poll_now(self->fd) & (POLLHUP | POLLIN));
}

TEST_F(ring, is_closed_to_a_write_only_descriptor)
{
	int fd = station_reopen(&self->station, O_WRONLY);
	uint8_t byte;
	struct rfid_transfer transfer = { .range = { address_of(&byte), 0, 1 } };
	struct rfid_event event;

	EXPECT_EQ(-EBADF, read_bytes(fd, &event, EVENT_SIZE));
	EXPECT_EQ(-EBADF, call(fd, RFID_IOC_GET_TAG, &transfer.call));
	EXPECT_EQ(-EBADF, call(fd, RFID_IOC_READ, &transfer));
	EXPECT_EQ(0, transfer.call.tag.uid.len);
}

TEST_HARNESS_MAIN
