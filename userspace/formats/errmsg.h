/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * The shared code prints nothing. A call that fails returns a negative errno
 * and leaves a sentence for the user in a struct errmsg.
 */
#ifndef RFID_FORMATS_ERRMSG_H
#define RFID_FORMATS_ERRMSG_H

#ifndef __printf
#define __printf(a, b) __attribute__((__format__(__printf__, a, b)))
#endif

/**
 * struct errmsg - why a call failed
 * @text: one line without a newline, safe to print on a terminal
 */
struct errmsg {
	char text[512];
};

/**
 * errmsg_set() - record a failure
 * @err: where to record it, or NULL
 * @code: negative errno
 * @fmt: printf format; the arguments may be untrusted, and may be @err->text
 *
 * Return: @code.
 */
__printf(3, 4) int errmsg_set(struct errmsg *err, int code, const char *fmt, ...);

/**
 * errmsg_prefix() - put a place in front of a recorded failure, as "PLACE: text"
 * @err: the failure, or NULL
 * @code: negative errno
 * @fmt: printf format of the place
 *
 * Return: @code.
 */
__printf(3, 4) int errmsg_prefix(struct errmsg *err, int code, const char *fmt, ...);

/**
 * errmsg_errno() - record a failure that the C library's text describes
 * @err: where to record it, or NULL
 * @code: negative errno
 *
 * Return: @code.
 */
int errmsg_errno(struct errmsg *err, int code);

/**
 * errname() - the name of an error
 * @code: an errno of either sign
 *
 * Return: a static string such as "ENODEV", or NULL if Linux has no such error.
 */
const char *errname(int code);

#endif
