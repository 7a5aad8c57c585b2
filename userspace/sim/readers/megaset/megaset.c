// SPDX-License-Identifier: GPL-2.0-or-later
/* The MEGASET controller: its outputs, its EEPROM and continuous mode. */
#include "control/journal.h"
#include "control/stats.h"
#include "line/line.h"
#include "megaset.h"
#include "tags/iso.h"

#define EEPROM_PAGE		8
#define EEPROM_BLOCK		64
#define EEPROM_USER		64
/* Usual for a serial EEPROM; the manual gives no figure. */
#define EEPROM_WRITE_TIME	(5 * MSEC)
#define AUX_CONTINUOUS		0x80
#define INFO_LEN		40

enum stored {
	STORED_LEDS = 0x09,
	STORED_RELAY = 0x0c,
	STORED_ADDRESS = 0x0d,
	STORED_CONTINUOUS = 0x10,
	STORED_CONTINUOUS_BUZZER,
	STORED_CONTINUOUS_RELAY,
	STORED_BAUD,
};

enum led { LED_OFF, LED_ON, LED_BLINK };

static const unsigned int rates[] = { 9600, 19200, 0 };

static void put_address(uint8_t *digits, unsigned int address)
{
	for (int i = 2; i >= 0; i--, address /= 10)
		digits[i] = '0' + address % 10;
}

static bool is_digit(uint8_t c, unsigned int max)
{
	return c >= '0' && c <= '0' + max;
}

int megaset_parse_address(const uint8_t *digits)
{
	if (!is_digit(digits[0], 9) || !is_digit(digits[1], 9) || !is_digit(digits[2], 9))
		return -1;
	return (digits[0] - '0') * 100 + (digits[1] - '0') * 10 + digits[2] - '0';
}

static void store_address(struct reader *reader)
{
	put_address(megaset_of(reader)->eeprom + STORED_ADDRESS, reader->address);
}

static void store_baud(struct megaset *m)
{
	m->reader.stored_baud = m->next_baud;
	m->eeprom[STORED_BAUD] = m->next_baud == rates[1];
}

static void eeprom_written(struct megaset *m)
{
	m->reader.flash_writes++;
	reader_busy(&m->reader, EEPROM_WRITE_TIME);
}

/* The coil's current can be too much for a weak supply. */
static void switch_relay(struct megaset *m, bool on)
{
	bool pulls_in = on && !m->relay;

	m->relay = on;
	if (!pulls_in || m->brown_out == BROWN_OUT_OFF)
		return;
	if (m->brown_out == BROWN_OUT_ONCE)
		m->brown_out = BROWN_OUT_OFF;
	reader_power_cycle(&m->reader, m->brown_out_ms * MSEC);
}

static void beep(struct megaset *m)
{
	m->reader.beeps++;
	journal_beep(&m->reader, 1);
}

static void report(struct megaset *m, const uint8_t *results)
{
	const uint8_t *uid = results + MEGASET_INVENTORY_LEN - ISO_UID_LEN;
	struct frame frame = {};

	if (m->continuous_format == AS_INVENTORY) {
		megaset_frame(&frame, m->reader.address, results, MEGASET_INVENTORY_LEN, 0);
	} else if (m->continuous_format == AS_UID) {
		megaset_frame(&frame, m->reader.address, uid, ISO_UID_LEN, 0);
	} else {
		frame_hex(&frame, uid, ISO_UID_LEN, true);
		frame_printf(&frame, "\r\n");
	}
	line_send(&m->reader, frame.data, frame.len, m->reader.busy_until, LINE_REPORT);
}

static void finish_scan(struct reader *reader)
{
	struct megaset *m = megaset_of(reader);
	uint8_t results[MEGASET_INVENTORY_LEN] = {};
	bool seen = !megaset_inventory(m, CFG_DEFAULT, ISO_ANY_AFI, results);

	if (m->continuous_relay)
		switch_relay(m, seen);
	if (!seen || !m->reader.powered)
		return;
	if (m->continuous_buzzer)
		beep(m);
	report(m, results);
}

static void scan(struct timer *timer)
{
	static const uint8_t args[] = { CFG_DEFAULT, ISO_ANY_AFI, 0 };
	struct megaset *m = container_of(timer, struct megaset, scan);
	uint64_t period = m->report_period * MSEC;

	/* A command that is on the air goes first. */
	if (m->reader.air_timer.armed) {
		timer_at(timer, m->reader.air_timer.due + 1);
		return;
	}
	timer_periodic(timer, period);
	if (MAX(line_idle_at(), m->reader.busy_until) > loop_now + period)
		return;
	m->air_us = megaset_air_us(m, "ISO:01", args);
	reader_on_air(&m->reader, m->air_us, finish_scan);
}

static void continuous_changed(struct reader *reader)
{
	struct megaset *m = megaset_of(reader);

	m->scan.run = scan;
	if (m->continuous && reader->powered)
		timer_periodic(&m->scan, m->report_period * MSEC);
	else
		timer_stop(&m->scan);
}

static void start_continuous_changed(struct reader *reader)
{
	megaset_of(reader)->continuous = megaset_of(reader)->eeprom[STORED_CONTINUOUS];
	continuous_changed(reader);
}

uint8_t megaset_main_status(const struct megaset *m)
{
	static const uint8_t led_bits[] = { [LED_ON] = 1, [LED_BLINK] = 3 };

	return led_bits[m->led[0]] | led_bits[m->led[1]] << 2 | m->relay << 4 | m->buzzer << 5 |
	       m->reader.rf << 6 | m->led[2] << 7;
}

static uint8_t do_ger(struct megaset *m, const uint8_t *args, uint8_t *results)
{
	struct frame info = {};

	(void)args;
	frame_printf(&info, "%-5s%-5s%-11s%-11s%-5s", "1.4a", m->firmware, "08.07.2002",
		     "ISO-Reader", "1234");
	if (m->ger_address == GER_OWN)
		frame_printf(&info, "%03u", m->reader.address);
	else
		frame_printf(&info, m->ger_address == GER_BLANK ? "   " : "000");
	memcpy(results, info.data, INFO_LEN);
	return 0;
}

static uint8_t do_led(struct megaset *m, const uint8_t *args, uint8_t *results)
{
	if (args[0] < '1' || args[0] > '3' ||
	    !is_digit(args[1], args[0] == '3' ? LED_ON : LED_BLINK))
		return ERR_PARAMETER;
	m->led[args[0] - '1'] = args[1] - '0';
	results[0] = megaset_main_status(m);
	return 0;
}

static uint8_t do_rel(struct megaset *m, const uint8_t *args, uint8_t *results)
{
	if (!is_digit(args[0], 1))
		return ERR_PARAMETER;
	switch_relay(m, args[0] == '1');
	results[0] = megaset_main_status(m);
	return 0;
}

static uint8_t do_buz(struct megaset *m, const uint8_t *args, uint8_t *results)
{
	if (!is_digit(args[0], 1))
		return ERR_PARAMETER;
	m->reader.beeps += !m->buzzer && args[0] == '1';
	m->buzzer = args[0] == '1';
	results[0] = megaset_main_status(m);
	return 0;
}

static uint8_t do_tra(struct megaset *m, const uint8_t *args, uint8_t *results)
{
	if (!is_digit(args[0], 1))
		return ERR_PARAMETER;
	reader_set_rf(&m->reader, args[0] == '1');
	results[0] = megaset_main_status(m);
	return 0;
}

static uint8_t do_inp(struct megaset *m, const uint8_t *args, uint8_t *results)
{
	(void)args;
	for (size_t i = 0; i < ARRAY_SIZE(m->input); i++)
		results[i] = '0' + m->input[i];
	return 0;
}

static uint8_t do_adr(struct megaset *m, const uint8_t *args, uint8_t *results)
{
	int address = megaset_parse_address(args);

	if (address < 0 || address == MEGASET_GER_ADDRESS)
		return ERR_PARAMETER;
	if (n_readers > 1)
		stats_violation("ADR-on-a-shared-bus");
	m->reader.address = address;
	put_address(results, address);
	if (!m->store_needs_par) {
		put_address(m->eeprom + STORED_ADDRESS, m->reader.address);
		eeprom_written(m);
	}
	return 0;
}

static uint8_t do_eep(struct megaset *m, const uint8_t *args, uint8_t *results)
{
	if (args[0] >= MEGASET_EEPROM_SIZE / EEPROM_BLOCK)
		return ERR_PARAMETER;
	memcpy(results, m->eeprom + args[0] * EEPROM_BLOCK, EEPROM_BLOCK);
	return 0;
}

static uint8_t do_rde(struct megaset *m, const uint8_t *args, uint8_t *results)
{
	memcpy(results, m->eeprom + args[0] * EEPROM_PAGE, EEPROM_PAGE);
	return 0;
}

static uint8_t do_wre(struct megaset *m, const uint8_t *args, uint8_t *results)
{
	(void)results;
	if (args[0] < EEPROM_USER / EEPROM_PAGE)
		return ERR_PARAMETER;
	memcpy(m->eeprom + args[0] * EEPROM_PAGE, args + 1, EEPROM_PAGE);
	eeprom_written(m);
	return 0;
}

static uint8_t do_par(struct megaset *m, const uint8_t *args, uint8_t *results)
{
	(void)args;
	(void)results;
	memcpy(m->eeprom + STORED_LEDS, m->led, sizeof(m->led));
	m->eeprom[STORED_RELAY] = m->relay;
	m->eeprom[STORED_CONTINUOUS] = m->continuous;
	m->eeprom[STORED_CONTINUOUS_BUZZER] = m->continuous_buzzer;
	m->eeprom[STORED_CONTINUOUS_RELAY] = m->continuous_relay;
	put_address(m->eeprom + STORED_ADDRESS, m->reader.address);
	store_baud(m);
	eeprom_written(m);
	return 0;
}

static uint8_t do_con(struct megaset *m, const uint8_t *args, uint8_t *results)
{
	if (args[0] != '0' && (args[0] != '1' || !is_digit(args[1], 1) || !is_digit(args[2], 1)))
		return ERR_PARAMETER;
	if (m->continuous && m->continuous_relay)
		m->relay = false;
	m->continuous = args[0] == '1';
	if (m->continuous) {
		m->continuous_buzzer = args[1] == '1';
		m->continuous_relay = args[2] == '1';
	}
	continuous_changed(&m->reader);
	results[0] = m->continuous ? AUX_CONTINUOUS : 0;
	return 0;
}

static uint8_t do_bau(struct megaset *m, const uint8_t *args, uint8_t *results)
{
	if (!is_digit(args[0], 1))
		return ERR_PARAMETER;
	m->next_baud = rates[args[0] - '0'];
	results[0] = args[0];
	if (!m->store_needs_par) {
		store_baud(m);
		eeprom_written(m);
	}
	return 0;
}

static uint8_t do_sta(struct megaset *m, const uint8_t *args, uint8_t *results)
{
	(void)args;
	results[0] = megaset_main_status(m);
	results[1] = m->continuous ? AUX_CONTINUOUS : 0;
	return 0;
}

static const struct megaset_command commands[] = {
	{ "GER", 0, INFO_LEN, do_ger },
	{ "LED", 2, 1, do_led },
	{ "REL", 1, 1, do_rel },
	{ "BUZ", 1, 1, do_buz },
	{ "TRA", 1, 1, do_tra },
	{ "INP", 0, 3, do_inp },
	{ "ADR", 3, 3, do_adr },
	{ "EEP", 1, EEPROM_BLOCK, do_eep },
	{ "RDE", 1, EEPROM_PAGE, do_rde },
	{ "WRE", 1 + EEPROM_PAGE, 0, do_wre },
	{ "PAR", 0, 0, do_par },
	{ "CON", 3, 1, do_con },
	{ "BAU", 1, 1, do_bau },
	{ "STA", 0, 2, do_sta },
};

const struct megaset_command *megaset_command_at(size_t index)
{
	if (index < ARRAY_SIZE(commands))
		return &commands[index];
	index -= ARRAY_SIZE(commands);
	return megaset_iso_commands[index].name ? &megaset_iso_commands[index] : NULL;
}

static const char *command_name(size_t index)
{
	return megaset_command_at(index) ? megaset_command_at(index)->name : NULL;
}

static int parse_firmware(void *value, char *text, struct errmsg *err)
{
	if (strlen(text) >= sizeof_field(struct megaset, firmware))
		return errmsg_set(err, -E2BIG, "it takes at most 5 characters");
	memcpy(value, text, strlen(text) + 1);
	return 0;
}

#define OWN(member)	IN(struct megaset, member)

static const struct setting settings[] = {
	{ "led1", OWN(led[0]), .menu = "off|on|blink", JOURNAL },
	{ "led2", OWN(led[1]), .menu = "off|on|blink", JOURNAL },
	{ "led3", OWN(led[2]), SWITCH, JOURNAL },
	{ "relay", OWN(relay), SWITCH, JOURNAL },
	{ "buzzer", OWN(buzzer), SWITCH, JOURNAL },
	{ "brown-out", OWN(brown_out), .menu = "off|once|always" },
	{ "brown-out-ms", OWN(brown_out_ms), "100", .max = MAX_MS },
	{ "input1", OWN(input[0]), SWITCH },
	{ "input2", OWN(input[1]), SWITCH },
	{ "input3", OWN(input[2]), SWITCH },
	{ "address", OWN(reader.address), .max = MEGASET_GER_ADDRESS - 1,
	  .changed = store_address },
	{ "firmware", OWN(firmware), "1.40", .parse = parse_firmware, .print = setting_print_text },
	{ "continuous", OWN(continuous), SWITCH, .changed = continuous_changed },
	{ "continuous-buzzer", OWN(continuous_buzzer), SWITCH },
	{ "continuous-relay", OWN(continuous_relay), SWITCH },
	{ "start-continuous", OWN(eeprom[STORED_CONTINUOUS]), SWITCH,
	  .changed = start_continuous_changed },
	{ "continuous-format", OWN(continuous_format), READING("inventory|uid|text") },
	{ "report-period", OWN(report_period), "100", .min = 1, .max = MAX_MS },
	{ "malformed-reply", OWN(malformed_reply), READING("short|status|full|silent") },
	{ "foreign", OWN(answers_foreign), READING("silent|error") },
	{ "junk", OWN(random_junk), READING("observed|random") },
	{ "locked-write", OWN(locked_write), READING("observed|success|error") },
	{ "lock-status", OWN(lock_status), READING("observed|hidden|shown") },
	{ "baud-change", OWN(baud_after_reply), READING("restart|reply") },
	{ "store", OWN(store_needs_par), READING("at-once|par") },
	{ "ger-address", OWN(ger_address), READING("own|blank|zeros") },
	{ "address-flag", OWN(address_flag), READING("honoured|ignored|fails") },
	{ "fast-modes", OWN(fast_modes),
	  READING("work|fail|inventory-only|coding-fails|rate-fails") },
	{ "sysinfo-reply", OWN(sysinfo_reply), READING("padded|short|shifted") },
	{}
};

static uint8_t *eeprom(struct reader *reader, size_t *size)
{
	*size = MEGASET_EEPROM_SIZE;
	return megaset_of(reader)->eeprom;
}

static void init(struct reader *reader)
{
	struct megaset *m = megaset_of(reader);

	if (reader == readers[0]) {
		settings_add(settings);
		settings_add(megaset_link_settings);
	}
	memcpy(m->eeprom, "MEGASET", sizeof("MEGASET"));
	memset(m->eeprom + EEPROM_USER, 0xff, MEGASET_EEPROM_SIZE - EEPROM_USER);
	m->eeprom[STORED_LEDS] = LED_ON;
	store_address(reader);
}

static void baud_changed(struct reader *reader)
{
	megaset_of(reader)->next_baud = reader->stored_baud;
	store_baud(megaset_of(reader));
}

static void boot(struct reader *reader)
{
	struct megaset *m = megaset_of(reader);
	int address = megaset_parse_address(m->eeprom + STORED_ADDRESS);

	for (size_t i = 0; i < ARRAY_SIZE(m->led); i++)
		m->led[i] = MIN(m->eeprom[STORED_LEDS + i], i < 2 ? LED_BLINK : LED_ON);
	if (address >= 0)
		reader->address = address;
	baud_changed(reader);
	m->relay = m->eeprom[STORED_RELAY];
	m->continuous_buzzer = m->eeprom[STORED_CONTINUOUS_BUZZER];
	m->continuous_relay = m->eeprom[STORED_CONTINUOUS_RELAY];
	start_continuous_changed(reader);
	if (m->continuous)
		beep(m);
}

static void halt(struct reader *reader)
{
	struct megaset *m = megaset_of(reader);

	memset(m->led, LED_OFF, sizeof(m->led));
	m->relay = false;
	m->buzzer = false;
	timer_stop(&m->scan);
}

const struct protocol megaset_protocol = {
	.name = "megaset",
	.char_bits = 10,
	.rates = rates,
	.bus_reader_size = sizeof(struct megaset),
	.factory_address = 1,
	.max_address = MEGASET_GER_ADDRESS - 1,
	/* Added to the time of the frames: a tag programs its EEPROM in about 6 ms. */
	.air = { .write_us = 6000 },
	.command_name = command_name,
	.init = init,
	.boot = boot,
	.halt = halt,
	.receive = megaset_receive,
	.baud_changed = baud_changed,
	.eeprom = eeprom,
	.replay = &megaset_replay_ops,
};
