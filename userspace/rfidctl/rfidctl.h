/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What the files of rfidctl share.
 *
 * A function that takes no error argument and returns an enum status has told the
 * user why it failed, so callers chain such functions with "?:".
 */
#ifndef RFIDCTL_H
#define RFIDCTL_H

#include <errno.h>
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include <json.h>
#include <librfid.h>

#include "chip.h"
#include "errmsg.h"
#include "macros.h"
#include "text.h"

#define NS_PER_MS	1000000
#define NS_PER_S	1000000000

#define MAX_SETS	64

#define LISTEN_ONLY_NAMES	"rdm6300, rdm630, id-12la, gwiot-7941e"
#define PROTOCOL_NAMES		"megaset, rf300, easyident-hf, easyident-lf, feig, " \
				LISTEN_ONLY_NAMES

#define BADGE_FORMATS	"dez10, dez8, wiegand26, ik2 or unique"

#define BATCH_STEPS	"'read OFFSET LENGTH', 'write OFFSET HEX' or 'fill BYTE OFFSET LENGTH'"

enum status {
	STATUS_DONE,
	STATUS_FAILED,
	STATUS_USAGE,
	STATUS_NO_TAG,
};

enum option_id {
	OPT_DEVICE,
	OPT_JSON,
	OPT_HELP,
	OPT_VERSION,
	OPT_UID,
	OPT_WAIT,
	OPT_PASSWORD,
	OPT_IRREVERSIBLE,
	OPT_VERIFY,
	OPT_NO_VERIFY,
	OPT_PROTOCOL,
	OPT_BAUD,
	OPT_ADDRESS,
	OPT_SCAN,
	OPT_RS485,
	OPT_BACKGROUND,
	OPT_TIMEOUT,
	OPT_FORCE,
	OPT_COUNT,
	OPT_DURATION,
	OPT_RAW,
	OPT_FILE,
	OPT_FORMAT,
	OPT_FROM,
	OPT_LOCK,
	OPT_TEXT,
	OPT_LANGUAGE,
	OPT_URI,
	OPT_WRITE,
	OPT_SET,
	OPT_ALL,
	OPT_CONFIG,
	OPT_NAMES,
	OPT_SCANS,
	OPT_REPEAT_DELAY,
	OPT_RECORD,
	OPT_LEFT,
	OPT_MAX_AGE,
	OPT_LAYOUT,
	NUM_OPTIONS
};

#define OPT(name)	(1ULL << OPT_##name)
#define TAG_OPTIONS	(OPT(DEVICE) | OPT(UID) | OPT(WAIT) | OPT(PASSWORD) | OPT(IRREVERSIBLE) | \
			 OPT(VERIFY) | OPT(NO_VERIFY))

/**
 * struct cli - one run of the program
 * @opt: the value of each option; "" if it has none, NULL if it was not given
 * @sets: the values of --set, which can be given several times
 * @num_sets: their number
 * @argc: the number of arguments after the command
 * @argv: those arguments
 * @reader: the reader, after open_reader()
 * @info: what it says of itself
 * @call: the tag that the user means, and the outcome of the last call on it
 */
struct cli {
	const char *opt[NUM_OPTIONS];
	char *sets[MAX_SETS];
	size_t num_sets;
	int argc;
	char **argv;
	struct rfid_reader *reader;
	struct rfid_info info;
	struct rfid_call call;
};

/**
 * struct command - something that the program does
 * @name: one word, or two
 * @run: does it
 * @min_args: fewest arguments
 * @max_args: most arguments
 * @options: the OPT() that it takes besides --json and --help
 * @synopsis: its arguments and options
 * @summary: one line
 * @details: more lines, or NULL
 * @examples: a command line on each line
 */
struct command {
	const char *name;
	enum status (*run)(struct cli *cli);
	int min_args;
	int max_args;
	uint64_t options;
	const char *synopsis;
	const char *summary;
	const char *details;
	const char *examples;
};

/* commands.c */
extern const struct command commands[];
void print_overview(FILE *out);
void print_help(const struct command *command);

/* options.c */
enum status parse_options(struct cli *cli, int argc, char **argv);
enum status check_options(const struct cli *cli, const struct command *command);
enum status parse_call(struct cli *cli);
enum status parse_number(const char *what, const char *text, uint32_t min, uint32_t max,
			 uint32_t *value);
enum status parse_seconds(const char *what, const char *text, uint32_t *ms);
enum status parse_hex(const char *what, const char *text, uint8_t *out, size_t max, uint32_t *len);
enum status parse_byte(const char *text, uint8_t *value);
enum status parse_range(char **words, uint32_t *offset, uint32_t *length);
enum status parse_data(const struct cli *cli, int first, uint8_t **data, uint32_t *length);

/* suggest.c */
struct suggestion {
	const char *typed;
	size_t distance;
	char text[64];
};

void suggest(struct suggestion *suggestion, const char *candidate);

/* errors.c */
void errors_setup(bool json, const char *command);
__printf(1, 2) void inform(const char *fmt, ...);
__printf(1, 2) enum status usage(const char *fmt, ...);
__printf(2, 3) enum status fail(int error, const char *fmt, ...);
enum status fail_no_module(void);
enum status fail_reader(const struct cli *cli, int error, const char *what);
enum status fail_call(struct cli *cli, int error);
enum status fail_eeprom(const struct cli *cli, int error, const struct rfid_eeprom *outcome);

/* event-json.c */
const char *errno_name(int error);
bool get_badge(uint32_t type, const struct rfid_uid *uid, struct chip_badge *badge);
void add_badge(struct json_object *object, uint32_t type, const struct rfid_uid *uid);
void describe_place(struct json_object *object, const struct rfid_notice *notice);
void describe_event_tag(struct json_object *object, const struct rfid_event *event);
struct json_object *describe_event(const struct rfid_notice *notice, const char *name);

/* output.c */
void *must(void *allocated);
struct json_object *new_object(void);
struct json_object *add_array(struct json_object *object, const char *key);
struct json_object *append_object(struct json_object *array);
void add_bytes_as_text(struct json_object *object, const char *key, const void *text, size_t len);
void add_text(struct json_object *object, const char *key, const char *text);
void add_number(struct json_object *object, const char *key, int64_t value);
void add_bool(struct json_object *object, const char *key, bool value);
void add_hex(struct json_object *object, const char *key, const void *data, size_t len);
void add_seconds(struct json_object *object, const char *key, uint64_t ns);
void add_reader_name(struct json_object *object, uint32_t number);
void add_flag_names(struct json_object *object, const char *key, uint64_t flags,
		    const char *const *names, size_t count);
void print_json(FILE *out, struct json_object *object);
struct json_object *tag_result(const struct cli *cli);
enum status finish(const struct cli *cli, struct json_object *result);
void print_safely(const void *text, size_t len);
void print_hex(const void *data, size_t len, char separator);
void print_hexdump(uint32_t offset, const uint8_t *data, size_t len);
__printf(2, 3) void print_field(const char *label, const char *fmt, ...);

/* clock.c */
uint64_t now_ns(void);
uint64_t boottime_ns(void);
bool has_age(uint64_t since_boot_ns, uint32_t age_ms);
uint64_t ms_since(uint64_t monotonic_ns);
char *time_of_day(uint64_t monotonic_ns, char text[16]);
char *utc_date(uint64_t monotonic_ns, char text[32]);
void catch_signals(void);
bool interrupted(void);
void forget_signal(void);

/* control.c */
bool parse_on_off(const char *text, bool *value);

/* session.c */
enum status open_reader(struct cli *cli, unsigned int flags);
enum status chosen_reader(struct cli *cli, uint32_t *number);
int bind_tag(struct cli *cli);
enum status open_tag(struct cli *cli, unsigned int flags);
enum tagfile_type file_type(uint32_t tag_type);
struct chip_info identify_chip(const struct rfid_tag *tag);
int read_locks(struct cli *cli, uint32_t offset, uint8_t *states, uint32_t length);

/* transfer.c */
int transfer(struct cli *cli, enum rfid_segment_op op, uint32_t offset, uint8_t *data,
	     uint32_t length);

/* holders.c */
struct holder {
	int pid;
	char name[32];
};

bool is_same_tty(const struct stat *a, const struct stat *b);
size_t find_holders(const char *tty, struct holder *holders, size_t room);

/* cmd-info.c and cmd-control.c, for other commands */
struct json_object *describe_reader(const struct rfid_info *info);
void describe_controls(struct cli *cli, struct json_object *object);

enum status cmd_afi(struct cli *cli);
enum status cmd_attach(struct cli *cli);
enum status cmd_batch(struct cli *cli);
enum status cmd_beep(struct cli *cli);
enum status cmd_check(struct cli *cli);
enum status cmd_configure(struct cli *cli);
enum status cmd_convert(struct cli *cli);
enum status cmd_defaults(struct cli *cli);
enum status cmd_detach(struct cli *cli);
enum status cmd_dsfid(struct cli *cli);
enum status cmd_dump(struct cli *cli);
enum status cmd_eeprom_read(struct cli *cli);
enum status cmd_eeprom_write(struct cli *cli);
enum status cmd_fill(struct cli *cli);
enum status cmd_get(struct cli *cli);
enum status cmd_info(struct cli *cli);
enum status cmd_item_read(struct cli *cli);
enum status cmd_item_write(struct cli *cli);
enum status cmd_list(struct cli *cli);
enum status cmd_lock(struct cli *cli);
enum status cmd_ndef_read(struct cli *cli);
enum status cmd_ndef_write(struct cli *cli);
enum status cmd_password(struct cli *cli);
enum status cmd_pulse(struct cli *cli);
enum status cmd_raw(struct cli *cli);
enum status cmd_read(struct cli *cli);
enum status cmd_reset(struct cli *cli);
enum status cmd_restore(struct cli *cli);
enum status cmd_run(struct cli *cli);
enum status cmd_save(struct cli *cli);
enum status cmd_set(struct cli *cli);
enum status cmd_show(struct cli *cli);
enum status cmd_state(struct cli *cli);
enum status cmd_tag(struct cli *cli);
enum status cmd_tags(struct cli *cli);
enum status cmd_trace(struct cli *cli);
enum status cmd_type(struct cli *cli);
enum status cmd_watch(struct cli *cli);
enum status cmd_write(struct cli *cli);

/* Ends @text at its first @separator, if it has one. */
static inline char *cut_at(char *text, char separator)
{
	*strchrnul(text, separator) = '\0';
	return text;
}

#endif
