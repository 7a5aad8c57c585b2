/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Timed recordings of a reader's line. docs/captures.md describes the file. */
#ifndef RFID_FORMATS_CAPTURE_H
#define RFID_FORMATS_CAPTURE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include "errmsg.h"

#define CAPTURE_VERSION		1
#define CAPTURE_MAX_FILE	(64 * 1024 * 1024)
#define CAPTURE_MAX_CHUNKS	1000000
#define CAPTURE_MAX_BYTES	4096
#define CAPTURE_MAX_SECONDS	10000000
#define CAPTURE_MAX_BAUD	4000000
#define CAPTURE_MAX_PROTOCOL	31
#define CAPTURE_MAX_NOTE	200

enum capture_direction {
	CAPTURE_TX,	/* to the reader */
	CAPTURE_RX,	/* from the reader */
};

/**
 * struct capture_chunk - bytes that went one way at one time
 * @time_ns: when. A file keeps microseconds, counted from the start of the recording
 * @direction: which way
 * @len: the number of bytes, from 1 to CAPTURE_MAX_BYTES
 * @data: the bytes, or NULL if they are secret
 * @note: what the driver took them for, or NULL
 */
struct capture_chunk {
	uint64_t time_ns;
	enum capture_direction direction;
	size_t len;
	const uint8_t *data;
	const char *note;
};

/**
 * struct capture - a loaded file
 * @protocol: the reader's family, as "attach --protocol" names it
 * @baud: the line's rate, or 0 if the file does not give it
 * @chunks: in the order of time
 * @n_chunks: their number, which may be 0
 * @text: private; holds the notes
 * @bytes: private; holds the data
 */
struct capture {
	char protocol[CAPTURE_MAX_PROTOCOL + 1];
	unsigned int baud;
	struct capture_chunk *chunks;
	size_t n_chunks;
	char *text;
	uint8_t *bytes;
};

/**
 * capture_parse() - read a capture from memory
 * @capture: receives it; release it with capture_free()
 * @data: the content of the file
 * @len: its length
 * @err: names the line at fault
 *
 * Return: 0, or a negative errno with nothing to release.
 */
int capture_parse(struct capture *capture, const void *data, size_t len, struct errmsg *err);

/**
 * capture_load() - read a capture from a file
 * @capture: receives it; release it with capture_free()
 * @path: the file, or "-" for standard input
 * @err: names the file and the line at fault
 *
 * Return: 0, or a negative errno with nothing to release.
 */
int capture_load(struct capture *capture, const char *path, struct errmsg *err);

/**
 * capture_free() - release a capture
 * @capture: one that was loaded, or all zeros
 */
void capture_free(struct capture *capture);

/*
 * A file that is being written; all members are private. Call capture_begin(),
 * then capture_write() for each chunk, then capture_end(). capture_describe()
 * comes once, anywhere in between, so a recording can start before detection.
 * Each call flushes the stream and returns 0 or a negative errno.
 */
struct capture_writer {
	FILE *file;
	bool described;
	uint64_t first_ns;
	uint64_t last_ns;
	size_t n_chunks;
	size_t size;
};

/**
 * capture_begin() - start a file
 * @writer: to be set up
 * @file: an empty stream, which stays the caller's to close
 * @err: names the cause
 *
 * Return: 0, or the error of the write.
 */
int capture_begin(struct capture_writer *writer, FILE *file, struct errmsg *err);

/**
 * capture_describe() - say which reader is on the line
 * @writer: the file
 * @protocol: lower-case letters, digits and hyphens
 * @baud: the line's rate, or 0 if it is not known
 * @err: names the cause
 *
 * Return: 0, -EINVAL, -EALREADY on a second call, or the error of the write.
 */
int capture_describe(struct capture_writer *writer, const char *protocol, unsigned int baud,
		     struct errmsg *err);

/**
 * capture_write() - add a chunk
 * @writer: the file
 * @chunk: its time may be on any clock, as the first chunk becomes time 0. One
 *	without bytes is left out, and a long note is cut
 * @err: names the cause
 *
 * Return: 0, -EINVAL, the error of the write, or -EFBIG once the file has
 * reached a limit. capture_end() still works after -EINVAL and -EFBIG.
 */
int capture_write(struct capture_writer *writer, const struct capture_chunk *chunk,
		  struct errmsg *err);

/**
 * capture_end() - write the closing line
 * @writer: the file
 * @err: names the cause
 *
 * Without capture_describe() the file is whole and can be read by a person,
 * but loads only once somebody has added the protocol.
 *
 * Return: 0, or the error of the write.
 */
int capture_end(struct capture_writer *writer, struct errmsg *err);

#endif
