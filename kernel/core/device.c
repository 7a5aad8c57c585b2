// SPDX-License-Identifier: GPL-2.0-only
/* The life of a reader's device: its number, its node and sysfs. */
#include <linux/fs.h>
#include <linux/module.h>
#include <linux/slab.h>
#include <linux/vmalloc.h>
#include <linux/xarray.h>

#include "compat.h"
#include "core.h"

#define RFID_MINORS		1024

static dev_t rfid_devt;
static DEFINE_XARRAY_ALLOC(rfid_registry);

static struct rfid_device *dev_rd(const struct device *dev)
{
	return container_of(dev, struct rfid_device, dev);
}

void rfid_device_info(struct rfid_device *rd, struct rfid_info *info)
{
	mutex_lock(rfid_port_lock(rd));
	*info = rd->reader.info;
	info->state = rd->online ? RFID_READER_ONLINE : RFID_READER_OFFLINE;
	mutex_unlock(rfid_port_lock(rd));
}

#define RFID_ATTR(name, format, value)							\
static ssize_t name##_show(struct device *dev, struct device_attribute *attr, char *buf)\
{											\
	struct rfid_info info;								\
											\
	rfid_device_info(dev_rd(dev), &info);						\
	return sysfs_emit(buf, format "\n", value);					\
}											\
static DEVICE_ATTR_RO(name)

RFID_ATTR(protocol, "%s", info.protocol);
RFID_ATTR(port, "%s", info.port);
RFID_ATTR(model, "%s", info.model);
RFID_ATTR(hardware, "%s", info.hardware);
RFID_ATTR(firmware, "%s", info.firmware);
RFID_ATTR(state, "%s", info.state == RFID_READER_ONLINE ? "online" : "offline");
RFID_ATTR(address, "%u", info.address);

static struct attribute *rfid_attrs[] = {
	&dev_attr_protocol.attr,
	&dev_attr_port.attr,
	&dev_attr_model.attr,
	&dev_attr_hardware.attr,
	&dev_attr_firmware.attr,
	&dev_attr_state.attr,
	&dev_attr_address.attr,
	NULL
};

static umode_t rfid_attr_mode(struct kobject *kobj, struct attribute *attr, int index)
{
	bool on_bus = dev_rd(kobj_to_dev(kobj))->reader.on_bus;

	return attr != &dev_attr_address.attr || on_bus ? attr->mode : 0;
}

static const struct attribute_group rfid_group = {
	.attrs		= rfid_attrs,
	.is_visible	= rfid_attr_mode,
};

static const struct attribute_group *rfid_groups[] = { &rfid_group, NULL };

/* Nothing in here comes from the reader. */
static int rfid_uevent(rfid_uevent_const struct device *dev, struct kobj_uevent_env *env)
{
	const struct rfid_reader *reader = &dev_rd(dev)->reader;
	int err;

	err = add_uevent_var(env, "RFID_PROTOCOL=%s", reader->info.protocol) ?:
	      add_uevent_var(env, "RFID_PORT=%s", reader->info.port);
	if (!err && reader->on_bus)
		err = add_uevent_var(env, "RFID_ADDRESS=%u", READ_ONCE(reader->info.address));
	return err;
}

static struct class rfid_class = {
	.name		= "rfid",
	.dev_groups	= rfid_groups,
	.dev_uevent	= rfid_uevent,
};

static void rfid_device_release(struct device *dev)
{
	struct rfid_device *rd = dev_rd(dev);

	rfid_port_put(rd->reader.port);
	mutex_destroy(&rd->next_up);
	mutex_destroy(&rd->op_lock);
	vfree(rd->ring);
	kfree_sensitive(rd->reader.priv);
	kfree(rd);
}

/* Makes a device that can be probed. Either register it or discard it. */
struct rfid_device *rfid_device_create(struct rfid_port *port, const struct rfid_driver *driver,
				       u32 baud, u32 address)
{
	struct rfid_reader *reader;
	struct rfid_device *rd;

	rd = kzalloc(sizeof(*rd), GFP_KERNEL);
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
	reader->port = rfid_port_get(port);
	reader->listener.receive = driver->receive;
	reader->listener.expire = driver->expire;
	reader->listener.line = (struct rfid_line){ baud, driver->odd_parity };
	reader->listener.number = -1;
	reader->address = address;
	reader->on_bus = address != RFID_NO_ADDRESS;
	reader->probing = true;
	strscpy(reader->info.protocol, driver->name, sizeof(reader->info.protocol));
	strscpy(reader->info.port, port->name, sizeof(reader->info.port));

	device_initialize(&rd->dev);
	rd->dev.class = &rfid_class;
	rd->dev.parent = port->parent;
	rd->dev.release = rfid_device_release;
	mutex_init(&rd->next_up);
	mutex_init(&rd->op_lock);
	init_waitqueue_head(&rd->changed);
	rfid_service_init(rd);
	rfid_controls_init(rd);
	driver->init(reader);
	return rd;
}

void rfid_device_discard(struct rfid_device *rd)
{
	rfid_port_forget(rd->reader.port, &rd->reader.listener);
	put_device(&rd->dev);
}

/* Gives the device its node. It starts offline, and is serviced after rfid_leave(). */
int rfid_device_register(struct rfid_device *rd)
{
	struct rfid_reader *reader = &rd->reader;
	u32 number;
	int err;

	/* kmalloc() would round this up to a power of two. The caller reports a failure. */
	rd->ring = __vmalloc(RFID_RING_EVENTS * sizeof(*rd->ring), GFP_KERNEL | __GFP_NOWARN);
	if (!rd->ring)
		return -ENOMEM;
	err = xa_alloc(&rfid_registry, &number, rd, XA_LIMIT(0, RFID_MINORS - 1), GFP_KERNEL);
	if (err)
		return err;

	reader->info.number = number;
	reader->info.address = reader->on_bus ? reader->address : RFID_NO_ADDRESS;
	rd->dev.devt = MKDEV(MAJOR(rfid_devt), number);
	cdev_init(&rd->cdev, &rfid_fops);
	rd->cdev.owner = THIS_MODULE;
	err = dev_set_name(&rd->dev, "rfid%u", number) ?: cdev_device_add(&rd->cdev, &rd->dev);

	mutex_lock(rfid_port_lock(rd));
	if (err) {
		/* The node may have been opened for the moment that it was there. */
		reader->gone = true;
		rd->removed = true;
	} else {
		reader->listener.number = number;
		reader->probing = false;
		rfid_event_of_reader(rd, RFID_EVENT_ADDED);
	}
	mutex_unlock(rfid_port_lock(rd));

	if (err) {
		wake_up_all(&rd->changed);
		xa_erase(&rfid_registry, number);
	}
	return err;
}

/* Shows the address at which the reader now answers. With op_lock. */
void rfid_device_follow_address(struct rfid_device *rd)
{
	struct rfid_reader *reader = &rd->reader;

	if (!reader->on_bus || reader->info.address == reader->address)
		return;
	mutex_lock(rfid_port_lock(rd));
	WRITE_ONCE(reader->info.address, reader->address);
	mutex_unlock(rfid_port_lock(rd));
	kobject_uevent(&rd->dev.kobj, KOBJ_CHANGE);
}

/* Tells all users of the device to finish. It does not wait for them. */
void rfid_device_halt(struct rfid_device *rd)
{
	mutex_lock(rfid_port_lock(rd));
	WRITE_ONCE(rd->reader.gone, true);
	list_del_init(&rd->turn_node);
	mutex_unlock(rfid_port_lock(rd));
	rfid_port_wake(rd->reader.port);
	wake_up_all(&rd->changed);
}

/* Follows rfid_device_halt(), and drops the bus's reference. */
void rfid_device_unregister(struct rfid_device *rd)
{
	struct rfid_reader *reader = &rd->reader;

	rfid_service_stop(rd);

	mutex_lock(&rd->op_lock);
	if (rd->online && reader->driver->shutdown)
		reader->driver->shutdown(reader);
	mutex_unlock(&rd->op_lock);
	rfid_port_forget(reader->port, &reader->listener);
	cdev_device_del(&rd->cdev, &rd->dev);

	mutex_lock(rfid_port_lock(rd));
	rfid_bus_pass_turn(rd);
	rfid_presence_clear(rd);
	rd->online = false;
	rd->removed = true;
	rfid_event_of_reader(rd, RFID_EVENT_REMOVED);
	mutex_unlock(rfid_port_lock(rd));

	/* Only now, so that the next owner of the number is announced after this one has gone. */
	xa_erase(&rfid_registry, reader->info.number);
	put_device(&rd->dev);
}

/* Returns a reference to the first device from @number on, and moves that there. */
struct rfid_device *rfid_device_get_from(unsigned long *number)
{
	struct rfid_device *rd;

	xa_lock(&rfid_registry);
	rd = xa_find(&rfid_registry, number, ULONG_MAX, XA_PRESENT);
	if (rd)
		get_device(&rd->dev);
	xa_unlock(&rfid_registry);
	return rd;
}

int __init rfid_device_init(void)
{
	int err = alloc_chrdev_region(&rfid_devt, 0, RFID_MINORS, "rfid");

	if (err)
		return err;
	err = class_register(&rfid_class);
	if (err)
		unregister_chrdev_region(rfid_devt, RFID_MINORS);
	return err;
}

void rfid_device_exit(void)
{
	class_unregister(&rfid_class);
	unregister_chrdev_region(rfid_devt, RFID_MINORS);
	xa_destroy(&rfid_registry);
}
