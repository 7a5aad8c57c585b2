// SPDX-License-Identifier: GPL-2.0-or-later
/* One end of a 3964R line, rule by rule, on a clock that the test moves. */
#include <linux/time64.h>

#include "link-helpers.h"
#include "readers/rf300/r3964.h"

#define QVZ		2000
#define ZVZ		220
#define BLOCK_WAIT	4000
#define ATTEMPTS	6
/* A millisecond for each character, so that all times are whole. */
#define BYTE_MS		1
#define LONGEST_HOLD	(40 + BYTE_MS)

#define STX		"02"
#define DLE		"10"
#define NAK		"15"
#define DATA		"535441545553"
#define BLOCK		DATA "100307"
#define BLOCK_MS	(9 * BYTE_MS)

static const char *const vectors[][2] = {
	{ DATA, BLOCK },
	{ "040007018102C0CA", "040007018102C0CA100398" },
	{ "06040001000000", "06040001000000100310" },		/* the BCC is DLE */
	{ "020100", "020100100310" },
	{ "050200000016", "050200000016100302" },		/* the BCC is STX */
	{ "050200001010", "0502000010101010100314" },
};

static struct r3964 end;
static struct unit_log units;
static struct buffer line;
static unsigned int discards;
static u64 now;

static void on_write(struct r3964 *link, const u8 *buf, size_t len)
{
	CHECK(link == &end && line.len + len <= sizeof(line.at));
	memcpy(line.at + line.len, buf, len);
	line.len += len;
}

static void on_discard(struct r3964 *link)
{
	discards += link == &end;
}

static void on_received(struct r3964 *link, enum rfid_frame_kind unit, const u8 *buf, size_t len)
{
	CHECK(link == &end);
	log_unit(&units, unit, buf, len);
}

/* These four each return, as hex, what our end has put on the line in response. */

static const char *output(void)
{
	size_t len = line.len;

	line.len = 0;
	return to_hex(line.at, len);
}

static const char *send_data(const char *data)
{
	struct bytes bytes = hex(data);

	return r3964_send(&end, bytes.at, bytes.len, now) ? "refused" : output();
}

static const char *hear(const char *wire)
{
	struct bytes bytes = hex(wire);

	for (size_t i = 0; i < bytes.len; i++)
		r3964_input(&end, bytes.at[i], false, now);
	return output();
}

static const char *pass(unsigned int ms)
{
	u64 until = now + (u64)ms * NSEC_PER_MSEC;

	while (end.deadline && end.deadline <= until) {
		now = end.deadline;
		r3964_expire(&end, now);
	}
	now = until;
	return output();
}

static const char *last_block(void)
{
	return to_hex(units.last[RFID_FRAME_REPLY].at, units.last[RFID_FRAME_REPLY].len);
}

/* Nothing comes out before @ms are over, and @wire within two characters after that. */
#define EXPECT_AFTER(ms, wire) do {				\
	KUNIT_EXPECT_STREQ(test, "", pass(ms));			\
	KUNIT_EXPECT_STREQ(test, wire, pass(2 * BYTE_MS));	\
} while (0)

#define START_BLOCK() do {					\
	KUNIT_ASSERT_STREQ(test, STX, send_data(DATA));		\
	KUNIT_ASSERT_STREQ(test, BLOCK, hear(DLE));		\
} while (0)

/* From our STX on, all goes well. */
#define FINISH_BLOCK() do {					\
	KUNIT_EXPECT_STREQ(test, BLOCK, hear(DLE));		\
	KUNIT_EXPECT_STREQ(test, "", pass(BLOCK_MS + 1));	\
	KUNIT_EXPECT_STREQ(test, "", hear(DLE));		\
	KUNIT_EXPECT_EQ(test, 0, end.result);			\
	KUNIT_EXPECT_EQ(test, 0, end.deadline);			\
} while (0)

static int start_case(struct kunit *test)
{
	static const struct r3964_ops ops = { on_write, on_discard, on_received };

	random_reset();
	memset(&end, 0, sizeof(end));
	memset(&units, 0, sizeof(units));
	line.len = 0;
	discards = 0;
	now = NSEC_PER_MSEC;
	r3964_init(&end, &ops, 1);
	end.config = (struct r3964_config){
		.ack_timeout_ms = QVZ, .char_timeout_ms = ZVZ, .block_wait_ms = BLOCK_WAIT,
		.connect_attempts = ATTEMPTS, .send_attempts = ATTEMPTS,
		.byte_ns = BYTE_MS * NSEC_PER_MSEC,
	};
	return 0;
}

static void vectors_are_sent(struct kunit *test)
{
	for (size_t i = 0; i < ARRAY_SIZE(vectors); i++) {
		KUNIT_EXPECT_STREQ(test, STX, send_data(vectors[i][0]));
		KUNIT_EXPECT_STREQ(test, vectors[i][1], hear(DLE));
		KUNIT_EXPECT_EQ(test, -EINPROGRESS, end.result);
		KUNIT_EXPECT_STREQ(test, "", hear(DLE));
		KUNIT_EXPECT_EQ(test, 0, end.result);
		KUNIT_EXPECT_FALSE(test, end.repeated);
	}
	KUNIT_EXPECT_EQ(test, 0, end.retries);
}

static void vectors_are_received(struct kunit *test)
{
	for (size_t i = 0; i < ARRAY_SIZE(vectors); i++) {
		KUNIT_EXPECT_STREQ(test, DLE, hear(STX));
		KUNIT_EXPECT_STREQ(test, DLE, hear(vectors[i][1]));
		KUNIT_EXPECT_STREQ(test, vectors[i][0], last_block());
	}
	KUNIT_EXPECT_EQ(test, ARRAY_SIZE(vectors), units.count[RFID_FRAME_REPLY]);
	KUNIT_EXPECT_EQ(test, 0, end.deadline);
}

static void one_block_of_limited_size_at_a_time(struct kunit *test)
{
	u8 data[R3964_MAX_DATA + 1];

	memset(data, R3964_DLE, sizeof(data));
	KUNIT_EXPECT_EQ(test, -EMSGSIZE, r3964_send(&end, data, sizeof(data), now));
	KUNIT_EXPECT_EQ(test, 0, r3964_send(&end, data, R3964_MAX_DATA, now));
	KUNIT_EXPECT_EQ(test, -EBUSY, r3964_send(&end, data, 1, now));
	KUNIT_EXPECT_EQ(test, 2 * (1 + R3964_MAX_WIRE), strlen(hear(DLE)));
}

static void sent_stx_and_silence(struct kunit *test)
{
	KUNIT_EXPECT_STREQ(test, STX, send_data(DATA));
	for (int i = 1; i < ATTEMPTS; i++) {
		KUNIT_EXPECT_STREQ(test, "", pass(QVZ));
		KUNIT_EXPECT_STREQ(test, STX, pass(BYTE_MS));
	}
	EXPECT_AFTER(QVZ, NAK);
	KUNIT_EXPECT_EQ(test, -ETIMEDOUT, end.result);
	KUNIT_EXPECT_EQ(test, ATTEMPTS - 1, end.retries);
	KUNIT_EXPECT_EQ(test, 0, end.deadline);
}

static void sent_stx_and_other_bytes(struct kunit *test)
{
	KUNIT_EXPECT_STREQ(test, STX, send_data(DATA));
	for (int i = 1; i < ATTEMPTS; i++)
		KUNIT_EXPECT_STREQ(test, STX, hear(i % 2 ? NAK : "41"));
	KUNIT_EXPECT_STREQ(test, NAK, hear("41"));
	KUNIT_EXPECT_EQ(test, -EBADMSG, end.result);
}

static void sent_stx_and_a_damaged_dle(struct kunit *test)
{
	KUNIT_EXPECT_STREQ(test, STX, send_data(DATA));
	r3964_input(&end, R3964_DLE, true, now);
	KUNIT_EXPECT_STREQ(test, STX, output());
	FINISH_BLOCK();
}

static void sent_stx_and_stx_at_low_priority(struct kunit *test)
{
	KUNIT_EXPECT_STREQ(test, STX, send_data(DATA));
	/* Giving way uses up no attempt, however often it happens. */
	for (int i = 0; i < 2 * ATTEMPTS; i++) {
		KUNIT_EXPECT_STREQ(test, DLE, hear(STX));
		KUNIT_EXPECT_STREQ(test, DLE STX, hear("020100100310"));
	}
	KUNIT_EXPECT_EQ(test, 2 * ATTEMPTS, units.count[RFID_FRAME_REPLY]);
	FINISH_BLOCK();
}

static void sent_stx_and_stx_at_high_priority(struct kunit *test)
{
	end.config.high_priority = true;
	KUNIT_EXPECT_STREQ(test, STX, send_data(DATA));
	KUNIT_EXPECT_STREQ(test, "", hear(STX));
	FINISH_BLOCK();
}

static void sending_and_nak(struct kunit *test)
{
	START_BLOCK();
	KUNIT_EXPECT_STREQ(test, STX, hear(NAK));
	KUNIT_EXPECT_EQ(test, 1, discards);
	FINISH_BLOCK();
}

static void sending_and_another_byte(struct kunit *test)
{
	START_BLOCK();
	KUNIT_EXPECT_STREQ(test, "", hear("41"));
	EXPECT_AFTER(ZVZ, NAK);
	KUNIT_EXPECT_STREQ(test, STX, pass(LONGEST_HOLD));
	FINISH_BLOCK();
}

static void sent_bcc_and_silence(struct kunit *test)
{
	START_BLOCK();
	/* QVZ counts from when the last byte has left. */
	EXPECT_AFTER(BLOCK_MS + QVZ, STX);
	FINISH_BLOCK();
	KUNIT_EXPECT_TRUE(test, end.repeated);
}

static void sent_bcc_and_other_bytes(struct kunit *test)
{
	KUNIT_EXPECT_STREQ(test, STX, send_data(DATA));
	for (int i = 1; i <= ATTEMPTS; i++) {
		KUNIT_EXPECT_STREQ(test, BLOCK, hear(DLE));
		KUNIT_EXPECT_STREQ(test, "", pass(BLOCK_MS + 1));
		KUNIT_EXPECT_STREQ(test, i < ATTEMPTS ? STX : NAK, hear(i % 2 ? NAK : "41"));
	}
	KUNIT_EXPECT_EQ(test, -EBADMSG, end.result);
	KUNIT_EXPECT_EQ(test, 0, discards);
}

static void sent_bcc_and_stx(struct kunit *test)
{
	START_BLOCK();
	pass(BLOCK_MS + 1);
	KUNIT_EXPECT_STREQ(test, DLE, hear(STX));
	KUNIT_EXPECT_STREQ(test, DLE STX, hear("020100100310"));
	FINISH_BLOCK();
	KUNIT_EXPECT_TRUE(test, end.repeated);
}

static void idle_and_nak(struct kunit *test)
{
	KUNIT_EXPECT_STREQ(test, "", hear(NAK));
	KUNIT_EXPECT_STREQ(test, "", pass(10 * QVZ));
}

static void idle_and_other_bytes(struct kunit *test)
{
	KUNIT_EXPECT_STREQ(test, "", hear("41"));
	KUNIT_EXPECT_STREQ(test, "", pass(ZVZ));
	KUNIT_EXPECT_STREQ(test, "", hear("42"));
	EXPECT_AFTER(ZVZ, NAK);
	KUNIT_EXPECT_STREQ(test, "junk:2", units.text);
	KUNIT_EXPECT_STREQ(test, "", pass(10 * QVZ));
}

static void receiving_and_silence(struct kunit *test)
{
	KUNIT_EXPECT_STREQ(test, DLE, hear(STX));
	EXPECT_AFTER(ZVZ, NAK);

	KUNIT_EXPECT_STREQ(test, DLE, hear(STX));
	KUNIT_EXPECT_STREQ(test, "", pass(ZVZ));
	KUNIT_EXPECT_STREQ(test, "", hear(DATA "1003"));
	EXPECT_AFTER(ZVZ, NAK);
	KUNIT_EXPECT_STREQ(test, "control:1 damaged:0 control:1 damaged:6", units.text);
}

/* The block is heard out and refused; ours then waits for its repeat. */
static void refuses(struct kunit *test, struct bytes wire, size_t parity_error)
{
	KUNIT_EXPECT_STREQ(test, DLE, hear(STX));
	for (size_t i = 0; i < wire.len; i++) {
		KUNIT_EXPECT_STREQ(test, "", output());
		r3964_input(&end, wire.at[i], i == parity_error, now);
	}
	KUNIT_EXPECT_STREQ(test, NAK, output());
	KUNIT_EXPECT_EQ(test, 0, units.count[RFID_FRAME_REPLY]);
	KUNIT_EXPECT_EQ(test, 1, units.count[RFID_FRAME_DAMAGED]);

	KUNIT_EXPECT_STREQ(test, "", send_data(DATA));
	KUNIT_EXPECT_STREQ(test, "", pass(BLOCK_WAIT));
	KUNIT_EXPECT_STREQ(test, DLE DLE STX, hear(STX BLOCK));
	KUNIT_EXPECT_STREQ(test, DATA, last_block());
	KUNIT_EXPECT_EQ(test, 0, end.losses);
}

static void receiving_a_parity_error(struct kunit *test)
{
	refuses(test, hex(BLOCK), 2);
}

static void receiving_a_parity_error_in_the_bcc(struct kunit *test)
{
	refuses(test, hex(BLOCK), 8);
}

static void receiving_a_bad_bcc(struct kunit *test)
{
	refuses(test, hex(DATA "100306"), -1);
}

static void receiving_a_lone_dle(struct kunit *test)
{
	refuses(test, hex("41 10 42 10 03 00"), -1);
}

static void receiving_too_much(struct kunit *test)
{
	u8 wire[R3964_MAX_DATA + 4] = { [R3964_MAX_DATA + 1] = 0x10, 0x03, 0x13 };

	refuses(test, (struct bytes){ .len = sizeof(wire), .at = wire }, -1);
}

static void receiving_without_end(struct kunit *test)
{
	int heard = 0;

	KUNIT_EXPECT_STREQ(test, DLE, hear(STX));
	while (heard <= 2 * R3964_MAX_WIRE && strcmp(hear("41"), NAK))
		heard++;
	KUNIT_EXPECT_EQ(test, 2 * R3964_MAX_WIRE, heard);
	KUNIT_EXPECT_EQ(test, 0, units.count[RFID_FRAME_REPLY]);
}

static void a_repeat_that_never_comes_is_a_loss(struct kunit *test)
{
	KUNIT_EXPECT_STREQ(test, DLE NAK, hear(STX DATA "100306"));
	KUNIT_EXPECT_STREQ(test, "", send_data(DATA));
	EXPECT_AFTER(BLOCK_WAIT, STX);
	KUNIT_EXPECT_EQ(test, 1, end.losses);
}

static void break_while_receiving(struct kunit *test)
{
	KUNIT_EXPECT_STREQ(test, DLE, hear(STX "4142"));
	r3964_break(&end, now);
	KUNIT_EXPECT_STREQ(test, "", pass(10 * QVZ));
	KUNIT_EXPECT_STREQ(test, DLE DLE, hear(STX BLOCK));
	KUNIT_EXPECT_STREQ(test, DATA, last_block());
}

static void break_while_sending(struct kunit *test)
{
	START_BLOCK();
	r3964_break(&end, now);
	KUNIT_EXPECT_EQ(test, 1, discards);
	KUNIT_EXPECT_STREQ(test, STX, pass(LONGEST_HOLD));
	FINISH_BLOCK();
}

static void an_early_timer_does_nothing(struct kunit *test)
{
	KUNIT_EXPECT_STREQ(test, STX, send_data(DATA));
	r3964_expire(&end, end.deadline - 1);
	KUNIT_EXPECT_STREQ(test, "", output());
	FINISH_BLOCK();
}

static void a_withdrawn_block_does_not_go_out(struct kunit *test)
{
	KUNIT_EXPECT_STREQ(test, STX, send_data(DATA));
	r3964_withdraw(&end);
	KUNIT_EXPECT_STREQ(test, NAK, hear(DLE));
	KUNIT_EXPECT_EQ(test, -ECANCELED, end.result);

	KUNIT_EXPECT_STREQ(test, DLE, hear(STX));
	KUNIT_EXPECT_STREQ(test, "", send_data(DATA));
	r3964_withdraw(&end);
	KUNIT_EXPECT_EQ(test, -ECANCELED, end.result);
	KUNIT_EXPECT_STREQ(test, DLE, hear(BLOCK));
}

static void a_block_withdrawn_too_late_tells_its_fate(struct kunit *test)
{
	START_BLOCK();
	r3964_withdraw(&end);
	KUNIT_EXPECT_STREQ(test, "", hear(DLE));
	r3964_withdraw(&end);
	KUNIT_EXPECT_EQ(test, 0, end.result);

	START_BLOCK();
	r3964_withdraw(&end);
	KUNIT_EXPECT_STREQ(test, NAK, hear(NAK));
	KUNIT_EXPECT_EQ(test, -ECANCELED, end.result);
}

static void reset_is_silent(struct kunit *test)
{
	START_BLOCK();
	r3964_reset(&end);
	KUNIT_EXPECT_EQ(test, -ECANCELED, end.result);
	KUNIT_EXPECT_STREQ(test, "", pass(10 * QVZ));
	KUNIT_EXPECT_STREQ(test, STX, send_data(DATA));
	FINISH_BLOCK();
}

static void decoding_undoes_encoding_at_any_pace(struct kunit *test)
{
	static u8 data[R3964_MAX_DATA], wire[R3964_MAX_WIRE];

	for (unsigned int round = 0; round < 4 * R3964_MAX_DATA; round++) {
		size_t len = 1 + round % R3964_MAX_DATA, wire_len;

		random_bytes(data, len, "\x02\x03\x10\x10\x15");
		wire_len = r3964_encode(wire, data, len);
		KUNIT_ASSERT_STREQ(test, DLE, hear(STX));
		for (size_t i = 0; i < wire_len; i++) {
			KUNIT_ASSERT_STREQ(test, "", pass(random_below(2) * random_below(ZVZ + 1)));
			r3964_input(&end, wire[i], false, now);
		}
		KUNIT_ASSERT_STREQ(test, DLE, output());
		KUNIT_ASSERT_EQ(test, round + 1, units.count[RFID_FRAME_REPLY]);
		KUNIT_ASSERT_EQ(test, len, units.last[RFID_FRAME_REPLY].len);
		KUNIT_ASSERT_EQ(test, 0, memcmp(data, units.last[RFID_FRAME_REPLY].at, len));
	}
}

static struct kunit_case r3964_cases[] = {
	KUNIT_CASE(vectors_are_sent),
	KUNIT_CASE(vectors_are_received),
	KUNIT_CASE(one_block_of_limited_size_at_a_time),
	KUNIT_CASE(sent_stx_and_silence),
	KUNIT_CASE(sent_stx_and_other_bytes),
	KUNIT_CASE(sent_stx_and_a_damaged_dle),
	KUNIT_CASE(sent_stx_and_stx_at_low_priority),
	KUNIT_CASE(sent_stx_and_stx_at_high_priority),
	KUNIT_CASE(sending_and_nak),
	KUNIT_CASE(sending_and_another_byte),
	KUNIT_CASE(sent_bcc_and_silence),
	KUNIT_CASE(sent_bcc_and_other_bytes),
	KUNIT_CASE(sent_bcc_and_stx),
	KUNIT_CASE(idle_and_nak),
	KUNIT_CASE(idle_and_other_bytes),
	KUNIT_CASE(receiving_and_silence),
	KUNIT_CASE(receiving_a_parity_error),
	KUNIT_CASE(receiving_a_parity_error_in_the_bcc),
	KUNIT_CASE(receiving_a_bad_bcc),
	KUNIT_CASE(receiving_a_lone_dle),
	KUNIT_CASE(receiving_too_much),
	KUNIT_CASE(receiving_without_end),
	KUNIT_CASE(a_repeat_that_never_comes_is_a_loss),
	KUNIT_CASE(break_while_receiving),
	KUNIT_CASE(break_while_sending),
	KUNIT_CASE(an_early_timer_does_nothing),
	KUNIT_CASE(a_withdrawn_block_does_not_go_out),
	KUNIT_CASE(a_block_withdrawn_too_late_tells_its_fate),
	KUNIT_CASE(reset_is_silent),
	KUNIT_CASE(decoding_undoes_encoding_at_any_pace),
	{}
};

static struct kunit_suite r3964_suite = {
	.name = "rfid_r3964",
	.init = start_case,
	.test_cases = r3964_cases,
};

kunit_test_suite(r3964_suite);
