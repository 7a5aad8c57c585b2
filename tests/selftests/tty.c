// SPDX-License-Identifier: GPL-2.0-or-later
/* The rules of the tty layer: what was there before us, who else may open it, stalled output. */
#include <signal.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>

#include <asm/ioctls.h>
#include <asm/termbits.h>

#include "kselftest_harness.h"

#include "station.h"

#define XOFF		"13"
/* More than the N_TTY of the other end takes in. */
#define N_TTY_ROOM	4200

FIXTURE(tty) {
	struct station station;
};

FIXTURE_SETUP(tty)
{
	station_open_line(&self->station, "megaset", NULL);
}

FIXTURE_TEARDOWN(tty)
{
	station_close(&self->station);
}

static int pending_input(int tty)
{
	int count;

	must(!ioctl(tty, FIONREAD, &count));
	return count;
}

TEST_F(tty, an_xoff_from_before_does_not_stop_the_port)
{
	struct termios2 termios;

	ASSERT_EQ(0, call(self->station.tty, TCGETS2, &termios));
	termios.c_iflag |= IXON;
	termios.c_lflag = 0;
	termios.c_cflag = (termios.c_cflag & ~CBAUD) | B9600;
	ASSERT_EQ(0, call(self->station.tty, TCSETS2, &termios));
	sim(&self->station, "inject " XOFF "41");
	wait_until(pending_input(self->station.tty));

	station_attach(&self->station, "megaset");
	EXPECT_EQ(0, set_control(self->station.fd, RFID_CTRL_RELAY, 1));
}

TEST_F(tty, nor_does_output_that_a_program_has_suspended)
{
	ASSERT_EQ(0, ioctl(self->station.tty, TCXONC, TCOOFF));
	station_attach(&self->station, "megaset");
	EXPECT_EQ(0, set_control(self->station.fd, RFID_CTRL_RELAY, 1));
}

TEST_F(tty, settings_can_be_read_in_both_forms_but_not_changed)
{
	struct termios2 termios;

	station_attach(&self->station, "megaset");
	EXPECT_EQ(0, call(self->station.tty, TCGETS, &termios));
	ASSERT_EQ(0, call(self->station.tty, TCGETS2, &termios));
	EXPECT_EQ(9600U, termios.c_ospeed);
	EXPECT_EQ(-ENOTTY, call(self->station.tty, TCSETS2, &termios));
}

/* Returns 0 or the errno. */
static int open_as_outsider(const char *path)
{
	pid_t child = fork();
	int status;

	if (!child) {
		must(!setuid(OUTSIDER));
		_exit(open(path, O_RDWR | O_NOCTTY | O_NONBLOCK) < 0 ? errno : 0);
	}
	must(waitpid(child, &status, 0) == child && WIFEXITED(status));
	return WEXITSTATUS(status);
}

TEST_F(tty, nobody_else_can_open_it_while_it_is_ours)
{
	const char *path = self->station.line;
	int n_tty = 0;

	ASSERT_EQ(0, chmod(path, 0666));
	EXPECT_EQ(0, open_as_outsider(path));
	station_attach(&self->station, "megaset");
	EXPECT_EQ(EBUSY, open_as_outsider(path));
	ASSERT_EQ(0, call(self->station.tty, TIOCSETD, &n_tty));
	EXPECT_EQ(0, open_as_outsider(path));
}

/* The simulator's own end of the pty. */
static int master_of(const struct station *station)
{
	int pidfd = syscall(SYS_pidfd_open, station->sim, 0);
	unsigned int number;

	for (int fd = 0; fd < 32; fd++) {
		int copy = syscall(SYS_pidfd_getfd, pidfd, fd, 0);

		if (!ioctl(copy, TIOCGPTN, &number))
			return copy;
		close(copy);
	}
	die("the simulator has no pty");
}

TEST_F(tty, a_request_that_a_stalled_line_has_held_back_never_goes_out)
{
	struct station *station = &self->station;
	int master = master_of(station), status;
	struct rfid_info info;

	station_attach(station, "megaset");
	/* So that the next request is ours, and not a poll. */
	ASSERT_EQ(0, set_control(station->fd, RFID_CTRL_POLL_INTERVAL, 1000));
	sim(station, "clear");
	wait_until(atoi(sim(station, "count ISO:01")));

	ASSERT_EQ(0, kill(station->sim, SIGSTOP));
	ASSERT_EQ(station->sim, waitpid(station->sim, &status, WUNTRACED));
	for (int i = 0; i < N_TTY_ROOM; i++)
		ASSERT_EQ(0, ioctl(master, TIOCSTI, "\r"));
	EXPECT_GT(0, set_control(station->fd, RFID_CTRL_RELAY, 1));
	wait_until(!call(station->fd, RFID_IOC_GET_INFO, &info) && !info.state);

	ASSERT_EQ(0, kill(station->sim, SIGCONT));
	station_settle(station, false);
	EXPECT_STREQ("off", sim(station, "get relay"));
	close(master);
}

TEST_F(tty, a_parity_that_the_port_drops_is_told)
{
	struct rfid_port_config config = { .protocol = "rf300" };
	struct rfid_port_status status;

	station_attach(&self->station, "megaset");
	ASSERT_EQ(0, call(self->station.tty, RFID_IOC_PORT_STATUS, &status));
	EXPECT_EQ(0U, status.line_flags);

	ASSERT_EQ(0, call(self->station.tty, RFID_IOC_PORT_START, &config));
	wait_until(!call(self->station.tty, RFID_IOC_PORT_STATUS, &status) && status.line_flags);
	EXPECT_EQ(RFID_LINE_ODD_PARITY | RFID_LINE_PARITY_REFUSED, status.line_flags);

	/* Each search tells of its own refusals. */
	ASSERT_EQ(0, call(self->station.tty, RFID_IOC_PORT_START, &config));
	wait_until(!call(self->station.tty, RFID_IOC_PORT_STATUS, &status) &&
		   status.line_flags & RFID_LINE_PARITY_REFUSED);
	strcpy(config.protocol, "megaset");
	ASSERT_EQ(0, call(self->station.tty, RFID_IOC_PORT_START, &config));
	ASSERT_EQ(0, call(self->station.tty, RFID_IOC_PORT_STATUS, &status));
	EXPECT_EQ(0U, status.line_flags & RFID_LINE_PARITY_REFUSED);
}

TEST_HARNESS_MAIN
