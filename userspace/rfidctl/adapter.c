// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Which tty a section means at present. USB adapters swap their numbers when they are
 * replugged in another order, and udev's links lag behind, so neither is taken on trust.
 */
#include <glob.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <linux/major.h>
/* Before 1.2.5, musl has neither statx() nor its struct. */
#ifndef STATX_BTIME
#include <linux/stat.h>
#endif

#include "bridge.h"
#include "claim.h"
#include "settings.h"

/* A file for each name, with its port and the USB socket that it was last found in. */
#define ADAPTER_DIR	RFID_LINK_DIR "/.adapters"
#define UDEV_LINKS	"/dev/serial/"
#define UDEV_SOCKET	"/run/udev/control"

static bool starts_with(const char *text, const char *start)
{
	return !strncmp(text, start, strlen(start));
}

bool is_same_port(const char *a, const char *b)
{
	struct stat one, other;

	if (is_url(a) || is_url(b))
		return is_same_url(a, b);
	if (!strcmp(a, b))
		return true;
	return !stat(a, &one) && !stat(b, &other) && S_ISCHR(other.st_mode) &&
	       is_same_tty(&one, &other);
}

/* Gives the place in sysfs of the tty, or of a @file next to it. */
static bool sysfs_path(const char *tty, const char *file, char real[PATH_MAX])
{
	struct stat status;
	char path[80];

	if (stat(tty, &status) || !S_ISCHR(status.st_mode))
		return false;
	snprintf(path, sizeof(path), "/sys/dev/char/%u:%u/%s", major(status.st_rdev),
		 minor(status.st_rdev), file);
	return realpath(path, real);
}

/* What the driver gives as the port of a reader on this tty. */
bool tty_kernel_name(const char *tty, char name[RFID_MAX_NAME])
{
	char real[PATH_MAX];
	struct stat status;

	if (!stat(tty, &status) && major(status.st_rdev) == UNIX98_PTY_SLAVE_MAJOR)
		return snprintf(name, RFID_MAX_NAME, "pts%u", minor(status.st_rdev)) > 0;
	if (!sysfs_path(tty, ".", real))
		return false;
	return snprintf(name, RFID_MAX_NAME, "%s", strrchr(real, '/') + 1) < RFID_MAX_NAME;
}

/* The USB interface in sysfs, whose path spells the socket, such as .../usb1/1-2/1-2:1.0. */
static bool usb_socket(const char *tty, char socket[PATH_MAX])
{
	char *number;

	if (!sysfs_path(tty, "device", socket) || !strstr(socket, "/usb"))
		return false;
	number = strstr(socket, "/ttyUSB");
	if (number)
		*number = '\0';
	return true;
}

static bool has_serial_number(const char *tty)
{
	char real[PATH_MAX];

	/* The first is for usb-serial, the second for cdc-acm. */
	return sysfs_path(tty, "device/../../serial", real) ||
	       sysfs_path(tty, "device/../serial", real);
}

bool follows_plug_order(const char *port)
{
	return starts_with(port, "/dev/ttyUSB") || starts_with(port, "/dev/ttyACM");
}

/* A link such as pci-0000:00:14.0-usb-0:2.1:1.0-port0 has to lead to the socket 2.1. */
static bool names_other_socket(const char *link)
{
	char socket[PATH_MAX], named[64];
	const char *usb = strstr(link, "-usb");
	const char *found;

	if (!strstr(link, "/by-path/") || !usb || sscanf(usb, "-%*[^-]-0:%63[0-9.:]", named) != 1 ||
	    !usb_socket(link, socket))
		return false;
	found = strchr(strrchr(socket, '/'), '-');
	return found && strcmp(found + 1, named);
}

/* udev touches a link whenever it has looked at the device behind it. */
static bool predates_tty(const char *link)
{
	struct statx tty;
	struct stat own;

	if (!starts_with(link, UDEV_LINKS) || access(UDEV_SOCKET, F_OK) || lstat(link, &own) ||
	    syscall(SYS_statx, 0, link, 0, STATX_BTIME, &tty) || !(tty.stx_mask & STATX_BTIME))
		return false;
	if (own.st_ctim.tv_sec != tty.stx_btime.tv_sec)
		return own.st_ctim.tv_sec < tty.stx_btime.tv_sec;
	return (uint32_t)own.st_ctim.tv_nsec < tty.stx_btime.tv_nsec;
}

static FILE *open_record(const struct section *section, const char *mode)
{
	char path[sizeof(ADAPTER_DIR "/") + sizeof(section->name)];

	snprintf(path, sizeof(path), ADAPTER_DIR "/%s", section->name);
	return fopen(path, mode);
}

/* Whether the section, with the port that it has now, was last found in the socket of @tty. */
static bool was_found_at(const struct section *section, const char *tty)
{
	char socket[PATH_MAX], *record = NULL, *expected;
	size_t size = 0;
	bool same;
	FILE *file;

	if (section->broken || !usb_socket(tty, socket))
		return false;
	file = open_record(section, "re");
	if (!file)
		return false;
	if (asprintf(&expected, "%s %s\n", section->port, socket) < 0)
		must(NULL);
	same = getline(&record, &size, file) > 0 && !strcmp(record, expected);
	free(expected);
	free(record);
	fclose(file);
	return same;
}

/* Until the next boot, a port that does not tell adapters apart means this one. */
void remember_adapter(const struct section *section, const char *tty)
{
	bool shared_link = starts_with(section->port, UDEV_LINKS "by-id/") &&
			   !has_serial_number(tty);
	char socket[PATH_MAX];
	FILE *file;

	if ((!follows_plug_order(section->port) && !shared_link) || !usb_socket(tty, socket) ||
	    was_found_at(section, tty))
		return;
	mkdir(ADAPTER_DIR, 0755);
	file = open_record(section, "we");
	if (!file)
		return;
	fprintf(file, "%s %s\n", section->port, socket);
	fclose(file);
}

static bool find_adapter(const struct section *section, char path[PATH_MAX])
{
	bool found = false;
	glob_t ttys = {};

	/* Of an adapter with several ports in one socket, the one that is named. */
	if (was_found_at(section, section->port))
		return true;
	glob("/dev/ttyUSB*", 0, NULL, &ttys);
	glob("/dev/ttyACM*", GLOB_APPEND, NULL, &ttys);
	for (size_t i = 0; !found && i < ttys.gl_pathc; i++) {
		found = was_found_at(section, ttys.gl_pathv[i]);
		if (found)
			snprintf(path, PATH_MAX, "%s", ttys.gl_pathv[i]);
	}
	globfree(&ttys);
	return found;
}

/* Returns false if the section's port leads to the adapter of another reader for now. */
bool section_tty(const struct settings *settings, const struct section *section,
		 char path[PATH_MAX])
{
	const struct section *other = NULL;

	snprintf(path, PATH_MAX, "%s", section->port);
	if (*path != '/' || find_adapter(section, path))
		return true;
	if (names_other_socket(path) || predates_tty(path))
		return false;
	while ((other = next_section(settings, other)))
		if (follows_plug_order(path) && was_found_at(other, path) &&
		    strcmp(other->port, path))
			return false;
	return true;
}
