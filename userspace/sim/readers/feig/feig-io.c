// SPDX-License-Identifier: GPL-2.0-or-later
/* The outputs of a FEIG reader, which it times itself, and its inputs. */
#include "feig.h"

enum mode { MODE_KEEP, MODE_ON, MODE_OFF, MODE_FLASH };

#define MODE_BITS	2
#define MODE_MASK	0x03
#define TIME_ENDS	1

/* Command 71 */
#define OS_AT		0
#define OS_TIME_AT	4
#define OUT_TIME_AT	6
#define SET_OUTPUTS_LEN	8

/* Command 72: 01, N, and for each output OUT-NR, OUT-S and the time. */
#define LIST_FORM	0x01
#define LIST_HEAD	2
#define ENTRY_LEN	4

#define CHANGES_SHIFT	4

/* OUT-NR is assumed: the kind in bits 7-5, and below it a number from 1. */
static const uint8_t output_numbers[FEIG_OUTPUTS] = {
	[GREEN_LED] = 0x21, [RED_LED] = 0x22, [BEEPER] = 0x41, [RELAY] = 0x81,
};

static void time_is_up(struct timer *timer)
{
	container_of(timer, struct feig_output, timer)->state = OUTPUT_OFF;
}

static void drive(struct feig *f, enum feig_output_id id, enum mode mode, unsigned int ticks)
{
	struct feig_output *output = &f->outputs[id];
	bool held = output->state != OUTPUT_OFF && !output->timer.armed;

	if (mode == MODE_KEEP || !ticks)
		return;
	timer_stop(&output->timer);
	if (mode == MODE_OFF || (held && ticks == TIME_ENDS && !f->readings.ends_after_tick)) {
		output->state = OUTPUT_OFF;
		return;
	}
	if (id == BEEPER && output->state == OUTPUT_OFF)
		f->reader.beeps++;
	output->state = mode == MODE_FLASH ? OUTPUT_BLINK : OUTPUT_ON;
	output->timer.run = time_is_up;
	if (ticks != FEIG_NEVER)
		timer_at(&output->timer, loop_now + ticks * FEIG_TICK);
}

static int do_set_outputs(struct feig *f)
{
	unsigned int modes = feig_word(f->args + OS_AT);
	unsigned int relay_ticks = feig_word(f->args + OUT_TIME_AT);

	if (relay_ticks && !feig_has(f, HAS_RELAY) && f->readings.refuses_absent_output)
		return STATUS_RANGE;
	for (int id = GREEN_LED; id <= BEEPER; id++, modes >>= MODE_BITS)
		drive(f, id, modes & MODE_MASK, feig_word(f->args + OS_TIME_AT));
	if (feig_has(f, HAS_RELAY))
		drive(f, RELAY, MODE_ON, relay_ticks);
	return STATUS_OK;
}

/* Gives -1 if the model lacks it. */
static int output_by_number(const struct feig *f, uint8_t number)
{
	for (int id = 0; id < FEIG_OUTPUTS; id++)
		if (output_numbers[id] == number && (id != RELAY || feig_has(f, HAS_RELAY)))
			return id;
	return -1;
}

static enum mode listed_mode(const struct feig *f, uint8_t out_s)
{
	if (f->readings.out_s_is_level)
		return out_s & 1 ? MODE_ON : MODE_OFF;
	return out_s & MODE_MASK;
}

static int do_list_outputs(struct feig *f)
{
	const uint8_t *end = f->args + f->n_args, *entry;

	if (f->readings.other_list_layout)
		return STATUS_LENGTH;
	if (f->n_args < LIST_HEAD || f->n_args != LIST_HEAD + (size_t)f->args[1] * ENTRY_LEN)
		return STATUS_LENGTH;
	if (f->args[0] != LIST_FORM)
		return STATUS_RANGE;
	for (entry = f->args + LIST_HEAD; entry < end; entry += ENTRY_LEN)
		if (output_by_number(f, entry[0]) < 0 && f->readings.refuses_absent_output)
			return STATUS_RANGE;
	for (entry = f->args + LIST_HEAD; entry < end; entry += ENTRY_LEN) {
		int id = output_by_number(f, entry[0]);

		if (id >= 0)
			drive(f, id, listed_mode(f, entry[1]), feig_word(entry + 2));
	}
	return STATUS_OK;
}

static void input_switched(struct reader *reader)
{
	struct feig *f = feig_of(reader);

	if (reader->powered)
		f->inputs_changed |= f->inputs ^ f->inputs_before;
	f->inputs_before = f->inputs;
}

static int do_get_inputs(struct feig *f)
{
	frame_byte(&f->results, f->inputs | f->inputs_changed << CHANGES_SHIFT);
	f->inputs_changed = 0;
	return STATUS_OK;
}

void feig_io_reset(struct feig *f)
{
	for (int id = 0; id < FEIG_OUTPUTS; id++) {
		timer_stop(&f->outputs[id].timer);
		f->outputs[id].state = OUTPUT_OFF;
	}
	f->inputs_changed = 0;
}

const struct feig_command feig_io_commands[] = {
	{ .name = "71", .n_args = SET_OUTPUTS_LEN, .needs = HAS_71, .run = do_set_outputs },
	{ .name = "72", .n_args = ANY_LENGTH, .needs = HAS_72, .run = do_list_outputs },
	{ .name = "74", .needs = HAS_INPUTS, .run = do_get_inputs },
	{}
};

#define OUTPUT(id)	OWN(outputs[id].state), .menu = "off|on|blink", JOURNAL
#define INPUT(n)	OWN(inputs), .bit = BIT(n), SWITCH, .changed = input_switched

const struct setting feig_io_settings[] = {
	{ "led1", OUTPUT(GREEN_LED) },
	{ "led2", OUTPUT(RED_LED) },
	{ "buzzer", OUTPUT(BEEPER) },
	{ "relay", OUTPUT(RELAY) },
	{ "input1", INPUT(0) },
	{ "input2", INPUT(1) },
	{ "input3", INPUT(2) },
	{ "absent-output", OWN(readings.refuses_absent_output), READING("ignored|refused") },
	{ "out-s", OWN(readings.out_s_is_level), READING("mode|level") },
	{ "output-layout", OWN(readings.other_list_layout), READING("mu02|other") },
	{ "hold-ends", OWN(readings.ends_after_tick), READING("at-once|after-tick") },
	{}
};
