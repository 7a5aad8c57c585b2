/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A simulated reader on a pty, attached with plain system calls. What goes wrong
 * in here is not the point of a test, so it is told and ends the test as failed.
 */
#ifndef RFID_SELFTESTS_STATION_H
#define RFID_SELFTESTS_STATION_H

#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include <linux/rfid.h>

#define ISO_UID		"E007000011FE6C25"
#define ISO_TAG		"tagit-plus:" ISO_UID ",fill=5A"
#define ISO_SIZE	256
#define LF_UID		"C9150478"
#define LF_TAG		"em4150:" LF_UID ",fill=5A"

/* Below the harness's own limit, so that a failure can say what it waited for. */
#define PATIENCE_MS	25000

#define OUTSIDER	1001

/**
 * struct station - a simulator, its line and its reader
 * @sim: the simulator's process
 * @commands: its standard input
 * @answers: its standard output
 * @tty: the host's end of the line
 * @fd: the reader's node, opened for reading and writing
 * @number: the N of /dev/rfidN
 * @line: the path of @tty
 * @node: the path of @fd
 */
struct station {
	pid_t sim;
	FILE *commands, *answers;
	int tty, fd;
	unsigned int number;
	char line[48], node[32];
};

void __attribute__((noreturn, format(printf, 1, 2))) die(const char *format, ...);

#define must(condition) do {							\
	if (!(condition))							\
		die("%s:%d: %s failed (%m)", __FILE__, __LINE__, #condition);	\
} while (0)

#define wait_until(condition) do {						\
	uint64_t limit_ = now_ns() + PATIENCE_MS * 1000000ULL;			\
										\
	while (!(condition)) {							\
		if (now_ns() > limit_)						\
			die("%s:%d: waited in vain for %s", __FILE__, __LINE__, #condition); \
		usleep(5000);							\
	}									\
} while (0)

uint64_t now_ns(void);
bool all_bytes(const void *buf, size_t len, uint8_t value);
/* Valid until the next call. */
const char *to_hex(const void *buf, size_t len);
struct rfid_uid uid_of(const char *hex);

static inline uint64_t address_of(const void *pointer)
{
	return (uintptr_t)pointer;
}

/* These return what the system call does, or a negative errno. */
int call(int fd, unsigned long request, void *argument);
int set_ldisc(int tty);
int set_control(int fd, uint32_t id, int64_t value);
int poll_now(int fd);

/* Starts the simulator, with pace=off, and opens its line. */
void station_open_line(struct station *station, const char *protocol, const char *tag);
/* Sets the line discipline, and opens the reader once it is online. */
void station_attach(struct station *station, const char *protocol);
/* Both of the above; returns when the driver has seen @tag, if there is one. */
void station_open(struct station *station, const char *protocol, const char *tag);
/* Ends the simulator, and with it the line. */
void station_quit(struct station *station);
void station_close(struct station *station);

/* Until the reader is online and, if @with_tag, has a tag. */
void station_settle(struct station *station, bool with_tag);
/* A further descriptor of the node. */
int station_reopen(struct station *station, int flags);

/* A control command of rfid-sim(1). The result is valid until the next call. */
__attribute__((format(printf, 2, 3)))
const char *sim(struct station *station, const char *format, ...);

/* Waits for the next event on a descriptor. */
struct rfid_event next_event(int fd);

#endif
