/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which arrivals a program may act on. The caller supplies the clocks, so this is pure. */
#ifndef LIBRFID_SCAN_H
#define LIBRFID_SCAN_H

#include "internal.h"

/* Sixteen readers with a full field. Beyond that, the tag that came first is forgotten. */
#define SCAN_MAX_VISITS	1024

struct visit;

/**
 * struct scan_filter - what has to be remembered to tell a scan
 * @repeat_delay_ns: the same tag is no scan for so long after each of its arrivals
 * @asleep_ns: CLOCK_BOOTTIME less CLOCK_MONOTONIC, at most; valid if @has_clock
 * @was_asleep_ns: the same before the latest suspend
 * @awake_since_ns: CLOCK_MONOTONIC at which that suspend was noticed
 * @has_clock: the clocks have been read
 * @visits: the tags that are there, or were lately
 * @num_visits: their number
 */
struct scan_filter {
	uint64_t repeat_delay_ns;
	int64_t asleep_ns;
	int64_t was_asleep_ns;
	uint64_t awake_since_ns;
	bool has_clock;
	struct visit *visits;
	size_t num_visits;
};

void rfid_scan_set_clocks(struct scan_filter *filter, uint64_t before_ns, uint64_t boottime_ns,
			  uint64_t after_ns);
uint64_t rfid_scan_boottime(const struct scan_filter *filter, uint64_t time_ns);
bool rfid_scan_judge(struct scan_filter *filter, const struct rfid_notice *notice,
		     const char *name);
void rfid_scan_clear(struct scan_filter *filter);

#endif
