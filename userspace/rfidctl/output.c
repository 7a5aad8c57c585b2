// SPDX-License-Identifier: GPL-2.0-or-later
/* Results, as JSON and for people. */
#include <stdarg.h>

#include "rfidctl.h"

#define HEXDUMP_WIDTH	16

void *must(void *allocated)
{
	if (!allocated) {
		fputs("rfidctl: out of memory\n", stderr);
		exit(STATUS_FAILED);
	}
	return allocated;
}

struct json_object *new_object(void)
{
	return must(json_object_new_object());
}

/* Without a key, @parent is an array. */
static struct json_object *add(struct json_object *parent, const char *key,
			       struct json_object *value)
{
	must(value);
	if (key ? json_object_object_add(parent, key, value) : json_object_array_add(parent, value))
		must(NULL);
	return value;
}

struct json_object *add_array(struct json_object *object, const char *key)
{
	return add(object, key, json_object_new_array());
}

struct json_object *append_object(struct json_object *array)
{
	return add(array, NULL, new_object());
}

void add_bytes_as_text(struct json_object *object, const char *key, const void *text, size_t len)
{
	char *valid = must(text_for_json(text, len));

	add(object, key, json_object_new_string(valid));
	free(valid);
}

/* What is not known, NULL or empty, is left out. */
void add_text(struct json_object *object, const char *key, const char *text)
{
	if (text && *text)
		add_bytes_as_text(object, key, text, strlen(text));
}

void add_number(struct json_object *object, const char *key, int64_t value)
{
	add(object, key, json_object_new_int64(value));
}

void add_bool(struct json_object *object, const char *key, bool value)
{
	add(object, key, json_object_new_boolean(value));
}

void add_hex(struct json_object *object, const char *key, const void *data, size_t len)
{
	char *text = must(malloc(2 * len + 1));

	add(object, key, json_object_new_string(text_hex(text, data, len, 0)));
	free(text);
}

void add_seconds(struct json_object *object, const char *key, uint64_t ns)
{
	char text[32];

	snprintf(text, sizeof(text), "%" PRIu64 ".%09" PRIu64, ns / NS_PER_S, ns % NS_PER_S);
	add(object, key, json_object_new_double_s((double)ns / NS_PER_S, text));
}

void add_reader_name(struct json_object *object, uint32_t number)
{
	char name[16];

	snprintf(name, sizeof(name), "rfid%u", number);
	add_text(object, "reader", name);
}

/* @names has the name of each bit, from the lowest. */
void add_flag_names(struct json_object *object, const char *key, uint64_t flags,
		    const char *const *names, size_t count)
{
	struct json_object *array = add_array(object, key);

	for (size_t bit = 0; bit < count; bit++)
		if (flags >> bit & 1)
			add_text(array, NULL, names[bit]);
}

/* Releases @object. */
void print_json(FILE *out, struct json_object *object)
{
	const char *text = json_object_to_json_string_ext(object, JSON_C_TO_STRING_PLAIN |
							  JSON_C_TO_STRING_NOSLASHESCAPE);

	fprintf(out, "%s\n", (char *)must((char *)text));
	json_object_put(object);
}

struct json_object *tag_result(const struct cli *cli)
{
	const struct rfid_uid *uid = cli->call.tag.uid.len ? &cli->call.tag.uid : &cli->call.uid;
	struct json_object *result = new_object();

	if (uid->len)
		add_hex(result, "uid", uid->bytes, uid->len);
	return result;
}

/* Prints @result, or {} for NULL, if JSON is wanted. Releases it in any case. */
enum status finish(const struct cli *cli, struct json_object *result)
{
	if (cli->opt[OPT_JSON])
		print_json(stdout, result ?: new_object());
	else
		json_object_put(result);
	return STATUS_DONE;
}

void print_safely(const void *text, size_t len)
{
	char *safe = must(text_escape(text, len));

	fputs(safe, stdout);
	free(safe);
}

void print_hex(const void *data, size_t len, char separator)
{
	char *text = must(malloc(3 * len + 1));

	fputs(text_hex(text, data, len, separator), stdout);
	free(text);
}

void print_hexdump(uint32_t offset, const uint8_t *data, size_t len)
{
	for (size_t row = 0; row < len; row += HEXDUMP_WIDTH) {
		printf("0x%04zX", offset + row);
		for (size_t i = row; i < row + HEXDUMP_WIDTH; i++) {
			fputs(i % 4 ? " " : "  ", stdout);
			if (i < len)
				printf("%02X", data[i]);
			else
				fputs("  ", stdout);
		}
		fputs("  |", stdout);
		for (size_t i = row; i < row + HEXDUMP_WIDTH && i < len; i++)
			putchar(data[i] >= ' ' && data[i] <= '~' ? data[i] : '.');
		puts("|");
	}
}

/* One line of a table of two columns. Without @fmt, the caller ends the line. */
void print_field(const char *label, const char *fmt, ...)
{
	va_list args;

	printf("%-14s", label);
	if (!fmt)
		return;
	va_start(args, fmt);
	vprintf(fmt, args);
	va_end(args);
	putchar('\n');
}
