// SPDX-License-Identifier: GPL-2.0-or-later
/* MEGASET captures. A reply names no request, so it belongs to the one before it. */
#include "megaset.h"
#include "replay/replay.h"
#include "tags/iso.h"

#define CFG_AT		ISO_NAME_END
#define OPTION_AT	(CFG_AT + 1)
/* The start, the address, the error byte and CR */
#define REPLY_FRAMING	6

static bool is_iso(const uint8_t *request, size_t len, const char *code)
{
	return len > OPTION_AT && !memcmp(request + NAME_AT, "ISO", 3) &&
	       (!code || !memcmp(request + NAME_END, code, 2));
}

/* A driver may choose the air mode afresh, and the UID counts only if it is the address. */
static void make_key(const uint8_t *request, size_t len, struct frame *key)
{
	static const char * const with_option[] = { "20", "21", "22", "27", "28", "29", "2A" };
	size_t uid_at = OPTION_AT;

	frame_add(key, request, len);
	if (!is_iso(request, len, NULL))
		return;
	key->data[CFG_AT] &= CFG_SELECT | CFG_ADDRESS | CFG_AFI;
	for (size_t i = 0; i < ARRAY_SIZE(with_option); i++)
		if (is_iso(request, len, with_option[i]))
			key->data[uid_at++] = 0;
	if (is_iso(request, len, "01"))
		key->data[CFG_AT] &= CFG_AFI;
	else if (!(request[CFG_AT] & CFG_ADDRESS))
		memset(key->data + uid_at, 0, ISO_UID_LEN);
}

static bool is_frame(const struct capture_chunk *chunk)
{
	return chunk->len >= REPLY_FRAMING && chunk->data[0] == '>' &&
	       chunk->data[chunk->len - 1] == '\r';
}

static bool is_report(const struct capture_chunk *chunk, const struct message *request)
{
	return chunk->data && is_frame(chunk) &&
	       chunk->len == MEGASET_INVENTORY_LEN + REPLY_FRAMING &&
	       !(request && is_iso(request->data, request->len, "01"));
}

static void take(const struct capture_chunk *chunk)
{
	static struct exchange *open;
	struct frame key = {};
	int address;

	if (chunk->direction == CAPTURE_TX) {
		if (chunk->data)
			make_key(chunk->data, chunk->len, &key);
		open = replay_add_request(chunk, chunk->data ? key.data : NULL, key.len);
		return;
	}
	if (!open || open->answered || is_report(chunk, open->key)) {
		replay_add_unasked(chunk, chunk->data, chunk->len);
		return;
	}
	replay_add_reply(open, chunk, chunk->data, chunk->len);
	if (!chunk->data || !is_frame(chunk))
		return;
	open->answered = true;
	address = megaset_parse_address(chunk->data + ADDRESS_AT);
	if (address >= 0 && address != MEGASET_GER_ADDRESS)
		replay_add_address(address);
}

const struct replay_ops megaset_replay_ops = { .take = take };

/* Puts the recorded reply in place of the model's, if there is one. */
void megaset_replay(struct megaset *m, const uint8_t *request, size_t len, struct frame *reply)
{
	const struct exchange *exchange;
	struct frame key = {};

	replay_host_ready();
	make_key(request, len, &key);
	exchange = replay_answer(key.data, key.len);
	if (!exchange)
		return;
	reply->len = 0;
	for (const struct message *part = exchange->replies; part; part = part->next)
		frame_add(reply, part->data, part->len);
	replay_delay_reply(&m->reader, exchange, reply->len);
}
