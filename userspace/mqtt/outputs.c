// SPDX-License-Identifier: GPL-2.0-or-later
/* Switching a relay, buzzer or LED at a message from the broker. */
#include <unistd.h>

#include "config.h"
#include "input.h"

/* Some outputs have to wait for another program's call, and events wait while we do. */
#define CALL_TIMEOUT_S	2

bool is_output(const char *control)
{
	static const char *const outputs[] = {
		"relay", "buzzer", "led1", "led2", "led3", "error-led",
	};

	for (size_t i = 0; i < ARRAY_SIZE(outputs); i++)
		if (!strcmp(control, outputs[i]))
			return true;
	return false;
}

static bool is_allowed(const char *label, const char *control)
{
	char *qualified = format_text("%s/%s", label, control);
	bool allowed = false;

	for (size_t i = 0; i < config.num_allowed_outputs; i++)
		allowed |= !strcmp(config.allowed_outputs[i], control) ||
			   !strcasecmp(config.allowed_outputs[i], qualified);
	free(qualified);
	return allowed && is_output(control);
}

/* With a @pulse_ms of 0, the output is set to @on. Returns -EINTR if the wait took too long. */
static int drive(const char *name, const char *control, bool on, uint32_t pulse_ms)
{
	struct rfid_control_info info;
	struct rfid_reader *reader;
	int ret = rfid_open(name, RFID_OPEN_WRITE, &reader);

	if (ret)
		return ret;
	alarm(CALL_TIMEOUT_S);
	ret = rfid_find_control(reader, control, &info);
	if (ret == -ENOENT)
		ret = -EOPNOTSUPP;
	else if (!ret && pulse_ms)
		ret = rfid_pulse(reader, info.id, pulse_ms);
	else if (!ret)
		ret = rfid_set_control(reader, info.id, on);
	alarm(0);
	rfid_close(reader);
	return ret;
}

static int obey(const char *label, const char *control, const char *value, const char **cause)
{
	bool on = !strcasecmp(value, "on");
	uint32_t pulse_ms = 0;
	int ret;

	if (!is_allowed(label, control)) {
		*cause = "no --allow-output in the settings covers it";
		return -EACCES;
	}
	if (!on && strcasecmp(value, "off") &&
	    (input_seconds(value, RFID_MAX_PULSE_MS, &pulse_ms) || !pulse_ms)) {
		*cause = "the message must be on, off, or the seconds of a pulse, up to 3600";
		return -EINVAL;
	}
	ret = drive(label, control, on, pulse_ms);
	if (ret == -EINTR) {
		*cause = "the reader stayed busy with another call";
		return -EBUSY;
	}
	*cause = rfid_strerror(ret);
	return ret;
}

/* @label also names the reader to rfid_open(). Returns the message with the result. */
char *switch_output(const char *label, const char *control, const char *value)
{
	struct json_object *result = new_object();
	const char *cause;
	int ret = obey(label, control, value, &cause);

	add_text(result, "control", control);
	add_bool(result, "ok", !ret);
	if (ret) {
		add_text(result, "error", errno_name(ret));
		add_text(result, "message", cause);
		report("%s: cannot switch %.32s: %s", label, control, cause);
	}
	return json_text(result);
}
