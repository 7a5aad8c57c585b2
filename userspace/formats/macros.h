/* SPDX-License-Identifier: LGPL-2.1-or-later */
#ifndef RFID_FORMATS_MACROS_H
#define RFID_FORMATS_MACROS_H

#include <stdint.h>

#ifndef ARRAY_SIZE
#define ARRAY_SIZE(a) (sizeof(a) / sizeof(*(a)))
#endif

static inline uint8_t reverse_bits(uint8_t byte)
{
	byte = byte >> 4 | byte << 4;
	byte = (byte & 0xcc) >> 2 | (byte & 0x33) << 2;
	return (byte & 0xaa) >> 1 | (byte & 0x55) << 1;
}

#endif
