/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Untrusted bytes as text. A function that returns a string allocates it, and
 * returns NULL only when memory runs out.
 */
#ifndef RFID_FORMATS_TEXT_H
#define RFID_FORMATS_TEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "errmsg.h"

/**
 * text_for_terminal() - make bytes safe to print on one line
 * @data: the bytes
 * @len: their number
 *
 * Printable UTF-8 stays. Control characters, bidirectional overrides and bytes
 * that are not UTF-8 become \n, \r, \t, \xNN or \uNNNN. A second pass changes
 * nothing, which suits messages that quote each other.
 *
 * Return: a string for the caller to free.
 */
char *text_for_terminal(const void *data, size_t len);

/**
 * text_escape() - make bytes safe to print, so that they can be told from the result
 * @data: the bytes
 * @len: their number
 *
 * As text_for_terminal(), and a backslash is doubled. For the content of a tag.
 *
 * Return: a string for the caller to free.
 */
char *text_escape(const void *data, size_t len);

/**
 * text_space_len() - recognise a no-break space and its kin
 * @text: UTF-8
 *
 * Return: the bytes in the first character if it is such a space, or 0.
 */
size_t text_space_len(const char *text);

/**
 * text_for_json() - make bytes a valid UTF-8 string
 * @data: the bytes
 * @len: their number
 *
 * NUL and each byte that is not UTF-8 become U+FFFD. Quoting is left to the
 * JSON library.
 *
 * Return: a string for the caller to free.
 */
char *text_for_json(const void *data, size_t len);

/**
 * text_is_utf8() - check that bytes are well-formed UTF-8
 * @data: the bytes
 * @len: their number
 *
 * Return: true if they are.
 */
bool text_is_utf8(const void *data, size_t len);

/**
 * text_from_utf16() - convert UTF-16 to UTF-8
 * @data: the code units, without a byte-order mark
 * @len: their length in bytes
 * @big_endian: their byte order
 * @out_len: receives the length of the result, which may contain NUL
 *
 * A lone surrogate or a last odd byte becomes U+FFFD.
 *
 * Return: a string for the caller to free.
 */
char *text_from_utf16(const void *data, size_t len, bool big_endian, size_t *out_len);

/**
 * text_looks_like_lines() - tell a text file from a binary one
 * @data: the content
 * @len: its length in bytes
 *
 * Return: true for lines of mostly ASCII characters, even with a few bytes of
 * a legacy code page or a terminal's escape sequences among them.
 */
bool text_looks_like_lines(const void *data, size_t len);

/**
 * text_decode() - turn the content of a text file into plain lines
 * @data: UTF-8 or UTF-16, with or without a byte-order mark, any line ending
 * @len: its length in bytes
 * @text: receives a string with LF line endings for the caller to free
 * @err: names the fault
 *
 * Return: 0, -EILSEQ if the content is not text, or -ENOMEM.
 */
int text_decode(const void *data, size_t len, char **text, struct errmsg *err);

/**
 * text_hex() - spell bytes in upper-case hex
 * @out: room for 2 * @len + 1 characters, or 3 * @len + 1 with a separator
 * @data: the bytes
 * @len: their number
 * @separator: goes between bytes, or 0 for none
 *
 * Return: @out.
 */
char *text_hex(char *out, const void *data, size_t len, char separator);

#endif
