// SPDX-License-Identifier: LGPL-2.1-or-later
/* The line discipline. */
#include <stdio.h>
#include <string.h>
#include <termios.h>

#include "internal.h"

static int ldisc_number(void)
{
	FILE *file = fopen("/proc/tty/ldiscs", "re");
	int number, ret = -ENOPKG;
	char name[32];

	if (!file)
		return -errno;
	while (ret < 0 && fscanf(file, "%31s %d", name, &number) == 2)
		if (!strcmp(name, "rfid"))
			ret = number;
	fclose(file);
	return ret;
}

/*
 * While the tty is a terminal, it echoes what the reader sends, and a byte 13 stops its
 * output. A stopped or throttled port would stay so under the next line discipline.
 */
static void make_raw(int tty, struct termios termios)
{
	cfmakeraw(&termios);
	termios.c_iflag &= ~IXOFF;
	tcsetattr(tty, TCSANOW, &termios);

	/* TCOON alone undoes only a TCOOFF. */
	tcflush(tty, TCIOFLUSH);
	tcflow(tty, TCOOFF);
	tcflow(tty, TCOON);
}

static int start_search(int tty, struct rfid_port_config config)
{
	int ret = call_ioctl(tty, RFID_IOC_PORT_START, &config);

	if (ret != -EINVAL || !(config.flags & RFID_PORT_CONFIGURE))
		return ret;

	/* A module that does not know the flag reports tags at once. */
	config.flags &= ~RFID_PORT_CONFIGURE;
	return call_ioctl(tty, RFID_IOC_PORT_START, &config);
}

int rfid_port_start(int tty, const struct rfid_port_config *config)
{
	int ldisc = ldisc_number();
	struct termios termios;
	int previous, ret;
	bool terminal;

	if (ldisc < 0)
		return ldisc;
	ret = call_ioctl(tty, TIOCGETD, &previous);
	if (ret)
		return ret;
	terminal = previous == N_TTY && !tcgetattr(tty, &termios);
	if (terminal)
		make_raw(tty, termios);

	ret = call_ioctl(tty, TIOCSETD, &ldisc);
	if (!ret)
		ret = start_search(tty, config ? *config : (struct rfid_port_config){});
	if (!ret)
		return 0;

	/* Left in place, the line discipline would start a search of its own. */
	call_ioctl(tty, TIOCSETD, &previous);
	if (terminal)
		tcsetattr(tty, TCSANOW, &termios);
	/* Setting a line discipline has EPERM for a missing capability, as all others do. */
	return ret == -EPERM ? -EACCES : ret;
}

int rfid_port_get_status(int tty, struct rfid_port_status *status)
{
	return call_ioctl(tty, RFID_IOC_PORT_STATUS, status);
}

int rfid_port_stop(int tty)
{
	int ldisc = N_TTY;

	return call_ioctl(tty, RFID_IOC_PORT_STOP, NULL) ?: call_ioctl(tty, TIOCSETD, &ldisc);
}
