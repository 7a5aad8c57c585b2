/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The client's side of Telnet with the COM port option. Bytes in, bytes out, and no I/O. */
#ifndef RFIDCTL_RFC2217_H
#define RFIDCTL_RFC2217_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The most that one call takes. */
#define RFC2217_MAX_INPUT	512

enum rfc2217_parity {
	RFC2217_PARITY_NONE	= 1,
	RFC2217_PARITY_ODD	= 2,
	RFC2217_PARITY_EVEN	= 3,
};

enum rfc2217_option_state {
	RFC2217_ASKED,
	RFC2217_AGREED,
	RFC2217_REFUSED,
};

/**
 * struct rfc2217 - one connection
 * @com_port: whether the server takes line settings
 * @receiver: where in a Telnet command the received bytes are
 * @verb: of the negotiation that is being received
 * @baud: the speed that the server was last told, or 0
 * @parity: the parity that it was last told, or 0
 * @out_len: bytes in @out. The caller sends them and zeroes this after each call.
 * @out: what has to go to the server; escaping can double the input
 */
struct rfc2217 {
	enum rfc2217_option_state com_port;
	int receiver;
	uint8_t verb;
	uint32_t baud;
	enum rfc2217_parity parity;
	size_t out_len;
	uint8_t out[2 * RFC2217_MAX_INPUT];
};

void rfc2217_start(struct rfc2217 *telnet);
size_t rfc2217_receive(struct rfc2217 *telnet, uint8_t *data, size_t len);
void rfc2217_send(struct rfc2217 *telnet, const uint8_t *data, size_t len);
void rfc2217_set_line(struct rfc2217 *telnet, uint32_t baud, enum rfc2217_parity parity);
void rfc2217_ping(struct rfc2217 *telnet);

#endif
