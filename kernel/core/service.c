// SPDX-License-Identifier: GPL-2.0-only
/* What a reader needs between calls: polling, supervision and recovery. */
#include "compat.h"
#include "core.h"

/* With a driver's own timeouts, this has a silent reader offline within 3 s. */
#define RFID_SUPERVISION_NS	(800 * NSEC_PER_MSEC)

/* The pause between attempts to reach an offline reader doubles from the first. */
#define RFID_RETRY_FIRST_MS	100U
#define RFID_DOUBLINGS_ALONE	2U
/* On a bus each attempt takes time from the others. */
#define RFID_DOUBLINGS_BUS	5U

/* When a reader that reports tags by itself needs a look from us. */
static u64 next_supervision(struct rfid_device *rd)
{
	const struct rfid_presence *presence = &rd->presence;
	u64 due = max(rd->reader.last_answer, rd->last_poll) + RFID_SUPERVISION_NS;
	u64 hold = rfid_presence_hold_ns(rd);

	if (!presence->tag.type || presence->held)
		return due;

	/* Silence from a tag means nothing until the reader has shown that it is there. */
	hold -= min_t(u64, hold / 2, (RFID_CHANCES - 1) * RFID_CHANCE_NS);
	return min(due, max(presence->last_proof + hold, rd->last_poll + RFID_CHANCE_NS));
}

static bool arrival_waits(struct rfid_device *rd)
{
	return rd->presence.tag.type && !rd->presence.announced;
}

static u64 next_poll(struct rfid_device *rd)
{
	const struct rfid_reader *reader = &rd->reader;

	if (rd->poll_wanted)
		return 0;
	if (reader->pushes || !reader->values[RFID_CTRL_RF])
		return next_supervision(rd);
	return rd->last_poll + (u64)reader->values[RFID_CTRL_POLL_INTERVAL] * NSEC_PER_MSEC;
}

static u64 next_due(struct rfid_device *rd)
{
	if (!rd->online)
		return rd->retry_due;
	if (rd->reader.lost || arrival_waits(rd))
		return 0;
	return min(next_poll(rd), rd->setup_due ?: U64_MAX);
}

/* Has the service work run when it is next due. */
void rfid_service_schedule(struct rfid_device *rd)
{
	u64 due;

	lockdep_assert_held(rfid_port_lock(rd));
	if (rd->reader.gone || rd->reader.port->gone || !rd->seq)
		return;

	due = next_due(rd);
	if (due <= ktime_get_ns())
		queue_work(rfid_wq, &rd->service);
	else
		hrtimer_start(&rd->timer, ns_to_ktime(due), HRTIMER_MODE_ABS);
}

/* From a driver: something has happened that poll() should look into. */
void rfid_poll_soon(struct rfid_reader *reader)
{
	struct rfid_device *rd = reader_device(reader);

	rd->poll_wanted = true;
	if (rd->online)
		rfid_service_schedule(rd);
}

/* From a driver: the reader's settings may not be what they should. */
void rfid_setup_again(struct rfid_reader *reader, unsigned int delay_ms)
{
	struct rfid_device *rd = reader_device(reader);

	rd->setup_due = ktime_get_ns() + (u64)delay_ms * NSEC_PER_MSEC;
	if (rd->online)
		rfid_service_schedule(rd);
}

/* The same at once, for those who do not hold the port's lock. */
void rfid_doubt_setup(struct rfid_reader *reader)
{
	mutex_lock(&reader->port->lock);
	rfid_setup_again(reader, 0);
	mutex_unlock(&reader->port->lock);
}

/* From a driver: the reader has restarted. It goes offline, and is set up afresh. */
void rfid_restarted(struct rfid_reader *reader)
{
	struct rfid_device *rd = reader_device(reader);

	if (!rd->online)
		return;
	reader->lost = -ENOLINK;
	rfid_port_wake(reader->port);
	rfid_service_schedule(rd);
}

/* With op_lock and the port's lock. */
static void go_offline_if_lost(struct rfid_device *rd)
{
	if (!rd->online || !rd->reader.lost || rd->reader.gone)
		return;

	dev_notice_ratelimited(&rd->dev, "offline: %s\n",
			       rd->reader.lost == -ETIMEDOUT ? "no answer" :
			       rd->reader.lost == -ENOLINK ? "restarted" : "line errors");
	rfid_presence_clear(rd);
	rd->online = false;
	rd->retries = 0;
	rd->retry_due = 0;
	rfid_event_of_reader(rd, RFID_EVENT_OFFLINE);
}

/* Brings the reader's settings into line with ours. One that cannot be is lost. */
int rfid_setup(struct rfid_device *rd)
{
	struct rfid_reader *reader = &rd->reader;
	int err;

	mutex_lock(rfid_port_lock(rd));
	rd->setup_due = 0;
	reader->tampered = false;
	mutex_unlock(rfid_port_lock(rd));

	err = reader->driver->setup(reader) ?: rfid_controls_restore(rd);

	mutex_lock(rfid_port_lock(rd));
	if (err && err != -ENODEV && !reader->lost)
		reader->lost = err;
	/* A tag cannot be blamed for the time that this has taken. */
	rfid_presence_proved(rd, &rd->presence.tag.uid);
	mutex_unlock(rfid_port_lock(rd));
	return err;
}

/* For a reader that has answered its probe. With op_lock. */
int rfid_bring_online(struct rfid_device *rd)
{
	struct rfid_reader *reader = &rd->reader;
	int err = rfid_setup(rd);

	if (err) {
		if (err != -ENODEV && !rd->retries)
			dev_warn_ratelimited(&rd->dev, "answers, but cannot be set up: %pe\n",
					     ERR_PTR(err));
		return err;
	}

	rfid_device_follow_address(rd);
	dev_info_ratelimited(&rd->dev, "%s on %s at %u baud, firmware %s\n", reader->info.protocol,
			     reader->info.port, reader->listener.line.baud, reader->info.firmware);
	mutex_lock(rfid_port_lock(rd));
	rd->online = true;
	rd->poll_wanted = true;
	rfid_event_of_reader(rd, RFID_EVENT_ONLINE);
	mutex_unlock(rfid_port_lock(rd));
	return 0;
}

/* Every second attempt is at another speed, since a restart may have changed it. */
static u32 retry_speed(struct rfid_device *rd)
{
	const struct rfid_reader *reader = &rd->reader;
	const u32 *speeds = reader->driver->speeds;
	unsigned int count = 0, round = rd->retries / 2;
	u32 baud = reader->listener.line.baud;

	if (rd->retries % 2 == 0)
		return baud;
	if (reader->next_baud && reader->next_baud != baud && (rd->fixed_baud || round % 2 == 0))
		return reader->next_baud;
	if (rd->fixed_baud)
		return baud;
	while (speeds[count])
		count++;
	return speeds[(reader->next_baud && reader->next_baud != baud ? round / 2 : round) % count];
}

static void recover(struct rfid_device *rd)
{
	struct rfid_reader *reader = &rd->reader;
	u32 baud = reader->listener.line.baud;
	u32 pause_ms;
	int err;

	mutex_lock(rfid_port_lock(rd));
	reader->lost = 0;
	reader->timeouts = 0;
	mutex_unlock(rfid_port_lock(rd));

	reader->listener.line.baud = retry_speed(rd);
	reader->probing = true;
	err = reader->driver->probe(reader);
	reader->probing = false;
	if (err)
		reader->listener.line.baud = baud;
	else
		err = rfid_bring_online(rd);

	pause_ms = RFID_RETRY_FIRST_MS << min(rd->retries, reader->on_bus ? RFID_DOUBLINGS_BUS :
									    RFID_DOUBLINGS_ALONE);
	mutex_lock(rfid_port_lock(rd));
	rd->retries += !!err;
	rd->retry_due = ktime_get_ns() + (u64)pause_ms * NSEC_PER_MSEC;
	mutex_unlock(rfid_port_lock(rd));
}

/* Gives a tag one chance to be seen, and a new one a second at once. With op_lock. */
int rfid_look(struct rfid_device *rd)
{
	struct rfid_reader *reader = &rd->reader;
	bool again = !(reader->driver->flags & RFID_DRIVER_PASSIVE);
	u64 start = ktime_get_ns();
	int err;

	mutex_lock(rfid_port_lock(rd));
	rd->last_poll = start;
	for (;;) {
		rd->poll_wanted = false;
		mutex_unlock(rfid_port_lock(rd));
		err = reader->driver->poll(reader);
		mutex_lock(rfid_port_lock(rd));

		if (err || !again || !rd->presence.candidate.type ||
		    rd->presence.candidate_seen < start)
			break;
		again = false;
	}

	/* If the line has failed, the tag has not had its chance. */
	if (err != -ETIMEDOUT && err != -EBADMSG && err != -ENODEV && !reader->lost)
		rfid_presence_missed(rd, start);
	else
		err = reader->lost ?: err;
	/* A poll that keeps failing, and asking for another, must not spin. */
	if (err)
		rd->poll_wanted = false;
	mutex_unlock(rfid_port_lock(rd));
	return err;
}

static void step(struct rfid_device *rd)
{
	bool setup, poll, retry, arrival;
	u64 now = ktime_get_ns();

	mutex_lock(rfid_port_lock(rd));
	go_offline_if_lost(rd);
	retry = !rd->online && rd->retry_due <= now;
	arrival = rd->online && arrival_waits(rd);
	setup = rd->online && rd->setup_due && rd->setup_due <= now;
	poll = rd->online && next_poll(rd) <= now;
	mutex_unlock(rfid_port_lock(rd));

	if (retry)
		recover(rd);
	else if (setup)
		rfid_setup(rd);
	else if (poll && !arrival)
		rfid_look(rd);
}

static void pass_turn(struct rfid_device *rd)
{
	mutex_lock(rfid_port_lock(rd));
	rfid_bus_pass_turn(rd);
	mutex_unlock(rfid_port_lock(rd));
}

/*
 * Takes op_lock, in turn: on a slow line the next poll is due as one ends. The service
 * work gets no signals, but may wait longer than the hung-task detector allows.
 */
static int line_up(struct rfid_device *rd)
{
	int err = mutex_lock_interruptible(&rd->next_up);

	if (err)
		return err;
	err = mutex_lock_interruptible(&rd->op_lock);
	mutex_unlock(&rd->next_up);
	return err;
}

static void service_work(struct work_struct *work)
{
	struct rfid_device *rd = container_of(work, struct rfid_device, service);
	bool run = false;

	mutex_lock(rfid_port_lock(rd));
	if (!rd->reader.gone && next_due(rd) <= ktime_get_ns()) {
		run = rfid_bus_take_turn(rd);
	} else {
		rfid_bus_pass_turn(rd);
		rfid_service_schedule(rd);
	}
	mutex_unlock(rfid_port_lock(rd));
	if (!run)
		return;

	/* A call can take long. The others go on meanwhile, and we come right after it. */
	if (mutex_is_locked(&rd->next_up) || !mutex_trylock(&rd->op_lock)) {
		pass_turn(rd);
		if (line_up(rd))
			return;
	}
	if (!READ_ONCE(rd->reader.gone))
		step(rd);
	pass_turn(rd);
	rfid_auto_read(rd);
	rfid_leave(rd);
}

static enum hrtimer_restart service_timer(struct hrtimer *timer)
{
	struct rfid_device *rd = container_of(timer, struct rfid_device, timer);

	queue_work(rfid_wq, &rd->service);
	return HRTIMER_NORESTART;
}

void rfid_service_init(struct rfid_device *rd)
{
	INIT_WORK(&rd->service, service_work);
	INIT_LIST_HEAD(&rd->turn_node);
	hrtimer_setup(&rd->timer, service_timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
}

/* The device is gone, so nothing schedules it any more. */
void rfid_service_stop(struct rfid_device *rd)
{
	hrtimer_cancel(&rd->timer);
	cancel_work_sync(&rd->service);
}

static int enter(struct rfid_device *rd, bool need_online, bool need_setup)
{
	int err = 0;

	/* At once, and not behind an attempt to reach the reader. */
	if (need_online && !READ_ONCE(rd->online))
		return READ_ONCE(rd->reader.gone) ? -ENODEV : -ENOLINK;
	if (line_up(rd))
		return -ERESTARTSYS;

	mutex_lock(rfid_port_lock(rd));
	go_offline_if_lost(rd);
	if (rd->reader.gone || rd->reader.port->gone)
		err = -ENODEV;
	else if (need_online && !rd->online)
		err = -ENOLINK;
	need_setup &= rd->online && rd->setup_due;
	mutex_unlock(rfid_port_lock(rd));

	if (!err && need_setup)
		err = rfid_setup(rd);
	if (err)
		rfid_leave(rd);
	else
		rd->reader.error = 0;
	return err;
}

/* Starts a call: takes op_lock, if the reader is there. End it with rfid_leave(). */
int rfid_enter(struct rfid_device *rd, bool need_online)
{
	return enter(rd, need_online, need_online);
}

/* The same, but what earlier raw commands have done to the reader stays. */
int rfid_enter_raw(struct rfid_device *rd)
{
	return enter(rd, true, false);
}

void rfid_leave(struct rfid_device *rd)
{
	mutex_lock(rfid_port_lock(rd));
	go_offline_if_lost(rd);
	rfid_service_schedule(rd);
	mutex_unlock(rfid_port_lock(rd));
	mutex_unlock(&rd->op_lock);
}
