// SPDX-License-Identifier: GPL-2.0-only
/* Numbering events, and the ring that keeps the latest. */
#include "core.h"

void rfid_event_init(struct rfid_device *rd, struct rfid_event *event, u32 type, u64 time)
{
	memset(event, 0, sizeof(*event));
	event->type = type;
	event->time_ns = time;
	event->reader = rd->reader.info.number;
}

/* Waits for no listener: one that falls behind finds a gap in the numbers. */
void rfid_event_send(struct rfid_device *rd, struct rfid_event *event)
{
	lockdep_assert_held(rfid_port_lock(rd));

	event->seq = ++rd->seq;
	rd->ring[rd->ring_head] = *event;
	rd->ring_head = (rd->ring_head + 1) % RFID_RING_EVENTS;
	rfid_netlink_notify(rd, event);
	wake_up_all(&rd->changed);
}

void rfid_event_of_reader(struct rfid_device *rd, u32 type)
{
	struct rfid_event event;

	rfid_event_init(rd, &event, type, ktime_get_ns());
	rfid_event_send(rd, &event);
}

/* Copies the oldest event from @seq on. Returns false if there is none yet. */
bool rfid_event_fetch(struct rfid_device *rd, u64 seq, struct rfid_event *event)
{
	u32 back;

	lockdep_assert_held(rfid_port_lock(rd));

	if (seq > rd->seq)
		return false;
	back = min_t(u64, rd->seq - seq + 1, RFID_RING_EVENTS);
	*event = rd->ring[(rd->ring_head + RFID_RING_EVENTS - back) % RFID_RING_EVENTS];
	return true;
}
