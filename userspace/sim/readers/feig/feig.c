// SPDX-License-Identifier: GPL-2.0-or-later
/* The FEIG models, and the commands for the reader as a whole. */
#include "control/stats.h"
#include "feig.h"

#define INFO_FIRMWARE	0x00
#define INFO_DEVICE	0x80
#define LICENCE_LEN	12
#define SERIAL_BASE	0x10203000
#define ANTENNA_2	2

#define MODEL_NAMES	"mr101|mr102|cpr|cpr40"

/* The MR102's identity is from a capture, and the CPR40's version from a client's tests. */
static const struct feig_model models[] = {
	{
		.features = HAS_STANDARD | HAS_ADVANCED | HAS_71,
		.revision = { 0x01, 0x04, 0x00, 0x00 }, .sw_types = { 76, 78 },
		.tag_types = 0x0009, .rx_buffer = 280, .tx_buffer = 512,
	}, {
		.features = HAS_ADVANCED | HAS_72 | IS_MR102,
		.revision = { 0x02, 0x06, 0x00, 0x0b }, .sw_types = { 77, 77 },
		.tag_types = 0x0009, .rx_buffer = 280, .tx_buffer = 512,
	}, {
		.features = HAS_STANDARD | HAS_71 | HAS_RELAY | HAS_INPUTS | IS_CPR,
		.revision = { 0x01, 0x09, 0x00, 0x00 }, .sw_types = { 80, 81 },
		.tag_types = 0x0138, .rx_buffer = 255, .tx_buffer = 255,
	}, {
		.features = HAS_STANDARD | HAS_ADVANCED | HAS_72 | HAS_RELAY | IS_CPR,
		.revision = { 0x03, 0x03, 0x00, 0x44 }, .sw_types = { 83, 82 },
		.tag_types = 0x0d30, .rx_buffer = 255, .tx_buffer = 255,
	},
};

const struct feig_model *feig_model(const struct feig *f)
{
	return &models[f->model];
}

bool feig_has(const struct feig *f, unsigned int features)
{
	return (feig_model(f)->features & features) == features;
}

void feig_add_word(struct frame *frame, unsigned int word)
{
	frame_byte(frame, word >> 8);
	frame_byte(frame, word);
}

/* The caller accounts for the time. A field that is off stays off. */
void feig_reset_field(struct feig *f)
{
	bool on = f->reader.rf;

	reader_set_rf(&f->reader, false);
	reader_set_rf(&f->reader, on);
	f->inventory.silenced_at = 0;
}

static int do_detect(struct feig *f)
{
	return f->args[0] ? STATUS_RANGE : STATUS_OK;
}

static int do_loader(struct feig *f)
{
	stats_violation("flash-loader");
	f->in_loader = true;
	reader_set_rf(&f->reader, false);
	return STATUS_OK;
}

static int do_restart(struct feig *f)
{
	f->restarts = true;
	return STATUS_OK;
}

static void restart(struct timer *timer)
{
	struct feig *f = container_of(timer, struct feig, restart);

	reader_power_cycle(&f->reader, f->restart_ms * MSEC);
}

static int do_version(struct feig *f)
{
	const struct feig_model *model = feig_model(f);

	frame_add(&f->results, model->revision, sizeof(model->revision));
	frame_byte(&f->results, model->sw_types[f->readings.second_type]);
	feig_add_word(&f->results, model->tag_types);
	return STATUS_OK;
}

static int do_info(struct feig *f)
{
	if (f->args[0] == INFO_DEVICE) {
		feig_add_word(&f->results, f->serial >> 16);
		feig_add_word(&f->results, f->serial);
		frame_zeros(&f->results, LICENCE_LEN);
		return STATUS_OK;
	}
	if (f->args[0] != INFO_FIRMWARE)
		return STATUS_RANGE;
	do_version(f);
	feig_add_word(&f->results, feig_model(f)->rx_buffer);
	feig_add_word(&f->results, feig_model(f)->tx_buffer);
	return STATUS_OK;
}

static int do_reset_field(struct feig *f)
{
	feig_reset_field(f);
	if (f->readings.reset_switches_on)
		reader_set_rf(&f->reader, true);
	stats.air_ns += FEIG_FIELD_RESET_US * USEC;
	reader_busy(&f->reader, FEIG_FIELD_RESET_US * USEC);
	return STATUS_OK;
}

/* No tag lies on a second antenna. */
static int do_field(struct feig *f)
{
	if (f->args[0] > ANTENNA_2)
		return STATUS_RANGE;
	reader_set_rf(&f->reader, f->args[0] == 1);
	return STATUS_OK;
}

static const struct feig_command commands[] = {
	{ .name = "52", .n_args = 1, .run = do_detect },
	{ .name = "55", .n_args = ANY_LENGTH, .run = do_loader },
	{ .name = "63", .run = do_restart },
	{ .name = "65", .run = do_version },
	{ .name = "66", .n_args = 1, .run = do_info },
	{ .name = "69", .run = do_reset_field },
	{ .name = "6A", .n_args = 1, .run = do_field },
	{}
};

const struct feig_command *feig_command_at(size_t index)
{
	static const struct feig_command * const tables[] = {
		commands, feig_io_commands, feig_config_commands, feig_tag_commands,
	};

	for (size_t i = 0; i < ARRAY_SIZE(tables); i++)
		for (const struct feig_command *command = tables[i]; command->name; command++)
			if (!index--)
				return command;
	return NULL;
}

static const char *command_name(size_t index)
{
	const struct feig_command *command = feig_command_at(index);

	return command ? command->name : NULL;
}

static const struct setting settings[] = {
	{ "model", OWN(model), .menu = MODEL_NAMES, .changed = feig_store_tag_types },
	{ "serial", OWN(serial) },
	{ "restart-ms", OWN(restart_ms), "100", .max = MAX_MS },
	{ "eeprom-fault", OWN(eeprom_fault), SWITCH },
	{ "loader", OWN(in_loader), SWITCH, READ_ONLY },
	{ "sw-type", OWN(readings.second_type), READING("first|second") },
	{ "reset-field", OWN(readings.reset_switches_on), READING("stays-off|switches-on") },
	{}
};

static uint8_t *eeprom(struct reader *reader, size_t *size)
{
	*size = sizeof_field(struct feig, eeprom);
	return feig_of(reader)->eeprom;
}

static void init(struct reader *reader)
{
	struct feig *f = feig_of(reader);

	if (reader == readers[0]) {
		settings_add(settings);
		settings_add(feig_link_settings);
		settings_add(feig_io_settings);
		settings_add(feig_inventory_settings);
		settings_add(feig_tag_settings);
	}
	f->serial = SERIAL_BASE + reader->address;
	f->restart.run = restart;
	feig_config_init(f);
}

static void boot(struct reader *reader)
{
	feig_config_load(feig_of(reader));
	feig_scan_changed(reader);
}

static void halt(struct reader *reader)
{
	struct feig *f = feig_of(reader);

	f->eeprom_fault = false;
	f->in_loader = false;
	f->inventory.count = 0;
	f->inventory.silenced_at = 0;
	timer_stop(&f->inventory.retry);
	timer_stop(&f->restart);
	timer_stop(&f->scan);
	feig_io_reset(f);
}

const struct protocol feig_protocol = {
	.name = "feig",
	.char_bits = 11,
	.rates = feig_rates,
	.bus_reader_size = sizeof(struct feig),
	.factory_address = 0,
	.max_address = FEIG_ANY_READER - 1,
	/* Added to the time of the frames: a tag programs its EEPROM in about 6 ms. */
	.air = { .write_us = 6000 },
	.command_name = command_name,
	.init = init,
	.boot = boot,
	.halt = halt,
	.receive = feig_receive,
	.baud_changed = feig_store_baud,
	.eeprom = eeprom,
	.replay = &feig_replay_ops,
};
