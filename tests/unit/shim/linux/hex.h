/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The kernel's <linux/hex.h>, for user space. */
#ifndef SHIM_LINUX_HEX_H
#define SHIM_LINUX_HEX_H

#include <linux/kernel.h>

#endif
