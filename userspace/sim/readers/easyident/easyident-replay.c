// SPDX-License-Identifier: GPL-2.0-or-later
/* easyident captures. Each line has a counter and a sum, which a replay must make anew. */
#include "easyident.h"
#include "replay/replay.h"

#define LINE_END	"\r\n"
#define SUM_DIGITS	4

/* A request or an acknowledgment, cut up as NAME,COUNTER,FIELDS#TAIL. */
struct parts {
	char text[CAPTURE_MAX_BYTES + sizeof(LINE_END)];
	const char *name;
	unsigned int counter;
	char *fields;
	const char *tail;
};

static bool cut_up(const uint8_t *data, size_t len, struct parts *parts)
{
	char *rest = parts->text;
	const char *counter;

	snprintf(parts->text, sizeof(parts->text), "%.*s", (int)len, data);
	parts->name = strsep(&rest, ",");
	counter = strsep(&rest, ",");
	parts->fields = strsep(&rest, "#");
	parts->tail = rest;
	return rest && easy_number(counter, UINT16_MAX, &parts->counter);
}

static bool cut_up_ack(const uint8_t *data, size_t len, struct parts *parts)
{
	return cut_up(data, len, parts) && menu_find("ack|nak", parts->name) >= 0;
}

static void make_key(struct frame *key, const char *name, const void *args, size_t len)
{
	frame_printf(key, "%s,", name);
	frame_add(key, args, len);
}

/* An LF reader does not poll between "login" and "logout", which is no sign of a tag leaving. */
static void note_login(const struct capture_chunk *chunk, const char *name)
{
	static uint64_t since;
	static bool logged_in;

	if (!logged_in && !strcmp(name, "login")) {
		logged_in = true;
		since = chunk->time_ns;
	} else if (logged_in && !strcmp(name, "logout")) {
		logged_in = false;
		replay_add_pause(chunk->time_ns - since);
	}
}

static struct exchange *take_request(const struct capture_chunk *chunk, bool *prints_text)
{
	struct exchange *exchange;
	struct frame key = {};
	struct parts parts;
	size_t len;

	*prints_text = false;
	if (!chunk->data || !cut_up(chunk->data, chunk->len, &parts))
		return replay_add_request(chunk, NULL, 0);
	note_login(chunk, parts.name);
	/* The comma before the sum makes no field. */
	len = strlen(parts.fields);
	make_key(&key, parts.name, parts.fields, len ? len - 1 : 0);
	exchange = replay_add_request(chunk, key.data, key.len);
	exchange->counter = parts.counter;
	*prints_text = menu_find("du|help|mode|stat", parts.name) >= 0 ||
		       strstr(parts.fields, "signatures");
	return exchange;
}

/* The kernel's trace leaves the end off each line that it has understood. */
static void restore_line(const struct capture_chunk *chunk, struct frame *text)
{
	bool junk = chunk->note && !strcmp(chunk->note, "junk");

	frame_add(text, chunk->data, chunk->len);
	if (!junk && chunk->data[chunk->len - 1] != '\n')
		frame_printf(text, LINE_END);
}

static void take(const struct capture_chunk *chunk)
{
	static struct exchange *open;
	static bool prints_text;
	bool waiting = open && !open->answered, is_ack;
	bool is_report = chunk->note && !strcmp(chunk->note, "report");
	struct frame text = {};
	struct parts parts;

	if (chunk->direction == CAPTURE_TX) {
		open = take_request(chunk, &prints_text);
		return;
	}
	if (!chunk->data) {
		if (waiting && !is_report) {
			replay_add_reply(open, chunk, NULL, 0);
			open->answered = true;
		}
		return;
	}
	restore_line(chunk, &text);
	is_ack = cut_up_ack(text.data, text.len, &parts);
	if (waiting && (is_ack || (prints_text && !is_report))) {
		replay_add_reply(open, chunk, text.data, text.len);
		open->answered = is_ack && (!open->key || parts.counter == open->counter);
	} else if (open || !is_ack) {
		replay_add_unasked(chunk, text.data, text.len);
	}
}

const struct replay_ops easy_replay_ops = { .take = take };

/* A late acknowledgment keeps a counter that is not the request's, and a wrong sum stays wrong. */
static void add_renumbered(struct frame *out, const struct message *message, unsigned int recorded,
			   unsigned int present)
{
	const uint8_t *mark = memchr(message->data, '#', message->len);
	size_t start = out->len;
	char digits[SUM_DIGITS + 1];
	struct parts parts;
	uint16_t sum;

	if (!cut_up_ack(message->data, message->len, &parts) ||
	    strspn(parts.tail, "0123456789abcdefABCDEF") != SUM_DIGITS) {
		frame_add(out, message->data, message->len);
		return;
	}
	if (parts.counter == recorded)
		parts.counter = present;
	else if (parts.counter == present)
		parts.counter = recorded;
	frame_printf(out, "%s,%u,", parts.name, parts.counter);
	frame_add(out, parts.fields, strlen(parts.fields));
	frame_byte(out, '#');

	snprintf(digits, sizeof(digits), "%.*s", SUM_DIGITS, parts.tail);
	sum = strtoul(digits, NULL, 16);
	sum -= easy_sum(message->data, mark + 1 - message->data);
	sum += easy_sum(out->data + start, out->len - start);
	frame_printf(out, strpbrk(digits, "ABCDEF") ? "%04X%s" : "%04x%s", sum,
		     parts.tail + SUM_DIGITS);
}

/* Gives false if the model is to answer. */
bool easy_replay(const char *name, const struct frame *args, unsigned int counter,
		 struct frame *reply)
{
	const struct exchange *exchange;
	struct frame key = {};

	replay_host_ready();
	make_key(&key, name, args->data, args->len);
	exchange = replay_answer(key.data, key.len);
	if (!exchange)
		return false;
	for (const struct message *part = exchange->replies; part; part = part->next)
		add_renumbered(reply, part, exchange->counter, counter);
	replay_delay_reply(easy.reader, exchange, reply->len);
	return true;
}
