// SPDX-License-Identifier: GPL-2.0-or-later
/* The calls on a tty that has the line discipline. */
#include <poll.h>

#include "kselftest_harness.h"

#include "station.h"

FIXTURE(port) {
	struct station station;
	int tty;
};

FIXTURE_SETUP(port)
{
	station_open(&self->station, "megaset", NULL);
	self->tty = self->station.tty;
}

FIXTURE_TEARDOWN(port)
{
	station_close(&self->station);
}

/* Also checks that all else in the structure is zero. */
static struct rfid_port_status status_of(int tty)
{
	struct rfid_port_status status;

	memset(&status, 0xee, sizeof(status));
	must(!call(tty, RFID_IOC_PORT_STATUS, &status));
	must(status.num_readers <= RFID_MAX_BUS_READERS);
	must(all_bytes(status.padding, sizeof(status.padding), 0));
	must(all_bytes(status.readers + status.num_readers,
		       (RFID_MAX_BUS_READERS - status.num_readers) * sizeof(*status.readers), 0));
	return status;
}

TEST_F(port, stops_searches_and_runs)
{
	struct rfid_port_config config = { .protocol = "megaset", .baud = 9600 };
	struct rfid_info info;

	EXPECT_EQ(RFID_PORT_RUNNING, status_of(self->tty).state);
	EXPECT_EQ(POLLIN, poll_now(self->tty));

	for (int twice = 0; twice < 2; twice++) {
		EXPECT_EQ(0, call(self->tty, RFID_IOC_PORT_STOP, NULL));
		EXPECT_EQ(RFID_PORT_STOPPED, status_of(self->tty).state);
		EXPECT_EQ(0, status_of(self->tty).num_readers);
		EXPECT_EQ(0, poll_now(self->tty));
	}
	EXPECT_EQ(-ENODEV, call(self->station.fd, RFID_IOC_GET_INFO, &info));

	sim(&self->station, "mute on");
	EXPECT_EQ(0, call(self->tty, RFID_IOC_PORT_START, &config));
	EXPECT_EQ(RFID_PORT_SEARCHING, status_of(self->tty).state);
	EXPECT_EQ(0, poll_now(self->tty));
	sim(&self->station, "mute off");
	wait_until(poll_now(self->tty) == POLLIN);
	EXPECT_EQ(1, status_of(self->tty).num_readers);
}

TEST_F(port, start_replaces_the_readers)
{
	struct rfid_port_config config = { .protocol = "megaset", .baud = 9600,
					   .num_addresses = 1, .addresses = { 1 } };
	struct station *station = &self->station;
	struct rfid_info info;

	ASSERT_EQ(0, call(self->tty, RFID_IOC_PORT_START, &config));
	EXPECT_EQ(-ENODEV, call(station->fd, RFID_IOC_GET_INFO, &info));
	wait_until(poll_now(self->tty) == POLLIN);
	snprintf(station->node, sizeof(station->node), "/dev/rfid%u",
		 status_of(self->tty).readers[0]);
	ASSERT_EQ(0, call(station_reopen(station, O_RDONLY), RFID_IOC_GET_INFO, &info));
	EXPECT_EQ(1, info.address);
}

TEST_F(port, a_bad_call_is_refused_and_the_reader_stays)
{
	static const struct {
		struct rfid_port_config config;
		int err;
	} cases[] = {
		{ { .protocol = "mega" }, -EPROTONOSUPPORT },
		{ { .protocol = "megasetmegasetmegasetmegasetmega" }, -EINVAL },
		{ { .baud = 1234 }, -EDOM },
		{ { .latency_ms = RFID_MAX_LATENCY_MS + 1 }, -EDOM },
		{ { .protocol = "rf300", .baud = 9600 }, -EDOM },
		{ { .padding[0] = 1 }, -EINVAL },
		{ { .padding[3] = 1 << 24 }, -EINVAL },
		{ { .addresses[RFID_MAX_BUS_READERS - 1] = 1 }, -EINVAL },
		{ { .flags = RFID_PORT_SCAN, .num_addresses = 1, .addresses = { 1 } }, -EINVAL },
		{ { .num_addresses = RFID_MAX_BUS_READERS + 1 }, -EMSGSIZE },
		{ { .num_addresses = 0x40000001, .addresses = { 1 } }, -EMSGSIZE },
		{ { .num_addresses = 2, .addresses = { 7, 7 } }, -EADDRNOTAVAIL },
		{ { .num_addresses = 1, .addresses = { 0x10001 } }, -EADDRNOTAVAIL },
		{ { .protocol = "rf300", .num_addresses = 1, .addresses = { 1 } }, -EADDRNOTAVAIL },
	};
	struct rfid_port_config config;
	struct rfid_info info;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		config = cases[i].config;
		EXPECT_EQ(cases[i].err, call(self->tty, RFID_IOC_PORT_START, &config))
			TH_LOG("case %zu", i);
	}
	for (uint32_t flag = RFID_PORT_CONFIGURE << 1; flag; flag <<= 1) {
		config = (struct rfid_port_config){ .flags = flag };
		EXPECT_EQ(-EINVAL, call(self->tty, RFID_IOC_PORT_START, &config));
	}
	EXPECT_EQ(-EFAULT, call(self->tty, RFID_IOC_PORT_START, NULL));
	EXPECT_EQ(-EFAULT, call(self->tty, RFID_IOC_PORT_STATUS, NULL));
	EXPECT_EQ(-EFAULT, call(self->tty, RFID_IOC_PORT_STATUS, (void *)&cases));
	EXPECT_EQ(-EINVAL, call(self->tty, RFID_IOC_PORT_STOP, &config));
	EXPECT_EQ(-ENOTTY, call(self->tty, RFID_IOC_GET_INFO, &info));

	/* Nor can the line be read or written past the driver. */
	EXPECT_EQ(-1, write(self->tty, "#001REL1\r", 9));
	EXPECT_EQ(-1, read(self->tty, &info, sizeof(info)));

	EXPECT_EQ(0, call(self->station.fd, RFID_IOC_GET_INFO, &info));
	EXPECT_EQ(RFID_READER_ONLINE, info.state);
}

TEST_F(port, poll_tells_when_the_line_has_gone)
{
	station_quit(&self->station);
	wait_until(poll_now(self->tty) & POLLHUP);
	wait_until(access(self->station.node, F_OK));
}

TEST_HARNESS_MAIN
