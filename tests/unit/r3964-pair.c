// SPDX-License-Identifier: GPL-2.0-or-later
/* Two 3964R machines on one line, for each pairing of priorities. */
#include <linux/time64.h>

#include "link-helpers.h"
#include "readers/rf300/r3964.h"

#define BYTE_NS		572917		/* 11 bits at 19200 baud */
#define LINE_SIZE	4096
/* Six transmissions of six connections each, at both ends, take under three minutes. */
#define LIMIT_NS	(600ULL * 1000 * NSEC_PER_MSEC)

enum fault { NONE, DROP, PARITY, FLIP, REPEAT, BREAK, FAULTS };

/* An end, with the bytes that are on their way from it. */
struct end {
	struct r3964 link;
	u8 line[LINE_SIZE];
	size_t head, tail;
	u64 arrival;
	struct buffer sent;
	unsigned int intact, garbled;	/* blocks of ours that the peer has accepted */
};

static struct end ends[2];
static u64 now;

/* One byte in @one_in meets any fault; and the byte numbered @at meets @kind. */
static struct faults {
	unsigned int one_in, at, seen;
	enum fault kind;
} faults;

static struct end *end_of(struct r3964 *link)
{
	return &ends[link == &ends[1].link];
}

static struct end *peer_of(struct end *end)
{
	return &ends[end == &ends[0]];
}

static void on_write(struct r3964 *link, const u8 *buf, size_t len)
{
	struct end *end = end_of(link);

	if (end->head == end->tail)
		end->arrival = now + BYTE_NS;
	while (len--)
		end->line[end->tail++ % LINE_SIZE] = *buf++;
	CHECK(end->tail - end->head <= LINE_SIZE);
}

/* The byte in the UART's shift register still leaves. */
static void on_discard(struct r3964 *link)
{
	struct end *end = end_of(link);

	end->tail = min_t(size_t, end->tail, end->head + 1);
}

static void on_received(struct r3964 *link, enum rfid_frame_kind unit, const u8 *buf, size_t len)
{
	struct end *sender = peer_of(end_of(link));

	if (unit != RFID_FRAME_REPLY)
		return;
	if (len == sender->sent.len && !memcmp(buf, sender->sent.at, len))
		sender->intact++;
	else
		sender->garbled++;
}

static void carry_byte(struct end *from)
{
	struct r3964 *to = &peer_of(from)->link;
	u8 byte = from->line[from->head++ % LINE_SIZE];
	enum fault fault = faults.seen++ == faults.at ? faults.kind : NONE;

	from->arrival += BYTE_NS;
	if (faults.one_in && !random_below(faults.one_in))
		fault = DROP + random_below(FAULTS - DROP);

	if (fault == FLIP)
		byte ^= BIT(random_below(8));
	if (fault == REPEAT)
		r3964_input(to, byte, false, now);
	if (fault == BREAK)
		r3964_break(to, now);
	else if (fault != DROP)
		r3964_input(to, byte, fault == PARITY, now);
}

/* Moves the clock on to @until. Returns whether nothing is left to happen. */
static bool run(u64 until)
{
	for (;;) {
		struct end *next = NULL;
		u64 when = -1;

		for (struct end *end = ends; end < ends + 2; end++) {
			u64 due = end->link.deadline ?: -1ULL;

			if (end->head != end->tail && end->arrival < due)
				due = end->arrival;
			if (due < when) {
				when = due;
				next = end;
			}
		}
		if (when > until) {
			now = until;
			return !next;
		}
		now = when;
		if (next->head != next->tail && next->arrival == now)
			carry_byte(next);
		else
			r3964_expire(&next->link, now);
	}
}

/* Both ends send, the second @lag_ns after the first. Returns whether both came to rest. */
static bool exchange(u64 lag_ns)
{
	for (struct end *end = ends; end < ends + 2; end++) {
		end->intact = 0;
		end->garbled = 0;
	}
	if (r3964_send(&ends[0].link, ends[0].sent.at, ends[0].sent.len, now))
		return false;
	run(now + lag_ns);
	return !r3964_send(&ends[1].link, ends[1].sent.at, ends[1].sent.len, now) &&
	       run(now + LIMIT_NS) &&
	       ends[0].link.result != -EINPROGRESS && ends[1].link.result != -EINPROGRESS;
}

static bool each_block_came_once(void)
{
	return !ends[0].link.result && ends[0].intact == 1 && !ends[0].garbled &&
	       !ends[1].link.result && ends[1].intact == 1 && !ends[1].garbled;
}

static const struct pairing {
	const char *name;
	bool high[2];
} pairings[] = {
	{ .name = "low_low", .high = { false, false } },
	{ .name = "low_high", .high = { false, true } },
	{ .name = "high_low", .high = { true, false } },
	{ .name = "high_high", .high = { true, true } },
};

KUNIT_ARRAY_PARAM_DESC(pairing, pairings, name);

static void power_on(const struct pairing *pairing)
{
	static const struct r3964_ops ops = { on_write, on_discard, on_received };

	memset(ends, 0, sizeof(ends));
	for (int i = 0; i < 2; i++) {
		r3964_init(&ends[i].link, &ops, random_below(1 << 30));
		ends[i].link.config = (struct r3964_config){
			.ack_timeout_ms = 2000, .char_timeout_ms = 220, .block_wait_ms = 4000,
			.connect_attempts = 6, .send_attempts = 6, .byte_ns = BYTE_NS,
			.high_priority = pairing->high[i],
		};
		ends[i].sent.len = 1 + random_below(random_below(4) ? 16 : R3964_MAX_DATA);
		random_bytes(ends[i].sent.at, ends[i].sent.len, "\x02\x03\x10\x15");
	}
}

static int start_case(struct kunit *test)
{
	random_reset();
	memset(&faults, 0, sizeof(faults));
	now = 0;
	power_on(test->param_value);
	return 0;
}

static void a_clean_line_carries_each_block_once(struct kunit *test)
{
	for (int round = 0; round < 1000; round++) {
		if (round % 4 == 0)
			power_on(test->param_value);
		KUNIT_ASSERT_TRUE(test, exchange(random_below(2) * random_below(4 * BYTE_NS)));
		KUNIT_ASSERT_TRUE_MSG(test, each_block_came_once(), "round %d: %d, %d", round,
				      ends[0].link.result, ends[1].link.result);
	}
}

/* The data has no zero, whose loss the BCC cannot show, and nothing like a handshake. */
static void no_single_fault_loses_a_block(struct kunit *test)
{
	for (enum fault kind = DROP; kind <= FLIP; kind++) {
		for (unsigned int at = 0; at == 0 || at < faults.seen; at++) {
			power_on(test->param_value);
			fill_from_hex(&ends[0].sent, "E1 E2 E4 E8");
			fill_from_hex(&ends[1].sent, "C7 CB CD");
			faults = (struct faults){ .kind = kind, .at = at };
			KUNIT_ASSERT_TRUE(test, exchange(0));
			for (struct end *end = ends; end < ends + 2; end++) {
				bool arrived = !end->link.result && end->intact && !end->garbled;

				KUNIT_EXPECT_TRUE_MSG(test, arrived, "fault %d at %u", kind, at);
				KUNIT_EXPECT_TRUE(test, end->intact < 2 || end->link.repeated);
			}
		}
	}
}

static void a_lossy_line_always_finishes_and_recovers(struct kunit *test)
{
	static const unsigned int one_in[] = { 1, 2, 5, 20, 100, 500 };
	unsigned int failed = 0, mended = 0;

	for (int round = 0; round < 1800; round++) {
		power_on(test->param_value);
		faults.one_in = one_in[round % ARRAY_SIZE(one_in)];
		KUNIT_ASSERT_TRUE_MSG(test, exchange(random_below(4 * BYTE_NS)), "round %d", round);
		failed += !!ends[0].link.result;
		mended += !ends[0].link.result && ends[0].link.repeated;

		faults.one_in = 0;
		KUNIT_ASSERT_TRUE(test, exchange(random_below(4 * BYTE_NS)));
		KUNIT_ASSERT_TRUE_MSG(test, each_block_came_once(), "round %d: %d, %d", round,
				      ends[0].link.result, ends[1].link.result);
	}
	KUNIT_EXPECT_GT(test, failed, 0);
	KUNIT_EXPECT_GT(test, mended, 0);
}

static struct kunit_case r3964_pair_cases[] = {
	KUNIT_CASE_PARAM(a_clean_line_carries_each_block_once, pairing_gen_params),
	KUNIT_CASE_PARAM(no_single_fault_loses_a_block, pairing_gen_params),
	KUNIT_CASE_PARAM(a_lossy_line_always_finishes_and_recovers, pairing_gen_params),
	{}
};

static struct kunit_suite r3964_pair_suite = {
	.name = "rfid_r3964_pair",
	.init = start_case,
	.test_cases = r3964_pair_cases,
};

kunit_test_suite(r3964_pair_suite);
