// SPDX-License-Identifier: GPL-2.0-or-later
#include "control/stats.h"
#include "fault.h"
#include "line.h"
#include "port.h"
#include "reader.h"

/* Waking for each byte would swamp an emulated CPU at 115200 baud. */
#define BATCH		(4 * MSEC)
/* The latency timer of a USB adapter. */
#define USB_BATCH	(16 * MSEC)
#define READ_CHUNK	512
#define MAX_NOISE	4
#define QUEUE_SIZE	(2 * LINE_MAX_BURST)
/* Input stays in the port while this much waits, so a flood takes no memory. */
#define INPUT_BACKLOG	2048

/* A byte on the wire. It arrives at @due, when its stop bit ends. */
struct slot {
	uint64_t due;
	uint64_t read_at;
	const struct reader *sender;
	unsigned int speed;
	uint8_t byte;
	uint8_t mark;
	bool ends_frame;
};

struct wire {
	struct slot *slots;
	size_t head;
	size_t len;
	uint64_t idle_at;
	/* The number of readers that are too busy to take bytes. */
	unsigned int holds;
	enum fault faults;
	uint64_t *bytes;
	struct timer timer;
};

static void receive_byte(struct timer *timer);
static void deliver(struct timer *timer);
static void babble_more(struct timer *timer);

struct line line;

static struct slot in_slots[QUEUE_SIZE], out_slots[QUEUE_SIZE];
static struct wire in = {
	.slots = in_slots, .faults = FAULT_IN, .bytes = &stats.bytes_in, .timer.run = receive_byte,
};

static struct wire out = {
	.slots = out_slots, .faults = FAULT_OUT, .bytes = &stats.bytes_out, .timer.run = deliver,
};

static struct {
	enum { GARBAGE, SILENCE } wrong_speed;
	enum { STREAM, BYTEWISE, BATCHED } delivery;
	enum { ECHO_OFF, ECHO_WHOLE, ECHO_TAIL } echo;
	unsigned int echo_tail;
	unsigned int split;
	unsigned int split_gap;
	unsigned int latency;
} config;

static struct {
	struct timer timer;
	struct frame pattern;
	size_t next;
} babble = { .timer.run = babble_more };

static void print_host_baud(const void *value, FILE *file)
{
	(void)value;
	fprintf(file, "%u", port_speed());
}

static void print_connected(const void *value, FILE *file)
{
	(void)value;
	fputs(port_connected() ? "on" : "off", file);
}

const struct setting line_settings[] = {
	{ "pace", AT(line.paced), "on", SWITCH },
	{ "host-baud", READ_ONLY, .print = print_host_baud },
	{ "connected", READ_ONLY, .print = print_connected },
	{ "wrong-speed", AT(config.wrong_speed), .menu = "garbage|silence" },
	{ "delivery", AT(config.delivery), .menu = "stream|bytewise|batched" },
	{ "split", AT(config.split) },
	{ "split-gap", AT(config.split_gap), "10", .max = MAX_MS },
	{ "reply-delay", AT(line.reply_delay), .max = MAX_MS },
	{ "latency", AT(config.latency), .max = MAX_MS },
	{ "echo", AT(config.echo), .menu = "off|whole|tail" },
	{ "echo-tail", AT(config.echo_tail), "3" },
	{}
};

static uint64_t char_time(unsigned int speed)
{
	return SEC * protocol->char_bits / (speed ? speed : readers[0]->baud);
}

/* What a UART makes of bits that are too long or too short. */
static uint8_t garbage(void)
{
	static const uint8_t typical[] = { 0x00, 0x80, 0xe0, 0xf8, 0xfe, 0xff, 0x98, 0x66, 0x1e };

	return typical[random_below(sizeof(typical))];
}

static struct slot *slot_at(struct wire *wire, size_t index)
{
	return &wire->slots[(wire->head + index) % QUEUE_SIZE];
}

static void enqueue(struct wire *wire, struct slot slot)
{
	if (wire->len < QUEUE_SIZE)
		*slot_at(wire, wire->len++) = slot;
}

static struct slot dequeue(struct wire *wire)
{
	struct slot slot = *slot_at(wire, 0);

	/* Starting over keeps all but the first pages of the ring untouched. */
	wire->head = --wire->len ? (wire->head + 1) % QUEUE_SIZE : 0;
	return slot;
}

static void schedule(struct wire *wire)
{
	uint64_t due, wake;

	if (!wire->len || wire->holds)
		return;
	due = slot_at(wire, 0)->due;
	wake = due;
	for (size_t i = 0; i < wire->len && slot_at(wire, i)->due <= due + BATCH; i++) {
		wake = slot_at(wire, i)->due;
		if (slot_at(wire, i)->ends_frame)
			break;
	}
	timer_lazy(&wire->timer, due, wake);
}

static uint64_t arrival(const struct wire *wire)
{
	uint64_t delayed = wire->idle_at + config.latency * MSEC;

	if (wire == &in)
		return wire->idle_at;
	if (config.delivery == BATCHED)
		return roundup(delayed, USB_BATCH);
	return delayed;
}

static void shift(struct wire *wire, struct slot slot, bool lost)
{
	uint64_t duration = char_time(slot.speed);

	++*wire->bytes;
	stats.wire_ns += duration;
	if (!line.paced)
		duration = 0;
	if (wire == &out && config.delivery == BYTEWISE) {
		duration = MAX(duration, MSEC);
		slot.ends_frame = true;
	}
	wire->idle_at += duration;
	slot.due = arrival(wire);
	if (!lost)
		enqueue(wire, slot);
}

static void transmit(struct wire *wire, struct slot slot)
{
	if (fault_strikes(wire->faults + BYTE_DELAY))
		wire->idle_at += fault_delay(wire->faults + BYTE_DELAY);
	if (fault_strikes(wire->faults + BYTE_NOISE)) {
		struct slot noise = { .speed = slot.speed, .read_at = slot.read_at };

		for (int n = random_below(MAX_NOISE); n >= 0; n--) {
			noise.byte = random_below(256);
			shift(wire, noise, false);
		}
	}
	if (fault_strikes(wire->faults + BYTE_FLIP))
		slot.byte ^= BIT(random_below(8));
	if (fault_strikes(wire->faults + BYTE_REPEAT))
		shift(wire, slot, false);
	shift(wire, slot, fault_strikes(wire->faults + BYTE_DROP));
}

static void deliver(struct timer *timer)
{
	unsigned int host_speed = port_speed();
	uint64_t real = clock_now();
	uint8_t data[1024];
	size_t len = 0;

	while (out.len && slot_at(&out, 0)->due <= MAX(real, timer->due) && len < sizeof(data)) {
		struct slot slot = dequeue(&out);

		if (slot.mark == LINE_REPORT)
			stats.report_at = real;
		else if (slot.mark == LINE_STX)
			line.stx_at = real;
		if (!host_speed || !slot.speed || slot.speed == host_speed)
			data[len++] = slot.byte;
		else if (config.wrong_speed == GARBAGE)
			data[len++] = garbage();
		if (config.delivery == BYTEWISE)
			break;
	}
	if (!line.cut)
		port_write(data, len);
	schedule(&out);
}

static uint64_t send_frame(const struct reader *sender, const uint8_t *data, size_t len,
			   uint64_t start, enum line_mark mark)
{
	out.idle_at = MAX(out.idle_at, MAX(start, loop_now));
	for (size_t i = 1; i <= len; i++) {
		bool pause = i == config.split && i < len;

		transmit(&out, (struct slot){
			.sender = sender,
			.speed = sender ? sender->baud : 0,
			.byte = data[i - 1],
			.mark = i == len ? mark : LINE_PLAIN,
			.ends_frame = i == len || pause,
		});
		if (pause)
			out.idle_at += config.split_gap * MSEC;
	}
	schedule(&out);
	return arrival(&out);
}

static void follow_host(struct reader *reader, unsigned int speed)
{
	if (reader->autobaud && protocol_has_rate(speed))
		reader->baud = speed;
}

/* Sends a frame, not before @start, and tells when its last byte will arrive. */
uint64_t line_send(struct reader *reader, const void *data, size_t len, uint64_t start,
		   enum line_mark mark)
{
	if (!reader->powered || reader->muted)
		return loop_now;
	if (reader->autobaud)
		follow_host(reader, port_speed());
	if (mark == LINE_REPORT)
		stats.reports++;
	return send_frame(reader, data, len, start, mark);
}

/* Call it once for each reply, as that is a chance for a fault. */
uint64_t line_reply_delay(void)
{
	uint64_t delay = line.reply_delay * MSEC;

	if (fault_strikes(FAULT_LATE_REPLY))
		delay += fault_delay(FAULT_LATE_REPLY);
	return delay;
}

/* Answers once the reader's air time is over. Tells when that arrives, or 0 for never. */
uint64_t line_reply(struct reader *reader, const struct frame *reply)
{
	uint64_t start = MAX(loop_now, reader->busy_until);

	if (fault_strikes(FAULT_DROP_REPLY))
		return 0;
	return line_send(reader, reply->data, reply->len, start + line_reply_delay(), LINE_PLAIN);
}

uint64_t line_idle_at(void)
{
	return MAX(out.idle_at, loop_now);
}

/* Forgets what a reader has sent that has not reached the host yet. */
void line_flush(const struct reader *reader)
{
	size_t kept = 0;

	for (size_t i = 0; i < out.len; i++)
		if (slot_at(&out, i)->sender != reader)
			*slot_at(&out, kept++) = *slot_at(&out, i);
	out.len = kept;
	out.idle_at = kept ? slot_at(&out, kept - 1)->due : loop_now;
	timer_stop(&out.timer);
	schedule(&out);
}

static bool understood(unsigned int speed)
{
	for (size_t i = 0; i < n_readers; i++) {
		follow_host(readers[i], speed);
		if (!speed || readers[i]->baud == speed)
			return true;
	}
	return false;
}

static void receive_byte(struct timer *timer)
{
	struct slot slot = dequeue(&in);

	(void)timer;
	schedule(&in);
	port_throttle(in.len > INPUT_BACKLOG);
	if (line.cut || (n_readers == 1 && !reader_hears(readers[0])))
		return;
	line.read_at = slot.read_at;
	line.read_speed = slot.speed;
	if (understood(slot.speed))
		protocol->receive(slot.byte, false);
	else if (config.wrong_speed == GARBAGE)
		protocol->receive(garbage(), true);
}

/* An echo shares the wire with the request, and so takes no time of its own. */
static void echo(uint8_t byte, bool last)
{
	out.idle_at = MAX(out.idle_at, in.idle_at);
	enqueue(&out, (struct slot){ .due = arrival(&out), .byte = byte, .ends_frame = last });
	schedule(&out);
}

static void take_input(const uint8_t *data, size_t len, unsigned int speed, bool may_echo)
{
	uint64_t real = clock_now();

	in.idle_at = MAX(in.idle_at, real);
	for (size_t i = 0; i < len; i++) {
		transmit(&in, (struct slot){
			.read_at = real,
			.speed = speed,
			.byte = data[i],
			.ends_frame = i == len - 1,
		});
		if (may_echo && (config.echo == ECHO_WHOLE ||
				 (config.echo == ECHO_TAIL && len - i <= config.echo_tail)))
			echo(data[i], i == len - 1);
	}
	schedule(&in);
}

void line_readable(void)
{
	uint8_t data[READ_CHUNK];
	size_t len = port_read(data, sizeof(data));

	if (len)
		take_input(data, len, port_speed(), true);
	port_throttle(in.len > INPUT_BACKLOG);
}

/* Calls nest. Bytes wait meanwhile, as in a reader's receive buffer. */
void line_hold_input(bool hold)
{
	if (hold)
		in.holds++;
	else
		in.holds--;
	timer_stop(&in.timer);
	schedule(&in);
}

/* For timeouts, which must not blame the host when it is we who ran late. */
bool line_input_waiting(void)
{
	if (!in.len)
		line_readable();
	return in.len && slot_at(&in, 0)->due <= clock_now() + BATCH;
}

static int check_room(const struct wire *wire, size_t len, struct errmsg *err)
{
	if (wire->len + len > QUEUE_SIZE)
		return errmsg_set(err, -ENOBUFS, "%zu bytes still wait for the line", wire->len);
	return 0;
}

int line_inject(const uint8_t *data, size_t len, struct errmsg *err)
{
	if (check_room(&out, len, err))
		return -ENOBUFS;
	send_frame(NULL, data, len, loop_now, LINE_PLAIN);
	return 0;
}

int line_feed(const uint8_t *data, size_t len, struct errmsg *err)
{
	if (check_room(&in, len, err))
		return -ENOBUFS;
	take_input(data, len, 0, false);
	return 0;
}

/* Keeps to the baud rate even with pacing off, since it has no end. */
static void babble_more(struct timer *timer)
{
	size_t count = MAX(BATCH / char_time(0), 1);
	struct frame noise = {};

	timer_periodic(timer, count * char_time(0));
	if (out.idle_at > loop_now + BATCH)
		return;
	while (count--) {
		if (babble.pattern.len)
			frame_byte(&noise, babble.pattern.data[babble.next++ % babble.pattern.len]);
		else
			frame_byte(&noise, random_below(256));
	}
	send_frame(NULL, noise.data, noise.len, loop_now, LINE_PLAIN);
}

/* An empty pattern stands for random bytes. */
void line_babble(bool on, const uint8_t *pattern, size_t len)
{
	timer_stop(&babble.timer);
	if (!on)
		return;
	babble.pattern.len = 0;
	babble.next = 0;
	frame_add(&babble.pattern, pattern, len);
	timer_at(&babble.timer, loop_now);
}
