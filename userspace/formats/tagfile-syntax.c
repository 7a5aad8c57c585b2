// SPDX-License-Identifier: LGPL-2.1-or-later
/* Lines, hex fields and JSON, as all text formats use them. */
#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "input.h"
#include "tagfile-internal.h"
#include "text.h"

#define JSON_MAX_DEPTH	16
/* json-c spends up to a kilobyte on each. This allows a lock range for every RF300 byte. */
#define JSON_MAX_CONTAINERS	(1 << 17)
#define JSON_MAX_VALUES		(1 << 20)

/* Cuts the next line that is neither blank nor a comment out of @rest, and trims it. */
char *syntax_next_line(char **rest, size_t *number)
{
	char *line, *end;

	while ((line = strsep(rest, "\n"))) {
		++*number;
		line += strspn(line, " \t");
		for (end = line + strlen(line); end > line && isblank((uint8_t)end[-1]);)
			*--end = '\0';
		if (*line && *line != '#')
			break;
	}
	return line;
}

/* Parses exactly @len bytes. */
int syntax_hex(const char *text, uint8_t *out, size_t len, struct errmsg *err)
{
	ssize_t got = input_hex(text, out, len, err);

	if (got < 0)
		return -EINVAL;
	if ((size_t)got < len)
		return errmsg_set(err, -EINVAL, "cut short: only %zd of %zu bytes", got, len);
	return 0;
}

void syntax_put_hex(FILE *out, const char *before, const void *data, size_t len, char separator,
		    const char *after)
{
	const uint8_t *p = data;
	char digits[3];
	size_t i;

	fputs(before, out);
	for (i = 0; i < len; i++) {
		if (i && separator)
			fputc(separator, out);
		fputs(text_hex(digits, p + i, 1, 0), out);
	}
	fputs(after, out);
}

static size_t line_at(const char *text, size_t offset)
{
	size_t i, line = 1;

	for (i = 0; i < offset && text[i]; i++)
		line += text[i] == '\n';
	return line;
}

static char *end_of_string(char *p)
{
	while (*++p && *p != '"')
		if (*p == '\\' && p[1])
			p++;
	return p;
}

/* Notes the key between the quotes @open and @close in the set @seen. */
static int note_key(json_object **seen, char *open, char *close, struct errmsg *err)
{
	int ret = 0;

	*seen = *seen ?: json_object_new_object();
	*close = '\0';
	if (json_object_object_get_ex(*seen, open + 1, NULL))
		ret = errmsg_set(err, -EINVAL, "\"%.40s\" is given twice", open + 1);
	else if (!*seen || json_object_object_add(*seen, open + 1, NULL))
		ret = errmsg_errno(err, -ENOMEM);
	*close = '"';
	return ret;
}

/*
 * Finds what json-c lets pass: a repeated key, of which it would keep the last,
 * and more values than any tag needs. Syntax errors are left to json-c.
 */
static int screen_json(char *text, struct errmsg *err)
{
	json_object *seen[JSON_MAX_DEPTH + 1] = {};
	size_t depth = 0, containers = 0, values = 0;
	char *p, *close;
	int ret = 0;

	for (p = text; *p && !ret; p++) {
		if (*p == '"') {
			close = end_of_string(p);
			if (!*close)
				break;
			if (close[1 + strspn(close + 1, " \t\n")] == ':')
				ret = note_key(&seen[depth], p, close, err);
			p = close;
		} else if (*p == '{' || *p == '[') {
			if (depth == JSON_MAX_DEPTH || ++containers > JSON_MAX_CONTAINERS)
				ret = errmsg_set(err, -EFBIG, "too many objects and arrays");
			else
				seen[++depth] = NULL;
		} else if (*p == ',' && ++values > JSON_MAX_VALUES) {
			ret = errmsg_set(err, -EFBIG, "too many values");
		} else if (depth && (*p == '}' || *p == ']')) {
			json_object_put(seen[depth--]);
		}
	}
	do {
		json_object_put(seen[depth]);
	} while (depth--);
	return ret ? errmsg_prefix(err, ret, "line %zu", line_at(text, p - 1 - text)) : 0;
}

/* Names the habits of people who edit JSON; NULL for any other fault at @offset. */
static const char *json_habit(const char *text, size_t offset)
{
	char at = text[offset];

	while (offset && isspace((uint8_t)text[offset - 1]))
		offset--;
	if (offset && text[offset - 1] == ',' && (at == '}' || at == ']'))
		return "a comma follows the last value";
	if (at == '/' || at == '#')
		return "it cannot hold comments";
	return at == '`' ? "remove the fence of backticks" : NULL;
}

static int parse_json(const char *text, json_object **root, struct errmsg *err)
{
	json_tokener *tokener = json_tokener_new();
	enum json_tokener_error error;
	size_t end, line;

	if (!tokener)
		return errmsg_errno(err, -ENOMEM);
	json_tokener_set_flags(tokener, JSON_TOKENER_STRICT);
	*root = json_tokener_parse_ex(tokener, text, strlen(text));
	error = json_tokener_get_error(tokener);
	end = json_tokener_get_parse_end(tokener);
	line = line_at(text, end);
	json_tokener_free(tokener);

	if (error == json_tokener_continue)
		return errmsg_set(err, -EINVAL, "line %zu: the file is cut short", line);
	if (error != json_tokener_success)
		return errmsg_set(err, -EINVAL, "line %zu: bad JSON: %s", line,
				  json_habit(text, end) ?: json_tokener_error_desc(error));
	return 0;
}

/* No key or value depends on letter case, so all of it is parsed in lower case. */
int syntax_json(const char *text, json_object **root, struct errmsg *err)
{
	char *lower = strdup(text), *p;
	int ret;

	*root = NULL;
	if (!lower)
		return errmsg_errno(err, -ENOMEM);
	for (p = lower; *p; p++)
		if (*p >= 'A' && *p <= 'Z')
			*p += 'a' - 'A';

	ret = screen_json(lower, err) ?: parse_json(lower, root, err);
	free(lower);
	return ret;
}

/* Fetches a member that has to be there. With a NULL @key, checks @object itself. */
int syntax_member(json_object *object, const char *key, json_type type, json_object **member,
		  struct errmsg *err)
{
	static const char *const names[] = {
		[json_type_boolean] = "true or false",
		[json_type_int] = "a whole number",
		[json_type_object] = "an object",
		[json_type_array] = "an array",
		[json_type_string] = "a string",
	};

	*member = object;
	if (key && !json_object_object_get_ex(object, key, member))
		return errmsg_set(err, -EINVAL, "\"%s\" is missing", key);

	if (!json_object_is_type(*member, type))
		errmsg_set(err, -EINVAL, "expected %s", names[type]);
	else if (type == json_type_string && strlen(json_object_get_string(*member)) !=
					     (size_t)json_object_get_string_len(*member))
		errmsg_set(err, -EINVAL, "the string holds a NUL");
	else
		return 0;
	return key ? errmsg_prefix(err, -EINVAL, "\"%s\"", key) : -EINVAL;
}

int syntax_member_hex(json_object *object, const char *key, uint8_t *out, size_t len,
		      struct errmsg *err)
{
	json_object *member;
	int ret;

	ret = syntax_member(object, key, json_type_string, &member, err);
	if (ret)
		return ret;
	ret = syntax_hex(json_object_get_string(member), out, len, err);
	return ret ? errmsg_prefix(err, ret, "\"%s\"", key) : 0;
}
