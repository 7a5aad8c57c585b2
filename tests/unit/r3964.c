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
static struct bytes line;
static unsigned int discards;
static u64 now = NSEC_PER_MSEC;

static void on_write(struct r3964 *link, const u8 *buf, size_t len)
{
	assert(link == &end && line.len + len <= sizeof(line.at));
	memcpy(line.at + line.len, buf, len);
	line.len += len;
}

static void on_discard(struct r3964 *link)
{
	discards += link == &end;
}

static void on_received(struct r3964 *link, enum rfid_frame_kind unit, const u8 *buf, size_t len)
{
	assert(link == &end);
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
#define EXPECT_AFTER(ms, wire) do {			\
	EXPECT_STREQ("", pass(ms));			\
	EXPECT_STREQ(wire, pass(2 * BYTE_MS));		\
} while (0)

#define START_BLOCK() do {				\
	ASSERT_STREQ(STX, send_data(DATA));		\
	ASSERT_STREQ(BLOCK, hear(DLE));			\
} while (0)

/* From our STX on, all goes well. */
#define FINISH_BLOCK() do {				\
	EXPECT_STREQ(BLOCK, hear(DLE));			\
	EXPECT_STREQ("", pass(BLOCK_MS + 1));		\
	EXPECT_STREQ("", hear(DLE));			\
	EXPECT_EQ(0, end.result);			\
	EXPECT_EQ(0, end.deadline);			\
} while (0)

/* The harness runs each test in a child, which inherits this. */
static void __attribute__((constructor)) start(void)
{
	static const struct r3964_ops ops = { on_write, on_discard, on_received };

	r3964_init(&end, &ops, 1);
	end.config = (struct r3964_config){
		.ack_timeout_ms = QVZ, .char_timeout_ms = ZVZ, .block_wait_ms = BLOCK_WAIT,
		.connect_attempts = ATTEMPTS, .send_attempts = ATTEMPTS,
		.byte_ns = BYTE_MS * NSEC_PER_MSEC,
	};
}

TEST(vectors_are_sent)
{
	for (size_t i = 0; i < ARRAY_SIZE(vectors); i++) {
		EXPECT_STREQ(STX, send_data(vectors[i][0]));
		EXPECT_STREQ(vectors[i][1], hear(DLE));
		EXPECT_EQ(-EINPROGRESS, end.result);
		EXPECT_STREQ("", hear(DLE));
		EXPECT_EQ(0, end.result);
		EXPECT_FALSE(end.repeated);
	}
	EXPECT_EQ(0, end.retries);
}

TEST(vectors_are_received)
{
	for (size_t i = 0; i < ARRAY_SIZE(vectors); i++) {
		EXPECT_STREQ(DLE, hear(STX));
		EXPECT_STREQ(DLE, hear(vectors[i][1]));
		EXPECT_STREQ(vectors[i][0], last_block());
	}
	EXPECT_EQ(ARRAY_SIZE(vectors), units.count[RFID_FRAME_REPLY]);
	EXPECT_EQ(0, end.deadline);
}

TEST(one_block_of_limited_size_at_a_time)
{
	u8 data[R3964_MAX_DATA + 1];

	memset(data, R3964_DLE, sizeof(data));
	EXPECT_EQ(-EMSGSIZE, r3964_send(&end, data, sizeof(data), now));
	EXPECT_EQ(0, r3964_send(&end, data, R3964_MAX_DATA, now));
	EXPECT_EQ(-EBUSY, r3964_send(&end, data, 1, now));
	EXPECT_EQ(2 * (1 + R3964_MAX_WIRE), strlen(hear(DLE)));
}

TEST(sent_stx_and_silence)
{
	EXPECT_STREQ(STX, send_data(DATA));
	for (int i = 1; i < ATTEMPTS; i++) {
		EXPECT_STREQ("", pass(QVZ));
		EXPECT_STREQ(STX, pass(BYTE_MS));
	}
	EXPECT_AFTER(QVZ, NAK);
	EXPECT_EQ(-ETIMEDOUT, end.result);
	EXPECT_EQ(ATTEMPTS - 1, end.retries);
	EXPECT_EQ(0, end.deadline);
}

TEST(sent_stx_and_other_bytes)
{
	EXPECT_STREQ(STX, send_data(DATA));
	for (int i = 1; i < ATTEMPTS; i++)
		EXPECT_STREQ(STX, hear(i % 2 ? NAK : "41"));
	EXPECT_STREQ(NAK, hear("41"));
	EXPECT_EQ(-EBADMSG, end.result);
}

TEST(sent_stx_and_a_damaged_dle)
{
	EXPECT_STREQ(STX, send_data(DATA));
	r3964_input(&end, R3964_DLE, true, now);
	EXPECT_STREQ(STX, output());
	FINISH_BLOCK();
}

TEST(sent_stx_and_stx_at_low_priority)
{
	EXPECT_STREQ(STX, send_data(DATA));
	/* Giving way uses up no attempt, however often it happens. */
	for (int i = 0; i < 2 * ATTEMPTS; i++) {
		EXPECT_STREQ(DLE, hear(STX));
		EXPECT_STREQ(DLE STX, hear("020100100310"));
	}
	EXPECT_EQ(2 * ATTEMPTS, units.count[RFID_FRAME_REPLY]);
	FINISH_BLOCK();
}

TEST(sent_stx_and_stx_at_high_priority)
{
	end.config.high_priority = true;
	EXPECT_STREQ(STX, send_data(DATA));
	EXPECT_STREQ("", hear(STX));
	FINISH_BLOCK();
}

TEST(sending_and_nak)
{
	START_BLOCK();
	EXPECT_STREQ(STX, hear(NAK));
	EXPECT_EQ(1, discards);
	FINISH_BLOCK();
}

TEST(sending_and_another_byte)
{
	START_BLOCK();
	EXPECT_STREQ("", hear("41"));
	EXPECT_AFTER(ZVZ, NAK);
	EXPECT_STREQ(STX, pass(LONGEST_HOLD));
	FINISH_BLOCK();
}

TEST(sent_bcc_and_silence)
{
	START_BLOCK();
	/* QVZ counts from when the last byte has left. */
	EXPECT_AFTER(BLOCK_MS + QVZ, STX);
	FINISH_BLOCK();
	EXPECT_TRUE(end.repeated);
}

TEST(sent_bcc_and_other_bytes)
{
	EXPECT_STREQ(STX, send_data(DATA));
	for (int i = 1; i <= ATTEMPTS; i++) {
		EXPECT_STREQ(BLOCK, hear(DLE));
		EXPECT_STREQ("", pass(BLOCK_MS + 1));
		EXPECT_STREQ(i < ATTEMPTS ? STX : NAK, hear(i % 2 ? NAK : "41"));
	}
	EXPECT_EQ(-EBADMSG, end.result);
	EXPECT_EQ(0, discards);
}

TEST(sent_bcc_and_stx)
{
	START_BLOCK();
	pass(BLOCK_MS + 1);
	EXPECT_STREQ(DLE, hear(STX));
	EXPECT_STREQ(DLE STX, hear("020100100310"));
	FINISH_BLOCK();
	EXPECT_TRUE(end.repeated);
}

TEST(idle_and_nak)
{
	EXPECT_STREQ("", hear(NAK));
	EXPECT_STREQ("", pass(10 * QVZ));
}

TEST(idle_and_other_bytes)
{
	EXPECT_STREQ("", hear("41"));
	EXPECT_STREQ("", pass(ZVZ));
	EXPECT_STREQ("", hear("42"));
	EXPECT_AFTER(ZVZ, NAK);
	EXPECT_STREQ("junk:2", units.text);
	EXPECT_STREQ("", pass(10 * QVZ));
}

TEST(receiving_and_silence)
{
	EXPECT_STREQ(DLE, hear(STX));
	EXPECT_AFTER(ZVZ, NAK);

	EXPECT_STREQ(DLE, hear(STX));
	EXPECT_STREQ("", pass(ZVZ));
	EXPECT_STREQ("", hear(DATA "1003"));
	EXPECT_AFTER(ZVZ, NAK);
	EXPECT_STREQ("control:1 damaged:0 control:1 damaged:6", units.text);
}

/* The block is heard out and refused; ours then waits for its repeat. */
static void refuses(struct __test_metadata *_metadata, struct bytes wire, size_t parity_error)
{
	EXPECT_STREQ(DLE, hear(STX));
	for (size_t i = 0; i < wire.len; i++) {
		EXPECT_STREQ("", output());
		r3964_input(&end, wire.at[i], i == parity_error, now);
	}
	EXPECT_STREQ(NAK, output());
	EXPECT_EQ(0, units.count[RFID_FRAME_REPLY]);
	EXPECT_EQ(1, units.count[RFID_FRAME_DAMAGED]);

	EXPECT_STREQ("", send_data(DATA));
	EXPECT_STREQ("", pass(BLOCK_WAIT));
	EXPECT_STREQ(DLE DLE STX, hear(STX BLOCK));
	EXPECT_STREQ(DATA, last_block());
	EXPECT_EQ(0, end.losses);
}

TEST(receiving_a_parity_error)
{
	refuses(_metadata, hex(BLOCK), 2);
}

TEST(receiving_a_parity_error_in_the_bcc)
{
	refuses(_metadata, hex(BLOCK), 8);
}

TEST(receiving_a_bad_bcc)
{
	refuses(_metadata, hex(DATA "100306"), -1);
}

TEST(receiving_a_lone_dle)
{
	refuses(_metadata, hex("41 10 42 10 03 00"), -1);
}

TEST(receiving_too_much)
{
	struct bytes wire = { .len = R3964_MAX_DATA + 4 };

	memcpy(wire.at + R3964_MAX_DATA + 1, "\x10\x03\x13", 3);
	refuses(_metadata, wire, -1);
}

TEST(receiving_without_end)
{
	int heard = 0;

	EXPECT_STREQ(DLE, hear(STX));
	while (heard <= 2 * R3964_MAX_WIRE && strcmp(hear("41"), NAK))
		heard++;
	EXPECT_EQ(2 * R3964_MAX_WIRE, heard);
	EXPECT_EQ(0, units.count[RFID_FRAME_REPLY]);
}

TEST(a_repeat_that_never_comes_is_a_loss)
{
	EXPECT_STREQ(DLE NAK, hear(STX DATA "100306"));
	EXPECT_STREQ("", send_data(DATA));
	EXPECT_AFTER(BLOCK_WAIT, STX);
	EXPECT_EQ(1, end.losses);
}

TEST(break_while_receiving)
{
	EXPECT_STREQ(DLE, hear(STX "4142"));
	r3964_break(&end, now);
	EXPECT_STREQ("", pass(10 * QVZ));
	EXPECT_STREQ(DLE DLE, hear(STX BLOCK));
	EXPECT_STREQ(DATA, last_block());
}

TEST(break_while_sending)
{
	START_BLOCK();
	r3964_break(&end, now);
	EXPECT_EQ(1, discards);
	EXPECT_STREQ(STX, pass(LONGEST_HOLD));
	FINISH_BLOCK();
}

TEST(an_early_timer_does_nothing)
{
	EXPECT_STREQ(STX, send_data(DATA));
	r3964_expire(&end, end.deadline - 1);
	EXPECT_STREQ("", output());
	FINISH_BLOCK();
}

TEST(a_withdrawn_block_does_not_go_out)
{
	EXPECT_STREQ(STX, send_data(DATA));
	r3964_withdraw(&end);
	EXPECT_STREQ(NAK, hear(DLE));
	EXPECT_EQ(-ECANCELED, end.result);

	EXPECT_STREQ(DLE, hear(STX));
	EXPECT_STREQ("", send_data(DATA));
	r3964_withdraw(&end);
	EXPECT_EQ(-ECANCELED, end.result);
	EXPECT_STREQ(DLE, hear(BLOCK));
}

TEST(a_block_withdrawn_too_late_tells_its_fate)
{
	START_BLOCK();
	r3964_withdraw(&end);
	EXPECT_STREQ("", hear(DLE));
	r3964_withdraw(&end);
	EXPECT_EQ(0, end.result);

	START_BLOCK();
	r3964_withdraw(&end);
	EXPECT_STREQ(NAK, hear(NAK));
	EXPECT_EQ(-ECANCELED, end.result);
}

TEST(reset_is_silent)
{
	START_BLOCK();
	r3964_reset(&end);
	EXPECT_EQ(-ECANCELED, end.result);
	EXPECT_STREQ("", pass(10 * QVZ));
	EXPECT_STREQ(STX, send_data(DATA));
	FINISH_BLOCK();
}

TEST(decoding_undoes_encoding_at_any_pace)
{
	u8 data[R3964_MAX_DATA], wire[R3964_MAX_WIRE];

	for (unsigned int round = 0; round < 4 * R3964_MAX_DATA; round++) {
		size_t len = 1 + round % R3964_MAX_DATA, wire_len;

		random_bytes(data, len, "\x02\x03\x10\x10\x15");
		wire_len = r3964_encode(wire, data, len);
		ASSERT_STREQ(DLE, hear(STX));
		for (size_t i = 0; i < wire_len; i++) {
			ASSERT_STREQ("", pass(random_below(2) * random_below(ZVZ + 1)));
			r3964_input(&end, wire[i], false, now);
		}
		ASSERT_STREQ(DLE, output());
		ASSERT_EQ(round + 1, units.count[RFID_FRAME_REPLY]);
		ASSERT_EQ(len, units.last[RFID_FRAME_REPLY].len);
		ASSERT_EQ(0, memcmp(data, units.last[RFID_FRAME_REPLY].at, len));
	}
}

TEST_HARNESS_MAIN
