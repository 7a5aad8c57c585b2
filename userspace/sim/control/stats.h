/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the simulator has seen, for tests and benchmarks to ask about. */
#ifndef SIM_STATS_H
#define SIM_STATS_H

#include "setting.h"

struct stats {
	uint64_t bytes_in;
	uint64_t bytes_out;
	uint64_t wire_ns;
	uint64_t air_ns;
	uint64_t air_steps;
	uint64_t commands;
	/* What @commands was at the last "mark". */
	uint64_t mark;
	uint64_t reports;
	uint64_t malformed;
	uint64_t violations;
	const char *last_violation;
	uint64_t ack_timeouts;
	uint64_t char_timeouts;
	uint64_t naks_in;
	uint64_t naks_out;
	uint64_t collisions;
	uint64_t placed_at;
	uint64_t removed_at;
	uint64_t report_at;
};

#define STATS_LOG_SIZE	256

extern struct stats stats;
extern const struct setting stats_settings[];

bool command_matches(const char *name, const char *pattern);
int command_check_name(const char *pattern, struct errmsg *err);

int stats_open_command_log(const char *path, struct errmsg *err);
void stats_command(const struct reader *reader, const char *name, const void *args, size_t len);
void stats_violation(const char *cause);
void stats_latency(uint64_t ns);
void stats_clear(void);
void stats_print_counts(const char *pattern, FILE *out);
void stats_print_log(size_t count, FILE *out);
int stats_print_since_mark(uint64_t skip, FILE *out, struct errmsg *err);
void stats_print_latencies(FILE *out);

#endif
