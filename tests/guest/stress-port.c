// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * stress-port TTY PROTOCOL BAUD CYCLES SEED: attaches and detaches, in every way
 * there is, until a reader has come and gone CYCLES times. Other attachments are
 * cut short during the search, and counted apart.
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <librfid.h>

#include "macros.h"

#define SEARCH_LIMIT_MS	90000

static struct rfid_port_config config;

static void by_stop(int tty)
{
	rfid_port_stop(tty);
}

static void by_close(int tty)
{
	(void)tty;
}

static void by_ldisc_change(int tty)
{
	ioctl(tty, TIOCSETD, &(int){ N_TTY });
}

static void by_hangup(int tty)
{
	ioctl(tty, TIOCVHANGUP, 0);
}

static void by_restart(int tty)
{
	ioctl(tty, RFID_IOC_PORT_START, &config);
}

static void (* const simple_ways[])(int tty) = {
	by_stop, by_close, by_ldisc_change, by_hangup, by_restart,
};

/* Two processes take a way each at once, and one is killed in the middle of it. */
static void by_race(int tty)
{
	void (*theirs)(int tty) = simple_ways[random() % ARRAY_SIZE(simple_ways)];
	pid_t rival = fork();

	if (rival < 0)
		err(1, "fork");
	if (!rival) {
		theirs(tty);
		_exit(0);
	}
	usleep(random() % 3000);
	kill(rival, SIGKILL);
	simple_ways[random() % ARRAY_SIZE(simple_ways)](tty);
	waitpid(rival, NULL, 0);
}

/* The tests unload the module and make its allocations fail while this runs. */
static bool start(int tty)
{
	errno = -rfid_port_start(tty, &config);
	if (errno && errno != ENOPKG && errno != EINVAL && errno != ENOMEM && errno != EAGAIN)
		err(1, "cannot attach");
	return !errno;
}

/* A pty keeps its line discipline until both of its ends are closed. */
static void release_pty(const char *path)
{
	int tty = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK);

	if (tty < 0)
		err(1, "%s", path);
	if (strstr(ttyname(tty) ?: "", "/pts/"))
		by_ldisc_change(tty);
	close(tty);
}

int main(int argc, char **argv)
{
	unsigned int cycles = 0, cut_short = 0, refused = 0;

	if (argc != 6)
		errx(2, "usage: stress-port TTY PROTOCOL BAUD CYCLES SEED");
	snprintf(config.protocol, sizeof(config.protocol), "%s", argv[2]);
	config.baud = atoi(argv[3]);
	srandom(atoi(argv[5]));

	while (cycles < strtoul(argv[4], NULL, 0)) {
		struct pollfd tty = { open(argv[1], O_RDWR | O_NOCTTY | O_NONBLOCK), POLLIN, 0 };
		size_t way = random() % (ARRAY_SIZE(simple_ways) + 2);

		if (tty.fd < 0)
			err(1, "%s", argv[1]);
		if (!start(tty.fd)) {
			refused++;
			usleep(20000);
		} else if (random() % 5 == 0) {
			usleep(random() % 10000);
			cut_short++;
		} else if (poll(&tty, 1, SEARCH_LIMIT_MS) == 1 && tty.revents == POLLIN) {
			usleep(random() % 80000);
			cycles++;
		} else {
			errx(1, "%s: no reader after %u cycles", argv[2], cycles);
		}
		(way < ARRAY_SIZE(simple_ways) ? simple_ways[way] : by_race)(tty.fd);
		close(tty.fd);
	}
	release_pty(argv[1]);
	printf("{\"cycles\": %u, \"cut_short\": %u, \"refused\": %u}\n", cycles, cut_short,
	       refused);
	return 0;
}
