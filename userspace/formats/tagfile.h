/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The image of a tag, and the files that hold one. See docs/files.md. */
#ifndef RFID_FORMATS_TAGFILE_H
#define RFID_FORMATS_TAGFILE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "errmsg.h"

#define TAGFILE_MAX_UID		16
#define TAGFILE_MAX_AREAS	16
#define TAGFILE_MAX_BLOCK_SIZE	256
/* All areas together. ISO 15693 ends here too: 65536 blocks of 32 bytes. */
#define TAGFILE_MAX_MEMORY	(2 * 1024 * 1024)
#define TAGFILE_MAX_FILE	(32 * 1024 * 1024)

enum tagfile_type {
	TAGFILE_UNKNOWN,
	TAGFILE_ISO15693,
	TAGFILE_RF300,
	TAGFILE_EM4100,
	TAGFILE_EM4150,
	TAGFILE_HITAG1,
	TAGFILE_HITAG2,
	TAGFILE_HITAGS,
};

enum tagfile_lock {
	TAGFILE_LOCK_UNKNOWN,
	TAGFILE_UNLOCKED,
	TAGFILE_LOCKED,
};

/* The names are "json", "bin", "proxmark", "eml", "nfc" and "rfid". */
enum tagfile_format {
	TAGFILE_FORMAT_AUTO,
	TAGFILE_FORMAT_JSON,
	TAGFILE_FORMAT_BIN,
	TAGFILE_FORMAT_PROXMARK,
	TAGFILE_FORMAT_EML,
	TAGFILE_FORMAT_NFC,
	TAGFILE_FORMAT_RFID,
};

/**
 * struct tagfile_area - a stretch of tag memory without holes
 * @offset: byte offset of @data[0] in the tag's own map
 * @size: length in bytes
 * @data: the content; 0 where unread
 * @unread: for each byte, true if it could not be read
 * @locks: for each block of the area, from 0, an enum tagfile_lock
 */
struct tagfile_area {
	uint32_t offset;
	uint32_t size;
	uint8_t *data;
	bool *unread;
	uint8_t *locks;
};

/**
 * struct tagfile_byte - a one-byte property that a tag or a file may lack
 * @known: whether @value is meaningful
 * @value: the byte
 * @lock: whether it is locked for good
 */
struct tagfile_byte {
	bool known;
	uint8_t value;
	enum tagfile_lock lock;
};

/**
 * struct tagfile - the image of a tag; all zeroes is a valid empty one
 * @type: TAGFILE_UNKNOWN if the file does not say
 * @uid: most significant byte first
 * @uid_len: 0 if the file does not say
 * @block_size: bytes in a block; 0 if the file does not say, or without memory
 * @areas: the memory, by rising offset
 * @n_areas: number of @areas in use
 * @afi: ISO 15693 application family identifier
 * @dsfid: ISO 15693 data storage format identifier
 * @ic_reference: ISO 15693 IC reference; has no lock
 * @truncated: the tag may have more memory, which the reader could not reach
 * @format: the format that the image was loaded from
 */
struct tagfile {
	enum tagfile_type type;
	uint8_t uid[TAGFILE_MAX_UID];
	size_t uid_len;
	unsigned int block_size;
	struct tagfile_area areas[TAGFILE_MAX_AREAS];
	size_t n_areas;
	struct tagfile_byte afi;
	struct tagfile_byte dsfid;
	struct tagfile_byte ic_reference;
	bool truncated;
	enum tagfile_format format;
};

/**
 * tagfile_add_area() - append memory to an image whose block size is set
 * @tag: the image
 * @offset: byte offset, on a block boundary and past the last area
 * @size: length in bytes, a whole number of blocks
 * @err: names the fault
 *
 * The new area is the last of @tag->areas: all zeroes, read, locks unknown.
 *
 * Return: 0, -EINVAL, -EFBIG or -ENOMEM.
 */
int tagfile_add_area(struct tagfile *tag, uint32_t offset, size_t size, struct errmsg *err);

/**
 * tagfile_area_at() - find the area that holds an offset
 * @tag: the image
 * @offset: byte offset
 *
 * Return: the area, or NULL.
 */
const struct tagfile_area *tagfile_area_at(const struct tagfile *tag, uint32_t offset);

/**
 * tagfile_size() - count the memory of an image
 * @tag: the image
 *
 * Return: the bytes in all areas, read or not.
 */
size_t tagfile_size(const struct tagfile *tag);

/**
 * tagfile_free() - release the memory of an image and leave it empty
 * @tag: the image
 */
void tagfile_free(struct tagfile *tag);

/**
 * tagfile_type_name() - name a tag type
 * @type: the type
 *
 * Return: "iso15693", "rf300" and so on, or "unknown".
 */
const char *tagfile_type_name(enum tagfile_type type);

/**
 * tagfile_type_by_name() - look up a tag type
 * @name: its name in either case
 *
 * Return: the type, or TAGFILE_UNKNOWN.
 */
enum tagfile_type tagfile_type_by_name(const char *name);

/**
 * tagfile_format_name() - name a file format
 * @format: the format
 *
 * Return: the name that tagfile_pick_format() takes.
 */
const char *tagfile_format_name(enum tagfile_format format);

/**
 * tagfile_pick_format() - choose the format of a file to be written
 * @name: a format's name, or NULL to go by the extension of @path
 * @path: the file; "-" and a name without an extension mean our own JSON
 * @format: receives the format
 * @err: lists the choices
 *
 * Return: 0 or -EINVAL.
 */
int tagfile_pick_format(const char *name, const char *path, enum tagfile_format *format,
			struct errmsg *err);

/**
 * tagfile_parse() - decode the content of a file
 * @tag: receives the image, for tagfile_free(); empty after a failure
 * @data: the content
 * @len: its length
 * @name: the file's name, or NULL. The content decides the format. The
 *	  extension only keeps a damaged text file from passing as raw memory.
 * @format: TAGFILE_FORMAT_AUTO, or the format that the user insists on
 * @err: names the place and the fault
 *
 * Return: 0, -EINVAL, -EOPNOTSUPP for a newer version or a foreign tag type,
 * -EFBIG or -ENOMEM.
 */
int tagfile_parse(struct tagfile *tag, const void *data, size_t len, const char *name,
		  enum tagfile_format format, struct errmsg *err);

/**
 * tagfile_load() - read a file and decode it with tagfile_parse()
 * @tag: receives the image, for tagfile_free(); empty after a failure
 * @path: the file, or "-" for standard input
 * @format: TAGFILE_FORMAT_AUTO, or the format that the user insists on
 * @err: names the file, the place and the fault
 *
 * Return: 0 or a negative errno.
 */
int tagfile_load(struct tagfile *tag, const char *path, enum tagfile_format format,
		 struct errmsg *err);

/**
 * tagfile_encode() - make the content of a file
 * @tag: the image
 * @format: any but TAGFILE_FORMAT_AUTO
 * @data: receives the content, for the caller to free
 * @len: receives its length
 * @msg: the fault. After success it is empty, or a notice for the user of
 *	 what the format has no place for, such as the UID in a raw file.
 *
 * A format that would lose or invent memory content is refused.
 *
 * Return: 0, -EOPNOTSUPP if the format cannot hold the tag, -EINVAL or -ENOMEM.
 */
int tagfile_encode(const struct tagfile *tag, enum tagfile_format format, uint8_t **data,
		   size_t *len, struct errmsg *msg);

/**
 * tagfile_save() - write a file atomically
 * @tag: the image
 * @path: the file, or "-" for standard output
 * @format: a format, or TAGFILE_FORMAT_AUTO to go by the extension
 * @msg: as for tagfile_encode(); show it after success too, unless empty
 *
 * After a failure an existing file is unchanged.
 *
 * Return: 0 or a negative errno.
 */
int tagfile_save(const struct tagfile *tag, const char *path, enum tagfile_format format,
		 struct errmsg *msg);

#endif
