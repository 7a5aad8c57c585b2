/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The reader's side of the 3964R procedure. */
#ifndef SIM_R3964_H
#define SIM_R3964_H

#include "line/line.h"
#include "reader.h"

#define STX	0x02
#define ETX	0x03
#define DLE	0x10

#define R3964_MAX_BLOCK	254

/**
 * struct r3964_user - the layer above
 * @received: a block has been acknowledged
 * @damaged: a block had to be refused
 * @make_traffic: a fault needs something to send, and nothing waits
 */
struct r3964_user {
	void (*received)(const uint8_t *block, size_t len);
	void (*damaged)(void);
	void (*make_traffic)(void);
};

extern const struct setting r3964_settings[];

void r3964_start(struct reader *reader, const struct r3964_user *user);
void r3964_stop(void);
void r3964_receive(uint8_t byte, bool broken);
void r3964_send(const uint8_t *block, size_t len, enum line_mark mark, uint64_t delay);

#endif
