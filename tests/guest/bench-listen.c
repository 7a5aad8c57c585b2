// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * bench-listen LISTENERS [TTY]: that many threads take each report of a reader,
 * from netlink; or from a socket each, which a loop that reads TTY feeds. With no
 * listeners, that loop is a bare read().
 *
 * A line of input asks for the time at which the next report is in hand, and for
 * the number that all listeners together have taken.
 */
#include <err.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#include <linux/rfid_netlink.h>
#include <netlink/genl/ctrl.h>
#include <netlink/genl/genl.h>

#define MAX_LISTENERS	100

static int feeds[MAX_LISTENERS], listeners;
static atomic_uint taken;
static atomic_bool asked;

static void take(void)
{
	struct timespec ts;

	taken++;
	if (!atomic_exchange(&asked, false))
		return;
	clock_gettime(CLOCK_MONOTONIC, &ts);
	printf("{\"at\": %llu, \"taken\": %u}\n", ts.tv_sec * 1000000000ULL + ts.tv_nsec, taken);
	fflush(stdout);
}

static void *listen_to(void *fd)
{
	char message[1024];

	while (recv((intptr_t)fd, message, sizeof(message), 0) > 0)
		take();
	err(1, "recv");
}

static void *read_tty(void *fd)
{
	char text[256];
	ssize_t len;

	while ((len = read((intptr_t)fd, text, sizeof(text))) > 0) {
		if (text[len - 1] != '\n')
			continue;
		if (!listeners)
			take();
		for (int i = 0; i < listeners; i++)
			if (send(feeds[i], text, len, 0) < 0)
				err(1, "send");
	}
	err(1, "read");
}

static void start(void *(*loop)(void *), int fd)
{
	pthread_t thread;

	if (pthread_create(&thread, NULL, loop, (void *)(intptr_t)fd))
		errx(1, "no thread");
}

static int open_netlink(void)
{
	struct nl_sock *sock = nl_socket_alloc();
	int group;

	if (!sock || genl_connect(sock))
		errx(1, "no netlink");
	group = genl_ctrl_resolve_grp(sock, RFID_FAMILY_NAME, RFID_MCGRP_TAGS);
	if (group < 0 || nl_socket_add_membership(sock, group))
		errx(1, "cannot join the group");
	return nl_socket_get_fd(sock);
}

static int open_feed(int *feed)
{
	int pair[2];

	if (socketpair(AF_UNIX, SOCK_DGRAM, 0, pair))
		err(1, "socketpair");
	*feed = pair[0];
	return pair[1];
}

static int open_tty(const char *path)
{
	struct termios settings = { .c_cflag = CS8 | CREAD | CLOCAL, .c_cc[VMIN] = 1 };
	int fd = open(path, O_RDWR | O_NOCTTY);

	if (fd < 0 || cfsetspeed(&settings, B9600) || tcsetattr(fd, TCSAFLUSH, &settings))
		err(1, "%s", path);
	return fd;
}

int main(int argc, char **argv)
{
	listeners = argc > 1 ? atoi(argv[1]) : -1;
	if (listeners < 0 || listeners > MAX_LISTENERS)
		errx(2, "usage: bench-listen LISTENERS [TTY]");
	for (int i = 0; i < listeners; i++)
		start(listen_to, argc > 2 ? open_feed(&feeds[i]) : open_netlink());
	if (argc > 2)
		start(read_tty, open_tty(argv[2]));
	while (getchar() != EOF)
		asked = true;
	return 0;
}
