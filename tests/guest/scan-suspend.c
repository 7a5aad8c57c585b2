// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * A monitor in an event loop, across what looks like a suspend: the guest cannot wake from a
 * real one. Each line of input is a command, which one line answers.
 *
 *	suspend		an hour passes on CLOCK_BOOTTIME alone, and timers hear of a resume
 *	poll		waits until the monitor is readable, and prints the UIDs of its scans
 */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include <librfid.h>

/* After a resume the kernel treats the timers on CLOCK_REALTIME as if that had been set. */
static int suspend(void)
{
	static unsigned int hours;
	struct timespec now;
	int offsets, space;

	if (unshare(CLONE_NEWTIME))
		return -1;
	offsets = open("/proc/self/timens_offsets", O_WRONLY);
	if (dprintf(offsets, "boottime %u 0\n", ++hours * 3600) < 0 || close(offsets))
		return -1;
	space = open("/proc/self/ns/time_for_children", O_RDONLY);
	if (setns(space, CLONE_NEWTIME) || close(space))
		return -1;
	clock_gettime(CLOCK_REALTIME, &now);
	return clock_settime(CLOCK_REALTIME, &now);
}

static int print_scans(struct rfid_monitor *monitor)
{
	struct pollfd news = { .fd = rfid_monitor_fd(monitor), .events = POLLIN };
	const struct rfid_notice *notice;
	char uid[RFID_UID_TEXT_SIZE];
	int ret;

	poll(&news, 1, -1);
	while (!(ret = rfid_monitor_next_scan(monitor, 0, &notice)))
		printf("%s ", rfid_uid_text(&notice->event.uid, uid));
	errno = -ret;
	return ret == -EAGAIN ? 0 : -1;
}

int main(void)
{
	struct rfid_monitor *monitor;
	char line[16];

	setlinebuf(stdout);
	if (rfid_monitor_open_name(NULL, &monitor))
		return 1;
	while (fgets(line, sizeof(line), stdin)) {
		if (strcmp(line, "suspend\n") ? print_scans(monitor) : suspend()) {
			perror(line);
			return 1;
		}
		putchar('\n');
	}
	return 0;
}
