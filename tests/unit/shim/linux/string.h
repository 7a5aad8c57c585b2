/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What pure kernel code uses of the kernel's <linux/string.h>, for user space. */
#ifndef SHIM_LINUX_STRING_H
#define SHIM_LINUX_STRING_H

#include <string.h>
#include <strings.h>

#endif
