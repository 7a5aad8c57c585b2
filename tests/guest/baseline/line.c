// SPDX-License-Identifier: GPL-2.0-or-later
/* The plain client's tty, and how it gives up. */
#include <err.h>
#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include "baseline.h"

int tty;
bool catching;
jmp_buf tag_gone;

void open_line(const char *path, int baud, tcflag_t parity)
{
	struct termios settings = { .c_cflag = CS8 | CREAD | CLOCAL, .c_cc[VMIN] = 1 };

	tty = open(path, O_RDWR | O_NOCTTY);
	if (tty < 0 || cfsetspeed(&settings, baud))
		err(1, "%s", path);
	settings.c_cflag |= parity;
	/* A pty drops the parity, which libc reports as a failure. */
	if (tcsetattr(tty, TCSAFLUSH, &settings) && !parity)
		err(1, "%s", path);
}

void put(const void *data, size_t len)
{
	if (write(tty, data, len) != (ssize_t)len)
		err(1, "write");
}

int get_within(int ms)
{
	static uint8_t buffer[1024];
	static ssize_t next, end;

	if (next == end) {
		if (poll(&(struct pollfd){ tty, POLLIN, 0 }, 1, ms) != 1)
			return -1;
		next = 0;
		end = read(tty, buffer, sizeof(buffer));
		if (end <= 0)
			err(1, "read");
	}
	return buffer[next++];
}

uint8_t get(void)
{
	int byte = get_within(catching ? -1 : TIMEOUT_MS);

	if (byte < 0)
		errx(1, "the reader does not answer");
	return byte;
}

void require(bool condition, const char *what)
{
	if (!condition && catching)
		longjmp(tag_gone, 1);
	if (!condition)
		errx(1, "%s failed", what);
}
