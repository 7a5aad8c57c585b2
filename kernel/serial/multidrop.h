/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef RFID_MULTIDROP_H
#define RFID_MULTIDROP_H

#include <linux/list.h>
#include <linux/rfid_driver.h>
#include <linux/spinlock.h>

/**
 * struct rfid_drop - a reader's place on its line
 * @reader: the reader
 * @node: in &rfid_multidrop.drops
 * @turn_node: in &rfid_multidrop.waiting
 */
struct rfid_drop {
	struct rfid_reader *reader;
	struct list_head node;
	struct list_head turn_node;
};

/**
 * struct rfid_multidrop - the readers that share a line
 * @drops: those that have a node, in the order of coming; under the port's lock
 * @count: how many there are; likewise
 * @turn_lock: covers the rest, and nests inside any other lock
 * @polling: the one whose turn it is to be polled
 * @waiting: those that are due, in order
 */
struct rfid_multidrop {
	struct list_head drops;
	unsigned int count;
	spinlock_t turn_lock;	/* see above */
	struct rfid_drop *polling;
	struct list_head waiting;
};

void rfid_multidrop_init(struct rfid_multidrop *line);
bool rfid_multidrop_take_turn(struct rfid_multidrop *line, struct rfid_drop *drop);
void rfid_multidrop_pass_turn(struct rfid_multidrop *line, struct rfid_drop *drop);

#endif
