/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef RFID_TESTS_NDEF_REPLAY_H
#define RFID_TESTS_NDEF_REPLAY_H

#include <stdlib.h>
#include <string.h>

#include "ndef.h"

static inline bool holds(const uint8_t *memory, const struct ndef_layout *layout,
			 const uint8_t *message, size_t len)
{
	return layout->length == len && (!len || !memcmp(memory + layout->offset, message, len));
}

/*
 * Makes the writes of @plan on @memory, a copy of the target's. Returns whether
 * the tag held the old, the new or an empty message after each, and the new one
 * at the end. A tag that had no valid message may stay so for a while.
 */
static inline bool replay(const struct plan_target *target, const struct plan *plan,
			  uint8_t *memory, const uint8_t *message, size_t len)
{
	struct ndef_layout old, now;
	int was = ndef_locate(target->memory, target->size, &old, NULL), is = was;
	size_t i;

	now = old;
	for (i = 0; i < plan->count; i++) {
		memcpy(memory + plan->writes[i].offset, plan->writes[i].data, target->block_size);
		is = ndef_locate(memory, target->size, &now, NULL);
		if (is && !was)
			return false;
		if (!is && now.length && !holds(memory, &now, message, len) &&
		    !holds(memory, &now, target->memory + old.offset, old.length))
			return false;
	}
	return !is && holds(memory, &now, message, len);
}

#endif
