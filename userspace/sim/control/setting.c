// SPDX-License-Identifier: GPL-2.0-or-later
#include <assert.h>
#include <err.h>

#include "journal.h"
#include "setting.h"

static const struct setting *tables[16];
static size_t n_tables;

void settings_add(const struct setting *table)
{
	assert(n_tables < ARRAY_SIZE(tables));
	tables[n_tables++] = table;
	for (const struct setting *s = table; s->name; s++)
		if (s->journal)
			journal_watch(s);
}

static const struct setting *find(const char *name, struct errmsg *err)
{
	for (size_t i = 0; i < n_tables; i++)
		for (const struct setting *s = tables[i]; s->name; s++)
			if (!strcmp(s->name, name))
				return s;
	errmsg_set(err, -ENOENT, "this reader has no setting '%s'; 'get' lists them", name);
	return NULL;
}

static void *value_of(struct reader *reader, const struct setting *s)
{
	return s->at ? s->at : (char *)reader + s->offset;
}

static uint64_t load(const void *value, size_t size)
{
	if (size == sizeof(uint8_t))
		return *(const uint8_t *)value;
	if (size == sizeof(uint32_t))
		return *(const uint32_t *)value;
	return *(const uint64_t *)value;
}

static void store(void *value, size_t size, uint64_t number)
{
	if (size == sizeof(uint8_t))
		*(uint8_t *)value = number;
	else if (size == sizeof(uint32_t))
		*(uint32_t *)value = number;
	else
		*(uint64_t *)value = number;
}

static void store_setting(void *value, const struct setting *s, uint64_t number)
{
	if (s->bit)
		number = (load(value, s->size) & ~s->bit) | number * s->bit;
	store(value, s->size, number);
}

static int parse(struct reader *reader, const struct setting *s, const char *text,
		 struct errmsg *err)
{
	uint64_t number;
	char copy[256];
	int ret;

	if (s->parse) {
		if (snprintf(copy, sizeof(copy), "%s", text) >= (int)sizeof(copy))
			return errmsg_set(err, -E2BIG, "the value is too long");
		return s->parse(value_of(reader, s), copy, err);
	}
	if (s->menu) {
		ret = menu_find(s->menu, text);
		if (ret < 0 && !strcmp(s->menu, "off|on"))
			ret = menu_find("0|1", text);
		if (ret < 0)
			return errmsg_set(err, -EINVAL, "'%s' is not one of %s", text, s->menu);
		number = ret;
	} else {
		uint64_t max = s->max ? s->max : UINT64_MAX >> (64 - 8 * s->size);

		ret = input_number(text, s->min, max, &number, err);
		if (ret)
			return ret;
	}
	store_setting(value_of(reader, s), s, number);
	if (s->copy_distance)
		store_setting((char *)value_of(reader, s) + s->copy_distance, s, number);
	return 0;
}

static void print(struct reader *reader, const struct setting *s, FILE *out)
{
	const void *value = value_of(reader, s);

	if (s->print)
		s->print(value, out);
	else if (s->menu)
		menu_print(out, s->menu, setting_number(reader, s));
	else
		fprintf(out, "%" PRIu64, setting_number(reader, s));
}

void settings_init(struct reader *reader)
{
	struct errmsg err;

	for (size_t i = 0; i < n_tables; i++)
		for (const struct setting *s = tables[i]; s->name; s++)
			if (s->initial && parse(reader, s, s->initial, &err))
				errx(EXIT_FAILURE, "default of %s: %s", s->name, err.text);
}

int setting_set(struct reader *reader, const char *name, const char *text, struct errmsg *err)
{
	const struct setting *s = find(name, err);
	int ret;

	if (!s)
		return -ENOENT;
	if (s->read_only)
		return errmsg_set(err, -EROFS, "%s can only be read", name);
	ret = parse(reader, s, text, err);
	if (ret)
		return errmsg_prefix(err, ret, "%s", name);
	if (s->changed)
		s->changed(reader);
	return 0;
}

int setting_get(struct reader *reader, const char *name, FILE *out, struct errmsg *err)
{
	const struct setting *s = find(name, err);

	if (!s)
		return -ENOENT;
	print(reader, s, out);
	return 0;
}

void settings_print_table(struct reader *reader, const struct setting *table, FILE *out)
{
	for (const struct setting *s = table; s->name; s++) {
		fprintf(out, " %s=", s->name);
		print(reader, s, out);
	}
}

void settings_print(struct reader *reader, FILE *out)
{
	for (size_t i = 0; i < n_tables; i++)
		settings_print_table(reader, tables[i], out);
}

void settings_print_readings(FILE *out)
{
	for (size_t i = 0; i < n_tables; i++)
		for (const struct setting *s = tables[i]; s->name; s++)
			if (s->readings || s->is_reading)
				fprintf(out, " %s=%s", s->name,
					s->readings ? s->readings : s->menu);
}

uint64_t setting_number(struct reader *reader, const struct setting *s)
{
	uint64_t number = load(value_of(reader, s), s->size);

	return s->bit ? !!(number & s->bit) : number;
}

void setting_print_text(const void *value, FILE *out)
{
	fputs(value, out);
}
