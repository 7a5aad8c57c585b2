/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * The parts of the monitor.
 *
 * Netlink tells of every reader and sets the order (netlink.c). Where the node of
 * a reader can be opened, its ring supplies what netlink lacks: the UID for an
 * unprivileged user, the events of an overrun, and in a container everything. A
 * feed merges the two by sequence number (feed.c), and monitor.c drives the feeds.
 */
#ifndef LIBRFID_MONITOR_H
#define LIBRFID_MONITOR_H

#include <sys/queue.h>

#include "internal.h"

struct nl_sock;

/**
 * struct queued - a notice in a list
 * @link: its place there
 * @notice: the notice
 */
struct queued {
	STAILQ_ENTRY(queued) link;
	struct rfid_notice notice;
};

STAILQ_HEAD(queue, queued);

/**
 * struct channel - the netlink side of a monitor
 * @sock: gets the events, and the news that the family has been registered
 * @family: the number of the family; 0 while there is none
 */
struct channel {
	struct nl_sock *sock;
	int family;
};

/**
 * struct feed - one reader, from added to removed
 * @link: its place in the monitor
 * @out: where its notices go
 * @identity: its number, protocol, port and address
 * @node: its node, or -1
 * @seq: of the last event that was passed on or counted as lost
 * @since_ns: a time at which it existed
 * @stale: events were lost, and the state has not been told since
 * @ended: removed has been passed on
 */
struct feed {
	LIST_ENTRY(feed) link;
	struct queue *out;
	struct rfid_notice identity;
	int node;
	uint64_t seq;
	uint64_t since_ns;
	bool stale;
	bool ended;
};

static inline bool is_tag_event(const struct rfid_event *event)
{
	return event->tag_type != RFID_TAG_NONE;
}

uint64_t rfid_now_ns(void);
int rfid_queue_add(struct queue *queue, const struct rfid_notice *notice);
bool rfid_queue_take(struct queue *queue, struct rfid_notice *notice);
void rfid_queue_clear(struct queue *queue);

int rfid_channel_open(struct channel *channel);
int rfid_channel_join(struct channel *channel);
void rfid_channel_close(struct channel *channel);
int rfid_channel_receive(struct channel *channel, struct queue *events);
int rfid_channel_dump(struct channel *channel, struct queue *states);

int rfid_feed_open_node(struct feed *feed);
void rfid_feed_close_node(struct feed *feed);
void rfid_feed_identify(struct feed *feed, const struct rfid_info *info);
int rfid_feed_pass(struct feed *feed, const struct rfid_event *event);
int rfid_feed_pull(struct feed *feed, uint64_t last);
int rfid_feed_merge(struct feed *feed, const struct rfid_event *event);
int rfid_feed_restate(struct feed *feed);
int rfid_feed_end(struct feed *feed);

#endif
