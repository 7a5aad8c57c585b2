// SPDX-License-Identifier: GPL-2.0-only
/* The readers of one port: finding them, removing them, and their turns to poll. */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/slab.h>

#include "core.h"

/* Time for a configuration to come, before a port is searched without one. */
#define RFID_SEARCH_GRACE_MS	250
/* Between two rounds of the search, so that an empty port is not always busy. */
#define RFID_SEARCH_PAUSE_MS	500

/* Where the search is. The last member counts fastest. */
struct rfid_cursor {
	bool unlikely;
	unsigned int driver;
	unsigned int speed;
	unsigned int address;
};

/**
 * struct rfid_bus - the readers of a port
 * @port: the line
 * @config_lock: see core.h
 * @config: what is known about them; constant while @search may run
 * @state: &enum rfid_port_state
 * @search: makes one probe each time
 * @cursor: the next probe
 * @devices: those found
 * @count: how many
 * @polling: the one whose turn it is to poll
 * @waiting: those that are due, in order
 */
struct rfid_bus {
	struct rfid_port *port;
	struct mutex config_lock;	/* see core.h */
	struct rfid_port_config config;
	u32 state;
	struct delayed_work search;
	struct rfid_cursor cursor;
	struct rfid_device *devices[RFID_MAX_BUS_READERS];
	unsigned int count;
	struct rfid_device *polling;
	struct list_head waiting;
};

/*
 * Readers poll one after the other, and so compete for the line as one. A long
 * transfer thus gets every second exchange, and starves nobody. Returns false if
 * the service work will be queued when its turn has come.
 */
bool rfid_bus_take_turn(struct rfid_device *rd)
{
	struct rfid_bus *bus = rd->bus;

	lockdep_assert_held(&bus->port->lock);
	if (!bus->polling)
		bus->polling = rd;
	else if (bus->polling != rd && list_empty(&rd->turn_node))
		list_add_tail(&rd->turn_node, &bus->waiting);
	return bus->polling == rd;
}

/* Ends the turn of @rd, or its wait for one. */
void rfid_bus_pass_turn(struct rfid_device *rd)
{
	struct rfid_bus *bus = rd->bus;

	lockdep_assert_held(&bus->port->lock);
	list_del_init(&rd->turn_node);
	if (bus->polling != rd)
		return;
	bus->polling = list_first_entry_or_null(&bus->waiting, struct rfid_device, turn_node);
	if (bus->polling) {
		list_del_init(&bus->polling->turn_node);
		queue_work(rfid_wq, &bus->polling->service);
	}
}

/* From a driver: is this the address of another reader on the bus? */
bool rfid_address_taken(struct rfid_reader *reader, u32 address)
{
	struct rfid_bus *bus = reader_device(reader)->bus;
	const struct rfid_reader *other;
	bool taken = false;
	unsigned int i;

	mutex_lock(&bus->port->lock);
	for (i = 0; i < bus->count; i++) {
		other = &bus->devices[i]->reader;
		taken |= other != reader && other->address == address;
	}
	mutex_unlock(&bus->port->lock);
	return taken;
}

/* The manual wants a reader to be alone on the line when its address changes. */
bool rfid_bus_may_readdress(struct rfid_device *rd, u32 address)
{
	struct rfid_bus *bus = rd->bus;
	bool alone = true;
	unsigned int i;

	mutex_lock(&bus->port->lock);
	for (i = 0; i < bus->count; i++)
		alone &= bus->devices[i] == rd || !bus->devices[i]->online;
	mutex_unlock(&bus->port->lock);
	return alone && !rfid_address_taken(&rd->reader, address);
}

static bool is_bus(const struct rfid_port_config *config)
{
	return config->num_addresses || config->flags & RFID_PORT_SCAN;
}

static bool name_fits(const struct rfid_driver *driver, const struct rfid_port_config *config)
{
	return !config->protocol[0] || !strcmp(config->protocol, driver->name);
}

static bool driver_fits(const struct rfid_driver *driver, const struct rfid_port_config *config)
{
	return name_fits(driver, config) && (driver->addresses || !is_bus(config));
}

static int check_config(const struct rfid_port_config *config)
{
	u32 n = config->num_addresses, highest = 0, i, j;
	const struct rfid_driver *driver;
	int err = -EPROTONOSUPPORT;

	if (n > RFID_MAX_BUS_READERS)
		return -EMSGSIZE;
	if (config->flags & ~RFID_PORT_SCAN || (config->flags & RFID_PORT_SCAN && n) ||
	    !rfid_is_zero(config->padding) || config->protocol[RFID_MAX_NAME - 1] ||
	    memchr_inv(config->addresses + n, 0, (RFID_MAX_BUS_READERS - n) * sizeof(u32)))
		return -EINVAL;
	for (i = 0; i < n; i++) {
		highest = max(highest, config->addresses[i]);
		for (j = 0; j < i; j++)
			if (config->addresses[i] == config->addresses[j])
				return -EADDRNOTAVAIL;
	}

	for (i = 0; (driver = rfid_driver_at(i)); i++) {
		if (!name_fits(driver, config))
			continue;
		if (is_bus(config) && highest >= driver->addresses)
			err = err == -EDOM ? err : -EADDRNOTAVAIL;
		else if (config->baud && !rfid_driver_has_speed(driver, config->baud))
			err = -EDOM;
		else
			return 0;
	}
	return err;
}

static void set_state(struct rfid_bus *bus, u32 state)
{
	mutex_lock(&bus->port->lock);
	bus->state = state;
	mutex_unlock(&bus->port->lock);
	rfid_port_status_changed(bus->port);
}

static struct rfid_device *create(struct rfid_bus *bus, const struct rfid_driver *driver, u32 baud,
				  u32 address)
{
	struct rfid_device *rd = rfid_device_create(bus->port, driver, baud, address);

	if (rd) {
		rd->bus = bus;
		rd->fixed_baud = bus->config.baud;
	}
	return rd;
}

/* Takes over @rd, which may be NULL for want of memory. */
static int add(struct rfid_bus *bus, struct rfid_device *rd, bool answers)
{
	int err = rd ? rfid_device_register(rd) : -ENOMEM;

	if (err) {
		pr_err_ratelimited("%s: no device node: %pe\n", bus->port->name, ERR_PTR(err));
		if (rd)
			rfid_device_discard(rd);
		return err;
	}

	mutex_lock(&bus->port->lock);
	bus->devices[bus->count++] = rd;
	mutex_unlock(&bus->port->lock);

	mutex_lock(&rd->op_lock);
	/* A call on the new node may have started the service work. */
	if (answers && !rd->online)
		rfid_bring_online(rd);
	rfid_leave(rd);
	return 0;
}

static void remove_all(struct rfid_bus *bus)
{
	unsigned int i, count = bus->count;

	for (i = 0; i < count; i++)
		rfid_device_halt(bus->devices[i]);
	mutex_lock(&bus->port->lock);
	bus->count = 0;
	mutex_unlock(&bus->port->lock);
	for (i = 0; i < count; i++)
		rfid_device_unregister(bus->devices[i]);
}

/* Gives each listed reader a node. With @probe, those that answer are online at once. */
static int add_listed(struct rfid_bus *bus, const struct rfid_driver *driver, u32 baud, bool probe)
{
	const struct rfid_port_config *config = &bus->config;
	struct rfid_device *rd;
	unsigned int i;
	int err = 0;

	for (i = 0; !err && i < (config->num_addresses ?: 1); i++) {
		rd = create(bus, driver, baud,
			    config->num_addresses ? config->addresses[i] : RFID_NO_ADDRESS);
		err = add(bus, rd, probe && rd && !driver->probe(&rd->reader));
	}
	if (err)
		remove_all(bus);
	return err;
}

/* Moves on to the next address, speed or family. Returns false after the last. */
static bool advance(struct rfid_bus *bus)
{
	const struct rfid_port_config *config = &bus->config;
	struct rfid_cursor *at = &bus->cursor;
	const struct rfid_driver *driver = rfid_driver_at(at->driver);

	if (++at->address < (config->flags & RFID_PORT_SCAN ? driver->addresses :
							       config->num_addresses) &&
	    bus->count < RFID_MAX_BUS_READERS)
		return true;
	at->address = 0;
	if (bus->count)
		return false;
	if (driver->speeds[++at->speed])
		return true;
	at->speed = 0;
	if (rfid_driver_at(++at->driver))
		return true;
	at->driver = 0;
	at->unlikely = !at->unlikely;
	return at->unlikely;
}

/* Makes the probe under the cursor, if that is one to make. */
static bool try_cursor(struct rfid_bus *bus)
{
	const struct rfid_port_config *config = &bus->config;
	const struct rfid_cursor *at = &bus->cursor;
	const struct rfid_driver *driver = rfid_driver_at(at->driver);
	bool unlikely_speed = at->speed >= driver->likely_speeds;
	bool scan = config->flags & RFID_PORT_SCAN;
	u32 baud = driver->speeds[at->speed];
	u32 address = RFID_NO_ADDRESS;
	struct rfid_device *rd;
	bool found;

	if (!driver_fits(driver, config) || (config->baud && config->baud != baud) ||
	    unlikely_speed != at->unlikely)
		return false;
	if (is_bus(config))
		address = scan ? at->address : config->addresses[at->address];

	rd = create(bus, driver, baud, address);
	if (!rd)
		return true;
	rd->reader.scanning = scan;
	/* In a scan, a slow reader may answer when the next address is being asked. */
	found = !driver->probe(&rd->reader) && !rfid_address_taken(&rd->reader, rd->reader.address);
	rd->reader.scanning = false;

	if (found && !config->num_addresses) {
		add(bus, rd, true);
		return true;
	}
	rfid_device_discard(rd);
	if (found)
		add_listed(bus, driver, baud, true);
	return true;
}

static void search_work(struct work_struct *work)
{
	struct rfid_bus *bus = container_of(work, struct rfid_bus, search.work);
	bool tried, more;

	do {
		tried = try_cursor(bus);
		more = advance(bus);
	} while (more && !tried);

	if (bus->count && !(more && bus->config.flags & RFID_PORT_SCAN))
		set_state(bus, RFID_PORT_RUNNING);
	else if (!READ_ONCE(bus->port->gone))
		queue_delayed_work(rfid_wq, &bus->search,
				   more ? 0 : msecs_to_jiffies(RFID_SEARCH_PAUSE_MS));
}

static void stop_locked(struct rfid_bus *bus)
{
	cancel_delayed_work_sync(&bus->search);
	remove_all(bus);
	set_state(bus, RFID_PORT_STOPPED);
}

static void bus_stop(struct rfid_port *port)
{
	struct rfid_bus *bus = port->client_data;

	mutex_lock(&bus->config_lock);
	stop_locked(bus);
	mutex_unlock(&bus->config_lock);
}

static int start_declared(struct rfid_bus *bus)
{
	const struct rfid_driver *driver;
	unsigned int i = 0;
	int err;

	do {
		driver = rfid_driver_at(i++);
	} while (!driver_fits(driver, &bus->config));

	err = add_listed(bus, driver, bus->config.baud ?: driver->speeds[0], false);
	if (!err)
		set_state(bus, RFID_PORT_RUNNING);
	return err;
}

static int bus_start(struct rfid_port *port, const struct rfid_port_config *config,
		     enum rfid_start when)
{
	struct rfid_bus *bus = port->client_data;
	int err = check_config(config);

	if (err)
		return err;

	mutex_lock(&bus->config_lock);
	stop_locked(bus);
	bus->config = *config;
	bus->cursor = (struct rfid_cursor){};
	if (when == RFID_START_DECLARED) {
		err = start_declared(bus);
	} else {
		set_state(bus, RFID_PORT_SEARCHING);
		queue_delayed_work(rfid_wq, &bus->search, when == RFID_START_NOW ? 0 :
				   msecs_to_jiffies(RFID_SEARCH_GRACE_MS));
	}
	mutex_unlock(&bus->config_lock);
	return err;
}

static void bus_status(struct rfid_port *port, struct rfid_port_status *status)
{
	struct rfid_bus *bus = port->client_data;
	unsigned int i;

	mutex_lock(&port->lock);
	status->state = bus->state;
	status->num_readers = bus->count;
	for (i = 0; i < bus->count; i++)
		status->readers[i] = bus->devices[i]->reader.info.number;
	mutex_unlock(&port->lock);
}

static void bus_resume(struct rfid_port *port)
{
	struct rfid_bus *bus = port->client_data;
	unsigned int i;

	mutex_lock(&port->lock);
	for (i = 0; i < bus->count; i++)
		rfid_restarted(&bus->devices[i]->reader);
	mutex_unlock(&port->lock);
}

static int bus_attach(struct rfid_port *port)
{
	struct rfid_bus *bus = kzalloc(sizeof(*bus), GFP_KERNEL);

	if (!bus)
		return -ENOMEM;
	bus->port = port;
	mutex_init(&bus->config_lock);
	INIT_DELAYED_WORK(&bus->search, search_work);
	INIT_LIST_HEAD(&bus->waiting);
	port->client_data = bus;
	return 0;
}

static void bus_detach(struct rfid_port *port)
{
	struct rfid_bus *bus = port->client_data;

	bus_stop(port);
	port->client_data = NULL;
	mutex_destroy(&bus->config_lock);
	kfree(bus);
}

static const char *bus_declare(const void *match, struct rfid_port_config *config)
{
	const struct rfid_driver *driver = match;

	strscpy(config->protocol, driver->name, sizeof(config->protocol));
	return driver->address_property;
}

const struct rfid_port_client rfid_bus_client = {
	.declare	= bus_declare,
	.attach		= bus_attach,
	.start		= bus_start,
	.stop		= bus_stop,
	.status		= bus_status,
	.resume		= bus_resume,
	.detach		= bus_detach,
};
