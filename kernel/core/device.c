// SPDX-License-Identifier: GPL-2.0-only
/* The class, and the life of a reader's device. */
#include <linux/fs.h>
#include <linux/module.h>
#include <linux/reboot.h>
#include <linux/slab.h>
#include <linux/suspend.h>
#include <linux/xarray.h>

#include "chardev.h"
#include "compat.h"
#include "device.h"
#include "netlink.h"
#include "sysfs.h"

#define RFID_MINORS		1024

static dev_t rfid_devt;
static DEFINE_XARRAY_ALLOC(rfid_devices);

static struct class rfid_class = {
	.name		= "rfid",
	.dev_groups	= rfid_groups,
	.dev_uevent	= rfid_uevent,
};

static int finish_setup(struct rfid_device *rd)
{
	rfid_classes_add(rd);
	return rfid_controls_restore(rd);
}

static const struct rfid_supervisor_ops supervisor_ops = {
	.restore	= finish_setup,
	.auto_read	= rfid_auto_read,
	.block_probe	= rfid_outputs_block_probe,
};

/* The driver's module may be gone by now. */
static void rfid_device_release(struct device *dev)
{
	struct rfid_device *rd = container_of(dev, struct rfid_device, dev);

	rd->transport->release(&rd->reader);
	rfid_field_free(&rd->field);
	rfid_event_log_free(&rd->log);
	kfree_sensitive(rd->reader.priv);
	kfree(rd);
}

/**
 * rfid_reader_alloc() - make a reader that can be probed
 * @driver: its protocol
 * @transport: how it is reached
 * @transport_data: is the reader's from now on, if this succeeds
 *
 * Return: the reader, which is to be registered or freed; or NULL.
 */
struct rfid_reader *rfid_reader_alloc(const struct rfid_driver *driver,
				      const struct rfid_transport *transport, void *transport_data)
{
	struct rfid_device *rd = kzalloc(sizeof(*rd), GFP_KERNEL);
	struct rfid_reader *reader;

	if (!rd)
		return NULL;
	reader = &rd->reader;
	reader->priv = kzalloc(driver->priv_size, GFP_KERNEL);
	if (!reader->priv) {
		kfree(rd);
		return NULL;
	}

	reader->dev = &rd->dev;
	reader->driver = driver;
	reader->transport_data = transport_data;
	reader->info.address = RFID_NO_ADDRESS;
	strscpy(reader->info.protocol, driver->name, sizeof(reader->info.protocol));
	rd->transport = transport;

	device_initialize(&rd->dev);
	rd->dev.class = &rfid_class;
	rd->dev.release = rfid_device_release;
	rfid_event_log_init(&rd->log, &reader->info);
	rfid_field_init(&rd->field, reader, &rd->log);
	rfid_supervisor_init(rd, &supervisor_ops);
	rfid_outputs_init(rd);
	rfid_beeper_init(rd);
	rfid_controls_reset(rd);
	if (driver->init)
		driver->init(reader);
	return reader;
}
EXPORT_SYMBOL_GPL(rfid_reader_alloc);

/* For a reader that is not registered. */
void rfid_reader_free(struct rfid_reader *reader)
{
	to_rfid_device(reader)->transport->stop(reader);
	put_device(reader->dev);
}
EXPORT_SYMBOL_GPL(rfid_reader_free);

/**
 * rfid_reader_register() - give a reader its node
 * @reader: the reader; it stays offline until rfid_reader_start()
 * @parent: the device that it hangs from; may be NULL
 * @owner: the module of its driver, which each open file keeps loaded
 *
 * Return: 0, or an error after which the reader is to be freed.
 */
int rfid_reader_register(struct rfid_reader *reader, struct device *parent, struct module *owner)
{
	struct rfid_device *rd = to_rfid_device(reader);
	int err;

	err = rfid_field_alloc(&rd->field);
	if (err)
		return err;
	err = xa_alloc(&rfid_devices, &reader->info.number, rd, XA_LIMIT(0, RFID_MINORS - 1),
		       GFP_KERNEL);
	if (err)
		return err;

	rd->field.muted = reader->info.flags & RFID_INFO_UNCONFIGURED;
	rfid_debts_inherit(rd);
	rd->dev.parent = parent;
	rd->dev.devt = MKDEV(MAJOR(rfid_devt), reader->info.number);
	cdev_init(&rd->cdev, &rfid_fops);
	rd->cdev.owner = owner;
	err = dev_set_name(&rd->dev, "rfid%u", reader->info.number);
	if (err)
		goto erase;
	err = cdev_device_add(&rd->cdev, &rd->dev);
	if (err)
		goto erase;

	rfid_netlink_reserve(rd->field.presence.capacity);
	rfid_field_reader_event(&rd->field, RFID_EVENT_ADDED);
	return 0;

erase:
	/* The node may have been opened for the moment that it was there. */
	rfid_reader_halt(reader);
	rfid_outputs_stop(rd);
	rfid_debts_leave(rd);
	rfid_event_log_close(&rd->log);
	xa_erase(&rfid_devices, reader->info.number);
	return err;
}
EXPORT_SYMBOL_GPL(rfid_reader_register);

/* Shows the bus address at which the reader now answers. */
void rfid_reader_set_address(struct rfid_reader *reader, u32 address)
{
	if (reader->info.address == address)
		return;
	WRITE_ONCE(reader->info.address, address);
	kobject_uevent(&reader->dev->kobj, KOBJ_CHANGE);
}
EXPORT_SYMBOL_GPL(rfid_reader_set_address);

/* Follows rfid_reader_halt(), and drops the transport's reference. */
void rfid_reader_unregister(struct rfid_reader *reader)
{
	struct rfid_device *rd = to_rfid_device(reader);

	rfid_outputs_stop(rd);
	rfid_beeper_stop(rd);
	rfid_supervisor_stop(rd);
	rfid_classes_remove(rd);
	rfid_debts_leave(rd);
	rd->transport->stop(reader);
	cdev_device_del(&rd->cdev, &rd->dev);
	rfid_field_reader_event(&rd->field, RFID_EVENT_REMOVED);

	/* Only now, so that the next owner of the number is announced after this one has gone. */
	xa_erase(&rfid_devices, reader->info.number);
	put_device(&rd->dev);
}
EXPORT_SYMBOL_GPL(rfid_reader_unregister);

/* Returns a reference to the first device from @number on, and moves that there. */
static struct rfid_device *get_from(unsigned long *number)
{
	struct rfid_device *rd;

	xa_lock(&rfid_devices);
	rd = xa_find(&rfid_devices, number, ULONG_MAX, XA_PRESENT);
	if (rd)
		get_device(&rd->dev);
	xa_unlock(&rfid_devices);
	return rd;
}

static int dump_one(struct rfid_device *rd, struct rfid_dump *dump)
{
	struct rfid_snapshot *snapshot = rfid_field_snapshot(&rd->field);
	int err = 0;

	if (!snapshot)
		return -ENOMEM;
	/* Not before "added", and not after "removed". */
	if (snapshot->seq && !READ_ONCE(rd->log.closed))
		err = rfid_netlink_put_reader(dump, &rd->reader.info, snapshot);
	kvfree(snapshot);
	return err;
}

static int dump_from(unsigned long *number, struct rfid_dump *dump)
{
	struct rfid_device *rd;
	int err;

	for (; (rd = get_from(number)); ++*number) {
		err = dump_one(rd, dump);
		put_device(&rd->dev);
		if (err)
			return err;
	}
	return 0;
}

static void call_on_all(void (*call)(struct rfid_device *rd))
{
	struct rfid_device *rd;
	unsigned long number;

	for (number = 0; (rd = get_from(&number)); number++) {
		call(rd);
		put_device(&rd->dev);
	}
}

static void end_pulses(struct rfid_device *rd)
{
	int tries = RFID_TRIES;

	while (rfid_outputs_end_pulses(rd) && --tries)
		;
}

/* The host is about to stop watching, and a door must not stay open for that. */
static void quiesce(void)
{
	rfid_set_suspending(true);
	call_on_all(end_pulses);
	call_on_all(rfid_supervisor_suspend);
}

/* A notifier, because it runs while the lines still work, whichever driver they have. */
static int rfid_pm_notify(struct notifier_block *block, unsigned long action, void *unused)
{
	switch (action) {
	case PM_SUSPEND_PREPARE:
	case PM_HIBERNATION_PREPARE:
	case PM_RESTORE_PREPARE:
		quiesce();
		break;
	default:
		rfid_set_suspending(false);
		call_on_all(rfid_supervisor_resume);
	}
	return NOTIFY_OK;
}

static int rfid_reboot_notify(struct notifier_block *block, unsigned long action, void *unused)
{
	quiesce();
	return NOTIFY_OK;
}

static struct notifier_block pm_notifier = { .notifier_call = rfid_pm_notify };
static struct notifier_block reboot_notifier = { .notifier_call = rfid_reboot_notify };

int __init rfid_core_init(void)
{
	int err;

	err = rfid_supervisors_init();
	if (err)
		return err;
	err = alloc_chrdev_region(&rfid_devt, 0, RFID_MINORS, "rfid");
	if (err)
		goto exit_supervisors;
	err = class_register(&rfid_class);
	if (err)
		goto unregister_region;
	err = rfid_netlink_init(dump_from);
	if (err)
		goto unregister_class;
	register_pm_notifier(&pm_notifier);
	register_reboot_notifier(&reboot_notifier);
	return 0;

unregister_class:
	class_unregister(&rfid_class);
unregister_region:
	unregister_chrdev_region(rfid_devt, RFID_MINORS);
exit_supervisors:
	rfid_supervisors_exit();
	return err;
}

void rfid_core_exit(void)
{
	unregister_reboot_notifier(&reboot_notifier);
	unregister_pm_notifier(&pm_notifier);
	rfid_gpio_exit();
	rfid_netlink_exit();
	class_unregister(&rfid_class);
	unregister_chrdev_region(rfid_devt, RFID_MINORS);
	rfid_supervisors_exit();
	xa_destroy(&rfid_devices);
}
