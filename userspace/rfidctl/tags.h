/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the commands on tags and on tag files share. */
#ifndef RFIDCTL_TAGS_H
#define RFIDCTL_TAGS_H

#include "rfidctl.h"

#define TRUNCATED_NOTE	"the tag has more memory, but only 256 blocks can be reached"
#define NO_ACCESS_NOTE	"this reader cannot access the memory of this tag"

/* image.c */
enum status need_memory_access(const struct cli *cli);
void warn_if_truncated(const struct rfid_tag *tag);

#endif
