/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What pure kernel code uses of the kernel's <linux/types.h>, for user space. */
#ifndef SHIM_LINUX_TYPES_H
#define SHIM_LINUX_TYPES_H

#include_next <linux/types.h>

#include <stdbool.h>
#include <stddef.h>

#define u8	__u8
#define u16	__u16
#define u32	__u32
#define u64	__u64
#define s16	__s16
#define s32	__s32
#define s64	__s64

#endif
