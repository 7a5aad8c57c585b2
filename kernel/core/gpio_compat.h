/* SPDX-License-Identifier: GPL-2.0-only */
/* The differences in gpiolib between the kernels that we build for. */
#ifndef RFID_GPIO_COMPAT_H
#define RFID_GPIO_COMPAT_H

#include <linux/gpio/driver.h>
#include <linux/string.h>
#include <linux/version.h>

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 8, 0)
#define gpiochip_dup_line_label(chip, offset) \
	(kstrdup(gpiochip_is_requested(chip, offset), GFP_KERNEL) ?: (char *)ERR_PTR(-ENOMEM))
#endif

/* Makes @function, which returns an error, fit for &gpio_chip.set under the name @name. */
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 17, 0)
#define RFID_DEFINE_GPIO_SET(name, function)					\
static void name(struct gpio_chip *chip, unsigned int offset, int value)	\
{										\
	function(chip, offset, value);						\
}
#else
#define RFID_DEFINE_GPIO_SET(name, function)					\
static int name(struct gpio_chip *chip, unsigned int offset, int value)		\
{										\
	return function(chip, offset, value);					\
}
#endif

#endif
