/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef RFID_PROTOCOLS_H
#define RFID_PROTOCOLS_H

#include <linux/rfid_serial.h>

int rfid_protocols_add(struct rfid_serial_family *family);
void rfid_protocols_remove(struct rfid_serial_family *family);
const struct rfid_serial_driver *rfid_protocol_get(unsigned int index, struct module **owner);

/* In the order of registering. The body gets a reference to @owner, which the loop drops. */
#define rfid_for_each_protocol(driver, owner, index) \
	for ((index) = 0; ((driver) = rfid_protocol_get(index, &(owner))); \
	     module_put(owner), (index)++)

#endif
