// SPDX-License-Identifier: GPL-2.0-only
/* A reader either times its beeps or has a buzzer to switch. Beeps and pulses work on both. */
#include "device.h"

#define RFID_BEEP_MS		100

/* With op_lock. */
int rfid_beep(struct rfid_device *rd, const struct rfid_beep *beep)
{
	unsigned int ms = beep->count ? RFID_BEEP_MS : beep->duration_ms;
	unsigned int left = max(beep->count, 1U);
	int err, off;

	if (rd->reader.driver->beep)
		return rd->reader.driver->beep(&rd->reader, beep);
	for (;;) {
		/* We end it ourselves, to tell whether that has worked. */
		err = rfid_output_pulse(rd, RFID_CTRL_BUZZER, ms + RFID_BEEP_MS);
		if (err)
			return err;
		err = rfid_sleep(&rd->reader, ms);
		off = rfid_output_set(rd, RFID_CTRL_BUZZER, 0);
		if (err)
			return err;
		if (off || !--left)
			return off;
		err = rfid_sleep(&rd->reader, RFID_BEEP_MS);
		if (err)
			return err;
	}
}

static void beeper_work(struct work_struct *work)
{
	struct rfid_device *rd = container_of(work, struct rfid_device, beeper.work);
	const struct rfid_beep beep = { .duration_ms = READ_ONCE(rd->beeper.ms) };

	if (rfid_op_begin(rd, RFID_NEED_READY))
		return;
	rfid_beep(rd, &beep);
	rfid_op_end(rd);
}

/* A pulse of the buzzer, as a beep that the caller does not wait for. */
int rfid_beeper_queue(struct rfid_device *rd, u32 ms)
{
	int err;

	if (ms > RFID_MAX_BEEP_MS)
		return -EMSGSIZE;
	spin_lock(&rd->beeper.lock);
	err = rfid_check_online(rd);
	if (!err && !(rd->reader.info.capabilities & RFID_CAP_BEEP))
		err = -EOPNOTSUPP;
	if (!err) {
		WRITE_ONCE(rd->beeper.ms, ms);
		rfid_queue_work(&rd->beeper.work);
	}
	spin_unlock(&rd->beeper.lock);
	return err;
}

void rfid_beeper_init(struct rfid_device *rd)
{
	spin_lock_init(&rd->beeper.lock);
	INIT_WORK(&rd->beeper.work, beeper_work);
}

/* Follows rfid_reader_halt(). Whoever has the lock after us sees that the reader is dying. */
void rfid_beeper_stop(struct rfid_device *rd)
{
	spin_lock(&rd->beeper.lock);
	spin_unlock(&rd->beeper.lock);
	cancel_work_sync(&rd->beeper.work);
}
