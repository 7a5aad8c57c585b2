// SPDX-License-Identifier: GPL-2.0-or-later
/* The checks of what the drivers assume where a reader's manual is silent. */
#include <sys/param.h>

#include "check.h"

#define ISO_BLOCK		4
/* The easyident HF manual documents writes up to here. */
#define HF_DOCUMENTED_BLOCKS	32

/* Returns the length of the reply, which is terminated, or a negative errno. */
static int ask(struct check *check, const void *request, size_t length,
	       char reply[RFID_MAX_RAW_REPLY + 1])
{
	int ret = rfid_raw(check->cli->reader, request, length, reply, RFID_MAX_RAW_REPLY);

	reply[ret < 0 ? 0 : MIN(ret, RFID_MAX_RAW_REPLY)] = '\0';
	return ret;
}

static enum verdict ask_failed(struct check *check, int error)
{
	if (error == -EACCES || error == -EBADF)
		return verdict(check, SKIPPED, "needs root");
	if (error == -ETIMEDOUT)
		return verdict(check, NOTE, "no reply, or one that does not end as expected");
	return call_failed(check, "raw", error);
}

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

/* Known bytes: an NDEF container at the start, or the factory mark at the end of an SLI. */
static enum verdict test_byte_order(struct check *check)
{
	const uint8_t *first = check->memory, *last = check->memory + check->size - ISO_BLOCK;

	if (check->tag.type != RFID_TAG_ISO15693 || check->size < ISO_BLOCK)
		return verdict(check, SKIPPED, "needs an ISO 15693 tag");
	if ((first[0] == 0xe1 && first[1] >> 4 == 4) || !memcmp(last, "W_OK", ISO_BLOCK))
		return verdict(check, OK, "known bytes are in the tag's order");
	if ((first[3] == 0xe1 && first[2] >> 4 == 4) || !memcmp(last, "KO_W", ISO_BLOCK))
		return verdict(check, FAILED,
			       "blocks come reversed; change the control reverse-blocks");
	return verdict(check, SKIPPED, "needs a new ICODE SLI, or a tag that a phone has written");
}

static enum verdict test_first_block(struct check *check)
{
	return write_and_restore(check, 0, ISO_BLOCK);
}

static enum verdict test_high_block(struct check *check)
{
	return write_and_restore(check, HF_DOCUMENTED_BLOCKS * ISO_BLOCK, ISO_BLOCK);
}

static enum verdict test_malformed(struct check *check)
{
	char reply[RFID_MAX_RAW_REPLY + 1];
	int ret = ask(check, "XYZ", 3, reply);

	if (ret < 0 && ret != -ETIMEDOUT && ret != -EBADMSG)
		return ask_failed(check, ret);
	if (ask(check, "GER", 3, reply) < 0)
		return verdict(check, FAILED, "no answer to the command after an unknown one");
	if (ret < 0)
		return verdict(check, OK, "an unknown command gets no reply, the next one does");
	return verdict(check, OK, "an unknown command gets %d bytes, the next one its reply", ret);
}

static enum verdict test_system_info(struct check *check)
{
	return verdict(check, NOTE, check->tag.flags & RFID_TAG_HAS_IC_REFERENCE ?
		       "the tag gives its system information" :
		       "no system information; the size is from the UID or from probing");
}

static enum verdict test_status_length(struct check *check)
{
	static const uint8_t slg_status[] = { 0x06, 0x04, 0x00, 0x01, 0x00, 0x00, 0x00 };
	char reply[RFID_MAX_RAW_REPLY + 1];
	int ret = ask(check, slg_status, sizeof(slg_status), reply);

	if (ret < 0)
		return ask_failed(check, ret);
	if (ret < 3 || reply[2])
		return verdict(check, FAILED, "SLG-STATUS of seven bytes is refused: status %02X",
			       ret < 3 ? 0 : (uint8_t)reply[2]);
	return verdict(check, OK, "SLG-STATUS of seven bytes gets %d", ret);
}

static enum verdict test_chain(struct check *check)
{
	uint32_t half = check->size / 2;
	uint8_t data[sizeof(check->memory)];
	const struct rfid_segment segments[] = {
		rfid_make_segment(RFID_SEGMENT_READ, check->offset + half, data + half,
				  check->size - half),
		rfid_make_segment(RFID_SEGMENT_READ, check->offset, data, half),
	};
	int ret = rfid_batch(check->cli->reader, &check->cli->call, segments, ARRAY_SIZE(segments));

	if (ret)
		return call_failed(check, "chain", ret);
	if (memcmp(data, check->memory, check->size))
		return verdict(check, FAILED, "a chain reads other bytes than a plain read");
	return verdict(check, OK, "a chain reads the same as a plain read");
}

static enum verdict test_field_strength(struct check *check)
{
	int64_t value;
	int ret = rfid_get_control(check->cli->reader, RFID_CTRL_FIELD_STRENGTH, &value);

	return ret ? call_failed(check, "MDS-STATUS", ret) :
		     verdict(check, NOTE, "%" PRId64, value);
}

const struct test reader_tests[] = {
	{ "byte-order",		"megaset",	NEEDS_MEMORY,	test_byte_order },
	{ "system-info",	"megaset",	NEEDS_TAG,	test_system_info },
	{ "unknown-command",	"megaset",	0,		test_malformed },
	{ "status-length",	"rf300",	0,		test_status_length },
	{ "chain",		"rf300",	NEEDS_MEMORY,	test_chain },
	{ "field-strength",	"rf300",	NEEDS_TAG,	test_field_strength },
	{ "byte-order",		"easyident-hf",	NEEDS_MEMORY,	test_byte_order },
	{ "first-block",	"easyident-hf",	NEEDS_WRITE,	test_first_block },
	{ "high-block",		"easyident-hf",	NEEDS_WRITE,	test_high_block },
	{ "du-reply",		"easyident-hf",	NEEDS_MEMORY,	test_du },
	{ "stat-reply",		"easyident-hf",	0,		test_stat },
	{ "tag-reply",		"easyident-hf",	0,		test_tag_reply },
	{ "mode-reply",		"easyident-lf",	0,		test_mode },
	{}
};
