// SPDX-License-Identifier: GPL-2.0-or-later
#include <err.h>
#include <stdarg.h>

#include "util.h"

static unsigned short random_state[3];

void frame_add(struct frame *frame, const void *data, size_t len)
{
	len = MIN(len, sizeof(frame->data) - frame->len);
	memcpy(frame->data + frame->len, data, len);
	frame->len += len;
}

void frame_byte(struct frame *frame, uint8_t byte)
{
	frame_add(frame, &byte, 1);
}

void frame_zeros(struct frame *frame, size_t len)
{
	while (len--)
		frame_byte(frame, 0);
}

void frame_printf(struct frame *frame, const char *fmt, ...)
{
	char text[256];
	va_list args;

	va_start(args, fmt);
	vsnprintf(text, sizeof(text), fmt, args);
	va_end(args);
	frame_add(frame, text, strlen(text));
}

void frame_hex(struct frame *frame, const uint8_t *data, size_t len, bool upper)
{
	const char *digits = upper ? "0123456789ABCDEF" : "0123456789abcdef";

	for (size_t i = 0; i < len; i++) {
		frame_byte(frame, digits[data[i] >> 4]);
		frame_byte(frame, digits[data[i] & 0xf]);
	}
}

/* POSIX fixes the rand48 sequence, so a seed means the same everywhere. */
void random_seed(uint64_t seed)
{
	seed *= 0x9e3779b97f4a7c15ULL;
	for (size_t i = 0; i < ARRAY_SIZE(random_state); i++)
		random_state[i] = seed >> (16 * (i + 1));
}

uint32_t random_below(uint32_t limit)
{
	return (uint64_t)nrand48(random_state) * limit >> 31;
}

void random_bytes(uint8_t *data, size_t len)
{
	while (len--)
		*data++ = random_below(256);
}

void *must_alloc(size_t size)
{
	void *p = calloc(1, MAX(size, 1));

	if (!p)
		errx(EXIT_FAILURE, "out of memory");
	return p;
}

void print_hex(FILE *out, const uint8_t *data, size_t len)
{
	while (len--)
		fprintf(out, "%02X", *data++);
}

void reverse_bytes(uint8_t *data, size_t len)
{
	for (size_t i = 0; i < len / 2; i++) {
		uint8_t byte = data[i];

		data[i] = data[len - 1 - i];
		data[len - 1 - i] = byte;
	}
}

/* A menu is a list of words such as "off|on|blink". Gives the index, or -1. */
int menu_find(const char *menu, const char *word)
{
	for (int index = 0; *menu; index++) {
		size_t len = strcspn(menu, "|");

		if (len == strlen(word) && !strncmp(menu, word, len))
			return index;
		menu += len + (menu[len] == '|');
	}
	return -1;
}

void menu_print(FILE *out, const char *menu, unsigned int index)
{
	while (index-- && strchr(menu, '|'))
		menu = strchr(menu, '|') + 1;
	fwrite(menu, 1, strcspn(menu, "|"), out);
}

/* Cuts NAME=VALUE in two and gives the value. */
char *split_assignment(char *word, struct errmsg *err)
{
	char *equals = strchr(word, '=');

	if (!equals) {
		errmsg_set(err, -EINVAL, "'%s' is not of the form NAME=VALUE", word);
		return NULL;
	}
	*equals = '\0';
	return equals + 1;
}
