/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Library items after ISO 28560, and their place in the memory of a tag. See docs/files.md. */
#ifndef RFID_FORMATS_ITEM_H
#define RFID_FORMATS_ITEM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "errmsg.h"
#include "plan.h"

#define ITEM_LAYOUT_2		"28560-2"
#define ITEM_LAYOUT_3		"28560-3"
#define ITEM_REVERSED		"reversed"

#define ITEM_DSFID_NONE		0x00
#define ITEM_DSFID_2		0x06
#define ITEM_DSFID_3		0x3e

enum item_element {
	ITEM_ID,
	ITEM_OWNER,
	ITEM_USAGE,
	ITEM_PART,
	ITEM_PARTS,
	ITEM_MEDIA,
	ITEM_TITLE,
	ITEM_SHELF,
	ITEM_BRANCH,
	ITEM_ALT_ID,
	ITEM_ALT_OWNER,
	ITEM_MARC_MEDIA,
	ITEM_ONIX_MEDIA,
	ITEM_SUPPLIER,
	ITEM_PRODUCT,
	ITEM_GS1,
	ITEM_ORDER,
	ITEM_INVOICE,
	ITEM_SUPPLY_STAGE,
	ITEM_ILL_BORROWER,
	ITEM_ILL_TRANSACTION,
	ITEM_LOCAL_A,
	ITEM_LOCAL_B,
	ITEM_LOCAL_C,
	ITEM_LAYOUT,
	ITEM_BYTE_ORDER,
	ITEM_ELEMENTS
};

/**
 * struct item - what a tag says about a book, a disc or a patron; all zeroes is empty
 * @values: each element as UTF-8, a number in decimal; NULL if absent
 */
struct item {
	char *values[ITEM_ELEMENTS];
};

/**
 * item_element_name() - name an element
 * @element: the element
 *
 * Return: such as "id", or NULL past the last one.
 */
const char *item_element_name(enum item_element element);

/**
 * item_element_by_name() - look up an element
 * @name: its name
 *
 * Return: the element, or ITEM_ELEMENTS.
 */
enum item_element item_element_by_name(const char *name);

/**
 * item_is_number() - tell numbers from text
 * @element: the element
 *
 * Return: true if its value is a number.
 */
bool item_is_number(enum item_element element);

/**
 * item_set() - check a value and give it to an element
 * @item: the item
 * @name: the element
 * @value: the value; NULL or empty removes the element
 * @err: names the element and the fault
 *
 * Return: 0, -ENOENT for an unknown name, -EINVAL or -ENOMEM.
 */
int item_set(struct item *item, const char *name, const char *value, struct errmsg *err);

/**
 * item_free() - release an item and leave it empty
 * @item: the item
 */
void item_free(struct item *item);

/**
 * item_parse() - decode the item on a tag
 * @item: receives it, for item_free(); empty after a failure
 * @memory: the user memory, from address 0
 * @size: its length
 * @dsfid: the tag's DSFID; ITEM_DSFID_NONE if not known
 * @err: names the address and the fault
 *
 * Return: how many bytes make up the item, with its end mark; -ENOMSG if the tag
 * holds none in a known layout, -EILSEQ if it is damaged, or -ENOMEM.
 */
int item_parse(struct item *item, const uint8_t *memory, size_t size, uint8_t dsfid,
	       struct errmsg *err);

/**
 * item_dsfid() - find the DSFID that announces an item's layout
 * @item: the item
 *
 * Return: ITEM_DSFID_2 or ITEM_DSFID_3.
 */
uint8_t item_dsfid(const struct item *item);

/**
 * item_plan_write() - work out how to put an item on a tag
 * @plan: receives the writes, for plan_free(); empty after a failure
 * @target: the tag
 * @item: the item
 * @old_dsfid: the tag's DSFID now
 * @new_dsfid: the one that it is to get right after the first write
 * @err: names the fault
 *
 * After the first write and until the last, the tag holds no valid item.
 *
 * Return: 0, -EINVAL, -ENOSPC, -EROFS if a needed block is locked, -EEXIST if it
 * takes @target->overwrite, -EOPNOTSUPP or -ENOMEM.
 */
int item_plan_write(struct plan *plan, const struct plan_target *target, const struct item *item,
		    uint8_t old_dsfid, uint8_t new_dsfid, struct errmsg *err);

#endif
