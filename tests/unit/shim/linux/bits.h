/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What pure kernel code uses of the kernel's <linux/bits.h>, for user space. */
#ifndef SHIM_LINUX_BITS_H
#define SHIM_LINUX_BITS_H

#ifndef BIT
#define BIT(n)	(1UL << (n))
#endif

#endif
