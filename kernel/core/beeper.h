/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef RFID_BEEPER_H
#define RFID_BEEPER_H

#include <linux/rfid.h>
#include <linux/spinlock.h>
#include <linux/workqueue.h>

struct rfid_device;

/**
 * struct rfid_beeper - pulses on a reader that times its own beeps
 * @lock: keeps @work from being queued after the reader has been stopped
 * @work: sends the beep, during which the reader may not answer
 * @ms: its length
 */
struct rfid_beeper {
	spinlock_t lock;	/* see above */
	struct work_struct work;
	u32 ms;
};

void rfid_beeper_init(struct rfid_device *rd);
void rfid_beeper_stop(struct rfid_device *rd);
int rfid_beeper_queue(struct rfid_device *rd, u32 ms);
int rfid_beep(struct rfid_device *rd, const struct rfid_beep *beep);

#endif
