// SPDX-License-Identifier: GPL-2.0-or-later
/* The presence state machine. */
#include "link-helpers.h"

#include "core/presence.h"

#define MS		1000000ULL
#define POLL_MS		50
#define HOLD_OFF_MS	300

/* Tags are named by one byte. The log has "+A" for an arrival, and "-A" for a departure. */
static struct rfid_visit visits[RFID_MAX_TAGS];
static struct rfid_presence presence;
static bool present[256];
static unsigned int events;
static char history[256];
static u64 now;

static void note(char sign, const struct rfid_visit *visit)
{
	u8 name = visit->id.uid.bytes[0];
	size_t used = strlen(history);

	/* Strict alternation, in every test. */
	CHECK(present[name] == (sign == '-'));
	present[name] = sign == '+';
	events++;
	snprintf(history + used, sizeof(history) - used, "%c%c", sign, name);
}

static void on_arrived(struct rfid_presence *unused, struct rfid_visit *visit)
{
	CHECK(unused == &presence);
	note('+', visit);
}

static void on_left(struct rfid_presence *unused, struct rfid_visit *visit, u64 time)
{
	CHECK(unused == &presence && time >= visit->since);
	note('-', visit);
}

static void start(unsigned int capacity, bool anticollision)
{
	memset(visits, 0, sizeof(visits));
	memset(present, 0, sizeof(present));
	presence = (struct rfid_presence){
		.visits = visits,
		.capacity = capacity,
		.anticollision = anticollision,
		.hold_off = HOLD_OFF_MS * MS,
		.arrived = on_arrived,
		.left = on_left,
	};
	history[0] = '\0';
	events = 0;
	now = 1000 * MS;
}

static struct rfid_tag_id tag(u8 name)
{
	return (struct rfid_tag_id){ .type = RFID_TAG_ISO15693, .uid = { 1, { name } } };
}

static void see(u8 name, enum rfid_evidence evidence)
{
	struct rfid_tag_id id = tag(name);

	rfid_presence_sighting(&presence, &id, evidence, now);
}

/* One poll that shows these tags. */
static void poll_once(const char *names, enum rfid_evidence evidence, bool complete)
{
	u64 started = now;

	now += POLL_MS * MS / 2;
	while (*names)
		see(*names++, evidence);
	if (complete)
		rfid_presence_poll_done(&presence, started, now);
	else
		rfid_presence_poll_incomplete(&presence, started, now);
	now += POLL_MS * MS / 2;
}

/* A poll for each character, which shows that tag; "." shows none. */
static const char *polls(const char *script, enum rfid_evidence evidence)
{
	for (; *script; script++)
		poll_once((char []){ *script == '.' ? 0 : *script, 0 }, evidence, true);
	return history;
}

static void one_tag_at_a_time(struct kunit *test)
{
	static const struct {
		enum rfid_evidence evidence;
		const char *script, *history;
	} cases[] = {
		{ RFID_EVIDENCE_SOUND, "AAAAAAAA", "+A" },
		{ RFID_EVIDENCE_SOUND, "A.....", "+A" },
		{ RFID_EVIDENCE_SOUND, "A......", "+A-A" },
		{ RFID_EVIDENCE_SOUND, "A.....A.....A", "+A" },
		{ RFID_EVIDENCE_SOUND, "A......A", "+A-A+A" },
		{ RFID_EVIDENCE_SOUND, "AAB", "+A" },
		{ RFID_EVIDENCE_SOUND, "AABB", "+A-A+B" },
		{ RFID_EVIDENCE_SOUND, "AABBAA", "+A-A+B-B+A" },
		{ RFID_EVIDENCE_WEAK, "A.........", "" },
		{ RFID_EVIDENCE_WEAK, "A.A", "+A" },
		{ RFID_EVIDENCE_WEAK, "A.........................A", "" },
		{ RFID_EVIDENCE_WEAK, "ABC", "" },
		{ RFID_EVIDENCE_WEAK, "AAABAAABAAA", "+A" },
		{ RFID_EVIDENCE_FINAL, "AB", "+A-A+B" },
		{ RFID_EVIDENCE_FINAL, "ABAB", "+A-A+B-B+A-A+B" },
		{ RFID_EVIDENCE_HELD, "A..........................", "+A" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		start(4, false);
		KUNIT_EXPECT_STREQ_MSG(test, cases[i].history,
				       polls(cases[i].script, cases[i].evidence), "after %s",
				       cases[i].script);
	}
}

static void two_tags_that_answer_in_turn_are_both_present(struct kunit *test)
{
	start(4, false);
	KUNIT_EXPECT_STREQ(test, "+A+B", polls("ABABABABAB", RFID_EVIDENCE_SOUND));
	start(4, false);
	KUNIT_EXPECT_STREQ(test, "+A+B", polls("AABABABABAB", RFID_EVIDENCE_WEAK));
	start(4, false);
	KUNIT_EXPECT_STREQ(test, "+A-A+B-B+A+B", polls("AABBAABBAABBAABBAABB", RFID_EVIDENCE_WEAK));
}

static void swapping_back_and_forth_is_no_crowd(struct kunit *test)
{
	start(4, false);
	for (int i = 0; i < 20; i++) {
		polls(i % 2 ? "BBBBBBBB" : "AAAAAAAA", RFID_EVIDENCE_SOUND);
		KUNIT_ASSERT_EQ(test, 1U, presence.count);
	}
	start(4, false);
	KUNIT_EXPECT_STREQ(test, "+A-A+B", polls("AAABAAABAABBBBB", RFID_EVIDENCE_SOUND));
}

static void damaged_uids_are_no_crowd(struct kunit *test)
{
	start(4, false);
	KUNIT_EXPECT_STREQ(test, "+A-A+B", polls("AAcAdAeAfAgAhAiAjAkABB", RFID_EVIDENCE_WEAK));
}

static void a_crowd_settles_whoever_wins_each_poll(struct kunit *test)
{
	for (unsigned int run = 0; run < 200; run++) {
		unsigned int tags = 2 + run % 2, settled;

		start(4, false);
		for (int i = 0; i < 200; i++)
			polls((char []){ 'A' + random_below(tags), 0 }, RFID_EVIDENCE_WEAK);
		settled = events;
		for (int i = 0; i < 200; i++)
			polls((char []){ 'A' + random_below(tags), 0 }, RFID_EVIDENCE_WEAK);
		KUNIT_EXPECT_EQ(test, settled, events);
		KUNIT_EXPECT_EQ(test, tags, presence.count);
	}
}

static void a_tag_leaves_a_crowd(struct kunit *test)
{
	start(4, false);
	polls("ABABABABABAB", RFID_EVIDENCE_SOUND);
	for (int i = 0; i < RFID_MAX_MASKED; i++)
		KUNIT_EXPECT_STREQ(test, "+A+B", polls("A", RFID_EVIDENCE_SOUND));
	KUNIT_EXPECT_STREQ(test, "+A+B-B", polls("AAAAAA", RFID_EVIDENCE_SOUND));
	KUNIT_EXPECT_STREQ(test, "+A+B-B-A", polls("......", RFID_EVIDENCE_SOUND));
}

static void with_anticollision_each_tag_has_its_own_hold_off(struct kunit *test)
{
	start(3, true);
	poll_once("ABCDE", RFID_EVIDENCE_SOUND, true);
	KUNIT_EXPECT_EQ(test, 2U, presence.untracked);
	for (int i = 0; i < HOLD_OFF_MS / POLL_MS; i++) {
		KUNIT_EXPECT_STREQ(test, "+A+B+C", history);
		poll_once("AC", RFID_EVIDENCE_SOUND, true);
	}
	poll_once("DCA", RFID_EVIDENCE_SOUND, true);
	rfid_presence_clear(&presence, now);
	KUNIT_EXPECT_STREQ(test, "+A+B+C-B+D-A-C-D", history);
}

static void an_incomplete_poll_excuses_a_tag_but_not_for_ever(struct kunit *test)
{
	start(RFID_MAX_TAGS, true);
	poll_once("AB", RFID_EVIDENCE_SOUND, true);
	for (int i = 0; i < RFID_MAX_MASKED; i++)
		poll_once("A", RFID_EVIDENCE_SOUND, false);
	KUNIT_EXPECT_STREQ(test, "+A+B", history);
	for (int i = 0; i < HOLD_OFF_MS / POLL_MS; i++)
		poll_once("A", RFID_EVIDENCE_SOUND, false);
	KUNIT_EXPECT_STREQ(test, "+A+B-B", history);
}

static void a_held_tag_gets_its_hold_off_once_it_is_released(struct kunit *test)
{
	start(4, false);
	polls("A..........", RFID_EVIDENCE_HELD);
	KUNIT_EXPECT_EQ(test, RFID_NEVER, rfid_presence_deadline(&presence));
	rfid_presence_release(&presence, now);
	KUNIT_EXPECT_EQ(test, now + HOLD_OFF_MS * MS - 2 * RFID_MISS_NS,
			rfid_presence_deadline(&presence));
	KUNIT_EXPECT_STREQ(test, "+A", polls("......", RFID_EVIDENCE_HELD));
	KUNIT_EXPECT_STREQ(test, "+A-A", polls(".", RFID_EVIDENCE_HELD));
}

static void a_reader_that_reports_slowly_gets_three_periods(struct kunit *test)
{
	start(4, false);
	presence.pushes = true;
	for (int i = 0; i < 20; i++)
		polls("A....", RFID_EVIDENCE_SOUND);
	KUNIT_EXPECT_STREQ(test, "+A", polls("............", RFID_EVIDENCE_SOUND));
	KUNIT_EXPECT_STREQ(test, "+A-A", polls("..", RFID_EVIDENCE_SOUND));
}

static void random_step(unsigned int tags)
{
	struct rfid_tag_id id = tag(1 + random_below(tags));
	u64 started = now;

	now += random_below(4) ? random_below(60) * MS : random_below(1500) * MS;
	switch (random_below(16)) {
	case 0:
		rfid_presence_proof(&presence, random_below(2) ? &id.uid : NULL, now);
		break;
	case 1:
		rfid_presence_release(&presence, now);
		break;
	case 2:
		presence.hold_off = random_below(1000) * MS;
		presence.pushes = random_below(2);
		if (!random_below(8))
			rfid_presence_clear(&presence, now);
		break;
	case 3:
		rfid_presence_poll_incomplete(&presence, started, now);
		break;
	case 4 ... 7:
		rfid_presence_poll_done(&presence, started, now);
		break;
	default:
		rfid_presence_sighting(&presence, &id, random_below(4), now);
	}
}

/* note() checks the alternation. */
static void whatever_happens_events_alternate_and_every_tag_leaves(struct kunit *test)
{
	const struct rfid_visit *visit;
	unsigned int count, total = 0;

	for (unsigned int run = 0; run < 400; run++) {
		unsigned int tags = 1 + random_below(run % 2 ? 100 : 6);

		start(1 + random_below(run % 2 ? RFID_MAX_TAGS : 4), run % 2);
		for (int step = 0; step < 300; step++) {
			random_step(tags);
			count = 0;
			rfid_for_each_visit(visit, &presence)
				count += present[visit->id.uid.bytes[0]];
			KUNIT_ASSERT_EQ(test, count, presence.count);
			KUNIT_ASSERT_EQ(test, count, events - 2 * presence.departures);
		}
		rfid_presence_release(&presence, now);
		now += 4000 * MS;
		polls("...", RFID_EVIDENCE_SOUND);
		KUNIT_ASSERT_EQ(test, 0U, presence.count);
		total += events;
	}
	KUNIT_EXPECT_LT(test, 10000U, total);
}

static int start_case(struct kunit *test)
{
	random_reset();
	return 0;
}

static struct kunit_case presence_cases[] = {
	KUNIT_CASE(one_tag_at_a_time),
	KUNIT_CASE(two_tags_that_answer_in_turn_are_both_present),
	KUNIT_CASE(swapping_back_and_forth_is_no_crowd),
	KUNIT_CASE(damaged_uids_are_no_crowd),
	KUNIT_CASE(a_crowd_settles_whoever_wins_each_poll),
	KUNIT_CASE(a_tag_leaves_a_crowd),
	KUNIT_CASE(with_anticollision_each_tag_has_its_own_hold_off),
	KUNIT_CASE(an_incomplete_poll_excuses_a_tag_but_not_for_ever),
	KUNIT_CASE(a_held_tag_gets_its_hold_off_once_it_is_released),
	KUNIT_CASE(a_reader_that_reports_slowly_gets_three_periods),
	KUNIT_CASE(whatever_happens_events_alternate_and_every_tag_leaves),
	{}
};

static struct kunit_suite presence_suite = {
	.name = "rfid_presence",
	.init = start_case,
	.test_cases = presence_cases,
};

kunit_test_suite(presence_suite);
