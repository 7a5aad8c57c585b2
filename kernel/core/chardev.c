// SPDX-License-Identifier: GPL-2.0-only
/* /dev/rfidN: opening it, and following its events. */
#include <linux/compat.h>
#include <linux/module.h>
#include <linux/poll.h>
#include <linux/slab.h>

#include "chardev.h"
#include "device.h"
#include "ioctl.h"
#include "restart.h"

/**
 * struct rfid_file - an open file
 * @client: the reader, and what ioctls need
 * @lock: covers the rest
 * @initial: the state at open(); NULL once it has been read or skipped
 * @initial_next: the event of it that is read next; the first is the reader's state
 * @next: the number of the event that is read after those
 */
struct rfid_file {
	struct rfid_client client;
	struct mutex lock;	/* see above */
	struct rfid_snapshot *initial;
	unsigned int initial_next;
	u64 next;
};

/* The cdev holds the device for as long as the file is open. */
static int rfid_open(struct inode *inode, struct file *file)
{
	struct rfid_device *rd = container_of(inode->i_cdev, struct rfid_device, cdev);
	struct rfid_file *rf = kzalloc(sizeof(*rf), GFP_KERNEL_ACCOUNT);
	int err = -ENOMEM;

	if (!rf)
		return err;
	rf->initial = rfid_field_snapshot(&rd->field);
	if (!rf->initial)
		goto free;
	err = -ENODEV;
	if (READ_ONCE(rd->reader.dying))
		goto free;

	rf->client.rd = rd;
	rf->client.mode = file->f_mode;
	xa_init(&rf->client.restarts);
	rf->next = rf->initial->seq + 1;
	mutex_init(&rf->lock);
	file->private_data = rf;
	file->f_mode &= ~(FMODE_PREAD | FMODE_PWRITE);
	return 0;

free:
	kvfree(rf->initial);
	kfree(rf);
	return err;
}

static void drop_initial(struct rfid_file *rf)
{
	kvfree(rf->initial);
	rf->initial = NULL;
}

static int rfid_release(struct inode *inode, struct file *file)
{
	struct rfid_file *rf = file->private_data;

	drop_initial(rf);
	rfid_restarts_free(&rf->client.restarts);
	kfree(rf);
	return 0;
}

static void expand(struct rfid_event *event, const struct rfid_record *record)
{
	event->type = record->type;
	event->time_ns = record->time_ns;
	event->tag_type = record->tag_type;
	event->uid.len = record->uid_len;
	memcpy(event->uid.bytes, record->uid, sizeof(record->uid));
	if (record->type == RFID_EVENT_CHANGED) {
		event->control = record->control;
		event->value = record->value;
	}
	event->data_offset = record->data_offset;
	event->data_error = record->data_error;
	event->data_len = record->data_len;
	memcpy(event->data, record->data, record->data_len);
}

static void take_initial(struct rfid_file *rf, struct rfid_event *event)
{
	const struct rfid_snapshot *initial = rf->initial;

	if (rf->initial_next) {
		expand(event, &initial->arrivals[rf->initial_next - 1]);
	} else {
		event->type = initial->online ? RFID_EVENT_ONLINE : RFID_EVENT_OFFLINE;
		event->time_ns = initial->time;
	}
	event->seq = initial->seq;
	event->flags = RFID_EVENT_FLAG_INITIAL;
	if (rf->initial_next++ == initial->count)
		drop_initial(rf);
}

static int take_logged(struct rfid_file *rf, struct rfid_event *event)
{
	struct rfid_record record;
	int err;

	err = rfid_event_log_fetch(&rf->client.rd->log, &rf->next, &record);
	if (err)
		return err;
	expand(event, &record);
	event->seq = rf->next++;
	return 0;
}

static int take_event(struct rfid_file *rf, struct rfid_event *event)
{
	int err = 0;

	memset(event, 0, sizeof(*event));
	event->reader = rf->client.rd->reader.info.number;
	mutex_lock(&rf->lock);
	if (rf->initial)
		take_initial(rf, event);
	else
		err = take_logged(rf, event);
	mutex_unlock(&rf->lock);
	return err;
}

static int wait_for_event(struct rfid_file *rf, struct rfid_event *event)
{
	DEFINE_WAIT_FUNC(wait, woken_wake_function);
	int err;

	add_wait_queue(&rf->client.rd->log.wait, &wait);
	while ((err = take_event(rf, event)) == -EAGAIN && !signal_pending(current))
		wait_woken(&wait, TASK_INTERRUPTIBLE, MAX_SCHEDULE_TIMEOUT);
	remove_wait_queue(&rf->client.rd->log.wait, &wait);
	return err == -EAGAIN ? -ERESTARTSYS : err;
}

static ssize_t rfid_read(struct file *file, char __user *buf, size_t count, loff_t *pos)
{
	struct rfid_file *rf = file->private_data;
	struct rfid_event event;
	size_t done;
	int err = -EINVAL;

	for (done = 0; count - done >= sizeof(event); done += sizeof(event)) {
		/* Before the event is taken, so that a bad buffer does not lose it. */
		if (clear_user(buf + done, sizeof(event)))
			err = -EFAULT;
		else if (done || file->f_flags & O_NONBLOCK)
			err = take_event(rf, &event);
		else
			err = wait_for_event(rf, &event);
		if (!err && copy_to_user(buf + done, &event, sizeof(event)))
			err = -EFAULT;
		if (err)
			break;
	}
	return done ? done : err;
}

static __poll_t rfid_poll(struct file *file, poll_table *wait)
{
	struct rfid_file *rf = file->private_data;
	struct rfid_event_log *log = &rf->client.rd->log;
	__poll_t mask = 0;

	poll_wait(file, &log->wait, wait);
	/* First, so that whoever sees the hang-up also sees "removed". */
	if (READ_ONCE(log->closed))
		mask |= EPOLLHUP;
	mutex_lock(&rf->lock);
	if (rf->initial || rf->next <= rfid_event_log_seq(log))
		mask |= EPOLLIN | EPOLLRDNORM;
	mutex_unlock(&rf->lock);
	return mask;
}

static loff_t rfid_llseek(struct file *file, loff_t offset, int whence)
{
	struct rfid_file *rf = file->private_data;
	u64 end = rfid_event_log_seq(&rf->client.rd->log) + 1;
	loff_t position = 0;

	if (whence == SEEK_SET && offset >= 0 && offset <= end)
		position = max(offset, 1LL);
	else if (whence == SEEK_END && !offset)
		position = end;
	else if (whence != SEEK_CUR || offset)
		return -EINVAL;

	mutex_lock(&rf->lock);
	if (whence != SEEK_CUR) {
		rf->next = position;
		drop_initial(rf);
	}
	position = rf->next;
	mutex_unlock(&rf->lock);
	wake_up_all(&rf->client.rd->log.wait);
	return position;
}

static long rfid_file_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	struct rfid_file *rf = file->private_data;

	return rfid_ioctl(&rf->client, cmd, arg);
}

const struct file_operations rfid_fops = {
	.owner		= THIS_MODULE,
	.open		= rfid_open,
	.release	= rfid_release,
	.read		= rfid_read,
	.poll		= rfid_poll,
	.llseek		= rfid_llseek,
	.unlocked_ioctl	= rfid_file_ioctl,
	.compat_ioctl	= compat_ptr_ioctl,
};
