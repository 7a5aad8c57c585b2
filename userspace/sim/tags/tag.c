// SPDX-License-Identifier: GPL-2.0-or-later
#include "loop.h"
#include "tag.h"

/* 64 KB each at worst, and untouched memory costs nothing. */
#define MAX_KNOWN_TAGS	4096

#define HITAG2_CONFIG	3
#define HITAG2_CRYPTO	BIT(3)
#define HITAGS_CONFIG	1
#define HITAGS_CRYPTO	BIT(7)

#define ISO(n, count, size, uid) \
	.name = n, .type = TAGFILE_ISO15693, .blocks = count, .block_size = size, .prefix = uid
#define NXP(more)	.flags = CHIP_SILENT | (more), .option = OPTION_CLEAR
#define TI(more)	.flags = (more), .option = OPTION_SET
#define RF300(n, bytes) \
	.name = n, .type = TAGFILE_RF300, .blocks = 5, .block_size = WORD_SIZE, .fram = bytes
#define LF(n, family, words) \
	.name = n, .type = family, .blocks = words, .block_size = WORD_SIZE
#define CARD(n, standard, len) \
	.name = n, .card = standard, .uid_len = len, .block_size = WORD_SIZE

static const struct chip chips[] = {
	{ ISO("sli", 28, 4, "E0040100"), NXP(0) },
	{ ISO("slix", 28, 4, "E0040110"), NXP(0) },
	{ ISO("slix2", 80, 4, "E0040108"), NXP(CHIP_COUNTER) },
	{ ISO("icode3", 76, 4, "E0040120"), NXP(CHIP_COUNTER) },
	{ ISO("icode-dna", 64, 4, "E0040118"), NXP(CHIP_COUNTER) },
	{ ISO("ntag5-switch", 128, 4, "E0040118"), NXP(CHIP_COUNTER) },
	{ ISO("ntag5-link", 512, 4, "E0040158"), NXP(CHIP_COUNTER) },
	{ ISO("sli-s", 40, 4, "E0040200"), NXP(0) },
	{ ISO("slix-s", 40, 4, "E0040210"), NXP(0) },
	{ ISO("sli-l", 8, 4, "E0040300"), NXP(0) },
	{ ISO("sli-l-48", 8, 4, "E0040300"), NXP(0), .claims = 48 },
	{ ISO("slix-l", 8, 4, "E0040310"), NXP(0) },
	{ ISO("tagit-plus", 64, 4, "E00700"), TI(0) },
	{ ISO("tagit-standard", 8, 4, "E007C0"), TI(CHIP_NO_SYSINFO | CHIP_BASIC) },
	{ ISO("tagit-pro", 8, 4, "E007C4"), TI(CHIP_NO_SYSINFO | CHIP_BASIC) },
	{ ISO("lri2k", 64, 4, "E00220") },
	{ ISO("st25tv512", 16, 4, "E00223") },
	{ ISO("st25tv02k", 64, 4, "E00223") },
	{ ISO("st25dv04k", 128, 4, "E00224") },
	{ ISO("st25dv16k", 512, 4, "E00226"), .flags = CHIP_NO_SIZE },
	{ ISO("st25dv64k", 2048, 4, "E00226"), .flags = CHIP_NO_SIZE },
	{ ISO("m24lr64e", 2048, 4, "E0025E"), .flags = CHIP_NO_SIZE | CHIP_EXTENDED },
	{ ISO("em4233", 52, 4, "E01624") },
	{ ISO("em4233-slic", 32, 4, "E01628") },
	{ ISO("my-d", 248, 4, "E00500"), .option = OPTION_CLEAR },
	{ ISO("my-d-light", 13, 4, "E005A1"), .flags = CHIP_NO_SYSINFO | CHIP_BASIC },
	{ ISO("mb89r118", 250, 8, "E00801") },
	{ ISO("mb89r116", 250, 8, "E00800") },
	{ ISO("mb89r112", 256, 32, "E00805") },
	{ ISO("iso", 32, 4, "E0AA") },
	{ CARD("iso14443a-4", CARD_ISO14443A, 4) },
	{ CARD("iso14443a-7", CARD_ISO14443A, 7), .prefix = "04" },
	{ CARD("iso14443a-10", CARD_ISO14443A, 10), .prefix = "04" },
	{ CARD("iso14443b", CARD_ISO14443B, 4) },
	{ CARD("icode1", CARD_ICODE1, 8) },
	{ CARD("jewel", CARD_JEWEL, 4) },
	{ RF300("rf300-20", 0) },
	{ RF300("rf300-8k", 8189) },
	{ RF300("rf300-32k", 32765) },
	{ RF300("rf300-64k", 65277) },
	{ LF("em4100", TAGFILE_EM4100, 0) },
	{ LF("em4150", TAGFILE_EM4150, 34) },
	{ LF("hitag1", TAGFILE_HITAG1, 64), .factory = "FF77AA00" },
	{ LF("hitag2", TAGFILE_HITAG2, 8), .factory = "4D494B52 00004F4E 06AA4854" },
	{ LF("hitags-32", TAGFILE_HITAGS, 1) },
	{ LF("hitags-256", TAGFILE_HITAGS, 8), .factory = "C90000AA 48544F4E 4D494B52" },
	{ LF("hitags-2048", TAGFILE_HITAGS, 64), .factory = "CA0000AA 48544F4E 4D494B52" },
};

struct tag *known_tags;

const struct chip *chip_by_name(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(chips); i++)
		if (!strcasecmp(chips[i].name, name))
			return &chips[i];
	return NULL;
}

static const char *iso_chip_name(const uint8_t *uid)
{
	switch (uid[1]) {
	case MAKER_NXP:
		if (uid[2] == 1)
			return uid[3] & 0x08 ? "slix2" : uid[3] & 0x10 ? "slix" : "sli";
		return uid[2] == 3 ? "sli-l" : "sli-s";
	case MAKER_TI:
		if ((uid[2] & 0xf8) == 0xc0)
			return uid[2] & 0x04 ? "tagit-pro" : "tagit-standard";
		return "tagit-plus";
	case MAKER_ST:
		return "lri2k";
	case MAKER_INFINEON:
		return "my-d";
	case MAKER_FUJITSU:
		return "mb89r118";
	default:
		return "iso";
	}
}

static bool is_exactly(const struct chip *chip, const uint8_t *uid, size_t size)
{
	uint8_t prefix[TAG_MAX_UID];

	if (chip->type != TAGFILE_ISO15693 || size != chip->blocks * chip->block_size)
		return false;
	return !memcmp(uid, prefix, input_hex(chip->prefix, prefix, sizeof(prefix), NULL));
}

/* The chip for a dump: by its UID, or else the smallest that holds @size bytes. */
const struct chip *chip_guess(enum tagfile_type type, const uint8_t *uid, size_t size)
{
	if (type == TAGFILE_ISO15693 || type == TAGFILE_UNKNOWN) {
		for (size_t i = 0; i < ARRAY_SIZE(chips); i++)
			if (is_exactly(&chips[i], uid, size))
				return &chips[i];
		return chip_by_name(iso_chip_name(uid));
	}
	for (const struct chip *chip = chips; chip < chips + ARRAY_SIZE(chips); chip++)
		if (chip->type == type &&
		    size <= (type == TAGFILE_RF300 ? chip->fram : chip->blocks * WORD_SIZE))
			return chip;
	return NULL;
}

static size_t uid_length(const struct chip *chip)
{
	enum tagfile_type type = chip->type;

	if (chip->card)
		return chip->uid_len;
	if (type == TAGFILE_ISO15693 || type == TAGFILE_RF300)
		return 8;
	return type == TAGFILE_EM4100 ? 5 : WORD_SIZE;
}

static void make_up_uid(struct tag *tag)
{
	do {
		random_bytes(tag->uid, tag->chip.type == TAGFILE_RF300 ? WORD_SIZE : tag->uid_len);
		if (tag->chip.prefix)
			input_hex(tag->chip.prefix, tag->uid, sizeof(tag->uid), NULL);
	} while (tag_by_uid(tag->uid, tag->uid_len));
}

/* The tag has no memory until tag_format(), so that its geometry can be changed. */
struct tag *tag_new(const struct chip *chip, const uint8_t *uid, size_t uid_len,
		    struct errmsg *err)
{
	size_t wanted = uid_length(chip);
	struct tag *tag;

	if (uid_len && uid_len != wanted && !(chip->type == TAGFILE_RF300 && uid_len == 4)) {
		errmsg_set(err, -EINVAL, "the UID of %s has %zu bytes, not %zu", chip->name,
			   wanted, uid_len);
		return NULL;
	}
	tag = must_alloc(sizeof(*tag));
	tag->chip = *chip;
	tag->uid_len = wanted;
	if (uid_len)
		memcpy(tag->uid, uid, uid_len);
	else
		make_up_uid(tag);
	return tag;
}

/* Gives the tag the memory that it leaves the factory with. */
void tag_format(struct tag *tag)
{
	const struct chip *chip = &tag->chip;

	if (chip->type == TAGFILE_RF300) {
		tag->memory = must_alloc(RF300_EEPROM + RF300_EEPROM_SIZE);
		return;
	}
	tag->memory = must_alloc(tag_size(tag));
	if (chip->factory)
		input_hex(chip->factory, tag_block(tag, 1), tag_size(tag) - WORD_SIZE, NULL);
	if (chip->type == TAGFILE_EM4150) {
		memcpy(tag_block(tag, EM4150_SERIAL), tag->uid, WORD_SIZE);
		memcpy(tag_block(tag, EM4150_SERIAL + 1), "\xdf\x00\x10\x32", WORD_SIZE);
	} else if (chip->type >= TAGFILE_HITAG1) {
		memcpy(tag->memory, tag->uid, WORD_SIZE);
	} else if (!strcmp(chip->name, "sli") && chip->block_size == WORD_SIZE) {
		memcpy(tag_block(tag, chip->blocks - 1), "W_OK", WORD_SIZE);
	}
}

void tag_free(struct tag *tag)
{
	free(tag->memory);
	free(tag);
}

int tag_register(struct tag *tag, struct errmsg *err)
{
	struct tag *old = tag_by_uid(tag->uid, tag->uid_len), **link = &known_tags;
	size_t count = 0;

	if (old && old->reader)
		return errmsg_set(err, -EBUSY, "this UID is in a field; remove that tag first");
	if (old)
		tag_forget(old);
	for (; *link; link = &(*link)->next)
		count++;
	if (count >= MAX_KNOWN_TAGS)
		return errmsg_set(err, -ENOSPC, "there are %zu tags already; forget some", count);
	*link = tag;
	return 0;
}

void tag_forget(struct tag *tag)
{
	struct tag **link = &known_tags;

	while (*link != tag)
		link = &(*link)->next;
	*link = tag->next;
	tag_free(tag);
}

struct tag *tag_by_uid(const uint8_t *uid, size_t len)
{
	for (struct tag *tag = known_tags; tag; tag = tag->next)
		if (tag->uid_len == len && !memcmp(tag->uid, uid, len))
			return tag;
	return NULL;
}

/* An RF300 tag may be named without its four zero bytes. */
struct tag *tag_by_short_uid(const uint8_t *uid, size_t len)
{
	struct tag *tag = tag_by_uid(uid, len);
	uint8_t whole[RF300_UID_LEN] = {};

	if (tag || len != WORD_SIZE)
		return tag;
	memcpy(whole, uid, len);
	return tag_by_uid(whole, sizeof(whole));
}

struct tag *tag_by_text(const char *text, struct errmsg *err)
{
	uint8_t uid[TAG_MAX_UID];
	ssize_t len = input_hex(text, uid, sizeof(uid), NULL);
	struct tag *tag = len > 0 ? tag_by_short_uid(uid, len) : NULL;

	if (!tag)
		errmsg_set(err, -ENOENT, "'%s' is not the UID of a known tag", text);
	return tag;
}

/* For an RF300 tag, the size of its FRAM. */
size_t tag_size(const struct tag *tag)
{
	if (tag->chip.type == TAGFILE_RF300)
		return tag->chip.fram;
	return tag->chip.blocks * tag->chip.block_size;
}

uint8_t *tag_block(const struct tag *tag, unsigned int block)
{
	size_t base = tag->chip.type == TAGFILE_RF300 ? RF300_EEPROM : 0;

	return tag->memory + base + block * tag->chip.block_size;
}

/* The memory at a byte address, or NULL if the tag lacks any of it. */
uint8_t *tag_range(const struct tag *tag, uint64_t offset, uint64_t len)
{
	uint64_t end = tag_size(tag);

	if (tag->chip.type == TAGFILE_RF300 && offset >= RF300_EEPROM)
		end = RF300_EEPROM + RF300_EEPROM_SIZE;
	return offset <= end && len <= end - offset ? tag->memory + offset : NULL;
}

void tag_user_range(const struct tag *tag, size_t *first, size_t *end)
{
	*first = 0;
	*end = tag_size(tag);
	if (tag->chip.type == TAGFILE_RF300 && !*end) {
		*first = RF300_EEPROM;
		*end = RF300_EEPROM + RF300_EEPROM_SIZE;
	} else if (tag->chip.type == TAGFILE_EM4150) {
		*first = EM4150_FIRST_USER * WORD_SIZE;
		*end = EM4150_SERIAL * WORD_SIZE;
	} else if (tag->chip.type >= TAGFILE_HITAG1) {
		*first = (tag->chip.type == TAGFILE_HITAG1 ? 16 : 4) * WORD_SIZE;
	} else if (tag->chip.flags & CHIP_COUNTER) {
		*end -= tag->chip.block_size;
	}
}

void tag_power_up(struct tag *tag)
{
	tag->state = TAG_READY;
	tag->powered_at = loop_now;
	if (tag->chip.type == TAGFILE_HITAG2)
		tag->crypto = tag_block(tag, HITAG2_CONFIG)[0] & HITAG2_CRYPTO;
	else if (tag->chip.type == TAGFILE_HITAGS && tag->chip.blocks > HITAGS_CONFIG)
		tag->crypto = tag_block(tag, HITAGS_CONFIG)[1] & HITAGS_CRYPTO;
}

void tag_print(const struct tag *tag, FILE *out)
{
	const char *separator = "";

	fprintf(out, "chip=%s size=%zu block-size=%u locks=", tag->chip.name, tag_size(tag),
		tag->chip.block_size);
	for (unsigned int i = 0; i < tag->chip.blocks; i++) {
		if (!tag->locked[i])
			continue;
		fprintf(out, "%s%u", separator, i);
		separator = ",";
	}
	fprintf(out, "%s afi=%02X dsfid=%02X afi-locked=%s dsfid-locked=%s state=",
		*separator ? "" : "none", tag->afi.value, tag->dsfid.value,
		tag->afi.locked ? "on" : "off", tag->dsfid.locked ? "on" : "off");
	menu_print(out, "ready|quiet|selected|open", tag->state);
	fprintf(out, " writes=%" PRIu64, tag->writes);
}
