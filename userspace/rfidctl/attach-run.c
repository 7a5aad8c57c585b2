// SPDX-License-Identifier: GPL-2.0-or-later
/* An attached port: waiting for its readers, saying why none comes, and opening it again. */
#include <poll.h>
#include <signal.h>
#include <sys/epoll.h>
#include <sys/param.h>
#include <unistd.h>

#include "attach.h"

/* How often we look while the nodes are not printed yet, and after that. */
#define SEARCH_TICK_MS		100
#define WATCH_TICK_MS		2000
/* When the user is told that nothing has answered; a round of the search takes up to 8 s. */
#define ADVICE_MS		10000
/* One set-up can fail by a disturbance, so the driver gets the time for another. */
#define SETUP_GRACE_MS		2000
/*
 * A USB adapter can go deaf until it is opened again. That costs the readers their nodes,
 * so it waits out a restart or a short cut, and gets rarer while it does not help.
 */
#define FIRST_REOPEN_MS		20000
#define MAX_REOPEN_MS		80000
#define SCAN_MS			180000
#define CLOSED_MS		100

#define LATENCY_ADVICE		"a slow line, as through a device server, needs --set line-latency=MS"

/**
 * struct run - the progress of an attachment
 * @began_ns: when the port was first opened
 * @alive_ns: when a reader last answered, or the port was opened
 * @found_ns: when the search of this opening ended, or 0
 * @reopen_ms: how long the port may stay silent
 * @advised: the user has been told why the line may be silent
 * @reopen: the port is to be opened again
 */
struct run {
	uint64_t began_ns;
	uint64_t alive_ns;
	uint64_t found_ns;
	uint32_t reopen_ms;
	bool advised;
	bool reopen;
};

/* The pseudo-terminal of a bridge refuses every parity, but the server is told it. */
static const char *advice(const struct attachment *at, const struct rfid_port_status *status,
			  struct errmsg *out)
{
	const struct rfid_port_config *config = &at->options.config;
	uint32_t line_flags = at->bridge ? 0 : status->line_flags;

	errmsg_set(out, 0, "check its power and the wiring");
	if (line_flags & RFID_LINE_PARITY_REFUSED)
		errmsg_set(out, 0,
			   "%s; the port has refused the parity that RF300 and FEIG readers need, as the mini UART of a Raspberry Pi does",
			   out->text);
	if (line_flags & RFID_LINE_SPEED_REFUSED)
		errmsg_set(out, 0, "%s; the port has refused a baud rate", out->text);
	if (!config->num_addresses && !(config->flags & RFID_PORT_SCAN))
		errmsg_set(out, 0, "%s; readers on a bus need --address or --scan", out->text);
	if (!*config->protocol)
		errmsg_set(out, 0, "%s; a reader that only sends needs --protocol with one of %s",
			   out->text, LISTEN_ONLY_NAMES);
	errmsg_set(out, 0, "%s; " LATENCY_ADVICE, out->text);
	return out->text;
}

static const char *setup_failure(const struct attachment *at, const struct rfid_info *info,
				 struct errmsg *out)
{
	errmsg_set(out, 0,
		   "the %s reader on %s answers, but cannot be set up: its command %.*s fails (%s); %s",
		   info->protocol, at->port, (int)sizeof(info->setup_command), info->setup_command,
		   rfid_strerror(info->setup_error),
		   info->setup_error == ETIMEDOUT ? LATENCY_ADVICE :
		   "please report it, with a capture from 'rfidctl trace --record FILE'");
	return out->text;
}

static void announce(struct attachment *at)
{
	struct json_object *result = must(json_object_new_array());
	struct rfid_info *readers;
	int count = rfid_list(&readers);

	for (size_t i = 0; i < at->num_members; i++) {
		uint32_t number = at->members[i].info.number;

		if (!at->cli->opt[OPT_JSON])
			printf("/dev/rfid%u\n", number);
		for (int j = 0; j < count; j++)
			if (readers[j].number == number)
				json_object_array_add(result, describe_reader(&readers[j]));
	}
	free(readers);
	finish(at->cli, result);
	fflush(stdout);
	at->announced = true;
	if (!at->cli->opt[OPT_BACKGROUND] && !at->supervised && isatty(STDERR_FILENO))
		inform("attached until Ctrl-C; --background would return to the prompt");
	leave_foreground();
}

static bool has_timed_out(const struct attachment *at, const struct run *run)
{
	return !at->announced && at->timeout_ms != RFID_WAIT_FOREVER &&
	       ms_since(run->began_ns) >= at->timeout_ms;
}

static enum status while_silent(struct attachment *at, struct run *run,
				const struct rfid_port_status *status)
{
	bool scanning = (at->options.config.flags & RFID_PORT_SCAN) && !run->found_ns;
	uint64_t silent_ms = ms_since(run->alive_ns);
	struct errmsg text;

	if (*status->overheard && !at->announced)
		return fail(EPROTO,
			    "%s has a reader that only sends, and cannot be probed; attach it with --protocol %.*s",
			    at->port, (int)sizeof(status->overheard), status->overheard);
	if (has_timed_out(at, run))
		return fail(ETIMEDOUT, "no reader answered on %s in %g s; %s", at->port,
			    at->timeout_ms / 1000.0, advice(at, status, &text));
	if (!run->advised && !scanning && silent_ms >= ADVICE_MS) {
		inform("no reader has answered on %s %s, still looking; %s", at->port,
		       at->announced ? "lately" : "yet", advice(at, status, &text));
		run->advised = true;
	}

	/* A round of the search grows with the latency, and has to get to its end. */
	if (scanning)
		run->reopen = silent_ms >= SCAN_MS && !at->options.config.latency_ms;
	else if (run->found_ns || !at->options.config.latency_ms)
		run->reopen = silent_ms >= run->reopen_ms;
	else
		run->reopen = silent_ms >= SCAN_MS;

	/* The bridge makes a new connection by itself, and the nodes stay. */
	run->reopen &= !at->bridge;
	return STATUS_DONE;
}

/* @alone: no other reader on the port works. */
static enum status report_setup_error(struct attachment *at, const struct run *run,
				      struct member *member, bool alone)
{
	bool final = alone && !at->announced && at->timeout_ms != RFID_WAIT_FOREVER;
	struct errmsg text;

	if (alone && ms_since(run->found_ns) < SETUP_GRACE_MS && !has_timed_out(at, run))
		return STATUS_DONE;
	setup_failure(at, &member->info, &text);
	if (final)
		return fail(member->info.setup_error, "%s", text.text);
	if (!member->told_setup_error)
		inform("%s", text.text);
	member->told_setup_error = true;
	return STATUS_DONE;
}

static enum status judge(struct attachment *at, struct run *run,
			 const struct rfid_port_status *status)
{
	size_t online = 0, ready = 0, failing = 0;

	if (status->state != RFID_PORT_RUNNING)
		return while_silent(at, run, status);
	if (!run->found_ns) {
		run->found_ns = now_ns();
		run->alive_ns = run->found_ns;
	}
	for (size_t i = 0; i < at->num_members; i++) {
		bool is_online = at->members[i].info.state == RFID_READER_ONLINE;

		online += is_online;
		ready += is_online && at->members[i].configured;
	}
	for (struct member *member = at->members; member < at->members + at->num_members;
	     member++) {
		if (!member->info.setup_error)
			continue;
		failing++;
		if (report_setup_error(at, run, member, !online))
			return STATUS_FAILED;
	}
	if (!online && !failing)
		return while_silent(at, run, status);

	run->alive_ns = now_ns();
	run->reopen_ms = FIRST_REOPEN_MS;
	run->advised = false;
	if (!at->announced && online && ready == online)
		announce(at);
	return STATUS_DONE;
}

static bool has_hung_up(int tty)
{
	struct pollfd fd = { .fd = tty };

	return poll(&fd, 1, 0) > 0;
}

static enum status hung_up(const struct attachment *at)
{
	return fail(ENODEV, "%s has gone away%s", at->port,
		    at->supervised ? "" : "; plug it in and attach it again");
}

/* Returns when the port has gone, is to be opened again, or on a signal. */
static enum status serve(struct attachment *at, struct run *run)
{
	/* The tty is readable for as long as it has readers, hence edges. */
	struct epoll_event event = { .events = EPOLLIN | EPOLLET };
	struct rfid_port_status found;
	enum status status;

	if (epoll_ctl(at->epoll, EPOLL_CTL_ADD, at->tty, &event))
		return fail(errno, "cannot wait on %s: %s", at->port, strerror(errno));
	run->alive_ns = now_ns();
	run->found_ns = 0;
	while (!interrupted()) {
		if (has_hung_up(at->tty) || rfid_port_get_status(at->tty, &found))
			return hung_up(at);
		adopt_readers(at, &found);
		status = tend_readers(at);
		if (!status && !interrupted())
			status = judge(at, run, &found);
		if (status || run->reopen)
			return status;
		epoll_wait(at->epoll, &event, 1,
			   at->announced && run->found_ns ? WATCH_TICK_MS : SEARCH_TICK_MS);
	}
	if (at->cli->opt[OPT_BACKGROUND] && !at->announced)
		return fail(EINTR, "interrupted");
	return STATUS_DONE;
}

/* The signal must not cut the clean-up short, nor be lost over it. */
static void stop_driver(const struct attachment *at)
{
	bool stopping = interrupted();

	forget_signal();
	rfid_port_stop(at->tty);
	if (stopping)
		raise(SIGTERM);
}

static enum status drive(struct attachment *at, struct run *run)
{
	enum status status;

	at->epoll = epoll_create1(EPOLL_CLOEXEC);
	if (at->epoll < 0)
		return fail(errno, "cannot wait on %s: %s", at->port, strerror(errno));
	claim_names(at);
	status = start_driver(at);
	if (!status) {
		status = serve(at, run);
		if (run->reopen)
			keep_controls(at);
		stop_driver(at);
	}
	drop_readers(at);
	release_names(at);
	close(at->epoll);
	return status;
}

static enum status open_once(struct attachment *at, struct run *run)
{
	enum status status = plan_port(at);

	if (!status)
		status = open_port(at);
	if (!status) {
		status = drive(at, run);
		close_port(at);
	}
	settings_free(&at->settings);
	return status;
}

/* Holds the port until a signal comes, which gives STATUS_DONE, or something fails. */
enum status attach_run(struct attachment *at)
{
	struct run run = { .began_ns = now_ns(), .reopen_ms = FIRST_REOPEN_MS };

	at->announced = false;
	at->num_kept = 0;
	for (;;) {
		enum status status = open_once(at, &run);

		if (status || !run.reopen || interrupted())
			return status;
		if (at->announced && run.found_ns)
			inform("opening %s again, in case its adapter is wedged", at->port);
		run.reopen = false;
		run.reopen_ms = MIN(2 * run.reopen_ms, MAX_REOPEN_MS);
		poll(NULL, 0, CLOSED_MS);
	}
}
