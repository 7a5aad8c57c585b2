// SPDX-License-Identifier: LGPL-2.1-or-later
/* The monitor as its caller sees it: waiting, notices and scans. monitor.h has the outline. */
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include <netlink/socket.h>

#include "claim.h"
#include "monitor.h"

/* How often we look whether udev has given us a node, or a lack of resources has passed. */
#define UDEV_POLL_NS	(20 * NS_PER_MS)
#define RETRY_NS	(200 * NS_PER_MS)
#define DAY_S		(24 * 60 * 60)

/* Makes the descriptor readable after @ns, or with 0 takes that back. */
static void set_alarm(struct rfid_monitor *monitor, long ns)
{
	struct itimerspec when = { .it_value.tv_nsec = ns };

	if (ns || monitor->alarm_set)
		timerfd_settime(monitor->alarm, 0, &when, NULL);
	monitor->alarm_set = ns;
}

/* Behind an event that is held back the socket stays readable, which must wake nobody. */
static void hold(struct rfid_monitor *monitor, bool held)
{
	struct epoll_event event = { .events = held ? EPOLLET : EPOLLIN };

	if (held != monitor->held)
		epoll_ctl(monitor->epoll, EPOLL_CTL_MOD, nl_socket_get_fd(monitor->channel.sock),
			  &event);
	monitor->held = held;
	set_alarm(monitor, held ? UDEV_POLL_NS : 0);
}

/*
 * The kernel cancels such a timer at each resume. That wakes the caller, so that the
 * suspend is noticed at once, and later events are known to be from after it.
 */
static void await_resume(struct rfid_monitor *monitor)
{
	struct itimerspec when = { .it_value.tv_sec = time(NULL) + DAY_S };

	timerfd_settime(monitor->resume, TFD_TIMER_ABSTIME | TFD_TIMER_CANCEL_ON_SET, &when, NULL);
}

static void read_clocks(struct rfid_monitor *monitor)
{
	uint64_t before = rfid_now_ns();
	uint64_t boottime = read_clock_ns(CLOCK_BOOTTIME);

	rfid_scan_set_clocks(&monitor->scans, before, boottime, rfid_now_ns());
}

static int add_timer(struct rfid_monitor *monitor, clockid_t clock, int *timer)
{
	*timer = timerfd_create(clock, TFD_NONBLOCK | TFD_CLOEXEC);
	return rfid_follow_listen(monitor, *timer);
}

static int start(struct rfid_monitor *monitor)
{
	int ret;

	monitor->epoll = epoll_create1(EPOLL_CLOEXEC);
	if (monitor->epoll < 0)
		return -errno;
	ret = add_timer(monitor, CLOCK_MONOTONIC, &monitor->alarm);
	if (ret)
		return ret;
	ret = add_timer(monitor, CLOCK_REALTIME, &monitor->resume);
	if (ret)
		return ret;
	await_resume(monitor);
	read_clocks(monitor);
	return rfid_follow_start(monitor);
}

int rfid_monitor_open(uint32_t number, struct rfid_monitor **handle)
{
	struct rfid_monitor *monitor = calloc(1, sizeof(*monitor));
	int ret;

	*handle = NULL;
	if (!monitor)
		return -ENOMEM;
	monitor->number = number;
	LIST_INIT(&monitor->feeds);
	STAILQ_INIT(&monitor->received);
	STAILQ_INIT(&monitor->ready);
	monitor->alarm = -1;
	monitor->resume = -1;
	monitor->inotify = -1;
	ret = start(monitor);
	if (ret) {
		rfid_monitor_close(monitor);
		return ret;
	}
	set_alarm(monitor, !STAILQ_EMPTY(&monitor->ready));
	*handle = monitor;
	return 0;
}

int rfid_monitor_open_name(const char *reader, struct rfid_monitor **monitor)
{
	const char *name = reader ? rfid_name_in(reader) : NULL;
	uint32_t number = RFID_ALL_READERS;
	int ret = 0;

	*monitor = NULL;
	if (name && (!*name || strlen(name) >= RFID_READER_NAME_SIZE))
		return -ENOENT;
	if (reader && !name)
		ret = rfid_resolve_number(reader, &number);
	if (!ret)
		ret = rfid_monitor_open(number, monitor);
	if (!ret && name)
		strcpy((*monitor)->name, name);
	return ret;
}

void rfid_monitor_close(struct rfid_monitor *monitor)
{
	if (!monitor)
		return;
	rfid_follow_stop(monitor);
	rfid_queue_clear(&monitor->ready);
	rfid_scan_clear(&monitor->scans);
	if (monitor->resume >= 0)
		close(monitor->resume);
	if (monitor->alarm >= 0)
		close(monitor->alarm);
	if (monitor->epoll >= 0)
		close(monitor->epoll);
	free(monitor);
}

int rfid_monitor_fd(const struct rfid_monitor *monitor)
{
	return monitor->epoll;
}

void rfid_monitor_set_repeat_delay(struct rfid_monitor *monitor, uint32_t delay_ms)
{
	monitor->scans.repeat_delay_ns = delay_ms * NS_PER_MS;
}

static const struct rfid_monitor *monitor_of(const struct rfid_notice *notice)
{
	return (const void *)((const char *)notice - offsetof(struct rfid_monitor, current));
}

const char *rfid_notice_name(const struct rfid_notice *notice)
{
	return monitor_of(notice)->current_name;
}

uint64_t rfid_notice_boottime(const struct rfid_notice *notice)
{
	return monitor_of(notice)->current_ns;
}

int rfid_notice_is_scan(const struct rfid_notice *notice)
{
	const struct rfid_monitor *monitor = monitor_of(notice);

	return monitor->current_scan &&
	       read_clock_ns(CLOCK_BOOTTIME) < monitor->current_ns + RFID_SCAN_AGE_MS * NS_PER_MS;
}

/* Makes the first notice that is ready the current one. Returns whether the caller wants it. */
static bool take_notice(struct rfid_monitor *monitor, bool scans_only)
{
	struct rfid_notice *notice = &monitor->current;

	strcpy(monitor->current_name, STAILQ_FIRST(&monitor->ready)->name);
	rfid_queue_take(&monitor->ready, notice);
	if (*monitor->name && strcasecmp(monitor->name, monitor->current_name))
		return false;
	read_clocks(monitor);
	monitor->current_ns = rfid_scan_boottime(&monitor->scans, notice->event.time_ns);
	monitor->current_scan = rfid_scan_judge(&monitor->scans, notice, monitor->current_name);
	return !scans_only || rfid_notice_is_scan(notice);
}

/* Works until there is a notice, or nothing to do for now. */
static int advance(struct rfid_monitor *monitor, bool scans_only)
{
	uint64_t expirations;
	int ret = 0;

	while (!ret || !STAILQ_EMPTY(&monitor->ready)) {
		if (STAILQ_EMPTY(&monitor->ready))
			ret = rfid_follow_step(monitor);
		else if (take_notice(monitor, scans_only))
			return 0;
	}
	if (read(monitor->resume, &expirations, sizeof(expirations)) > 0 || errno == ECANCELED) {
		await_resume(monitor);
		read_clocks(monitor);
	}
	hold(monitor, ret == -EBUSY);
	if (ret == -EBUSY || ret == -EAGAIN)
		return -EAGAIN;
	set_alarm(monitor, RETRY_NS);
	return ret;
}

static int wait_for_notice(struct rfid_monitor *monitor, uint32_t wait_ms, bool scans_only)
{
	uint64_t deadline = rfid_now_ns() + wait_ms * NS_PER_MS;

	for (;;) {
		struct pollfd news = { .fd = monitor->epoll, .events = POLLIN };
		int ret = advance(monitor, scans_only);
		struct timespec left;
		uint64_t now;

		if (ret != -EAGAIN)
			return ret;

		now = rfid_now_ns();
		if (now >= deadline && wait_ms != RFID_WAIT_FOREVER)
			return -EAGAIN;
		left.tv_sec = (deadline - now) / NS_PER_S;
		left.tv_nsec = (deadline - now) % NS_PER_S;
		if (ppoll(&news, 1, wait_ms == RFID_WAIT_FOREVER ? NULL : &left, NULL) < 0)
			return -errno;
	}
}

int rfid_monitor_next(struct rfid_monitor *monitor, uint32_t wait_ms,
		      const struct rfid_notice **notice)
{
	*notice = &monitor->current;
	return wait_for_notice(monitor, wait_ms, false);
}

int rfid_monitor_next_scan(struct rfid_monitor *monitor, uint32_t wait_ms,
			   const struct rfid_notice **notice)
{
	*notice = &monitor->current;
	return wait_for_notice(monitor, wait_ms, true);
}
