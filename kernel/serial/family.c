// SPDX-License-Identifier: GPL-2.0-only
/* Registering a family of readers. */
#include "backends.h"
#include "protocols.h"

/**
 * rfid_serial_register_family() - make some protocols known
 * @family: the protocols
 *
 * From now on they can be named and detected on any port, and they are bound to the
 * serdev nodes that have their compatibles. Detection tries them in the order of
 * registering.
 *
 * Return: 0, -EEXIST if one of them is known already, or another negative errno.
 */
int rfid_serial_register_family(struct rfid_serial_family *family)
{
	int err;

	err = rfid_protocols_add(family);
	if (err)
		return err;
	err = rfid_serdev_register(family);
	if (err)
		rfid_protocols_remove(family);
	return err;
}
EXPORT_SYMBOL_GPL(rfid_serial_register_family);

/**
 * rfid_serial_unregister_family() - the reverse, when its module is unloaded
 * @family: the protocols
 *
 * Its readers on serdev are removed. Those on the line discipline, and open files,
 * have kept the module loaded until now.
 */
void rfid_serial_unregister_family(struct rfid_serial_family *family)
{
	rfid_serdev_unregister(family);
	rfid_protocols_remove(family);
}
EXPORT_SYMBOL_GPL(rfid_serial_unregister_family);
