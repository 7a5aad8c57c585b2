/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Scans that wait for their turn. None is dropped without a word. */
#ifndef RFIDCTL_SCANS_H
#define RFIDCTL_SCANS_H

#include <sys/queue.h>

#include "rfidctl.h"

#define MAX_WAITING_SCANS	256

/**
 * struct scan - a scan, or the departure of its tag
 * @link: its place in a list
 * @event: the arrival; for a departure, with the type changed
 * @name: the reader's, from the settings
 * @uid: in hex
 * @label: names it in a message
 * @boottime_ns: when the tag arrived
 * @departure: for an arrival, the departure that follows it, or NULL
 * @list: the list that it is in
 */
struct scan {
	TAILQ_ENTRY(scan) link;
	struct rfid_event event;
	char name[RFID_READER_NAME_SIZE];
	char uid[RFID_UID_TEXT_SIZE];
	char label[RFID_UID_TEXT_SIZE + RFID_READER_NAME_SIZE + 32];
	uint64_t boottime_ns;
	struct scan *departure;
	struct scan_list *list;
};

TAILQ_HEAD(scan_list, scan);

/**
 * struct scan_queue - what a command has yet to act on
 * @monitor: the source
 * @max_age_ms: an arrival is dropped once it has waited for so long
 * @departures: whether they are wanted
 * @behind: the monitor lacks memory or descriptors, and the user has been told
 * @num_arrivals: those in @waiting
 * @waiting: arrivals and departures, in order
 * @present: the departures of the tags that are still there
 */
struct scan_queue {
	struct rfid_monitor *monitor;
	uint32_t max_age_ms;
	bool departures;
	bool behind;
	size_t num_arrivals;
	struct scan_list waiting;
	struct scan_list present;
};

enum status open_monitor(struct cli *cli, struct rfid_monitor **monitor);
bool is_passing(int error);

enum status scan_queue_open(struct scan_queue *queue, struct cli *cli);
enum status scan_queue_fill(struct scan_queue *queue);
struct scan *scan_queue_take(struct scan_queue *queue);
void scan_queue_wait(const struct scan_queue *queue, int fd, int timeout_ms);
void scan_queue_close(struct scan_queue *queue);

#endif
