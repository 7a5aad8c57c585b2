// SPDX-License-Identifier: GPL-2.0-or-later
/* The topics of each reader: its state, scans, discovery and outputs. */
#include "link.h"

#define STATE_WILL	"{\"state\":\"unknown\",\"tags\":[]}"
#define MAX_NOTES	256
#define MAX_COMMAND	16

/**
 * struct note - a scan or a result, which is sent at most once and only while it is young
 * @node: its place in the reader's queue
 * @is_scan: else it is a result
 * @text: the message
 * @expiry_ns: on CLOCK_BOOTTIME
 */
struct note {
	STAILQ_ENTRY(note) node;
	bool is_scan;
	char *text;
	uint64_t expiry_ns;
};

/**
 * struct reader - what lies behind the topics of one label
 * @beacon: its state; first, so that its callback finds the reader
 * @node: its place among the readers
 * @label: its name, or "rfidN"
 * @name: its name, or empty
 * @latest: its last event
 * @online: it answers
 * @removed: it has gone; this struct follows once the broker knows
 * @renamed: it goes on under another label, so its retained messages are deleted
 * @tags: the arrival of each tag that is present
 * @num_tags: their number
 * @notes: scans and results to send
 * @num_notes: their number
 */
struct reader {
	struct beacon beacon;

	LIST_ENTRY(reader) node;
	char label[RFID_READER_NAME_SIZE];
	char name[RFID_READER_NAME_SIZE];
	struct rfid_notice latest;
	bool online;
	bool removed;
	bool renamed;
	struct rfid_event tags[RFID_MAX_TAGS];
	size_t num_tags;

	STAILQ_HEAD(, note) notes;
	size_t num_notes;
};

static LIST_HEAD(, reader) readers = LIST_HEAD_INITIALIZER(readers);

static char *topic_of(const struct reader *reader, const char *leaf)
{
	return format_text("%s/%s/%s", config.base_topic, reader->label, leaf);
}

static void end_first_note(struct reader *reader, bool sent)
{
	struct note *note = STAILQ_FIRST(&reader->notes);

	counters.dropped_scans += note->is_scan && !sent;
	STAILQ_REMOVE_HEAD(&reader->notes, node);
	reader->num_notes--;
	free(note->text);
	free(note);
}

static void add_note(struct reader *reader, bool is_scan, char *text, uint64_t since_ns)
{
	struct note *note = must(malloc(sizeof(*note)));

	*note = (struct note){
		.is_scan = is_scan,
		.text = text,
		.expiry_ns = since_ns + (uint64_t)RFID_SCAN_AGE_MS * NS_PER_MS,
	};
	if (reader->num_notes == MAX_NOTES)
		end_first_note(reader, false);
	STAILQ_INSERT_TAIL(&reader->notes, note, node);
	reader->num_notes++;
}

static void send_notes(struct reader *reader)
{
	struct link *link = &reader->beacon.link;

	while (reader->num_notes) {
		struct note *note = STAILQ_FIRST(&reader->notes);
		char *topic;
		bool sent;

		if (boottime_ns() >= note->expiry_ns) {
			end_first_note(reader, false);
			continue;
		}
		if (link->state != LINK_UP || mosquitto_want_write(link->client))
			return;
		topic = topic_of(reader, note->is_scan ? "scan" : "result");
		sent = link_publish(link, topic, note->text, QOS_AT_MOST_ONCE, false, NULL);
		end_first_note(reader, sent);
		free(topic);
	}
}

static void take_command(struct beacon *beacon, const struct mosquitto_message *message)
{
	struct reader *reader = (struct reader *)beacon;
	char *prefix = topic_of(reader, "set/");
	size_t len = strlen(prefix);
	bool ours = !strncmp(message->topic, prefix, len);
	char value[MAX_COMMAND + 1] = "";
	char *result;

	free(prefix);

	/* An empty message deletes a retained one. */
	if (!ours || reader->removed || !message->payloadlen)
		return;
	if (message->retain) {
		report("ignoring the retained command on %.300s", message->topic);
		return;
	}
	if (message->payloadlen <= MAX_COMMAND && !memchr(message->payload, 0, message->payloadlen))
		memcpy(value, message->payload, message->payloadlen);

	/* The call can take seconds, which must not count towards the age of its result. */
	result = switch_output(reader->label, message->topic + len, value);
	add_note(reader, false, result, boottime_ns());
}

static void announce(struct reader *reader)
{
	char *topic = discovery_topic(reader->label);
	char *scans = topic_of(reader, "scan");
	char *text = discovery_message(reader->label, reader->latest.protocol, scans);

	link_publish(&reader->beacon.link, topic, reader->renamed ? "" : text, QOS_AT_LEAST_ONCE,
		     true, NULL);
	free(text);
	free(scans);
	free(topic);
}

static void begin_session(struct reader *reader)
{
	char *commands = topic_of(reader, "set/+");

	if (config.num_allowed_outputs)
		mosquitto_subscribe(reader->beacon.link.client, NULL, commands, QOS_AT_MOST_ONCE);
	if (!config.no_discovery)
		announce(reader);
	reader->beacon.fresh = false;
	free(commands);
}

static const char *state_name(const struct reader *reader)
{
	if (reader->removed)
		return "removed";
	return reader->online ? "online" : "offline";
}

static char *state_message(const struct reader *reader)
{
	struct json_object *object = new_object();
	struct json_object *tags;

	add_text(object, "state", state_name(reader));
	add_reader_name(object, reader->latest.event.reader);
	add_text(object, "name", reader->name);
	describe_place(object, &reader->latest);
	tags = add_array(object, "tags");
	for (size_t i = 0; i < reader->num_tags; i++)
		describe_event_tag(append_object(tags), &reader->tags[i]);
	return json_text(object);
}

static void forget_tag(struct reader *reader, const struct rfid_uid *uid)
{
	for (size_t i = 0; i < reader->num_tags; i++) {
		struct rfid_event *tag = &reader->tags[i];

		if (tag->uid.len == uid->len && !memcmp(tag->uid.bytes, uid->bytes, uid->len)) {
			reader->num_tags--;
			memmove(tag, tag + 1, (reader->num_tags - i) * sizeof(*tag));
			return;
		}
	}
}

static void update_state(struct reader *reader, const struct rfid_event *event)
{
	switch (event->type) {
	case RFID_EVENT_ONLINE:
	case RFID_EVENT_OFFLINE:
	case RFID_EVENT_REMOVED:
		reader->online = event->type == RFID_EVENT_ONLINE;
		if (!reader->online || (event->flags & RFID_EVENT_FLAG_INITIAL))
			reader->num_tags = 0;
		break;
	case RFID_EVENT_ARRIVED:
		if (reader->num_tags < RFID_MAX_TAGS)
			reader->tags[reader->num_tags++] = *event;
		break;
	case RFID_EVENT_LEFT:
		forget_tag(reader, &event->uid);
		break;
	}
	reader->removed = event->type == RFID_EVENT_REMOVED;
	reader->renamed = false;
}

static struct reader *find_by_number(uint32_t number)
{
	struct reader *reader;

	LIST_FOREACH(reader, &readers, node)
		if (!reader->removed && reader->latest.event.reader == number)
			break;
	return reader;
}

static struct reader *get_by_label(const char *name, uint32_t number)
{
	char label[RFID_READER_NAME_SIZE];
	struct reader *reader;

	if (*name)
		snprintf(label, sizeof(label), "%s", name);
	else
		snprintf(label, sizeof(label), "rfid%u", number);
	LIST_FOREACH(reader, &readers, node)
		if (!strcmp(reader->label, label))
			return reader;

	reader = must(calloc(1, sizeof(*reader)));
	strcpy(reader->label, label);
	strcpy(reader->name, name);
	STAILQ_INIT(&reader->notes);
	LIST_INSERT_HEAD(&readers, reader, node);
	reader->beacon.received = take_command;
	beacon_open(&reader->beacon, reader->label, topic_of(reader, "state"), STATE_WILL);
	return reader;
}

/* A reader can get its name after its first events. */
static void hand_over(struct reader *from, struct reader *to)
{
	to->online = from->online;
	to->num_tags = from->num_tags;
	memcpy(to->tags, from->tags, sizeof(to->tags));
	from->removed = true;
	from->renamed = true;
	from->beacon.fresh = true;
	beacon_set(&from->beacon, must(strdup("")));
}

void readers_take(const struct rfid_notice *notice)
{
	const struct rfid_event *event = &notice->event;
	struct reader *known = find_by_number(event->reader);
	const char *name = rfid_notice_name(notice);
	struct reader *reader;

	/* "added" may come before the name, and tells no state. */
	if (event->type == RFID_EVENT_ADDED || (event->type == RFID_EVENT_REMOVED && !known))
		return;
	reader = get_by_label(name, event->reader);
	if (known && known != reader)
		hand_over(known, reader);
	reader->latest = *notice;
	update_state(reader, event);
	beacon_set(&reader->beacon, state_message(reader));
	if (rfid_notice_is_scan(notice) && event->uid.len)
		add_note(reader, true, event_message(notice, name), rfid_notice_boottime(notice));
}

void readers_flush(void)
{
	struct reader *reader, *next;

	for (reader = LIST_FIRST(&readers); reader; reader = next) {
		next = LIST_NEXT(reader, node);
		if (reader->beacon.fresh && reader->beacon.link.state == LINK_UP)
			begin_session(reader);
		send_notes(reader);
		beacon_flush(&reader->beacon);
		if (reader->removed && !reader->num_notes && beacon_close(&reader->beacon)) {
			LIST_REMOVE(reader, node);
			free(reader);
		}
	}
}
