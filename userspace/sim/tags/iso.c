// SPDX-License-Identifier: GPL-2.0-or-later
#include "iso.h"
#include "line/fault.h"

static bool answers(const struct reader *reader, const struct tag *tag)
{
	return reader_reaches(reader, tag) && tag->chip.type == TAGFILE_ISO15693;
}

/* 00 asks for every tag, X0 for family X, and all else for that very value. */
bool iso_afi_matches(uint8_t wanted, uint8_t afi)
{
	return wanted == ISO_ANY_AFI || wanted == afi || wanted == (afi & 0xf0);
}

/* Tells how many tags answer. For readers that cannot sort out more than one. */
size_t iso_inventory(struct reader *reader, uint8_t afi, struct tag **found)
{
	size_t count = 0;

	for (size_t i = 0; i < reader->n_tags; i++) {
		struct tag *tag = reader->field[i];

		if (answers(reader, tag) && tag->state != TAG_QUIET &&
		    iso_afi_matches(afi, tag->afi.value)) {
			if (!count++ || (reader->one_wins && !random_below(count)))
				*found = tag;
		}
	}
	if (count && reader->one_wins)
		count = 1;
	return count && fault_strikes(FAULT_MISS) ? 0 : count;
}

struct tag *iso_by_uid(const struct reader *reader, const uint8_t *uid)
{
	struct tag *tag = tag_by_uid(uid, ISO_UID_LEN);

	return tag && tag->reader == reader && answers(reader, tag) ? tag : NULL;
}

/* The tag that answers a request without an address, unless several collide. */
struct tag *iso_only(const struct reader *reader, bool selected)
{
	struct tag *found = NULL;

	for (size_t i = 0; i < reader->n_tags; i++) {
		struct tag *tag = reader->field[i];

		if (!answers(reader, tag) || tag->state == TAG_QUIET ||
		    (selected && tag->state != TAG_SELECTED))
			continue;
		if (found)
			return NULL;
		found = tag;
	}
	return found;
}

/* A selected tag steps back on hearing another UID, even if @tag is NULL. */
int iso_select(struct reader *reader, struct tag *tag)
{
	for (size_t i = 0; i < reader->n_tags; i++)
		if (reader->field[i]->state == TAG_SELECTED)
			reader->field[i]->state = TAG_READY;
	if (!tag)
		return ISO_NO_ANSWER;
	if (tag->chip.flags & CHIP_BASIC)
		return ISO_NOT_SUPPORTED;
	tag->state = TAG_SELECTED;
	return ISO_OK;
}

/* What its system information says, or 0 if that says nothing. */
unsigned int iso_claimed_blocks(const struct tag *tag)
{
	if (tag->chip.flags & (CHIP_NO_SYSINFO | CHIP_NO_SIZE))
		return 0;
	if (tag->chip.claims)
		return tag->chip.claims;
	return MIN(tag->chip.blocks, ISO_MAX_BLOCKS);
}

/* None of the readers sets the protocol extension flag. */
int iso_check_block(const struct tag *tag, unsigned int block)
{
	if (tag->chip.flags & CHIP_EXTENDED)
		return ISO_UNKNOWN_ERROR;
	if (block >= MIN(tag->chip.blocks, ISO_MAX_BLOCKS))
		return ISO_NO_SUCH_BLOCK;
	return ISO_OK;
}

/* A reader made for 4-byte blocks passes on the first four bytes of any block. */
int iso_read_word(const struct tag *tag, unsigned int block, uint8_t *word)
{
	int error = iso_check_block(tag, block);

	if (error)
		return error;
	memset(word, 0, WORD_SIZE);
	memcpy(word, tag_block(tag, block), MIN(tag->chip.block_size, WORD_SIZE));
	return ISO_OK;
}

/* Writing 1 counts up; any other value presets the 16 bits. */
static void count(uint8_t *counter, const uint8_t *word)
{
	if (memcmp(word, "\1\0\0", WORD_SIZE)) {
		memcpy(counter, word, 2);
		counter[3] = word[3] & 1;
	} else if (!++counter[0]) {
		counter[1]++;
	}
}

int iso_write_block(struct tag *tag, unsigned int block, const uint8_t *data, size_t len)
{
	int error = iso_check_block(tag, block);

	if (tag->chip.block_size != len)
		return ISO_UNKNOWN_ERROR;
	if (error)
		return error;
	if (tag->locked[block])
		return ISO_LOCKED;
	if (fault_strikes(FAULT_WRITE_LOST))
		return ISO_OK;
	if (tag->chip.flags & CHIP_COUNTER && len == WORD_SIZE && block == tag->chip.blocks - 1)
		count(tag_block(tag, block), data);
	else
		memcpy(tag_block(tag, block), data, len);
	tag->writes++;
	return ISO_OK;
}

int iso_write_word(struct tag *tag, unsigned int block, const uint8_t *word)
{
	return iso_write_block(tag, block, word, WORD_SIZE);
}

int iso_write_byte(struct tag *tag, struct tag_byte *byte, uint8_t value)
{
	if (byte->locked)
		return ISO_LOCKED;
	if (!fault_strikes(FAULT_WRITE_LOST)) {
		byte->value = value;
		tag->writes++;
	}
	return ISO_OK;
}

int iso_lock(struct tag *tag, bool *locked)
{
	if (*locked)
		return ISO_ALREADY_LOCKED;
	if (!fault_strikes(FAULT_WRITE_LOST)) {
		*locked = true;
		tag->writes++;
	}
	return ISO_OK;
}
