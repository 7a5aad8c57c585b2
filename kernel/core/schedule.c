// SPDX-License-Identifier: GPL-2.0-only
/* When the supervisor's work is due: the time of the next poll, and all that moves it. */
#include "compat.h"
#include "device.h"

/* With a driver's own timeouts, this has a silent reader offline within 3 s. */
#define RFID_SUPERVISION_NS	(800 * NSEC_PER_MSEC)

/* While a tag is awaited. Nearly every poll takes longer, and so they follow without a pause. */
#define RFID_EAGER_POLL_MS	10U

/* A poll leaves a caller this long to make its next call, but not for ever. */
#define RFID_CALL_GAP_NS	(5 * NSEC_PER_MSEC)
#define RFID_MAX_DEFERRAL_NS	(500 * NSEC_PER_MSEC)

/* The host is on its way to sleep or power-off, and all readers stay offline. */
static bool suspending;

/*
 * Its works wait for the reader. Being freezable, they leave it idle for a suspend.
 * None of our queues is unbound: on Linux 6.12 such a one can stall after the thaw, if a
 * work was cancelled while it was frozen, as when a USB adapter is lost in the resume.
 */
static struct workqueue_struct *rfid_wq;

void rfid_queue_work(struct work_struct *work)
{
	queue_work(rfid_wq, work);
}

void rfid_set_suspending(bool on)
{
	WRITE_ONCE(suspending, on);
}

bool rfid_is_suspending(void)
{
	return READ_ONCE(suspending);
}

static u64 next_regular_poll(struct rfid_device *rd)
{
	const struct rfid_supervisor *sv = &rd->supervisor;
	const u32 *values = rd->reader.values;
	u32 interval_ms = values[RFID_CTRL_POLL_INTERVAL];
	u64 due;

	/* An interval that the user has chosen stands. */
	if ((sv->waiters || values[RFID_CTRL_AUTO_READ_LENGTH]) &&
	    !test_bit(RFID_CTRL_POLL_INTERVAL, rd->controls.set_by_user))
		interval_ms = RFID_EAGER_POLL_MS;
	due = sv->last_poll + (u64)interval_ms * NSEC_PER_MSEC;

	/* A call tells nothing about the inputs, and gives no "seen". */
	if (values[RFID_CTRL_WATCH_INPUTS] || values[RFID_CTRL_CONTINUOUS])
		return due;
	return max(due, min(sv->call_expected, sv->last_poll + RFID_MAX_DEFERRAL_NS));
}

u64 rfid_next_poll(struct rfid_device *rd)
{
	const struct rfid_supervisor *sv = &rd->supervisor;
	const struct rfid_reader *reader = &rd->reader;
	u64 due;

	if (sv->poll_wanted)
		return 0;
	if ((!READ_ONCE(reader->pushes) && reader->values[RFID_CTRL_RF]) ||
	    reader->values[RFID_CTRL_WATCH_INPUTS])
		return next_regular_poll(rd);

	/* Tags are reported unasked, so a poll serves only to notice what has gone. */
	due = max(rfid_field_deadline(&rd->field), sv->last_poll + RFID_MISS_NS);
	if (!reader->driver->poll)
		return due;
	return min(due, max(sv->last_answer, sv->last_poll) + RFID_SUPERVISION_NS);
}

u64 rfid_next_due(struct rfid_device *rd)
{
	const struct rfid_supervisor *sv = &rd->supervisor;
	u64 due;

	if (rfid_is_suspending())
		return RFID_NEVER;
	if (!rd->field.online)
		return sv->retry_due;
	if (rd->reader.link_error || rfid_field_unannounced(&rd->field, NULL))
		return 0;

	due = rfid_next_poll(rd);
	if (sv->setup_due)
		due = min(due, sv->setup_due);
	if (sv->configure_due)
		due = min(due, sv->configure_due);
	return due;
}

/* Has the work run when it is next due. */
void rfid_schedule_locked(struct rfid_device *rd)
{
	struct rfid_supervisor *sv = &rd->supervisor;
	u64 due;

	lockdep_assert_held(&sv->lock);
	if (rd->reader.dying || !sv->started)
		return;

	due = rfid_next_due(rd);
	if (due <= ktime_get_ns())
		queue_work(rfid_wq, &sv->work);
	else if (due != RFID_NEVER)
		hrtimer_start(&sv->timer, ns_to_ktime(due), HRTIMER_MODE_ABS);
}

/* While the reader is offline, whoever tries to reach it schedules the next attempt. */
static void unlock_and_schedule(struct rfid_device *rd)
{
	if (rd->field.online)
		rfid_schedule_locked(rd);
	mutex_unlock(&rd->supervisor.lock);
}

/* The field has changed, and with it what is due. */
void rfid_reschedule(struct rfid_device *rd)
{
	mutex_lock(&rd->supervisor.lock);
	unlock_and_schedule(rd);
}

/* Something has happened that poll() should look into. */
void rfid_schedule_poll(struct rfid_reader *reader)
{
	struct rfid_device *rd = to_rfid_device(reader);

	mutex_lock(&rd->supervisor.lock);
	rd->supervisor.poll_wanted = true;
	unlock_and_schedule(rd);
}
EXPORT_SYMBOL_GPL(rfid_schedule_poll);

/* A caller begins, with 1, or ends, with -1, its wait for a tag. */
void rfid_count_waiter(struct rfid_device *rd, int change)
{
	mutex_lock(&rd->supervisor.lock);
	rd->supervisor.waiters += change;
	unlock_and_schedule(rd);
}

/* A call is likely to come now, and goes before the next poll. With op_lock. */
void rfid_expect_call(struct rfid_device *rd)
{
	mutex_lock(&rd->supervisor.lock);
	rd->supervisor.call_expected = ktime_get_ns() + RFID_CALL_GAP_NS;
	mutex_unlock(&rd->supervisor.lock);
}

void rfid_schedule_setup_in(struct rfid_device *rd, unsigned int ms)
{
	mutex_lock(&rd->supervisor.lock);
	rd->supervisor.setup_due = ktime_get_ns() + (u64)ms * NSEC_PER_MSEC;
	unlock_and_schedule(rd);
}

/* The reader's settings may not be what they should. */
void rfid_schedule_setup(struct rfid_reader *reader)
{
	rfid_schedule_setup_in(to_rfid_device(reader), 0);
}
EXPORT_SYMBOL_GPL(rfid_schedule_setup);

/* The reader has stopped working. It goes offline, and is set up afresh when it answers. */
void rfid_report_link_error(struct rfid_reader *reader, int err)
{
	struct rfid_device *rd = to_rfid_device(reader);

	mutex_lock(&rd->supervisor.lock);
	WRITE_ONCE(reader->link_error, err);
	unlock_and_schedule(rd);
	rd->transport->wake(reader);
}
EXPORT_SYMBOL_GPL(rfid_report_link_error);

/* The reader has answered a request, which is as good as supervision. */
void rfid_report_answer(struct rfid_reader *reader)
{
	struct rfid_supervisor *sv = &to_rfid_device(reader)->supervisor;

	mutex_lock(&sv->lock);
	sv->last_answer = ktime_get_ns();
	mutex_unlock(&sv->lock);
}
EXPORT_SYMBOL_GPL(rfid_report_answer);

/* From the transport: the turn that take_turn() has refused has come. Any context. */
void rfid_turn_ready(struct rfid_reader *reader)
{
	queue_work(rfid_wq, &to_rfid_device(reader)->supervisor.work);
}
EXPORT_SYMBOL_GPL(rfid_turn_ready);

int __init rfid_supervisors_init(void)
{
	rfid_wq = alloc_workqueue("rfid", WQ_PERCPU | WQ_HIGHPRI | WQ_FREEZABLE, 0);
	return rfid_wq ? 0 : -ENOMEM;
}

void rfid_supervisors_exit(void)
{
	destroy_workqueue(rfid_wq);
}
