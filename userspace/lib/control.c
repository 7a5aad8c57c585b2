// SPDX-License-Identifier: LGPL-2.1-or-later
/* The controls of a reader. */
#include <string.h>

#include "internal.h"

int rfid_enum_control(struct rfid_reader *reader, uint32_t index, struct rfid_control_info *info)
{
	*info = (struct rfid_control_info){ .index = index };
	return call_ioctl(reader->fd, RFID_IOC_ENUM_CONTROL, info);
}

int rfid_find_control(struct rfid_reader *reader, const char *name,
		      struct rfid_control_info *info)
{
	for (uint32_t index = 0;; index++) {
		int ret = rfid_enum_control(reader, index, info);

		if (ret || !strcmp(info->name, name))
			return ret;
	}
}

int rfid_enum_item(struct rfid_reader *reader, uint32_t id, uint32_t index,
		   struct rfid_control_item *item)
{
	*item = (struct rfid_control_item){ .id = id, .index = index };
	return call_ioctl(reader->fd, RFID_IOC_ENUM_ITEM, item);
}

int rfid_get_control(struct rfid_reader *reader, uint32_t id, int64_t *value)
{
	struct rfid_control_value arg = { .id = id };
	int ret = call_ioctl(reader->fd, RFID_IOC_GET_CONTROL, &arg);

	if (!ret)
		*value = arg.value;
	return ret;
}

int rfid_set_control(struct rfid_reader *reader, uint32_t id, int64_t value)
{
	struct rfid_control_value arg = { .id = id, .value = value };

	return call_ioctl(reader->fd, RFID_IOC_SET_CONTROL, &arg);
}

int rfid_pulse(struct rfid_reader *reader, uint32_t id, uint32_t duration_ms)
{
	struct rfid_pulse pulse = { .id = id, .duration_ms = duration_ms };
	int ret = call_ioctl(reader->fd, RFID_IOC_PULSE, &pulse);

	return ret == -ENOTTY ? -EOPNOTSUPP : ret;
}
