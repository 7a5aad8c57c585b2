// SPDX-License-Identifier: GPL-2.0-only
/* Switching outputs, ending pulses, and delivering an "off" that is owed. */
#include "compat.h"
#include "device.h"

/* The pause between attempts to deliver. On a bus it lets the others have the line. */
#define RFID_OWED_PAUSE_MS	2
#define RFID_OWED_BUS_PAUSE_MS	40
/* After this long the reader may have restarted with other settings, and is looked for. */
#define RFID_OWED_URGENT_S	10
/* From then on, a reader on a bus must not take so much of the others' time. */
#define RFID_OWED_LATE_PAUSE_MS	2000

static struct rfid_output *find_output(struct rfid_outputs *outputs, u32 id)
{
	unsigned int i;

	for (i = 0; i < outputs->count; i++)
		if (outputs->output[i].control->id == id)
			return &outputs->output[i];
	return NULL;
}

static void set_owed(struct rfid_outputs *outputs, struct rfid_output *output, bool owed)
{
	unsigned int bit = BIT(output - outputs->output);

	if (!outputs->owed)
		WRITE_ONCE(outputs->owed_since, (u32)ktime_get_seconds());
	WRITE_ONCE(outputs->owed, owed ? outputs->owed | bit : outputs->owed & ~bit);
	output->pulse_end = 0;
}

static bool owed_for_long(const struct rfid_outputs *outputs)
{
	return (u32)ktime_get_seconds() - READ_ONCE(outputs->owed_since) > RFID_OWED_URGENT_S;
}

static unsigned int retry_pause_ms(struct rfid_device *rd)
{
	/* It was not the line that failed, so trying hard would only spin. */
	if (rd->outputs.error && !rfid_is_transient(rd->outputs.error))
		return RFID_OWED_LATE_PAUSE_MS;
	if (rd->reader.info.address == RFID_NO_ADDRESS)
		return RFID_OWED_PAUSE_MS;
	return owed_for_long(&rd->outputs) ? RFID_OWED_LATE_PAUSE_MS : RFID_OWED_BUS_PAUSE_MS;
}

/* Drops the lock, with the timer set for what is due next. */
static void outputs_unlock(struct rfid_device *rd)
{
	struct rfid_outputs *outputs = &rd->outputs;
	u64 due = RFID_NEVER;
	unsigned int i;

	if (outputs->owed)
		due = ktime_get_ns() + (u64)retry_pause_ms(rd) * NSEC_PER_MSEC;
	for (i = 0; i < outputs->count; i++)
		if (outputs->output[i].pulse_end)
			due = min(due, outputs->output[i].pulse_end);
	if (due != RFID_NEVER && !READ_ONCE(rd->reader.dying))
		hrtimer_start(&outputs->timer, ns_to_ktime(due), HRTIMER_MODE_ABS);
	mutex_unlock(&outputs->lock);
}

static int send(struct rfid_device *rd, const struct rfid_output *output, u32 value, u32 ms)
{
	struct rfid_reader *reader = &rd->reader;
	int err;

	err = reader->driver->switch_output(reader, output->control, value,
					    ms == RFID_PULSE_HELD ? 0 : ms);
	if (!err)
		WRITE_ONCE(reader->values[output->control->id], value);
	return err;
}

/* Ends the pulses that are due by @now, and makes one attempt at each "off" that is owed. */
static int settle(struct rfid_device *rd, u64 now)
{
	struct rfid_outputs *outputs = &rd->outputs;
	struct rfid_output *output;
	unsigned int i;
	int err = 0;

	for (i = 0; i < outputs->count; i++) {
		output = &outputs->output[i];
		if (output->pulse_end && output->pulse_end <= now)
			set_owed(outputs, output, true);
		if (err || !(outputs->owed & BIT(i)))
			continue;
		err = send(rd, output, 0, 0);
		/* A reader that lacks the command will never take it. */
		if (!err || err == -EOPNOTSUPP)
			set_owed(outputs, output, false);
	}
	outputs->error = err;
	return err;
}

static int lock_and_settle(struct rfid_device *rd, u64 now)
{
	int err;

	mutex_lock(&rd->outputs.lock);
	err = settle(rd, now);
	outputs_unlock(rd);
	return err;
}

/**
 * rfid_outputs_flush() - for a transport, before each request but those of switch_output()
 * @reader: the reader
 *
 * An "off" that the driver cannot send yet holds nothing up, since the request may be the
 * one that identifies the reader.
 *
 * Return: 0 if the request may be sent. Else it has failed with the error that this returns.
 */
int rfid_outputs_flush(struct rfid_reader *reader)
{
	struct rfid_device *rd = to_rfid_device(reader);
	int err;

	if (!READ_ONCE(rd->outputs.owed))
		return 0;
	err = lock_and_settle(rd, ktime_get_ns());
	return rfid_is_transient(err) ? err : 0;
}
EXPORT_SYMBOL_GPL(rfid_outputs_flush);

/* A reader that is dying may have lost its line, and is left to rfid_outputs_stop(). */
int rfid_outputs_end_pulses(struct rfid_device *rd)
{
	int err = 0;

	mutex_lock(&rd->outputs.lock);
	if (!READ_ONCE(rd->reader.dying))
		err = settle(rd, RFID_NEVER);
	outputs_unlock(rd);
	return err;
}

/* A pulse that was stored would open the door at each power-up, so none may be under way. */
int rfid_outputs_save_settings(struct rfid_device *rd)
{
	int err;

	mutex_lock(&rd->outputs.lock);
	err = settle(rd, RFID_NEVER);
	/* Nothing is owed now, so the driver's requests do not come back for the lock. */
	if (!err)
		err = rd->reader.driver->save_settings(&rd->reader);
	outputs_unlock(rd);
	return err;
}

/* Should an offline reader be left unprobed, so that the first thing it hears is "off"? */
bool rfid_outputs_block_probe(struct rfid_device *rd)
{
	return rfid_outputs_flush(&rd->reader) && !owed_for_long(&rd->outputs);
}

static u64 pulse_end(u32 ms)
{
	return ms == RFID_PULSE_HELD ? RFID_NEVER : ktime_get_ns() + (u64)ms * NSEC_PER_MSEC;
}

/* The same as settle(), with a few attempts while the reader is online. */
static int settle_online(struct rfid_device *rd)
{
	int tries, err;

	for (tries = 1;; tries++) {
		err = rfid_check_online(rd);
		if (err)
			return err;
		err = settle(rd, ktime_get_ns());
		if (!rfid_is_transient(err) || tries == RFID_TRIES)
			return err;
	}
}

/* With @ms, the output goes off again after that time. */
static int switch_output(struct rfid_device *rd, struct rfid_output *output, u32 value, u32 ms)
{
	struct rfid_outputs *outputs = &rd->outputs;
	int err;

	mutex_lock(&outputs->lock);
	if (!value) {
		output->latched = 0;
		output->is_set = true;
		set_owed(outputs, output, true);
	}
	err = settle_online(rd);
	if (err || !value)
		goto unlock;

	err = send(rd, output, value, ms);
	if (!err) {
		output->latched = ms ? 0 : value;
		output->is_set = true;
		output->pulse_end = ms ? pulse_end(ms) : 0;
	} else if (ms && !output->pulse_end) {
		/* The reader may have done it, and only its reply have been lost. */
		set_owed(outputs, output, true);
	}
unlock:
	outputs_unlock(rd);
	return err;
}

/* An "off" stays owed if this fails, but for -EOPNOTSUPP. */
int rfid_output_set(struct rfid_device *rd, u32 id, u32 value)
{
	return switch_output(rd, find_output(&rd->outputs, id), value, 0);
}

int rfid_output_pulse(struct rfid_device *rd, u32 id, u32 ms)
{
	struct rfid_output *output = find_output(&rd->outputs, id);

	if (output && rfid_has_control(&rd->reader, output->control))
		return switch_output(rd, output, 1, ms);
	return -EOPNOTSUPP;
}

/* After a set-up. Only outputs that are harmless have %RFID_CTRL_RESTORE. */
int rfid_outputs_restore(struct rfid_device *rd)
{
	struct rfid_outputs *outputs = &rd->outputs;
	struct rfid_output *output;
	unsigned int i;
	int err = 0;

	mutex_lock(&outputs->lock);
	for (i = 0; !err && i < outputs->count; i++) {
		output = &outputs->output[i];
		if (!output->is_set || output->pulse_end ||
		    !(output->control->flags & RFID_CTRL_RESTORE))
			continue;
		if (output->latched)
			err = send(rd, output, output->latched, 0);
		else
			set_owed(outputs, output, true);
	}
	if (!err)
		settle(rd, ktime_get_ns());
	outputs_unlock(rd);
	return err;
}

static void outputs_work(struct work_struct *work)
{
	struct rfid_device *rd = container_of(work, struct rfid_device, outputs.work);

	if (!READ_ONCE(rd->reader.dying))
		lock_and_settle(rd, ktime_get_ns());
}

static enum hrtimer_restart outputs_timer(struct hrtimer *timer)
{
	rfid_queue_work(&container_of(timer, struct rfid_outputs, timer)->work);
	return HRTIMER_NORESTART;
}

void rfid_outputs_init(struct rfid_device *rd)
{
	const struct rfid_control *control = rd->reader.driver->controls;
	struct rfid_outputs *outputs = &rd->outputs;

	mutex_init(&outputs->lock);
	INIT_WORK(&outputs->work, outputs_work);
	hrtimer_setup(&outputs->timer, outputs_timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
	for (; control && control->id; control++)
		if (control->flags & RFID_CTRL_OUTPUT && outputs->count < RFID_MAX_OUTPUTS)
			outputs->output[outputs->count++].control = control;
}

/* Follows rfid_reader_halt(). After this, only what cannot be delivered is still owed. */
void rfid_outputs_stop(struct rfid_device *rd)
{
	int tries = RFID_TRIES;

	/* Whoever has the lock after this sees that the reader is dying, and sets no timer. */
	while (lock_and_settle(rd, RFID_NEVER) && rfid_reader_is_online(&rd->reader) && --tries)
		;
	hrtimer_cancel(&rd->outputs.timer);
	cancel_work_sync(&rd->outputs.work);
}
