// SPDX-License-Identifier: GPL-2.0-only
/* Detection: trying each protocol, speed and address that a configuration leaves open. */
#include "detect.h"
#include "protocols.h"
#include "station.h"

static bool is_scan(const struct rfid_port_config *config)
{
	return config->flags & RFID_PORT_SCAN;
}

static bool is_bus(const struct rfid_port_config *config)
{
	return config->num_addresses || is_scan(config);
}

/* Returns 0 if the configuration may mean this protocol, and else why not. */
static int check_protocol(const struct rfid_serial_driver *driver,
			  const struct rfid_port_config *config)
{
	u32 i;

	if (config->protocol[0] ? strcmp(config->protocol, driver->core.name) : !driver->probe)
		return -EPROTONOSUPPORT;
	if (is_bus(config) && !driver->addresses)
		return -EADDRNOTAVAIL;
	for (i = 0; i < config->num_addresses; i++)
		if (config->addresses[i] >= driver->addresses)
			return -EADDRNOTAVAIL;
	if (config->baud && !rfid_driver_has_speed(driver, config->baud))
		return -EDOM;
	return 0;
}

static int check_form(const struct rfid_port_config *config)
{
	u32 i, j, count = config->num_addresses;

	if (count > RFID_MAX_BUS_READERS)
		return -EMSGSIZE;
	if (config->flags & ~(RFID_PORT_SCAN | RFID_PORT_CONFIGURE) ||
	    (is_scan(config) && count) || config->protocol[RFID_MAX_NAME - 1] ||
	    memchr_inv(config->padding, 0, sizeof(config->padding)) ||
	    memchr_inv(config->addresses + count, 0, (RFID_MAX_BUS_READERS - count) * sizeof(u32)))
		return -EINVAL;
	if (config->latency_ms > RFID_MAX_LATENCY_MS)
		return -EDOM;
	for (i = 0; i < count; i++)
		for (j = 0; j < i; j++)
			if (config->addresses[i] == config->addresses[j])
				return -EADDRNOTAVAIL;
	return 0;
}

/* Can any protocol have this configuration, or with @only, that one? */
int rfid_config_check(const struct rfid_port_config *config, const struct rfid_serial_driver *only)
{
	const struct rfid_serial_driver *driver;
	int ret, err = check_form(config);
	struct module *owner;
	unsigned int i;

	if (err)
		return err;
	if (only)
		return check_protocol(only, config);

	/* The answer is that of the protocol which comes closest. */
	err = -EPROTONOSUPPORT;
	rfid_for_each_protocol(driver, owner, i) {
		ret = check_protocol(driver, config);
		if (err && (!ret || ret == -EDOM || err == -EPROTONOSUPPORT))
			err = ret;
	}
	return err;
}

static unsigned int count_speeds(const struct rfid_serial_driver *driver)
{
	unsigned int count = 0;

	while (driver->speeds[count])
		count++;
	return count;
}

/* A scan ends by asking its first address again, since stray bytes spoil the first request. */
static unsigned int count_addresses(const struct rfid_serial_driver *driver,
				    const struct rfid_port_config *config)
{
	return is_scan(config) ? driver->addresses + 1 : config->num_addresses;
}

/* Is the probe that the search has come to one to make? The protocols may have changed. */
static bool is_wanted(const struct rfid_search *search, const struct rfid_serial_driver *driver,
		      const struct rfid_port_config *config)
{
	if (check_protocol(driver, config) || search->speed >= count_speeds(driver))
		return false;
	if (config->baud && config->baud != driver->speeds[search->speed])
		return false;
	return search->unlikely == (search->speed >= driver->likely_speeds);
}

static void probe(const struct rfid_search *search, struct rfid_port *port,
		  const struct rfid_station_spec *spec)
{
	const struct rfid_port_config *config = spec->config;
	u32 address = RFID_NO_ADDRESS;
	struct rfid_reader *reader;
	bool found;

	if (is_scan(config))
		address = search->address % spec->driver->addresses;
	else if (config->num_addresses)
		address = config->addresses[search->address];
	reader = rfid_station_create(port, spec, address);
	if (!reader)
		return;

	rfid_serial(reader)->scanning = is_scan(config);
	/* In a scan, a slow reader may answer when the next address is being asked. */
	found = !rfid_station_probe(reader) &&
		!rfid_serial_address_taken(reader, rfid_serial(reader)->address);
	rfid_serial(reader)->scanning = false;

	if (found && !config->num_addresses) {
		rfid_station_add(reader, true);
		return;
	}
	rfid_reader_free(reader);
	if (found)
		rfid_stations_add_listed(port, spec);
}

/* Moves on to the next address, speed or protocol. Returns false once the readers are found. */
static bool advance(struct rfid_search *search, const struct rfid_serial_driver *driver,
		    const struct rfid_port_config *config, unsigned int found)
{
	if (found && (!is_scan(config) || found == RFID_MAX_BUS_READERS))
		return false;
	if (++search->address < count_addresses(driver, config))
		return true;
	search->address = 0;
	if (found)
		return false;
	if (++search->speed < count_speeds(driver))
		return true;
	search->speed = 0;
	search->protocol++;
	return true;
}

/* Makes the next probe, and gives the readers that it finds their nodes. */
enum rfid_search_result rfid_search_step(struct rfid_search *search, struct rfid_port *port,
					 const struct rfid_port_config *config)
{
	struct rfid_station_spec spec = { .config = config };
	bool probed = false, more = true;

	while (more && !probed) {
		spec.driver = rfid_protocol_get(search->protocol, &spec.owner);
		if (!spec.driver) {
			*search = (struct rfid_search){ .unlikely = !search->unlikely };
			if (!search->unlikely)
				return RFID_SEARCH_FAILED;
			continue;
		}

		probed = is_wanted(search, spec.driver, config);
		if (probed) {
			spec.baud = spec.driver->speeds[search->speed];
			probe(search, port, &spec);
		}
		more = advance(search, spec.driver, config, port->drops.count);
		module_put(spec.owner);
	}
	return more ? RFID_SEARCH_GOES_ON : RFID_SEARCH_DONE;
}

/*
 * Names a protocol that cannot be probed, if the line has just carried its frames. If
 * the search is about to be @idle, the line is set so that it can hear them.
 */
void rfid_search_overhear(struct rfid_port *port, bool idle, char *protocol, size_t size)
{
	const struct rfid_serial_driver *driver;
	struct rfid_line line = {};
	struct module *owner;
	bool heard = false;
	unsigned int i;

	rfid_for_each_protocol(driver, owner, i) {
		if (!driver->recognize || heard)
			continue;
		line = (struct rfid_line){ .baud = driver->speeds[0], .parity = driver->parity };
		mutex_lock(&port->lock);
		heard = driver->recognize(port->recent, sizeof(port->recent));
		if (heard)
			strscpy_pad(protocol, driver->core.name, size);
		mutex_unlock(&port->lock);
	}
	if (idle && line.baud && !rfid_port_claim(port, NULL, &line, false))
		rfid_port_release(port);
}
