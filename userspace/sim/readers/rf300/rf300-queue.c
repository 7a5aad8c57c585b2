// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * RF300 commands that wait their turn. The first of the queue is on the air, or
 * waits for a tag, while the line goes on carrying other telegrams.
 */
#include "control/stats.h"
#include "control/trigger.h"
#include "line/fault.h"
#include "rf300.h"

static void step(struct timer *timer);

static struct telegram queue[MAX_CHAIN], last_chain[MAX_CHAIN];

static struct {
	size_t head;
	size_t last_chain_len;
	/* The last telegram received promised another. */
	bool open;
	/* Once a command of a chain has failed, the rest get its status. */
	enum rf300_status failure;
	/* The chain has had a tag; and the air has been busy with it ever since. */
	bool begun;
	bool streaming;
	/* A new tag has come while REPEAT is on. */
	bool repeat_due;

	/* The tag that the first command is working on. */
	struct tag *tag;
	uint64_t data_starts_at;
	uint64_t air_ns;
	struct timer timer;
} q = { .timer.run = step };

static void kick(void)
{
	if (!q.timer.armed)
		timer_at(&q.timer, loop_now);
}

static bool writes(const struct telegram *t)
{
	return function_of(t) == FN_WRITE || function_of(t) == FN_INIT;
}

static void push(const struct telegram *t)
{
	rf300.pending_writes += writes(t);
	queue[(q.head + rf300.pending++) % MAX_CHAIN] = *t;
	kick();
}

static struct telegram pop(void)
{
	struct telegram t = queue[q.head];

	rf300.pending_writes -= writes(&t);
	q.head = --rf300.pending ? (q.head + 1) % MAX_CHAIN : 0;
	q.tag = NULL;
	if (!rf300.pending)
		q.streaming = false;
	if (!(t.data[AT_FUNCTION] & CHAINED)) {
		q.failure = ST_OK;
		q.begun = false;
	}
	return t;
}

static void finish(enum rf300_status status, const struct frame *results)
{
	struct telegram t;

	q.failure = status;
	t = pop();
	rf300_reply(&t, status, results);
	timer_stop(&q.timer);
	kick();
}

static void count(enum counter counter)
{
	rf300.counters[counter] += rf300.counters[counter] < UINT8_MAX;
}

static void leave_air(void)
{
	struct frame results = {};
	enum rf300_status status = reader_take_error(rf300.reader) & ST_CANCELLED;

	if (!status && fault_strikes(FAULT_AIR_ERROR)) {
		count(CRC_ERRORS);
		status = ST_AIR_ERROR;
	}
	if (!status)
		status = rf300_access(&queue[q.head], q.tag, &results);
	stats.air_ns += q.air_ns;
	trigger_air(rf300.reader);
	finish(status, &results);
}

static void enter_air(const struct telegram *t, struct tag *tag)
{
	uint64_t setup = q.streaming ? 0 : rf300.setup_us * USEC;

	q.tag = tag;
	q.begun = true;
	q.repeat_due = false;
	q.streaming = true;
	q.data_starts_at = loop_now + setup;
	q.air_ns = setup + rf300_air_time(t, tag);
	timer_at(&q.timer, loop_now + (line.paced ? q.air_ns : 0));
}

static void step(struct timer *timer)
{
	const struct telegram *t = &queue[q.head];
	struct telegram own;
	struct tag *tag;
	size_t tags;

	(void)timer;
	tags = rf300_visible(&tag);
	if (!rf300.pending) {
		if (q.repeat_due && rf300.repeat && tags && queue_can_repeat())
			for (size_t i = 0; i < q.last_chain_len; i++)
				push(&last_chain[i]);
		q.repeat_due = false;
		return;
	}
	if (q.open && rf300.chain_waits_for_end && !q.tag)
		return;
	if (q.tag) {
		leave_air();
	} else if (q.failure || t->verdict) {
		finish(q.failure ? q.failure : t->verdict, NULL);
	} else if (!is_tag_command(t)) {
		own = pop();
		rf300_run_system(&own);
		kick();
	} else if (!rf300.reader->rf) {
		finish(ST_ANTENNA, NULL);
	} else if (tags > 1) {
		finish(rf300.crowd_status, NULL);
	} else if (tags) {
		enter_air(t, tag);
	}
}

/* What has been written by now stays on the tag. */
static void break_off(void)
{
	if (line.paced && loop_now > q.data_starts_at)
		rf300_access_torn(&queue[q.head], q.tag, loop_now - q.data_starts_at);
	count(ABORTS);
}

void queue_field_changed(bool arrival)
{
	struct tag *tag = NULL;
	size_t tags = rf300_visible(&tag);

	if (q.tag && (tags != 1 || tag != q.tag)) {
		break_off();
		finish(tags > 1 ? rf300.crowd_status : ST_TAG_LEFT, NULL);
	} else if (!tags && q.begun && !q.failure && (rf300.pending || rf300.dry_chain_fails)) {
		q.failure = ST_TAG_LEFT;
	}
	if (arrival && rf300.repeat && !q.tag)
		q.repeat_due = true;
	kick();
}

static void remember(const struct telegram *t)
{
	if (!q.open)
		q.last_chain_len = 0;
	if (q.last_chain_len < MAX_CHAIN)
		last_chain[q.last_chain_len++] = *t;
}

void queue_submit(struct telegram *t)
{
	bool chained = t->data[AT_FUNCTION] & CHAINED;

	if (!q.open && (rf300.pending || (rf300.repeat && rf300.repeat_refuses))) {
		/* With REPEAT on, the host cannot know that a command is active. */
		if (!rf300.repeat)
			stats_violation("previous-command-is-active");
		rf300_reply(t, function_of(t) == FN_SET_ANT ? ST_ANTENNA : ST_BUSY, NULL);
		return;
	}
	if (!t->verdict && is_tag_command(t))
		t->verdict = rf300_check(t, chained || q.open);
	remember(t);
	q.open = chained;
	if (rf300.pending >= rf300.chain_buffer)
		t->verdict = ST_NO_BUFFER;
	/* The last entry is kept for the telegram that ends the chain. */
	if (rf300.pending < MAX_CHAIN - 1U || !chained)
		push(t);
	else
		rf300_reply(t, ST_NO_BUFFER, NULL);
}

bool queue_chain_open(void)
{
	return q.open;
}

bool queue_can_repeat(void)
{
	return !q.open && q.last_chain_len && q.last_chain_len < MAX_CHAIN;
}

void queue_cancel(bool answer)
{
	if (q.tag)
		break_off();
	answer &= rf300.cancel_reply != CANCEL_NONE;
	while (rf300.pending) {
		struct telegram t = pop();

		if (answer)
			rf300_reply(&t, ST_CANCELLED, NULL);
		answer &= rf300.cancel_reply == CANCEL_ALL;
	}
	timer_stop(&q.timer);
	q = (typeof(q)){ .timer.run = step };
	rf300.repeat = false;
}
