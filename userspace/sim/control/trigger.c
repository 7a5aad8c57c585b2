// SPDX-License-Identifier: GPL-2.0-or-later
#include <err.h>

#include "control.h"
#include "journal.h"
#include "line/fault.h"
#include "stats.h"
#include "trigger.h"

#define MAX_TRIGGERS	16

enum event {
	BEFORE_COMMAND,
	AFTER_COMMAND,
	AFTER_AIR,
	AFTER_TIME,
};

struct trigger {
	/* NULL marks a free entry. */
	char *action;
	/* NULL is any reader, and an empty pattern any command. */
	struct reader *reader;
	char pattern[32];
	enum event event;
	uint64_t left;
	struct timer timer;
};

/* A tag that "tag-away" has taken out. It is found by UID, as it may be forgotten. */
struct absence {
	struct timer timer;
	struct reader *reader;
	uint8_t uid[TAG_MAX_UID];
	size_t uid_len;
	/* It stays away if another has taken its place. */
	size_t left_behind;
};

static struct trigger triggers[MAX_TRIGGERS];
static struct absence absences[MAX_READERS];
static struct reader *accessed, *commanded;

static void time_is_up(struct timer *timer)
{
	container_of(timer, struct trigger, timer)->left = 0;
}

static char *join(int argc, char **argv)
{
	char *text = NULL;
	size_t len;
	FILE *out = open_memstream(&text, &len);

	if (!out)
		errx(EXIT_FAILURE, "out of memory");
	for (int i = 0; i < argc; i++) {
		control_quote(argv[i], out);
		fputc(' ', out);
	}
	fclose(out);
	return text;
}

/* Takes N EVENT COMMAND... */
int trigger_add(struct reader *reader, bool before, int argc, char **argv, struct errmsg *err)
{
	struct trigger new = { .reader = reader, .event = before ? BEFORE_COMMAND : AFTER_COMMAND };
	struct trigger *slot = triggers;

	if (argc < 3)
		return errmsg_set(err, -EINVAL, "give a number, an event and a control command");
	if (input_number(argv[0], 1, UINT32_MAX, &new.left, err) ||
	    control_check(argc - 2, argv + 2, err))
		return -EINVAL;
	if (!before && !strcmp(argv[1], "air")) {
		new.event = AFTER_AIR;
	} else if (!before && !strcmp(argv[1], "ms")) {
		new.event = AFTER_TIME;
	} else if (strcmp(argv[1], "command")) {
		if (command_check_name(argv[1], err))
			return -ENOENT;
		snprintf(new.pattern, sizeof(new.pattern), "%s", argv[1]);
	}
	if (triggers_waiting() == MAX_TRIGGERS)
		return errmsg_set(err, -ENOSPC, "%d commands wait already", MAX_TRIGGERS);
	while (slot->action)
		slot++;
	*slot = new;
	slot->action = join(argc - 2, argv + 2);
	slot->timer.run = time_is_up;
	if (slot->event == AFTER_TIME)
		timer_at(&slot->timer, loop_now + slot->left * MSEC);
	return 0;
}

size_t triggers_waiting(void)
{
	size_t count = 0;

	for (size_t i = 0; i < MAX_TRIGGERS; i++)
		count += !!triggers[i].action;
	return count;
}

void triggers_clear(void)
{
	for (size_t i = 0; i < MAX_TRIGGERS; i++) {
		timer_stop(&triggers[i].timer);
		free(triggers[i].action);
		triggers[i].action = NULL;
	}
}

static void count_event(struct reader *reader, enum event event, const char *command)
{
	for (struct trigger *t = triggers; t < triggers + MAX_TRIGGERS; t++)
		if (t->action && t->left && t->event == event &&
		    (!t->reader || t->reader == reader) &&
		    (!*t->pattern || command_matches(command, t->pattern)))
			t->left--;
}

static void run_actions(void)
{
	for (struct trigger *t = triggers; t < triggers + MAX_TRIGGERS; t++) {
		char *action = t->action;
		struct errmsg err;

		if (!action || t->left)
			continue;
		t->action = NULL;
		if (control_run(t->reader, action, NULL, &err))
			warnx("a delayed command failed: %s", err.text);
		free(action);
	}
}

void trigger_before(struct reader *reader, const char *command)
{
	count_event(reader, BEFORE_COMMAND, command);
	run_actions();
}

void trigger_after(struct reader *reader, const char *command)
{
	count_event(reader, AFTER_COMMAND, command);
	commanded = reader;
}

void trigger_air(struct reader *reader)
{
	stats.air_steps++;
	count_event(reader, AFTER_AIR, "");
	accessed = reader;
}

static void tag_returns(struct timer *timer)
{
	struct absence *absence = container_of(timer, struct absence, timer);
	struct tag *tag = tag_by_uid(absence->uid, absence->uid_len);

	if (tag && !tag->reader && absence->reader->n_tags <= absence->left_behind)
		field_place(absence->reader, tag, NULL);
}

static void take_away(struct tag *tag)
{
	struct absence *absence = absences;

	while (readers[absence - absences] != tag->reader)
		absence++;
	absence->reader = tag->reader;
	absence->left_behind = tag->reader->n_tags - 1;
	absence->uid_len = tag->uid_len;
	memcpy(absence->uid, tag->uid, tag->uid_len);
	absence->timer.run = tag_returns;
	timer_at(&absence->timer, loop_now + fault_delay(FAULT_TAG_AWAY));
	field_remove(tag);
}

static void swap_for_another(struct tag *tag)
{
	struct reader *reader = tag->reader;

	for (struct tag *other = known_tags; other; other = other->next) {
		if (other->reader || strcmp(other->chip.name, tag->chip.name))
			continue;
		field_remove(tag);
		field_place(reader, other, NULL);
		return;
	}
}

void triggers_run(void)
{
	struct reader *reader = accessed;

	journal_update();
	accessed = NULL;
	if (reader && reader->n_tags) {
		if (fault_strikes(FAULT_TAG_AWAY))
			take_away(reader->field[0]);
		else if (fault_strikes(FAULT_TAG_SWAP))
			swap_for_another(reader->field[0]);
	}
	if (commanded && fault_strikes(FAULT_POWER_CYCLE))
		reader_power_cycle(commanded, fault_delay(FAULT_POWER_CYCLE));
	commanded = NULL;
	run_actions();
}
