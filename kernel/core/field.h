/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The field is what listeners know of a reader: whether it is online, and which tags it
 * has. It runs the presence state machine under a lock, and logs each change as an event.
 */
#ifndef RFID_FIELD_H
#define RFID_FIELD_H

#include <linux/rfid_driver.h>

#include "event_log.h"
#include "presence.h"

/**
 * struct rfid_field_state - the field of a reader
 * @lock: covers all of this
 * @wait: woken by each sighting, and when the reader goes offline
 * @reader: for its settings
 * @log: gets the events
 * @online: the reader has been set up, and answers
 * @muted: its settings are still to come, so its tags give no events
 * @setting: a control is being set, so data in a sighting may be of the old range
 * @inputs_known: a bit for each input that has been read since watch-inputs was set
 * @inputs: their levels
 * @untracked: tags of the latest poll that found no slot
 * @presence: the tags
 * @arrivals: the "arrived" of each slot; its type is 0 while that waits for auto-read
 */
struct rfid_field_state {
	struct mutex lock;	/* see above */
	wait_queue_head_t wait;
	struct rfid_reader *reader;
	struct rfid_event_log *log;
	bool online;
	bool muted;
	bool setting;
	u8 inputs_known;
	u8 inputs;
	u32 untracked;
	struct rfid_presence presence;
	struct rfid_record *arrivals;
};

/**
 * struct rfid_snapshot - the field at one moment
 * @seq: the last event that it includes
 * @time: when it was taken
 * @online: the reader's state
 * @untracked: see &struct rfid_field_state
 * @count: tags
 * @arrivals: their "arrived", oldest first
 */
struct rfid_snapshot {
	u64 seq;
	u64 time;
	bool online;
	u32 untracked;
	unsigned int count;
	struct rfid_record arrivals[];
};

/* What a sighting has led to. */
enum rfid_outcome {
	RFID_TAG_KNOWN,
	RFID_TAG_NEW,
	RFID_TAG_UNCONFIRMED,
};

void rfid_field_init(struct rfid_field_state *field, struct rfid_reader *reader,
		     struct rfid_event_log *log);
int rfid_field_alloc(struct rfid_field_state *field);
void rfid_field_free(struct rfid_field_state *field);

/* What happens */
void rfid_field_reader_event(struct rfid_field_state *field, u32 type);
enum rfid_outcome rfid_field_sighting(struct rfid_field_state *field,
				      const struct rfid_sighting *sighting);
void rfid_field_poll_done(struct rfid_field_state *field, u64 started, bool complete);
void rfid_field_proof(struct rfid_field_state *field, const struct rfid_uid *uid);
void rfid_field_release(struct rfid_field_state *field);
void rfid_field_clear(struct rfid_field_state *field);
bool rfid_field_unmute(struct rfid_field_state *field);
void rfid_field_input(struct rfid_field_state *field, u32 id, bool value);
void rfid_field_setting(struct rfid_field_state *field, bool setting);
void rfid_field_announce(struct rfid_field_state *field, const struct rfid_visit *visit,
			 const u8 *data, int err);

/* What is there */
u64 rfid_field_sightings(struct rfid_field_state *field);
int rfid_field_find(struct rfid_field_state *field, const struct rfid_uid *uid, u64 since,
		    struct rfid_tag_id *id);
bool rfid_field_seen_since(struct rfid_field_state *field, const struct rfid_uid *uid, u64 since);
bool rfid_field_has_candidate(struct rfid_field_state *field, u64 since);
bool rfid_field_unannounced(struct rfid_field_state *field, struct rfid_visit *visit);
u64 rfid_field_deadline(struct rfid_field_state *field);
struct rfid_snapshot *rfid_field_snapshot(struct rfid_field_state *field);

#endif
