// SPDX-License-Identifier: GPL-2.0-only
/* What sysfs and uevents tell about a reader. No UID is among it. */
#include "device.h"
#include "sysfs.h"

static struct rfid_device *dev_to_rfid(const struct device *dev)
{
	return container_of(dev, struct rfid_device, dev);
}

static ssize_t show_text(struct device *dev, char *buf, size_t offset)
{
	struct rfid_info info;

	rfid_get_info(dev_to_rfid(dev), &info);
	return sysfs_emit(buf, "%s\n", (const char *)&info + offset);
}

#define RFID_TEXT_SHOW(name)								\
static ssize_t name##_show(struct device *dev, struct device_attribute *attr, char *buf)\
{											\
	return show_text(dev, buf, offsetof(struct rfid_info, name));			\
}

RFID_TEXT_SHOW(protocol)
static DEVICE_ATTR_RO(protocol);
RFID_TEXT_SHOW(port)
static DEVICE_ATTR_RO(port);
RFID_TEXT_SHOW(model)
static DEVICE_ATTR_RO(model);
RFID_TEXT_SHOW(hardware)
static DEVICE_ATTR_RO(hardware);
RFID_TEXT_SHOW(firmware)
static DEVICE_ATTR_RO(firmware);

static ssize_t state_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	bool online = rfid_reader_is_online(&dev_to_rfid(dev)->reader);

	return sysfs_emit(buf, "%s\n", online ? "online" : "offline");
}
static DEVICE_ATTR_RO(state);

static u32 address_of(const struct device *dev)
{
	return READ_ONCE(dev_to_rfid(dev)->reader.info.address);
}

static ssize_t address_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%u\n", address_of(dev));
}
static DEVICE_ATTR_RO(address);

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
	if (attr == &dev_attr_address.attr && address_of(kobj_to_dev(kobj)) == RFID_NO_ADDRESS)
		return 0;
	return attr->mode;
}

static const struct attribute_group rfid_group = {
	.attrs		= rfid_attrs,
	.is_visible	= rfid_attr_mode,
};

const struct attribute_group *rfid_groups[] = { &rfid_group, NULL };

/* Nothing in here comes from the reader. */
int rfid_uevent(rfid_uevent_const struct device *dev, struct kobj_uevent_env *env)
{
	const struct rfid_info *info = &dev_to_rfid(dev)->reader.info;
	int err;

	err = add_uevent_var(env, "RFID_PROTOCOL=%s", info->protocol);
	if (err)
		return err;
	err = add_uevent_var(env, "RFID_PORT=%s", info->port);
	if (err || address_of(dev) == RFID_NO_ADDRESS)
		return err;
	return add_uevent_var(env, "RFID_ADDRESS=%u", address_of(dev));
}
