// SPDX-License-Identifier: GPL-2.0-or-later
/* The control commands that move tags and reach into memory. */
#include "command.h"
#include "line/line.h"
#include "tags/pass.h"

static uint8_t bytes[LINE_MAX_BURST];

static void print_uid(const struct tag *tag, FILE *out)
{
	fputc(' ', out);
	print_hex(out, tag->uid, tag->uid_len);
}

static struct tag *make_tag(struct request *rq, bool reuse)
{
	struct tag *tag = tag_from_words(rq->argc, rq->argv, reuse, rq->err);

	if (tag)
		print_uid(tag, rq->out);
	return tag;
}

static int do_create(struct request *rq)
{
	return make_tag(rq, false) ? 0 : -EINVAL;
}

static int do_place(struct request *rq)
{
	struct tag *tag = make_tag(rq, true);

	return tag ? field_place(rq->reader, tag, rq->err) : -EINVAL;
}

static size_t tags_outside(struct tag **tags)
{
	size_t count = 0;

	for (struct tag *tag = known_tags; tag; tag = tag->next) {
		if (tag->reader)
			continue;
		if (count < MAX_FIELD)
			tags[count] = tag;
		count++;
	}
	return count;
}

static int do_stack(struct request *rq)
{
	bool known = rq->argc == 1 && !strcmp(rq->argv[0], "known");
	struct tag *tags[MAX_FIELD];
	uint64_t count = 0;

	if (known)
		count = tags_outside(tags);
	else if (input_number(rq->argv[0], 1, MAX_FIELD, &count, rq->err))
		return -EINVAL;
	if (rq->reader->n_tags + count > MAX_FIELD)
		return errmsg_set(rq->err, -ENOSPC, "the field has room for %zu more tags",
				  MAX_FIELD - rq->reader->n_tags);
	if (!known && tags_from_words(rq->argc - 1, rq->argv + 1, tags, count, rq->err))
		return -EINVAL;
	for (size_t i = 0; i < count; i++) {
		field_place(rq->reader, tags[i], NULL);
		print_uid(tags[i], rq->out);
	}
	return 0;
}

static int do_swap(struct request *rq)
{
	struct tag *tag = make_tag(rq, true);

	if (!tag)
		return -EINVAL;
	field_empty(rq->reader);
	return field_place(rq->reader, tag, rq->err);
}

static int do_pass(struct request *rq)
{
	uint64_t delay = 0, stay = 0;
	struct tag *tag;

	if (request_number(rq, 0, MAX_MS, &delay) || request_number(rq, 1, MAX_MS, &stay))
		return -EINVAL;
	rq->argc -= 2;
	rq->argv += 2;
	tag = make_tag(rq, true);
	if (!tag)
		return -EINVAL;
	return pass_schedule(rq->reader, tag, delay * MSEC, stay * MSEC, rq->err);
}

static int do_remove(struct request *rq)
{
	struct tag *tag;

	if (!rq->argc) {
		field_empty(rq->reader);
		return 0;
	}
	tag = tag_by_text(rq->argv[0], rq->err);
	if (!tag)
		return -ENOENT;
	field_remove(tag);
	return 0;
}

static int do_field(struct request *rq)
{
	for (size_t i = 0; i < rq->reader->n_tags; i++)
		print_uid(rq->reader->field[i], rq->out);
	return 0;
}

static int do_tags(struct request *rq)
{
	for (struct tag *tag = known_tags; tag; tag = tag->next)
		print_uid(tag, rq->out);
	return 0;
}

static int do_forget(struct request *rq)
{
	bool all = !strcmp(rq->argv[0], "all");
	struct tag *tag = all ? known_tags : tag_by_text(rq->argv[0], rq->err);

	if (!all && !tag)
		return -ENOENT;
	for (; tag; tag = all ? known_tags : NULL) {
		field_remove(tag);
		tag_forget(tag);
	}
	return 0;
}

/* Reads OFFSET LENGTH, or OFFSET HEX into bytes[], from the last two arguments. */
static int parse_span(struct request *rq, bool poke, uint64_t *offset, uint64_t *len)
{
	ssize_t ret = request_number(rq, rq->argc - 2, UINT32_MAX, offset);

	if (ret)
		return ret;
	if (!poke)
		return request_number(rq, rq->argc - 1, UINT32_MAX, len);
	ret = input_hex(rq->argv[rq->argc - 1], bytes, sizeof(bytes), rq->err);
	*len = ret;
	return MIN(ret, 0);
}

static int transfer(struct request *rq, bool poke, uint8_t *memory, size_t len)
{
	if (poke)
		memcpy(memory, bytes, len);
	else
		print_hex(rq->out, memory, len);
	return 0;
}

static int tag_memory(struct request *rq, bool poke)
{
	struct tag *tag = tag_by_text(rq->argv[0], rq->err);
	uint64_t offset = 0, len = 0;

	if (!tag || parse_span(rq, poke, &offset, &len))
		return -EINVAL;
	if (!tag_range(tag, offset, len))
		return errmsg_set(rq->err, -ERANGE, "outside the %zu bytes of %s%s", tag_size(tag),
				  tag->chip.name,
				  tag->chip.type == TAGFILE_RF300 ? " and 0xFF00-0xFF13" : "");
	return transfer(rq, poke, tag_range(tag, offset, len), len);
}

static int reader_memory(struct request *rq, bool poke)
{
	uint64_t offset = 0, len = 0;
	uint8_t *memory;
	size_t size;

	if (!protocol->eeprom)
		return errmsg_set(rq->err, -ENOENT, "this reader has no EEPROM");
	if (parse_span(rq, poke, &offset, &len))
		return -EINVAL;
	memory = protocol->eeprom(rq->reader, &size);
	if (offset + len > size)
		return errmsg_set(rq->err, -ERANGE, "outside the %zu bytes of the EEPROM", size);
	return transfer(rq, poke, memory + offset, len);
}

static int do_peek(struct request *rq)
{
	return tag_memory(rq, false);
}

static int do_poke(struct request *rq)
{
	return tag_memory(rq, true);
}

static int do_eeprom(struct request *rq)
{
	return reader_memory(rq, false);
}

static int do_eeprom_poke(struct request *rq)
{
	return reader_memory(rq, true);
}

static int do_lock(struct request *rq)
{
	struct tag *tag = tag_by_text(rq->argv[0], rq->err);
	int byte = menu_find("afi|dsfid", rq->argv[1]);
	uint64_t first = 0, count = 1;

	if (!tag)
		return -ENOENT;
	if (byte >= 0) {
		(byte ? &tag->dsfid : &tag->afi)->locked = true;
		return 0;
	}
	if (request_number(rq, 1, UINT32_MAX, &first) || request_number(rq, 2, UINT32_MAX, &count))
		return -EINVAL;
	if (first + count > tag->chip.blocks)
		return errmsg_set(rq->err, -ERANGE, "%s has %u blocks that can be locked",
				  tag->chip.name, tag->chip.blocks);
	while (count--)
		tag->locked[first++] = true;
	return 0;
}

static int do_show(struct request *rq)
{
	struct tag *tag = tag_by_text(rq->argv[0], rq->err);

	if (!tag)
		return -ENOENT;
	tag_print(tag, rq->out);
	return 0;
}

const struct control_command tag_commands[] = {
	{ "create", 1, MAX_WORDS, "TAG", do_create },
	{ "place", 1, MAX_WORDS, "TAG", do_place },
	{ "stack", 1, MAX_WORDS, "(N TAG | known)", do_stack },
	{ "pass", 3, MAX_WORDS, "DELAY_MS STAY_MS TAG", do_pass },
	{ "remove", 0, 1, "[UID]", do_remove },
	{ "swap", 1, MAX_WORDS, "TAG", do_swap },
	{ "field", 0, 0, "", do_field },
	{ "tags", 0, 0, "", do_tags },
	{ "forget", 1, 1, "UID|all", do_forget },
	{ "peek", 3, 3, "UID OFFSET LENGTH", do_peek },
	{ "poke", 3, 3, "UID OFFSET HEX", do_poke },
	{ "lock", 2, 3, "UID (BLOCK [COUNT] | afi | dsfid)", do_lock },
	{ "show", 1, 1, "UID", do_show },
	{ "eeprom", 2, 2, "OFFSET LENGTH", do_eeprom },
	{ "eeprom-poke", 2, 2, "OFFSET HEX", do_eeprom_poke },
	{}
};
