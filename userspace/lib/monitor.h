/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * The parts of the monitor.
 *
 * Netlink tells of every reader and sets the order (netlink.c). Where the node of
 * a reader can be opened, its ring supplies what netlink lacks: the UID for an
 * unprivileged user, the events of an overrun, and in a container everything. A
 * feed merges the two by sequence number (feed.c), and follow.c drives the feeds.
 * monitor.c hands their notices to the caller, and scan.c tells which are scans.
 */
#ifndef LIBRFID_MONITOR_H
#define LIBRFID_MONITOR_H

#include <sys/queue.h>

#include "scan.h"

struct nl_sock;

/**
 * struct queued - a notice in a list
 * @link: its place there
 * @notice: the notice
 * @name: of its reader, or empty
 */
struct queued {
	STAILQ_ENTRY(queued) link;
	struct rfid_notice notice;
	char name[RFID_READER_NAME_SIZE];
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
 * @name: its name, or empty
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
	char name[RFID_READER_NAME_SIZE];
	int node;
	uint64_t seq;
	uint64_t since_ns;
	bool stale;
	bool ended;
};

LIST_HEAD(feeds, feed);

/**
 * struct rfid_monitor - the handle
 * @number: the reader to follow, or %RFID_ALL_READERS
 * @name: the name of the reader to follow, or empty
 * @channel: netlink; without a socket, the nodes alone are followed
 * @feeds: the readers
 * @received: events from netlink that no feed has taken yet
 * @ready: notices for the caller
 * @current: the one that the caller has
 * @current_name: the name of its reader, or empty
 * @current_scan: it is a scan for as long as it is young
 * @current_ns: its time on CLOCK_BOOTTIME
 * @scans: the memory for telling scans
 * @epoll: all that can bring news
 * @alarm: a timer in @epoll, for work that no other descriptor would announce
 * @alarm_set: @alarm is running or has expired
 * @resume: a timer in @epoll that is cancelled when the host resumes
 * @inotify: changes in /dev; used without netlink only
 * @overrun: netlink may have dropped events
 * @held: the first of @received waits for udev
 */
struct rfid_monitor {
	uint32_t number;
	char name[RFID_READER_NAME_SIZE];
	struct channel channel;
	struct feeds feeds;
	struct queue received;
	struct queue ready;
	struct rfid_notice current;
	char current_name[RFID_READER_NAME_SIZE];
	bool current_scan;
	uint64_t current_ns;
	struct scan_filter scans;
	int epoll;
	int alarm;
	bool alarm_set;
	int resume;
	int inotify;
	bool overrun;
	bool held;
};

static inline bool is_tag_event(const struct rfid_event *event)
{
	return event->tag_type != RFID_TAG_NONE;
}

int rfid_queue_add_named(struct queue *queue, const struct rfid_notice *notice, const char *name);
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

int rfid_follow_listen(struct rfid_monitor *monitor, int fd);
int rfid_follow_start(struct rfid_monitor *monitor);
int rfid_follow_step(struct rfid_monitor *monitor);
void rfid_follow_stop(struct rfid_monitor *monitor);

#endif
