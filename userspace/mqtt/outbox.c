// SPDX-License-Identifier: GPL-2.0-or-later
/* The queue of events. Each stays in it until the broker has acknowledged it. */
#include "link.h"

/**
 * struct letter - an event on its way
 * @node: its place in @waiting or @sent
 * @position: which event it is
 * @text: the message
 * @mid: its number in the present session, or 0 once it is acknowledged
 */
struct letter {
	STAILQ_ENTRY(letter) node;
	struct position position;
	char *text;
	int mid;
};

STAILQ_HEAD(letters, letter);

static struct letters waiting = STAILQ_HEAD_INITIALIZER(waiting);
static struct letters sent = STAILQ_HEAD_INITIALIZER(sent);
static size_t num_waiting, num_sent;
static bool overflowing;
static struct link uplink;

static void discard_first(struct letters *letters)
{
	struct letter *letter = STAILQ_FIRST(letters);

	STAILQ_REMOVE_HEAD(letters, node);
	free(letter->text);
	free(letter);
}

static void connected(struct link *link)
{
	STAILQ_CONCAT(&sent, &waiting);
	STAILQ_CONCAT(&waiting, &sent);
	num_waiting += num_sent;
	num_sent = 0;
}

static void acknowledged(struct link *link, int mid, bool refused)
{
	struct letter *letter;

	if (refused && !counters.refused++)
		report("the broker refuses events on %s", config.base_topic);
	STAILQ_FOREACH(letter, &sent, node) {
		if (letter->mid == mid) {
			letter->mid = 0;
			break;
		}
	}
	while (num_sent && !STAILQ_FIRST(&sent)->mid) {
		resume_acknowledge(&STAILQ_FIRST(&sent)->position);
		discard_first(&sent);
		num_sent--;
	}
}

static const struct link_ops outbox_ops = {
	.connected = connected,
	.acknowledged = acknowledged,
};

void outbox_start(void)
{
	uplink.ops = &outbox_ops;
	uplink.will = (struct will){
		.topic = config.will_topic,
		.payload = config.will_payload ? config.will_payload : "",
		.qos = config.will_qos,
		.retain = config.will_retain,
	};
	link_open(&uplink);
}

void outbox_add(const struct rfid_notice *notice, const char *name, uint64_t instance)
{
	struct letter *letter = must(malloc(sizeof(*letter)));

	*letter = (struct letter){
		.position.reader = notice->event.reader,
		.position.instance = instance,
		.position.seq = notice->event.seq,
		.text = event_message(notice, name),
	};
	counters.lost += notice->lost;
	STAILQ_INSERT_TAIL(&waiting, letter, node);
	num_waiting++;
	outbox_flush();
	if (num_waiting <= config.queue_size)
		return;

	if (!overflowing)
		report("the queue of %u events is full; dropping the oldest", config.queue_size);
	overflowing = true;
	discard_first(&waiting);
	num_waiting--;
	counters.dropped++;
}

void outbox_flush(void)
{
	while (num_waiting && num_sent < config.max_inflight) {
		struct letter *letter = STAILQ_FIRST(&waiting);

		if (!link_publish(&uplink, config.base_topic, letter->text, QOS_AT_LEAST_ONCE,
				  config.retain, &letter->mid))
			return;
		STAILQ_REMOVE_HEAD(&waiting, node);
		STAILQ_INSERT_TAIL(&sent, letter, node);
		num_waiting--;
		num_sent++;
	}
	if (overflowing && !num_waiting) {
		report("the queue is empty again; %" PRIu64 " events dropped since the start",
		       counters.dropped);
		overflowing = false;
	}
}

bool outbox_is_connected(void)
{
	return uplink.state == LINK_UP;
}

size_t outbox_length(void)
{
	return num_waiting + num_sent;
}

void outbox_stop(void)
{
	if (outbox_length())
		report("stopping with %zu events that the broker has not acknowledged",
		       outbox_length());
	link_close(&uplink);
}
