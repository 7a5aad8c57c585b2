// SPDX-License-Identifier: GPL-2.0-only
/* The line discipline: a port on any tty. */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/device.h>
#include <linux/module.h>
#include <linux/poll.h>
#include <linux/tty.h>
#include <linux/uaccess.h>

#include "compat.h"
#include "port.h"

static int ldisc = 29;
module_param(ldisc, int, 0444);
MODULE_PARM_DESC(ldisc, "Number of the line discipline; must be free (default 29)");

static const struct rfid_port_client *ldisc_client;

static int ldisc_port_write(struct rfid_port *port, const u8 *buf, size_t len)
{
	struct tty_struct *tty = port->backend_data;

	if (tty_io_error(tty))
		return -EIO;
	set_bit(TTY_DO_WRITE_WAKEUP, &tty->flags);
	return tty->ops->write(tty, buf, len);
}

static void ldisc_port_discard(struct rfid_port *port)
{
	struct tty_struct *tty = port->backend_data;

	if (!tty_io_error(tty))
		tty_driver_flush_buffer(tty);
}

static int ldisc_port_set_line(struct rfid_port *port, const struct rfid_line *line)
{
	struct tty_struct *tty = port->backend_data;
	struct ktermios termios;

	if (tty_io_error(tty))
		return -ENODEV;

	down_read(&tty->termios_rwsem);
	termios = tty->termios;
	up_read(&tty->termios_rwsem);

	/* Without INPCK a UART keeps its parity errors to itself. */
	termios.c_iflag = INPCK;
	termios.c_oflag = 0;
	termios.c_lflag = 0;
	termios.c_cflag &= HUPCL;
	termios.c_cflag |= CS8 | CREAD | CLOCAL | (line->odd_parity ? PARENB | PARODD : 0);
	tty_termios_encode_baud_rate(&termios, line->baud, line->baud);
	return tty_set_termios(tty, &termios);
}

static void ldisc_port_status_changed(struct rfid_port *port)
{
	struct tty_struct *tty = port->backend_data;

	wake_up_interruptible_all(&tty->read_wait);
}

static const struct rfid_port_backend ldisc_backend = {
	.write		= ldisc_port_write,
	.discard	= ldisc_port_discard,
	.set_line	= ldisc_port_set_line,
	.status_changed	= ldisc_port_status_changed,
};

/* No input reaches us while this runs, so the reader cannot be left clean here. */
static void ldisc_close(struct tty_struct *tty)
{
	struct rfid_port *port = tty->disc_data;
	struct device *parent = port->parent;

	rfid_port_hangup(port);
	rfid_port_destroy(port);
	clear_bit(TTY_DO_WRITE_WAKEUP, &tty->flags);
	tty->disc_data = NULL;
	rfid_port_put(port);
	put_device(parent);
}

static int ldisc_open(struct tty_struct *tty)
{
	static const struct rfid_port_config unknown;
	struct rfid_port *port;
	struct device *parent;
	int err;

	if (!capable(CAP_NET_ADMIN))
		return -EPERM;
	/* The master of a pty has no settings of its own to change. */
	if (!tty->ops->write || (tty->driver->type == TTY_DRIVER_TYPE_PTY &&
				 tty->driver->subtype == PTY_TYPE_MASTER))
		return -EOPNOTSUPP;

	/* Not the tty's own device: a UART removes that before it hangs up. */
	parent = get_device(tty->dev ? tty->dev->parent : NULL);
	port = rfid_port_create(tty_name(tty), parent, &ldisc_backend, tty, ldisc_client);
	if (IS_ERR(port)) {
		put_device(parent);
		return PTR_ERR(port);
	}
	tty->disc_data = port;
	tty->receive_room = 65536;

	err = ldisc_client->start(port, &unknown, RFID_START_SOON);
	if (err)
		ldisc_close(tty);
	return err;
}

static void ldisc_hangup(struct tty_struct *tty)
{
	rfid_port_hangup(tty->disc_data);
}

/* The last close flushes us just before it shuts the UART down, and closes us only after. */
static void ldisc_flush_buffer(struct tty_struct *tty)
{
	if (tty->closing)
		rfid_port_hangup(tty->disc_data);
}

static void ldisc_receive(struct tty_struct *tty, const u8 *buf, const rfid_tty_flag_t *flags,
			  rfid_tty_count_t count)
{
	enum rfid_rx_flag flag = RFID_RX_GOOD;
	size_t at, end;

	for (at = 0; at < count; at = end) {
		end = count;
		if (flags) {
			for (end = at + 1; end < count && flags[end] == flags[at]; end++)
				;
			if (flags[at] == TTY_BREAK)
				flag = RFID_RX_BREAK;
			else
				flag = flags[at] == TTY_NORMAL ? RFID_RX_GOOD : RFID_RX_DAMAGED;
		}
		rfid_port_receive(tty->disc_data, buf + at, end - at, flag);
	}
}

static void ldisc_write_wakeup(struct tty_struct *tty)
{
	rfid_port_writable(tty->disc_data);
}

static int ldisc_ioctl(struct tty_struct *tty, unsigned int cmd, unsigned long arg)
{
	struct rfid_port *port = tty->disc_data;
	void __user *argp = (void __user *)arg;
	struct rfid_port_status status = {};
	struct rfid_port_config config;

	/* The settings of the line may be read, but are ours to change. */
	if (cmd == TCGETS)
		return tty_mode_ioctl(tty, cmd, arg);
	if (_IOC_TYPE(cmd) != RFID_IOC_TYPE)
		return -ENOIOCTLCMD;
	if (!capable(CAP_NET_ADMIN))
		return -EACCES;

	switch (cmd) {
	case RFID_IOC_PORT_START:
		if (copy_from_user(&config, argp, sizeof(config)))
			return -EFAULT;
		return ldisc_client->start(port, &config, RFID_START_NOW);
	case RFID_IOC_PORT_STOP:
		if (arg)
			return -EINVAL;
		ldisc_client->stop(port);
		return 0;
	case RFID_IOC_PORT_STATUS:
		ldisc_client->status(port, &status);
		return copy_to_user(argp, &status, sizeof(status)) ? -EFAULT : 0;
	default:
		return -ENOIOCTLCMD;
	}
}

static __poll_t ldisc_poll(struct tty_struct *tty, struct file *file, poll_table *wait)
{
	struct rfid_port *port = tty->disc_data;
	struct rfid_port_status status = {};

	poll_wait(file, &tty->read_wait, wait);
	if (READ_ONCE(port->gone) || tty_hung_up_p(file) || test_bit(TTY_OTHER_CLOSED, &tty->flags))
		return EPOLLHUP;
	ldisc_client->status(port, &status);
	return status.state == RFID_PORT_RUNNING ? EPOLLIN | EPOLLRDNORM : 0;
}

static struct tty_ldisc_ops ldisc_ops = {
	.owner		= THIS_MODULE,
	.name		= "rfid",
	.open		= ldisc_open,
	.close		= ldisc_close,
	.hangup		= ldisc_hangup,
	.flush_buffer	= ldisc_flush_buffer,
	.receive_buf	= ldisc_receive,
	.write_wakeup	= ldisc_write_wakeup,
	.ioctl		= ldisc_ioctl,
	.poll		= ldisc_poll,
};

int rfid_ldisc_register(const struct rfid_port_client *client)
{
	/* The tty layer overwrites a slot in use without a word. This one always is. */
	if (ldisc <= N_TTY || ldisc >= NR_LDISCS || ldisc == N_NULL) {
		pr_err("ldisc=%d is not a free line discipline below %d\n", ldisc, NR_LDISCS);
		return -EINVAL;
	}
	ldisc_client = client;
	ldisc_ops.num = ldisc;
	return tty_register_ldisc(&ldisc_ops);
}

void rfid_ldisc_unregister(void)
{
	tty_unregister_ldisc(&ldisc_ops);
}
