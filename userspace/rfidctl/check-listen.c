// SPDX-License-Identifier: GPL-2.0-or-later
/* The check of a reader that only sends: does it repeat its frame while a tag rests? */
#include <signal.h>
#include <sys/param.h>

#include "check.h"

/* Without --wait. Such a reader tells nothing until a tag is brought to it. */
#define AWAIT_MS	5000
/* The slowest reader that is known to repeat does so every 65 ms. */
#define LISTEN_MS	1000

/**
 * struct frames - what a reader has sent of one tag
 * @first: the event of the first frame
 * @last_ns: when the latest came
 * @count: their number
 */
struct frames {
	struct rfid_event first;
	uint64_t last_ns;
	unsigned int count;
};

bool only_sends(const struct rfid_info *info)
{
	char names[] = LISTEN_ONLY_NAMES, *rest;

	for (char *name = strtok_r(names, ", ", &rest); name; name = strtok_r(NULL, ", ", &rest))
		if (!strcmp(name, info->protocol))
			return true;
	return false;
}

/* One frame can give both "arrived" and "seen", which then have the same time. */
static void count_frame(struct frames *frames, const struct rfid_event *event)
{
	if (event->type != RFID_EVENT_ARRIVED && event->type != RFID_EVENT_SEEN)
		return;
	if (!frames->count)
		frames->first = *event;
	if (memcmp(&event->uid, &frames->first.uid, sizeof(event->uid)) ||
	    event->time_ns == frames->last_ns)
		return;
	frames->last_ns = event->time_ns;
	frames->count++;
}

static int listen_for_frames(struct check *check, struct frames *frames)
{
	uint32_t wait_ms = check->cli->call.wait_ms ?: AWAIT_MS;
	const struct rfid_notice *notice;
	struct rfid_monitor *monitor;
	uint64_t since = now_ns();
	int ret = rfid_monitor_open(check->cli->info.number, &monitor);

	if (!ret)
		inform("bring a tag to the reader now, and hold it there for two seconds");
	while (!ret) {
		uint64_t waited = ms_since(since);
		bool was_silent = !frames->count;

		if (waited >= wait_ms)
			break;
		ret = rfid_monitor_next(monitor, wait_ms - waited, &notice);
		if (!ret)
			count_frame(frames, &notice->event);
		if (was_silent && frames->count) {
			since = now_ns();
			wait_ms = LISTEN_MS;
		}
	}
	rfid_monitor_close(monitor);
	return ret == -EAGAIN ? 0 : ret;
}

/* Only with one sighting and continuous=on does each frame give an event. */
static int listen_to_each_frame(struct check *check, int64_t sightings, struct frames *frames)
{
	struct rfid_reader *reader = check->cli->reader;
	int64_t continuous;
	bool stopping;
	int ret;

	ret = rfid_get_control(reader, RFID_CTRL_CONTINUOUS, &continuous);
	if (!ret)
		ret = rfid_set_control(reader, RFID_CTRL_CONTINUOUS, true);
	if (ret)
		return ret;
	ret = rfid_set_control(reader, RFID_CTRL_SIGHTINGS, 1);
	if (!ret)
		ret = listen_for_frames(check, frames);

	stopping = interrupted();
	forget_signal();
	rfid_set_control(reader, RFID_CTRL_SIGHTINGS, sightings);
	rfid_set_control(reader, RFID_CTRL_CONTINUOUS, continuous);
	if (stopping)
		raise(SIGINT);
	return ret;
}

enum verdict test_sightings(struct check *check)
{
	struct frames frames = {};
	int64_t sightings;
	const char *type;
	int ret;

	ret = rfid_get_control(check->cli->reader, RFID_CTRL_SIGHTINGS, &sightings);
	if (!ret)
		ret = listen_to_each_frame(check, sightings, &frames);
	if (ret == -EBADF)
		return verdict(check, SKIPPED, "needs the right to write the node");
	if (ret)
		return call_failed(check, "listen", ret);
	if (!frames.count)
		return verdict(check, SKIPPED, "no frame came; bring a tag during the check");

	type = rfid_tag_type_name(frames.first.tag_type);
	if (frames.count == 1 && sightings > 1)
		return verdict(check, FAILED,
			       "an %s tag gave one frame, and the driver waits for two; if it was held there, 'rfidctl set sightings=1'",
			       type);
	if (frames.count == 1)
		return verdict(check, OK, "an %s tag gave one frame, which is all that it takes",
			       type);
	if (sightings == 1)
		return verdict(check, NOTE,
			       "an %s tag gave %u frames, so 'rfidctl set sightings=2' would keep ghosts out",
			       type, frames.count);
	return verdict(check, OK, "an %s tag gave %u frames, and two are needed", type,
		       frames.count);
}
