// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * attach --all: a process for each port of the settings file, so that one port cannot hold
 * up another, and detach can end one alone. Each attaches its tty whenever that exists.
 */
#include <poll.h>
#include <signal.h>
#include <sys/inotify.h>
#include <sys/param.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "attach.h"
#include "bridge.h"

/* A port that fails is tried again at once if its tty is a new one, and else less and less. */
#define FIRST_RETRY_MS	1000
#define MAX_RETRY_MS	30000
/* For a change that inotify does not see, such as the end of a chain of links. */
#define LOOK_MS		1000

#define CHANGES		(IN_CREATE | IN_MOVED_TO | IN_ATTRIB | IN_DELETE)

/**
 * struct keeper - the process of one port
 * @section: the first reader on it
 * @pid: the process, or 0
 */
struct keeper {
	const struct section *section;
	pid_t pid;
};

/* udev removes the directories of its links along with the last link, hence all above too. */
static void watch_directories(int inotify, const char *port)
{
	char *path = strdupa(port), *slash;

	inotify_add_watch(inotify, "/dev", CHANGES);
	while ((slash = strrchr(path, '/')) && slash != path) {
		*slash = '\0';
		inotify_add_watch(inotify, path, CHANGES);
	}
}

static void wait_for_change(int inotify)
{
	char changes[4096];
	struct pollfd fd = { .fd = inotify, .events = POLLIN };

	if (poll(&fd, 1, LOOK_MS) > 0)
		while (read(inotify, changes, sizeof(changes)) > 0)
			continue;
}

static bool is_same_node(const struct stat *a, const struct stat *b)
{
	return a->st_ino == b->st_ino && a->st_ctim.tv_sec == b->st_ctim.tv_sec &&
	       a->st_ctim.tv_nsec == b->st_ctim.tv_nsec;
}

static bool find_tty(struct attachment *at, const struct settings *settings,
		     const struct section *section, struct stat *node)
{
	*node = (struct stat){};
	return section_tty(settings, section, at->port) &&
	       (is_url(at->port) || !stat(at->port, node));
}

static enum status keep_port(struct attachment *at, const struct settings *settings,
			     const struct section *section)
{
	int inotify = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
	struct stat node, tried = {};
	uint64_t failed_ns = 0;
	uint32_t retry_ms = 0;
	bool told = false;

	at->name = section->name;
	while (!interrupted()) {
		bool present;

		if (!is_url(section->port))
			watch_directories(inotify, section->port);
		present = find_tty(at, settings, section, &node);
		if (!present && !told)
			inform("[%s] waits for %s", section->name, section->port);
		told = !present;
		if (!present || (is_same_node(&node, &tried) && ms_since(failed_ns) < retry_ms)) {
			wait_for_change(inotify);
			continue;
		}
		if (!attach_run(at))
			break;
		retry_ms = at->announced ? 0 : MIN(2 * retry_ms, MAX_RETRY_MS);
		retry_ms = MAX(retry_ms, FIRST_RETRY_MS);
		failed_ns = now_ns();
		tried = node;
	}
	return STATUS_DONE;
}

static void start_keeper(struct attachment *at, const struct settings *settings,
			 struct keeper *keeper)
{
	pid_t parent = getpid();

	keeper->pid = fork();
	if (keeper->pid < 0) {
		inform("[%s] stays down: %s", keeper->section->name, strerror(errno));
		keeper->pid = 0;
	} else if (!keeper->pid) {
		prctl(PR_SET_PDEATHSIG, SIGTERM);
		exit(getppid() == parent ? keep_port(at, settings, keeper->section) : STATUS_DONE);
	}
}

static size_t list_ports(const struct settings *settings, struct keeper *keepers)
{
	const struct section *section = NULL;
	size_t count = 0, numbered = 0;

	while ((section = next_section(settings, section))) {
		bool known = section->broken || is_serdev_name(section->port);

		/* By their spelling: where two links lead at this moment may not last. */
		for (size_t i = 0; !known && i < count; i++)
			known = !strcmp(keepers[i].section->port, section->port);
		if (known)
			continue;
		keepers[count++].section = section;
		numbered += follows_plug_order(section->port);
	}
	if (numbered > 1)
		inform("USB adapters can swap their numbers at boot; use /dev/serial/by-path in %s",
		       settings->path);
	return count;
}

/* A process that has ended by itself was detached. One that was killed is replaced. */
static void supervise(struct attachment *at, const struct settings *settings,
		      struct keeper *keepers, size_t count)
{
	int status;
	pid_t pid;

	while (!interrupted() && ((pid = wait(&status)) > 0 || errno == EINTR)) {
		for (size_t i = 0; i < count; i++) {
			if (keepers[i].pid != pid)
				continue;
			keepers[i].pid = 0;
			if (WIFEXITED(status) && !WEXITSTATUS(status))
				continue;
			inform("the process of [%s] has died; starting another",
			       keepers[i].section->name);
			configure_readers(settings, RFID_ALL_READERS, true, true);
			poll(NULL, 0, FIRST_RETRY_MS);
			if (!interrupted())
				start_keeper(at, settings, &keepers[i]);
		}
	}
	for (size_t i = 0; i < count; i++)
		if (keepers[i].pid)
			kill(keepers[i].pid, SIGTERM);
	while (wait(NULL) > 0 || errno == EINTR)
		continue;
}

enum status attach_all(struct attachment *at)
{
	enum status status = STATUS_DONE;
	struct settings settings;
	struct keeper *keepers;
	struct errmsg err;
	size_t count;
	int ret;

	ret = settings_load(&settings, at->config_file ?: SETTINGS_FILE, &err);
	if (ret)
		return fail(ret, "%s", err.text);
	settings_tell_mistakes(&settings);
	keepers = must(calloc(settings.num_sections + 1, sizeof(*keepers)));
	count = list_ports(&settings, keepers);
	at->supervised = true;
	for (size_t i = 0; i < count; i++)
		start_keeper(at, &settings, &keepers[i]);

	/* udev does this too, but not when the file has changed. */
	configure_readers(&settings, RFID_ALL_READERS, true, false);
	if (!count && settings.num_mistakes)
		status = fail(EINVAL, "%s lists no port that could be attached", settings.path);
	else if (!count)
		inform("%s lists no port to attach", settings.path);
	supervise(at, &settings, keepers, count);
	free(keepers);
	settings_free(&settings);
	return status;
}
