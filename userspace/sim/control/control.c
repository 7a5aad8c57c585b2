// SPDX-License-Identifier: GPL-2.0-or-later
#include "control.h"
#include "line/fault.h"
#include "line/line.h"
#include "stats.h"
#include "trigger.h"

#define MAX_WORDS		64
#define DEFAULT_OFF_MS		50
#define DEFAULT_LOG_ENTRIES	20
#define MAX_BABBLE		1024

/* @argv starts after the command's name. Results may begin with a space. */
struct request {
	struct reader *reader;
	bool addressed;
	int argc;
	char **argv;
	FILE *out;
	struct errmsg *err;
};

struct command {
	const char *name;
	int min_args;
	int max_args;
	const char *usage;
	int (*run)(struct request *rq);
};

static uint8_t bytes[LINE_MAX_BURST];

static int number(struct request *rq, int index, uint64_t max, uint64_t *value)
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

static void print_uid(const struct tag *tag, FILE *out)
{
	fputc(' ', out);
	print_hex(out, tag->uid, tag->uid_len);
}

static struct tag *make_tag(struct request *rq, bool reuse)
{
	struct tag *tag = tag_from_words(rq->argc, rq->argv, reuse, rq->err);

	if (tag)
		print_uid(tag, rq->out);
	return tag;
}

static int do_create(struct request *rq)
{
	return make_tag(rq, false) ? 0 : -EINVAL;
}

static int do_place(struct request *rq)
{
	struct tag *tag = make_tag(rq, true);

	return tag ? field_place(rq->reader, tag, rq->err) : -EINVAL;
}

static int do_swap(struct request *rq)
{
	struct tag *tag = make_tag(rq, true);

	if (!tag)
		return -EINVAL;
	field_empty(rq->reader);
	return field_place(rq->reader, tag, rq->err);
}

static int do_remove(struct request *rq)
{
	struct tag *tag;

	if (!rq->argc) {
		field_empty(rq->reader);
		return 0;
	}
	tag = tag_by_text(rq->argv[0], rq->err);
	if (!tag)
		return -ENOENT;
	field_remove(tag);
	return 0;
}

static int do_field(struct request *rq)
{
	for (size_t i = 0; i < rq->reader->n_tags; i++)
		print_uid(rq->reader->field[i], rq->out);
	return 0;
}

static int do_tags(struct request *rq)
{
	for (struct tag *tag = known_tags; tag; tag = tag->next)
		print_uid(tag, rq->out);
	return 0;
}

static int do_forget(struct request *rq)
{
	bool all = !strcmp(rq->argv[0], "all");
	struct tag *tag = all ? known_tags : tag_by_text(rq->argv[0], rq->err);

	if (!all && !tag)
		return -ENOENT;
	for (; tag; tag = all ? known_tags : NULL) {
		field_remove(tag);
		tag_forget(tag);
	}
	return 0;
}

/* Reads OFFSET LENGTH, or OFFSET HEX into bytes[], from the last two arguments. */
static int parse_span(struct request *rq, bool poke, uint64_t *offset, uint64_t *len)
{
	ssize_t ret = number(rq, rq->argc - 2, UINT32_MAX, offset);

	if (ret || !poke)
		return ret ? ret : number(rq, rq->argc - 1, UINT32_MAX, len);
	ret = input_hex(rq->argv[rq->argc - 1], bytes, sizeof(bytes), rq->err);
	*len = ret;
	return MIN(ret, 0);
}

static int transfer(struct request *rq, bool poke, uint8_t *memory, size_t len)
{
	if (poke)
		memcpy(memory, bytes, len);
	else
		print_hex(rq->out, memory, len);
	return 0;
}

static int tag_memory(struct request *rq, bool poke)
{
	struct tag *tag = tag_by_text(rq->argv[0], rq->err);
	uint64_t offset = 0, len = 0;

	if (!tag || parse_span(rq, poke, &offset, &len))
		return -EINVAL;
	if (!tag_range(tag, offset, len))
		return errmsg_set(rq->err, -ERANGE, "outside the %zu bytes of %s%s", tag_size(tag),
				  tag->chip.name,
				  tag->chip.type == TAGFILE_RF300 ? " and 0xFF00-0xFF13" : "");
	return transfer(rq, poke, tag_range(tag, offset, len), len);
}

static int reader_memory(struct request *rq, bool poke)
{
	uint64_t offset = 0, len = 0;
	uint8_t *memory;
	size_t size;

	if (!protocol->eeprom)
		return errmsg_set(rq->err, -ENOENT, "this reader has no EEPROM");
	if (parse_span(rq, poke, &offset, &len))
		return -EINVAL;
	memory = protocol->eeprom(rq->reader, &size);
	if (offset + len > size)
		return errmsg_set(rq->err, -ERANGE, "outside the %zu bytes of the EEPROM", size);
	return transfer(rq, poke, memory + offset, len);
}

static int do_peek(struct request *rq)
{
	return tag_memory(rq, false);
}

static int do_poke(struct request *rq)
{
	return tag_memory(rq, true);
}

static int do_eeprom(struct request *rq)
{
	return reader_memory(rq, false);
}

static int do_eeprom_poke(struct request *rq)
{
	return reader_memory(rq, true);
}

static int do_lock(struct request *rq)
{
	struct tag *tag = tag_by_text(rq->argv[0], rq->err);
	int byte = menu_find("afi|dsfid", rq->argv[1]);
	uint64_t first = 0, count = 1;

	if (!tag)
		return -ENOENT;
	if (byte >= 0) {
		(byte ? &tag->dsfid : &tag->afi)->locked = true;
		return 0;
	}
	if (number(rq, 1, UINT32_MAX, &first) || number(rq, 2, UINT32_MAX, &count))
		return -EINVAL;
	if (first + count > tag->chip.blocks)
		return errmsg_set(rq->err, -ERANGE, "%s has %u blocks that can be locked",
				  tag->chip.name, tag->chip.blocks);
	while (count--)
		tag->locked[first++] = true;
	return 0;
}

static int do_show(struct request *rq)
{
	struct tag *tag = tag_by_text(rq->argv[0], rq->err);

	if (!tag)
		return -ENOENT;
	tag_print(tag, rq->out);
	return 0;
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

static int do_power(struct request *rq)
{
	enum { OFF, ON, CYCLE };
	int action = choice(rq, "off|on|cycle");
	uint64_t ms = DEFAULT_OFF_MS;

	if (action < 0 || number(rq, 1, MAX_MS, &ms))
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

	if (number(rq, 0, STATS_LOG_SIZE, &count))
		return -EINVAL;
	stats_print_log(count, rq->out);
	return 0;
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
	line_babble(false, NULL, 0);
	return 0;
}

static int do_help(struct request *rq);

static const struct command commands[] = {
	{ "create", 1, MAX_WORDS, "TAG", do_create },
	{ "place", 1, MAX_WORDS, "TAG", do_place },
	{ "remove", 0, 1, "[UID]", do_remove },
	{ "swap", 1, MAX_WORDS, "TAG", do_swap },
	{ "field", 0, 0, "", do_field },
	{ "tags", 0, 0, "", do_tags },
	{ "forget", 1, 1, "UID|all", do_forget },
	{ "peek", 3, 3, "UID OFFSET LENGTH", do_peek },
	{ "poke", 3, 3, "UID OFFSET HEX", do_poke },
	{ "lock", 2, 3, "UID (BLOCK [COUNT] | afi | dsfid)", do_lock },
	{ "show", 1, 1, "UID", do_show },
	{ "get", 0, 1, "[NAME]", do_get },
	{ "set", 1, MAX_WORDS, "NAME=VALUE...", do_set },
	{ "eeprom", 2, 2, "OFFSET LENGTH", do_eeprom },
	{ "eeprom-poke", 2, 2, "OFFSET HEX", do_eeprom_poke },
	{ "power", 1, 2, "on|off|cycle [MS]", do_power },
	{ "mute", 1, 1, "on|off", do_mute },
	{ "inject", 1, 1, "HEX", do_inject },
	{ "feed", 1, 1, "HEX", do_feed },
	{ "babble", 1, 1, "random|HEX|off", do_babble },
	{ "count", 0, 1, "[NAME]", do_count },
	{ "log", 0, 1, "[N]", do_log },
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

static int do_help(struct request *rq)
{
	for (const struct command *command = commands; command->name; command++)
		fprintf(rq->out, " %s", command->name);
	return 0;
}

static const struct command *resolve(struct request *rq)
{
	const struct command *command = commands;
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
	while (command->name && (!rq->argc || strcmp(command->name, rq->argv[0])))
		command++;
	if (!command->name) {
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
	const struct command *command = resolve(&rq);
	int ret;

	if (!command)
		return -EINVAL;
	rq.out = out ? out : fopencookie(NULL, "w", (cookie_io_functions_t){});
	if (!rq.out)
		return errmsg_set(err, -ENOMEM, "out of memory");
	ret = command->run(&rq);
	if (!out)
		fclose(rq.out);
	return ret;
}

int control_run(struct reader *reader, char *text, FILE *out, struct errmsg *err)
{
	char *argv[MAX_WORDS], *word;
	int argc = 0;

	while ((word = strsep(&text, " \t\r"))) {
		if (!*word)
			continue;
		if (argc == MAX_WORDS)
			return errmsg_set(err, -E2BIG, "more than %d words", MAX_WORDS);
		argv[argc++] = word;
	}
	return control_run_words(reader, argc, argv, out, err);
}
