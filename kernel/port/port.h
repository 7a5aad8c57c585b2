/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A port is a serial line, whichever back end provides it. Listeners take turns
 * on it; the last one to have had a turn hears what comes in between.
 */
#ifndef RFID_PORT_H
#define RFID_PORT_H

#include <linux/hrtimer.h>
#include <linux/kfifo.h>
#include <linux/kref.h>
#include <linux/mod_devicetable.h>
#include <linux/mutex.h>
#include <linux/rfid.h>
#include <linux/semaphore.h>
#include <linux/wait.h>
#include <linux/workqueue.h>

struct device;
struct rfid_port;

/* Always eight data bits and one stop bit, without flow control. */
struct rfid_line {
	u32 baud;
	bool odd_parity;
};

enum rfid_rx_flag {
	RFID_RX_GOOD,
	RFID_RX_DAMAGED,	/* parity, framing or overrun */
	RFID_RX_BREAK,
};

/**
 * struct rfid_listener - a user of a port
 * @receive: takes bytes, which all have the same @flag
 * @expire: the time set with rfid_port_set_timer() has come. It is optional, and
 *	may be called early.
 * @line: the settings that it needs
 * @number: names it in traces; -1 for none
 *
 * Both calls hold the lock of the port, and may sleep.
 */
struct rfid_listener {
	void (*receive)(struct rfid_listener *listener, const u8 *buf, size_t len,
			enum rfid_rx_flag flag);
	void (*expire)(struct rfid_listener *listener);
	struct rfid_line line;
	int number;
};

/**
 * struct rfid_port_backend - what a port needs from below
 * @write: takes what fits without waiting, and returns how much that was
 * @discard: drops what has not been sent yet
 * @set_line: changes the settings
 * @status_changed: the client has something new to tell; optional
 *
 * Only @write is called with the lock of the port held. None is called after
 * rfid_port_destroy() has returned.
 */
struct rfid_port_backend {
	int (*write)(struct rfid_port *port, const u8 *buf, size_t len);
	void (*discard)(struct rfid_port *port);
	int (*set_line)(struct rfid_port *port, const struct rfid_line *line);
	void (*status_changed)(struct rfid_port *port);
};

/* When readers are to be started. */
enum rfid_start {
	RFID_START_SOON,	/* search, unless a configuration comes first */
	RFID_START_NOW,		/* search */
	RFID_START_DECLARED,	/* the firmware says that they exist, answer or not */
};

/**
 * struct rfid_port_client - what a back end may ask of the owner of its ports
 * @declare: set the protocol from the data of a firmware match. Returns the name of
 *	the property that lists bus addresses, or NULL.
 * @attach: a port has come
 * @start: find or create readers, in place of those there are
 * @stop: remove them, and leave them clean if the line still works
 * @status: tell what has been found
 * @resume: the readers may have been without power
 * @detach: the port is going; implies @stop
 */
struct rfid_port_client {
	const char *(*declare)(const void *match, struct rfid_port_config *config);
	int (*attach)(struct rfid_port *port);
	int (*start)(struct rfid_port *port, const struct rfid_port_config *config,
		     enum rfid_start when);
	void (*stop)(struct rfid_port *port);
	void (*status)(struct rfid_port *port, struct rfid_port_status *status);
	void (*resume)(struct rfid_port *port);
	void (*detach)(struct rfid_port *port);
};

/* Two of the largest blocks that any link writes at once. */
#define RFID_PORT_TX_SIZE	1024

/**
 * struct rfid_port - a serial line
 * @name: for people
 * @parent: the device that readers hang from; may be NULL
 * @backend_data: belongs to the back end
 * @client_data: belongs to the client
 * @lock: see core/core.h
 * @wait: woken by rfid_port_wake()
 * @gone: the line no longer works
 * @secret: what is on the line may be a password, and stays out of traces
 * @rx_time: when the latest bytes came in
 * @byte_ns: the time that one character takes
 */
struct rfid_port {
	char name[RFID_MAX_NAME];
	struct device *parent;
	void *backend_data;
	void *client_data;
	struct mutex lock;	/* see core/core.h */
	wait_queue_head_t wait;
	bool gone;
	bool secret;
	u64 rx_time;
	u32 byte_ns;

	/* private: */
	struct kref kref;
	const struct rfid_port_backend *backend;
	const struct rfid_port_client *client;
	struct semaphore turn;
	struct rfid_listener *listener;
	struct rfid_line line;
	bool discarding;
	bool tx_waiting;
	u64 timer_at;
	struct hrtimer timer;
	struct work_struct timer_work;
	struct work_struct tx_work;
	DECLARE_KFIFO(tx, u8, RFID_PORT_TX_SIZE);
};

/* For back ends */
struct rfid_port *rfid_port_create(const char *name, struct device *parent,
				   const struct rfid_port_backend *backend, void *data,
				   const struct rfid_port_client *client);
void rfid_port_hangup(struct rfid_port *port);
void rfid_port_destroy(struct rfid_port *port);
void rfid_port_receive(struct rfid_port *port, const u8 *buf, size_t len, enum rfid_rx_flag flag);
void rfid_port_writable(struct rfid_port *port);

/* For the layers above */
struct rfid_port *rfid_port_get(struct rfid_port *port);
void rfid_port_put(struct rfid_port *port);
int rfid_port_claim(struct rfid_port *port, struct rfid_listener *listener);
void rfid_port_release(struct rfid_port *port);
void rfid_port_status_changed(struct rfid_port *port);
void rfid_port_forget(struct rfid_port *port, struct rfid_listener *listener);

/* With the lock held */
void rfid_port_write(struct rfid_port *port, const u8 *buf, size_t len, const char *what);
void rfid_port_discard(struct rfid_port *port);
void rfid_port_trace_rx(struct rfid_port *port, const u8 *buf, size_t len, const char *what);
void rfid_port_set_timer(struct rfid_port *port, u64 at);
int rfid_port_wait(struct rfid_port *port, u64 deadline);

static inline void rfid_port_wake(struct rfid_port *port)
{
	wake_up_all(&port->wait);
}

/* For the module to set up */
int rfid_port_init(void);
void rfid_port_exit(void);

#ifdef CONFIG_RFID_LDISC
int rfid_ldisc_register(const struct rfid_port_client *client);
void rfid_ldisc_unregister(void);
#else
static inline int rfid_ldisc_register(const struct rfid_port_client *client) { return 0; }
static inline void rfid_ldisc_unregister(void) { }
#endif

#ifdef CONFIG_RFID_SERDEV
int rfid_serdev_register(const struct rfid_port_client *client, const struct of_device_id *ids);
void rfid_serdev_unregister(void);
#else
static inline int rfid_serdev_register(const struct rfid_port_client *client,
				       const struct of_device_id *ids) { return 0; }
static inline void rfid_serdev_unregister(void) { }
#endif

#endif
