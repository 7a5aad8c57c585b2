// SPDX-License-Identifier: GPL-2.0-or-later
#include <poll.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include "station.h"

void die(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	fputs("# ", stderr);
	vfprintf(stderr, format, args);
	fputc('\n', stderr);
	va_end(args);
	_exit(EXIT_FAILURE);
}

uint64_t now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000000000ULL + now.tv_nsec;
}

bool all_bytes(const void *buf, size_t len, uint8_t value)
{
	for (const uint8_t *p = buf; len--; p++)
		if (*p != value)
			return false;
	return true;
}

const char *to_hex(const void *buf, size_t len)
{
	static char text[1024];

	must(2 * len < sizeof(text));
	text[0] = '\0';
	for (size_t i = 0; i < len; i++)
		sprintf(text + 2 * i, "%02X", ((const uint8_t *)buf)[i]);
	return text;
}

struct rfid_uid uid_of(const char *hex)
{
	struct rfid_uid uid = {};

	for (; *hex; hex += 2)
		must(sscanf(hex, "%2hhx", &uid.bytes[uid.len++]) == 1);
	return uid;
}

int call(int fd, unsigned long request, void *argument)
{
	int ret = ioctl(fd, request, argument);

	return ret < 0 ? -errno : ret;
}

int set_ldisc(int tty)
{
	FILE *list = fopen("/proc/tty/ldiscs", "re");
	char name[32];
	int number;

	must(list);
	do
		must(fscanf(list, "%31s %d", name, &number) == 2);
	while (strcmp(name, "rfid"));
	fclose(list);
	return call(tty, TIOCSETD, &number);
}

int set_control(int fd, uint32_t id, int64_t value)
{
	struct rfid_control_value control = { .id = id, .value = value };

	return call(fd, RFID_IOC_SET_CONTROL, &control);
}

int poll_now(int fd)
{
	struct pollfd waiter = { fd, POLLIN | POLLOUT, 0 };

	return poll(&waiter, 1, 0) < 0 ? -errno : waiter.revents;
}

static void wait_readable(int fd)
{
	struct pollfd waiter = { fd, POLLIN, 0 };

	must(poll(&waiter, 1, PATIENCE_MS) == 1);
}

struct rfid_event next_event(int fd)
{
	struct rfid_event event;

	wait_readable(fd);
	must(read(fd, &event, sizeof(event)) == sizeof(event));
	return event;
}

static char *sim_answer(struct station *station)
{
	static char line[4096];

	must(fgets(line, sizeof(line), station->answers));
	line[strcspn(line, "\n")] = '\0';
	return line;
}

const char *sim(struct station *station, const char *format, ...)
{
	const char *answer;
	va_list args;

	va_start(args, format);
	vfprintf(station->commands, format, args);
	va_end(args);
	must(fputc('\n', station->commands) != EOF && !fflush(station->commands));

	answer = sim_answer(station);
	if (strncmp(answer, "ok", 2))
		die("the simulator refused %s: %s", format, answer);
	return answer + 2 + (answer[2] == ' ');
}

void station_open_line(struct station *station, const char *protocol, const char *tag)
{
	char *log = getenv("RFID_COMMAND_LOG") ?: "/dev/null";
	char *argv[11] = { "rfid-sim", (char *)protocol, "--pty", station->line,
			   "--set", "pace=off", "--command-log", log };
	int in[2], out[2];

	/* Otherwise the first seconds go to a start-up telegram that nobody heard. */
	if (!strcmp(protocol, "rf300")) {
		argv[8] = "--set";
		argv[9] = "startup=off";
	}
	snprintf(station->line, sizeof(station->line), "/tmp/%s-%d", protocol, getpid());
	must(!pipe2(in, O_CLOEXEC) && !pipe2(out, O_CLOEXEC));
	station->sim = fork();
	must(station->sim >= 0);
	if (!station->sim) {
		/* A test that fails must not leave its reader to the next one. */
		prctl(PR_SET_PDEATHSIG, SIGTERM);
		dup2(in[0], STDIN_FILENO);
		dup2(out[1], STDOUT_FILENO);
		must(!execvp(argv[0], argv));
	}
	close(in[0]);
	close(out[1]);

	station->commands = fdopen(in[1], "w");
	station->answers = fdopen(out[0], "r");
	must(!strcmp(sim_answer(station), "ready"));
	if (tag)
		sim(station, "place %s", tag);
	station->fd = -1;
	station->tty = open(station->line, O_RDWR | O_NOCTTY | O_CLOEXEC);
	must(station->tty >= 0);
}

int station_reopen(struct station *station, int flags)
{
	int fd = open(station->node, flags | O_CLOEXEC);

	must(fd >= 0);
	return fd;
}

void station_settle(struct station *station, bool with_tag)
{
	int fd = station_reopen(station, O_RDONLY);

	while (next_event(fd).type != (with_tag ? RFID_EVENT_ARRIVED : RFID_EVENT_ONLINE))
		;
	close(fd);
}

void station_attach(struct station *station, const char *protocol)
{
	struct rfid_port_config config = { .baud = atoi(sim(station, "get baud")) };
	struct rfid_port_status status;

	strcpy(config.protocol, protocol);
	must(!set_ldisc(station->tty));
	must(!call(station->tty, RFID_IOC_PORT_START, &config));
	wait_readable(station->tty);
	must(!call(station->tty, RFID_IOC_PORT_STATUS, &status) && status.num_readers == 1);

	station->number = status.readers[0];
	snprintf(station->node, sizeof(station->node), "/dev/rfid%u", station->number);
	station->fd = station_reopen(station, O_RDWR);
	station_settle(station, false);
}

void station_open(struct station *station, const char *protocol, const char *tag)
{
	station_open_line(station, protocol, tag);
	station_attach(station, protocol);
	station_settle(station, tag);
}

/* The simulator is told to go, since a test may have given up the right to kill it. */
void station_quit(struct station *station)
{
	int status;

	if (!station->sim)
		return;
	sim(station, "quit");
	must(waitpid(station->sim, &status, 0) == station->sim && !status);
	fclose(station->commands);
	fclose(station->answers);
	station->sim = 0;
}

void station_close(struct station *station)
{
	close(station->fd);
	close(station->tty);
	station_quit(station);
}
