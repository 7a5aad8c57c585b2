// SPDX-License-Identifier: GPL-2.0-only
/* From presence to events, and the answers to "which tags are there?". */
#include <linux/mm.h>
#include <linux/slab.h>

#include "field.h"

/* Without anticollision, a tag among more than these gets too few polls to be followed. */
#define RFID_FEW_TAGS		4

/* Takes the lock, and gives presence the settings that hold now. */
static struct rfid_presence *field_lock(struct rfid_field_state *field)
{
	struct rfid_presence *presence = &field->presence;
	struct rfid_reader *reader = field->reader;
	u32 hold_off_ms = READ_ONCE(reader->values[RFID_CTRL_HOLD_OFF]) +
			  READ_ONCE(reader->values[RFID_CTRL_LINE_LATENCY]);

	mutex_lock(&field->lock);
	presence->hold_off = (u64)hold_off_ms * NSEC_PER_MSEC;
	presence->pushes = READ_ONCE(reader->pushes);
	return presence;
}

static void field_unlock(struct rfid_field_state *field)
{
	mutex_unlock(&field->lock);
}

static struct rfid_record *arrival_of(struct rfid_field_state *field,
				      const struct rfid_visit *visit)
{
	return &field->arrivals[visit - field->presence.visits];
}

static void fill_tag_record(struct rfid_record *record, u32 type, const struct rfid_visit *visit,
			    u64 time)
{
	memset(record, 0, sizeof(*record));
	record->type = type;
	record->time_ns = time;
	record->tag_type = visit->id.type;
	record->uid_len = visit->id.uid.len;
	memcpy(record->uid, visit->id.uid.bytes, sizeof(record->uid));
}

static void log_tag_event(struct rfid_field_state *field, u32 type, const struct rfid_visit *visit,
			  u64 time)
{
	struct rfid_record record;

	fill_tag_record(&record, type, visit, time);
	rfid_event_log_add(field->log, &record);
}

/* Logs "arrived", with the outcome of auto-read if there is @data or @err. */
static void announce(struct rfid_field_state *field, const struct rfid_visit *visit,
		     const u8 *data, u32 len, int err)
{
	struct rfid_record *record = arrival_of(field, visit);

	fill_tag_record(record, RFID_EVENT_ARRIVED, visit, visit->since);
	if (data || err) {
		record->data_offset = field->reader->values[RFID_CTRL_AUTO_READ_OFFSET];
		record->data_error = -err;
	}
	if (data && !err) {
		record->data_len = len;
		memcpy(record->data, data, len);
	}
	rfid_event_log_add(field->log, record);
}

static void tag_arrived(struct rfid_presence *presence, struct rfid_visit *visit)
{
	struct rfid_field_state *field = container_of(presence, struct rfid_field_state, presence);

	arrival_of(field, visit)->type = 0;
}

static void tag_left(struct rfid_presence *presence, struct rfid_visit *visit, u64 now)
{
	struct rfid_field_state *field = container_of(presence, struct rfid_field_state, presence);

	if (field->muted)
		return;
	/* It has gone before auto-read had its turn. */
	if (!arrival_of(field, visit)->type)
		announce(field, visit, NULL, 0, -ENOMEDIUM);
	log_tag_event(field, RFID_EVENT_LEFT, visit, now);
}

/* Logs "added", "online", "offline" or "removed". Only a reader that is online has tags. */
void rfid_field_reader_event(struct rfid_field_state *field, u32 type)
{
	struct rfid_presence *presence = field_lock(field);
	const struct rfid_record record = { .type = type, .time_ns = ktime_get_ns() };

	rfid_presence_clear(presence, record.time_ns);
	WRITE_ONCE(field->online, type == RFID_EVENT_ONLINE);
	rfid_event_log_add(field->log, &record);
	field_unlock(field);
	wake_up_all(&field->wait);
}

static enum rfid_evidence evidence_of(const struct rfid_sighting *sighting)
{
	if (sighting->held)
		return RFID_EVIDENCE_HELD;
	if (sighting->weak)
		return RFID_EVIDENCE_WEAK;
	return sighting->once ? RFID_EVIDENCE_FINAL : RFID_EVIDENCE_SOUND;
}

/* Sends "arrived" now, unless auto-read has to fetch its data first. */
static void announce_if_complete(struct rfid_field_state *field, const struct rfid_visit *visit,
				 const struct rfid_sighting *sighting)
{
	u32 len = field->reader->values[RFID_CTRL_AUTO_READ_LENGTH];

	if (!len)
		announce(field, visit, NULL, 0, 0);
	else if (sighting->data && sighting->data_len >= len && !field->setting)
		announce(field, visit, sighting->data, len, 0);
}

enum rfid_outcome rfid_field_sighting(struct rfid_field_state *field,
				      const struct rfid_sighting *sighting)
{
	struct rfid_tag_id id = { .type = sighting->type, .uid.len = sighting->uid_len };
	struct rfid_presence *presence = field_lock(field);
	enum rfid_outcome outcome = RFID_TAG_KNOWN;
	struct rfid_visit *visit;

	if (!field->online)
		goto unlock;
	memcpy(id.uid.bytes, sighting->uid, sighting->uid_len);
	visit = rfid_presence_sighting(presence, &id, evidence_of(sighting), sighting->time);
	if (!visit) {
		outcome = RFID_TAG_UNCONFIRMED;
		goto unlock;
	}

	if (visit->first == visit->latest)
		outcome = RFID_TAG_NEW;
	if (!arrival_of(field, visit)->type && !field->muted)
		announce_if_complete(field, visit, sighting);
	if (arrival_of(field, visit)->type && field->reader->values[RFID_CTRL_CONTINUOUS])
		log_tag_event(field, RFID_EVENT_SEEN, visit, sighting->time);
	wake_up_all(&field->wait);
unlock:
	field_unlock(field);
	return outcome;
}

/* Ends the wait of @visit, a copy from rfid_field_unannounced(), if the tag is still there. */
void rfid_field_announce(struct rfid_field_state *field, const struct rfid_visit *visit,
			 const u8 *data, int err)
{
	struct rfid_presence *presence = field_lock(field);
	u32 len = field->reader->values[RFID_CTRL_AUTO_READ_LENGTH];
	struct rfid_visit *present;

	rfid_for_each_visit(present, presence)
		if (present->first == visit->first && !arrival_of(field, present)->type)
			announce(field, present, len ? data : NULL, len, err);
	field_unlock(field);
}

void rfid_field_poll_done(struct rfid_field_state *field, u64 started, bool complete)
{
	struct rfid_presence *presence = field_lock(field);

	if (complete)
		rfid_presence_poll_done(presence, started, ktime_get_ns());
	else
		rfid_presence_poll_incomplete(presence, started, ktime_get_ns());

	if (presence->untracked > field->untracked)
		dev_notice_ratelimited(field->reader->dev, "%u tags beyond the %u that are tracked\n",
				       presence->untracked, presence->capacity);
	field->untracked = presence->untracked;
	presence->untracked = 0;
	field_unlock(field);
}

/* The reader has been busy with this tag, or with NULL, with something else. */
void rfid_field_proof(struct rfid_field_state *field, const struct rfid_uid *uid)
{
	struct rfid_presence *presence = field_lock(field);

	rfid_presence_proof(presence, uid, ktime_get_ns());
	field_unlock(field);
}

void rfid_field_release(struct rfid_field_state *field)
{
	struct rfid_presence *presence = field_lock(field);

	rfid_presence_release(presence, ktime_get_ns());
	field_unlock(field);
}

void rfid_field_clear(struct rfid_field_state *field)
{
	struct rfid_presence *presence = field_lock(field);

	rfid_presence_clear(presence, ktime_get_ns());
	field_unlock(field);
}

/*
 * Tags that were seen under the old settings are forgotten. Returns true if the reader
 * was holding one, and so would not report it again.
 */
bool rfid_field_unmute(struct rfid_field_state *field)
{
	struct rfid_presence *presence = field_lock(field);
	const struct rfid_visit *visit;
	bool held = false;

	if (field->muted) {
		rfid_for_each_visit(visit, presence)
			held |= visit->evidence == RFID_EVIDENCE_HELD;
		rfid_presence_clear(presence, ktime_get_ns());
	}
	field->muted = false;
	field_unlock(field);
	return held;
}

/* Logs "changed" if the input had the other level before. With op_lock. */
void rfid_field_input(struct rfid_field_state *field, u32 id, bool value)
{
	u8 bit = BIT(id - RFID_CTRL_INPUT1);
	const struct rfid_record record = {
		.type = RFID_EVENT_CHANGED,
		.time_ns = ktime_get_ns(),
		.control = id,
		.value = value,
	};

	mutex_lock(&field->lock);
	if (field->inputs_known & bit && value != !!(field->inputs & bit))
		rfid_event_log_add(field->log, &record);
	field->inputs_known |= bit;
	field->inputs = value ? field->inputs | bit : field->inputs & ~bit;
	mutex_unlock(&field->lock);
}

/* Brackets the change of a control. */
void rfid_field_setting(struct rfid_field_state *field, bool setting)
{
	mutex_lock(&field->lock);
	field->setting = setting;
	if (!(field->reader->values[RFID_CTRL_WATCH_INPUTS] & RFID_WATCH_EVENTS))
		field->inputs_known = 0;
	mutex_unlock(&field->lock);
}

/* Returns the count of sightings, which is what @since means below. Unlike time, it has no ties. */
u64 rfid_field_sightings(struct rfid_field_state *field)
{
	u64 sightings = field_lock(field)->sightings;

	field_unlock(field);
	return sightings;
}

static bool is_meant(const struct rfid_visit *visit, const struct rfid_uid *uid)
{
	return !uid || !uid->len || rfid_uid_equal(uid, &visit->id.uid);
}

/**
 * rfid_field_find() - pick the tag that a call means
 * @field: the field
 * @uid: what the caller has named; may be empty
 * @since: only a tag counts that has been seen after this, or that is reported only once
 * @id: gets the tag, or with -ESTALE one of the others
 *
 * Return: 0, -ENOMEDIUM, -ESTALE, or -ENOTUNIQ for several tags without a @uid.
 */
int rfid_field_find(struct rfid_field_state *field, const struct rfid_uid *uid, u64 since,
		    struct rfid_tag_id *id)
{
	struct rfid_presence *presence = field_lock(field);
	const struct rfid_visit *visit;
	unsigned int count = 0;
	int err = -ENOMEDIUM;

	rfid_for_each_visit(visit, presence) {
		if (visit->evidence < RFID_EVIDENCE_FINAL && visit->latest <= since)
			continue;
		count++;
		if (err) {
			*id = visit->id;
			err = is_meant(visit, uid) ? 0 : -ESTALE;
		}
	}
	/* One poll shows only one of them, and says nothing about the others. */
	if (!presence->anticollision)
		count = presence->count;
	field_unlock(field);

	if (!err && !uid->len && count > 1)
		return -ENOTUNIQ;
	return err;
}

/* Has the tag with @uid been seen after @since? Without @uid, any tag will do. */
bool rfid_field_seen_since(struct rfid_field_state *field, const struct rfid_uid *uid, u64 since)
{
	struct rfid_presence *presence = field_lock(field);
	const struct rfid_visit *visit;
	bool seen = false;

	rfid_for_each_visit(visit, presence)
		seen |= visit->latest > since && is_meant(visit, uid);
	field_unlock(field);
	return seen;
}

/* Has a tag been seen after @since that one more sighting may confirm? */
bool rfid_field_has_candidate(struct rfid_field_state *field, u64 since)
{
	const struct rfid_candidate *candidate = &field_lock(field)->candidate;
	bool has = candidate->id.type && candidate->latest > since;

	field_unlock(field);
	return has;
}

/* Does a tag wait for auto-read? If so, the oldest is copied to @copy, unless that is NULL. */
bool rfid_field_unannounced(struct rfid_field_state *field, struct rfid_visit *copy)
{
	struct rfid_presence *presence = field_lock(field);
	const struct rfid_visit *visit;

	rfid_for_each_visit(visit, presence)
		if (!arrival_of(field, visit)->type && !field->muted)
			break;
	if (visit && copy)
		*copy = *visit;
	field_unlock(field);
	return visit;
}

/* See rfid_presence_deadline(). */
u64 rfid_field_deadline(struct rfid_field_state *field)
{
	u64 deadline = rfid_presence_deadline(field_lock(field));

	field_unlock(field);
	return deadline;
}

/* Returns NULL for want of memory. Free it with kvfree(). */
struct rfid_snapshot *rfid_field_snapshot(struct rfid_field_state *field)
{
	struct rfid_presence *presence = field_lock(field);
	struct rfid_snapshot *snapshot;
	const struct rfid_visit *visit;

	snapshot = kvzalloc(struct_size(snapshot, arrivals, presence->count), GFP_KERNEL_ACCOUNT);
	if (!snapshot)
		goto unlock;
	snapshot->seq = rfid_event_log_seq(field->log);
	snapshot->time = ktime_get_ns();
	snapshot->online = field->online;
	snapshot->untracked = field->untracked;
	rfid_for_each_visit(visit, presence)
		if (arrival_of(field, visit)->type)
			snapshot->arrivals[snapshot->count++] = *arrival_of(field, visit);
unlock:
	field_unlock(field);
	return snapshot;
}

void rfid_field_init(struct rfid_field_state *field, struct rfid_reader *reader,
		     struct rfid_event_log *log)
{
	mutex_init(&field->lock);
	init_waitqueue_head(&field->wait);
	field->reader = reader;
	field->log = log;
	field->presence.anticollision = reader->driver->flags & RFID_DRIVER_ANTICOLLISION;
	field->presence.arrived = tag_arrived;
	field->presence.left = tag_left;
}

/* Makes room for the tags and their events. A reader that is only probed needs none. */
int rfid_field_alloc(struct rfid_field_state *field)
{
	bool many = field->presence.anticollision;
	unsigned int capacity = many ? RFID_MAX_TAGS : RFID_FEW_TAGS;
	struct rfid_visit *visits;

	field->arrivals = kvcalloc(capacity, sizeof(*field->arrivals), GFP_KERNEL);
	if (!field->arrivals)
		return -ENOMEM;
	visits = kvcalloc(capacity, sizeof(*visits), GFP_KERNEL);
	if (!visits)
		return -ENOMEM;

	mutex_lock(&field->lock);
	field->presence.visits = visits;
	field->presence.capacity = capacity;
	mutex_unlock(&field->lock);

	/* One whole stack may take the place of another at once. */
	return rfid_event_log_alloc(field->log, many ? 2 * capacity : 0);
}

void rfid_field_free(struct rfid_field_state *field)
{
	kvfree(field->presence.visits);
	kvfree(field->arrivals);
	mutex_destroy(&field->lock);
}
