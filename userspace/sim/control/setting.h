/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Named values that "get", "set" and --set reach. */
#ifndef SIM_SETTING_H
#define SIM_SETTING_H

#include "util.h"

struct reader;

/**
 * struct setting - one value; a table of them ends with an empty one
 * @name: its name
 * @at: where it lives, or NULL if each reader has its own at @offset
 * @offset: from the start of struct reader
 * @size: of an unsigned integer, a bool or an enum
 * @initial: as a user would type it; NULL is zero
 * @menu: names for the values from 0 up, as for menu_find()
 * @min: smallest number
 * @max: largest number; 0 for all that fits
 * @bit: the value is only this bit of a byte
 * @copy_distance: if not 0, "set" also changes a stored copy so many bytes further on
 * @read_only: "set" refuses it
 * @is_reading: it stands for something that a manual leaves open, and a working
 *	reader may have any value of @menu
 * @readings: likewise, with the values that such a reader may have as a menu
 * @journal: each change goes into the journal of outputs; needs @menu
 * @parse: replaces the parsing of a number or menu
 * @print: replaces their printing
 * @changed: called after "set"
 */
struct setting {
	const char *name;
	void *at;
	size_t offset;
	size_t size;
	const char *initial;
	const char *menu;
	uint64_t min;
	uint64_t max;
	uint8_t bit;
	size_t copy_distance;
	bool read_only;
	bool is_reading;
	const char *readings;
	bool journal;
	int (*parse)(void *value, char *text, struct errmsg *err);
	void (*print)(const void *value, FILE *out);
	void (*changed)(struct reader *reader);
};

#define AT(variable)		.at = &(variable), .size = sizeof(variable)
#define IN(type, member)	FROM_NULL((*(type *)0).member)
#define FROM_NULL(field)	.offset = (size_t)&(field), .size = sizeof(field)
#define SWITCH			.menu = "off|on"
#define READ_ONLY		.read_only = true
#define READING(values)		.menu = values, .is_reading = true
#define JOURNAL			.journal = true
#define MAX_MS			3600000
#define MAX_US			10000000

void settings_add(const struct setting *table);
void settings_init(struct reader *reader);
int setting_set(struct reader *reader, const char *name, const char *text, struct errmsg *err);
int setting_get(struct reader *reader, const char *name, FILE *out, struct errmsg *err);
void settings_print_table(struct reader *reader, const struct setting *table, FILE *out);
void settings_print(struct reader *reader, FILE *out);
void settings_print_readings(FILE *out);
uint64_t setting_number(struct reader *reader, const struct setting *s);
void setting_print_text(const void *value, FILE *out);

#endif
