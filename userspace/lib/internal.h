/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the files of the library share. */
#ifndef LIBRFID_INTERNAL_H
#define LIBRFID_INTERNAL_H

#include <errno.h>
#include <stdbool.h>
#include <sys/ioctl.h>
#include <time.h>

#include "librfid.h"

#define ARRAY_SIZE(a)	(sizeof(a) / sizeof((a)[0]))

#define NS_PER_MS	1000000ULL
#define NS_PER_S	1000000000ULL

#define DEV_DIR		"/dev"
#define CLASS_DIR	"/sys/class/rfid"
#define NODE_PATH_SIZE	sizeof(DEV_DIR "/rfid4294967295")

struct rfid_reader {
	int fd;
};

static inline int call_ioctl(int fd, unsigned long request, void *arg)
{
	return ioctl(fd, request, arg) < 0 ? -errno : 0;
}

static inline uint64_t read_clock_ns(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return now.tv_sec * NS_PER_S + now.tv_nsec;
}

static inline uint64_t rfid_now_ns(void)
{
	return read_clock_ns(CLOCK_MONOTONIC);
}

/* A length that does not fit must be refused by the kernel, not cut to one that does. */
static inline uint32_t saturate(size_t length)
{
	return length == (uint32_t)length ? length : UINT32_MAX;
}

static inline struct rfid_range make_range(uint32_t offset, const void *data, size_t length)
{
	return (struct rfid_range){
		.data = (uintptr_t)data,
		.offset = offset,
		.length = saturate(length),
	};
}

int rfid_scan_numbers(const char *directory, uint32_t **numbers);
bool rfid_describe(uint32_t number, struct rfid_info *info);
char *rfid_node_path(uint32_t number, char path[NODE_PATH_SIZE]);

#endif
