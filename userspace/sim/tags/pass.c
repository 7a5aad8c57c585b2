// SPDX-License-Identifier: GPL-2.0-or-later
#include <err.h>

#include "pass.h"

#define MAX_PASSES	256

/* The tag is found by its UID, as it may be forgotten meanwhile. */
struct pass {
	struct timer timer;
	struct reader *reader;
	uint8_t uid[TAG_MAX_UID];
	size_t uid_len;
	uint64_t stay_ns;
};

static struct pass passes[MAX_PASSES];
static unsigned int n_passes;

const struct setting pass_settings[] = {
	{ "passes", AT(n_passes), READ_ONLY },
	{}
};

static void leave(struct timer *timer)
{
	struct pass *pass = container_of(timer, struct pass, timer);
	struct tag *tag = tag_by_uid(pass->uid, pass->uid_len);

	if (tag && tag->reader == pass->reader)
		field_remove(tag);
	n_passes--;
}

static void enter(struct timer *timer)
{
	struct pass *pass = container_of(timer, struct pass, timer);
	struct tag *tag = tag_by_uid(pass->uid, pass->uid_len);
	struct errmsg err;

	if (tag && field_place(pass->reader, tag, &err))
		warnx("a tag could not pass: %s", err.text);
	timer->run = leave;
	timer_at(timer, loop_now + pass->stay_ns);
}

int pass_schedule(struct reader *reader, const struct tag *tag, uint64_t delay_ns, uint64_t stay_ns,
		  struct errmsg *err)
{
	struct pass *pass = passes;

	if (n_passes == MAX_PASSES)
		return errmsg_set(err, -ENOSPC, "%d passes wait already", MAX_PASSES);
	while (pass->timer.armed)
		pass++;
	*pass = (struct pass){
		.timer.run = enter, .reader = reader, .uid_len = tag->uid_len, .stay_ns = stay_ns,
	};
	memcpy(pass->uid, tag->uid, tag->uid_len);
	timer_at(&pass->timer, loop_now + delay_ns);
	n_passes++;
	return 0;
}

void passes_cancel(void)
{
	for (size_t i = 0; i < MAX_PASSES; i++)
		timer_stop(&passes[i].timer);
	n_passes = 0;
}
