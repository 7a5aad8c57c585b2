// SPDX-License-Identifier: LGPL-2.1-or-later
#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "input.h"
#include "text.h"

#define BLANKS		" \t\r\n"
#define HEX_SEPARATORS	BLANKS ":,-"
#define DECIMAL_DIGITS	"0123456789"
#define HEX_DIGITS	DECIMAL_DIGITS "abcdefABCDEF"
/* How much of a bad value an error repeats */
#define QUOTE_MAX	40
#define FIRST_READ	4096
#define MS_PLACES	3

static unsigned int digit_value(char c)
{
	return c <= '9' ? c - '0' : (c | 0x20) - 'a' + 10;
}

static size_t hex_prefix_len(const char *p)
{
	return p[0] == '0' && (p[1] == 'x' || p[1] == 'X') ? 2 : 0;
}

static int quoted(size_t len)
{
	return len < QUOTE_MAX ? len : QUOTE_MAX;
}

/* Puts the place of @at, within @text, in front of the message. */
static int bad_hex(const char *text, const char *at, struct errmsg *err)
{
	const char *p, *start = text;
	size_t line = 1;

	for (p = text; p < at; p++) {
		if (*p == '\n') {
			start = p + 1;
			line++;
		}
	}
	if (!strchr(text, '\n'))
		return errmsg_prefix(err, -EINVAL, "character %td", at - start + 1);
	return errmsg_prefix(err, -EINVAL, "line %zu, character %td", line, at - start + 1);
}

static size_t separator_len(const char *p)
{
	return strspn(p, HEX_SEPARATORS) ?: text_space_len(p);
}

static const char *skip_separators(const char *p)
{
	while (separator_len(p))
		p += separator_len(p);
	return p;
}

ssize_t input_hex(const char *text, uint8_t *out, size_t max, struct errmsg *err)
{
	size_t count = 0, prefix, digits;
	const char *p = text, *end;
	int width;

	while (*(p = skip_separators(p))) {
		prefix = hex_prefix_len(p);
		digits = strspn(p + prefix, HEX_DIGITS);
		end = p + prefix + digits;

		if (*end && !separator_len(end)) {
			for (width = 1; width < 4 && (end[width] & 0xc0) == 0x80;)
				width++;
			errmsg_set(err, -EINVAL, "'%.*s' is not a hex digit", width, end);
			return bad_hex(text, end, err);
		}
		if (!digits) {
			errmsg_set(err, -EINVAL, "no hex digits follow 0x");
			return bad_hex(text, p, err);
		}
		if (digits % 2 && !(prefix && digits == 1)) {
			errmsg_set(err, -EINVAL,
				   "'%.*s' has an odd number of hex digits; a byte takes two",
				   quoted(end - p), p);
			return bad_hex(text, p, err);
		}

		for (p += prefix; p < end; count++) {
			if (count == max)
				return errmsg_set(err, -E2BIG, "too long: at most %zu byte%s fit%s",
						  max, max == 1 ? "" : "s", max == 1 ? "s" : "");
			out[count] = digit_value(*p++);
			if (p < end)
				out[count] = out[count] << 4 | digit_value(*p++);
		}
	}
	return count;
}

/* Parses the first @len characters of the string @p. */
static int parse_number(const char *p, size_t len, uint64_t min, uint64_t max,
			uint64_t *value, struct errmsg *err)
{
	bool overflow = false;
	size_t prefix, i;
	uint64_t n = 0;

	for (; len && strchr(BLANKS, *p); len--)
		p++;
	while (len && strchr(BLANKS, p[len - 1]))
		len--;
	if (!len)
		return errmsg_set(err, -EINVAL, "a number is missing");

	prefix = len > 2 ? hex_prefix_len(p) : 0;
	if (prefix + strspn(p + prefix, prefix ? HEX_DIGITS : DECIMAL_DIGITS) < len)
		return errmsg_set(err, -EINVAL,
				  "'%.*s' is not a number; give decimal digits, or hex after 0x",
				  quoted(len), p);

	for (i = prefix; i < len && !overflow; i++)
		overflow = __builtin_mul_overflow(n, prefix ? 16 : 10, &n) ||
			   __builtin_add_overflow(n, digit_value(p[i]), &n);
	if (overflow || n < min || n > max)
		return errmsg_set(err, -ERANGE, "%.*s is not between %llu and %llu",
				  quoted(len), p, (unsigned long long)min, (unsigned long long)max);
	*value = n;
	return 0;
}

int input_number(const char *text, uint64_t min, uint64_t max, uint64_t *value,
		 struct errmsg *err)
{
	return parse_number(text, strlen(text), min, max, value, err);
}

/* Digit by digit, since a double would turn 2.007 into 2007.0000000000002. */
int input_seconds(const char *text, uint32_t max_ms, uint32_t *ms)
{
	size_t whole = strspn(text, DECIMAL_DIGITS);
	const char *fraction = text + whole + (text[whole] == '.');
	size_t i, places = strspn(fraction, DECIMAL_DIGITS);
	uint64_t value = 0;

	if (fraction[places] || !(whole + places))
		return -EINVAL;
	for (i = 0; i < whole && value <= max_ms; i++)
		value = 10 * value + digit_value(text[i]);
	for (i = 0; i < MS_PLACES; i++)
		value = 10 * value + (i < places ? digit_value(fraction[i]) : 0);
	if (places > MS_PLACES && strpbrk(fraction + MS_PLACES, "123456789"))
		value++;
	if (value > max_ms)
		return -ERANGE;
	*ms = value;
	return 0;
}

/* Appends the number or range in the first @len characters of @p to @out. */
static ssize_t add_item(const char *p, size_t len, unsigned int min, unsigned int max,
			unsigned int *out, size_t count, size_t room, struct errmsg *err)
{
	const char *dash = memchr(p, '-', len);
	size_t i, first_len = dash ? (size_t)(dash - p) : len;
	uint64_t first = 0, last;
	int ret;

	ret = parse_number(p, first_len, min, max, &first, err);
	last = first;
	if (!ret && dash)
		ret = parse_number(dash + 1, len - first_len - 1, min, max, &last, err);
	if (ret)
		return ret;
	if (last < first)
		return errmsg_set(err, -EINVAL, "the range %.*s runs backwards", quoted(len), p);

	for (; first <= last; first++) {
		for (i = 0; i < count; i++)
			if (out[i] == first)
				return errmsg_set(err, -EINVAL, "%u is listed twice", out[i]);
		if (count == room)
			return errmsg_set(err, -E2BIG, "the list holds at most %zu numbers", room);
		out[count++] = first;
	}
	return count;
}

ssize_t input_list(const char *text, unsigned int min, unsigned int max,
		   unsigned int *out, size_t room, struct errmsg *err)
{
	ssize_t count = 0;
	size_t item, len;

	for (item = 1;; item++, text += len + 1) {
		len = strcspn(text, ",");
		count = add_item(text, len, min, max, out, count, room, err);
		if (count < 0)
			return errmsg_prefix(err, count, "item %zu", item);
		if (!text[len])
			return count;
	}
}

/* The size is not known in advance: this may be a pipe, or /dev/zero. */
static ssize_t read_all(int fd, size_t max, uint8_t **data)
{
	size_t len = 0, room = 0;
	uint8_t *larger;
	ssize_t got;

	do {
		if (len == room) {
			room = room ? 2 * room : FIRST_READ;
			if (room > max)
				room = max + 1;
			larger = realloc(*data, room + 1);
			if (!larger)
				return -ENOMEM;
			*data = larger;
		}
		got = read(fd, *data + len, room - len);
		if (got < 0)
			return -errno;
		len += got;
		if (len > max)
			return -EFBIG;
	} while (got);

	(*data)[len] = '\0';
	return len;
}

ssize_t input_file(const char *path, size_t max, uint8_t **data, struct errmsg *err)
{
	bool is_stdin = !strcmp(path, "-");
	int fd = is_stdin ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
	ssize_t len;

	*data = NULL;
	len = fd < 0 ? -errno : read_all(fd, max, data);
	if (fd >= 0 && !is_stdin)
		close(fd);
	if (len >= 0)
		return len;

	free(*data);
	*data = NULL;
	if (len == -EFBIG)
		errmsg_set(err, len, "too large: the limit is %zu bytes", max);
	else
		errmsg_errno(err, len);
	return errmsg_prefix(err, len, "%s", is_stdin ? "standard input" : path);
}
