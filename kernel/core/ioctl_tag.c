// SPDX-License-Identifier: GPL-2.0-only
/* The ioctls on a tag: checking what user space has passed, and telling the outcome. */
#include <linux/fs.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "core.h"

#define RFID_CALL_FLAGS	(RFID_CALL_IRREVERSIBLE | RFID_CALL_NO_VERIFY | RFID_CALL_VERIFY)

/* What an ioctl does, and what it needs for that. */
struct action {
	int (*work)(struct rfid_task *task, void *arg);
	u64 capability;
	bool irreversible;
};

static const struct action look = {};
static const struct action transfer = { rfid_transfer };

static int check_counted(const u8 *bytes, size_t size, u32 len)
{
	if (len > size)
		return -EMSGSIZE;
	return memchr_inv(bytes + len, 0, size - len) ? -EINVAL : 0;
}

static int check_call(struct rfid_call *call)
{
	call->done = 0;
	call->reader_error = 0;
	memset(&call->tag, 0, sizeof(call->tag));

	if (call->flags & ~RFID_CALL_FLAGS || !rfid_is_zero(call->padding) ||
	    (call->flags & RFID_CALL_NO_VERIFY && call->flags & RFID_CALL_VERIFY))
		return -EINVAL;
	return check_counted(call->uid.bytes, RFID_MAX_UID, call->uid.len) ?:
	       check_counted(call->password.bytes, RFID_MAX_PASSWORD, call->password.len);
}

/* @call has passed check_call(). */
static int run(struct rfid_device *rd, struct rfid_call *call, const struct action *action,
	       void *arg, struct rfid_span *spans, unsigned int count)
{
	struct rfid_task task = {
		.job = { .password = call->password, .flags = call->flags },
		.rd = rd,
		.uid = call->uid,
		.spans = spans,
		.count = count,
	};
	bool gap = false;
	int err;

	if (action->irreversible && !rfid_task_confirmed(&task))
		err = -EPERM;
	else
		err = rfid_task_run(&task, call->wait_ms, action->capability, action->work, arg,
				    &call->reader_error);

	call->tag = task.job.tag;
	for (; count--; spans++) {
		if (gap)
			spans->done = 0;
		call->done += spans->done;
		gap |= spans->done < spans->length;
	}
	memzero_explicit(&task.job.password, sizeof(task.job.password));
	return err;
}

static int run_range(struct rfid_device *rd, struct rfid_transfer *arg, u32 op,
		     const struct action *action)
{
	struct rfid_span span;
	int err, late;

	err = check_call(&arg->call);
	if (err)
		return err;
	err = rfid_span_import(&span, op, &arg->range) ?:
	      run(rd, &arg->call, action, NULL, &span, 1);
	late = rfid_span_finish(&span, &arg->range);
	return err ?: late;
}

int rfid_ioctl_get_tag(struct rfid_device *rd, fmode_t mode, void *arg)
{
	return check_call(arg) ?: run(rd, arg, &look, NULL, NULL, 0);
}

int rfid_ioctl_read(struct rfid_device *rd, fmode_t mode, void *arg)
{
	return run_range(rd, arg, RFID_SEGMENT_READ, &transfer);
}

int rfid_ioctl_write(struct rfid_device *rd, fmode_t mode, void *arg)
{
	return run_range(rd, arg, RFID_SEGMENT_WRITE, &transfer);
}

int rfid_ioctl_fill(struct rfid_device *rd, fmode_t mode, void *arg)
{
	return run_range(rd, arg, RFID_SEGMENT_FILL, &transfer);
}

int rfid_ioctl_lock(struct rfid_device *rd, fmode_t mode, void *arg)
{
	static const struct action lock = { rfid_lock_blocks, RFID_CAP_LOCK, true };

	return run_range(rd, arg, 0, &lock);
}

int rfid_ioctl_get_locks(struct rfid_device *rd, fmode_t mode, void *arg)
{
	static const struct action get_locks = { rfid_get_locks, RFID_CAP_LOCK_STATUS };

	return run_range(rd, arg, RFID_SEGMENT_READ, &get_locks);
}

static int import_segment(struct rfid_span *span, const struct rfid_segment *segment, fmode_t mode,
			  u32 *total)
{
	if (segment->op < RFID_SEGMENT_READ || segment->op > RFID_SEGMENT_FILL ||
	    !rfid_is_zero(segment->padding))
		return -EINVAL;
	if (!(mode & (segment->op == RFID_SEGMENT_READ ? FMODE_READ : FMODE_WRITE)))
		return -EBADF;
	if (segment->range.length > RFID_MAX_TRANSFER - *total)
		return -EMSGSIZE;
	*total += segment->range.length;
	return rfid_span_import(span, segment->op, &segment->range);
}

int rfid_ioctl_batch(struct rfid_device *rd, fmode_t mode, void *arg)
{
	struct rfid_batch *batch = arg;
	u32 i, count = batch->num_segments, total = 0;
	struct rfid_segment *segments;
	struct rfid_span *spans;
	int err, late;

	err = check_call(&batch->call);
	if (err)
		return err;
	if (batch->padding || !count)
		return -EINVAL;
	if (count > RFID_MAX_BATCH)
		return -EMSGSIZE;
	if (batch->segments != (uintptr_t)batch->segments)
		return -EFAULT;

	segments = memdup_user(u64_to_user_ptr(batch->segments), count * sizeof(*segments));
	if (IS_ERR(segments))
		return PTR_ERR(segments);
	spans = kcalloc(count, sizeof(*spans), GFP_KERNEL);
	err = spans ? 0 : -ENOMEM;

	for (i = 0; !err && i < count; i++)
		err = import_segment(&spans[i], &segments[i], mode, &total);
	if (!err)
		err = run(rd, &batch->call, &transfer, NULL, spans, count);
	while (i--) {
		late = rfid_span_finish(&spans[i], &segments[i].range);
		err = err ?: late;
	}

	kfree(spans);
	kfree(segments);
	return err;
}

static int run_field(struct rfid_device *rd, struct rfid_field *field, u32 highest,
		     const struct action *action)
{
	int err = check_call(&field->call);

	if (err)
		return err;
	if (field->value > highest ||
	    (field->id != RFID_FIELD_AFI && field->id != RFID_FIELD_DSFID))
		return -EINVAL;
	return run(rd, &field->call, action, field, NULL, 0);
}

int rfid_ioctl_set_field(struct rfid_device *rd, fmode_t mode, void *arg)
{
	static const struct action set_field = { rfid_set_field, RFID_CAP_FIELDS };

	return run_field(rd, arg, U8_MAX, &set_field);
}

int rfid_ioctl_lock_field(struct rfid_device *rd, fmode_t mode, void *arg)
{
	static const struct action lock_field = { rfid_lock_field, RFID_CAP_FIELDS, true };

	return run_field(rd, arg, 0, &lock_field);
}

int rfid_ioctl_set_tag_state(struct rfid_device *rd, fmode_t mode, void *arg)
{
	static const struct action set_state = { rfid_set_tag_state, RFID_CAP_TAG_STATE };
	struct rfid_state_change *change = arg;
	int err = check_call(&change->call);

	if (err)
		return err;
	if (change->padding || change->state < RFID_TAG_STATE_READY ||
	    change->state > RFID_TAG_STATE_QUIET)
		return -EINVAL;
	return run(rd, &change->call, &set_state, &change->state, NULL, 0);
}

int rfid_ioctl_set_password(struct rfid_device *rd, fmode_t mode, void *arg)
{
	static const struct action set_password = { rfid_set_password, RFID_CAP_PASSWORD, true };
	struct rfid_password_change *change = arg;
	struct rfid_password *password = &change->password;
	int err = check_call(&change->call) ?:
		  check_counted(password->bytes, RFID_MAX_PASSWORD, password->len);

	if (err)
		return err;
	if (change->padding || !password->len)
		return -EINVAL;
	return run(rd, &change->call, &set_password, password, NULL, 0);
}
