// SPDX-License-Identifier: GPL-2.0-or-later
/* The address map of the RF300, and what its commands do to a tag. */
#include "control/stats.h"
#include "rf300.h"
#include "tags/iso.h"

#define MAX_DATA		248
#define REGISTERS		0xff14
#define LOCK_REGISTER		0xff18
#define BANK_SWITCH		0xff1f
#define OTP			0xff80
#define LAST_OTP		0xff90
#define UID_ADDRESS		0xfff0
#define ISO_OTP_SIZE		16
#define MDS_STATUS_RESULTS	16
#define PRESENCE_TICK		(9700 * USEC)

enum { AT_ADDRESS = AT_PARAMETERS, AT_COUNT = 5, AT_DATA };
enum { AT_PATTERN = AT_PARAMETERS, AT_SIZE = 5 };
enum { MDS_RF300 = 1, MDS_DIAGNOSIS, MDS_ISO };

/* A stretch of a tag's memory that a command reaches. */
struct span {
	size_t at;
	size_t len;
	bool otp;
};

static unsigned int be16(const uint8_t *data)
{
	return data[0] << 8 | data[1];
}

static bool is_native(const struct tag *tag)
{
	return tag->chip.type == TAGFILE_RF300;
}

/* MDS-STATUS numbers the makers as RESET does. */
static enum air_interface interface_of(const struct tag *tag)
{
	static const uint8_t by_maker[] = {
		[MAKER_INFINEON] = AIR_INFINEON, [MAKER_FUJITSU] = AIR_FUJITSU,
		[MAKER_NXP] = AIR_NXP, [MAKER_TI] = AIR_TI, [MAKER_ST] = AIR_ST,
	};

	return tag->uid[1] < sizeof(by_maker) && by_maker[tag->uid[1]] ? by_maker[tag->uid[1]] :
									 AIR_ISO;
}

/* Counts the tags that the present air interface sees. @found may be NULL. */
size_t rf300_visible(struct tag **found)
{
	const struct reader *reader = rf300.reader;
	size_t count = 0;

	for (size_t i = 0; reader->rf && i < reader->n_tags; i++) {
		struct tag *tag = reader->field[i];

		if (rf300.air_interface == AIR_RF300 ? !is_native(tag) :
		    tag->chip.type != TAGFILE_ISO15693 ||
		    (rf300.air_interface != AIR_ISO && rf300.air_interface != interface_of(tag)))
			continue;
		if (found)
			*found = tag;
		count++;
	}
	return count;
}

static enum rf300_status forbid(const char *cause)
{
	stats_violation(cause);
	return ST_NOT_ALLOWED;
}

/* What can be refused without looking at a tag. */
enum rf300_status rf300_check(const struct telegram *t, bool in_chain)
{
	unsigned int address = be16(t->data + AT_ADDRESS);

	if (function_of(t) == FN_INIT)
		return t->data[AT_PATTERN + 1] ? forbid("bad-INIT-parameter") : ST_OK;
	if (function_of(t) == FN_MDS_STATUS) {
		bool wants_iso = t->data[AT_PARAMETERS] == MDS_ISO;

		if (rf300.air_interface == AIR_RF300 ? wants_iso : !wants_iso)
			return forbid("MDS-STATUS-mode-of-another-air-interface");
		return ST_OK;
	}
	if (!t->data[AT_COUNT] || t->data[AT_COUNT] > MAX_DATA)
		return forbid("bad-data-length");
	if (in_chain && address >= OTP && address <= LAST_OTP)
		return forbid("OTP-access-in-a-chain");
	return ST_OK;
}

/* The bytes of an ISO tag that the plain commands reach. */
static size_t iso_reach(const struct tag *tag)
{
	if (tag->chip.flags & CHIP_EXTENDED)
		return 0;
	return MIN(tag->chip.blocks, ISO_MAX_BLOCKS) * tag->chip.block_size;
}

/* The whole of the OTP area. ISO tags with large blocks have none. */
static struct span otp_area(const struct tag *tag)
{
	if (is_native(tag))
		return (struct span){ RF300_EEPROM, RF300_EEPROM_SIZE, true };
	if ((tag->chip.block_size != 4 && tag->chip.block_size != 8) ||
	    iso_reach(tag) < ISO_OTP_SIZE)
		return (struct span){};
	return (struct span){ iso_reach(tag) - ISO_OTP_SIZE, ISO_OTP_SIZE, true };
}

/* The index into tag->locked of the byte at @at, or -1 for FRAM. */
static int block_of(const struct tag *tag, size_t at)
{
	size_t base = tag_block(tag, 0) - tag->memory;

	return at < base ? -1 : (int)((at - base) / tag->chip.block_size);
}

static bool is_locked(const struct tag *tag, size_t at)
{
	return block_of(tag, at) >= 0 && tag->locked[block_of(tag, at)];
}

static uint8_t lock_bits(const struct tag *tag)
{
	struct span otp = otp_area(tag);
	uint8_t bits = 0;

	for (size_t i = 0; i < otp.len / tag->chip.block_size; i++)
		bits |= is_locked(tag, otp.at + i * tag->chip.block_size) << i;
	return bits;
}

static enum rf300_status locate(const struct telegram *t, const struct tag *tag, struct span *span)
{
	size_t address = be16(t->data + AT_ADDRESS), len = t->data[AT_COUNT];
	bool writing = function_of(t) == FN_WRITE;
	bool whole_blocks = !((address - (address >= OTP ? OTP : 0)) % tag->chip.block_size) &&
			    !(len % tag->chip.block_size);

	if (address >= OTP) {
		*span = otp_area(tag);
		if (!whole_blocks || address - OTP + len > span->len)
			return ST_BAD_ADDRESS;
		span->at += address - OTP;
		span->len = len;
		return ST_OK;
	}
	*span = (struct span){ address, len, false };
	if (!is_native(tag) && address + len > iso_reach(tag))
		return ST_BAD_ADDRESS;
	if (writing && is_native(tag) && !tag->chip.fram && address < RF300_EEPROM)
		return ST_NOT_WRITABLE;
	if (!tag_range(tag, address, len) ||
	    (writing && is_native(tag) && address >= RF300_EEPROM && !whole_blocks))
		return ST_BAD_ADDRESS;
	return ST_OK;
}

/* The size that the manual lists, where that is not the real one. */
static size_t manual_size(const struct tag *tag)
{
	if (tag->uid[1] == MAKER_INFINEON && tag_size(tag) == 0x03e0)
		return 0x03e8;
	return tag->uid[1] == MAKER_NXP && tag_size(tag) == 0x0070 ? 0x0064 : iso_reach(tag);
}

static enum rf300_status locate_init(const struct telegram *t, const struct tag *tag,
				     struct span *span)
{
	/* The last three bytes of FRAM count for INIT, but cannot be used. */
	size_t nominal = tag->chip.fram ? tag->chip.fram + 3 : RF300_EEPROM_SIZE;
	size_t size = be16(t->data + AT_SIZE);
	bool fits;

	*span = (struct span){ 0, tag_size(tag), false };
	if (is_native(tag)) {
		if (!tag->chip.fram)
			*span = (struct span){ RF300_EEPROM, RF300_EEPROM_SIZE, false };
		return size == nominal ? ST_OK : ST_BAD_ADDRESS;
	}
	span->len = iso_reach(tag);
	if (lock_bits(tag))
		span->len -= ISO_OTP_SIZE;
	fits = (size == iso_reach(tag) && rf300.init_size != INIT_MANUAL) ||
	       (size == manual_size(tag) && rf300.init_size != INIT_REAL);
	return fits ? ST_OK : ST_BAD_ADDRESS;
}

static enum rf300_status locate_change(const struct telegram *t, const struct tag *tag,
				       struct span *span)
{
	enum rf300_status status = (function_of(t) == FN_INIT ? locate_init : locate)(t, tag, span);

	/* OTP blocks must be used in order. */
	if (!status && span->otp && span->at > otp_area(tag).at && !is_locked(tag, span->at - 1))
		return ST_NOT_WRITABLE;
	return status;
}

static uint64_t byte_time(const struct tag *tag, const struct span *span)
{
	bool eeprom = is_native(tag) && span->at >= RF300_EEPROM;

	return (eeprom ? rf300.eeprom_us : rf300.byte_us) * USEC;
}

/* Without the time to set up. */
uint64_t rf300_air_time(const struct telegram *t, const struct tag *tag)
{
	struct span span;

	if (function_of(t) == FN_READ)
		return t->data[AT_COUNT] * USEC * rf300.byte_us;
	if (function_of(t) == FN_MDS_STATUS || locate_change(t, tag, &span))
		return 0;
	return span.len * byte_time(tag, &span);
}

/* Writes from the start of the span, up to the first locked block. */
static enum rf300_status change(const struct telegram *t, struct tag *tag, const struct span *span)
{
	size_t done;

	for (done = 0; done < span->len && !is_locked(tag, span->at + done); done++)
		tag->memory[span->at + done] =
			t->data[function_of(t) == FN_INIT ? AT_PATTERN : AT_DATA + done];
	for (size_t i = 0; span->otp && i < done; i++)
		tag->locked[block_of(tag, span->at + i)] = true;
	tag->writes += !!done;
	return done == span->len ? ST_OK : ST_NOT_WRITABLE;
}

static bool is_change(const struct telegram *t)
{
	return function_of(t) == FN_WRITE || function_of(t) == FN_INIT;
}

void rf300_access_torn(const struct telegram *t, struct tag *tag, uint64_t elapsed)
{
	struct span span;

	if (!is_change(t) || locate_change(t, tag, &span) || !byte_time(tag, &span))
		return;
	span.len = MIN(span.len, elapsed / byte_time(tag, &span));
	if (block_of(tag, span.at) >= 0)
		span.len -= MIN(span.len, (span.at + span.len) % tag->chip.block_size);
	change(t, tag, &span);
}

static enum rf300_status do_read(const struct telegram *t, const struct tag *tag,
				 struct frame *results)
{
	unsigned int address = be16(t->data + AT_ADDRESS), len = t->data[AT_COUNT];
	struct span span;

	frame_add(results, t->data + AT_ADDRESS, AT_DATA - AT_ADDRESS);
	if (address == UID_ADDRESS && len == tag->uid_len) {
		frame_add(results, tag->uid, len);
	} else if (is_native(tag) && address >= RF300_EEPROM && address + len <= BANK_SWITCH + 1) {
		for (; len--; address++)
			frame_byte(results, address < REGISTERS ? tag->memory[address] :
					    address == LOCK_REGISTER ? lock_bits(tag) : 0);
	} else if (!locate(t, tag, &span)) {
		frame_add(results, tag->memory + span.at, len);
	} else {
		return ST_BAD_ADDRESS;
	}
	return ST_OK;
}

/* A reader may know the chip, or pass on what the tag says of itself. */
static unsigned int reported_blocks(const struct tag *tag)
{
	if (rf300.iso_size == SIZE_ZERO || tag->chip.flags & CHIP_EXTENDED)
		return 0;
	if (rf300.iso_size == SIZE_CLAIMED)
		return iso_claimed_blocks(tag);
	return MIN(tag->chip.blocks, ISO_MAX_BLOCKS);
}

static void do_status(uint8_t mode, const struct tag *tag, struct frame *results)
{
	const struct chip *chip = &tag->chip;

	frame_byte(results, mode);
	frame_add(results, tag->uid, tag->uid_len);
	if (mode == MDS_RF300) {
		frame_byte(results, 1 + (chip->fram > 0) + (chip->fram > 0x2000) +
				    (chip->fram > 0x8000));
		frame_byte(results, lock_bits(tag));
	} else if (mode == MDS_DIAGNOSIS) {
		frame_add(results, rf300.tag_figures, sizeof(rf300.tag_figures));
		frame_byte(results, MIN((loop_now - tag->powered_at) / PRESENCE_TICK, UINT8_MAX));
	} else {
		unsigned int blocks = reported_blocks(tag), size = blocks * chip->block_size;

		frame_add(results, (uint8_t []){
			interface_of(tag), tag->ic_reference, size >> 8, size,
			lock_bits(tag), blocks ? chip->block_size : 0, blocks,
		}, 7);
	}
	frame_zeros(results, MDS_STATUS_RESULTS - results->len);
}

enum rf300_status rf300_access(const struct telegram *t, struct tag *tag, struct frame *results)
{
	enum rf300_status status;
	struct span span;

	if (function_of(t) == FN_READ)
		return do_read(t, tag, results);
	if (function_of(t) == FN_MDS_STATUS) {
		do_status(t->data[AT_PARAMETERS], tag, results);
		return ST_OK;
	}
	if (function_of(t) == FN_WRITE && is_native(tag) && t->data[AT_COUNT] == 1 &&
	    be16(t->data + AT_ADDRESS) == BANK_SWITCH && !t->data[AT_DATA])
		return ST_OK;
	status = locate_change(t, tag, &span);
	return status ? status : change(t, tag, &span);
}
