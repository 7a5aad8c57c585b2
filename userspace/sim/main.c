// SPDX-License-Identifier: GPL-2.0-or-later
/* rfid-sim: plays a serial RFID reader. See rfid-sim(1). */
#include <err.h>
#include <fcntl.h>
#include <getopt.h>
#include <stdarg.h>
#include <unistd.h>

#include "control/control.h"
#include "control/stats.h"
#include "control/trigger.h"
#include "line/line.h"
#include "line/port.h"
#include "readers/families.h"
#include "replay/replay.h"

#define EXIT_USAGE	2

static const char usage[] =
	"Usage: rfid-sim PROTOCOL (--pty LINK | --socket PATH) [OPTION]...\n"
	"       rfid-sim replay FILE (--pty LINK | --socket PATH) [OPTION]...\n"
	"       rfid-sim PROTOCOL --list-commands\n"
	"       rfid-sim ctl PATH COMMAND...\n"
	"\n"
	"Play a serial RFID reader: megaset, rf300, easyident-hf, easyident-lf, feig, or one\n"
	"of the listen-only rdm6300, rdm630, id-12la and gwiot-7941e. 'replay' plays the reader\n"
	"of a capture from 'rfidctl trace --record'.\n"
	"\n"
	"  --pty LINK          create a pseudo-terminal, and a link to it\n"
	"  --socket PATH       listen on a Unix socket, for QEMU\n"
	"  --control PATH      take control commands here, as well as on standard input\n"
	"  --baud N            the reader's rate\n"
	"  --address LIST      MEGASET or FEIG readers on one bus, such as 1,2,5-9\n"
	"  --tag TAG           start with a tag in the field, such as slix or em4100:0123456789\n"
	"  --set NAME=VALUE    start with a setting, such as pace=off\n"
	"  --seed N            seed for faults and made-up UIDs\n"
	"  --command-log FILE  append each distinct command received\n"
	"\n"
	"Example:\n"
	"  rfid-sim megaset --pty ~/reader --control ~/reader.ctl &\n"
	"  rfid-sim ctl ~/reader.ctl place slix\n"
	"\n"
	"The control command 'help' lists the others; rfid-sim(1) explains them.\n";

static const struct option long_options[] = {
	{ "pty", required_argument, NULL, 'p' },
	{ "socket", required_argument, NULL, 's' },
	{ "control", required_argument, NULL, 'c' },
	{ "baud", required_argument, NULL, 'b' },
	{ "address", required_argument, NULL, 'a' },
	{ "tag", required_argument, NULL, 't' },
	{ "set", required_argument, NULL, 'S' },
	{ "seed", required_argument, NULL, 'r' },
	{ "command-log", required_argument, NULL, 'l' },
	{ "list-commands", no_argument, NULL, 'L' },
	{ "help", no_argument, NULL, 'h' },
	{}
};

static struct {
	const char *pty;
	const char *socket;
	const char *control;
	const char *addresses;
	const char *command_log;
	const char *capture;
	uint64_t seed;
	bool list_commands;
} options = { .seed = 1 };

static _Noreturn __printf(1, 2) void wrong_usage(const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	vwarnx(fmt, args);
	va_end(args);
	fputs("Try 'rfid-sim --help'.\n", stderr);
	exit(EXIT_USAGE);
}

static void choose_protocol(const char *name)
{
	struct errmsg error;

	protocol = protocol_by_name(name ? name : "", &error);
	if (!protocol)
		wrong_usage("%s", error.text);
}

static void parse_options(int argc, char **argv)
{
	struct errmsg error;
	int option;

	while ((option = getopt_long(argc, argv, ":h", long_options, NULL)) != -1) {
		switch (option) {
		case 'p':
			options.pty = optarg;
			break;
		case 's':
			options.socket = optarg;
			break;
		case 'c':
			options.control = optarg;
			break;
		case 'a':
			options.addresses = optarg;
			break;
		case 'l':
			options.command_log = optarg;
			break;
		case 'L':
			options.list_commands = true;
			break;
		case 'r':
			if (input_number(optarg, 0, UINT64_MAX, &options.seed, &error))
				wrong_usage("--seed: %s", error.text);
			break;
		case 'h':
			fputs(usage, stdout);
			exit(EXIT_SUCCESS);
		case ':':
			wrong_usage("%s needs a value", argv[optind - 1]);
		case '?':
			wrong_usage("unknown option %s", argv[optind - 1]);
		}
	}
	if (argv[optind] && !strcmp(argv[optind], "replay")) {
		options.capture = argv[++optind];
		if (!options.capture)
			wrong_usage("replay needs a capture file");
	} else {
		choose_protocol(argv[optind]);
	}
	if (optind + 1 < argc)
		wrong_usage("unexpected argument '%s'", argv[optind + 1]);
}

static void load_capture(struct capture *capture)
{
	struct errmsg error;

	if (capture_load(capture, options.capture, &error))
		errx(EXIT_FAILURE, "%s", error.text);
	protocol = protocol_by_name(capture->protocol, &error);
	if (!protocol)
		errx(EXIT_FAILURE, "%s: cannot play %s: %s", options.capture, capture->protocol,
		     error.text);
	if (capture->baud && !protocol_has_rate(capture->baud))
		errx(EXIT_FAILURE, "%s: %s readers do not run at %u baud", options.capture,
		     protocol->name, capture->baud);
}

static void create_readers(const struct capture *capture)
{
	unsigned int addresses[MAX_READERS] = { 1 };
	struct errmsg error;
	ssize_t count = 1;

	if (protocol->bus_reader_size)
		addresses[0] = protocol->factory_address;
	if (options.capture) {
		count = replay_load(capture, addresses);
		count = MAX(count, 1);
		replay_init();
	}
	if (options.addresses && !protocol->bus_reader_size)
		wrong_usage("--address: %s readers have no address", protocol->name);
	if (options.addresses)
		count = input_list(options.addresses, 0, protocol->max_address, addresses,
				   MAX_READERS, &error);
	if (count < 0)
		wrong_usage("--address: %s", error.text);
	readers_create(addresses, count);
	for (size_t i = 0; capture->baud && i < n_readers; i++)
		reader_set_baud(readers[i], capture->baud);
}

/* Runs a control command for an option whose value may begin with @ADDRESS: */
static void run_option(const char *option, char *command, char *value)
{
	struct errmsg error;
	char *words[3];
	int count = 0;

	if (*value == '@' && strchr(value, ':'))
		words[count++] = strsep(&value, ":");
	words[count++] = command;
	words[count++] = value;
	if (control_run_words(NULL, count, words, NULL, &error))
		wrong_usage("%s: %s", option, error.text);
}

/* These need the readers, so they take a second pass. */
static void apply_options(int argc, char **argv)
{
	char assignment[64];
	int option;

	optind = 0;
	while ((option = getopt_long(argc, argv, ":h", long_options, NULL)) != -1) {
		/* A copy, so that ps goes on showing the command line as it was typed. */
		char *value = strdup(optarg ? optarg : "");

		if (!value)
			errx(EXIT_FAILURE, "out of memory");
		if (option == 't') {
			if (!strstr(value, TAG_FILE_OPTION))
				for (char *space; (space = strchr(value, ' '));)
					*space = ',';
			run_option("--tag", (char []){ "place" }, value);
		} else if (option == 'S') {
			run_option("--set", (char []){ "set" }, value);
		} else if (option == 'b') {
			snprintf(assignment, sizeof(assignment), "baud=%s", value);
			run_option("--baud", (char []){ "set" }, assignment);
		}
		free(value);
	}
}

static int open_all(struct errmsg *error)
{
	int fd, ret;

	/* With a standard descriptor closed, the line would take its number. */
	while ((fd = open("/dev/null", O_RDWR)) >= 0 && fd <= STDERR_FILENO)
		continue;
	close(fd);
	if (options.command_log && stats_open_command_log(options.command_log, error))
		return -EIO;
	if (options.pty)
		ret = port_open_pty(options.pty, readers[0]->baud, line_readable, error);
	else
		ret = port_open_socket(options.socket, line_readable, error);
	return ret ? ret : channels_open(options.control, error);
}

int main(int argc, char **argv)
{
	struct capture capture = {};
	struct errmsg error;

	if (argc > 1 && !strcmp(argv[1], "ctl")) {
		if (argc < 4)
			wrong_usage("ctl needs the control socket and a command");
		return channel_ask(argv[2], argc - 3, argv + 3);
	}
	parse_options(argc, argv);
	if (options.capture)
		load_capture(&capture);
	if (options.list_commands) {
		for (size_t i = 0; protocol->command_name(i); i++)
			printf("%s %s\n", protocol->name, protocol->command_name(i));
		return EXIT_SUCCESS;
	}
	if (!options.pty == !options.socket)
		wrong_usage("give either --pty or --socket");

	random_seed(options.seed);
	loop_init(triggers_run);
	create_readers(&capture);
	capture_free(&capture);
	apply_options(argc, argv);
	atexit(port_close);
	atexit(channels_close);
	if (open_all(&error))
		errx(EXIT_FAILURE, "%s", error.text);
	puts("ready");
	fflush(stdout);
	loop_run();
	return EXIT_SUCCESS;
}
