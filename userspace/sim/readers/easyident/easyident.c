// SPDX-License-Identifier: GPL-2.0-or-later
#include <ctype.h>

#include "control/journal.h"
#include "control/stats.h"
#include "control/trigger.h"
#include "easyident.h"
#include "line/line.h"

#define MAX_REQUEST	255
#define MAX_COUNTER	65535
#define MAX_BEEP	65535
#define HEX_DIGITS	"0123456789abcdef"

struct easyident easy;
const unsigned int easy_rates[] = { 9600, 1200, 2400, 4800, 19200, 38400, 57600, 115200, 0 };

static struct {
	unsigned int last_beep;
	bool short_ack;
	bool ignore_bad_sum;
	unsigned int command_error;
} config;

static struct {
	char text[MAX_REQUEST + 1];
	size_t len;
	bool spoilt;
} input;

/* It points into the input, which takes no more bytes until the request is done. */
static struct {
	const struct easy_command *command;
	char *fields[2 + EASY_MAX_ARGS];
	struct easy_call call;
	struct frame args;
	unsigned int counter;
} request;

bool easy_number(const char *text, unsigned int max, unsigned int *number)
{
	uint64_t value;

	if (text[strspn(text, "0123456789")] || input_number(text, 0, max, &value, NULL))
		return false;
	*number = value;
	return true;
}

/* A hex number of at most 2 * @len digits, as @len bytes with the highest first. */
bool easy_hex(const char *text, uint8_t *data, size_t len)
{
	size_t digits = strlen(text);

	if (!digits || digits > 2 * len || strspn(text, HEX_DIGITS) != digits)
		return false;
	memset(data, 0, len);
	for (size_t i = 0; i < digits; i++) {
		char digit = text[digits - 1 - i];

		digit -= digit < 'a' ? '0' : 'a' - 10;
		data[len - 1 - i / 2] |= digit << (i % 2 * 4);
	}
	return true;
}

void easy_add_hex(struct frame *frame, const uint8_t *data, size_t len)
{
	frame_hex(frame, data, len, easy.upper_case);
}

unsigned int easy_sum(const void *data, size_t len)
{
	const uint8_t *bytes = data;
	uint16_t total = 0;

	while (len--)
		total += *bytes++;
	return total;
}

/* Ends the line that begins at @start, whose last field has its comma. */
void easy_seal(struct frame *frame, size_t start)
{
	frame_byte(frame, '#');
	frame_printf(frame, easy.upper_case ? "%04X\r\n" : "%04x\r\n",
		     easy_sum(frame->data + start, frame->len - start));
}

static void reply(struct easy_call *call, unsigned int counter, int result)
{
	struct frame *out = &call->text;
	size_t start = out->len;

	if (result == EASY_ACK) {
		frame_printf(out, "ack,%u,", counter);
		frame_add(out, call->fields.data, call->fields.len);
		if (call->fields.len || !config.short_ack)
			frame_printf(out, call->fields.len ? "," : "0,");
	} else if (result != EASY_NO_ACK) {
		frame_printf(out, "nak,%u,%u,", counter,
			     result < 0 ? config.command_error : (unsigned int)result);
	}
	if (result != EASY_NO_ACK)
		easy_seal(out, start);
	if (easy.before_reply && easy.reader->powered)
		easy.before_reply();
	line_reply(easy.reader, out);
}

static bool sum_is_right(const char *mark)
{
	char wanted[8];

	if (!mark)
		return !easy.check_sum;
	snprintf(wanted, sizeof(wanted), "%04x", easy_sum(input.text, mark + 1 - input.text));
	return !easy.check_sum || !strcasecmp(mark + 1, wanted) || !strcmp(mark + 1, "crc");
}

static const struct easy_command *find(const char *name)
{
	for (const struct easy_command *command = easy.commands; command->name; command++)
		if (!strcmp(command->name, name))
			return command;
	return easy.extra_command ? easy.extra_command(name) : NULL;
}

static int execute(const struct easy_command *command, struct easy_call *call)
{
	int result;

	if (easy.firmware < command->since)
		return EASY_BAD_REQUEST;
	if (call->argc < command->min_args || call->argc > command->max_args)
		result = EASY_BAD_REQUEST;
	else if (command->flags & EASY_TAG && easy.reader->next_error)
		result = reader_take_error(easy.reader);
	else
		result = command->run(call);
	if (result == EASY_BAD_REQUEST)
		stats_violation("bad-argument");
	if (result == EASY_ACK && command->flags & EASY_STORES)
		easy.reader->flash_writes++;
	return result;
}

static int split(char *text, char **fields, int room)
{
	int count = 0;

	while (text && count < room)
		fields[count++] = strsep(&text, ",");
	/* The comma before the sum makes no field. */
	return count > 1 && !*fields[count - 1] ? count - 1 : count;
}

static uint64_t air_us(const struct easy_command *command)
{
	const struct reader *reader = easy.reader;

	if (command->flags & EASY_POLLS)
		return reader->air.poll_us;
	if (command->flags & EASY_READS)
		return reader->air.read_us;
	if (command->flags & EASY_WRITES)
		return reader->air.write_us;
	if (command->flags & EASY_DUMPS && reader->n_tags)
		return (uint64_t)reader->air.read_us *
		       MIN(reader->field[0]->chip.blocks, ISO_MAX_BLOCKS);
	return 0;
}

static void finish_request(struct reader *reader)
{
	const char *name = request.command->name;
	struct frame recorded = {};
	int result = execute(request.command, &request.call);

	trigger_after(reader, name);
	if (easy_replay(name, &request.args, request.counter, &recorded))
		line_reply(reader, &recorded);
	else
		reply(&request.call, request.counter, result);
}

static void handle_line(void)
{
	char *mark = strchr(input.text, '#'), **fields = request.fields;
	bool valid = !input.spoilt, right_sum = sum_is_right(mark);
	struct easy_call *call = &request.call;
	struct frame *args = &request.args;
	int count;

	memset(&request, 0, sizeof(request));
	if (mark) {
		valid &= mark > input.text && mark[-1] == ',';
		*mark = '\0';
	}
	count = split(input.text, fields, ARRAY_SIZE(request.fields));
	request.command = find(fields[0]);
	/* The manual itself leaves the counter out of two commands. */
	if (count > 1)
		valid &= easy_number(fields[1], MAX_COUNTER, &request.counter);
	else
		valid &= menu_find("stat|tag", fields[0]) >= 0;
	if (!valid || !right_sum || !request.command) {
		stats.malformed++;
		if (right_sum || !config.ignore_bad_sum)
			reply(call, request.counter, EASY_BAD_REQUEST);
		return;
	}
	call->argc = MAX(count - 2, 0);
	call->argv = fields + 2;
	for (int i = 0; i < call->argc; i++)
		frame_printf(args, i ? ",%s" : "%s", call->argv[i]);
	if (reader_command(easy.reader, request.command->name, args->data, args->len))
		reader_on_air(easy.reader, air_us(request.command), finish_request);
}

void easy_boot(void)
{
	input.len = 0;
	input.spoilt = false;
}

void easy_receive(uint8_t byte, bool broken)
{
	if (byte == '\r') {
		input.text[input.len] = '\0';
		if (input.len || input.spoilt)
			handle_line();
		easy_boot();
	} else if (byte == '\n' && !input.len) {
		return;
	} else if (broken || !isprint(byte) || input.len == MAX_REQUEST) {
		input.spoilt = true;
	} else {
		input.text[input.len++] = byte;
	}
}

int easy_switch(struct easy_call *call, bool *value)
{
	int on = menu_find("0|1", call->argv[0]);

	if (on < 0)
		return EASY_BAD_REQUEST;
	*value = on;
	return EASY_ACK;
}

int easy_do_cc(struct easy_call *call)
{
	return easy_switch(call, &easy.check_sum);
}

int easy_do_rf(struct easy_call *call)
{
	bool on = easy.reader->rf;
	int result = easy_switch(call, &on);

	reader_set_rf(easy.reader, on);
	return result;
}

/* 1 to 3 are so many short beeps, and more is a time in ms. */
void easy_beep(unsigned int pattern)
{
	if (!pattern)
		return;
	config.last_beep = pattern;
	easy.reader->beeps++;
	journal_beep(easy.reader, pattern);
}

int easy_do_beep(struct easy_call *call)
{
	unsigned int pattern;

	if (!easy_number(call->argv[0], MAX_BEEP, &pattern) || !pattern)
		return EASY_BAD_REQUEST;
	easy_beep(pattern);
	return EASY_ACK;
}

int easy_do_signal(struct easy_call *call)
{
	return easy_number(call->argv[0], MAX_BEEP, &easy.signal) ? EASY_ACK : EASY_BAD_REQUEST;
}

static int parse_firmware(void *value, char *text, struct errmsg *err)
{
	uint8_t version[2];

	if (input_hex(text, version, sizeof(version), NULL) != sizeof(version))
		return errmsg_set(err, -EINVAL, "'%s' is not four hex digits", text);
	*(unsigned int *)value = version[0] << 8 | version[1];
	return 0;
}

static void print_firmware(const void *value, FILE *out)
{
	fprintf(out, "%04x", *(const unsigned int *)value);
}

static const struct setting settings[] = {
	{ "firmware", AT(easy.firmware), .parse = parse_firmware, .print = print_firmware },
	{ "cc", AT(easy.check_sum), "on", SWITCH },
	{ "signal", AT(easy.signal), .max = MAX_BEEP },
	{ "last-beep", AT(config.last_beep), READ_ONLY },
	{ "ack-form", AT(config.short_ack), READING("long|short") },
	{ "reply-case", AT(easy.upper_case), READING("lower|upper") },
	{ "bad-sum", AT(config.ignore_bad_sum), READING("nak|silent") },
	{ "error-command", AT(config.command_error), "6", .min = 1, .max = 999,
	  .readings = "6|1" },
	{}
};

void easy_init(struct reader *reader, const struct easy_command *commands, unsigned int firmware)
{
	easy.reader = reader;
	easy.commands = commands;
	easy.firmware = firmware;
	settings_add(settings);
}
