// SPDX-License-Identifier: GPL-2.0-or-later
/* Which processes have a tty open. */
#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <linux/major.h>

#include "rfidctl.h"

#define PTMX_MINOR	2

static bool is_pty(const struct stat *tty)
{
	return major(tty->st_rdev) == UNIX98_PTY_SLAVE_MAJOR;
}

/* Each mount of devpts numbers its terminals from 0. */
bool is_same_tty(const struct stat *a, const struct stat *b)
{
	return S_ISCHR(a->st_mode) && a->st_rdev == b->st_rdev &&
	       (!is_pty(b) || a->st_dev == b->st_dev);
}

static bool is_master_of(int pid, const char *fd, const struct stat *file, const struct stat *tty)
{
	unsigned int index;
	char path[320], line[128];
	bool found = false;
	FILE *info;

	if (!is_pty(tty) || file->st_rdev != makedev(TTYAUX_MAJOR, PTMX_MINOR))
		return false;
	snprintf(path, sizeof(path), "/proc/%d/fdinfo/%s", pid, fd);
	info = fopen(path, "re");
	if (!info)
		return false;
	while (!found && fgets(line, sizeof(line), info))
		found = sscanf(line, "tty-index: %u", &index) == 1 && index == minor(tty->st_rdev);
	fclose(info);
	return found;
}

/* The far end of a pseudo-terminal, such as a simulator, keeps the near end open too. */
static bool holds(int pid, const struct stat *tty)
{
	bool near = false, far = false;
	struct dirent *entry;
	struct stat file;
	char path[32];
	DIR *fds;

	snprintf(path, sizeof(path), "/proc/%d/fd", pid);
	fds = opendir(path);
	if (!fds)
		return false;
	while ((entry = readdir(fds))) {
		if (fstatat(dirfd(fds), entry->d_name, &file, 0))
			continue;
		near |= is_same_tty(&file, tty);
		far |= is_master_of(pid, entry->d_name, &file, tty);
	}
	closedir(fds);
	return near && !far;
}

static void read_name(struct holder *holder)
{
	char path[32];
	FILE *comm;

	snprintf(path, sizeof(path), "/proc/%d/comm", holder->pid);
	comm = fopen(path, "re");
	if (!comm || fscanf(comm, "%31[^\n]", holder->name) != 1)
		strcpy(holder->name, "?");
	if (comm)
		fclose(comm);
}

/* Sees the processes of other users only if we are root. */
size_t find_holders(const char *tty, struct holder *holders, size_t room)
{
	struct dirent *entry;
	struct stat status;
	size_t count = 0;
	DIR *proc;

	if (stat(tty, &status) || !S_ISCHR(status.st_mode))
		return 0;
	proc = opendir("/proc");
	if (!proc)
		return 0;
	while (count < room && (entry = readdir(proc))) {
		int pid = atoi(entry->d_name);

		if (pid <= 0 || pid == getpid() || !holds(pid, &status))
			continue;
		holders[count].pid = pid;
		read_name(&holders[count++]);
	}
	closedir(proc);
	return count;
}
