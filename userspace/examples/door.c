// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Closes a reader's relay for a moment when a listed tag arrives. A UID can be
 * copied, so this suits a door that a copied key may open.
 *
 *	cc door.c -o door $(pkg-config --cflags --libs librfid)
 *	./door rfid0 E004011012345678 E004011087654321
 */
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <strings.h>
#include <time.h>
#include <unistd.h>

#include <librfid.h>

#define OPEN_SECONDS	2
#define MAX_AGE_NS	1000000000ULL

/* A tag that was there before we started, or is long gone, has not asked to come in. */
static bool is_request(const struct rfid_event *event)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return event->type == RFID_EVENT_ARRIVED && !(event->flags & RFID_EVENT_FLAG_INITIAL) &&
	       now.tv_sec * 1000000000ULL + now.tv_nsec - event->time_ns < MAX_AGE_NS;
}

/* Signals wait meanwhile, so that Ctrl-C does not leave the door open. */
static int open_door(struct rfid_reader *reader)
{
	sigset_t all, before;
	int on, off;

	sigfillset(&all);
	sigprocmask(SIG_BLOCK, &all, &before);
	on = rfid_set_control(reader, RFID_CTRL_RELAY, 1);
	if (!on)
		sleep(OPEN_SECONDS);
	off = rfid_set_control(reader, RFID_CTRL_RELAY, 0);
	sigprocmask(SIG_SETMASK, &before, NULL);
	return on ? on : off;
}

static int admit(struct rfid_reader *reader, const struct rfid_uid *tag, char **keys)
{
	char uid[RFID_UID_TEXT_SIZE];

	rfid_uid_text(tag, uid);
	while (*keys && strcasecmp(*keys, uid))
		keys++;
	printf("%s %s\n", uid, *keys ? "admitted" : "refused");
	return *keys ? open_door(reader) : 0;
}

int main(int argc, char **argv)
{
	const struct rfid_notice *notice;
	struct rfid_monitor *monitor;
	struct rfid_reader *reader;
	struct rfid_info info;
	int ret;

	if (argc < 3) {
		fputs("usage: door READER UID...\n", stderr);
		return 2;
	}
	setlinebuf(stdout);
	ret = rfid_open(argv[1], RFID_OPEN_WRITE, &reader);
	if (!ret)
		ret = rfid_get_info(reader, &info);
	if (!ret)
		ret = rfid_set_control(reader, RFID_CTRL_RELAY, 0);
	if (!ret)
		ret = rfid_monitor_open(info.number, &monitor);
	if (!ret)
		puts("ready");

	while (!ret && !(ret = rfid_monitor_next(monitor, RFID_WAIT_FOREVER, &notice))) {
		if (is_request(&notice->event))
			ret = admit(reader, &notice->event.uid, argv + 2);
		else if (notice->event.type == RFID_EVENT_REMOVED)
			ret = rfid_get_info(reader, &info);
	}
	fprintf(stderr, "%s: %s\n", argv[1], rfid_strerror(ret));
	return 1;
}
