/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef RFID_EEPROM_H
#define RFID_EEPROM_H

#include <linux/rfid_driver.h>

/* Reads or writes the EEPROM of a reader that has one. With op_lock. */
static inline int rfid_eeprom_access(struct rfid_reader *reader, struct rfid_span *span)
{
	if (span->offset + span->length > reader->info.eeprom_size)
		return -ERANGE;
	if (span->op == RFID_SEGMENT_READ)
		return reader->driver->read_eeprom(reader, span);
	if (span->offset < reader->info.eeprom_user_offset)
		return -EROFS;
	return reader->driver->write_eeprom(reader, span);
}

#endif
