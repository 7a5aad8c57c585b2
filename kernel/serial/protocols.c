// SPDX-License-Identifier: GPL-2.0-only
/* The list of the protocols that families have registered. */
#include <linux/mutex.h>

#include "protocols.h"

static LIST_HEAD(families);
static DEFINE_MUTEX(families_lock);

#define for_each_compatible(id, family) \
	for ((id) = (family)->compatibles; (id)->data; (id)++)

static bool name_is_taken(const struct rfid_serial_driver *driver)
{
	const struct rfid_serial_driver *other;
	struct rfid_serial_family *family;
	const struct of_device_id *id;

	list_for_each_entry(family, &families, node) {
		for_each_compatible(id, family) {
			other = id->data;
			if (!strcmp(driver->core.name, other->core.name))
				return true;
		}
	}
	return false;
}

/* Returns -EEXIST if one of its protocols is known already. */
int rfid_protocols_add(struct rfid_serial_family *family)
{
	const struct of_device_id *id;
	int err = 0;

	mutex_lock(&families_lock);
	for_each_compatible(id, family)
		if (name_is_taken(id->data))
			err = -EEXIST;
	if (!err)
		list_add_tail(&family->node, &families);
	mutex_unlock(&families_lock);
	return err;
}

void rfid_protocols_remove(struct rfid_serial_family *family)
{
	mutex_lock(&families_lock);
	list_del(&family->node);
	mutex_unlock(&families_lock);
}

/* Returns protocol @index with a reference to its module, or NULL past the last. */
const struct rfid_serial_driver *rfid_protocol_get(unsigned int index, struct module **owner)
{
	const struct rfid_serial_driver *driver = NULL;
	struct rfid_serial_family *family;
	const struct of_device_id *id;

	mutex_lock(&families_lock);
	list_for_each_entry(family, &families, node) {
		if (!try_module_get(family->owner))
			continue;
		for_each_compatible(id, family) {
			if (index--)
				continue;
			driver = id->data;
			*owner = family->owner;
			goto unlock;
		}
		module_put(family->owner);
	}
unlock:
	mutex_unlock(&families_lock);
	return driver;
}
