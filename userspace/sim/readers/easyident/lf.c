// SPDX-License-Identifier: GPL-2.0-or-later
/* The commands of the easyident LF reader, and those that concern the reader itself. */
#include "lf.h"
#include "line/line.h"
#include "replay/replay.h"

#define FIRMWARE	0x0327
#define SIGNATURES_SINCE 0x0310
/* Assumed: from the acknowledgment of "reset" until the reader is back. */
#define RESTART_TIME	(50 * MSEC)
#define LED_NAMES	"green|red|blue"

struct lf lf;

static struct timer restart_timer;
static char name[32];

static int do_baudrate(struct easy_call *call)
{
	unsigned int rate;

	if (!easy_number(call->argv[0], UINT32_MAX, &rate) || !protocol_has_rate(rate))
		return LF_ERROR_VALUE;
	easy.reader->stored_baud = rate;
	return EASY_ACK;
}

static void set_login(bool on)
{
	lf.login = on;
	replay_pause(on);
	if (!on)
		lf_close_hitags();
	lf_polling_wake(easy.reader);
}

static int do_default(struct easy_call *call)
{
	(void)call;
	lf_factory_settings();
	easy.check_sum = true;
	easy.signal = 0;
	easy.reader->stored_baud = easy_rates[0];
	lf.sel = LF_4150;
	reader_set_rf(easy.reader, true);
	set_login(false);
	return EASY_ACK;
}

static int do_id(struct easy_call *call)
{
	frame_printf(&call->fields, "0100,%04x", easy.firmware);
	if (lf.id_three_fields)
		frame_printf(&call->fields, ",0");
	return EASY_ACK;
}

static int do_led(struct easy_call *call)
{
	int colour = menu_find(LED_NAMES, call->argv[0]);

	if (colour < 0)
		return EASY_BAD_REQUEST;
	lf.led = colour;
	return EASY_ACK;
}

static int do_signatures(struct easy_call *call)
{
	static const char * const modules[] = { "main", "uart1", "nvm", "console", "lf_bios" };

	frame_printf(&call->text,
		     "system_id ..... pondi_baseline,0100,%04x,May 4 2014,18:59:54\r\n",
		     easy.firmware);
	for (size_t i = 0; i < ARRAY_SIZE(modules); i++)
		frame_printf(&call->text, "%s ..... 0100\r\n", modules[i]);
	return EASY_ACK;
}

/* The manual asks for the signatures with "login,0,signatures". */
static int do_login(struct easy_call *call)
{
	if (call->argc && strcmp(call->argv[0], "signatures"))
		return EASY_BAD_REQUEST;
	if (call->argc && easy.firmware < SIGNATURES_SINCE)
		return EASY_UNSUPPORTED;
	if (!call->argc || !lf.signatures_keep_polling)
		set_login(true);
	return call->argc ? do_signatures(call) : EASY_ACK;
}

static int do_logout(struct easy_call *call)
{
	(void)call;
	set_login(false);
	return EASY_ACK;
}

static void restart(struct timer *timer)
{
	(void)timer;
	reader_power_cycle(easy.reader, RESTART_TIME);
}

/* Runs once the acknowledgment is queued, and lets that go out first. */
static void prepare_restart(struct timer *timer)
{
	timer->run = restart;
	timer_at(timer, line_idle_at() + 1);
}

static int do_reset(struct easy_call *call)
{
	(void)call;
	lf_polling_stop();
	restart_timer.run = prepare_restart;
	timer_at(&restart_timer, loop_now);
	return EASY_ACK;
}

static int do_sel(struct easy_call *call)
{
	int type = menu_find(LF_TYPE_NAMES, call->argv[0]);

	if (type < 0 || !(lf_firmware_types() & BIT(type)))
		return EASY_BAD_REQUEST;
	lf.sel = type;
	lf_close_hitags();
	return EASY_ACK;
}

static int do_name(struct easy_call *call)
{
	frame_printf(&call->fields, "%s", name);
	return EASY_ACK;
}

static const struct easy_command commands[] = {
	{ "auth", 0, 0, 0x0307, EASY_TAG | EASY_POLLS, lf_do_auth },
	{ "baudrate", 1, 1, 0x0313, EASY_STORES, do_baudrate },
	{ "beep", 1, 1, 0, 0, easy_do_beep },
	{ "cc", 1, 1, 0, EASY_STORES, easy_do_cc },
	{ "default", 0, 0, 0x0108, EASY_STORES, do_default },
	{ "dformat", 1, 1, 0x0308, EASY_STORES, lf_do_dformat },
	{ "dtrigger", 1, 1, 0x0307, EASY_STORES, lf_do_dtrigger },
	{ "du", 0, 0, 0, EASY_TAG | EASY_DUMPS, lf_do_du },
	{ "dup2", 0, 0, 0x0313, EASY_TAG | EASY_DUMPS, lf_do_dup2 },
	{ "get", 1, 1, 0, 0, lf_do_get },
	{ "header", 1, 1, 0, EASY_STORES, lf_do_header },
	{ "id", 0, 0, 0, 0, do_id },
	{ "led", 1, 1, 0, 0, do_led },
	{ "li", 1, 1, 0, EASY_TAG | EASY_READS, lf_do_li },
	{ "login", 0, 1, 0, 0, do_login },
	{ "logout", 0, 0, 0, 0, do_logout },
	{ "lrc", 1, 1, 0x0318, EASY_STORES, lf_do_lrc },
	{ "mode", 0, 0, 0, 0, lf_do_mode },
	{ "poll", 1, LF_TYPES, 0, EASY_STORES, lf_do_poll },
	{ "pollm", 2, 1 + LF_MAX_WORDS, 0x0314, EASY_STORES, lf_do_pollm },
	{ "postfix", 1, LF_MAX_AFFIX, 0x0322, EASY_STORES, lf_do_postfix },
	{ "prefix", 1, LF_MAX_AFFIX, 0x0322, EASY_STORES, lf_do_prefix },
	{ "rd", 1, 1, 0, EASY_TAG | EASY_READS, lf_do_rd },
	{ "rdi", 1, 1, 0x0321, EASY_TAG | EASY_READS, lf_do_rdi },
	{ "re", 0, 0, 0, EASY_TAG | EASY_POLLS, lf_do_re },
	{ "reset", 0, 0, 0, 0, do_reset },
	{ "rf", 1, 1, 0, 0, easy_do_rf },
	{ "sel", 1, 1, 0, 0, do_sel },
	{ "select", 0, 1, 0x0311, EASY_TAG | EASY_POLLS, lf_do_select },
	{ "set_cc", 0, 0, 0x0311, EASY_TAG | EASY_POLLS, lf_do_set_cc },
	{ "signal", 1, 1, 0, EASY_STORES, easy_do_signal },
	{ "wordsel", 1, 1, 0x010c, EASY_STORES, lf_do_wordsel },
	{ "wp", 1, 1, 0, EASY_TAG | EASY_WRITES, lf_do_wp },
	{ "wr", 2, 2, 0, EASY_TAG | EASY_WRITES, lf_do_wr },
	{}
};

static const struct easy_command *extra_command(const char *word)
{
	static const struct easy_command command = { "name", 0, 0, 0, 0, do_name };

	return !strcmp(word, command.name) && strcmp(name, "none") ? &command : NULL;
}

static int parse_name(void *value, char *text, struct errmsg *err)
{
	if (!*text || strlen(text) >= sizeof(name))
		return errmsg_set(err, -EINVAL, "it takes 1 to %zu characters", sizeof(name) - 1);
	memcpy(value, text, strlen(text) + 1);
	return 0;
}

static const struct setting settings[] = {
	{ "login", AT(lf.login), SWITCH, .changed = lf_polling_wake },
	{ "sel", AT(lf.sel), .menu = LF_TYPE_NAMES },
	{ "led", AT(lf.led), .menu = LED_NAMES, JOURNAL },
	{ "report-period", AT(lf.report_period), "60", .min = 1, .max = MAX_MS },
	{ "interleave", AT(lf.interleave), READING("off|on") },
	{ "pollm-uid", AT(lf.pollm_uid_always), READING("listed|always") },
	{ "em4150-rd", AT(lf.em4150_rd_all), READING("manual|all") },
	{ "hitag2-password", AT(lf.hitag2_factory_password), READING("any|factory") },
	{ "error-hitags", AT(lf.hitags_errors), "500", .max = 990, .readings = "500|300" },
	{ "id-fields", AT(lf.id_three_fields), READING("2|3") },
	{ "get-padding", AT(lf.get_padded), READING("off|on") },
	{ "pollm-reply", AT(lf.pollm_refused), READING("ack|refused") },
	{ "hitag2-auth", AT(lf.hitag2_auth_bare), READING("uid|bare") },
	{ "em4100-report", AT(lf.em4100_needs_sel), READING("always|selected") },
	{ "signatures", AT(lf.signatures_keep_polling), READING("login|polling") },
	{ "report-names", AT(lf.report_names), READING(LF_SPELLINGS) },
	{ "list-names", AT(lf.list_names), READING("usual|hyphen|capital") },
	{ "name", AT(name), "none", .parse = parse_name, .print = setting_print_text,
	  .readings = "none|pondi_baseline" },
	{}
};

static const char *command_name(size_t index)
{
	return commands[index].name;
}

static void before_reply(void)
{
	if (lf.interleave)
		lf_report_now();
}

static void init(struct reader *reader)
{
	easy_init(reader, commands, FIRMWARE);
	easy.extra_command = extra_command;
	easy.before_reply = before_reply;
	settings_add(settings);
	settings_add(lf_settings);
	lf_factory_settings();
}

static void boot(struct reader *reader)
{
	(void)reader;
	lf.login = false;
	replay_pause(false);
	lf.sel = LF_4150;
	lf.led = 0;
	easy_boot();
	lf_polling_start();
}

static void halt(struct reader *reader)
{
	(void)reader;
	timer_stop(&restart_timer);
	lf_polling_stop();
}

const struct protocol lf_protocol = {
	.name = "easyident-lf",
	.char_bits = 10,
	.rates = easy_rates,
	.is_text = true,
	.air = { 25000, 25000, 60000 },
	.command_name = command_name,
	.init = init,
	.boot = boot,
	.halt = halt,
	.receive = easy_receive,
	.replay = &easy_replay_ops,
	.field_changed = lf_polling_wake,
};
