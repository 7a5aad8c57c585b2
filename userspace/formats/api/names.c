// SPDX-License-Identifier: LGPL-2.1-or-later
#include "api.h"
#include "chip.h"
#include "image.h"
#include "macros.h"

static struct chip_info identify(const struct rfid_tag *tag)
{
	return chip_identify(image_file_type(tag->type), tag->uid.bytes, tag->uid.len, tag->size);
}

const char *rfid_chip_name(const struct rfid_tag *tag)
{
	return identify(tag).name;
}

const char *rfid_chip_maker(const struct rfid_tag *tag)
{
	return identify(tag).maker;
}

int rfid_badge_number(const struct rfid_uid *uid, const char *format, char *text)
{
	struct chip_badge badge;
	const struct {
		const char *name;
		const char *number;
	} formats[] = {
		{ .name = "dez10", .number = badge.dez10 },
		{ .name = "dez8", .number = badge.dez8 },
		{ .name = "wiegand26", .number = badge.wiegand26 },
		{ .name = "ik2", .number = badge.ik2 },
		{ .name = "unique", .number = badge.unique },
	};
	size_t i;

	*text = '\0';
	for (i = 0; i < ARRAY_SIZE(formats); i++) {
		if (strcmp(format, formats[i].name))
			continue;
		if (uid->len != CHIP_EM4100_ID_LEN)
			return -EINVAL;
		chip_badge_numbers(uid->bytes, &badge);
		strcpy(text, formats[i].number);
		return 0;
	}
	return -ENOENT;
}
