// SPDX-License-Identifier: GPL-2.0-or-later
/* door-client NAME MS: the door example with a short pulse for any tag, for the door soak. */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>

#include <librfid.h>

static int pulse(const char *door, unsigned int ms)
{
	struct rfid_reader *reader;
	int ret = rfid_open(door, RFID_OPEN_WRITE, &reader);

	if (!ret)
		ret = rfid_pulse(reader, RFID_CTRL_RELAY, ms);
	rfid_close(reader);
	return ret;
}

int main(int argc, char **argv)
{
	const struct rfid_notice *notice;
	char uid[RFID_UID_TEXT_SIZE];
	struct rfid_monitor *monitor;
	int ret;

	if (argc != 3)
		errx(2, "usage: door-client NAME MS");
	setlinebuf(stdout);
	ret = rfid_monitor_open_name(argv[1], &monitor);
	if (!ret) {
		rfid_monitor_set_repeat_delay(monitor, 60000);
		puts("ready");
	}

	while (!ret && !(ret = rfid_monitor_next(monitor, RFID_WAIT_FOREVER, &notice))) {
		if (!rfid_notice_is_scan(notice))
			continue;
		printf("scan %s\n", rfid_uid_text(&notice->event.uid, uid));
		printf("pulse %d\n", pulse(argv[1], atoi(argv[2])));
	}
	errx(1, "%s", rfid_strerror(ret));
}
