// SPDX-License-Identifier: LGPL-2.1-or-later
/* The line discipline. */
#include <stdio.h>
#include <string.h>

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

int rfid_port_start(int tty, const struct rfid_port_config *config)
{
	struct rfid_port_config arg = config ? *config : (struct rfid_port_config){};
	int ldisc = ldisc_number();
	int previous, ret;

	if (ldisc < 0)
		return ldisc;
	ret = call_ioctl(tty, TIOCGETD, &previous) ?: call_ioctl(tty, TIOCSETD, &ldisc);
	/* Setting a line discipline has EPERM for a missing capability, as all others do. */
	if (ret)
		return ret == -EPERM ? -EACCES : ret;
	ret = call_ioctl(tty, RFID_IOC_PORT_START, &arg);

	/* Left in place, the line discipline would start a search of its own. */
	if (ret)
		call_ioctl(tty, TIOCSETD, &previous);
	return ret;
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
