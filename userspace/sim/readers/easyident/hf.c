// SPDX-License-Identifier: GPL-2.0-or-later
/* The easyident HF reader, for ISO 15693 tags. It speaks only when asked. */
#include "control/stats.h"
#include "control/trigger.h"
#include "easyident.h"
#include "tags/iso.h"

#define FIRMWARE		0x0090
#define FIRMWARE_WITH_BEEPER	0x0410
#define LAST_DOCUMENTED_BLOCK	31
#define DUMP_COLUMNS		4

static struct {
	bool tag_order;
	bool block0_refused;
	bool high_blocks_refused;
	bool sel_addressed;
	bool sel_bare_only;
	enum { WIDE_FOUR, WIDE_WHOLE, WIDE_REFUSED } wide_blocks;
	bool du_ack;
	bool tag_naks;
	bool stat_bare;
	unsigned int tag_error;
} config;

static struct {
	uint8_t last_uid[ISO_UID_LEN];
	bool tag_seen;
} state;

static struct tag *lone_tag(void)
{
	struct tag *tag = NULL;

	if (!reader_air(easy.reader, easy.reader->air.poll_us))
		return NULL;
	return iso_inventory(easy.reader, ISO_ANY_AFI, &tag) == 1 ? tag : NULL;
}

static struct tag *inventory(void)
{
	struct tag *tag = lone_tag();
	bool seen = tag;

	if (seen && (!state.tag_seen || memcmp(state.last_uid, tag->uid, ISO_UID_LEN)))
		easy_beep(easy.signal);
	state.tag_seen = seen;
	return tag;
}

static struct tag *selected(unsigned int air_us)
{
	return reader_air(easy.reader, air_us) ? iso_only(easy.reader, true) : NULL;
}

static bool read_block(unsigned int block, struct frame *out)
{
	struct tag *tag = selected(easy.reader->air.read_us);
	uint8_t data[TAG_MAX_BLOCK_SIZE];
	size_t len = WORD_SIZE;

	if (!tag || iso_read_word(tag, block, data))
		return false;
	if (tag->chip.block_size > WORD_SIZE && config.wide_blocks == WIDE_REFUSED)
		return false;
	if (tag->chip.block_size > WORD_SIZE && config.wide_blocks == WIDE_WHOLE) {
		len = tag->chip.block_size;
		memcpy(data, tag_block(tag, block), len);
	}
	if (!config.tag_order)
		reverse_bytes(data, len);
	easy_add_hex(out, data, len);
	return true;
}

static int do_inv(struct easy_call *call)
{
	struct tag *tag = inventory();

	if (!tag)
		return config.tag_error;
	memcpy(state.last_uid, tag->uid, ISO_UID_LEN);
	easy_add_hex(&call->fields, tag->uid, ISO_UID_LEN);
	return EASY_ACK;
}

static int do_tag(struct easy_call *call)
{
	bool present = lone_tag();

	if (config.tag_naks)
		return present ? EASY_ACK : config.tag_error;
	frame_printf(&call->fields, "%d", present);
	return EASY_ACK;
}

static int do_sel(struct easy_call *call)
{
	bool has_uid = call->argc && *call->argv[0];
	uint8_t uid[ISO_UID_LEN];
	struct tag *tag;

	memcpy(uid, state.last_uid, sizeof(uid));
	if (has_uid && config.sel_bare_only)
		return EASY_UNSUPPORTED;
	if (has_uid && !easy_hex(call->argv[0], uid, sizeof(uid)))
		return EASY_BAD_REQUEST;
	if (!reader_air(easy.reader, easy.reader->air.poll_us))
		return config.tag_error;
	tag = iso_by_uid(easy.reader, uid);
	if (iso_select(easy.reader, tag) && !(tag && config.sel_addressed))
		return config.tag_error;
	tag->state = TAG_SELECTED;
	return EASY_ACK;
}

static int do_rd(struct easy_call *call)
{
	unsigned int block;

	if (!easy_number(call->argv[0], ISO_MAX_BLOCKS - 1, &block))
		return EASY_BAD_REQUEST;
	return read_block(block, &call->fields) ? EASY_ACK : config.tag_error;
}

static int do_wr(struct easy_call *call)
{
	uint8_t word[WORD_SIZE];
	unsigned int block;
	struct tag *tag;

	if (!easy_number(call->argv[0], ISO_MAX_BLOCKS - 1, &block) ||
	    !easy_hex(call->argv[1], word, sizeof(word)))
		return EASY_BAD_REQUEST;
	if ((!block && config.block0_refused) ||
	    (block > LAST_DOCUMENTED_BLOCK && config.high_blocks_refused))
		return config.tag_error;
	if (!config.tag_order)
		reverse_bytes(word, sizeof(word));
	tag = selected(easy.reader->air.write_us);
	return tag && !iso_write_word(tag, block, word) ? EASY_ACK : config.tag_error;
}

static int do_du(struct easy_call *call)
{
	struct tag *tag = iso_only(easy.reader, true);
	unsigned int blocks = tag ? MIN(tag->chip.blocks, ISO_MAX_BLOCKS) : 0;
	struct frame *out = &call->text;

	if (!tag)
		return config.tag_error;
	frame_printf(out, "Dump of tag\r\nblk       0        1        2        3");
	for (unsigned int block = 0; block < blocks; block++) {
		if (block % DUMP_COLUMNS == 0)
			frame_printf(out, "\r\n%2u", block);
		frame_byte(out, ' ');
		if (!read_block(block, out)) {
			frame_printf(out, "\r\n");
			return config.tag_error;
		}
		triggers_run();
	}
	frame_printf(out, "\r\n");
	return config.du_ack ? EASY_ACK : EASY_NO_ACK;
}

static int do_id(struct easy_call *call)
{
	frame_printf(&call->fields, "0100,%04x,0", easy.firmware);
	return EASY_ACK;
}

static int do_name(struct easy_call *call)
{
	frame_printf(&call->fields, "pondi_1356");
	return EASY_ACK;
}

static int do_stat(struct easy_call *call)
{
	if (!config.stat_bare)
		frame_printf(&call->text, "rf : %s\r\ncc : %s\r\n", easy.reader->rf ? "on" : "off",
			     easy.check_sum ? "on" : "off");
	return EASY_ACK;
}

/* The wording is ours. The shape is the reader's: the lines look like commands. */
static int do_help(struct easy_call *call)
{
	static const char * const lines[][2] = {
		{ "id,SC,", "versions" },
		{ "stat,SC,", "state of the reader" },
		{ "cc,SC,0/1,", "test checksums" },
		{ "tag,SC,0/1,", "is a tag there?" },
		{ "rf,SC,0/1,", "switch the field" },
		{ "name,SC,", "name of the reader" },
		{ "inv,SC,", "read the UID" },
		{ "sel,SC[,uid],", "select a tag" },
		{ "wr,SC,dd,x[x.],", "write a block" },
		{ "rd,SC,dd,", "read a block" },
		{ "du,SC,", "print all blocks" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(lines); i++)
		frame_printf(&call->text, "%s#lrc16%*s%s\r\n", lines[i][0],
			     (int)(23 - strlen(lines[i][0])), "", lines[i][1]);
	return EASY_ACK;
}

static const struct easy_command commands[] = {
	{ "beep", 1, 1, FIRMWARE_WITH_BEEPER, 0, easy_do_beep },
	{ "cc", 1, 1, 0, EASY_STORES, easy_do_cc },
	{ "du", 0, 0, 0, EASY_TAG | EASY_DUMPS, do_du },
	{ "help", 0, 0, 0, 0, do_help },
	{ "id", 0, 0, 0, 0, do_id },
	{ "inv", 0, 0, 0, EASY_POLLS, do_inv },
	{ "name", 0, 0, 0, 0, do_name },
	{ "rd", 1, 1, 0, EASY_TAG | EASY_READS, do_rd },
	{ "rf", 1, 1, 0, 0, easy_do_rf },
	{ "sel", 0, 1, 0, EASY_TAG | EASY_POLLS, do_sel },
	{ "signal", 1, 1, FIRMWARE_WITH_BEEPER, EASY_STORES, easy_do_signal },
	{ "stat", 0, 0, 0, 0, do_stat },
	{ "tag", 0, 1, 0, EASY_POLLS, do_tag },
	{ "wr", 2, 2, 0, EASY_TAG | EASY_WRITES, do_wr },
	{}
};

static const struct setting settings[] = {
	{ "byte-order", AT(config.tag_order), .menu = "reversed|tag" },
	{ "block0", AT(config.block0_refused), READING("writable|refused") },
	{ "high-blocks", AT(config.high_blocks_refused), READING("writable|refused") },
	{ "sel", AT(config.sel_addressed), READING("iso|addressed") },
	{ "sel-uid", AT(config.sel_bare_only), READING("taken|refused") },
	{ "wide-blocks", AT(config.wide_blocks), READING("four|whole|refused") },
	{ "du-ack", AT(config.du_ack), "on", READING("off|on") },
	{ "tag-reply", AT(config.tag_naks), READING("flag|nak") },
	{ "stat-reply", AT(config.stat_bare), READING("lines|ack") },
	{ "error-tag", AT(config.tag_error), "101", .min = 1, .max = 999, .readings = "101|1" },
	{}
};

static const char *command_name(size_t index)
{
	return commands[index].name;
}

static void init(struct reader *reader)
{
	easy_init(reader, commands, FIRMWARE);
	settings_add(settings);
}

static void boot(struct reader *reader)
{
	(void)reader;
	memset(&state, 0, sizeof(state));
	easy_boot();
}

const struct protocol hf_protocol = {
	.name = "easyident-hf",
	.char_bits = 10,
	.rates = easy_rates,
	.is_text = true,
	.air = { 5000, 5000, 10000 },
	.command_name = command_name,
	.init = init,
	.boot = boot,
	.receive = easy_receive,
	.replay = &easy_replay_ops,
};
