// SPDX-License-Identifier: GPL-2.0-or-later
/* RF300 telegrams: which are allowed when, the reader's own commands, and reports. */
#include "control/stats.h"
#include "control/trigger.h"
#include "line/fault.h"
#include "rf300.h"

#define PARAM_SINGLE_TAG	0x05
#define PARAM_PRESENCE		0x20
#define OPTION_CLEAR_LED	0x02
#define MAX_TRANSMIT_POWER	8
#define LINE_CHECK_STATUS	0x05
#define SLG_STATUS_RESULTS	25
#define NO_MODE			-1

enum { SLG_STATE = 1, SLG_DIAGNOSIS = 6 };
enum { ANTENNA_ON = 1, ANTENNA_OFF };
enum { REPEAT_ON, REPEAT_OFF };

struct command {
	const char *name;
	enum function function;
	int mode;
	/* Without the data of a WRITE. */
	size_t len;
};

static const struct command commands[] = {
	{ "RESET", FN_RESET, NO_MODE, 11 },
	{ "INIT", FN_INIT, NO_MODE, 7 },
	{ "WRITE", FN_WRITE, NO_MODE, 6 },
	{ "READ", FN_READ, NO_MODE, 6 },
	{ "MDS-STATUS:1", FN_MDS_STATUS, 1, 6 },
	{ "MDS-STATUS:2", FN_MDS_STATUS, 2, 6 },
	{ "MDS-STATUS:3", FN_MDS_STATUS, 3, 6 },
	{ "SLG-STATUS:1", FN_SLG_STATUS, SLG_STATE, 7 },
	{ "SLG-STATUS:6", FN_SLG_STATUS, SLG_DIAGNOSIS, 7 },
	{ "SET-ANT:1", FN_SET_ANT, ANTENNA_ON, 4 },
	{ "SET-ANT:2", FN_SET_ANT, ANTENNA_OFF, 4 },
	{ "REPEAT:0", FN_REPEAT, REPEAT_ON, 4 },
	{ "REPEAT:1", FN_REPEAT, REPEAT_OFF, 4 },
	{ "L-UEB", FN_LINE_CHECK, NO_MODE, 3 },
	{}
};

static const unsigned int rates[] = { 115200, 57600, 19200, 0 };

static void detect(struct timer *timer);
static void announce(struct timer *timer);

struct rf300 rf300;

static struct {
	bool can_be_misled;
	enum { STARTUP_SEND, STARTUP_ON_CONTACT, STARTUP_OFF } startup;
	enum { PRESENCE_TAG, PRESENCE_ALWAYS, PRESENCE_BOUNCE } reset_presence;
	bool presence_first;
	bool reset_says_cancelled;
	enum { EARLY_STATUS, EARLY_AS_RESET, EARLY_SILENT } before_reset;
	bool watchdog;
	bool short_errors;
	unsigned int hardware;
	unsigned int firmware;
	bool rs232;
} config;

static struct {
	bool deaf;
	bool announced;
	size_t tags_reported;
	struct timer detect;
	struct timer announce;
} state = { .detect.run = detect, .announce.run = announce };

static void send_presence(size_t count)
{
	r3964_send((uint8_t []){ 4, FN_PRESENCE, ST_OK, 0, count }, 5, LINE_REPORT, 0);
}

static void repeat_presence(void)
{
	send_presence(state.tags_reported);
}

/* Each tag that comes or goes makes a report of its own. */
static void field_changed(struct reader *reader)
{
	size_t count = rf300_visible(NULL);
	bool arrival = count > state.tags_reported;

	(void)reader;
	while (state.tags_reported != count && !state.detect.armed) {
		state.tags_reported += arrival ? 1 : -1;
		if (rf300.presence)
			send_presence(state.tags_reported);
	}
	queue_field_changed(arrival);
}

static void detect(struct timer *timer)
{
	(void)timer;
	if (rf300.presence && (config.reset_presence == PRESENCE_BOUNCE ||
			       (config.reset_presence == PRESENCE_ALWAYS && !rf300_visible(NULL))))
		send_presence(0);
	field_changed(rf300.reader);
}

/* After an error, these telegrams keep some of their parameters. */
static size_t error_results(const struct telegram *t)
{
	if (config.short_errors)
		return 0;
	if (function_of(t) == FN_READ || function_of(t) == FN_RESET)
		return 3;
	return function_of(t) == FN_MDS_STATUS;
}

/* @results may be NULL. */
void rf300_reply(const struct telegram *t, enum rf300_status status, const struct frame *results)
{
	uint8_t reply[R3964_MAX_BLOCK] = { 0, t->data[AT_FUNCTION] };
	size_t len = 0;

	if (config.watchdog)
		status = ST_WATCHDOG;
	if (status) {
		rf300.error_led = true;
		len = error_results(t);
		memcpy(reply + AT_PARAMETERS, t->data + AT_PARAMETERS, len);
	} else if (results) {
		len = results->len;
		memcpy(reply + AT_PARAMETERS, results->data, len);
	}
	reply[AT_STATUS] = !status && function_of(t) == FN_LINE_CHECK ? LINE_CHECK_STATUS : status;
	reply[AT_LENGTH] = AT_STATUS + len;
	if (t->name)
		trigger_after(rf300.reader, t->name);
	if (!t->replayed && !fault_strikes(FAULT_DROP_REPLY))
		r3964_send(reply, AT_PARAMETERS + len, LINE_PLAIN, line_reply_delay());
}

static void add_firmware(struct frame *results)
{
	frame_byte(results, config.firmware >> 8);
	frame_byte(results, config.firmware);
}

static void do_reset(const struct telegram *t)
{
	enum { PARAM = 4, OPTION, DILI, MTAG = 8, FTIM = 10 };
	const uint8_t *d = t->data;
	bool cancels = rf300.pending;
	struct frame results = {};

	queue_cancel(true);
	if (d[PARAM - 1] || (d[PARAM] & ~PARAM_PRESENCE) != PARAM_SINGLE_TAG ||
	    d[OPTION] & ~OPTION_CLEAR_LED || d[DILI] == 1 || d[DILI] > MAX_TRANSMIT_POWER ||
	    d[MTAG - 1] || d[MTAG] != 1 || d[FTIM - 1] || d[FTIM] == 2 || d[FTIM] > AIR_ST) {
		stats_violation("bad-RESET-parameter");
		rf300_reply(t, ST_BAD_RESET, NULL);
		return;
	}
	rf300.need_reset = false;
	rf300.presence = d[PARAM] & PARAM_PRESENCE;
	rf300.transmit_power = d[DILI];
	rf300.air_interface = d[FTIM];
	if (d[OPTION] & OPTION_CLEAR_LED)
		rf300.error_led = false;
	state.tags_reported = 0;
	timer_at(&state.detect, loop_now + (line.paced ? rf300.setup_us * USEC : 0));
	reader_set_rf(rf300.reader, true);
	if (config.presence_first) {
		timer_stop(&state.detect);
		detect(&state.detect);
	}
	add_firmware(&results);
	frame_byte(&results, 0);
	rf300_reply(t, cancels && config.reset_says_cancelled ? ST_CANCELLED : ST_OK, &results);
}

static void add_state(struct frame *results)
{
	unsigned int baud = rf300.reader->baud;

	frame_byte(results, "0123456789ABCD"[config.hardware]);
	/* The versions of the hardware and the boot loader, and the firmware's variant. */
	frame_add(results, (uint8_t []){ 0, 0x10, 1, 0, '1' }, 5);
	add_firmware(results);
	/* The 3964R driver and its version. */
	frame_add(results, (uint8_t []){ '1', 1, 0 }, 3);
	frame_byte(results, config.rs232 ? 2 : 1);
	frame_byte(results, baud == 19200 ? 1 : baud == 57600 ? 3 : 5);
	frame_zeros(results, 3);
	frame_add(results, (uint8_t []){
		rf300.transmit_power, 1, 0, rf300.air_interface, 0,
		rf300.reader->rf ? ANTENNA_ON : ANTENNA_OFF, 0, rf300.presence,
	}, 8);
}

static void do_slg_status(const struct telegram *t)
{
	struct frame results = {};

	frame_byte(&results, t->data[AT_PARAMETERS]);
	if (t->data[AT_PARAMETERS] == SLG_STATE) {
		add_state(&results);
	} else {
		if (rf300.air_interface != AIR_RF300) {
			rf300.counters[SIGNATURE_ERRORS] = 0;
			rf300.counters[COMMAND_STATUS] = 0;
		}
		frame_add(&results, rf300.counters, COUNTERS);
		frame_zeros(&results, SLG_STATUS_RESULTS - results.len);
		memset(rf300.counters, 0, sizeof(rf300.counters));
	}
	rf300_reply(t, ST_OK, &results);
}

static void do_set_ant(const struct telegram *t)
{
	bool on = t->data[AT_PARAMETERS] == ANTENNA_ON;

	rf300_reply(t, on == rf300.reader->rf ? ST_ANTENNA : ST_OK, NULL);
	reader_set_rf(rf300.reader, on);
}

static void do_repeat(const struct telegram *t)
{
	bool on = t->data[AT_PARAMETERS] == REPEAT_ON;

	if (on && !queue_can_repeat()) {
		stats_violation("nothing-to-REPEAT");
		rf300_reply(t, ST_NOT_ALLOWED, NULL);
		return;
	}
	rf300.repeat = on;
	rf300_reply(t, ST_OK, NULL);
}

/* Carries out a valid command that needs no tag. */
void rf300_run_system(const struct telegram *t)
{
	switch (function_of(t)) {
	case FN_RESET:
		do_reset(t);
		break;
	case FN_SLG_STATUS:
		do_slg_status(t);
		break;
	case FN_SET_ANT:
		do_set_ant(t);
		break;
	case FN_REPEAT:
		do_repeat(t);
		break;
	default:
		rf300_reply(t, ST_OK, NULL);
	}
}

static bool can_chain(const struct telegram *t)
{
	return is_tag_command(t) || function_of(t) == FN_SLG_STATUS || function_of(t) == FN_SET_ANT;
}

static enum rf300_status identify(struct telegram *t)
{
	if (t->len < AT_PARAMETERS || t->data[AT_LENGTH] != t->len - 1)
		return ST_BAD_LENGTH;
	if (t->data[AT_STATUS] || (t->data[AT_FUNCTION] != function_of(t) && !can_chain(t)))
		return ST_NOT_ALLOWED;
	for (const struct command *c = commands; c->name; c++) {
		if (c->function != function_of(t))
			continue;
		if (t->len != c->len + (c->function == FN_WRITE ? t->data[c->len - 1] : 0))
			return ST_BAD_LENGTH;
		if (c->mode == NO_MODE || c->mode == t->data[AT_PARAMETERS]) {
			t->name = c->name;
			return ST_OK;
		}
	}
	return function_of(t) == FN_SET_ANT ? ST_ANTENNA : ST_NOT_ALLOWED;
}

static void announce(struct timer *timer)
{
	bool wanted = timer ? config.startup == STARTUP_SEND : config.startup == STARTUP_ON_CONTACT;

	if (!wanted || state.announced)
		return;
	state.announced = true;
	r3964_send((uint8_t []){ 2, FN_RESET, config.watchdog ? ST_WATCHDOG : ST_POWER_UP }, 3,
		   LINE_REPORT, 0);
}

static void demand_reset(const struct telegram *t)
{
	if (config.before_reset == EARLY_STATUS)
		rf300_reply(t, ST_RESET_ONLY, NULL);
	else if (config.before_reset == EARLY_AS_RESET)
		r3964_send((uint8_t []){ 2, FN_RESET, ST_RESET_ONLY }, 3, LINE_PLAIN,
			   line_reply_delay());
}

static void received(const uint8_t *block, size_t len)
{
	struct telegram t = { .len = len };

	memcpy(t.data, block, len);
	t.verdict = identify(&t);
	announce(NULL);
	if (!t.name)
		stats.malformed++;
	else if (!reader_command(rf300.reader, t.name, block, len))
		return;
	if (rf300_replay(&t))
		return;

	if (rf300.need_reset && function_of(&t) != FN_RESET)
		demand_reset(&t);
	else if (is_tag_command(&t) ||
		 (can_chain(&t) && (queue_chain_open() || t.data[AT_FUNCTION] & CHAINED ||
				    (function_of(&t) == FN_SET_ANT && rf300.pending))))
		queue_submit(&t);
	else if (t.verdict)
		rf300_reply(&t, t.verdict, NULL);
	else
		rf300_run_system(&t);
}

static void damaged(void)
{
	stats.malformed++;
	rf300.counters[HOST_ERRORS] += rf300.counters[HOST_ERRORS] < UINT8_MAX;
}

static void receive(uint8_t byte, bool broken)
{
	if (state.deaf)
		return;
	if (rf300.reader->autobaud) {
		if (broken || (byte != STX && byte != DLE)) {
			state.deaf = config.can_be_misled;
			return;
		}
		rf300.reader->autobaud = false;
		rf300.reader->stored_baud = rf300.reader->baud;
	}
	r3964_receive(byte, broken);
}

static void boot(struct reader *reader)
{
	static const struct r3964_user user = { received, damaged, repeat_presence };

	reader->autobaud = true;
	rf300.need_reset = true;
	r3964_start(reader, &user);
	timer_at(&state.announce, loop_now);
}

static void halt(struct reader *reader)
{
	(void)reader;
	r3964_stop();
	queue_cancel(false);
	timer_stop(&state.detect);
	timer_stop(&state.announce);
	state.deaf = false;
	state.announced = false;
	rf300.error_led = false;
	rf300.presence = false;
	rf300.air_interface = AIR_RF300;
	rf300.transmit_power = 0;
	memset(rf300.counters, 0, sizeof(rf300.counters));
}

static const struct setting settings[] = {
	{ "autobaud", IN(struct reader, autobaud), SWITCH },
	{ "misled", AT(config.can_be_misled), READING("off|on") },
	{ "startup", AT(config.startup), READING("send|on-contact|off") },
	{ "need-reset", AT(rf300.need_reset), SWITCH },
	{ "watchdog", AT(config.watchdog), SWITCH },
	{ "air-setup-us", AT(rf300.setup_us), "8500", .max = MAX_US },
	{ "air-byte-us", AT(rf300.byte_us), "130", .max = MAX_US },
	{ "air-eeprom-us", AT(rf300.eeprom_us), "11000", .max = MAX_US },
	{ "chain-buffer", AT(rf300.chain_buffer), "150", .min = 1, .max = MAX_CHAIN / 2 },
	{ "cancel-reply", AT(rf300.cancel_reply), READING("all|first|none") },
	{ "reset-presence", AT(config.reset_presence), READING("tag|always|bounce") },
	{ "presence-order", AT(config.presence_first), READING("after|before") },
	{ "reset-status", AT(config.reset_says_cancelled), READING("ok|cancelled") },
	{ "before-reset", AT(config.before_reset), READING("status|as-reset|silent") },
	{ "chain-start", AT(rf300.chain_waits_for_end), READING("at-once|closed") },
	{ "iso-size", AT(rf300.iso_size), .menu = "real|claimed|zero", .readings = "real|claimed" },
	{ "dry-chain", AT(rf300.dry_chain_fails), READING("wait|fail") },
	{ "during-repeat", AT(rf300.repeat_refuses), READING("accept|refuse") },
	{ "init-size", AT(rf300.init_size), READING("either|real|manual") },
	{ "error-form", AT(config.short_errors), READING("manual|short") },
	{ "crowd-status", AT(rf300.crowd_status), "6", .min = 1, .max = ST_CANCELLED },
	{ "hardware", AT(config.hardware), "3", .menu = "0|1|2|3|4|5|6|7|8|9|A|B|C|D",
	  .readings = "0|1|2|3|4|5|A|B|C|D" },
	{ "firmware", AT(config.firmware), "0x010A", .max = UINT16_MAX },
	{ "interface", AT(config.rs232), READING("rs422|rs232") },
	{ "error-led", AT(rf300.error_led), SWITCH, JOURNAL },
	{ "air-interface", AT(rf300.air_interface), READ_ONLY },
	{ "transmit-power", AT(rf300.transmit_power), READ_ONLY },
	{ "presence", AT(rf300.presence), SWITCH, READ_ONLY },
	{ "repeat", AT(rf300.repeat), SWITCH, READ_ONLY },
	{ "pending", AT(rf300.pending), READ_ONLY },
	{ "pending-writes", AT(rf300.pending_writes), READ_ONLY },
	{ "passive-errors", AT(rf300.counters[PASSIVE_ERRORS]) },
	{ "aborts", AT(rf300.counters[ABORTS]) },
	{ "code-errors", AT(rf300.counters[CODE_ERRORS]) },
	{ "signature-errors", AT(rf300.counters[SIGNATURE_ERRORS]) },
	{ "crc-errors", AT(rf300.counters[CRC_ERRORS]) },
	{ "command-status", AT(rf300.counters[COMMAND_STATUS]) },
	{ "host-errors", AT(rf300.counters[HOST_ERRORS]) },
	{ "lfd", AT(rf300.tag_figures[0]), "40" },
	{ "tag-passive-errors", AT(rf300.tag_figures[1]) },
	{ "tag-active-errors", AT(rf300.tag_figures[2]) },
	{}
};

static void init(struct reader *reader)
{
	rf300.reader = reader;
	settings_add(r3964_settings);
	settings_add(settings);
}

static const char *command_name(size_t index)
{
	return commands[index].name;
}

const struct protocol rf300_protocol = {
	.name = "rf300",
	/* Eight data bits and odd parity. */
	.char_bits = 11,
	.rates = rates,
	.command_name = command_name,
	.init = init,
	.boot = boot,
	.halt = halt,
	.receive = receive,
	.replay = &rf300_replay_ops,
	.field_changed = field_changed,
};
