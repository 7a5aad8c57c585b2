/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the parts of "rfidctl check" share. */
#ifndef RFIDCTL_CHECK_H
#define RFIDCTL_CHECK_H

#include "rfidctl.h"

#define ISO_UID_LEN	8
#define ISO_BLOCK	4

enum verdict {
	VERDICT_OK,
	VERDICT_FAILED,
	VERDICT_SKIPPED,
	VERDICT_NOTE,
};

/**
 * struct check - a run of the checks
 * @cli: the reader, and the call that is bound to the tag
 * @tag: the tag; its UID is empty if there is none
 * @offset: where @memory is from
 * @size: bytes in @memory; 0 if none could be read
 * @memory: the start of the tag's user memory
 * @detail: what the running test has found
 *
 * A detail never holds more of a UID than its chip code, and no tag data.
 */
struct check {
	struct cli *cli;
	struct rfid_tag tag;
	uint32_t offset;
	uint32_t size;
	uint8_t memory[1024];
	struct errmsg detail;
};

enum test_need {
	NEEDS_TAG	= 1 << 0,
	NEEDS_MEMORY	= 1 << 1,
	NEEDS_WRITE	= 1 << 2,
	/* A test is left out for the other kind of reader. */
	IF_ANSWERS	= 1 << 3,
	IF_ONLY_SENDS	= 1 << 4,
};

/**
 * struct test - one line of the report
 * @name: names it there
 * @protocol: the start of the names of the protocols that it is for
 * @needs: &enum test_need; without them it is skipped
 * @run: does it
 */
struct test {
	const char *name;
	const char *protocol;
	unsigned int needs;
	enum verdict (*run)(struct check *check);
};

extern const struct test common_tests[];
extern const struct test megaset_tests[];
extern const struct test rf300_tests[];
extern const struct test easyident_tests[];
extern const struct test feig_tests[];

#define verdict(check, result, ...) \
	(errmsg_set(&(check)->detail, 0, __VA_ARGS__), VERDICT_##result)

int ask(struct check *check, const void *request, size_t length,
	char reply[RFID_MAX_RAW_REPLY + 1]);
enum verdict ask_failed(struct check *check, int error);
enum verdict call_failed(struct check *check, const char *what, int error);
bool only_sends(const struct rfid_info *info);
enum verdict test_byte_order(struct check *check);
enum verdict test_sightings(struct check *check);
enum verdict write_and_restore(struct check *check, uint32_t at, uint32_t length);

#endif
