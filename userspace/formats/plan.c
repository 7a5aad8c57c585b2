// SPDX-License-Identifier: LGPL-2.1-or-later
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "plan.h"

/* In the last block of a new ICODE SLI */
static const uint8_t factory_mark[] = { 'W', '_', 'O', 'K' };

void plan_put_block(struct plan *plan, uint8_t *now, size_t offset, const uint8_t *data,
		    size_t block_size)
{
	struct plan_write *write;

	if (!memcmp(now + offset, data, block_size))
		return;
	write = &plan->writes[plan->count++];
	write->offset = offset;
	memcpy(write->data, data, block_size);
	memcpy(now + offset, data, block_size);
}

int plan_check_locks(const struct plan *plan, const struct plan_target *target,
		     struct errmsg *err)
{
	size_t i, block;

	for (i = 0; target->locked && i < plan->count; i++) {
		block = plan->writes[i].offset / target->block_size;
		if (target->locked[block])
			return errmsg_set(err, -EROFS, "block %zu is locked", block);
	}
	return 0;
}

size_t plan_without_factory_mark(const uint8_t *memory, size_t size)
{
	size_t len = sizeof(factory_mark);

	return size >= len && !memcmp(memory + size - len, factory_mark, len) ? size - len : size;
}

void plan_free(struct plan *plan)
{
	free(plan->writes);
	memset(plan, 0, sizeof(*plan));
}
