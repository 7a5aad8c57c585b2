/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Relays, buzzers and LEDs. They are switched without op_lock, between any two exchanges
 * of whatever else is going on, so that a pulse ends on time. An "off" that cannot be
 * delivered stays owed, and goes out before anything else.
 */
#ifndef RFID_OUTPUTS_H
#define RFID_OUTPUTS_H

#include <linux/hrtimer.h>
#include <linux/mutex.h>
#include <linux/rfid_driver.h>
#include <linux/workqueue.h>

struct rfid_device;

#define RFID_MAX_OUTPUTS	6

/* As the length of a pulse: it has no time, but all else that ends a pulse ends it. */
#define RFID_PULSE_HELD		U32_MAX

/**
 * struct rfid_output - one output
 * @control: describes it
 * @latched: the value that a restarted reader gets, if @is_set and %RFID_CTRL_RESTORE
 * @is_set: the user has switched it
 * @pulse_end: when it is to go off; 0 without a pulse, %RFID_NEVER for %RFID_PULSE_HELD
 */
struct rfid_output {
	const struct rfid_control *control;
	u8 latched;
	bool is_set;
	u64 pulse_end;
};

/**
 * struct rfid_outputs - the outputs of a reader
 * @lock: covers all of this, and is held while one is switched
 * @work: ends pulses, and delivers what is owed
 * @timer: queues @work
 * @owed: a bit for each output whose "off" has not been delivered; may be read at any time
 * @owed_since: when that last was empty, in seconds; likewise
 * @error: of the latest attempt to deliver
 * @count: entries in @output
 * @output: in the order of the driver's controls
 */
struct rfid_outputs {
	struct mutex lock;	/* see above */
	struct work_struct work;
	struct hrtimer timer;
	unsigned int owed;
	u32 owed_since;
	int error;
	unsigned int count;
	struct rfid_output output[RFID_MAX_OUTPUTS];
};

int rfid_outputs_save_settings(struct rfid_device *rd);

#ifdef CONFIG_RFID_OUTPUTS
void rfid_outputs_init(struct rfid_device *rd);
void rfid_outputs_stop(struct rfid_device *rd);
int rfid_output_set(struct rfid_device *rd, u32 id, u32 value);
int rfid_output_pulse(struct rfid_device *rd, u32 id, u32 ms);
int rfid_outputs_end_pulses(struct rfid_device *rd);
int rfid_outputs_restore(struct rfid_device *rd);
bool rfid_outputs_block_probe(struct rfid_device *rd);

/* What a reader that is removed still owes goes to the next one in its place. */
void rfid_debts_leave(struct rfid_device *rd);
void rfid_debts_inherit(struct rfid_device *rd);
#else
static inline void rfid_outputs_init(struct rfid_device *rd) { }
static inline void rfid_outputs_stop(struct rfid_device *rd) { }
static inline int rfid_output_set(struct rfid_device *rd, u32 id, u32 value) { return -EOPNOTSUPP; }
static inline int rfid_output_pulse(struct rfid_device *rd, u32 id, u32 ms) { return -EOPNOTSUPP; }
static inline int rfid_outputs_end_pulses(struct rfid_device *rd) { return 0; }
static inline int rfid_outputs_restore(struct rfid_device *rd) { return 0; }
static inline bool rfid_outputs_block_probe(struct rfid_device *rd) { return false; }
static inline void rfid_debts_leave(struct rfid_device *rd) { }
static inline void rfid_debts_inherit(struct rfid_device *rd) { }
#endif

#endif
