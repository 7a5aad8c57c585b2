/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The frames of the MEGASET ISO-Reader:
 *
 *   '#' address command payload CR      '>' address payload error CR
 *
 * Payloads are binary and there is no checksum. A reply is known by the length
 * that belongs to its command, its address and its final CR.
 */
#ifndef RFID_MEGASET_FRAME_H
#define RFID_MEGASET_FRAME_H

#include <linux/rfid_frame.h>
#include <linux/rfid_iso15693.h>

#define MEGASET_ANY_ADDRESS	999
#define MEGASET_MAX_COMMAND	32	/* command and payload */
#define MEGASET_MAX_REQUEST	(MEGASET_MAX_COMMAND + 5)
#define MEGASET_MAX_REPLY	70
#define MEGASET_HEAD		4	/* '>' and the address */
#define MEGASET_INVENTORY_LEN	21
#define MEGASET_BLOCK		4
#define MEGASET_MAX_LOCKS	16	/* blocks in one request for lock status */

/* The error byte. */
#define MEGASET_ERR_REQUEST	(BIT(0) | BIT(1) | BIT(2) | BIT(4) | BIT(6))

/**
 * struct megaset_link - finds frames in what a line delivers
 * @received: gets whole frames and all other bytes
 * @heard: something other than our echo has come since the request
 */
struct megaset_link {
	void (*received)(struct megaset_link *link, enum rfid_frame_kind kind, const u8 *buf,
			 size_t len);
	bool heard;

	/* private: */
	bool waiting;
	bool any_address;
	bool doubtful;
	u8 reply_len;
	u8 request_len;
	u8 len;
	u8 request[MEGASET_MAX_REQUEST];
	u8 buf[2 * MEGASET_MAX_REPLY];
};

struct megaset_identity {
	char hardware[6];
	char firmware[6];
	char date[12];
	char model[12];
	char build[6];
};

/* What Get System Information tells. Zero sizes mean that the tag left them out. */
struct megaset_system_info {
	u8 uid[ISO15693_UID_LEN];
	bool has_dsfid, has_afi, has_ic_reference;
	u8 dsfid, afi, ic_reference;
	u16 blocks;
	u8 block_size;
};

/* Are there bytes that have not been handed over yet? */
static inline bool megaset_has_input(const struct megaset_link *link)
{
	return link->len;
}

/* The same, when no reply is due. */
static inline bool megaset_has_leftovers(const struct megaset_link *link)
{
	return link->len && !link->waiting;
}

size_t megaset_encode(u8 *request, unsigned int address, const u8 *command, size_t len);
size_t megaset_reply_len(const u8 *command, size_t len);
void megaset_expect(struct megaset_link *link, const u8 *request, size_t len, bool any_address);
void megaset_input(struct megaset_link *link, u8 byte);
void megaset_silence(struct megaset_link *link);

int megaset_decode_address(const u8 *digits);
int megaset_decode_status(const u8 *frame, size_t len, u32 *code);
int megaset_decode_tag_status(const u8 *frame, size_t len, u32 *code);
int megaset_decode_identity(const u8 *frame, struct megaset_identity *id);
const u8 *megaset_decode_inventory(const u8 *frame);
void megaset_decode_system_info(const u8 *frame, struct megaset_system_info *info);

#endif
