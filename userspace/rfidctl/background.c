// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * --background. The fork comes first, because a thread would not survive it later. The
 * parent waits until the child has found its readers, or ends as the child does.
 */
#include <dirent.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "attach.h"

static int ready_pipe = -1;

static __attribute__((noreturn)) void wait_for_child(pid_t child, int pipe)
{
	ssize_t got;
	int status;
	char ready;

	catch_signals();
	while ((got = read(pipe, &ready, 1)) < 0 && errno == EINTR)
		kill(child, SIGTERM);
	if (got > 0)
		exit(STATUS_DONE);
	while (waitpid(child, &status, 0) < 0)
		if (errno != EINTR)
			exit(STATUS_FAILED);
	exit(WIFEXITED(status) ? WEXITSTATUS(status) : STATUS_FAILED);
}

/* Returns in the child only, unless it fails. */
enum status fork_to_background(void)
{
	int ends[2];
	pid_t child;

	child = pipe2(ends, O_CLOEXEC) ? -1 : fork();
	if (child < 0)
		return fail(errno, "cannot go to the background: %s", strerror(errno));
	if (child) {
		close(ends[1]);
		wait_for_child(child, ends[0]);
	}
	close(ends[0]);
	ready_pipe = ends[1];
	prctl(PR_SET_PDEATHSIG, SIGTERM);
	return STATUS_DONE;
}

/* Ours are all close-on-exec, which those that we have inherited cannot be. */
static void close_inherited(void)
{
	DIR *fds = opendir("/proc/self/fd");
	struct dirent *entry;

	if (!fds)
		return;
	while ((entry = readdir(fds))) {
		int fd = atoi(entry->d_name);

		if (fd > STDERR_FILENO && !fcntl(fd, F_GETFD))
			close(fd);
	}
	closedir(fds);
}

/* Lets the parent return. No pipe of its caller stays open, who would wait for that. */
void leave_foreground(void)
{
	int null;

	if (ready_pipe < 0)
		return;
	prctl(PR_SET_PDEATHSIG, 0);
	setsid();
	if (chdir("/"))
		inform("cannot leave the working directory: %s", strerror(errno));
	null = open("/dev/null", O_RDWR);
	for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
		dup2(null, fd);
	close_inherited();
	if (write(ready_pipe, "", 1) < 0)
		raise(SIGTERM);
	close(ready_pipe);
	ready_pipe = -1;
}
