// SPDX-License-Identifier: GPL-2.0-or-later
/* dump. */
#include <sys/param.h>

#include "tags.h"

/* Blocks that the tag keeps from us for want of a password stay unread. */
static int read_content(struct cli *cli, const struct rfid_area *area,
			const struct tagfile_area *to)
{
	uint32_t offset = area->offset, end = area->offset + area->size;
	uint32_t step = area->size;

	while (offset < end) {
		uint32_t length = MIN(step, end - offset), at = offset - to->offset;
		int ret = transfer(cli, RFID_SEGMENT_READ, offset, to->data + at, length);

		if (ret && (ret != -EKEYREJECTED || cli->opt[OPT_PASSWORD]))
			return ret;
		if (ret && length > area->block_size) {
			step = area->block_size;
			continue;
		}
		if (ret)
			memset(to->data + at, 0, length);
		else
			memset(to->unread + at, false, length);
		offset += length;
	}
	return 0;
}

static int read_area_locks(struct cli *cli, const struct rfid_area *area,
			   const struct tagfile_area *to, uint32_t block_size)
{
	uint8_t *states = must(malloc(area->size));
	int ret = read_locks(cli, area->offset, states, area->size);

	for (uint32_t i = 0; i < area->size; i += block_size)
		if (states[i] != RFID_LOCK_UNKNOWN)
			to->locks[(area->offset - to->offset + i) / block_size] =
				states[i] == RFID_LOCK_LOCKED ? TAGFILE_LOCKED : TAGFILE_UNLOCKED;
	free(states);
	return ret;
}

static enum status read_image(struct cli *cli, struct tagfile *image)
{
	const struct rfid_tag tag = cli->call.tag;

	for (int i = 0; i < tag.num_areas; i++) {
		const struct rfid_area *area = &tag.areas[i];
		const struct tagfile_area *to = tagfile_area_at(image, area->offset);
		int ret = 0;

		if (!to || area->offset - to->offset + area->size > to->size ||
		    (area->flags & RFID_AREA_ALIAS))
			continue;
		if ((area->flags & (RFID_AREA_READ | RFID_AREA_SECRET)) == RFID_AREA_READ)
			ret = read_content(cli, area, to);
		else if (area->flags & RFID_AREA_USER)
			ret = -EOPNOTSUPP;
		if (!ret && (area->flags & RFID_AREA_WRITE))
			ret = read_area_locks(cli, area, to, image->block_size);
		if (ret)
			return fail_call(cli, ret);
	}
	return STATUS_DONE;
}

static size_t count_unread(const struct tagfile *image)
{
	size_t count = 0;

	for (size_t i = 0; i < image->n_areas; i++)
		for (uint32_t at = 0; at < image->areas[i].size; at++)
			count += image->areas[i].unread[at];
	return count;
}

static enum status save(struct cli *cli, struct tagfile image, enum tagfile_format format)
{
	const char *path = cli->argv[0];
	struct json_object *result;
	struct errmsg message;
	size_t unread;
	int ret;

	if (format == TAGFILE_FORMAT_BIN && image.n_areas > 1) {
		inform("a raw file has no place for the EEPROM; a .json file holds all");
		image.n_areas = 1;
	}
	ret = tagfile_save(&image, path, format, &message);
	if (ret)
		return fail(ret, "%s", message.text);
	if (*message.text)
		inform("%s", message.text);
	warn_if_truncated(&cli->call.tag);
	unread = count_unread(&image);
	if (unread)
		inform("%zu of %zu bytes are secret or need --password, and were not read", unread,
		       tagfile_size(&image));
	if (!strcmp(path, "-"))
		return STATUS_DONE;

	result = tag_result(cli);
	add_number(result, "size", tagfile_size(&image));
	add_number(result, "unread", unread);
	if (image.truncated)
		add_bool(result, "truncated", true);
	return finish(cli, result);
}

enum status cmd_dump(struct cli *cli)
{
	enum tagfile_format format;
	struct tagfile image = {};
	enum status status;

	status = pick_output_format(cli, cli->argv[0], &format);
	if (status)
		return status;
	status = open_tag(cli, 0) ?: need_memory_access(cli) ?:
		 lay_out_image(&cli->call.tag, &image) ?: read_image(cli, &image) ?:
		 save(cli, image, format);
	tagfile_free(&image);
	return status;
}
