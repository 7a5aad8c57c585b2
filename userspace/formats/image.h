/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Between the kernel's description of a tag and the image in a file. */
#ifndef RFID_FORMATS_IMAGE_H
#define RFID_FORMATS_IMAGE_H

#include <linux/rfid.h>

#include "tagfile.h"

/**
 * image_file_type() - find what a file calls a kind of tag
 * @type: an enum rfid_tag_type
 *
 * Return: the type, or TAGFILE_UNKNOWN if no file holds such a tag.
 */
enum tagfile_type image_file_type(uint32_t type);

/**
 * image_lay_out() - make an image of a tag in which every byte is unread
 * @image: receives it, for tagfile_free(); empty after a failure
 * @tag: the tag
 * @err: names the fault
 *
 * It has the main memory whole, with the words that must not be addressed, and
 * any user memory that lies beyond.
 *
 * Return: 0, -EOPNOTSUPP, -EINVAL, -EFBIG or -ENOMEM.
 */
int image_lay_out(struct tagfile *image, const struct rfid_tag *tag, struct errmsg *err);

/**
 * image_describe() - describe the tag of an image, as far as a file tells
 * @image: the image
 * @tag: receives the description
 *
 * Return: 0, or -EMSGSIZE if the areas are too many for @tag.
 */
int image_describe(const struct tagfile *image, struct rfid_tag *tag);

#endif
