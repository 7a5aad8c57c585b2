// SPDX-License-Identifier: GPL-2.0-or-later
/* The monitor of watch, run and type, and the queue of scans of the last two. */
#include <poll.h>

#include "claim.h"
#include "scans.h"
#include "settings.h"

/* A reader that the settings name is worth waiting for. Any other has to be there. */
static enum status check_reader(struct cli *cli)
{
	const char *name = cli->opt[OPT_DEVICE];
	struct settings settings;
	bool listed = false;
	uint32_t number;

	if (name && rfid_name_in(name)) {
		settings_load(&settings, NULL, NULL);
		listed = settings_have_reader(&settings, rfid_name_in(name));
		settings_free(&settings);
	}
	return listed ? STATUS_DONE : chosen_reader(cli, &number);
}

/* Takes -d and --repeat-delay. */
enum status open_monitor(struct cli *cli, struct rfid_monitor **monitor)
{
	uint32_t delay_ms = 0;
	enum status status;
	int ret;

	status = parse_seconds("--repeat-delay", cli->opt[OPT_REPEAT_DELAY], &delay_ms) ?:
		 check_reader(cli);
	if (status)
		return status;
	catch_signals();
	ret = rfid_monitor_open_name(cli->opt[OPT_DEVICE], monitor);
	if (ret == -ENOPKG)
		return fail_no_module();
	if (ret)
		return fail(ret, "cannot follow the readers: %s", strerror(-ret));
	rfid_monitor_set_repeat_delay(*monitor, delay_ms);
	return STATUS_DONE;
}

/* After such an error of the monitor, its descriptor announces a retry. */
bool is_passing(int error)
{
	return error == -EMFILE || error == -ENFILE || error == -ENOMEM;
}

/* Takes --left and --max-age too. */
enum status scan_queue_open(struct scan_queue *queue, struct cli *cli)
{
	*queue = (struct scan_queue){
		.max_age_ms = RFID_SCAN_AGE_MS,
		.departures = cli->opt[OPT_LEFT],
	};
	TAILQ_INIT(&queue->waiting);
	TAILQ_INIT(&queue->present);
	if (parse_seconds("--max-age", cli->opt[OPT_MAX_AGE], &queue->max_age_ms))
		return STATUS_USAGE;
	if (!queue->max_age_ms)
		return usage("--max-age must be more than 0");
	return open_monitor(cli, &queue->monitor);
}

static void append(struct scan_list *list, struct scan *scan)
{
	TAILQ_INSERT_TAIL(list, scan, link);
	scan->list = list;
}

static void unlink_scan(struct scan *scan)
{
	TAILQ_REMOVE(scan->list, scan, link);
}

static struct scan *new_scan(const struct rfid_notice *notice, enum rfid_event_type type)
{
	struct scan *scan = must(calloc(1, sizeof(*scan)));
	char reader[RFID_READER_NAME_SIZE], uid[RFID_UID_TEXT_SIZE];
	const char *name = rfid_notice_name(notice);

	scan->event = notice->event;
	scan->event.type = type;
	scan->boottime_ns = rfid_notice_boottime(notice);
	strcpy(scan->name, name);
	strcpy(scan->uid, rfid_uid_text(&notice->event.uid, uid));
	snprintf(reader, sizeof(reader), "rfid%u", notice->event.reader);
	snprintf(scan->label, sizeof(scan->label), "%s %s %s", uid,
		 type == RFID_EVENT_LEFT ? "leaving" : "on", *name ? name : reader);
	return scan;
}

static void add_arrival(struct scan_queue *queue, const struct rfid_notice *notice)
{
	struct scan *scan;

	if (!notice->event.uid.len) {
		fail(EACCES, "a scan on rfid%u is dropped: its UID is only for the group 'rfid'",
		     notice->event.reader);
		return;
	}
	scan = new_scan(notice, RFID_EVENT_ARRIVED);
	if (queue->num_arrivals == MAX_WAITING_SCANS) {
		fail(ENOBUFS, "%s: dropped, as %d scans are waiting", scan->label,
		     MAX_WAITING_SCANS);
		free(scan);
		return;
	}
	append(&queue->waiting, scan);
	queue->num_arrivals++;
	if (queue->departures) {
		scan->departure = new_scan(notice, RFID_EVENT_LEFT);
		append(&queue->present, scan->departure);
	}
}

/* Without @uid, of all tags on the reader. */
static void add_departures(struct scan_queue *queue, uint32_t reader, const struct rfid_uid *uid)
{
	struct scan *next;

	for (struct scan *scan = TAILQ_FIRST(&queue->present); scan; scan = next) {
		next = TAILQ_NEXT(scan, link);
		if (scan->event.reader != reader)
			continue;
		if (uid && memcmp(uid, &scan->event.uid, sizeof(*uid)))
			continue;
		unlink_scan(scan);
		append(&queue->waiting, scan);
	}
}

static void take_notice(struct scan_queue *queue, const struct rfid_notice *notice)
{
	const struct rfid_event *event = &notice->event;
	char uid[RFID_UID_TEXT_SIZE];

	if (notice->lost)
		fail(ENOBUFS, "%" PRIu64 " events of rfid%u were lost", (uint64_t)notice->lost,
		     event->reader);

	switch (event->type) {
	case RFID_EVENT_ARRIVED:
		if (rfid_notice_is_scan(notice))
			add_arrival(queue, notice);
		else if (!(event->flags & RFID_EVENT_FLAG_INITIAL) &&
			 has_age(rfid_notice_boottime(notice), RFID_SCAN_AGE_MS))
			fail(ETIME, "%s on rfid%u: dropped, as it was too old when it got here",
			     rfid_uid_text(&event->uid, uid), event->reader);
		break;
	case RFID_EVENT_LEFT:
		add_departures(queue, event->reader, &event->uid);
		break;
	case RFID_EVENT_ONLINE:
	case RFID_EVENT_OFFLINE:
	case RFID_EVENT_REMOVED:
		/* The state that is told after a loss begins so, and a "left" may be missing. */
		add_departures(queue, event->reader, NULL);
		break;
	}
}

/* Takes in what the monitor has, without waiting. */
enum status scan_queue_fill(struct scan_queue *queue)
{
	const struct rfid_notice *notice;
	int ret;

	while (!(ret = rfid_monitor_next(queue->monitor, 0, &notice)))
		take_notice(queue, notice);
	if (is_passing(ret) && !queue->behind)
		inform("cannot catch up yet: %s", strerror(-ret));
	queue->behind = is_passing(ret);
	if (ret == -EAGAIN || ret == -EINTR || queue->behind)
		return STATUS_DONE;
	return fail(ret, "cannot go on following the readers: %s", strerror(-ret));
}

static struct scan *take_first(struct scan_queue *queue)
{
	struct scan *scan = TAILQ_FIRST(&queue->waiting);

	if (!scan)
		return NULL;
	unlink_scan(scan);
	if (scan->event.type == RFID_EVENT_ARRIVED)
		queue->num_arrivals--;
	return scan;
}

static void drop(struct scan *scan)
{
	if (scan->departure)
		unlink_scan(scan->departure);
	free(scan->departure);
	free(scan);
}

/* Returns the next one for free(), or NULL. A departure undoes something, so it never expires. */
struct scan *scan_queue_take(struct scan_queue *queue)
{
	struct scan *scan;

	while ((scan = take_first(queue))) {
		if (scan->event.type == RFID_EVENT_LEFT ||
		    !has_age(scan->boottime_ns, queue->max_age_ms))
			break;
		fail(ETIME, "%s: dropped, as it has waited for more than %g s", scan->label,
		     queue->max_age_ms / 1000.0);
		drop(scan);
	}
	return scan;
}

/* Until there is news from the monitor or on @fd, or a signal. */
void scan_queue_wait(const struct scan_queue *queue, int fd, int timeout_ms)
{
	struct pollfd fds[] = {
		{ .fd = rfid_monitor_fd(queue->monitor), .events = POLLIN },
		{ .fd = fd, .events = POLLIN },
	};

	poll(fds, ARRAY_SIZE(fds), timeout_ms);
}

void scan_queue_close(struct scan_queue *queue)
{
	struct scan *scan;

	while ((scan = take_first(queue))) {
		fail(ECANCELED, "%s: dropped, as rfidctl is ending", scan->label);
		drop(scan);
	}
	while ((scan = TAILQ_FIRST(&queue->present))) {
		unlink_scan(scan);
		free(scan);
	}
	rfid_monitor_close(queue->monitor);
}
