// SPDX-License-Identifier: GPL-2.0-or-later
/* attach and detach: all that user space has to do for a port. */
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <sys/epoll.h>
#include <sys/ioctl.h>
#include <sys/param.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <linux/serial.h>

#include "input.h"
#include "rfidctl.h"

/* A round of the search takes up to 8 s, and a scan up to two minutes. */
#define BACKGROUND_MS	30000
#define SCAN_MS		180000
#define PATIENCE_MS	10000
#define DETACH_MS	15000
#define MAX_HOLDERS	8

#define WIRING_ADVICE	"check its power and the wiring; readers on a bus need --address or --scan"

static const char *const protocols[] = { "megaset", "rf300", "easyident-hf", "easyident-lf" };

struct port {
	const char *path;
	struct rfid_port_config config;
	uint32_t timeout_ms;
	int tty;
};

static enum status parse_port(const struct cli *cli, struct port *port)
{
	struct rfid_port_config *config = &port->config;
	struct errmsg err;

	if (cli->opt[OPT_PROTOCOL])
		snprintf(config->protocol, sizeof(config->protocol), "%s", cli->opt[OPT_PROTOCOL]);
	if (cli->opt[OPT_SCAN])
		config->flags |= RFID_PORT_SCAN;
	if (cli->opt[OPT_ADDRESS]) {
		ssize_t count = input_list(cli->opt[OPT_ADDRESS], 0, RFID_NO_ADDRESS - 1,
					   config->addresses, RFID_MAX_BUS_READERS, &err);

		if (count < 0)
			return usage("--address: %s", err.text);
		config->num_addresses = count;
	}
	port->timeout_ms = RFID_WAIT_FOREVER;
	if (cli->opt[OPT_BACKGROUND])
		port->timeout_ms = cli->opt[OPT_SCAN] ? SCAN_MS : BACKGROUND_MS;
	return parse_number("--baud", cli->opt[OPT_BAUD], 1, UINT32_MAX, &config->baud) ?:
	       parse_seconds("--timeout", cli->opt[OPT_TIMEOUT], &port->timeout_ms);
}

static bool is_attacher(const struct holder *holder)
{
	return !strcmp(holder->name, "rfidctl") || !strcmp(holder->name, "ldattach");
}

static enum status check_holders(const char *path, bool force)
{
	struct holder holders[MAX_HOLDERS];
	size_t count = find_holders(path, holders, MAX_HOLDERS);
	struct errmsg names = {};

	for (size_t i = 0; i < count; i++) {
		if (is_attacher(&holders[i]))
			return fail(EBUSY,
				    "%s is busy: already attached by %s (pid %d); 'rfidctl detach %s' ends that",
				    path, holders[i].name, holders[i].pid, path);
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

static enum status open_tty(struct port *port)
{
	port->tty = open(port->path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
	if (port->tty >= 0 && isatty(port->tty))
		return STATUS_DONE;

	switch (errno) {
	case ENOENT:
		return fail(errno,
			    "%s does not exist; plug the adapter in, and see 'ls /dev/serial/by-id' or dmesg for its name",
			    port->path);
	case EACCES:
		return fail(errno, "%s: permission denied; run attach with sudo", port->path);
	case EBUSY:
		return fail(errno,
			    "%s is busy: another program has it for itself; attach with sudo names it",
			    port->path);
	case ENOTTY:
	case EISDIR:
		return fail(ENOTTY, "%s is not a serial port; name one such as /dev/ttyUSB0",
			    port->path);
	default:
		return fail(errno, "%s: %s; is there a UART behind it?", port->path,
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
static enum status enable_rs485(const struct port *port)
{
	struct serial_rs485 rs485 = {};

	ioctl(port->tty, TIOCGRS485, &rs485);
	rs485.flags |= SER_RS485_ENABLED;
	if (!(rs485.flags & SER_RS485_RTS_AFTER_SEND))
		rs485.flags |= SER_RS485_RTS_ON_SEND;
	if (ioctl(port->tty, TIOCSRS485, &rs485))
		return fail(errno,
			    "%s has no RS-485 mode (%s); leave --rs485 out for an adapter that switches by itself",
			    port->path, strerror(errno));
	return STATUS_DONE;
}

static enum status unknown_protocol(const char *name)
{
	struct suggestion suggestion = { .typed = name };

	for (size_t i = 0; i < ARRAY_SIZE(protocols); i++) {
		if (!strcmp(name, protocols[i]))
			return fail(EPROTONOSUPPORT, "the module was built without %s", name);
		suggest(&suggestion, protocols[i]);
	}
	return usage("unknown protocol '%s'%s", name, suggestion.text);
}

static enum status start_driver(const struct port *port)
{
	int ret = rfid_port_start(port->tty, &port->config);

	switch (-ret) {
	case 0:
		return STATUS_DONE;
	case ENOPKG:
		return fail_no_module();
	case EACCES:
		return fail(ret, "attaching needs CAP_NET_ADMIN; run attach with sudo");
	case EPROTONOSUPPORT:
		return unknown_protocol(port->config.protocol);
	case EDOM:
		return usage("no such reader works at %u baud; leave --baud out to detect it",
			     port->config.baud);
	case EADDRNOTAVAIL:
		return usage("this protocol has no bus, or not one of these addresses");
	default:
		return fail(ret, "%s: cannot start the driver: %s", port->path, strerror(-ret));
	}
}

static enum status hung_up(const struct port *port)
{
	return fail(ENODEV, "%s has gone away; plug it in and attach it again", port->path);
}

static enum status await_readers(const struct port *port, struct rfid_port_status *status)
{
	struct pollfd tty = { .fd = port->tty, .events = POLLIN };
	uint64_t begin = now_ns();
	bool told = false;

	while (!interrupted()) {
		uint64_t waited = (now_ns() - begin) / NS_PER_MS;
		bool limited = port->timeout_ms != RFID_WAIT_FOREVER;

		if (rfid_port_get_status(port->tty, status) || (tty.revents & POLLHUP))
			return hung_up(port);
		if (status->state == RFID_PORT_RUNNING)
			break;
		if (limited && waited >= port->timeout_ms)
			return fail(ETIMEDOUT, "no reader answered on %s in %g s; " WIRING_ADVICE,
				    port->path, port->timeout_ms / 1000.0);
		if (!told && waited >= PATIENCE_MS && !(port->config.flags & RFID_PORT_SCAN)) {
			inform("no reader has answered on %s yet, still looking; " WIRING_ADVICE,
			       port->path);
			told = true;
		}
		poll(&tty, 1, limited ? MIN(port->timeout_ms - waited, PATIENCE_MS) : PATIENCE_MS);
	}
	return STATUS_DONE;
}

static void print_readers(const struct cli *cli, const struct rfid_port_status *status)
{
	struct json_object *result = must(json_object_new_array());
	struct rfid_info *readers;
	int count = rfid_list(&readers);

	for (uint32_t i = 0; i < status->num_readers; i++) {
		if (!cli->opt[OPT_JSON])
			printf("/dev/rfid%u\n", status->readers[i]);
		for (int j = 0; j < count; j++)
			if (readers[j].number == status->readers[i])
				json_object_array_add(result, describe_reader(&readers[j]));
	}
	free(readers);
	finish(cli, result);
	fflush(stdout);
}

/* Returns in the child only. It keeps no pipe of its caller open, who would wait for it. */
static enum status go_to_background(int tty)
{
	if (daemon(false, false))
		return fail(errno, "cannot go to the background: %s", strerror(errno));
	syscall(SYS_close_range, STDERR_FILENO + 1, tty - 1, 0);
	syscall(SYS_close_range, tty + 1, ~0U, 0);
	return STATUS_DONE;
}

/* A hang-up wakes those who wait for input, and the tty is always readable by now. */
static enum status hold(const struct port *port)
{
	struct epoll_event event = { .events = EPOLLIN | EPOLLET };
	int epoll = epoll_create1(EPOLL_CLOEXEC);

	if (epoll < 0 || epoll_ctl(epoll, EPOLL_CTL_ADD, port->tty, &event))
		return fail(errno, "cannot wait on %s: %s", port->path, strerror(errno));
	while (!interrupted() && !(event.events & EPOLLHUP))
		epoll_wait(epoll, &event, 1, -1);
	close(epoll);
	return interrupted() ? STATUS_DONE : hung_up(port);
}

static enum status serve(const struct cli *cli, const struct port *port)
{
	struct rfid_port_status found;
	enum status status = await_readers(port, &found);

	if (status)
		return status;
	if (interrupted())
		return cli->opt[OPT_BACKGROUND] ? fail(EINTR, "interrupted") : STATUS_DONE;
	print_readers(cli, &found);
	if (cli->opt[OPT_BACKGROUND])
		return go_to_background(port->tty) ?: hold(port);
	if (isatty(STDERR_FILENO))
		inform("attached until Ctrl-C; --background would return to the prompt");
	return hold(port);
}

enum status cmd_attach(struct cli *cli)
{
	struct port port = { .path = cli->argv[0] };
	enum status status;

	status = parse_port(cli, &port) ?: check_holders(port.path, cli->opt[OPT_FORCE]) ?:
		 open_tty(&port);
	if (!status && cli->opt[OPT_RS485])
		status = enable_rs485(&port);
	if (status)
		return status;

	catch_signals();
	ioctl(port.tty, TIOCEXCL);
	ask_low_latency(port.tty);
	status = start_driver(&port);
	if (!status) {
		status = serve(cli, &port);
		forget_signal();
		rfid_port_stop(port.tty);
	}

	/* A pseudo-terminal would keep this beyond our close. */
	ioctl(port.tty, TIOCNXCL);
	close(port.tty);
	return status;
}

static enum status end_holder(const struct holder *holder)
{
	struct pollfd process = { .fd = syscall(SYS_pidfd_open, holder->pid, 0), .events = POLLIN };
	int ended;

	if (process.fd < 0 || syscall(SYS_pidfd_send_signal, process.fd, SIGTERM, NULL, 0))
		return errno == ESRCH ? STATUS_DONE :
		       fail(errno, "cannot end %s (pid %d): %s", holder->name, holder->pid,
			    strerror(errno));
	ended = poll(&process, 1, DETACH_MS);
	close(process.fd);
	if (ended <= 0)
		return fail(ETIMEDOUT, "%s (pid %d) does not end; is it stopped?", holder->name,
			    holder->pid);
	return STATUS_DONE;
}

enum status cmd_detach(struct cli *cli)
{
	struct holder holders[MAX_HOLDERS];
	const char *path = cli->argv[0];
	size_t count = find_holders(path, holders, MAX_HOLDERS);

	for (size_t i = 0; i < count; i++)
		if (is_attacher(&holders[i]))
			return end_holder(&holders[i]) ?: finish(cli, NULL);
	return fail(ESRCH, "%s is not attached%s; 'rfidctl list' shows the ports that are", path,
		    geteuid() ? ", or it takes sudo to see that" : "");
}
