// SPDX-License-Identifier: LGPL-2.1-or-later
#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "capture.h"
#include "input.h"
#include "macros.h"
#include "text.h"

#define MAGIC		"rfid-capture"
#define SECRET		"secret"
#define BLANKS		" \t"
#define DIGITS		"0123456789"
#define NAME_CHARACTERS	"abcdefghijklmnopqrstuvwxyz-" DIGITS
#define NS_PER_SECOND	1000000000ULL
#define NS_PER_MICRO	1000
#define MAX_DECIMALS	9
/* The longest chunk, and the lines that may still have to follow it. */
#define WRITER_RESERVE	(3 * CAPTURE_MAX_BYTES + CAPTURE_MAX_NOTE + 256)

static const char *const directions[] = { [CAPTURE_TX] = "tx", [CAPTURE_RX] = "rx" };

struct parser {
	struct capture *capture;
	struct errmsg *err;
	/* What is left of the present line, and its comment or NULL. */
	char *rest;
	const char *note;
	uint8_t *next_byte;
	size_t room;
	bool begun;
	bool ended;
};

static bool is_protocol_name(const char *name)
{
	size_t len = strlen(name);

	return len && len <= CAPTURE_MAX_PROTOCOL && strspn(name, NAME_CHARACTERS) == len;
}

static char *trim(char *text)
{
	size_t len;

	text += strspn(text, BLANKS);
	len = strlen(text);
	while (len && strchr(BLANKS, text[len - 1]))
		text[--len] = '\0';
	return text;
}

/* Empty at the end of the line. */
static char *next_word(struct parser *p)
{
	char *word = p->rest;

	p->rest += strcspn(word, BLANKS);
	if (*p->rest)
		*p->rest++ = '\0';
	p->rest += strspn(p->rest, BLANKS);
	return word;
}

static int parse_version(struct parser *p, const char *word)
{
	uint64_t version;

	if (strcasecmp(word, MAGIC) || input_number(p->rest, 1, UINT32_MAX, &version, NULL))
		return errmsg_set(p->err, -EINVAL, "not a capture, which begins with '%s %d'",
				  MAGIC, CAPTURE_VERSION);
	if (version > CAPTURE_VERSION)
		return errmsg_set(p->err, -ENOTSUP,
				  "a capture of version %" PRIu64 " needs a later release",
				  version);
	p->begun = true;
	return 0;
}

static int parse_protocol(struct parser *p)
{
	if (*p->capture->protocol)
		return errmsg_set(p->err, -EINVAL, "the protocol is given twice");
	if (!is_protocol_name(p->rest))
		return errmsg_set(p->err, -EINVAL, "'%.40s' is not the name of a protocol",
				  p->rest);
	strcpy(p->capture->protocol, p->rest);
	return 0;
}

static int parse_baud(struct parser *p)
{
	uint64_t baud;

	if (p->capture->baud)
		return errmsg_set(p->err, -EINVAL, "the baud rate is given twice");
	if (input_number(p->rest, 1, CAPTURE_MAX_BAUD, &baud, p->err))
		return errmsg_prefix(p->err, -EINVAL, "baud");
	p->capture->baud = baud;
	return 0;
}

static int parse_end(struct parser *p)
{
	uint64_t count;

	if (input_number(p->rest, 0, CAPTURE_MAX_CHUNKS, &count, NULL))
		return errmsg_set(p->err, -EINVAL, "'end' needs the number of chunks, here %zu",
				  p->capture->n_chunks);
	if (count != p->capture->n_chunks)
		return errmsg_set(p->err, -EINVAL,
				  "'end' counts %" PRIu64 " chunks, but the file holds %zu",
				  count, p->capture->n_chunks);
	if (!*p->capture->protocol)
		return errmsg_set(p->err, -EINVAL,
				  "no line such as 'protocol megaset' came before");
	p->ended = true;
	return 0;
}

static int parse_time(struct parser *p, const char *word, uint64_t *time_ns)
{
	size_t whole = strspn(word, DIGITS), decimals = 0;
	const char *fraction = word + whole;
	uint64_t unit = NS_PER_SECOND, seconds;

	if (*fraction == '.')
		decimals = strspn(++fraction, DIGITS);
	if (!whole || fraction[decimals] || decimals > MAX_DECIMALS)
		return errmsg_set(p->err, -EINVAL,
				  "'%.40s' is not a time such as 1.250, nor protocol, baud or end",
				  word);
	seconds = strtoull(word, NULL, 10);
	if (seconds >= CAPTURE_MAX_SECONDS)
		return errmsg_set(p->err, -ERANGE, "a capture lasts less than %d seconds",
				  CAPTURE_MAX_SECONDS);
	*time_ns = seconds * unit;
	for (size_t i = 0; i < decimals; i++) {
		unit /= 10;
		*time_ns += (fraction[i] - '0') * unit;
	}
	return 0;
}

static int parse_direction(struct parser *p, enum capture_direction *direction)
{
	const char *word = next_word(p);

	for (size_t i = 0; i < ARRAY_SIZE(directions); i++) {
		if (!strcasecmp(word, directions[i])) {
			*direction = i;
			return 0;
		}
	}
	return errmsg_set(p->err, -EINVAL, "'%.40s' is neither tx nor rx", word);
}

static int parse_length(struct parser *p, size_t *len)
{
	char *word = next_word(p);
	size_t end = strlen(word);
	uint64_t number;

	if (word[0] != '[' || word[end - 1] != ']')
		return errmsg_set(p->err, -EINVAL, "'%.40s' is not a length such as [14]", word);
	word[end - 1] = '\0';
	if (input_number(word + 1, 1, CAPTURE_MAX_BYTES, &number, p->err))
		return errmsg_prefix(p->err, -EINVAL, "length");
	*len = number;
	return 0;
}

static int parse_data(struct parser *p, struct capture_chunk *chunk)
{
	uint8_t data[CAPTURE_MAX_BYTES];
	ssize_t len;

	if (!strcasecmp(p->rest, SECRET))
		return 0;
	len = input_hex(p->rest, data, sizeof(data), p->err);
	if (len < 0)
		return errmsg_prefix(p->err, len, "in the bytes");
	if ((size_t)len != chunk->len)
		return errmsg_set(p->err, -EINVAL, "the length is %zu, but %zd bytes follow",
				  chunk->len, len);
	chunk->data = p->next_byte;
	p->next_byte = mempcpy(p->next_byte, data, len);
	return 0;
}

static int add_chunk(struct parser *p, const struct capture_chunk *chunk)
{
	struct capture *capture = p->capture;
	size_t count = capture->n_chunks;

	if (count && chunk->time_ns < capture->chunks[count - 1].time_ns)
		return errmsg_set(p->err, -EINVAL, "the time is earlier than in the chunk before");
	if (count == CAPTURE_MAX_CHUNKS)
		return errmsg_set(p->err, -EFBIG, "more than %d chunks", CAPTURE_MAX_CHUNKS);
	if (count == p->room) {
		struct capture_chunk *chunks;

		p->room = 2 * count + 64;
		chunks = reallocarray(capture->chunks, p->room, sizeof(*chunks));
		if (!chunks)
			return errmsg_errno(p->err, -ENOMEM);
		capture->chunks = chunks;
	}
	capture->chunks[capture->n_chunks++] = *chunk;
	return 0;
}

static int parse_chunk(struct parser *p, const char *time)
{
	struct capture_chunk chunk = { .note = p->note };

	if (parse_time(p, time, &chunk.time_ns) || parse_direction(p, &chunk.direction) ||
	    parse_length(p, &chunk.len) || parse_data(p, &chunk))
		return -EINVAL;
	return add_chunk(p, &chunk);
}

static int parse_line(struct parser *p, char *line)
{
	static const struct {
		const char *word;
		int (*parse)(struct parser *p);
	} keywords[] = {
		{ .word = "protocol", .parse = parse_protocol },
		{ .word = "baud", .parse = parse_baud },
		{ .word = "end", .parse = parse_end },
	};
	const char *word;

	p->rest = trim(strsep(&line, "#"));
	p->note = line ? trim(line) : NULL;
	word = next_word(p);
	if (!*word)
		return 0;
	if (!p->begun)
		return parse_version(p, word);
	if (p->ended)
		return errmsg_set(p->err, -EINVAL, "only comments may follow 'end'");
	for (size_t i = 0; i < ARRAY_SIZE(keywords); i++)
		if (!strcasecmp(word, keywords[i].word))
			return keywords[i].parse(p);
	return parse_chunk(p, word);
}

static int parse_text(struct capture *capture, struct errmsg *err)
{
	struct parser p = { .capture = capture, .err = err };
	char *text = capture->text;
	size_t number = 0;

	/* No byte is spelt with less than two characters. */
	capture->bytes = malloc(strlen(text) / 2 + 1);
	if (!capture->bytes)
		return errmsg_errno(err, -ENOMEM);
	p.next_byte = capture->bytes;
	do {
		int ret = parse_line(&p, strsep(&text, "\n"));

		number++;
		if (ret)
			return errmsg_prefix(err, ret, "line %zu", number);
	} while (text && *text);
	if (!p.begun)
		return errmsg_set(err, -EINVAL, "line %zu: the file holds no capture", number);
	if (!p.ended)
		return errmsg_set(err, -EINVAL,
				  "line %zu: the file is cut short; add 'end %zu' to use what is left",
				  number, capture->n_chunks);
	return 0;
}

int capture_parse(struct capture *capture, const void *data, size_t len, struct errmsg *err)
{
	int ret;

	*capture = (struct capture){};
	if (len > CAPTURE_MAX_FILE)
		return errmsg_set(err, -EFBIG, "larger than %d bytes", CAPTURE_MAX_FILE);
	ret = text_decode(data, len, &capture->text, err);
	if (!ret)
		ret = parse_text(capture, err);
	if (ret)
		capture_free(capture);
	return ret;
}

int capture_load(struct capture *capture, const char *path, struct errmsg *err)
{
	uint8_t *data;
	ssize_t len = input_file(path, CAPTURE_MAX_FILE, &data, err);
	int ret;

	*capture = (struct capture){};
	if (len < 0)
		return len;
	ret = capture_parse(capture, data, len, err);
	free(data);
	if (ret)
		return errmsg_prefix(err, ret, "%s", path);
	return 0;
}

void capture_free(struct capture *capture)
{
	free(capture->chunks);
	free(capture->text);
	free(capture->bytes);
	*capture = (struct capture){};
}

/* A stream remembers a failure, which flush() then reports. */
static __printf(2, 3) void put(struct capture_writer *writer, const char *fmt, ...)
{
	va_list args;
	int len;

	va_start(args, fmt);
	len = vfprintf(writer->file, fmt, args);
	va_end(args);
	writer->size += MAX(len, 0);
}

static int flush(struct capture_writer *writer, struct errmsg *err)
{
	if (fflush(writer->file))
		return errmsg_errno(err, -errno);
	if (ferror(writer->file))
		return errmsg_errno(err, -EIO);
	return 0;
}

int capture_begin(struct capture_writer *writer, FILE *file, struct errmsg *err)
{
	*writer = (struct capture_writer){ .file = file };
	put(writer, "%s %d\n", MAGIC, CAPTURE_VERSION);
	put(writer, "# This file holds the UIDs and data of tags. It holds no passwords.\n");
	put(writer, "# Seconds, tx to the reader or rx from it, [length], bytes.\n");
	return flush(writer, err);
}

int capture_describe(struct capture_writer *writer, const char *protocol, unsigned int baud,
		     struct errmsg *err)
{
	if (writer->described)
		return errmsg_set(err, -EALREADY, "a capture has only one protocol");
	if (!is_protocol_name(protocol) || baud > CAPTURE_MAX_BAUD)
		return errmsg_set(err, -EINVAL, "cannot record '%s' at %u baud", protocol, baud);
	writer->described = true;
	put(writer, "protocol %s\n", protocol);
	if (baud)
		put(writer, "baud %u\n", baud);
	return flush(writer, err);
}

static void put_note(struct capture_writer *writer, const char *note)
{
	put(writer, "  # ");
	for (size_t i = 0; note[i] && i < CAPTURE_MAX_NOTE; i++)
		put(writer, "%c", note[i] >= ' ' && note[i] <= '~' ? note[i] : '?');
}

int capture_write(struct capture_writer *writer, const struct capture_chunk *chunk,
		  struct errmsg *err)
{
	char hex[3 * CAPTURE_MAX_BYTES + 1] = SECRET;
	uint64_t time_ns;

	if (!chunk->len)
		return 0;
	if (chunk->len > CAPTURE_MAX_BYTES)
		return errmsg_set(err, -EINVAL, "a chunk holds at most %d bytes",
				  CAPTURE_MAX_BYTES);
	if (!writer->n_chunks)
		writer->first_ns = chunk->time_ns;
	/* Records from two CPUs can come slightly out of order. */
	writer->last_ns = MAX(writer->last_ns, chunk->time_ns);
	time_ns = writer->last_ns - writer->first_ns;
	if (writer->n_chunks == CAPTURE_MAX_CHUNKS ||
	    writer->size > CAPTURE_MAX_FILE - WRITER_RESERVE ||
	    time_ns / NS_PER_SECOND >= CAPTURE_MAX_SECONDS)
		return errmsg_set(err, -EFBIG, "the capture is full after %zu chunks",
				  writer->n_chunks);
	if (chunk->data)
		text_hex(hex, chunk->data, chunk->len, ' ');
	put(writer, "%u.%06u %s [%zu] %s", (unsigned int)(time_ns / NS_PER_SECOND),
	    (unsigned int)(time_ns % NS_PER_SECOND / NS_PER_MICRO), directions[chunk->direction],
	    chunk->len, hex);
	if (chunk->note && *chunk->note)
		put_note(writer, chunk->note);
	put(writer, "\n");
	writer->n_chunks++;
	return flush(writer, err);
}

int capture_end(struct capture_writer *writer, struct errmsg *err)
{
	put(writer, "end %zu\n", writer->n_chunks);
	return flush(writer, err);
}
