/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef RFID_NETLINK_H
#define RFID_NETLINK_H

#include "record.h"

struct rfid_dump;
struct rfid_snapshot;

/* Puts the readers from @number on, and leaves @number at the first that has not been put. */
typedef int (*rfid_dump_t)(unsigned long *number, struct rfid_dump *dump);

int rfid_netlink_init(rfid_dump_t dump_from);
void rfid_netlink_exit(void);
void rfid_netlink_reserve(unsigned int tags);
void rfid_netlink_notify(const struct rfid_info *info, u64 seq, const struct rfid_record *record);
int rfid_netlink_put_reader(struct rfid_dump *dump, const struct rfid_info *info,
			    const struct rfid_snapshot *snapshot);

#endif
