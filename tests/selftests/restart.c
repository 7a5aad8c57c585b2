// SPDX-License-Identifier: GPL-2.0-or-later
/* A call under a stop, which the program must not notice. */
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>

#include "kselftest_harness.h"

#include "station.h"

FIXTURE(restart) {
	struct station station;
};

FIXTURE_SETUP(restart)
{
	station_open(&self->station, "megaset", NULL);
}

FIXTURE_TEARDOWN(restart)
{
	station_close(&self->station);
}

/* Makes the call in a child, and stops that again and again. Returns its result. */
static int call_under_stops(int fd, unsigned long request, void *argument, int *stops)
{
	uint64_t limit = now_ns() + PATIENCE_MS * 1000000ULL;
	pid_t child = fork();
	int status;

	if (!child)
		_exit(-call(fd, request, argument));
	for (*stops = 0; now_ns() < limit; ++*stops) {
		usleep(50000);
		must(!kill(child, SIGSTOP));
		must(waitpid(child, &status, WUNTRACED) == child);
		if (WIFEXITED(status))
			return -WEXITSTATUS(status);
		must(!kill(child, SIGCONT));
	}
	kill(child, SIGKILL);
	die("the call never ended");
}

TEST_F(restart, a_wait_keeps_its_deadline)
{
	struct rfid_call wait = { .wait_ms = 1000 };
	int stops;

	EXPECT_EQ(-ENOMEDIUM, call_under_stops(self->station.fd, RFID_IOC_GET_TAG, &wait, &stops));
	EXPECT_LT(0, stops);
}

TEST_F(restart, a_write_that_has_started_is_finished)
{
	static uint8_t data[32];
	struct rfid_transfer write = { .range = { address_of(data), 0, sizeof(data) } };
	struct station *station = &self->station;
	int stops;

	memset(data, 0xc3, sizeof(data));
	sim(station, "place " ISO_TAG);
	station_settle(station, true);
	sim(station, "set pace=on");
	EXPECT_EQ(0, call_under_stops(station->fd, RFID_IOC_WRITE, &write, &stops));
	EXPECT_STREQ(to_hex(data, sizeof(data)), sim(station, "peek " ISO_UID " 0 32"));
}

TEST_F(restart, so_is_a_beep)
{
	struct rfid_beep beep = { .duration_ms = 300 };
	int stops;

	EXPECT_EQ(0, call_under_stops(self->station.fd, RFID_IOC_BEEP, &beep, &stops));
	EXPECT_STREQ("off", sim(&self->station, "get buzzer"));
}

TEST_HARNESS_MAIN
