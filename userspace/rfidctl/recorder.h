/* SPDX-License-Identifier: GPL-2.0-or-later */
/* trace --record: the traffic of one port, as a capture. */
#ifndef RFIDCTL_RECORDER_H
#define RFIDCTL_RECORDER_H

#include "capture.h"
#include "rfidctl.h"

/**
 * struct recorder - a capture that is being written
 * @path: where it goes
 * @file: the stream
 * @writer: its state
 * @port: the port that is recorded; empty until one has had traffic
 * @described: the protocol has been written
 * @told_of_others: the user knows that other ports are left out
 */
struct recorder {
	const char *path;
	FILE *file;
	struct capture_writer writer;
	char port[RFID_MAX_NAME];
	bool described;
	bool told_of_others;
};

enum status recorder_open(struct recorder *recorder, const char *path, uint32_t number);
enum status recorder_add(struct recorder *recorder, const char *port, int reader,
			 const struct capture_chunk *chunk);
enum status recorder_close(struct recorder *recorder);

#endif
