// SPDX-License-Identifier: GPL-2.0-only
/* The line discipline: a port on any tty. */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/device.h>
#include <linux/module.h>
#include <linux/poll.h>
#include <linux/tty.h>
#include <linux/uaccess.h>

#include "backends.h"
#include "bus.h"
#include "compat.h"

/* Time for a configuration to come, before a port is searched without one. */
#define RFID_SEARCH_GRACE_MS	250

static struct rfid_port *tty_rfid_port(struct tty_struct *tty)
{
	struct rfid_bus *bus = tty->disc_data;

	return bus->port;
}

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
	static const tcflag_t parities[] = {
		[RFID_PARITY_ODD] = PARENB | PARODD, [RFID_PARITY_EVEN] = PARENB,
	};
	struct tty_struct *tty = port->backend_data;
	struct ktermios termios;
	int err, refused = 0;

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
	termios.c_cflag |= CS8 | CREAD | CLOCAL | parities[line->parity];
	tty_termios_encode_baud_rate(&termios, line->baud, line->baud);
	err = tty_set_termios(tty, &termios);
	if (err)
		return err;

	/* A driver that cannot do something says so only by leaving it out. */
	down_read(&tty->termios_rwsem);
	if ((tty->termios.c_cflag ^ termios.c_cflag) & PARENB)
		refused |= RFID_LINE_PARITY_REFUSED;
	if (!rfid_speed_matches(tty_get_baud_rate(tty), line->baud))
		refused |= RFID_LINE_SPEED_REFUSED;
	up_read(&tty->termios_rwsem);
	return refused;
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
	struct rfid_bus *bus = tty->disc_data;
	struct device *parent = bus->port->parent;

	rfid_bus_hangup(bus);
	rfid_bus_shutdown(bus);
	clear_bit(TTY_DO_WRITE_WAKEUP, &tty->flags);
	if (!bus->was_exclusive)
		clear_bit(TTY_EXCLUSIVE, &tty->flags);
	tty->disc_data = NULL;
	rfid_bus_free(bus);
	put_device(parent);
}

/* The line discipline before us may have stopped either direction, and left it so. */
static void restart_flow(struct tty_struct *tty)
{
	spin_lock_irq(&tty->flow.lock);
	tty->flow.tco_stopped = false;
	spin_unlock_irq(&tty->flow.lock);
	start_tty(tty);
	tty_unthrottle(tty);
}

static bool reads_settings(unsigned int cmd)
{
#ifdef TCGETS2
	if (cmd == TCGETS2)
		return true;
#endif
	return cmd == TCGETS;
}

static int ldisc_open(struct tty_struct *tty)
{
	static const struct rfid_port_config unknown;
	struct rfid_bus *bus;
	struct device *parent;

	if (!capable(CAP_NET_ADMIN))
		return -EPERM;
	/* The master of a pty has no settings of its own to change. */
	if (!tty->ops->write || (tty->driver->type == TTY_DRIVER_TYPE_PTY &&
				 tty->driver->subtype == PTY_TYPE_MASTER))
		return -EOPNOTSUPP;

	/* Not the tty's own device: a UART removes that before it hangs up. */
	parent = get_device(tty->dev ? tty->dev->parent : NULL);
	bus = rfid_bus_create(tty_name(tty), parent, &ldisc_backend, tty);
	if (!bus) {
		put_device(parent);
		return -ENOMEM;
	}
	tty->disc_data = bus;
	tty->receive_room = 65536;
	restart_flow(tty);
	/* Whoever else opened the tty could take us off it, and talk to the reader. */
	bus->was_exclusive = test_and_set_bit(TTY_EXCLUSIVE, &tty->flags);

	/* If no protocol can be probed, the port waits for one to be named. */
	rfid_bus_search(bus, &unknown, RFID_SEARCH_GRACE_MS);
	return 0;
}

static void ldisc_hangup(struct tty_struct *tty)
{
	rfid_bus_hangup(tty->disc_data);
}

/* The last close flushes us just before it shuts the UART down, and closes us only after. */
static void ldisc_flush_buffer(struct tty_struct *tty)
{
	if (tty->closing)
		rfid_bus_hangup(tty->disc_data);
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
		rfid_port_receive(tty_rfid_port(tty), buf + at, end - at, flag);
	}
}

static void ldisc_write_wakeup(struct tty_struct *tty)
{
	rfid_port_writable(tty_rfid_port(tty));
}

static int ldisc_ioctl(struct tty_struct *tty, unsigned int cmd, unsigned long arg)
{
	struct rfid_bus *bus = tty->disc_data;
	void __user *argp = (void __user *)arg;
	struct rfid_port_status status;
	struct rfid_port_config config;

	/* The settings of the line may be read, but are ours to change. */
	if (reads_settings(cmd))
		return tty_mode_ioctl(tty, cmd, arg);
	if (_IOC_TYPE(cmd) != RFID_IOC_TYPE)
		return -ENOIOCTLCMD;
	if (!capable(CAP_NET_ADMIN))
		return -EACCES;

	switch (cmd) {
	case RFID_IOC_PORT_START:
		if (copy_from_user(&config, argp, sizeof(config)))
			return -EFAULT;
		return rfid_bus_search(bus, &config, 0);
	case RFID_IOC_PORT_STOP:
		if (arg)
			return -EINVAL;
		rfid_bus_stop(bus);
		return 0;
	case RFID_IOC_PORT_STATUS:
		rfid_bus_status(bus, &status);
		return copy_to_user(argp, &status, sizeof(status)) ? -EFAULT : 0;
	default:
		return -ENOIOCTLCMD;
	}
}

static __poll_t ldisc_poll(struct tty_struct *tty, struct file *file, poll_table *wait)
{
	struct rfid_bus *bus = tty->disc_data;

	poll_wait(file, &tty->read_wait, wait);
	if (READ_ONCE(bus->port->hung_up) || tty_hung_up_p(file) ||
	    test_bit(TTY_OTHER_CLOSED, &tty->flags))
		return EPOLLHUP;
	return READ_ONCE(bus->state) == RFID_PORT_RUNNING ? EPOLLIN | EPOLLRDNORM : 0;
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

#ifdef N_RFID
int rfid_ldisc_register(void)
{
	ldisc_ops.num = N_RFID;
	return tty_register_ldisc(&ldisc_ops);
}
MODULE_ALIAS_LDISC(N_RFID);
#else
/* Outside the kernel's tree we have no number of our own, and so no alias either. */
static int ldisc = 29;
module_param(ldisc, int, 0444);
MODULE_PARM_DESC(ldisc, "Number of the line discipline; must be free (default 29)");

#define USED(number, option)	(IS_ENABLED(CONFIG_##option) ? BIT(number) : 0)

/*
 * The tty layer overwrites a slot in use without a word, and cannot be asked about one. These
 * belong to drivers that this kernel has. MCTP is rare enough to leave 28 as a second choice.
 */
#define USED_LDISCS (BIT(N_TTY) | BIT(N_NULL) | USED(N_SLIP, SLIP) | \
	USED(N_MOUSE, SERIO_SERPORT) | USED(N_PPP, PPP_ASYNC) | USED(N_AX25, MKISS) | \
	USED(N_6PACK, 6PACK) | USED(N_HDLC, N_HDLC) | USED(N_SYNC_PPP, PPP_SYNC_TTY) | \
	USED(N_HCI, BT_HCIUART) | USED(N_SLCAN, CAN_SLCAN) | USED(N_PPS, PPS_CLIENT_LDISC) | \
	USED(N_CAIF, CAIF_TTY) | USED(N_GSM0710, N_GSM) | USED(N_NCI, NFC_NCI_UART) | \
	USED(N_SPEAKUP, SPEAKUP) | USED(N_CAN327, CAN_CAN327) | \
	(IS_BUILTIN(CONFIG_MCTP_SERIAL) ? BIT(N_MCTP) : 0))

int rfid_ldisc_register(void)
{
	if (ldisc < 0 || ldisc >= NR_LDISCS || USED_LDISCS & BIT(ldisc)) {
		pr_err("ldisc=%d is not a free line discipline; try %d\n", ldisc, N_R3964);
		return -EINVAL;
	}
	ldisc_ops.num = ldisc;
	return tty_register_ldisc(&ldisc_ops);
}
#endif

void rfid_ldisc_unregister(void)
{
	tty_unregister_ldisc(&ldisc_ops);
}
