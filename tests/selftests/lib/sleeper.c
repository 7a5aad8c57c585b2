// SPDX-License-Identifier: GPL-2.0-or-later
#include <poll.h>
#include <signal.h>

#include "sleeper.h"

static void *run(void *argument)
{
	struct sleeper *sleeper = argument;
	struct pollfd waiter = { sleeper->fd, POLLIN, 0 };
	int ret;

	sleeper->id = gettid();
	if (sleeper->request == SLEEP_IN_READ)
		ret = read(sleeper->fd, sleeper->argument, sizeof(struct rfid_event));
	else if (sleeper->request == SLEEP_IN_POLL)
		ret = poll(&waiter, 1, -1) < 0 ? -1 : waiter.revents;
	else
		ret = call(sleeper->fd, sleeper->request, sleeper->argument);
	sleeper->result = ret < 0 ? -errno : ret;
	return NULL;
}

static bool asleep(struct sleeper *sleeper)
{
	char path[48], state;
	FILE *file;

	snprintf(path, sizeof(path), "/proc/self/task/%d/stat", sleeper->id);
	file = fopen(path, "re");
	if (!file || fscanf(file, "%*d %*s %c", &state) != 1)
		die("the call gave %d and did not block", sleeper_result(sleeper));
	fclose(file);
	return state == 'S';
}

void sleeper_launch(struct sleeper *sleeper, int fd, unsigned long request, void *argument)
{
	*sleeper = (struct sleeper){ .fd = fd, .request = request, .argument = argument };
	must(!pthread_create(&sleeper->thread, NULL, run, sleeper));
}

void sleeper_start(struct sleeper *sleeper, int fd, unsigned long request, void *argument)
{
	sleeper_launch(sleeper, fd, request, argument);
	wait_until(sleeper->id && asleep(sleeper));
}

static void on_signal(int number)
{
	(void)number;
}

void sleeper_interrupt(struct sleeper *sleeper, int flags)
{
	struct sigaction action = { .sa_handler = on_signal, .sa_flags = flags };

	must(!sigaction(SIGUSR1, &action, NULL) && !pthread_kill(sleeper->thread, SIGUSR1));
}

int sleeper_result(struct sleeper *sleeper)
{
	wait_until(!pthread_tryjoin_np(sleeper->thread, NULL));
	return sleeper->result;
}
