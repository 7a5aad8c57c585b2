// SPDX-License-Identifier: GPL-2.0-only
/* serdev: a port that the device tree or ACPI describes. */
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/pm.h>
#include <linux/property.h>
#include <linux/regulator/consumer.h>
#include <linux/serdev.h>

#include "compat.h"
#include "port.h"

struct rfid_serdev {
	struct rfid_port *port;
	struct regulator *vcc;
	bool powered;
};

static const struct rfid_port_client *serdev_client;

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
	serdev_device_set_baudrate(port_serdev(port), line->baud);
	return serdev_device_set_parity(port_serdev(port), line->odd_parity ? SERDEV_PARITY_ODD :
									      SERDEV_PARITY_NONE);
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

	rfid_port_receive(rs->port, buf, len, RFID_RX_GOOD);
	return len;
}

static void serdev_write_wakeup(struct serdev_device *serdev)
{
	struct rfid_serdev *rs = serdev_device_get_drvdata(serdev);

	rfid_port_writable(rs->port);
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

static int serdev_read_config(struct device *dev, struct rfid_port_config *config)
{
	const void *match = device_get_match_data(dev);
	const char *addresses;
	int count;

	if (!match)
		return -ENODEV;
	addresses = serdev_client->declare(match, config);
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
	struct rfid_port_config config = {};
	struct device *dev = &serdev->dev;
	struct rfid_serdev *rs;
	int err;

	err = serdev_read_config(dev, &config);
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

	rs->port = rfid_port_create(dev_name(dev), dev, &serdev_backend, serdev, serdev_client);
	if (IS_ERR(rs->port))
		return PTR_ERR(rs->port);
	serdev_device_set_drvdata(serdev, rs);
	serdev_device_set_client_ops(serdev, &serdev_ops);

	err = serdev_device_open(serdev);
	if (err) {
		rfid_port_destroy(rs->port);
		goto put_port;
	}
	/* serdev opens with RTS/CTS, which no reader has wired. */
	serdev_device_set_flow_control(serdev, false);

	err = serdev_power(rs, true);
	if (!err)
		err = serdev_client->start(rs->port, &config, RFID_START_DECLARED);
	if (!err)
		return 0;

	dev_err_probe(dev, err, "cannot start %s; check its supply, speed and addresses\n",
		      config.protocol);
	rfid_port_destroy(rs->port);
	serdev_power(rs, false);
	serdev_device_close(serdev);
put_port:
	rfid_port_put(rs->port);
	return err;
}

static void serdev_remove(struct serdev_device *serdev)
{
	struct rfid_serdev *rs = serdev_device_get_drvdata(serdev);

	rfid_port_destroy(rs->port);
	serdev_power(rs, false);
	serdev_device_close(serdev);
	rfid_port_put(rs->port);
}

/* Callers and the core's work are frozen by now, so no exchange is under way. */
static int serdev_suspend(struct device *dev)
{
	return serdev_power(dev_get_drvdata(dev), false);
}

static int serdev_resume(struct device *dev)
{
	struct rfid_serdev *rs = dev_get_drvdata(dev);

	serdev_client->resume(rs->port);
	return serdev_power(rs, true);
}

static DEFINE_SIMPLE_DEV_PM_OPS(serdev_pm_ops, serdev_suspend, serdev_resume);

static struct serdev_device_driver serdev_driver = {
	.driver = {
		.name	= "rfid",
		.pm	= pm_sleep_ptr(&serdev_pm_ops),
	},
	.probe	= serdev_probe,
	.remove	= serdev_remove,
};

int rfid_serdev_register(const struct rfid_port_client *client, const struct of_device_id *ids)
{
	serdev_client = client;
	serdev_driver.driver.of_match_table = ids;
	return serdev_device_driver_register(&serdev_driver);
}

void rfid_serdev_unregister(void)
{
	serdev_device_driver_unregister(&serdev_driver);
}
