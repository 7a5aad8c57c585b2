// SPDX-License-Identifier: GPL-2.0-only
/* The presence state machine. */
#include <linux/kernel.h>
#include <linux/string.h>

#include "presence.h"

/* How long a lone sighting waits for a second one. Also the longest report period. */
#define RFID_CANDIDATE_NS	1000000000ULL

/*
 * For &rfid_presence.crowding: what each turn adds, and where it means several tags. That
 * takes five turns in quick succession, which no swapping by hand or by conveyor gives.
 */
#define RFID_TURN		8
#define RFID_CROWDED		(4 * RFID_TURN)
#define RFID_MAX_CROWDING	(2 * RFID_CROWDED)

bool rfid_uid_equal(const struct rfid_uid *a, const struct rfid_uid *b)
{
	return a->len == b->len && !memcmp(a->bytes, b->bytes, a->len);
}

static bool same_tag(const struct rfid_tag_id *a, const struct rfid_tag_id *b)
{
	return a->type == b->type && rfid_uid_equal(&a->uid, &b->uid);
}

/* Returns the oldest visit that is younger than @after, which may be NULL or have ended. */
struct rfid_visit *rfid_presence_next(const struct rfid_presence *presence,
				      const struct rfid_visit *after)
{
	struct rfid_visit *visit, *next = NULL;

	for (visit = presence->visits; visit < presence->visits + presence->capacity; visit++) {
		if (!visit->id.type || (after && visit->first <= after->first))
			continue;
		if (!next || visit->first < next->first)
			next = visit;
	}
	return next;
}

/* A free slot has the empty id. */
static struct rfid_visit *find_slot(const struct rfid_presence *presence,
				    const struct rfid_tag_id *id)
{
	unsigned int i;

	for (i = 0; i < presence->capacity; i++)
		if (same_tag(id, &presence->visits[i].id))
			return &presence->visits[i];
	return NULL;
}

/* The silence after which a tag has left: the hold-off, or three reports if that is longer. */
static u64 hold_time(const struct rfid_presence *presence)
{
	u64 period = presence->pushes ? presence->period : 0;

	return max_t(u64, presence->hold_off, period * RFID_MAX_MISSES + period / 2);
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

static void prove(struct rfid_visit *visit, u64 now)
{
	visit->last_proof = max_t(u64, visit->last_proof, now);
	visit->misses = 0;
}

/* The reader had no chance to show this tag. That is an excuse, but not for ever. */
static void mask(struct rfid_visit *visit, u64 now)
{
	if (visit->masked == RFID_MAX_MASKED)
		return;
	visit->masked++;
	prove(visit, now);
}

static void depart(struct rfid_presence *presence, struct rfid_visit *visit, u64 now)
{
	presence->left(presence, visit, now);
	visit->id = (struct rfid_tag_id){};
	presence->count--;
	presence->departures++;
}

/* The reader can see no tag any more. */
void rfid_presence_clear(struct rfid_presence *presence, u64 now)
{
	struct rfid_visit *visit;

	rfid_for_each_visit(visit, presence)
		depart(presence, visit, now);
	presence->candidate.id.type = RFID_TAG_NONE;
}

static bool candidate_is_fresh(const struct rfid_presence *presence, u64 now)
{
	const struct rfid_candidate *candidate = &presence->candidate;

	if (now <= candidate->last_seen + RFID_CANDIDATE_NS)
		return true;
	return !presence->pushes && candidate->misses < RFID_MAX_MISSES;
}

static u32 hash(const struct rfid_tag_id *id)
{
	u32 i, value = id->type;

	for (i = 0; i < id->uid.len; i++)
		value = value * 0x01000193 + id->uid.bytes[i];
	return value;
}

/* A damaged UID comes only once, so a turn counts only between tags that have come before. */
static void track_turns(struct rfid_presence *presence, const struct rfid_tag_id *id)
{
	u32 *history = presence->history, tag = hash(id);
	bool repeated = false;
	int i;

	for (i = 0; i < RFID_HISTORY; i++)
		repeated |= history[i] == tag;
	if (repeated && presence->repeated && history[0] != tag)
		presence->crowding = min_t(int, presence->crowding + RFID_TURN, RFID_MAX_CROWDING);
	else if (presence->crowding)
		presence->crowding--;

	memmove(history + 1, history, (RFID_HISTORY - 1) * sizeof(*history));
	history[0] = tag;
	presence->repeated = repeated;
}

/* Counts a sighting of a new tag. Returns true if it has now been seen often enough. */
static bool confirm_candidate(struct rfid_presence *presence, const struct rfid_tag_id *id, u64 now)
{
	struct rfid_candidate *candidate = &presence->candidate;
	unsigned int needed = 2;

	if (!same_tag(id, &candidate->id) || !candidate_is_fresh(presence, now))
		*candidate = (struct rfid_candidate){ .id = *id };
	candidate->misses = 0;
	candidate->latest = presence->sightings;
	candidate->last_seen = now;

	/* The more it looks like a crowd, the longer a run it takes to be a swap. */
	if (presence->count && presence->crowding > RFID_TURN)
		needed += presence->crowding / RFID_TURN;
	return ++candidate->sightings >= needed;
}

/* Does this sighting make a new tag arrive? If so, the tags that it replaces have left. */
static bool admit(struct rfid_presence *presence, const struct rfid_tag_id *id,
		  enum rfid_evidence evidence, u64 now)
{
	if (presence->anticollision)
		return evidence != RFID_EVIDENCE_WEAK || confirm_candidate(presence, id, now);
	if (evidence == RFID_EVIDENCE_SOUND && !presence->count)
		return true;
	if (evidence < RFID_EVIDENCE_FINAL) {
		if (presence->crowding >= RFID_CROWDED && presence->repeated)
			return true;
		if (!confirm_candidate(presence, id, now))
			return false;
	}
	rfid_presence_clear(presence, now);
	return true;
}

static struct rfid_visit *arrive(struct rfid_presence *presence, const struct rfid_tag_id *id,
				 u64 now)
{
	static const struct rfid_tag_id none;
	struct rfid_visit *visit = find_slot(presence, &none);

	presence->candidate.id.type = RFID_TAG_NONE;
	if (!visit) {
		presence->untracked++;
		return NULL;
	}
	*visit = (struct rfid_visit){ .id = *id, .first = presence->sightings, .since = now };
	presence->count++;
	presence->arrived(presence, visit);
	return visit;
}

/* Returns the visit of the tag, or NULL if it has not arrived. */
struct rfid_visit *rfid_presence_sighting(struct rfid_presence *presence,
					  const struct rfid_tag_id *id,
					  enum rfid_evidence evidence, u64 now)
{
	struct rfid_visit *other, *visit = find_slot(presence, id);

	presence->sightings++;
	track_turns(presence, id);
	if (visit) {
		presence->candidate.id.type = RFID_TAG_NONE;
		if (presence->pushes && evidence < RFID_EVIDENCE_FINAL &&
		    visit->last_proof == visit->last_seen && now > visit->last_seen)
			learn_period(presence, now - visit->last_seen);
	} else if (admit(presence, id, evidence, now)) {
		visit = arrive(presence, id, now);
	}
	if (!visit)
		return NULL;

	if (!presence->anticollision)
		rfid_for_each_visit(other, presence)
			mask(other, now);
	visit->evidence = evidence;
	visit->latest = presence->sightings;
	visit->last_seen = now;
	visit->masked = 0;
	prove(visit, now);
	return visit;
}

/* A poll has ended. It counts against each tag that it has not shown. */
void rfid_presence_poll_done(struct rfid_presence *presence, u64 started, u64 now)
{
	struct rfid_candidate *candidate = &presence->candidate;
	struct rfid_visit *visit;

	if (candidate->last_seen < started && candidate->misses < RFID_MAX_MISSES)
		candidate->misses++;

	rfid_for_each_visit(visit, presence) {
		if (visit->evidence == RFID_EVIDENCE_HELD || visit->last_proof >= started)
			continue;
		if (visit->misses < RFID_MAX_MISSES)
			visit->misses++;
		if (visit->misses == RFID_MAX_MISSES &&
		    now - visit->last_proof >= hold_time(presence))
			depart(presence, visit, now);
	}
}

/* The same, but the reader has said that there may be more tags than it has shown. */
void rfid_presence_poll_incomplete(struct rfid_presence *presence, u64 started, u64 now)
{
	struct rfid_visit *visit;

	rfid_for_each_visit(visit, presence)
		if (visit->last_seen < started)
			mask(visit, now);
	rfid_presence_poll_done(presence, started, now);
}

/* The tag with @uid, or every tag for NULL, is not to blame for the silence until @now. */
void rfid_presence_proof(struct rfid_presence *presence, const struct rfid_uid *uid, u64 now)
{
	struct rfid_visit *visit;

	rfid_for_each_visit(visit, presence)
		if (!uid || rfid_uid_equal(uid, &visit->id.uid))
			prove(visit, now);
}

/* The tags that were held have gone, or may have. Their hold-off starts now. */
void rfid_presence_release(struct rfid_presence *presence, u64 now)
{
	struct rfid_visit *visit;

	rfid_for_each_visit(visit, presence) {
		if (visit->evidence != RFID_EVIDENCE_HELD)
			continue;
		visit->evidence = RFID_EVIDENCE_SOUND;
		prove(visit, now);
	}
}

/*
 * When a reader that pushes its reports needs a poll, or %RFID_NEVER. Polls start before
 * the hold-off ends, so that a dead reader is not taken for a tag that left.
 */
u64 rfid_presence_deadline(const struct rfid_presence *presence)
{
	u64 hold = hold_time(presence), deadline = RFID_NEVER;
	const struct rfid_visit *visit;

	hold -= min_t(u64, hold / 2, (RFID_MAX_MISSES - 1) * RFID_MISS_NS);
	rfid_for_each_visit(visit, presence)
		if (visit->evidence != RFID_EVIDENCE_HELD)
			deadline = min_t(u64, deadline, visit->last_proof + hold);
	return deadline;
}
