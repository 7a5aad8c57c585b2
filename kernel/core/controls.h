/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef RFID_CONTROLS_H
#define RFID_CONTROLS_H

#include <linux/rfid_driver.h>

struct rfid_device;

/**
 * struct rfid_controls - under op_lock
 * @set_by_user: a bit for each control that has been set since the last reset
 */
struct rfid_controls {
	DECLARE_BITMAP(set_by_user, RFID_CONTROL_IDS);
};

const struct rfid_control *rfid_control_find(struct rfid_device *rd, u32 id);
int rfid_control_describe(struct rfid_device *rd, struct rfid_control_info *info);
int rfid_control_item(struct rfid_device *rd, struct rfid_control_item *item);
bool rfid_control_accepts(struct rfid_device *rd, const struct rfid_control *control, s64 value);
int rfid_control_get(struct rfid_device *rd, u32 id, s64 *value);
int rfid_control_set(struct rfid_device *rd, u32 id, s64 value);
void rfid_controls_reset(struct rfid_device *rd);
int rfid_controls_restore(struct rfid_device *rd);

#endif
