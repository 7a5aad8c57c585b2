// SPDX-License-Identifier: GPL-2.0-or-later
/* The configuration of a FEIG reader. RAM is in force, and a start fills it from the EEPROM. */
#include "control/command.h"
#include "feig.h"

/* CFG-ADR */
#define IN_EEPROM	BIT(7)
#define ALL_BLOCKS	BIT(6)
#define BLOCK_MASK	0x3f

#define LINE_BLOCK		1
#define LAST_COMMON_BLOCK	7
#define PERSISTENCE_BLOCK	16
#define PARITY_EVEN		1
#define PARITY_ODD		2
/* Assumed, for each block. */
#define EEPROM_WRITE_TIME	(5 * MSEC)

const unsigned int feig_rates[] = { 38400, 4800, 9600, 19200, 57600, 115200, 230400, 0 };
static const uint8_t rate_codes[] = { 0x08, 0x05, 0x06, 0x07, 0x09, 0x0b, 0x0d };

static const uint8_t factory[CFG_BLOCKS * CFG_SIZE] = {
	[CFG_RATE] = 0x08,
	[CFG_PARITY] = PARITY_EVEN,
	[CFG_RESPONSE_TIME + 1] = 10,
	[CFG_ISO_MODE] = 0x09,
	[CFG_BLOCK_SIZE] = 4,
	[CFG_ANTICOLLISION] = ONT | ANTICOLLISION,
	[CFG_PERSISTENCE + 1] = 40,
};

/* Gives 0 for an unknown code. */
static unsigned int rate_of(uint8_t code)
{
	const uint8_t *found = memchr(rate_codes, code, sizeof(rate_codes));

	return found ? feig_rates[found - rate_codes] : 0;
}

static void put_tag_types(const struct feig *f, uint8_t *config)
{
	config[CFG_TAG_TYPES] = feig_model(f)->tag_types >> 8;
	config[CFG_TAG_TYPES + 1] = feig_model(f)->tag_types;
}

void feig_store_tag_types(struct reader *reader)
{
	struct feig *f = feig_of(reader);

	put_tag_types(f, f->ram);
	put_tag_types(f, f->eeprom);
}

void feig_store_baud(struct reader *reader)
{
	struct feig *f = feig_of(reader);

	for (size_t i = 0; i < ARRAY_SIZE(rate_codes); i++)
		if (feig_rates[i] == reader->stored_baud)
			f->eeprom[CFG_RATE] = rate_codes[i];
	f->ram[CFG_RATE] = f->eeprom[CFG_RATE];
}

static void store_address(struct reader *reader)
{
	feig_of(reader)->ram[CFG_BUS_ADDRESS] = reader->address;
	feig_of(reader)->eeprom[CFG_BUS_ADDRESS] = reader->address;
}

static void note_stored_baud(struct feig *f)
{
	if (rate_of(f->eeprom[CFG_RATE]))
		f->reader.stored_baud = rate_of(f->eeprom[CFG_RATE]);
}

void feig_config_load(struct feig *f)
{
	memcpy(f->ram, f->eeprom, sizeof(f->ram));
	note_stored_baud(f);
	f->reader.baud = f->reader.stored_baud;
	f->reader.address = f->ram[CFG_BUS_ADDRESS];
}

bool feig_reads_type(const struct feig *f, unsigned int type)
{
	return feig_word(f->ram + CFG_TAG_TYPES) & feig_model(f)->tag_types & BIT(type);
}

uint64_t feig_response_us(const struct feig *f)
{
	return feig_word(f->ram + CFG_RESPONSE_TIME) * FEIG_TICK / USEC;
}

static bool has_block(const struct feig *f, unsigned int block)
{
	if (block == PERSISTENCE_BLOCK)
		return feig_has(f, IS_MR102);
	return block >= LINE_BLOCK && block <= LAST_COMMON_BLOCK;
}

static int check_access(const struct feig *f, bool may_be_all, int refusal)
{
	if (f->needs_login)
		return STATUS_LOGIN;
	if (f->args[0] & ALL_BLOCKS)
		return may_be_all ? STATUS_OK : STATUS_RANGE;
	return has_block(f, f->args[0] & BLOCK_MASK) ? STATUS_OK : refusal;
}

/* Copies the blocks that the request names. */
static void copy_blocks(struct feig *f, uint8_t *to, const uint8_t *from)
{
	for (unsigned int block = 0; block < CFG_BLOCKS; block++) {
		if (!has_block(f, block))
			continue;
		if (!(f->args[0] & ALL_BLOCKS) && block != (f->args[0] & BLOCK_MASK))
			continue;
		memcpy(to + CFG(block, 0), from + CFG(block, 0), CFG_SIZE);
		if (to == f->eeprom)
			reader_busy(&f->reader, EEPROM_WRITE_TIME);
	}
	if (to == f->eeprom) {
		f->reader.flash_writes++;
		note_stored_baud(f);
	}
}

static int put_blocks(struct feig *f, const uint8_t *config)
{
	bool stores = f->args[0] & IN_EEPROM;

	if (stores)
		copy_blocks(f, f->eeprom, config);
	if (!stores || !f->readings.eeprom_only)
		copy_blocks(f, f->ram, config);
	feig_scan_changed(&f->reader);
	return STATUS_OK;
}

static int do_read(struct feig *f)
{
	const uint8_t *config = f->args[0] & IN_EEPROM ? f->eeprom : f->ram;
	int status = check_access(f, false, STATUS_READ_PROTECTED);

	if (!status)
		frame_add(&f->results, config + CFG(f->args[0] & BLOCK_MASK, 0), CFG_SIZE);
	return status;
}

static int do_write(struct feig *f)
{
	int status = check_access(f, false, STATUS_WRITE_PROTECTED);
	uint8_t config[sizeof(factory)];

	if (status)
		return status;
	memcpy(config, factory, sizeof(config));
	memcpy(config + CFG(f->args[0] & BLOCK_MASK, 0), f->args + 1, CFG_SIZE);
	if (config[CFG_BUS_ADDRESS] == FEIG_ANY_READER || !rate_of(config[CFG_RATE]) ||
	    config[CFG_PARITY] > PARITY_ODD)
		return STATUS_RANGE;
	return put_blocks(f, config);
}

static int do_save(struct feig *f)
{
	int status = check_access(f, true, STATUS_WRITE_PROTECTED);

	if (!status)
		copy_blocks(f, f->eeprom, f->ram);
	return status;
}

static int do_defaults(struct feig *f)
{
	int status = check_access(f, true, STATUS_WRITE_PROTECTED);
	uint8_t config[sizeof(factory)];

	if (status)
		return status;
	memcpy(config, factory, sizeof(config));
	put_tag_types(f, config);
	return put_blocks(f, config);
}

const struct feig_command feig_config_commands[] = {
	{ .name = "80", .n_args = 1, .run = do_read },
	{ .name = "81", .n_args = 1 + CFG_SIZE, .run = do_write },
	{ .name = "82", .n_args = 1, .run = do_save },
	{ .name = "83", .n_args = 1, .run = do_defaults },
	{}
};

static int show_config(struct request *rq)
{
	uint64_t block = 0;

	if (request_number(rq, 0, CFG_BLOCKS - 1, &block))
		return -EINVAL;
	print_hex(rq->out, feig_of(rq->reader)->ram + CFG(block, 0), CFG_SIZE);
	return 0;
}

static const struct control_command controls[] = {
	{ "config", 1, 1, "BLOCK", show_config },
	{}
};

#define RAM_TO_EEPROM	(offsetof(struct feig, eeprom) - offsetof(struct feig, ram))
#define CONFIG(place)	OWN(ram[place]), .copy_distance = RAM_TO_EEPROM

static const struct setting settings[] = {
	{ "address", OWN(reader.address), .max = FEIG_ANY_READER - 1, .changed = store_address },
	{ "response-time", CONFIG(CFG_RESPONSE_TIME + 1), .min = 1, .readings = "10|20" },
	{ "scan-mode", CONFIG(CFG_READER_MODE), .bit = SCAN_MODE, SWITCH,
	  .changed = feig_scan_changed },
	{ "one-slot", CONFIG(CFG_ISO_MODE), .bit = ONE_SLOT, SWITCH },
	{ "afi-filter", CONFIG(CFG_ISO_MODE), .bit = AFI_FILTER, SWITCH },
	{ "filter-afi", CONFIG(CFG_FILTER_AFI) },
	{ "ont", CONFIG(CFG_ANTICOLLISION), .bit = ONT, SWITCH },
	{ "anticollision", CONFIG(CFG_ANTICOLLISION), .bit = ANTICOLLISION, SWITCH },
	{ "config-login", OWN(needs_login), SWITCH },
	{ "eeprom-write", OWN(readings.eeprom_only), READING("both|only") },
	{}
};

void feig_config_init(struct feig *f)
{
	if (&f->reader == readers[0]) {
		settings_add(settings);
		control_add(controls);
	}
	memcpy(f->eeprom, factory, sizeof(factory));
	feig_store_tag_types(&f->reader);
	store_address(&f->reader);
}
