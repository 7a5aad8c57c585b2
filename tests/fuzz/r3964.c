// SPDX-License-Identifier: GPL-2.0-or-later
/* A 3964R machine under any bytes, timing and use. It must always come to rest. */
#include <assert.h>

#include <linux/time64.h>

#include "readers/rf300/r3964.h"

/* In the input, this byte is followed by an action and its argument. */
#define ESCAPE	0xfe

enum action { LITERAL, DAMAGED, SEND, WAIT, EXPIRE, BREAK, WITHDRAW, RESET, PRIORITY, ACTIONS };

static u8 copy[R3964_MAX_WIRE];
static bool withdraw_on_block;

static void on_write(struct r3964 *link, const u8 *buf, size_t len)
{
	assert(len == 1 || (link->result == -EINPROGRESS && !link->withdrawn));
	memcpy(copy, buf, len);
}

static void on_discard(struct r3964 *link)
{
	assert(link->state == R3964_SENDING);
}

static void on_received(struct r3964 *link, enum rfid_frame_kind unit, const u8 *buf, size_t len)
{
	assert(len <= R3964_MAX_DATA);
	memcpy(copy, buf, len);
	if (unit == RFID_FRAME_REPLY && withdraw_on_block)
		r3964_withdraw(link);
}

static void expire(struct r3964 *link, u64 *now)
{
	if (link->deadline > *now)
		*now = link->deadline;
	r3964_expire(link, *now);
}

static void act(struct r3964 *link, enum action action, u8 arg, u64 *now)
{
	u8 block[256];

	if (action == LITERAL || action == DAMAGED) {
		r3964_input(link, arg, action == DAMAGED, *now);
	} else if (action == SEND) {
		memset(block, arg % 2 ? R3964_DLE : arg, sizeof(block));
		r3964_send(link, block, arg, *now);
	} else if (action == WAIT) {
		*now += (u64)arg * arg * NSEC_PER_MSEC;
	} else if (action == EXPIRE) {
		expire(link, now);
	} else if (action == BREAK) {
		r3964_break(link, *now);
	} else if (action == WITHDRAW) {
		r3964_withdraw(link);
	} else if (action == RESET) {
		r3964_reset(link);
	} else {
		link->config.high_priority = arg & 1;
		withdraw_on_block = arg & 2;
	}
}

int LLVMFuzzerTestOneInput(const u8 *data, size_t size)
{
	static const struct r3964_ops ops = { on_write, on_discard, on_received };
	struct r3964 link;
	u64 now = 1;

	withdraw_on_block = false;
	r3964_init(&link, &ops, size);
	link.config = (struct r3964_config){
		.ack_timeout_ms = 2000, .char_timeout_ms = 220, .block_wait_ms = 4000,
		.connect_attempts = 3, .send_attempts = 3, .byte_ns = 95486,
	};

	for (size_t i = 0; i < size; i++) {
		if (data[i] == ESCAPE && i + 2 < size) {
			act(&link, data[i + 1] % ACTIONS, data[i + 2], &now);
			i += 2;
		} else {
			act(&link, LITERAL, data[i], &now);
		}
		/* Whatever is under way has a timer. */
		assert(link.deadline || (link.state == R3964_IDLE && link.result != -EINPROGRESS));
	}
	for (int timers = 0; link.deadline; timers++) {
		assert(timers < 10);
		expire(&link, &now);
	}
	assert(link.state == R3964_IDLE && link.result != -EINPROGRESS);
	return 0;
}
