/* SPDX-License-Identifier: GPL-2.0-only */
/* A call that is started again after a stop or a suspend keeps its deadline. */
#ifndef RFID_RESTART_H
#define RFID_RESTART_H

#include <linux/types.h>
#include <linux/xarray.h>

u64 rfid_restart_deadline(struct xarray *restarts, u32 wait_ms);
void rfid_restart_save(struct xarray *restarts, u32 wait_ms, u64 deadline);
void rfid_restarts_free(struct xarray *restarts);
bool rfid_signal_ends_call(void);

#endif
