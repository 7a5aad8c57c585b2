// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * stress-clients COUNT SEED: keeps that many processes making random calls on
 * whatever nodes exist, and kills, stops and signals them at random.
 *
 * Every tag holds the pattern 00 01 ... 0F, and every write stores it again, so
 * any other byte is wrong. SIGUSR2 prints the totals; SIGTERM does, and ends.
 */
#include <err.h>
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <librfid.h>

#include "macros.h"

#define MAX_CLIENTS	64
#define NODES		6
#define PATTERN		16
/* User memory on each chip that the tests use. */
#define FIRST_BYTE	16
#define BYTES		64

static struct {
	atomic_uint calls;
	atomic_uint transfers;
	atomic_uint interrupted;
	atomic_uint orphaned;
	atomic_uint no_memory;
	atomic_uint wrong;
} *totals;

static void interrupt(int number)
{
	(void)number;
}

static int below(int limit)
{
	return random() % limit;
}

static uint32_t some_wait(void)
{
	return below(8) ? (uint32_t)below(30) : RFID_WAIT_FOREVER;
}

static int transfer(struct rfid_reader *reader)
{
	struct rfid_call call = { .wait_ms = some_wait(), .flags = RFID_CALL_VERIFY };
	size_t len = 1 + below(12), offset = FIRST_BYTE + below(BYTES - len);
	uint8_t pattern[BYTES], data[BYTES];
	struct rfid_segment steps[] = {
		rfid_make_segment(RFID_SEGMENT_WRITE, offset, pattern, len),
		rfid_make_segment(RFID_SEGMENT_READ, offset, data, len),
	};
	int ret;

	for (size_t i = 0; i < len; i++)
		pattern[i] = (offset + i) % PATTERN;
	ret = below(2) ? rfid_read(reader, &call, offset, data, len) :
			 rfid_batch(reader, &call, steps, ARRAY_SIZE(steps));
	if (!ret && memcmp(data, pattern, len)) {
		warnx("wrong data in %zu bytes at %zu", len, offset);
		totals->wrong++;
	}
	totals->transfers += !ret;
	return ret;
}

static int wait_for_other_tag(struct rfid_reader *reader)
{
	struct rfid_call call = { .uid = { 8, { 0xe0, 1 } }, .wait_ms = some_wait() };

	return rfid_get_tag(reader, &call);
}

static int use_controls(struct rfid_reader *reader)
{
	struct rfid_control_info control;
	struct rfid_info info;
	int64_t value;

	if (!below(3))
		return rfid_set_control(reader, RFID_CTRL_CONTINUOUS, below(2));
	if (rfid_enum_control(reader, below(24), &control))
		return rfid_get_info(reader, &info);
	return rfid_get_control(reader, control.id, &value);
}

static int read_events(struct rfid_reader *reader)
{
	struct pollfd node = { rfid_fd(reader), POLLIN, 0 };
	struct rfid_event events[4];

	if (below(2))
		lseek(node.fd, 1, SEEK_SET);
	if (below(8) && poll(&node, 1, 10) <= 0)
		return 0;
	return read(node.fd, events, sizeof(events)) < 0 ? -errno : 0;
}

/* The module may be unloaded under a monitor, so whatever it returns will do. */
static int monitor(struct rfid_reader *reader)
{
	const struct rfid_notice *notice;
	struct rfid_monitor *monitor;

	(void)reader;
	if (rfid_monitor_open(RFID_ALL_READERS, &monitor))
		return 0;
	for (int i = 0; i < 8 && !rfid_monitor_next(monitor, 5, &notice); i++)
		continue;
	rfid_monitor_close(monitor);
	return 0;
}

static void judge(int error)
{
	static const int expected[] = {
		0, EINTR, ENODEV, ENOMEM, ENOLINK, ENOMEDIUM, ESTALE, ETIMEDOUT, EBADMSG, EIO,
		EOPNOTSUPP,
	};

	totals->calls++;
	totals->interrupted += error == EINTR;
	totals->orphaned += error == ENODEV;
	totals->no_memory += error == ENOMEM;
	for (size_t i = 0; i < ARRAY_SIZE(expected); i++)
		if (error == expected[i])
			return;
	warnx("a call gave errno %d, %s", error, strerror(error));
	totals->wrong++;
}

static void client(void)
{
	static int (* const actions[])(struct rfid_reader *) = {
		transfer, transfer, transfer, transfer, transfer, transfer, wait_for_other_tag,
		use_controls, use_controls, read_events, read_events, monitor,
	};

	for (;;) {
		struct rfid_reader *reader = NULL;
		int first = below(NODES), gone = 0;
		char name[16];

		for (int i = 0; !reader && i < NODES; i++) {
			snprintf(name, sizeof(name), "rfid%d", (first + i) % NODES);
			if (rfid_open(name, RFID_OPEN_WRITE, &reader))
				reader = NULL;
		}
		/* A descriptor must stay safe after its reader has gone, so use it some more. */
		for (int n = below(12); reader && n >= 0 && gone < 3; n--) {
			int error = -actions[below(ARRAY_SIZE(actions))](reader);

			judge(error);
			gone += error == ENODEV || error == ENOLINK;
		}
		rfid_close(reader);
		usleep(20000);
	}
}

static pid_t start_client(void)
{
	long seed = random();
	pid_t pid = fork();

	if (pid < 0)
		err(1, "fork");
	if (!pid) {
		srandom(seed);
		client();
	}
	return pid;
}

static void kill_client(pid_t pid)
{
	int status;

	kill(pid, SIGKILL);
	while (waitpid(pid, &status, 0) < 0)
		if (errno != EINTR)
			err(1, "waitpid");
	if (!WIFSIGNALED(status) || WTERMSIG(status) != SIGKILL) {
		warnx("a client ended by itself, with status %#x", status);
		totals->wrong++;
	}
}

static void print_totals(unsigned int kills)
{
	printf("{\"calls\": %u, \"transfers\": %u, \"interrupted\": %u, \"orphaned\": %u, ",
	       totals->calls, totals->transfers, totals->interrupted, totals->orphaned);
	printf("\"no_memory\": %u, \"wrong\": %u, \"kills\": %u}\n", totals->no_memory,
	       totals->wrong, kills);
	fflush(stdout);
}

int main(int argc, char **argv)
{
	struct sigaction action = { .sa_handler = interrupt };
	int count = argc == 3 ? atoi(argv[1]) : 0;
	pid_t clients[MAX_CLIENTS];
	unsigned int kills = 0;
	sigset_t requests;

	if (count < 1 || count > MAX_CLIENTS)
		errx(2, "usage: stress-clients COUNT SEED");
	srandom(atoi(argv[2]));
	totals = mmap(NULL, sizeof(*totals), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS,
		      -1, 0);
	if (totals == MAP_FAILED)
		err(1, "mmap");
	sigaction(SIGUSR1, &action, NULL);
	sigemptyset(&requests);
	sigaddset(&requests, SIGUSR2);
	sigaddset(&requests, SIGTERM);
	sigprocmask(SIG_BLOCK, &requests, NULL);
	for (int i = 0; i < count; i++)
		clients[i] = start_client();
	print_totals(kills);

	for (int request = 0; request != SIGTERM;) {
		pid_t *victim = &clients[below(count)];

		if (!below(4)) {
			kill_client(*victim);
			*victim = start_client();
			kills++;
		} else if (below(4)) {
			kill(*victim, SIGUSR1);
		} else {
			kill(*victim, SIGSTOP);
			usleep(below(20000));
			kill(*victim, SIGCONT);
		}
		request = sigtimedwait(&requests, NULL, &(struct timespec){ 0, below(80000000) });
		if (request == SIGUSR2)
			print_totals(kills);
	}
	for (int i = 0; i < count; i++)
		kill_client(clients[i]);
	print_totals(kills);
	return !!totals->wrong;
}
