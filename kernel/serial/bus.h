/* SPDX-License-Identifier: GPL-2.0-only */
/* A bus is a port with its readers, as a back end sees it. */
#ifndef RFID_BUS_H
#define RFID_BUS_H

#include "detect.h"

/**
 * struct rfid_bus - the readers of a port
 * @port: the line
 * @config_lock: starting and stopping; outside all other locks, and never taken by a work
 * @config: what is known about the readers; constant while @search_work may run
 * @state: &enum rfid_port_state; changed under the port's lock
 * @overheard: see &struct rfid_port_status; likewise
 * @was_exclusive: for the line discipline: the tty was so before it came
 * @search: where the search is
 * @search_work: makes one probe each time
 */
struct rfid_bus {
	struct rfid_port *port;
	struct mutex config_lock;	/* see above */
	struct rfid_port_config config;
	u32 state;
	char overheard[sizeof_field(struct rfid_port_status, overheard)];
	bool was_exclusive;
	struct rfid_search search;
	struct delayed_work search_work;
};

int rfid_buses_init(void);
void rfid_buses_exit(void);

struct rfid_bus *rfid_bus_create(const char *name, struct device *parent,
				 const struct rfid_port_backend *backend, void *data);
int rfid_bus_search(struct rfid_bus *bus, const struct rfid_port_config *config,
		    unsigned int delay_ms);
int rfid_bus_declare(struct rfid_bus *bus, const struct rfid_port_config *config,
		     const struct rfid_serial_driver *driver, struct module *owner);
void rfid_bus_stop(struct rfid_bus *bus);
void rfid_bus_status(struct rfid_bus *bus, struct rfid_port_status *status);
void rfid_bus_hangup(struct rfid_bus *bus);
void rfid_bus_shutdown(struct rfid_bus *bus);
void rfid_bus_free(struct rfid_bus *bus);

#endif
