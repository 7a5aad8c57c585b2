/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Control commands, and the channels that they come by. */
#ifndef SIM_CONTROL_H
#define SIM_CONTROL_H

#include "reader.h"

int control_check(int argc, char **argv, struct errmsg *err);
int control_run_words(struct reader *reader, int argc, char **argv, FILE *out, struct errmsg *err);
void control_quote(const char *word, FILE *out);
int control_run(struct reader *reader, char *text, FILE *out, struct errmsg *err);

int channels_open(const char *path, struct errmsg *err);
void channels_close(void);
int channel_ask(const char *path, int argc, char **argv);

#endif
