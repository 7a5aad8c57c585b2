/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef RFID_CHARDEV_H
#define RFID_CHARDEV_H

#include <linux/fs.h>

extern const struct file_operations rfid_fops;

#endif
