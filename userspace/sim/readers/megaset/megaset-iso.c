// SPDX-License-Identifier: GPL-2.0-or-later
/* The ISO 15693 commands of the MEGASET reader. */
#include "control/stats.h"
#include "megaset.h"
#include "tags/iso.h"

#define RESPONSE_ERROR		0x01
#define INFO_ALL_FIELDS		0x0f
#define INFO_SIZE		BIT(2)
#define SIZE_LEN		2
#define MAX_STATUS_BLOCKS	16
#define MASK_LEN		8
/* The size of the tag on which locks were seen to go unreported. */
#define OBSERVED_TAG_SIZE	112

/* Arguments are the configuration byte, perhaps the option flag, a UID, and the rest. */
#define PLAIN			(1 + ISO_UID_LEN)
#define WITH_OPTION		(2 + ISO_UID_LEN)
/* Results begin with the tag's response flags and its error code. */
#define RESPONSE		2
#define READ_RESULTS		(RESPONSE + 1 + WORD_SIZE)
#define INFO_RESULTS		(RESPONSE + 6 + ISO_UID_LEN)

static uint8_t failure(struct megaset *m, uint8_t *results, size_t len)
{
	if (m->random_junk)
		random_bytes(results, len);
	return ERR_TAG;
}

static uint8_t outcome(struct megaset *m, const struct tag *tag, int error, uint8_t *results,
		       size_t len)
{
	if (!error)
		return 0;
	failure(m, results, len);
	if (error != ISO_NO_ANSWER && (!tag || !(tag->chip.flags & CHIP_SILENT))) {
		results[0] = RESPONSE_ERROR;
		results[1] = error;
	}
	return ERR_TAG;
}

/* Finds the tag that a request reaches. On an error, @tag is NULL. */
static int reach(struct megaset *m, uint8_t cfg, const uint8_t *uid, struct tag **tag)
{
	struct reader *reader = &m->reader;
	bool both = cfg & CFG_SELECT && cfg & CFG_ADDRESS;

	*tag = NULL;
	if (both)
		stats_violation("select-and-address-flag");
	if (!megaset_air(m, cfg, false))
		return ISO_NO_ANSWER;
	if (reader->next_error)
		return reader_take_error(reader);
	if (both || !(cfg & CFG_ADDRESS) || m->address_flag == ADDRESS_IGNORED)
		*tag = iso_only(reader, cfg & CFG_SELECT && !both);
	else if (m->address_flag == ADDRESS_HONOURED)
		*tag = iso_by_uid(reader, uid);
	return *tag ? ISO_OK : ISO_NO_ANSWER;
}

static bool bad_option(const uint8_t *args)
{
	return args[1] != '0' && args[1] != '1';
}

static bool hides(enum lock_view view, const struct tag *tag)
{
	if (view == LOCKS_AS_OBSERVED)
		return tag->uid[1] == MAKER_NXP && tag_size(tag) == OBSERVED_TAG_SIZE;
	return view == LOCKS_HIDDEN;
}

static bool shown_locked(const struct megaset *m, const struct tag *tag, unsigned int block)
{
	return tag->locked[block] && !(tag->chip.flags & CHIP_BASIC) && !hides(m->lock_status, tag);
}

uint8_t megaset_inventory(struct megaset *m, uint8_t cfg, uint8_t afi, uint8_t *results)
{
	enum { FLAGS = 4, CODE, DSFID, UID };
	struct tag *tag = NULL;
	size_t count = 0;

	if (megaset_air(m, cfg, true))
		count = iso_inventory(&m->reader, afi, &tag);
	if (count != 1) {
		results[FLAGS] = 0xf4;
		results[CODE] = ISO_UNKNOWN_ERROR;
		return failure(m, results, MEGASET_INVENTORY_LEN) | (count ? ERR_CHECKSUM : 0);
	}
	results[DSFID] = tag->dsfid.value;
	memcpy(results + UID, tag->uid, ISO_UID_LEN);
	return 0;
}

static uint8_t do_inventory(struct megaset *m, const uint8_t *args, uint8_t *results)
{
	/* The firmware has no anticollision, and so takes no mask. */
	if (args[2])
		return ERR_PARAMETER | ERR_TAG;
	return megaset_inventory(m, args[0], args[0] & CFG_AFI ? args[1] : ISO_ANY_AFI, results);
}

static bool addressed_only(uint8_t cfg)
{
	return (cfg & (CFG_SELECT | CFG_ADDRESS)) == CFG_ADDRESS;
}

/* A tag never answers this, so the reader cannot tell whether it worked. */
static uint8_t do_quiet(struct megaset *m, const uint8_t *args, uint8_t *results)
{
	struct tag *tag;

	(void)results;
	if (!addressed_only(args[0]))
		return ERR_PARAMETER | ERR_TAG;
	if (!reach(m, args[0], args + 1, &tag))
		tag->state = TAG_QUIET;
	return 0;
}

static uint8_t do_select(struct megaset *m, const uint8_t *args, uint8_t *results)
{
	struct tag *tag;
	int error;

	if (!addressed_only(args[0]))
		return ERR_PARAMETER | ERR_TAG;
	error = reach(m, args[0], args + 1, &tag);
	if (error <= 0)
		error = iso_select(&m->reader, tag);
	return outcome(m, tag, error, results, RESPONSE);
}

static uint8_t do_ready(struct megaset *m, const uint8_t *args, uint8_t *results)
{
	struct tag *tag;
	int error = reach(m, args[0], args + 1, &tag);

	if (!error)
		tag->state = TAG_READY;
	return outcome(m, tag, error, results, RESPONSE);
}

static uint8_t do_read(struct megaset *m, const uint8_t *args, uint8_t *results)
{
	unsigned int block = args[WITH_OPTION];
	struct tag *tag;
	int error;

	if (bad_option(args))
		return ERR_PARAMETER | ERR_TAG;
	error = reach(m, args[0], args + 2, &tag);
	if (!error)
		error = iso_read_word(tag, block, results + RESPONSE + 1);
	results[RESPONSE] = error ? 0x7f : args[1] == '1' && shown_locked(m, tag, block);
	return outcome(m, tag, error, results, READ_RESULTS);
}

/* The steps that all writes and locks share; @change gets the arguments after the UID. */
static uint8_t alter(struct megaset *m, const uint8_t *args, uint8_t *results,
		     int (*change)(struct megaset *m, struct tag *tag, const uint8_t *rest))
{
	struct tag *tag;
	int error;

	if (bad_option(args))
		return ERR_PARAMETER | ERR_TAG;
	error = reach(m, args[0], args + 2, &tag);
	if (!error && tag->chip.option == (args[1] == '1' ? OPTION_CLEAR : OPTION_SET)) {
		stats_violation("wrong-option-flag");
		error = ISO_BAD_OPTION;
	}
	if (!error)
		error = change(m, tag, args + WITH_OPTION);
	return outcome(m, tag, error, results, RESPONSE);
}

static int write_block(struct megaset *m, struct tag *tag, const uint8_t *rest)
{
	int error = iso_write_word(tag, rest[0], rest + 1);

	return error == ISO_LOCKED && hides(m->locked_write, tag) ? ISO_OK : error;
}

static int lock_block(struct megaset *m, struct tag *tag, const uint8_t *rest)
{
	int error = iso_check_block(tag, rest[0]);

	(void)m;
	if (error)
		return error;
	return iso_lock(tag, &tag->locked[rest[0]]);
}

static int write_afi(struct megaset *m, struct tag *tag, const uint8_t *rest)
{
	(void)m;
	return iso_write_byte(tag, &tag->afi, rest[0]);
}

static int lock_afi(struct megaset *m, struct tag *tag, const uint8_t *rest)
{
	(void)m;
	(void)rest;
	return iso_lock(tag, &tag->afi.locked);
}

static int write_dsfid(struct megaset *m, struct tag *tag, const uint8_t *rest)
{
	(void)m;
	return iso_write_byte(tag, &tag->dsfid, rest[0]);
}

static int lock_dsfid(struct megaset *m, struct tag *tag, const uint8_t *rest)
{
	(void)m;
	(void)rest;
	return iso_lock(tag, &tag->dsfid.locked);
}

static uint8_t do_write(struct megaset *m, const uint8_t *args, uint8_t *results)
{
	return alter(m, args, results, write_block);
}

static uint8_t do_lock(struct megaset *m, const uint8_t *args, uint8_t *results)
{
	return alter(m, args, results, lock_block);
}

static uint8_t do_write_afi(struct megaset *m, const uint8_t *args, uint8_t *results)
{
	return alter(m, args, results, write_afi);
}

static uint8_t do_lock_afi(struct megaset *m, const uint8_t *args, uint8_t *results)
{
	return alter(m, args, results, lock_afi);
}

static uint8_t do_write_dsfid(struct megaset *m, const uint8_t *args, uint8_t *results)
{
	return alter(m, args, results, write_dsfid);
}

static uint8_t do_lock_dsfid(struct megaset *m, const uint8_t *args, uint8_t *results)
{
	return alter(m, args, results, lock_dsfid);
}

static uint8_t do_system_info(struct megaset *m, const uint8_t *args, uint8_t *results)
{
	uint8_t *next = results + RESPONSE;
	unsigned int blocks;
	struct tag *tag;
	int error = reach(m, args[0], args + 1, &tag);

	if (!error && tag->chip.flags & CHIP_NO_SYSINFO)
		error = ISO_NOT_SUPPORTED;
	if (error)
		return outcome(m, tag, error, results, INFO_RESULTS);
	blocks = iso_claimed_blocks(tag);
	*next++ = blocks ? INFO_ALL_FIELDS : INFO_ALL_FIELDS & ~INFO_SIZE;
	next = mempcpy(next, tag->uid, ISO_UID_LEN);
	*next++ = tag->dsfid.value;
	*next++ = tag->afi.value;
	if (blocks) {
		*next++ = tag->chip.block_size - 1;
		*next++ = blocks - 1;
	} else if (m->sysinfo_reply == INFO_PADDED) {
		next += SIZE_LEN;
	} else if (m->sysinfo_reply == INFO_SHORT) {
		m->omitted = SIZE_LEN;
	}
	*next = tag->ic_reference;
	return 0;
}

static uint8_t do_lock_status(struct megaset *m, const uint8_t *args, uint8_t *results)
{
	unsigned int first = args[PLAIN], count = args[PLAIN + 1] + 1;
	struct tag *tag;
	int error;

	if (count > MAX_STATUS_BLOCKS)
		return ERR_PARAMETER | ERR_TAG;
	error = reach(m, args[0], args + 1, &tag);
	if (!error && tag->chip.flags & CHIP_BASIC)
		error = ISO_NOT_SUPPORTED;
	if (!error)
		error = iso_check_block(tag, first + count - 1);
	for (unsigned int i = 0; !error && i < count; i++)
		results[RESPONSE + i] = shown_locked(m, tag, first + i);
	return outcome(m, tag, error, results, RESPONSE + count);
}

const struct megaset_command megaset_iso_commands[] = {
	{ "ISO:01", 3, MEGASET_INVENTORY_LEN, do_inventory },
	{ "ISO:02", PLAIN, 0, do_quiet },
	{ "ISO:20", WITH_OPTION + 1, READ_RESULTS, do_read },
	{ "ISO:21", WITH_OPTION + 1 + WORD_SIZE, RESPONSE, do_write },
	{ "ISO:22", WITH_OPTION + 1, RESPONSE, do_lock },
	{ "ISO:25", PLAIN, RESPONSE, do_select },
	{ "ISO:26", PLAIN, RESPONSE, do_ready },
	{ "ISO:27", WITH_OPTION + 1, RESPONSE, do_write_afi },
	{ "ISO:28", WITH_OPTION, RESPONSE, do_lock_afi },
	{ "ISO:29", WITH_OPTION + 1, RESPONSE, do_write_dsfid },
	{ "ISO:2A", WITH_OPTION, RESPONSE, do_lock_dsfid },
	{ "ISO:2B", PLAIN, INFO_RESULTS, do_system_info },
	{ "ISO:2C", PLAIN + 2, RESPONSE + 1, do_lock_status },
	{}
};

/* Two commands vary in length, by what their fixed arguments say. */
size_t megaset_more_args(const struct megaset_command *command, const uint8_t *args)
{
	return command->run == do_inventory && args[2] ? MASK_LEN : 0;
}

size_t megaset_more_results(const struct megaset_command *command, const uint8_t *args)
{
	return command->run == do_lock_status ? args[PLAIN + 1] : 0;
}
