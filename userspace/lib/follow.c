// SPDX-License-Identifier: LGPL-2.1-or-later
/* Following all readers as they come and go. monitor.h has the outline. */
#include <limits.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/inotify.h>
#include <sys/stat.h>
#include <unistd.h>

#include <netlink/socket.h>

#include "monitor.h"

/* How long udev may take to give a new node to its group. */
#define UDEV_GRACE_NS	(3 * NS_PER_S)

static bool is_wanted(const struct rfid_monitor *monitor, uint32_t number)
{
	return monitor->number == RFID_ALL_READERS || monitor->number == number;
}

int rfid_follow_listen(struct rfid_monitor *monitor, int fd)
{
	struct epoll_event event = { .events = EPOLLIN };

	return fd < 0 || epoll_ctl(monitor->epoll, EPOLL_CTL_ADD, fd, &event) ? -errno : 0;
}

static struct feed *find_feed(struct rfid_monitor *monitor, uint32_t number)
{
	struct feed *feed;

	LIST_FOREACH(feed, &monitor->feeds, link)
		if (feed->identity.event.reader == number && !feed->ended)
			break;
	return feed;
}

static struct feed *add_feed(struct rfid_monitor *monitor, const struct rfid_notice *identity)
{
	struct feed *feed = malloc(sizeof(*feed));

	if (!feed)
		return NULL;
	*feed = (struct feed){
		.out = &monitor->ready,
		.identity = *identity,
		.node = -1,
		.since_ns = rfid_now_ns(),
	};
	LIST_INSERT_HEAD(&monitor->feeds, feed, link);
	return feed;
}

static void drop_feeds(struct rfid_monitor *monitor, bool all)
{
	struct feed *feed, *next;

	for (feed = LIST_FIRST(&monitor->feeds); feed; feed = next) {
		next = LIST_NEXT(feed, link);
		if (!all && !feed->ended)
			continue;

		/* A child of the caller may hold the node, which would keep it in the set. */
		if (!all && !monitor->channel.sock && feed->node >= 0)
			epoll_ctl(monitor->epoll, EPOLL_CTL_DEL, feed->node, NULL);
		LIST_REMOVE(feed, link);
		rfid_feed_close_node(feed);
		free(feed);
	}
}

/* Passes on all that the rings hold, and the state of each reader that has lost events. */
static int catch_up(struct rfid_monitor *monitor)
{
	struct rfid_info info;
	struct feed *feed;
	int ret;

	LIST_FOREACH(feed, &monitor->feeds, link) {
		if (feed->node >= 0 && feed->identity.address != RFID_NO_ADDRESS &&
		    !call_ioctl(feed->node, RFID_IOC_GET_INFO, &info))
			rfid_feed_identify(feed, &info);
		ret = rfid_feed_pull(feed, UINT64_MAX);
		if (!ret && feed->stale && !feed->ended && feed->node >= 0)
			ret = rfid_feed_restate(feed);
		if (ret && ret != -ENOENT)
			return ret;
	}
	return 0;
}

/* Without netlink */

static int follow_node(struct rfid_monitor *monitor, uint32_t number, bool at_start)
{
	struct rfid_notice identity = { .event.reader = number };
	struct feed *feed = add_feed(monitor, &identity);
	struct rfid_info info;
	int ret;

	if (!feed)
		return -ENOMEM;
	if (at_start) {
		ret = rfid_feed_restate(feed);
	} else if (rfid_feed_open_node(feed) || call_ioctl(feed->node, RFID_IOC_GET_INFO, &info)) {
		ret = -ENOENT;
	} else {
		rfid_feed_identify(feed, &info);
		ret = 0;
	}

	/* A node that is closed to us is tried again at the next change in /dev. */
	feed->ended = ret;
	if (ret)
		return ret == -ENOENT ? 0 : ret;
	return rfid_follow_listen(monitor, feed->node);
}

static int scan_nodes(struct rfid_monitor *monitor, bool at_start)
{
	uint32_t *numbers;
	int count = rfid_scan_numbers(DEV_DIR, &numbers);
	int ret = 0;

	for (int i = 0; !ret && i < count; i++)
		if (is_wanted(monitor, numbers[i]) && !find_feed(monitor, numbers[i]))
			ret = follow_node(monitor, numbers[i], at_start);
	free(numbers);
	return ret ?: count;
}

static int start_on_nodes(struct rfid_monitor *monitor)
{
	int ret;

	monitor->inotify = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
	ret = rfid_follow_listen(monitor, monitor->inotify);
	if (ret)
		return ret;
	if (inotify_add_watch(monitor->inotify, DEV_DIR, IN_CREATE | IN_ATTRIB | IN_MOVED_TO) < 0)
		return -errno;
	ret = scan_nodes(monitor, true);
	if (!ret && access(CLASS_DIR, F_OK))
		return -ENOPKG;
	return ret < 0 ? ret : 0;
}

static int step_on_nodes(struct rfid_monitor *monitor)
{
	char changes[sizeof(struct inotify_event) + NAME_MAX + 1];
	bool changed = false;
	int ret;

	while (read(monitor->inotify, changes, sizeof(changes)) > 0)
		changed = true;

	/* A reader has to end before the scan can see a successor with its number. */
	ret = catch_up(monitor);
	if (!ret && changed)
		ret = scan_nodes(monitor, false);
	if (ret >= 0 && changed)
		ret = catch_up(monitor);
	return ret ?: -EAGAIN;
}

/* With netlink */

/*
 * Brings a feed in line with the first event of its reader in a dump. Returns 1 if
 * the dump has to tell the state, because the node cannot.
 */
static int align_feed(struct rfid_monitor *monitor, const struct rfid_notice *state, bool at_start)
{
	struct feed *feed = find_feed(monitor, state->event.reader);
	int ret;

	if (feed && feed->node < 0 && feed->seq > state->event.seq) {
		ret = rfid_feed_end(feed);
		if (ret)
			return ret;
		feed = NULL;
	}
	if (!feed) {
		feed = add_feed(monitor, state);
		if (!feed)
			return -ENOMEM;
		if (at_start) {
			ret = rfid_feed_restate(feed);
			if (ret != -ENOENT)
				return ret;
			feed->seq = state->event.seq;
			return 1;
		}
	}
	if (!rfid_feed_open_node(feed))
		return 0;
	return feed->stale || feed->seq < state->event.seq;
}

static bool is_listed(struct queue *states, uint32_t number)
{
	struct queued *entry;

	STAILQ_FOREACH(entry, states, link)
		if (entry->notice.event.reader == number)
			return true;
	return false;
}

static int synchronize(struct rfid_monitor *monitor, bool at_start)
{
	struct queue states = STAILQ_HEAD_INITIALIZER(states);
	struct rfid_notice state;
	bool from_dump = false;
	struct feed *feed;
	int ret = 0;

	if (monitor->channel.family)
		ret = rfid_channel_dump(&monitor->channel, &states);
	ret = ret ?: catch_up(monitor);
	LIST_FOREACH(feed, &monitor->feeds, link)
		if (!ret && !is_listed(&states, feed->identity.event.reader))
			ret = rfid_feed_end(feed);

	while (ret >= 0 && rfid_queue_take(&states, &state)) {
		if (!is_wanted(monitor, state.event.reader))
			continue;
		if (!is_tag_event(&state.event)) {
			ret = align_feed(monitor, &state, at_start);
			from_dump = ret > 0;
		}
		if (from_dump)
			ret = rfid_feed_pass(find_feed(monitor, state.event.reader), &state.event);
	}
	rfid_queue_clear(&states);
	return ret < 0 ? ret : catch_up(monitor);
}

/* The first tag can come before udev has let us open the node that has its UID. */
static bool awaits_udev(const struct feed *feed)
{
	char path[NODE_PATH_SIZE];
	struct stat status;

	return rfid_now_ns() - feed->since_ns < UDEV_GRACE_NS &&
	       !stat(rfid_node_path(feed->identity.event.reader, path), &status) &&
	       !(status.st_mode & 0040);
}

/* Returns -EBUSY for an event that has to be offered again later. */
static int dispatch(struct rfid_monitor *monitor, const struct rfid_notice *notice)
{
	const struct rfid_event *event = &notice->event;
	struct feed *feed = find_feed(monitor, event->reader);
	int ret;

	if (event->type == RFID_EVENT_ADDED && is_wanted(monitor, event->reader)) {
		if (feed && event->time_ns <= feed->since_ns)
			return rfid_feed_merge(feed, event);
		ret = feed ? rfid_feed_end(feed) : 0;
		if (ret)
			return ret;
		feed = add_feed(monitor, notice);
		if (!feed)
			return -ENOMEM;
		feed->since_ns = event->time_ns;
	}
	if (!feed)
		return 0;
	/* A reader can be given another address. */
	if (event->seq > feed->seq)
		feed->identity.address = notice->address;

	/* udev may be done between the two looks, hence the last attempt. */
	if (rfid_feed_open_node(feed) == -EACCES && is_tag_event(event) && !event->uid.len) {
		if (awaits_udev(feed))
			return -EBUSY;
		rfid_feed_open_node(feed);
	}
	return rfid_feed_merge(feed, event);
}

static bool any_stale(struct rfid_monitor *monitor)
{
	struct feed *feed;

	LIST_FOREACH(feed, &monitor->feeds, link)
		if (feed->stale)
			return true;
	return false;
}

static int step_on_netlink(struct rfid_monitor *monitor)
{
	struct queued *first = STAILQ_FIRST(&monitor->received);
	struct rfid_notice taken;
	int ret;

	if (first) {
		ret = dispatch(monitor, &first->notice);
		if (!ret)
			rfid_queue_take(&monitor->received, &taken);
		return ret;
	}

	ret = rfid_channel_receive(&monitor->channel, &monitor->received);
	if (ret == -ENOBUFS) {
		monitor->overrun = true;
		return 0;
	}

	/* What the socket still holds is older than what was dropped, so it comes first. */
	if (ret != -EAGAIN || !(monitor->overrun || any_stale(monitor)))
		return ret;
	ret = monitor->overrun ? rfid_channel_join(&monitor->channel) : 0;
	if (!ret || ret == -ENOPKG)
		ret = synchronize(monitor, false);
	monitor->overrun = ret;
	return ret ?: -EAGAIN;
}

int rfid_follow_start(struct rfid_monitor *monitor)
{
	int ret = rfid_channel_open(&monitor->channel);

	if (ret == -ENOPKG)
		return start_on_nodes(monitor);
	if (!ret)
		ret = rfid_follow_listen(monitor, nl_socket_get_fd(monitor->channel.sock));
	return ret ?: synchronize(monitor, true);
}

/* May add notices. Returns -EAGAIN if there is nothing to do, -EBUSY while udev is awaited. */
int rfid_follow_step(struct rfid_monitor *monitor)
{
	int ret = monitor->channel.sock ? step_on_netlink(monitor) : step_on_nodes(monitor);

	drop_feeds(monitor, false);
	return ret;
}

void rfid_follow_stop(struct rfid_monitor *monitor)
{
	drop_feeds(monitor, true);
	rfid_queue_clear(&monitor->received);
	rfid_channel_close(&monitor->channel);
	if (monitor->inotify >= 0)
		close(monitor->inotify);
}
