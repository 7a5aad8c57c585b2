// SPDX-License-Identifier: GPL-2.0-or-later
/* 125 kHz tags: who may read and write which word, and the commands that do. */
#include "control/stats.h"
#include "control/trigger.h"
#include "lf.h"
#include "line/fault.h"

#define HITAGS_COMMANDS_SINCE	0x0314
#define HITAG1_FIRST_SECRET	2
#define HITAG1_FIRST_USER	16
#define HITAG2_PASSWORD		1
#define HITAG2_CONFIG		3
#define HITAGS_CONFIG		1
#define EM4150_PASSWORD_CHECK	BIT(0)	/* in the second byte of the control word */

#define HITAGS	(BIT(LF_HITAG1) | BIT(LF_HITAG2) | BIT(LF_HITAGS))
#define MEMORY	(HITAGS | BIT(LF_4150))

enum failure {
	UNDEFINED,
	OPENING,
	READING,
	READING_INVERTED,
	WRITING,
	PASSWORD,
	RESETTING,
	SELECTING,
	FAILURES,
};

static uint8_t hitag1_uid[WORD_SIZE];

static int error_number(enum failure failure)
{
	static const uint16_t numbers[LF_TYPES][FAILURES] = {
		[LF_4150] = { 201, 205, 202, 201, 203, 204, 206, 201 },
		[LF_HITAG1] = { 401, 402, 403, 401, 404, 404, 401, 407 },
		[LF_HITAG2] = { 301, 302, 303, 304, 305, 305, 301, 301 },
	};

	if (lf.sel == LF_HITAGS)
		return lf.hitags_errors + numbers[LF_HITAG2][failure] % 10;
	return lf.sel == LF_4100 ? EASY_BAD_REQUEST : numbers[lf.sel][failure];
}

enum lf_type lf_type_of(const struct tag *tag)
{
	return tag->chip.type < TAGFILE_EM4100 ? LF_TYPES : tag->chip.type - TAGFILE_EM4100;
}

/* There is no anticollision: two tags drown each other out. */
struct tag *lf_tag_in_field(unsigned int types)
{
	struct tag *found = NULL;

	for (size_t i = 0; easy.reader->rf && i < easy.reader->n_tags; i++) {
		if (lf_type_of(easy.reader->field[i]) == LF_TYPES)
			continue;
		if (found)
			return NULL;
		found = easy.reader->field[i];
	}
	if (!found || !reader_reaches(easy.reader, found))
		return NULL;
	return types & lf_firmware_types() & BIT(lf_type_of(found)) ? found : NULL;
}

/* Polling ends a Hitag's session. An EM4150 stays open until "re". */
void lf_close_hitags(void)
{
	for (size_t i = 0; i < easy.reader->n_tags; i++)
		if (HITAGS & BIT(lf_type_of(easy.reader->field[i])))
			easy.reader->field[i]->state = TAG_READY;
}

static bool is_secret(enum lf_type type, unsigned int word)
{
	return type == LF_HITAG1 && word >= HITAG1_FIRST_SECRET && word < HITAG1_FIRST_USER;
}

/* @range is two bytes of the protection word: the last word, then the first. */
static bool within(const uint8_t *range, unsigned int word)
{
	return word >= range[1] && word <= range[0];
}

bool lf_read_word(const struct tag *tag, unsigned int word, uint8_t *data)
{
	if (word >= tag->chip.blocks || is_secret(lf_type_of(tag), word))
		return false;
	memcpy(data, tag_block(tag, word), WORD_SIZE);
	if (lf_type_of(tag) == LF_4150 && word < EM4150_SERIAL &&
	    (word == EM4150_PASSWORD ||
	     (tag->state != TAG_OPEN && within(tag_block(tag, EM4150_PROTECTION) + 2, word))))
		memset(data, 0, WORD_SIZE);
	return true;
}

static bool em4150_may_write(const struct tag *tag, unsigned int word)
{
	if (word == EM4150_PASSWORD || word >= EM4150_SERIAL)
		return false;
	if (word < EM4150_FIRST_USER)
		return tag->state == TAG_OPEN;
	if (within(tag_block(tag, EM4150_PROTECTION), word))
		return false;
	return tag->state == TAG_OPEN ||
	       !(tag_block(tag, EM4150_CONTROL)[1] & EM4150_PASSWORD_CHECK);
}

static bool hitag_may_write(const struct tag *tag, unsigned int word)
{
	/* The first word of each range that a lock bit covers, from bit 7 down. */
	static const uint8_t hitag2[] = { 1, 3, 4, 6, 8 };
	static const uint8_t hitags[] = { 4, 6, 8, 12, 16, 24, 32, 48, 64 };
	const uint8_t *starts = lf_type_of(tag) == LF_HITAG2 ? hitag2 : hitags;
	unsigned int bits, range = 0;

	if (!word || lf_type_of(tag) == LF_HITAG1 || word < starts[0])
		return word;
	bits = starts == hitag2 ? tag_block(tag, HITAG2_CONFIG)[0] :
				  tag_block(tag, HITAGS_CONFIG)[2];
	while (word >= starts[range + 1])
		range++;
	return !(bits & (0x80 >> range));
}

static bool may_write(const struct tag *tag, unsigned int word)
{
	if (word >= tag->chip.blocks || tag->locked[word])
		return false;
	if (lf_type_of(tag) == LF_4150)
		return em4150_may_write(tag, word);
	return hitag_may_write(tag, word);
}

static void store(struct tag *tag, unsigned int word, const uint8_t *data)
{
	if (fault_strikes(FAULT_WRITE_LOST))
		return;
	memcpy(tag_block(tag, word), data, WORD_SIZE);
	tag->writes++;
}

/* The tag that a command for one of @types reaches, after @air_us. */
static struct tag *reach(unsigned int types, unsigned int air_us)
{
	if (!(types & BIT(lf.sel)))
		stats_violation("command-of-another-tag-type");
	else if (!lf.login)
		stats_violation("tag-command-without-login");
	else if (!(lf.stored.poll & BIT(lf.sel)))
		stats_violation("selected-type-is-not-polled");
	else if (lf.sel == LF_HITAGS && easy.firmware < HITAGS_COMMANDS_SINCE)
		return NULL;
	else if (reader_air(easy.reader, air_us))
		return lf_tag_in_field(BIT(lf.sel));
	return NULL;
}

/* As reach(), but a Hitag must have been opened. */
static struct tag *reach_memory(unsigned int types, unsigned int air_us)
{
	struct tag *tag = reach(types, air_us);

	return tag && (lf.sel == LF_4150 || tag->state == TAG_OPEN) ? tag : NULL;
}

static int failed(unsigned int types, enum failure failure)
{
	return error_number(types & BIT(lf.sel) ? failure : UNDEFINED);
}

/* Notes the violation, if it is one. */
bool lf_addresses_secret(enum lf_type type, unsigned int word)
{
	if (is_secret(type, word))
		stats_violation("Hitag-1-secret-word");
	return is_secret(type, word);
}

int lf_do_auth(struct easy_call *call)
{
	struct tag *tag = reach(HITAGS, easy.reader->air.poll_us);

	if (!tag || tag->crypto ||
	    (lf.sel == LF_HITAG2 && lf.hitag2_factory_password &&
	     memcmp(tag_block(tag, HITAG2_PASSWORD), "MIKR", WORD_SIZE)))
		return failed(HITAGS, OPENING);
	tag->state = TAG_OPEN;
	if (lf.sel == LF_HITAG2 && lf.hitag2_auth_bare)
		return EASY_ACK;
	easy_add_hex(&call->fields, tag->uid, tag->uid_len);
	frame_printf(&call->fields, ",%u", tag->chip.blocks - 1);
	return EASY_ACK;
}

int lf_do_set_cc(struct easy_call *call)
{
	struct tag *tag = reach(BIT(LF_HITAG1), easy.reader->air.poll_us);

	if (!tag)
		return failed(BIT(LF_HITAG1), OPENING);
	tag->state = TAG_SELECTED;
	memcpy(hitag1_uid, tag->uid, WORD_SIZE);
	easy_add_hex(&call->fields, tag->uid, WORD_SIZE);
	return EASY_ACK;
}

int lf_do_select(struct easy_call *call)
{
	uint8_t uid[WORD_SIZE];
	struct tag *tag;

	memcpy(uid, hitag1_uid, sizeof(uid));
	if (call->argc && !easy_hex(call->argv[0], uid, sizeof(uid)))
		return EASY_BAD_REQUEST;
	tag = reach(BIT(LF_HITAG1), easy.reader->air.poll_us);
	if (!tag || tag->state != TAG_SELECTED || memcmp(uid, tag->uid, sizeof(uid)))
		return failed(BIT(LF_HITAG1), SELECTING);
	tag->state = TAG_OPEN;
	return EASY_ACK;
}

static bool whole_word(const char *text, uint8_t *data)
{
	return strlen(text) == 2 * WORD_SIZE && easy_hex(text, data, WORD_SIZE);
}

int lf_do_li(struct easy_call *call)
{
	uint8_t password[WORD_SIZE];
	struct tag *tag;

	if (!whole_word(call->argv[0], password))
		return EASY_BAD_REQUEST;
	tag = reach(BIT(LF_4150), easy.reader->air.read_us);
	if (!tag || memcmp(password, tag_block(tag, EM4150_PASSWORD), WORD_SIZE))
		return failed(BIT(LF_4150), OPENING);
	tag->state = TAG_OPEN;
	return EASY_ACK;
}

int lf_do_re(struct easy_call *call)
{
	struct tag *tag = reach(MEMORY, easy.reader->air.poll_us);

	(void)call;
	if (!tag)
		return error_number(RESETTING);
	tag->state = TAG_READY;
	return EASY_ACK;
}

/* The manual names no word for a Hitag 1's password; its first secret word is assumed. */
int lf_do_wp(struct easy_call *call)
{
	static const uint8_t words[LF_TYPES] = {
		[LF_4150] = EM4150_PASSWORD,
		[LF_HITAG1] = HITAG1_FIRST_SECRET,
		[LF_HITAG2] = HITAG2_PASSWORD,
	};
	unsigned int types = MEMORY & ~BIT(LF_HITAGS), word = words[lf.sel];
	uint8_t password[WORD_SIZE];
	struct tag *tag;

	if (!whole_word(call->argv[0], password))
		return EASY_BAD_REQUEST;
	tag = reach(types, easy.reader->air.write_us);
	if (!tag || tag->state != TAG_OPEN || (lf.sel != LF_4150 && !may_write(tag, word)))
		return failed(types, PASSWORD);
	store(tag, word, password);
	return EASY_ACK;
}

static int read_one(struct easy_call *call, unsigned int types, bool inverted)
{
	enum failure failure = inverted ? READING_INVERTED : READING;
	uint8_t data[WORD_SIZE];
	unsigned int word;
	struct tag *tag;

	if (!easy_number(call->argv[0], UINT8_MAX, &word))
		return EASY_BAD_REQUEST;
	if (lf_addresses_secret(lf.sel, word))
		return failed(types, failure);
	if (lf.sel == LF_4150 && !lf.em4150_rd_all &&
	    (word < EM4150_FIRST_USER || word > EM4150_SERIAL))
		return failed(types, failure);
	tag = reach_memory(types, easy.reader->air.read_us);
	if (!tag || !lf_read_word(tag, word, data))
		return failed(types, failure);
	for (size_t i = 0; inverted && i < sizeof(data); i++)
		data[i] = ~data[i];
	easy_add_hex(&call->fields, data, sizeof(data));
	return EASY_ACK;
}

int lf_do_rd(struct easy_call *call)
{
	return read_one(call, MEMORY, false);
}

int lf_do_rdi(struct easy_call *call)
{
	return read_one(call, BIT(LF_HITAG2), true);
}

int lf_do_wr(struct easy_call *call)
{
	uint8_t data[WORD_SIZE];
	unsigned int word;
	struct tag *tag;

	if (!easy_number(call->argv[0], UINT8_MAX, &word) || !whole_word(call->argv[1], data))
		return EASY_BAD_REQUEST;
	if (lf_addresses_secret(lf.sel, word))
		return error_number(WRITING);
	tag = reach_memory(MEMORY, easy.reader->air.write_us);
	if (!tag || !may_write(tag, word))
		return error_number(WRITING);
	store(tag, word, data);
	return EASY_ACK;
}

/* Reads one word of a dump, and learns how many there are. Tags can change in between. */
static bool dump_word(unsigned int types, unsigned int word, unsigned int *count, uint8_t *data)
{
	struct tag *tag = reach_memory(types, easy.reader->air.read_us);
	bool done = tag && lf_read_word(tag, word, data);

	if (done)
		*count = tag->chip.blocks;
	triggers_run();
	return done;
}

int lf_do_du(struct easy_call *call)
{
	unsigned int columns = lf.sel == LF_4150 ? 4 : 8, count = 1;
	struct frame *out = &call->text;
	int result = EASY_ACK;

	for (unsigned int word = 0; word < count; word++) {
		bool secret = is_secret(lf.sel, word);
		uint8_t data[WORD_SIZE];

		if (!secret && !dump_word(MEMORY, word, &count, data)) {
			result = error_number(READING);
			break;
		}
		if (word % columns)
			frame_byte(out, ' ');
		else
			frame_printf(out, "%s%02u:", word ? "\r\n" : "", word);
		if (secret)
			frame_printf(out, "-secret-");
		else
			easy_add_hex(out, data, sizeof(data));
	}
	if (out->len)
		frame_printf(out, "\r\n");
	return result;
}

int lf_do_dup2(struct easy_call *call)
{
	unsigned int count = 1;

	frame_printf(&call->fields, "hitags");
	for (unsigned int word = 0; word < count; word++) {
		uint8_t data[WORD_SIZE];

		if (!dump_word(BIT(LF_HITAGS), word, &count, data))
			return failed(BIT(LF_HITAGS), READING);
		reverse_bytes(data, sizeof(data));
		frame_byte(&call->fields, ',');
		easy_add_hex(&call->fields, data, sizeof(data));
	}
	return EASY_ACK;
}
