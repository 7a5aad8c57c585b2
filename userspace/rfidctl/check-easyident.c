// SPDX-License-Identifier: GPL-2.0-or-later
/* The checks of what the easyident drivers assume where the manual is silent. */
#include "check.h"

/* The easyident HF manual documents writes up to here. */
#define HF_DOCUMENTED_BLOCKS	32
/* Beyond the hold-off, for an LF reader's reports to stop. */
#define LF_SILENCE_MS		700

/* Tells the form of an easyident reply. Its content may be a UID or tag data. */
static enum verdict reply_form(struct check *check, const char *command)
{
	char reply[RFID_MAX_RAW_REPLY + 1];
	unsigned int lines = 0, fields = 0, code;
	int ret = ask(check, command, strlen(command), reply);
	const char *last = reply;

	if (ret < 0)
		return ask_failed(check, ret);
	for (const char *c = reply; *c; c++) {
		if (*c == '\n' && c[1]) {
			lines++;
			last = c + 1;
		}
	}
	for (const char *c = last; *c; c++)
		fields += *c == ',';
	if (sscanf(last, "nak,%*[^,],%u", &code) == 1)
		return verdict(check, NOTE, "%u plain lines, then nak %u", lines, code);
	if (!strncmp(last, "ack", 3))
		return verdict(check, NOTE, "%u plain lines, then an ack with %u commas", lines,
			       fields);
	return verdict(check, NOTE, "%u plain lines and no ack", lines + !!*last);
}

/*
 * Sends an easyident command. Returns 0 for an ack and 1 for a nak, and leaves in @reply
 * what stands between the counter and the sum; or returns a negative errno.
 */
static int ask_text(struct check *check, const char *command, char reply[RFID_MAX_RAW_REPLY + 1])
{
	char line[RFID_MAX_RAW_REPLY + 1], *last;
	int ret = ask(check, command, strlen(command), line);

	*reply = '\0';
	if (ret < 0)
		return ret;
	last = strrchr(line, '\n');
	last = last ? last + 1 : line;
	if (strncmp(last, "ack,", 4) && strncmp(last, "nak,", 4))
		return -ETIMEDOUT;

	/* Printable characters, up to the '#' of the sum; there may be none. */
	if (sscanf(last, "%*3c,%*u,%99[ -\"$-~]", reply) == 1 && reply[strlen(reply) - 1] == ',')
		reply[strlen(reply) - 1] = '\0';
	return *last == 'n';
}

static unsigned int count_fields(const char *list)
{
	unsigned int fields = !!*list;

	for (; *list; list++)
		fields += *list == ',';
	return fields;
}

static enum verdict test_unknown_text(struct check *check)
{
	return reply_form(check, "xyz");
}

static enum verdict test_sel_uid(struct check *check)
{
	char reply[RFID_MAX_RAW_REPLY + 1], command[32] = "sel,";
	int ret = ask_text(check, "inv", reply);

	for (int i = 0; i < ISO_UID_LEN; i++)
		sprintf(command + strlen(command), "%02x", check->tag.uid.bytes[i]);
	if (ret > 0)
		return verdict(check, SKIPPED, "the tag has left");
	if (!ret)
		ret = ask_text(check, command, reply);
	if (!ret)
		return verdict(check, OK, "sel takes a UID");
	if (ret > 0)
		ret = ask_text(check, "sel,", reply);
	if (ret < 0)
		return ask_failed(check, ret);
	if (ret)
		return verdict(check, NOTE, "no form of sel works with this tag");
	return verdict(check, NOTE, "only the bare sel works");
}

static enum verdict test_id_fields(struct check *check)
{
	char id[RFID_MAX_RAW_REPLY + 1], name[RFID_MAX_RAW_REPLY + 1];
	int ret = ask_text(check, "id", id);

	if (ret >= 0)
		ret = ask_text(check, "name", name);
	if (ret < 0)
		return ask_failed(check, ret);
	return verdict(check, NOTE, "id has %u fields, and name is %s", count_fields(id),
		       ret ? "refused" : "answered");
}

static enum verdict show_setting(struct check *check, const char *command)
{
	char reply[RFID_MAX_RAW_REPLY + 1];
	int ret = ask_text(check, command, reply);

	if (ret < 0)
		return ask_failed(check, ret);
	return verdict(check, NOTE, "%s gives %s'%.99s'", command, ret ? "nak " : "", reply);
}

static enum verdict test_get_padding(struct check *check)
{
	return show_setting(check, "get,dtrigger");
}

static enum verdict test_type_names(struct check *check)
{
	return show_setting(check, "get,poll");
}

/* As ask_text(), for a command on the tag of an LF reader. */
static int ask_lf_tag(struct check *check, const char *select, const char *command,
		      char reply[RFID_MAX_RAW_REPLY + 1])
{
	char ignored[RFID_MAX_RAW_REPLY + 1];
	int ret = ask_text(check, "login", reply);

	if (!ret)
		ret = ask_text(check, select, reply);
	if (ret > 0)
		ret = -EIO;
	if (!ret)
		ret = ask_text(check, command, reply);
	ask_text(check, "logout", ignored);
	return ret;
}

static enum verdict test_hitag2_auth(struct check *check)
{
	char reply[RFID_MAX_RAW_REPLY + 1];
	int ret;

	if (check->tag.type != RFID_TAG_HITAG2)
		return verdict(check, SKIPPED, "needs a Hitag 2");
	ret = ask_lf_tag(check, "sel,hitag2", "auth", reply);
	if (ret < 0)
		return ask_failed(check, ret);
	if (ret)
		return verdict(check, NOTE, "auth gets nak %.9s", reply);
	return verdict(check, NOTE, "auth gives %s", strlen(reply) > 1 ? "the UID" : "no UID");
}

static enum verdict test_em4150_rd(struct check *check)
{
	char reply[RFID_MAX_RAW_REPLY + 1];
	int ret;

	if (check->tag.type != RFID_TAG_EM4150)
		return verdict(check, SKIPPED, "needs an EM4150");
	ret = ask_lf_tag(check, "sel,4150", "rd,33", reply);
	if (ret < 0)
		return ask_failed(check, ret);
	return verdict(check, NOTE, "rd %s word 33", ret ? "refuses" : "takes");
}

/* Returns 0 once a tag has left, and -EAGAIN if none does within @ms. */
static int await_departure(struct rfid_monitor *monitor, uint64_t ms)
{
	const struct rfid_notice *notice;
	uint64_t since = now_ns(), waited;

	while ((waited = ms_since(since)) < ms) {
		int ret = rfid_monitor_next(monitor, ms - waited, &notice);

		if (ret || notice->event.type == RFID_EVENT_LEFT)
			return ret;
	}
	return -EAGAIN;
}

static enum verdict test_em4100_report(struct check *check)
{
	struct rfid_monitor *monitor = NULL;
	char reply[RFID_MAX_RAW_REPLY + 1];
	int64_t hold_off;
	int ret;

	if (check->tag.type != RFID_TAG_EM4100)
		return verdict(check, SKIPPED, "needs an EM4100");
	ret = rfid_get_control(check->cli->reader, RFID_CTRL_HOLD_OFF, &hold_off);
	if (!ret)
		ret = rfid_monitor_open(check->cli->info.number, &monitor);
	if (!ret)
		ret = ask_text(check, "sel,4150", reply);
	if (!ret) {
		ret = await_departure(monitor, hold_off + LF_SILENCE_MS);
		ask_text(check, "sel,4100", reply);
	}
	rfid_monitor_close(monitor);

	if (ret == -EAGAIN)
		return verdict(check, OK, "an EM4100 is reported whichever type is selected");
	if (ret)
		return ask_failed(check, ret > 0 ? -EOPNOTSUPP : ret);
	return verdict(check, NOTE, "an EM4100 is reported only after sel,4100");
}

static enum verdict test_stat(struct check *check)
{
	return reply_form(check, "stat");
}

static enum verdict test_tag_reply(struct check *check)
{
	return reply_form(check, "tag");
}

static enum verdict test_du(struct check *check)
{
	return reply_form(check, "du");
}

static enum verdict test_mode(struct check *check)
{
	return reply_form(check, "mode");
}

static enum verdict test_first_block(struct check *check)
{
	return write_and_restore(check, 0, ISO_BLOCK);
}

static enum verdict test_high_block(struct check *check)
{
	return write_and_restore(check, HF_DOCUMENTED_BLOCKS * ISO_BLOCK, ISO_BLOCK);
}

const struct test easyident_tests[] = {
	{ "byte-order",		"easyident-hf",	NEEDS_MEMORY,	test_byte_order },
	{ "first-block",	"easyident-hf",	NEEDS_WRITE,	test_first_block },
	{ "high-block",		"easyident-hf",	NEEDS_WRITE,	test_high_block },
	{ "sel-uid",		"easyident-hf",	NEEDS_TAG,	test_sel_uid },
	{ "du-reply",		"easyident-hf",	NEEDS_MEMORY,	test_du },
	{ "stat-reply",		"easyident-hf",	0,		test_stat },
	{ "tag-reply",		"easyident-hf",	0,		test_tag_reply },
	{ "mode-reply",		"easyident-lf",	0,		test_mode },
	{ "id-fields",		"easyident-lf",	0,		test_id_fields },
	{ "get-padding",	"easyident-lf",	0,		test_get_padding },
	{ "type-names",		"easyident-lf",	0,		test_type_names },
	{ "hitag2-auth",	"easyident-lf",	NEEDS_TAG,	test_hitag2_auth },
	{ "em4150-rd",		"easyident-lf",	NEEDS_TAG,	test_em4150_rd },
	{ "em4100-report",	"easyident-lf",	NEEDS_TAG,	test_em4100_report },
	{ "unknown-command",	"easyident",	0,		test_unknown_text },
	{}
};
