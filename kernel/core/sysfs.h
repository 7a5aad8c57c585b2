/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef RFID_SYSFS_H
#define RFID_SYSFS_H

#include <linux/device.h>

#include "compat.h"

extern const struct attribute_group *rfid_groups[];
int rfid_uevent(rfid_uevent_const struct device *dev, struct kobj_uevent_env *env);

#endif
