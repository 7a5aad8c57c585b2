// SPDX-License-Identifier: GPL-2.0-or-later
#include "control/setting.h"
#include "fault.h"
#include "loop.h"

#define CERTAIN		1000000000
#define DEFAULT_MS	100

static const char * const names[FAULT_COUNT] = {
	[FAULT_IN + BYTE_DROP] = "drop-in",
	[FAULT_IN + BYTE_FLIP] = "flip-in",
	[FAULT_IN + BYTE_REPEAT] = "repeat-in",
	[FAULT_IN + BYTE_DELAY] = "delay-in",
	[FAULT_IN + BYTE_NOISE] = "noise-in",
	[FAULT_OUT + BYTE_DROP] = "drop-out",
	[FAULT_OUT + BYTE_FLIP] = "flip-out",
	[FAULT_OUT + BYTE_REPEAT] = "repeat-out",
	[FAULT_OUT + BYTE_DELAY] = "delay-out",
	[FAULT_OUT + BYTE_NOISE] = "noise-out",
	[FAULT_LATE_REPLY] = "late-reply",
	[FAULT_DROP_REPLY] = "drop-reply",
	[FAULT_POWER_CYCLE] = "power-cycle",
	[FAULT_MISS] = "miss",
	[FAULT_AIR_ERROR] = "air-error",
	[FAULT_WRITE_LOST] = "write-lost",
	[FAULT_TAG_AWAY] = "tag-away",
	[FAULT_TAG_SWAP] = "tag-swap",
	[FAULT_LOSE_ACK_IN] = "lose-ack-in",
	[FAULT_LOSE_ACK_OUT] = "lose-ack-out",
	[FAULT_NAK] = "nak",
	[FAULT_STX_COLLISION] = "stx-collision",
	[FAULT_STX_FOR_ACK] = "stx-for-ack",
	[FAULT_INCOMPLETE] = "incomplete",
	[FAULT_INCOMPLETE_EMPTY] = "incomplete-empty",
	[FAULT_RF_WARNING] = "rf-warning",
};

struct plan {
	uint64_t every;
	uint64_t count;
	uint64_t skip;
	uint64_t ms;
	uint64_t chances;
	uint32_t rate;
};

static struct plan plans[FAULT_COUNT];
static uint64_t strikes[FAULT_COUNT];

bool fault_strikes(enum fault fault)
{
	struct plan *plan = &plans[fault];

	if (!plan->count)
		return false;
	if (plan->skip) {
		plan->skip--;
		return false;
	}
	if (++plan->chances % plan->every || random_below(CERTAIN) >= plan->rate)
		return false;
	plan->count--;
	strikes[fault]++;
	return true;
}

uint64_t fault_delay(enum fault fault)
{
	return plans[fault].ms * MSEC;
}

static int parse_rate(const char *text, uint32_t *rate, struct errmsg *err)
{
	char *end;
	double p = strtod(text, &end);

	if (end == text || *end || !(p >= 0 && p <= 1))
		return errmsg_set(err, -EINVAL, "the rate '%s' is not between 0 and 1", text);
	*rate = p * CERTAIN;
	return 0;
}

static int parse_option(struct plan *plan, char *word, struct errmsg *err)
{
	const char *value = split_assignment(word, err);

	if (!value)
		return -EINVAL;
	if (!strcmp(word, "count"))
		return input_number(value, 1, UINT32_MAX, &plan->count, err);
	if (!strcmp(word, "skip"))
		return input_number(value, 0, UINT32_MAX, &plan->skip, err);
	if (!strcmp(word, "ms"))
		return input_number(value, 0, MAX_MS, &plan->ms, err);
	if (!plan->count)
		plan->count = UINT64_MAX;
	if (!strcmp(word, "every"))
		return input_number(value, 1, UINT32_MAX, &plan->every, err);
	if (!strcmp(word, "rate"))
		return parse_rate(value, &plan->rate, err);
	return errmsg_set(err, -EINVAL, "'%s' is not rate, every, count, skip or ms", word);
}

/* Takes NAME off, or NAME [OPTION=VALUE]... */
int fault_arm(int argc, char **argv, struct errmsg *err)
{
	struct plan plan = { .every = 1, .ms = DEFAULT_MS, .rate = CERTAIN };
	int fault = 0;

	while (fault < FAULT_COUNT && strcmp(names[fault], argv[0]))
		fault++;
	if (fault == FAULT_COUNT)
		return errmsg_set(err, -ENOENT, "no fault '%s'; 'fault' lists them", argv[0]);
	if (argc == 2 && !strcmp(argv[1], "off")) {
		plans[fault].count = 0;
		return 0;
	}
	for (int i = 1; i < argc; i++) {
		int ret = parse_option(&plan, argv[i], err);

		if (ret)
			return ret;
	}
	plan.count = MAX(plan.count, 1);
	plans[fault] = plan;
	return 0;
}

void faults_disarm(void)
{
	for (int i = 0; i < FAULT_COUNT; i++)
		plans[i].count = 0;
}

void faults_print(FILE *out)
{
	for (int i = 0; i < FAULT_COUNT; i++)
		fprintf(out, " %s=%" PRIu64, names[i], strikes[i]);
}

void faults_clear_counts(void)
{
	memset(strikes, 0, sizeof(strikes));
}
