/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The parts of bench-baseline: its line, and a client for each family. */
#ifndef BASELINE_H
#define BASELINE_H

#include <setjmp.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <termios.h>

#define BLOCK		4
#define TIMEOUT_MS	10000

enum access { READ, WRITE, VERIFIED_WRITE };

/* What to do with each tag that is caught */
struct job {
	bool uid_only;
	enum access access;
	int readers;
	const char *type;
	size_t at;
	size_t end;
	char uid[17];
	char done[17];
};

/* bench-baseline.c */
extern uint8_t memory[];
extern struct job job;
void spell_uid(const uint8_t *uid);
bool has_work(void);
void take_report(size_t digits, const char *tail);

/* line.c. While tags are caught, a failure only means that this one has gone. */
extern int tty;
extern bool catching;
extern jmp_buf tag_gone;
void open_line(const char *path, int baud, tcflag_t parity);
void put(const void *data, size_t len);
int get_within(int ms);
uint8_t get(void);
void require(bool condition, const char *what);

/* rf300.c */
void rf300_reset(void);
void rf300_transfer(enum access access, size_t at, size_t end);
void catch_rf300(void);

/* megaset.c */
extern uint8_t megaset_config;
const uint8_t *megaset_inventory(int address, int timeout_ms);
void megaset_transfer(enum access access, size_t at, size_t end);
void catch_megaset(void);

/* easyident.c */
const char *easyident(const char *command, const char *format, ...);
void hf_transfer(enum access access, size_t at, size_t end);
void catch_hf(void);
void lf_job_transfer(enum access access, size_t at, size_t end);
void catch_lf(void);

/* feig.c */
void feig_transfer(enum access access, size_t at, size_t end);
void catch_feig(void);

#endif
