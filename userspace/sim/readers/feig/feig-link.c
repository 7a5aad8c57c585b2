// SPDX-License-Identifier: GPL-2.0-or-later
/* FEIG frames in their standard and advanced form, on the line and in captures. */
#include "control/stats.h"
#include "control/trigger.h"
#include "feig.h"
#include "line/line.h"
#include "replay/replay.h"

#define STX		0x02
#define STANDARD_HEAD	1
#define ADVANCED_HEAD	3
#define CRC_LEN		2
#define CRC_START	0xffff
#define CRC_POLYNOMIAL	0x8408
/* Between the length and the data: the address and CMD, and in a reply the status. */
#define REQUEST_FIELDS	2
#define REPLY_FIELDS	3

static void fall_silent(struct timer *timer);

static struct {
	unsigned int char_timeout;
	unsigned int request_gap;
} config;

static struct {
	struct frame frame;
	/* Its end cannot be told, so all is dropped until the line falls silent. */
	bool spoilt;
	bool early;
	struct timer timer;
} input = { .timer.run = fall_silent };

/* When the last reply reached the host. */
static uint64_t replied_at;

const struct setting feig_link_settings[] = {
	{ "char-timeout", AT(config.char_timeout), "12", .min = 1, .max = MAX_MS },
	{ "request-gap", AT(config.request_gap), "5", .max = MAX_MS },
	{ "early-request", OWN(readings.ignores_early), READING("answered|ignored") },
	{ "other-frames", OWN(readings.other_frames), READING("ignored|answered") },
	{}
};

static unsigned int crc(const uint8_t *data, size_t len)
{
	unsigned int sum = CRC_START;

	while (len--) {
		sum ^= *data++;
		for (int bit = 0; bit < 8; bit++)
			sum = sum & 1 ? sum >> 1 ^ CRC_POLYNOMIAL : sum >> 1;
	}
	return sum;
}

static bool is_advanced(const uint8_t *frame)
{
	return frame[0] == STX;
}

static size_t head_len(const uint8_t *frame)
{
	return is_advanced(frame) ? ADVANCED_HEAD : STANDARD_HEAD;
}

static size_t stated_len(const uint8_t *frame)
{
	return is_advanced(frame) ? feig_word(frame + 1) : frame[0];
}

static bool takes_form(const struct feig *f, bool advanced)
{
	return f->readings.other_frames || feig_has(f, advanced ? HAS_ADVANCED : HAS_STANDARD);
}

/* The most data that the reply to the present request can hold. */
size_t feig_reply_room(const struct feig *f)
{
	return feig_model(f)->tx_buffer - ADVANCED_HEAD - REPLY_FIELDS - CRC_LEN;
}

static void build_reply(const struct feig *f, int status, struct frame *reply)
{
	const uint8_t *request = f->request.data;
	size_t len = REPLY_FIELDS + f->results.len + CRC_LEN;
	unsigned int sum;

	if (is_advanced(request) || STANDARD_HEAD + len > FEIG_STANDARD_MAX) {
		frame_byte(reply, STX);
		feig_add_word(reply, ADVANCED_HEAD + len);
	} else {
		frame_byte(reply, STANDARD_HEAD + len);
	}
	frame_byte(reply, f->reader.address);
	frame_byte(reply, request[head_len(request) + 1]);
	frame_byte(reply, status);
	frame_add(reply, f->results.data, f->results.len);
	sum = crc(reply->data, reply->len);
	frame_byte(reply, sum);
	frame_byte(reply, sum >> 8);
}

/* Puts the recorded reply in place of the model's, if there is one. */
static void use_recording(struct feig *f, struct frame *reply)
{
	const struct exchange *exchange;

	replay_host_ready();
	exchange = replay_answer(f->request.data, f->request.len);
	if (!exchange)
		return;
	reply->len = 0;
	for (const struct message *part = exchange->replies; part; part = part->next)
		frame_add(reply, part->data, part->len);
	replay_delay_reply(&f->reader, exchange, reply->len);
}

/* The replies agree up to the address. */
static void garble(struct frame *reply)
{
	size_t head = head_len(reply->data);

	stats.collisions++;
	do
		random_bytes(reply->data + head, reply->len - head);
	while (!crc(reply->data, reply->len));
}

/* Ends the present command with its reply. */
void feig_finish(struct feig *f, int status)
{
	struct frame reply = {};
	uint64_t arrival = 0;

	if (f->command)
		trigger_after(&f->reader, f->command->name);
	build_reply(f, status, &reply);
	if (f->voice == VOICE_GARBLES)
		garble(&reply);
	use_recording(f, &reply);
	if (reply.len && f->voice != VOICE_DROWNED && reader_hears(&f->reader))
		arrival = line_reply(&f->reader, &reply);
	if (arrival)
		replied_at = arrival;
	if (f->restarts)
		timer_at(&f->restart, MAX(arrival, loop_now) + MSEC);
}

static const struct feig_command *find_command(uint8_t code, const uint8_t *args, size_t n_args)
{
	struct frame name = {};

	frame_printf(&name, "%02X", code);
	if (code == FEIG_TAG_COMMAND && n_args)
		frame_printf(&name, ":%02X", args[0]);
	for (size_t i = 0; feig_command_at(i); i++)
		if (!strcmp(feig_command_at(i)->name, (char *)name.data))
			return feig_command_at(i);
	return NULL;
}

static int execute(struct feig *f, uint8_t code)
{
	const struct feig_command *command = f->command;
	bool for_tags = code == FEIG_TAG_COMMAND;

	if (f->request.len > feig_model(f)->rx_buffer || (for_tags && f->n_args < 2))
		return STATUS_LENGTH;
	if (f->eeprom_fault && !(command && !strcmp(command->name, "63")))
		return STATUS_EEPROM_FAULT;
	if (!command || !feig_has(f, command->needs))
		return STATUS_UNKNOWN;
	if (command->n_args != ANY_LENGTH && f->n_args != (size_t)command->n_args)
		return STATUS_LENGTH;
	if (for_tags && f->ram[CFG_READER_MODE] & SCAN_MODE)
		return STATUS_NOT_AVAILABLE;
	if (f->readings.drops_rest && command->run != feig_inventory)
		f->inventory.count = 0;
	return command->run(f);
}

static void take_request(struct feig *f, const struct frame *request)
{
	size_t head = head_len(request->data);
	uint8_t code = request->data[head + 1];
	size_t named = code == FEIG_TAG_COMMAND;
	int status;

	timer_stop(&f->inventory.retry);
	f->request = *request;
	f->args = f->request.data + head + REQUEST_FIELDS;
	f->n_args = request->len - head - REQUEST_FIELDS - CRC_LEN;
	f->results.len = 0;
	f->restarts = false;
	f->command = find_command(code, f->args, f->n_args);
	if (!f->command)
		stats.malformed++;
	else if (!reader_command(&f->reader, f->command->name, f->args + named, f->n_args - named))
		return;
	status = execute(f, code);
	if (status == STATUS_LENGTH && f->command)
		stats.malformed++;
	if (status != STATUS_PENDING)
		feig_finish(f, status);
}

static bool is_meant(const struct feig *f, const uint8_t *request)
{
	const struct reader *reader = &f->reader;
	uint8_t address = request[head_len(request)];

	if (!reader_hears(reader) || f->in_loader || !takes_form(f, is_advanced(request)))
		return false;
	if (line.read_speed && line.read_speed != reader->baud)
		return false;
	if (input.early && f->readings.ignores_early)
		return false;
	return address == reader->address || address == FEIG_ANY_READER;
}

static void dispatch(const struct frame *request)
{
	struct feig *meant[MAX_READERS];
	size_t count = 0;

	if (input.early)
		stats_violation("request-too-soon");
	for (size_t i = 0; i < n_readers; i++)
		if (is_meant(feig_of(readers[i]), request->data))
			meant[count++] = feig_of(readers[i]);
	for (size_t i = 0; i < count; i++) {
		meant[i]->voice = VOICE_ALONE;
		if (count > 1)
			meant[i]->voice = i ? VOICE_DROWNED : VOICE_GARBLES;
		take_request(meant[i], request);
	}
}

static void start_over(void)
{
	input.frame.len = 0;
	input.spoilt = false;
	timer_stop(&input.timer);
}

static void fall_silent(struct timer *timer)
{
	if (line_input_waiting()) {
		timer_at(timer, loop_now + config.char_timeout * MSEC);
		return;
	}
	stats.malformed++;
	start_over();
}

void feig_receive(uint8_t byte, bool broken)
{
	struct frame *frame = &input.frame;
	size_t len;

	timer_at(&input.timer, loop_now + config.char_timeout * MSEC);
	input.spoilt |= broken;
	if (input.spoilt)
		return;
	if (!frame->len)
		input.early = line.read_at >= replied_at &&
			      line.read_at < replied_at + config.request_gap * MSEC;
	frame_byte(frame, byte);
	if (frame->len < head_len(frame->data))
		return;
	len = stated_len(frame->data);
	if (len < head_len(frame->data) + REQUEST_FIELDS + CRC_LEN || len >= sizeof(frame->data))
		input.spoilt = true;
	if (input.spoilt || frame->len < len)
		return;
	/* The sum over a frame and its own sum is 0. */
	if (crc(frame->data, len))
		stats.malformed++;
	else
		dispatch(frame);
	start_over();
}

static bool is_reply(const uint8_t *data, size_t len)
{
	return len && len >= head_len(data) + REPLY_FIELDS + CRC_LEN && len == stated_len(data) &&
	       !crc(data, len);
}

/* A reply names no request, so it belongs to the one before it. It may come in parts. */
static void take_chunk(const struct capture_chunk *chunk)
{
	static struct exchange *open;
	static struct frame reply;

	if (chunk->direction == CAPTURE_TX) {
		open = replay_add_request(chunk, chunk->data, chunk->len);
		reply.len = 0;
		return;
	}
	if (!open || open->answered) {
		replay_add_unasked(chunk, chunk->data, chunk->len);
		return;
	}
	replay_add_reply(open, chunk, chunk->data, chunk->len);
	if (!chunk->data)
		return;
	if (is_reply(chunk->data, chunk->len))
		reply.len = 0;
	frame_add(&reply, chunk->data, chunk->len);
	open->answered = is_reply(reply.data, reply.len);
	if (open->answered && reply.data[head_len(reply.data)] != FEIG_ANY_READER)
		replay_add_address(reply.data[head_len(reply.data)]);
}

const struct replay_ops feig_replay_ops = { .take = take_chunk };
