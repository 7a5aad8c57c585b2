// SPDX-License-Identifier: GPL-2.0-only
/* A reader's EEPROM as an nvmem device. */
#include <linux/module.h>
#include <linux/nvmem-provider.h>

#include "device.h"
#include "eeprom.h"

static int transfer(struct rfid_device *rd, u32 op, unsigned int offset, void *data, size_t len)
{
	struct rfid_span span = { .op = op, .offset = offset, .length = len, .data = data };
	int err = rfid_op_begin(rd, RFID_NEED_READY);

	if (err)
		return err;
	err = rfid_eeprom_access(&rd->reader, &span);
	rfid_op_end(rd);
	return err;
}

static int rfid_nvmem_read(void *rd, unsigned int offset, void *data, size_t len)
{
	return transfer(rd, RFID_SEGMENT_READ, offset, data, len);
}

static int rfid_nvmem_write(void *rd, unsigned int offset, void *data, size_t len)
{
	return transfer(rd, RFID_SEGMENT_WRITE, offset, data, len);
}

int rfid_nvmem_add(struct rfid_device *rd)
{
	const struct nvmem_config config = {
		.dev		= &rd->dev,
		.name		= dev_name(&rd->dev),
		.id		= NVMEM_DEVID_NONE,
		.owner		= THIS_MODULE,
		.type		= NVMEM_TYPE_EEPROM,
		.root_only	= true,
		.ignore_wp	= true,
		.reg_read	= rfid_nvmem_read,
		.reg_write	= rfid_nvmem_write,
		.size		= rd->reader.info.eeprom_size,
		.priv		= rd,
	};
	struct nvmem_device *nvmem;

	if (!(rd->reader.info.capabilities & RFID_CAP_EEPROM))
		return 0;
	nvmem = nvmem_register(&config);
	if (IS_ERR(nvmem))
		return PTR_ERR(nvmem);
	rd->classes.nvmem = nvmem;
	return 0;
}

/* This waits for transfers that are under way, which end early as the reader is dying. */
void rfid_nvmem_remove(struct rfid_device *rd)
{
	nvmem_unregister(rd->classes.nvmem);
}
