/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A call on a tag, from the top down:
 *
 *   tag_op.c     finds and opens the tag that is meant, and closes it again
 *   protect.c    locks, AFI and DSFID, state and password
 *   transfer.c   reads and writes at any offset
 *   geometry.c   the size and the memory map
 *   retry.c      staying with the tag when a step fails
 */
#ifndef RFID_TAG_OP_H
#define RFID_TAG_OP_H

#include <linux/rfid_driver.h>

struct rfid_device;

/* How often a tag is asked before its silence or its refusal is believed. */
#define RFID_TRIES		3

/**
 * struct rfid_geometry - the last tag that was described; under op_lock
 * @tag: all that is known of it; its UID is empty without one
 * @departures: &rfid_presence.departures at that time. It holds until the next.
 */
struct rfid_geometry {
	struct rfid_tag tag;
	u32 departures;
};

/**
 * struct rfid_action - what a call does once its tag is open
 * @run: does it; may be NULL
 * @capability: what the reader needs for it
 * @irreversible: it needs the flag and the UID
 */
struct rfid_action {
	int (*run)(struct rfid_tag_op *op, void *arg);
	u64 capability;
	bool irreversible;
};

static inline const struct rfid_tag_ops *tag_ops(const struct rfid_tag_op *op)
{
	return op->reader->driver->tag;
}

static inline bool rfid_tag_absent(int err)
{
	return err == -ENOMEDIUM || err == -ESTALE;
}

/* tag_op.c */
int rfid_tag_op_run(struct rfid_tag_op *op, const struct rfid_action *action, void *arg,
		    u64 deadline, u32 *reader_error);
void rfid_auto_read(struct rfid_device *rd);

/* protect.c */
int rfid_lock_blocks(struct rfid_tag_op *op, void *unused);
int rfid_get_locks(struct rfid_tag_op *op, void *unused);
int rfid_set_field(struct rfid_tag_op *op, void *field);
int rfid_lock_field(struct rfid_tag_op *op, void *field);
int rfid_set_tag_state(struct rfid_tag_op *op, void *state);
int rfid_set_password(struct rfid_tag_op *op, void *password);

/* transfer.c */
int rfid_transfer(struct rfid_tag_op *op, void *unused);

/* geometry.c */
void rfid_tag_select(struct rfid_tag_op *op, u32 type, struct rfid_uid uid);
int rfid_tag_describe(struct rfid_tag_op *op);
int rfid_tag_get_geometry(struct rfid_tag_op *op);
void rfid_forget_geometry(struct rfid_reader *reader);
const struct rfid_area *rfid_tag_area(const struct rfid_tag *tag, u32 offset);
int rfid_tag_check_range(const struct rfid_tag *tag, u32 offset, u32 length);

/* retry.c */
int rfid_tag_open_once(struct rfid_tag_op *op);
int rfid_tag_open(struct rfid_tag_op *op);
int rfid_tag_confirm(struct rfid_tag_op *op);
int rfid_tag_recover(struct rfid_tag_op *op, int err);

#endif
