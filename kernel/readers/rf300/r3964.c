// SPDX-License-Identifier: GPL-2.0-only
/* The 3964R procedure as a state machine. */
#include <linux/time64.h>

#include "r3964.h"

/* After a clash we let the peer go first, for one to four of these at random. */
#define R3964_HOLD_SLOT_MS	10

static void enter(struct r3964 *link, enum r3964_state state, u64 now, u32 ms)
{
	link->state = state;
	link->deadline = now + link->config.byte_ns + (u64)ms * NSEC_PER_MSEC;
}

static void put(struct r3964 *link, u8 byte)
{
	link->ops->write(link, &byte, 1);
}

static bool pending(const struct r3964 *link)
{
	return link->result == -EINPROGRESS;
}

static bool transmitting(const struct r3964 *link)
{
	return link->state == R3964_CONNECTING || link->state == R3964_SENDING ||
	       link->state == R3964_SENT;
}

static void hold(struct r3964 *link, u64 now)
{
	link->random = link->random * 1664525 + 1013904223;
	enter(link, R3964_HOLD, now, R3964_HOLD_SLOT_MS * (1 + (link->random >> 30)));
}

/* Nothing is under way: start the block that waits, or give it up. */
static void resume(struct r3964 *link, u64 now)
{
	link->state = R3964_IDLE;
	link->deadline = 0;
	if (!pending(link))
		return;

	if (link->withdrawn || link->connects >= link->config.connect_attempts ||
	    link->sends >= link->config.send_attempts) {
		put(link, R3964_NAK);
		if (link->withdrawn)
			link->result = -ECANCELED;
		else
			link->result = link->heard ? -EBADMSG : -ETIMEDOUT;
		return;
	}

	if (link->connects || link->sends)
		link->retries++;
	link->connects++;
	link->insisted = false;
	put(link, R3964_STX);
	enter(link, R3964_CONNECTING, now, link->config.ack_timeout_ms);
}

static void send_block(struct r3964 *link, u64 now)
{
	link->repeated = link->sends > 0;
	link->sends++;
	link->connects = 0;
	link->ops->write(link, link->tx, link->tx_len);
	link->state = R3964_SENDING;
	link->deadline = now + (u64)link->tx_len * link->config.byte_ns + 1;
}

static void flush_rx(struct r3964 *link, enum rfid_frame_kind kind)
{
	size_t len = link->rx_len;

	link->rx_len = 0;
	if (len || kind == RFID_FRAME_DAMAGED)
		link->ops->received(link, kind, link->rx, len);
}

static void accept_block(struct r3964 *link, u64 now)
{
	link->yielded = link->state == R3964_CONNECTING;
	link->rx_bad = false;
	link->rx_bcc = 0;
	link->rx_wire = 0;
	put(link, R3964_DLE);
	enter(link, R3964_RECEIVING, now, link->config.char_timeout_ms);
}

static void abandon_block(struct r3964 *link, u64 now)
{
	put(link, R3964_NAK);
	flush_rx(link, RFID_FRAME_DAMAGED);
	hold(link, now);
}

static void end_block(struct r3964 *link, bool good, u64 now)
{
	if (!good) {
		put(link, R3964_NAK);
		flush_rx(link, RFID_FRAME_DAMAGED);
		enter(link, R3964_AWAIT_REPEAT, now, link->config.block_wait_ms);
		return;
	}

	put(link, R3964_DLE);
	/* Giving way to a block that arrives is not a failed attempt. */
	if (link->yielded && link->connects)
		link->connects--;
	flush_rx(link, RFID_FRAME_REPLY);
	resume(link, now);
}

static void store(struct r3964 *link, u8 byte)
{
	if (link->rx_len < sizeof(link->rx))
		link->rx[link->rx_len++] = byte;
	else
		link->rx_bad = true;
}

static void input_block(struct r3964 *link, u8 byte, bool damaged, u64 now)
{
	enum r3964_state next = R3964_RECEIVING;

	link->rx_bad |= damaged;
	if (link->state == R3964_RECEIVING_BCC) {
		end_block(link, !link->rx_bad && byte == link->rx_bcc, now);
		return;
	}

	link->rx_bcc ^= byte;
	if (link->state == R3964_RECEIVING && byte == R3964_DLE) {
		next = R3964_RECEIVING_DLE;
	} else if (link->state == R3964_RECEIVING_DLE && byte == R3964_ETX) {
		next = R3964_RECEIVING_BCC;
	} else {
		link->rx_bad |= link->state == R3964_RECEIVING_DLE && byte != R3964_DLE;
		store(link, byte);
	}

	/* A block is received to its end, but only if it can be said to have one. */
	if (++link->rx_wire > 2 * R3964_MAX_WIRE)
		abandon_block(link, now);
	else
		enter(link, next, now, link->config.char_timeout_ms);
}

static bool gives_way(const struct r3964 *link)
{
	return !link->config.high_priority && !link->peer_yields;
}

static void input_connecting(struct r3964 *link, int control, u64 now)
{
	if (control == R3964_DLE && !link->withdrawn)
		send_block(link, now);
	else if (control != R3964_STX)
		resume(link, now);
	else if (gives_way(link))
		accept_block(link, now);
	else
		link->insisted = true;
}

static void input_sending(struct r3964 *link, int control, u64 now)
{
	/*
	 * When the block has left is only an estimate, and a line that is faster
	 * than its nominal rate acknowledges early. So DLE counts in both states.
	 */
	if (control == R3964_DLE) {
		link->result = 0;
		resume(link, now);
	} else if (link->state == R3964_SENT) {
		/* Our next STX would only meet this one. */
		if (control == R3964_STX && gives_way(link))
			accept_block(link, now);
		else
			resume(link, now);
	} else {
		link->ops->discard(link);
		if (control == R3964_NAK)
			resume(link, now);
		else
			enter(link, R3964_NOISE, now, link->config.char_timeout_ms);
	}
}

static void input_idle(struct r3964 *link, int control, u64 now)
{
	/* NAK gets no answer, or two ends would refuse each other for ever. */
	if (control == R3964_STX)
		accept_block(link, now);
	else if (control != R3964_NAK || link->state == R3964_NOISE)
		enter(link, R3964_NOISE, now, link->config.char_timeout_ms);
}

/**
 * r3964_input() - take one byte from the line
 * @link: the machine
 * @byte: the byte
 * @damaged: the UART saw a parity, framing or overrun error
 * @now: the time in ns
 */
void r3964_input(struct r3964 *link, u8 byte, bool damaged, u64 now)
{
	int control = -1;

	link->heard = true;
	if (link->state >= R3964_RECEIVING) {
		input_block(link, byte, damaged, now);
		return;
	}

	if (!damaged && (byte == R3964_STX || byte == R3964_DLE || byte == R3964_NAK))
		control = byte;
	if (control >= 0 || link->rx_len == sizeof(link->rx))
		flush_rx(link, RFID_FRAME_JUNK);
	if (control >= 0)
		link->ops->received(link, RFID_FRAME_CONTROL, &byte, 1);
	else
		store(link, byte);

	if (link->state == R3964_SENDING && now >= link->deadline)
		link->state = R3964_SENT;

	if (link->state == R3964_CONNECTING)
		input_connecting(link, control, now);
	else if (transmitting(link))
		input_sending(link, control, now);
	else
		input_idle(link, control, now);
}

/* A BREAK ends whatever was under way; a block that waits starts again. */
void r3964_break(struct r3964 *link, u64 now)
{
	if (link->state == R3964_SENDING)
		link->ops->discard(link);
	flush_rx(link, RFID_FRAME_JUNK);
	hold(link, now);
}

/* Call at @link->deadline. An early call does nothing. */
void r3964_expire(struct r3964 *link, u64 now)
{
	if (!link->deadline || now < link->deadline)
		return;

	if (link->state >= R3964_RECEIVING) {
		/*
		 * A lone DLE means that both ends gave way. The peer then has low
		 * priority, and at the next clash we can wait for it to give way.
		 */
		if (link->yielded && link->rx_wire == 1 && link->state == R3964_RECEIVING_DLE)
			link->peer_yields = true;
		abandon_block(link, now);
		return;
	}

	flush_rx(link, RFID_FRAME_JUNK);
	switch (link->state) {
	case R3964_SENDING:
		enter(link, R3964_SENT, now, link->config.ack_timeout_ms);
		return;
	case R3964_NOISE:
		put(link, R3964_NAK);
		hold(link, now);
		return;
	case R3964_CONNECTING:
		if (link->insisted) {
			link->peer_yields = false;
			hold(link, now);
			return;
		}
		break;
	case R3964_AWAIT_REPEAT:
		link->losses++;
		break;
	default:
		break;
	}
	resume(link, now);
}

/* Makes the bytes that follow STX and its DLE. @wire holds %R3964_MAX_WIRE. */
size_t r3964_encode(u8 *wire, const u8 *data, size_t len)
{
	size_t i, n = 0;
	u8 bcc = 0;

	for (i = 0; i < len; i++) {
		wire[n++] = data[i];
		if (data[i] == R3964_DLE)
			wire[n++] = R3964_DLE;
	}
	wire[n++] = R3964_DLE;
	wire[n++] = R3964_ETX;
	for (i = 0; i < n; i++)
		bcc ^= wire[i];
	wire[n++] = bcc;
	return n;
}

/* Starts to send one block. @link->result tells how it ends. */
int r3964_send(struct r3964 *link, const u8 *data, size_t len, u64 now)
{
	if (len > R3964_MAX_DATA)
		return -EMSGSIZE;
	if (pending(link))
		return -EBUSY;

	link->tx_len = r3964_encode(link->tx, data, len);
	link->result = -EINPROGRESS;
	link->connects = 0;
	link->sends = 0;
	link->heard = false;
	link->repeated = false;
	link->withdrawn = false;
	if (link->state == R3964_IDLE)
		resume(link, now);
	return 0;
}

/* Sees to it that the block which waits does not go out, or not again. */
void r3964_withdraw(struct r3964 *link)
{
	if (!pending(link))
		return;
	if (transmitting(link))
		link->withdrawn = true;
	else
		link->result = -ECANCELED;
}

/* Forgets whatever was under way, without a word to the peer. */
void r3964_reset(struct r3964 *link)
{
	if (pending(link))
		link->result = -ECANCELED;
	flush_rx(link, RFID_FRAME_JUNK);
	link->state = R3964_IDLE;
	link->deadline = 0;
}

/* The caller fills in @link->config. The two ends of a line need different seeds. */
void r3964_init(struct r3964 *link, const struct r3964_ops *ops, u32 seed)
{
	memset(link, 0, sizeof(*link));
	link->ops = ops;
	link->random = seed;
}
