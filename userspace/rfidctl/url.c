// SPDX-License-Identifier: GPL-2.0-or-later
/* The URL of a serial device server, and which process has attached it. */
#include <ctype.h>
#include <fcntl.h>
#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>

#include "bridge.h"
#include "claim.h"
#include "input.h"

#define LOCK_DIR	RFID_LINK_DIR "/.servers"
#define SEPARATOR	"://"
#define HOST_CHARACTERS	"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-_"
/* What the name of a lock file leaves for it. */
#define MAX_HOST	(NAME_MAX - (int)sizeof(":65535"))

bool is_url(const char *port)
{
	return *port != '/' && strstr(port, SEPARATOR);
}

static bool has_scheme(const char *text, const char *scheme)
{
	return !strncasecmp(text, scheme, strlen(scheme));
}

int url_parse(const char *text, struct url *url, struct errmsg *err)
{
	const char *host = strstr(text, SEPARATOR) + strlen(SEPARATOR);
	bool brackets = *host == '[';
	size_t length;
	uint64_t number;
	char *service;

	*url = (struct url){ .telnet = has_scheme(text, "rfc2217" SEPARATOR) };
	if (!url->telnet && !has_scheme(text, "tcp" SEPARATOR))
		return errmsg_set(err, -EINVAL, "'%s' starts with neither tcp:// nor rfc2217://",
				  text);
	host += brackets;
	length = strspn(host, brackets ? HOST_CHARACTERS ":%" : HOST_CHARACTERS);
	if (!length || length > MAX_HOST || !has_scheme(host + length, brackets ? "]:" : ":"))
		return errmsg_set(err, -EINVAL,
				  "'%s' needs HOST:PORT, such as tcp://gate:4001 or tcp://[::1]:4001",
				  text);
	for (size_t i = 0; i < length; i++)
		url->host[i] = tolower((unsigned char)host[i]);

	service = strdupa(host + length + brackets + 1);
	if (*service && service[strlen(service) - 1] == '/')
		service[strlen(service) - 1] = '\0';
	if (input_number(service, 1, UINT16_MAX, &number, NULL))
		return errmsg_set(err, -EINVAL, "'%s' needs a TCP port from 1 to 65535", text);
	snprintf(url->service, sizeof(url->service), "%u", (uint16_t)number);
	return 0;
}

bool is_same_url(const char *a, const char *b)
{
	struct url one, other;

	if (!is_url(a) || !is_url(b) || url_parse(a, &one, NULL) || url_parse(b, &other, NULL))
		return false;
	return one.telnet == other.telnet && !strcmp(one.host, other.host) &&
	       !strcmp(one.service, other.service);
}

static int open_lock(const char *text, int flags)
{
	char path[sizeof(LOCK_DIR "/") + sizeof(struct url)];
	struct url url;
	int fd;

	if (url_parse(text, &url, NULL))
		return -EINVAL;
	snprintf(path, sizeof(path), LOCK_DIR "/%s:%s", url.host, url.service);
	fd = open(path, flags | O_CLOEXEC, 0600);
	return fd < 0 ? -errno : fd;
}

/* Returns a descriptor that marks this process as the one with the URL, or a negative errno. */
int url_lock(const char *text)
{
	struct flock lock = { .l_type = F_WRLCK };
	int fd;

	if (!mkdir(RFID_LINK_DIR, 0755))
		chmod(RFID_LINK_DIR, 0755);
	mkdir(LOCK_DIR, 0700);
	fd = open_lock(text, O_WRONLY | O_CREAT);
	if (fd < 0 || !fcntl(fd, F_SETLK, &lock))
		return fd;
	close(fd);
	return -EBUSY;
}

/* Returns the ID of the other process that has the URL, or 0. */
int url_holder(const char *text)
{
	struct flock lock = { .l_type = F_RDLCK };
	int fd = open_lock(text, O_RDONLY);
	bool locked;

	if (fd < 0)
		return 0;
	locked = !fcntl(fd, F_GETLK, &lock) && lock.l_type != F_UNLCK;
	close(fd);
	return locked ? lock.l_pid : 0;
}
