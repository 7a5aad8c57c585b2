// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * bench-baseline TTY PROTOCOL BAUD: the client that a user would write with
 * termios, one command at a time. It reads in bulk, never sleeps between
 * commands, checks sums and UIDs, and gives up at the first error. It answers each
 * line of input with a line of JSON, as timed-calls does.
 *
 *   read TYPE OFFSET LENGTH | write TYPE OFFSET HEX | verified-write TYPE OFFSET HEX
 *   repeat COUNT TYPE OFFSET LENGTH    so many reads
 *   mode HEX                       MEGASET's config byte; at first the manual's E0
 *   catch uid|read|write READERS TYPE OFFSET HEX
 *                                  from now on, does that to each tag that comes, with
 *                                  no check at all; a line for each success
 *   await INTERVAL_MS SIGHTINGS    polls until a tag is seen so often in a row
 *   round READERS                  asks each reader of a bus once
 *   drain SKIP LENGTH              the time for LENGTH bytes, after SKIP others
 */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "baseline/baseline.h"

#define BUS_TIMEOUT_MS	100

uint8_t memory[65536];
struct job job;

static unsigned long long now(void)
{
	struct timespec ts;

	clock_gettime(CLOCK_MONOTONIC, &ts);
	return ts.tv_sec * 1000000000ULL + ts.tv_nsec;
}

static size_t unhex(const char *text, uint8_t *data)
{
	size_t len = strspn(text, "0123456789abcdef") / 2;

	for (size_t i = 0; i < len; i++)
		data[i] = strtoul((char []){ text[2 * i], text[2 * i + 1], 0 }, NULL, 16);
	return len;
}

/* Catching tags. Each family has one look at the field, and does the work on a new tag. */

void spell_uid(const uint8_t *uid)
{
	for (int i = 0; i < 8; i++)
		sprintf(job.uid + 2 * i, "%02x", uid[i]);
}

bool has_work(void)
{
	return !job.uid_only && strcmp(job.uid, job.done);
}

/* A report ends in @digits of the UID, and then in something like @tail. */
void take_report(size_t digits, const char *tail)
{
	size_t len = 0, rest = strlen(tail);
	char line[64];

	do
		line[len] = get();
	while (line[len++] != tail[rest - 1] && len < sizeof(line));
	require(len >= digits + rest, "a report");
	snprintf(job.uid, sizeof(job.uid), "%.*s", (int)digits, line + len - rest - digits);
}

static void catch_rdm6300(void)
{
	take_report(10, "00\3");
}

static const struct family {
	const char *protocol;
	void (*transfer)(enum access access, size_t at, size_t end);
	void (*catch)(void);
	tcflag_t parity;
} families[] = {
	{ .protocol = "megaset", .transfer = megaset_transfer, .catch = catch_megaset },
	{ .protocol = "rf300", .transfer = rf300_transfer, .catch = catch_rf300,
	  .parity = PARENB | PARODD },
	{ .protocol = "easyident-hf", .transfer = hf_transfer, .catch = catch_hf },
	{ .protocol = "easyident-lf", .transfer = lf_job_transfer, .catch = catch_lf },
	{ .protocol = "feig", .transfer = feig_transfer, .catch = catch_feig, .parity = PARENB },
	{ .protocol = "rdm6300", .catch = catch_rdm6300 },
	{}
}, *family;

static char *word(void)
{
	char *text = strtok(NULL, "\n ");

	require(text, "parsing");
	return text;
}

static void print_memory(size_t at, size_t end)
{
	printf("\"data\": \"");
	while (at < end)
		printf("%02x", memory[at++]);
	printf("\"}\n");
}

static void do_catch(void)
{
	const char *work = word();

	job.uid_only = !strcmp(work, "uid");
	job.access = strcmp(work, "write") ? READ : WRITE;
	job.readers = atoi(word());
	job.type = word();
	job.at = atoi(word());
	job.end = job.at + unhex(word(), memory + job.at);
	printf("{}\n");

	catching = true;
	setjmp(tag_gone);
	while (!fflush(stdout)) {
		family->catch();
		if (*job.uid && !strcmp(job.uid, job.done))
			continue;
		memcpy(job.done, job.uid, sizeof(job.done));
		printf("{\"uid\": \"%s\", ", job.uid);
		print_memory(job.at, job.end);
	}
}

static void do_mode(void)
{
	megaset_config = strtoul(word(), NULL, 16);
	printf("{}\n");
}

static void do_transfer(enum access access, int count)
{
	const char *type = word();
	size_t at = atoi(word());
	size_t end = at + (access == READ ? (size_t)atoi(word()) : unhex(word(), memory + at));
	unsigned long long start;

	require(family->transfer, "a transfer");
	job.type = type;
	/* Reports have piled up since the last command. */
	tcflush(tty, TCIFLUSH);
	start = now();
	while (count--)
		family->transfer(access, at, end);
	printf("{\"errno\": 0, \"ns\": %llu, ", now() - start);
	print_memory(at, access == READ ? end : at);
}

static void do_await(const char *protocol)
{
	unsigned long long interval = atoi(word()) * 1000000ULL, next = now();
	int needed = atoi(word());

	for (int seen = 0; seen < needed;) {
		if (!strcmp(protocol, "megaset") ? !!megaset_inventory(1, TIMEOUT_MS) :
						   !!easyident("inv", "")) {
			seen++;
			continue;
		}
		seen = 0;
		next += interval;
		clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME,
				&(struct timespec){ next / 1000000000, next % 1000000000 }, NULL);
	}
	printf("{\"at\": %llu}\n", now());
}

static void do_round(void)
{
	unsigned long long start = now();
	int readers = atoi(word());

	for (int address = 1; address <= readers; address++)
		megaset_inventory(address, readers > 1 ? BUS_TIMEOUT_MS : TIMEOUT_MS);
	printf("{\"ns\": %llu}\n", now() - start);
}

static void do_drain(void)
{
	unsigned long long start;

	for (int left = atoi(word()); left > 0; left--)
		get_within(-1);
	start = now();
	for (int left = atoi(word()); left > 0; left--)
		get();
	printf("{\"ns\": %llu}\n", now() - start);
}

int main(int argc, char **argv)
{
	static const char * const accesses[] = { "read", "write", "verified-write" };
	char *line = NULL;
	size_t size = 0;

	if (argc != 4)
		errx(2, "usage: bench-baseline TTY PROTOCOL BAUD");
	for (family = families; family->protocol && strcmp(family->protocol, argv[2]); family++)
		continue;
	require(family->protocol, "finding the protocol");
	open_line(argv[1], atoi(argv[3]), family->parity);
	if (!strcmp(argv[2], "rf300"))
		rf300_reset();
	setvbuf(stdout, NULL, _IOFBF, 65536);
	printf("{}\n");
	while (!fflush(stdout) && getline(&line, &size, stdin) > 0) {
		const char *command = strtok(line, "\n ") ?: "";
		enum access access = READ;

		while (access <= VERIFIED_WRITE && strcmp(command, accesses[access]))
			access++;
		if (access <= VERIFIED_WRITE)
			do_transfer(access, 1);
		else if (!strcmp(command, "repeat"))
			do_transfer(READ, atoi(word()));
		else if (!strcmp(command, "mode"))
			do_mode();
		else if (!strcmp(command, "catch"))
			do_catch();
		else if (!strcmp(command, "await"))
			do_await(argv[2]);
		else if (!strcmp(command, "round"))
			do_round();
		else if (!strcmp(command, "drain"))
			do_drain();
		else
			errx(2, "no command '%s'", command);
	}
	return 0;
}
