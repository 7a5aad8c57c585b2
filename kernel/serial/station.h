/* SPDX-License-Identifier: GPL-2.0-only */
/* A station is a reader on a serial line: the core's transport for it. */
#ifndef RFID_STATION_H
#define RFID_STATION_H

#include "port.h"

/**
 * struct rfid_station - &rfid_reader.transport_data
 * @serial: what the driver sees
 * @port: the line, of which it holds a reference
 * @drop: its place there
 * @owner: the module of its driver
 * @pinned: it holds a reference to @owner
 * @fixed_baud: its speed was given, and is not searched for
 * @number: names it in traces; -1 before it has a node
 * @timeouts: requests in a row that got no answer; under the port's lock
 * @last_answer: when a request was last answered; likewise
 */
struct rfid_station {
	struct rfid_serial serial;
	struct rfid_port *port;
	struct rfid_drop drop;
	struct module *owner;
	bool pinned;
	bool fixed_baud;
	int number;
	unsigned int timeouts;
	u64 last_answer;
};

/**
 * struct rfid_station_spec - what to make a station from
 * @driver: its protocol
 * @owner: the module of that, which must stay loaded during the call
 * @declared: the firmware names it, so unloading @owner removes it; else it pins @owner
 * @baud: the speed to start with
 * @config: of the port
 */
struct rfid_station_spec {
	const struct rfid_serial_driver *driver;
	struct module *owner;
	bool declared;
	u32 baud;
	const struct rfid_port_config *config;
};

static inline struct rfid_station *to_station(const struct rfid_reader *reader)
{
	return container_of(rfid_serial(reader), struct rfid_station, serial);
}

/* Takes the turn on the line, at the reader's settings. See rfid_port_claim(). */
static inline int rfid_station_claim(struct rfid_reader *reader, bool output)
{
	struct rfid_station *station = to_station(reader);
	const struct rfid_line line = {
		.baud = station->serial.baud,
		.parity = to_serial_driver(reader)->parity,
	};

	return rfid_port_claim(station->port, reader, &line, output);
}

bool rfid_driver_has_speed(const struct rfid_serial_driver *driver, u32 baud);
struct rfid_reader *rfid_station_create(struct rfid_port *port,
					const struct rfid_station_spec *spec, u32 address);
int rfid_station_probe(struct rfid_reader *reader);
int rfid_station_add(struct rfid_reader *reader, bool answers);
int rfid_stations_add_listed(struct rfid_port *port, const struct rfid_station_spec *spec);
void rfid_stations_halt(struct rfid_port *port);
void rfid_stations_remove(struct rfid_port *port);

#endif
