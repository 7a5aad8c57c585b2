// SPDX-License-Identifier: GPL-2.0-only
/* Moving the data of a range between user space and the kernel. */
#include <linux/mm.h>
#include <linux/overflow.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "span.h"

static size_t span_size(const struct rfid_span *span)
{
	return span->op == RFID_SEGMENT_FILL ? 1 : span->length;
}

/*
 * Checks a range and gives it a buffer. An @op of 0 is for a range without data.
 * Whatever it returns, rfid_span_finish() follows.
 */
int rfid_span_import(struct rfid_span *span, u32 op, const struct rfid_range *range)
{
	void __user *user = u64_to_user_ptr(range->data);
	u32 end;

	*span = (struct rfid_span){ .op = op, .offset = range->offset, .length = range->length };
	if (!range->length || (!op && range->data))
		return -EINVAL;
	if (range->length > RFID_MAX_TRANSFER)
		return -EMSGSIZE;
	if (check_add_overflow(range->offset, range->length, &end))
		return -ERANGE;
	if (!op)
		return 0;
	if (range->data != (uintptr_t)range->data)
		return -EFAULT;

	span->data = kvzalloc(span_size(span), GFP_KERNEL_ACCOUNT);
	if (!span->data)
		return -ENOMEM;

	/*
	 * A bad buffer has to show before a batch has changed the tag. Writing back
	 * what is there proves it, and leaves it as it was if the read fails.
	 */
	if (copy_from_user(span->data, user, span_size(span)) ||
	    (op == RFID_SEGMENT_READ && copy_to_user(user, span->data, span->length)))
		return -EFAULT;
	return 0;
}

/* Copies out what has been read, and frees the buffer. Returns @err, or else its own error. */
int rfid_span_finish(struct rfid_span *span, const struct rfid_range *range, int err)
{
	if (span->op == RFID_SEGMENT_READ && span->done &&
	    copy_to_user(u64_to_user_ptr(range->data), span->data, span->done) && !err)
		err = -EFAULT;
	if (span->data)
		kvfree_sensitive(span->data, span_size(span));
	return err;
}
