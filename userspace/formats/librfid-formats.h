/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * librfid: tag files, NDEF, library items, chip names and badge numbers. Only the
 * calls that take a reader need the module.
 *
 * The rules of <librfid.h> apply. Several threads may use one object at once only if
 * all of them pass it as const. A call that fails sets its result pointer to NULL.
 *
 * A parameter "message" is NULL, or a buffer of RFID_MESSAGE_SIZE characters. After a
 * failure it holds a line in English that names the cause and is safe to print. It is
 * empty if the error came from the reader; use rfid_strerror() in that case.
 *
 * These errors are added to those of <linux/rfid.h>:
 *
 *   ENOMSG       the tag holds no such content: it is blank, or has other data
 *   EILSEQ       the content is damaged
 *   EEXIST       the tag holds other or damaged data; see RFID_WRITE_FORCE
 *   ENOSPC       the content does not fit the tag
 *   EMEDIUMTYPE  the tag is not an ISO 15693 tag
 */
#ifndef LIBRFID_FORMATS_H
#define LIBRFID_FORMATS_H

#include <librfid.h>

#ifdef __cplusplus
extern "C" {
#endif

#pragma GCC visibility push(default)

#define RFID_MESSAGE_SIZE	512

struct rfid_image;
struct rfid_ndef;
struct rfid_item;

/**
 * enum rfid_write_flag - how NDEF or an item is written
 * @RFID_WRITE_FORCE: overwrite other or damaged data
 */
enum rfid_write_flag {
	RFID_WRITE_FORCE = 1,
};

/*
 * Tag files
 *
 * An image is a copy of a tag in memory, as a tag file holds it. The formats are "json", "bin",
 * "proxmark", "eml", "nfc" and "rfid". The path "-" is standard input or output.
 */

/**
 * rfid_image_load() - read a tag file
 * @path: the file
 * @format: the name of its format, or NULL to recognise that from the content
 * @image: receives the image, for rfid_image_free()
 * @message: receives the cause of a failure, with the file and line
 *
 * Return: 0, -EINVAL if it is not a tag file or is damaged, -EOPNOTSUPP for a newer
 * version or an unknown kind of tag, -EFBIG, or the error of a system call.
 */
int rfid_image_load(const char *path, const char *format, struct rfid_image **image,
		    char *message);

/**
 * rfid_image_new() - start the image of a tag, with all of its memory unknown
 * @tag: as from rfid_get_tag()
 * @image: receives the image, for rfid_image_free()
 * @message: receives the cause of a failure
 *
 * The image has the tag's main memory and any user memory beyond that, but no other area.
 *
 * Return: 0, -EOPNOTSUPP for a kind of tag that no format supports, -EINVAL, -EFBIG or -ENOMEM.
 */
int rfid_image_new(const struct rfid_tag *tag, struct rfid_image **image, char *message);

/**
 * rfid_image_save() - write a tag file; a failure leaves an existing one as it was
 * @image: the image
 * @path: the file
 * @format: the name of the format, or NULL to choose it by the extension
 * @message: receives the cause of a failure; after success, what the format left out, if any
 *
 * Return: 0, -EOPNOTSUPP if the format would lose or invent memory content,
 * -EINVAL, or the error of a system call.
 */
int rfid_image_save(const struct rfid_image *image, const char *path, const char *format,
		    char *message);

/**
 * rfid_image_free() - release an image
 * @image: the image, or NULL
 */
void rfid_image_free(struct rfid_image *image);

/**
 * rfid_image_format() - name the format that an image was loaded from
 * @image: the image
 *
 * Return: a static string, or NULL for an image from rfid_image_new().
 */
const char *rfid_image_format(const struct rfid_image *image);

/**
 * rfid_image_get_tag() - describe the tag of an image
 * @image: the image
 * @tag: receives it. The type, UID and block size are zero if the file lacks them.
 *	The only area flags that are set are %RFID_AREA_READ and %RFID_AREA_USER.
 *
 * Return: 0, or -EMSGSIZE if the file has more than %RFID_MAX_AREAS areas.
 */
int rfid_image_get_tag(const struct rfid_image *image, struct rfid_tag *tag);

/**
 * rfid_image_read() - get bytes of an image
 * @image: the image
 * @offset: the first byte, in the tag's own map
 * @data: receives the bytes, with a zero for each that is unknown
 * @length: their number
 *
 * Return: how many of them are unknown because they could not be read from the tag, or -ERANGE.
 */
int rfid_image_read(const struct rfid_image *image, uint32_t offset, void *data, size_t length);

/**
 * rfid_image_write() - set bytes of an image, locked or not
 * @image: the image
 * @offset: the first byte
 * @data: the bytes
 * @length: their number
 *
 * Return: 0 or -ERANGE.
 */
int rfid_image_write(struct rfid_image *image, uint32_t offset, const void *data, size_t length);

/**
 * rfid_image_get_locks() - find out which bytes of an image are locked
 * @image: the image
 * @offset: the first byte
 * @states: receives an &enum rfid_lock_state for each byte
 * @length: the number of bytes
 *
 * Return: 0 or -ERANGE.
 */
int rfid_image_get_locks(const struct rfid_image *image, uint32_t offset, uint8_t *states,
			 size_t length);

/**
 * rfid_image_set_locks() - record which bytes of an image are locked
 * @image: the image
 * @offset: the first byte
 * @states: an &enum rfid_lock_state for each byte; a block gets the state of its last byte
 * @length: the number of bytes
 *
 * Return: 0 or -ERANGE.
 */
int rfid_image_set_locks(struct rfid_image *image, uint32_t offset, const uint8_t *states,
			 size_t length);

/* NDEF, on ISO 15693 tags */

/**
 * rfid_ndef_parse() - decode the NDEF message in the memory of a tag
 * @memory: the user memory, from byte 0
 * @size: its length
 * @ndef: receives the message, for rfid_ndef_free()
 * @message: receives the cause of a failure
 *
 * Return: 0, -ENOMSG, -EILSEQ, -EOPNOTSUPP for a newer version, or -ENOMEM.
 */
int rfid_ndef_parse(const void *memory, size_t size, struct rfid_ndef **ndef, char *message);

/**
 * rfid_ndef_read() - read and decode the NDEF message of a tag
 * @reader: the handle
 * @call: selects the tag, and receives the results
 * @ndef: receives the message, for rfid_ndef_free()
 * @message: receives the cause of a failure
 *
 * Return: as rfid_ndef_parse(), -EMEDIUMTYPE, or the reader's error.
 */
int rfid_ndef_read(struct rfid_reader *reader, struct rfid_call *call, struct rfid_ndef **ndef,
		   char *message);

/**
 * rfid_ndef_free() - release an NDEF message
 * @ndef: the message, or NULL
 */
void rfid_ndef_free(struct rfid_ndef *ndef);

/**
 * rfid_ndef_count() - count the records of an NDEF message
 * @ndef: the message
 *
 * Return: their number, which is 0 for a tag that is only formatted.
 */
int rfid_ndef_count(const struct rfid_ndef *ndef);

/**
 * rfid_ndef_capacity() - find out how long a message the tag has room for
 * @ndef: the message that it holds
 *
 * Return: the number of bytes.
 */
int rfid_ndef_capacity(const struct rfid_ndef *ndef);

/**
 * rfid_ndef_is_read_only() - find out whether the tag forbids a new message
 * @ndef: the message that it holds
 *
 * Return: 1 or 0.
 */
int rfid_ndef_is_read_only(const struct rfid_ndef *ndef);

/**
 * enum rfid_ndef_field - a part of an NDEF record; every record has the first three
 * @RFID_NDEF_TNF: "empty", "well-known", "mime", "absolute-uri", "external" or "unknown"
 * @RFID_NDEF_TYPE: such as "T" or "text/plain"
 * @RFID_NDEF_PAYLOAD: the bytes as they are, with chunks joined
 * @RFID_NDEF_ID: the record's identifier
 * @RFID_NDEF_URI: the whole URI of a URI record, a Smart Poster or an absolute URI
 * @RFID_NDEF_TEXT: the text of a text record or of a MIME text, or a Smart Poster's title
 * @RFID_NDEF_LANGUAGE: of the text, such as "en"
 */
enum rfid_ndef_field {
	RFID_NDEF_TNF		= 1,
	RFID_NDEF_TYPE		= 2,
	RFID_NDEF_PAYLOAD	= 3,
	RFID_NDEF_ID		= 4,
	RFID_NDEF_URI		= 5,
	RFID_NDEF_TEXT		= 6,
	RFID_NDEF_LANGUAGE	= 7,
};

/**
 * rfid_ndef_get() - get a part of a record
 * @ndef: the message
 * @index: which record, from 0
 * @field: the part
 * @value: receives a pointer that is valid as long as @ndef. The bytes need not end in a
 *	NUL. They come from the tag, so text is meant to be UTF-8 but can hold anything.
 *
 * Return: the number of bytes, or -ENOENT if there is no such record or part.
 */
int rfid_ndef_get(const struct rfid_ndef *ndef, uint32_t index, enum rfid_ndef_field field,
		  const void **value);

/**
 * rfid_ndef_encode_text() - make an NDEF message of one text record
 * @text: UTF-8
 * @language: such as "de-CH", or NULL for "en"
 * @data: receives the bytes, for free()
 * @message: receives the cause of a failure
 *
 * Return: the number of bytes, -EINVAL, -EMSGSIZE or -ENOMEM.
 */
int rfid_ndef_encode_text(const char *text, const char *language, void **data, char *message);

/**
 * rfid_ndef_encode_uri() - make an NDEF message of one URI record
 * @uri: UTF-8, with its scheme
 * @data: receives the bytes, for free()
 * @message: receives the cause of a failure
 *
 * Return: the number of bytes, -EINVAL, -EMSGSIZE or -ENOMEM.
 */
int rfid_ndef_encode_uri(const char *uri, void **data, char *message);

/**
 * rfid_ndef_write() - put an NDEF message on a tag, formatting a blank one
 * @reader: the handle
 * @call: selects the tag, and receives the results
 * @data: any well-formed message, without container and TLV
 * @length: its length; 0 empties the tag
 * @flags: &enum rfid_write_flag
 * @message: receives the cause of a failure
 *
 * A write that is cut short leaves the old message or an empty one, and can be repeated.
 *
 * Return: 0, -EINVAL, -EEXIST, -ENOSPC, -EROFS, -EMEDIUMTYPE, -EOPNOTSUPP for a tag with a
 * newer version of NDEF, or the reader's error.
 */
int rfid_ndef_write(struct rfid_reader *reader, struct rfid_call *call, const void *data,
		    size_t length, unsigned int flags, char *message);

/*
 * Library items after ISO 28560, on ISO 15693 tags
 *
 * An item is a set of elements such as "id" and "owner", which rfidctl(1) lists.
 * Each value is a string of UTF-8, and a number is in decimal.
 */

/**
 * rfid_item_new() - make an item without elements
 * @item: receives it, for rfid_item_free()
 *
 * Return: 0 or -ENOMEM.
 */
int rfid_item_new(struct rfid_item **item);

/**
 * rfid_item_parse() - decode the item in the memory of a tag
 * @memory: the user memory, from byte 0
 * @size: its length
 * @dsfid: the tag's DSFID, or 0 if it is not known
 * @item: receives the item, for rfid_item_free()
 * @message: receives the cause of a failure
 *
 * Return: 0, -ENOMSG, -EILSEQ or -ENOMEM.
 */
int rfid_item_parse(const void *memory, size_t size, uint8_t dsfid, struct rfid_item **item,
		    char *message);

/**
 * rfid_item_read() - read and decode the item on a tag
 * @reader: the handle
 * @call: selects the tag, and receives the results
 * @item: receives the item, for rfid_item_free()
 * @message: receives the cause of a failure
 *
 * Return: as rfid_item_parse(), -EMEDIUMTYPE, or the reader's error.
 */
int rfid_item_read(struct rfid_reader *reader, struct rfid_call *call, struct rfid_item **item,
		   char *message);

/**
 * rfid_item_write() - write an item to a tag, replacing the whole of any old one
 * @reader: the handle
 * @call: selects the tag, and receives the results
 * @item: needs "id". Its "layout" is "28560-3" unless set.
 * @flags: &enum rfid_write_flag
 * @message: receives the cause of a failure
 *
 * The DSFID is set too if possible, and the AFI is left alone. An interrupted write leaves
 * either the old item or no valid item, and can be repeated. If the write fails at a locked
 * block, the old content is put back.
 *
 * Return: 0, -EINVAL, -EEXIST, -ENOSPC, -EROFS, -EMEDIUMTYPE, -EOPNOTSUPP if the item needs
 * a DSFID that cannot be set or the tag's blocks do not suit it, or the reader's error.
 */
int rfid_item_write(struct rfid_reader *reader, struct rfid_call *call,
		    const struct rfid_item *item, unsigned int flags, char *message);

/**
 * rfid_item_free() - release an item
 * @item: the item, or NULL
 */
void rfid_item_free(struct rfid_item *item);

/**
 * rfid_item_element() - list the elements that an item can have
 * @index: which element, from 0; an element's index may change between releases
 * @is_number: receives whether its value is a number, as 1 or 0; may be NULL
 *
 * Return: its name as a static string, or NULL past the last one.
 */
const char *rfid_item_element(uint32_t index, int *is_number);

/**
 * rfid_item_get() - get an element of an item
 * @item: the item
 * @name: the element
 *
 * Return: its value, which lasts until it is set or @item is released; or NULL. One
 * that comes from a tag is valid UTF-8, but may hold control characters.
 */
const char *rfid_item_get(const struct rfid_item *item, const char *name);

/**
 * rfid_item_set() - set or remove an element of an item
 * @item: the item
 * @name: the element
 * @value: up to 127 bytes, which are copied; NULL or empty to remove the element
 * @message: receives the cause of a failure
 *
 * Return: 0, -ENOENT for an unknown name, -EINVAL or -ENOMEM.
 */
int rfid_item_set(struct rfid_item *item, const char *name, const char *value, char *message);

/* Names and numbers */

/**
 * rfid_chip_name() - name the chip of a tag
 * @tag: the tag; only its type, UID and size are used
 *
 * Return: a static string such as "ICODE SLIX2", or NULL if it is not known.
 */
const char *rfid_chip_name(const struct rfid_tag *tag);

/**
 * rfid_chip_maker() - name the maker of a tag's chip
 * @tag: the tag; only its type, UID and size are used
 *
 * Return: a static string such as "NXP", or NULL if it is not known.
 */
const char *rfid_chip_maker(const struct rfid_tag *tag);

#define RFID_BADGE_TEXT_SIZE	32

/**
 * rfid_badge_number() - format an EM4100 ID as it is printed on a badge
 * @uid: the ID
 * @format: "dez10", "dez8", "wiegand26", "ik2" or "unique"
 * @text: room for %RFID_BADGE_TEXT_SIZE characters
 *
 * Return: 0, -ENOENT for an unknown format, or -EINVAL unless @uid has five bytes.
 */
int rfid_badge_number(const struct rfid_uid *uid, const char *format, char *text);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
