/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the commands on tags and on tag files share. */
#ifndef RFIDCTL_TAGS_H
#define RFIDCTL_TAGS_H

#include <librfid-formats.h>

#include "rfidctl.h"

#define TRUNCATED_NOTE	"the tag may have more memory, but only 256 blocks can be reached"
#define NO_ACCESS_NOTE	"this reader cannot access the memory of this tag"

/**
 * struct tag_view - a tag as it is shown
 * @tag: the tag
 * @in_file: it comes from a file, which does not tell what can be written
 * @locked: the ranges that are locked, as JSON
 * @open: those that are not, likewise
 * @unknown: the state of some byte of user memory is not known
 */
struct tag_view {
	struct rfid_tag tag;
	bool in_file;
	struct json_object *locked;
	struct json_object *open;
	bool unknown;
};

/* cmd-tag.c */
void view_init(struct tag_view *view, const struct rfid_tag *tag);
void view_add_locks(struct tag_view *view, const struct rfid_area *area, const uint8_t *states);
void view_free(struct tag_view *view);
void print_tag(const struct tag_view *view);
struct json_object *describe_tag(const struct tag_view *view);

/* cmd-ndef.c */
void print_ndef_record(const struct rfid_ndef *ndef, int index);
void describe_ndef(const struct rfid_ndef *ndef, struct json_object *object);
enum status fail_content(struct cli *cli, int error, const char *message);

/* cmd-item.c */
void print_item(const struct rfid_item *item, const char *prefix);
void describe_item(const struct rfid_item *item, struct json_object *object);

/* image.c */
bool is_user_memory(const struct rfid_area *area);
enum status lay_out_image(const struct rfid_tag *tag, struct tagfile *image);
enum status need_memory_access(const struct cli *cli);
void warn_if_truncated(const struct rfid_tag *tag);
enum status pick_output_format(const struct cli *cli, const char *path,
			       enum tagfile_format *format);

#endif
