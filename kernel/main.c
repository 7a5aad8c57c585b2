// SPDX-License-Identifier: GPL-2.0-only
/* Loading and unloading the module. */
#include <linux/module.h>
#include <linux/slab.h>

#include "core/device.h"
#include "serial/backends.h"
#include "serial/bus.h"

/* Kbuild lists the tables of compatibles that are built in, in the order of detection. */
#define FAMILY(name) rfid_##name##_compatibles[],
extern const struct of_device_id RFID_FAMILIES rfid_end_of_families[];
#undef FAMILY

static const struct of_device_id * const tables[] __initconst = {
#define FAMILY(name) rfid_##name##_compatibles,
	RFID_FAMILIES
	NULL
};

/* They are registered as one, so that serdev knows them all under the module's name. */
static struct rfid_serial_family builtin = { .owner = THIS_MODULE, .name = KBUILD_MODNAME };

/* Copies the tables into @all, unless that is NULL. Returns the number of entries. */
static size_t __init join_tables(void *all)
{
	const struct of_device_id * const *table, *id;
	size_t count = 0;

	for (table = tables; *table; table++)
		for (id = *table; id->data; id++, count++)
			if (all)
				memcpy(all + count * sizeof(*id), id, sizeof(*id));
	return count;
}

static int __init register_builtin(void)
{
	void *all = kcalloc(join_tables(NULL) + 1, sizeof(*builtin.compatibles), GFP_KERNEL);
	int err;

	if (!all)
		return -ENOMEM;
	join_tables(all);
	builtin.compatibles = all;
	err = rfid_serial_register_family(&builtin);
	if (err)
		kfree(all);
	return err;
}

static void unregister_builtin(void)
{
	rfid_serial_unregister_family(&builtin);
	kfree(builtin.compatibles);
}

static int __init rfid_init(void)
{
	int err;

	err = rfid_core_init();
	if (err)
		return err;
	err = rfid_buses_init();
	if (err)
		goto exit_core;
	err = register_builtin();
	if (err)
		goto exit_buses;
	err = rfid_ldisc_register();
	if (err)
		goto unregister;
	return 0;

unregister:
	unregister_builtin();
exit_buses:
	rfid_buses_exit();
exit_core:
	rfid_core_exit();
	return err;
}
module_init(rfid_init);

static void __exit rfid_exit(void)
{
	rfid_ldisc_unregister();
	unregister_builtin();
	rfid_buses_exit();
	rfid_core_exit();
}
module_exit(rfid_exit);

MODULE_DESCRIPTION("Serial RFID readers");
MODULE_LICENSE("GPL");
