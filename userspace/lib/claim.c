// SPDX-License-Identifier: LGPL-2.1-or-later
/* The names of readers, and their links. claim.h has the outline. */
#include <dirent.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "claim.h"
#include "internal.h"

#define CLAIM_DIR	RFID_LINK_DIR "/.names"
#define LOCK_FILE	CLAIM_DIR "/.lock"
#define NEW_FILE	CLAIM_DIR "/.new"
#define PATH_SIZE	(sizeof(CLAIM_DIR "/") + NAME_MAX)

static char *claim_path(const char *name, char path[PATH_SIZE])
{
	snprintf(path, PATH_SIZE, CLAIM_DIR "/%s", name);
	return path;
}

/* Returns 0, -ENOENT if there is no such claim or it has ended, or another negative errno. */
static int read_claim(const char *name, struct rfid_claim *claim)
{
	struct flock lock = { .l_type = F_RDLCK };
	char path[PATH_SIZE];
	FILE *file;
	bool valid;

	if (strlen(name) >= sizeof(claim->name))
		return -ENOENT;
	file = fopen(claim_path(name, path), "re");
	if (!file)
		return -errno;
	strcpy(claim->name, name);
	valid = fscanf(file, "%31s %" SCNu32 " %" SCNu64, claim->port, &claim->address,
		       &claim->since_ns) == 3;
	if (valid && claim->since_ns)
		valid = !fcntl(fileno(file), F_OFD_GETLK, &lock) && lock.l_type != F_UNLCK;
	fclose(file);
	return valid ? 0 : -ENOENT;
}

static const char *next_name(DIR *claims)
{
	struct dirent *entry;

	while (claims && (entry = readdir(claims)))
		if (entry->d_name[0] != '.')
			return entry->d_name;
	return NULL;
}

static void close_claims(DIR *claims)
{
	if (claims)
		closedir(claims);
}

static bool covers(const struct rfid_claim *claim, const char *port, uint32_t address)
{
	return !strcmp(claim->port, port) &&
	       (claim->address == RFID_NO_ADDRESS || claim->address == address);
}

/* Finds the name of the reader that was on @port at @time_ns, if that still holds. */
bool rfid_find_name(const char *port, uint32_t address, uint64_t time_ns,
		    char name[RFID_READER_NAME_SIZE])
{
	DIR *claims = opendir(CLAIM_DIR);
	struct rfid_claim claim;
	const char *entry;

	*name = '\0';
	while (!*name && (entry = next_name(claims)))
		if (!read_claim(entry, &claim) && covers(&claim, port, address) &&
		    claim.since_ns <= time_ns)
			strcpy(name, claim.name);
	close_claims(claims);
	return *name;
}

int rfid_get_name(const struct rfid_info *info, char *name)
{
	uint64_t now = rfid_now_ns();
	struct rfid_info present;

	*name = '\0';
	if (!rfid_describe(info->number, &present) || strcmp(present.port, info->port))
		return -ENOENT;
	return rfid_find_name(present.port, present.address, now, name) ? 0 : -ENOENT;
}

/* Gives the reader that has @name now. It can have gone by the time that it is opened. */
int rfid_find_named(const char *name, uint32_t *number)
{
	uint64_t now = rfid_now_ns();
	char found[RFID_READER_NAME_SIZE];
	struct rfid_info *readers;
	int count = rfid_list(&readers);
	int ret = -ENOENT;

	for (int i = 0; ret && i < count; i++) {
		if (!rfid_find_name(readers[i].port, readers[i].address, now, found) ||
		    strcasecmp(found, name))
			continue;
		*number = readers[i].number;
		ret = 0;
	}
	free(readers);
	return count < 0 && count != -ENOPKG ? count : ret;
}

/* Whether a link in /dev/rfid is ours, and not one that a udev rule has made. */
static bool has_claim_file(const char *name)
{
	char path[PATH_SIZE];

	return *name && *name != '.' && !strchr(name, '/') &&
	       !access(claim_path(name, path), F_OK);
}

/* Returns the reader's name that the argument of rfid_open() stands for; NULL for a node. */
const char *rfid_name_in(const char *text)
{
	const size_t prefix = strlen(RFID_LINK_DIR "/");
	char path[PATH_SIZE];
	struct stat status;
	uint32_t number;

	if (!strncmp(text, RFID_LINK_DIR "/", prefix) && has_claim_file(text + prefix))
		return text + prefix;
	if (strchr(text, '/') || rfid_is_node_name(text))
		return NULL;
	if (!rfid_find_named(text, &number))
		return text;

	/* A udev rule may have given the node another name in /dev. */
	snprintf(path, sizeof(path), DEV_DIR "/%s", text);
	return !stat(path, &status) && S_ISCHR(status.st_mode) ? NULL : text;
}

/* Whatever the umask, all users may learn the names. */
static int make_directory(const char *path)
{
	if (!mkdir(path, 0755))
		return chmod(path, 0755) ? -errno : 0;
	return errno == EEXIST ? 0 : -errno;
}

/* Returns a descriptor that keeps other writers out until it is closed. */
static int lock_claims(void)
{
	int fd = open(LOCK_FILE, O_RDWR | O_CREAT | O_CLOEXEC, 0600);

	if (fd < 0)
		return -errno;
	while (flock(fd, LOCK_EX) && errno == EINTR)
		continue;
	return fd;
}

static int write_claim(const struct rfid_claim *claim)
{
	struct flock lock = { .l_type = F_WRLCK };
	char path[PATH_SIZE];
	int fd, ret;

	unlink(NEW_FILE);
	fd = open(NEW_FILE, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
	if (fd < 0)
		return -errno;
	if (fcntl(fd, F_OFD_SETLK, &lock) || fchmod(fd, 0644) ||
	    dprintf(fd, "%s %" PRIu32 " %" PRIu64 "\n", claim->port, claim->address,
		    claim->since_ns) < 0 ||
	    rename(NEW_FILE, claim_path(claim->name, path))) {
		ret = -errno;
		close(fd);
		return ret;
	}
	return fd;
}

/*
 * Returns a descriptor that holds the name until it is closed, which has to be before the
 * tty is; -EEXIST if another reader has the name.
 */
int rfid_claim_name(const struct rfid_claim *claim)
{
	struct rfid_claim other;
	int lock, ret;

	ret = make_directory(RFID_LINK_DIR);
	if (!ret)
		ret = make_directory(CLAIM_DIR);
	if (ret)
		return ret;
	lock = lock_claims();
	if (lock < 0)
		return lock;

	/* The name of a serdev device stays until the settings give it to another port. */
	if (!read_claim(claim->name, &other) && other.since_ns)
		ret = -EEXIST;
	else
		ret = write_claim(claim);
	close(lock);
	return ret;
}

static void remove_link(const char *name)
{
	char path[PATH_SIZE];

	snprintf(path, sizeof(path), RFID_LINK_DIR "/%s", name);
	unlink(path);
}

static void remove_claim(const char *name)
{
	char path[PATH_SIZE];

	remove_link(name);
	unlink(claim_path(name, path));
}

/* Takes from a serdev reader the names that the settings no longer give it. */
void rfid_drop_serdev_names(const struct rfid_info *info, const char *except)
{
	int lock = lock_claims();
	struct rfid_claim claim;
	const char *name;
	DIR *claims;

	if (lock < 0)
		return;
	claims = opendir(CLAIM_DIR);
	while ((name = next_name(claims)))
		if (strcmp(name, except) && !read_claim(name, &claim) && !claim.since_ns &&
		    covers(&claim, info->port, info->address))
			remove_claim(name);
	close_claims(claims);
	close(lock);
}

static int update_link(const char *name)
{
	char path[PATH_SIZE], target[NODE_PATH_SIZE];
	struct rfid_claim claim;
	uint32_t number;
	int ret = read_claim(name, &claim);

	if (ret == -ENOENT) {
		remove_claim(name);
		return 0;
	}
	if (ret || rfid_find_named(name, &number)) {
		remove_link(name);
		return ret;
	}
	snprintf(target, sizeof(target), "../rfid%" PRIu32, number);
	snprintf(path, sizeof(path), RFID_LINK_DIR "/%s", name);
	unlink(NEW_FILE);
	return symlink(target, NEW_FILE) || rename(NEW_FILE, path) ? -errno : 0;
}

/* Makes the link of each named reader, and removes those that a killed holder has left. */
int rfid_update_links(void)
{
	int lock = lock_claims();
	const char *name;
	DIR *claims;
	int ret = 0;

	if (lock < 0)
		return lock == -ENOENT ? 0 : lock;
	claims = opendir(CLAIM_DIR);
	while ((name = next_name(claims))) {
		int err = update_link(name);

		if (err)
			ret = err;
	}
	close_claims(claims);
	close(lock);
	return ret;
}
