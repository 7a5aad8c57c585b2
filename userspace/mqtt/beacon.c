// SPDX-License-Identifier: GPL-2.0-or-later
/* A retained message with a last will. Of several changes in a row, only the last may be sent. */
#include "link.h"

static void connected(struct link *link)
{
	struct beacon *beacon = (struct beacon *)link;

	beacon->changed = true;
	beacon->fresh = true;
	beacon->mid = 0;
	mosquitto_subscribe(link->client, NULL, beacon->topic, QOS_AT_MOST_ONCE);
}

static void acknowledged(struct link *link, int mid, bool refused)
{
	struct beacon *beacon = (struct beacon *)link;

	if (mid == beacon->mid)
		beacon->mid = 0;
}

static bool is_will(const struct link *link, const struct mosquitto_message *message)
{
	return (size_t)message->payloadlen == strlen(link->will.payload) &&
	       !memcmp(message->payload, link->will.payload, message->payloadlen);
}

/* After a power cut, the will of the last boot can come later than our first message. */
static void received(struct link *link, const struct mosquitto_message *message)
{
	struct beacon *beacon = (struct beacon *)link;

	if (!strcmp(message->topic, beacon->topic))
		beacon->changed |= !message->retain && is_will(link, message);
	else if (beacon->received)
		beacon->received(beacon, message);
}

static const struct link_ops beacon_ops = {
	.connected = connected,
	.acknowledged = acknowledged,
	.received = received,
};

/* Takes @topic over. */
void beacon_open(struct beacon *beacon, const char *label, char *topic, const char *will)
{
	beacon->topic = topic;
	beacon->link.ops = &beacon_ops;
	beacon->link.label = label;
	beacon->link.will = (struct will){
		.topic = topic,
		.payload = will,
		.qos = QOS_AT_LEAST_ONCE,
		.retain = true,
	};
	link_open(&beacon->link);
}

/* Takes @text over. */
void beacon_set(struct beacon *beacon, char *text)
{
	beacon->changed |= !beacon->text || strcmp(beacon->text, text);
	free(beacon->text);
	beacon->text = text;
}

void beacon_flush(struct beacon *beacon)
{
	if (beacon->changed && beacon->text && !beacon->mid &&
	    link_publish(&beacon->link, beacon->topic, beacon->text, QOS_AT_LEAST_ONCE, true,
			 &beacon->mid))
		beacon->changed = false;
}

/* Leaves the message with the broker. Returns false as long as the broker does not have it. */
bool beacon_close(struct beacon *beacon)
{
	if (beacon->link.state != LINK_UP || beacon->changed || beacon->mid ||
	    !link_close(&beacon->link))
		return false;
	free(beacon->topic);
	free(beacon->text);
	return true;
}
