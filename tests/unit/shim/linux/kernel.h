/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What pure kernel code uses of the kernel's <linux/kernel.h>, for user space. */
#ifndef SHIM_LINUX_KERNEL_H
#define SHIM_LINUX_KERNEL_H

#include_next <linux/kernel.h>

#include <stdio.h>

#include <linux/types.h>

#include "macros.h"

#define min_t(type, a, b) ({ type a_ = (a), b_ = (b); a_ < b_ ? a_ : b_; })

#define max_t(type, a, b) ({ type c_ = (a), d_ = (b); c_ > d_ ? c_ : d_; })

#define swap(a, b) do {				\
	__auto_type a_ = &(a);			\
	__auto_type b_ = &(b);			\
	__auto_type kept_ = *a_;		\
						\
	*a_ = *b_;				\
	*b_ = kept_;				\
} while (0)

static inline int hex_to_bin(unsigned char c)
{
	if (c >= '0' && c <= '9')
		return c - '0';
	c |= 'a' ^ 'A';
	return c >= 'a' && c <= 'f' ? c - 'a' + 10 : -1;
}

static inline int hex2bin(u8 *bytes, const char *text, size_t count)
{
	while (count--) {
		int high = hex_to_bin(*text++);
		int low = hex_to_bin(*text++);

		if (high < 0 || low < 0)
			return -1;
		*bytes++ = high << 4 | low;
	}
	return 0;
}

#endif
