/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Every ioctl of /dev/rfidN with a valid argument, for tests that hold for all of them. */
#ifndef RFID_SELFTESTS_CALLS_H
#define RFID_SELFTESTS_CALLS_H

#include <stddef.h>

#include "station.h"

union argument {
	struct rfid_info info;
	struct rfid_beep beep;
	struct rfid_eeprom eeprom;
	struct rfid_raw raw;
	struct rfid_call call;
	struct rfid_transfer transfer;
	struct rfid_batch batch;
	struct rfid_field field;
	struct rfid_state_change state;
	struct rfid_password_change password;
	struct rfid_control_info control;
	struct rfid_control_item item;
	struct rfid_control_value value;
	struct rfid_pulse pulse;
	struct rfid_tag_list list;
	uint8_t bytes[512];
};

/* Some bytes of an argument; none if @size is 0. */
struct span {
	size_t offset, size;
};

/**
 * struct known_call - what the tests know about an ioctl
 * @name: for messages
 * @request: its number
 * @changes: it changes the reader or the tag
 * @on_tag: its argument begins with a &struct rfid_call
 * @lf: it is tried on the 125 kHz reader, since MEGASET lacks it
 * @padding: what must be zero, beyond the padding of a &struct rfid_call
 * @out: what the kernel fills in, likewise
 * @pointers: its pointers
 * @range: its &struct rfid_range
 */
struct known_call {
	const char *name;
	unsigned long request;
	bool changes, on_tag, lf;
	struct span padding, out, pointers[2], range;
};

extern const struct known_call known_calls[];

#define for_each_call(c...) for (const struct known_call *c = known_calls; c->name; c++)

/* Opens the MEGASET or the 125 kHz reader, with the tag that the arguments are for. */
void station_open_for_calls(struct station *station, bool lf);
/* In the order of the table, each of these succeeds once. */
union argument valid_argument(const struct known_call *known);
/* As call(), with 0 for an ioctl that has no structure. */
int make_call(int fd, const struct known_call *known, union argument *argument);

/* All that a call could change in the simulator, as text. The caller frees it. */
char *station_snapshot(struct station *station, bool lf);

#endif
