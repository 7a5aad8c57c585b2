// SPDX-License-Identifier: GPL-2.0-only
/* What all ports do alike: turns, buffered output, a timer and waiting. */
#include <linux/sched.h>
#include <linux/slab.h>
#include <linux/stringhash.h>

#include "compat.h"
#include "port.h"

/* For a USB adapter to pass on what it has been given. */
#define RFID_TX_SLACK_NS	(20 * NSEC_PER_MSEC)

/*
 * Freezable, so that nothing is written to a suspended UART. It is a queue of its
 * own, because the works of the others wait for these.
 */
static struct workqueue_struct *port_wq;

static void port_push(struct rfid_port *port)
{
	u8 chunk[256];
	int len, sent;

	while (!port->hung_up && !port->discarding && !kfifo_is_empty(&port->tx)) {
		/* Set first: room may come before write() has returned. */
		WRITE_ONCE(port->tx_waiting, true);
		len = kfifo_out_peek(&port->tx, chunk, sizeof(chunk));
		sent = port->backend->write(port, chunk, len);
		if (!sent)
			return;
		/* After an error the bytes are lost, as they would be on a cut wire. */
		if (kfifo_out(&port->tx, chunk, sent < 0 ? len : sent) != len)
			return;
	}
	WRITE_ONCE(port->tx_waiting, false);
}

static void port_tx_work(struct work_struct *work)
{
	struct rfid_port *port = container_of(work, struct rfid_port, tx_work);

	mutex_lock(&port->lock);
	if (port->discarding && !port->hung_up) {
		mutex_unlock(&port->lock);
		port->backend->discard(port);
		mutex_lock(&port->lock);
	}
	port->discarding = false;
	port_push(port);
	mutex_unlock(&port->lock);
}

/* The back end has room again. Any context. */
void rfid_port_writable(struct rfid_port *port)
{
	if (READ_ONCE(port->tx_waiting))
		queue_work(port_wq, &port->tx_work);
}

/* What a stuck line has no room for is dropped whole. */
bool rfid_port_has_room(struct rfid_port *port, size_t len)
{
	return !port->hung_up && kfifo_avail(&port->tx) >= len;
}

/* Sends bytes that there is room for, without waiting. */
void rfid_port_write(struct rfid_port *port, const u8 *buf, size_t len)
{
	lockdep_assert_held(&port->lock);

	port->tx_end = max(port->tx_end, ktime_get_ns()) + (u64)len * port->byte_ns;
	kfifo_in(&port->tx, buf, len);
	port_push(port);
}

/* Drops what has been written and not sent. Later writes are kept. */
void rfid_port_discard(struct rfid_port *port)
{
	lockdep_assert_held(&port->lock);

	if (port->hung_up)
		return;
	kfifo_reset(&port->tx);
	port->discarding = true;
	queue_work(port_wq, &port->tx_work);
}

/* After a request has failed: a stalled transmitter must not send it later. */
void rfid_port_discard_stale(struct rfid_port *port)
{
	/* Not a handshake character that has been written only just now. */
	if (ktime_get_ns() > port->tx_end + RFID_TX_SLACK_NS)
		rfid_port_discard(port);
}

static void keep_recent(struct rfid_port *port, const u8 *buf, size_t len)
{
	size_t new = min(len, sizeof(port->recent)), old = sizeof(port->recent) - new;

	memmove(port->recent, port->recent + new, old);
	memcpy(port->recent + old, buf + len - new, new);
}

/* Bytes from the back end, in process context. */
void rfid_port_receive(struct rfid_port *port, const u8 *buf, size_t len, enum rfid_rx_flag flag)
{
	u64 now = ktime_get_ns();

	mutex_lock(&port->lock);
	port->rx_time = now;
	if (port->overhearing)
		keep_recent(port, buf, len);
	if (port->listener && !port->hung_up)
		to_serial_driver(port->listener)->receive(port->listener, buf, len, flag);
	mutex_unlock(&port->lock);
}

static enum hrtimer_restart port_timer(struct hrtimer *timer)
{
	struct rfid_port *port = container_of(timer, struct rfid_port, timer);

	queue_work(port_wq, &port->timer_work);
	return HRTIMER_NORESTART;
}

static void port_timer_work(struct work_struct *work)
{
	struct rfid_port *port = container_of(work, struct rfid_port, timer_work);

	mutex_lock(&port->lock);
	port->timer_at = 0;
	/* The timer may have been set by the listener before this one. */
	if (port->listener && to_serial_driver(port->listener)->expire && !port->hung_up)
		to_serial_driver(port->listener)->expire(port->listener);
	mutex_unlock(&port->lock);
}

/* Has the listener's expire() called at monotonic time @at, or never if that is 0. */
void rfid_port_set_timer(struct rfid_port *port, u64 at)
{
	lockdep_assert_held(&port->lock);

	/* A timeout moves back with every byte. One early call costs less than following it. */
	if (port->hung_up || at == port->timer_at || (port->timer_at && at > port->timer_at))
		return;
	port->timer_at = at;
	if (at)
		hrtimer_start(&port->timer, ns_to_ktime(at), HRTIMER_MODE_ABS);
	else
		hrtimer_try_to_cancel(&port->timer);
}

/**
 * rfid_port_wait() - sleep until rfid_port_wake(), with the lock dropped meanwhile
 * @port: the port
 * @deadline: monotonic time in ns
 *
 * Signals do not end the wait: an exchange is short, and half of one would leave
 * the reader in an unknown state. Call it in a loop around the condition.
 *
 * Return: 0 after sleeping, -ETIMEDOUT if @deadline had passed, or -ENODEV.
 */
int rfid_port_wait(struct rfid_port *port, u64 deadline)
{
	ktime_t expires = ns_to_ktime(deadline);
	DEFINE_WAIT(wait);

	if (port->hung_up)
		return -ENODEV;
	if (ktime_get_ns() >= deadline)
		return -ETIMEDOUT;

	prepare_to_wait(&port->wait, &wait, TASK_IDLE);
	mutex_unlock(&port->lock);
	schedule_hrtimeout_range(&expires, NSEC_PER_MSEC, HRTIMER_MODE_ABS);
	finish_wait(&port->wait, &wait);
	mutex_lock(&port->lock);
	return 0;
}

static int port_set_line(struct rfid_port *port, const struct rfid_line *line)
{
	static const u32 parity_flags[] = {
		[RFID_PARITY_ODD] = RFID_LINE_ODD_PARITY,
		[RFID_PARITY_EVEN] = RFID_LINE_EVEN_PARITY,
	};
	int refused;

	if (port->line.baud == line->baud && port->line.parity == line->parity)
		return 0;
	refused = port->backend->set_line(port, line);
	if (refused < 0) {
		port->line.baud = 0;
		return refused;
	}
	port->line = *line;

	mutex_lock(&port->lock);
	port->line_flags &= ~(RFID_LINE_ODD_PARITY | RFID_LINE_EVEN_PARITY);
	port->line_flags |= parity_flags[line->parity] | refused;
	mutex_unlock(&port->lock);
	return 0;
}

/* For a port that nobody uses. The next claim sets the line again, and may be refused anew. */
void rfid_port_forget_refusals(struct rfid_port *port)
{
	mutex_lock(&port->lock);
	port->line_flags &= ~(RFID_LINE_PARITY_REFUSED | RFID_LINE_SPEED_REFUSED);
	port->line.baud = 0;
	mutex_unlock(&port->lock);
}

static void take_turn(struct rfid_port *port)
{
	mutex_lock(&port->queue_lock);
	mutex_lock(&port->turn);
	while (atomic_read(&port->outputs_waiting)) {
		mutex_unlock(&port->turn);
		wait_event_idle(port->wait, !atomic_read(&port->outputs_waiting));
		mutex_lock(&port->turn);
	}
	mutex_unlock(&port->queue_lock);
}

/* Comes right after the exchange that is under way, and lets that know. */
static void take_turn_first(struct rfid_port *port)
{
	mutex_lock(&port->lock);
	if (atomic_inc_return(&port->outputs_waiting) == 1)
		port->output_since = ktime_get_ns();
	mutex_unlock(&port->lock);
	rfid_port_wake(port);

	mutex_lock(&port->turn);
	atomic_dec(&port->outputs_waiting);
	rfid_port_wake(port);
}

/**
 * rfid_port_claim() - take the next turn on the line
 * @port: the port
 * @listener: hears the line from now on; may be NULL
 * @line: the settings for that
 * @output: it is to switch an output, and goes ahead of the queue
 *
 * Return: 0 with the lock of the port held, or an error without it.
 */
int rfid_port_claim(struct rfid_port *port, struct rfid_reader *listener,
		    const struct rfid_line *line, bool output)
{
	unsigned int bits = line->parity == RFID_PARITY_NONE ? 10 : 11;
	int err;

	if (output)
		take_turn_first(port);
	else
		take_turn(port);

	err = READ_ONCE(port->hung_up) ? -ENODEV : port_set_line(port, line);
	if (err) {
		mutex_unlock(&port->turn);
		return err;
	}

	mutex_lock(&port->lock);
	port->byte_ns = NSEC_PER_SEC / line->baud * bits;
	port->listener = listener;
	return 0;
}

void rfid_port_release(struct rfid_port *port)
{
	mutex_unlock(&port->lock);
	mutex_unlock(&port->turn);
}

/* After this, @listener is not called until it claims the port again. */
void rfid_port_forget(struct rfid_port *port, struct rfid_reader *listener)
{
	mutex_lock(&port->lock);
	if (port->listener == listener)
		port->listener = NULL;
	mutex_unlock(&port->lock);
}

struct rfid_port *rfid_port_get(struct rfid_port *port)
{
	kref_get(&port->kref);
	return port;
}

static void port_free(struct kref *kref)
{
	struct rfid_port *port = container_of(kref, struct rfid_port, kref);

	/* A back end may report room up to the moment that it drops its reference. */
	cancel_work_sync(&port->tx_work);
	mutex_destroy(&port->lock);
	kfree_sensitive(port);
}

void rfid_port_put(struct rfid_port *port)
{
	kref_put(&port->kref, port_free);
}

/* A USB adapter may get another tty each time, but its interface is named after the socket. */
static u32 place_of(const char *name, struct device *dev)
{
	for (; dev; dev = dev->parent) {
		if (dev->bus && !strcmp(dev->bus->name, "usb")) {
			name = dev_name(dev);
			break;
		}
	}
	return full_name_hash(NULL, name, strlen(name));
}

struct rfid_port *rfid_port_create(const char *name, struct device *parent,
				   const struct rfid_port_backend *backend, void *data)
{
	struct rfid_port *port = kzalloc(sizeof(*port), GFP_KERNEL);

	if (!port)
		return NULL;

	strscpy(port->name, name, sizeof(port->name));
	port->parent = parent;
	if (IS_ENABLED(CONFIG_RFID_OUTPUTS))
		port->place = place_of(name, parent);
	port->backend = backend;
	port->backend_data = data;
	kref_init(&port->kref);
	rfid_multidrop_init(&port->drops);
	mutex_init(&port->queue_lock);
	mutex_init(&port->turn);
	mutex_init(&port->lock);
	init_waitqueue_head(&port->wait);
	hrtimer_setup(&port->timer, port_timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
	INIT_WORK(&port->timer_work, port_timer_work);
	INIT_WORK(&port->tx_work, port_tx_work);
	INIT_KFIFO(port->tx);
	return port;
}

/* The line is dead: every exchange ends with -ENODEV, and its settings are left alone. */
void rfid_port_hangup(struct rfid_port *port)
{
	mutex_lock(&port->lock);
	WRITE_ONCE(port->hung_up, true);
	mutex_unlock(&port->lock);
	rfid_port_wake(port);

	mutex_lock(&port->turn);
	mutex_unlock(&port->turn);
}

/* Ends all calls to the back end, which then ends its own and drops its reference. */
void rfid_port_stop(struct rfid_port *port)
{
	rfid_port_hangup(port);
	hrtimer_cancel(&port->timer);
	cancel_work_sync(&port->timer_work);
	cancel_work_sync(&port->tx_work);
}

int __init rfid_ports_init(void)
{
	port_wq = alloc_workqueue("rfid-port", WQ_PERCPU | WQ_HIGHPRI | WQ_FREEZABLE, 0);
	return port_wq ? 0 : -ENOMEM;
}

void rfid_ports_exit(void)
{
	destroy_workqueue(port_wq);
}
