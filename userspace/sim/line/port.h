/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The host's end of the line: a pseudo-terminal or a Unix socket. */
#ifndef SIM_PORT_H
#define SIM_PORT_H

#include "util.h"

int port_open_pty(const char *link, unsigned int baud, void (*readable)(void), struct errmsg *err);
int port_open_socket(const char *path, void (*readable)(void), struct errmsg *err);
void port_close(void);

bool port_connected(void);
unsigned int port_speed(void);
void port_throttle(bool throttle);
size_t port_read(uint8_t *data, size_t room);
void port_write(const uint8_t *data, size_t len);

int unix_listen(const char *path, struct errmsg *err);
int unix_connect(const char *path, struct errmsg *err);

#endif
