// SPDX-License-Identifier: GPL-2.0-or-later
/* The shape that the memory map of a tag has in a file. */
#include "tags.h"

enum status need_memory_access(const struct cli *cli)
{
	if (!(cli->call.tag.flags & RFID_TAG_NO_ACCESS))
		return STATUS_DONE;
	return fail(EOPNOTSUPP, "rfid%u: " NO_ACCESS_NOTE "; 'rfidctl tag' shows its UID",
		    cli->info.number);
}

void warn_if_truncated(const struct rfid_tag *tag)
{
	if (tag->flags & RFID_TAG_TRUNCATED)
		inform(TRUNCATED_NOTE);
}

bool is_user_memory(const struct rfid_area *area)
{
	return (area->flags & (RFID_AREA_USER | RFID_AREA_ALIAS)) == RFID_AREA_USER;
}

/*
 * Makes an image of the tag in which every byte is unread: its main memory whole, with the
 * words that must not be addressed, and any user memory that lies beyond.
 */
enum status lay_out_image(const struct rfid_tag *tag, struct tagfile *image)
{
	uint32_t main_size = tag->num_areas && !tag->areas[0].offset ? tag->size : 0;
	struct errmsg err;
	int ret = 0;

	if (file_type(tag->type) == TAGFILE_UNKNOWN)
		return fail(EOPNOTSUPP, "tag type %u is newer than this rfidctl; update it",
			    tag->type);

	*image = (struct tagfile){
		.type = file_type(tag->type),
		.uid_len = tag->uid.len,
		.block_size = tag->type == RFID_TAG_RF300 ? 1 : tag->block_size,
		.afi = { .known = tag->flags & RFID_TAG_HAS_AFI, .value = tag->afi },
		.dsfid = { .known = tag->flags & RFID_TAG_HAS_DSFID, .value = tag->dsfid },
		.truncated = tag->flags & RFID_TAG_TRUNCATED,
		.ic_reference = {
			.known = tag->flags & RFID_TAG_HAS_IC_REFERENCE,
			.value = tag->ic_reference,
		},
	};
	memcpy(image->uid, tag->uid.bytes, tag->uid.len);

	if (main_size)
		ret = tagfile_add_area(image, 0, main_size, &err);
	for (int i = 0; !ret && i < tag->num_areas; i++)
		if (is_user_memory(&tag->areas[i]) && tag->areas[i].offset >= main_size)
			ret = tagfile_add_area(image, tag->areas[i].offset, tag->areas[i].size,
					       &err);
	for (size_t i = 0; i < image->n_areas; i++)
		memset(image->areas[i].unread, true, image->areas[i].size);
	return ret ? fail(ret, "%s", err.text) : STATUS_DONE;
}
