// SPDX-License-Identifier: GPL-2.0-or-later
/* watch. */
#include <poll.h>
#include <signal.h>
#include <unistd.h>

#include "scans.h"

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
			print_json(stdout, describe_event(notice, rfid_notice_name(notice)));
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
