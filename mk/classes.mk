# SPDX-License-Identifier: GPL-2.0-or-later
#
# The tests of the GPIO chip run this machine's gpioset, gpioget, gpiomon and udevadm in the guest.

TEST_PACKAGES += gpiod udev

# It tells kernels apart, as kernel/compat.h does.
$(O)/lint/kernel/core/gpio_compat.h.ok: IGNORE := LINUX_VERSION_CODE CONSTANT_COMPARISON \
	MACRO_WITH_FLOW_CONTROL
