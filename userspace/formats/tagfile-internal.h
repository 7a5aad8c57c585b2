/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * What the file formats share. A reader gets decoded text or parsed JSON and an
 * empty image, which its caller frees after a failure. A writer gets a checked
 * image that has the shape which the table of formats asks for.
 */
#ifndef RFID_FORMATS_TAGFILE_INTERNAL_H
#define RFID_FORMATS_TAGFILE_INTERNAL_H

#include <stdio.h>

#include <json-c/json.h>

#include "macros.h"
#include "tagfile.h"

#define ISO15693_UID_LEN	8
#define ISO15693_MAX_BLOCK_SIZE	32
/* Without the protocol extension, which no foreign format knows */
#define ISO15693_MAX_BLOCKS	256
#define LF_WORD_SIZE		4
#define EM4150_WORDS		34

/* tagfile.c */
size_t tagfile_lock_unit(const struct tagfile *tag);
int tagfile_set_memory(struct tagfile *tag, const void *data, size_t size, struct errmsg *err);
int tagfile_check(const struct tagfile *tag, struct errmsg *err);
int tagfile_flatten(const struct tagfile *tag, struct tagfile *flat, struct errmsg *err);
int tagfile_need_iso15693(const struct tagfile *tag, struct errmsg *err);

static inline enum tagfile_lock tagfile_lock_from(bool locked)
{
	return locked ? TAGFILE_LOCKED : TAGFILE_UNLOCKED;
}

/* tagfile-syntax.c */
char *syntax_next_line(char **rest, size_t *number);
int syntax_hex(const char *text, uint8_t *out, size_t len, struct errmsg *err);
int syntax_json(const char *text, json_object **root, struct errmsg *err);
int syntax_member(json_object *object, const char *key, json_type type, json_object **member,
		  struct errmsg *err);
int syntax_member_hex(json_object *object, const char *key, uint8_t *out, size_t len,
		      struct errmsg *err);
void syntax_put_hex(FILE *out, const char *before, const void *data, size_t len, char separator,
		    const char *after);

int native_read(struct tagfile *tag, json_object *root, struct errmsg *err);
int native_write(const struct tagfile *tag, FILE *out, struct errmsg *err);

int proxmark_read(struct tagfile *tag, json_object *root, struct errmsg *err);
int proxmark_write(const struct tagfile *tag, FILE *out, struct errmsg *err);

int flipper_read(struct tagfile *tag, char *text, struct errmsg *err);
int flipper_write_nfc(const struct tagfile *tag, FILE *out, struct errmsg *err);
int flipper_write_rfid(const struct tagfile *tag, FILE *out, struct errmsg *err);

/* @named: the user has named the format, which settles what is ambiguous. */
int raw_read_bin(struct tagfile *tag, const uint8_t *data, size_t len, bool named,
		 struct errmsg *err);
int raw_read_eml(struct tagfile *tag, char *text, bool named, struct errmsg *err);
int raw_write_bin(const struct tagfile *tag, FILE *out, struct errmsg *err);
int raw_write_eml(const struct tagfile *tag, FILE *out, struct errmsg *err);

/* tagfile-save.c */
enum tagfile_format tagfile_format_of(const char *path);

#endif
