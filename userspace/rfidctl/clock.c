// SPDX-License-Identifier: GPL-2.0-or-later
/* Time, and the signals that end a wait. */
#include <signal.h>
#include <time.h>
#include <unistd.h>

#include "rfidctl.h"

static volatile sig_atomic_t signalled;

static uint64_t read_clock(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return (uint64_t)now.tv_sec * NS_PER_S + now.tv_nsec;
}

uint64_t now_ns(void)
{
	return read_clock(CLOCK_MONOTONIC);
}

/* Counts a suspend too. */
uint64_t boottime_ns(void)
{
	return read_clock(CLOCK_BOOTTIME);
}

bool has_age(uint64_t since_boot_ns, uint32_t age_ms)
{
	return boottime_ns() >= since_boot_ns + (uint64_t)age_ms * NS_PER_MS;
}

uint64_t ms_since(uint64_t monotonic_ns)
{
	return (now_ns() - monotonic_ns) / NS_PER_MS;
}

static char *format_time(uint64_t monotonic_ns, bool utc, char *text, size_t size)
{
	uint64_t ns = read_clock(CLOCK_REALTIME) - now_ns() + monotonic_ns;
	time_t seconds = ns / NS_PER_S;
	size_t length;

	length = strftime(text, size, utc ? "%FT%T" : "%T", (utc ? gmtime : localtime)(&seconds));
	snprintf(text + length, size - length, ".%03u%s", (unsigned int)(ns / NS_PER_MS % 1000),
		 utc ? "Z" : "");
	return text;
}

char *time_of_day(uint64_t monotonic_ns, char text[16])
{
	return format_time(monotonic_ns, false, text, 16);
}

char *utc_date(uint64_t monotonic_ns, char text[32])
{
	return format_time(monotonic_ns, true, text, 32);
}

/* The alarm ends a wait that began just after the signal, and so has missed it. */
static void on_signal(int number)
{
	(void)number;
	signalled = true;
	alarm(1);
}

/* From here on a signal makes calls fail with EINTR, so that we can tell how far they got. */
void catch_signals(void)
{
	static const int numbers[] = { SIGINT, SIGTERM, SIGHUP, SIGALRM };
	const struct sigaction action = { .sa_handler = on_signal };
	struct sigaction before;

	for (size_t i = 0; i < ARRAY_SIZE(numbers); i++) {
		/* nohup(1) means it. */
		sigaction(numbers[i], NULL, &before);
		if (numbers[i] != SIGHUP || before.sa_handler != SIG_IGN)
			sigaction(numbers[i], &action, NULL);
	}
}

bool interrupted(void)
{
	return signalled;
}

/* Before cleaning up after a signal. */
void forget_signal(void)
{
	alarm(0);
	signalled = false;
}
