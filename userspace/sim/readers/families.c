// SPDX-License-Identifier: GPL-2.0-or-later
#include "families.h"

static const struct protocol * const families[] = {
	&megaset_protocol,
	&rf300_protocol,
	&hf_protocol,
	&lf_protocol,
	&feig_protocol,
	&rdm6300_protocol,
	&rdm630_protocol,
	&id12la_protocol,
	&gwiot_protocol,
};

const struct protocol *protocol_by_name(const char *name, struct errmsg *err)
{
	struct frame names = {};

	for (size_t i = 0; i < ARRAY_SIZE(families); i++) {
		if (!strcmp(families[i]->name, name))
			return families[i];
		frame_printf(&names, i ? ", %s" : "%s", families[i]->name);
	}
	errmsg_set(err, -ENOENT, "the protocol must be one of %s", (char *)names.data);
	return NULL;
}
