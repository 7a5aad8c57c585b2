/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Block writes in an order that survives a tag being pulled away. */
#ifndef RFID_FORMATS_PLAN_H
#define RFID_FORMATS_PLAN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "errmsg.h"

#define PLAN_MAX_BLOCK_SIZE	32

/**
 * struct plan_target - the tag that is to be written to
 * @memory: its present content, from address 0
 * @size: length of @memory, as far as it is user memory
 * @block_size: bytes that the tag writes at once, at most PLAN_MAX_BLOCK_SIZE
 * @locked: for each block, whether it is locked; NULL if not known
 * @cc_flags: NDEF_CC_* for the capability container, if one has to be written
 * @overwrite: write even though the tag holds other or damaged data
 */
struct plan_target {
	const uint8_t *memory;
	size_t size;
	size_t block_size;
	const bool *locked;
	uint8_t cc_flags;
	bool overwrite;
};

/**
 * struct plan_write - one block write
 * @offset: byte address of the block
 * @data: its new content, of the target's block size
 */
struct plan_write {
	size_t offset;
	uint8_t data[PLAN_MAX_BLOCK_SIZE];
};

/**
 * struct plan - the writes that put new content on a tag
 * @writes: to be made in this order; a block may occur more than once
 * @count: their number; 0 if the tag holds it already
 */
struct plan {
	struct plan_write *writes;
	size_t count;
};

/**
 * plan_put_block() - append a write, unless the block holds that already
 * @plan: has room for one more write
 * @now: the memory after the writes so far, which is kept so
 * @offset: byte address of the block
 * @data: its new content
 * @block_size: length of @data
 */
void plan_put_block(struct plan *plan, uint8_t *now, size_t offset, const uint8_t *data,
		    size_t block_size);

/**
 * plan_check_locks() - make sure that a plan needs no locked block
 * @plan: the plan
 * @target: the tag
 * @err: names the block
 *
 * Return: 0 or -EROFS.
 */
int plan_check_locks(const struct plan *plan, const struct plan_target *target,
		     struct errmsg *err);

/**
 * plan_without_factory_mark() - leave out what the maker's test wrote to a new tag
 * @memory: the user memory
 * @size: its length
 *
 * Return: the length of the part that can hold somebody's data.
 */
size_t plan_without_factory_mark(const uint8_t *memory, size_t size);

/**
 * plan_free() - release a plan and leave it empty
 * @plan: the plan
 */
void plan_free(struct plan *plan);

#endif
