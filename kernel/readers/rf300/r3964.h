/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The 3964R procedure:
 *
 *   STX ->   <- DLE   data with each DLE doubled, DLE ETX, BCC ->   <- DLE
 *
 * It has no sequence numbers. If a final DLE is lost the block is delivered
 * twice, in either direction, and the layer above has to cope.
 */
#ifndef RFID_R3964_H
#define RFID_R3964_H

#include <linux/rfid_frame.h>

#define R3964_STX	0x02
#define R3964_ETX	0x03
#define R3964_DLE	0x10
#define R3964_NAK	0x15

#define R3964_MAX_DATA	254
#define R3964_MAX_WIRE	(2 * R3964_MAX_DATA + 3)

struct r3964_config {
	u32 ack_timeout_ms;	/* QVZ */
	u32 char_timeout_ms;	/* ZVZ */
	u32 block_wait_ms;	/* for the repeat of a block that we refused */
	u32 connect_attempts;
	u32 send_attempts;
	u32 byte_ns;		/* one character on the line */
	bool high_priority;
};

struct r3964;

/**
 * struct r3964_ops - the outputs of the machine
 * @write: put a handshake character or a whole block on the line
 * @discard: drop what has been written and has not left yet
 * @received: a block's data as %RFID_FRAME_REPLY, or other bytes. It may call
 *	r3964_withdraw(), and nothing else.
 */
struct r3964_ops {
	void (*write)(struct r3964 *link, const u8 *buf, size_t len);
	void (*discard)(struct r3964 *link);
	void (*received)(struct r3964 *link, enum rfid_frame_kind kind, const u8 *buf, size_t len);
};

enum r3964_state {
	R3964_IDLE,
	R3964_HOLD,		/* idle, but the peer gets the first word */
	R3964_AWAIT_REPEAT,	/* likewise, after we refused its block */
	R3964_NOISE,		/* waiting for silence, to send NAK */
	R3964_CONNECTING,	/* sent STX */
	R3964_SENDING,		/* the block is on its way out */
	R3964_SENT,		/* the BCC has left */
	R3964_RECEIVING,
	R3964_RECEIVING_DLE,
	R3964_RECEIVING_BCC,
};

/**
 * struct r3964 - one end of a line
 * @config: may be changed at any time
 * @ops: the outputs
 * @deadline: when r3964_expire() is due, in ns; 0 for never
 * @result: of the last r3964_send(): -EINPROGRESS, 0, -ETIMEDOUT if the peer
 *	said nothing at all, -EBADMSG if it did, or -ECANCELED
 * @repeated: the block went out more than once, so the peer may have it twice
 * @retries: counts every new attempt
 * @losses: counts blocks that we refused and that never came again
 */
struct r3964 {
	struct r3964_config config;
	const struct r3964_ops *ops;
	u64 deadline;
	int result;
	bool repeated;
	u32 retries;
	u32 losses;

	/* private: */
	enum r3964_state state;
	u32 random;
	u32 connects;
	u32 sends;
	bool heard;
	bool withdrawn;
	bool yielded;
	bool insisted;
	bool peer_yields;
	bool rx_bad;
	u8 rx_bcc;
	u16 rx_wire;
	u16 rx_len;
	u16 tx_len;
	u8 rx[R3964_MAX_DATA];
	u8 tx[R3964_MAX_WIRE];
};

size_t r3964_encode(u8 *wire, const u8 *data, size_t len);
void r3964_init(struct r3964 *link, const struct r3964_ops *ops, u32 seed);
void r3964_reset(struct r3964 *link);
int r3964_send(struct r3964 *link, const u8 *data, size_t len, u64 now);
void r3964_withdraw(struct r3964 *link);
void r3964_input(struct r3964 *link, u8 byte, bool damaged, u64 now);
void r3964_break(struct r3964 *link, u64 now);
void r3964_expire(struct r3964 *link, u64 now);

#endif
