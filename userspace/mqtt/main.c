// SPDX-License-Identifier: GPL-2.0-or-later
/* The command line and the main loop. mqtt.h has the outline. */
#include <getopt.h>
#include <signal.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "link.h"

#define DEFAULT_CONFIG	"/etc/rfid/mqtt.conf"
#define STATUS_WILL	"{\"state\":\"offline\"}"

/* So many events are taken before the connections get their turn. */
#define EVENTS_PER_TURN	16
#define MODULE_RETRY_NS	(1ULL * NS_PER_S)
#define DRAIN_NS	(2ULL * NS_PER_S)

static const char help[] =
	"Usage: rfid-mqtt [--config FILE] [--state-dir DIRECTORY] [--check]\n"
	"Publishes the events, states and scans of this host's RFID readers to an MQTT broker.\n"
	"\n"
	"  -c, --config FILE          the broker, login and TLS; default " DEFAULT_CONFIG "\n"
	"      --state-dir DIRECTORY  note there what was sent, to resume after a restart\n"
	"      --check                check the settings, and exit\n"
	"  -h, --help\n"
	"      --version\n";

struct arguments {
	const char *config;
	const char *state_dir;
	bool check;
};

struct counters counters;

static struct rfid_monitor *monitor;
static struct beacon status;

static void parse_arguments(int argc, char **argv, struct arguments *args)
{
	static const struct option options[] = {
		{ .name = "config", .has_arg = required_argument, .val = 'c' },
		{ .name = "state-dir", .has_arg = required_argument, .val = 's' },
		{ .name = "check", .val = 'k' },
		{ .name = "help", .val = 'h' },
		{ .name = "version", .val = 'v' },
		{}
	};
	int option;

	while ((option = getopt_long(argc, argv, "c:h", options, NULL)) != -1 && option != '?') {
		switch (option) {
		case 'c':
			args->config = optarg;
			break;
		case 's':
			args->state_dir = optarg;
			break;
		case 'k':
			args->check = true;
			break;
		case 'h':
			fputs(help, stdout);
			exit(STATUS_DONE);
		case 'v':
			puts("rfid-mqtt " RFID_VERSION);
			exit(STATUS_DONE);
		}
	}
	if (option == '?' || optind < argc) {
		report("the broker, login and TLS go into the settings file; see rfid-mqtt --help");
		exit(STATUS_USAGE);
	}
}

static bool load_settings(const char *path)
{
	struct link trial = { .will.payload = "" };
	struct errmsg err;
	int ret = config_load(path, &err);

	if (ret) {
		report("%s", err.text);
		return false;
	}
	trial.will.topic = config.will_topic;
	ret = client_create(&trial, &err);
	mosquitto_destroy(trial.client);
	if (ret)
		report("%s: %s", path, err.text);
	return !ret;
}

static void on_alarm(int number)
{
}

/* Returns a descriptor that tells when to stop. SIGALRM ends a call that takes too long. */
static int watch_signals(void)
{
	const struct sigaction interrupt = { .sa_handler = on_alarm };
	sigset_t set;

	sigaction(SIGALRM, &interrupt, NULL);
	signal(SIGPIPE, SIG_IGN);
	sigemptyset(&set);
	sigaddset(&set, SIGINT);
	sigaddset(&set, SIGTERM);
	sigprocmask(SIG_BLOCK, &set, NULL);
	return signalfd(-1, &set, SFD_CLOEXEC);
}

static void open_monitor(void)
{
	static uint64_t retry_ns;
	static int last_result;
	int ret;

	if (now_ns() >= retry_ns) {
		ret = rfid_monitor_open(RFID_ALL_READERS, &monitor);
		if (!ret) {
			rfid_monitor_set_repeat_delay(monitor, config.repeat_delay_ms);
			return;
		}
		if (ret != last_result)
			report("waiting for the driver: %s", rfid_strerror(ret));
		last_result = ret;
		retry_ns = now_ns() + MODULE_RETRY_NS;
	}
	wake_at(retry_ns);
}

static int take_events(void)
{
	const struct rfid_notice *notice;

	for (int i = 0; i < EVENTS_PER_TURN; i++) {
		int ret = rfid_monitor_next(monitor, 0, &notice);

		/* After a lack of resources, the monitor announces its own retry. */
		if (ret == -EAGAIN || ret == -EMFILE || ret == -ENFILE || ret == -ENOMEM)
			return 0;
		if (ret)
			return ret;
		resume_take(notice, rfid_notice_name(notice));
		if (!config.events_only)
			readers_take(notice);
	}
	wake_at(0);
	return 0;
}

static void publish_status(void)
{
	static struct counters published;
	struct json_object *object;

	if (!status.text || memcmp(&published, &counters, sizeof(counters))) {
		published = counters;
		object = new_object();
		add_text(object, "state", "online");
		add_number(object, "dropped", counters.dropped);
		add_number(object, "lost", counters.lost);
		add_number(object, "refused", counters.refused);
		add_number(object, "dropped_scans", counters.dropped_scans);
		beacon_set(&status, json_text(object));
	}
	beacon_flush(&status);
}

static int run(int signals)
{
	struct pollfd fds[] = {
		{ .fd = signals, .events = POLLIN },
		{ .fd = -1, .events = POLLIN },
	};
	int ret = 0;

	while (!ret && !fds[0].revents) {
		if (!monitor)
			open_monitor();
		if (monitor) {
			fds[1].fd = rfid_monitor_fd(monitor);
			ret = take_events();
		}
		resume_save(false);
		readers_flush();
		outbox_flush();
		if (!config.events_only)
			publish_status();
		links_wait(fds, ARRAY_SIZE(fds));
	}
	return ret;
}

static void drain(void)
{
	uint64_t deadline = now_ns() + DRAIN_NS;
	struct pollfd none;

	while (outbox_is_connected() && outbox_length() && now_ns() < deadline) {
		outbox_flush();
		wake_at(deadline);
		links_wait(&none, 0);
	}
}

int main(int argc, char **argv)
{
	struct arguments args = { .config = DEFAULT_CONFIG };
	int signals, ret;

	parse_arguments(argc, argv, &args);
	signals = watch_signals();
	if (signals < 0 || links_init()) {
		report("cannot start: %s", strerror(errno));
		return STATUS_FAILED;
	}
	if (!load_settings(args.config))
		return STATUS_USAGE;
	if (args.check)
		return STATUS_DONE;
	ret = resume_load(args.state_dir);
	if (ret) {
		report("cannot keep the state in %s: %s", args.state_dir, strerror(-ret));
		return STATUS_FAILED;
	}

	outbox_start();
	if (!config.events_only)
		beacon_open(&status, "(status)", format_text("%s/status", config.base_topic),
			    STATUS_WILL);
	ret = run(signals);
	if (ret)
		report("cannot follow the readers: %s", strerror(-ret));
	drain();
	resume_save(true);
	outbox_stop();

	/*
	 * The beacons end without a goodbye, so the broker publishes their wills. exit() would
	 * take OpenSSL away from a thread that is still connecting.
	 */
	_exit(ret ? STATUS_FAILED : STATUS_DONE);
}
