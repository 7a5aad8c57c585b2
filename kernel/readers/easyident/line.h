/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The lines of the easyident readers:
 *
 *   word,counter,arguments,#sum
 *
 * The sum is 16 bits over all up to and including the '#'. The 125 kHz reader
 * also has a short report, which is a header byte, the UID in hex and an LRC
 * digit. A report may come at any time, with any prefix and postfix.
 */
#ifndef RFID_EASYIDENT_LINE_H
#define RFID_EASYIDENT_LINE_H

#include <linux/rfid.h>

#include <linux/rfid_frame.h>

/* The longest line is the checksummed dump of 64 words. */
#define EASYIDENT_MAX_LINE	640
#define EASYIDENT_MAX_COMMAND	96
#define EASYIDENT_MAX_REQUEST	(EASYIDENT_MAX_COMMAND + 16)
#define EASYIDENT_WORD		4

/* A piece of a line; not terminated. */
struct easyident_text {
	const char *p;
	size_t len;
};

enum easyident_kind {
	EASYIDENT_ACK,
	EASYIDENT_NAK,
	EASYIDENT_SIGHTING,
	EASYIDENT_DEPARTURE,
};

/**
 * struct easyident_message - a reply or a report
 * @kind: which
 * @counter: that of the command, in a reply
 * @tag_type: in a report
 * @weak: a short report, whose check is four bits or absent
 * @args: the arguments; for a report the UID, or the words polled
 */
struct easyident_message {
	enum easyident_kind kind;
	u32 counter;
	enum rfid_tag_type tag_type;
	bool weak;
	struct easyident_text args;
};

/**
 * struct easyident_link - finds messages in what a line delivers
 * @received: gets every kind; @msg is NULL but for a reply or a report
 * @no_lrc: short reports are known to come without their LRC digit
 */
struct easyident_link {
	void (*received)(struct easyident_link *link, enum rfid_frame_kind kind, const u8 *buf,
			 size_t len, const struct easyident_message *msg);
	bool no_lrc;

	/* private: */
	size_t len;
	u8 buf[EASYIDENT_MAX_LINE];
};

int easyident_encode(char *request, const char *command, u16 counter, u16 sum_error);
void easyident_input(struct easyident_link *link, u8 byte);
void easyident_silence(struct easyident_link *link);

bool easyident_next_field(struct easyident_text *list, struct easyident_text *field);
size_t easyident_count_fields(struct easyident_text list);
bool easyident_is(struct easyident_text text, const char *word);
bool easyident_starts(struct easyident_text text, const char *word);
int easyident_decode_number(struct easyident_text text, unsigned int base, u32 *value);
int easyident_decode_bytes(struct easyident_text text, u8 *bytes, size_t len);
int easyident_decode_words(struct easyident_text list, size_t skip, u8 *bytes, size_t words);
bool easyident_decode_setting(struct easyident_text line, const char *name,
			      struct easyident_text *value);
int easyident_decode_dump_row(struct easyident_text line, u32 word, u8 *bytes);
enum rfid_tag_type easyident_decode_type(struct easyident_text name);
const char *easyident_type_name(enum rfid_tag_type type);
size_t easyident_uid_len(enum rfid_tag_type type);

#endif
