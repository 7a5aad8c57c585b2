// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * bench-ports PROTOCOL INTERVAL_MS TTY...: holds ttys open with a line discipline
 * that takes no memory. For each number on its input it attaches them up to that
 * one, so that nothing but the driver grows in between. An interval of 0 leaves
 * the polling as it is.
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/tty.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>

#include <librfid.h>

#define MAX_PORTS	128

static void attach(int tty, const char *protocol, int interval)
{
	struct rfid_port_config config = { .baud = 19200 };
	struct rfid_port_status status;
	struct rfid_reader *reader;
	char name[16];

	snprintf(config.protocol, sizeof(config.protocol), "%s", protocol);
	if (rfid_port_start(tty, &config) ||
	    poll(&(struct pollfd){ tty, POLLIN, 0 }, 1, 30000) != 1 ||
	    rfid_port_get_status(tty, &status))
		errx(1, "no reader found");
	if (!interval)
		return;
	snprintf(name, sizeof(name), "rfid%u", status.readers[0]);
	errno = -rfid_open(name, RFID_OPEN_WRITE, &reader) ?:
		-rfid_set_control(reader, RFID_CTRL_POLL_INTERVAL, interval);
	if (errno)
		err(1, "%s", name);
	rfid_close(reader);
}

int main(int argc, char **argv)
{
	int ttys[MAX_PORTS], count = argc - 3, attached = 0, wanted;

	if (count < 1 || count > MAX_PORTS)
		errx(2, "usage: bench-ports PROTOCOL INTERVAL_MS TTY...");
	for (int i = 0; i < count; i++) {
		ttys[i] = open(argv[3 + i], O_RDWR | O_NOCTTY);
		if (ttys[i] < 0 || ioctl(ttys[i], TIOCSETD, &(int){ N_NULL }))
			err(1, "%s", argv[3 + i]);
	}
	while (scanf("%d", &wanted) == 1 && wanted <= count) {
		while (attached < wanted)
			attach(ttys[attached++], argv[1], atoi(argv[2]));
		printf("{}\n");
		fflush(stdout);
	}
	return 0;
}
