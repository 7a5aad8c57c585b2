// SPDX-License-Identifier: GPL-2.0-or-later
#include <assert.h>

#include "command.h"
#include "control.h"
#include "journal.h"
#include "line/fault.h"
#include "line/line.h"
#include "stats.h"
#include "tags/pass.h"
#include "trigger.h"

#define BLANKS			" \t\r"
#define DEFAULT_OFF_MS		50
#define DEFAULT_LOG_ENTRIES	20
#define MAX_BABBLE		1024

static uint8_t bytes[LINE_MAX_BURST];

int request_number(struct request *rq, int index, uint64_t max, uint64_t *value)
{
	return index < rq->argc ? input_number(rq->argv[index], 0, max, value, rq->err) : 0;
}

static int choice(struct request *rq, const char *menu)
{
	int index = menu_find(menu, rq->argv[0]);

	if (index < 0)
		return errmsg_set(rq->err, -EINVAL, "'%s' is not one of %s", rq->argv[0], menu);
	return index;
}

static bool concerns(const struct request *rq, const struct reader *reader)
{
	return !rq->addressed || reader == rq->reader;
}

static int do_get(struct request *rq)
{
	if (rq->argc)
		return setting_get(rq->reader, rq->argv[0], rq->out, rq->err);
	settings_print(rq->reader, rq->out);
	return 0;
}

static int do_set(struct request *rq)
{
	for (int i = 0; i < rq->argc; i++) {
		const char *value = split_assignment(rq->argv[i], rq->err);

		if (!value)
			return -EINVAL;
		for (size_t j = 0; j < n_readers; j++)
			if (concerns(rq, readers[j]) &&
			    setting_set(readers[j], rq->argv[i], value, rq->err))
				return -EINVAL;
	}
	return 0;
}

static int do_readings(struct request *rq)
{
	settings_print_readings(rq->out);
	return 0;
}

static int do_power(struct request *rq)
{
	enum { OFF, ON, CYCLE };
	int action = choice(rq, "off|on|cycle");
	uint64_t ms = DEFAULT_OFF_MS;

	if (action < 0 || request_number(rq, 1, MAX_MS, &ms))
		return -EINVAL;
	for (size_t i = 0; i < n_readers; i++) {
		if (!concerns(rq, readers[i]))
			continue;
		if (action == CYCLE)
			reader_power_cycle(readers[i], ms * MSEC);
		else
			reader_power(readers[i], action == ON);
	}
	return 0;
}

static int do_mute(struct request *rq)
{
	int on = choice(rq, "off|on");

	if (on < 0)
		return on;
	line.cut = true;
	for (size_t i = 0; i < n_readers; i++) {
		if (concerns(rq, readers[i]))
			readers[i]->muted = on;
		if (readers[i]->muted)
			line_flush(readers[i]);
		else
			line.cut = false;
	}
	return 0;
}

static int do_inject(struct request *rq)
{
	ssize_t len = input_hex(rq->argv[0], bytes, sizeof(bytes), rq->err);

	return len < 0 ? len : line_inject(bytes, len, rq->err);
}

static int do_feed(struct request *rq)
{
	ssize_t len = input_hex(rq->argv[0], bytes, sizeof(bytes), rq->err);

	return len < 0 ? len : line_feed(bytes, len, rq->err);
}

static int do_babble(struct request *rq)
{
	int word = menu_find("off|random", rq->argv[0]);
	ssize_t len = word < 0 ? input_hex(rq->argv[0], bytes, MAX_BABBLE, rq->err) : 0;

	if (len < 0)
		return len;
	line_babble(word != 0, bytes, len);
	return 0;
}

static int do_quit(struct request *rq)
{
	(void)rq;
	loop_quit();
	return 0;
}

static int do_count(struct request *rq)
{
	if (rq->argc && command_check_name(rq->argv[0], rq->err))
		return -ENOENT;
	stats_print_counts(rq->argc ? rq->argv[0] : NULL, rq->out);
	return 0;
}

static int do_log(struct request *rq)
{
	uint64_t count = DEFAULT_LOG_ENTRIES;

	if (request_number(rq, 0, STATS_LOG_SIZE, &count))
		return -EINVAL;
	stats_print_log(count, rq->out);
	return 0;
}

static int do_mark(struct request *rq)
{
	(void)rq;
	stats.mark = stats.commands;
	return 0;
}

static int do_since(struct request *rq)
{
	uint64_t skip = 0;

	if (request_number(rq, 0, UINT32_MAX, &skip))
		return -EINVAL;
	return stats_print_since_mark(skip, rq->out, rq->err);
}

static int do_outputs(struct request *rq)
{
	uint64_t skip = 0;

	if (request_number(rq, 0, UINT64_MAX, &skip))
		return -EINVAL;
	return journal_print(skip, rq->out, rq->err);
}

static int do_stats(struct request *rq)
{
	settings_print_table(rq->reader, stats_settings, rq->out);
	return 0;
}

static int do_latencies(struct request *rq)
{
	stats_print_latencies(rq->out);
	return 0;
}

static int do_clear(struct request *rq)
{
	(void)rq;
	stats_clear();
	faults_clear_counts();
	return 0;
}

static int add_trigger(struct request *rq, bool before)
{
	return trigger_add(rq->addressed ? rq->reader : NULL, before, rq->argc, rq->argv, rq->err);
}

static int do_before(struct request *rq)
{
	return add_trigger(rq, true);
}

static int do_after(struct request *rq)
{
	if (rq->argc)
		return add_trigger(rq, false);
	fprintf(rq->out, "%zu", triggers_waiting());
	return 0;
}

static int do_fault(struct request *rq)
{
	if (!rq->argc) {
		faults_print(rq->out);
		return 0;
	}
	if (strcmp(rq->argv[0], "clear"))
		return fault_arm(rq->argc, rq->argv, rq->err);
	faults_disarm();
	triggers_clear();
	passes_cancel();
	line_babble(false, NULL, 0);
	return 0;
}

static int do_help(struct request *rq);

static const struct control_command commands[] = {
	{ "get", 0, 1, "[NAME]", do_get },
	{ "set", 1, MAX_WORDS, "NAME=VALUE...", do_set },
	{ "readings", 0, 0, "", do_readings },
	{ "power", 1, 2, "on|off|cycle [MS]", do_power },
	{ "mute", 1, 1, "on|off", do_mute },
	{ "inject", 1, 1, "HEX", do_inject },
	{ "feed", 1, 1, "HEX", do_feed },
	{ "babble", 1, 1, "random|HEX|off", do_babble },
	{ "count", 0, 1, "[NAME]", do_count },
	{ "log", 0, 1, "[N]", do_log },
	{ "mark", 0, 0, "", do_mark },
	{ "since", 0, 1, "[SKIP]", do_since },
	{ "outputs", 0, 1, "[SKIP]", do_outputs },
	{ "stats", 0, 0, "", do_stats },
	{ "latencies", 0, 0, "", do_latencies },
	{ "clear", 0, 0, "", do_clear },
	{ "before", 3, MAX_WORDS, "N EVENT COMMAND...", do_before },
	{ "after", 0, MAX_WORDS, "N EVENT COMMAND...", do_after },
	{ "fault", 0, MAX_WORDS, "NAME [OPTION=VALUE]...", do_fault },
	{ "help", 0, 0, "", do_help },
	{ "quit", 0, 0, "", do_quit },
	{}
};

/* Ends with NULL. A family and a replay may each add one. */
static const struct control_command *tables[5] = { tag_commands, commands };

void control_add(const struct control_command *table)
{
	size_t count = 0;

	while (tables[count])
		count++;
	assert(count + 1 < ARRAY_SIZE(tables));
	tables[count] = table;
}

static int do_help(struct request *rq)
{
	for (size_t i = 0; tables[i]; i++)
		for (const struct control_command *command = tables[i]; command->name; command++)
			fprintf(rq->out, " %s", command->name);
	return 0;
}

static const struct control_command *find(const char *name)
{
	for (size_t i = 0; tables[i]; i++)
		for (const struct control_command *command = tables[i]; command->name; command++)
			if (!strcmp(command->name, name))
				return command;
	return NULL;
}

static const struct control_command *resolve(struct request *rq)
{
	const struct control_command *command;
	uint64_t address;

	if (rq->argc && rq->argv[0][0] == '@') {
		if (input_number(rq->argv[0] + 1, 0, UINT32_MAX, &address, rq->err))
			return NULL;
		rq->reader = reader_by_address(address);
		if (!rq->reader) {
			errmsg_set(rq->err, -ENOENT, "no reader has address %" PRIu64, address);
			return NULL;
		}
		rq->argc--;
		rq->argv++;
	}
	rq->addressed = rq->reader;
	if (!rq->reader)
		rq->reader = readers[0];
	command = rq->argc ? find(rq->argv[0]) : NULL;
	if (!command) {
		errmsg_set(rq->err, -ENOENT, "no command '%s'; 'help' lists them",
			   rq->argc ? rq->argv[0] : "");
		return NULL;
	}
	rq->argc--;
	rq->argv++;
	if (rq->argc < command->min_args || rq->argc > command->max_args) {
		errmsg_set(rq->err, -EINVAL, "usage: %s %s", command->name, command->usage);
		return NULL;
	}
	return command;
}

/* Tests what can be known of a command without running it. */
int control_check(int argc, char **argv, struct errmsg *err)
{
	struct request rq = { .argc = argc, .argv = argv, .err = err };

	return resolve(&rq) ? 0 : -EINVAL;
}

/* @reader stands for a leading @ADDRESS, and may be NULL; so may @out. */
int control_run_words(struct reader *reader, int argc, char **argv, FILE *out, struct errmsg *err)
{
	struct request rq = { .reader = reader, .argc = argc, .argv = argv, .err = err };
	const struct control_command *command = resolve(&rq);
	int ret;

	if (!command)
		return -EINVAL;
	rq.out = out ? out : fopencookie(NULL, "w", (cookie_io_functions_t){});
	if (!rq.out)
		return errmsg_set(err, -ENOMEM, "out of memory");
	ret = command->run(&rq);
	journal_update();
	if (!out)
		fclose(rq.out);
	return ret;
}

/* Writes a word so that control_run() takes it as it is. */
void control_quote(const char *word, FILE *out)
{
	fputc('"', out);
	for (; *word; word++) {
		if (*word == '"' || *word == '\\')
			fputc('\\', out);
		fputc(*word, out);
	}
	fputc('"', out);
}

/* Ends the word at @text and takes its quotes out. Gives what follows, or NULL if one is open. */
static char *cut_word(char *text)
{
	bool quoted = false;
	char *end = text;

	for (; *text && (quoted || !strchr(BLANKS, *text)); text++) {
		if (*text == '"') {
			quoted = !quoted;
			continue;
		}
		if (quoted && *text == '\\' && text[1])
			text++;
		*end++ = *text;
	}
	text += strspn(text, BLANKS);
	*end = '\0';
	return quoted ? NULL : text;
}

int control_run(struct reader *reader, char *text, FILE *out, struct errmsg *err)
{
	char *argv[MAX_WORDS];
	int argc = 0;

	text += strspn(text, BLANKS);
	while (*text) {
		if (argc == MAX_WORDS)
			return errmsg_set(err, -E2BIG, "more than %d words", MAX_WORDS);
		argv[argc++] = text;
		text = cut_word(text);
		if (!text)
			return errmsg_set(err, -EINVAL, "a quotation mark is not closed");
	}
	return control_run_words(reader, argc, argv, out, err);
}
