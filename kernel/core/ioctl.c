// SPDX-License-Identifier: GPL-2.0-only
/* The table of ioctls, and those on the reader itself. */
#include <linux/capability.h>
#include <linux/fs.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "device.h"
#include "eeprom.h"
#include "ioctl.h"
#include "span.h"

/* A sequence of raw commands has this long between two, before the reader is set up again. */
#define RFID_RAW_GRACE_MS	5000

/* Begins an operation that the reader may be unable to do. */
static int begin_with(struct rfid_device *rd, u64 capability)
{
	int err = rfid_op_begin(rd, RFID_NEED_READY);

	if (!err && !(rd->reader.info.capabilities & capability)) {
		rfid_op_end(rd);
		err = -EOPNOTSUPP;
	}
	return err;
}

static int ioctl_get_info(struct rfid_client *client, void *arg)
{
	rfid_get_info(client->rd, arg);
	return 0;
}

static int ioctl_reset(struct rfid_client *client, void *arg)
{
	struct rfid_device *rd = client->rd;
	int err = begin_with(rd, RFID_CAP_RESET);

	if (err)
		return err;
	rfid_schedule_setup(&rd->reader);
	err = rd->reader.driver->reset(&rd->reader);
	if (!err)
		err = rfid_setup(rd);
	rfid_op_end(rd);
	return err;
}

static int ioctl_restore_defaults(struct rfid_client *client, void *arg)
{
	struct rfid_device *rd = client->rd;
	int err = begin_with(rd, RFID_CAP_DEFAULTS);

	if (err)
		return err;
	err = rd->reader.driver->restore_defaults(&rd->reader);
	rfid_schedule_setup(&rd->reader);
	if (!err) {
		rfid_controls_reset(rd);
		err = rfid_setup(rd);
	}
	rfid_op_end(rd);
	return err;
}

static int ioctl_save_settings(struct rfid_client *client, void *arg)
{
	struct rfid_device *rd = client->rd;
	int err = begin_with(rd, RFID_CAP_SAVE);

	if (err)
		return err;
	if (IS_ENABLED(CONFIG_RFID_OUTPUTS))
		err = rfid_outputs_save_settings(rd);
	else
		err = rd->reader.driver->save_settings(&rd->reader);
	rfid_op_end(rd);
	return err;
}

static int ioctl_beep(struct rfid_client *client, void *arg)
{
	struct rfid_device *rd = client->rd;
	const struct rfid_beep *beep = arg;
	int err;

	if (!rfid_is_zero(beep->padding) || !beep->count == !beep->duration_ms)
		return -EINVAL;
	if (beep->count > RFID_MAX_BEEPS || beep->duration_ms > RFID_MAX_BEEP_MS)
		return -EMSGSIZE;

	err = begin_with(rd, RFID_CAP_BEEP);
	if (err)
		return err;
	err = rfid_beep(rd, beep);
	rfid_op_end(rd);
	return err;
}

static int eeprom_call(struct rfid_device *rd, struct rfid_eeprom *eeprom, u32 op)
{
	struct rfid_span span;
	int err;

	eeprom->done = 0;
	eeprom->reader_error = 0;
	if (!rfid_is_zero(eeprom->padding))
		return -EINVAL;

	err = rfid_span_import(&span, op, &eeprom->range);
	if (!err)
		err = begin_with(rd, RFID_CAP_EEPROM);
	if (!err) {
		err = rfid_eeprom_access(&rd->reader, &span);
		eeprom->done = span.done;
		eeprom->reader_error = err ? rd->reader.error : 0;
		rfid_op_end(rd);
	}
	return rfid_span_finish(&span, &eeprom->range, err);
}

static int ioctl_read_eeprom(struct rfid_client *client, void *arg)
{
	return eeprom_call(client->rd, arg, RFID_SEGMENT_READ);
}

static int ioctl_write_eeprom(struct rfid_client *client, void *arg)
{
	return eeprom_call(client->rd, arg, RFID_SEGMENT_WRITE);
}

/* Returns the length of the reply. */
static int pass_raw(struct rfid_device *rd, const struct rfid_span *request, u8 *reply)
{
	int ret;

	if (!rd->reader.driver->raw)
		return -EOPNOTSUPP;
	ret = rfid_op_begin(rd, RFID_NEED_ONLINE);
	if (ret)
		return ret;
	ret = rd->reader.driver->raw(&rd->reader, request->data, request->length, reply);
	rd->reader.after_raw = true;
	rfid_forget_geometry(&rd->reader);
	rfid_schedule_setup_in(rd, RFID_RAW_GRACE_MS);
	rfid_op_end(rd);
	return ret;
}

static int ioctl_raw(struct rfid_client *client, void *arg)
{
	struct rfid_raw *raw = arg;
	const struct rfid_range in = { .data = raw->request, .length = raw->request_len };
	const struct rfid_range out = {
		.data = raw->reply,
		.length = min_t(u32, raw->reply_size, RFID_MAX_RAW_REPLY),
	};
	struct rfid_span request, reply = {};
	u8 *buf = NULL;
	int ret;

	raw->reply_len = 0;
	if (!capable(CAP_SYS_RAWIO))
		return -EACCES;
	if (!rfid_is_zero(raw->padding))
		return -EINVAL;
	if (raw->request_len > RFID_MAX_RAW_REQUEST)
		return -EMSGSIZE;

	ret = rfid_span_import(&request, RFID_SEGMENT_WRITE, &in);
	if (!ret && out.length)
		ret = rfid_span_import(&reply, RFID_SEGMENT_READ, &out);
	if (!ret) {
		buf = kzalloc(RFID_MAX_RAW_REPLY, GFP_KERNEL);
		ret = buf ? pass_raw(client->rd, &request, buf) : -ENOMEM;
	}
	if (ret > 0) {
		raw->reply_len = ret;
		reply.done = min(raw->reply_len, reply.length);
		if (reply.done)
			memcpy(reply.data, buf, reply.done);
	}

	kfree_sensitive(buf);
	ret = rfid_span_finish(&request, &in, min(ret, 0));
	return rfid_span_finish(&reply, &out, ret);
}

static int ioctl_enum_control(struct rfid_client *client, void *arg)
{
	struct rfid_control_info *info = arg;

	if (!rfid_is_zero(info->padding))
		return -EINVAL;
	*info = (struct rfid_control_info){ .index = info->index };
	return rfid_control_describe(client->rd, info);
}

static int ioctl_enum_item(struct rfid_client *client, void *arg)
{
	struct rfid_control_item *item = arg;

	if (!rfid_is_zero(item->padding))
		return -EINVAL;
	*item = (struct rfid_control_item){ .id = item->id, .index = item->index };
	return rfid_control_item(client->rd, item);
}

static int ioctl_get_control(struct rfid_client *client, void *arg)
{
	struct rfid_control_value *control = arg;

	if (!rfid_is_zero(control->padding))
		return -EINVAL;
	return rfid_control_get(client->rd, control->id, &control->value);
}

static int ioctl_set_control(struct rfid_client *client, void *arg)
{
	const struct rfid_control_value *control = arg;

	if (!rfid_is_zero(control->padding))
		return -EINVAL;
	return rfid_control_set(client->rd, control->id, control->value);
}

static int ioctl_pulse(struct rfid_client *client, void *arg)
{
	const struct rfid_pulse *pulse = arg;

	if (!rfid_is_zero(pulse->padding) || !pulse->duration_ms)
		return -EINVAL;
	if (pulse->duration_ms > RFID_MAX_PULSE_MS)
		return -EMSGSIZE;
	if (pulse->id == RFID_CTRL_BUZZER && client->rd->reader.driver->beep)
		return rfid_beeper_queue(client->rd, pulse->duration_ms);
	return rfid_output_pulse(client->rd, pulse->id, pulse->duration_ms);
}

static int ioctl_configured(struct rfid_client *client, void *arg)
{
	int err = rfid_op_begin(client->rd, RFID_NEED_NOTHING);

	if (err)
		return err;
	rfid_configured(client->rd);
	rfid_op_end(client->rd);
	return 0;
}

enum access { ANY, READS, WRITES, BOTH };

static const struct {
	unsigned int cmd;
	enum access access;
	int (*call)(struct rfid_client *client, void *arg);
} ioctls[] = {
	{ RFID_IOC_READ,		READS,	rfid_ioctl_read },
	{ RFID_IOC_WRITE,		WRITES,	rfid_ioctl_write },
	{ RFID_IOC_GET_TAG,		READS,	rfid_ioctl_get_tag },
	{ RFID_IOC_LIST_TAGS,		READS,	rfid_ioctl_list_tags },
	{ RFID_IOC_FILL,		WRITES,	rfid_ioctl_fill },
	{ RFID_IOC_BATCH,		ANY,	rfid_ioctl_batch },
	{ RFID_IOC_LOCK,		WRITES,	rfid_ioctl_lock },
	{ RFID_IOC_GET_LOCKS,		READS,	rfid_ioctl_get_locks },
	{ RFID_IOC_SET_FIELD,		WRITES,	rfid_ioctl_set_field },
	{ RFID_IOC_LOCK_FIELD,		WRITES,	rfid_ioctl_lock_field },
	{ RFID_IOC_SET_TAG_STATE,	WRITES,	rfid_ioctl_set_tag_state },
	{ RFID_IOC_SET_PASSWORD,	WRITES,	rfid_ioctl_set_password },
	{ RFID_IOC_GET_INFO,		ANY,	ioctl_get_info },
	{ RFID_IOC_RESET,		WRITES,	ioctl_reset },
	{ RFID_IOC_RESTORE_DEFAULTS,	WRITES,	ioctl_restore_defaults },
	{ RFID_IOC_SAVE_SETTINGS,	WRITES,	ioctl_save_settings },
	{ RFID_IOC_BEEP,		WRITES,	ioctl_beep },
	{ RFID_IOC_READ_EEPROM,		READS,	ioctl_read_eeprom },
	{ RFID_IOC_WRITE_EEPROM,	WRITES,	ioctl_write_eeprom },
	{ RFID_IOC_RAW,			BOTH,	ioctl_raw },
	{ RFID_IOC_ENUM_CONTROL,	ANY,	ioctl_enum_control },
	{ RFID_IOC_ENUM_ITEM,		ANY,	ioctl_enum_item },
	{ RFID_IOC_GET_CONTROL,		READS,	ioctl_get_control },
	{ RFID_IOC_SET_CONTROL,		WRITES,	ioctl_set_control },
	{ RFID_IOC_PULSE,		WRITES,	ioctl_pulse },
	{ RFID_IOC_CONFIGURED,		WRITES,	ioctl_configured },
};

long rfid_ioctl(struct rfid_client *client, unsigned int cmd, unsigned long arg)
{
	void __user *user = (void __user *)arg;
	bool out = _IOC_DIR(cmd) & _IOC_READ;
	size_t i, size = _IOC_SIZE(cmd);
	void *buf = NULL;
	int err;

	for (i = 0; i < ARRAY_SIZE(ioctls) && ioctls[i].cmd != cmd; i++)
		;
	if (i == ARRAY_SIZE(ioctls))
		return -ENOTTY;
	if ((ioctls[i].access & READS && !(client->mode & FMODE_READ)) ||
	    (ioctls[i].access & WRITES && !(client->mode & FMODE_WRITE)))
		return -EBADF;
	if (READ_ONCE(client->rd->reader.dying))
		return -ENODEV;
	if (!size)
		return arg ? -EINVAL : ioctls[i].call(client, NULL);

	buf = kzalloc(size, GFP_KERNEL);
	if (!buf)
		return -ENOMEM;

	/* That the outcome could not be told has to show before anything is done. */
	if (_IOC_DIR(cmd) & _IOC_WRITE &&
	    (copy_from_user(buf, user, size) || (out && copy_to_user(user, buf, size)))) {
		err = -EFAULT;
	} else {
		err = ioctls[i].call(client, buf);
		if (out && copy_to_user(user, buf, size))
			err = -EFAULT;
	}
	kfree_sensitive(buf);
	return err;
}
