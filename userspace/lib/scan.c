// SPDX-License-Identifier: LGPL-2.1-or-later
/* Which arrivals are scans. Their age is left to the moment at which a program asks. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "scan.h"

/* A "left" so shortly before "offline" or "removed" was the reader's doing, not the tag's. */
#define CUT_OFF_NS	NS_PER_S
/* A reader that is back reports a tag that has stayed on it within this time. */
#define RETURN_NS	(2 * NS_PER_S)

#define READER_KEY_SIZE	RFID_READER_NAME_SIZE

enum visit_state {
	VISIT_PRESENT,
	VISIT_LEFT,
	VISIT_CUT_OFF,		/* the reader went while the tag was there */
	VISIT_EXPECTED,		/* and is back, so the tag may be reported again */
};

/**
 * struct visit - the latest stay of a tag on a reader; times are of CLOCK_BOOTTIME
 * @reader: the reader's name, or its port and address; these outlast its number
 * @uid: the tag
 * @state: how the stay stands
 * @arrived_ns: when it began
 * @changed_ns: when @state was entered
 */
struct visit {
	char reader[READER_KEY_SIZE];
	struct rfid_uid uid;
	enum visit_state state;
	uint64_t arrived_ns;
	uint64_t changed_ns;
};

/*
 * Takes CLOCK_BOOTTIME, read between two readings of CLOCK_MONOTONIC. The two drift
 * apart only in a suspend.
 */
void rfid_scan_set_clocks(struct scan_filter *filter, uint64_t before_ns, uint64_t boottime_ns,
			  uint64_t after_ns)
{
	int64_t least = boottime_ns - after_ns;
	int64_t most = boottime_ns - before_ns;

	if (!filter->has_clock) {
		filter->asleep_ns = most;
		filter->has_clock = true;
	} else if (least > filter->asleep_ns) {
		filter->was_asleep_ns = filter->asleep_ns;
		filter->asleep_ns = most;
		filter->awake_since_ns = after_ns;
	} else if (most < filter->asleep_ns) {
		filter->asleep_ns = most;
	}
}

/* An event from before a suspend was noticed is taken to be from before that suspend. */
uint64_t rfid_scan_boottime(const struct scan_filter *filter, uint64_t time_ns)
{
	if (time_ns < filter->awake_since_ns)
		return time_ns + filter->was_asleep_ns;
	return time_ns + filter->asleep_ns;
}

static struct visit *find_visit(struct scan_filter *filter, const char *reader,
				const struct rfid_uid *uid)
{
	for (size_t i = 0; i < filter->num_visits; i++) {
		struct visit *visit = &filter->visits[i];

		if (visit->uid.len == uid->len && !memcmp(visit->uid.bytes, uid->bytes, uid->len) &&
		    !strcmp(visit->reader, reader))
			return visit;
	}
	return NULL;
}

static bool is_expected(const struct visit *visit, uint64_t now)
{
	return visit->state == VISIT_EXPECTED && now < visit->changed_ns + RETURN_NS;
}

static bool is_repeat(const struct scan_filter *filter, const struct visit *visit, uint64_t now)
{
	if (is_expected(visit, now))
		return true;
	return filter->repeat_delay_ns && now < visit->arrived_ns + filter->repeat_delay_ns;
}

static bool is_over(const struct scan_filter *filter, const struct visit *visit, uint64_t now)
{
	return (visit->state == VISIT_LEFT || visit->state == VISIT_EXPECTED) &&
	       now > visit->changed_ns + CUT_OFF_NS && !is_repeat(filter, visit, now);
}

/* Returns NULL only if there is no memory for a single one. */
static struct visit *make_room(struct scan_filter *filter, uint64_t now)
{
	struct visit *oldest = NULL, *larger = NULL;

	for (size_t i = 0; i < filter->num_visits; i++) {
		struct visit *visit = &filter->visits[i];

		if (is_over(filter, visit, now))
			return visit;
		if (!oldest || visit->arrived_ns < oldest->arrived_ns)
			oldest = visit;
	}
	if (filter->num_visits < SCAN_MAX_VISITS)
		larger = reallocarray(filter->visits, filter->num_visits + 1, sizeof(*larger));
	if (!larger)
		return oldest;
	filter->visits = larger;
	return &larger[filter->num_visits++];
}

/* Returns whether the tag is new, and not a repeat. */
static bool tag_arrived(struct scan_filter *filter, const char *reader, const struct rfid_uid *uid,
			uint64_t now)
{
	struct visit *visit = find_visit(filter, reader, uid);
	bool repeat = visit && is_repeat(filter, visit, now);

	if (!visit)
		visit = make_room(filter, now);
	if (visit) {
		*visit = (struct visit){ .uid = *uid, .state = VISIT_PRESENT, .arrived_ns = now };
		strcpy(visit->reader, reader);
	}
	return !repeat;
}

static void enter(struct visit *visit, enum visit_state state, uint64_t now)
{
	visit->state = state;
	visit->changed_ns = now;
}

static bool may_be_on_reader(const struct visit *visit, uint64_t now)
{
	if (visit->state == VISIT_LEFT)
		return now < visit->changed_ns + CUT_OFF_NS;
	return visit->state == VISIT_PRESENT || is_expected(visit, now);
}

static void reader_changed(struct scan_filter *filter, const char *reader, bool online,
			   uint64_t now)
{
	for (size_t i = 0; i < filter->num_visits; i++) {
		struct visit *visit = &filter->visits[i];

		if (strcmp(visit->reader, reader))
			continue;
		if (online && visit->state == VISIT_CUT_OFF)
			enter(visit, VISIT_EXPECTED, now);
		else if (!online && may_be_on_reader(visit, now))
			enter(visit, VISIT_CUT_OFF, now);
	}
}

/* Has to see every event, in order. Returns whether this one is a scan while it is young. */
bool rfid_scan_judge(struct scan_filter *filter, const struct rfid_notice *notice,
		     const char *name)
{
	const struct rfid_event *event = &notice->event;
	uint64_t now = rfid_scan_boottime(filter, event->time_ns);
	char reader[READER_KEY_SIZE];
	struct visit *visit;

	if (*name)
		snprintf(reader, sizeof(reader), "%s", name);
	else
		snprintf(reader, sizeof(reader), "%s/%u", notice->port, notice->address);

	switch (event->type) {
	case RFID_EVENT_ARRIVED:
		/* Tags whose UIDs are withheld cannot be told apart, so none is a repeat. */
		if (event->uid.len && !tag_arrived(filter, reader, &event->uid, now))
			return false;
		return !(event->flags & RFID_EVENT_FLAG_INITIAL) &&
		       event->time_ns >= filter->awake_since_ns;
	case RFID_EVENT_LEFT:
		visit = find_visit(filter, reader, &event->uid);
		if (visit)
			enter(visit, VISIT_LEFT, now);
		break;
	case RFID_EVENT_ONLINE:
	case RFID_EVENT_OFFLINE:
	case RFID_EVENT_REMOVED:
		reader_changed(filter, reader, event->type == RFID_EVENT_ONLINE, now);
		break;
	}
	return false;
}

void rfid_scan_clear(struct scan_filter *filter)
{
	free(filter->visits);
	filter->visits = NULL;
	filter->num_visits = 0;
}
