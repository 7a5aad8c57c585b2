/* SPDX-License-Identifier: GPL-2.0-only */
/* Shared by the files of the Siemens RF300 driver. */
#ifndef RFID_RF300_H
#define RFID_RF300_H

#include <linux/rfid_serial.h>
#include <linux/rfid_tags.h>

#include "r3964.h"
#include "telegram.h"

/*
 * Telegrams of a chain in flight. Replies to reads can hold the line until the chain
 * has run dry, so it takes as many as fit into the air time of the next one.
 */
#define RF300_WINDOW		18
/* A few writes keep the air busy, and more would only have to be cancelled. */
#define RF300_WRITE_WINDOW	6U
/* Room for their replies, and for some that come twice. */
#define RF300_QUEUE		(RF300_WINDOW + 2)

/* The addresses outside main memory. */
#define RF300_EEPROM		0xff00
#define RF300_EEPROM_SIZE	20
#define RF300_OTP		0xff80
#define RF300_ISO_OTP_SIZE	16
#define RF300_OTP_BLOCK		4

/* For a reply that needs no more than a short exchange with a tag. */
#define RF300_REPLY_MS		600

/**
 * struct rf300 - the state of a reader, all under the line's lock
 * @reader: the core's side
 * @link: the 3964R machine
 * @retries: of @link, as far as they have been counted
 * @losses: likewise
 * @sending: names the telegram that goes out, for traces
 * @queue: replies that have not been taken yet
 * @head: the oldest in @queue
 * @queued: how many there are
 * @telegrams: counts all that have come
 * @tag_replies: counts the replies to commands on a tag, taken or not
 * @supervised: the reply to L-UEB has come
 * @line_status: the status in that reply
 * @reported: presence has been reported since the reader took the last RESET
 * @missing: RESET has found a tag in the field, which has not been reported again
 * @dirty: a command may be pending, or a reply on its way; only RESET mends it
 * @doubtful: the line has been disturbed, so a presence report may have been lost
 * @settled: when presence has had time to be reported after a RESET
 * @tags: the number in the field
 * @identified: @tag is the one tag in the field
 * @tag: the latest reply to MDS-STATUS
 * @guarded: a change in the field withdraws the telegram that waits to go out
 * @disturbed: there has been such a change, and later replies are not the tag's
 * @window: how many telegrams of a chain may be in flight
 * @streams: the reader has been seen to answer a chain before its end
 * @single: it has been seen not to, so each telegram stands alone
 * @no_repeat: it has refused REPEAT
 * @repeatable: the last chain was that of auto-read
 * @repeating: the reader runs it for each new tag
 * @have_data: @data has come from such a run
 * @data: the auto-read range
 */
struct rf300 {
	struct rfid_reader *reader;
	struct r3964 link;
	u32 retries;
	u32 losses;
	const char *sending;
	struct rf300_telegram queue[RF300_QUEUE];
	unsigned int head;
	unsigned int queued;
	u32 telegrams;
	u32 tag_replies;
	bool supervised;
	u8 line_status;
	bool reported;
	bool missing;
	bool dirty;
	bool doubtful;
	u64 settled;
	u8 tags;
	bool identified;
	struct rf300_tag tag;
	bool guarded;
	bool disturbed;
	unsigned int window;
	bool streams;
	bool single;
	bool no_repeat;
	bool repeatable;
	bool repeating;
	bool have_data;
	u8 data[RF300_MAX_DATA];
};

/* link.c; from rf300_send() on, within an attempt of rfid_serial_request() */
void rf300_init(struct rfid_reader *reader);
void rf300_receive(struct rfid_reader *reader, const u8 *buf, size_t len,
		   enum rfid_rx_flag flag);
void rf300_expire(struct rfid_reader *reader);
int rf300_send(struct rf300 *rf, const struct rf300_telegram *t);
int rf300_next(struct rf300 *rf, struct rf300_telegram *t, u64 deadline);
int rf300_transact(struct rf300 *rf, struct rf300_telegram *t, unsigned int ms);
int rf300_supervise(struct rf300 *rf);
int rf300_refused(struct rf300 *rf, u8 status);
void rf300_log_refusal(struct rfid_reader *reader);
void rf300_set_tags(struct rf300 *rf, u8 tags);
int rf300_identified(struct rf300 *rf, const struct rf300_telegram *reply, const u8 *data);

/* state.c; likewise */
int rf300_reset(struct rf300 *rf, bool clear_error_led);
int rf300_reset_if_dirty(struct rf300 *rf);
int rf300_switch_antenna(struct rf300 *rf);
int rf300_repeat(struct rf300 *rf, bool on);
int rf300_make_idle(struct rf300 *rf);
u8 rf300_status_mode(struct rf300 *rf);
int rf300_await_tag(struct rf300 *rf);
int rf300_ask_tag(struct rf300 *rf, struct rf300_telegram *t, u8 mode);
int rf300_identify(struct rf300 *rf);
/* Outside an attempt */
int rf300_request(struct rfid_reader *reader, rfid_attempt_t attempt, void *arg,
		  unsigned int flags);

/* tag.c */
extern const struct rfid_tag_ops rf300_tag_ops;

/* map.c */
extern const struct rfid_tag_kind * const rf300_kinds[];

static inline bool rf300_iso_has_otp(const struct rfid_tag *tag)
{
	return tag->size >= RF300_ISO_OTP_SIZE &&
	       (tag->block_size == RF300_OTP_BLOCK || tag->block_size == 2 * RF300_OTP_BLOCK);
}

#endif
