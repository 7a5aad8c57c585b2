/* SPDX-License-Identifier: GPL-2.0-only */
/* Shared by the files of the MEGASET ISO-Reader driver. */
#ifndef RFID_MEGASET_H
#define RFID_MEGASET_H

#include <linux/rfid_serial.h>
#include <linux/rfid_tags.h>

#include "frame.h"

/**
 * struct megaset - the state of a reader
 * @reader: the core's side
 * @link: finds the frames
 * @incoming: the reply of the exchange that is under way, whole
 * @incoming_len: its length; 0 until it has come
 * @reply: a copy of that for the operation, which switching an output leaves alone
 * @reply_len: its length
 * @damaged: the UART has flagged a byte since the request
 * @in_step: no reply to an earlier request can still come
 * @known: it has been set up before, so its settings are no news
 * @adopted: it came with continuous mode on
 * @continuous: the reader is in its continuous mode now
 * @outputs: its main status, as last seen
 * @switches: counts the outputs that have been switched
 * @inputs: their levels, as last seen
 * @status_due: when to see next whether it has restarted
 * @old_address: what it had before the last change, and may fall back to
 */
struct megaset {
	struct rfid_reader *reader;
	struct megaset_link link;
	u8 incoming[sizeof_field(struct megaset_link, buf)];
	size_t incoming_len;
	u8 reply[sizeof_field(struct megaset_link, buf)];
	size_t reply_len;
	bool damaged;
	bool in_step;
	bool known;
	bool adopted;
	bool continuous;
	u8 outputs;
	unsigned int switches;
	u8 inputs;
	u64 status_due;
	u32 old_address;
};

static inline const u8 *megaset_payload(const struct megaset *ms)
{
	return ms->reply + MEGASET_HEAD;
}

/* link.c */
void megaset_init(struct rfid_reader *reader);
void megaset_receive(struct rfid_reader *reader, const u8 *buf, size_t len,
		     enum rfid_rx_flag flag);
void megaset_expire(struct rfid_reader *reader);
void megaset_sight(struct rfid_reader *reader, const u8 *frame);
int megaset_identify(struct rfid_reader *reader, struct megaset_identity *id);
int megaset_exchange(struct rfid_reader *reader, const void *command, size_t len,
		     unsigned int flags);
int megaset_command(struct rfid_reader *reader, const void *command, size_t len);
int megaset_switch(struct rfid_reader *reader, const char *command, u8 mask, u8 bits,
		   unsigned int flags);
int megaset_raw(struct rfid_reader *reader, const u8 *request, size_t len, u8 *reply);
int megaset_run_continuous(struct rfid_reader *reader, bool on);
int megaset_pause(struct rfid_reader *reader);
void megaset_resume(struct rfid_reader *reader);

/* tag.c */
extern const struct rfid_tag_ops megaset_tag_ops;
int megaset_inventory(struct rfid_reader *reader);

/* eeprom.c */
#define MEGASET_EEPROM_SIZE	2048
#define MEGASET_EEPROM_USER	64
int megaset_read_eeprom(struct rfid_reader *reader, struct rfid_span *span);
int megaset_write_eeprom(struct rfid_reader *reader, struct rfid_span *span);

#endif
