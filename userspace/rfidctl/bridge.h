/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A serial device server as a tty: a pseudo-terminal, and a thread that carries its bytes. */
#ifndef RFIDCTL_BRIDGE_H
#define RFIDCTL_BRIDGE_H

#include "rfidctl.h"

/**
 * struct url - where a serial device server is
 * @telnet: it speaks RFC 2217; else the connection carries the line's bytes and no more
 * @host: a name or an address
 * @service: the number of the TCP port
 */
struct url {
	bool telnet;
	char host[256];
	char service[sizeof("65535")];
};

struct bridge;

/* url.c */
bool is_url(const char *port);
int url_parse(const char *text, struct url *url, struct errmsg *err);
bool is_same_url(const char *a, const char *b);
int url_lock(const char *text);
int url_holder(const char *text);

/* bridge.c */
int bridge_open(const char *text, struct bridge **bridge);
int bridge_tty(const struct bridge *bridge);
void bridge_close(struct bridge *bridge);

#endif
