// SPDX-License-Identifier: GPL-2.0-only
/* Loading and unloading the module. */
#include <linux/module.h>

#include "core.h"

/* Its works wait for the line. Being freezable, they leave it idle for a suspend. */
struct workqueue_struct *rfid_wq;

static int __init rfid_init(void)
{
	int err;

	rfid_wq = alloc_workqueue("rfid", WQ_UNBOUND | WQ_HIGHPRI | WQ_FREEZABLE, 0);
	if (!rfid_wq)
		return -ENOMEM;
	err = rfid_port_init();
	if (err)
		goto destroy_wq;
	err = rfid_device_init();
	if (err)
		goto exit_port;
	err = rfid_netlink_init();
	if (err)
		goto exit_device;
	err = rfid_serdev_register(&rfid_bus_client, rfid_readers);
	if (err)
		goto exit_netlink;
	err = rfid_ldisc_register(&rfid_bus_client);
	if (err)
		goto unregister_serdev;
	return 0;

unregister_serdev:
	rfid_serdev_unregister();
exit_netlink:
	rfid_netlink_exit();
exit_device:
	rfid_device_exit();
exit_port:
	rfid_port_exit();
destroy_wq:
	destroy_workqueue(rfid_wq);
	return err;
}
module_init(rfid_init);

static void __exit rfid_exit(void)
{
	rfid_ldisc_unregister();
	rfid_serdev_unregister();
	rfid_netlink_exit();
	rfid_device_exit();
	rfid_port_exit();
	destroy_workqueue(rfid_wq);
}
module_exit(rfid_exit);

MODULE_DESCRIPTION("Serial RFID readers");
MODULE_LICENSE("GPL");
