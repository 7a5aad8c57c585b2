// SPDX-License-Identifier: GPL-2.0-or-later
/* A capture that loads can be written, and then loads with the same bytes. */
#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "capture.h"

static void compare(const struct capture_chunk *a, const struct capture_chunk *b)
{
	assert(a->direction == b->direction && a->len == b->len && !a->data == !b->data);
	assert(!a->data || !memcmp(a->data, b->data, a->len));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct capture first, second;
	struct capture_writer writer;
	struct errmsg err = {};
	FILE *file;
	size_t len;
	char *text;

	if (capture_parse(&first, data, size, &err)) {
		assert(*err.text);
		return 0;
	}
	file = open_memstream(&text, &len);
	assert(!capture_begin(&writer, file, NULL));
	assert(!capture_describe(&writer, first.protocol, first.baud, NULL));
	for (size_t i = 0; i < first.n_chunks; i++)
		assert(!capture_write(&writer, &first.chunks[i], NULL));
	assert(!capture_end(&writer, NULL));
	fclose(file);

	assert(!capture_parse(&second, text, len, NULL));
	assert(second.n_chunks == first.n_chunks && second.baud == first.baud);
	for (size_t i = 0; i < first.n_chunks; i++)
		compare(&first.chunks[i], &second.chunks[i]);
	capture_free(&first);
	capture_free(&second);
	free(text);
	return 0;
}
