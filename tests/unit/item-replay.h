/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef RFID_TESTS_ITEM_REPLAY_H
#define RFID_TESTS_ITEM_REPLAY_H

#include <stdlib.h>
#include <string.h>

#include "item.h"

/* Whether @found has every element of @item. It may have more, as a layout has defaults. */
static inline bool has_elements(const struct item *found, const struct item *item)
{
	size_t i;

	for (i = 0; i < ITEM_ELEMENTS; i++)
		if (item->values[i] && strcmp(item->values[i], found->values[i] ?: ""))
			return false;
	return true;
}

/*
 * Makes the writes of @plan on @memory, a copy of the target's. Returns whether the
 * tag held no item after each but the last, under the old and the new DSFID alike,
 * and @item at the end.
 */
static inline bool replay_item(const struct plan_target *target, const struct plan *plan,
			       uint8_t *memory, const struct item *item, uint8_t old_dsfid)
{
	struct item found;
	bool same;
	size_t i;

	for (i = 0; i < plan->count; i++) {
		if (i && (item_parse(&found, memory, target->size, old_dsfid, NULL) >= 0 ||
			  item_parse(&found, memory, target->size, item_dsfid(item), NULL) >= 0))
			return false;
		memcpy(memory + plan->writes[i].offset, plan->writes[i].data, target->block_size);
	}
	same = item_parse(&found, memory, target->size, item_dsfid(item), NULL) >= 0 &&
	       has_elements(&found, item);
	item_free(&found);
	return same;
}

#endif
