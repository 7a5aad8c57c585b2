// SPDX-License-Identifier: GPL-2.0-only
/* The frame of every call on a tag: finding the tag, opening it, and letting go. */
#include <linux/sched/signal.h>

#include "device.h"

/* A new tag may need two sightings, and may miss a poll between them. */
#define RFID_MAX_POLLS		12

/* The least time that a reader which reports by itself gets for doing so. */
#define RFID_REPORT_WAIT_NS	(300 * NSEC_PER_MSEC)

/* Fits into jiffies on every machine. */
#define RFID_LONGEST_SLEEP_NS	((u64)3600 * NSEC_PER_SEC)

static struct rfid_field_state *op_field(const struct rfid_tag_op *op)
{
	return &to_rfid_device(op->reader)->field;
}

static bool is_confirmed(const struct rfid_tag_op *op)
{
	return op->flags & RFID_CALL_IRREVERSIBLE && op->named.len;
}

/* Does the tag have memory that this reader cannot reach? */
static bool out_of_reach(const struct rfid_tag_op *op)
{
	return !op->kind->type || op->reader->uid_only_types & BIT(op->tag.type);
}

static bool uid_only(const struct rfid_tag_op *op)
{
	return op->kind->no_memory || out_of_reach(op);
}

static bool is_irreversible(const struct rfid_tag_kind *kind, const struct rfid_span *span)
{
	const struct rfid_area *area;

	if (span->op == RFID_SEGMENT_READ)
		return false;
	for (area = kind->map; area < kind->map + kind->map_len; area++)
		if (area->flags & RFID_AREA_IRREVERSIBLE &&
		    span->offset < area->offset + area->size &&
		    area->offset < span->offset + span->length)
			return true;
	return false;
}

/* What the kind of tag is enough to refuse, so that nothing need be sent. */
static int check_kind(const struct rfid_tag_op *op)
{
	unsigned int i;

	for (i = 0; i < op->num_spans; i++)
		if (is_irreversible(op->kind, &op->spans[i]) && !is_confirmed(op))
			return -EPERM;
	if (op->num_spans && out_of_reach(op))
		return -EOPNOTSUPP;
	if (op->password.len && !op->kind->password_len)
		return -EOPNOTSUPP;
	if (op->password.len && op->password.len != op->kind->password_len)
		return -EKEYREJECTED;
	return 0;
}

static bool only_reads(const struct rfid_tag_op *op)
{
	unsigned int i;

	for (i = 0; i < op->num_spans; i++)
		if (op->spans[i].op != RFID_SEGMENT_READ)
			return false;
	return op->num_spans;
}

/* Opens the selected tag. One that is only @expected gets a single try. */
static int open_tag(struct rfid_tag_op *op, bool expected)
{
	int err = check_kind(op);

	if (err)
		return err;
	if (!uid_only(op)) {
		op->opened = true;
		op->only_reads = only_reads(op);
		err = expected ? rfid_tag_open_once(op) : rfid_tag_open(op);
		if (err)
			return err;
	}
	return op->automatic ? 0 : rfid_tag_get_geometry(op);
}

static void close_tag(struct rfid_tag_op *op)
{
	if (op->opened && tag_ops(op)->close)
		tag_ops(op)->close(op->reader, op);
	op->opened = false;
	op->unaddressed = false;
}

/* Takes the tag for the chip that its UID names, which costs no exchange. */
static bool assume_geometry(struct rfid_tag_op *op)
{
	const struct rfid_driver *driver = op->reader->driver;
	struct rfid_tag *tag = &op->tag;
	unsigned int most_blocks;

	if (!(driver->flags & RFID_DRIVER_READ_FIRST))
		return false;
	most_blocks = op->kind->settle_size(tag);
	if (most_blocks)
		tag->size = most_blocks * tag->block_size;
	if (!tag->size || (driver->block_size && driver->block_size != tag->block_size))
		return false;
	op->kind->lay_out(tag);
	return true;
}

/* The tag may be moving, so it is asked about itself only to explain a failure. */
static int read_first(struct rfid_tag_op *op)
{
	int err;

	if (assume_geometry(op)) {
		err = rfid_transfer(op, NULL);
		if (err != -ERANGE && err != -EIO && err != -EOPNOTSUPP)
			return err;
		op->spans->done = 0;
		op->retries = 0;
	}
	err = rfid_tag_get_geometry(op);
	if (err)
		return err;
	return rfid_transfer(op, NULL);
}

static int read_arrival(struct rfid_device *rd, const struct rfid_visit *visit)
{
	u8 data[RFID_MAX_EVENT_DATA];
	struct rfid_span span = {
		.op = RFID_SEGMENT_READ,
		.offset = rd->reader.values[RFID_CTRL_AUTO_READ_OFFSET],
		.length = rd->reader.values[RFID_CTRL_AUTO_READ_LENGTH],
		.data = data,
	};
	struct rfid_tag_op op = {
		.automatic = true,
		.just_seen = true,
		.reader = &rd->reader,
		.spans = &span,
		.num_spans = 1,
	};
	int err = 0;

	if (span.length) {
		rfid_tag_select(&op, visit->id.type, visit->id.uid);
		err = open_tag(&op, false);
		if (!err)
			err = read_first(&op);
	}

	/* If this runs in a caller that got a signal, the supervisor does it again. */
	if (err != -EINTR)
		rfid_field_announce(&rd->field, visit, data, err);
	close_tag(&op);
	if (!err)
		rfid_field_proof(&rd->field, &visit->id.uid);
	return err;
}

/* Reads each tag that waits for auto-read, and sends its "arrived". With op_lock. */
void rfid_auto_read(struct rfid_device *rd)
{
	unsigned int left = rd->field.presence.capacity;
	struct rfid_visit visit;

	while (left-- && !READ_ONCE(rd->reader.dying) && rfid_field_unannounced(&rd->field, &visit))
		if (read_arrival(rd, &visit) == -EINTR)
			break;
}

/*
 * Sleeps until the tag with @uid, or any for NULL, is seen after @since. Returns -ETIME
 * at @deadline.
 */
static int wait_for_tag(struct rfid_tag_op *op, const struct rfid_uid *uid, u64 since, u64 deadline)
{
	DEFINE_WAIT_FUNC(wait, woken_wake_function);
	struct rfid_field_state *field = op_field(op);
	u64 now;
	int err;

	add_wait_queue(&field->wait, &wait);
	for (;;) {
		err = rfid_interrupted(op->reader);
		/* The call has done nothing yet, so it gives way to a stop and the freezer too. */
		if (!err && signal_pending(current))
			err = -EINTR;
		if (!err && !rfid_reader_is_online(op->reader))
			err = -ENOLINK;
		if (err || rfid_field_seen_since(field, uid, since))
			break;

		now = ktime_get_ns();
		if (now >= deadline) {
			err = -ETIME;
			break;
		}
		wait_woken(&wait, TASK_INTERRUPTIBLE,
			   nsecs_to_jiffies(min(deadline - now, RFID_LONGEST_SLEEP_NS)) + 1);
	}
	remove_wait_queue(&field->wait, &wait);
	return err;
}

/* A tag that no poll shows may still answer to its UID. Its kind is the driver's first. */
static int assume_named_tag(struct rfid_tag_op *op, struct rfid_tag_id *id)
{
	const struct rfid_driver *driver = op->reader->driver;

	if (!(driver->flags & RFID_DRIVER_ADDRESSED) || op->named.len != driver->kinds[0]->uid_len)
		return -ENOMEDIUM;
	id->type = driver->kinds[0]->type;
	id->uid = op->named;
	return 0;
}

/*
 * The quick way, which is right nearly always: the tag that presence knows, or the
 * one that the caller has named, is opened without a poll.
 */
static int open_expected(struct rfid_tag_op *op)
{
	struct rfid_field_state *field = op_field(op);
	struct rfid_tag_id id;

	op->just_seen = !rfid_field_find(field, &op->named, op->start, &id);
	if (!op->just_seen && rfid_field_find(field, &op->named, 0, &id) &&
	    assume_named_tag(op, &id))
		return -ENOMEDIUM;

	rfid_tag_select(op, id.type, id.uid);
	/* These are answered without the tag, so it has to be known to be there. */
	if (!op->just_seen && (uid_only(op) || check_kind(op)))
		return -ENOMEDIUM;
	return open_tag(op, true);
}

/* Gives a tag one chance to be seen after @since. A passive reader has until @deadline. */
static int look_for_tag(struct rfid_tag_op *op, u64 since, u64 deadline)
{
	int err = rfid_interrupted(op->reader);

	if (err)
		return err;
	if (op->reader->driver->flags & RFID_DRIVER_PASSIVE) {
		err = wait_for_tag(op, NULL, since, deadline);
		if (err != -ETIME)
			return err;
		/* The poll shows only whether the reader is still there. */
	}
	return rfid_poll_once(to_rfid_device(op->reader));
}

/* The slow way: polls until a tag is seen, and opens it if it is the one that is meant. */
static int open_after_poll(struct rfid_tag_op *op)
{
	bool passive = op->reader->driver->flags & RFID_DRIVER_PASSIVE;
	struct rfid_field_state *field = op_field(op);
	u64 reports_ns = READ_ONCE(field->presence.period) * (RFID_TRIES + 1ULL);
	u64 deadline = ktime_get_ns() + max_t(u64, reports_ns, RFID_REPORT_WAIT_NS) +
		       (u64)op->reader->values[RFID_CTRL_LINE_LATENCY] * NSEC_PER_MSEC;
	u64 since = rfid_field_sightings(field);
	struct rfid_tag_id id;
	int polls, err, found;

	for (polls = 1; polls <= RFID_MAX_POLLS; polls++) {
		err = look_for_tag(op, since, deadline);
		if (err && err != -EIO && !rfid_tag_absent(err))
			return err;

		found = rfid_field_find(field, &op->named, since, &id);
		if (found == -ENOTUNIQ) {
			err = found;
			break;
		}
		if (found != -ENOMEDIUM) {
			rfid_tag_select(op, id.type, id.uid);
			if (found)
				return found;
			rfid_auto_read(to_rfid_device(op->reader));
			op->just_seen = true;
			return open_tag(op, false);
		}
		if (!rfid_field_has_candidate(field, since) && (passive || polls >= RFID_TRIES))
			break;
		deadline = ktime_get_ns() + RFID_MISS_NS;
	}
	memset(&op->tag, 0, sizeof(op->tag));
	return err ? err : -ENOMEDIUM;
}

/* Finds and opens the tag that is meant, among those that are there now. */
static int find_tag(struct rfid_tag_op *op)
{
	struct rfid_reader *reader = op->reader;
	int err;

	if (!reader->values[RFID_CTRL_RF])
		return -ENETDOWN;
	rfid_auto_read(to_rfid_device(reader));

	err = open_expected(op);
	if (reader->link_error)
		return reader->link_error;
	if (!rfid_tag_absent(err) && !rfid_is_transient(err))
		return err;

	if (op->opened)
		op->failures++;
	close_tag(op);
	return open_after_poll(op);
}

static int run_action(struct rfid_tag_op *op, const struct rfid_action *action, void *arg)
{
	if (!action->run)
		return 0;
	if (out_of_reach(op))
		return -EOPNOTSUPP;
	return action->run(op, arg);
}

/* Sets @started once the action may have done something. */
static int attempt(struct rfid_tag_op *op, const struct rfid_action *action, void *arg,
		   bool *started)
{
	struct rfid_reader *reader = op->reader;
	u32 error;
	int err;

	if (~reader->info.capabilities & action->capability)
		return -EOPNOTSUPP;
	err = find_tag(op);
	*started = !err;
	if (!err)
		err = run_action(op, action, arg);

	error = reader->error;
	close_tag(op);
	reader->error = error;

	/* A tag that is quiet or filtered out has to leave, however often it is called. */
	if (*started && !rfid_tag_absent(err) && !op->hidden)
		rfid_field_proof(op_field(op), &op->tag.uid);
	if (!err)
		rfid_expect_call(to_rfid_device(reader));
	return err;
}

/**
 * rfid_tag_op_run() - do a call on a tag
 * @op: the call
 * @action: what it does
 * @arg: for @action
 * @deadline: until when the tag may take to come
 * @reader_error: gets the reader's own code if the call fails
 *
 * The reader is free for others while the call waits.
 *
 * Return: 0 or a negative errno.
 */
int rfid_tag_op_run(struct rfid_tag_op *op, const struct rfid_action *action, void *arg,
		    u64 deadline, u32 *reader_error)
{
	struct rfid_device *rd = to_rfid_device(op->reader);
	bool started = false;
	int err, ret;

	if (action->irreversible && !is_confirmed(op))
		return -EPERM;

	op->start = rfid_field_sightings(&rd->field);
	for (;;) {
		u64 since;

		err = rfid_op_begin(rd, RFID_NEED_READY);
		if (err)
			return err == -ERESTARTSYS ? -ERESTARTNOHAND : err;
		/* Before the attempt, so that a tag which comes just as it fails is not missed. */
		since = rfid_field_sightings(&rd->field);
		err = attempt(op, action, arg, &started);
		*reader_error = err ? rd->reader.error : 0;
		rfid_op_end(rd);
		if (started)
			return err;

		/* Nothing has been done, so the call can start again after a stop or a suspend. */
		if (err == -EINTR)
			return -ERESTARTNOHAND;
		if ((!rfid_tag_absent(err) && err != -ENOTUNIQ) || ktime_get_ns() >= deadline)
			return err;

		/* Sightings that have not helped this attempt would not help the next either. */
		if (err == -ENOTUNIQ)
			since = rfid_field_sightings(&rd->field);
		rfid_count_waiter(rd, 1);
		ret = wait_for_tag(op, &op->named, since, deadline);
		rfid_count_waiter(rd, -1);
		if (ret == -ETIME)
			return err;
		if (ret)
			return ret == -EINTR ? -ERESTARTNOHAND : ret;
		op->start = since;
		op->failures = 0;
	}
}
