// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The pseudo-terminal outlasts each connection, so the readers keep their nodes and merely
 * go offline. Nothing waits for the next connection: a request that the driver has given
 * up must not reach the reader later. It takes a thread, because the calls that attach
 * makes on a reader return only once their bytes have been carried.
 */
#include <fcntl.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <sys/eventfd.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <asm/ioctls.h>
#include <asm/termbits.h>

#include "bridge.h"
#include "rfc2217.h"

#define CONNECT_MS	5000
#define RECONNECT_MS	500
/* Longer than the slowest reply with the most line-latency. */
#define SILENCE_MS	5000
/* So long at most may TCP go on trying to deliver a request. */
#define DELIVERY_MS	3000
#define PING_MS		2000
/* A driver that only listens changes the speed without sending anything. */
#define TICK_MS		200
/* The search should not spend its first probes on a connection that is still being made. */
#define FIRST_TRY_MS	2000
#define KEEPALIVE_S	2

/**
 * struct bridge - a serial device server behind a pseudo-terminal
 * @text: the URL, for messages
 * @url: the same, parsed
 * @master: our end of the pseudo-terminal
 * @tty: the driver's end
 * @stop: an eventfd that ends the thread
 * @tried: an eventfd; the first connection is ready, or has failed
 * @thread: carries the bytes, and owns the members below
 * @socket: the connection, or -1
 * @telnet: its state, for rfc2217://
 * @heard_ns: when the server last sent something
 * @asked_ns: when it was first sent something after that; or 0
 * @failing: the user has been told of a failure, and not yet of its end
 */
struct bridge {
	const char *text;
	struct url url;
	int master;
	int tty;
	int stop;
	int tried;
	pthread_t thread;
	int socket;
	struct rfc2217 telnet;
	uint64_t heard_ns;
	uint64_t asked_ns;
	bool failing;
};

/* Waits for @events on the socket, and drops what the driver sends meanwhile. */
static int wait_unconnected(struct bridge *bridge, short events, unsigned int ms)
{
	struct pollfd fds[] = {
		{ .fd = bridge->stop, .events = POLLIN },
		{ .fd = bridge->socket, .events = events },
	};
	int count = poll(fds, ARRAY_SIZE(fds), ms);

	ioctl(bridge->master, TCFLSH, TCIFLUSH);
	if (fds[0].revents)
		return -ECANCELED;
	return count > 0 ? 0 : -ETIMEDOUT;
}

static void set_option(int socket, int level, int name, int value)
{
	setsockopt(socket, level, name, &value, sizeof(value));
}

/* Without lingering, which would go on sending. */
static void hang_up(struct bridge *bridge)
{
	const struct linger at_once = { .l_onoff = true };

	if (bridge->socket < 0)
		return;
	setsockopt(bridge->socket, SOL_SOCKET, SO_LINGER, &at_once, sizeof(at_once));
	close(bridge->socket);
	bridge->socket = -1;
}

static int dial_address(struct bridge *bridge, const struct addrinfo *address)
{
	socklen_t size = sizeof(int);
	int fd, error, ret;

	fd = socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	if (fd < 0)
		return -errno;
	bridge->socket = fd;
	if (connect(fd, address->ai_addr, address->ai_addrlen) && errno != EINPROGRESS)
		return -errno;
	ret = wait_unconnected(bridge, POLLOUT, CONNECT_MS);
	if (ret)
		return ret;
	if (getsockopt(fd, SOL_SOCKET, SO_ERROR, &error, &size))
		return -errno;

	set_option(fd, IPPROTO_TCP, TCP_NODELAY, true);
	set_option(fd, IPPROTO_TCP, TCP_USER_TIMEOUT, DELIVERY_MS);
	set_option(fd, SOL_SOCKET, SO_KEEPALIVE, true);
	set_option(fd, IPPROTO_TCP, TCP_KEEPIDLE, KEEPALIVE_S);
	set_option(fd, IPPROTO_TCP, TCP_KEEPINTVL, KEEPALIVE_S);
	return -error;
}

static int dial(struct bridge *bridge, struct errmsg *err)
{
	const struct addrinfo hints = { .ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV };
	struct addrinfo *addresses;
	int ret = getaddrinfo(bridge->url.host, bridge->url.service, &hints, &addresses);

	if (ret)
		return errmsg_set(err, -EHOSTUNREACH, "%s", gai_strerror(ret));
	for (const struct addrinfo *address = addresses; address; address = address->ai_next) {
		hang_up(bridge);
		ret = dial_address(bridge, address);
		if (!ret || ret == -ECANCELED)
			break;
	}
	freeaddrinfo(addresses);
	return ret ? errmsg_errno(err, ret) : 0;
}

/* A socket that cannot take a few bytes has stopped delivering long ago. */
static int send_all(struct bridge *bridge, const uint8_t *data, size_t len)
{
	ssize_t sent = len ? send(bridge->socket, data, len, MSG_NOSIGNAL) : 0;

	if (sent < 0)
		return -errno;
	return (size_t)sent == len ? 0 : -ENOBUFS;
}

static int flush_telnet(struct bridge *bridge)
{
	size_t len = bridge->telnet.out_len;

	bridge->telnet.out_len = 0;
	return send_all(bridge, bridge->telnet.out, len);
}

static void expect_answer(struct bridge *bridge)
{
	if (!bridge->asked_ns)
		bridge->asked_ns = now_ns();
}

/* A pseudo-terminal keeps the speed that the driver sets, but drops PARENB. */
static int follow_line(struct bridge *bridge)
{
	enum rfc2217_parity parity = RFC2217_PARITY_NONE;
	struct rfid_port_status status = {};
	struct termios2 termios;

	if (ioctl(bridge->master, TCGETS2, &termios))
		return -errno;
	rfid_port_get_status(bridge->tty, &status);
	if (status.line_flags & RFID_LINE_EVEN_PARITY)
		parity = RFC2217_PARITY_EVEN;
	else if ((status.line_flags & RFID_LINE_ODD_PARITY) || (termios.c_cflag & PARODD))
		parity = RFC2217_PARITY_ODD;
	rfc2217_set_line(&bridge->telnet, termios.c_ospeed, parity);
	return flush_telnet(bridge);
}

static bool is_ready(const struct bridge *bridge)
{
	return !bridge->url.telnet || bridge->telnet.com_port == RFC2217_AGREED;
}

static int carry_out(struct bridge *bridge)
{
	uint8_t data[RFC2217_MAX_INPUT];
	ssize_t len = read(bridge->master, data, sizeof(data));
	int ret;

	if (len <= 0 || !is_ready(bridge))
		return 0;
	expect_answer(bridge);
	if (!bridge->url.telnet)
		return send_all(bridge, data, len);
	ret = follow_line(bridge);
	if (ret)
		return ret;
	rfc2217_send(&bridge->telnet, data, len);
	return flush_telnet(bridge);
}

static int carry_in(struct bridge *bridge)
{
	uint8_t data[RFC2217_MAX_INPUT];
	ssize_t len = recv(bridge->socket, data, sizeof(data), 0);

	if (len < 0)
		return errno == EAGAIN ? 0 : -errno;
	if (!len)
		return -ECONNRESET;

	/* A server that holds its next bytes back until we acknowledge would wait 40 ms. */
	set_option(bridge->socket, IPPROTO_TCP, TCP_QUICKACK, true);
	if (bridge->url.telnet)
		len = rfc2217_receive(&bridge->telnet, data, len);
	if (!is_ready(bridge))
		return flush_telnet(bridge);
	bridge->heard_ns = now_ns();
	bridge->asked_ns = 0;

	/* What the driver cannot take is lost, as in the overrun of a UART. */
	if (len && write(bridge->master, data, len) < 0 && errno != EAGAIN)
		return -errno;
	return flush_telnet(bridge);
}

static int keep_telnet_going(struct bridge *bridge)
{
	if (bridge->telnet.com_port == RFC2217_REFUSED)
		return -EPROTONOSUPPORT;
	if (!bridge->asked_ns && ms_since(bridge->heard_ns) > PING_MS) {
		rfc2217_ping(&bridge->telnet);
		expect_answer(bridge);
	}
	return follow_line(bridge);
}

/* A server that is busy greets, says so and hangs up, which is no recovery. */
static void note_recovery(struct bridge *bridge, uint64_t connected_ns)
{
	if (!bridge->failing || bridge->heard_ns < connected_ns + RECONNECT_MS * NS_PER_MS)
		return;
	bridge->failing = false;
	inform("%s: connected", bridge->text);
}

/* Returns only when the connection is of no more use. */
static int carry(struct bridge *bridge)
{
	struct pollfd fds[] = {
		{ .fd = bridge->stop, .events = POLLIN },
		{ .fd = bridge->socket, .events = POLLIN },
		{ .fd = bridge->master, .events = POLLIN },
	};
	uint64_t connected_ns = now_ns();
	bool announced = false;
	int ret = 0;

	bridge->heard_ns = connected_ns;
	bridge->asked_ns = 0;
	if (bridge->url.telnet) {
		rfc2217_start(&bridge->telnet);
		expect_answer(bridge);
		ret = flush_telnet(bridge);
	}
	while (!ret) {
		if (!announced && is_ready(bridge))
			announced = !eventfd_write(bridge->tried, 1);
		if (poll(fds, ARRAY_SIZE(fds), TICK_MS) < 0)
			continue;
		if (fds[0].revents)
			return -ECANCELED;
		if (fds[1].revents)
			ret = carry_in(bridge);
		if (!ret && fds[2].revents)
			ret = carry_out(bridge);
		if (!ret && bridge->url.telnet)
			ret = keep_telnet_going(bridge);
		if (!ret && bridge->asked_ns && ms_since(bridge->asked_ns) > SILENCE_MS)
			ret = -ETIME;
		note_recovery(bridge, connected_ns);
	}
	return ret;
}

static int explain(const struct bridge *bridge, int error, struct errmsg *err)
{
	if (error == -EPROTONOSUPPORT || (error == -ETIME && !is_ready(bridge)))
		return errmsg_set(err, error,
				  "the server does not answer in RFC 2217; if its port is raw, use tcp://");
	if (error == -ETIME)
		return errmsg_set(err, error, "nothing has come back for %d s", SILENCE_MS / 1000);
	return errmsg_errno(err, error);
}

static void *run_bridge(void *data)
{
	struct bridge *bridge = data;
	struct errmsg err;
	int ret;

	do {
		ret = dial(bridge, &err);
		if (!ret)
			ret = explain(bridge, carry(bridge), &err);
		hang_up(bridge);
		if (ret != -ECANCELED && !bridge->failing)
			inform("%s: %s; trying again", bridge->text, err.text);
		bridge->failing = true;
		eventfd_write(bridge->tried, 1);
	} while (wait_unconnected(bridge, 0, RECONNECT_MS) != -ECANCELED);
	return NULL;
}

static int open_pty(struct bridge *bridge)
{
	const int flags = O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC;
	struct termios2 termios;

	bridge->master = posix_openpt(flags);
	if (bridge->master < 0 || unlockpt(bridge->master))
		return -errno;
	bridge->tty = ioctl(bridge->master, TIOCGPTPEER, flags);
	if (bridge->tty < 0 || ioctl(bridge->tty, TCGETS2, &termios))
		return -errno;

	/* Until the driver has it, a terminal would echo what the reader sends. */
	termios.c_iflag = 0;
	termios.c_oflag = 0;
	termios.c_lflag = 0;
	return ioctl(bridge->tty, TCSETS2, &termios) ? -errno : 0;
}

/* Signals are for the thread that waits in the driver. */
static int start_thread(struct bridge *bridge)
{
	sigset_t all, before;
	int ret;

	bridge->stop = eventfd(0, EFD_CLOEXEC);
	bridge->tried = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (bridge->stop < 0 || bridge->tried < 0)
		return -errno;
	sigfillset(&all);
	pthread_sigmask(SIG_BLOCK, &all, &before);
	ret = pthread_create(&bridge->thread, NULL, run_bridge, bridge);
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	return -ret;
}

static void release(struct bridge *bridge)
{
	const int fds[] = { bridge->tty, bridge->master, bridge->stop, bridge->tried };

	for (size_t i = 0; i < ARRAY_SIZE(fds); i++)
		if (fds[i] >= 0)
			close(fds[i]);
	free(bridge);
}

/* A server that cannot be reached is no failure: the bridge goes on trying. */
int bridge_open(const char *text, struct bridge **handle)
{
	struct bridge *bridge = must(malloc(sizeof(*bridge)));
	struct pollfd tried = { .events = POLLIN };
	int ret;

	*bridge = (struct bridge){
		.text = text, .master = -1, .tty = -1, .stop = -1, .tried = -1, .socket = -1,
	};
	ret = url_parse(text, &bridge->url, NULL);
	if (!ret)
		ret = open_pty(bridge);
	if (!ret)
		ret = start_thread(bridge);
	if (ret) {
		release(bridge);
		return ret;
	}
	tried.fd = bridge->tried;
	poll(&tried, 1, FIRST_TRY_MS);
	*handle = bridge;
	return 0;
}

/* The descriptor stays the bridge's. */
int bridge_tty(const struct bridge *bridge)
{
	return bridge->tty;
}

void bridge_close(struct bridge *bridge)
{
	eventfd_write(bridge->stop, 1);
	pthread_join(bridge->thread, NULL);
	release(bridge);
}
