/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * rfid-mqtt: what all its files share.
 *
 * main.c takes events from librfid's monitor and gives each to two parts. outbox.c
 * publishes them all on one connection, and resume.c records how far the broker has
 * acknowledged them. readers.c keeps each reader's state, and publishes it and the
 * scans. MQTT has one last will for a connection, so each retained state has a
 * connection of its own (beacon.c). link.c keeps a connection up.
 */
#ifndef RFID_MQTT_H
#define RFID_MQTT_H

#include <sys/queue.h>

/* For the JSON and clock helpers of rfidctl */
#include "../rfidctl/rfidctl.h"

#define QOS_AT_MOST_ONCE	0
#define QOS_AT_LEAST_ONCE	1

/**
 * struct counters - what has gone missing since the start
 * @dropped: events that did not fit into the queue
 * @lost: events that the kernel's ring no longer held
 * @refused: events that the broker has rejected, which only MQTT 5 tells
 * @dropped_scans: scans that could not be sent while they were young
 */
struct counters {
	uint64_t dropped;
	uint64_t lost;
	uint64_t refused;
	uint64_t dropped_scans;
};

extern struct counters counters;

/* util.c */
__printf(1, 2) void report(const char *fmt, ...);
__printf(1, 2) char *format_text(const char *fmt, ...);
char *json_text(struct json_object *object);
const char *boot_id(void);
void wake_at(uint64_t monotonic_ns);
int take_timeout_ms(void);

/* message.c */
char *event_message(const struct rfid_notice *notice, const char *name);
char *discovery_topic(const char *label);
char *discovery_message(const char *label, const char *protocol, const char *scan_topic);

/**
 * struct position - a place in the events of a reader
 * @reader: the N of /dev/rfidN
 * @instance: tells the reader from others that had this number since the boot
 * @seq: of the event
 */
struct position {
	uint32_t reader;
	uint64_t instance;
	uint64_t seq;
};

/* resume.c */
int resume_load(const char *directory);
void resume_take(const struct rfid_notice *notice, const char *name);
void resume_acknowledge(const struct position *position);
void resume_save(bool at_once);

/* outbox.c */
void outbox_start(void);
void outbox_add(const struct rfid_notice *notice, const char *name, uint64_t instance);
void outbox_flush(void);
bool outbox_is_connected(void);
size_t outbox_length(void);
void outbox_stop(void);

/* readers.c */
void readers_take(const struct rfid_notice *notice);
void readers_flush(void);

/* outputs.c */
bool is_output(const char *control);
char *switch_output(const char *label, const char *control, const char *value);

#endif
