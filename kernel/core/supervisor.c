// SPDX-License-Identifier: GPL-2.0-only
/* One operation at a time, and between them polling, supervision and recovery. */
#include <linux/moduleparam.h>

#include "compat.h"
#include "device.h"

/* The pause between attempts to reach an offline reader doubles from the first. */
#define RFID_RETRY_FIRST_MS	100U
#define RFID_DOUBLINGS_ALONE	2U
/* On a bus each attempt takes time from the others. */
#define RFID_DOUBLINGS_BUS	5U

enum rfid_step { STEP_NONE, STEP_RECOVER, STEP_CONFIGURED, STEP_SETUP, STEP_POLL };

static unsigned int configure_timeout = 10;
module_param(configure_timeout, uint, 0644);
MODULE_PARM_DESC(configure_timeout,
		 "Seconds that an online reader waits for its settings (default 10)");

bool rfid_reader_is_online(struct rfid_reader *reader)
{
	return READ_ONCE(to_rfid_device(reader)->field.online);
}
EXPORT_SYMBOL_GPL(rfid_reader_is_online);

void rfid_get_info(struct rfid_device *rd, struct rfid_info *info)
{
	mutex_lock(&rd->supervisor.lock);
	*info = rd->reader.info;
	info->state = rd->field.online ? RFID_READER_ONLINE : RFID_READER_OFFLINE;
	mutex_unlock(&rd->supervisor.lock);
}

static const char *link_error_text(int err)
{
	if (err == -ETIMEDOUT)
		return "no answer";
	if (rfid_is_suspending())
		return "the host sleeps or shuts down";
	return err == -ENOLINK ? "restarted" : "line errors";
}

/* With op_lock and the supervisor's lock. */
static void go_offline_on_link_error(struct rfid_device *rd)
{
	if (!rd->field.online || !rd->reader.link_error || rd->reader.dying)
		return;

	dev_notice_ratelimited(&rd->dev, "offline: %s\n", link_error_text(rd->reader.link_error));
	rd->supervisor.retries = 0;
	rd->supervisor.retry_due = 0;
	rfid_field_reader_event(&rd->field, RFID_EVENT_OFFLINE);
}

/* Brings the reader's settings into line with ours. If that fails, it goes offline. */
int rfid_setup(struct rfid_device *rd)
{
	struct rfid_supervisor *sv = &rd->supervisor;
	struct rfid_reader *reader = &rd->reader;
	int err;

	mutex_lock(&sv->lock);
	sv->setup_due = 0;
	mutex_unlock(&sv->lock);
	reader->after_raw = false;

	err = reader->driver->setup(reader);
	if (!err)
		err = sv->ops->restore(rd);
	if (err && err != -ENODEV && !READ_ONCE(reader->link_error))
		rfid_report_link_error(reader, err);

	/* No tag is to blame for the time that this has taken. */
	rfid_field_proof(&rd->field, NULL);
	return err;
}

/* Keeps the outcome of a set-up in the reader's info. Returns true if it is news. */
static bool note_setup_error(struct rfid_device *rd, int err)
{
	struct rfid_info *info = &rd->reader.info;
	bool news = info->setup_error != -err;

	mutex_lock(&rd->supervisor.lock);
	info->setup_error = -err;
	strscpy_pad(info->setup_command, err ? rd->reader.command : "",
		    sizeof(info->setup_command));
	mutex_unlock(&rd->supervisor.lock);
	return news;
}

/* For a reader that has answered its probe. With op_lock. */
static int bring_online(struct rfid_device *rd)
{
	const struct rfid_info *info = &rd->reader.info;
	bool unconfigured = info->flags & RFID_INFO_UNCONFIGURED;
	struct rfid_supervisor *sv = &rd->supervisor;
	int err;

	if (rfid_is_suspending())
		return -ENOLINK;
	err = rfid_setup(rd);
	if (err == -ENODEV)
		return err;
	if (note_setup_error(rd, err) && err)
		dev_warn_ratelimited(&rd->dev, "answers, but cannot be set up: %pe at \"%s\"\n",
				     ERR_PTR(err), info->setup_command);
	if (err)
		return err;

	rd->transport->online(&rd->reader);
	mutex_lock(&sv->lock);
	sv->poll_wanted = true;
	if (unconfigured)
		sv->configure_due = ktime_get_ns() + (u64)configure_timeout * NSEC_PER_SEC;
	rfid_field_reader_event(&rd->field, RFID_EVENT_ONLINE);
	mutex_unlock(&sv->lock);

	/* Settings that need the reader could not be applied when its node appeared. */
	if (unconfigured)
		kobject_uevent(&rd->dev.kobj, KOBJ_CHANGE);
	return 0;
}

/* The reader's settings are complete, so tags are reported from now on. */
void rfid_configured(struct rfid_device *rd)
{
	mutex_lock(&rd->supervisor.lock);
	rd->supervisor.configure_due = 0;
	rd->reader.info.flags &= ~RFID_INFO_UNCONFIGURED;
	mutex_unlock(&rd->supervisor.lock);

	/* A reader that has told of a tag once does so again only after a set-up. */
	if (rfid_field_unmute(&rd->field))
		rfid_schedule_setup(&rd->reader);
}

/* One attempt to reach an offline reader. */
static void recover(struct rfid_device *rd)
{
	struct rfid_supervisor *sv = &rd->supervisor;
	struct rfid_reader *reader = &rd->reader;
	unsigned int doublings = RFID_DOUBLINGS_BUS;
	u64 pause_ms;
	int err;

	WRITE_ONCE(reader->link_error, 0);
	err = sv->ops->block_probe(rd) ? -ETIMEDOUT : rd->transport->connect(reader, sv->retries);
	if (!err)
		err = bring_online(rd);

	if (reader->info.address == RFID_NO_ADDRESS)
		doublings = RFID_DOUBLINGS_ALONE;
	pause_ms = RFID_RETRY_FIRST_MS << min(sv->retries, doublings);
	mutex_lock(&sv->lock);
	if (err)
		sv->retries++;
	sv->retry_due = ktime_get_ns() + pause_ms * NSEC_PER_MSEC;
	mutex_unlock(&sv->lock);
}

static void clear_poll_wanted(struct rfid_supervisor *sv, u64 last_poll)
{
	mutex_lock(&sv->lock);
	sv->poll_wanted = false;
	sv->last_poll = last_poll;
	mutex_unlock(&sv->lock);
}

static int poll_reader(struct rfid_device *rd, u64 start)
{
	struct rfid_reader *reader = &rd->reader;

	clear_poll_wanted(&rd->supervisor, start);
	return reader->driver->poll ? reader->driver->poll(reader) : 0;
}

/* Gives the tags one chance to be seen, and a new one a second at once. */
int rfid_poll_once(struct rfid_device *rd)
{
	u64 sightings = rfid_field_sightings(&rd->field);
	struct rfid_reader *reader = &rd->reader;
	u64 start = ktime_get_ns();
	int err, link_error;

	err = poll_reader(rd, start);
	if (!err && !(reader->driver->flags & RFID_DRIVER_PASSIVE) &&
	    rfid_field_has_candidate(&rd->field, sightings))
		err = poll_reader(rd, start);

	/* If the line has failed, the tags have not had their chance. */
	link_error = READ_ONCE(reader->link_error);
	if (link_error)
		err = link_error;
	else if (!rfid_is_line_error(err) && err != -ENODEV)
		rfid_field_poll_done(&rd->field, start, err != -EAGAIN);

	if (!err || err == -EAGAIN)
		return 0;
	/* A poll that keeps failing, and asking for another, must not spin. */
	clear_poll_wanted(&rd->supervisor, start);
	return err;
}

/* An exchange of a call, begun at @start, has done all that poll() does, and counts as one. */
void rfid_report_poll(struct rfid_reader *reader, u64 start)
{
	struct rfid_device *rd = to_rfid_device(reader);

	rfid_field_poll_done(&rd->field, start, true);
	mutex_lock(&rd->supervisor.lock);
	rd->supervisor.last_poll = start;
	mutex_unlock(&rd->supervisor.lock);
}
EXPORT_SYMBOL_GPL(rfid_report_poll);

static enum rfid_step due_step(struct rfid_device *rd)
{
	const struct rfid_supervisor *sv = &rd->supervisor;
	u64 now = ktime_get_ns();

	if (rd->reader.dying || rfid_is_suspending())
		return STEP_NONE;
	if (!rd->field.online)
		return sv->retry_due <= now ? STEP_RECOVER : STEP_NONE;
	if (sv->configure_due && sv->configure_due <= now)
		return STEP_CONFIGURED;
	if (sv->setup_due && sv->setup_due <= now)
		return STEP_SETUP;
	/* Auto-read comes first, while its tag is still there. */
	if (rfid_next_poll(rd) <= now && !rfid_field_unannounced(&rd->field, NULL))
		return STEP_POLL;
	return STEP_NONE;
}

static void run_step(struct rfid_device *rd)
{
	enum rfid_step step;

	mutex_lock(&rd->supervisor.lock);
	go_offline_on_link_error(rd);
	step = due_step(rd);
	mutex_unlock(&rd->supervisor.lock);

	if (step == STEP_RECOVER)
		recover(rd);
	else if (step == STEP_CONFIGURED)
		rfid_configured(rd);
	else if (step == STEP_SETUP)
		rfid_setup(rd);
	else if (step == STEP_POLL)
		rfid_poll_once(rd);
}

/*
 * Takes op_lock, in turn: on a slow line the next poll is due as one ends. The work
 * gets no signals, but may wait longer than the hung-task detector allows.
 */
static int queue_for_op_lock(struct rfid_supervisor *sv)
{
	int err = mutex_lock_interruptible(&sv->queue_lock);

	if (err)
		return err;
	err = mutex_lock_interruptible(&sv->op_lock);
	mutex_unlock(&sv->queue_lock);
	return err;
}

/* Is something due, and is it this reader's turn among those that share its transport? */
static bool may_run(struct rfid_device *rd)
{
	struct rfid_reader *reader = &rd->reader;
	bool run = false;

	mutex_lock(&rd->supervisor.lock);
	if (!reader->dying && rfid_next_due(rd) <= ktime_get_ns()) {
		run = rd->transport->take_turn(reader);
	} else {
		rd->transport->pass_turn(reader);
		rfid_schedule_locked(rd);
	}
	mutex_unlock(&rd->supervisor.lock);
	return run;
}

static void supervisor_work(struct work_struct *work)
{
	struct rfid_device *rd = container_of(work, struct rfid_device, supervisor.work);
	u64 sightings = rfid_field_sightings(&rd->field);
	struct rfid_supervisor *sv = &rd->supervisor;

	if (!may_run(rd))
		return;

	/* A call can take long. The others go on meanwhile, and we come right after it. */
	if (mutex_is_locked(&sv->queue_lock) || !mutex_trylock(&sv->op_lock)) {
		rd->transport->pass_turn(&rd->reader);
		if (queue_for_op_lock(sv))
			return;
	}
	run_step(rd);
	rd->transport->pass_turn(&rd->reader);
	sv->ops->auto_read(rd);
	/* The sighting has woken them, but they may not have had the CPU yet. */
	if (READ_ONCE(sv->waiters) && rfid_field_seen_since(&rd->field, NULL, sightings))
		rfid_expect_call(rd);
	rfid_op_end(rd);
}

static enum hrtimer_restart supervisor_timer(struct hrtimer *timer)
{
	struct rfid_supervisor *sv = container_of(timer, struct rfid_supervisor, timer);

	rfid_queue_work(&sv->work);
	return HRTIMER_NORESTART;
}

/* Starts an operation: takes op_lock, if the reader is there. End it with rfid_op_end(). */
int rfid_op_begin(struct rfid_device *rd, enum rfid_need need)
{
	struct rfid_supervisor *sv = &rd->supervisor;
	struct rfid_reader *reader = &rd->reader;
	bool setup_due;
	int err = 0;

	/* At once, and not behind an attempt to reach the reader. */
	if (need != RFID_NEED_NOTHING && !rfid_reader_is_online(reader))
		return READ_ONCE(reader->dying) ? -ENODEV : -ENOLINK;
	if (queue_for_op_lock(sv))
		return -ERESTARTSYS;

	mutex_lock(&sv->lock);
	go_offline_on_link_error(rd);
	if (reader->dying)
		err = -ENODEV;
	else if (need != RFID_NEED_NOTHING && !rd->field.online)
		err = -ENOLINK;
	setup_due = sv->setup_due;
	mutex_unlock(&sv->lock);

	if (!err && need == RFID_NEED_READY && setup_due)
		err = rfid_setup(rd);
	if (err) {
		rfid_op_end(rd);
		return err;
	}
	reader->error = 0;
	return 0;
}

void rfid_op_end(struct rfid_device *rd)
{
	struct rfid_supervisor *sv = &rd->supervisor;

	mutex_lock(&sv->lock);
	go_offline_on_link_error(rd);
	rfid_schedule_locked(rd);
	mutex_unlock(&sv->lock);
	mutex_unlock(&sv->op_lock);
}

/**
 * rfid_reader_start() - start to serve a reader that has been registered
 * @reader: the reader
 * @answers: it has just answered a probe, and is set up before this returns
 */
void rfid_reader_start(struct rfid_reader *reader, bool answers)
{
	struct rfid_device *rd = to_rfid_device(reader);
	struct rfid_supervisor *sv = &rd->supervisor;

	mutex_lock(&sv->op_lock);
	if (answers)
		bring_online(rd);
	mutex_lock(&sv->lock);
	sv->started = true;
	mutex_unlock(&sv->lock);
	rfid_op_end(rd);
}
EXPORT_SYMBOL_GPL(rfid_reader_start);

/* Tells all users of the reader to finish. It does not wait for them. */
void rfid_reader_halt(struct rfid_reader *reader)
{
	struct rfid_device *rd = to_rfid_device(reader);

	mutex_lock(&rd->supervisor.lock);
	WRITE_ONCE(reader->dying, true);
	mutex_unlock(&rd->supervisor.lock);
	rd->transport->wake(reader);
	wake_up_all(&rd->field.wait);
}
EXPORT_SYMBOL_GPL(rfid_reader_halt);

/* Follows rfid_set_suspending(). It leaves the reader clean, and takes it offline. */
void rfid_supervisor_suspend(struct rfid_device *rd)
{
	struct rfid_reader *reader = &rd->reader;

	wake_up_all(&rd->field.wait);
	mutex_lock(&rd->supervisor.op_lock);
	if (!READ_ONCE(reader->dying)) {
		if (rd->field.online && reader->driver->shutdown)
			reader->driver->shutdown(reader);
		rfid_report_link_error(reader, -ENOLINK);
		rd->transport->suspend(reader);
	}
	rfid_op_end(rd);
}

void rfid_supervisor_resume(struct rfid_device *rd)
{
	mutex_lock(&rd->supervisor.lock);
	rd->supervisor.retry_due = 0;
	rfid_schedule_locked(rd);
	mutex_unlock(&rd->supervisor.lock);
}

/* Follows rfid_reader_halt(), and leaves the reader clean if it still answers. */
void rfid_supervisor_stop(struct rfid_device *rd)
{
	struct rfid_supervisor *sv = &rd->supervisor;
	struct rfid_reader *reader = &rd->reader;

	/* With that, neither the transport nor anything else queues the work any more. */
	rd->transport->pass_turn(reader);
	hrtimer_cancel(&sv->timer);
	cancel_work_sync(&sv->work);

	mutex_lock(&sv->op_lock);
	if (rd->field.online && reader->driver->shutdown)
		reader->driver->shutdown(reader);
	mutex_unlock(&sv->op_lock);
}

void rfid_supervisor_init(struct rfid_device *rd, const struct rfid_supervisor_ops *ops)
{
	struct rfid_supervisor *sv = &rd->supervisor;

	sv->ops = ops;
	mutex_init(&sv->queue_lock);
	mutex_init(&sv->op_lock);
	mutex_init(&sv->lock);
	INIT_WORK(&sv->work, supervisor_work);
	hrtimer_setup(&sv->timer, supervisor_timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
}
