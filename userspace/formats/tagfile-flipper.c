// SPDX-License-Identifier: LGPL-2.1-or-later
/* Flipper Zero's .nfc and .rfid files: lines of "Key: value". */
#include <errno.h>
#include <string.h>
#include <strings.h>

#include "chip.h"
#include "input.h"
#include "tagfile-internal.h"

#define NFC_FILETYPE	"Flipper NFC device"
#define RFID_FILETYPE	"Flipper RFID key"

/* In the extra first byte of version 3's security status */
#define V3_DSFID_LOCKED	0x01
#define V3_AFI_LOCKED	0x02

enum field {
	FILETYPE, VERSION, DEVICE_TYPE, UID, DSFID, AFI, IC_REFERENCE, LOCK_DSFID, LOCK_AFI,
	BLOCK_COUNT, BLOCK_SIZE, DATA_CONTENT, SECURITY_STATUS, KEY_TYPE, DATA, N_KEYS
};

static const char *const key_names[N_KEYS] = {
	[FILETYPE] = "Filetype",
	[VERSION] = "Version",
	[DEVICE_TYPE] = "Device type",
	[UID] = "UID",
	[DSFID] = "DSFID",
	[AFI] = "AFI",
	[IC_REFERENCE] = "IC Reference",
	[LOCK_DSFID] = "Lock DSFID",
	[LOCK_AFI] = "Lock AFI",
	[BLOCK_COUNT] = "Block Count",
	[BLOCK_SIZE] = "Block Size",
	[DATA_CONTENT] = "Data Content",
	[SECURITY_STATUS] = "Security Status",
	[KEY_TYPE] = "Key type",
	[DATA] = "Data",
};

struct fields {
	const char *value[N_KEYS];
	size_t line[N_KEYS];
	size_t last_line;
	struct errmsg *err;
};

static int split_fields(struct fields *f, char *text)
{
	char *line, *colon;
	size_t number = 0, len;
	int key;

	while ((line = syntax_next_line(&text, &number))) {
		f->last_line = number;
		colon = strchr(line, ':');
		if (!colon)
			return errmsg_set(f->err, -EINVAL,
					  "line %zu: expected \"Key: value\", not '%.40s'",
					  number, line);
		for (len = colon - line; len && strchr(" \t", line[len - 1]);)
			len--;
		line[len] = '\0';

		for (key = 0; key < N_KEYS && strcasecmp(line, key_names[key]);)
			key++;
		if (key == N_KEYS)
			continue;
		if (f->value[key])
			return errmsg_set(f->err, -EINVAL, "line %zu: %s is already on line %zu",
					  number, key_names[key], f->line[key]);
		f->value[key] = colon + 1 + strspn(colon + 1, " \t");
		f->line[key] = number;
	}
	return 0;
}

/* Adds the place to the failure @ret, if it is one. */
static int at(const struct fields *f, enum field key, int ret)
{
	return ret ? errmsg_prefix(f->err, ret, "line %zu: %s", f->line[key], key_names[key]) : 0;
}

static int need(const struct fields *f, enum field key)
{
	if (f->value[key])
		return 0;
	return errmsg_set(f->err, -EINVAL, "the file ends on line %zu without \"%s\"",
			  f->last_line, key_names[key]);
}

static bool is(const struct fields *f, enum field key, const char *value)
{
	return f->value[key] && !strcasecmp(f->value[key], value);
}

static int unsupported(const struct fields *f, enum field key, const char *supported)
{
	return need(f, key) ?:
	       at(f, key, errmsg_set(f->err, -EOPNOTSUPP, "'%.40s' is not supported, only %s",
				     f->value[key], supported));
}

static int get_hex(const struct fields *f, enum field key, uint8_t *out, size_t len)
{
	return need(f, key) ?: at(f, key, syntax_hex(f->value[key], out, len, f->err));
}

static int get_byte(const struct fields *f, enum field key, struct tagfile_byte *byte)
{
	byte->known = f->value[key];
	return byte->known ? get_hex(f, key, &byte->value, 1) : 0;
}

static int get_lock(const struct fields *f, enum field key, struct tagfile_byte *byte)
{
	if (!f->value[key])
		return 0;
	if (!is(f, key, "true") && !is(f, key, "false"))
		return at(f, key, errmsg_set(f->err, -EINVAL, "'%.40s' is not true or false",
					     f->value[key]));
	byte->lock = tagfile_lock_from(is(f, key, "true"));
	return 0;
}

static int read_locks(struct tagfile *tag, const struct fields *f, size_t blocks, bool v3)
{
	uint8_t status[1 + ISO15693_MAX_BLOCKS];
	size_t i;

	if (!f->value[SECURITY_STATUS])
		return 0;
	if (get_hex(f, SECURITY_STATUS, status, v3 + blocks))
		return -EINVAL;
	if (v3) {
		tag->dsfid.lock = tagfile_lock_from(status[0] & V3_DSFID_LOCKED);
		tag->afi.lock = tagfile_lock_from(status[0] & V3_AFI_LOCKED);
	}
	for (i = 0; i < blocks; i++)
		tag->areas[0].locks[i] = tagfile_lock_from(status[v3 + i] & 1);
	return 0;
}

static int read_memory(struct tagfile *tag, const struct fields *f, bool v3)
{
	uint64_t blocks = 0;
	uint8_t size = 0;
	int ret;

	/* A whole file without memory ends with the locks; one that lacks them was cut. */
	if (!v3 && !f->value[BLOCK_COUNT] && !f->value[BLOCK_SIZE] && !f->value[DATA_CONTENT] &&
	    !f->value[SECURITY_STATUS])
		return need(f, LOCK_AFI);

	ret = need(f, BLOCK_COUNT) ?:
	      at(f, BLOCK_COUNT,
		 input_number(f->value[BLOCK_COUNT], 1, ISO15693_MAX_BLOCKS, &blocks, f->err)) ?:
	      get_hex(f, BLOCK_SIZE, &size, 1);
	if (ret)
		return -EINVAL;
	if (!size || size > ISO15693_MAX_BLOCK_SIZE)
		return at(f, BLOCK_SIZE, errmsg_set(f->err, -EINVAL, "not between 01 and %02X",
						    ISO15693_MAX_BLOCK_SIZE));

	tag->block_size = size;
	return tagfile_add_area(tag, 0, blocks * size, f->err) ?:
	       get_hex(f, DATA_CONTENT, tag->areas[0].data, blocks * size) ?:
	       read_locks(tag, f, blocks, v3);
}

static int read_nfc(struct tagfile *tag, const struct fields *f)
{
	bool v3 = is(f, VERSION, "3");

	if (!v3 && !is(f, VERSION, "4"))
		return unsupported(f, VERSION, "3 and 4");
	if (!is(f, DEVICE_TYPE, "ISO15693") && !is(f, DEVICE_TYPE, "ISO15693-3") &&
	    !is(f, DEVICE_TYPE, "SLIX"))
		return unsupported(f, DEVICE_TYPE, "ISO15693-3 and SLIX");

	tag->format = TAGFILE_FORMAT_NFC;
	tag->type = TAGFILE_ISO15693;
	tag->uid_len = ISO15693_UID_LEN;
	return get_hex(f, UID, tag->uid, tag->uid_len) ?:
	       get_byte(f, DSFID, &tag->dsfid) ?:
	       get_byte(f, AFI, &tag->afi) ?:
	       get_byte(f, IC_REFERENCE, &tag->ic_reference) ?:
	       get_lock(f, LOCK_DSFID, &tag->dsfid) ?:
	       get_lock(f, LOCK_AFI, &tag->afi) ?:
	       read_memory(tag, f, v3);
}

static int read_rfid(struct tagfile *tag, const struct fields *f)
{
	if (!is(f, VERSION, "1"))
		return unsupported(f, VERSION, "1");
	/* The suffix is the bit rate, which does not change the ID. */
	if (!is(f, KEY_TYPE, "EM4100") && !is(f, KEY_TYPE, "EM4100/32") &&
	    !is(f, KEY_TYPE, "EM4100/16"))
		return unsupported(f, KEY_TYPE, "EM4100");

	tag->format = TAGFILE_FORMAT_RFID;
	tag->type = TAGFILE_EM4100;
	tag->uid_len = CHIP_EM4100_ID_LEN;
	return get_hex(f, DATA, tag->uid, tag->uid_len);
}

int flipper_read(struct tagfile *tag, char *text, struct errmsg *err)
{
	struct fields f = { .err = err };

	if (split_fields(&f, text))
		return -EINVAL;
	if (is(&f, FILETYPE, NFC_FILETYPE))
		return read_nfc(tag, &f);
	if (is(&f, FILETYPE, RFID_FILETYPE))
		return read_rfid(tag, &f);
	return unsupported(&f, FILETYPE, NFC_FILETYPE " and " RFID_FILETYPE);
}

static void put_hex(FILE *out, enum field key, const void *data, size_t len)
{
	fputs(key_names[key], out);
	syntax_put_hex(out, ": ", data, len, ' ', "\n");
}

static void put_byte(FILE *out, enum field key, const struct tagfile_byte *byte)
{
	if (byte->known)
		put_hex(out, key, &byte->value, 1);
}

static void put_lock(FILE *out, enum field key, const struct tagfile_byte *byte)
{
	fprintf(out, "%s: %s\n", key_names[key], byte->lock == TAGFILE_LOCKED ? "true" : "false");
}

int flipper_write_nfc(const struct tagfile *tag, FILE *out, struct errmsg *err)
{
	uint8_t status[ISO15693_MAX_BLOCKS], size = tag->block_size;
	const struct tagfile_area *area = tag->areas;
	size_t i, blocks;

	if (tagfile_need_iso15693(tag, err))
		return -EOPNOTSUPP;

	fputs("Filetype: " NFC_FILETYPE "\nVersion: 4\nDevice type: ISO15693-3\n", out);
	put_hex(out, UID, tag->uid, tag->uid_len);
	put_byte(out, DSFID, &tag->dsfid);
	put_byte(out, AFI, &tag->afi);
	put_byte(out, IC_REFERENCE, &tag->ic_reference);
	put_lock(out, LOCK_DSFID, &tag->dsfid);
	put_lock(out, LOCK_AFI, &tag->afi);
	if (!tag->n_areas)
		return 0;

	blocks = area->size / size;
	for (i = 0; i < blocks; i++)
		status[i] = area->locks[i] == TAGFILE_LOCKED;
	fprintf(out, "%s: %zu\n", key_names[BLOCK_COUNT], blocks);
	put_hex(out, BLOCK_SIZE, &size, 1);
	put_hex(out, DATA_CONTENT, area->data, area->size);
	put_hex(out, SECURITY_STATUS, status, blocks);
	return 0;
}

int flipper_write_rfid(const struct tagfile *tag, FILE *out, struct errmsg *err)
{
	if (tag->type != TAGFILE_EM4100 || tag->n_areas)
		return errmsg_set(err, -EOPNOTSUPP, "it holds only the ID of an em4100 tag");

	fputs("Filetype: " RFID_FILETYPE "\nVersion: 1\nKey type: EM4100\n", out);
	put_hex(out, DATA, tag->uid, tag->uid_len);
	return 0;
}
