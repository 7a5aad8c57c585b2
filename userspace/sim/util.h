/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Small helpers: seeded chance, and byte strings under construction. */
#ifndef SIM_UTIL_H
#define SIM_UTIL_H

#include <errno.h>
#include <inttypes.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "errmsg.h"
#include "input.h"
#include "macros.h"

#define BIT(n)		(1ULL << (n))
#define sizeof_field(type, member) sizeof((*(type *)0).member)
#define container_of(ptr, type, member) ((type *)((char *)(ptr) - offsetof(type, member)))

/* Holds the longest reply, a dump of 256 blocks of 4 bytes. What does not fit is cut off. */
struct frame {
	size_t len;
	uint8_t data[3072];
};

void frame_add(struct frame *frame, const void *data, size_t len);
void frame_byte(struct frame *frame, uint8_t byte);
void frame_zeros(struct frame *frame, size_t len);
__printf(2, 3) void frame_printf(struct frame *frame, const char *fmt, ...);
void frame_hex(struct frame *frame, const uint8_t *data, size_t len, bool upper);

void random_seed(uint64_t seed);
uint32_t random_below(uint32_t limit);
void random_bytes(uint8_t *data, size_t len);

void *must_alloc(size_t size);
void print_hex(FILE *out, const uint8_t *data, size_t len);
void reverse_bytes(uint8_t *data, size_t len);
int menu_find(const char *menu, const char *word);
void menu_print(FILE *out, const char *menu, unsigned int index);
char *split_assignment(char *word, struct errmsg *err);

#endif
