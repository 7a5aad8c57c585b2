/* SPDX-License-Identifier: GPL-2.0-only */
/* Shared by the files of the FEIG driver. */
#ifndef RFID_FEIG_H
#define RFID_FEIG_H

#include <linux/rfid_serial.h>
#include <linux/rfid_tags.h>

#include "frame.h"

/* The most data in one call on a tag, and the longest reply that this gives. */
#define FEIG_MAX_DATA		128
#define FEIG_MAX_ANSWER		(2 + 2 * FEIG_MAX_DATA)

/* In &rfid_reader.version: each has what those before it have. */
enum feig_model {
	FEIG_PLAIN,
	FEIG_WITH_RELAY,
	FEIG_WITH_INPUTS,
};

/**
 * struct feig_request - one command
 * @command: its code and data
 * @len: their length
 * @take: gets the reply, with the line's lock held, and returns the result
 * @context: for @take
 */
struct feig_request {
	const u8 *command;
	size_t len;
	int (*take)(struct rfid_reader *reader, const struct feig_reply *reply, void *context);
	void *context;
};

/**
 * struct feig - the state of a reader
 * @reader: the core's side
 * @link: finds the frames
 * @request: the one that waits for its reply
 * @result: what its take() has returned
 * @identified: its model is known
 * @advanced: requests have the advanced form
 * @in_step: no reply to an earlier request can still come
 * @tag_ms: the longest that it takes for a command on a tag
 * @resets_field: ONT cannot be switched off, so each inventory needs a reset of the field
 * @new_outputs: it has command 72 in place of 71
 * @chain_failed: a transfer of several blocks has failed in this call
 * @single_blocks: the rest of this call is done block by block
 * @watching: watch-inputs was on when the inputs were last read
 * @tags: how many the latest inventory has shown
 * @check_due: when to see next whether it has restarted
 * @relay_off: when the relay will have dropped; U64_MAX if it is on for good
 * @relay_known: @relay_off can be relied on
 * @status: of the latest reply that feig_command() has got
 * @answer_len: the length of its data
 * @answer: that data
 */
struct feig {
	struct rfid_reader *reader;
	struct feig_link link;
	const struct feig_request *request;
	int result;
	bool identified;
	bool advanced;
	bool in_step;
	unsigned int tag_ms;
	bool resets_field;
	bool new_outputs;
	bool chain_failed;
	bool single_blocks;
	bool watching;
	unsigned int tags;
	u64 check_due;
	u64 relay_off;
	bool relay_known;
	u8 status;
	size_t answer_len;
	u8 answer[FEIG_MAX_ANSWER];
};

/* link.c */
void feig_init(struct rfid_reader *reader);
void feig_receive(struct rfid_reader *reader, const u8 *buf, size_t len, enum rfid_rx_flag flag);
int feig_probe(struct rfid_reader *reader);
int feig_exchange(struct rfid_reader *reader, const struct feig_request *request,
		  unsigned int flags);
int feig_command(struct rfid_reader *reader, const u8 *command, size_t len, unsigned int flags);
int feig_raw(struct rfid_reader *reader, const u8 *command, size_t len, u8 *reply);

/* A command to the reader itself, from its bytes. */
#define feig_send(reader, ...) \
	feig_command(reader, (const u8 []){ __VA_ARGS__ }, sizeof((u8 []){ __VA_ARGS__ }), 0)

/* inventory.c */
int feig_inventory(struct rfid_reader *reader, const struct rfid_uid *wanted, bool *found);

/* tag.c */
extern const struct rfid_tag_ops feig_tag_ops;

/* outputs.c */
int feig_switch_output(struct rfid_reader *reader, const struct rfid_control *control, u32 value,
		       u32 pulse_ms);

#endif
