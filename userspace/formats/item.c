// SPDX-License-Identifier: LGPL-2.1-or-later
/* The elements of an item, apart from any layout. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "input.h"
#include "item-internal.h"
#include "text.h"

#define UPPER_CASE	"ABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define ISIL_CHARACTERS	UPPER_CASE "abcdefghijklmnopqrstuvwxyz0123456789-/:"
/* ISO 15511 */
#define ISIL_MAX_PREFIX	4
#define ISIL_MAX_UNIT	11
#define MAX_USAGE	15

static int check_text(const char *value, struct errmsg *err)
{
	size_t len = strlen(value);
	char *safe = text_for_terminal(value, len);
	bool printable = safe && !strcmp(safe, value);

	if (!safe)
		return errmsg_errno(err, -ENOMEM);
	free(safe);
	if (!printable)
		return errmsg_set(err, -EINVAL, "'%.40s' has a control character or is not UTF-8",
				  value);
	if (value[0] == ' ' || value[len - 1] == ' ')
		return errmsg_set(err, -EINVAL, "'%.40s' begins or ends with a space", value);
	if (len > ITEM_MAX_VALUE)
		return errmsg_set(err, -EINVAL, "it takes %zu bytes; the limit is %d", len,
				  ITEM_MAX_VALUE);
	return 0;
}

static int check_isil(const char *value, struct errmsg *err)
{
	size_t prefix = strspn(value, UPPER_CASE), len = strlen(value);

	if (prefix && prefix <= ISIL_MAX_PREFIX && value[prefix] == '-' && len > prefix + 1 &&
	    len <= prefix + 1 + ISIL_MAX_UNIT && strspn(value, ISIL_CHARACTERS) == len)
		return 0;
	return errmsg_set(err, -EINVAL, "'%.40s' is not an ISIL such as DK-718500", value);
}

static int check_layout(const char *value, struct errmsg *err)
{
	if (!strcmp(value, ITEM_LAYOUT_2) || !strcmp(value, ITEM_LAYOUT_3))
		return 0;
	return errmsg_set(err, -EINVAL, "'%.40s' is not " ITEM_LAYOUT_2 " or " ITEM_LAYOUT_3,
			  value);
}

static int check_byte_order(const char *value, struct errmsg *err)
{
	if (!strcmp(value, ITEM_REVERSED))
		return 0;
	return errmsg_set(err, -EINVAL, "'%.40s' is not '" ITEM_REVERSED "'", value);
}

/* An element has either @check, or is a number up to @max. */
static const struct element {
	const char *name;
	int (*check)(const char *value, struct errmsg *err);
	unsigned int max;
} elements[ITEM_ELEMENTS] = {
	[ITEM_ID]		= { .name = "id", .check = check_text },
	[ITEM_OWNER]		= { .name = "owner", .check = check_isil },
	[ITEM_USAGE]		= { .name = "usage", .max = MAX_USAGE },
	[ITEM_PART]		= { .name = "part", .max = UINT8_MAX },
	[ITEM_PARTS]		= { .name = "parts", .max = UINT8_MAX },
	[ITEM_MEDIA]		= { .name = "media", .max = UINT8_MAX },
	[ITEM_TITLE]		= { .name = "title", .check = check_text },
	[ITEM_SHELF]		= { .name = "shelf", .check = check_text },
	[ITEM_BRANCH]		= { .name = "branch", .check = check_text },
	[ITEM_ALT_ID]		= { .name = "alt_id", .check = check_text },
	[ITEM_ALT_OWNER]	= { .name = "alt_owner", .check = check_text },
	[ITEM_MARC_MEDIA]	= { .name = "marc_media", .check = check_text },
	[ITEM_ONIX_MEDIA]	= { .name = "onix_media", .check = check_text },
	[ITEM_SUPPLIER]		= { .name = "supplier", .check = check_text },
	[ITEM_PRODUCT]		= { .name = "product", .check = check_text },
	[ITEM_GS1]		= { .name = "gs1", .check = check_text },
	[ITEM_ORDER]		= { .name = "order", .check = check_text },
	[ITEM_INVOICE]		= { .name = "invoice", .check = check_text },
	[ITEM_SUPPLY_STAGE]	= { .name = "supply_stage", .max = UINT8_MAX },
	[ITEM_ILL_BORROWER]	= { .name = "ill_borrower", .check = check_isil },
	[ITEM_ILL_TRANSACTION]	= { .name = "ill_transaction", .check = check_text },
	[ITEM_LOCAL_A]		= { .name = "local_a", .check = check_text },
	[ITEM_LOCAL_B]		= { .name = "local_b", .check = check_text },
	[ITEM_LOCAL_C]		= { .name = "local_c", .check = check_text },
	[ITEM_LAYOUT]		= { .name = "layout", .check = check_layout },
	[ITEM_BYTE_ORDER]	= { .name = "byte_order", .check = check_byte_order },
};

const char *item_element_name(enum item_element element)
{
	return element < ITEM_ELEMENTS ? elements[element].name : NULL;
}

enum item_element item_element_by_name(const char *name)
{
	enum item_element element = 0;

	while (element < ITEM_ELEMENTS && strcmp(name, elements[element].name))
		element++;
	return element;
}

bool item_is_number(enum item_element element)
{
	return element < ITEM_ELEMENTS && elements[element].max;
}

/* Takes bytes from a tag, and keeps them as valid UTF-8. No bytes mean no element. */
int item_put_text(struct item *item, enum item_element element, const void *text, size_t len,
		  struct errmsg *err)
{
	char *value = len ? text_for_json(text, len) : NULL;

	if (len && !value)
		return errmsg_errno(err, -ENOMEM);
	free(item->values[element]);
	item->values[element] = value;
	return 0;
}

int item_put_number(struct item *item, enum item_element element, unsigned int number,
		    struct errmsg *err)
{
	char text[sizeof("4294967295")];

	return item_put_text(item, element, text, sprintf(text, "%u", number), err);
}

unsigned int item_number(const struct item *item, enum item_element element, unsigned int absent)
{
	return item->values[element] ? strtoul(item->values[element], NULL, 10) : absent;
}

int item_check(enum item_element element, const char *value, struct errmsg *err)
{
	uint64_t number;
	int ret;

	if (item_is_number(element))
		ret = input_number(value, 0, elements[element].max, &number, err) ? -EINVAL : 0;
	else
		ret = elements[element].check(value, err);
	return ret ? errmsg_prefix(err, ret, "%s", elements[element].name) : 0;
}

int item_set(struct item *item, const char *name, const char *value, struct errmsg *err)
{
	enum item_element element = item_element_by_name(name);
	uint64_t number;
	int ret;

	if (element == ITEM_ELEMENTS)
		return errmsg_set(err, -ENOENT, "an item has no element '%.40s'", name);
	if (!value || !*value)
		return item_put_text(item, element, NULL, 0, err);
	ret = item_check(element, value, err);
	if (ret)
		return ret;
	if (item_is_number(element) && !input_number(value, 0, UINT8_MAX, &number, NULL))
		return item_put_number(item, element, number, err);
	return item_put_text(item, element, value, strlen(value), err);
}

void item_free(struct item *item)
{
	size_t i;

	for (i = 0; i < ITEM_ELEMENTS; i++)
		free(item->values[i]);
	memset(item, 0, sizeof(*item));
}
