/* SPDX-License-Identifier: GPL-2.0-or-later */
/* FEIG readers with the ISO Host protocol, of which up to 32 share a line. */
#ifndef SIM_FEIG_H
#define SIM_FEIG_H

#include "tags/iso.h"

#define FEIG_ANY_READER		0xff
#define FEIG_TAG_COMMAND	0xb0
#define FEIG_STANDARD_MAX	255
/* The unit of the reader's timers. */
#define FEIG_TICK		(100 * MSEC)
#define FEIG_FIELD_RESET_US	15000
#define FEIG_TYPE_ISO15693	0x03
#define FEIG_NEVER		0xffff

enum feig_status {
	/* Not on the line: the command goes on, and answers by itself. */
	STATUS_PENDING = -1,
	STATUS_OK,
	STATUS_NO_TAG = 0x01,
	STATUS_WRITE_FAILED = 0x03,
	STATUS_BAD_BLOCK = 0x04,
	STATUS_EEPROM_FAULT = 0x10,
	STATUS_RANGE = 0x11,
	STATUS_LOGIN = 0x13,
	STATUS_READ_PROTECTED = 0x15,
	STATUS_WRITE_PROTECTED = 0x16,
	STATUS_UNKNOWN = 0x80,
	STATUS_LENGTH = 0x81,
	STATUS_NOT_AVAILABLE = 0x82,
	STATUS_AIR = 0x83,
	STATUS_RF_WARNING = 0x84,
	STATUS_OVERFLOW = 0x93,
	STATUS_MORE = 0x94,
	STATUS_ISO = 0x95,
};

/* Places in the configuration, and their bits. */
#define CFG_BLOCKS		17
#define CFG_SIZE		14
#define CFG(block, byte)	((block) * CFG_SIZE + (byte))
#define CFG_BUS_ADDRESS		CFG(1, 0)
#define CFG_RATE		CFG(1, 2)
#define CFG_PARITY		CFG(1, 3)
#define CFG_RESPONSE_TIME	CFG(1, 6)
#define CFG_READER_MODE		CFG(1, 13)
#define   SCAN_MODE		BIT(0)
#define CFG_TAG_TYPES		CFG(3, 0)
#define CFG_ISO_MODE		CFG(4, 4)
#define   ONE_SLOT		BIT(4)
#define   AFI_FILTER		BIT(5)
#define CFG_FILTER_AFI		CFG(4, 5)
#define CFG_WRITE_OPTION	CFG(4, 6)
#define CFG_BLOCK_SIZE		CFG(4, 13)
#define CFG_ANTICOLLISION	CFG(5, 11)
#define   ONT			BIT(0)
#define   ANTICOLLISION		BIT(2)
#define CFG_PERSISTENCE		CFG(16, 2)

/* What a model has. */
#define HAS_STANDARD	BIT(0)
#define HAS_ADVANCED	BIT(1)
#define HAS_71		BIT(2)
#define HAS_72		BIT(3)
#define HAS_RELAY	BIT(4)
#define HAS_INPUTS	BIT(5)
#define IS_CPR		BIT(6)
#define IS_MR102	BIT(7)

struct feig_model {
	unsigned int features;
	/* SW-REV, D-REV and HW-TYPE */
	uint8_t revision[4];
	uint8_t sw_types[2];
	uint16_t tag_types;
	uint16_t rx_buffer;
	uint16_t tx_buffer;
};

enum feig_output_id { GREEN_LED, RED_LED, BEEPER, RELAY, FEIG_OUTPUTS };

struct feig_output {
	enum { OUTPUT_OFF, OUTPUT_ON, OUTPUT_BLINK } state;
	struct timer timer;
};

/* A tag that an inventory has found. It may be gone by the time that it is reported. */
struct feig_record {
	uint8_t uid[TAG_MAX_UID];
	size_t uid_len;
	uint8_t data[3 + TAG_MAX_UID];
	size_t len;
};

struct feig_inventory {
	struct feig_record records[MAX_FIELD];
	size_t count;
	size_t sent;
	bool incomplete;
	/* The status of the reply that ends it. */
	int last_status;
	uint64_t air_ns;
	uint64_t wait_until;
	struct timer retry;
	/* When ONT first silenced a tag since the last reset of the field, or 0. */
	uint64_t silenced_at;
};

/* A command for one tag, which takes one exchange on the air or one for each block. */
struct feig_access {
	const struct feig_operation *operation;
	uint8_t mode;
	const uint8_t *uid;
	const uint8_t *args;
	unsigned int done;
	unsigned int step_blocks;
	unsigned int step_us;
	uint64_t spent_us;
};

/* Readings of what the manuals leave open. The first of each menu is 0. */
struct feig_readings {
	bool other_frames;
	bool second_type;
	bool ignores_early;
	bool eeprom_only;
	bool reset_switches_on;
	bool refuses_absent_output;
	bool out_s_is_level;
	bool other_list_layout;
	bool ends_after_tick;
	bool scans_binary;
	bool no_persistence_reset;
	bool one_slot_collides;
	bool overflow_records;
	bool drops_rest;
	enum { ORDER_FIELD, ORDER_SLOTS, ORDER_RANDOM } order;
	unsigned int max_tags;
	unsigned int page_tags;
	bool plain_mem_size;
	bool keeps_wide_order;
	bool more_sec_bits;
	bool limit_is_buffer;
	bool size_from_tag;
	bool range_status;
	bool silence_is_write_error;
	bool quiet_ignores_broadcast;
};

struct feig {
	struct reader reader;
	unsigned int model;
	unsigned int serial;
	uint8_t ram[CFG_BLOCKS * CFG_SIZE];
	uint8_t eeprom[CFG_BLOCKS * CFG_SIZE];
	bool needs_login;
	bool eeprom_fault;
	bool in_loader;
	unsigned int restart_ms;
	struct timer restart;
	unsigned int report_period;
	struct timer scan;
	struct feig_output outputs[FEIG_OUTPUTS];
	uint8_t inputs;
	uint8_t inputs_before;
	uint8_t inputs_changed;
	struct feig_readings readings;

	/* The present command: its frame, the data after CMD, and that of its reply. */
	const struct feig_command *command;
	struct frame request;
	const uint8_t *args;
	size_t n_args;
	struct frame results;
	/* Several readers answer it at once. The one that garbles sends what that sounds like. */
	enum { VOICE_ALONE, VOICE_GARBLES, VOICE_DROWNED } voice;
	bool restarts;
	struct feig_inventory inventory;
	struct feig_access access;
};

#define ANY_LENGTH	(-1)

/**
 * struct feig_command - a request; a table of them ends with an empty one
 * @name: CMD in hex, and for a tag command a colon and SUB
 * @n_args: bytes after CMD, or ANY_LENGTH if @run checks that
 * @needs: features without which a model does not know it
 * @run: adds to the results, and gives the status
 * @operation: for a command to one tag
 */
struct feig_command {
	const char *name;
	int n_args;
	unsigned int needs;
	int (*run)(struct feig *f);
	const struct feig_operation *operation;
};

#define OWN(member)	IN(struct feig, member)

static inline struct feig *feig_of(struct reader *reader)
{
	return container_of(reader, struct feig, reader);
}

static inline unsigned int feig_word(const uint8_t *bytes)
{
	return bytes[0] << 8 | bytes[1];
}

const struct feig_model *feig_model(const struct feig *f);
bool feig_has(const struct feig *f, unsigned int features);
const struct feig_command *feig_command_at(size_t index);
void feig_add_word(struct frame *frame, unsigned int word);
void feig_reset_field(struct feig *f);

extern const struct setting feig_link_settings[];
extern const struct replay_ops feig_replay_ops;
void feig_receive(uint8_t byte, bool broken);
size_t feig_reply_room(const struct feig *f);
void feig_finish(struct feig *f, int status);

extern const unsigned int feig_rates[];
extern const struct feig_command feig_config_commands[];
void feig_config_init(struct feig *f);
void feig_config_load(struct feig *f);
void feig_store_baud(struct reader *reader);
void feig_store_tag_types(struct reader *reader);
bool feig_reads_type(const struct feig *f, unsigned int type);
uint64_t feig_response_us(const struct feig *f);

extern const struct feig_command feig_io_commands[];
extern const struct setting feig_io_settings[];
void feig_io_reset(struct feig *f);

extern const struct setting feig_inventory_settings[];
int feig_inventory(struct feig *f);
void feig_scan_changed(struct reader *reader);

extern const struct feig_command feig_tag_commands[];
extern const struct setting feig_tag_settings[];

#endif
