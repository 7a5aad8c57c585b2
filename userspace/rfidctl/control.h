/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Controls and their values as text. All that is known about them comes from the driver. */
#ifndef RFIDCTL_CONTROL_H
#define RFIDCTL_CONTROL_H

#include "rfidctl.h"

#define MAX_ITEMS	64

/**
 * struct control - a control and its menu; a switch has a menu of "off" and "on"
 * @info: its description
 * @count: entries in @items
 * @items: the menu
 */
struct control {
	struct rfid_control_info info;
	uint32_t count;
	struct rfid_control_item items[MAX_ITEMS];
};

int load_control(struct rfid_reader *reader, uint32_t index, struct control *control);
int lookup_control(struct rfid_reader *reader, const char *name, struct control *control,
		   struct suggestion *suggestion);
const char *spell_value(const struct control *control, int64_t value, struct errmsg *out);
const char *spell_choices(const struct control *control, struct errmsg *out);
bool parse_value(const struct control *control, const char *text, int64_t *value);

#endif
