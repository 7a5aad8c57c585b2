// SPDX-License-Identifier: GPL-2.0-or-later
/* The checks of what the drivers assume where a reader's manual is silent. */
#include <sys/param.h>

#include "check.h"

#define ISO_BLOCK		4
/* The easyident HF manual documents writes up to here. */
#define HF_DOCUMENTED_BLOCKS	32
/* Beyond the hold-off, for an LF reader's reports to stop. */
#define LF_SILENCE_MS		700

/* MEGASET: configuration bytes with the slowest air settings, and places in a reply */
#define MEGASET_ANY_TAG		0xe0
#define MEGASET_ONE_TAG		0xe8
#define MEGASET_GER_ADDRESS	37
#define MEGASET_INFO_FLAGS	2
#define ISO_UID_LEN		8
#define ISO_MAKER_TI		0x07

/* RF300: places in a telegram */
enum { RF300_STATUS = 2, RF300_VARIANT = 4, RF300_ISO_SIZE = 14 };
#define RF300_CHAINED		0x40
#define RF300_MODE_NATIVE	1
#define RF300_MODE_ISO		3

/* Returns the length of the reply, which is terminated, or a negative errno. */
int ask(struct check *check, const void *request, size_t length, char reply[RFID_MAX_RAW_REPLY + 1])
{
	int ret = rfid_raw(check->cli->reader, request, length, reply, RFID_MAX_RAW_REPLY);

	reply[ret < 0 ? 0 : MIN(ret, RFID_MAX_RAW_REPLY)] = '\0';
	return ret;
}

enum verdict ask_failed(struct check *check, int error)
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

static enum verdict test_ger_address(struct check *check)
{
	char reply[RFID_MAX_RAW_REPLY + 1], expected[16];
	int64_t address;
	int ret = rfid_get_control(check->cli->reader, RFID_CTRL_ADDRESS, &address);

	if (!ret)
		ret = ask(check, "GER", 3, reply);
	if (ret < 0)
		return ask_failed(check, ret);
	snprintf(expected, sizeof(expected), "%03u", (unsigned int)address);
	if (ret >= MEGASET_GER_ADDRESS + 3 && !memcmp(reply + MEGASET_GER_ADDRESS, expected, 3))
		return verdict(check, OK, "the reply to GER ends in the address");
	return verdict(check, NOTE, "the reply to GER does not end in the address");
}

/* Returns 1 if block 0 can be read from @uid, 0 if not, or a negative errno. */
static int reads_addressed(struct check *check, const uint8_t *uid)
{
	/* The option flag is the one with which a damaged request cannot lock the block. */
	uint8_t option = uid[1] == ISO_MAKER_TI ? '0' : '1';
	uint8_t request[7 + ISO_UID_LEN + 1] = { 'I', 'S', 'O', '2', '0', MEGASET_ONE_TAG, option };
	char reply[RFID_MAX_RAW_REPLY + 1];
	int ret;

	memcpy(request + 7, uid, ISO_UID_LEN);
	ret = ask(check, request, sizeof(request), reply);
	if (ret < 0)
		return ret;
	return ret > 1 && !reply[0] && !reply[ret - 1];
}

static enum verdict test_address_flag(struct check *check)
{
	struct rfid_uid other = check->tag.uid;
	int own, foreign;

	other.bytes[ISO_UID_LEN - 1] ^= UINT8_MAX;
	own = reads_addressed(check, check->tag.uid.bytes);
	if (own < 0)
		return ask_failed(check, own);
	foreign = reads_addressed(check, other.bytes);
	if (foreign < 0)
		return ask_failed(check, foreign);

	if (foreign)
		return verdict(check, NOTE, "the address flag is ignored: any tag answers");
	if (!own)
		return verdict(check, NOTE, "addressed requests fail");
	return verdict(check, OK, "the address flag is honoured");
}

static enum verdict test_info_length(struct check *check)
{
	/* The request has room for a UID even if it is not addressed. */
	static const uint8_t request[6 + ISO_UID_LEN] = {
		'I', 'S', 'O', '2', 'B', MEGASET_ANY_TAG
	};
	char reply[RFID_MAX_RAW_REPLY + 1];
	int ret = ask(check, request, sizeof(request), reply);

	if (ret < 0)
		return ask_failed(check, ret);
	if (ret <= MEGASET_INFO_FLAGS || reply[0] || reply[ret - 1])
		return verdict(check, SKIPPED, "needs a tag that gives its system information");
	return verdict(check, NOTE, "system information with flags %02X has %d bytes",
		       (uint8_t)reply[MEGASET_INFO_FLAGS], ret);
}

static enum verdict test_system_info(struct check *check)
{
	return verdict(check, NOTE, check->tag.flags & RFID_TAG_HAS_IC_REFERENCE ?
		       "the tag gives its system information" :
		       "no system information; the size is from the UID or from probing");
}

static const uint8_t slg_status[] = { 0x06, 0x04, 0x00, 0x01, 0x00, 0x00, 0x00 };

static enum verdict test_status_length(struct check *check)
{
	char reply[RFID_MAX_RAW_REPLY + 1];
	int ret = ask(check, slg_status, sizeof(slg_status), reply);

	if (ret < 0)
		return ask_failed(check, ret);
	if (ret < 3 || reply[2])
		return verdict(check, FAILED, "SLG-STATUS of seven bytes is refused: status %02X",
			       ret < 3 ? 0 : (uint8_t)reply[2]);
	return verdict(check, OK, "SLG-STATUS of seven bytes gets %d", ret);
}

static enum verdict test_variant(struct check *check)
{
	char reply[RFID_MAX_RAW_REPLY + 1];
	int ret = ask(check, slg_status, sizeof(slg_status), reply);

	if (ret < 0)
		return ask_failed(check, ret);
	if (ret <= RF300_VARIANT || reply[RF300_STATUS])
		return verdict(check, SKIPPED, "the reader does not tell it");
	return verdict(check, NOTE, "hardware variant 0x%02X", (uint8_t)reply[RF300_VARIANT]);
}

static int ask_mds_status(struct check *check, uint8_t flags, char reply[RFID_MAX_RAW_REPLY + 1])
{
	uint8_t mode = check->tag.type == RFID_TAG_RF300 ? RF300_MODE_NATIVE : RF300_MODE_ISO;
	const uint8_t request[] = { 0x05, 0x0b | flags, 0x00, mode, 0x00, 0x00 };

	return ask(check, request, sizeof(request), reply);
}

/* The driver cancels the chain that this leaves open. */
static enum verdict test_chain_start(struct check *check)
{
	char reply[RFID_MAX_RAW_REPLY + 1];
	int ret = ask_mds_status(check, RF300_CHAINED, reply);

	if (ret == -EBADMSG)
		return verdict(check, NOTE, "a chain is answered only once it is closed");
	if (ret < 0)
		return ask_failed(check, ret);
	return verdict(check, OK, "a chain is answered before its end");
}

static enum verdict test_iso_size(struct check *check)
{
	char reply[RFID_MAX_RAW_REPLY + 1];
	const uint8_t *field = (uint8_t *)reply + RF300_ISO_SIZE;
	unsigned int size;
	int ret;

	if (check->tag.type != RFID_TAG_ISO15693)
		return verdict(check, SKIPPED, "needs an ISO 15693 tag");
	ret = ask_mds_status(check, 0, reply);
	if (ret < 0)
		return ask_failed(check, ret);
	if (ret < RF300_ISO_SIZE + 2)
		return verdict(check, SKIPPED, "the tag has left");
	size = field[0] << 8 | field[1];
	if (size == check->tag.size)
		return verdict(check, OK, "the reader tells %u bytes", size);
	return verdict(check, NOTE, "the reader tells %u bytes, and the tag has %u", size,
		       check->tag.size);
}

static enum verdict test_error_reply(struct check *check)
{
	/* The manual lists FF20 as out of reach. */
	static const uint8_t request[] = { 0x05, 0x02, 0x00, 0xff, 0x20, 0x01 };
	char reply[RFID_MAX_RAW_REPLY + 1];
	int ret = ask(check, request, sizeof(request), reply);

	if (ret <= RF300_STATUS)
		return ask_failed(check, ret < 0 ? ret : -EBADMSG);
	return verdict(check, NOTE, "a READ at a bad address gets %d bytes with status %02X", ret,
		       (uint8_t)reply[RF300_STATUS]);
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
	{ "info-length",	"megaset",	NEEDS_TAG,	test_info_length },
	{ "address-flag",	"megaset",	NEEDS_MEMORY,	test_address_flag },
	{ "ger-address",	"megaset",	0,		test_ger_address },
	{ "unknown-command",	"megaset",	0,		test_malformed },
	{ "status-length",	"rf300",	0,		test_status_length },
	{ "variant",		"rf300",	0,		test_variant },
	{ "iso-size",		"rf300",	NEEDS_TAG,	test_iso_size },
	{ "error-reply",	"rf300",	NEEDS_TAG,	test_error_reply },
	{ "chain-start",	"rf300",	NEEDS_TAG,	test_chain_start },
	{ "chain",		"rf300",	NEEDS_MEMORY,	test_chain },
	{ "field-strength",	"rf300",	NEEDS_TAG,	test_field_strength },
	{ "byte-order",		"easyident-hf",	NEEDS_MEMORY,	test_byte_order },
	{ "first-block",	"easyident-hf",	NEEDS_WRITE,	test_first_block },
	{ "high-block",		"easyident-hf",	NEEDS_WRITE,	test_high_block },
	{ "sel-uid",		"easyident-hf",	NEEDS_TAG,	test_sel_uid },
	{ "du-reply",		"easyident-hf",	NEEDS_MEMORY,	test_du },
	{ "stat-reply",		"easyident-hf",	0,		test_stat },
	{ "tag-reply",		"easyident-hf",	0,		test_tag_reply },
	{ "byte-order",		"feig",		NEEDS_MEMORY,	test_byte_order },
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
