/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Tags on a conveyor: each comes into a field at an exact time, and stays for one. */
#ifndef SIM_PASS_H
#define SIM_PASS_H

#include "reader.h"

extern const struct setting pass_settings[];

int pass_schedule(struct reader *reader, const struct tag *tag, uint64_t delay_ns, uint64_t stay_ns,
		  struct errmsg *err);
void passes_cancel(void);

#endif
