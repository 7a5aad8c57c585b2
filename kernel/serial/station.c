// SPDX-License-Identifier: GPL-2.0-only
/* The readers on a serial line: making, reaching and removing them. */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/slab.h>

#include "station.h"

const struct rfid_menu_item rfid_serial_speeds[] = {
	RFID_MENU_NUMBER(1200), RFID_MENU_NUMBER(2400), RFID_MENU_NUMBER(4800),
	RFID_MENU_NUMBER(9600), RFID_MENU_NUMBER(19200), RFID_MENU_NUMBER(38400),
	RFID_MENU_NUMBER(57600), RFID_MENU_NUMBER(115200), RFID_MENU_NUMBER(230400), { }
};
EXPORT_SYMBOL_GPL(rfid_serial_speeds);

bool rfid_driver_has_speed(const struct rfid_serial_driver *driver, u32 baud)
{
	const u32 *speed;

	for (speed = driver->speeds; *speed; speed++)
		if (*speed == baud)
			return true;
	return false;
}

bool rfid_serial_has_speed(const struct rfid_reader *reader, u32 baud)
{
	return rfid_driver_has_speed(to_serial_driver(reader), baud);
}
EXPORT_SYMBOL_GPL(rfid_serial_has_speed);

int rfid_serial_get_speed(struct rfid_reader *reader, const struct rfid_control *control)
{
	reader->values[RFID_CTRL_BAUD] = rfid_serial(reader)->baud;
	return 0;
}
EXPORT_SYMBOL_GPL(rfid_serial_get_speed);

static const struct rfid_control station_controls[] = {
	{ RFID_CONTROL_BAUD, .flags = RFID_CTRL_FLAG_READ_ONLY | RFID_CTRL_LOCAL },
	{ RFID_COUNTER(LINE_ERRORS, "line-errors") },
	{ RFID_COUNTER(LINE_TIMEOUTS, "line-timeouts") },
	{ RFID_COUNTER(LINE_RETRIES, "line-retries") },
	{ RFID_COUNTER(LINE_JUNK, "line-junk"), .unit = "B" },
	{ RFID_INT(LINE_LATENCY, "line-latency", 0, RFID_MAX_LATENCY_MS), .unit = "ms" },
	{ }
};

/* Is this the address of another reader on the bus? One that it is only trying is not. */
bool rfid_serial_address_taken(struct rfid_reader *reader, u32 address)
{
	struct rfid_port *port = to_station(reader)->port;
	struct rfid_drop *other;
	bool taken = false;

	mutex_lock(&port->lock);
	list_for_each_entry(other, &port->drops.drops, node)
		if (other->reader != reader)
			taken |= READ_ONCE(other->reader->info.address) == address;
	mutex_unlock(&port->lock);
	return taken;
}
EXPORT_SYMBOL_GPL(rfid_serial_address_taken);

/* Is no other reader on the line online? */
bool rfid_serial_is_alone(struct rfid_reader *reader)
{
	struct rfid_port *port = to_station(reader)->port;
	struct rfid_drop *other;
	bool alone = true;

	mutex_lock(&port->lock);
	list_for_each_entry(other, &port->drops.drops, node)
		alone &= other->reader == reader || !rfid_reader_is_online(other->reader);
	mutex_unlock(&port->lock);
	return alone;
}
EXPORT_SYMBOL_GPL(rfid_serial_is_alone);

/* Does the reader answer? One that cannot be asked is taken to be there, and listened to. */
int rfid_station_probe(struct rfid_reader *reader)
{
	struct rfid_station *station = to_station(reader);
	int err;

	if (!to_serial_driver(reader)->probe) {
		err = rfid_station_claim(reader, false);
		if (!err)
			rfid_port_release(station->port);
		return err;
	}

	station->serial.probing = true;
	err = to_serial_driver(reader)->probe(reader);
	station->serial.probing = false;
	return err;
}

/* Every second attempt is at another speed, since a restart may have changed it. */
static u32 speed_to_try(struct rfid_reader *reader, unsigned int attempt)
{
	const struct rfid_station *station = to_station(reader);
	const u32 *speeds = to_serial_driver(reader)->speeds;
	const struct rfid_serial *serial = &station->serial;
	unsigned int count = 0, round = attempt / 2;

	if (attempt % 2 == 0)
		return serial->baud;
	if (serial->next_baud && serial->next_baud != serial->baud) {
		if (station->fixed_baud || round % 2 == 0)
			return serial->next_baud;
		round /= 2;
	}
	if (station->fixed_baud)
		return serial->baud;

	while (speeds[count])
		count++;
	return speeds[round % count];
}

static int station_connect(struct rfid_reader *reader, unsigned int attempt)
{
	struct rfid_station *station = to_station(reader);
	u32 baud = station->serial.baud;
	int err;

	mutex_lock(&station->port->lock);
	station->timeouts = 0;
	mutex_unlock(&station->port->lock);

	station->serial.baud = speed_to_try(reader, attempt);
	err = rfid_station_probe(reader);
	if (err)
		station->serial.baud = baud;
	return err;
}

static void station_online(struct rfid_reader *reader)
{
	const struct rfid_serial *serial = rfid_serial(reader);
	const struct rfid_info *info = &reader->info;

	if (serial->on_bus)
		rfid_reader_set_address(reader, serial->address);
	dev_info_ratelimited(reader->dev, "%s on %s at %u baud, firmware %s\n", info->protocol,
			     info->port, serial->baud,
			     *info->firmware ? info->firmware : "unknown");
}

static bool station_take_turn(struct rfid_reader *reader)
{
	struct rfid_station *station = to_station(reader);

	return rfid_multidrop_take_turn(&station->port->drops, &station->drop);
}

static void station_pass_turn(struct rfid_reader *reader)
{
	struct rfid_station *station = to_station(reader);

	rfid_multidrop_pass_turn(&station->port->drops, &station->drop);
}

static void station_wake(struct rfid_reader *reader)
{
	rfid_port_wake(to_station(reader)->port);
}

static void station_suspend(struct rfid_reader *reader)
{
	rfid_port_forget(to_station(reader)->port, reader);
}

static void station_stop(struct rfid_reader *reader)
{
	struct rfid_station *station = to_station(reader);

	rfid_port_forget(station->port, reader);
	if (station->pinned)
		module_put(station->owner);
}

static void station_release(struct rfid_reader *reader)
{
	struct rfid_station *station = to_station(reader);

	rfid_port_put(station->port);
	kfree(station);
}

static const struct rfid_transport serial_transport = {
	.controls	= station_controls,
	.connect	= station_connect,
	.online		= station_online,
	.take_turn	= station_take_turn,
	.pass_turn	= station_pass_turn,
	.wake		= station_wake,
	.suspend	= station_suspend,
	.stop		= station_stop,
	.release	= station_release,
};

/* Makes a reader that can be probed, or returns NULL. Either add it, or free it. */
struct rfid_reader *rfid_station_create(struct rfid_port *port,
					const struct rfid_station_spec *spec, u32 address)
{
	struct rfid_station *station = kzalloc(sizeof(*station), GFP_KERNEL);
	struct rfid_reader *reader;

	if (!station)
		return NULL;
	station->serial.baud = spec->baud;
	station->serial.address = address;
	station->serial.on_bus = address != RFID_NO_ADDRESS;
	station->serial.named = spec->config->protocol[0];
	station->port = port;
	station->owner = spec->owner;
	station->fixed_baud = spec->config->baud;
	station->number = -1;
	INIT_LIST_HEAD(&station->drop.turn_node);

	reader = rfid_reader_alloc(&spec->driver->core, &serial_transport, &station->serial);
	if (!reader) {
		kfree(station);
		return NULL;
	}
	rfid_port_get(port);
	station->drop.reader = reader;
	station->pinned = !spec->declared;
	if (station->pinned)
		__module_get(station->owner);
	reader->place = port->place;
	reader->values[RFID_CTRL_LINE_LATENCY] = spec->config->latency_ms;
	if (spec->config->flags & RFID_PORT_CONFIGURE)
		reader->info.flags = RFID_INFO_UNCONFIGURED;
	strscpy(reader->info.port, port->name, sizeof(reader->info.port));
	return reader;
}

/* Gives the reader its node, or else frees it. One that @answers is set up at once. */
int rfid_station_add(struct rfid_reader *reader, bool answers)
{
	struct rfid_station *station = to_station(reader);
	struct rfid_port *port = station->port;
	int err;

	if (station->serial.on_bus)
		reader->info.address = station->serial.address;
	err = rfid_reader_register(reader, port->parent, station->owner);
	if (err) {
		pr_err_ratelimited("%s: no device node: %pe\n", port->name, ERR_PTR(err));
		rfid_reader_free(reader);
		return err;
	}

	mutex_lock(&port->lock);
	station->number = reader->info.number;
	list_add_tail(&station->drop.node, &port->drops.drops);
	port->drops.count++;
	if (port->hung_up)
		rfid_reader_halt(reader);
	mutex_unlock(&port->lock);

	rfid_reader_start(reader, answers);
	return 0;
}

static int add_one(struct rfid_port *port, const struct rfid_station_spec *spec, u32 address)
{
	struct rfid_reader *reader = rfid_station_create(port, spec, address);

	if (!reader)
		return -ENOMEM;
	/* A reader that is declared may be without power yet, and must not hold up the boot. */
	return rfid_station_add(reader, !spec->declared && !rfid_station_probe(reader));
}

/* Gives each reader that the configuration lists a node, whether it answers or not. */
int rfid_stations_add_listed(struct rfid_port *port, const struct rfid_station_spec *spec)
{
	const struct rfid_port_config *config = spec->config;
	unsigned int i;
	int err = 0;

	if (!config->num_addresses)
		return add_one(port, spec, RFID_NO_ADDRESS);
	for (i = 0; !err && i < config->num_addresses; i++)
		err = add_one(port, spec, config->addresses[i]);
	if (err)
		rfid_stations_remove(port);
	return err;
}

/* Tells the users of all readers on the port to finish. */
void rfid_stations_halt(struct rfid_port *port)
{
	struct rfid_drop *drop;

	mutex_lock(&port->lock);
	list_for_each_entry(drop, &port->drops.drops, node)
		rfid_reader_halt(drop->reader);
	mutex_unlock(&port->lock);
}

/* Removes all readers of the port, and leaves them clean if the line still works. */
void rfid_stations_remove(struct rfid_port *port)
{
	struct rfid_drop *drop, *next;
	LIST_HEAD(drops);

	rfid_stations_halt(port);
	mutex_lock(&port->lock);
	list_splice_init(&port->drops.drops, &drops);
	port->drops.count = 0;
	mutex_unlock(&port->lock);

	list_for_each_entry_safe(drop, next, &drops, node)
		rfid_reader_unregister(drop->reader);
}
