// SPDX-License-Identifier: GPL-2.0-only
/*
 * The presence state machine. Sightings come in, polled, pushed or counted by the
 * reader, and "arrived" and "left" come out in strict alternation.
 */
#include "core.h"

/* How long a lone sighting waits for a second one. Also the longest report period. */
#define RFID_CANDIDATE_NS	NSEC_PER_SEC

static bool same_tag(const struct rfid_identity *a, const struct rfid_identity *b)
{
	return a->type == b->type && rfid_uid_equal(&a->uid, &b->uid);
}

static void tag_event(struct rfid_device *rd, struct rfid_event *event, u32 type, u64 time)
{
	rfid_event_init(rd, event, type, time);
	event->tag_type = rd->presence.tag.type;
	event->uid = rd->presence.tag.uid;
}

/* The silence after which a tag has left: the hold-off, or three reports if that is longer. */
u64 rfid_presence_hold_ns(struct rfid_device *rd)
{
	u64 hold = (u64)rd->reader.values[RFID_CTRL_HOLD_OFF] * NSEC_PER_MSEC;
	u64 period = rd->reader.pushes ? rd->presence.period : 0;

	return max(hold, period * RFID_CHANCES + period / 2);
}

/* Sends "arrived", with the outcome of auto-read if that is on. */
void rfid_presence_announce(struct rfid_device *rd, const u8 *data, int err)
{
	struct rfid_presence *presence = &rd->presence;
	struct rfid_event *event = &presence->arrival;
	const u32 *values = rd->reader.values;

	tag_event(rd, event, RFID_EVENT_ARRIVED, presence->since);
	if (data || err) {
		event->data_offset = values[RFID_CTRL_AUTO_READ_OFFSET];
		event->data_error = -err;
	}
	if (data && !err) {
		event->data_len = values[RFID_CTRL_AUTO_READ_LENGTH];
		memcpy(event->data, data, event->data_len);
	}
	presence->announced = true;
	rfid_event_send(rd, event);
}

static void depart(struct rfid_device *rd, u64 time)
{
	struct rfid_presence *presence = &rd->presence;
	struct rfid_event event;

	if (!presence->tag.type)
		return;
	/* It has gone before auto-read had its turn. */
	if (!presence->announced)
		rfid_presence_announce(rd, NULL, -ENOMEDIUM);
	tag_event(rd, &event, RFID_EVENT_LEFT, time);
	presence->tag = (struct rfid_identity){};
	presence->held = false;
	presence->visits++;
	rfid_event_send(rd, &event);
}

/* The reader can see no tag any more. */
void rfid_presence_clear(struct rfid_device *rd)
{
	depart(rd, ktime_get_ns());
	rd->presence.candidate.type = RFID_TAG_NONE;
}

/* Slow to forget a long gap, so that a reader which often misses gets more time. */
static void learn_period(struct rfid_presence *presence, u64 gap)
{
	u32 ns = min_t(u64, gap, RFID_CANDIDATE_NS);

	if (ns > presence->period)
		presence->period += (ns - presence->period) / 2;
	else
		presence->period -= (presence->period - ns) / 8;
}

/* Is this sighting of a new tag enough? If not, it is remembered. */
static bool convincing(struct rfid_device *rd, const struct rfid_identity *tag,
		       const struct rfid_sighting *sighting, u64 now)
{
	struct rfid_presence *presence = &rd->presence;
	bool polled = !rd->reader.pushes;

	/* Ousting a tag takes two as well, or two tags in the field would flicker. */
	if (sighting->held || (!sighting->weak && !presence->tag.type))
		return true;
	if (same_tag(tag, &presence->candidate) &&
	    (now - presence->candidate_seen <= RFID_CANDIDATE_NS ||
	     (polled && presence->candidate_misses < RFID_CHANCES)))
		return true;

	presence->candidate = *tag;
	presence->candidate_seen = now;
	presence->candidate_misses = 0;
	if (!polled && !(rd->reader.driver->flags & RFID_DRIVER_PASSIVE))
		rfid_poll_soon(&rd->reader);
	return false;
}

/* From a driver. */
void rfid_tag_seen(struct rfid_reader *reader, const struct rfid_sighting *sighting)
{
	struct rfid_identity tag = { sighting->type, { sighting->uid_len } };
	struct rfid_device *rd = reader_device(reader);
	struct rfid_presence *presence = &rd->presence;
	u64 now = reader->port->rx_time;
	struct rfid_event event;
	bool new;

	lockdep_assert_held(rfid_port_lock(rd));
	if (!rd->online)
		return;
	if (!reader->values[RFID_CTRL_RF]) {
		/* The reader has restarted unnoticed, and switched its field on. */
		rfid_setup_again(reader, 0);
		return;
	}

	memcpy(tag.uid.bytes, sighting->uid, sighting->uid_len);
	new = !same_tag(&tag, &presence->tag);
	if (new && !convincing(rd, &tag, sighting, now))
		return;

	if (new) {
		depart(rd, now);
		presence->tag = tag;
		presence->since = now;
		presence->announced = false;
	} else if (reader->pushes && !sighting->held &&
		   presence->last_proof == presence->last_seen) {
		learn_period(presence, now - presence->last_seen);
	}
	presence->candidate.type = RFID_TAG_NONE;
	presence->held = sighting->held;
	presence->last_seen = now;
	presence->last_proof = now;
	presence->misses = 0;

	if (!presence->announced && !reader->values[RFID_CTRL_AUTO_READ_LENGTH])
		rfid_presence_announce(rd, NULL, 0);
	else if (!presence->announced && sighting->data && !READ_ONCE(rd->changing) &&
		 sighting->data_len >= reader->values[RFID_CTRL_AUTO_READ_LENGTH])
		rfid_presence_announce(rd, sighting->data, 0);
	if (presence->announced && reader->values[RFID_CTRL_CONTINUOUS]) {
		tag_event(rd, &event, RFID_EVENT_SEEN, now);
		rfid_event_send(rd, &event);
	}
	if (new)
		rfid_service_schedule(rd);
	wake_up_all(&rd->changed);
}

/* From a driver: the tag that was held has gone, or may have. The hold-off starts now. */
void rfid_tag_released(struct rfid_reader *reader)
{
	struct rfid_device *rd = reader_device(reader);

	if (!rd->presence.held)
		return;
	rd->presence.held = false;
	rd->presence.last_proof = ktime_get_ns();
	rfid_service_schedule(rd);
}

/* A call has worked on this tag, and kept the reader from reporting it meanwhile. */
void rfid_presence_proved(struct rfid_device *rd, const struct rfid_uid *uid)
{
	if (rd->presence.tag.type && rfid_uid_equal(uid, &rd->presence.tag.uid)) {
		rd->presence.last_proof = ktime_get_ns();
		rd->presence.misses = 0;
	}
}

/* A look has ended. It counts against each tag that it has not shown. */
void rfid_presence_missed(struct rfid_device *rd, u64 look_started)
{
	struct rfid_presence *presence = &rd->presence;
	u64 now = ktime_get_ns();

	if (presence->candidate_seen < look_started && presence->candidate_misses < RFID_CHANCES)
		presence->candidate_misses++;

	if (!presence->tag.type || presence->held || presence->last_proof >= look_started)
		return;
	if (++presence->misses >= RFID_CHANCES &&
	    now - presence->last_proof >= rfid_presence_hold_ns(rd))
		depart(rd, now);
}
