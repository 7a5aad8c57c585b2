/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Hex with a column of addresses, as od, xxd, hexdump and rfidctl print it. */
#ifndef RFID_FORMATS_HEXDUMP_H
#define RFID_FORMATS_HEXDUMP_H

#include <stdint.h>
#include <sys/types.h>

#include "errmsg.h"

/**
 * hexdump_refuse() - make sure that hex holds nothing but data
 * @text: lines that end in LF
 * @err: says what else it seems to hold
 *
 * Return: 0 or -EINVAL.
 */
int hexdump_refuse(const char *text, struct errmsg *err);

/**
 * hexdump_parse() - parse plain hex or a dump
 * @text: lines that end in LF
 * @out: receives the bytes, without addresses and text column
 * @max: room in @out
 * @err: names the line and the fault
 *
 * The addresses must agree with the number of bytes, and are otherwise unused.
 * A dump that can be read in two ways is refused.
 *
 * Return: the number of bytes, -EINVAL, or -E2BIG.
 */
ssize_t hexdump_parse(const char *text, uint8_t *out, size_t max, struct errmsg *err);

#endif
