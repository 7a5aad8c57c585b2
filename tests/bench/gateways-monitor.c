// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * A stand-in for librfid's monitor, with which rfid-mqtt runs on a host without the module.
 * Each record on standard input is an event. Every arrival that is not initial is a scan.
 */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include <librfid.h>

/* As RECORD in tests/cli/mqtt_rig.py */
struct record {
	uint64_t seq;
	uint64_t time_ns;
	uint32_t type;
	uint32_t flags;
	uint32_t reader;
	uint32_t uid_len;
	uint8_t uid[8];
	char name[24];
};

struct rfid_monitor {
	struct record record;
	struct rfid_notice notice;
	uint64_t boottime_ns;
};

static struct rfid_monitor only;

int rfid_monitor_open(uint32_t number, struct rfid_monitor **monitor)
{
	*monitor = &only;
	return fcntl(STDIN_FILENO, F_SETFL, O_NONBLOCK) ? -errno : 0;
}

void rfid_monitor_set_repeat_delay(struct rfid_monitor *monitor, uint32_t delay_ms)
{
}

int rfid_monitor_fd(const struct rfid_monitor *monitor)
{
	return STDIN_FILENO;
}

int rfid_monitor_next(struct rfid_monitor *monitor, uint32_t wait_ms,
		      const struct rfid_notice **notice)
{
	struct record *record = &monitor->record;
	ssize_t size = read(STDIN_FILENO, record, sizeof(*record));
	struct timespec now;

	if (size != sizeof(*record))
		return size < 0 ? -errno : -EPIPE;
	monitor->notice = (struct rfid_notice){
		.event.seq = record->seq,
		.event.time_ns = record->time_ns,
		.event.type = record->type,
		.event.flags = record->flags,
		.event.reader = record->reader,
		.event.tag_type = record->uid_len ? RFID_TAG_ISO15693 : RFID_TAG_NONE,
		.event.uid.len = record->uid_len,
		.protocol = "megaset",
		.address = RFID_NO_ADDRESS,
	};
	memcpy(monitor->notice.event.uid.bytes, record->uid, sizeof(record->uid));
	snprintf(monitor->notice.port, RFID_MAX_NAME, "ttyS%u", record->reader);
	clock_gettime(CLOCK_BOOTTIME, &now);
	monitor->boottime_ns = now.tv_sec * 1000000000ULL + now.tv_nsec;
	*notice = &monitor->notice;
	return 0;
}

const char *rfid_notice_name(const struct rfid_notice *notice)
{
	return only.record.name;
}

uint64_t rfid_notice_boottime(const struct rfid_notice *notice)
{
	return only.boottime_ns;
}

int rfid_notice_is_scan(const struct rfid_notice *notice)
{
	return notice->event.type == RFID_EVENT_ARRIVED && !notice->event.flags;
}
