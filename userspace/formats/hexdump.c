// SPDX-License-Identifier: LGPL-2.1-or-later
#include <ctype.h>
#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "hexdump.h"
#include "input.h"
#include "macros.h"

#define BLANKS		" \t"
#define SEPARATORS	BLANKS ":,-"
#define HEX_DIGITS	"0123456789abcdefABCDEF"
/* The widest row of xxd */
#define MAX_ROW		256

/* Widths in digits */
#define BYTE_WIDTH		2
#define XXD_GROUP_WIDTH		4
#define MIN_ADDRESS_WIDTH	4
#define OD_HEX_ADDRESS_WIDTH	6
#define OD_ADDRESS_WIDTH	7
#define XXD_ADDRESS_WIDTH	8

#define USE_BYTES	"make the dump with 'od -tx1 -v', 'xxd' or 'hexdump -C'"

enum text_column {
	TEXT_NONE,
	/* Set off by bars, and so beyond doubt */
	TEXT_FRAMED,
	TEXT_BARE,
	/* Hex digits where xxd has its text, but not the text of these bytes */
	TEXT_OR_DATA,
};

/**
 * struct row - a line, taken apart as if its first group were an address
 * @number: counts the lines from 1
 * @start: its first character that is not blank
 * @end: just after its last one
 * @address: the digits of the first group
 * @address_width: their number
 * @labelled: a colon follows the first group and no other
 * @groups: number of further groups
 * @group_width: digits in the first of those
 * @last_group: the digits of the last one
 * @mixed: one of them is neither as wide as the first nor as the address
 * @padded: several blanks follow the first of them
 * @bytes: their content
 * @swapped: the same with each group reversed
 * @len: number of @bytes
 * @text: the kind of text column
 * @in_order: the text column shows @bytes
 * @reversed: the text column shows @swapped
 * @rest: what could not be understood, or NULL
 */
struct row {
	size_t number;
	const char *start;
	const char *end;
	const char *address;
	size_t address_width;
	bool labelled;
	size_t groups;
	size_t group_width;
	const char *last_group;
	bool mixed;
	bool padded;
	uint8_t bytes[MAX_ROW];
	uint8_t swapped[MAX_ROW];
	size_t len;
	enum text_column text;
	bool in_order;
	bool reversed;
	const char *rest;
};

/* What an address counts: bytes, or else rows */
static const struct numbering {
	int radix;
	bool counts_rows;
} numberings[] = {
	{ .radix = 16 },
	{ .radix = 10 },
	{ .radix = 8 },
	{ .radix = 16, .counts_rows = true },
	{ .radix = 10, .counts_rows = true },
};

static const char *skip_prefix(const char *p)
{
	return p[0] == '0' && tolower((uint8_t)p[1]) == 'x' ? p + 2 : p;
}

/* Whether @text is @bytes as a dump prints them, apart from blanks at the ends */
static bool shows(const char *text, size_t text_len, const uint8_t *bytes, size_t len)
{
	size_t i;

	for (; len && *bytes == ' '; len--)
		bytes++;
	while (len && bytes[len - 1] == ' ')
		len--;
	if (len != text_len)
		return false;
	for (i = 0; i < len; i++)
		if (text[i] != (bytes[i] >= ' ' && bytes[i] <= '~' ? bytes[i] : '.'))
			return false;
	return true;
}

static bool is_framed(const char *text, size_t len)
{
	return (text[0] == '|' && text[len - 1] == '|') || (text[0] == '>' && text[len - 1] == '<');
}

/* Looks for the text column at @text, which follows a group and @gap blanks. */
static enum text_column find_text(struct row *row, const char *text, size_t gap)
{
	bool xxd = row->labelled && row->address_width == XXD_ADDRESS_WIDTH;
	size_t len = row->end - text;

	if (len == row->len + 2 && is_framed(text, len))
		return TEXT_FRAMED;
	/* A shell that expands the output of xxd leaves one blank only. */
	if (gap < 2 && !(xxd && row->group_width == XXD_GROUP_WIDTH))
		return TEXT_NONE;

	row->in_order = shows(text, len, row->bytes, row->len);
	row->reversed = shows(text, len, row->swapped, row->len);
	if (row->in_order || row->reversed)
		return TEXT_BARE;

	/* Whoever edits the bytes leaves the text as it was. */
	if (!xxd || gap < 2 || len != row->len)
		return TEXT_NONE;
	return strspn(text, HEX_DIGITS BLANKS) < len ? TEXT_BARE : TEXT_OR_DATA;
}

static void add_group(struct row *row, const char *digits, size_t width)
{
	size_t i, count = width / BYTE_WIDTH;

	for (i = 0; i < count; i++) {
		char pair[] = { digits[2 * i], digits[2 * i + 1], '\0' };

		row->bytes[row->len + i] = strtoul(pair, NULL, 16);
		row->swapped[row->len + count - 1 - i] = row->bytes[row->len + i];
	}
	row->len += count;
	if (!row->groups++)
		row->group_width = width;
	row->mixed |= width != row->group_width && width != row->address_width;
	row->last_group = digits;
}

static void scan_groups(struct row *row, const char *p)
{
	const char *digits;
	size_t gap, width;

	while (p < row->end) {
		gap = strspn(p, BLANKS);
		if (row->groups && gap)
			row->text = find_text(row, p + gap, gap);
		if (row->text)
			return;
		if (row->groups == 1)
			row->padded = gap > 1;
		if (row->groups && *p == ':')
			row->labelled = false;

		p += strspn(p, SEPARATORS);
		if (p >= row->end)
			return;
		digits = skip_prefix(p);
		width = strspn(digits, HEX_DIGITS);
		if (!width || width % BYTE_WIDTH || row->len + width / BYTE_WIDTH > MAX_ROW) {
			row->rest = p;
			return;
		}
		add_group(row, digits, width);
		p = digits + width;
	}
}

/* Moves @row, which starts as zeroes, to the next line of @text that is not blank. */
static bool next_row(const char **text, struct row *row)
{
	size_t number = row->number ?: 1;
	const char *p, *end;

	for (p = *text; *p && strchr(BLANKS "\n", *p); p++)
		number += *p == '\n';
	if (!*p)
		return false;
	*text = strchrnul(p, '\n');
	for (end = *text; isblank((uint8_t)end[-1]);)
		end--;

	*row = (struct row){ .number = number, .start = p, .end = end, .address = skip_prefix(p) };
	row->address_width = strspn(row->address, HEX_DIGITS);
	p = row->address + row->address_width;
	row->labelled = row->address_width && *p == ':';
	if (row->address_width)
		scan_groups(row, p);
	else
		row->rest = row->start;

	/* Without a blank after it, the colon of "DEAD:BEEF" and "DE:AD BE" is a separator. */
	if (row->labelled && !isblank((uint8_t)p[1]) &&
	    (row->address_width < MIN_ADDRESS_WIDTH || row->address_width == row->group_width))
		row->labelled = false;
	row->labelled &= row->groups > 0;
	return true;
}

static bool get_address(const struct row *row, int radix, uint64_t *address)
{
	char *end;

	*address = strtoull(row->address, &end, radix);
	return row->address_width && end == row->address + row->address_width &&
	       *address <= UINT32_MAX;
}

static bool follows(const struct row *before, const struct row *row, const struct numbering *by)
{
	uint64_t from, to;

	return before->len && get_address(before, by->radix, &from) &&
	       get_address(row, by->radix, &to) && to == from + (by->counts_rows ? 1 : before->len);
}

static bool is_block(size_t len)
{
	return len == 4 || len == 8 || len == 16 || len == 32;
}

/* Whether the first group of each line counts on from the line before */
static bool first_column_counts(const char *text, const struct numbering *by)
{
	struct row before = {}, row = {};
	bool counts = false;

	while (next_row(&text, &row)) {
		if (*row.start == '#')
			continue;
		if (before.number) {
			counts = follows(&before, &row, by) &&
				 (before.address_width != before.group_width ||
				  is_block(before.len));
			if (!counts)
				break;
		}
		before = row;
	}
	return counts;
}

/* Such as "0010 DE AD": a round number with leading zeroes, in front of single bytes */
static bool starts_with_round_address(const struct row *row)
{
	return row->address_width >= MIN_ADDRESS_WIDTH && !strncmp(row->address, "00", 2) &&
	       row->address[row->address_width - 1] == '0' && row->groups > 1 &&
	       row->group_width == BYTE_WIDTH && !row->mixed;
}

/* od opens with address 0, and closes with the length. */
static bool has_od_frame(const struct row *first, const struct row *last)
{
	const char *closing = last->groups ? last->last_group : last->address;
	size_t width = first->address_width;

	return (width == OD_HEX_ADDRESS_WIDTH || width == OD_ADDRESS_WIDTH) &&
	       strspn(first->address, "0") == width && first->groups &&
	       closing != first->address + width + 1 && strspn(closing, HEX_DIGITS) == width &&
	       *closing == '0' && strspn(closing, "0") < width;
}

static bool has_addresses(const char *text)
{
	struct row first = {}, row = {};
	size_t i;

	for (i = 0; i < ARRAY_SIZE(numberings); i++)
		if (first_column_counts(text, &numberings[i]))
			return true;
	while (next_row(&text, &row)) {
		if (row.labelled || row.text == TEXT_FRAMED || starts_with_round_address(&row))
			return true;
		if (!first.number)
			first = row;
	}
	return first.number && has_od_frame(&first, &row);
}

/* Dumps without addresses whose digits are not the bytes in order */
static int refuse_other_notations(const char *text, struct errmsg *err)
{
	size_t first_line = strcspn(text, "\n");
	const char *rest = text;
	struct row row = {};

	if (!next_row(&rest, &row))
		return 0;
	if (*row.start == ':' && isxdigit((uint8_t)row.start[1]))
		return errmsg_set(err, -EINVAL, "this is Intel HEX, with addresses and sums; %s",
				  "make it bytes with 'objcopy -I ihex -O binary'");

	/* od -An starts each line with one blank. */
	if (*text == ' ' && row.start == text + 1 && text[first_line] == '\n' &&
	    strspn(text, "0123456789abcdef ") == first_line &&
	    row.address_width > BYTE_WIDTH && row.address_width == row.group_width)
		return errmsg_set(err, -EINVAL, "these look like the words of od; " USE_BYTES);
	return 0;
}

int hexdump_refuse(const char *text, struct errmsg *err)
{
	if (has_addresses(text))
		return errmsg_set(err, -EINVAL,
				  "the first group looks like the address column of a hex dump; %s",
				  "leave it out, or if it is data, join it to the next group");
	return refuse_other_notations(text, err);
}

static bool is_repeat(const struct row *row)
{
	return *row->start == '*' && row->end == row->start + 1;
}

static int check_row(const struct row *row, const struct row *first, struct errmsg *err)
{
	if (row->rest)
		return errmsg_set(err, -EINVAL, "'%.*s' is not bytes in hex; " USE_BYTES,
				  (int)strcspn(row->rest, "\n"), row->rest);
	if (row->groups && row->labelled != first->labelled)
		return errmsg_set(err, -EINVAL, "only some lines have an address with a colon");
	if (!row->labelled && row->address_width < MIN_ADDRESS_WIDTH)
		return errmsg_set(err, -EINVAL, "the first group could be an address or data; %s",
				  "remove it, or join it to the next group");
	if (!row->labelled && (row->group_width > BYTE_WIDTH || row->padded))
		return errmsg_set(err, -EINVAL,
				  "these are words or numbers, not bytes; " USE_BYTES);
	if (row->text == TEXT_OR_DATA)
		return errmsg_set(err, -EINVAL,
				  "the end of the line could be data or the text column; remove that");
	if (row->reversed && !row->in_order)
		return errmsg_set(err, -EINVAL, "the byte order is reversed; " USE_BYTES);
	return 0;
}

/* Refuses what is wrong or in doubt however the addresses count. */
static int check_dump(const char *text, struct errmsg *err)
{
	bool has_words = false, order_shown = false;
	struct row first = {}, row = {};
	const char *all = text;

	while (next_row(&text, &row)) {
		if (!first.number)
			first = row;
		if (is_repeat(&row) && first.address_width == OD_ADDRESS_WIDTH)
			return errmsg_set(err, -EINVAL, "line %zu: %s; 'od -v' prints all lines",
					  row.number, "'*' hides bytes, and the radix is unknown");
		if (!is_repeat(&row) && check_row(&row, &first, err))
			return errmsg_prefix(err, -EINVAL, "line %zu", row.number);
		has_words |= row.text && row.group_width > XXD_GROUP_WIDTH;
		order_shown |= row.in_order && !row.reversed;
	}
	if (has_words && !order_shown)
		return errmsg_set(err, -EINVAL, "these words hide their byte order; " USE_BYTES);

	/* No second address confirms that a single line has one. */
	if (first.number == row.number && !row.text &&
	    (!row.labelled || row.address_width < MIN_ADDRESS_WIDTH))
		return hexdump_refuse(all, err);
	return 0;
}

/* How often @before comes again, if a '*' stands between it and @row; 0 if they do not fit */
static uint64_t count_repeats(const struct row *before, const struct row *row)
{
	uint64_t from, to;

	if (!before->len || !get_address(before, 16, &from) || !get_address(row, 16, &to) ||
	    to <= from || (to - from) % before->len)
		return 0;
	return (to - from) / before->len - 1;
}

static ssize_t append(const struct row *row, uint64_t times, uint8_t *out, size_t len, size_t max)
{
	if (times * row->len > max - len)
		return -E2BIG;
	for (; times--; len += row->len)
		memcpy(out + len, row->bytes, row->len);
	return len;
}

static ssize_t expand(const char *text, const struct numbering *by, uint8_t *out, size_t max,
		      struct errmsg *err)
{
	struct row before = {}, row = {};
	bool repeats = false, fits;
	uint64_t times;
	ssize_t len = 0;

	while (len >= 0 && next_row(&text, &row)) {
		if (is_repeat(&row)) {
			repeats = true;
			continue;
		}
		times = repeats ? count_repeats(&before, &row) : 0;
		fits = repeats ? times : !before.number || follows(&before, &row, by);
		if (!fits || (by->counts_rows && (repeats || !row.labelled)))
			return errmsg_set(err, -EINVAL,
					  "line %zu: the address does not follow from line %zu",
					  row.number, before.number);
		len = append(&before, times, out, len, max);
		if (len >= 0)
			len = append(&row, 1, out, len, max);
		repeats = false;
		before = row;
	}
	if (repeats)
		return errmsg_set(err, -EINVAL, "line %zu: no address says how often '*' repeats",
				  row.number);
	return len;
}

ssize_t hexdump_parse(const char *text, uint8_t *out, size_t max, struct errmsg *err)
{
	ssize_t len = -EINVAL;
	size_t i;

	if (!has_addresses(text))
		return refuse_other_notations(text, err) ?: input_hex(text, out, max, err);
	if (check_dump(text, err))
		return -EINVAL;

	/* Most addresses are hex, so that is the attempt whose fault is told. */
	for (i = 0; len == -EINVAL && i < ARRAY_SIZE(numberings); i++)
		len = expand(text, &numberings[i], out, max, i ? NULL : err);
	return len == -E2BIG ? errmsg_set(err, len, "too long: at most %zu bytes fit", max) : len;
}
