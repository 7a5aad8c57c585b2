/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What pure kernel code uses of the kernel's <linux/time64.h>, for user space. */
#ifndef SHIM_LINUX_TIME64_H
#define SHIM_LINUX_TIME64_H

#define NSEC_PER_MSEC	1000000L

#endif
