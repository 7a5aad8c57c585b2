// SPDX-License-Identifier: GPL-2.0-or-later
/* The time on the air by ISO 15693-2, and whether the request's air mode works. */
#include "megaset.h"
#include "tags/iso-air.h"
#include "tags/iso.h"

#define MORE_SLOTS		15

enum kind { INVENTORY, NO_REPLY, STATE, READ, LOCK_STATUS, INFORMATION, WRITE };

/* The bytes are those besides the framing and the address. */
static const struct air_command {
	const char *name;
	enum kind kind;
	unsigned int request;
	unsigned int reply;
} commands[] = {
	{ .name = "ISO:01", .kind = INVENTORY, .request = 1, .reply = 1 + ISO_UID_LEN },
	{ .name = "ISO:02", .kind = NO_REPLY },
	{ .name = "ISO:20", .kind = READ, .request = 1, .reply = WORD_SIZE },
	{ .name = "ISO:21", .kind = WRITE, .request = 1 + WORD_SIZE },
	{ .name = "ISO:22", .kind = WRITE, .request = 1 },
	{ .name = "ISO:25", .kind = STATE },
	{ .name = "ISO:26", .kind = STATE },
	{ .name = "ISO:27", .kind = WRITE, .request = 1 },
	{ .name = "ISO:28", .kind = WRITE },
	{ .name = "ISO:29", .kind = WRITE, .request = 1 },
	{ .name = "ISO:2A", .kind = WRITE },
	{ .name = "ISO:2B", .kind = INFORMATION, .reply = 6 + ISO_UID_LEN },
	{ .name = "ISO:2C", .kind = LOCK_STATUS, .request = 2, .reply = 1 },
};

static unsigned int request_bytes(const struct air_command *command, uint8_t cfg)
{
	unsigned int bytes = REQUEST_FRAMING + command->request;

	if (command->kind == INVENTORY)
		return cfg & CFG_AFI ? bytes + 1 : bytes;
	return cfg & CFG_ADDRESS ? bytes + ISO_UID_LEN : bytes;
}

static unsigned int reply_bytes(const struct air_command *command, const uint8_t *args)
{
	unsigned int bytes = REPLY_FRAMING + command->reply;

	if (command->kind == NO_REPLY)
		return 0;
	/* The option flag asks for the block's lock status too. */
	if (command->kind == READ && args[1] == '1')
		return bytes + 1;
	if (command->kind == LOCK_STATUS)
		return bytes + args[1 + ISO_UID_LEN + 1];
	return bytes;
}

static unsigned int added_us(const struct air_times *air, enum kind kind)
{
	if (kind == WRITE)
		return air->write_us;
	if (kind == READ || kind == LOCK_STATUS || kind == INFORMATION)
		return air->read_us;
	return air->poll_us;
}

/* Gives 0 for a command of the controller. A reader is taken to wait as long for no reply. */
unsigned int megaset_air_us(const struct megaset *m, const char *name, const uint8_t *args)
{
	for (const struct air_command *c = commands; c < commands + ARRAY_SIZE(commands); c++) {
		uint64_t request_ns, reply_ns, ns;
		uint8_t cfg;

		if (strcmp(c->name, name))
			continue;
		cfg = args[0];
		request_ns = cfg & CFG_1_OF_256 ? REQUEST_1_OF_256_NS : REQUEST_1_OF_4_NS;
		reply_ns = cfg & CFG_HIGH_RATE ? REPLY_HIGH_RATE_NS : REPLY_LOW_RATE_NS;
		ns = request_bytes(c, cfg) * request_ns + TURNAROUND_NS +
		     reply_bytes(c, args) * reply_ns;
		/* An empty slot lasts until a reply would have shown its first byte. */
		if (c->kind == INVENTORY && !(cfg & CFG_ONE_SLOT))
			ns += MORE_SLOTS * (TURNAROUND_NS + reply_ns);
		return ns / USEC + added_us(&m->reader.air, c->kind);
	}
	return 0;
}

static bool mode_works(const struct megaset *m, uint8_t cfg, bool is_inventory)
{
	bool fast_coding = !(cfg & CFG_1_OF_256), fast_rate = cfg & CFG_HIGH_RATE;

	if (m->fast_modes == FAST_WORKS || (m->fast_modes == FAST_INVENTORY_ONLY && is_inventory))
		return true;
	if (m->fast_modes == FAST_NO_CODING)
		return !fast_coding;
	if (m->fast_modes == FAST_NO_RATE)
		return !fast_rate;
	return !fast_coding && !fast_rate;
}

/* Accounts for the present exchange. False if no tag can answer it. */
bool megaset_air(struct megaset *m, uint8_t cfg, bool is_inventory)
{
	return reader_air(&m->reader, m->air_us) && mode_works(m, cfg, is_inventory);
}
