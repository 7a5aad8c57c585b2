// SPDX-License-Identifier: LGPL-2.1-or-later
/* Our own JSON. Version 1 is frozen: docs/files.md is its specification. */
#include <errno.h>
#include <string.h>

#include "input.h"
#include "tagfile-internal.h"

#define FORMAT_NAME	"rfid-tag"
#define FORMAT_VERSION	1
#define ROW_BYTES	16
#define UNREAD		"??"

static const char *const lock_keys[] = {
	[TAGFILE_UNLOCKED] = "unlocked",
	[TAGFILE_LOCKED] = "locked",
};

/* An optional member may also be null. */
static bool has(json_object *object, const char *key)
{
	return json_object_object_get(object, key);
}

static int read_number(json_object *object, const char *key, uint32_t min, uint32_t max,
		       uint32_t *value, struct errmsg *err)
{
	json_object *member = json_object_object_get(object, key);
	double n = json_object_get_double(member);

	/* JSON does not tell 4 from 4.0, and some tools write the latter. */
	if (!json_object_is_type(member, json_type_double) &&
	    syntax_member(object, key, json_type_int, &member, err))
		return -EINVAL;
	if (!(n >= min && n <= max) || n != (uint32_t)n)
		return errmsg_set(err, -EINVAL, "\"%s\": %.40s is not a whole number from %u to %u",
				  key, json_object_get_string(member), min, max);
	*value = n;
	return 0;
}

static int read_range(json_object *object, uint32_t *offset, uint32_t *size, struct errmsg *err)
{
	return syntax_member(object, NULL, json_type_object, &object, err) ?:
	       read_number(object, "offset", 0, UINT32_MAX, offset, err) ?:
	       read_number(object, "size", 1, TAGFILE_MAX_MEMORY, size, err);
}

static int read_row(struct tagfile_area *area, size_t *filled, json_object *row,
		    struct errmsg *err)
{
	const char *text, *p;
	char pair[3] = "";

	if (syntax_member(row, NULL, json_type_string, &row, err))
		return -EINVAL;

	text = json_object_get_string(row);
	for (p = text; *(p += strspn(p, " ")); p += 2, ++*filled) {
		if (*filled == area->size)
			return errmsg_set(err, -EINVAL, "more than the %u bytes of \"size\"",
					  area->size);
		memcpy(pair, p, 2);
		if (!strcmp(pair, UNREAD))
			area->unread[*filled] = true;
		else if (input_hex(pair, &area->data[*filled], 1, NULL) != 1)
			return errmsg_set(err, -EINVAL,
					  "character %td: '%s' is not two hex digits or " UNREAD,
					  p - text + 1, pair);
	}
	return 0;
}

static int read_data(struct tagfile_area *area, json_object *object, struct errmsg *err)
{
	size_t i, filled = 0;
	json_object *rows;

	if (syntax_member(object, "data", json_type_array, &rows, err))
		return -EINVAL;
	for (i = 0; i < json_object_array_length(rows); i++)
		if (read_row(area, &filled, json_object_array_get_idx(rows, i), err))
			return errmsg_prefix(err, -EINVAL, "\"data\"[%zu]", i);
	if (filled < area->size)
		return errmsg_set(err, -EINVAL, "\"data\": cut short: only %zu of %u bytes",
				  filled, area->size);
	return 0;
}

static int read_lock_range(struct tagfile_area *area, size_t unit, json_object *range,
			   enum tagfile_lock state, struct errmsg *err)
{
	uint32_t offset = 0, size = 0, at;

	if (read_range(range, &offset, &size, err))
		return -EINVAL;
	at = offset - area->offset;
	if (offset < area->offset || size > area->size || at > area->size - size ||
	    at % unit || size % unit)
		return errmsg_set(err, -EINVAL, "%u bytes at %u are not whole blocks of this area",
				  size, offset);

	for (; size; size -= unit, at += unit) {
		if (area->locks[at / unit] != TAGFILE_LOCK_UNKNOWN)
			return errmsg_set(err, -EINVAL, "offset %u is listed twice",
					  area->offset + at);
		area->locks[at / unit] = state;
	}
	return 0;
}

static int read_locks(struct tagfile_area *area, size_t unit, json_object *object,
		      enum tagfile_lock state, struct errmsg *err)
{
	const char *key = lock_keys[state];
	json_object *ranges;
	size_t i;

	if (!has(object, key))
		return 0;
	if (syntax_member(object, key, json_type_array, &ranges, err))
		return -EINVAL;
	for (i = 0; i < json_object_array_length(ranges); i++)
		if (read_lock_range(area, unit, json_object_array_get_idx(ranges, i), state, err))
			return errmsg_prefix(err, -EINVAL, "\"%s\"[%zu]", key, i);
	return 0;
}

static int read_area(struct tagfile *tag, json_object *object, struct errmsg *err)
{
	struct tagfile_area *area = &tag->areas[tag->n_areas];
	size_t unit = tagfile_lock_unit(tag);
	uint32_t offset = 0, size = 0;

	return read_range(object, &offset, &size, err) ?:
	       tagfile_add_area(tag, offset, size, err) ?:
	       read_data(area, object, err) ?:
	       read_locks(area, unit, object, TAGFILE_LOCKED, err) ?:
	       read_locks(area, unit, object, TAGFILE_UNLOCKED, err);
}

static int read_memory(struct tagfile *tag, json_object *root, struct errmsg *err)
{
	json_object *areas, *truncated;
	size_t i;
	int ret;

	if (has(root, "block_size") &&
	    read_number(root, "block_size", 1, TAGFILE_MAX_BLOCK_SIZE, &tag->block_size, err))
		return -EINVAL;
	if (has(root, "truncated")) {
		if (syntax_member(root, "truncated", json_type_boolean, &truncated, err))
			return -EINVAL;
		tag->truncated = json_object_get_boolean(truncated);
	}
	if (syntax_member(root, "memory", json_type_array, &areas, err))
		return -EINVAL;

	for (i = 0; i < json_object_array_length(areas); i++) {
		ret = read_area(tag, json_object_array_get_idx(areas, i), err);
		if (ret)
			return errmsg_prefix(err, ret, "\"memory\"[%zu]", i);
	}
	return 0;
}

static int read_byte(struct tagfile_byte *byte, json_object *root, const char *key,
		     const char *lock_key, struct errmsg *err)
{
	json_object *locked;

	byte->known = has(root, key);
	if (byte->known && syntax_member_hex(root, key, &byte->value, 1, err))
		return -EINVAL;

	if (!lock_key || !has(root, lock_key))
		return 0;
	if (syntax_member(root, lock_key, json_type_boolean, &locked, err))
		return -EINVAL;
	byte->lock = tagfile_lock_from(json_object_get_boolean(locked));
	return 0;
}

static int read_identity(struct tagfile *tag, json_object *root, struct errmsg *err)
{
	json_object *member;
	ssize_t len;

	if (has(root, "type")) {
		if (syntax_member(root, "type", json_type_string, &member, err))
			return -EINVAL;
		tag->type = tagfile_type_by_name(json_object_get_string(member));
		if (tag->type == TAGFILE_UNKNOWN)
			return errmsg_set(err, -EOPNOTSUPP,
					  "\"type\": this program does not know '%.40s' tags",
					  json_object_get_string(member));
	}
	if (has(root, "uid")) {
		if (syntax_member(root, "uid", json_type_string, &member, err))
			return -EINVAL;
		len = input_hex(json_object_get_string(member), tag->uid, sizeof(tag->uid), err);
		if (len < 0)
			return errmsg_prefix(err, -EINVAL, "\"uid\"");
		tag->uid_len = len;
	}
	return 0;
}

int native_read(struct tagfile *tag, json_object *root, struct errmsg *err)
{
	uint32_t version = 0;
	json_object *name;

	tag->format = TAGFILE_FORMAT_JSON;
	if (syntax_member(root, "format", json_type_string, &name, err))
		return errmsg_prefix(err, -EINVAL, "not a tag file");
	if (strcmp(json_object_get_string(name), FORMAT_NAME))
		return errmsg_set(err, -EINVAL, "not a tag file: \"format\" is not \"%s\"",
				  FORMAT_NAME);
	if (read_number(root, "version", 1, UINT32_MAX, &version, err))
		return -EINVAL;
	if (version > FORMAT_VERSION)
		return errmsg_set(err, -EOPNOTSUPP,
				  "version %u needs a newer program; this one reads version %d",
				  version, FORMAT_VERSION);

	return read_identity(tag, root, err) ?:
	       read_byte(&tag->afi, root, "afi", "afi_locked", err) ?:
	       read_byte(&tag->dsfid, root, "dsfid", "dsfid_locked", err) ?:
	       read_byte(&tag->ic_reference, root, "ic_reference", NULL, err) ?:
	       read_memory(tag, root, err);
}

/*
 * Printed by hand, as no value needs quoting, and so that the layout of a file,
 * which people compare with diff, does not change with json-c's.
 */
static void write_byte(FILE *out, const char *key, const struct tagfile_byte *byte)
{
	if (byte->known)
		fprintf(out, "  \"%s\": \"%02X\",\n", key, byte->value);
	if (byte->lock != TAGFILE_LOCK_UNKNOWN)
		fprintf(out, "  \"%s_locked\": %s,\n", key,
			byte->lock == TAGFILE_LOCKED ? "true" : "false");
}

static void write_locks(FILE *out, const struct tagfile_area *area, size_t unit,
			enum tagfile_lock state)
{
	size_t first, end, blocks = area->size / unit;
	bool any = false;

	for (first = 0; first < blocks; first = end + 1) {
		for (end = first; end < blocks && area->locks[end] == state;)
			end++;
		if (end == first)
			continue;
		if (any)
			fputs(",\n", out);
		else
			fprintf(out, "      \"%s\": [\n", lock_keys[state]);
		fprintf(out, "        { \"offset\": %zu, \"size\": %zu }",
			area->offset + first * unit, (end - first) * unit);
		any = true;
	}
	if (any)
		fputs("\n      ],\n", out);
}

static void write_area(FILE *out, const struct tagfile_area *area, size_t unit)
{
	size_t i;

	fprintf(out, "    {\n      \"offset\": %u,\n      \"size\": %u,\n", area->offset,
		area->size);
	write_locks(out, area, unit, TAGFILE_LOCKED);
	write_locks(out, area, unit, TAGFILE_UNLOCKED);

	fputs("      \"data\": [\n        \"", out);
	for (i = 0; i < area->size; i++) {
		if (i && i % 4 == 0)
			fputs(i % ROW_BYTES ? " " : "\",\n        \"", out);
		if (area->unread[i])
			fputs(UNREAD, out);
		else
			fprintf(out, "%02X", area->data[i]);
	}
	fputs("\"\n      ]\n    }", out);
}

int native_write(const struct tagfile *tag, FILE *out, struct errmsg *err)
{
	size_t i;

	(void)err;
	fprintf(out, "{\n  \"format\": \"%s\",\n  \"version\": %d,\n", FORMAT_NAME, FORMAT_VERSION);
	if (tag->type != TAGFILE_UNKNOWN)
		fprintf(out, "  \"type\": \"%s\",\n", tagfile_type_name(tag->type));
	if (tag->uid_len)
		syntax_put_hex(out, "  \"uid\": \"", tag->uid, tag->uid_len, 0, "\",\n");
	write_byte(out, "afi", &tag->afi);
	write_byte(out, "dsfid", &tag->dsfid);
	if (tag->ic_reference.known)
		fprintf(out, "  \"ic_reference\": \"%02X\",\n", tag->ic_reference.value);
	if (tag->block_size)
		fprintf(out, "  \"block_size\": %u,\n", tag->block_size);
	if (tag->truncated)
		fputs("  \"truncated\": true,\n", out);

	fputs("  \"memory\": [", out);
	for (i = 0; i < tag->n_areas; i++) {
		fputs(i ? ",\n" : "\n", out);
		write_area(out, &tag->areas[i], tagfile_lock_unit(tag));
	}
	fputs(tag->n_areas ? "\n  ]\n}\n" : "]\n}\n", out);
	return 0;
}
