// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "errmsg.h"
#include "text.h"

int errmsg_set(struct errmsg *err, int code, const char *fmt, ...)
{
	char raw[sizeof(err->text)], *safe;
	va_list args;
	size_t len;

	if (!err)
		return code;

	va_start(args, fmt);
	vsnprintf(raw, sizeof(raw), fmt, args);
	va_end(args);

	safe = text_for_terminal(raw, strlen(raw));
	len = snprintf(err->text, sizeof(err->text), "%s", safe ?: "out of memory");
	free(safe);

	/* Escapes make the text longer; never cut it inside a character. */
	if (len >= sizeof(err->text))
		for (len = sizeof(err->text) - 1; !text_is_utf8(err->text, len);)
			err->text[--len] = '\0';
	return code;
}

int errmsg_prefix(struct errmsg *err, int code, const char *fmt, ...)
{
	/* A long path must leave room for the cause. */
	char place[sizeof(err->text) / 2];
	va_list args;

	if (!err)
		return code;

	va_start(args, fmt);
	vsnprintf(place, sizeof(place), fmt, args);
	va_end(args);
	return errmsg_set(err, code, "%s: %s", place, err->text);
}

int errmsg_errno(struct errmsg *err, int code)
{
	return errmsg_set(err, code, "%s", strerror(-code));
}
