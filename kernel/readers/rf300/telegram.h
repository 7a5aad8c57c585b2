/* SPDX-License-Identifier: GPL-2.0-only */
/* The telegrams of the Siemens RF300: length, command, status, payload. */
#ifndef RFID_RF300_TELEGRAM_H
#define RFID_RF300_TELEGRAM_H

#include <linux/rfid.h>
#include <linux/rfid_frame.h>
#include <linux/rfid_iso15693.h>

#define RF300_MAX_TELEGRAM	254
#define RF300_MAX_DATA		248
#define RF300_UID_LEN		8
#define RF300_MAX_ISO_SIZE	0x2000
#define RF300_MAX_ISO_BLOCK	32

enum rf300_command {
	RF300_RESET		= 0x00,
	RF300_WRITE		= 0x01,
	RF300_READ		= 0x02,
	RF300_INIT		= 0x03,
	RF300_SLG_STATUS	= 0x04,
	RF300_SET_ANT		= 0x0a,
	RF300_MDS_STATUS	= 0x0b,
	RF300_REPEAT		= 0x0d,
	RF300_ANW_MELD		= 0x0f,
	RF300_L_UEB		= 0xff,
};

/* In the command byte: more of the chain follows. */
#define RF300_CHAINED		0x40

enum rf300_status {
	RF300_OK		= 0x00,
	RF300_ST_TAG_LEFT	= 0x01,
	RF300_ST_NOT_ALLOWED	= 0x05,
	RF300_ST_AIR		= 0x06,
	RF300_ST_NOT_WRITABLE	= 0x0c,
	RF300_ST_ADDRESS	= 0x0d,
	RF300_ST_STARTUP	= 0x0f,
	RF300_ST_NO_BUFFER	= 0x13,
	RF300_ST_WATCHDOG	= 0x14,
	RF300_ST_BAD_RESET	= 0x15,
	RF300_ST_RESET_ONLY	= 0x18,
	RF300_ST_BUSY		= 0x19,
	RF300_ST_ANTENNA	= 0x1c,
	RF300_ST_LENGTH		= 0x1e,
	RF300_ST_CANCELLED	= 0x1f,
};

enum rf300_mode {
	RF300_MDS_NATIVE	= 1,
	RF300_MDS_DIAGNOSTICS	= 2,
	RF300_MDS_ISO		= 3,
	RF300_SLG_STATE		= 1,
	RF300_SLG_DIAGNOSTICS	= 6,
};

struct rf300_telegram {
	u8 length;		/* of what follows */
	u8 command;
	u8 status;
	u8 payload[RF300_MAX_TELEGRAM - 3];
};

/* Payloads of the replies to SLG-STATUS, after the mode. */
struct rf300_slg_state {
	u8 variant;
	u8 hardware[2];
	u8 loader[2];
	u8 firmware_variant;
	u8 firmware[2];
	u8 driver[3];
	u8 interface;
};

enum rf300_slg_figure {
	RF300_SLG_IDLE_ERRORS,
	RF300_SLG_ABORTS,
	RF300_SLG_CODE_ERRORS,
	RF300_SLG_SIGNATURE_ERRORS,
	RF300_SLG_CRC_ERRORS,
	RF300_SLG_COMMAND_STATUS,
	RF300_SLG_LINE_ERRORS,
	RF300_SLG_FIGURES
};

enum rf300_mds_figure {
	RF300_MDS_FIELD,
	RF300_MDS_IDLE_ERRORS,
	RF300_MDS_ACTIVE_ERRORS,
	RF300_MDS_DWELL,
	RF300_MDS_FIGURES
};

/**
 * struct rf300_tag - a reply to MDS-STATUS
 * @uid: for an ISO tag, most significant byte first
 * @mode: which of the following are filled in
 * @flags: &enum rfid_tag_flag
 * @locks: a bit for each OTP block
 * @ic_reference: of an ISO tag
 * @block_size: of an ISO tag
 * @size: the bytes that can be addressed from 0; 0 if the reader does not tell
 * @init_size: what INIT wants for the FRAM of a native tag; 0 without one
 * @figures: the diagnostics, by &enum rf300_mds_figure
 */
struct rf300_tag {
	u8 uid[RF300_UID_LEN];
	u8 mode;
	u8 flags;
	u8 locks;
	u8 ic_reference;
	u8 block_size;
	u16 size;
	u16 init_size;
	u8 figures[RF300_MDS_FIGURES];
};

static inline u8 rf300_command(const struct rf300_telegram *t)
{
	return t->command == RF300_L_UEB ? t->command : t->command & ~RF300_CHAINED;
}

void rf300_build(struct rf300_telegram *t, u8 command, const u8 *payload, size_t len);
u8 *rf300_build_access(struct rf300_telegram *t, u8 command, u16 address, u8 len);
int rf300_parse(struct rf300_telegram *t, const u8 *buf, size_t len);
bool rf300_answers(const struct rf300_telegram *reply, u8 command, const u8 *payload);
int rf300_status_errno(u8 status);
int rf300_decode_tag(const struct rf300_telegram *reply, struct rf300_tag *tag);

#endif
