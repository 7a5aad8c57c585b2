/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What pure kernel code uses of the kernel's <linux/ctype.h>, for user space. */
#ifndef SHIM_LINUX_CTYPE_H
#define SHIM_LINUX_CTYPE_H

#include <ctype.h>

#endif
