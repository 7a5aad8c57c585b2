/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A system call that blocks, on a thread of its own. */
#ifndef RFID_SELFTESTS_SLEEPER_H
#define RFID_SELFTESTS_SLEEPER_H

#include <pthread.h>
#include <stdatomic.h>

#include "station.h"

/* In place of an ioctl: read() one event into the argument; or poll(), giving revents. */
#define SLEEP_IN_READ	0
#define SLEEP_IN_POLL	1

struct sleeper {
	pthread_t thread;
	atomic_int id;
	int fd, result;
	unsigned long request;
	void *argument;
};

/* Returns at once. */
void sleeper_launch(struct sleeper *sleeper, int fd, unsigned long request, void *argument);
/* Returns once the thread sleeps, and a signal would wake it. */
void sleeper_start(struct sleeper *sleeper, int fd, unsigned long request, void *argument);
/* Sends a signal that has a handler, installed with @flags. */
void sleeper_interrupt(struct sleeper *sleeper, int flags);
/* Waits for the call to return, and gives its result or a negative errno. */
int sleeper_result(struct sleeper *sleeper);

#endif
