// SPDX-License-Identifier: LGPL-2.1-or-later
/* Telling the format of a file from its content. */
#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "hexdump.h"
#include "input.h"
#include "tagfile-internal.h"
#include "text.h"

#define HEX_CHARACTERS	"0123456789abcdefABCDEFxX:,- \t"
#define NOT_A_TAG_FILE	"this text is not JSON, a Flipper file or lines of hex; " \
			"a report, such as a phone app's, cannot be loaded"
#define HEX_IN_BIN	"the name says raw memory, but the content is lines of hex; " \
			"name the format \"eml\""

enum shape {
	SHAPE_BLANK,
	SHAPE_JSON,
	SHAPE_FIELDS,
	SHAPE_HEX,
	SHAPE_OTHER,
};

/* Judges by the first line that is neither blank nor a comment. */
static enum shape shape_of(const char *text)
{
	size_t len;

	while (*(text += strspn(text, " \t\n")) == '#')
		text += strcspn(text, "\n");
	len = strcspn(text, "\n");

	if (!len)
		return SHAPE_BLANK;
	if (*text == '{')
		return SHAPE_JSON;
	if (strspn(text, HEX_CHARACTERS) >= len)
		return SHAPE_HEX;
	return strcasestr(text, "Filetype") && memchr(text, ':', len) ? SHAPE_FIELDS : SHAPE_OTHER;
}

/* Whether text names its format, as the memory of a tag would not by chance */
static bool has_signature(const char *text)
{
	enum shape shape = shape_of(text);

	if (shape == SHAPE_FIELDS)
		return strcasestr(text, "Flipper");
	return shape == SHAPE_JSON &&
	       (strcasestr(text, "\"rfid-tag\"") || strcasestr(text, "\"FileType\""));
}

static int read_json(struct tagfile *tag, const char *text, struct errmsg *err)
{
	json_object *root;
	int ret;

	ret = syntax_json(text, &root, err);
	if (ret)
		return ret;
	if (json_object_object_get_ex(root, "filetype", NULL) &&
	    !json_object_object_get_ex(root, "format", NULL))
		ret = proxmark_read(tag, root, err);
	else
		ret = native_read(tag, root, err);
	json_object_put(root);
	return ret;
}

static int read_text(struct tagfile *tag, char *text, enum tagfile_format expected, bool named,
		     struct errmsg *err)
{
	enum shape shape = shape_of(text);

	if (shape == SHAPE_BLANK)
		return errmsg_set(err, -EINVAL, "the file holds only blank lines and comments");
	if (shape == SHAPE_JSON)
		return read_json(tag, text, err);
	if (shape == SHAPE_FIELDS)
		return flipper_read(tag, text, err);
	if (shape == SHAPE_HEX)
		return raw_read_eml(tag, text, named, err);

	/* Damaged: the parser that the name suggests can say where. */
	if (expected == TAGFILE_FORMAT_JSON || expected == TAGFILE_FORMAT_PROXMARK)
		return read_json(tag, text, err);
	if (expected == TAGFILE_FORMAT_NFC || expected == TAGFILE_FORMAT_RFID)
		return flipper_read(tag, text, err);
	if (expected == TAGFILE_FORMAT_EML)
		return raw_read_eml(tag, text, named, err);
	return hexdump_refuse(text, err) ?: errmsg_set(err, -EINVAL, NOT_A_TAG_FILE);
}

/* Whether @p starts with a block as reports spell it: "E1 40 0E 01" or "E1:40:0E:01" */
static bool is_spelled_block(const char *p)
{
	int i;

	for (i = 0; i < LF_WORD_SIZE; i++, p += 3) {
		if (!isxdigit((uint8_t)p[0]) || !isxdigit((uint8_t)p[1]))
			return false;
		if (i < LF_WORD_SIZE - 1 && p[2] != ' ' && p[2] != ':')
			return false;
	}
	return true;
}

/* Whether text describes a tag's memory, rather than being it */
static bool is_report(const char *text)
{
	const char *p;

	if (!strncasecmp(text, "<?xml", strlen("<?xml")))
		return true;
	if (!strchr(text, '\n'))
		return false;
	for (p = text; *p; p++)
		if (is_spelled_block(p))
			return true;
	return hexdump_refuse(text, NULL);
}

/* Takes content that is not text as memory, unless its name and its look both speak against it. */
static int read_unnamed_raw(struct tagfile *tag, const void *data, size_t len,
			    enum tagfile_format expected, struct errmsg *err)
{
	static const char *const documents[] = { "%PDF", "PK\3\4", "\x89PNG", "\x1f\x8b\x08" };
	size_t i;

	if (expected == TAGFILE_FORMAT_BIN)
		return raw_read_bin(tag, data, len, false, err);
	for (i = 0; i < ARRAY_SIZE(documents); i++)
		if (len > strlen(documents[i]) && !memcmp(data, documents[i], strlen(documents[i])))
			return errmsg_set(err, -EINVAL,
					  "this is a document or an archive, not a tag file");
	if (text_looks_like_lines(data, len))
		return errmsg_set(err, -EINVAL, NOT_A_TAG_FILE);
	return raw_read_bin(tag, data, len, false, err);
}

/* At least a block of it: a tag that is filled with blanks or line feeds has none. */
static bool is_plain_hex(const char *text)
{
	uint8_t block[LF_WORD_SIZE - 1];

	return !text[strspn(text, HEX_CHARACTERS "\n")] && !hexdump_refuse(text, NULL) &&
	       input_hex(text, block, sizeof(block), NULL) == -E2BIG;
}

/* A tag may well hold text, so a .bin file is memory unless it clearly is not. */
static int read_text_in_bin(struct tagfile *tag, char *text, const void *data, size_t len,
			    struct errmsg *err)
{
	bool has_lines = strchr(text, '\n');

	if (has_signature(text))
		return read_text(tag, text, TAGFILE_FORMAT_AUTO, false, err);
	if (has_lines && is_plain_hex(text))
		return errmsg_set(err, -EINVAL, HEX_IN_BIN);
	if (is_report(text))
		return hexdump_refuse(text, err) ?: errmsg_set(err, -EINVAL, NOT_A_TAG_FILE);
	if (has_lines && !raw_read_eml(tag, text, true, NULL))
		return errmsg_set(err, -EINVAL, HEX_IN_BIN);
	tagfile_free(tag);
	return raw_read_bin(tag, data, len, false, err);
}

/* Whether content that is not all text began as one of our text formats */
static bool is_damaged_text(const char *data, size_t len)
{
	enum { SAMPLE = 64 };
	char *text;
	bool found;

	if (len < SAMPLE || text_decode(data, SAMPLE, &text, NULL))
		return false;
	found = has_signature(text);
	free(text);
	return found;
}

static int read_any(struct tagfile *tag, const void *data, size_t len,
		    enum tagfile_format expected, bool named, struct errmsg *err)
{
	bool may_be_raw = expected == TAGFILE_FORMAT_AUTO || expected == TAGFILE_FORMAT_BIN;
	char *text;
	int ret;

	if (!len)
		return errmsg_set(err, -EINVAL, "the file is empty");
	if (len > TAGFILE_MAX_FILE)
		return errmsg_set(err, -EFBIG, "too large: the limit is %d bytes",
				  TAGFILE_MAX_FILE);
	if (named && expected == TAGFILE_FORMAT_BIN)
		return raw_read_bin(tag, data, len, true, err);

	ret = text_decode(data, len, &text, err);
	if (ret == -EILSEQ && may_be_raw && !is_damaged_text(data, len))
		return read_unnamed_raw(tag, data, len, expected, err);
	if (ret)
		return ret == -EILSEQ ? -EINVAL : ret;

	if (expected == TAGFILE_FORMAT_BIN)
		ret = read_text_in_bin(tag, text, data, len, err);
	else if (may_be_raw && shape_of(text) == SHAPE_OTHER && !text_is_utf8(text, strlen(text)))
		ret = read_unnamed_raw(tag, data, len, expected, err);
	else
		ret = read_text(tag, text, expected, named, err);
	free(text);
	return ret;
}

int tagfile_parse(struct tagfile *tag, const void *data, size_t len, const char *name,
		  enum tagfile_format format, struct errmsg *err)
{
	bool named = format != TAGFILE_FORMAT_AUTO;
	int ret;

	memset(tag, 0, sizeof(*tag));
	if (!named && name)
		format = tagfile_format_of(name);

	ret = read_any(tag, data, len, format, named, err) ?: tagfile_check(tag, err);
	if (!ret && named && tag->format != format)
		ret = errmsg_set(err, -EINVAL, "the format is \"%s\", not \"%s\"",
				 tagfile_format_name(tag->format), tagfile_format_name(format));
	if (ret)
		tagfile_free(tag);
	return ret;
}

int tagfile_load(struct tagfile *tag, const char *path, enum tagfile_format format,
		 struct errmsg *err)
{
	uint8_t *data;
	ssize_t len;
	int ret;

	memset(tag, 0, sizeof(*tag));
	len = input_file(path, TAGFILE_MAX_FILE, &data, err);
	if (len < 0)
		return len;

	ret = tagfile_parse(tag, data, len, path, format, err);
	free(data);
	return ret ? errmsg_prefix(err, ret, "%s", strcmp(path, "-") ? path : "standard input") : 0;
}
