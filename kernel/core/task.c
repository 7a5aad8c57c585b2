// SPDX-License-Identifier: GPL-2.0-only
/* The frame of every call on a tag: finding the tag, staying with it, and letting go. */
#include <linux/sched/signal.h>

#include "core.h"

/* Failures in a row, with the tag still there, after which a call gives up. */
#define RFID_SETBACKS		4

/* A new tag may need two sightings, and may miss a poll between them. */
#define RFID_MAX_LOOKS		12

/* The least time that a reader which reports by itself gets for doing so. */
#define RFID_REPORT_WAIT_NS	(300 * NSEC_PER_MSEC)

/* Fits into jiffies on every machine. */
#define RFID_LONGEST_SLEEP_NS	((u64)3600 * NSEC_PER_SEC)

/* Block numbers of ISO 15693 have eight bits. */
#define ISO_MAX_BLOCKS		256
#define ISO_UID_LEN		8

#define EM4150_PASSWORD_LEN	4

static bool tag_absent(int err)
{
	return err == -ENOMEDIUM || err == -ESTALE;
}

/* Tries @op until it finds the tag, or until the tag has had its chances. */
static int insist(struct rfid_task *task, int (*op)(struct rfid_reader *, struct rfid_job *))
{
	struct rfid_reader *reader = &task->rd->reader;
	int chances = RFID_CHANCES, err;
	u32 error = reader->error;

	for (;;) {
		err = op(reader, &task->job);
		if (!err || reader->lost || !(tag_absent(err) || rfid_transient(err)) || !--chances)
			break;
		task->job.failures++;
	}
	/* The code of what led here says more than that of a search for the tag. */
	reader->error = error ?: reader->error;
	return err;
}

/* Is it still the same tag? */
int rfid_task_confirm(struct rfid_task *task)
{
	return insist(task, tag_ops(task)->confirm);
}

/*
 * After a step has failed with @err: returns 0 if the same tag is ready for another
 * attempt, and otherwise the error with which the call ends.
 */
int rfid_task_recover(struct rfid_task *task, int err)
{
	struct rfid_reader *reader = &task->rd->reader;

	if (reader->lost)
		return reader->lost;
	if (!rfid_transient(err) && !tag_absent(err))
		return err;

	task->job.failures++;
	return rfid_interrupted(reader) ?: insist(task, tag_ops(task)->open) ?:
	       ++task->setbacks >= RFID_SETBACKS ? (tag_absent(err) ? -EIO : err) : 0;
}

/* Returns 1 if the tag has this block, 0 if not, or an error. */
static int has_block(struct rfid_task *task, u32 block)
{
	struct rfid_reader *reader = &task->rd->reader;
	u32 size = reader->driver->block_size;
	int err, refusals = 0;
	u8 buf[RFID_MAX_BLOCK];

	task->setbacks = 0;
	do {
		err = tag_ops(task)->read(reader, &task->job, block * size, buf, size);
		if (!err || err == -ERANGE)
			return !err;
		refusals += err == -EIO;
		err = rfid_task_recover(task, err);
	} while (!err && refusals < RFID_CHANCES);
	return err;
}

/* For an unknown chip that does not tell: the first block that cannot be read is its end. */
static int probe_size(struct rfid_task *task)
{
	u32 low = 0, high = ISO_MAX_BLOCKS, middle;
	struct rfid_tag *tag = &task->job.tag;
	int ret;

	while (low < high) {
		middle = (low + high) / 2;
		ret = has_block(task, middle);
		if (ret < 0)
			return ret;
		if (ret)
			low = middle + 1;
		else
			high = middle;
	}
	tag->block_size = low ? task->rd->reader.driver->block_size : 0;
	tag->size = low * tag->block_size;
	return 0;
}

static void aim(struct rfid_task *task, u32 type, struct rfid_uid uid)
{
	task->job.tag = (struct rfid_tag){ .uid = uid, .type = type };
	task->job.quirks = rfid_tag_quirks(&task->job.tag);
}

/* Asks the open tag about itself, and keeps the answer for the rest of its visit. */
int rfid_task_describe(struct rfid_task *task)
{
	struct rfid_tag *tag = &task->job.tag;
	struct rfid_device *rd = task->rd;
	int err = 0;

	rd->geometry.uid.len = 0;
	aim(task, tag->type, tag->uid);
	while (tag_ops(task)->describe && task->opened) {
		err = tag_ops(task)->describe(&rd->reader, &task->job);
		if (!err || err == -EOPNOTSUPP)
			break;
		err = rfid_task_recover(task, err);
		if (err)
			break;
	}
	/* Some tags meet a command that they lack with silence. */
	if (err && err != -EOPNOTSUPP && err != -EIO)
		return err;

	err = tag->size || rfid_tag_guess_size(tag) ? 0 : probe_size(task);
	if (err)
		return err;
	rfid_tag_lay_out(tag, rd->reader.driver);
	task->setbacks = 0;
	rd->reader.error = 0;
	rd->geometry = *tag;
	rd->geometry_visit = READ_ONCE(rd->presence.visits);
	return 0;
}

static void close_tag(struct rfid_task *task)
{
	if (task->opened && tag_ops(task)->close)
		tag_ops(task)->close(&task->rd->reader, &task->job);
	task->opened = false;
	task->job.unbound = false;
}

/* Is the UID all that can be had of such a tag? */
static bool uid_only(struct rfid_task *task, u32 type)
{
	return type == RFID_TAG_EM4100 || task->rd->reader.uid_only_types & BIT(type);
}

/* What the type of a tag is enough to refuse, so that nothing need be sent. */
static int refuse(struct rfid_task *task, u32 type)
{
	const struct rfid_span *span;

	for (span = task->spans; span < task->spans + task->count; span++)
		if (span->op != RFID_SEGMENT_READ && !rfid_task_confirmed(task) &&
		    rfid_tag_is_irreversible(type, span->offset, span->length))
			return -EPERM;

	if ((task->count && task->rd->reader.uid_only_types & BIT(type)) ||
	    (task->job.password.len && type != RFID_TAG_EM4150))
		return -EOPNOTSUPP;
	if (task->job.password.len && task->job.password.len != EM4150_PASSWORD_LEN)
		return -EKEYREJECTED;
	return 0;
}

static int open_tag(struct rfid_task *task, const struct rfid_identity *tag, bool sure)
{
	struct rfid_device *rd = task->rd;
	int err;

	aim(task, tag->type, tag->uid);
	err = refuse(task, tag->type);
	if (err)
		return err;

	if (!uid_only(task, tag->type)) {
		task->opened = true;
		if (sure)
			err = insist(task, tag_ops(task)->open);
		else
			err = tag_ops(task)->open(&rd->reader, &task->job);
	}
	if (err)
		return err;

	if (rd->geometry_visit != READ_ONCE(rd->presence.visits) ||
	    rd->geometry.type != tag->type || !rfid_uid_equal(&rd->geometry.uid, &tag->uid))
		return rfid_task_describe(task);
	task->job.tag = rd->geometry;
	return 0;
}

/* If a tag has come and auto-read is on, reads it and sends its "arrived". With op_lock. */
void rfid_auto_read(struct rfid_device *rd)
{
	struct rfid_presence *presence = &rd->presence;
	u8 data[RFID_MAX_EVENT_DATA];
	struct rfid_span span = {
		RFID_SEGMENT_READ, rd->reader.values[RFID_CTRL_AUTO_READ_OFFSET],
		rd->reader.values[RFID_CTRL_AUTO_READ_LENGTH], 0, data
	};
	struct rfid_task task = {
		.job.automatic = true, .job.just_seen = true, .rd = rd, .spans = &span, .count = 1
	};
	struct rfid_identity tag;
	int err = 0;
	u32 visit;
	bool due;

	mutex_lock(rfid_port_lock(rd));
	tag = presence->tag;
	visit = presence->visits;
	due = tag.type && !presence->announced && !rd->reader.gone;
	mutex_unlock(rfid_port_lock(rd));
	if (!due)
		return;

	if (span.length)
		err = open_tag(&task, &tag, true) ?: rfid_transfer(&task, NULL);

	/* If this ran in a caller that got a signal, the service work does it again. */
	mutex_lock(rfid_port_lock(rd));
	if (presence->visits == visit && !presence->announced && err != -EINTR)
		rfid_presence_announce(rd, span.length ? data : NULL, err);
	mutex_unlock(rfid_port_lock(rd));

	close_tag(&task);
	mutex_lock(rfid_port_lock(rd));
	if (!err)
		rfid_presence_proved(rd, &tag.uid);
	mutex_unlock(rfid_port_lock(rd));
}

/* The present tag, and whether it has shown itself since @since. */
static bool present_tag(struct rfid_device *rd, u64 since, struct rfid_identity *tag)
{
	bool fresh;

	mutex_lock(rfid_port_lock(rd));
	*tag = rd->presence.tag;
	fresh = tag->type && (rd->presence.held || rd->presence.last_seen >= since);
	mutex_unlock(rfid_port_lock(rd));
	return fresh;
}

static bool is_meant(const struct rfid_task *task, const struct rfid_identity *tag)
{
	return tag->type && (!task->uid.len || rfid_uid_equal(&task->uid, &tag->uid));
}

/*
 * Sleeps until a tag is seen after @since: any, or the one that is meant. Returns
 * -ETIME at @deadline.
 */
static int await_tag(struct rfid_task *task, bool any, u64 since, u64 deadline)
{
	DEFINE_WAIT_FUNC(wait, woken_wake_function);
	struct rfid_device *rd = task->rd;
	bool seen;
	u64 now;
	int err;

	add_wait_queue(&rd->changed, &wait);
	for (;;) {
		mutex_lock(rfid_port_lock(rd));
		seen = rd->presence.tag.type && rd->presence.last_seen >= since &&
		       (any || is_meant(task, &rd->presence.tag));
		err = rfid_interrupted(&rd->reader) ?: rd->online ? 0 : -ENOLINK;
		mutex_unlock(rfid_port_lock(rd));

		now = ktime_get_ns();
		if (!err && !seen && now >= deadline)
			err = -ETIME;
		if (err || seen)
			break;
		wait_woken(&wait, TASK_INTERRUPTIBLE,
			   nsecs_to_jiffies(min(deadline - now, RFID_LONGEST_SLEEP_NS)) + 1);
	}
	remove_wait_queue(&rd->changed, &wait);
	return err;
}

/*
 * The quick way, which is right nearly always: the tag that presence knows, or the
 * one that the caller has named, is opened without looking first.
 */
static int open_expected(struct rfid_task *task)
{
	struct rfid_device *rd = task->rd;
	struct rfid_identity tag;
	bool fresh = present_tag(rd, task->start, &tag);

	task->job.just_seen = fresh && is_meant(task, &tag);
	if (!is_meant(task, &tag)) {
		if (!(rd->reader.driver->flags & RFID_DRIVER_ADDRESSED) ||
		    task->uid.len != ISO_UID_LEN)
			return -ENOMEDIUM;
		tag = (struct rfid_identity){ RFID_TAG_ISO15693, task->uid };
	}
	/* These are answered without the tag, so it has to be known to be there. */
	if (!fresh && (uid_only(task, tag.type) || refuse(task, tag.type)))
		return -ENOMEDIUM;
	return open_tag(task, &tag, false);
}

/* Finds and opens the tag that is meant, among those that are there now. */
static int find_tag(struct rfid_task *task)
{
	struct rfid_device *rd = task->rd;
	struct rfid_reader *reader = &rd->reader;
	bool passive = reader->driver->flags & RFID_DRIVER_PASSIVE;
	struct rfid_identity tag;
	unsigned int looks;
	u64 since, until;
	bool hope;
	int err;

	if (!reader->values[RFID_CTRL_RF])
		return -ENETDOWN;
	rfid_auto_read(rd);
	err = open_expected(task);
	if (reader->lost || !(tag_absent(err) || rfid_transient(err)))
		return reader->lost ?: err;
	close_tag(task);
	task->job.failures++;

	since = ktime_get_ns();
	mutex_lock(rfid_port_lock(rd));
	until = since + max_t(u64, rd->presence.period * (RFID_CHANCES + 1ULL),
			      RFID_REPORT_WAIT_NS);
	mutex_unlock(rfid_port_lock(rd));

	for (looks = 0; looks < RFID_MAX_LOOKS; looks++) {
		/* A look at a reader that reports by itself only shows that it is there. */
		err = rfid_interrupted(reader);
		if (!err && passive)
			err = await_tag(task, true, since, until);
		if (passive ? err == -ETIME : !err)
			err = rfid_look(rd);
		if (err && err != -EIO && !tag_absent(err))
			return err;

		if (present_tag(rd, since, &tag)) {
			aim(task, tag.type, tag.uid);
			if (!is_meant(task, &tag))
				return -ESTALE;
			rfid_auto_read(rd);
			return open_tag(task, &tag, true);
		}
		mutex_lock(rfid_port_lock(rd));
		hope = rd->presence.candidate_seen >= since;
		mutex_unlock(rfid_port_lock(rd));
		if (!hope && (passive || looks + 1 >= RFID_CHANCES))
			break;
		until = ktime_get_ns() + RFID_CHANCE_NS;
	}
	memset(&task->job.tag, 0, sizeof(task->job.tag));
	return err ?: -ENOMEDIUM;
}

static int attempt(struct rfid_task *task, u64 capability,
		   int (*work)(struct rfid_task *task, void *arg), void *arg, bool *started)
{
	struct rfid_device *rd = task->rd;
	u32 error;
	int err;

	if (~rd->reader.info.capabilities & capability)
		return -EOPNOTSUPP;
	err = find_tag(task);
	*started = !err;
	if (!err && work)
		err = work(task, arg);

	error = rd->reader.error;
	close_tag(task);
	rd->reader.error = error;

	/* A tag that is quiet or filtered out has to leave, however often it is called. */
	mutex_lock(rfid_port_lock(rd));
	if (*started && !tag_absent(err) && !task->job.hidden)
		rfid_presence_proved(rd, &task->job.tag.uid);
	mutex_unlock(rfid_port_lock(rd));
	return err;
}

/**
 * rfid_task_run() - do a call on a tag
 * @task: the call
 * @wait_ms: how long the tag may take to come
 * @capability: what the reader needs for it
 * @work: runs with the tag open; may be NULL
 * @arg: for @work
 * @reader_error: gets the reader's own code if the call fails
 *
 * The reader is free for others while the call waits.
 *
 * Return: 0 or a negative errno.
 */
int rfid_task_run(struct rfid_task *task, u32 wait_ms, u64 capability,
		  int (*work)(struct rfid_task *task, void *arg), void *arg, u32 *reader_error)
{
	u64 deadline = ktime_get_ns() + (u64)wait_ms * NSEC_PER_MSEC;
	struct rfid_device *rd = task->rd;
	bool started = false;
	int err, stop;
	u64 since;

	if (wait_ms == RFID_WAIT_FOREVER)
		deadline = U64_MAX;

	for (;;) {
		task->start = ktime_get_ns();
		err = rfid_enter(rd, true);
		if (err)
			return err == -ERESTARTSYS ? -ERESTARTNOHAND : err;
		err = attempt(task, capability, work, arg, &started);
		*reader_error = err ? rd->reader.error : 0;
		since = ktime_get_ns();
		rfid_leave(rd);

		/* Nothing has been done, so the call can start again after a stop or a suspend. */
		if (err == -EINTR && !started)
			return -ERESTARTNOHAND;
		if (started || !(tag_absent(err) || err == -ENOTUNIQ) || since >= deadline)
			return err;

		stop = await_tag(task, false, since, deadline);
		if (stop)
			return stop == -EINTR ? -ERESTARTNOHAND : stop == -ETIME ? err : stop;
	}
}
