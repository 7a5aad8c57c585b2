// SPDX-License-Identifier: GPL-2.0-or-later
/* run: a command for each scan, one at a time. */
#include <fcntl.h>
#include <limits.h>
#include <paths.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <sys/param.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <unistd.h>

#include "scans.h"

/* Between SIGTERM and SIGKILL. */
#define GRACE_MS	2000

/**
 * struct runner - the command, and its present run
 * @argv: the command
 * @timeout_ms: how long it may run, or 0
 * @exits: a signalfd for SIGCHLD
 * @scan: what it runs for; NULL between runs
 * @pid: its process, which leads a process group
 * @started_ns: when it started
 * @told_slow: the user knows that it holds scans up
 * @ending: it has been sent SIGTERM
 * @ending_ns: when that was
 */
struct runner {
	char **argv;
	uint32_t timeout_ms;
	int exits;
	struct scan *scan;
	pid_t pid;
	uint64_t started_ns;
	bool told_slow;
	bool ending;
	uint64_t ending_ns;
};

static int check_program(const char *path)
{
	struct stat file;

	if (stat(path, &file) || access(path, X_OK))
		return errno;
	return S_ISREG(file.st_mode) ? 0 : EACCES;
}

/* A mistyped command shows now, and not at the first scan. */
static enum status find_program(const char *name)
{
	char *directories = strdupa(getenv("PATH") ?: _PATH_DEFPATH);
	int error = ENOENT;

	if (strchr(name, '/')) {
		error = check_program(name);
		directories = NULL;
	}
	while (error && directories) {
		const char *directory = strsep(&directories, ":");
		char path[PATH_MAX];

		snprintf(path, sizeof(path), "%s/%s", *directory ? directory : ".", name);
		if (!check_program(path))
			error = 0;
	}
	if (!error)
		return STATUS_DONE;
	return fail(error, "cannot run '%s': %s%s", name, strerror(error),
		    strchr(name, ' ') ? "; for a line of shell, use: sh -c 'LINE'" : "");
}

static void export(const char *name, const char *value)
{
	if (setenv(name, value, true))
		must(NULL);
}

/* Each variable is set each time, so that none is left from the scan before. */
static void export_scan(const struct scan *scan)
{
	const struct rfid_event *event = &scan->event;
	size_t length = event->data_error ? 0 : MIN(event->data_len, RFID_MAX_EVENT_DATA);
	char *text = must(text_escape(event->data, strnlen((const char *)event->data, length)));
	char reader[16], data[2 * RFID_MAX_EVENT_DATA + 1];
	struct chip_badge badge;

	snprintf(reader, sizeof(reader), "rfid%u", event->reader);
	export("RFID_EVENT", rfid_event_name(event->type));
	export("RFID_READER", reader);
	export("RFID_NAME", scan->name);
	export("RFID_TYPE", rfid_tag_type_name(event->tag_type));
	export("RFID_UID", scan->uid);
	export("RFID_BADGE", get_badge(event->tag_type, &event->uid, &badge) ? badge.dez10 : "");
	export("RFID_DATA", text_hex(data, event->data, length, 0));
	export("RFID_TEXT", text);
	export("RFID_ERROR", event->data_error ? errno_name(event->data_error) : "");
	free(text);
}

/* In a group of its own, so that ending it ends its children too. Returns a positive errno. */
static int spawn(struct runner *runner)
{
	posix_spawn_file_actions_t files;
	posix_spawnattr_t attributes;
	sigset_t none, broken_pipe;
	int error;

	sigemptyset(&none);
	sigemptyset(&broken_pipe);
	sigaddset(&broken_pipe, SIGPIPE);
	posix_spawnattr_init(&attributes);
	posix_spawnattr_setsigmask(&attributes, &none);
	posix_spawnattr_setsigdefault(&attributes, &broken_pipe);
	posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK |
					      POSIX_SPAWN_SETSIGDEF);
	posix_spawn_file_actions_init(&files);
	error = posix_spawn_file_actions_addopen(&files, STDIN_FILENO, _PATH_DEVNULL, O_RDONLY, 0);
	if (!error)
		error = posix_spawnp(&runner->pid, runner->argv[0], &files, &attributes,
				     runner->argv, environ);
	posix_spawn_file_actions_destroy(&files);
	posix_spawnattr_destroy(&attributes);
	return error;
}

static void start_next(struct runner *runner, struct scan_queue *queue)
{
	while (!runner->scan) {
		struct scan *scan = scan_queue_take(queue);
		int error;

		if (!scan)
			return;
		export_scan(scan);
		error = spawn(runner);
		if (error) {
			fail(error, "%s: cannot run '%s': %s%s", scan->label, runner->argv[0],
			     strerror(error), error == ENOEXEC ? "; a script needs a #! line" : "");
			free(scan);
			continue;
		}
		runner->scan = scan;
		runner->started_ns = now_ns();
		runner->told_slow = false;
		runner->ending = false;
	}
}

static void reap(struct runner *runner)
{
	struct signalfd_siginfo info;
	siginfo_t child = {};

	while (read(runner->exits, &info, sizeof(info)) > 0)
		;
	if (!runner->scan)
		return;
	/* While it is a zombie, the number of its group cannot pass to another. */
	waitid(P_PID, runner->pid, &child, WEXITED | WNOHANG | WNOWAIT);
	if (!child.si_pid)
		return;
	if (runner->ending)
		kill(-runner->pid, SIGKILL);
	else if (child.si_code != CLD_EXITED)
		fail(ECHILD, "%s: '%s' was ended by signal %d (%s)", runner->scan->label,
		     runner->argv[0], child.si_status, strsignal(child.si_status));
	else if (child.si_status)
		fail(ECHILD, "%s: '%s' failed with status %d", runner->scan->label, runner->argv[0],
		     child.si_status);
	waitpid(runner->pid, NULL, 0);
	free(runner->scan);
	runner->scan = NULL;
}

static void end_command(struct runner *runner)
{
	kill(-runner->pid, SIGTERM);
	runner->ending = true;
	runner->ending_ns = now_ns();
}

/* Acts on the time that the command has taken. Returns the ms until it is due again, or -1. */
static int supervise(struct runner *runner)
{
	uint64_t elapsed_ms, due_ms = UINT64_MAX;

	if (!runner->scan)
		return -1;
	elapsed_ms = ms_since(runner->started_ns);
	if (!runner->ending && runner->timeout_ms && elapsed_ms >= runner->timeout_ms) {
		fail(ETIMEDOUT, "%s: ending '%s', which has run for %g s", runner->scan->label,
		     runner->argv[0], runner->timeout_ms / 1000.0);
		end_command(runner);
	}
	if (runner->ending) {
		elapsed_ms = ms_since(runner->ending_ns);
		if (elapsed_ms < GRACE_MS)
			return GRACE_MS - elapsed_ms;
		kill(-runner->pid, SIGKILL);
		return -1;
	}

	if (!runner->told_slow && elapsed_ms >= RFID_SCAN_AGE_MS) {
		inform("%s: '%s' is still running after %d s, and later scans wait for it",
		       runner->scan->label, runner->argv[0], RFID_SCAN_AGE_MS / 1000);
		runner->told_slow = true;
	}
	if (!runner->told_slow)
		due_ms = RFID_SCAN_AGE_MS;
	if (runner->timeout_ms)
		due_ms = MIN(due_ms, runner->timeout_ms);
	return MIN(due_ms - elapsed_ms, INT_MAX);
}

static void stop(struct runner *runner)
{
	struct pollfd exits = { .fd = runner->exits, .events = POLLIN };

	reap(runner);
	if (runner->scan && !runner->ending) {
		inform("%s: ending '%s'", runner->scan->label, runner->argv[0]);
		end_command(runner);
	}
	while (runner->scan) {
		poll(&exits, 1, supervise(runner));
		reap(runner);
	}
}

static enum status watch_exits(struct runner *runner)
{
	sigset_t child;

	/* If it were ignored, as our parent may have left it, there would be no exit status. */
	signal(SIGCHLD, SIG_DFL);
	sigemptyset(&child);
	sigaddset(&child, SIGCHLD);
	sigprocmask(SIG_BLOCK, &child, NULL);
	runner->exits = signalfd(-1, &child, SFD_CLOEXEC | SFD_NONBLOCK);
	if (runner->exits < 0)
		return fail(errno, "cannot wait for commands: %s", strerror(errno));
	return STATUS_DONE;
}

enum status cmd_run(struct cli *cli)
{
	struct runner runner = { .argv = cli->argv };
	struct scan_queue queue;
	enum status status;

	cli->argv[cli->argc] = NULL;
	status = parse_seconds("--timeout", cli->opt[OPT_TIMEOUT], &runner.timeout_ms) ?:
		 find_program(cli->argv[0]) ?: watch_exits(&runner) ?: scan_queue_open(&queue, cli);
	if (status)
		return status;

	inform("waiting for scans");
	while (!status && !interrupted()) {
		start_next(&runner, &queue);
		scan_queue_wait(&queue, runner.exits, supervise(&runner));
		reap(&runner);
		status = scan_queue_fill(&queue);
	}
	stop(&runner);
	scan_queue_close(&queue);
	close(runner.exits);
	return status;
}
