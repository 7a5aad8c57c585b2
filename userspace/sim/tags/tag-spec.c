// SPDX-License-Identifier: GPL-2.0-or-later
/* Turns what a user says about a tag, in words or in a dump file, into a tag. */
#include "tag.h"
#include "text.h"

#define MAX_OPTIONS	16

struct spec {
	const struct chip *chip;
	uint8_t uid[TAG_MAX_UID];
	size_t uid_len;
	/* The UID comes byte by byte, as in E0:04:01. */
	bool bytewise;
	const char *file;
	struct tagfile image;
	struct {
		const char *name;
		const char *value;
	} options[MAX_OPTIONS];
	size_t n_options;
};

struct option {
	const char *name;
	/* TAGFILE_UNKNOWN fits every tag. */
	enum tagfile_type type;
	/* It must be known before the memory is made. */
	bool is_geometry;
	int (*apply)(struct tag *tag, const char *value, struct errmsg *err);
};

static int exact_hex(const char *text, uint8_t *data, size_t len, struct errmsg *err)
{
	if (input_hex(text, data, len, NULL) != (ssize_t)len)
		return errmsg_set(err, -EINVAL, "'%s' is not %zu hex digits", text, 2 * len);
	return 0;
}

static int set_count(const char *text, unsigned int max, unsigned int *count, struct errmsg *err)
{
	uint64_t number = 0;
	int ret = input_number(text, 1, max, &number, err);

	*count = number;
	return ret;
}

static int set_blocks(struct tag *tag, const char *value, struct errmsg *err)
{
	return set_count(value, TAG_MAX_BLOCKS, &tag->chip.blocks, err);
}

static int set_block_size(struct tag *tag, const char *value, struct errmsg *err)
{
	return set_count(value, TAG_MAX_BLOCK_SIZE, &tag->chip.block_size, err);
}

static int choose(const char *menu, const char *value, struct errmsg *err)
{
	int index = menu_find(menu, value);

	return index < 0 ? errmsg_set(err, -EINVAL, "'%s' is not one of %s", value, menu) : index;
}

static int set_sysinfo(struct tag *tag, const char *value, struct errmsg *err)
{
	static const unsigned int flags[] = { CHIP_NO_SYSINFO, 0, CHIP_NO_SIZE };
	int index = choose("off|on|no-size", value, err);

	if (index < 0)
		return index;
	tag->chip.flags &= ~(CHIP_NO_SYSINFO | CHIP_NO_SIZE);
	tag->chip.flags |= flags[index];
	return 0;
}

static int set_silent(struct tag *tag, const char *value, struct errmsg *err)
{
	int on = choose("off|on", value, err);

	tag->chip.flags &= ~CHIP_SILENT;
	if (on > 0)
		tag->chip.flags |= CHIP_SILENT;
	return MIN(on, 0);
}

static int set_claims(struct tag *tag, const char *value, struct errmsg *err)
{
	return set_count(value, ISO_MAX_BLOCKS, &tag->chip.claims, err);
}

static int set_option_flag(struct tag *tag, const char *value, struct errmsg *err)
{
	int option = choose("either|set|clear", value, err);

	tag->chip.option = MAX(option, 0);
	return MIN(option, 0);
}

static int set_afi(struct tag *tag, const char *value, struct errmsg *err)
{
	return exact_hex(value, &tag->afi.value, 1, err);
}

static int set_dsfid(struct tag *tag, const char *value, struct errmsg *err)
{
	return exact_hex(value, &tag->dsfid.value, 1, err);
}

static int set_password(struct tag *tag, const char *value, struct errmsg *err)
{
	return exact_hex(value, tag_block(tag, EM4150_PASSWORD), WORD_SIZE, err);
}

static int set_protection(struct tag *tag, const char *value, struct errmsg *err)
{
	return exact_hex(value, tag_block(tag, EM4150_PROTECTION), WORD_SIZE, err);
}

static int set_control(struct tag *tag, const char *value, struct errmsg *err)
{
	return exact_hex(value, tag_block(tag, EM4150_CONTROL), WORD_SIZE, err);
}

static int fill(struct tag *tag, const char *value, struct errmsg *err)
{
	uint8_t pattern[256];
	size_t first, end;
	ssize_t len = 0;

	if (strcmp(value, "random")) {
		len = input_hex(value, pattern, sizeof(pattern), err);
		if (len <= 0)
			return len ? len : errmsg_set(err, -EINVAL, "the pattern is empty");
	}
	tag_user_range(tag, &first, &end);
	for (size_t i = first; i < end; i++)
		tag->memory[i] = len ? pattern[(i - first) % len] : random_below(256);
	return 0;
}

static const struct option options[] = {
	{ "blocks", TAGFILE_ISO15693, true, set_blocks },
	{ "block-size", TAGFILE_ISO15693, true, set_block_size },
	{ "sysinfo", TAGFILE_ISO15693, false, set_sysinfo },
	{ "claims", TAGFILE_ISO15693, false, set_claims },
	{ "silent", TAGFILE_ISO15693, false, set_silent },
	{ "option", TAGFILE_ISO15693, false, set_option_flag },
	{ "afi", TAGFILE_ISO15693, false, set_afi },
	{ "dsfid", TAGFILE_ISO15693, false, set_dsfid },
	{ "password", TAGFILE_EM4150, false, set_password },
	{ "protection", TAGFILE_EM4150, false, set_protection },
	{ "control", TAGFILE_EM4150, false, set_control },
	{ "fill", TAGFILE_UNKNOWN, false, fill },
	{}
};

static int apply_options(struct tag *tag, const struct spec *spec, bool geometry,
			 struct errmsg *err)
{
	for (size_t i = 0; i < spec->n_options; i++) {
		const char *name = spec->options[i].name;
		const struct option *option = options;

		while (option->name && strcmp(option->name, name))
			option++;
		if (!option->name || (option->type && option->type != tag->chip.type))
			return errmsg_set(err, -EINVAL, "%s has no option '%s'",
					  tag->chip.name, name);
		if (option->is_geometry == geometry &&
		    option->apply(tag, spec->options[i].value, err))
			return errmsg_prefix(err, -EINVAL, "%s", name);
	}
	return 0;
}

static int parse_word(struct spec *spec, char *word, struct errmsg *err)
{
	ssize_t len;

	if (strchr(word, '=')) {
		if (spec->n_options == MAX_OPTIONS)
			return errmsg_set(err, -E2BIG, "too many options");
		spec->options[spec->n_options].value = split_assignment(word, err);
		spec->options[spec->n_options++].name = word;
		return 0;
	}
	if (!spec->chip && chip_by_name(word)) {
		spec->chip = chip_by_name(word);
		return 0;
	}
	len = input_hex(word, spec->uid + spec->uid_len, sizeof(spec->uid) - spec->uid_len, NULL);
	if (len <= 0 || (spec->uid_len && !(spec->bytewise && len == 1)))
		return errmsg_set(err, -EINVAL, "'%s' is not a chip, a UID or an option", word);
	spec->bytewise = len == 1;
	spec->uid_len += len;
	return 0;
}

static int parse_words(struct spec *spec, int argc, char **argv, struct errmsg *err)
{
	for (int i = 0; i < argc; i++) {
		char *rest = argv[i];

		while (rest && strncmp(rest, TAG_FILE_OPTION, strlen(TAG_FILE_OPTION)))
			if (parse_word(spec, strsep(&rest, ":,"), err))
				return -EINVAL;
		if (rest)
			spec->file = rest + strlen(TAG_FILE_OPTION);
	}
	return 0;
}

/* The bytes from offset 0 on, which leaves out the EEPROM of an RF300 tag. */
static size_t main_size(const struct tagfile *image)
{
	size_t size = 0;

	for (size_t i = 0; i < image->n_areas; i++)
		if (image->type != TAGFILE_RF300 || image->areas[i].offset < RF300_EEPROM)
			size = image->areas[i].offset + image->areas[i].size;
	return size;
}

static int read_file(struct spec *spec, struct errmsg *err)
{
	struct tagfile *image = &spec->image;

	if (!strcmp(spec->file, "-"))
		return errmsg_set(err, -EINVAL, "standard input is taken by control commands");
	if (tagfile_load(image, spec->file, TAGFILE_FORMAT_AUTO, err))
		return -EINVAL;
	if (!spec->uid_len) {
		if (image->uid_len > sizeof(spec->uid))
			return errmsg_set(err, -EINVAL, "%s: the UID is too long", spec->file);
		spec->uid_len = image->uid_len;
		memcpy(spec->uid, image->uid, image->uid_len);
	}
	if (spec->chip && image->type && image->type != spec->chip->type)
		return errmsg_set(err, -EINVAL, "%s holds a tag of type %s, not %s", spec->file,
				  tagfile_type_name(image->type), spec->chip->name);
	return 0;
}

static int take_geometry(struct tag *tag, const struct spec *spec, struct errmsg *err)
{
	size_t size = main_size(&spec->image);
	struct chip *chip = &tag->chip;

	if (chip->type != TAGFILE_ISO15693 || !size || (spec->chip && strcmp(chip->name, "iso")))
		return 0;
	if (spec->image.block_size)
		chip->block_size = spec->image.block_size;
	chip->blocks = howmany(size, chip->block_size);
	if (chip->blocks > TAG_MAX_BLOCKS || chip->block_size > TAG_MAX_BLOCK_SIZE)
		return errmsg_set(err, -EFBIG, "%s: the limit is %d blocks of %d bytes",
				  spec->file, TAG_MAX_BLOCKS, TAG_MAX_BLOCK_SIZE);
	return 0;
}

static void take_byte(struct tag_byte *to, const struct tagfile_byte *from)
{
	to->value = from->known ? from->value : 0;
	to->locked = from->lock == TAGFILE_LOCKED;
}

static int take_content(struct tag *tag, const struct spec *spec, struct errmsg *err)
{
	const struct tagfile *image = &spec->image;

	for (size_t i = 0; i < image->n_areas; i++) {
		const struct tagfile_area *area = &image->areas[i];
		uint8_t *to = tag_range(tag, area->offset, area->size);

		if (!to)
			return errmsg_set(err, -EFBIG, "%s holds more memory than %s has",
					  spec->file, tag->chip.name);
		for (size_t j = 0; j < area->size; j++) {
			ptrdiff_t at = to + j - tag_block(tag, 0);

			if (!area->unread[j])
				to[j] = area->data[j];
			if (at >= 0 && image->block_size &&
			    area->locks[j / image->block_size] == TAGFILE_LOCKED)
				tag->locked[at / tag->chip.block_size] = true;
		}
	}
	take_byte(&tag->afi, &image->afi);
	take_byte(&tag->dsfid, &image->dsfid);
	tag->ic_reference = image->ic_reference.value;
	return 0;
}

static int shape(struct tag *tag, const struct spec *spec, struct errmsg *err)
{
	if (take_geometry(tag, spec, err) || apply_options(tag, spec, true, err))
		return -EINVAL;
	tag_format(tag);
	if (take_content(tag, spec, err) || apply_options(tag, spec, false, err))
		return -EINVAL;
	return tag_register(tag, err);
}

static struct tag *build(const struct spec *spec, bool reuse, struct errmsg *err)
{
	const struct chip *chip = spec->chip;
	struct tag *tag, *known;

	if (!chip && spec->file)
		chip = chip_guess(spec->image.type, spec->uid, main_size(&spec->image));
	if (!chip) {
		errmsg_set(err, -EINVAL, spec->file ? "no chip fits the file" : "name a chip");
		return NULL;
	}
	tag = tag_new(chip, spec->uid, spec->uid_len, err);
	if (!tag)
		return NULL;
	known = tag_by_uid(tag->uid, tag->uid_len);
	if (reuse && known && !strcmp(known->chip.name, chip->name) && !spec->n_options &&
	    !spec->file) {
		tag_free(tag);
		return known;
	}
	if (shape(tag, spec, err)) {
		tag_free(tag);
		return NULL;
	}
	return tag;
}

static struct tag *find_known(const struct spec *spec, struct errmsg *err)
{
	struct tag *tag = tag_by_short_uid(spec->uid, spec->uid_len);
	char uid[2 * TAG_MAX_UID + 1];

	if (!tag)
		errmsg_set(err, -ENOENT, "'%s' is not the UID of a known tag",
			   text_hex(uid, spec->uid, spec->uid_len, 0));
	return tag;
}

/* With @reuse, words that say nothing new about a known tag give that tag. */
struct tag *tag_from_words(int argc, char **argv, bool reuse, struct errmsg *err)
{
	struct spec spec = {};
	struct tag *tag = NULL;

	if (parse_words(&spec, argc, argv, err))
		return NULL;
	if (reuse && !spec.chip && !spec.file && !spec.n_options)
		return find_known(&spec, err);
	if (!spec.file || !read_file(&spec, err))
		tag = build(&spec, reuse, err);
	tagfile_free(&spec.image);
	return tag;
}

/* Makes @count tags of one kind, each with a made-up UID; or none. */
int tags_from_words(int argc, char **argv, struct tag **tags, size_t count, struct errmsg *err)
{
	struct spec spec = {};
	size_t made = 0;

	if (parse_words(&spec, argc, argv, err))
		return -EINVAL;
	if (spec.uid_len)
		return errmsg_set(err, -EINVAL, "several tags cannot have one UID");
	if (!spec.file || !read_file(&spec, err)) {
		spec.uid_len = 0;
		for (; made < count; made++) {
			tags[made] = build(&spec, false, err);
			if (!tags[made])
				break;
		}
	}
	tagfile_free(&spec.image);
	if (made == count)
		return 0;
	while (made--)
		tag_forget(tags[made]);
	return -EINVAL;
}
