/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The reader's own record of when its outputs, its power and its wire were switched. */
#ifndef SIM_JOURNAL_H
#define SIM_JOURNAL_H

#include "reader.h"

extern const struct setting journal_settings[];

void journal_watch(const struct setting *setting);
void journal_update(void);
void journal_beep(const struct reader *reader, unsigned int pattern);
int journal_print(uint64_t skip, FILE *out, struct errmsg *err);

#endif
