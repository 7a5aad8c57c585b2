// SPDX-License-Identifier: GPL-2.0-or-later
/* watch. */
#include <poll.h>
#include <signal.h>
#include <unistd.h>

#include "scans.h"

static void print_as_json(const struct rfid_notice *notice)
{
	const struct rfid_event *event = &notice->event;
	struct json_object *object = new_object();
	char date[32];

	add_text(object, "event", rfid_event_name(event->type));
	add_reader_name(object, event->reader);
	add_text(object, "name", rfid_notice_name(notice));
	add_number(object, "seq", event->seq);
	add_seconds(object, "time", event->time_ns);
	add_text(object, "date", utc_date(event->time_ns, date));
	add_text(object, "protocol", notice->protocol);
	add_text(object, "port", notice->port);
	if (notice->address != RFID_NO_ADDRESS)
		add_number(object, "address", notice->address);
	if (event->type == RFID_EVENT_CHANGED) {
		add_text(object, "control", rfid_input_name(event->control));
		add_text(object, "value", event->value ? "on" : "off");
	}
	if (event->tag_type)
		add_text(object, "type", rfid_tag_type_name(event->tag_type));
	if (event->uid.len)
		add_hex(object, "uid", event->uid.bytes, event->uid.len);
	add_badge(object, event->tag_type, &event->uid);
	if (event->data_len || event->data_error)
		add_number(object, "offset", event->data_offset);
	if (event->data_error)
		add_text(object, "error", errno_name(event->data_error));
	else if (event->data_len)
		add_hex(object, "data", event->data, event->data_len);
	if (event->flags & RFID_EVENT_FLAG_INITIAL)
		add_bool(object, "initial", true);
	if (notice->lost)
		add_number(object, "lost", notice->lost);
	print_json(stdout, object);
}

static void print_tag(const struct rfid_event *event)
{
	char uid[RFID_UID_TEXT_SIZE];
	struct chip_badge badge;

	printf("%s %s", rfid_tag_type_name(event->tag_type),
	       event->uid.len ? rfid_uid_text(&event->uid, uid) : "(UID withheld)");
	if (get_badge(event->tag_type, &event->uid, &badge))
		printf(" (%s)", badge.dez10);
	if (event->data_error) {
		printf("  auto-read failed: %s", rfid_strerror(event->data_error));
	} else if (event->data_len) {
		printf("  at %u: ", event->data_offset);
		print_hex(event->data, event->data_len, 0);
	}
}

static void print_place(const struct rfid_notice *notice)
{
	printf("%s on %s", notice->protocol, notice->port);
	if (notice->address != RFID_NO_ADDRESS)
		printf(", address %u", notice->address);
}

static void print_as_text(const struct rfid_notice *notice)
{
	const struct rfid_event *event = &notice->event;
	char time[16];

	printf("%s  rfid%-2u %-8s ", time_of_day(event->time_ns, time), event->reader,
	       rfid_event_name(event->type));
	if (event->tag_type)
		print_tag(event);
	else if (event->type == RFID_EVENT_CHANGED)
		printf("%s=%s", rfid_input_name(event->control), event->value ? "on" : "off");
	else
		print_place(notice);
	if (*rfid_notice_name(notice))
		printf("  [%s]", rfid_notice_name(notice));
	if (event->flags & RFID_EVENT_FLAG_INITIAL)
		fputs("  [initial]", stdout);
	if (notice->lost)
		printf("  [%" PRIu64 " lost before this]", notice->lost);
	putchar('\n');
}

/* Also ends when the other end of our pipe has gone, so that its supervisor can start anew. */
static int next_notice(struct rfid_monitor *monitor, bool scans, const struct rfid_notice **notice)
{
	struct pollfd fds[] = {
		{ .fd = rfid_monitor_fd(monitor), .events = POLLIN },
		{ .fd = STDOUT_FILENO },
	};
	bool told = false;

	while (!interrupted()) {
		int ret = scans ? rfid_monitor_next_scan(monitor, 0, notice) :
				  rfid_monitor_next(monitor, 0, notice);
		bool passing = is_passing(ret);

		if (ret != -EAGAIN && !passing)
			return ret;
		if (passing && !told)
			inform("cannot catch up yet: %s", strerror(-ret));
		told |= passing;
		if (poll(fds, ARRAY_SIZE(fds), -1) > 0 && fds[1].revents) {
			raise(SIGPIPE);
			return -EPIPE;
		}
	}
	return -EINTR;
}

enum status cmd_watch(struct cli *cli)
{
	bool scans = cli->opt[OPT_SCANS] || cli->opt[OPT_REPEAT_DELAY];
	const struct rfid_notice *notice;
	struct rfid_monitor *monitor;
	enum status status;
	uint32_t count = 0;
	int ret = 0;

	status = parse_number("--count", cli->opt[OPT_COUNT], 1, UINT32_MAX, &count) ?:
		 open_monitor(cli, &monitor);
	if (status)
		return status;

	for (uint64_t lines = 0; !ret && (!count || lines < count); lines++) {
		ret = next_notice(monitor, scans, &notice);
		if (ret)
			break;
		if (cli->opt[OPT_JSON])
			print_as_json(notice);
		else
			print_as_text(notice);
		if (fflush(stdout))
			ret = -errno;
	}
	rfid_monitor_close(monitor);
	clearerr(stdout);
	if (ret && !interrupted())
		return fail(ret, "cannot go on watching: %s", strerror(-ret));
	return STATUS_DONE;
}
