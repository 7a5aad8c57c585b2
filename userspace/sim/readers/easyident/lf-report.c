// SPDX-License-Identifier: GPL-2.0-or-later
/* The easyident LF reader's own polling, and the two forms of its reports. */
#include "lf.h"
#include "line/fault.h"
#include "line/line.h"

#define DTRIGGER_SINCE	0x0307

/* What a poll has read. A copy, since "break" is reported when the tag has gone. */
struct sighting {
	bool valid;
	enum lf_type type;
	uint8_t uid[TAG_MAX_UID];
	/* The UID, or the word that replaces it. */
	uint8_t id[TAG_MAX_UID];
	size_t id_len;
	uint8_t words[LF_MAX_WORDS + 1][WORD_SIZE];
	size_t n_words;
};

static const uint8_t headers[] = {
	[LF_4100] = 0x8c, [LF_4150] = 0x8a, [LF_HITAG1] = 0x8b, [LF_HITAG2] = 0x88,
	[LF_HITAGS] = 0x89,
};

static void poll_field(struct timer *timer);

static struct timer poll_timer = { .run = poll_field };
static struct sighting last;
static uint16_t counter;
static bool running;

static unsigned int trigger_for(enum lf_type type)
{
	bool obeys = easy.firmware >= DTRIGGER_SINCE &&
		     (lf.dtrigger_types & BIT(type) || lf.stored.pollm[type]);

	return obeys && lf.stored.dtrigger ? lf.stored.dtrigger : TRIGGER_ACTIVE | TRIGGER_SHORT;
}

static bool read_formatted(const struct tag *tag, unsigned int word, uint8_t *data)
{
	if (!lf_read_word(tag, word, data))
		return false;
	if (lf.stored.dformat == DFORMAT_REVERSED)
		reverse_bytes(data, WORD_SIZE);
	return true;
}

/* A tag that lacks a word asked for is not reported at all. */
static bool read_tag(const struct tag *tag, struct sighting *seen)
{
	unsigned int uid_word = seen->type == LF_4150 ? EM4150_SERIAL : 0;
	uint64_t words = trigger_for(seen->type) & TRIGGER_SHORT ? 0 : lf.stored.pollm[seen->type];

	memcpy(seen->uid, tag->uid, sizeof(seen->uid));
	memcpy(seen->id, tag->uid, sizeof(seen->id));
	seen->id_len = tag->uid_len;
	if (seen->type == LF_4100)
		return true;
	if (!read_formatted(tag, lf.stored.wordsel ? lf.stored.wordsel : uid_word, seen->id))
		return false;
	if (words && lf.pollm_uid_always) {
		read_formatted(tag, uid_word, seen->words[seen->n_words++]);
		words &= ~BIT(uid_word);
	}
	for (unsigned int word = 0; word < LF_MAX_WORDS; word++)
		if (words & BIT(word) && !read_formatted(tag, word, seen->words[seen->n_words++]))
			return false;
	return true;
}

static void short_form(const struct sighting *seen, struct frame *out)
{
	const struct lf_stored *stored = &lf.stored;
	unsigned int digit_sum = 0;

	frame_add(out, stored->prefix.data, stored->prefix.len);
	if (stored->header)
		frame_byte(out, headers[seen->type]);
	frame_hex(out, seen->id, seen->id_len, true);
	for (size_t i = 0; i < seen->id_len; i++)
		digit_sum += (seen->id[i] >> 4) + (seen->id[i] & 0xf);
	if (stored->lrc)
		frame_printf(out, "%X", digit_sum & 0xf);
	if (stored->postfix.len)
		frame_add(out, stored->postfix.data, stored->postfix.len);
	else
		frame_printf(out, "\r\n");
}

static void long_form(const struct sighting *seen, const char *event, struct frame *out)
{
	frame_printf(out, "%s,%u,%s,", event, counter++, lf_type_name(seen->type, lf.report_names));
	if (!seen->n_words) {
		easy_add_hex(out, seen->id, seen->id_len);
		frame_byte(out, ',');
	}
	for (size_t i = 0; i < seen->n_words; i++) {
		easy_add_hex(out, seen->words[i], WORD_SIZE);
		frame_byte(out, ',');
	}
	easy_seal(out, 0);
}

/* False if the reader is not set to report this event. */
static bool report(const struct sighting *seen, unsigned int event, const char *name)
{
	unsigned int trigger = trigger_for(seen->type);
	struct frame out = {};

	if (!(trigger & event))
		return false;
	if (trigger & TRIGGER_SHORT)
		short_form(seen, &out);
	else
		long_form(seen, name, &out);
	line_send(easy.reader, out.data, out.len, loop_now, LINE_REPORT);
	return true;
}

static unsigned int polled_types(void)
{
	if (lf.em4100_needs_sel && lf.sel != LF_4100)
		return lf.stored.poll & ~BIT(LF_4100);
	return lf.stored.poll;
}

/* A poll keeps no command waiting, but the tag must have been there for its air time. */
static void poll_once(void)
{
	struct tag *tag = lf_tag_in_field(polled_types());
	struct sighting seen = {};
	bool same;

	if (tag && line.paced && tag->powered_at + easy.reader->air.poll_us * USEC > loop_now)
		tag = NULL;
	if (tag && !fault_strikes(FAULT_MISS)) {
		seen.type = lf_type_of(tag);
		seen.valid = read_tag(tag, &seen);
	}
	same = seen.valid && last.valid && !memcmp(seen.uid, last.uid, sizeof(seen.uid));
	if (last.valid && !same)
		report(&last, TRIGGER_BREAK, "break");
	if (seen.valid && !same)
		easy_beep(easy.signal);
	if (seen.valid && (same || !report(&seen, TRIGGER_MAKE, "make")))
		report(&seen, TRIGGER_ACTIVE, "active");
	last = seen;
	lf_close_hitags();
}

/* With nothing to see or to say the timer rests, until lf_polling_wake(). */
static void poll_field(struct timer *timer)
{
	if (lf.login || (!last.valid && !easy.reader->n_tags))
		return;
	if (line_idle_at() <= loop_now + lf.report_period * MSEC)
		poll_once();
	timer_periodic(timer, MAX(lf.report_period * MSEC, line_idle_at() - loop_now));
}

void lf_report_now(void)
{
	if (running && !lf.login)
		poll_once();
}

void lf_polling_wake(struct reader *reader)
{
	uint64_t period = lf.report_period * MSEC;

	(void)reader;
	if (running && !poll_timer.armed)
		timer_at(&poll_timer, loop_now + period - loop_now % period);
}

void lf_polling_start(void)
{
	running = true;
	last.valid = false;
	counter = 0;
	lf_polling_wake(easy.reader);
}

void lf_polling_stop(void)
{
	running = false;
	timer_stop(&poll_timer);
}
