// SPDX-License-Identifier: GPL-2.0-or-later
/* Typed input, and the promises of text.h. */
#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "hexdump.h"
#include "input.h"
#include "text.h"

static void check_utf8(char *text, bool printable)
{
	const char *p;

	assert(text_is_utf8(text, strlen(text)));
	for (p = text; printable && *p; p++)
		assert((uint8_t)*p >= ' ' && *p != 0x7f);
	free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *text = strndup((const char *)data, size);
	struct errmsg err = {};
	unsigned int list[32];
	uint8_t bytes[16];
	uint64_t number;
	size_t len;

	input_hex(text, bytes, sizeof(bytes), &err);
	check_utf8(strdup(err.text), true);
	if (!input_number(text, 1, 1000, &number, &err))
		assert(number >= 1 && number <= 1000);
	input_list(text, 0, UINT32_MAX, list, 32, &err);
	free(text);

	check_utf8(text_for_terminal(data, size), true);
	check_utf8(text_for_json(data, size), false);
	check_utf8(text_from_utf16(data, size, size & 2, &len), false);
	if (!text_decode(data, size, &text, &err)) {
		assert(!strchr(text, '\r'));
		assert(hexdump_parse(text, bytes, sizeof(bytes), &err) <= (ssize_t)sizeof(bytes));
	}
	free(text);
	return 0;
}
