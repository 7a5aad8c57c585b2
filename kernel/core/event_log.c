// SPDX-License-Identifier: GPL-2.0-only
/* Numbering events, and the ring that keeps the latest. */
#include <linux/sched.h>
#include <linux/vmalloc.h>

#include "event_log.h"
#include "netlink.h"

/* They fit into five pages of 4 KiB. */
#define RFID_RING_EVENTS	72

void rfid_event_log_init(struct rfid_event_log *log, const struct rfid_info *info)
{
	mutex_init(&log->lock);
	init_waitqueue_head(&log->wait);
	log->info = info;
}

/* Makes room for the usual number of events, and @extra more. The caller reports a failure. */
int rfid_event_log_alloc(struct rfid_event_log *log, unsigned int extra)
{
	log->size = RFID_RING_EVENTS + extra;
	/* kmalloc() would round this up to a power of two. */
	log->ring = __vmalloc(log->size * sizeof(*log->ring), GFP_KERNEL | __GFP_NOWARN);
	return log->ring ? 0 : -ENOMEM;
}

void rfid_event_log_free(struct rfid_event_log *log)
{
	vfree(log->ring);
	mutex_destroy(&log->lock);
}

/* Waits for no listener: one that falls behind finds a gap in the numbers. */
void rfid_event_log_add(struct rfid_event_log *log, const struct rfid_record *record)
{
	mutex_lock(&log->lock);
	log->seq++;
	log->ring[log->head] = *record;
	log->head = (log->head + 1) % log->size;
	log->closed = record->type == RFID_EVENT_REMOVED;
	rfid_netlink_notify(log->info, log->seq, record);
	mutex_unlock(&log->lock);
	wake_up_all(&log->wait);
}

/* For a reader that has failed before its first event. "removed" closes any other log. */
void rfid_event_log_close(struct rfid_event_log *log)
{
	mutex_lock(&log->lock);
	log->closed = true;
	mutex_unlock(&log->lock);
	wake_up_all(&log->wait);
}

u64 rfid_event_log_seq(struct rfid_event_log *log)
{
	u64 seq;

	mutex_lock(&log->lock);
	seq = log->seq;
	mutex_unlock(&log->lock);
	return seq;
}

/*
 * Copies the oldest event from @seq on, and sets @seq to its number. Returns -EAGAIN if
 * there is none yet, and -ENODEV if none will come.
 */
int rfid_event_log_fetch(struct rfid_event_log *log, u64 *seq, struct rfid_record *record)
{
	unsigned int back;
	int err = 0;

	mutex_lock(&log->lock);
	if (*seq <= log->seq) {
		back = min_t(u64, log->seq - *seq + 1, log->size);
		*record = log->ring[(log->head + log->size - back) % log->size];
		*seq = log->seq + 1 - back;
	} else {
		err = log->closed ? -ENODEV : -EAGAIN;
	}
	mutex_unlock(&log->lock);
	return err;
}
