// SPDX-License-Identifier: GPL-2.0-only
/*
 * The readers of a bus are polled one after the other, and so compete for the line as
 * one. A long transfer thus gets every second exchange, and starves nobody.
 */
#include "multidrop.h"

void rfid_multidrop_init(struct rfid_multidrop *line)
{
	INIT_LIST_HEAD(&line->drops);
	INIT_LIST_HEAD(&line->waiting);
	spin_lock_init(&line->turn_lock);
}

/* Returns false if the reader has to wait for rfid_turn_ready(). */
bool rfid_multidrop_take_turn(struct rfid_multidrop *line, struct rfid_drop *drop)
{
	bool taken;

	spin_lock(&line->turn_lock);
	if (!line->polling)
		line->polling = drop;
	taken = line->polling == drop;
	if (!taken && list_empty(&drop->turn_node))
		list_add_tail(&drop->turn_node, &line->waiting);
	spin_unlock(&line->turn_lock);
	return taken;
}

/* Ends the turn of @drop, or its wait for one. */
void rfid_multidrop_pass_turn(struct rfid_multidrop *line, struct rfid_drop *drop)
{
	struct rfid_drop *next;

	spin_lock(&line->turn_lock);
	list_del_init(&drop->turn_node);
	if (line->polling == drop) {
		next = list_first_entry_or_null(&line->waiting, struct rfid_drop, turn_node);
		line->polling = next;
		if (next) {
			list_del_init(&next->turn_node);
			rfid_turn_ready(next->reader);
		}
	}
	spin_unlock(&line->turn_lock);
}
