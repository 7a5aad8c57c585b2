// SPDX-License-Identifier: GPL-2.0-only
/* What all ports do alike: turns, buffered output, a timer and waiting. */
#include <linux/sched.h>
#include <linux/slab.h>

#include "compat.h"
#include "port.h"

#define CREATE_TRACE_POINTS
#include "trace.h"

/*
 * Freezable, so that nothing is written to a suspended UART. Not the core's queue,
 * whose works wait for these.
 */
static struct workqueue_struct *port_wq;

static void port_trace(struct rfid_port *port, bool tx, const u8 *buf, size_t len,
		       const char *what)
{
	trace_rfid_traffic(port->name, port->listener ? port->listener->number : -1, tx, buf, len,
			   port->secret, what);
}

void rfid_port_trace_rx(struct rfid_port *port, const u8 *buf, size_t len, const char *what)
{
	port_trace(port, false, buf, len, what);
}

static void port_push(struct rfid_port *port)
{
	u8 chunk[256];
	int len, sent;

	while (!port->gone && !port->discarding && !kfifo_is_empty(&port->tx)) {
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
	if (port->discarding && !port->gone) {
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

/* Sends bytes without waiting. What a stuck line has no room for is dropped whole. */
void rfid_port_write(struct rfid_port *port, const u8 *buf, size_t len, const char *what)
{
	lockdep_assert_held(&port->lock);

	if (port->gone || kfifo_avail(&port->tx) < len)
		return;
	port_trace(port, true, buf, len, what);
	kfifo_in(&port->tx, buf, len);
	port_push(port);
}

/* Drops what has been written and not sent. Later writes are kept. */
void rfid_port_discard(struct rfid_port *port)
{
	lockdep_assert_held(&port->lock);

	if (port->gone)
		return;
	kfifo_reset(&port->tx);
	port->discarding = true;
	queue_work(port_wq, &port->tx_work);
}

/* Bytes from the back end, in process context. */
void rfid_port_receive(struct rfid_port *port, const u8 *buf, size_t len, enum rfid_rx_flag flag)
{
	u64 now = ktime_get_ns();

	mutex_lock(&port->lock);
	port->rx_time = now;
	if (port->listener && !port->gone)
		port->listener->receive(port->listener, buf, len, flag);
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
	if (port->listener && port->listener->expire && !port->gone)
		port->listener->expire(port->listener);
	mutex_unlock(&port->lock);
}

/* Has the listener's expire() called at monotonic time @at, or never if that is 0. */
void rfid_port_set_timer(struct rfid_port *port, u64 at)
{
	lockdep_assert_held(&port->lock);

	/* A timeout moves back with every byte. One early call costs less than following it. */
	if (port->gone || at == port->timer_at || (port->timer_at && at > port->timer_at))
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

	if (port->gone)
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
	int err;

	if (port->line.baud == line->baud && port->line.odd_parity == line->odd_parity)
		return 0;
	err = port->backend->set_line(port, line);
	port->line = err ? (struct rfid_line){} : *line;
	return err;
}

/**
 * rfid_port_claim() - take the next turn on the line
 * @port: the port
 * @listener: hears the line from now on, at its own settings
 *
 * Turns are given in the order of asking, which is why they are a semaphore.
 *
 * Return: 0 with the lock of the port held, or an error without it.
 */
int rfid_port_claim(struct rfid_port *port, struct rfid_listener *listener)
{
	int err;

	down(&port->turn);
	err = READ_ONCE(port->gone) ? -ENODEV : port_set_line(port, &listener->line);
	if (err) {
		up(&port->turn);
		return err;
	}

	mutex_lock(&port->lock);
	port->byte_ns = NSEC_PER_SEC / listener->line.baud * (10 + listener->line.odd_parity);
	port->listener = listener;
	return 0;
}

void rfid_port_release(struct rfid_port *port)
{
	mutex_unlock(&port->lock);
	up(&port->turn);
}

/* After this, @listener is not called until it claims the port again. */
void rfid_port_forget(struct rfid_port *port, struct rfid_listener *listener)
{
	mutex_lock(&port->lock);
	if (port->listener == listener)
		port->listener = NULL;
	mutex_unlock(&port->lock);
}

void rfid_port_status_changed(struct rfid_port *port)
{
	if (port->backend->status_changed)
		port->backend->status_changed(port);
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

struct rfid_port *rfid_port_create(const char *name, struct device *parent,
				   const struct rfid_port_backend *backend, void *data,
				   const struct rfid_port_client *client)
{
	struct rfid_port *port;
	int err;

	port = kzalloc(sizeof(*port), GFP_KERNEL);
	if (!port)
		return ERR_PTR(-ENOMEM);

	strscpy(port->name, name, sizeof(port->name));
	port->parent = parent;
	port->backend = backend;
	port->backend_data = data;
	port->client = client;
	kref_init(&port->kref);
	mutex_init(&port->lock);
	sema_init(&port->turn, 1);
	init_waitqueue_head(&port->wait);
	hrtimer_setup(&port->timer, port_timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
	INIT_WORK(&port->timer_work, port_timer_work);
	INIT_WORK(&port->tx_work, port_tx_work);
	INIT_KFIFO(port->tx);

	err = client->attach(port);
	if (err) {
		rfid_port_put(port);
		return ERR_PTR(err);
	}
	return port;
}

/* The line is dead: every exchange ends with -ENODEV, and its settings are left alone. */
void rfid_port_hangup(struct rfid_port *port)
{
	mutex_lock(&port->lock);
	WRITE_ONCE(port->gone, true);
	mutex_unlock(&port->lock);
	rfid_port_wake(port);

	down(&port->turn);
	up(&port->turn);
}

/*
 * Removes the readers and stops all use of the back end, which then stops its
 * own calls and drops its reference with rfid_port_put().
 */
void rfid_port_destroy(struct rfid_port *port)
{
	port->client->detach(port);
	rfid_port_hangup(port);
	hrtimer_cancel(&port->timer);
	cancel_work_sync(&port->timer_work);
	cancel_work_sync(&port->tx_work);
}

int __init rfid_port_init(void)
{
	port_wq = alloc_workqueue("rfid-port", WQ_UNBOUND | WQ_HIGHPRI | WQ_FREEZABLE, 0);
	return port_wq ? 0 : -ENOMEM;
}

void rfid_port_exit(void)
{
	destroy_workqueue(port_wq);
}
