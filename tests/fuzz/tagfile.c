// SPDX-License-Identifier: GPL-2.0-or-later
/* Whatever loads must survive our own format whole, and any other that accepts it. */
#include <assert.h>
#include <stdlib.h>

#include "../unit/tagfile-helpers.h"

static void convert(const struct tagfile *tag, enum tagfile_format format)
{
	struct tagfile back;
	struct errmsg msg;
	uint8_t *data;
	size_t len;
	int ret;

	ret = tagfile_encode(tag, format, &data, &len, &msg);
	assert(!ret || format != TAGFILE_FORMAT_JSON);
	if (ret)
		return;

	ret = tagfile_parse(&back, data, len, NULL, format, &msg);
	assert(!ret);
	assert(format != TAGFILE_FORMAT_JSON || same_tag(tag, &back));
	if (tag->n_areas && !tag->areas[0].offset)
		assert(!memcmp(tag->areas[0].data, back.areas[0].data, tag->areas[0].size));
	tagfile_free(&back);
	free(data);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const char *const names[] = { NULL, "a.bin", "a.json", "a.nfc", "a.eml" };
	enum tagfile_format format;
	struct errmsg err = {};
	struct tagfile tag;

	if (tagfile_parse(&tag, data, size, names[size % 5], TAGFILE_FORMAT_AUTO, &err)) {
		assert(*err.text && text_is_utf8(err.text, strlen(err.text)));
		return 0;
	}
	for (format = TAGFILE_FORMAT_JSON; format <= TAGFILE_FORMAT_RFID; format++)
		convert(&tag, format);
	tagfile_free(&tag);
	return 0;
}
