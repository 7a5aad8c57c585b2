// SPDX-License-Identifier: GPL-2.0-only
/* serdev: a port that the device tree or ACPI describes. */
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/pm.h>
#include <linux/property.h>
#include <linux/regulator/consumer.h>
#include <linux/serdev.h>
#include <linux/slab.h>

#include "backends.h"
#include "bus.h"
#include "compat.h"

static bool configure_serdev;
module_param(configure_serdev, bool, 0644);
MODULE_PARM_DESC(configure_serdev, "Readers on serdev report no tags before their settings have come");

struct rfid_serdev {
	struct rfid_bus *bus;
	struct regulator *vcc;
	bool powered;
};

static struct serdev_device *port_serdev(struct rfid_port *port)
{
	return port->backend_data;
}

static int serdev_port_write(struct rfid_port *port, const u8 *buf, size_t len)
{
	return serdev_device_write_buf(port_serdev(port), buf, len);
}

static void serdev_port_discard(struct rfid_port *port)
{
	serdev_device_write_flush(port_serdev(port));
}

static int serdev_port_set_line(struct rfid_port *port, const struct rfid_line *line)
{
	static const enum serdev_parity parities[] = {
		[RFID_PARITY_NONE]	= SERDEV_PARITY_NONE,
		[RFID_PARITY_ODD]	= SERDEV_PARITY_ODD,
		[RFID_PARITY_EVEN]	= SERDEV_PARITY_EVEN,
	};
	struct serdev_device *serdev = port_serdev(port);
	int refused = 0;

	if (!rfid_speed_matches(serdev_device_set_baudrate(serdev, line->baud), line->baud))
		refused |= RFID_LINE_SPEED_REFUSED;
	if (serdev_device_set_parity(serdev, parities[line->parity]))
		refused |= RFID_LINE_PARITY_REFUSED;

	/* No program stands by to ask why the reader stays offline. */
	if (refused & ~port->line_flags & RFID_LINE_SPEED_REFUSED)
		dev_warn(&serdev->dev, "this UART cannot do %u baud\n", line->baud);
	if (refused & ~port->line_flags & RFID_LINE_PARITY_REFUSED)
		dev_warn(&serdev->dev, "this UART has no parity, which the reader needs\n");
	return refused;
}

static const struct rfid_port_backend serdev_backend = {
	.write		= serdev_port_write,
	.discard	= serdev_port_discard,
	.set_line	= serdev_port_set_line,
};

/* serdev does not pass on the error flags of the UART. */
static rfid_serdev_count_t serdev_receive(struct serdev_device *serdev, const u8 *buf, size_t len)
{
	struct rfid_serdev *rs = serdev_device_get_drvdata(serdev);

	rfid_port_receive(rs->bus->port, buf, len, RFID_RX_GOOD);
	return len;
}

static void serdev_write_wakeup(struct serdev_device *serdev)
{
	struct rfid_serdev *rs = serdev_device_get_drvdata(serdev);

	rfid_port_writable(rs->bus->port);
}

static const struct serdev_device_ops serdev_ops = {
	.receive_buf	= serdev_receive,
	.write_wakeup	= serdev_write_wakeup,
};

static int serdev_power(struct rfid_serdev *rs, bool on)
{
	int err;

	if (!rs->vcc || rs->powered == on)
		return 0;
	err = on ? regulator_enable(rs->vcc) : regulator_disable(rs->vcc);
	if (!err)
		rs->powered = on;
	return err;
}

static int serdev_read_config(struct device *dev, const struct rfid_serial_driver *driver,
			      struct rfid_port_config *config)
{
	const char *addresses = driver->address_property;
	int count;

	strscpy(config->protocol, driver->core.name, sizeof(config->protocol));
	if (configure_serdev)
		config->flags = RFID_PORT_CONFIGURE;
	device_property_read_u32(dev, "current-speed", &config->baud);

	if (!addresses || !device_property_present(dev, addresses))
		return 0;
	count = device_property_count_u32(dev, addresses);
	if (count <= 0 || count > RFID_MAX_BUS_READERS)
		return dev_err_probe(dev, -EINVAL, "%s needs 1 to %d entries\n", addresses,
				     RFID_MAX_BUS_READERS);
	config->num_addresses = count;
	return device_property_read_u32_array(dev, addresses, config->addresses, count);
}

static int serdev_probe(struct serdev_device *serdev)
{
	const struct rfid_serial_driver *driver = device_get_match_data(&serdev->dev);
	struct rfid_port_config config = {};
	struct device *dev = &serdev->dev;
	struct rfid_serdev *rs;
	int err;

	if (!driver)
		return -ENODEV;
	err = serdev_read_config(dev, driver, &config);
	if (err)
		return err;

	rs = devm_kzalloc(dev, sizeof(*rs), GFP_KERNEL);
	if (!rs)
		return -ENOMEM;
	rs->vcc = devm_regulator_get_optional(dev, "vcc");
	if (PTR_ERR_OR_ZERO(rs->vcc) == -ENODEV)
		rs->vcc = NULL;
	if (IS_ERR(rs->vcc))
		return dev_err_probe(dev, PTR_ERR(rs->vcc), "no vcc supply\n");

	rs->bus = rfid_bus_create(dev_name(dev), dev, &serdev_backend, serdev);
	if (!rs->bus)
		return -ENOMEM;
	serdev_device_set_drvdata(serdev, rs);
	serdev_device_set_client_ops(serdev, &serdev_ops);

	err = serdev_device_open(serdev);
	if (err) {
		rfid_bus_shutdown(rs->bus);
		goto free_bus;
	}
	/* serdev opens with RTS/CTS, which no reader has wired. */
	serdev_device_set_flow_control(serdev, false);

	err = serdev_power(rs, true);
	if (!err)
		err = rfid_bus_declare(rs->bus, &config, driver, dev->driver->owner);
	if (!err)
		return 0;

	dev_err_probe(dev, err, "cannot start %s; check its supply, speed and addresses\n",
		      config.protocol);
	rfid_bus_shutdown(rs->bus);
	serdev_power(rs, false);
	serdev_device_close(serdev);
free_bus:
	rfid_bus_free(rs->bus);
	return err;
}

static void serdev_remove(struct serdev_device *serdev)
{
	struct rfid_serdev *rs = serdev_device_get_drvdata(serdev);

	rfid_bus_shutdown(rs->bus);
	serdev_power(rs, false);
	serdev_device_close(serdev);
	rfid_bus_free(rs->bus);
}

/* The core has taken the readers offline by now, and sets them up again afterwards. */
static int serdev_suspend(struct device *dev)
{
	return serdev_power(dev_get_drvdata(dev), false);
}

static int serdev_resume(struct device *dev)
{
	return serdev_power(dev_get_drvdata(dev), true);
}

static DEFINE_SIMPLE_DEV_PM_OPS(serdev_pm_ops, serdev_suspend, serdev_resume);

int rfid_serdev_register(struct rfid_serial_family *family)
{
	struct serdev_device_driver *serdev = kzalloc(sizeof(*serdev), GFP_KERNEL);
	int err;

	if (!serdev)
		return -ENOMEM;
	serdev->driver.name = family->name;
	serdev->driver.of_match_table = family->compatibles;
	serdev->driver.pm = pm_sleep_ptr(&serdev_pm_ops);
	serdev->probe = serdev_probe;
	serdev->remove = serdev_remove;

	err = __serdev_device_driver_register(serdev, family->owner);
	if (err)
		kfree(serdev);
	else
		family->serdev = serdev;
	return err;
}

void rfid_serdev_unregister(struct rfid_serial_family *family)
{
	serdev_device_driver_unregister(family->serdev);
	kfree(family->serdev);
}
