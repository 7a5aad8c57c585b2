// SPDX-License-Identifier: GPL-2.0-only
/* The ioctls on a tag: checking what user space has passed, and telling the outcome. */
#include <linux/fs.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "device.h"
#include "ioctl.h"
#include "restart.h"
#include "span.h"

#define RFID_CALL_FLAGS	(RFID_CALL_IRREVERSIBLE | RFID_CALL_NO_VERIFY | RFID_CALL_VERIFY)

static const struct rfid_action describe = {};
static const struct rfid_action transfer = { .run = rfid_transfer };

static int check_counted(const u8 *bytes, size_t size, u32 len)
{
	if (len > size)
		return -EMSGSIZE;
	return memchr_inv(bytes + len, 0, size - len) ? -EINVAL : 0;
}

static int check_call(struct rfid_call *call)
{
	int err;

	call->done = 0;
	call->reader_error = 0;
	memset(&call->tag, 0, sizeof(call->tag));

	if (call->flags & ~RFID_CALL_FLAGS || !rfid_is_zero(call->padding) ||
	    (call->flags & RFID_CALL_NO_VERIFY && call->flags & RFID_CALL_VERIFY))
		return -EINVAL;
	err = check_counted(call->uid.bytes, RFID_MAX_UID, call->uid.len);
	if (err)
		return err;
	return check_counted(call->password.bytes, RFID_MAX_PASSWORD, call->password.len);
}

/* @call has passed check_call(). */
static int run(struct rfid_client *client, struct rfid_call *call,
	       const struct rfid_action *action, void *arg, struct rfid_span *spans,
	       unsigned int count)
{
	struct rfid_tag_op op = {
		.password = call->password,
		.flags = call->flags,
		.reader = &client->rd->reader,
		.named = call->uid,
		.spans = spans,
		.num_spans = count,
	};
	u64 deadline = rfid_restart_deadline(&client->restarts, call->wait_ms);
	int err = rfid_tag_op_run(&op, action, arg, deadline, &call->reader_error);
	bool gap = false;

	if (err == -ERESTARTNOHAND)
		rfid_restart_save(&client->restarts, call->wait_ms, deadline);

	call->tag = op.tag;
	/* A UID can be a door key, and reaches only those who may read the node. */
	if (!(client->mode & FMODE_READ))
		memset(&call->tag.uid, 0, sizeof(call->tag.uid));
	for (; count--; spans++) {
		if (gap)
			spans->done = 0;
		call->done += spans->done;
		gap |= spans->done < spans->length;
	}
	memzero_explicit(&op.password, sizeof(op.password));
	return err;
}

static int run_range(struct rfid_client *client, struct rfid_transfer *arg, u32 op,
		     const struct rfid_action *action)
{
	struct rfid_span span;
	int err;

	err = check_call(&arg->call);
	if (err)
		return err;
	err = rfid_span_import(&span, op, &arg->range);
	if (!err)
		err = run(client, &arg->call, action, NULL, &span, 1);
	return rfid_span_finish(&span, &arg->range, err);
}

int rfid_ioctl_get_tag(struct rfid_client *client, void *arg)
{
	int err = check_call(arg);

	if (err)
		return err;
	return run(client, arg, &describe, NULL, NULL, 0);
}

int rfid_ioctl_list_tags(struct rfid_client *client, void *arg)
{
	struct rfid_tag_list *list = arg;
	struct rfid_tag_entry __user *entries = u64_to_user_ptr(list->entries);
	const struct rfid_record *arrival;
	struct rfid_tag_entry entry = {};
	struct rfid_snapshot *snapshot;
	int i, err;

	if (!rfid_is_zero(list->padding))
		return -EINVAL;
	if (list->entries != (uintptr_t)list->entries)
		return -EFAULT;
	snapshot = rfid_field_snapshot(&client->rd->field);
	if (!snapshot)
		return -ENOMEM;

	list->num_tags = snapshot->count;
	list->untracked = snapshot->untracked;
	err = snapshot->online ? 0 : -ENOLINK;
	for (i = 0; !err && i < min(list->num_tags, list->max_entries); i++) {
		arrival = &snapshot->arrivals[i];
		entry.type = arrival->tag_type;
		entry.uid.len = arrival->uid_len;
		memcpy(entry.uid.bytes, arrival->uid, sizeof(arrival->uid));
		if (copy_to_user(entries + i, &entry, sizeof(entry)))
			err = -EFAULT;
	}
	kvfree(snapshot);
	return err;
}

int rfid_ioctl_read(struct rfid_client *client, void *arg)
{
	return run_range(client, arg, RFID_SEGMENT_READ, &transfer);
}

int rfid_ioctl_write(struct rfid_client *client, void *arg)
{
	return run_range(client, arg, RFID_SEGMENT_WRITE, &transfer);
}

int rfid_ioctl_fill(struct rfid_client *client, void *arg)
{
	return run_range(client, arg, RFID_SEGMENT_FILL, &transfer);
}

int rfid_ioctl_lock(struct rfid_client *client, void *arg)
{
	static const struct rfid_action lock = {
		.run = rfid_lock_blocks, .capability = RFID_CAP_LOCK, .irreversible = true,
	};

	return run_range(client, arg, 0, &lock);
}

int rfid_ioctl_get_locks(struct rfid_client *client, void *arg)
{
	static const struct rfid_action get_locks = {
		.run = rfid_get_locks, .capability = RFID_CAP_LOCK_STATUS,
	};

	return run_range(client, arg, RFID_SEGMENT_READ, &get_locks);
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

int rfid_ioctl_batch(struct rfid_client *client, void *arg)
{
	struct rfid_batch *batch = arg;
	u32 i, count = batch->num_segments, total = 0;
	struct rfid_segment *segments;
	struct rfid_span *spans;
	int err;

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
		err = import_segment(&spans[i], &segments[i], client->mode, &total);
	if (!err)
		err = run(client, &batch->call, &transfer, NULL, spans, count);
	while (i--)
		err = rfid_span_finish(&spans[i], &segments[i].range, err);

	kfree(spans);
	kfree(segments);
	return err;
}

static int run_field(struct rfid_client *client, struct rfid_field *field, u32 highest,
		     const struct rfid_action *action)
{
	int err = check_call(&field->call);

	if (err)
		return err;
	if (field->value > highest ||
	    (field->id != RFID_FIELD_AFI && field->id != RFID_FIELD_DSFID))
		return -EINVAL;
	return run(client, &field->call, action, field, NULL, 0);
}

int rfid_ioctl_set_field(struct rfid_client *client, void *arg)
{
	static const struct rfid_action set_field = {
		.run = rfid_set_field, .capability = RFID_CAP_FIELDS,
	};

	return run_field(client, arg, U8_MAX, &set_field);
}

int rfid_ioctl_lock_field(struct rfid_client *client, void *arg)
{
	static const struct rfid_action lock_field = {
		.run = rfid_lock_field, .capability = RFID_CAP_FIELDS, .irreversible = true,
	};

	return run_field(client, arg, 0, &lock_field);
}

int rfid_ioctl_set_tag_state(struct rfid_client *client, void *arg)
{
	static const struct rfid_action set_state = {
		.run = rfid_set_tag_state, .capability = RFID_CAP_TAG_STATE,
	};
	struct rfid_state_change *change = arg;
	int err = check_call(&change->call);

	if (err)
		return err;
	if (change->padding || change->state < RFID_TAG_STATE_READY ||
	    change->state > RFID_TAG_STATE_QUIET)
		return -EINVAL;
	return run(client, &change->call, &set_state, &change->state, NULL, 0);
}

int rfid_ioctl_set_password(struct rfid_client *client, void *arg)
{
	static const struct rfid_action set_password = {
		.run = rfid_set_password, .capability = RFID_CAP_PASSWORD, .irreversible = true,
	};
	struct rfid_password_change *change = arg;
	struct rfid_password *password = &change->password;
	int err = check_call(&change->call);

	if (!err)
		err = check_counted(password->bytes, RFID_MAX_PASSWORD, password->len);
	if (err)
		return err;
	if (change->padding || !password->len)
		return -EINVAL;
	return run(client, &change->call, &set_password, password, NULL, 0);
}
