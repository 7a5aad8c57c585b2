// SPDX-License-Identifier: GPL-2.0-only
/* Asking a FEIG reader for all tags in its field. */
#include "feig.h"

#define MODE_MORE		0x80

/* Each page has one tag at least, and more than this many are of no use. */
#define FEIG_MAX_PAGES		(2 * RFID_MAX_TAGS)

/**
 * struct inventory - one under way
 * @wanted: a tag to look out for; may be NULL
 * @found: it has been among them
 * @tags: how many there have been
 * @status: of the latest page
 * @incomplete: there may be tags that it has not shown
 */
struct inventory {
	const struct rfid_uid *wanted;
	bool found;
	unsigned int tags;
	u8 status;
	bool incomplete;
};

static void report(struct rfid_reader *reader, struct inventory *inventory,
		   const struct feig_record *record)
{
	const struct rfid_sighting sighting = {
		.type = record->type,
		.uid = record->uid.bytes,
		.uid_len = record->uid.len,
		.time = rfid_serial_rx_time(reader),
	};

	inventory->tags++;
	if (inventory->wanted && rfid_uid_is(inventory->wanted, sighting.uid, sighting.uid_len))
		inventory->found = true;
	rfid_report_tag(reader, &sighting);
}

/* Records are good whatever the status: a real reader has sent three with an air error. */
static int take_page(struct rfid_reader *reader, const struct feig_reply *reply, void *context)
{
	unsigned int count = reply->len ? reply->data[0] : 0;
	struct inventory *inventory = context;
	struct feig_record record;
	size_t at;
	int len;

	inventory->status = reply->status;
	if (reply->status != FEIG_OK && reply->status != FEIG_NO_TAG && reply->status != FEIG_MORE)
		inventory->incomplete = true;

	for (at = 1; count--; at += len) {
		len = feig_decode_record(reply->data + at, reply->len - at, &record);
		if (len < 0) {
			inventory->incomplete = true;
			break;
		}
		report(reader, inventory, &record);
	}
	return 0;
}

/* Reports each tag, and sets @found if @wanted is one. -EAGAIN means that there may be more. */
int feig_inventory(struct rfid_reader *reader, const struct rfid_uid *wanted, bool *found)
{
	u8 command[] = { FEIG_TAG, ISO15693_INVENTORY, 0 };
	struct inventory inventory = { .wanted = wanted };
	const struct feig_request request = {
		.command = command,
		.len = sizeof(command),
		.take = take_page,
		.context = &inventory,
	};
	struct feig *feig = reader->priv;
	int pages, err = 0;

	if (feig->resets_field)
		err = feig_send(reader, FEIG_RF_RESET);
	if (!err)
		err = feig_exchange(reader, &request, 0);

	/* A repeat would skip the page whose reply was lost. */
	command[2] = MODE_MORE;
	for (pages = 1; !err && inventory.status == FEIG_MORE && pages < FEIG_MAX_PAGES; pages++)
		err = feig_exchange(reader, &request, RFID_REQUEST_ONCE);

	if (found)
		*found = inventory.found;
	if (err)
		return err;

	/* After a restart ONT is back, and silences each tag once it has been reported. */
	if (inventory.tags < feig->tags)
		feig->check_due = 0;
	feig->tags = inventory.tags;
	if (inventory.status == FEIG_SCAN_MODE)
		rfid_schedule_setup(reader);

	/* Another command between two pages may have made the reader drop the rest. */
	if (pages > 1 && inventory.status != FEIG_OK)
		return -EAGAIN;
	return inventory.incomplete ? -EAGAIN : 0;
}
