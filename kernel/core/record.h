/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef RFID_RECORD_H
#define RFID_RECORD_H

#include <linux/rfid.h>
#include <linux/types.h>

/*
 * An event as the kernel keeps it. The members are those of &struct rfid_event, as
 * narrow as they can be: that saves each reader a page.
 */
struct rfid_record {
	u64 time_ns;
	u8 type;
	u8 tag_type;
	u8 uid_len;
	u8 data_len;
	u16 data_offset;
	u16 data_error;
	u8 uid[RFID_MAX_UID];
	union {
		u8 data[RFID_MAX_EVENT_DATA];
		struct {
			u32 control;
			u32 value;
		};
	};
};

#endif
