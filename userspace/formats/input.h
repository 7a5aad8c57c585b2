/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Hex, numbers and lists as people type them, and files as they save them. */
#ifndef RFID_FORMATS_INPUT_H
#define RFID_FORMATS_INPUT_H

#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#include "errmsg.h"

/**
 * input_hex() - parse bytes in hex
 * @text: such as "DEADbeef", "de ad be ef", "DE:AD", "de-ad" or "0xDE, 0xAD"
 * @out: receives the bytes; strlen(@text) / 2 is always enough
 * @max: room in @out
 * @err: names the character at fault
 *
 * Each group needs an even number of digits, as "123" could mean 01 23 or
 * 12 30. The one exception is a single digit after 0x.
 *
 * Return: the number of bytes (0 for blank text), -EINVAL, or -E2BIG.
 */
ssize_t input_hex(const char *text, uint8_t *out, size_t max, struct errmsg *err);

/**
 * input_number() - parse an unsigned number
 * @text: decimal, where a leading zero does not mean octal, or hex after 0x
 * @min: smallest value allowed
 * @max: largest value allowed
 * @value: receives the number
 * @err: names the fault
 *
 * Return: 0, -EINVAL or -ERANGE.
 */
int input_number(const char *text, uint64_t min, uint64_t max, uint64_t *value,
		 struct errmsg *err);

/**
 * input_seconds() - parse a time in seconds
 * @text: such as "5" or "0.25"
 * @max_ms: largest value allowed
 * @ms: receives the milliseconds, of which a part counts as a whole one
 *
 * Return: 0, -EINVAL or -ERANGE.
 */
int input_seconds(const char *text, uint32_t max_ms, uint32_t *ms);

/**
 * input_list() - parse a list of numbers and ranges, such as "1,2,5-9"
 * @text: the list
 * @min: smallest value allowed
 * @max: largest value allowed
 * @out: receives the values in the order given; a repeated one is an error
 * @room: number of elements in @out
 * @err: names the item at fault
 *
 * Return: the number of values, at least 1, or -EINVAL, -ERANGE or -E2BIG.
 */
ssize_t input_list(const char *text, unsigned int min, unsigned int max,
		   unsigned int *out, size_t room, struct errmsg *err);

/**
 * input_file() - read a whole file
 * @path: the file, or "-" for standard input
 * @max: refuse more bytes than this
 * @data: receives the bytes with a NUL after them; the caller frees it
 * @err: names the file and the cause
 *
 * Return: the number of bytes, -EFBIG, or the error of the system call.
 */
ssize_t input_file(const char *path, size_t max, uint8_t **data, struct errmsg *err);

#endif
