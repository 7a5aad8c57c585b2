// SPDX-License-Identifier: GPL-2.0-or-later
/* The commands of a FEIG reader to one ISO 15693 tag. */
#include "control/trigger.h"
#include "feig.h"
#include "tags/iso-air.h"

enum addressing { TO_ANY, TO_UID, TO_SELECTED };

#define ADDRESSING_MASK	0x07
#define MODE_SEC	BIT(3)
#define MODE_EXTENDED	BIT(5)
/* SUB and MODE */
#define HEAD_LEN	2

/* After the UID */
#define BLOCK_AT	0
#define COUNT_AT	1
#define SIZE_AT		2
#define DATA_AT		3

#define DATA_LIMIT	128
#define BLOCK_SIZE_MASK	0x1f
#define OPTION_SHIFT	2
#define OPTION_MASK	0x03
#define OPTION_AUTO	0
#define OPTION_ALWAYS	3
#define SEC_LOCKED	BIT(0)
#define SEC_OTHER	BIT(1)
#define INFO_ALL	0x0f
#define INFO_MEM_SIZE	BIT(2)

#define OP_BLOCKS	BIT(0)	/* it takes BLOCK and N */
#define OP_DATA		BIT(1)	/* and then SIZE and the blocks */
#define OP_WRITES	BIT(2)
#define OP_READS	BIT(3)
#define OP_NEEDS_UID	BIT(4)

/**
 * struct feig_operation - what a command does on the air
 * @flags: OP_*
 * @n_args: bytes after the UID, without any blocks
 * @reply: bytes in the tag's reply, besides its framing and any for each block
 * @run: carries out one exchange, and gives an enum iso_error
 */
struct feig_operation {
	unsigned int flags;
	size_t n_args;
	size_t reply;
	int (*run)(struct feig *f, struct tag *tag);
};

static const struct feig_operation read_op, quiet_op, select_op, ready_op;

static enum addressing addressing(const struct feig *f)
{
	return f->access.mode & ADDRESSING_MASK;
}

static unsigned int present_block(const struct feig *f)
{
	return f->access.args[BLOCK_AT] + f->access.done;
}

/* Between the tag's order and that on the line, either way. */
static void turn_block(const struct feig *f, uint8_t *block, size_t size)
{
	if (size == 4 || size == 8 || !f->readings.keeps_wide_order)
		reverse_bytes(block, size);
}

static uint8_t security(const struct feig *f, const struct tag *tag, unsigned int block)
{
	if (!tag->locked[block])
		return 0;
	return f->readings.more_sec_bits ? SEC_LOCKED | SEC_OTHER : SEC_LOCKED;
}

static bool read_shows_locks(const struct tag *tag)
{
	return tag->uid[1] != MAKER_NXP && strcmp(tag->chip.name, "mb89r118");
}

static int do_read(struct feig *f, struct tag *tag)
{
	unsigned int first = present_block(f), end = first + f->access.step_blocks;
	bool shows_locks = f->access.mode & MODE_SEC && read_shows_locks(tag);
	size_t size = tag->chip.block_size;
	int error = iso_check_block(tag, end - 1);

	if (error)
		return error;
	if (!f->access.done) {
		frame_byte(&f->results, f->access.args[COUNT_AT]);
		frame_byte(&f->results, size);
	}
	for (unsigned int block = first; block < end; block++) {
		uint8_t data[TAG_MAX_BLOCK_SIZE];

		memcpy(data, tag_block(tag, block), size);
		turn_block(f, data, size);
		frame_byte(&f->results, shows_locks ? security(f, tag, block) : 0);
		frame_add(&f->results, data, size);
	}
	return ISO_OK;
}

static int do_lock_status(struct feig *f, struct tag *tag)
{
	unsigned int first = present_block(f), end = first + f->access.step_blocks;
	int error = iso_check_block(tag, end - 1);

	if (tag->chip.flags & CHIP_BASIC)
		return ISO_NOT_SUPPORTED;
	if (error)
		return error;
	frame_byte(&f->results, end - first);
	for (unsigned int block = first; block < end; block++)
		frame_byte(&f->results, security(f, tag, block));
	return ISO_OK;
}

static int do_write(struct feig *f, struct tag *tag)
{
	size_t size = f->access.args[SIZE_AT];
	uint8_t data[TAG_MAX_BLOCK_SIZE];

	memcpy(data, f->access.args + DATA_AT + f->access.done * size, size);
	turn_block(f, data, size);
	return iso_write_block(tag, present_block(f), data, size);
}

static int do_lock(struct feig *f, struct tag *tag)
{
	int error = iso_check_block(tag, present_block(f));

	return error ? error : iso_lock(tag, &tag->locked[present_block(f)]);
}

static int do_information(struct feig *f, struct tag *tag)
{
	bool extended = f->access.mode & MODE_EXTENDED && feig_has(f, IS_MR102);
	unsigned int blocks = iso_claimed_blocks(tag), size = blocks ? tag->chip.block_size : 0;

	if (tag->chip.flags & CHIP_NO_SYSINFO)
		return ISO_NOT_SUPPORTED;
	if (extended)
		frame_byte(&f->results, blocks ? INFO_ALL : INFO_ALL & ~INFO_MEM_SIZE);
	if (blocks && !f->readings.plain_mem_size) {
		blocks--;
		size--;
	}
	frame_byte(&f->results, tag->dsfid.value);
	frame_add(&f->results, tag->uid, ISO_UID_LEN);
	frame_byte(&f->results, tag->afi.value);
	frame_byte(&f->results, size);
	if (extended)
		frame_byte(&f->results, blocks >> 8);
	frame_byte(&f->results, blocks);
	frame_byte(&f->results, tag->ic_reference);
	return ISO_OK;
}

static int do_quiet(struct feig *f, struct tag *tag)
{
	(void)f;
	tag->state = TAG_QUIET;
	return ISO_OK;
}

static int do_select(struct feig *f, struct tag *tag)
{
	return iso_select(&f->reader, tag);
}

static int do_ready(struct feig *f, struct tag *tag)
{
	(void)f;
	tag->state = TAG_READY;
	return ISO_OK;
}

static int do_write_afi(struct feig *f, struct tag *tag)
{
	return iso_write_byte(tag, &tag->afi, f->access.args[0]);
}

static int do_lock_afi(struct feig *f, struct tag *tag)
{
	(void)f;
	return iso_lock(tag, &tag->afi.locked);
}

static int do_write_dsfid(struct feig *f, struct tag *tag)
{
	return iso_write_byte(tag, &tag->dsfid, f->access.args[0]);
}

static int do_lock_dsfid(struct feig *f, struct tag *tag)
{
	(void)f;
	return iso_lock(tag, &tag->dsfid.locked);
}

static bool obeys(const struct feig *f, const struct tag *tag)
{
	if (tag->chip.type != TAGFILE_ISO15693 || !reader_reaches(&f->reader, tag) ||
	    !feig_reads_type(f, FEIG_TYPE_ISO15693))
		return false;
	if (addressing(f) == TO_UID)
		return !memcmp(tag->uid, f->access.uid, ISO_UID_LEN);
	if (addressing(f) == TO_SELECTED)
		return tag->state == TAG_SELECTED;
	if (f->access.operation == &ready_op && !f->readings.quiet_ignores_broadcast)
		return true;
	return tag->state != TAG_QUIET;
}

static size_t find_tags(const struct feig *f, struct tag **tags)
{
	size_t count = 0;

	for (size_t i = 0; i < f->reader.n_tags; i++)
		if (obeys(f, f->reader.field[i]))
			tags[count++] = f->reader.field[i];
	return count;
}

/* The reader tells the block size by the maker in the UID, or else from its configuration. */
static size_t expected_size(const struct feig *f, const struct tag *tag)
{
	static const uint8_t makers[] = {
		MAKER_ST, MAKER_NXP, MAKER_INFINEON, MAKER_TI, MAKER_FUJITSU, MAKER_EM,
	};

	if (tag && f->readings.size_from_tag)
		return tag->chip.block_size;
	if (tag && addressing(f) != TO_ANY && memchr(makers, tag->uid[1], sizeof(makers)))
		return tag->chip.block_size;
	return f->ram[CFG_BLOCK_SIZE] & BLOCK_SIZE_MASK;
}

static bool option_suits(const struct feig *f, const struct tag *tag)
{
	unsigned int choice = f->ram[CFG_WRITE_OPTION] >> OPTION_SHIFT & OPTION_MASK;

	if (tag->chip.option == OPTION_EITHER || (choice == OPTION_AUTO && addressing(f) == TO_UID))
		return true;
	return (choice == OPTION_ALWAYS) == (tag->chip.option == OPTION_SET);
}

static int failure(struct feig *f, const struct tag *tag, int error)
{
	unsigned int flags = f->access.operation->flags;
	bool silent = tag && tag->chip.flags & CHIP_SILENT;

	f->results.len = 0;
	if (silent && !(flags & OP_WRITES && f->readings.silence_is_write_error))
		return STATUS_NO_TAG;
	if (!silent && error == ISO_NO_SUCH_BLOCK && f->readings.range_status)
		return STATUS_BAD_BLOCK;
	if (!silent)
		frame_byte(&f->results, error);
	if (flags & OP_WRITES && flags & OP_BLOCKS)
		frame_byte(&f->results, present_block(f));
	return silent ? STATUS_WRITE_FAILED : STATUS_ISO;
}

/* Every tag that is meant acts, even if the replies then collide. */
static int exchange(struct feig *f)
{
	const struct feig_operation *operation = f->access.operation;
	struct tag *tags[MAX_FIELD];
	size_t count = find_tags(f, tags);
	int error = ISO_OK;

	if (!reader_air(&f->reader, f->access.step_us))
		return STATUS_AIR;
	if (!count && operation == &select_op)
		iso_select(&f->reader, NULL);
	for (size_t i = 0; i < count; i++) {
		if (operation->flags & OP_WRITES && !option_suits(f, tags[i]))
			error = ISO_BAD_OPTION;
		else
			error = operation->run(f, tags[i]);
	}
	/* No tag answers Stay Quiet, and equal replies to Reset to Ready do not clash. */
	if (operation == &quiet_op || (count && operation == &ready_op))
		return STATUS_OK;
	if (count != 1)
		return count ? STATUS_AIR : STATUS_NO_TAG;
	if (error)
		return failure(f, tags[0], error);
	if (operation == &read_op && expected_size(f, tags[0]) != tags[0]->chip.block_size)
		return STATUS_AIR;
	return STATUS_OK;
}

static unsigned int total_blocks(const struct feig *f)
{
	return f->access.operation->flags & OP_BLOCKS ? f->access.args[COUNT_AT] : 1;
}

static unsigned int step_us(const struct feig *f, size_t block_size)
{
	const struct feig_access *access = &f->access;
	const struct feig_operation *operation = access->operation;
	uint64_t request = operation->n_args, reply = REPLY_FRAMING + operation->reply;
	unsigned int added = f->reader.air.poll_us;

	if (operation->flags & OP_WRITES) {
		added = f->reader.air.write_us;
		if (operation->flags & OP_BLOCKS)
			request = 1 + (operation->flags & OP_DATA ? access->args[SIZE_AT] : 0);
	} else if (operation->flags & OP_READS) {
		added = f->reader.air.read_us;
		if (operation == &read_op)
			reply += access->step_blocks * (block_size + !!(access->mode & MODE_SEC));
		else if (operation->flags & OP_BLOCKS)
			reply += access->step_blocks;
	} else if (operation == &quiet_op) {
		reply = 0;
	}
	request += REQUEST_FRAMING + (addressing(f) == TO_UID ? ISO_UID_LEN : 0);
	return (request * REQUEST_1_OF_4_NS + TURNAROUND_NS + reply * REPLY_HIGH_RATE_NS) / USEC +
	       added;
}

static bool over_limit(const struct feig *f, size_t block_size)
{
	size_t count = total_blocks(f);

	if (f->access.operation == &read_op && 2 + count * (1 + block_size) > feig_reply_room(f))
		return true;
	return count * block_size > DATA_LIMIT &&
	       (feig_has(f, IS_CPR) || !f->readings.limit_is_buffer);
}

static void end_access(struct feig *f, int status)
{
	if (status != STATUS_OK && status != STATUS_ISO && status != STATUS_WRITE_FAILED)
		f->results.len = 0;
	feig_finish(f, status);
}

static void step_ends(struct reader *reader);

/* Writes go block by block, and so do reads of a tag that cannot read several. */
static void start_step(struct feig *f)
{
	struct feig_access *access = &f->access;
	bool reads = access->operation == &read_op;
	struct tag *tags[MAX_FIELD], *tag = find_tags(f, tags) ? tags[0] : NULL;
	size_t block_size = expected_size(f, tag);

	access->step_blocks = total_blocks(f) - access->done;
	if (access->operation->flags & OP_WRITES || (reads && tag && tag->chip.flags & CHIP_BASIC))
		access->step_blocks = 1;
	access->step_us = step_us(f, block_size);
	access->spent_us += access->step_us;
	if (reads && over_limit(f, block_size))
		end_access(f, STATUS_RANGE);
	else if (access->spent_us > feig_response_us(f))
		end_access(f, STATUS_AIR);
	else
		reader_on_air(&f->reader, access->step_us, step_ends);
}

static void step_ends(struct reader *reader)
{
	struct feig *f = feig_of(reader);
	int status = exchange(f);

	f->access.done += f->access.step_blocks;
	if (status || f->access.done == total_blocks(f)) {
		end_access(f, status);
		return;
	}
	/* A tag may leave between two blocks, even when they take no time. */
	triggers_run();
	if (reader->powered)
		start_step(f);
}

static int check_request(const struct feig *f, size_t n_args)
{
	const struct feig_operation *operation = f->access.operation;
	const uint8_t *args = f->access.args;
	size_t data = operation->flags & OP_DATA ? args[COUNT_AT] * args[SIZE_AT] : 0;

	if (addressing(f) > TO_SELECTED)
		return STATUS_RANGE;
	if (n_args != operation->n_args + data)
		return STATUS_LENGTH;
	if (operation->flags & OP_NEEDS_UID && addressing(f) != TO_UID)
		return STATUS_RANGE;
	if (!(operation->flags & OP_BLOCKS))
		return STATUS_OK;
	if (!args[COUNT_AT] || 1U + args[COUNT_AT] > feig_reply_room(f))
		return STATUS_RANGE;
	if (operation->flags & OP_DATA &&
	    (!data || args[SIZE_AT] > TAG_MAX_BLOCK_SIZE || over_limit(f, args[SIZE_AT])))
		return STATUS_RANGE;
	return args[BLOCK_AT] + args[COUNT_AT] > ISO_MAX_BLOCKS ? STATUS_BAD_BLOCK : STATUS_OK;
}

static int forced_error(struct feig *f)
{
	int status = reader_take_error(&f->reader) & UINT8_MAX;
	unsigned int flags = f->access.operation->flags;

	if (status == STATUS_ISO)
		return failure(f, NULL, ISO_UNKNOWN_ERROR);
	if (status == STATUS_WRITE_FAILED && flags & OP_WRITES && flags & OP_BLOCKS)
		frame_byte(&f->results, present_block(f));
	return status;
}

static int access_tag(struct feig *f)
{
	size_t head = HEAD_LEN;
	int status;

	f->access = (struct feig_access){
		.operation = f->command->operation, .mode = f->args[1], .uid = f->args + HEAD_LEN,
	};
	if (addressing(f) == TO_UID)
		head += ISO_UID_LEN;
	if (f->n_args < head)
		return STATUS_LENGTH;
	f->access.args = f->args + head;
	status = check_request(f, f->n_args - head);
	if (!status)
		status = forced_error(f);
	if (status)
		return status;
	start_step(f);
	return STATUS_PENDING;
}

static const struct feig_operation quiet_op = { .flags = OP_NEEDS_UID, .run = do_quiet };
static const struct feig_operation select_op = { .flags = OP_NEEDS_UID, .run = do_select };
static const struct feig_operation ready_op = { .run = do_ready };
static const struct feig_operation read_op = {
	.flags = OP_BLOCKS | OP_READS, .n_args = 2, .run = do_read,
};

#define ACCESS(op)	.n_args = ANY_LENGTH, .run = access_tag, .operation = op
#define OPERATION(...)	ACCESS((&(const struct feig_operation){ __VA_ARGS__ }))

const struct feig_command feig_tag_commands[] = {
	{ "B0:01", .n_args = ANY_LENGTH, .run = feig_inventory },
	{ "B0:02", ACCESS(&quiet_op) },
	{ "B0:22", OPERATION(.flags = OP_BLOCKS | OP_WRITES, .n_args = 2, .run = do_lock) },
	{ "B0:23", ACCESS(&read_op) },
	{ "B0:24", OPERATION(.flags = OP_BLOCKS | OP_DATA | OP_WRITES, .n_args = 3,
			     .run = do_write) },
	{ "B0:25", ACCESS(&select_op) },
	{ "B0:26", ACCESS(&ready_op) },
	{ "B0:27", OPERATION(.flags = OP_WRITES, .n_args = 1, .run = do_write_afi) },
	{ "B0:28", OPERATION(.flags = OP_WRITES, .run = do_lock_afi) },
	{ "B0:29", OPERATION(.flags = OP_WRITES, .n_args = 1, .run = do_write_dsfid) },
	{ "B0:2A", OPERATION(.flags = OP_WRITES, .run = do_lock_dsfid) },
	{ "B0:2B", OPERATION(.flags = OP_READS, .reply = 6 + ISO_UID_LEN, .run = do_information) },
	{ "B0:2C", OPERATION(.flags = OP_BLOCKS | OP_READS, .n_args = 2, .run = do_lock_status) },
	{}
};

const struct setting feig_tag_settings[] = {
	{ "mem-size", OWN(readings.plain_mem_size), READING("raw|plain") },
	{ "wide-order", OWN(readings.keeps_wide_order), READING("reversed|tag") },
	{ "sec-bits", OWN(readings.more_sec_bits), READING("lock|more") },
	{ "data-limit", OWN(readings.limit_is_buffer), READING("128|buffer") },
	{ "unknown-size", OWN(readings.size_from_tag), READING("config|tag") },
	{ "range-error", OWN(readings.range_status), READING("iso|status") },
	{ "silent-write", OWN(readings.silence_is_write_error), READING("no-tag|write-error") },
	{ "broadcast-ready", OWN(readings.quiet_ignores_broadcast), READING("wakes|ignored") },
	{}
};
