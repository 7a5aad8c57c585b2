// SPDX-License-Identifier: GPL-2.0-or-later
#include "control/stats.h"
#include "line/fault.h"
#include "r3964.h"

#define NAK	0x15

/* The replies to the longest chain, and reports besides. */
#define QUEUE_SIZE	1024

enum state {
	STOPPED,
	IDLE,
	/* Stray bytes came; a NAK follows once the line is silent. */
	DISTURBED,
	AWAIT_CONNECT,
	/* From the first byte of our block, which is on the wire until sent_at. */
	AWAIT_ACK,
	SEND_DISTURBED,
	RECEIVE,
	RECEIVE_DLE,
	RECEIVE_BCC,
};

struct block {
	uint8_t data[R3964_MAX_BLOCK];
	size_t len;
	enum line_mark mark;
	uint64_t not_before;
};

static void timed_out(struct timer *timer);
static void resume(struct timer *timer);
static void storm(struct timer *timer);

static struct {
	bool low_priority;
	unsigned int ack_timeout;
	unsigned int char_timeout;
	unsigned int block_wait;
	unsigned int attempts;
	unsigned int storm_period;
} config;

static struct {
	struct reader *reader;
	const struct r3964_user *user;
	enum state state;
	struct timer timeout;
	struct timer resume;
	struct timer storm;

	size_t head;
	size_t queued;
	unsigned int connects;
	unsigned int transmissions;
	uint64_t sent_at;
	uint64_t hold_until;

	struct block in;
	uint8_t bcc;
	bool damaged;
} proc = { .timeout.run = timed_out, .resume.run = resume, .storm.run = storm };

static struct block queue[QUEUE_SIZE];

static uint64_t send_byte(uint8_t byte, enum line_mark mark)
{
	stats.naks_out += byte == NAK;
	return line_send(proc.reader, &byte, 1, loop_now, mark);
}

/* The host's time starts when our bytes reach it, which is later if we run late. */
static void wait_in(enum state state, uint64_t from, unsigned int ms)
{
	uint64_t real = clock_now();

	proc.state = state;
	timer_at(&proc.timeout, MAX(from, real) + ms * MSEC);
}

static void go_idle(void)
{
	uint64_t start = MAX(proc.hold_until, queue[proc.head].not_before);

	proc.state = IDLE;
	timer_stop(&proc.timeout);
	if (!proc.queued || config.storm_period)
		return;
	if (start > loop_now)
		timer_at(&proc.resume, start);
	else
		wait_in(AWAIT_CONNECT, send_byte(STX, LINE_STX), config.ack_timeout);
}

static void resume(struct timer *timer)
{
	(void)timer;
	if (proc.state == IDLE)
		go_idle();
}

static void finish_block(void)
{
	proc.head = --proc.queued ? (proc.head + 1) % QUEUE_SIZE : 0;
	proc.connects = 0;
	proc.transmissions = 0;
}

static void try_again(unsigned int *failures)
{
	if (++*failures >= config.attempts) {
		send_byte(NAK, LINE_PLAIN);
		finish_block();
	}
	go_idle();
}

static void send_block(void)
{
	const struct block *block = &queue[proc.head];
	struct frame wire = {};
	uint8_t bcc = 0;

	for (size_t i = 0; i < block->len; i++) {
		frame_byte(&wire, block->data[i]);
		if (block->data[i] == DLE)
			frame_byte(&wire, DLE);
	}
	frame_byte(&wire, DLE);
	frame_byte(&wire, ETX);
	for (size_t i = 0; i < wire.len; i++)
		bcc ^= wire.data[i];
	frame_byte(&wire, bcc);
	proc.connects = 0;
	proc.sent_at = line_send(proc.reader, wire.data, wire.len, loop_now, block->mark);
	wait_in(AWAIT_ACK, proc.sent_at, config.ack_timeout);
}

static void begin_receiving(void)
{
	proc.in.len = 0;
	proc.bcc = 0;
	proc.damaged = false;
	wait_in(RECEIVE, send_byte(DLE, LINE_PLAIN), config.char_timeout);
}

static void refuse_block(void)
{
	proc.hold_until = send_byte(NAK, LINE_PLAIN) + config.block_wait * MSEC;
	proc.user->damaged();
	go_idle();
}

static void need_traffic(void)
{
	proc.hold_until = 0;
	if (!proc.queued)
		proc.user->make_traffic();
	queue[proc.head].not_before = 0;
}

static void end_of_block(uint8_t bcc)
{
	bool stx_instead;

	if (proc.damaged || bcc != proc.bcc || fault_strikes(FAULT_NAK)) {
		refuse_block();
		return;
	}
	stx_instead = fault_strikes(FAULT_STX_FOR_ACK);
	if (!stx_instead && !fault_strikes(FAULT_LOSE_ACK_OUT))
		send_byte(DLE, LINE_PLAIN);
	proc.hold_until = 0;
	proc.user->received(proc.in.data, proc.in.len);
	if (proc.state == STOPPED)
		return;
	if (stx_instead)
		need_traffic();
	go_idle();
}

static void receive_data(uint8_t byte, bool broken)
{
	enum state next = RECEIVE;

	proc.damaged |= broken;
	if (proc.state == RECEIVE_BCC) {
		end_of_block(byte);
		return;
	}
	proc.bcc ^= byte;
	if (proc.state == RECEIVE && byte == DLE)
		next = RECEIVE_DLE;
	else if (proc.state == RECEIVE_DLE && byte == ETX)
		next = RECEIVE_BCC;
	else if ((proc.state == RECEIVE_DLE && byte != DLE) || proc.in.len == R3964_MAX_BLOCK)
		proc.damaged = true;
	else
		proc.in.data[proc.in.len++] = byte;
	proc.state = next;
	timer_at(&proc.timeout, loop_now + config.char_timeout * MSEC);
}

static void receive_connect(uint8_t byte)
{
	if (byte == DLE) {
		if (line.read_at > line.stx_at)
			stats_latency(line.read_at - line.stx_at);
		send_block();
	} else if (byte == STX) {
		stats.collisions++;
		if (config.low_priority)
			begin_receiving();
	} else {
		try_again(&proc.connects);
	}
}

static void receive_ack(uint8_t byte)
{
	if (loop_now < proc.sent_at) {
		if (byte != NAK) {
			wait_in(SEND_DISTURBED, proc.sent_at, config.char_timeout);
			return;
		}
		line_flush(proc.reader);
		try_again(&proc.transmissions);
	} else if (byte != DLE) {
		try_again(&proc.transmissions);
	} else if (!fault_strikes(FAULT_LOSE_ACK_IN)) {
		finish_block();
		go_idle();
	}
}

static void receive_idle(uint8_t byte)
{
	if (byte == STX && fault_strikes(FAULT_STX_COLLISION)) {
		need_traffic();
		if (proc.state != AWAIT_CONNECT)
			go_idle();
		receive_connect(byte);
	} else if (byte == STX) {
		begin_receiving();
	} else if (byte != NAK) {
		stats.malformed += proc.state == IDLE;
		wait_in(DISTURBED, loop_now, config.char_timeout);
	}
}

void r3964_receive(uint8_t byte, bool broken)
{
	if (config.storm_period)
		return;
	if (proc.state >= RECEIVE) {
		receive_data(byte, broken);
		return;
	}
	stats.naks_in += byte == NAK;
	if (proc.state == IDLE || proc.state == DISTURBED)
		receive_idle(byte);
	else if (proc.state == AWAIT_CONNECT)
		receive_connect(byte);
	else if (proc.state == AWAIT_ACK)
		receive_ack(byte);
}

static void timed_out(struct timer *timer)
{
	if (line_input_waiting()) {
		timer_at(timer, clock_now() + MSEC);
	} else if (proc.state == AWAIT_CONNECT || proc.state == AWAIT_ACK) {
		stats.ack_timeouts++;
		try_again(proc.state == AWAIT_ACK ? &proc.transmissions : &proc.connects);
	} else if (proc.state == SEND_DISTURBED) {
		send_byte(NAK, LINE_PLAIN);
		try_again(&proc.transmissions);
	} else if (proc.state == DISTURBED) {
		send_byte(NAK, LINE_PLAIN);
		go_idle();
	} else {
		stats.char_timeouts++;
		refuse_block();
	}
}

/* Queues a block, to go out no sooner than @delay from now. */
void r3964_send(const uint8_t *block, size_t len, enum line_mark mark, uint64_t delay)
{
	struct block *slot = &queue[(proc.head + proc.queued) % QUEUE_SIZE];

	if (proc.state == STOPPED || proc.queued == QUEUE_SIZE)
		return;
	memcpy(slot->data, block, len);
	slot->len = len;
	slot->mark = mark;
	slot->not_before = loop_now + delay;
	proc.queued++;
	if (proc.state == IDLE)
		go_idle();
}

static void storm(struct timer *timer)
{
	if (line_idle_at() == loop_now)
		send_byte(STX, LINE_PLAIN);
	timer_periodic(timer, config.storm_period * MSEC);
}

static void storm_changed(struct reader *reader)
{
	bool was_storming = proc.storm.armed;

	timer_stop(&proc.storm);
	if (config.storm_period)
		timer_at(&proc.storm, loop_now);
	if (reader->powered && (was_storming || config.storm_period))
		go_idle();
}

const struct setting r3964_settings[] = {
	{ "priority", AT(config.low_priority), READING("high|low") },
	{ "ack-timeout", AT(config.ack_timeout), "2000", .min = 1, .max = MAX_MS,
	  .readings = "2000|300" },
	{ "char-timeout", AT(config.char_timeout), "220", .min = 1, .max = MAX_MS,
	  .readings = "220|300" },
	{ "block-wait", AT(config.block_wait), .max = MAX_MS, .readings = "0|4000" },
	{ "attempts", AT(config.attempts), "6", .min = 1 },
	{ "stx-storm", AT(config.storm_period), .max = MAX_MS, .changed = storm_changed },
	{}
};

void r3964_start(struct reader *reader, const struct r3964_user *user)
{
	proc.reader = reader;
	proc.user = user;
	proc.state = IDLE;
}

void r3964_stop(void)
{
	proc.state = STOPPED;
	proc.hold_until = 0;
	while (proc.queued)
		finish_block();
	timer_stop(&proc.timeout);
	timer_stop(&proc.resume);
}
