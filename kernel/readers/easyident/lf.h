/* SPDX-License-Identifier: GPL-2.0-only */
/* Shared by the files of the easyident LF driver. */
#ifndef RFID_EASYIDENT_LF_H
#define RFID_EASYIDENT_LF_H

#include "easyident.h"

#define EM4150_SERIAL		32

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
};

extern const struct rfid_tag_ops easyident_lf_tag_ops;
int easyident_lf_logout(struct rfid_reader *reader);

#endif
