/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Connections to the broker. */
#ifndef RFID_MQTT_LINK_H
#define RFID_MQTT_LINK_H

#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>

#include <mosquitto.h>

#include "config.h"

struct link;

/**
 * struct link_ops - what the owner of a link is told
 * @connected: the broker has accepted a new session, which knows nothing of the last
 * @acknowledged: the broker has answered the message @mid
 * @received: a message has come; may be NULL
 */
struct link_ops {
	void (*connected)(struct link *link);
	void (*acknowledged)(struct link *link, int mid, bool refused);
	void (*received)(struct link *link, const struct mosquitto_message *message);
};

enum link_state {
	LINK_DOWN,
	LINK_DIALLING,		/* the client belongs to the thread */
	LINK_HANDSHAKE,
	LINK_UP,
};

struct will {
	const char *topic;
	const char *payload;
	int qos;
	bool retain;
};

/**
 * struct link - a connection that is made again whenever it fails
 * @ops: set by the owner
 * @label: set by the owner; NULL for the link of the events, which the others wait for
 * @will: set by the owner; none without a topic
 * @node: its place among all links
 * @client: libmosquitto's side, new for each attempt
 * @state: how far it is
 * @deadline_ns: when to try again, or to give the handshake up
 * @thread: resolves and connects, which libmosquitto does only by blocking
 * @dialled: @thread has ended
 * @dial_result: of @thread, a MOSQ_ERR_*
 * @dial_errno: goes with @dial_result
 * @cause: why this attempt fails, if a callback has learnt it
 * @told: the last failure that was reported
 */
struct link {
	const struct link_ops *ops;
	const char *label;
	struct will will;

	LIST_ENTRY(link) node;
	struct mosquitto *client;
	enum link_state state;
	uint64_t deadline_ns;
	pthread_t thread;
	atomic_bool dialled;
	int dial_result;
	int dial_errno;
	char cause[160];
	char told[160];
};

/* client.c */
int client_create(struct link *link, struct errmsg *err);

/* link.c */
int links_init(void);
void link_open(struct link *link);
bool link_close(struct link *link);
bool link_publish(struct link *link, const char *topic, const char *text, int qos, bool retain,
		  int *mid);
void links_wait(struct pollfd *others, size_t num_others);

/**
 * struct beacon - a retained message that a last will replaces, and its link
 * @link: the connection; first, so that its callbacks find the beacon
 * @topic: of the message
 * @text: the message
 * @changed: the broker has yet to be sent @text
 * @fresh: the session is new; for the owner to clear
 * @mid: of the message that awaits its acknowledgment, or 0
 * @received: gets the messages of other topics; may be NULL
 */
struct beacon {
	struct link link;
	char *topic;
	char *text;
	bool changed;
	bool fresh;
	int mid;
	void (*received)(struct beacon *beacon, const struct mosquitto_message *message);
};

/* beacon.c */
void beacon_open(struct beacon *beacon, const char *label, char *topic, const char *will);
void beacon_set(struct beacon *beacon, char *text);
void beacon_flush(struct beacon *beacon);
bool beacon_close(struct beacon *beacon);

#endif
