// SPDX-License-Identifier: GPL-2.0-or-later
/* The command line, as people type it. */
#include <getopt.h>

#include "input.h"
#include "rfidctl.h"

/* Keeps the values that getopt returns for long options clear of the letters. */
#define LONG_BASE	256
#define OPTION(id, name, argument) \
	[OPT_##id] = { name, argument, NULL, LONG_BASE + OPT_##id }

static const struct option options[NUM_OPTIONS + 1] = {
	OPTION(DEVICE, "device", required_argument),
	OPTION(JSON, "json", no_argument),
	OPTION(HELP, "help", no_argument),
	OPTION(VERSION, "version", no_argument),
	OPTION(UID, "uid", required_argument),
	OPTION(WAIT, "wait", optional_argument),
	OPTION(PASSWORD, "password", required_argument),
	OPTION(IRREVERSIBLE, "irreversible", no_argument),
	OPTION(VERIFY, "verify", no_argument),
	OPTION(NO_VERIFY, "no-verify", no_argument),
	OPTION(PROTOCOL, "protocol", required_argument),
	OPTION(BAUD, "baud", required_argument),
	OPTION(ADDRESS, "address", required_argument),
	OPTION(SCAN, "scan", no_argument),
	OPTION(RS485, "rs485", no_argument),
	OPTION(BACKGROUND, "background", no_argument),
	OPTION(TIMEOUT, "timeout", required_argument),
	OPTION(FORCE, "force", no_argument),
	OPTION(COUNT, "count", required_argument),
	OPTION(DURATION, "duration", required_argument),
	OPTION(RAW, "raw", no_argument),
	OPTION(FILE, "file", required_argument),
	OPTION(FORMAT, "format", required_argument),
	OPTION(FROM, "from", required_argument),
	OPTION(LOCK, "lock", no_argument),
	OPTION(TEXT, "text", required_argument),
	OPTION(LANGUAGE, "language", required_argument),
	OPTION(URI, "uri", required_argument),
	OPTION(WRITE, "write", no_argument),
	OPTION(SET, "set", required_argument),
	OPTION(ALL, "all", no_argument),
	OPTION(CONFIG, "config", required_argument),
	OPTION(NAMES, "names", no_argument),
	OPTION(SCANS, "scans", no_argument),
	OPTION(REPEAT_DELAY, "repeat-delay", required_argument),
	OPTION(RECORD, "record", required_argument),
	OPTION(LEFT, "left", no_argument),
	OPTION(MAX_AGE, "max-age", required_argument),
	OPTION(LAYOUT, "layout", required_argument),
};

static enum status unknown_option(const char *word)
{
	char *name = cut_at(strdupa(word), '=');
	struct suggestion suggestion = { .typed = name };

	for (int id = 0; id < NUM_OPTIONS; id++) {
		char candidate[32];

		snprintf(candidate, sizeof(candidate), "--%s", options[id].name);
		if (!strcmp(candidate, name))
			return usage("%s takes no value", name);
		suggest(&suggestion, candidate);
	}
	return usage("unknown option '%s'%s", name, suggestion.text);
}

/* An abbreviation that works today would stop working when an option is added. */
static bool is_abbreviated(const char *word, int id)
{
	return strcspn(word, "=") != strlen("--") + strlen(options[id].name);
}

static int option_id(int c)
{
	if (c == 'd')
		return OPT_DEVICE;
	if (c == 'h')
		return OPT_HELP;
	return c - LONG_BASE;
}

/* Leaves the other words, in their order, at the start of @argv. */
enum status parse_options(struct cli *cli, int argc, char **argv)
{
	for (int i = 1; i < argc && strcmp(argv[i], "--"); i++)
		if (!strcmp(argv[i], "--json"))
			errors_setup(true, NULL);

	cli->argv = argv;
	while (optind < argc) {
		const char *word = argv[optind];
		int c = getopt_long(argc, argv, "-:d:h", options, NULL);
		int id = option_id(c);

		if (c < 0)
			break;
		if (c == 1) {
			cli->argv[cli->argc++] = optarg;
			continue;
		}
		if (c == ':')
			return usage("%s needs a value", word);
		if (c == '?' || (c >= LONG_BASE && is_abbreviated(word, id)))
			return unknown_option(word);
		if (optarg && !*optarg && id != OPT_TEXT)
			return usage("the value of --%s is empty", options[id].name);
		if (id == OPT_SET && cli->num_sets == MAX_SETS)
			return usage("--set can be given %d times at most", MAX_SETS);
		if (id == OPT_SET)
			cli->sets[cli->num_sets++] = optarg;
		else if (optarg && cli->opt[id] && strcmp(optarg, cli->opt[id]))
			return usage("--%s is given twice", options[id].name);
		cli->opt[id] = optarg ?: "";
	}
	while (optind < argc)
		cli->argv[cli->argc++] = argv[optind++];
	return STATUS_DONE;
}

enum status check_options(const struct cli *cli, const struct command *command)
{
	static const enum option_id conflicts[][2] = {
		{ OPT_VERIFY, OPT_NO_VERIFY }, { OPT_ADDRESS, OPT_SCAN }, { OPT_TEXT, OPT_URI },
		{ OPT_LANGUAGE, OPT_URI },
	};

	for (int id = 0; id < NUM_OPTIONS; id++)
		if (cli->opt[id] && !((command->options | OPT(JSON)) & 1ULL << id))
			return usage("'%s' does not take --%s", command->name, options[id].name);
	for (size_t i = 0; i < ARRAY_SIZE(conflicts); i++)
		if (cli->opt[conflicts[i][0]] && cli->opt[conflicts[i][1]])
			return usage("--%s and --%s exclude each other",
				     options[conflicts[i][0]].name, options[conflicts[i][1]].name);
	return STATUS_DONE;
}

/* This and the next two leave the result as it is if @text is NULL. */
enum status parse_number(const char *what, const char *text, uint32_t min, uint32_t max,
			 uint32_t *value)
{
	struct errmsg err;
	uint64_t number;

	if (!text)
		return STATUS_DONE;
	if (input_number(text, min, max, &number, &err))
		return usage("%s: %s", what, err.text);
	*value = number;
	return STATUS_DONE;
}

enum status parse_seconds(const char *what, const char *text, uint32_t *ms)
{
	if (text && input_seconds(text, RFID_WAIT_FOREVER - 1, ms))
		return usage("%s: '%s' is not a number of seconds up to %u, such as 5 or 0.5", what,
			     text, RFID_WAIT_FOREVER / 1000);
	return STATUS_DONE;
}

enum status parse_hex(const char *what, const char *text, uint8_t *out, size_t max, uint32_t *len)
{
	struct errmsg err;
	ssize_t count;

	if (!text)
		return STATUS_DONE;
	count = input_hex(text, out, max, &err);
	if (count <= 0)
		return usage("%s: %s", what, count ? err.text : "no bytes given");
	*len = count;
	return STATUS_DONE;
}

enum status parse_byte(const char *text, uint8_t *value)
{
	char padded[] = { '0', text[0], '\0' };

	/* A single digit cannot be misread here. */
	if (input_hex(strlen(text) == 1 ? padded : text, value, 1, NULL) != 1)
		return usage("BYTE: '%s' is not one byte in hex, 00 to FF", text);
	return STATUS_DONE;
}

enum status parse_range(char **words, uint32_t *offset, uint32_t *length)
{
	return parse_number("OFFSET", words[0], 0, UINT32_MAX, offset) ?:
	       parse_number("LENGTH", words[1], 1, UINT32_MAX, length);
}

enum status parse_call(struct cli *cli)
{
	struct rfid_call *call = &cli->call;
	const char *wait = cli->opt[OPT_WAIT];

	/* The program names the UID by itself in later calls, which must not count as consent. */
	if (cli->opt[OPT_IRREVERSIBLE] && cli->opt[OPT_UID])
		call->flags |= RFID_CALL_IRREVERSIBLE;
	if (cli->opt[OPT_VERIFY])
		call->flags |= RFID_CALL_VERIFY;
	if (cli->opt[OPT_NO_VERIFY])
		call->flags |= RFID_CALL_NO_VERIFY;
	if (wait && !*wait) {
		call->wait_ms = RFID_WAIT_FOREVER;
		wait = NULL;
	}
	return parse_seconds("--wait", wait, &call->wait_ms) ?:
	       parse_hex("--uid", cli->opt[OPT_UID], call->uid.bytes, RFID_MAX_UID,
			 &call->uid.len) ?:
	       parse_hex("--password", cli->opt[OPT_PASSWORD], call->password.bytes,
			 RFID_MAX_PASSWORD, &call->password.len);
}

/* Takes the arguments from @first on as hex. The caller frees @data in any case. */
enum status parse_data(const struct cli *cli, int first, uint8_t **data, uint32_t *length)
{
	enum status status = STATUS_DONE;

	*data = must(malloc(RFID_MAX_TRANSFER));
	*length = 0;
	for (int i = first; !status && i < cli->argc; i++) {
		uint32_t count = 0;

		status = parse_hex("HEX", cli->argv[i], *data + *length,
				   RFID_MAX_TRANSFER - *length, &count);
		*length += count;
	}
	return status;
}
