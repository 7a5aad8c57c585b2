// SPDX-License-Identifier: GPL-2.0-or-later
#include <fcntl.h>
#include <linux/sockios.h>
#include <poll.h>
#include <sys/inotify.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include <asm/ioctls.h>
#include <asm/termbits.h>

#include "loop.h"
#include "port.h"

/* How often to look for the host where the kernel has no inotify. */
#define REOPEN_POLL		(10 * MSEC)
/* A line discipline can be opened from inside the kernel, which inotify misses. */
#define REOPEN_BACKSTOP		SEC
/*
 * A UART that nobody reads overruns. A socket would instead hoard old reports
 * and hand them to whoever opens the port next.
 */
#define SOCKET_OVERRUN		(500 * MSEC)

static void data_ready(struct watch *watch);
static void accept_host(struct watch *watch);
static void slave_opened(struct watch *watch);
static void look_for_host(struct timer *timer);

static struct watch host = { -1, POLLIN, data_ready };
static struct watch listener = { -1, POLLIN, accept_host };
static struct watch opens = { -1, POLLIN, slave_opened };
static struct timer reopen = { .run = look_for_host };
static void (*on_readable)(void);
static const char *created;
static char slave[64];
static int master = -1;
static uint64_t last_drained;

static int unix_socket(const char *path, struct sockaddr_un *addr, struct errmsg *err)
{
	int fd;

	*addr = (struct sockaddr_un){ .sun_family = AF_UNIX };
	if (!*path || strlen(path) >= sizeof(addr->sun_path))
		return errmsg_set(err, -EINVAL, "'%s': a socket's path takes 1 to %zu characters",
				  path, sizeof(addr->sun_path) - 1);
	memcpy(addr->sun_path, path, strlen(path));
	fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
	return fd < 0 ? errmsg_set(err, -errno, "socket: %s", strerror(errno)) : fd;
}

static int give_up(int fd, const char *path, struct errmsg *err)
{
	int code = errno;

	close(fd);
	return errmsg_set(err, -code, "%s: %s", path, strerror(code));
}

int unix_connect(const char *path, struct errmsg *err)
{
	struct sockaddr_un addr;
	int fd = unix_socket(path, &addr, err);

	if (fd >= 0 && connect(fd, (struct sockaddr *)&addr, sizeof(addr)))
		return give_up(fd, path, err);
	return fd;
}

int unix_listen(const char *path, struct errmsg *err)
{
	struct sockaddr_un addr;
	struct stat st;
	int fd;

	/* Only a socket that nobody listens on is a leftover. */
	if (!lstat(path, &st) && S_ISSOCK(st.st_mode)) {
		fd = unix_connect(path, NULL);
		if (fd == -ECONNREFUSED)
			unlink(path);
		else if (fd >= 0)
			close(fd);
	}
	fd = unix_socket(path, &addr, err);
	if (fd >= 0 && (bind(fd, (struct sockaddr *)&addr, sizeof(addr)) || listen(fd, 16) ||
			fcntl(fd, F_SETFL, O_NONBLOCK)))
		return give_up(fd, path, err);
	return fd;
}

static void host_left(void)
{
	if (master < 0) {
		close(host.fd);
		listener.events = POLLIN;
	} else {
		opens.events = POLLIN;
		timer_at(&reopen, loop_now + (opens.fd < 0 ? REOPEN_POLL : REOPEN_BACKSTOP));
	}
	host.fd = -1;
}

/*
 * A master without a slave polls as hung up for ever. Holding the slave open
 * would hide that, but would also keep the host's line discipline alive.
 */
static void look_for_host(struct timer *timer)
{
	struct pollfd state = { master, POLLIN, 0 };

	poll(&state, 1, 0);
	if (state.revents == POLLHUP) {
		host_left();
		return;
	}
	timer_stop(timer);
	opens.events = 0;
	host.fd = master;
}

static void slave_opened(struct watch *watch)
{
	char events[1024];

	while (read(watch->fd, events, sizeof(events)) > 0)
		continue;
	look_for_host(&reopen);
}

static void accept_host(struct watch *watch)
{
	host.fd = accept4(watch->fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
	if (host.fd >= 0)
		watch->events = 0;
}

static void data_ready(struct watch *watch)
{
	if (watch->fd >= 0)
		on_readable();
}

static int make_raw(unsigned int baud)
{
	struct termios2 tio;
	int fd = open(slave, O_RDWR | O_NOCTTY | O_CLOEXEC);

	if (fd < 0)
		return -1;
	close(fd);
	if (ioctl(master, TCGETS2, &tio))
		return -1;
	tio.c_iflag = 0;
	tio.c_oflag = 0;
	tio.c_lflag = 0;
	tio.c_cflag = CS8 | CREAD | CLOCAL | BOTHER;
	tio.c_ispeed = baud;
	tio.c_ospeed = baud;
	/* With BOTHER in place, a program that knows only Bnnn could not read the speed. */
	if (baud == 9600 || baud == 19200 || baud == 115200)
		tio.c_cflag ^= BOTHER ^ (baud == 9600 ? B9600 : baud == 19200 ? B19200 : B115200);
	return ioctl(master, TCSETS2, &tio);
}

/* The link of a simulator that was killed points at nothing, or at our own slave. */
static void remove_stale_link(const char *link)
{
	char target[sizeof(slave)] = "";

	if (readlink(link, target, sizeof(target) - 1) > 0 && !strncmp(target, "/dev/pts/", 9) &&
	    (!strcmp(target, slave) || access(target, F_OK)))
		unlink(link);
}

int port_open_pty(const char *link, unsigned int baud, void (*readable)(void), struct errmsg *err)
{
	master = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
	if (master < 0 || unlockpt(master) || ptsname_r(master, slave, sizeof(slave)) ||
	    make_raw(baud))
		return errmsg_set(err, -errno, "cannot create a pseudo-terminal: %s",
				  strerror(errno));
	remove_stale_link(link);
	if (symlink(slave, link))
		return errmsg_set(err, -errno, "%s: %s", link, strerror(errno));
	created = link;
	on_readable = readable;
	opens.fd = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
	if (opens.fd >= 0 && inotify_add_watch(opens.fd, slave, IN_OPEN) < 0) {
		close(opens.fd);
		opens.fd = -1;
	}
	loop_watch(&opens);
	loop_watch(&host);
	look_for_host(&reopen);
	return 0;
}

int port_open_socket(const char *path, void (*readable)(void), struct errmsg *err)
{
	listener.fd = unix_listen(path, err);
	if (listener.fd < 0)
		return listener.fd;
	created = path;
	on_readable = readable;
	loop_watch(&listener);
	loop_watch(&host);
	return 0;
}

void port_close(void)
{
	if (created)
		unlink(created);
}

bool port_connected(void)
{
	if (host.fd < 0 && master >= 0)
		look_for_host(&reopen);
	return host.fd >= 0;
}

/* The rate that the host has set, or 0 if it cannot be known. */
unsigned int port_speed(void)
{
	struct termios2 tio;

	if (master < 0 || ioctl(master, TCGETS2, &tio))
		return 0;
	return tio.c_ospeed;
}

void port_throttle(bool throttle)
{
	host.events = throttle ? 0 : POLLIN;
}

size_t port_read(uint8_t *data, size_t room)
{
	ssize_t len;

	if (host.fd < 0)
		return 0;
	len = read(host.fd, data, room);
	if (len > 0)
		return len;
	if (!len || errno != EAGAIN)
		host_left();
	return 0;
}

static bool socket_overrun(void)
{
	int unread;

	if (ioctl(host.fd, SIOCOUTQ, &unread) || !unread)
		last_drained = loop_now;
	return loop_now - last_drained > SOCKET_OVERRUN;
}

/* As on a wire, what the host does not take is lost. */
void port_write(const uint8_t *data, size_t len)
{
	if (!len || !port_connected() || (master < 0 && socket_overrun()))
		return;
	if (write(host.fd, data, len) < 0 && errno != EAGAIN)
		host_left();
}
