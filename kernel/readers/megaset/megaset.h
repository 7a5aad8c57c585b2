/* SPDX-License-Identifier: GPL-2.0-only */
/* Shared by the files of the MEGASET ISO-Reader driver. */
#ifndef RFID_MEGASET_H
#define RFID_MEGASET_H

#include <linux/rfid_serial.h>
#include <linux/rfid_tags.h>

#include "frame.h"

/* What the reader makes of a request with the address flag. */
enum megaset_addressing {
	MEGASET_UNTESTED,
	MEGASET_HONOURED,
	MEGASET_IGNORED,	/* any tag answers */
	MEGASET_FAILS,		/* none does */
};

/**
 * struct megaset_air - what has been found to work on the air; a lower mode is faster
 * @addressing: &enum megaset_addressing
 * @mode: of all commands but the inventory
 * @tuned: the tag for which @mode has been sought
 * @fastest: the best mode in which any tag has answered
 * @preferred: what a new tag is tried in: @fastest, once a faster one has had its chance
 * @seen: the tag of the latest inventory that has shown one
 * @hit_mode: the mode of that inventory
 * @hits: how many have shown that tag, as far as it matters
 * @misses: how many have shown none since; it goes round in an empty field
 */
struct megaset_air {
	u8 addressing;
	u8 mode;
	struct rfid_uid tuned;
	u8 fastest;
	u8 preferred;
	u8 seen[ISO15693_UID_LEN];
	u8 hit_mode;
	u8 hits;
	u8 misses;
};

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
 * @air: how tags are reached
 * @identified: the latest ISO command was an inventory that has shown the tag of the call
 * @has_block: it was a read of @block, which the core is about to ask for
 * @block: its number
 * @block_data: its bytes
 * @auto_read_end: auto-read has got this far on some tag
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
	struct megaset_air air;
	bool identified;
	bool has_block;
	u8 block;
	u8 block_data[MEGASET_BLOCK];
	u32 auto_read_end;
};

static inline const u8 *megaset_payload(const struct megaset *ms)
{
	return ms->reply + MEGASET_HEAD;
}

/* Has the latest inventory shown the tag of @op? */
static inline bool megaset_shows(const struct megaset_air *air, const struct rfid_tag_op *op)
{
	return !air->misses && rfid_uid_is(&op->tag.uid, air->seen, sizeof(air->seen));
}

/* For megaset_iso(). */
static inline const u8 *megaset_address(const struct megaset_air *air, const struct rfid_tag_op *op)
{
	return air->addressing == MEGASET_FAILS ? NULL : op->tag.uid.bytes;
}

/* link.c */
void megaset_init(struct rfid_reader *reader);
void megaset_receive(struct rfid_reader *reader, const u8 *buf, size_t len,
		     enum rfid_rx_flag flag);
void megaset_expire(struct rfid_reader *reader);
void megaset_sight(struct rfid_reader *reader, const u8 *uid);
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

/* air.c */
void megaset_reset_modes(struct rfid_reader *reader);
bool megaset_mode_is_fixed(struct rfid_reader *reader);
int megaset_iso(struct rfid_reader *reader, const u8 *uid, unsigned int quirks,
		enum iso15693_command code, const u8 *args, size_t len);
bool megaset_can_spare_time(const struct megaset_air *air);
int megaset_look(struct rfid_reader *reader);
int megaset_tune(struct rfid_reader *reader, struct rfid_tag_op *op);
int megaset_check_uid(struct rfid_reader *reader, struct rfid_tag_op *op);

/* tag.c */
extern const struct rfid_tag_ops megaset_tag_ops;
int megaset_poll_tags(struct rfid_reader *reader);

/* eeprom.c */
#define MEGASET_EEPROM_SIZE	2048
#define MEGASET_EEPROM_USER	64
int megaset_read_eeprom(struct rfid_reader *reader, struct rfid_span *span);
int megaset_write_eeprom(struct rfid_reader *reader, struct rfid_span *span);

#endif
