/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Tags: the chips, and every tag that the simulator knows, in a field or not. */
#ifndef SIM_TAG_H
#define SIM_TAG_H

#include "tagfile.h"
#include "util.h"

#define TAG_MAX_UID		10
#define TAG_MAX_BLOCKS		2048
/* Without the extended commands a block's number is one byte. */
#define ISO_MAX_BLOCKS		256
#define TAG_MAX_BLOCK_SIZE	32
#define WORD_SIZE		4
#define TAG_FILE_OPTION		"file="

#define RF300_UID_LEN		8
#define RF300_EEPROM		0xff00
#define RF300_EEPROM_SIZE	20

#define EM4150_PASSWORD		0
#define EM4150_PROTECTION	1
#define EM4150_CONTROL		2
#define EM4150_FIRST_USER	3
#define EM4150_SERIAL		32

enum iso_maker {
	MAKER_ST = 0x02,
	MAKER_NXP = 0x04,
	MAKER_INFINEON = 0x05,
	MAKER_TI = 0x07,
	MAKER_FUJITSU = 0x08,
	MAKER_EM = 0x16,
};

/* Cards of other standards at 13.56 MHz, of which only the UID is modelled. */
enum card {
	CARD_NONE,
	CARD_ISO14443A,
	CARD_ISO14443B,
	CARD_ICODE1,
	CARD_JEWEL,
};

/* What writes and locks need of the option flag. */
enum iso_option {
	OPTION_EITHER,
	OPTION_SET,
	OPTION_CLEAR,
};

#define CHIP_SILENT	BIT(0)	/* does not answer a command that fails */
#define CHIP_NO_SYSINFO	BIT(1)
#define CHIP_BASIC	BIT(2)	/* has neither select nor lock status */
#define CHIP_COUNTER	BIT(3)	/* its last block counts */
#define CHIP_NO_SIZE	BIT(4)	/* its system information lacks the memory size */
#define CHIP_EXTENDED	BIT(5)	/* its memory needs the protocol extension flag */

/**
 * struct chip - a kind of tag
 * @name: as the user types it
 * @type: its family
 * @blocks: number of blocks; for an RF300 tag, those of its EEPROM
 * @block_size: in bytes
 * @claims: the number of blocks in its system information, if that is not true
 * @prefix: the first bytes of its UIDs
 * @flags: CHIP_*
 * @option: for ISO tags
 * @fram: usable bytes of FRAM
 * @factory: hex, the content of a new 125 kHz tag from word 1 on
 * @card: its standard, if @type is TAGFILE_UNKNOWN
 * @uid_len: for such a card
 */
struct chip {
	const char *name;
	enum tagfile_type type;
	unsigned int blocks;
	unsigned int block_size;
	unsigned int claims;
	const char *prefix;
	unsigned int flags;
	enum iso_option option;
	unsigned int fram;
	const char *factory;
	enum card card;
	unsigned int uid_len;
};

enum tag_state {
	TAG_READY,
	TAG_QUIET,
	TAG_SELECTED,
	TAG_OPEN,
};

struct tag_byte {
	uint8_t value;
	bool locked;
};

struct tag {
	/* A copy, since options and files change the geometry. */
	struct chip chip;
	uint8_t uid[TAG_MAX_UID];
	size_t uid_len;
	uint8_t *memory;
	bool locked[TAG_MAX_BLOCKS];
	struct tag_byte afi;
	struct tag_byte dsfid;
	uint8_t ic_reference;
	uint64_t writes;

	/* These last as long as the tag draws power from a field. */
	struct reader *reader;
	enum tag_state state;
	uint64_t powered_at;
	bool crypto;

	struct tag *next;
};

extern struct tag *known_tags;

const struct chip *chip_by_name(const char *name);
const struct chip *chip_guess(enum tagfile_type type, const uint8_t *uid, size_t size);

struct tag *tag_new(const struct chip *chip, const uint8_t *uid, size_t uid_len,
		    struct errmsg *err);
void tag_format(struct tag *tag);
void tag_free(struct tag *tag);
int tag_register(struct tag *tag, struct errmsg *err);
void tag_forget(struct tag *tag);
struct tag *tag_by_uid(const uint8_t *uid, size_t len);
struct tag *tag_by_short_uid(const uint8_t *uid, size_t len);
struct tag *tag_by_text(const char *text, struct errmsg *err);

size_t tag_size(const struct tag *tag);
uint8_t *tag_block(const struct tag *tag, unsigned int block);
uint8_t *tag_range(const struct tag *tag, uint64_t offset, uint64_t len);
void tag_user_range(const struct tag *tag, size_t *first, size_t *end);
void tag_power_up(struct tag *tag);
void tag_print(const struct tag *tag, FILE *out);

struct tag *tag_from_words(int argc, char **argv, bool reuse, struct errmsg *err);
int tags_from_words(int argc, char **argv, struct tag **tags, size_t count, struct errmsg *err);

#endif
