/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef RFID_SPAN_H
#define RFID_SPAN_H

#include <linux/rfid_driver.h>

int rfid_span_import(struct rfid_span *span, u32 op, const struct rfid_range *range);
int rfid_span_finish(struct rfid_span *span, const struct rfid_range *range, int err);

#endif
