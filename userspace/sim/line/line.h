/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The serial line: it takes time, has a speed, and can be made to misbehave. */
#ifndef SIM_LINE_H
#define SIM_LINE_H

#include "control/setting.h"

/* What to note when a frame's last byte reaches the host. */
enum line_mark {
	LINE_PLAIN,
	LINE_REPORT,
	LINE_STX,
};

struct line {
	bool paced;
	bool cut;
	unsigned int reply_delay;
	/* When the last LINE_STX was handed to the host, by the real clock. */
	uint64_t stx_at;
	/* Of the byte being received: when it was read, and the host's rate or 0. */
	uint64_t read_at;
	unsigned int read_speed;
};

#define LINE_MAX_BURST	65536

extern struct line line;
extern const struct setting line_settings[];

void line_readable(void);
bool line_input_waiting(void);
void line_hold_input(bool hold);
uint64_t line_send(struct reader *reader, const void *data, size_t len, uint64_t start,
		   enum line_mark mark);
uint64_t line_reply(struct reader *reader, const struct frame *reply);
uint64_t line_reply_delay(void);
uint64_t line_idle_at(void);
void line_flush(const struct reader *reader);

int line_inject(const uint8_t *data, size_t len, struct errmsg *err);
int line_feed(const uint8_t *data, size_t len, struct errmsg *err);
void line_babble(bool on, const uint8_t *pattern, size_t len);

#endif
