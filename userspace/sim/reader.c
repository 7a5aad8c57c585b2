// SPDX-License-Identifier: GPL-2.0-or-later
#include "control/journal.h"
#include "control/stats.h"
#include "control/trigger.h"
#include "line/fault.h"
#include "line/line.h"
#include "reader.h"
#include "tags/pass.h"

#define NOT_ON_AIR	UINT64_MAX

const struct protocol *protocol;
struct reader *readers[MAX_READERS];
size_t n_readers;

bool protocol_has_rate(unsigned int rate)
{
	for (const unsigned int *known = protocol->rates; *known; known++)
		if (*known == rate)
			return true;
	return false;
}

void reader_set_baud(struct reader *reader, unsigned int rate)
{
	reader->baud = rate;
	reader->stored_baud = rate;
	reader->autobaud = false;
	if (protocol->baud_changed)
		protocol->baud_changed(reader);
}

static int parse_baud(void *value, char *text, struct errmsg *err)
{
	struct reader *reader = container_of(value, struct reader, baud);
	struct frame rates = {};
	uint64_t rate;

	if (input_number(text, 1, UINT32_MAX, &rate, NULL) || !protocol_has_rate(rate)) {
		for (const unsigned int *known = protocol->rates; *known; known++)
			frame_printf(&rates, " %u", *known);
		return errmsg_set(err, -EINVAL, "'%s' is not one of%s", text, (char *)rates.data);
	}
	reader_set_baud(reader, rate);
	return 0;
}

static void field_changed(struct reader *reader)
{
	if (reader->powered && protocol->field_changed)
		protocol->field_changed(reader);
}

/* Without a field the tags lose their state. */
static void field_switched(struct reader *reader)
{
	for (size_t i = 0; i < reader->n_tags; i++)
		tag_power_up(reader->field[i]);
	field_changed(reader);
}

static const struct setting reader_settings[] = {
	{ "baud", IN(struct reader, baud), .parse = parse_baud },
	{ "stored-baud", IN(struct reader, stored_baud), READ_ONLY },
	{ "rf", IN(struct reader, rf), SWITCH, .changed = field_switched },
	{ "beeps", IN(struct reader, beeps) },
	{ "flash-writes", IN(struct reader, flash_writes) },
	{ "power", IN(struct reader, powered), SWITCH, READ_ONLY, JOURNAL },
	{ "mute", IN(struct reader, muted), SWITCH, READ_ONLY, JOURNAL },
	{ "boots", IN(struct reader, boots), READ_ONLY },
	{ "crowd", IN(struct reader, one_wins), .menu = "collides|either" },
	{ "next-error", IN(struct reader, next_error), .max = 999 },
	{}
};

static const struct setting air_settings[] = {
	{ "air-poll-us", IN(struct reader, air.poll_us), .max = MAX_US },
	{ "air-read-us", IN(struct reader, air.read_us), .max = MAX_US },
	{ "air-write-us", IN(struct reader, air.write_us), .max = MAX_US },
	{}
};

static void power_returns(struct timer *timer)
{
	reader_power(container_of(timer, struct reader, boot_timer), true);
}

static void air_ends(struct timer *timer)
{
	struct reader *reader = container_of(timer, struct reader, air_timer);

	line_hold_input(false);
	reader->air_spent = timer->due - reader->air_since;
	reader->air_done(reader);
	reader->air_spent = 0;
	if (!timer->armed)
		reader->air_since = NOT_ON_AIR;
}

void readers_create(const unsigned int *addresses, size_t count)
{
	settings_add(line_settings);
	settings_add(stats_settings);
	settings_add(journal_settings);
	settings_add(pass_settings);
	settings_add(reader_settings);
	if (protocol->air.write_us)
		settings_add(air_settings);
	for (size_t i = 0; i < count; i++) {
		struct reader *reader = must_alloc(MAX(protocol->bus_reader_size, sizeof(*reader)));

		reader->address = addresses[i];
		reader->baud = protocol->rates[0];
		reader->stored_baud = reader->baud;
		reader->air = protocol->air;
		reader->boot_timer.run = power_returns;
		reader->air_timer.run = air_ends;
		reader->air_since = NOT_ON_AIR;
		readers[n_readers++] = reader;
		protocol->init(reader);
		settings_init(reader);
		reader_power(reader, true);
	}
	journal_update();
}

struct reader *reader_by_address(unsigned int address)
{
	for (size_t i = 0; i < n_readers; i++)
		if (readers[i]->address == address)
			return readers[i];
	return NULL;
}

bool reader_hears(const struct reader *reader)
{
	return reader->powered && !reader->muted;
}

void reader_power(struct reader *reader, bool on)
{
	timer_stop(&reader->boot_timer);
	if (reader->powered == on)
		return;
	/* An output may have been switched in the instant before. */
	journal_update();
	reader->powered = on;
	reader->busy_until = 0;
	reader->rf = on;
	for (size_t i = 0; i < reader->n_tags; i++)
		tag_power_up(reader->field[i]);
	if (on) {
		reader->boots++;
		reader->baud = reader->stored_baud;
		protocol->boot(reader);
		return;
	}
	if (reader->air_timer.armed)
		line_hold_input(false);
	timer_stop(&reader->air_timer);
	reader->air_since = NOT_ON_AIR;
	line_flush(reader);
	if (protocol->halt)
		protocol->halt(reader);
}

void reader_power_cycle(struct reader *reader, uint64_t off_ns)
{
	reader_power(reader, false);
	timer_at(&reader->boot_timer, loop_now + off_ns);
}

void reader_set_rf(struct reader *reader, bool on)
{
	if (reader->rf == on)
		return;
	reader->rf = on;
	field_switched(reader);
}

unsigned int reader_take_error(struct reader *reader)
{
	unsigned int error = reader->next_error;

	reader->next_error = 0;
	return error;
}

/* Notes a command of the manual. False if the reader has lost power over it. */
bool reader_command(struct reader *reader, const char *name, const void *args, size_t len)
{
	reader->asked_at = loop_now;
	stats_command(reader, name, args, len);
	trigger_before(reader, name);
	return reader->powered;
}

/* Delays the reader's next reply. */
void reader_busy(struct reader *reader, uint64_t ns)
{
	reader->busy_until = MAX(reader->busy_until, loop_now) + (line.paced ? ns : 0);
}

/*
 * A tag must be in the field for the whole of an exchange. So the reader first
 * lets the air time pass, while further requests wait, and then calls @done,
 * which reaches only the tags that were there from the start and still are.
 * Without pacing @done runs at once. It never runs if the power fails, and
 * it may begin the next exchange.
 */
void reader_on_air(struct reader *reader, uint64_t us, void (*done)(struct reader *reader))
{
	if (!line.paced || !us) {
		done(reader);
		return;
	}
	reader->air_done = done;
	reader->air_since = MAX(reader->busy_until, loop_now);
	reader->busy_until = reader->air_since + us * USEC;
	timer_at(&reader->air_timer, reader->busy_until);
	line_hold_input(true);
}

bool reader_reaches(const struct reader *reader, const struct tag *tag)
{
	return reader->rf && tag->powered_at <= reader->air_since;
}

/* Accounts for one exchange with a tag. False if it is to fail. */
bool reader_air(struct reader *reader, unsigned int us)
{
	uint64_t spent = MIN(reader->air_spent, us * USEC);

	stats.air_ns += us * USEC;
	reader->air_spent -= spent;
	reader_busy(reader, us * USEC - spent);
	trigger_air(reader);
	return !fault_strikes(FAULT_AIR_ERROR);
}

int field_place(struct reader *reader, struct tag *tag, struct errmsg *err)
{
	if (tag->reader == reader)
		return 0;
	if (reader->n_tags == MAX_FIELD)
		return errmsg_set(err, -ENOSPC, "the field holds %d tags already", MAX_FIELD);
	field_remove(tag);
	reader->field[reader->n_tags++] = tag;
	tag->reader = reader;
	tag_power_up(tag);
	stats.placed_at = clock_now();
	field_changed(reader);
	return 0;
}

void field_remove(struct tag *tag)
{
	struct reader *reader = tag->reader;
	size_t kept = 0;

	if (!reader)
		return;
	for (size_t i = 0; i < reader->n_tags; i++)
		if (reader->field[i] != tag)
			reader->field[kept++] = reader->field[i];
	reader->n_tags = kept;
	tag->reader = NULL;
	tag->state = TAG_READY;
	stats.removed_at = clock_now();
	field_changed(reader);
}

void field_empty(struct reader *reader)
{
	while (reader->n_tags)
		field_remove(reader->field[0]);
}
