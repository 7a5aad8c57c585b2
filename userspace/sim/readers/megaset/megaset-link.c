// SPDX-License-Identifier: GPL-2.0-or-later
/* MEGASET framing: "#" address command arguments CR, and who answers on a bus. */
#include "control/stats.h"
#include "control/trigger.h"
#include "line/line.h"
#include "megaset.h"

#define MAX_RESULTS	64

static void silence(struct timer *timer);

struct frame_in {
	uint8_t data[32];
	size_t len;
	const struct megaset_command *command;
	size_t args_at;
	/* Set while a bad request is skipped up to its CR. */
	uint8_t error;
	bool answered;
};

/* The request that is coming in, and the last whole one. */
static struct frame_in rq, whole;
static unsigned int char_timeout;
static struct timer char_timer = { .run = silence };

const struct setting megaset_link_settings[] = {
	{ "char-timeout", AT(char_timeout), "250", .max = MAX_MS, .readings = "250|0" },
	{}
};

void megaset_frame(struct frame *frame, unsigned int address, const uint8_t *results, size_t len,
		   uint8_t error)
{
	frame_printf(frame, ">%03u", address);
	frame_add(frame, results, len);
	frame_byte(frame, error);
	frame_byte(frame, '\r');
}

static void restart(void)
{
	rq.len = 0;
	rq.command = NULL;
	rq.error = 0;
	rq.answered = false;
	timer_stop(&char_timer);
}

static void silence(struct timer *timer)
{
	if (line_input_waiting()) {
		timer_at(timer, clock_now() + char_timeout * MSEC);
		return;
	}
	stats.malformed += !rq.answered;
	restart();
}

static int request_address(void)
{
	return whole.len < NAME_AT ? -1 : megaset_parse_address(whole.data + ADDRESS_AT);
}

static bool listens(const struct megaset *m)
{
	return reader_hears(&m->reader) && (!line.read_speed || line.read_speed == m->reader.baud);
}

static bool is_meant(const struct megaset *m)
{
	int address = request_address();

	if (address == MEGASET_GER_ADDRESS)
		return !whole.error && !strcmp(whole.command->name, "GER");
	return address == (int)m->reader.address;
}

static void refuse(struct megaset *m, uint8_t error, struct frame *reply)
{
	uint8_t results[MAX_RESULTS] = {};
	size_t len = 0;

	if (m->malformed_reply == BAD_SILENT)
		return;
	if (m->malformed_reply == BAD_STATUS)
		results[len++] = megaset_main_status(m);
	else if (m->malformed_reply == BAD_FULL && whole.command)
		len = whole.command->results;
	megaset_frame(reply, m->reader.address, results, len, error);
}

static void execute(struct megaset *m, struct frame *reply)
{
	const struct megaset_command *command = whole.command;
	const uint8_t *args = whole.data + whole.args_at;
	size_t len = command->results + megaset_more_results(command, args);
	unsigned int address = m->reader.address;
	uint8_t results[MAX_RESULTS] = {};
	uint8_t error;

	m->omitted = 0;
	error = command->run(m, args, results);
	trigger_after(&m->reader, command->name);
	if (error & ERR_PARAMETER) {
		stats_violation("bad-parameter");
		refuse(m, error, reply);
	} else {
		megaset_frame(reply, address, results, len - m->omitted, error);
	}
	megaset_replay(m, whole.data, whole.len, reply);
}

static void respond(struct megaset *m, struct frame *reply)
{
	int address = request_address();

	if (m->commanded && m->reader.powered) {
		execute(m, reply);
		return;
	}
	if (!listens(m))
		return;
	if (address < 0) {
		if (n_readers == 1)
			refuse(m, whole.error & ERR_START ? ERR_START : ERR_ADDRESS, reply);
	} else if (is_meant(m)) {
		if (whole.error)
			refuse(m, whole.error, reply);
	} else if (m->answers_foreign) {
		refuse(m, ERR_ADDRESS, reply);
	}
}

/* Readers that talk at once leave nothing intact. */
static void collide(struct frame *wire, const struct frame *reply)
{
	wire->len = MAX(wire->len, reply->len);
	for (size_t i = 0; i < reply->len; i++)
		wire->data[i] = ~reply->data[i] ^ random_below(128);
}

static void send_replies(struct reader *on_air)
{
	struct reader *sender = NULL;
	struct frame wire = {}, reply;

	(void)on_air;
	for (size_t i = 0; i < n_readers; i++) {
		reply.len = 0;
		respond(megaset_of(readers[i]), &reply);
		if (!reply.len)
			continue;
		if (sender)
			collide(&wire, &reply);
		else
			wire = reply;
		sender = readers[i];
	}
	if (sender)
		line_reply(sender, &wire);
	for (size_t i = 0; i < n_readers; i++)
		if (megaset_of(readers[i])->baud_after_reply)
			readers[i]->baud = megaset_of(readers[i])->next_baud;
}

static void dispatch(uint8_t error)
{
	const uint8_t *args = whole.data + rq.args_at;
	struct reader *on_air = NULL;
	unsigned int air_us = 0;

	whole = rq;
	whole.error = error;
	stats.malformed += error || request_address() < 0;
	for (size_t i = 0; i < n_readers; i++) {
		struct megaset *m = megaset_of(readers[i]);

		m->commanded = !error && listens(m) && is_meant(m) &&
			       reader_command(&m->reader, whole.command->name, args,
					      whole.len - 1 - whole.args_at);
		if (!m->commanded)
			continue;
		air_us = megaset_air_us(m, whole.command->name, args);
		m->air_us = air_us;
		on_air = &m->reader;
	}
	reader_on_air(on_air, air_us, send_replies);
}

static void identify(void)
{
	const char *letters = (const char *)rq.data + NAME_AT;
	bool iso = !strncmp(letters, "ISO", 3);
	const struct megaset_command *command;

	rq.args_at = iso ? ISO_NAME_END : NAME_END;
	if (rq.len < rq.args_at)
		return;
	for (size_t i = 0; (command = megaset_command_at(i)); i++) {
		if (!memcmp(command->name, letters, 3) &&
		    (!iso || !memcmp(command->name + 4, letters + 3, 2))) {
			rq.command = command;
			return;
		}
	}
	rq.error = ERR_COMMAND;
}

/* Arguments are binary, so only their number tells where the CR belongs. */
static void receive_argument(uint8_t byte)
{
	size_t end = rq.args_at + rq.command->args;

	rq.data[rq.len++] = byte;
	if (rq.len <= end || rq.len <= end + megaset_more_args(rq.command, rq.data + rq.args_at))
		return;
	dispatch(byte == '\r' ? 0 : ERR_END);
	restart();
	if (byte != '\r') {
		rq.error = ERR_END;
		rq.answered = true;
	}
}

void megaset_receive(uint8_t byte, bool broken)
{
	(void)broken;
	if (rq.command) {
		receive_argument(byte);
	} else if (byte == '#') {
		stats.malformed += (rq.len || rq.error) && !rq.answered;
		restart();
		rq.data[rq.len++] = byte;
	} else if (byte == '\r') {
		if (!rq.answered)
			dispatch(rq.len ? ERR_COMMAND : ERR_START);
		restart();
	} else if (!rq.len && !rq.error) {
		rq.error = ERR_START;
	} else if (!rq.error) {
		rq.data[rq.len++] = byte;
		if (rq.len >= NAME_END)
			identify();
	}
	if ((rq.len || rq.error) && char_timeout)
		timer_at(&char_timer, loop_now + char_timeout * MSEC);
}
