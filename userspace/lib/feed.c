// SPDX-License-Identifier: LGPL-2.1-or-later
/* The events of one reader, each once and in order, or counted as lost. */
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "claim.h"
#include "monitor.h"

static int open_node(const struct feed *feed)
{
	char path[NODE_PATH_SIZE];
	int fd;

	fd = open(rfid_node_path(feed->identity.event.reader, path),
		  O_RDONLY | O_NONBLOCK | O_CLOEXEC | O_NOCTTY);
	return fd < 0 ? -errno : fd;
}

int rfid_feed_open_node(struct feed *feed)
{
	int fd = feed->node < 0 ? open_node(feed) : feed->node;

	if (fd < 0)
		return fd;
	feed->node = fd;
	return 0;
}

void rfid_feed_close_node(struct feed *feed)
{
	if (feed->node >= 0)
		close(feed->node);
	feed->node = -1;
}

void rfid_feed_identify(struct feed *feed, const struct rfid_info *info)
{
	memcpy(feed->identity.protocol, info->protocol, RFID_MAX_NAME);
	memcpy(feed->identity.port, info->port, RFID_MAX_NAME);
	feed->identity.address = info->address;
}

static bool read_event(int node, struct rfid_event *event)
{
	return read(node, event, sizeof(*event)) == sizeof(*event);
}

/* Gives the event @seq, or the oldest after it that the ring still holds. */
static bool read_ring(const struct feed *feed, uint64_t seq, struct rfid_event *event)
{
	return feed->node >= 0 && lseek(feed->node, seq, SEEK_SET) >= 0 &&
	       read_event(feed->node, event);
}

/*
 * A name can be given after the reader was added, and is kept to its end. "removed" may
 * have been made up later, when the port was another reader's.
 */
static void learn_name(struct feed *feed, const struct rfid_event *event)
{
	if (!*feed->name && event->type != RFID_EVENT_SEEN && event->type != RFID_EVENT_REMOVED)
		rfid_find_name(feed->identity.port, feed->identity.address, event->time_ns,
			       feed->name);
}

/* An initial event repeats the number of the last real one, and is always passed on. */
int rfid_feed_pass(struct feed *feed, const struct rfid_event *event)
{
	bool initial = event->flags & RFID_EVENT_FLAG_INITIAL;
	uint64_t previous = event->seq - !initial;
	struct rfid_notice notice = feed->identity;
	int ret;

	if (feed->ended || previous < feed->seq)
		return 0;
	notice.event = *event;
	notice.event.reader = feed->identity.event.reader;
	notice.lost = previous - feed->seq;
	learn_name(feed, event);
	ret = rfid_queue_add_named(feed->out, &notice, feed->name);
	if (ret)
		return ret;
	feed->seq = event->seq;
	feed->stale = !initial && (feed->stale || notice.lost);
	feed->ended = event->type == RFID_EVENT_REMOVED;
	return 0;
}

/* Passes on what the ring holds, up to the event @last. */
int rfid_feed_pull(struct feed *feed, uint64_t last)
{
	struct rfid_event event;
	int ret = 0;

	while (!ret && !feed->ended && feed->seq < last &&
	       read_ring(feed, feed->seq + 1, &event) && event.seq > feed->seq && event.seq <= last)
		ret = rfid_feed_pass(feed, &event);
	return ret;
}

/* Takes an event from netlink. */
int rfid_feed_merge(struct feed *feed, const struct rfid_event *event)
{
	bool withheld = is_tag_event(event) && !event->uid.len;
	struct rfid_event kept;

	if (event->seq <= feed->seq)
		return 0;
	if (feed->node < 0 || (!withheld && event->seq == feed->seq + 1))
		return rfid_feed_pass(feed, event);

	if (!read_ring(feed, event->seq, &kept) ||
	    (kept.seq == event->seq && kept.time_ns != event->time_ns)) {
		/* We are so late that the node belongs to a successor with the same number. */
		rfid_feed_close_node(feed);
		return rfid_feed_pass(feed, event);
	}

	/* Who may see UIDs gets no event without one: it is counted as lost. */
	if (kept.seq != event->seq)
		return withheld ? 0 : rfid_feed_pass(feed, event);
	return rfid_feed_pull(feed, event->seq - 1) ?: rfid_feed_pass(feed, &kept);
}

/*
 * Catches up with the ring and tells the present state, which only a new descriptor
 * can read. A feed without a node starts from that state. Returns -ENOENT if the
 * state cannot be had in this way.
 */
int rfid_feed_restate(struct feed *feed)
{
	int node = open_node(feed);
	struct rfid_event event;
	struct rfid_info info;
	int ret;

	if (node < 0)
		return -ENOENT;

	/* If the old node is still alive now, the new one is of the same reader. */
	if (call_ioctl(feed->node >= 0 ? feed->node : node, RFID_IOC_GET_INFO, &info) ||
	    !read_event(node, &event)) {
		close(node);
		return -ENOENT;
	}
	rfid_feed_identify(feed, &info);
	if (feed->node < 0 && !feed->seq)
		feed->seq = event.seq;

	ret = rfid_feed_pull(feed, event.seq);
	while (!ret && (event.flags & RFID_EVENT_FLAG_INITIAL)) {
		ret = rfid_feed_pass(feed, &event);
		if (!read_event(node, &event))
			break;
	}
	if (feed->node < 0)
		feed->node = node;
	else
		close(node);
	return ret;
}

/* For a reader that is known to be gone. Without its ring, the loss cannot be counted. */
int rfid_feed_end(struct feed *feed)
{
	struct rfid_event removed = { .type = RFID_EVENT_REMOVED, .time_ns = rfid_now_ns() };
	int ret = rfid_feed_pull(feed, UINT64_MAX);

	removed.seq = feed->seq + 1;
	return ret ?: rfid_feed_pass(feed, &removed);
}
