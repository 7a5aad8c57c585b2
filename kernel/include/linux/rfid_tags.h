/* SPDX-License-Identifier: GPL-2.0-only */
/* The kinds of tag that several families of readers have in common. */
#ifndef _LINUX_RFID_TAGS_H
#define _LINUX_RFID_TAGS_H

#include <linux/rfid_driver.h>
#include <linux/rfid_iso15693.h>

#define RFID_AREA_DATA		(RFID_AREA_READ | RFID_AREA_WRITE | RFID_AREA_USER)
#define RFID_AREA_CONFIG	(RFID_AREA_READ | RFID_AREA_WRITE | RFID_AREA_IRREVERSIBLE)

/* 13.56 MHz. Its quirks are &enum iso15693_quirk. */
extern const struct rfid_tag_kind rfid_iso15693;

/* The parts of that, for a reader that adds areas of its own. */
unsigned int rfid_iso15693_quirks(const struct rfid_uid *uid);
unsigned int rfid_iso15693_settle_size(struct rfid_tag *tag);
void rfid_iso15693_lay_out(struct rfid_tag *tag);

/* For the drivers of such tags: a reader that turns each block round can be corrected. */
#define RFID_CONTROL_REVERSE_BLOCKS	RFID_BOOL(REVERSE_BLOCKS, "reverse-blocks")

/* 125 kHz */
#define EM4100_UID_LEN		5

extern const struct rfid_tag_kind rfid_em4100, rfid_em4150, rfid_hitag1, rfid_hitag2, rfid_hitags;

#endif
