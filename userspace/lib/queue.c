// SPDX-License-Identifier: LGPL-2.1-or-later
/* Lists of notices. */
#include <stdlib.h>
#include <string.h>

#include "monitor.h"

int rfid_queue_add_named(struct queue *queue, const struct rfid_notice *notice, const char *name)
{
	struct queued *entry = malloc(sizeof(*entry));

	if (!entry)
		return -ENOMEM;
	entry->notice = *notice;
	strcpy(entry->name, name);
	STAILQ_INSERT_TAIL(queue, entry, link);
	return 0;
}

int rfid_queue_add(struct queue *queue, const struct rfid_notice *notice)
{
	return rfid_queue_add_named(queue, notice, "");
}

bool rfid_queue_take(struct queue *queue, struct rfid_notice *notice)
{
	struct queued *entry = STAILQ_FIRST(queue);

	if (!entry)
		return false;
	STAILQ_REMOVE_HEAD(queue, link);
	*notice = entry->notice;
	free(entry);
	return true;
}

void rfid_queue_clear(struct queue *queue)
{
	struct rfid_notice notice;

	while (rfid_queue_take(queue, &notice))
		continue;
}
