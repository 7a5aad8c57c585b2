// SPDX-License-Identifier: GPL-2.0-or-later
/* Calls that are cut short: by a signal, or because the reader goes away. */
#include <poll.h>
#include <signal.h>
#include <sys/ioctl.h>

#include "kselftest_harness.h"

#include "calls.h"
#include "sleeper.h"

FIXTURE(signal) {
	struct station station;
};

/* A call on a tag is never restarted: its time limit and its first part would count twice. */
FIXTURE_VARIANT(signal) {
	int flags;
};

FIXTURE_VARIANT_ADD(signal, plain) { 0 };
FIXTURE_VARIANT_ADD(signal, restarting) { SA_RESTART };

FIXTURE_SETUP(signal)
{
	station_open(&self->station, "megaset", NULL);
}

FIXTURE_TEARDOWN(signal)
{
	station_close(&self->station);
}

TEST_F(signal, ends_a_wait_for_a_tag)
{
	struct rfid_transfer transfer = { .call = { .wait_ms = RFID_WAIT_FOREVER, .done = 99 },
					  .range = { address_of("1234"), 0, 4 } };
	struct sleeper sleeper;

	sleeper_start(&sleeper, self->station.fd, RFID_IOC_WRITE, &transfer);
	sleeper_interrupt(&sleeper, variant->flags);
	EXPECT_EQ(-EINTR, sleeper_result(&sleeper));
	EXPECT_EQ(0, transfer.call.done);

	sim(&self->station, "place " ISO_TAG);
	station_settle(&self->station, true);
	EXPECT_STREQ("5A5A5A5A", sim(&self->station, "peek " ISO_UID " 0 4"));
}

TEST_F(signal, ends_a_write_and_tells_how_far_it_got)
{
	struct rfid_transfer transfer = { .range = { address_of("\x11"), 0, ISO_SIZE } };
	struct station *station = &self->station;
	struct sleeper sleeper;
	const char *memory;
	size_t written;

	sim(station, "place " ISO_TAG);
	station_settle(station, true);
	sim(station, "set pace=on");
	sleeper_launch(&sleeper, station->fd, RFID_IOC_FILL, &transfer);
	wait_until(!strcmp(sim(station, "peek " ISO_UID " 8 1"), "11"));
	sleeper_interrupt(&sleeper, variant->flags);
	ASSERT_EQ(-EINTR, sleeper_result(&sleeper));

	/* A further call goes through, so nothing of the first is still under way. */
	EXPECT_EQ(0, call(station->fd, RFID_IOC_GET_TAG, &(struct rfid_call){}));
	memory = sim(station, "peek " ISO_UID " 0 %d", ISO_SIZE);
	written = strspn(memory, "1") / 2;
	EXPECT_EQ(2 * (ISO_SIZE - written), strspn(memory + 2 * written, "5A"));
	EXPECT_LT(written, ISO_SIZE);
	/* The block in hand may have landed without having been read back. */
	EXPECT_TRUE(transfer.call.done == written || transfer.call.done + 4 == written)
		TH_LOG("%u done, %zu written", transfer.call.done, written);
}

TEST_F(signal, treats_read_as_on_any_device)
{
	struct rfid_event event;
	struct sleeper sleeper;

	ASSERT_GT(lseek(self->station.fd, 0, SEEK_END), 0);
	sleeper_start(&sleeper, self->station.fd, SLEEP_IN_READ, &event);
	sleeper_interrupt(&sleeper, variant->flags);
	if (variant->flags)
		sim(&self->station, "place " ISO_TAG);
	EXPECT_EQ(variant->flags ? (int)sizeof(event) : -EINTR, sleeper_result(&sleeper));
}

static void stop_port(struct station *station)
{
	must(!call(station->tty, RFID_IOC_PORT_STOP, NULL));
}

static void change_ldisc(struct station *station)
{
	must(!call(station->tty, TIOCSETD, &(int){ N_TTY }));
}

static void hang_up(struct station *station)
{
	must(!call(station->tty, TIOCVHANGUP, NULL));
}

FIXTURE(detach) {
	struct station station;
};

FIXTURE_VARIANT(detach) {
	void (*detach)(struct station *station);
};

FIXTURE_VARIANT_ADD(detach, stop) { stop_port };
FIXTURE_VARIANT_ADD(detach, other_ldisc) { change_ldisc };
FIXTURE_VARIANT_ADD(detach, line_gone) { station_quit };
FIXTURE_VARIANT_ADD(detach, hangup) { hang_up };

FIXTURE_SETUP(detach)
{
	station_open(&self->station, "megaset", NULL);
}

FIXTURE_TEARDOWN(detach)
{
	station_close(&self->station);
}

TEST_F(detach, wakes_sleepers_and_leaves_descriptors_safe)
{
	struct rfid_call wait = { .wait_ms = RFID_WAIT_FOREVER };
	int fd = self->station.fd, events = station_reopen(&self->station, O_RDONLY);
	struct sleeper caller, reader;
	struct station successor;
	struct rfid_event event;

	ASSERT_GT(lseek(events, 0, SEEK_END), 0);
	sleeper_start(&caller, fd, RFID_IOC_GET_TAG, &wait);
	sleeper_start(&reader, events, SLEEP_IN_READ, &event);
	variant->detach(&self->station);
	EXPECT_EQ(-ENODEV, sleeper_result(&caller));
	ASSERT_EQ((int)sizeof(event), sleeper_result(&reader));
	while (event.type != RFID_EVENT_REMOVED)
		event = next_event(events);
	wait_until(access(self->station.node, F_OK));

	/* Whatever number the next reader gets, an old descriptor must not reach it. */
	station_open(&successor, "easyident-hf", NULL);
	for_each_call(known) {
		union argument arg = valid_argument(known);

		EXPECT_EQ(-ENODEV, make_call(fd, known, &arg))
			TH_LOG("in RFID_IOC_%s", known->name);
	}
	EXPECT_EQ(-1, read(events, &event, sizeof(event)));
	EXPECT_EQ(ENODEV, errno);
	EXPECT_TRUE(poll_now(events) & POLLHUP);
	station_close(&successor);
}

TEST(a_descriptor_keeps_the_module)
{
	struct station station;
	int fd;

	station_open(&station, "megaset", NULL);
	fd = station_reopen(&station, O_RDONLY);
	station_close(&station);
	EXPECT_NE(0, system("rmmod rfid 2>/dev/null"));
	EXPECT_EQ(RFID_EVENT_ONLINE, next_event(fd).type);
	close(fd);
	EXPECT_EQ(0, system("rmmod rfid && modprobe rfid"));
}

TEST_HARNESS_MAIN
