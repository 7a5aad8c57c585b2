// SPDX-License-Identifier: GPL-2.0-or-later
/* The inventory of a FEIG reader, with anticollision by ISO 15693-3, and Scan Mode. */
#include "feig.h"
#include "line/fault.h"
#include "line/line.h"
#include "tags/iso-air.h"

#define MODE_MORE	BIT(7)
#define MODE_WAIT	BIT(6)
#define MODE_PRESENCE	BIT(5)

#define SHORT_UID_FIELD	7
#define TR_INFO_LONG	BIT(2)

#define CPR_MAX_TAGS	4
#define SLOT_BITS	4
#define PERSISTENCE_TICK (5 * MSEC)
#define RETRY_TIME	(10 * MSEC)
/* Assumed, for finding one card of another standard. */
#define CARD_NS		(3 * MSEC)
/* The DSFID and the UID */
#define FOUND_BYTES	(REPLY_FRAMING + 1 + ISO_UID_LEN)

/* A record's type is also its bit in TR-TYPE. */
static const struct card_form {
	uint8_t type;
	uint8_t len;
} card_forms[] = {
	[CARD_NONE] = { .type = FEIG_TYPE_ISO15693, .len = 9 },
	[CARD_ISO14443A] = { .type = 0x04, .len = 2 + SHORT_UID_FIELD },
	[CARD_ISO14443B] = { .type = 0x05, .len = 9 },
	[CARD_ICODE1] = { .type = 0x00, .len = 9 },
	[CARD_JEWEL] = { .type = 0x08, .len = 8 },
};

/* One inventory, worked out at its start. */
struct search {
	struct feig *f;
	struct tag *awake[MAX_FIELD];
	size_t n_awake;
	struct tag *found[MAX_FIELD];
	size_t n_found;
	uint64_t ns;
	bool incomplete;
	bool timed_out;
};

static bool is_readable(const struct feig *f, const struct tag *tag)
{
	if (!f->reader.rf || (!tag->chip.card && tag->chip.type != TAGFILE_ISO15693))
		return false;
	if (!feig_reads_type(f, card_forms[tag->chip.card].type))
		return false;
	if (tag->chip.card || !(f->ram[CFG_ISO_MODE] & AFI_FILTER))
		return true;
	return iso_afi_matches(f->ram[CFG_FILTER_AFI], tag->afi.value);
}

/* False once the response time is used up. */
static bool spend(struct search *search, uint64_t ns)
{
	if (search->ns + ns > feig_response_us(search->f) * USEC)
		search->timed_out = true;
	if (!search->timed_out)
		search->ns += ns;
	return !search->timed_out;
}

static void found(struct search *search, struct tag *tag)
{
	uint64_t stay_quiet = (REQUEST_FRAMING + ISO_UID_LEN) * REQUEST_1_OF_4_NS + TURNAROUND_NS;

	if (tag->chip.card || !(search->f->ram[CFG_ANTICOLLISION] & ONT) ||
	    spend(search, stay_quiet))
		search->found[search->n_found++] = tag;
}

/* Counts the tags whose UID ends in the @bits of @mask, and gives one of them. */
static size_t match(const struct search *search, uint64_t mask, unsigned int bits,
		    struct tag **one)
{
	uint64_t compared = bits < 64 ? BIT(bits) - 1 : UINT64_MAX;
	size_t count = 0;

	for (size_t i = 0; i < search->n_awake; i++) {
		struct tag *tag = search->awake[i];
		uint64_t uid = 0;

		for (size_t j = 0; j < ISO_UID_LEN; j++)
			uid = uid << 8 | tag->uid[j];
		if (!tag->chip.card && (uid & compared) == mask) {
			*one = tag;
			count++;
		}
	}
	return count;
}

/* One request and its slots. Each collision takes another round with a longer mask. */
static void run_round(struct search *search, uint64_t mask, unsigned int bits)
{
	const struct feig *f = search->f;
	bool one_slot = f->ram[CFG_ISO_MODE] & ONE_SLOT;
	unsigned int slot_bits = one_slot ? 0 : SLOT_BITS;
	unsigned int request = REQUEST_FRAMING + 1 + howmany(bits, 8) +
			       !!(f->ram[CFG_ISO_MODE] & AFI_FILTER);

	spend(search, request * REQUEST_1_OF_4_NS);
	for (uint64_t slot = 0; slot < BIT(slot_bits); slot++) {
		uint64_t longer = slot ? mask | slot << bits : mask;
		struct tag *tag = NULL;
		size_t count = match(search, longer, bits + slot_bits, &tag);

		/* An empty slot lasts until a reply would have shown its first byte. */
		if (!spend(search, TURNAROUND_NS + (count ? FOUND_BYTES : 1) * REPLY_HIGH_RATE_NS))
			return;
		if (count == 1)
			found(search, tag);
		if (count <= 1)
			continue;
		if (!(f->ram[CFG_ANTICOLLISION] & ANTICOLLISION) ||
		    (one_slot && f->readings.one_slot_collides)) {
			search->incomplete = true;
		} else if (one_slot) {
			run_round(search, mask, bits + 1);
			run_round(search, mask | BIT(bits), bits + 1);
		} else {
			run_round(search, longer, bits + slot_bits);
		}
	}
}

static void put_in_order(struct search *search)
{
	struct tag **tags = search->found;
	size_t placed = 0;

	if (search->f->readings.order == ORDER_SLOTS)
		return;
	for (size_t i = 0; i < search->n_awake; i++) {
		for (size_t j = placed; j < search->n_found; j++) {
			if (tags[j] != search->awake[i])
				continue;
			tags[j] = tags[placed];
			tags[placed++] = search->awake[i];
			break;
		}
	}
	for (size_t i = placed; search->f->readings.order == ORDER_RANDOM && i > 1; i--) {
		size_t j = random_below(i);
		struct tag *tag = tags[j];

		tags[j] = tags[i - 1];
		tags[i - 1] = tag;
	}
}

/* The UID ends the record, with zeros in front. */
static void make_record(struct feig_record *record, const struct tag *tag)
{
	const struct card_form *form = &card_forms[tag->chip.card];
	uint8_t *uid;

	*record = (struct feig_record){
		.uid_len = tag->uid_len, .data = { form->type }, .len = 1 + form->len,
	};
	memcpy(record->uid, tag->uid, tag->uid_len);
	if (!tag->chip.card)
		record->data[1] = tag->dsfid.value;
	if (tag->chip.card == CARD_ISO14443A && tag->uid_len > SHORT_UID_FIELD) {
		record->data[1] = TR_INFO_LONG;
		record->len += tag->uid_len - SHORT_UID_FIELD;
	}
	uid = record->data + record->len - tag->uid_len;
	memcpy(uid, tag->uid, tag->uid_len);
	if (tag->chip.card == CARD_ISO14443A)
		reverse_bytes(uid, tag->uid_len);
}

static bool resets_field(const struct feig *f)
{
	unsigned int persistence = feig_word(f->ram + CFG_PERSISTENCE);
	uint64_t silenced_at = f->inventory.silenced_at;

	if (!(f->ram[CFG_ANTICOLLISION] & ONT) || f->args[1] & MODE_PRESENCE)
		return true;
	if (!feig_has(f, IS_MR102) || f->readings.no_persistence_reset || persistence == FEIG_NEVER)
		return false;
	return silenced_at && loop_now >= silenced_at + persistence * PERSISTENCE_TICK;
}

static void plan(struct feig *f)
{
	struct feig_inventory *inventory = &f->inventory;
	struct search search = { .f = f, .ns = f->reader.air.poll_us * USEC };

	if (resets_field(f)) {
		feig_reset_field(f);
		search.ns += FEIG_FIELD_RESET_US * USEC;
	}
	for (size_t i = 0; i < f->reader.n_tags; i++) {
		struct tag *tag = f->reader.field[i];

		if (is_readable(f, tag) && tag->state != TAG_QUIET && !fault_strikes(FAULT_MISS))
			search.awake[search.n_awake++] = tag;
	}
	if (feig_reads_type(f, FEIG_TYPE_ISO15693))
		run_round(&search, 0, 0);
	for (size_t i = 0; i < search.n_awake; i++)
		if (search.awake[i]->chip.card && spend(&search, CARD_NS))
			found(&search, search.awake[i]);
	put_in_order(&search);
	for (size_t i = 0; i < search.n_found; i++)
		make_record(&inventory->records[i], search.found[i]);
	inventory->count = search.n_found;
	inventory->sent = 0;
	inventory->incomplete = search.incomplete || search.timed_out;
	inventory->air_ns = search.ns;
}

static struct tag *tag_of(const struct feig *f, const struct feig_record *record)
{
	struct tag *tag = tag_by_uid(record->uid, record->uid_len);

	return tag && tag->reader == &f->reader && reader_reaches(&f->reader, tag) ? tag : NULL;
}

static void drop_departed(struct feig *f)
{
	struct feig_inventory *inventory = &f->inventory;
	size_t kept = 0;

	for (size_t i = 0; i < inventory->count; i++)
		if (tag_of(f, &inventory->records[i]))
			inventory->records[kept++] = inventory->records[i];
	inventory->count = kept;
}

static void silence_found(struct feig *f)
{
	struct feig_inventory *inventory = &f->inventory;

	for (size_t i = 0; i < inventory->count; i++)
		tag_of(f, &inventory->records[i])->state = TAG_QUIET;
	if (inventory->count && !inventory->silenced_at)
		inventory->silenced_at = loop_now;
}

static int next_page(struct feig *f)
{
	struct feig_inventory *inventory = &f->inventory;
	unsigned int most = f->readings.page_tags;
	struct frame *results = &f->results;

	frame_byte(results, 0);
	for (; inventory->sent < inventory->count; inventory->sent++) {
		const struct feig_record *record = &inventory->records[inventory->sent];

		if (results->len + record->len > feig_reply_room(f) ||
		    (most && results->data[0] == most))
			return STATUS_MORE;
		frame_add(results, record->data, record->len);
		results->data[0]++;
	}
	return inventory->last_status;
}

static int conclude(struct feig *f)
{
	struct feig_inventory *inventory = &f->inventory;
	size_t most = feig_has(f, IS_CPR) ? CPR_MAX_TAGS : f->readings.max_tags;
	bool worked = reader_air(&f->reader, inventory->air_ns / USEC), overflows;

	drop_departed(f);
	if (fault_strikes(FAULT_RF_WARNING)) {
		inventory->count = 0;
		return STATUS_RF_WARNING;
	}
	if (!worked || fault_strikes(FAULT_INCOMPLETE_EMPTY)) {
		inventory->incomplete = true;
		inventory->count = 0;
	} else if (inventory->count && fault_strikes(FAULT_INCOMPLETE)) {
		inventory->incomplete = true;
		inventory->count--;
	}
	overflows = inventory->count > most;
	if (overflows)
		inventory->count = f->readings.overflow_records ? most : 0;
	if (f->ram[CFG_ANTICOLLISION] & ONT)
		silence_found(f);
	if (!inventory->count && overflows)
		return STATUS_OVERFLOW;
	if (!inventory->count && !inventory->incomplete)
		return STATUS_NO_TAG;
	inventory->last_status = STATUS_OK;
	if (inventory->incomplete)
		inventory->last_status = STATUS_AIR;
	if (overflows)
		inventory->last_status = STATUS_OVERFLOW;
	return next_page(f);
}

static void search_ends(struct reader *reader)
{
	struct feig *f = feig_of(reader);
	int status = conclude(f);

	if (status == STATUS_NO_TAG && loop_now < f->inventory.wait_until)
		timer_periodic(&f->inventory.retry, RETRY_TIME);
	else
		feig_finish(f, status);
}

static void start_search(struct timer *timer)
{
	struct feig *f = container_of(timer, struct feig, inventory.retry);

	plan(f);
	reader_on_air(&f->reader, f->inventory.air_ns / USEC, search_ends);
}

int feig_inventory(struct feig *f)
{
	struct feig_inventory *inventory = &f->inventory;
	unsigned int known = MODE_MORE, mode = f->args[1];
	bool waits = mode & MODE_WAIT;

	if (feig_has(f, IS_CPR))
		known |= MODE_WAIT | MODE_PRESENCE;
	if (mode & ~known)
		return STATUS_RANGE;
	if (f->n_args != 2U + waits)
		return STATUS_LENGTH;
	if (mode & MODE_MORE)
		return inventory->sent < inventory->count ? next_page(f) : STATUS_NO_TAG;
	inventory->wait_until = waits ? loop_now + f->args[2] * FEIG_TICK : 0;
	inventory->retry.run = start_search;
	start_search(&inventory->retry);
	return STATUS_PENDING;
}

static void scan(struct timer *timer)
{
	struct feig *f = container_of(timer, struct feig, scan);

	timer_periodic(timer, f->report_period * MSEC);
	if (line_idle_at() > loop_now)
		return;
	for (size_t i = 0; i < f->reader.n_tags; i++) {
		const struct tag *tag = f->reader.field[i];
		struct frame report = {};

		if (!is_readable(f, tag))
			continue;
		if (f->readings.scans_binary) {
			frame_add(&report, tag->uid, tag->uid_len);
		} else {
			frame_hex(&report, tag->uid, tag->uid_len, true);
			frame_printf(&report, "\r\n");
		}
		line_send(&f->reader, report.data, report.len, loop_now, LINE_REPORT);
	}
}

void feig_scan_changed(struct reader *reader)
{
	struct feig *f = feig_of(reader);

	f->scan.run = scan;
	if (reader->powered && f->ram[CFG_READER_MODE] & SCAN_MODE)
		timer_periodic(&f->scan, f->report_period * MSEC);
	else
		timer_stop(&f->scan);
}

const struct setting feig_inventory_settings[] = {
	{ "report-period", OWN(report_period), "100", .min = 1, .max = MAX_MS },
	{ "scan-format", OWN(readings.scans_binary), READING("text|binary") },
	{ "max-tags", OWN(readings.max_tags), "100", .min = 1, .max = MAX_FIELD,
	  .readings = "100|80" },
	{ "overflow", OWN(readings.overflow_records), READING("bare|records") },
	{ "page-tags", OWN(readings.page_tags), .max = MAX_FIELD, .readings = "0|24|16" },
	{ "rest", OWN(readings.drops_rest), READING("kept|dropped") },
	{ "inventory-order", OWN(readings.order), READING("field|slots|random") },
	{ "one-slot-crowd", OWN(readings.one_slot_collides), READING("resolved|collides") },
	{ "persistence-reset", OWN(readings.no_persistence_reset), READING("works|never") },
	{}
};
