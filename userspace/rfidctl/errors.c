// SPDX-License-Identifier: GPL-2.0-or-later
/* Failures: the cause, the next step, and the exit status. */
#include <stdarg.h>

#include "rfidctl.h"

/* As many UIDs as leave room in a message. */
#define MAX_LISTED_TAGS	8

static bool as_json;
static const char *command_name;

static const struct {
	int error;
	const char *step;
} next_steps[] = {
	{ ENOMEDIUM,	"place one on the reader, or use --wait" },
	{ ESTALE,	"put the tag back, and run the command again" },
	{ ENOTUNIQ,	"take all but one away" },
	{ ERANGE,	"'rfidctl tag' shows the memory" },
	{ EROFS,	"'rfidctl tag' shows what can be written" },
	{ EPERM,	"if you mean it, give both --uid UID and --irreversible" },
	{ EKEYREJECTED,	"give the tag's password with --password" },
	{ ENODATA,	"take the blocks to be locked, but do not rely on it" },
	{ EIO,		"hold the tag still, near the antenna and clear of metal, and try again" },
	{ EBADMSG,	"check the cable and its termination; 'rfidctl trace' shows the line" },
	{ ETIMEDOUT,	"check its power and cable; on a slow line, raise line-latency" },
	{ ENOLINK,	"check its power, cable and line-latency; it comes back by itself" },
	{ ENODEV,	"plug it in and attach it again" },
	{ EOPNOTSUPP,	"'rfidctl info' and 'rfidctl tag' show what they can do" },
	{ ENETDOWN,	"switch it on with 'rfidctl set rf=on'" },
	{ EBUSY,	"connect and attach this reader alone" },
	{ EINTR,	"the command was cancelled in the reader" },
	{ EMSGSIZE,	"do it in smaller parts" },
	{ EDOM,		"'rfidctl get' shows the values" },
	{ EBADF,	"it must be opened for reading and writing" },
	{ EACCES,	"run this command as root" },
	{ EINVAL,	"the driver refused the arguments; see --help" },
};

/* @command is named in the pointer to --help; NULL while it is not known. */
void errors_setup(bool json, const char *command)
{
	as_json = json;
	command_name = command;
}

static char *format(const char *fmt, va_list args)
{
	char *text, *safe;

	if (vasprintf(&text, fmt, args) < 0)
		text = NULL;
	must(text);
	safe = must(text_for_terminal(text, strlen(text)));
	free(text);
	return safe;
}

static void say(const char *text)
{
	fflush(stdout);
	fprintf(stderr, "rfidctl: %s\n", text);
}

/* Takes over @details, the further keys of the JSON form. */
static enum status report(int error, const char *text, struct json_object *details)
{
	struct json_object *object = new_object();

	add_text(object, "error", errno_name(error));
	add_text(object, "message", text);
	if (details) {
		json_object_object_foreach(details, key, value)
			json_object_object_add(object, key, json_object_get(value));
		json_object_put(details);
	}
	if (as_json) {
		print_json(stderr, object);
	} else {
		say(text);
		json_object_put(object);
	}
	return abs(error) == ENOMEDIUM ? STATUS_NO_TAG : STATUS_FAILED;
}

void inform(const char *fmt, ...)
{
	va_list args;
	char *text;

	va_start(args, fmt);
	text = format(fmt, args);
	va_end(args);
	say(text);
	free(text);
}

enum status usage(const char *fmt, ...)
{
	va_list args;
	char *text;

	va_start(args, fmt);
	text = format(fmt, args);
	va_end(args);
	report(EINVAL, text, NULL);
	free(text);
	if (!as_json)
		fprintf(stderr, "See 'rfidctl %s%s--help'.\n", command_name ?: "",
			command_name ? " " : "");
	return STATUS_USAGE;
}

/* Here and below, @error is an errno of either sign. */
enum status fail(int error, const char *fmt, ...)
{
	enum status status;
	va_list args;
	char *text;

	va_start(args, fmt);
	text = format(fmt, args);
	va_end(args);
	status = report(error, text, NULL);
	free(text);
	return status;
}

enum status fail_no_module(void)
{
	return fail(ENOPKG, "%s; load it with 'sudo modprobe rfid'", rfid_strerror(ENOPKG));
}

static const char *next_step(int error)
{
	for (size_t i = 0; i < ARRAY_SIZE(next_steps); i++)
		if (next_steps[i].error == abs(error))
			return next_steps[i].step;
	return "the kernel log may tell more";
}

/* For a reader that is offline although it answers, advice about the cable would mislead. */
static void choose_step(const struct cli *cli, int error, struct errmsg *step)
{
	const struct rfid_info *info = &cli->info;

	if (abs(error) == ENOLINK && info->setup_error && info->setup_error != ETIMEDOUT)
		errmsg_set(step, 0, "it answers, but its set-up fails at the command %.*s (%s)",
			   (int)sizeof(info->setup_command), info->setup_command,
			   rfid_strerror(info->setup_error));
	else
		errmsg_set(step, 0, "%s", next_step(error));
}

enum status fail_reader(const struct cli *cli, int error, const char *what)
{
	struct errmsg step;

	choose_step(cli, error, &step);
	return fail(error, "rfid%u: %s: %s; %s", cli->info.number, what, rfid_strerror(error),
		    step.text);
}

static enum status fail_part_way(const struct cli *cli, int error, const char *step,
				 uint32_t done, uint32_t reader_error)
{
	struct json_object *details = new_object();
	char progress[48] = "", code[48] = "";
	struct errmsg message;

	if (done || abs(error) == EINTR)
		snprintf(progress, sizeof(progress), " (%u bytes done)", done);
	/* For an empty field, the code would only look like a fault. */
	if (reader_error && abs(error) != ENOMEDIUM)
		snprintf(code, sizeof(code), " (reader error %u, 0x%02X)", reader_error,
			 reader_error);
	errmsg_set(&message, 0, "rfid%u: %s%s%s; %s", cli->info.number, rfid_strerror(error),
		   progress, code, step);
	add_number(details, "done", done);
	add_number(details, "reader_error", reader_error);
	return report(error, message.text, details);
}

static bool is_reversed(const struct rfid_uid *a, const struct rfid_uid *b)
{
	for (uint32_t i = 0; i < a->len; i++)
		if (a->len != b->len || a->bytes[i] != b->bytes[a->len - 1 - i])
			return false;
	return true;
}

static void hint_other_tag(struct cli *cli, struct errmsg *step)
{
	const struct rfid_uid *meant = &cli->call.uid;
	struct rfid_call present = { .tag = cli->call.tag };
	char text[RFID_UID_TEXT_SIZE];

	if (!meant->len || (!present.tag.uid.len && rfid_get_tag(cli->reader, &present)) ||
	    !memcmp(meant, &present.tag.uid, sizeof(*meant)))
		return;
	errmsg_set(step, 0, "the tag in the field is %s%s", rfid_uid_text(&present.tag.uid, text),
		   is_reversed(meant, &present.tag.uid) ?
		   ", which is your --uid reversed: give the most significant byte first" : "");
}

static void hint_air_interface(struct cli *cli, struct errmsg *step)
{
	int64_t air;

	if (!rfid_get_control(cli->reader, RFID_CTRL_AIR_INTERFACE, &air))
		errmsg_set(step, 0, "%s; %s tags need 'rfidctl set air-interface=%s'", step->text,
			   air == RFID_AIR_RF300 ? "ISO 15693" : "RF300",
			   air == RFID_AIR_RF300 ? "iso" : "rf300");
}

static void hint_tags(struct cli *cli, struct errmsg *step)
{
	struct rfid_tag_entry tags[MAX_LISTED_TAGS];
	int count = rfid_list_tags(cli->reader, tags, ARRAY_SIZE(tags), NULL);
	char text[RFID_UID_TEXT_SIZE];

	if (count < 2)
		return;
	errmsg_set(step, 0, "%s, or choose one with --uid:", step->text);
	for (int i = 0; i < count && i < MAX_LISTED_TAGS; i++)
		errmsg_set(step, 0, "%s %s", step->text, rfid_uid_text(&tags[i].uid, text));
	if (count > MAX_LISTED_TAGS)
		errmsg_set(step, 0, "%s and %d more, which 'rfidctl tags' lists", step->text,
			   count - MAX_LISTED_TAGS);
}

static void hint_size(const struct rfid_tag *tag, struct errmsg *step)
{
	if (tag->type != RFID_TAG_NONE)
		errmsg_set(step, 0, "this %s tag has %u bytes%s", rfid_tag_type_name(tag->type),
			   tag->size,
			   tag->num_areas > 1 ? ", and 'rfidctl tag' shows its map" : "");
}

/* For a call on a tag, whose outcome is in the call of @cli. */
enum status fail_call(struct cli *cli, int error)
{
	const struct rfid_call *call = &cli->call;
	struct errmsg step;

	choose_step(cli, error, &step);
	switch (abs(error)) {
	case ENOMEDIUM:
		if (call->done || call->tag.uid.len) {
			errmsg_set(&step, 0, "%s", next_step(ESTALE));
			break;
		}
		if (cli->opt[OPT_WAIT])
			errmsg_set(&step, 0, "none came in time");
		hint_air_interface(cli, &step);
		hint_other_tag(cli, &step);
		break;
	case ESTALE:
		hint_other_tag(cli, &step);
		break;
	case ENOTUNIQ:
		hint_tags(cli, &step);
		break;
	case EINVAL:
		errmsg_set(&step, 0,
			   "what is irreversible takes whole blocks, and a password must have the length of the tag's");
		break;
	case ERANGE:
		hint_size(&call->tag, &step);
		break;
	}
	return fail_part_way(cli, error, step.text, call->done, call->reader_error);
}

enum status fail_eeprom(const struct cli *cli, int error, const struct rfid_eeprom *outcome)
{
	struct errmsg step;

	if (error == -ERANGE || error == -EROFS)
		errmsg_set(&step, 0, "the EEPROM has %u bytes, and can be written from offset %u",
			   cli->info.eeprom_size, cli->info.eeprom_user_offset);
	else
		errmsg_set(&step, 0, "%s", next_step(error));
	return fail_part_way(cli, error, step.text, outcome->done, outcome->reader_error);
}
