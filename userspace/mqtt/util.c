// SPDX-License-Identifier: GPL-2.0-or-later
/* The log, text, and the main loop's timeout. */
#include <stdarg.h>

#include "mqtt.h"

#define BOOT_ID_FILE	"/proc/sys/kernel/random/boot_id"

/* libmosquitto wants a call each second, to keep its connections alive. */
#define MAX_SLEEP_MS	1000

static uint64_t wake_ns = UINT64_MAX;

static char *format_list(const char *fmt, va_list args)
{
	char *text;

	if (vasprintf(&text, fmt, args) < 0)
		text = NULL;
	return must(text);
}

void report(const char *fmt, ...)
{
	char *text, *safe;
	va_list args;

	va_start(args, fmt);
	text = format_list(fmt, args);
	va_end(args);
	safe = must(text_for_terminal(text, strlen(text)));
	fprintf(stderr, "rfid-mqtt: %s\n", safe);
	free(safe);
	free(text);
}

char *format_text(const char *fmt, ...)
{
	va_list args;
	char *text;

	va_start(args, fmt);
	text = format_list(fmt, args);
	va_end(args);
	return text;
}

/* Releases @object. */
char *json_text(struct json_object *object)
{
	int flags = JSON_C_TO_STRING_PLAIN | JSON_C_TO_STRING_NOSLASHESCAPE;
	char *text = must(strdup(must((char *)json_object_to_json_string_ext(object, flags))));

	json_object_put(object);
	return text;
}

const char *boot_id(void)
{
	static char id[40];
	FILE *file;

	if (*id)
		return id;
	file = fopen(BOOT_ID_FILE, "re");
	if (!file || fscanf(file, "%39s", id) != 1)
		snprintf(id, sizeof(id), "unknown-%" PRIu64, now_ns());
	if (file)
		fclose(file);
	return id;
}

/* Holds for the main loop's next sleep only. */
void wake_at(uint64_t monotonic_ns)
{
	if (monotonic_ns < wake_ns)
		wake_ns = monotonic_ns;
}

int take_timeout_ms(void)
{
	uint64_t now = now_ns(), until;

	wake_at(now + (uint64_t)MAX_SLEEP_MS * NS_PER_MS);
	until = wake_ns;
	wake_ns = UINT64_MAX;
	return until > now ? (until - now) / NS_PER_MS + 1 : 0;
}
