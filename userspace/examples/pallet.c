// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * A station on a conveyor. A pallet's tag holds an order number in bytes 0-3 and
 * the last station in byte 4. The order comes with the event, so it is known even
 * if the pallet does not stop; the station then signs that very tag.
 *
 *	cc pallet.c -o pallet $(pkg-config --cflags --libs librfid)
 *	./pallet rfid0 7
 */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include <librfid.h>

#define ORDER_OFFSET	0
#define ORDER_SIZE	4
#define STATION_OFFSET	4

static void serve(struct rfid_reader *reader, const struct rfid_event *event, uint8_t station)
{
	struct rfid_call call = { .uid = event->uid };
	const uint8_t *order = event->data;
	char uid[RFID_UID_TEXT_SIZE];
	int ret;

	rfid_uid_text(&event->uid, uid);
	if (event->data_len != ORDER_SIZE) {
		printf("%s: not read: %s\n", uid,
		       event->data_error ? rfid_strerror(event->data_error) : "it came before us");
		return;
	}
	ret = rfid_write(reader, &call, STATION_OFFSET, &station, sizeof(station));
	printf("%s: order %02X%02X%02X%02X: %s\n", uid, order[0], order[1], order[2], order[3],
	       ret ? rfid_strerror(ret) : "signed");
}

int main(int argc, char **argv)
{
	const struct rfid_notice *notice;
	struct rfid_monitor *monitor;
	struct rfid_reader *reader;
	struct rfid_info info;
	int station = argc == 3 ? atoi(argv[2]) : 0;
	int ret;

	if (station < 1 || station > UINT8_MAX) {
		fputs("usage: pallet READER STATION, with a station from 1 to 255\n", stderr);
		return 2;
	}
	setlinebuf(stdout);
	ret = rfid_open(argv[1], RFID_OPEN_WRITE, &reader);
	if (!ret)
		ret = rfid_get_info(reader, &info);
	if (!ret)
		ret = rfid_set_control(reader, RFID_CTRL_AUTO_READ_OFFSET, ORDER_OFFSET);
	if (!ret)
		ret = rfid_set_control(reader, RFID_CTRL_AUTO_READ_LENGTH, ORDER_SIZE);
	if (!ret)
		ret = rfid_monitor_open(info.number, &monitor);
	if (!ret)
		puts("ready");

	while (!ret && !(ret = rfid_monitor_next(monitor, RFID_WAIT_FOREVER, &notice))) {
		if (notice->lost)
			printf("%llu events lost\n", (unsigned long long)notice->lost);
		if (notice->event.type == RFID_EVENT_ARRIVED)
			serve(reader, &notice->event, station);
		else if (notice->event.type == RFID_EVENT_REMOVED)
			ret = -ENODEV;
	}
	fprintf(stderr, "%s: %s\n", argv[1], rfid_strerror(ret));
	return 1;
}
