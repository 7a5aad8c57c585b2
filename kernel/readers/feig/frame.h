/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The frames of FEIG's ISO Host protocol, in their standard and their advanced form:
 *
 *         length  address command [status] data CRC
 *   STX length(2) address command [status] data CRC
 *
 * The length counts every byte, and only a reply has a status. Nothing is escaped, so
 * the data of a tag can look like a frame.
 */
#ifndef RFID_FEIG_FRAME_H
#define RFID_FEIG_FRAME_H

#include <linux/rfid.h>
#include <linux/rfid_frame.h>
#include <linux/rfid_iso15693.h>

#define FEIG_ANY_ADDRESS	0xff
#define FEIG_MAX_COMMAND	250	/* command and data */
#define FEIG_MAX_REQUEST	(FEIG_MAX_COMMAND + 6)
#define FEIG_MAX_REPLY		1280	/* an inventory of 127 tags */

enum feig_command {
	FEIG_FLASH_LOADER	= 0x55,	/* only a power cycle ends it */
	FEIG_RESTART		= 0x63,
	FEIG_VERSION		= 0x65,
	FEIG_RF_RESET		= 0x69,
	FEIG_RF			= 0x6a,
	FEIG_SET_OUTPUT		= 0x71,
	FEIG_SET_OUTPUTS	= 0x72,
	FEIG_GET_INPUT		= 0x74,
	FEIG_READ_CONFIG	= 0x80,
	FEIG_WRITE_CONFIG	= 0x81,
	FEIG_TAG		= 0xb0,	/* then an &enum iso15693_command, and a mode */
};

enum feig_status {
	FEIG_OK			= 0x00,
	FEIG_NO_TAG		= 0x01,
	FEIG_NO_BLOCK		= 0x04,
	FEIG_WRONG_TYPE		= 0x05,
	FEIG_BAD_VALUE		= 0x11,
	FEIG_NO_COMMAND		= 0x80,
	FEIG_BAD_LENGTH		= 0x81,
	FEIG_SCAN_MODE		= 0x82,
	FEIG_MORE		= 0x94,
	FEIG_ISO_ERROR		= 0x95,
};

/* A reply, pointing into the bytes that it came in. */
struct feig_reply {
	u8 address;
	u8 status;
	const u8 *data;
	size_t len;
};

/**
 * struct feig_link - finds the reply in what a line delivers
 * @received: gets every byte once; @reply is NULL but for the reply
 * @result: -EINPROGRESS, 0 once the reply has come, -EBADMSG or -ETIMEDOUT if it will not
 * @len: bytes that have not been handed over yet
 */
struct feig_link {
	void (*received)(struct feig_link *link, enum rfid_frame_kind kind, const u8 *buf,
			 size_t len, const struct feig_reply *reply);
	int result;
	size_t len;

	/* private: */
	bool echoes;
	bool heard;
	bool any_address;
	u8 address;
	u8 command;
	size_t request_len;
	u8 request[FEIG_MAX_REQUEST];
	u8 buf[FEIG_MAX_REPLY];
};

/* A tag in an inventory. */
struct feig_record {
	u32 type;
	struct rfid_uid uid;
};

size_t feig_encode(u8 *request, bool advanced, u8 address, const u8 *command, size_t len);
void feig_expect(struct feig_link *link, const u8 *request, size_t len, bool any_address);
void feig_input(struct feig_link *link, const u8 *buf, size_t len);
void feig_silence(struct feig_link *link);

int feig_decode_status(const struct feig_reply *reply, u32 *code);
int feig_decode_record(const u8 *buf, size_t len, struct feig_record *record);
int feig_decode_blocks(const struct feig_reply *reply, u8 *data, unsigned int count,
		       unsigned int size);
void feig_reverse(u8 *to, const u8 *from, size_t len);

#endif
