// SPDX-License-Identifier: GPL-2.0-or-later
/* The checks of what the RF300 driver assumes where the manual is silent. */
#include "check.h"

/* RF300: places in a telegram */
enum { RF300_STATUS = 2, RF300_VARIANT = 4, RF300_ISO_SIZE = 14 };
#define RF300_CHAINED		0x40
#define RF300_MODE_NATIVE	1
#define RF300_MODE_ISO		3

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

const struct test rf300_tests[] = {
	{ "status-length",	"rf300",	0,		test_status_length },
	{ "variant",		"rf300",	0,		test_variant },
	{ "iso-size",		"rf300",	NEEDS_TAG,	test_iso_size },
	{ "error-reply",	"rf300",	NEEDS_TAG,	test_error_reply },
	{ "chain-start",	"rf300",	NEEDS_TAG,	test_chain_start },
	{ "chain",		"rf300",	NEEDS_MEMORY,	test_chain },
	{ "field-strength",	"rf300",	NEEDS_TAG,	test_field_strength },
	{}
};
