// SPDX-License-Identifier: GPL-2.0-or-later
/* RF300 captures. Only telegrams are replayed; the model does the 3964R procedure anew. */
#include "replay/replay.h"
#include "rf300.h"

/* DLE, ETX and the BCC */
#define BLOCK_END	3

/* Requests that wait for their reply, the oldest first. */
static struct exchange *waiting[MAX_CHAIN];
static size_t n_waiting;
static bool acknowledged, connecting, any_answer;

/* The trace has blocks as they are on the wire, or bare telegrams. False for anything else. */
static bool unpack(const struct capture_chunk *chunk, struct telegram *t)
{
	const uint8_t *data = chunk->data;
	bool bare = chunk->len == data[AT_LENGTH] + 1U;
	size_t end = chunk->len;

	if (chunk->len < AT_PARAMETERS)
		return false;
	if (!bare) {
		end -= BLOCK_END;
		if (data[end] != DLE || data[end + 1] != ETX)
			return false;
	}
	for (size_t i = 0; i < end; i++) {
		if (t->len == sizeof(t->data))
			return false;
		t->data[t->len++] = data[i];
		if (!bare && data[i] == DLE)
			i++;
	}
	return t->len >= AT_PARAMETERS;
}

static void stop_waiting(size_t first, size_t count)
{
	n_waiting -= count;
	memmove(waiting + first, waiting + first + count, (n_waiting - first) * sizeof(*waiting));
}

static void take_request(const struct capture_chunk *chunk, const struct telegram *t)
{
	const struct message *last = n_waiting ? waiting[n_waiting - 1]->key : NULL;

	/* The procedure sends a block again until it is acknowledged. */
	if (!acknowledged && last && last->len == t->len && !memcmp(last->data, t->data, t->len))
		return;
	acknowledged = false;
	if (n_waiting == MAX_CHAIN)
		stop_waiting(0, 1);
	waiting[n_waiting++] = replay_add_request(chunk, t->data, t->len);
}

/* Tag commands are answered in order. Of any other, an older one has lost its reply. */
static ssize_t find_request(const struct telegram *t)
{
	ssize_t found = -1;

	for (size_t i = 0; i < n_waiting; i++) {
		if (waiting[i]->key->data[AT_FUNCTION] != t->data[AT_FUNCTION])
			continue;
		found = i;
		if (is_tag_command(t))
			break;
	}
	if (found < 0 && t->data[AT_STATUS] == ST_RESET_ONLY)
		return (ssize_t)n_waiting - 1;
	return found;
}

static void take_reply(const struct capture_chunk *chunk, const struct telegram *t)
{
	bool is_reset = function_of(t) == FN_RESET;
	ssize_t index;

	if (function_of(t) == FN_PRESENCE) {
		replay_add_unasked(chunk, t->data, t->len);
		return;
	}
	index = is_reset && t->data[AT_STATUS] == ST_POWER_UP ? -1 : find_request(t);
	if (index < 0) {
		/* What came before is the model's own start-up, or answers an unknown request. */
		if (any_answer)
			replay_add_unasked(chunk, t->data, t->len);
		return;
	}
	/* A cancelled command got no answer until the host gave up, and gets none now. */
	if (is_reset || t->data[AT_STATUS] != ST_CANCELLED)
		replay_add_reply(waiting[index], chunk, t->data, t->len);
	waiting[index]->answered = true;
	any_answer = true;
	if (is_reset)
		stop_waiting(0, index + 1);
	else
		stop_waiting(index, 1);
}

static void take(const struct capture_chunk *chunk)
{
	struct telegram t = {};

	if (!chunk->data)
		return;
	if (!unpack(chunk, &t)) {
		/* After the host's STX a DLE only opens the connection. */
		if (chunk->direction == CAPTURE_RX && chunk->data[0] == DLE && !connecting)
			acknowledged = true;
		if (chunk->direction == CAPTURE_TX && chunk->data[0] == STX)
			connecting = true;
	} else if (chunk->direction == CAPTURE_TX) {
		connecting = false;
		take_request(chunk, &t);
	} else {
		acknowledged = true;
		take_reply(chunk, &t);
	}
}

static void send_unasked(const uint8_t *data, size_t len)
{
	r3964_send(data, len, LINE_REPORT, 0);
}

const struct replay_ops rf300_replay_ops = { .take = take, .send_unasked = send_unasked };

/* Gives false if the model is to answer. */
bool rf300_replay(struct telegram *t)
{
	const struct exchange *exchange;

	if (function_of(t) == FN_RESET)
		replay_host_ready();
	exchange = replay_answer(t->data, t->len);
	if (!exchange)
		return false;
	/* The model must keep up with the reader's state, to answer what the capture lacks. */
	t->replayed = true;
	if (!t->verdict && !is_tag_command(t))
		rf300_run_system(t);
	for (const struct message *reply = exchange->replies; reply; reply = reply->next)
		r3964_send(reply->data, reply->len, LINE_PLAIN, line_reply_delay());
	return true;
}
