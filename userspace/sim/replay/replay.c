// SPDX-License-Identifier: GPL-2.0-or-later
#include <err.h>
#include <search.h>

#include "control/command.h"
#include "line/line.h"
#include "line/port.h"
#include "replay.h"

#define HOST_POLL	(10 * MSEC)
/* A request this close to the end may lack its reply only because the recording stopped. */
#define LAST_MOMENT	(500 * MSEC)

/* The exchanges of one key, in their recorded order. */
struct thread {
	const uint8_t *key;
	size_t key_len;
	struct exchange *first;
	struct exchange *last;
	struct exchange *due;
	struct thread *next;
};

static void play_unasked(struct timer *timer);
static void look_for_host(struct timer *timer);

static struct {
	struct exchange *exchanges;
	struct exchange **exchanges_end;
	struct message *unasked;
	struct message **unasked_end;
	unsigned int n_unasked;
	uint64_t paused_ns;
	unsigned int addresses[MAX_READERS];
	size_t n_addresses;
	struct thread *threads;
	void *tree;
} script = { .exchanges_end = &script.exchanges, .unasked_end = &script.unasked };

static struct {
	bool autoplay;
	unsigned int delay;
	bool silent;
} config;

static struct {
	bool playing;
	uint64_t started_at;
	bool paused;
	uint64_t paused_at;
	const struct message *due;
	unsigned int unasked_left;
	uint64_t replayed;
	uint64_t missed;
	struct timer timer;
	struct timer host_timer;
} state = { .timer.run = play_unasked, .host_timer.run = look_for_host };

static struct message *message_new(const struct capture_chunk *chunk, const void *data, size_t len)
{
	struct message *message = must_alloc(sizeof(*message) + len);

	message->time_ns = chunk->time_ns;
	message->len = len;
	memcpy(message->data, data, len);
	return message;
}

/* @key is NULL for a request that cannot be recognised again. */
struct exchange *replay_add_request(const struct capture_chunk *chunk, const void *key, size_t len)
{
	struct exchange *exchange = must_alloc(sizeof(*exchange));

	if (key)
		exchange->key = message_new(chunk, key, len);
	exchange->request_len = chunk->len;
	*script.exchanges_end = exchange;
	script.exchanges_end = &exchange->next;
	return exchange;
}

/* @data is NULL for a secret reply, which leaves the exchange to the model. */
void replay_add_reply(struct exchange *exchange, const struct capture_chunk *chunk,
		      const void *data, size_t len)
{
	struct message *reply;

	if (!data) {
		free(exchange->key);
		exchange->key = NULL;
		return;
	}
	reply = message_new(chunk, data, len);
	if (exchange->last_reply)
		exchange->last_reply->next = reply;
	else
		exchange->replies = reply;
	exchange->last_reply = reply;
}

void replay_add_unasked(const struct capture_chunk *chunk, const void *data, size_t len)
{
	if (!data)
		return;
	*script.unasked_end = message_new(chunk, data, len);
	(*script.unasked_end)->time_ns -= script.paused_ns;
	script.unasked_end = &(*script.unasked_end)->next;
	script.n_unasked++;
}

/* The recorded host has just kept the reader from reporting for so long. */
void replay_add_pause(uint64_t ns)
{
	script.paused_ns += ns;
}

void replay_add_address(unsigned int address)
{
	for (size_t i = 0; i < script.n_addresses; i++)
		if (script.addresses[i] == address)
			return;
	if (script.n_addresses < MAX_READERS)
		script.addresses[script.n_addresses++] = address;
}

static int compare_keys(const void *left, const void *right)
{
	const struct thread *a = left, *b = right;

	if (a->key_len != b->key_len)
		return a->key_len < b->key_len ? -1 : 1;
	return memcmp(a->key, b->key, a->key_len);
}

static struct thread *find_thread(const void *key, size_t len)
{
	struct thread wanted = { .key = key, .key_len = len };
	struct thread **found = tfind(&wanted, &script.tree, compare_keys);

	return found ? *found : NULL;
}

static void add_to_thread(struct exchange *exchange)
{
	struct thread *thread = find_thread(exchange->key->data, exchange->key->len);

	if (thread) {
		thread->last->next_alike = exchange;
		thread->last = exchange;
		return;
	}
	thread = must_alloc(sizeof(*thread));
	*thread = (struct thread){
		.key = exchange->key->data,
		.key_len = exchange->key->len,
		.first = exchange,
		.last = exchange,
		.due = exchange,
		.next = script.threads,
	};
	script.threads = thread;
	if (!tsearch(thread, &script.tree, compare_keys))
		errx(EXIT_FAILURE, "out of memory");
}

static void make_threads(uint64_t end_ns)
{
	struct exchange *exchange = script.exchanges;

	/* Until the first answer the host was searching, perhaps at other rates. */
	while (exchange && !exchange->answered)
		exchange = exchange->next;
	for (; exchange; exchange = exchange->next) {
		if (!exchange->key)
			continue;
		if (exchange->answered || exchange->key->time_ns + LAST_MOMENT < end_ns)
			add_to_thread(exchange);
	}
}

/* Gives the number of bus addresses that answer in the capture, and puts them in @addresses. */
size_t replay_load(const struct capture *capture, unsigned int *addresses)
{
	uint64_t end_ns = 0;

	for (size_t i = 0; i < capture->n_chunks; i++) {
		const struct capture_chunk *chunk = &capture->chunks[i];

		if (protocol->replay)
			protocol->replay->take(chunk);
		else if (chunk->direction == CAPTURE_RX)
			replay_add_unasked(chunk, chunk->data, chunk->len);
		end_ns = chunk->time_ns;
	}
	make_threads(end_ns);
	memcpy(addresses, script.addresses, script.n_addresses * sizeof(*addresses));
	return script.n_addresses;
}

static void plan_unasked(void)
{
	timer_stop(&state.timer);
	if (state.due && !state.paused)
		timer_at(&state.timer, state.started_at + state.due->time_ns);
}

static void play_unasked(struct timer *timer)
{
	const struct message *message = state.due;

	(void)timer;
	if (protocol->replay && protocol->replay->send_unasked)
		protocol->replay->send_unasked(message->data, message->len);
	else
		line_send(readers[0], message->data, message->len, loop_now, LINE_REPORT);
	state.due = message->next;
	state.unasked_left--;
	plan_unasked();
}

static void start_clock(uint64_t at)
{
	state.playing = true;
	state.started_at = at;
	state.paused_at = loop_now;
	state.due = script.unasked;
	state.unasked_left = script.n_unasked;
	plan_unasked();
}

/* The host is now able to take reports. Does nothing outside a replay. */
void replay_host_ready(void)
{
	if (config.autoplay && !state.playing)
		start_clock(loop_now + config.delay * MSEC);
}

/* The present host makes its own pauses, in place of the recorded ones. */
void replay_pause(bool paused)
{
	if (state.paused == paused)
		return;
	state.paused = paused;
	if (paused)
		state.paused_at = loop_now;
	else
		state.started_at += loop_now - state.paused_at;
	plan_unasked();
}

/* A reader that is never asked has only the port to go by. */
static void look_for_host(struct timer *timer)
{
	unsigned int speed = port_speed();

	if (port_connected() && (!speed || speed == readers[0]->baud))
		replay_host_ready();
	if (!state.playing)
		timer_periodic(timer, HOST_POLL);
}

/* Gives NULL if the model is to answer, as it always does outside a replay. */
const struct exchange *replay_answer(const void *key, size_t len)
{
	static const struct exchange silence;
	const struct exchange *exchange;
	struct thread *thread;

	if (!config.autoplay && !state.playing)
		return NULL;
	thread = find_thread(key, len);
	if (!thread) {
		state.missed++;
		return config.silent ? &silence : NULL;
	}
	state.replayed++;
	exchange = thread->due;
	if (exchange->next_alike)
		thread->due = exchange->next_alike;
	return exchange;
}

/* Makes the reader take as long as it did. The recorded times include those on the wire. */
void replay_delay_reply(struct reader *reader, const struct exchange *exchange, size_t reply_len)
{
	uint64_t took, wire;

	if (!line.paced || !exchange->replies)
		return;
	took = exchange->last_reply->time_ns - exchange->key->time_ns;
	wire = SEC * protocol->char_bits * (exchange->request_len + reply_len) / reader->baud;
	if (took > wire)
		reader->busy_until = MAX(reader->busy_until, reader->asked_at + took - wire);
}

static int do_play(struct request *rq)
{
	(void)rq;
	for (struct thread *thread = script.threads; thread; thread = thread->next)
		thread->due = thread->first;
	start_clock(loop_now);
	return 0;
}

static const struct control_command controls[] = {
	{ "play", 0, 0, "", do_play },
	{}
};

static const struct setting settings[] = {
	{ "autoplay", AT(config.autoplay), "on", SWITCH },
	{ "play-delay", AT(config.delay), "500", .max = MAX_MS },
	{ "unrecorded", AT(config.silent), .menu = "model|silence" },
	{ "playing", AT(state.playing), SWITCH, READ_ONLY },
	{ "unasked-left", AT(state.unasked_left), READ_ONLY },
	{ "replayed", AT(state.replayed), READ_ONLY },
	{ "not-replayed", AT(state.missed), READ_ONLY },
	{}
};

/* Before the readers are made, which gives the settings their defaults. */
void replay_init(void)
{
	settings_add(settings);
	control_add(controls);
	state.unasked_left = script.n_unasked;
	if (!protocol->replay)
		timer_at(&state.host_timer, loop_now);
}
