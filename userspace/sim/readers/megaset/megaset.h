/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The MEGASET ISO-Reader, of which up to 32 share a line. */
#ifndef SIM_MEGASET_H
#define SIM_MEGASET_H

#include "reader.h"

#define MEGASET_EEPROM_SIZE	2048
#define MEGASET_GER_ADDRESS	999
#define MEGASET_INVENTORY_LEN	15

/* Places in a request. */
#define ADDRESS_AT	1
#define NAME_AT		4
#define NAME_END	7
#define ISO_NAME_END	9

/* The configuration byte of an ISO command. */
#define CFG_HIGH_RATE		BIT(1)
#define CFG_SELECT		BIT(2)
#define CFG_ADDRESS		BIT(3)
#define CFG_AFI			BIT(4)
#define CFG_ONE_SLOT		BIT(5)
#define CFG_1_OF_256		BIT(6)
#define CFG_DEFAULT		0xe0

/* The error byte that ends every reply. */
#define ERR_START	BIT(0)
#define ERR_ADDRESS	BIT(1)
#define ERR_COMMAND	BIT(2)
#define ERR_CHECKSUM	BIT(3)
#define ERR_END		BIT(4)
#define ERR_PARAMETER	BIT(6)
#define ERR_TAG		BIT(7)

enum lock_view {
	LOCKS_AS_OBSERVED,
	LOCKS_HIDDEN,
	LOCKS_SHOWN,
};

enum fast_modes {
	FAST_WORKS,
	FAST_FAILS,
	FAST_INVENTORY_ONLY,
	FAST_NO_CODING,
	FAST_NO_RATE,
};

struct megaset {
	struct reader reader;
	uint8_t led[3];
	bool relay;
	bool buzzer;
	enum { BROWN_OUT_OFF, BROWN_OUT_ONCE, BROWN_OUT_ALWAYS } brown_out;
	unsigned int brown_out_ms;
	bool input[3];
	bool continuous;
	bool continuous_buzzer;
	bool continuous_relay;
	struct timer scan;
	char firmware[6];
	uint8_t eeprom[MEGASET_EEPROM_SIZE];

	/* Readings of what the manual leaves open. */
	enum { AS_INVENTORY, AS_UID, AS_TEXT } continuous_format;
	unsigned int report_period;
	enum { BAD_SHORT, BAD_STATUS, BAD_FULL, BAD_SILENT } malformed_reply;
	bool answers_foreign;
	bool random_junk;
	enum lock_view locked_write;
	enum lock_view lock_status;
	bool baud_after_reply;
	bool store_needs_par;
	enum { GER_OWN, GER_BLANK, GER_ZEROS } ger_address;
	enum { ADDRESS_HONOURED, ADDRESS_IGNORED, ADDRESS_FAILS } address_flag;
	enum { INFO_PADDED, INFO_SHORT, INFO_SHIFTED } sysinfo_reply;
	enum fast_modes fast_modes;

	/* It has taken the present request, and carries it out even if the wire is cut now. */
	bool commanded;
	/* The air time of the present command or scan. */
	unsigned int air_us;
	/* Bytes that the last command has left off the end of its results. */
	size_t omitted;
	unsigned int next_baud;
};

/**
 * struct megaset_command - a request; a table of them ends with an empty one
 * @name: its letters, with a colon before the code of an ISO command
 * @args: bytes between those and the CR
 * @results: bytes between the reply's address and its error byte
 * @run: fills in the results, which are zeros at first, and gives the error byte
 */
struct megaset_command {
	const char *name;
	size_t args;
	size_t results;
	uint8_t (*run)(struct megaset *m, const uint8_t *args, uint8_t *results);
};

extern const struct megaset_command megaset_iso_commands[];

static inline struct megaset *megaset_of(struct reader *reader)
{
	return container_of(reader, struct megaset, reader);
}

const struct megaset_command *megaset_command_at(size_t index);
int megaset_parse_address(const uint8_t *digits);
uint8_t megaset_main_status(const struct megaset *m);
size_t megaset_more_args(const struct megaset_command *command, const uint8_t *args);
size_t megaset_more_results(const struct megaset_command *command, const uint8_t *args);
uint8_t megaset_inventory(struct megaset *m, uint8_t cfg, uint8_t afi, uint8_t *results);

unsigned int megaset_air_us(const struct megaset *m, const char *name, const uint8_t *args);
bool megaset_air(struct megaset *m, uint8_t cfg, bool is_inventory);

extern const struct setting megaset_link_settings[];
void megaset_receive(uint8_t byte, bool broken);
void megaset_frame(struct frame *frame, unsigned int address, const uint8_t *results, size_t len,
		   uint8_t error);

extern const struct replay_ops megaset_replay_ops;
void megaset_replay(struct megaset *m, const uint8_t *request, size_t len, struct frame *reply);

#endif
