/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A port is a serial line, whichever back end provides it. Listeners take turns on it;
 * the last one to have had a turn hears what comes in between.
 *
 * Locks, outermost first; core/device.h has those around them:
 *
 *   queue_lock  held while waiting for turn, so that turns go in the order of asking
 *   turn        the line, for one exchange
 *   lock        all that received bytes can touch, the drivers' state included
 *
 * All of them sleep. The only atomic contexts are the timer and the back end's write
 * wake-up, and these just queue work.
 */
#ifndef RFID_PORT_H
#define RFID_PORT_H

#include <linux/hrtimer.h>
#include <linux/kfifo.h>
#include <linux/kref.h>
#include <linux/mutex.h>
#include <linux/rfid_serial.h>
#include <linux/wait.h>
#include <linux/workqueue.h>

#include "multidrop.h"

struct rfid_port;

struct rfid_line {
	u32 baud;
	enum rfid_parity parity;
};

/**
 * struct rfid_port_backend - what a port needs from below
 * @write: takes what fits without waiting, and returns how much that was
 * @discard: drops what has not been sent yet
 * @set_line: changes the settings. Returns an error, or the &enum rfid_line_flag of
 *	those that the port has not taken.
 * @status_changed: there is something new to tell about the readers; optional
 *
 * Only @write is called with the lock of the port held. None is called after
 * rfid_port_stop() has returned.
 */
struct rfid_port_backend {
	int (*write)(struct rfid_port *port, const u8 *buf, size_t len);
	void (*discard)(struct rfid_port *port);
	int (*set_line)(struct rfid_port *port, const struct rfid_line *line);
	void (*status_changed)(struct rfid_port *port);
};

/* Two of the largest blocks that any driver writes at once. */
#define RFID_PORT_TX_SIZE	1024
/* Several frames of any reader that cannot be probed. */
#define RFID_PORT_RECENT	64

/**
 * struct rfid_port - a serial line
 * @name: for people
 * @parent: the device that readers hang from; may be NULL
 * @place: see &struct rfid_reader
 * @backend: provides it
 * @backend_data: belongs to the back end
 * @kref: the back end has a reference, and so has each reader
 * @drops: the readers on it
 * @queue_lock: see above
 * @turn: see above
 * @outputs_waiting: requests that go ahead of the queue
 * @output_since: when the first of them came; under @lock
 * @line: its settings, under @turn; zero if they are not known
 * @lock: see above; covers the rest
 * @wait: woken by rfid_port_wake()
 * @hung_up: the line no longer works
 * @line_flags: &enum rfid_line_flag
 * @listener: gets what comes in; may be NULL
 * @rx_time: when the latest bytes came in
 * @tx_end: when the bytes that have been written should have left
 * @byte_ns: the time that one character takes
 * @overhearing: @recent is wanted
 * @recent: the latest bytes that have come in, the last at the end
 * @timer_at: when the listener's expire() is due; 0 for never
 * @timer: queues @timer_work
 * @timer_work: calls expire()
 * @discarding: the back end is to drop its output before it gets more
 * @tx_waiting: @tx waits for room in the back end
 * @tx_work: passes @tx on once there is room
 * @tx: output that the back end has not taken yet
 */
struct rfid_port {
	char name[RFID_MAX_NAME];
	struct device *parent;
	u32 place;
	const struct rfid_port_backend *backend;
	void *backend_data;
	struct kref kref;
	struct rfid_multidrop drops;
	struct mutex queue_lock;	/* see above */
	struct mutex turn;		/* see above */
	atomic_t outputs_waiting;
	u64 output_since;
	struct rfid_line line;
	struct mutex lock;		/* see above */
	wait_queue_head_t wait;
	bool hung_up;
	u32 line_flags;
	struct rfid_reader *listener;
	u64 rx_time;
	u64 tx_end;
	u32 byte_ns;
	bool overhearing;
	u8 recent[RFID_PORT_RECENT];
	u64 timer_at;
	struct hrtimer timer;
	struct work_struct timer_work;
	bool discarding;
	bool tx_waiting;
	struct work_struct tx_work;
	DECLARE_KFIFO(tx, u8, RFID_PORT_TX_SIZE);
};

static inline const struct rfid_serial_driver *to_serial_driver(const struct rfid_reader *reader)
{
	return container_of(reader->driver, struct rfid_serial_driver, core);
}

/* Within 3%, which a UART at the other end still takes. */
static inline bool rfid_speed_matches(u32 actual, u32 wanted)
{
	return actual >= wanted - wanted / 32 && actual <= wanted + wanted / 32;
}

int rfid_ports_init(void);
void rfid_ports_exit(void);

struct rfid_port *rfid_port_create(const char *name, struct device *parent,
				   const struct rfid_port_backend *backend, void *data);
struct rfid_port *rfid_port_get(struct rfid_port *port);
void rfid_port_put(struct rfid_port *port);
void rfid_port_hangup(struct rfid_port *port);
void rfid_port_stop(struct rfid_port *port);

/* From the back end */
void rfid_port_receive(struct rfid_port *port, const u8 *buf, size_t len, enum rfid_rx_flag flag);
void rfid_port_writable(struct rfid_port *port);

int rfid_port_claim(struct rfid_port *port, struct rfid_reader *listener,
		    const struct rfid_line *line, bool output);
void rfid_port_release(struct rfid_port *port);
void rfid_port_forget(struct rfid_port *port, struct rfid_reader *listener);
void rfid_port_forget_refusals(struct rfid_port *port);

/* With the lock held */
bool rfid_port_has_room(struct rfid_port *port, size_t len);
void rfid_port_write(struct rfid_port *port, const u8 *buf, size_t len);
void rfid_port_discard(struct rfid_port *port);
void rfid_port_discard_stale(struct rfid_port *port);
void rfid_port_set_timer(struct rfid_port *port, u64 at);
int rfid_port_wait(struct rfid_port *port, u64 deadline);

static inline void rfid_port_wake(struct rfid_port *port)
{
	wake_up_all(&port->wait);
}

#endif
