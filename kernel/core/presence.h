/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Presence: sightings and time go in, arrivals, departures and the next deadline come
 * out. For each tag, arrival and departure alternate. It has no lock, clock or
 * allocation of its own, so the same source builds in user space for its tests.
 */
#ifndef RFID_PRESENCE_H
#define RFID_PRESENCE_H

#include <linux/rfid.h>
#include <linux/time64.h>
#include <linux/types.h>

/* Polls that a tag has to miss, however short the hold-off, before it has left. */
#define RFID_MAX_MISSES		3

/* The time between those polls, on a reader that is not polled anyway. */
#define RFID_MISS_NS		(40 * NSEC_PER_MSEC)

/*
 * A reader without anticollision shows one of its tags at a time. The others get the
 * benefit of the doubt for this many sightings: a tag that wins half of the polls then
 * leaves by mistake about once in ten years.
 */
#define RFID_MAX_MASKED		32

/* Two tags answer in turn if each comes back within this many sightings. */
#define RFID_HISTORY		8

#define RFID_NEVER		(~0ULL)

struct rfid_tag_id {
	u32 type;
	struct rfid_uid uid;
};

/* How far one sighting of a new tag is believed. */
enum rfid_evidence {
	RFID_EVIDENCE_WEAK,	/* only with a second one */
	RFID_EVIDENCE_SOUND,	/* at once, but it takes two to replace another tag */
	RFID_EVIDENCE_FINAL,	/* at once, since no second one will come */
	RFID_EVIDENCE_HELD,	/* likewise, and the reader will say when the tag goes */
};

/**
 * struct rfid_visit - a tag in the field
 * @id: the tag; its type is %RFID_TAG_NONE in a free slot
 * @evidence: of its latest sighting
 * @misses: polls since @last_proof
 * @masked: how often other tags have stood in for it since @last_seen
 * @first: &rfid_presence.sightings when it arrived
 * @latest: the same at its latest sighting
 * @since: when it arrived
 * @last_seen: the time of its latest sighting
 * @last_proof: the latest time that it is taken to have been there
 */
struct rfid_visit {
	struct rfid_tag_id id;
	enum rfid_evidence evidence;
	u8 misses;
	u8 masked;
	u64 first;
	u64 latest;
	u64 since;
	u64 last_seen;
	u64 last_proof;
};

/**
 * struct rfid_candidate - a new tag that has not been seen often enough
 * @id: the tag; its type is %RFID_TAG_NONE without one
 * @sightings: how often it has been seen, with no other tag in between
 * @misses: polls since the latest of them
 * @latest: &rfid_presence.sightings at the latest
 * @last_seen: its time
 */
struct rfid_candidate {
	struct rfid_tag_id id;
	u8 sightings;
	u8 misses;
	u64 latest;
	u64 last_seen;
};

/**
 * struct rfid_presence - the tags in the field of one reader
 * @visits: the slots, zeroed at first
 * @capacity: how many there are
 * @anticollision: a poll shows all tags, so a new one replaces none
 * @pushes: the reader reports unasked; may change at any time
 * @hold_off: the silence after which a tag has left, in ns; likewise
 * @arrived: called for a slot that has been filled
 * @left: called for a slot that is about to be freed
 * @count: tags that are present
 * @sightings: counts all sightings, believed or not
 * @departures: counts the calls of @left
 * @untracked: sightings that have found no free slot; the user may clear it
 * @period: the usual time between the reports of a reader that pushes them, in ns
 * @candidate: the latest tag that has not arrived yet
 * @history: a hash of the tag in each of the latest sightings, the newest first
 * @repeated: the tag of the latest sighting was in @history already
 * @crowding: rises when tags answer in turn, and falls with each sighting
 */
struct rfid_presence {
	struct rfid_visit *visits;
	unsigned int capacity;
	bool anticollision;
	bool pushes;
	u64 hold_off;
	void (*arrived)(struct rfid_presence *presence, struct rfid_visit *visit);
	void (*left)(struct rfid_presence *presence, struct rfid_visit *visit, u64 now);

	unsigned int count;
	u64 sightings;
	u32 departures;
	u32 untracked;
	u32 period;
	struct rfid_candidate candidate;
	u32 history[RFID_HISTORY];
	bool repeated;
	u8 crowding;
};

struct rfid_visit *rfid_presence_next(const struct rfid_presence *presence,
				      const struct rfid_visit *after);

/* Oldest first. The body may end the visit. */
#define rfid_for_each_visit(visit, presence) \
	for ((visit) = NULL; ((visit) = rfid_presence_next(presence, visit));)

struct rfid_visit *rfid_presence_sighting(struct rfid_presence *presence,
					  const struct rfid_tag_id *id,
					  enum rfid_evidence evidence, u64 now);
void rfid_presence_poll_done(struct rfid_presence *presence, u64 started, u64 now);
void rfid_presence_poll_incomplete(struct rfid_presence *presence, u64 started, u64 now);
void rfid_presence_proof(struct rfid_presence *presence, const struct rfid_uid *uid, u64 now);
void rfid_presence_release(struct rfid_presence *presence, u64 now);
void rfid_presence_clear(struct rfid_presence *presence, u64 now);
u64 rfid_presence_deadline(const struct rfid_presence *presence);
bool rfid_uid_equal(const struct rfid_uid *a, const struct rfid_uid *b);

#endif
