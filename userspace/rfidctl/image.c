// SPDX-License-Identifier: GPL-2.0-or-later
/* What the commands on the whole memory of a tag share. */
#include <unistd.h>

#include "image.h"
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

enum status lay_out_image(const struct rfid_tag *tag, struct tagfile *image)
{
	struct errmsg err;
	int ret = image_lay_out(image, tag, &err);

	return ret ? fail(ret, "%s", err.text) : STATUS_DONE;
}

enum status pick_output_format(const struct cli *cli, const char *path,
			       enum tagfile_format *format)
{
	struct errmsg err;

	if (tagfile_pick_format(cli->opt[OPT_FORMAT], path, format, &err))
		return usage("%s", err.text);
	if (*format == TAGFILE_FORMAT_BIN && !strcmp(path, "-") && isatty(STDOUT_FILENO))
		return usage("raw bytes would garble the terminal; send them to a file or a pipe");
	return STATUS_DONE;
}
