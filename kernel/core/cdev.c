// SPDX-License-Identifier: GPL-2.0-only
/* /dev/rfidN: opening it, and following its events. */
#include <linux/compat.h>
#include <linux/fs.h>
#include <linux/module.h>
#include <linux/poll.h>
#include <linux/slab.h>

#include "core.h"

/**
 * struct rfid_file - an open file; all but @rd is under the port's lock
 * @rd: the reader
 * @next: the number of the event that it reads next
 * @initial: the state at open()
 * @initial_count: entries in @initial
 * @initial_next: the one that it reads next
 */
struct rfid_file {
	struct rfid_device *rd;
	u64 next;
	struct rfid_event initial[2];
	unsigned int initial_count;
	unsigned int initial_next;
};

static void take_snapshot(struct rfid_file *rf)
{
	struct rfid_device *rd = rf->rd;
	unsigned int i;

	rfid_event_init(rd, &rf->initial[rf->initial_count++],
			rd->online ? RFID_EVENT_ONLINE : RFID_EVENT_OFFLINE, ktime_get_ns());
	if (rd->presence.tag.type && rd->presence.announced)
		rf->initial[rf->initial_count++] = rd->presence.arrival;
	for (i = 0; i < rf->initial_count; i++) {
		rf->initial[i].seq = rd->seq;
		rf->initial[i].flags = RFID_EVENT_FLAG_INITIAL;
	}
	rf->next = rd->seq + 1;
}

/* The cdev holds the device for as long as the file is open. */
static int rfid_open(struct inode *inode, struct file *file)
{
	struct rfid_device *rd = container_of(inode->i_cdev, struct rfid_device, cdev);
	struct rfid_file *rf = kzalloc(sizeof(*rf), GFP_KERNEL_ACCOUNT);
	int err = 0;

	if (!rf)
		return -ENOMEM;
	rf->rd = rd;

	mutex_lock(rfid_port_lock(rd));
	if (rd->reader.gone)
		err = -ENODEV;
	else
		take_snapshot(rf);
	mutex_unlock(rfid_port_lock(rd));

	if (err) {
		kfree(rf);
		return err;
	}
	file->private_data = rf;
	file->f_mode &= ~(FMODE_PREAD | FMODE_PWRITE);
	return 0;
}

static int rfid_release(struct inode *inode, struct file *file)
{
	kfree(file->private_data);
	return 0;
}

static __poll_t readiness(struct rfid_file *rf)
{
	struct rfid_device *rd = rf->rd;
	__poll_t mask = 0;

	mutex_lock(rfid_port_lock(rd));
	if (rf->initial_next < rf->initial_count || rf->next <= rd->seq)
		mask |= EPOLLIN | EPOLLRDNORM;
	if (rd->removed)
		mask |= EPOLLHUP;
	mutex_unlock(rfid_port_lock(rd));
	return mask;
}

static int take_event(struct rfid_file *rf, struct rfid_event *event)
{
	struct rfid_device *rd = rf->rd;
	int err = 0;

	mutex_lock(rfid_port_lock(rd));
	if (rf->initial_next < rf->initial_count)
		*event = rf->initial[rf->initial_next++];
	else if (rfid_event_fetch(rd, rf->next, event))
		rf->next = event->seq + 1;
	else
		err = rd->removed ? -ENODEV : -EAGAIN;
	mutex_unlock(rfid_port_lock(rd));
	return err;
}

static int wait_for_event(struct rfid_file *rf, struct rfid_event *event)
{
	DEFINE_WAIT_FUNC(wait, woken_wake_function);
	int err;

	add_wait_queue(&rf->rd->changed, &wait);
	while ((err = take_event(rf, event)) == -EAGAIN && !signal_pending(current))
		wait_woken(&wait, TASK_INTERRUPTIBLE, MAX_SCHEDULE_TIMEOUT);
	remove_wait_queue(&rf->rd->changed, &wait);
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
	return done ?: err;
}

static __poll_t rfid_poll(struct file *file, poll_table *wait)
{
	struct rfid_file *rf = file->private_data;

	poll_wait(file, &rf->rd->changed, wait);
	return readiness(rf);
}

static loff_t rfid_llseek(struct file *file, loff_t offset, int whence)
{
	struct rfid_file *rf = file->private_data;
	struct rfid_device *rd = rf->rd;
	loff_t ret = -EINVAL;

	mutex_lock(rfid_port_lock(rd));
	if (whence == SEEK_CUR && !offset) {
		ret = rf->next;
	} else if ((whence == SEEK_END && !offset) ||
		   (whence == SEEK_SET && offset >= 0 && offset <= rd->seq + 1)) {
		rf->next = whence == SEEK_END ? rd->seq + 1 : offset ?: 1;
		rf->initial_next = rf->initial_count;
		ret = rf->next;
	}
	mutex_unlock(rfid_port_lock(rd));
	wake_up_all(&rd->changed);
	return ret;
}

static long rfid_file_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	struct rfid_file *rf = file->private_data;

	return rfid_ioctl(rf->rd, file->f_mode, cmd, arg);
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
