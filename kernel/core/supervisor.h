/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The supervisor lets one operation at a time use a reader. Between operations it polls
 * the reader, takes it offline when it fails, and brings it back.
 */
#ifndef RFID_SUPERVISOR_H
#define RFID_SUPERVISOR_H

#include <linux/hrtimer.h>
#include <linux/mutex.h>
#include <linux/rfid.h>
#include <linux/workqueue.h>

struct rfid_device;

/**
 * struct rfid_supervisor_ops - what the supervisor needs from above, with op_lock
 * @restore: apply the user's settings to a reader that has been set up
 * @auto_read: read the tags that have come, and send their "arrived"
 * @block_probe: does an offline reader have to hear something else before a probe?
 */
struct rfid_supervisor_ops {
	int (*restore)(struct rfid_device *rd);
	void (*auto_read)(struct rfid_device *rd);
	bool (*block_probe)(struct rfid_device *rd);
};

/**
 * struct rfid_supervisor - see device.h for the locks
 * @ops: from above
 * @queue_lock: the queue for @op_lock
 * @op_lock: one operation at a time
 * @work: does what is due
 * @timer: queues @work
 * @lock: covers the rest
 * @started: rfid_reader_start() has run
 * @poll_wanted: the next poll is due at once
 * @last_poll: when the latest one started
 * @waiters: callers that wait for a tag
 * @call_expected: until when a regular poll gives way to a call that has not come yet
 * @last_answer: when the reader last answered a request
 * @setup_due: when the reader is to be set up again; 0 for never
 * @configure_due: when to stop waiting for its settings; 0 if it does not
 * @retry_due: offline, when to try to reach it
 * @retries: how often that has failed
 */
struct rfid_supervisor {
	const struct rfid_supervisor_ops *ops;
	struct mutex queue_lock;	/* see device.h */
	struct mutex op_lock;		/* see device.h */
	struct work_struct work;
	struct hrtimer timer;
	struct mutex lock;		/* see device.h */
	bool started;
	bool poll_wanted;
	u64 last_poll;
	unsigned int waiters;
	u64 call_expected;
	u64 last_answer;
	u64 setup_due;
	u64 configure_due;
	u64 retry_due;
	unsigned int retries;
};

/* What an operation needs of the reader. */
enum rfid_need {
	RFID_NEED_NOTHING,
	RFID_NEED_ONLINE,	/* in whatever state raw commands have left it */
	RFID_NEED_READY,	/* online, and set up */
};

int rfid_supervisors_init(void);
void rfid_supervisors_exit(void);
void rfid_supervisor_init(struct rfid_device *rd, const struct rfid_supervisor_ops *ops);
void rfid_supervisor_stop(struct rfid_device *rd);
void rfid_supervisor_suspend(struct rfid_device *rd);
void rfid_supervisor_resume(struct rfid_device *rd);
void rfid_set_suspending(bool suspending);
bool rfid_is_suspending(void);
void rfid_queue_work(struct work_struct *work);
void rfid_reschedule(struct rfid_device *rd);
void rfid_count_waiter(struct rfid_device *rd, int change);
void rfid_schedule_setup_in(struct rfid_device *rd, unsigned int ms);
void rfid_get_info(struct rfid_device *rd, struct rfid_info *info);

/* With the supervisor's lock */
u64 rfid_next_poll(struct rfid_device *rd);
u64 rfid_next_due(struct rfid_device *rd);
void rfid_schedule_locked(struct rfid_device *rd);

int rfid_op_begin(struct rfid_device *rd, enum rfid_need need);
void rfid_op_end(struct rfid_device *rd);

/* Within an operation */
int rfid_setup(struct rfid_device *rd);
int rfid_poll_once(struct rfid_device *rd);
void rfid_expect_call(struct rfid_device *rd);
void rfid_configured(struct rfid_device *rd);

#endif
