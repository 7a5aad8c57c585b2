/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Playing a reader from a capture. The family's model goes on running: it does
 * the framing, and asks replay_answer() whether a recorded reply replaces its own.
 */
#ifndef SIM_REPLAY_H
#define SIM_REPLAY_H

#include "capture.h"
#include "reader.h"

/* A recorded line, frame or telegram from the reader. */
struct message {
	struct message *next;
	uint64_t time_ns;
	size_t len;
	uint8_t data[];
};

/**
 * struct exchange - a recorded request and what answered it
 * @next: the next one in the capture
 * @next_alike: the next one with the same key
 * @key: the request, less what may differ between two runs; NULL if it is secret
 * @request_len: its bytes on the wire
 * @counter: for the family's use
 * @replies: none if the reader was silent
 * @last_reply: the end of that list
 * @answered: the family has seen the last reply
 */
struct exchange {
	struct exchange *next;
	struct exchange *next_alike;
	struct message *key;
	size_t request_len;
	unsigned int counter;
	struct message *replies;
	struct message *last_reply;
	bool answered;
};

/**
 * struct replay_ops - how a family with requests is replayed
 * @take: sorts the next chunk of the capture, with the replay_add_*() calls
 * @send_unasked: replaces putting the bytes on the line as they are (optional)
 */
struct replay_ops {
	void (*take)(const struct capture_chunk *chunk);
	void (*send_unasked)(const uint8_t *data, size_t len);
};

struct exchange *replay_add_request(const struct capture_chunk *chunk, const void *key, size_t len);
void replay_add_reply(struct exchange *exchange, const struct capture_chunk *chunk,
		      const void *data, size_t len);
void replay_add_unasked(const struct capture_chunk *chunk, const void *data, size_t len);
void replay_add_pause(uint64_t ns);
void replay_add_address(unsigned int address);

size_t replay_load(const struct capture *capture, unsigned int *addresses);
void replay_init(void);

void replay_host_ready(void);
void replay_pause(bool paused);
const struct exchange *replay_answer(const void *key, size_t len);
void replay_delay_reply(struct reader *reader, const struct exchange *exchange, size_t reply_len);

#endif
