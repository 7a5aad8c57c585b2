// SPDX-License-Identifier: GPL-2.0-only
/* Offering a reader to the LED, GPIO and nvmem classes, and taking it back. */
#include "device.h"

/* The controls do all that a class does, so a reader that one of them refuses goes on. */
static void check(struct rfid_device *rd, const char *class, int err)
{
	if (err)
		dev_warn_once(&rd->dev, "not in the %s class: %pe\n", class, ERR_PTR(err));
}

/* With op_lock, after each set-up. The first tells what the reader has, before it is online. */
void rfid_classes_add(struct rfid_device *rd)
{
	if (rd->classes.added)
		return;
	rd->classes.added = true;
	if (IS_ENABLED(CONFIG_RFID_LEDS))
		check(rd, "LED", rfid_leds_add(rd));
	if (IS_ENABLED(CONFIG_RFID_GPIO))
		check(rd, "GPIO", rfid_gpio_add(rd));
	if (IS_ENABLED(CONFIG_RFID_NVMEM))
		check(rd, "nvmem", rfid_nvmem_add(rd));
}

/* Follows rfid_supervisor_stop(). */
void rfid_classes_remove(struct rfid_device *rd)
{
	if (IS_ENABLED(CONFIG_RFID_NVMEM))
		rfid_nvmem_remove(rd);
	if (IS_ENABLED(CONFIG_RFID_LEDS))
		rfid_leds_remove(rd);
	if (IS_ENABLED(CONFIG_RFID_GPIO))
		rfid_gpio_remove(rd);
}
