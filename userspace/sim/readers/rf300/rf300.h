/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The Siemens RF300 reader. There is only ever one on a line. */
#ifndef SIM_RF300_H
#define SIM_RF300_H

#include "r3964.h"

/* A telegram is its length without this byte, a function, a status, and parameters. */
enum { AT_LENGTH, AT_FUNCTION, AT_STATUS, AT_PARAMETERS };

#define CHAINED		0x40
#define MAX_CHAIN	512

enum function {
	FN_RESET = 0x00,
	FN_WRITE = 0x01,
	FN_READ = 0x02,
	FN_INIT = 0x03,
	FN_SLG_STATUS = 0x04,
	FN_SET_ANT = 0x0a,
	FN_MDS_STATUS = 0x0b,
	FN_REPEAT = 0x0d,
	FN_PRESENCE = 0x0f,
	FN_LINE_CHECK = 0xff,
};

enum rf300_status {
	ST_OK = 0x00,
	ST_TAG_LEFT = 0x01,
	ST_NOT_ALLOWED = 0x05,
	ST_AIR_ERROR = 0x06,
	ST_NOT_WRITABLE = 0x0c,
	ST_BAD_ADDRESS = 0x0d,
	ST_POWER_UP = 0x0f,
	ST_NO_BUFFER = 0x13,
	ST_WATCHDOG = 0x14,
	ST_BAD_RESET = 0x15,
	ST_RESET_ONLY = 0x18,
	ST_BUSY = 0x19,
	ST_ANTENNA = 0x1c,
	ST_BAD_LENGTH = 0x1e,
	ST_CANCELLED = 0x1f,
};

enum air_interface {
	AIR_RF300,
	AIR_ISO,
	AIR_INFINEON = 3,
	AIR_FUJITSU,
	AIR_NXP,
	AIR_TI,
	AIR_ST,
};

/* In the order of SLG-STATUS mode 6. */
enum counter {
	PASSIVE_ERRORS,
	ABORTS,
	CODE_ERRORS,
	SIGNATURE_ERRORS,
	CRC_ERRORS,
	COMMAND_STATUS,
	HOST_ERRORS,
	COUNTERS,
};

struct telegram {
	uint8_t data[R3964_MAX_BLOCK];
	size_t len;
	/* NULL if it is none of the manual's. */
	const char *name;
	/* The status that it gets when its turn comes, if that is known at once. */
	enum rf300_status verdict;
	/* A capture has its reply. */
	bool replayed;
};

struct rf300 {
	struct reader *reader;
	bool need_reset;
	bool error_led;
	bool presence;
	bool repeat;
	uint8_t air_interface;
	uint8_t transmit_power;
	unsigned int pending;
	unsigned int pending_writes;
	uint8_t counters[COUNTERS];
	uint8_t tag_figures[3];

	unsigned int setup_us;
	unsigned int byte_us;
	unsigned int eeprom_us;
	unsigned int chain_buffer;
	enum { CANCEL_ALL, CANCEL_FIRST, CANCEL_NONE } cancel_reply;
	enum { INIT_EITHER, INIT_REAL, INIT_MANUAL } init_size;
	bool dry_chain_fails;
	bool repeat_refuses;
	bool chain_waits_for_end;
	enum { SIZE_REAL, SIZE_CLAIMED, SIZE_ZERO } iso_size;
	uint8_t crowd_status;
};

extern struct rf300 rf300;

static inline enum function function_of(const struct telegram *t)
{
	uint8_t code = t->data[AT_FUNCTION];

	return code == FN_LINE_CHECK ? code : code & ~CHAINED;
}

static inline bool is_tag_command(const struct telegram *t)
{
	enum function function = function_of(t);

	return (function >= FN_WRITE && function <= FN_INIT) || function == FN_MDS_STATUS;
}

/* rf300.c: the reader's own commands, and replies */
void rf300_reply(const struct telegram *t, enum rf300_status status, const struct frame *results);
void rf300_run_system(const struct telegram *t);

/* rf300-queue.c: commands that wait for a tag, chains and REPEAT */
void queue_submit(struct telegram *t);
bool queue_chain_open(void);
bool queue_can_repeat(void);
void queue_cancel(bool answer);
void queue_field_changed(bool arrival);

/* rf300-tag.c: what those commands do to a tag */
size_t rf300_visible(struct tag **found);
enum rf300_status rf300_check(const struct telegram *t, bool in_chain);
uint64_t rf300_air_time(const struct telegram *t, const struct tag *tag);
enum rf300_status rf300_access(const struct telegram *t, struct tag *tag, struct frame *results);
void rf300_access_torn(const struct telegram *t, struct tag *tag, uint64_t elapsed);

/* rf300-replay.c */
extern const struct replay_ops rf300_replay_ops;
bool rf300_replay(struct telegram *t);

#endif
