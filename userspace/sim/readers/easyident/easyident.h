/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the easyident HF and LF readers share: lines with a sum, and some commands. */
#ifndef SIM_EASYIDENT_H
#define SIM_EASYIDENT_H

#include "reader.h"

#define EASY_MAX_ARGS	72

/* A command gives one of these, or the number for a nak. */
enum {
	EASY_ACK,
	EASY_BAD_REQUEST = -1,
	EASY_NO_ACK = -2,
	/* Refused as a bad request is, but the manual allows it. */
	EASY_UNSUPPORTED = -3,
};

struct easy_call {
	int argc;
	char **argv;
	/* Plain lines to go before the acknowledgment, and the fields in it. */
	struct frame text;
	struct frame fields;
};

#define EASY_STORES	BIT(0)	/* writes to the reader's flash */
#define EASY_TAG	BIT(1)	/* accesses a tag, and is subject to next-error */
/* What its air time is. */
#define EASY_POLLS	BIT(2)
#define EASY_READS	BIT(3)
#define EASY_WRITES	BIT(4)
#define EASY_DUMPS	BIT(5)

struct easy_command {
	const char *name;
	int min_args;
	int max_args;
	/* The first firmware that has it. */
	unsigned int since;
	unsigned int flags;
	int (*run)(struct easy_call *call);
};

struct easyident {
	struct reader *reader;
	const struct easy_command *commands;
	/* Optional: called just before each reply is sent. */
	void (*before_reply)(void);
	/* Optional: gives a command that the manual does not have. */
	const struct easy_command *(*extra_command)(const char *name);
	unsigned int firmware;
	bool check_sum;
	unsigned int signal;
	bool upper_case;
};

extern struct easyident easy;
extern const unsigned int easy_rates[];

void easy_init(struct reader *reader, const struct easy_command *commands, unsigned int firmware);
void easy_boot(void);
void easy_receive(uint8_t byte, bool broken);
unsigned int easy_sum(const void *data, size_t len);
void easy_seal(struct frame *frame, size_t start);
void easy_add_hex(struct frame *frame, const uint8_t *data, size_t len);
void easy_beep(unsigned int pattern);

bool easy_number(const char *text, unsigned int max, unsigned int *number);
bool easy_hex(const char *text, uint8_t *data, size_t len);
int easy_switch(struct easy_call *call, bool *value);

int easy_do_cc(struct easy_call *call);
int easy_do_rf(struct easy_call *call);
int easy_do_beep(struct easy_call *call);
int easy_do_signal(struct easy_call *call);

extern const struct replay_ops easy_replay_ops;
bool easy_replay(const char *name, const struct frame *args, unsigned int counter,
		 struct frame *reply);

#endif
