// SPDX-License-Identifier: GPL-2.0-or-later
/* Opening a tty or a URL and giving it to the driver, and all that can stand in the way. */
#include <fcntl.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <linux/serial.h>

#include "attach.h"
#include "bridge.h"

bool is_attacher(const struct holder *holder)
{
	return !strcmp(holder->name, "rfidctl") || !strcmp(holder->name, "ldattach");
}

static enum status already_attached(const char *port, const char *program, int pid)
{
	return fail(EBUSY,
		    "%s is busy: already attached by %s (pid %d); 'rfidctl detach %s' ends that",
		    port, program, pid, port);
}

static enum status check_holders(const char *path, bool force)
{
	struct holder holders[MAX_HOLDERS];
	size_t count = find_holders(path, holders, MAX_HOLDERS);
	struct errmsg names = {};

	for (size_t i = 0; i < count; i++) {
		if (is_attacher(&holders[i]))
			return already_attached(path, holders[i].name, holders[i].pid);
		errmsg_set(&names, 0, "%s%s%s (pid %d)", names.text, i ? ", " : "", holders[i].name,
			   holders[i].pid);
	}
	if (count && !force)
		return fail(EBUSY, "%s is busy: in use by %s; stop that program, or use --force",
			    path, names.text);
	if (count)
		inform("%s is also in use by %s", path, names.text);
	return STATUS_DONE;
}

static enum status open_tty(struct attachment *at)
{
	at->tty = open(at->port, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
	if (at->tty >= 0 && isatty(at->tty))
		return STATUS_DONE;

	switch (errno) {
	case ENOENT:
		return fail(errno,
			    "%s does not exist; plug the adapter in, and see 'ls /dev/serial/by-id' or dmesg for its name",
			    at->port);
	case EACCES:
		if (!geteuid())
			return fail(EACCES,
				    "%s: permission denied, even to root; if it is another user's link in /tmp, name its target",
				    at->port);
		return fail(errno, "%s: permission denied; run attach with sudo", at->port);
	case EBUSY:
		return fail(errno,
			    "%s is busy: another program has it for itself; attach with sudo names it",
			    at->port);
	case ENOTTY:
	case EISDIR:
		return fail(ENOTTY, "%s is not a serial port; name one such as /dev/ttyUSB0",
			    at->port);
	default:
		return fail(errno, "%s: %s; is there a UART behind it?", at->port,
			    strerror(errno));
	}
}

/* A USB adapter otherwise holds bytes back for 16 ms. Other ports may refuse, which is fine. */
static void ask_low_latency(int tty)
{
	struct serial_struct serial;

	if (ioctl(tty, TIOCGSERIAL, &serial))
		return;
	serial.flags |= ASYNC_LOW_LATENCY;
	ioctl(tty, TIOCSSERIAL, &serial);
}

/* The polarity and delays that the board has set up stay. */
static enum status enable_rs485(const struct attachment *at)
{
	struct serial_rs485 rs485 = {};

	ioctl(at->tty, TIOCGRS485, &rs485);
	rs485.flags |= SER_RS485_ENABLED;
	if (!(rs485.flags & SER_RS485_RTS_AFTER_SEND))
		rs485.flags |= SER_RS485_RTS_ON_SEND;
	if (ioctl(at->tty, TIOCSRS485, &rs485))
		return fail(errno,
			    "%s has no RS-485 mode (%s); leave --rs485 out for an adapter that switches by itself",
			    at->port, strerror(errno));
	return STATUS_DONE;
}

static enum status open_url(struct attachment *at)
{
	int ret;

	if (at->options.rs485)
		return usage("RS-485 is a setting of the device server, not of %s", at->port);
	at->url_lock = url_lock(at->port);
	if (at->url_lock == -EBUSY)
		return already_attached(at->port, "rfidctl", url_holder(at->port));
	ret = bridge_open(at->port, &at->bridge);
	if (ret)
		return fail(ret, "%s: no pseudo-terminal: %s", at->port, strerror(-ret));
	at->tty = bridge_tty(at->bridge);
	return STATUS_DONE;
}

static enum status open_device(struct attachment *at)
{
	enum status status = check_holders(at->port, at->options.force);

	if (!status)
		status = open_tty(at);
	if (!status && at->options.rs485)
		status = enable_rs485(at);
	return status;
}

static void close_descriptors(struct attachment *at)
{
	if (at->bridge)
		bridge_close(at->bridge);
	else if (at->tty >= 0)
		close(at->tty);
	if (at->url_lock >= 0)
		close(at->url_lock);
}

/* The sections were chosen by the path, which may have led to another adapter by then. */
static bool is_still_meant(const struct attachment *at, const char *opened)
{
	char path[PATH_MAX];

	for (size_t i = 0; !at->bridge && i < at->num_sections; i++)
		if (!section_tty(&at->settings, at->sections[i], path) ||
		    !is_same_port(path, opened))
			return false;
	return true;
}

enum status open_port(struct attachment *at)
{
	enum status status;
	char opened[32];

	at->tty = -1;
	at->url_lock = -1;
	at->bridge = NULL;
	status = is_url(at->port) ? open_url(at) : open_device(at);
	snprintf(opened, sizeof(opened), "/proc/self/fd/%d", at->tty);
	if (!status && !is_still_meant(at, opened))
		status = fail(ENODEV, "%s has changed while it was being opened", at->port);
	if (status) {
		close_descriptors(at);
		return status;
	}
	at->opened_ns = now_ns();
	if (!tty_kernel_name(opened, at->tty_name))
		strcpy(at->tty_name, "?");
	ioctl(at->tty, TIOCEXCL);
	ask_low_latency(at->tty);
	return STATUS_DONE;
}

void close_port(struct attachment *at)
{
	/* A pseudo-terminal would keep this beyond our close. */
	ioctl(at->tty, TIOCNXCL);
	close_descriptors(at);
}

static enum status unknown_protocol(const struct attachment *at, const char *name)
{
	struct suggestion suggestion = { .typed = name };
	char names[] = PROTOCOL_NAMES, *rest;

	for (char *known = strtok_r(names, ", ", &rest); known;
	     known = strtok_r(NULL, ", ", &rest)) {
		if (!strcmp(name, known))
			return fail(EPROTONOSUPPORT, "the module was built without %s", name);
		suggest(&suggestion, known);
	}
	return bad_option(at, KEY_PROTOCOL, "the protocol '%s' is none of %s%s", name,
			  PROTOCOL_NAMES, suggestion.text);
}

enum status start_driver(struct attachment *at)
{
	struct rfid_port_config *config = &at->options.config;
	int ret = rfid_port_start(at->tty, config);

	/* A module without line-latency; applying the settings will say so. */
	if (ret == -EINVAL && config->latency_ms) {
		config->latency_ms = 0;
		ret = rfid_port_start(at->tty, config);
	}

	switch (-ret) {
	case 0:
		return STATUS_DONE;
	case ENOPKG:
		return fail_no_module();
	case EACCES:
		return fail(ret, "attaching needs CAP_NET_ADMIN; run attach with sudo");
	case EPROTONOSUPPORT:
		return unknown_protocol(at, config->protocol);
	case EDOM:
		return bad_option(at, KEY_BAUD,
				  "no such reader works at %u baud; most take 9600, 19200, 38400, 57600 or 115200, and without a speed it is detected",
				  config->baud);
	case EADDRNOTAVAIL:
		return bad_option(at, KEY_ADDRESS,
				  "this protocol has no bus, or not one of these addresses");
	default:
		return fail(ret, "%s: cannot start the driver: %s", at->port, strerror(-ret));
	}
}
