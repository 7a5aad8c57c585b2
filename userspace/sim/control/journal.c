// SPDX-License-Identifier: GPL-2.0-or-later
#include <assert.h>

#include "journal.h"

#define JOURNAL_SIZE	65536
#define MAX_PRINTED	1024
#define MAX_WATCHED	12

struct entry {
	uint64_t at;
	/* NULL for a beep that the reader times itself. */
	const struct setting *setting;
	unsigned int address;
	unsigned int value;
};

static struct entry entries[JOURNAL_SIZE];
static uint64_t n_entries;
static const struct setting *watched[MAX_WATCHED];
static size_t n_watched;
static unsigned int last_values[MAX_READERS][MAX_WATCHED];

const struct setting journal_settings[] = {
	{ "output-changes", AT(n_entries), READ_ONLY },
	{}
};

void journal_watch(const struct setting *setting)
{
	assert(n_watched < MAX_WATCHED);
	watched[n_watched++] = setting;
}

static void add(const struct reader *reader, const struct setting *setting, unsigned int value)
{
	entries[n_entries++ % JOURNAL_SIZE] = (struct entry){
		.at = loop_now, .setting = setting, .address = reader->address, .value = value,
	};
}

/* Comparing after each event, rather than noting at each switch, lets none slip past. */
void journal_update(void)
{
	for (size_t r = 0; r < n_readers; r++) {
		for (size_t i = 0; i < n_watched; i++) {
			unsigned int value = setting_number(readers[r], watched[i]);

			if (value != last_values[r][i])
				add(readers[r], watched[i], value);
			last_values[r][i] = value;
		}
	}
}

void journal_beep(const struct reader *reader, unsigned int pattern)
{
	add(reader, NULL, pattern);
}

int journal_print(uint64_t skip, FILE *out, struct errmsg *err)
{
	if (n_entries > JOURNAL_SIZE && skip < n_entries - JOURNAL_SIZE)
		return errmsg_set(err, -ERANGE, "the first %" PRIu64 " changes are no longer kept",
				  n_entries - JOURNAL_SIZE);
	for (uint64_t i = skip; i < n_entries && i - skip < MAX_PRINTED; i++) {
		const struct entry *entry = &entries[i % JOURNAL_SIZE];

		fprintf(out, " %" PRIu64 ":%u:", entry->at, entry->address);
		if (!entry->setting) {
			fprintf(out, "beep=%u", entry->value);
			continue;
		}
		fprintf(out, "%s=", entry->setting->name);
		menu_print(out, entry->setting->menu, entry->value);
	}
	return 0;
}
