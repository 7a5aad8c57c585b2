// SPDX-License-Identifier: GPL-2.0-or-later
/* 125 kHz modules that send the ID of an EM4100 tag and have no input. */
#include "control/command.h"
#include "control/trigger.h"
#include "families.h"
#include "line/fault.h"
#include "line/line.h"

#define STX		0x02
#define ETX		0x03
#define ID_LEN		5
/* STX, LEN, TYPE, BCC and ETX */
#define GWIOT_OVERHEAD	5

enum form { FORM_14, FORM_16, FORM_13, FORM_GWIOT };

/* As published in arendst/Tasmota#9522 and esprfid/esp-rfid#411. */
static const char * const ghosts[] = {
	"C00C000000", "0000000000", "000000078F", "00F00000F0", "F000060007", "B59A99E5A9",
	"DAEF6FEE2B",
};

static const unsigned int rates[] = { 9600, 0 };

static void read_tag(struct timer *timer);
static void ghost_due(struct timer *timer);

static struct {
	enum form form;
	unsigned int read_us;
	unsigned int repeat_period;
	unsigned int ghost_period;
	uint8_t type;
	unsigned int id_len;
} config = { .id_len = ID_LEN };

static struct {
	struct reader *reader;
	/* The tag that is being read, or has been. */
	struct tag *tag;
	size_t next_ghost;
	struct timer read;
	struct timer ghost;
} state = { .read.run = read_tag, .ghost.run = ghost_due };

static uint8_t xor_of(const uint8_t *data, size_t len)
{
	uint8_t sum = 0;

	while (len--)
		sum ^= *data++;
	return sum;
}

static void add_ascii(struct frame *frame, const uint8_t *id)
{
	uint8_t sum = xor_of(id, ID_LEN);

	frame_hex(frame, id, ID_LEN, true);
	if (config.form == FORM_13)
		frame_byte(frame, sum);
	else
		frame_hex(frame, &sum, 1, true);
	if (config.form == FORM_16)
		frame_printf(frame, "\r\n");
}

static void add_binary(struct frame *frame, const uint8_t *id)
{
	size_t start = frame->len;

	frame_byte(frame, GWIOT_OVERHEAD + config.id_len);
	frame_byte(frame, config.type);
	frame_add(frame, id + ID_LEN - config.id_len, config.id_len);
	frame_byte(frame, xor_of(frame->data + start, frame->len - start));
}

static void send_id(const uint8_t *id)
{
	struct frame frame = {};

	frame_byte(&frame, STX);
	if (config.form == FORM_GWIOT)
		add_binary(&frame, id);
	else
		add_ascii(&frame, id);
	frame_byte(&frame, ETX);
	line_send(state.reader, frame.data, frame.len, loop_now, LINE_REPORT);
}

/* There is no anticollision: two tags drown each other out. */
static struct tag *lone_tag(const struct reader *reader)
{
	struct tag *found = NULL;

	if (!reader->powered || !reader->rf)
		return NULL;
	for (size_t i = 0; i < reader->n_tags; i++) {
		if (reader->field[i]->chip.type != TAGFILE_EM4100)
			continue;
		if (found)
			return NULL;
		found = reader->field[i];
	}
	return found;
}

static void read_tag(struct timer *timer)
{
	uint64_t period = config.repeat_period * MSEC;

	trigger_air(state.reader);
	if (fault_strikes(FAULT_MISS)) {
		timer_periodic(timer, MAX(period, config.read_us * USEC));
		return;
	}
	send_id(state.tag->uid);
	if (period)
		timer_periodic(timer, MAX(period, line_idle_at() - loop_now));
}

static void start_reading(struct reader *reader)
{
	state.tag = lone_tag(reader);
	timer_stop(&state.read);
	if (state.tag)
		timer_at(&state.read, loop_now + (line.paced ? config.read_us * USEC : 0));
}

static void field_changed(struct reader *reader)
{
	if (lone_tag(reader) != state.tag)
		start_reading(reader);
}

static void next_ghost(uint8_t *id)
{
	input_hex(ghosts[state.next_ghost++ % ARRAY_SIZE(ghosts)], id, ID_LEN, NULL);
}

static void plan_ghost(struct reader *reader)
{
	uint64_t period = config.ghost_period;

	(void)reader;
	timer_stop(&state.ghost);
	if (period)
		timer_periodic(&state.ghost, period * MSEC / 2 + random_below(period) * MSEC);
}

static void ghost_due(struct timer *timer)
{
	uint8_t id[ID_LEN];

	(void)timer;
	if (!state.tag && line_idle_at() == loop_now) {
		next_ghost(id);
		send_id(id);
	}
	plan_ghost(state.reader);
}

static int do_ghost(struct request *rq)
{
	uint8_t id[ID_LEN];

	if (!rq->argc)
		next_ghost(id);
	else if (input_hex(rq->argv[0], id, sizeof(id), NULL) != sizeof(id))
		return errmsg_set(rq->err, -EINVAL, "'%s' is not 10 hex digits", rq->argv[0]);
	send_id(id);
	print_hex(rq->out, id, sizeof(id));
	return 0;
}

static const struct control_command controls[] = {
	{ "ghost", 0, 1, "[ID]", do_ghost },
	{}
};

static const struct setting settings[] = {
	/* In the RDM630 recordings a frame starts 44 ms in. */
	{ "air-read-us", AT(config.read_us), "44000", .min = 1, .max = MAX_US },
	{ "repeat-period", AT(config.repeat_period), .max = MAX_MS, .changed = start_reading },
	{ "ghost-period", AT(config.ghost_period), .max = MAX_MS, .changed = plan_ghost },
	{}
};

static const struct setting ascii_settings[] = {
	{ "frame", AT(config.form), READING("14|16|13") },
	{}
};

static const struct setting gwiot_settings[] = {
	{ "type", AT(config.type), "0x02" },
	{ "id-bytes", AT(config.id_len), .min = ID_LEN - 1, .max = ID_LEN },
	{}
};

static void init(struct reader *reader, enum form form, unsigned int repeat_period)
{
	state.reader = reader;
	config.form = form;
	config.repeat_period = repeat_period;
	settings_add(settings);
	settings_add(form == FORM_GWIOT ? gwiot_settings : ascii_settings);
	control_add(controls);
}

static void init_rdm6300(struct reader *reader)
{
	init(reader, FORM_14, 65);
}

static void init_rdm630(struct reader *reader)
{
	init(reader, FORM_14, 0);
}

static void init_id12la(struct reader *reader)
{
	init(reader, FORM_16, 0);
}

static void init_gwiot(struct reader *reader)
{
	init(reader, FORM_GWIOT, 0);
}

/* The line has counted it. */
static void receive(uint8_t byte, bool broken)
{
	(void)byte;
	(void)broken;
}

static const char *command_name(size_t index)
{
	(void)index;
	return NULL;
}

/* Without power there is no field, so halting forgets the tag. */
#define LISTEN_ONLY	.char_bits = 10, .rates = rates, .command_name = command_name, \
			.boot = start_reading, .halt = start_reading, .receive = receive, \
			.field_changed = field_changed

const struct protocol rdm6300_protocol = { .name = "rdm6300", .init = init_rdm6300, LISTEN_ONLY };
const struct protocol rdm630_protocol = { .name = "rdm630", .init = init_rdm630, LISTEN_ONLY };
const struct protocol id12la_protocol = { .name = "id-12la", .init = init_id12la, LISTEN_ONLY };
const struct protocol gwiot_protocol = { .name = "gwiot-7941e", .init = init_gwiot, LISTEN_ONLY };
