// SPDX-License-Identifier: GPL-2.0-only
/* For a test: gives /dev/rfid0 the numbers that it would have after years, just before a wrap. */
#include <linux/fs.h>
#include <linux/module.h>

#include "core/device.h"

static int __init age_init(void)
{
	struct file *file = filp_open("/dev/rfid0", O_RDONLY, 0);
	struct rfid_device *rd;

	if (IS_ERR(file))
		return PTR_ERR(file);
	rd = container_of(file_inode(file)->i_cdev, struct rfid_device, cdev);

	mutex_lock(&rd->field.lock);
	mutex_lock(&rd->log.lock);
	rd->log.seq = U32_MAX - 2;
	rd->field.presence.sightings = U32_MAX - 2;
	rd->field.presence.departures = U32_MAX;
	rd->reader.values[RFID_CTRL_LINE_JUNK] = U32_MAX - 2;
	mutex_unlock(&rd->log.lock);
	mutex_unlock(&rd->field.lock);
	return filp_close(file, NULL);
}
module_init(age_init);

static void __exit age_exit(void)
{
}
module_exit(age_exit);

MODULE_DESCRIPTION("Ages an RFID reader, for a test");
MODULE_LICENSE("GPL");
