// SPDX-License-Identifier: GPL-2.0-only
/* What a driver tells the core, and what it asks while it works. */
#include <linux/ctype.h>
#include <linux/sched/signal.h>

#include "device.h"
#include "restart.h"

/* How often a sleep that signal_pending() keeps from being interruptible looks again. */
#define RFID_SLEEP_STEP_MS	20

void rfid_report_tag(struct rfid_reader *reader, const struct rfid_sighting *sighting)
{
	struct rfid_device *rd = to_rfid_device(reader);
	enum rfid_outcome outcome;

	if (!rfid_reader_is_online(reader))
		return;
	if (WARN_ON_ONCE(!sighting->type || sighting->uid_len > RFID_MAX_UID))
		return;
	if (!reader->values[RFID_CTRL_RF]) {
		/* The reader has restarted unnoticed, and switched its field on. */
		rfid_schedule_setup(reader);
		return;
	}

	outcome = rfid_field_sighting(&rd->field, sighting);
	if (outcome == RFID_TAG_NEW)
		rfid_reschedule(rd);
	else if (outcome == RFID_TAG_UNCONFIRMED && reader->pushes &&
		 !(reader->driver->flags & RFID_DRIVER_PASSIVE))
		rfid_schedule_poll(reader);
}
EXPORT_SYMBOL_GPL(rfid_report_tag);

/* The tag that was held has gone, or may have. Its hold-off starts now. */
void rfid_report_released(struct rfid_reader *reader)
{
	struct rfid_device *rd = to_rfid_device(reader);

	rfid_field_release(&rd->field);
	rfid_reschedule(rd);
}
EXPORT_SYMBOL_GPL(rfid_report_released);

/* The level of an input, as it has just been read. A change becomes an event or an edge. */
void rfid_report_input(struct rfid_reader *reader, u32 id, bool value)
{
	struct rfid_device *rd = to_rfid_device(reader);

	if (reader->values[RFID_CTRL_WATCH_INPUTS] & RFID_WATCH_EVENTS)
		rfid_field_input(&rd->field, id, value);
	rfid_gpio_input(rd, id, value);
}
EXPORT_SYMBOL_GPL(rfid_report_input);

/* The reader has restarted. It goes offline, and is set up afresh. */
void rfid_report_restart(struct rfid_reader *reader)
{
	if (rfid_reader_is_online(reader))
		rfid_report_link_error(reader, -ENOLINK);
}
EXPORT_SYMBOL_GPL(rfid_report_restart);

/* Stores a reader's text in a string of &rfid_reader.info, safe for logs and terminals. */
void rfid_set_text(struct rfid_reader *reader, char *field, const char *text, size_t len)
{
	struct rfid_supervisor *sv = &to_rfid_device(reader)->supervisor;
	size_t i;

	len = strnlen(text, min_t(size_t, len, RFID_MAX_NAME - 1));
	mutex_lock(&sv->lock);
	memset(field, 0, RFID_MAX_NAME);
	for (i = 0; i < len; i++)
		field[i] = isascii(text[i]) && isprint(text[i]) ? text[i] : '?';
	mutex_unlock(&sv->lock);
}
EXPORT_SYMBOL_GPL(rfid_set_text);

/* Should a long operation stop here? Returns 0, -ENODEV, -ENOLINK or -EINTR. */
int rfid_interrupted(struct rfid_reader *reader)
{
	if (READ_ONCE(reader->dying))
		return -ENODEV;
	if (rfid_is_suspending())
		return -ENOLINK;
	return rfid_signal_ends_call() ? -EINTR : 0;
}
EXPORT_SYMBOL_GPL(rfid_interrupted);

/* Sleeps within an operation. What rfid_interrupted() reports ends it early. */
int rfid_sleep(struct rfid_reader *reader, unsigned int ms)
{
	wait_queue_head_t *queue = &to_rfid_device(reader)->field.wait;
	ktime_t step, end = ktime_add_ms(ktime_get(), ms);
	DEFINE_WAIT(wait);
	int err;

	for (;;) {
		prepare_to_wait(queue, &wait, TASK_INTERRUPTIBLE);
		err = rfid_interrupted(reader);
		if (err || ktime_get() >= end)
			break;
		step = end;
		if (signal_pending(current)) {
			set_current_state(TASK_IDLE);
			step = min(end, ktime_add_ms(ktime_get(), RFID_SLEEP_STEP_MS));
		}
		schedule_hrtimeout(&step, HRTIMER_MODE_ABS);
	}
	finish_wait(queue, &wait);
	return err;
}
EXPORT_SYMBOL_GPL(rfid_sleep);
