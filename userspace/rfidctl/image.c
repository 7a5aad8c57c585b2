// SPDX-License-Identifier: GPL-2.0-or-later
/* The shape that the memory map of a tag has in a file. */
#include "rfidctl.h"

/*
 * Makes an image of the tag in which every byte is unread. Only an RF300 tag has
 * holes worth keeping; elsewhere they are words that must not be addressed.
 */
enum status lay_out_image(const struct rfid_tag *tag, struct tagfile *image)
{
	struct errmsg err;
	int ret = 0;

	*image = (struct tagfile){
		.type = file_type(tag->type),
		.uid_len = tag->uid.len,
		.block_size = tag->type == RFID_TAG_RF300 ? 1 : tag->block_size,
		.afi = { .known = tag->flags & RFID_TAG_HAS_AFI, .value = tag->afi },
		.dsfid = { .known = tag->flags & RFID_TAG_HAS_DSFID, .value = tag->dsfid },
		.ic_reference = {
			.known = tag->flags & RFID_TAG_HAS_IC_REFERENCE,
			.value = tag->ic_reference,
		},
	};
	memcpy(image->uid, tag->uid.bytes, tag->uid.len);

	if (tag->type != RFID_TAG_RF300 && tag->size)
		ret = tagfile_add_area(image, 0, tag->size, &err);
	for (int i = 0; !ret && tag->type == RFID_TAG_RF300 && i < tag->num_areas; i++)
		if (tag->areas[i].flags & RFID_AREA_USER)
			ret = tagfile_add_area(image, tag->areas[i].offset, tag->areas[i].size,
					       &err);
	for (size_t i = 0; i < image->n_areas; i++)
		memset(image->areas[i].unread, true, image->areas[i].size);
	return ret ? fail(ret, "%s", err.text) : STATUS_DONE;
}
