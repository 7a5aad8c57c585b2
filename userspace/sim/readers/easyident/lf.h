/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The easyident LF reader, for 125 kHz tags. It polls, and reports unasked. */
#ifndef SIM_LF_H
#define SIM_LF_H

#include "easyident.h"

#define LF_MAX_WORDS	64
#define LF_MAX_AFFIX	8

enum lf_type {
	LF_4100,
	LF_4150,
	LF_HITAG1,
	LF_HITAG2,
	LF_HITAGS,
	LF_TYPES,
};

#define LF_TYPE_NAMES	"4100|4150|hitag1|hitag2|hitags"

/* The manual spells the types in several ways. */
enum lf_spelling {
	SPELL_USUAL,
	SPELL_HYPHEN,
	SPELL_CAPITAL,
	SPELL_MODULE,
};

#define LF_SPELLINGS	"usual|hyphen|capital|module"
#define LF_ERROR_VALUE	203

/* The bits of dtrigger. */
#define TRIGGER_MAKE	BIT(0)
#define TRIGGER_ACTIVE	BIT(1)
#define TRIGGER_BREAK	BIT(2)
#define TRIGGER_SHORT	BIT(4)

#define DFORMAT_REVERSED	4

struct lf_affix {
	size_t len;
	uint8_t data[LF_MAX_AFFIX];
};

/* Sets of types and of words are bit masks. */
struct lf_stored {
	unsigned int poll;
	bool header;
	bool lrc;
	struct lf_affix prefix;
	struct lf_affix postfix;
	/* 0 is off. */
	unsigned int wordsel;
	unsigned int dtrigger;
	unsigned int dformat;
	uint64_t pollm[LF_TYPES];
};

struct lf {
	struct lf_stored stored;
	bool login;
	enum lf_type sel;
	unsigned int led;

	unsigned int report_period;
	bool interleave;
	unsigned int dtrigger_types;
	bool pollm_uid_always;
	bool em4150_rd_all;
	bool hitag2_factory_password;
	unsigned int hitags_errors;
	bool id_three_fields;
	bool get_padded;
	bool pollm_refused;
	bool hitag2_auth_bare;
	bool em4100_needs_sel;
	bool signatures_keep_polling;
	enum lf_spelling report_names;
	enum lf_spelling list_names;
};

extern struct lf lf;

/* lf-config.c: the stored settings */
extern const struct setting lf_settings[];
unsigned int lf_firmware_types(void);
const char *lf_type_name(enum lf_type type, enum lf_spelling spelling);
void lf_factory_settings(void);
int lf_do_dformat(struct easy_call *call);
int lf_do_dtrigger(struct easy_call *call);
int lf_do_get(struct easy_call *call);
int lf_do_header(struct easy_call *call);
int lf_do_lrc(struct easy_call *call);
int lf_do_mode(struct easy_call *call);
int lf_do_poll(struct easy_call *call);
int lf_do_pollm(struct easy_call *call);
int lf_do_postfix(struct easy_call *call);
int lf_do_prefix(struct easy_call *call);
int lf_do_wordsel(struct easy_call *call);

/* lf-report.c: polling */
void lf_polling_start(void);
void lf_polling_stop(void);
void lf_polling_wake(struct reader *reader);
void lf_report_now(void);

/* lf-tag.c: tag commands */
enum lf_type lf_type_of(const struct tag *tag);
struct tag *lf_tag_in_field(unsigned int types);
bool lf_read_word(const struct tag *tag, unsigned int word, uint8_t *data);
bool lf_addresses_secret(enum lf_type type, unsigned int word);
void lf_close_hitags(void);
int lf_do_auth(struct easy_call *call);
int lf_do_du(struct easy_call *call);
int lf_do_dup2(struct easy_call *call);
int lf_do_li(struct easy_call *call);
int lf_do_rd(struct easy_call *call);
int lf_do_rdi(struct easy_call *call);
int lf_do_re(struct easy_call *call);
int lf_do_select(struct easy_call *call);
int lf_do_set_cc(struct easy_call *call);
int lf_do_wp(struct easy_call *call);
int lf_do_wr(struct easy_call *call);

#endif
