// SPDX-License-Identifier: GPL-2.0-or-later
/* beep, reset, defaults, save and raw. */
#include "rfidctl.h"

static enum status conclude(const struct cli *cli, const char *what, int ret)
{
	return ret ? fail_reader(cli, ret, what) : finish(cli, NULL);
}

enum status cmd_beep(struct cli *cli)
{
	const char *duration = cli->opt[OPT_DURATION];
	uint32_t count = !duration, ms = 0;

	if (duration && cli->argc)
		return usage("give either COUNT or --duration");
	return parse_number("COUNT", cli->argc ? cli->argv[0] : NULL, 1, RFID_MAX_BEEPS, &count) ?:
	       parse_number("--duration", duration, 1, RFID_MAX_BEEP_MS, &ms) ?:
	       open_reader(cli, RFID_OPEN_WRITE) ?:
	       conclude(cli, "beep", rfid_beep(cli->reader, count, ms));
}

enum status cmd_reset(struct cli *cli)
{
	return open_reader(cli, RFID_OPEN_WRITE) ?: conclude(cli, "reset", rfid_reset(cli->reader));
}

enum status cmd_defaults(struct cli *cli)
{
	return open_reader(cli, RFID_OPEN_WRITE) ?:
	       conclude(cli, "defaults", rfid_restore_defaults(cli->reader));
}

static void warn_of_stored_relay(struct cli *cli)
{
	static const struct {
		const char *control;
		uint32_t id;
		const char *effect;
	} dangers[] = {
		{ "relay", RFID_CTRL_RELAY, "close the relay at each power-up" },
		{ "continuous-relay", RFID_CTRL_CONTINUOUS_RELAY,
		  "close the relay for any tag after each power-up" },
	};
	int64_t on;

	for (size_t i = 0; i < ARRAY_SIZE(dangers); i++)
		if (!rfid_get_control(cli->reader, dangers[i].id, &on) && on)
			inform("warning: %s is saved as on, which will %s; set it off, save again",
			       dangers[i].control, dangers[i].effect);
}

enum status cmd_save(struct cli *cli)
{
	enum status status = open_reader(cli, RFID_OPEN_WRITE);
	int ret;

	if (status)
		return status;
	ret = rfid_save_settings(cli->reader);

	/* Only now, since saving ends a pulse. */
	if (!ret)
		warn_of_stored_relay(cli);
	return conclude(cli, "save", ret);
}

static void print_lines(const uint8_t *text, size_t length)
{
	while (length) {
		const uint8_t *newline = memchr(text, '\n', length);
		size_t line = newline ? (size_t)(newline - text) : length;

		print_safely(text, line);
		putchar('\n');
		text += line + !!newline;
		length -= line + !!newline;
	}
}

static enum status exchange(struct cli *cli, const void *request, size_t length)
{
	struct json_object *result;
	uint8_t reply[RFID_MAX_RAW_REPLY];
	int ret = rfid_raw(cli->reader, request, length, reply, sizeof(reply));

	if (ret == -EACCES)
		return fail(ret, "raw needs CAP_SYS_RAWIO; run it as root");
	if (ret < 0)
		return fail_reader(cli, ret, "raw");
	if (ret > (int)sizeof(reply)) {
		inform("the reply has %d bytes, of which %zu are shown", ret, sizeof(reply));
		ret = sizeof(reply);
	}
	if (cli->opt[OPT_JSON]) {
		result = new_object();
		add_hex(result, "data", reply, ret);
		print_json(stdout, result);
	} else if (cli->opt[OPT_TEXT]) {
		print_lines(reply, ret);
	} else {
		print_hex(reply, ret, 0);
		putchar('\n');
	}
	return STATUS_DONE;
}

enum status cmd_raw(struct cli *cli)
{
	const char *text = cli->opt[OPT_TEXT];
	uint8_t *request = NULL;
	enum status status;
	uint32_t length;

	if (!text == !cli->argc || (text && !*text))
		return usage("give the telegram either as HEX or with --text");
	if (text)
		return open_reader(cli, RFID_OPEN_WRITE) ?: exchange(cli, text, strlen(text));
	status = parse_data(cli, 0, &request, &length) ?: open_reader(cli, RFID_OPEN_WRITE) ?:
		 exchange(cli, request, length);
	free(request);
	return status;
}
