// SPDX-License-Identifier: GPL-2.0-only
/* The table of reader families. */
#include <linux/module.h>

#include "driver.h"

/*
 * In the order of the search. The RF300 is first, because it takes its baud rate
 * from the first bytes that it gets, and those of another protocol may mislead it.
 */
const struct of_device_id rfid_readers[] = {
#ifdef CONFIG_RFID_RF300
	{ .compatible = "siemens,rf300", .data = &rfid_rf300 },
#endif
#ifdef CONFIG_RFID_MEGASET
	{ .compatible = "megaset,iso-reader", .data = &rfid_megaset },
#endif
#ifdef CONFIG_RFID_EASYIDENT_LF
	{ .compatible = "easyident,lf", .data = &rfid_easyident_lf },
#endif
#ifdef CONFIG_RFID_EASYIDENT_HF
	{ .compatible = "easyident,hf", .data = &rfid_easyident_hf },
#endif
	{ }
};

#ifdef CONFIG_RFID_SERDEV
MODULE_DEVICE_TABLE(of, rfid_readers);
#endif

/* Returns NULL past the last. */
const struct rfid_driver *rfid_driver_at(unsigned int index)
{
	return index < ARRAY_SIZE(rfid_readers) ? rfid_readers[index].data : NULL;
}

bool rfid_driver_has_speed(const struct rfid_driver *driver, u32 baud)
{
	const u32 *speed;

	for (speed = driver->speeds; *speed && *speed != baud; speed++)
		;
	return *speed;
}
