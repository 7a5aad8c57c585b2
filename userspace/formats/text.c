// SPDX-License-Identifier: LGPL-2.1-or-later
#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "text.h"

#define NO_BREAK_SPACE		0xa0
#define BYTE_ORDER_MARK		0xfeff
#define REPLACEMENT		0xfffd
#define HIGH_SURROGATE		0xd800
#define LOW_SURROGATE		0xdc00
#define LAST_CODE_POINT		0x10ffff
#define DOS_END_OF_FILE		0x1a

static bool is_surrogate(uint32_t c)
{
	return (c & ~0x7ff) == HIGH_SURROGATE;
}

/* Returns the length of the character at @p, or 0 if it is not well-formed. */
static size_t utf8_get(const uint8_t *p, size_t len, uint32_t *c)
{
	static const uint32_t smallest[] = { [2] = 0x80, [3] = 0x800, [4] = 0x10000 };
	size_t n, i;

	*c = p[0];
	if (p[0] < 0x80)
		return 1;
	if (p[0] < 0xc0 || p[0] >= 0xf8)
		return 0;

	n = p[0] < 0xe0 ? 2 : p[0] < 0xf0 ? 3 : 4;
	if (n > len)
		return 0;
	*c &= 0x7f >> n;
	for (i = 1; i < n; i++) {
		if ((p[i] & 0xc0) != 0x80)
			return 0;
		*c = *c << 6 | (p[i] & 0x3f);
	}
	return *c < smallest[n] || *c > LAST_CODE_POINT || is_surrogate(*c) ? 0 : n;
}

static char *utf8_put(char *out, uint32_t c)
{
	static const uint8_t lead[] = { 0x00, 0xc0, 0xe0, 0xf0 };
	int more = (c >= 0x80) + (c >= 0x800) + (c >= 0x10000);

	*out++ = lead[more] | c >> 6 * more;
	while (more--)
		*out++ = 0x80 | (c >> 6 * more & 0x3f);
	return out;
}

/* C1 controls, and whatever breaks a line or changes the direction of writing */
static bool steers_terminal(uint32_t c)
{
	return (c >= 0x80 && c <= 0x9f) || c == 0x61c || c == 0x200e || c == 0x200f ||
	       (c >= 0x2028 && c <= 0x202e) || (c >= 0x2066 && c <= 0x2069);
}

/* What a web page, a PDF or a word processor gives in place of a space */
static bool is_wide_space(uint32_t c)
{
	return c == NO_BREAK_SPACE || (c >= 0x2000 && c <= 0x200b) || c == 0x202f || c == 0x3000;
}

size_t text_space_len(const char *text)
{
	uint32_t c;
	size_t len;

	if (!*text)
		return 0;
	len = utf8_get((const uint8_t *)text, strnlen(text, 4), &c);
	return len && is_wide_space(c) ? len : 0;
}

static char *escape(const void *data, size_t len, bool backslashes)
{
	char *text = calloc(len + 1, strlen("\\xNN")), *out = text;
	const uint8_t *p = data;
	size_t i, n;
	uint32_t c;

	for (i = 0; text && i < len; i += n ?: 1) {
		n = utf8_get(p + i, len - i, &c);
		if (n && (c == '\n' || c == '\r' || c == '\t'))
			out = stpcpy(out, c == '\n' ? "\\n" : c == '\r' ? "\\r" : "\\t");
		else if (!n || c < ' ' || c == 0x7f)
			out += sprintf(out, "\\x%02X", p[i]);
		else if (c == '\\' && backslashes)
			out = stpcpy(out, "\\\\");
		else if (steers_terminal(c))
			out += sprintf(out, "\\u%04X", c);
		else
			out = utf8_put(out, c);
	}
	return text;
}

char *text_for_terminal(const void *data, size_t len)
{
	return escape(data, len, false);
}

char *text_escape(const void *data, size_t len)
{
	return escape(data, len, true);
}

char *text_for_json(const void *data, size_t len)
{
	char *text = calloc(len + 1, 3), *out = text;
	const uint8_t *p = data;
	size_t i, n;
	uint32_t c;

	for (i = 0; text && i < len; i += n ?: 1) {
		n = utf8_get(p + i, len - i, &c);
		out = utf8_put(out, n && c ? c : REPLACEMENT);
	}
	return text;
}

bool text_is_utf8(const void *data, size_t len)
{
	const uint8_t *p = data;
	size_t i, n;
	uint32_t c;

	for (i = 0; i < len; i += n) {
		n = utf8_get(p + i, len - i, &c);
		if (!n)
			return false;
	}
	return true;
}

static uint32_t utf16_unit(const uint8_t *p, bool big_endian)
{
	return p[!big_endian] << 8 | p[big_endian];
}

char *text_from_utf16(const void *data, size_t len, bool big_endian, size_t *out_len)
{
	char *text = calloc(len / 2 + 2, 3), *out = text;
	const uint8_t *p = data;
	uint32_t c, next;
	size_t i;

	if (!text)
		return NULL;

	for (i = 0; i + 2 <= len; i += 2) {
		c = utf16_unit(p + i, big_endian);
		next = i + 4 <= len ? utf16_unit(p + i + 2, big_endian) : 0;
		if ((c & ~0x3ff) == HIGH_SURROGATE && (next & ~0x3ff) == LOW_SURROGATE) {
			c = 0x10000 + ((c & 0x3ff) << 10 | (next & 0x3ff));
			i += 2;
		}
		out = utf8_put(out, is_surrogate(c) ? REPLACEMENT : c);
	}
	if (i < len)
		out = utf8_put(out, REPLACEMENT);
	*out_len = out - text;
	return text;
}

/* Without a mark, UTF-16 shows in the zero halves of its first ASCII characters. */
static bool is_utf16(const uint8_t *p, size_t len, bool big_endian)
{
	if (len >= 2 && utf16_unit(p, big_endian) == BYTE_ORDER_MARK)
		return true;
	return len >= 4 && utf16_unit(p, big_endian) - 1 < 0x7f &&
	       utf16_unit(p + 2, big_endian) - 1 < 0x7f;
}

bool text_looks_like_lines(const void *data, size_t len)
{
	bool utf16 = is_utf16(data, len, true) || is_utf16(data, len, false);
	const uint8_t *p = data;
	size_t i, others = 0;

	for (i = 0; i < len; i++)
		if (p[i] || !utf16)
			others += p[i] > '~' || (p[i] < ' ' && !isspace(p[i]));
	return others <= len / 8 && (memchr(p, '\n', len) || memchr(p, '\r', len));
}

/* Works in place. Bytes of a legacy code page pass, as a comment may hold them. */
static int tidy_lines(char *text, size_t len, struct errmsg *err)
{
	const uint8_t *p = (uint8_t *)text;
	size_t i, n, line = 1;
	uint32_t c;

	if (len && p[len - 1] == DOS_END_OF_FILE)
		len--;

	for (i = 0; i < len; i += n ?: 1) {
		n = utf8_get(p + i, len - i, &c);
		if (!n) {
			*text++ = p[i] == NO_BREAK_SPACE ? ' ' : p[i];
		} else if (c == '\r' || c == '\n') {
			if (c == '\r' && i + 1 < len && p[i + 1] == '\n')
				n++;
			*text++ = '\n';
			line++;
		} else if (is_wide_space(c)) {
			*text++ = ' ';
		} else if (c < ' ' && c != '\t') {
			return errmsg_set(err, -EILSEQ, "line %zu: byte 0x%02X is not text",
					  line, c);
		} else if (c != BYTE_ORDER_MARK) {
			text = utf8_put(text, c);
		}
	}
	*text = '\0';
	return 0;
}

int text_decode(const void *data, size_t len, char **text, struct errmsg *err)
{
	bool big_endian = is_utf16(data, len, true);
	char *copy;
	int ret;

	*text = NULL;
	if (big_endian || is_utf16(data, len, false)) {
		if (len % 2)
			return errmsg_set(err, -EILSEQ,
					  "byte %zu: the UTF-16 text is cut short", len);
		copy = text_from_utf16(data, len, big_endian, &len);
	} else {
		copy = malloc(len + 1);
		if (copy && len)
			memcpy(copy, data, len);
	}
	if (!copy)
		return errmsg_errno(err, -ENOMEM);

	ret = tidy_lines(copy, len, err);
	if (ret)
		free(copy);
	else
		*text = copy;
	return ret;
}

char *text_hex(char *out, const void *data, size_t len, char separator)
{
	static const char digits[] = "0123456789ABCDEF";
	const uint8_t *p = data;
	char *end = out;
	size_t i;

	for (i = 0; i < len; i++) {
		if (i && separator)
			*end++ = separator;
		*end++ = digits[p[i] >> 4];
		*end++ = digits[p[i] & 0xf];
	}
	*end = '\0';
	return out;
}
