/* SPDX-License-Identifier: GPL-2.0-only */
/* Shared by the files of the easyident LF driver. */
#ifndef RFID_EASYIDENT_LF_H
#define RFID_EASYIDENT_LF_H

#include "easyident.h"

#define EM4150_SERIAL		32

/* A report with more words would take longer than the hold-off. */
#define LF_MAX_POLLED_WORDS	8

/* Where an EM4150's UID is among the words that are polled with it. */
enum lf_uid_place {
	LF_UID_UNKNOWN,
	LF_UID_PENDING,		/* a report waits to be compared with its tag */
	LF_UID_FIRST,
	LF_UID_LAST,
};

/**
 * struct easyident_lf - the state of a reader
 * @ei: what it shares with the HF reader
 * @trigger: its dtrigger
 * @selected: the type that "sel" has chosen, if that is known
 * @logged_in: polling may be stopped
 * @unlocked: an EM4150 may be open with its password
 * @last_word: of the Hitag S that is open
 * @no_dump: "dup2" has failed in this call
 * @have_protection: @protection is that of the EM4150 in this call
 * @protection: its word 1
 * @polled_words: by tag type, how many words of auto-read come with a report
 * @uid_place: in the reports of an EM4150
 * @ends: the first and the last word of the report that is pending
 * @reported: a tag has been reported since the last poll
 */
struct easyident_lf {
	struct easyident ei;
	u32 trigger;
	enum rfid_tag_type selected;
	bool logged_in;
	bool unlocked;
	u32 last_word;
	bool no_dump;
	bool have_protection;
	u8 protection[EASYIDENT_WORD];
	u8 polled_words[RFID_TAG_HITAGS + 1];
	enum lf_uid_place uid_place;
	u8 ends[2][EASYIDENT_WORD];
	bool reported;
};

void easyident_lf_report(struct rfid_reader *reader, const struct easyident_message *msg);
int easyident_lf_select_em4100(struct rfid_reader *reader);
int easyident_lf_end_login(struct rfid_reader *reader);
int easyident_lf_poll(struct rfid_reader *reader);

extern const struct rfid_tag_ops easyident_lf_tag_ops;

#endif
