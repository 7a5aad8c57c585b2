// SPDX-License-Identifier: LGPL-2.1-or-later
#include "api.h"
#include "image.h"
#include "tagfile-internal.h"

struct rfid_image {
	struct tagfile file;
};

static const uint8_t lock_states[] = {
	[TAGFILE_LOCK_UNKNOWN]	= RFID_LOCK_UNKNOWN,
	[TAGFILE_UNLOCKED]	= RFID_LOCK_OPEN,
	[TAGFILE_LOCKED]	= RFID_LOCK_LOCKED,
};

/* Gives @file to a new image, unless @ret says that there is none. */
static int wrap(struct tagfile *file, int ret, struct rfid_image **image, struct errmsg *err)
{
	*image = NULL;
	if (ret)
		return ret;
	*image = malloc(sizeof(**image));
	if (!*image) {
		tagfile_free(file);
		return errmsg_errno(err, -ENOMEM);
	}
	(*image)->file = *file;
	return 0;
}

int rfid_image_load(const char *path, const char *format, struct rfid_image **image,
		    char *message)
{
	enum tagfile_format id = TAGFILE_FORMAT_AUTO;
	struct tagfile file;
	struct errmsg err;
	int ret = 0;

	if (format)
		ret = tagfile_pick_format(format, path, &id, &err);
	if (!ret)
		ret = tagfile_load(&file, path, id, &err);
	return api_result(wrap(&file, ret, image, &err), &err, message);
}

int rfid_image_new(const struct rfid_tag *tag, struct rfid_image **image, char *message)
{
	struct tagfile file;
	struct errmsg err;
	int ret = image_lay_out(&file, tag, &err);

	return api_result(wrap(&file, ret, image, &err), &err, message);
}

int rfid_image_save(const struct rfid_image *image, const char *path, const char *format,
		    char *message)
{
	enum tagfile_format id;
	struct errmsg err;
	int ret;

	ret = tagfile_pick_format(format, path, &id, &err);
	if (!ret)
		ret = tagfile_save(&image->file, path, id, &err);
	if (message)
		strcpy(message, err.text);
	return ret;
}

void rfid_image_free(struct rfid_image *image)
{
	if (image)
		tagfile_free(&image->file);
	free(image);
}

const char *rfid_image_format(const struct rfid_image *image)
{
	if (image->file.format == TAGFILE_FORMAT_AUTO)
		return NULL;
	return tagfile_format_name(image->file.format);
}

int rfid_image_get_tag(const struct rfid_image *image, struct rfid_tag *tag)
{
	return image_describe(&image->file, tag);
}

/* Returns the area that holds the whole range, or NULL. Makes @offset count from its start. */
static const struct tagfile_area *find_range(const struct rfid_image *image, uint32_t *offset,
					     size_t length)
{
	const struct tagfile_area *area = tagfile_area_at(&image->file, *offset);

	if (!area)
		return NULL;
	*offset -= area->offset;
	return length <= area->size - *offset ? area : NULL;
}

int rfid_image_read(const struct rfid_image *image, uint32_t offset, void *data, size_t length)
{
	const struct tagfile_area *area = find_range(image, &offset, length);
	int unknown = 0;
	size_t i;

	if (!area)
		return -ERANGE;
	memcpy(data, area->data + offset, length);
	for (i = 0; i < length; i++)
		unknown += area->unread[offset + i];
	return unknown;
}

int rfid_image_write(struct rfid_image *image, uint32_t offset, const void *data, size_t length)
{
	const struct tagfile_area *area = find_range(image, &offset, length);

	if (!area)
		return -ERANGE;
	memcpy(area->data + offset, data, length);
	memset(area->unread + offset, false, length);
	return 0;
}

int rfid_image_get_locks(const struct rfid_image *image, uint32_t offset, uint8_t *states,
			 size_t length)
{
	const struct tagfile_area *area = find_range(image, &offset, length);
	size_t i, unit = tagfile_lock_unit(&image->file);

	if (!area)
		return -ERANGE;
	for (i = 0; i < length; i++)
		states[i] = lock_states[area->locks[(offset + i) / unit]];
	return 0;
}

int rfid_image_set_locks(struct rfid_image *image, uint32_t offset, const uint8_t *states,
			 size_t length)
{
	const struct tagfile_area *area = find_range(image, &offset, length);
	size_t i, unit = tagfile_lock_unit(&image->file);
	const uint8_t *state;

	if (!area)
		return -ERANGE;
	for (i = 0; i < length; i++) {
		state = memchr(lock_states, states[i], sizeof(lock_states));
		area->locks[(offset + i) / unit] = (state ?: lock_states) - lock_states;
	}
	return 0;
}
