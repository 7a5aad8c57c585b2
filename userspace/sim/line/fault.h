/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Seeded faults. Code asks fault_strikes() at each chance that a fault has. */
#ifndef SIM_FAULT_H
#define SIM_FAULT_H

#include "util.h"

/* The faults of a single byte; add FAULT_IN or FAULT_OUT for the direction. */
enum byte_fault {
	BYTE_DROP,
	BYTE_FLIP,
	BYTE_REPEAT,
	BYTE_DELAY,
	BYTE_NOISE,
	BYTE_FAULTS,
};

enum fault {
	FAULT_IN,
	FAULT_OUT = FAULT_IN + BYTE_FAULTS,
	FAULT_LATE_REPLY = FAULT_OUT + BYTE_FAULTS,
	FAULT_DROP_REPLY,
	FAULT_POWER_CYCLE,
	FAULT_MISS,
	FAULT_AIR_ERROR,
	FAULT_WRITE_LOST,
	FAULT_TAG_AWAY,
	FAULT_TAG_SWAP,
	FAULT_LOSE_ACK_IN,
	FAULT_LOSE_ACK_OUT,
	FAULT_NAK,
	FAULT_STX_COLLISION,
	FAULT_STX_FOR_ACK,
	FAULT_INCOMPLETE,
	FAULT_INCOMPLETE_EMPTY,
	FAULT_RF_WARNING,
	FAULT_COUNT,
};

bool fault_strikes(enum fault fault);
uint64_t fault_delay(enum fault fault);
int fault_arm(int argc, char **argv, struct errmsg *err);
void faults_disarm(void);
void faults_print(FILE *out);
void faults_clear_counts(void);

#endif
