// SPDX-License-Identifier: GPL-2.0-or-later
#include <ctype.h>
#include <err.h>
#include <fcntl.h>

#include "reader.h"
#include "stats.h"

#define MAX_COMMANDS	64
#define KEPT_COMMANDS	16384
#define MAX_LATENCIES	65536

struct log_entry {
	const char *name;
	unsigned int address;
	size_t len;
	uint8_t args[64];
};

struct stats stats;

static uint64_t counts[MAX_COMMANDS];
static bool recorded[MAX_COMMANDS];
static int command_log = -1;
static struct log_entry recent[KEPT_COMMANDS];
static uint64_t latencies[MAX_LATENCIES];
static size_t n_latencies;

static void print_cause(const void *value, FILE *out)
{
	const char * const *cause = value;

	fputs(*cause ? *cause : "none", out);
}

const struct setting stats_settings[] = {
	{ "bytes-in", AT(stats.bytes_in), READ_ONLY },
	{ "bytes-out", AT(stats.bytes_out), READ_ONLY },
	{ "wire-ns", AT(stats.wire_ns), READ_ONLY },
	{ "air-ns", AT(stats.air_ns), READ_ONLY },
	{ "air-steps", AT(stats.air_steps), READ_ONLY },
	{ "commands", AT(stats.commands), READ_ONLY },
	{ "reports", AT(stats.reports), READ_ONLY },
	{ "malformed", AT(stats.malformed), READ_ONLY },
	{ "violations", AT(stats.violations), READ_ONLY },
	{ "last-violation", AT(stats.last_violation), READ_ONLY, .print = print_cause },
	{ "ack-timeouts", AT(stats.ack_timeouts), READ_ONLY },
	{ "char-timeouts", AT(stats.char_timeouts), READ_ONLY },
	{ "naks-in", AT(stats.naks_in), READ_ONLY },
	{ "naks-out", AT(stats.naks_out), READ_ONLY },
	{ "collisions", AT(stats.collisions), READ_ONLY },
	{ "placed-at", AT(stats.placed_at), READ_ONLY },
	{ "removed-at", AT(stats.removed_at), READ_ONLY },
	{ "report-at", AT(stats.report_at), READ_ONLY },
	{}
};

/* "ISO" matches "ISO:2B", and so does "ISO:2B". */
bool command_matches(const char *name, const char *pattern)
{
	size_t len = strlen(pattern);

	return !strncmp(name, pattern, len) && (!name[len] || name[len] == ':');
}

int command_check_name(const char *pattern, struct errmsg *err)
{
	for (size_t i = 0; protocol->command_name(i); i++)
		if (command_matches(protocol->command_name(i), pattern))
			return 0;
	return errmsg_set(err, -ENOENT, "this reader has no command '%s'; 'count' lists them",
			  pattern);
}

int stats_open_command_log(const char *path, struct errmsg *err)
{
	command_log = open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
	if (command_log < 0)
		return errmsg_set(err, -errno, "%s: %s", path, strerror(errno));
	return 0;
}

void stats_command(const struct reader *reader, const char *name, const void *args, size_t len)
{
	struct log_entry *entry = &recent[stats.commands++ % KEPT_COMMANDS];

	entry->name = name;
	entry->address = reader->address;
	entry->len = MIN(len, sizeof(entry->args));
	memcpy(entry->args, args, entry->len);

	for (size_t i = 0; protocol->command_name(i); i++) {
		if (strcmp(protocol->command_name(i), name))
			continue;
		counts[i]++;
		if (command_log >= 0 && !recorded[i] &&
		    dprintf(command_log, "%s %s\n", protocol->name, name) < 0)
			warn("cannot write the command log");
		recorded[i] = true;
	}
}

/* @cause has no spaces, so that it fits into a line of NAME=VALUE words. */
void stats_violation(const char *cause)
{
	stats.violations++;
	stats.last_violation = cause;
}

void stats_latency(uint64_t ns)
{
	if (n_latencies < MAX_LATENCIES)
		latencies[n_latencies++] = ns;
}

void stats_clear(void)
{
	memset(&stats, 0, sizeof(stats));
	memset(counts, 0, sizeof(counts));
	n_latencies = 0;
}

void stats_print_counts(const char *pattern, FILE *out)
{
	uint64_t sum = 0;

	for (size_t i = 0; protocol->command_name(i); i++) {
		if (!pattern)
			fprintf(out, " %s=%" PRIu64, protocol->command_name(i), counts[i]);
		else if (command_matches(protocol->command_name(i), pattern))
			sum += counts[i];
	}
	if (pattern)
		fprintf(out, "%" PRIu64, sum);
}

static void print_commands(uint64_t first, size_t count, FILE *out)
{
	for (uint64_t i = first; i < MIN(first + count, stats.commands); i++) {
		const struct log_entry *entry = &recent[i % KEPT_COMMANDS];

		fputc(' ', out);
		if (n_readers > 1)
			fprintf(out, "@%u:", entry->address);
		fprintf(out, "%s(", entry->name);
		if (protocol->is_text)
			for (size_t j = 0; j < entry->len; j++)
				fputc(isgraph(entry->args[j]) ? entry->args[j] : '?', out);
		else
			print_hex(out, entry->args, entry->len);
		fputc(')', out);
	}
}

void stats_print_log(size_t count, FILE *out)
{
	print_commands(stats.commands - MIN(count, stats.commands), count, out);
}

int stats_print_since_mark(uint64_t skip, FILE *out, struct errmsg *err)
{
	if (stats.mark + skip + KEPT_COMMANDS < stats.commands)
		return errmsg_set(err, -ERANGE, "only %d commands are kept", KEPT_COMMANDS);
	print_commands(stats.mark + skip, STATS_LOG_SIZE, out);
	return 0;
}

void stats_print_latencies(FILE *out)
{
	for (size_t i = 0; i < n_latencies; i++)
		fprintf(out, " %" PRIu64, latencies[i]);
}
