// SPDX-License-Identifier: GPL-2.0-only
/*
 * A reader can outlive its device: pull the adapter, and its relay stays on. So an "off"
 * that is still owed is kept, for the next reader of that protocol in the same place.
 */
#include <linux/stringhash.h>

#include "device.h"

/* When more places than this have a debt, a new one takes the slot of an old one. */
#define RFID_MAX_DEBTS		RFID_MAX_BUS_READERS

static struct rfid_debt {
	u32 place;
	unsigned int owed;
} debts[RFID_MAX_DEBTS];

static unsigned int next_victim;
static DEFINE_SPINLOCK(debts_lock);

static u32 place_of(const struct rfid_reader *reader)
{
	const char *protocol = reader->info.protocol;

	return full_name_hash(NULL, protocol, strlen(protocol)) ^
	       (reader->place + reader->info.address);
}

void rfid_debts_leave(struct rfid_device *rd)
{
	unsigned int i;

	if (!rd->outputs.owed)
		return;
	spin_lock(&debts_lock);
	for (i = 0; i < RFID_MAX_DEBTS && debts[i].owed; i++)
		;
	if (i == RFID_MAX_DEBTS)
		i = next_victim++ % RFID_MAX_DEBTS;
	debts[i] = (struct rfid_debt){ .place = place_of(&rd->reader), .owed = rd->outputs.owed };
	spin_unlock(&debts_lock);
}

/* Before the reader is registered. */
void rfid_debts_inherit(struct rfid_device *rd)
{
	u32 place = place_of(&rd->reader);
	struct rfid_debt *debt;

	spin_lock(&debts_lock);
	for (debt = debts; debt < debts + RFID_MAX_DEBTS; debt++) {
		if (debt->place == place) {
			rd->outputs.owed |= debt->owed;
			debt->owed = 0;
		}
	}
	spin_unlock(&debts_lock);
	rd->outputs.owed_since = ktime_get_seconds();
}
