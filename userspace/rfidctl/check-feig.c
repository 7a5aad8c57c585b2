// SPDX-License-Identifier: GPL-2.0-or-later
/* The checks of what the FEIG driver assumes. A raw reply starts with the reader's status. */
#include "check.h"

#define ISO_SYSTEM_INFO		0x2b
#define ISO_READ_BLOCKS		0x23
#define ISO_MAX_BLOCKS		256
#define ISO_BLOCK_SIZE_MASK	0x1f

#define FEIG_TAG		0xb0
#define FEIG_ADDRESSED		0x01
#define FEIG_GET_INPUT		0x74
#define FEIG_READ_CONFIG	0x80
#define FEIG_CFG_ANTICOLLISION	5
#define FEIG_NEEDS_LOGIN	0x13

/* Places in the reply to a request for system information */
enum { INFO_BLOCK_SIZE = 11, INFO_BLOCKS };

static int ask_tag(struct check *check, uint8_t command, const uint8_t *args, size_t length,
		   char reply[RFID_MAX_RAW_REPLY + 1])
{
	uint8_t request[3 + ISO_UID_LEN + 2] = { FEIG_TAG, command, FEIG_ADDRESSED };

	memcpy(request + 3, check->tag.uid.bytes, ISO_UID_LEN);
	if (length)
		memcpy(request + 3 + ISO_UID_LEN, args, length);
	return ask(check, request, 3 + ISO_UID_LEN + length, reply);
}

static enum verdict test_mem_size(struct check *check)
{
	char reply[RFID_MAX_RAW_REPLY + 1];
	unsigned int size;
	int ret = ask_tag(check, ISO_SYSTEM_INFO, NULL, 0, reply);

	if (ret < 0)
		return ask_failed(check, ret);
	if (ret <= INFO_BLOCKS || reply[0])
		return verdict(check, SKIPPED, "needs a tag that gives its system information");

	size = reply[INFO_BLOCK_SIZE] & ISO_BLOCK_SIZE_MASK;
	if (size + 1 == check->tag.block_size)
		return verdict(check, OK, "sizes are one too small, as the tag sends them");
	if (size == check->tag.block_size)
		return verdict(check, OK, "sizes are given as they are");
	return verdict(check, NOTE, "a block size of %u is given for blocks of %u bytes", size,
		       check->tag.block_size);
}

static enum verdict test_missing_block(struct check *check)
{
	static const uint8_t last_block[] = { ISO_MAX_BLOCKS - 1, 1 };
	char reply[RFID_MAX_RAW_REPLY + 1];
	int ret = ask_tag(check, ISO_READ_BLOCKS, last_block, sizeof(last_block), reply);

	if (ret < 0)
		return ask_failed(check, ret);
	if (!reply[0])
		return verdict(check, SKIPPED, "needs a tag with fewer than 256 blocks");
	return verdict(check, NOTE, "a block that the tag lacks gets status %02X",
		       (uint8_t)reply[0]);
}

static enum verdict test_configuration(struct check *check)
{
	static const uint8_t request[] = { FEIG_READ_CONFIG, FEIG_CFG_ANTICOLLISION };
	char reply[RFID_MAX_RAW_REPLY + 1];
	int ret = ask(check, request, sizeof(request), reply);

	if (ret < 0)
		return ask_failed(check, ret);
	if (!reply[0])
		return verdict(check, OK, "the configuration can be read");
	if (reply[0] == FEIG_NEEDS_LOGIN)
		return verdict(check, NOTE, "the configuration needs a login");
	return verdict(check, NOTE, "CFG5 gets status %02X", (uint8_t)reply[0]);
}

static enum verdict test_inputs(struct check *check)
{
	static const uint8_t request[] = { FEIG_GET_INPUT };
	char reply[RFID_MAX_RAW_REPLY + 1];
	int ret = ask(check, request, sizeof(request), reply);

	if (ret < 0)
		return ask_failed(check, ret);
	return verdict(check, NOTE, "this model has %s", reply[0] ? "no inputs" : "inputs");
}

const struct test feig_tests[] = {
	{ "byte-order",		"feig",	NEEDS_MEMORY,	test_byte_order },
	{ "mem-size",		"feig",	NEEDS_MEMORY,	test_mem_size },
	{ "missing-block",	"feig",	NEEDS_MEMORY,	test_missing_block },
	{ "configuration",	"feig",	0,		test_configuration },
	{ "inputs",		"feig",	0,		test_inputs },
	{}
};
