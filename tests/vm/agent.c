// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The rig's hands in the guest: runs programs and moves files for rig/agent.py,
 * over one virtio port, and passes the kernel log along.
 */

#include <dirent.h>
#include <endian.h>
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <grp.h>
#include <poll.h>
#include <pty.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <unistd.h>
#include <utmp.h>

#define MAX_JOBS	512
#define MAX_GROUPS	8
#define MAX_WORDS	1024
#define PORT_DRIVER	"/sys/bus/virtio/drivers/virtio_console"

/* The same order as Op in rig/agent.py. Requests up to OP_SWEEP get an OP_REPLY. */
enum op {
	OP_SPAWN, OP_PUT, OP_GET, OP_SYNC, OP_SWEEP, OP_STDIN, OP_EOF, OP_SIGNAL,
	OP_REPLY, OP_STDOUT, OP_STDERR, OP_EXIT, OP_LOG,
};

/* This and struct spawn are little-endian on the port, whatever the guest is. */
struct header {
	uint32_t op;
	uint32_t id;
	int32_t value;
	uint32_t length;
};

/* Followed by strings: the environment, then the arguments. */
struct spawn {
	uint32_t pty;
	uint32_t uid;
	uint32_t gid;
	uint32_t nr_env;
	uint32_t nr_groups;
	gid_t groups[MAX_GROUPS];
};

/* A job outlives its process while a daemon that it left holds the output open. */
struct job {
	uint32_t id;
	pid_t pid;
	int fd[3];
	char *input;
	size_t input_length;
	bool input_ends;
};

static struct job jobs[MAX_JOBS];
static int nr_jobs;
static int port, kmsg;
static uint32_t sweep_id;
static char buffer[32768];

/* The port appears some time after its driver is bound, and the host's end later still. */
static void open_port(void)
{
	glob_t paths;

	for (port = -1; port < 0; usleep(10000)) {
		if (!glob("/dev/vport*", 0, NULL, &paths))
			port = open(paths.gl_pathv[0], O_RDWR | O_NONBLOCK | O_CLOEXEC);
		globfree(&paths);
	}
}

/* After a resume, some kernels hear of the host's end only once the driver is bound again. */
static void await_port(short events)
{
	struct pollfd fd = { port, events, 0 };

	for (int tries = 1; poll(&fd, 1, -1) < 0 || fd.revents & POLLHUP; tries++) {
		usleep(10000);
		if (tries % 300)
			continue;
		close(port);
		if (system("cd " PORT_DRIVER " && set virtio* && echo $1 >unbind && echo $1 >bind"))
			errx(1, "lost the host");
		open_port();
		fd.fd = port;
	}
}

static void transfer(bool out, void *data, size_t length)
{
	while (length) {
		ssize_t n = out ? write(port, data, length) : read(port, data, length);

		if (n <= 0) {
			await_port(out ? POLLOUT : POLLIN);
			continue;
		}
		data += n;
		length -= n;
	}
}

static void words_from_port(void *data, size_t length)
{
	for (uint32_t *word = data; length; word++, length -= sizeof(*word))
		*word = le32toh(*word);
}

static void send_frame(enum op op, uint32_t id, int value, void *data, size_t length)
{
	struct header header = { htole32(op), htole32(id), htole32(value), htole32(length) };

	transfer(true, &header, sizeof(header));
	transfer(true, data, length);
}

static void reply(uint32_t id, int value)
{
	send_frame(OP_REPLY, id, value, NULL, 0);
}

static void close_stream(struct job *job, int stream)
{
	if (job->fd[stream] >= 0)
		close(job->fd[stream]);
	job->fd[stream] = -1;
}

static void forward_log(void)
{
	ssize_t n;

	while ((n = read(kmsg, buffer, sizeof(buffer))) > 0 || errno == EPIPE)
		if (n > 0)
			send_frame(OP_LOG, 0, 0, buffer, n);
}

static bool forward_output(struct job *job, int stream)
{
	ssize_t n = read(job->fd[stream], buffer, sizeof(buffer));

	if (n > 0)
		send_frame(stream == 1 ? OP_STDOUT : OP_STDERR, job->id, 0, buffer, n);
	else if (!n || errno != EAGAIN)
		close_stream(job, stream);
	return n > 0;
}

static void feed_input(struct job *job)
{
	ssize_t n = write(job->fd[0], job->input, job->input_length);

	if (n < 0)
		n = errno == EAGAIN ? 0 : job->input_length;
	job->input_length -= n;
	memmove(job->input, job->input + n, job->input_length);
	if (job->input_ends && !job->input_length)
		close_stream(job, 0);
}

static void run_child(const struct spawn *request, char *end, const int fd[3])
{
	char *word = (char *)(request + 1);
	static char *argv[MAX_WORDS];
	unsigned int i, argc = 0;
	sigset_t none;

	if (request->pty) {
		login_tty(fd[0]);
	} else {
		setsid();
		for (i = 0; i < 3; i++)
			dup2(fd[i], i);
	}
	sigemptyset(&none);
	sigprocmask(SIG_SETMASK, &none, NULL);
	signal(SIGPIPE, SIG_DFL);

	for (i = 0; word < end && argc < MAX_WORDS - 1; word += strlen(word) + 1, i++)
		if (i < request->nr_env)
			putenv(word);
		else
			argv[argc++] = word;

	if (setgroups(request->nr_groups, request->groups) || setgid(request->gid) ||
	    setuid(request->uid))
		err(126, "cannot become user %u", request->uid);
	execvp(argv[0], argv);
	err(127, "%s", argv[0]);
}

static int spawn(uint32_t id, const struct spawn *request, size_t length)
{
	struct winsize size = { .ws_row = 24, .ws_col = 80 };
	struct job *job = &jobs[nr_jobs];
	int i, ends[2], child[3];

	if (nr_jobs == MAX_JOBS)
		return -EMFILE;
	*job = (struct job){ .id = id, .fd = { -1, -1, -1 } };

	if (request->pty) {
		if (openpty(&job->fd[0], &child[0], NULL, NULL, &size))
			err(1, "openpty");
		fcntl(job->fd[0], F_SETFD, FD_CLOEXEC);
		job->fd[1] = fcntl(job->fd[0], F_DUPFD_CLOEXEC, 0);
	}
	for (i = 0; i < 3 && !request->pty; i++) {
		if (pipe2(ends, O_CLOEXEC))
			err(1, "pipe");
		job->fd[i] = ends[!i];
		child[i] = ends[!!i];
	}

	job->pid = fork();
	if (job->pid < 0)
		err(1, "fork");
	if (!job->pid)
		run_child(request, (char *)request + length, child);

	for (i = 0; i < (request->pty ? 1 : 3); i++) {
		close(child[i]);
		fcntl(job->fd[i], F_SETFL, O_NONBLOCK);
	}
	nr_jobs++;
	return job->pid;
}

/* @data is the path, a NUL and the contents. One write, as sysfs wants it. */
static int put_file(const char *data, size_t length, mode_t mode)
{
	int fd = open(data, O_WRONLY | O_CREAT | O_TRUNC | O_NOCTTY, mode);
	size_t start = strlen(data) + 1;
	ssize_t n;

	if (fd < 0)
		return -errno;
	n = write(fd, data + start, length - start);
	if (n < 0)
		n = -errno;
	close(fd);
	return n >= 0 && start + n < length ? -ENOSPC : n;
}

/* A directory reads as its names, one a line. */
static int get_file(uint32_t id, const char *path)
{
	int fd = open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY);
	struct dirent *entry;
	ssize_t n;
	DIR *dir;

	if (fd < 0)
		return -errno;
	dir = fdopendir(fd);
	if (dir) {
		while ((entry = readdir(dir)))
			send_frame(OP_STDOUT, id, 0, buffer,
				   sprintf(buffer, "%s\n", entry->d_name));
		return closedir(dir);
	}
	while ((n = read(fd, buffer, sizeof(buffer))) > 0)
		send_frame(OP_STDOUT, id, 0, buffer, n);
	if (n < 0)
		n = errno == EAGAIN ? 0 : -errno;
	close(fd);
	return n;
}

static struct job *find_job(uint32_t id, pid_t pid)
{
	for (int i = 0; i < nr_jobs; i++)
		if (id ? jobs[i].id == id : jobs[i].pid == pid)
			return &jobs[i];
	return NULL;
}

static void reap(void)
{
	struct job *job;
	int status;
	pid_t pid;

	while ((pid = waitpid(-1, &status, WNOHANG)) > 0) {
		job = find_job(0, pid);
		if (!job)
			continue;
		/* The host takes the exit to mean that it has all the output. */
		for (int stream = 1; stream < 3; stream++)
			while (forward_output(job, stream))
				;
		close_stream(job, 0);
		job->pid = 0;
		send_frame(OP_EXIT, job->id,
			   WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status), NULL, 0);
	}
	if (pid < 0 && sweep_id) {
		reply(sweep_id, 0);
		sweep_id = 0;
	}
}

static void serve_job(struct job *job, const struct header *header, const char *data)
{
	if (header->op == OP_SIGNAL) {
		if (job->pid)
			kill(job->pid, header->value);
		return;
	}
	job->input = realloc(job->input, job->input_length + header->length + 1);
	if (!job->input)
		err(1, "realloc");
	memcpy(job->input + job->input_length, data, header->length);
	job->input_length += header->length;
	job->input_ends |= header->op == OP_EOF;
	feed_input(job);
}

static void serve(void)
{
	struct header header;
	struct job *job;
	char *data;

	transfer(false, &header, sizeof(header));
	words_from_port(&header, sizeof(header));
	data = calloc(1, header.length + 1);
	if (!data)
		err(1, "calloc");
	transfer(false, data, header.length);

	switch (header.op) {
	case OP_SPAWN:
		words_from_port(data, sizeof(struct spawn));
		reply(header.id, spawn(header.id, (struct spawn *)data, header.length));
		break;
	case OP_PUT:
		reply(header.id, put_file(data, header.length, header.value));
		break;
	case OP_GET:
		reply(header.id, get_file(header.id, data));
		break;
	case OP_SYNC:
		forward_log();
		reply(header.id, 0);
		break;
	case OP_SWEEP:
		/* Only as the guest's init is everything else ours to end. */
		if (getpid() != 1) {
			reply(header.id, -EPERM);
			break;
		}
		kill(-1, SIGKILL);
		sweep_id = header.id;
		reap();
		break;
	default:
		job = find_job(header.id, 0);
		if (job)
			serve_job(job, &header, data);
	}
	free(data);
}

static void drop_finished_jobs(void)
{
	for (struct job *job = jobs + nr_jobs; job-- > jobs;) {
		if (job->pid || job->fd[1] >= 0 || job->fd[2] >= 0)
			continue;
		free(job->input);
		*job = jobs[--nr_jobs];
	}
}

static void step(int children)
{
	static struct pollfd fds[3 + 3 * MAX_JOBS];
	struct signalfd_siginfo info;
	int i;

	fds[0] = (struct pollfd){ port, POLLIN, 0 };
	fds[1] = (struct pollfd){ children, POLLIN, 0 };
	fds[2] = (struct pollfd){ kmsg, POLLIN, 0 };
	for (i = 0; i < 3 * nr_jobs; i++) {
		fds[3 + i].fd = i % 3 || jobs[i / 3].input_length ? jobs[i / 3].fd[i % 3] : -1;
		fds[3 + i].events = i % 3 ? POLLIN : POLLOUT;
	}
	if (poll(fds, 3 + 3 * nr_jobs, -1) < 0)
		return;

	for (i = 0; i < 3 * nr_jobs; i++) {
		if (fds[3 + i].revents && i % 3)
			forward_output(&jobs[i / 3], i % 3);
		else if (fds[3 + i].revents)
			feed_input(&jobs[i / 3]);
	}
	if (fds[2].revents)
		forward_log();
	if (fds[1].revents && read(children, &info, sizeof(info)) > 0)
		reap();
	if (fds[0].revents & POLLHUP)
		await_port(POLLOUT);
	else if (fds[0].revents)
		serve();
	drop_finished_jobs();
}

int main(void)
{
	sigset_t mask;
	int children;

	open_port();
	kmsg = open("/dev/kmsg", O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	if (kmsg < 0)
		err(1, "/dev/kmsg");

	signal(SIGPIPE, SIG_IGN);
	sigemptyset(&mask);
	sigaddset(&mask, SIGCHLD);
	sigprocmask(SIG_BLOCK, &mask, NULL);
	children = signalfd(-1, &mask, SFD_CLOEXEC);

	/* Tells the host that it may begin; this write waits until the port is connected. */
	reply(0, 0);
	for (;;)
		step(children);
}
