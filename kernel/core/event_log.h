/* SPDX-License-Identifier: GPL-2.0-only */
/* The event log numbers the events of a reader, keeps the latest, and multicasts each. */
#ifndef RFID_EVENT_LOG_H
#define RFID_EVENT_LOG_H

#include <linux/mutex.h>
#include <linux/wait.h>

#include "record.h"

/**
 * struct rfid_event_log - the events of a reader
 * @lock: covers all but @info, and keeps multicasts in order
 * @wait: woken by each event
 * @info: of the reader
 * @ring: the latest events
 * @size: how many it holds
 * @head: where the next one goes
 * @seq: the number of the latest; 0 before the first
 * @closed: no more will come
 */
struct rfid_event_log {
	struct mutex lock;	/* see above */
	wait_queue_head_t wait;
	const struct rfid_info *info;
	struct rfid_record *ring;
	unsigned int size;
	unsigned int head;
	u64 seq;
	bool closed;
};

void rfid_event_log_init(struct rfid_event_log *log, const struct rfid_info *info);
int rfid_event_log_alloc(struct rfid_event_log *log, unsigned int extra);
void rfid_event_log_free(struct rfid_event_log *log);
void rfid_event_log_add(struct rfid_event_log *log, const struct rfid_record *record);
void rfid_event_log_close(struct rfid_event_log *log);
u64 rfid_event_log_seq(struct rfid_event_log *log);
int rfid_event_log_fetch(struct rfid_event_log *log, u64 *seq, struct rfid_record *record);

#endif
