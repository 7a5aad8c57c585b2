// SPDX-License-Identifier: GPL-2.0-or-later
#include <assert.h>
#include <err.h>
#include <poll.h>
#include <signal.h>
#include <sys/prctl.h>
#include <time.h>

#include "loop.h"

uint64_t loop_now;

static struct timer *timers;
static struct watch *watches[LOOP_MAX_WATCHES];
static size_t n_watches;
static sig_atomic_t quitting;
static sigset_t sleep_mask;
static void (*after_event)(void);

uint64_t clock_now(void)
{
	struct timespec ts;

	clock_gettime(CLOCK_MONOTONIC, &ts);
	return ts.tv_sec * SEC + ts.tv_nsec;
}

void timer_stop(struct timer *timer)
{
	struct timer **link = &timers;

	if (!timer->armed)
		return;
	while (*link != timer)
		link = &(*link)->next;
	*link = timer->next;
	timer->armed = false;
}

void timer_lazy(struct timer *timer, uint64_t due, uint64_t wake)
{
	struct timer **link = &timers;

	timer_stop(timer);
	while (*link && (*link)->due <= due)
		link = &(*link)->next;
	timer->due = due;
	timer->wake = wake;
	timer->armed = true;
	timer->next = *link;
	*link = timer;
}

void timer_at(struct timer *timer, uint64_t due)
{
	timer_lazy(timer, due, due);
}

/* Periods that a stopped process has slept through are not made up in a burst. */
void timer_periodic(struct timer *timer, uint64_t period)
{
	uint64_t real = clock_now();

	timer_at(timer, MAX(loop_now + period, real));
}

void loop_watch(struct watch *watch)
{
	assert(n_watches < ARRAY_SIZE(watches));
	watches[n_watches++] = watch;
}

void loop_quit(void)
{
	quitting = 1;
}

static void on_signal(int number)
{
	quitting = number;
}

/* @after_each is called after every timer and every descriptor served. */
void loop_init(void (*after_each)(void))
{
	static const int fatal[] = { SIGINT, SIGTERM, SIGHUP };
	sigset_t blocked;

	after_event = after_each;
	sigemptyset(&blocked);
	for (size_t i = 0; i < ARRAY_SIZE(fatal); i++) {
		/* Under nohup, or as a background job, they stay ignored. */
		if (signal(fatal[i], on_signal) == SIG_IGN && fatal[i] != SIGTERM)
			signal(fatal[i], SIG_IGN);
		sigaddset(&blocked, fatal[i]);
	}
	sigprocmask(SIG_BLOCK, &blocked, &sleep_mask);
	signal(SIGPIPE, SIG_IGN);
	/* A background job that reads its terminal gets EIO and is not stopped. */
	signal(SIGTTIN, SIG_IGN);
	/* The default slack is half a character at 115200 baud. */
	prctl(PR_SET_TIMERSLACK, 1);
	loop_now = clock_now();
}

/* Runs the timers that are due. Not for use from a timer. */
void loop_catch_up(void)
{
	uint64_t real = clock_now();

	while (timers && timers->due <= real) {
		struct timer *timer = timers;

		timer_stop(timer);
		loop_now = MAX(loop_now, timer->due);
		timer->run(timer);
		after_event();
	}
	loop_now = real;
}

static struct timespec *time_to_sleep(struct timespec *ts)
{
	uint64_t wake = UINT64_MAX, real;

	if (!timers)
		return NULL;
	for (struct timer *timer = timers; timer && timer->due < wake; timer = timer->next)
		wake = MIN(wake, timer->wake);
	real = clock_now();
	wake = wake > real ? wake - real : 0;
	ts->tv_sec = wake / SEC;
	ts->tv_nsec = wake % SEC;
	return ts;
}

void loop_run(void)
{
	while (!quitting) {
		struct watch *polled[LOOP_MAX_WATCHES];
		struct pollfd fds[LOOP_MAX_WATCHES];
		struct timespec ts;
		size_t n = 0;

		for (size_t i = 0; i < n_watches; i++) {
			if (watches[i]->fd < 0 || !watches[i]->events)
				continue;
			polled[n] = watches[i];
			fds[n++] = (struct pollfd){ watches[i]->fd, watches[i]->events, 0 };
		}
		if (ppoll(fds, n, time_to_sleep(&ts), &sleep_mask) < 0 && errno != EINTR)
			err(EXIT_FAILURE, "poll");
		loop_catch_up();
		for (size_t i = 0; i < n; i++) {
			if (!fds[i].revents || polled[i]->fd != fds[i].fd)
				continue;
			polled[i]->ready(polled[i]);
			after_event();
		}
	}
}
