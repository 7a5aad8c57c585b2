// SPDX-License-Identifier: GPL-2.0-or-later
/* Telnet (RFC 854) with binary transmission (RFC 856) and the COM port option (RFC 2217). */
#include <arpa/telnet.h>
#include <endian.h>

#include "rfc2217.h"

#define TELOPT_COM_PORT		44
#define WILL_NOT		252

enum com_port_command {
	SET_BAUDRATE	= 1,
	SET_DATASIZE	= 2,
	SET_PARITY	= 3,
	SET_STOPSIZE	= 4,
	SET_CONTROL	= 5,
	PURGE_DATA	= 12,
};

#define BAUDRATE_QUERY		0
#define DATA_BITS		8
#define ONE_STOP_BIT		1
#define NO_FLOW_CONTROL		1
#define BOTH_BUFFERS		3

enum receiver {
	IN_DATA,
	IN_COMMAND,
	IN_NEGOTIATION,
	IN_SUBNEGOTIATION,
	IN_SUBNEGOTIATION_COMMAND,
};

static void put(struct rfc2217 *telnet, uint8_t byte)
{
	if (telnet->out_len < sizeof(telnet->out))
		telnet->out[telnet->out_len++] = byte;
}

static void put_command(struct rfc2217 *telnet, uint8_t verb, uint8_t option)
{
	put(telnet, IAC);
	put(telnet, verb);
	put(telnet, option);
}

void rfc2217_send(struct rfc2217 *telnet, const uint8_t *data, size_t len)
{
	for (size_t i = 0; i < len; i++) {
		if (data[i] == IAC)
			put(telnet, IAC);
		put(telnet, data[i]);
	}
}

static void put_setting(struct rfc2217 *telnet, enum com_port_command command, const void *value,
			size_t len)
{
	put_command(telnet, SB, TELOPT_COM_PORT);
	put(telnet, command);
	rfc2217_send(telnet, value, len);
	put(telnet, IAC);
	put(telnet, SE);
}

static void put_byte_setting(struct rfc2217 *telnet, enum com_port_command command, uint8_t value)
{
	put_setting(telnet, command, &value, 1);
}

static void put_baudrate(struct rfc2217 *telnet, uint32_t baud)
{
	uint32_t value = htobe32(baud);

	put_setting(telnet, SET_BAUDRATE, &value, sizeof(value));
}

void rfc2217_start(struct rfc2217 *telnet)
{
	*telnet = (struct rfc2217){ .com_port = RFC2217_ASKED, .receiver = IN_DATA };
	put_command(telnet, WILL, TELOPT_BINARY);
	put_command(telnet, DO, TELOPT_BINARY);
	put_command(telnet, WILL, TELOPT_SGA);
	put_command(telnet, DO, TELOPT_SGA);
	put_command(telnet, WILL, TELOPT_COM_PORT);
}

/* Sends what the server does not know yet. */
void rfc2217_set_line(struct rfc2217 *telnet, uint32_t baud, enum rfc2217_parity parity)
{
	if (telnet->com_port != RFC2217_AGREED)
		return;
	if (!telnet->parity) {
		put_byte_setting(telnet, PURGE_DATA, BOTH_BUFFERS);
		put_byte_setting(telnet, SET_DATASIZE, DATA_BITS);
		put_byte_setting(telnet, SET_STOPSIZE, ONE_STOP_BIT);
		put_byte_setting(telnet, SET_CONTROL, NO_FLOW_CONTROL);
	}
	if (baud != telnet->baud)
		put_baudrate(telnet, baud);
	if (parity != telnet->parity)
		put_byte_setting(telnet, SET_PARITY, parity);
	telnet->baud = baud;
	telnet->parity = parity;
}

/* A question that the server answers itself, whatever the reader does. */
void rfc2217_ping(struct rfc2217 *telnet)
{
	if (telnet->com_port == RFC2217_AGREED)
		put_baudrate(telnet, BAUDRATE_QUERY);
}

/* What we want was asked for at the start, so only a refusal is ever owed. */
static void negotiate(struct rfc2217 *telnet, uint8_t verb, uint8_t option)
{
	if (option == TELOPT_BINARY || option == TELOPT_SGA)
		return;
	if (option == TELOPT_COM_PORT && verb == DO)
		telnet->com_port = RFC2217_AGREED;
	else if (option == TELOPT_COM_PORT && verb == DONT)
		telnet->com_port = RFC2217_REFUSED;
	else if (verb == DO)
		put_command(telnet, WILL_NOT, option);
	else if (verb == WILL)
		put_command(telnet, DONT, option);
}

static enum receiver after_iac(uint8_t byte)
{
	if (byte == SB)
		return IN_SUBNEGOTIATION;
	return byte >= WILL && byte <= DONT ? IN_NEGOTIATION : IN_DATA;
}

/* Returns whether the byte is one of the line's. What a subnegotiation tells is skipped. */
static bool take_byte(struct rfc2217 *telnet, uint8_t byte)
{
	switch (telnet->receiver) {
	case IN_DATA:
		if (byte == IAC)
			telnet->receiver = IN_COMMAND;
		return byte != IAC;
	case IN_COMMAND:
		telnet->verb = byte;
		telnet->receiver = after_iac(byte);
		return byte == IAC;
	case IN_NEGOTIATION:
		negotiate(telnet, telnet->verb, byte);
		telnet->receiver = IN_DATA;
		break;
	case IN_SUBNEGOTIATION:
		if (byte == IAC)
			telnet->receiver = IN_SUBNEGOTIATION_COMMAND;
		break;
	case IN_SUBNEGOTIATION_COMMAND:
		telnet->receiver = byte == IAC ? IN_SUBNEGOTIATION : IN_DATA;
		break;
	}
	return false;
}

/* Leaves the line's bytes at the start of @data, and returns their number. */
size_t rfc2217_receive(struct rfc2217 *telnet, uint8_t *data, size_t len)
{
	size_t kept = 0;

	for (size_t i = 0; i < len; i++)
		if (take_byte(telnet, data[i]))
			data[kept++] = data[i];
	return kept;
}
