// SPDX-License-Identifier: GPL-2.0-or-later
/* Any block as an RF300 telegram. What passes must be safe to act on. */
#include <assert.h>

#include "readers/rf300/telegram.h"

int LLVMFuzzerTestOneInput(const u8 *data, size_t size)
{
	struct rf300_telegram t;
	struct rf300_tag tag;

	if (rf300_parse(&t, data, size))
		return 0;
	assert(t.length + 1U == size);
	assert(rf300_answers(&t, rf300_command(&t), t.payload));
	assert(t.status ? rf300_status_errno(t.status) < 0 : !rf300_status_errno(t.status));
	if (t.status)
		return 0;

	if (rf300_command(&t) == RF300_READ)
		assert(t.payload[2] <= RF300_MAX_DATA && 6U + t.payload[2] == size);
	if (rf300_command(&t) != RF300_MDS_STATUS || rf300_decode_tag(&t, &tag))
		return 0;
	if (tag.mode == RF300_MDS_ISO)
		assert(tag.size ? tag.block_size && tag.size % tag.block_size == 0 :
				  !tag.block_size);
	/* Main memory must end below the EEPROM. */
	assert(tag.size <= 0xff00);
	return 0;
}
