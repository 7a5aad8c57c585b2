/* SPDX-License-Identifier: GPL-2.0-only */
/* What the easyident HF and LF drivers share. */
#ifndef RFID_EASYIDENT_H
#define RFID_EASYIDENT_H

#include <linux/rfid_serial.h>
#include <linux/rfid_tags.h>

#include "line.h"

enum easyident_flag {
	EASYIDENT_ONCE		= BIT(0),	/* the core decides about another attempt */
	EASYIDENT_TAG		= BIT(1),	/* a nak is an answer, not a mishap */
	EASYIDENT_SECRET	= BIT(2),	/* keep both directions out of traces */
	EASYIDENT_BAD_SUM	= BIT(3),
};

/* What a reader may turn out to refuse. */
enum easyident_feature {
	EASYIDENT_QUERY,	/* to tell its name or a setting */
	EASYIDENT_SETTING,	/* to change one that is not known to be wrong */
	EASYIDENT_SEL_UID,
	EASYIDENT_SEL_EM4100,
	EASYIDENT_POLLM,
};

/**
 * struct easyident_request - one command
 * @command: "word" or "word,arguments"
 * @flags: &enum easyident_flag
 * @reply_len: a generous length of all that comes back; 0 for one short line
 * @busy_ms: the time that the reader needs beyond the usual
 * @text: gets each plain line that comes before the reply; may be NULL
 * @context: for @text
 */
struct easyident_request {
	const char *command;
	unsigned int flags;
	size_t reply_len;
	unsigned int busy_ms;
	void (*text)(struct easyident_text line, void *context);
	void *context;
};

/**
 * struct easyident - the state of a reader; the first member of &rfid_reader.priv
 * @reader: the core's side
 * @link: finds the messages
 * @report: gets the reports; may be NULL
 * @request: the one that waits for its reply
 * @counter: of that request
 * @result: -EINPROGRESS, 0 for an ack, -EIO for a nak, or -EBADMSG
 * @lacks: a bit for each &enum easyident_feature that it has refused
 * @heard: something other than a report has come since the request
 * @args: those of the latest reply, in @line
 * @line_len: of @line
 * @line: the latest reply, whole
 */
struct easyident {
	struct rfid_reader *reader;
	struct easyident_link link;
	void (*report)(struct rfid_reader *reader, const struct easyident_message *msg);
	const struct easyident_request *request;
	u16 counter;
	int result;
	u8 lacks;
	bool heard;
	struct easyident_text args;
	size_t line_len;
	char line[EASYIDENT_MAX_LINE];
};

#define EASYIDENT_ARRIVAL_BEEP \
	RFID_INT(ARRIVAL_BEEP, "arrival-beep", 0, RFID_MAX_BEEP_MS), .set = easyident_set_signal

extern const u32 easyident_speeds[];

void easyident_init(struct rfid_reader *reader);
void easyident_receive(struct rfid_reader *reader, const u8 *buf, size_t len,
		       enum rfid_rx_flag flag);
int easyident_exchange(struct rfid_reader *reader, const struct easyident_request *request);
__printf(3, 4)
int easyident_command(struct rfid_reader *reader, unsigned int flags, const char *fmt, ...);
int easyident_optional(struct rfid_reader *reader, enum easyident_feature feature, int err);
int easyident_probe(struct rfid_reader *reader, bool hf);
int easyident_identify(struct rfid_reader *reader);
int easyident_read_word(struct rfid_reader *reader, unsigned int flags, u32 word, u8 *buf);
int easyident_raw(struct rfid_reader *reader, const u8 *request, size_t len, u8 *reply);
int easyident_beep(struct rfid_reader *reader, const struct rfid_beep *beep);
int easyident_set_rf(struct rfid_reader *reader, const struct rfid_control *control);
int easyident_restore_rf(struct rfid_reader *reader);
int easyident_set_signal(struct rfid_reader *reader, const struct rfid_control *control);

static inline struct easyident_text easyident_args(struct rfid_reader *reader)
{
	return ((struct easyident *)reader->priv)->args;
}

/* Is this the result of a nak? */
static inline bool easyident_refused(int err)
{
	return err == -EIO || err == -EOPNOTSUPP;
}

static inline bool easyident_lacks(struct rfid_reader *reader, enum easyident_feature feature)
{
	return ((struct easyident *)reader->priv)->lacks & BIT(feature);
}

#endif
