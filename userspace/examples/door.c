// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Closes a reader's relay for a moment when a listed tag is scanned. The kernel ends
 * the pulse, so the door shuts even if this program is killed. A UID can be copied, so
 * this suits a door that a copied key may open.
 *
 *	cc door.c -o door $(pkg-config --cflags --libs librfid)
 *	./door front-door E004011012345678 E004011087654321
 */
#include <errno.h>
#include <stdio.h>
#include <strings.h>

#include <librfid.h>

#define OPEN_MS		2000
/* A badge at the edge of the field comes and goes, and is still one request. */
#define REPEAT_DELAY_MS	OPEN_MS

/* Opened anew each time, since a reader that was replugged has a new node. */
static int open_door(const char *door)
{
	struct rfid_reader *reader;
	int ret = rfid_open(door, RFID_OPEN_WRITE, &reader);

	if (!ret)
		ret = rfid_pulse(reader, RFID_CTRL_RELAY, OPEN_MS);
	rfid_close(reader);
	return ret;
}

static void admit(const char *door, const struct rfid_uid *tag, char **keys)
{
	char uid[RFID_UID_TEXT_SIZE];
	int ret;

	rfid_uid_text(tag, uid);
	while (*keys && strcasecmp(*keys, uid))
		keys++;
	printf("%s %s\n", uid, *keys ? "admitted" : "refused");
	if (!*keys)
		return;

	/* No second try: a reader that browns out as its relay pulls in would do so again. */
	ret = open_door(door);
	if (ret)
		fprintf(stderr, "%s: %s\n", door, rfid_strerror(ret));
}

/* A wrong name, a missing right or a reader without a relay should show now, not at night. */
static int check_door(const char *door)
{
	struct rfid_control_info relay;
	struct rfid_reader *reader;
	int ret = rfid_open(door, RFID_OPEN_WRITE, &reader);

	if (!ret && rfid_find_control(reader, "relay", &relay))
		ret = -EOPNOTSUPP;
	rfid_close(reader);
	return ret;
}

int main(int argc, char **argv)
{
	const struct rfid_notice *notice;
	struct rfid_monitor *monitor;
	int ret;

	if (argc < 3) {
		fputs("usage: door READER UID...\n", stderr);
		return 2;
	}
	setlinebuf(stdout);
	ret = check_door(argv[1]);
	if (!ret)
		ret = rfid_monitor_open_name(argv[1], &monitor);
	if (!ret) {
		rfid_monitor_set_repeat_delay(monitor, REPEAT_DELAY_MS);
		puts("ready");
	}

	while (!ret && !(ret = rfid_monitor_next(monitor, RFID_WAIT_FOREVER, &notice))) {
		if (rfid_notice_is_scan(notice))
			admit(argv[1], &notice->event.uid, argv + 2);

		/* A name is followed across a replug. A number may pass to another door. */
		if (notice->event.type == RFID_EVENT_REMOVED &&
		    strcasecmp(argv[1], rfid_notice_name(notice)))
			ret = -ENODEV;
	}
	fprintf(stderr, "%s: %s\n", argv[1], rfid_strerror(ret));
	return 1;
}
