// SPDX-License-Identifier: GPL-2.0-or-later
/* Which arrivals librfid takes for scans. Times are in milliseconds. */
#include "../../userspace/lib/scan.c"

#include <kselftest_harness.h>

FIXTURE(scan) {
	struct scan_filter filter;
	struct rfid_notice notice;
	const char *name;
};

FIXTURE_SETUP(scan)
{
	self->notice = (struct rfid_notice){ .port = "ttyS1", .address = RFID_NO_ADDRESS };
	self->name = "";
	rfid_scan_set_clocks(&self->filter, 0, 0, 0);
}

FIXTURE_TEARDOWN(scan)
{
	rfid_scan_clear(&self->filter);
}

static bool event(struct _test_data_scan *self, uint32_t type, uint16_t tag, uint64_t ms)
{
	self->notice.event.type = type;
	self->notice.event.time_ns = ms * NS_PER_MS;
	self->notice.event.uid = (struct rfid_uid){
		.len = tag ? 2 : 0,
		.bytes = { tag >> 8, tag & 0xff },
	};
	return rfid_scan_judge(&self->filter, &self->notice, self->name);
}

static bool swipe(struct _test_data_scan *self, uint16_t tag, uint64_t ms)
{
	bool scan = event(self, RFID_EVENT_ARRIVED, tag, ms);

	event(self, RFID_EVENT_LEFT, tag, ms + 300);
	return scan;
}

TEST_F(scan, without_a_delay_each_arrival_counts)
{
	for (int i = 0; i < 5; i++)
		EXPECT_TRUE(swipe(self, 1, 800 * i));
	EXPECT_FALSE(event(self, RFID_EVENT_SEEN, 1, 5000));
	EXPECT_FALSE(event(self, RFID_EVENT_LEFT, 1, 5000));
	EXPECT_FALSE(event(self, RFID_EVENT_CHANGED, 0, 5000));
}

TEST_F(scan, each_repeat_starts_the_delay_anew)
{
	self->filter.repeat_delay_ns = NS_PER_S;
	for (int i = 0; i < 5; i++)
		EXPECT_EQ(!i, swipe(self, 1, 800 * i));
	EXPECT_TRUE(swipe(self, 2, 3600));
	EXPECT_FALSE(swipe(self, 1, 4199));
	EXPECT_TRUE(swipe(self, 1, 5199));
}

TEST_F(scan, each_reader_has_its_own_delay)
{
	self->filter.repeat_delay_ns = 60 * NS_PER_S;
	EXPECT_TRUE(swipe(self, 1, 0));
	self->notice.address = 5;
	EXPECT_TRUE(swipe(self, 1, 1000));
	self->name = "door";
	EXPECT_TRUE(swipe(self, 1, 2000));
	strcpy(self->notice.port, "ttyUSB1");
	EXPECT_FALSE(swipe(self, 1, 3000));
}

TEST_F(scan, the_initial_state_is_none)
{
	self->notice.event.flags = RFID_EVENT_FLAG_INITIAL;
	EXPECT_FALSE(event(self, RFID_EVENT_ARRIVED, 1, 0));
}

TEST_F(scan, withheld_uids_are_no_repeats)
{
	self->filter.repeat_delay_ns = 60 * NS_PER_S;
	EXPECT_TRUE(swipe(self, 0, 0));
	EXPECT_TRUE(swipe(self, 0, 1000));
}

TEST_F(scan, a_tag_that_outlasts_an_outage_is_none)
{
	EXPECT_TRUE(swipe(self, 3, 0));
	EXPECT_TRUE(event(self, RFID_EVENT_ARRIVED, 1, 1000));
	for (uint64_t ms = 10000; ms < 200000; ms += 60000) {
		event(self, RFID_EVENT_LEFT, 1, ms);
		event(self, RFID_EVENT_OFFLINE, 0, ms);
		event(self, RFID_EVENT_REMOVED, 0, ms + 20000);
		event(self, RFID_EVENT_ONLINE, 0, ms + 50000);
		EXPECT_FALSE(event(self, RFID_EVENT_ARRIVED, 1, ms + 50100));
	}
	EXPECT_TRUE(swipe(self, 3, 240200));
	event(self, RFID_EVENT_LEFT, 1, 240500);
	EXPECT_TRUE(swipe(self, 1, 240600));
}

TEST_F(scan, a_tag_that_outlasts_two_outages_in_a_row_is_none)
{
	EXPECT_TRUE(swipe(self, 1, 0));
	event(self, RFID_EVENT_OFFLINE, 0, 300);
	event(self, RFID_EVENT_ONLINE, 0, 5000);
	event(self, RFID_EVENT_OFFLINE, 0, 6500);
	event(self, RFID_EVENT_ONLINE, 0, 10000);
	EXPECT_FALSE(swipe(self, 1, 10100));
}

TEST_F(scan, a_tag_that_was_taken_away_in_an_outage_counts_again)
{
	EXPECT_TRUE(swipe(self, 1, 0));
	event(self, RFID_EVENT_OFFLINE, 0, 300);
	event(self, RFID_EVENT_ONLINE, 0, 5000);
	EXPECT_TRUE(swipe(self, 1, 7000));
}

TEST_F(scan, a_suspend_ends_scans_and_delays)
{
	self->filter.repeat_delay_ns = 60 * NS_PER_S;
	EXPECT_TRUE(swipe(self, 1, 0));
	rfid_scan_set_clocks(&self->filter, 2 * NS_PER_S, 3602 * NS_PER_S, 2 * NS_PER_S);
	EXPECT_FALSE(swipe(self, 2, 1500));
	EXPECT_EQ(NS_PER_S, rfid_scan_boottime(&self->filter, NS_PER_S));
	EXPECT_EQ(3603 * NS_PER_S, rfid_scan_boottime(&self->filter, 3 * NS_PER_S));
	EXPECT_TRUE(swipe(self, 1, 2001));
}

TEST_F(scan, a_slow_reading_of_the_clocks_is_no_suspend)
{
	rfid_scan_set_clocks(&self->filter, NS_PER_S, 2 * NS_PER_S, 3 * NS_PER_S);
	EXPECT_TRUE(swipe(self, 1, 500));
	EXPECT_EQ(NS_PER_S, rfid_scan_boottime(&self->filter, NS_PER_S));
}

TEST_F(scan, memory_is_bounded)
{
	for (int tag = 1; tag < 3000; tag++)
		swipe(self, tag, 2000 * tag);
	EXPECT_EQ(1, self->filter.num_visits);

	self->filter.repeat_delay_ns = 86400 * NS_PER_S;
	for (int tag = 3000; tag < 5000; tag++)
		EXPECT_TRUE(swipe(self, tag, 2000 * tag));
	EXPECT_EQ(SCAN_MAX_VISITS, self->filter.num_visits);
	EXPECT_FALSE(swipe(self, 5000 - SCAN_MAX_VISITS, 2000 * 5000));
}

TEST_HARNESS_MAIN
