// SPDX-License-Identifier: GPL-2.0-or-later
/* The checks of what the MEGASET driver assumes where the manual is silent. */
#include "check.h"

/* MEGASET: configuration bytes with the slowest air settings, and places in a reply */
#define MEGASET_ANY_TAG		0xe0
#define MEGASET_ONE_TAG		0xe8
#define MEGASET_GER_ADDRESS	37
#define MEGASET_INFO_FLAGS	2
#define ISO_MAKER_TI		0x07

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
	return verdict(check, OK, "an unknown command gets a %d-byte reply, and the next works",
		       ret);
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

const struct test megaset_tests[] = {
	{ "byte-order",		"megaset",	NEEDS_MEMORY,	test_byte_order },
	{ "system-info",	"megaset",	NEEDS_TAG,	test_system_info },
	{ "info-length",	"megaset",	NEEDS_TAG,	test_info_length },
	{ "address-flag",	"megaset",	NEEDS_MEMORY,	test_address_flag },
	{ "ger-address",	"megaset",	0,		test_ger_address },
	{ "unknown-command",	"megaset",	0,		test_malformed },
	{}
};
