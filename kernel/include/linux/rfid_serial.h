/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * RFID readers on a serial line, as their drivers see it.
 *
 * Each line has a lock, which covers all that received bytes can touch. It is held
 * during receive() and expire(), and during an attempt of rfid_serial_request(),
 * except while that sleeps in rfid_serial_wait().
 */
#ifndef _LINUX_RFID_SERIAL_H
#define _LINUX_RFID_SERIAL_H

#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/rfid_driver.h>
#include <linux/rfid_frame.h>

/* A line always has eight data bits and one stop bit, and no flow control. */
enum rfid_parity {
	RFID_PARITY_NONE,
	RFID_PARITY_ODD,
	RFID_PARITY_EVEN,
};

enum rfid_rx_flag {
	RFID_RX_GOOD,
	RFID_RX_DAMAGED,	/* parity, framing or overrun */
	RFID_RX_BREAK,
};

/**
 * struct rfid_serial - how a reader sits on its line; the driver may change it
 * @baud: its speed
 * @next_baud: a speed that it may take at its next restart, or 0
 * @address: on its line; %RFID_NO_ADDRESS until a reader alone has told it
 * @on_bus: others may share the line
 * @named: the user or the firmware has named its protocol
 * @scanning: probe() may take any reader that answers, and should be quick
 * @probing: a missing answer is no surprise, and is not tried again
 * @secret: what is on the line may be a password, and stays out of traces
 */
struct rfid_serial {
	u32 baud;
	u32 next_baud;
	u32 address;
	bool on_bus;
	bool named;
	bool scanning;
	bool probing;
	bool secret;
};

static inline struct rfid_serial *rfid_serial(const struct rfid_reader *reader)
{
	return reader->transport_data;
}

/**
 * struct rfid_serial_driver - a protocol on a serial line
 * @core: all that does not concern the line
 * @speeds: its baud rates, the likeliest first, ending in 0
 * @likely_speeds: how many of them are tried before other protocols' unlikely ones
 * @parity: &enum rfid_parity
 * @addresses: how many a bus has, from 0; 0 without a bus
 * @address_property: lists them in a device tree
 * @max_timeouts: requests in a row without an answer, after which it is offline.
 *	With a second for noticing, they have to fit into 3 s.
 * @receive: takes bytes, which all have the same @flag
 * @expire: the time set with rfid_serial_set_timer() has come. It may be called early.
 * @probe: is such a reader there? It changes nothing in any reader. Without it the
 *	protocol has to be named, and its reader is online at once.
 * @recognize: in place of @probe: do these bytes hold one of its frames?
 */
struct rfid_serial_driver {
	struct rfid_driver core;
	const u32 *speeds;
	unsigned int likely_speeds;
	enum rfid_parity parity;
	u32 addresses;
	const char *address_property;
	unsigned int max_timeouts;

	void (*receive)(struct rfid_reader *reader, const u8 *buf, size_t len,
			enum rfid_rx_flag flag);
	void (*expire)(struct rfid_reader *reader);
	int (*probe)(struct rfid_reader *reader);
	bool (*recognize)(const u8 *buf, size_t len);
};

/**
 * struct rfid_serial_family - protocols that are registered together
 * @owner: THIS_MODULE
 * @name: of its serdev driver
 * @compatibles: one for each protocol, with its &struct rfid_serial_driver as data
 */
struct rfid_serial_family {
	struct module *owner;
	const char *name;
	const struct of_device_id *compatibles;

	/* private: */
	struct list_head node;
	struct serdev_device_driver *serdev;
};

int rfid_serial_register_family(struct rfid_serial_family *family);
void rfid_serial_unregister_family(struct rfid_serial_family *family);

/* For a family within rfid.ko, which Kbuild lists by @name: its table of compatibles. */
#define RFID_BUILTIN_FAMILY(name, ...) \
	extern const struct of_device_id rfid_##name##_compatibles[]; \
	const struct of_device_id rfid_##name##_compatibles[] = { __VA_ARGS__, { } }; \
	RFID_ALIAS_TABLE(rfid_##name##_compatibles)

/* Without serdev, no node of a device tree can be served, so none loads the module. */
#ifdef CONFIG_RFID_SERDEV
#define RFID_ALIAS_TABLE(table)	MODULE_DEVICE_TABLE(of, table)
#else
#define RFID_ALIAS_TABLE(table)	static_assert(sizeof(table))
#endif

/* For a family in a module of its own. */
#define module_rfid_serial_family(family) \
	module_driver(family, rfid_serial_register_family, rfid_serial_unregister_family)

/* Every reader has this read-only. A driver that can change the speed replaces it. */
#define RFID_CONTROL_BAUD \
	RFID_INT_MENU(BAUD, "baud", rfid_serial_speeds), .has_item = rfid_serial_has_speed, \
	.get = rfid_serial_get_speed

extern const struct rfid_menu_item rfid_serial_speeds[];
bool rfid_serial_has_speed(const struct rfid_reader *reader, u32 baud);
int rfid_serial_get_speed(struct rfid_reader *reader, const struct rfid_control *control);

enum rfid_request_flag {
	RFID_REQUEST_ONCE	= BIT(0),	/* must not be repeated before the tag is checked */
	RFID_REQUEST_OUTPUT	= BIT(1),	/* from switch_output(): it goes first */
};

typedef int (*rfid_attempt_t)(struct rfid_reader *reader, void *arg);

/* Without the line's lock */
int rfid_serial_request(struct rfid_reader *reader, rfid_attempt_t attempt, void *arg,
			unsigned int flags);
void rfid_serial_lock(struct rfid_reader *reader);
void rfid_serial_unlock(struct rfid_reader *reader);
bool rfid_serial_address_taken(struct rfid_reader *reader, u32 address);
bool rfid_serial_is_alone(struct rfid_reader *reader);

/* With it */
void rfid_serial_write(struct rfid_reader *reader, const u8 *buf, size_t len, const char *what);
void rfid_serial_discard(struct rfid_reader *reader);
u32 rfid_serial_byte_ns(struct rfid_reader *reader);
u64 rfid_serial_deadline(struct rfid_reader *reader, size_t bytes, unsigned int ms);
int rfid_serial_wait(struct rfid_reader *reader, u64 deadline);
u64 rfid_serial_output_waits(struct rfid_reader *reader);
void rfid_serial_wake(struct rfid_reader *reader);
void rfid_serial_set_timer(struct rfid_reader *reader, u64 at);
u64 rfid_serial_rx_time(struct rfid_reader *reader);
void rfid_serial_received(struct rfid_reader *reader, enum rfid_frame_kind kind, const u8 *buf,
			  size_t len, const char *what);

#endif
