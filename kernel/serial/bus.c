// SPDX-License-Identifier: GPL-2.0-only
/* Starting and stopping the readers of a port. */
#include <linux/slab.h>

#include "bus.h"
#include "compat.h"
#include "station.h"

/* Between two rounds of the search, so that an empty port is not always busy. */
#define RFID_SEARCH_PAUSE_MS	500

/* Freezable, so that nothing is probed in a suspend. Its works wait for the port's. */
static struct workqueue_struct *search_wq;

static void set_state(struct rfid_bus *bus, u32 state)
{
	struct rfid_port *port = bus->port;

	mutex_lock(&port->lock);
	WRITE_ONCE(bus->state, state);
	memset(bus->overheard, 0, sizeof(bus->overheard));
	memset(port->recent, 0, sizeof(port->recent));
	port->overhearing = state == RFID_PORT_SEARCHING && !bus->config.protocol[0];
	mutex_unlock(&port->lock);

	if (port->backend->status_changed)
		port->backend->status_changed(port);
}

static void search_work(struct work_struct *work)
{
	struct rfid_bus *bus = container_of(work, struct rfid_bus, search_work.work);
	enum rfid_search_result result = rfid_search_step(&bus->search, bus->port, &bus->config);
	bool idle = result == RFID_SEARCH_FAILED;

	if (result == RFID_SEARCH_DONE) {
		set_state(bus, RFID_PORT_RUNNING);
		return;
	}
	if (bus->port->overhearing)
		rfid_search_overhear(bus->port, idle, bus->overheard, sizeof(bus->overheard));
	if (!READ_ONCE(bus->port->hung_up))
		queue_delayed_work(search_wq, &bus->search_work,
				   idle ? msecs_to_jiffies(RFID_SEARCH_PAUSE_MS) : 0);
}

static void stop_locked(struct rfid_bus *bus)
{
	cancel_delayed_work_sync(&bus->search_work);
	rfid_stations_remove(bus->port);
	set_state(bus, RFID_PORT_STOPPED);
}

/* Removes the readers, and leaves them clean if the line still works. */
void rfid_bus_stop(struct rfid_bus *bus)
{
	mutex_lock(&bus->config_lock);
	stop_locked(bus);
	mutex_unlock(&bus->config_lock);
}

/* Starts to search for readers, in place of those there are. */
int rfid_bus_search(struct rfid_bus *bus, const struct rfid_port_config *config,
		    unsigned int delay_ms)
{
	int err = rfid_config_check(config, NULL);

	if (err)
		return err;

	mutex_lock(&bus->config_lock);
	stop_locked(bus);
	rfid_port_forget_refusals(bus->port);
	bus->config = *config;
	bus->search = (struct rfid_search){};
	set_state(bus, RFID_PORT_SEARCHING);
	queue_delayed_work(search_wq, &bus->search_work, msecs_to_jiffies(delay_ms));
	mutex_unlock(&bus->config_lock);
	return 0;
}

/* Makes the readers that the firmware says exist, whether they answer or not. */
int rfid_bus_declare(struct rfid_bus *bus, const struct rfid_port_config *config,
		     const struct rfid_serial_driver *driver, struct module *owner)
{
	const struct rfid_station_spec spec = {
		.driver = driver,
		.owner = owner,
		.declared = true,
		.baud = config->baud ? config->baud : driver->speeds[0],
		.config = config,
	};
	int err = rfid_config_check(config, driver);

	if (err)
		return err;
	return rfid_stations_add_listed(bus->port, &spec);
}

void rfid_bus_status(struct rfid_bus *bus, struct rfid_port_status *status)
{
	struct rfid_port *port = bus->port;
	struct rfid_drop *drop;

	memset(status, 0, sizeof(*status));
	mutex_lock(&port->lock);
	status->state = bus->state;
	status->line_flags = port->line_flags;
	memcpy(status->overheard, bus->overheard, sizeof(status->overheard));
	list_for_each_entry(drop, &port->drops.drops, node)
		status->readers[status->num_readers++] = drop->reader->info.number;
	mutex_unlock(&port->lock);
}

/* The line is dead. Every call on its readers ends with -ENODEV. */
void rfid_bus_hangup(struct rfid_bus *bus)
{
	rfid_port_hangup(bus->port);
	rfid_stations_halt(bus->port);
}

/* Removes the readers, and ends all calls to the back end. */
void rfid_bus_shutdown(struct rfid_bus *bus)
{
	rfid_bus_stop(bus);
	rfid_port_stop(bus->port);
}

/* Follows rfid_bus_shutdown(), once the back end has ended its own calls. */
void rfid_bus_free(struct rfid_bus *bus)
{
	rfid_port_put(bus->port);
	mutex_destroy(&bus->config_lock);
	kfree(bus);
}

/* Returns NULL for want of memory. See &struct rfid_port for the arguments. */
struct rfid_bus *rfid_bus_create(const char *name, struct device *parent,
				 const struct rfid_port_backend *backend, void *data)
{
	struct rfid_bus *bus = kzalloc(sizeof(*bus), GFP_KERNEL);

	if (!bus)
		return NULL;
	bus->port = rfid_port_create(name, parent, backend, data);
	if (!bus->port) {
		kfree(bus);
		return NULL;
	}
	mutex_init(&bus->config_lock);
	INIT_DELAYED_WORK(&bus->search_work, search_work);
	return bus;
}

int __init rfid_buses_init(void)
{
	int err;

	search_wq = alloc_workqueue("rfid-search", WQ_PERCPU | WQ_HIGHPRI | WQ_FREEZABLE, 0);
	if (!search_wq)
		return -ENOMEM;
	err = rfid_ports_init();
	if (err)
		destroy_workqueue(search_wq);
	return err;
}

void rfid_buses_exit(void)
{
	rfid_ports_exit();
	destroy_workqueue(search_wq);
}
