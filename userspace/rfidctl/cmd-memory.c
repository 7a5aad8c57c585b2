// SPDX-License-Identifier: GPL-2.0-or-later
/* The commands on bytes, of a tag and of the reader's EEPROM. */
#include <sys/param.h>
#include <unistd.h>

#include "hexdump.h"
#include "input.h"
#include "tags.h"

/* The output of xxd for blocks of four bytes, in UTF-16, takes fewer bytes than this for each. */
#define FILE_BYTES_PER_BYTE	32

/* The words are judged together, as the shell has split a pasted line of a dump. */
static enum status refuse_dump(char **words, int count)
{
	struct errmsg err;
	char *joined, *text = NULL;
	size_t len;
	FILE *out = must(open_memstream(&joined, &len));
	int ret;

	for (int i = 0; i < count; i++)
		fprintf(out, "%s%s", i ? " " : "", words[i]);
	if (fclose(out))
		must(NULL);
	ret = text_decode(joined, len, &text, &err) ?: hexdump_refuse(text, &err);
	free(joined);
	free(text);
	return ret ? usage("HEX: %s", err.text) : STATUS_DONE;
}

static enum status load_hex(const char *path, uint8_t *data, uint32_t *length)
{
	struct errmsg err;
	uint8_t *content;
	ssize_t count = input_file(path, RFID_MAX_TRANSFER * FILE_BYTES_PER_BYTE, &content, &err);
	bool is_text;
	char *text;

	if (count < 0)
		return fail(count, "%s", err.text);
	/* --raw is bad advice for a dump or a report, which would then land on the tag as text. */
	is_text = text_looks_like_lines(content, count);
	count = text_decode(content, count, &text, &err) ?:
		hexdump_parse(text, data, RFID_MAX_TRANSFER, &err);
	free(content);
	free(text);

	if (!strcmp(path, "-"))
		path = "standard input";
	if (count < 0)
		return fail(count, "%s: %s%s", path, err.text,
			    is_text ? "" : "; if these are the bytes themselves, add --raw");
	*length = count;
	return count ? STATUS_DONE : fail(EINVAL, "%s holds no bytes", path);
}

static enum status load_raw(const char *path, uint8_t *data, uint32_t *length)
{
	struct errmsg err;
	uint8_t *content;
	ssize_t count = input_file(path, RFID_MAX_TRANSFER, &content, &err);

	if (count < 0)
		return fail(count, "%s", err.text);
	memcpy(data, content, count);
	free(content);
	if (!strcmp(path, "-"))
		path = "standard input";
	*length = count;
	return count ? STATUS_DONE : fail(EINVAL, "%s holds no bytes", path);
}

static enum status copy_text(const char *text, uint8_t **data, uint32_t *length)
{
	*data = must(strdup(text));
	*length = strlen(text);
	return *length ? STATUS_DONE : usage("the value of --text is empty");
}

/* The data that follows OFFSET. The caller frees @data, also on failure. */
static enum status get_data(const struct cli *cli, uint8_t **data, uint32_t *length)
{
	bool has_hex = cli->argc > 1;
	int ways = has_hex + !!cli->opt[OPT_TEXT] + !!cli->opt[OPT_FILE];

	if (ways != 1)
		return usage("give the data in one way: as HEX, with --text or with --file");
	if (cli->opt[OPT_RAW] && !cli->opt[OPT_FILE])
		return usage("--raw belongs to --file");
	if (cli->opt[OPT_TEXT])
		return copy_text(cli->opt[OPT_TEXT], data, length);
	if (has_hex && !strcmp(cli->argv[1], "-"))
		return usage("to take the data from standard input, use --file -");
	if (has_hex)
		return refuse_dump(cli->argv + 1, cli->argc - 1) ?:
		       parse_data(cli, 1, data, length);

	*data = must(malloc(RFID_MAX_TRANSFER));
	if (cli->opt[OPT_RAW])
		return load_raw(cli->opt[OPT_FILE], *data, length);
	return load_hex(cli->opt[OPT_FILE], *data, length);
}

/* Leaves @length at 0 if no range is given. */
static enum status parse_optional_range(const struct cli *cli, int first, uint32_t *offset,
					uint32_t *length)
{
	*offset = 0;
	*length = 0;
	if (cli->argc == first)
		return STATUS_DONE;
	if (cli->argc == first + 1)
		return usage("OFFSET needs a LENGTH");
	return parse_range(cli->argv + first, offset, length);
}

static enum status check_output(const struct cli *cli)
{
	if (cli->opt[OPT_RAW] && cli->opt[OPT_JSON])
		return usage("--raw and --json exclude each other");
	if (cli->opt[OPT_RAW] && isatty(STDOUT_FILENO))
		return usage("--raw would garble the terminal; send it to a file or a pipe");
	return STATUS_DONE;
}

/* Opens the reader, and makes a range that was not given the tag's user memory. */
static enum status open_range(struct cli *cli, unsigned int flags, uint32_t *offset,
			      uint32_t *length)
{
	const struct rfid_tag *tag = &cli->call.tag;
	enum status status;

	if (*length)
		return open_reader(cli, flags);
	status = open_tag(cli, flags) ?: need_memory_access(cli);
	if (status)
		return status;
	warn_if_truncated(tag);
	*offset = tag->user_offset;
	*length = tag->user_size;
	if (!*length)
		return fail(ERANGE, "this %s tag has no user memory; 'rfidctl tag' shows its UID",
			    rfid_tag_type_name(tag->type));
	return STATUS_DONE;
}

static enum status show_data(const struct cli *cli, uint32_t offset, const uint8_t *data,
			     uint32_t length)
{
	if (cli->opt[OPT_JSON]) {
		struct json_object *result = tag_result(cli);

		add_number(result, "offset", offset);
		add_hex(result, "data", data, length);
		print_json(stdout, result);
	} else if (cli->opt[OPT_RAW]) {
		fwrite(data, 1, length, stdout);
	} else if (isatty(STDOUT_FILENO)) {
		print_hexdump(offset, data, length);
	} else {
		print_hex(data, length, 0);
		putchar('\n');
	}
	return STATUS_DONE;
}

static enum status show_done(const struct cli *cli, uint32_t offset, uint32_t length)
{
	struct json_object *result = tag_result(cli);

	add_number(result, "offset", offset);
	add_number(result, "done", length);
	return finish(cli, result);
}

/* What is too long for one call is mostly too long for the tag, whose size tells the user more. */
static int refuse_length(struct cli *cli, uint32_t length)
{
	int ret = bind_tag(cli);

	if (ret)
		return ret;
	return length > cli->call.tag.size ? -ERANGE : -EMSGSIZE;
}

static enum status move(struct cli *cli, enum rfid_segment_op op, uint32_t offset, uint8_t *data,
			uint32_t length)
{
	int ret;

	if (length > RFID_MAX_TRANSFER)
		ret = refuse_length(cli, length);
	else
		ret = transfer(cli, op, offset, data, length);
	return ret ? fail_call(cli, ret) : STATUS_DONE;
}

enum status cmd_read(struct cli *cli)
{
	static uint8_t data[RFID_MAX_TRANSFER];
	uint32_t offset, length;

	return parse_optional_range(cli, 0, &offset, &length) ?: check_output(cli) ?:
	       open_range(cli, 0, &offset, &length) ?:
	       move(cli, RFID_SEGMENT_READ, offset, data, length) ?:
	       show_data(cli, offset, data, length);
}

enum status cmd_write(struct cli *cli)
{
	uint32_t offset, length = 0;
	uint8_t *data = NULL;
	enum status status;

	status = parse_number("OFFSET", cli->argv[0], 0, UINT32_MAX, &offset) ?:
		 get_data(cli, &data, &length) ?: open_reader(cli, RFID_OPEN_WRITE) ?:
		 move(cli, RFID_SEGMENT_WRITE, offset, data, length) ?:
		 show_done(cli, offset, length);
	free(data);
	return status;
}

enum status cmd_fill(struct cli *cli)
{
	uint32_t offset, length;
	uint8_t value;

	return parse_byte(cli->argv[0], &value) ?: parse_optional_range(cli, 1, &offset, &length) ?:
	       open_range(cli, RFID_OPEN_WRITE, &offset, &length) ?:
	       move(cli, RFID_SEGMENT_FILL, offset, &value, length) ?:
	       show_done(cli, offset, length);
}

enum status cmd_lock(struct cli *cli)
{
	uint32_t offset, length;
	enum status status;
	int ret;

	status = parse_range(cli->argv, &offset, &length) ?: open_reader(cli, RFID_OPEN_WRITE);
	if (status)
		return status;
	ret = rfid_lock(cli->reader, &cli->call, offset, length);
	return ret ? fail_call(cli, ret) : show_done(cli, offset, length);
}

/**
 * struct batch - the steps on a command line
 * @segments: one for each
 * @count: their number
 * @writes: one of them changes the tag
 * @used: bytes of @data that they take
 * @data: what they read and write
 */
struct batch {
	struct rfid_segment segments[RFID_MAX_BATCH];
	size_t count;
	bool writes;
	uint32_t used;
	uint8_t data[RFID_MAX_TRANSFER];
};

/* Takes one step from the words at @*next. */
static enum status parse_step(const struct cli *cli, int *next, struct batch *batch)
{
	uint32_t room = RFID_MAX_TRANSFER - batch->used, offset = 0, length = 0;
	uint8_t *data = batch->data + batch->used;
	char **words = cli->argv + *next;
	enum rfid_segment_op op;
	enum status status;

	*next += strcmp(words[0], "fill") ? 3 : 4;
	if (batch->count == RFID_MAX_BATCH || !room)
		return usage("a batch has at most %d steps and %d bytes", RFID_MAX_BATCH,
			     RFID_MAX_TRANSFER);
	if (*next <= cli->argc && !strcmp(words[0], "read")) {
		op = RFID_SEGMENT_READ;
		status = parse_range(words + 1, &offset, &length);
	} else if (*next <= cli->argc && !strcmp(words[0], "write")) {
		op = RFID_SEGMENT_WRITE;
		status = parse_number("OFFSET", words[1], 0, UINT32_MAX, &offset) ?:
			 refuse_dump(words + 2, 1) ?:
			 parse_hex("HEX", words[2], data, room, &length);
	} else if (*next <= cli->argc && !strcmp(words[0], "fill")) {
		op = RFID_SEGMENT_FILL;
		status = parse_byte(words[1], data) ?: parse_range(words + 2, &offset, &length);
	} else {
		return usage("step %zu, at '%s', is not " BATCH_STEPS, batch->count + 1, words[0]);
	}
	if (!status && length > room)
		return usage("a batch has at most %d bytes", RFID_MAX_TRANSFER);
	batch->segments[batch->count++] = rfid_make_segment(op, offset, data, length);
	batch->writes |= op != RFID_SEGMENT_READ;
	batch->used += length;
	return status;
}

enum status cmd_batch(struct cli *cli)
{
	struct json_object *result, *reads;
	enum status status = STATUS_DONE;
	static struct batch batch;
	int ret;

	for (int next = 0; !status && next < cli->argc;)
		status = parse_step(cli, &next, &batch);
	status = status ?: open_reader(cli, batch.writes ? RFID_OPEN_WRITE : 0);
	if (status)
		return status;
	ret = rfid_batch(cli->reader, &cli->call, batch.segments, batch.count);
	if (ret)
		return fail_call(cli, ret);

	result = tag_result(cli);
	add_number(result, "done", cli->call.done);
	reads = add_array(result, "reads");
	for (size_t i = 0; i < batch.count; i++) {
		const struct rfid_range *range = &batch.segments[i].range;
		const uint8_t *data = (const uint8_t *)(uintptr_t)range->data;
		struct json_object *read;

		if (batch.segments[i].op != RFID_SEGMENT_READ)
			continue;
		read = append_object(reads);
		add_number(read, "offset", range->offset);
		add_hex(read, "data", data, range->length);
		if (!cli->opt[OPT_JSON])
			puts(json_object_get_string(json_object_object_get(read, "data")));
	}
	return finish(cli, result);
}

enum status cmd_eeprom_read(struct cli *cli)
{
	static uint8_t data[RFID_MAX_TRANSFER];
	struct rfid_eeprom outcome;
	uint32_t offset, length;
	enum status status;
	int ret;

	status = parse_optional_range(cli, 0, &offset, &length) ?: check_output(cli) ?:
		 open_reader(cli, 0);
	if (status)
		return status;

	/* The driver is the one to say that there is no EEPROM, or that the range is too long. */
	length = MIN(length ?: cli->info.eeprom_size ?: 1, sizeof(data));
	ret = rfid_read_eeprom(cli->reader, &outcome, offset, data, length);
	return ret ? fail_eeprom(cli, ret, &outcome) : show_data(cli, offset, data, length);
}

enum status cmd_eeprom_write(struct cli *cli)
{
	struct rfid_eeprom outcome;
	uint32_t offset, length = 0;
	uint8_t *data = NULL;
	enum status status;

	status = parse_number("OFFSET", cli->argv[0], 0, UINT32_MAX, &offset) ?:
		 get_data(cli, &data, &length) ?: open_reader(cli, RFID_OPEN_WRITE);
	if (!status) {
		int ret = rfid_write_eeprom(cli->reader, &outcome, offset, data, length);

		status = ret ? fail_eeprom(cli, ret, &outcome) : show_done(cli, offset, length);
	}
	free(data);
	return status;
}
