/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The event loop. A timer runs with loop_now set to its deadline, however late
 * the process woke, so times that are derived from loop_now never drift.
 */
#ifndef SIM_LOOP_H
#define SIM_LOOP_H

#include "util.h"

#define USEC	1000ULL
#define MSEC	1000000ULL
#define SEC	1000000000ULL

struct timer {
	void (*run)(struct timer *timer);
	uint64_t due;
	/* The loop may sleep until then, to serve several deadlines at once. */
	uint64_t wake;
	bool armed;
	struct timer *next;
};

/* A descriptor to wait for; it is passed over while @fd is negative or @events 0. */
struct watch {
	int fd;
	short events;
	void (*ready)(struct watch *watch);
};

#define LOOP_MAX_WATCHES	72

extern uint64_t loop_now;

uint64_t clock_now(void);
void timer_lazy(struct timer *timer, uint64_t due, uint64_t wake);
void timer_at(struct timer *timer, uint64_t due);
void timer_periodic(struct timer *timer, uint64_t period);
void timer_stop(struct timer *timer);

void loop_init(void (*after_each)(void));
void loop_watch(struct watch *watch);
void loop_catch_up(void);
void loop_run(void);
void loop_quit(void);

#endif
