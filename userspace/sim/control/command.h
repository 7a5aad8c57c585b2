/* SPDX-License-Identifier: GPL-2.0-or-later */
/* For the files that bring control commands. */
#ifndef SIM_COMMAND_H
#define SIM_COMMAND_H

#include "reader.h"

#define MAX_WORDS	64

/* @argv starts after the command's name. Results may begin with a space. */
struct request {
	struct reader *reader;
	bool addressed;
	int argc;
	char **argv;
	FILE *out;
	struct errmsg *err;
};

/* A table of them ends with an empty one. */
struct control_command {
	const char *name;
	int min_args;
	int max_args;
	const char *usage;
	int (*run)(struct request *rq);
};

extern const struct control_command tag_commands[];

void control_add(const struct control_command *table);
int request_number(struct request *rq, int index, uint64_t max, uint64_t *value);

#endif
