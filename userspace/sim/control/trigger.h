/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Things that happen at a chosen step: the "after" and "before" commands, and
 * the faults that move tags or cut power.
 *
 * trigger_before() acts at once. The other events take effect in
 * triggers_run(), so that no tag vanishes under the code that is using it.
 */
#ifndef SIM_TRIGGER_H
#define SIM_TRIGGER_H

#include "reader.h"

int trigger_add(struct reader *reader, bool before, int argc, char **argv, struct errmsg *err);
size_t triggers_waiting(void);
void triggers_clear(void);

void trigger_before(struct reader *reader, const char *command);
void trigger_after(struct reader *reader, const char *command);
void trigger_air(struct reader *reader);
void triggers_run(void);

#endif
