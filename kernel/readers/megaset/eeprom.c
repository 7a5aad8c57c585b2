// SPDX-License-Identifier: GPL-2.0-only
/* The EEPROM of a MEGASET ISO-Reader. */
#include "megaset.h"

#define MEGASET_PAGE		8
#define MEGASET_EEPROM_BLOCK	64
#define MEGASET_EEPROM_READS	5

/* Reads a page or a block until two readings agree, as the line has no checksum. */
static int read_unit(struct rfid_reader *reader, u32 offset, u8 *buf, u32 size)
{
	u8 command[4] = { 0, 0, 0, offset / size };
	struct megaset *ms = reader->priv;
	int i, err;

	memcpy(command, size == MEGASET_PAGE ? "RDE" : "EEP", 3);
	for (i = 0; i < MEGASET_EEPROM_READS; i++) {
		err = rfid_interrupted(reader);
		if (!err)
			err = megaset_command(reader, command, sizeof(command));
		if (err)
			return err;
		if (i && !memcmp(buf, megaset_payload(ms), size))
			return 0;
		memcpy(buf, megaset_payload(ms), size);
	}
	return -EBADMSG;
}

int megaset_read_eeprom(struct rfid_reader *reader, struct rfid_span *span)
{
	int err = megaset_pause(reader);
	u8 buf[MEGASET_EEPROM_BLOCK];
	u32 at, size, len;

	while (!err && span->done < span->length) {
		at = span->offset + span->done;
		len = min(span->length - span->done, (u32)sizeof(buf) - at % (u32)sizeof(buf));
		/* A block takes as long on the line as three pages and a half. */
		size = len > 3 * MEGASET_PAGE ? MEGASET_EEPROM_BLOCK : MEGASET_PAGE;
		len = min(len, size - at % size);

		err = read_unit(reader, at, buf, size);
		if (!err) {
			memcpy(span->data + span->done, buf + at % size, len);
			span->done += len;
		}
	}
	megaset_resume(reader);
	return err;
}

static int write_page(struct rfid_reader *reader, u32 at, const u8 *data, u32 len)
{
	u8 command[4 + MEGASET_PAGE] = { 'W', 'R', 'E', at / MEGASET_PAGE };
	u8 *page = command + 4;
	u8 back[MEGASET_PAGE];
	int err;

	/* A page lasts 100,000 writes, so one that is right is left alone. */
	err = read_unit(reader, at, page, MEGASET_PAGE);
	if (err || !memcmp(page + at % MEGASET_PAGE, data, len))
		return err;

	memcpy(page + at % MEGASET_PAGE, data, len);
	err = megaset_command(reader, command, sizeof(command));
	if (!err)
		err = read_unit(reader, at, back, MEGASET_PAGE);
	if (!err && memcmp(back, page, MEGASET_PAGE))
		err = -EIO;
	return err;
}

int megaset_write_eeprom(struct rfid_reader *reader, struct rfid_span *span)
{
	int err = megaset_pause(reader);
	u32 at, len;

	while (!err && span->done < span->length) {
		at = span->offset + span->done;
		len = min(span->length - span->done, MEGASET_PAGE - at % MEGASET_PAGE);
		err = write_page(reader, at, span->data + span->done, len);
		if (!err)
			span->done += len;
	}
	megaset_resume(reader);
	return err;
}
