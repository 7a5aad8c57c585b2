/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What all readers share: power, a field with tags in it, and air time. */
#ifndef SIM_READER_H
#define SIM_READER_H

#include "control/setting.h"
#include "loop.h"
#include "tags/tag.h"

#define MAX_READERS	32
#define MAX_FIELD	100

struct air_times {
	unsigned int poll_us;
	unsigned int read_us;
	unsigned int write_us;
};

struct reader {
	unsigned int address;
	unsigned int baud;
	unsigned int stored_baud;
	bool autobaud;
	bool powered;
	bool muted;
	bool rf;
	bool one_wins;
	unsigned int boots;
	unsigned int beeps;
	unsigned int flash_writes;
	unsigned int next_error;
	struct air_times air;
	uint64_t asked_at;
	uint64_t busy_until;
	struct timer boot_timer;

	/* See reader_on_air(). */
	struct timer air_timer;
	void (*air_done)(struct reader *reader);
	uint64_t air_since;
	uint64_t air_spent;

	struct tag *field[MAX_FIELD];
	size_t n_tags;
};

/**
 * struct protocol - a reader family
 * @name: as on the command line
 * @char_bits: bits on the wire for each byte
 * @rates: its baud rates, the default first; ends with 0
 * @is_text: its commands are readable
 * @bus_reader_size: if readers can share a line, the size of the structure
 *	that begins with their struct reader
 * @factory_address: on such a line, the address of a new reader
 * @max_address: and the highest that it can have
 * @air: assumed air times; all zero if it has settings of its own
 * @command_name: the commands of the manual by index, then NULL
 * @init: makes a reader as it leaves the factory, and adds its settings
 * @boot: power has come
 * @halt: power has gone (optional)
 * @receive: a byte from the host; @broken if it had a framing error
 * @field_changed: a tag came or went, or the field was switched (optional)
 * @baud_changed: the user has set the rate (optional)
 * @eeprom: gives the reader's own memory (optional)
 * @replay: how its captures are read; NULL if it takes no requests
 */
struct protocol {
	const char *name;
	unsigned int char_bits;
	const unsigned int *rates;
	bool is_text;
	size_t bus_reader_size;
	unsigned int factory_address;
	unsigned int max_address;
	struct air_times air;
	const char *(*command_name)(size_t index);
	void (*init)(struct reader *reader);
	void (*boot)(struct reader *reader);
	void (*halt)(struct reader *reader);
	void (*receive)(uint8_t byte, bool broken);
	void (*field_changed)(struct reader *reader);
	void (*baud_changed)(struct reader *reader);
	uint8_t *(*eeprom)(struct reader *reader, size_t *size);
	const struct replay_ops *replay;
};

extern const struct protocol *protocol;
extern struct reader *readers[MAX_READERS];
extern size_t n_readers;

bool protocol_has_rate(unsigned int rate);
void readers_create(const unsigned int *addresses, size_t count);
struct reader *reader_by_address(unsigned int address);
bool reader_hears(const struct reader *reader);
void reader_power(struct reader *reader, bool on);
void reader_power_cycle(struct reader *reader, uint64_t off_ns);
void reader_set_baud(struct reader *reader, unsigned int rate);
void reader_set_rf(struct reader *reader, bool on);
unsigned int reader_take_error(struct reader *reader);

bool reader_command(struct reader *reader, const char *name, const void *args, size_t len);
void reader_busy(struct reader *reader, uint64_t ns);
void reader_on_air(struct reader *reader, uint64_t us, void (*done)(struct reader *reader));
bool reader_air(struct reader *reader, unsigned int us);
bool reader_reaches(const struct reader *reader, const struct tag *tag);

int field_place(struct reader *reader, struct tag *tag, struct errmsg *err);
void field_remove(struct tag *tag);
void field_empty(struct reader *reader);

#endif
