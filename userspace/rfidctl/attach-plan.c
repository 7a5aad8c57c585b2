// SPDX-License-Identifier: GPL-2.0-or-later
/* What the settings file and the command line together say about one port. */
#include <stdarg.h>
#include <sys/param.h>

#include "attach.h"
#include "input.h"

/* A round of the search takes up to 8 s, and a scan up to two minutes. */
#define BACKGROUND_MS		30000
#define BACKGROUND_SCAN_MS	180000

static const char *given_option(const struct attachment *at, enum section_key key)
{
	static const enum option_id options[NUM_KEYS] = {
		[KEY_PROTOCOL] = OPT_PROTOCOL,
		[KEY_BAUD] = OPT_BAUD,
		[KEY_ADDRESS] = OPT_ADDRESS,
	};

	return at->cli->opt[options[key]];
}

/* For a protocol, speed or address that the driver refuses; names the line that has it. */
enum status bad_option(const struct attachment *at, enum section_key key, const char *fmt, ...)
{
	struct errmsg message;
	va_list args;

	va_start(args, fmt);
	vsnprintf(message.text, sizeof(message.text), fmt, args);
	va_end(args);
	for (size_t i = 0; !given_option(at, key) && i < at->num_sections; i++)
		if (at->sections[i]->key_lines[key])
			return fail(EINVAL, "%s: line %u: %s", at->settings.path,
				    at->sections[i]->key_lines[key], message.text);
	return usage("%s", message.text);
}

/* Returns why @section cannot share the port with those that it has already, or NULL. */
static const char *conflict(const struct attachment *at, const struct section *section)
{
	const struct rfid_port_config *ours = &at->options.config;
	const struct rfid_port_config *its = &section->options.config;

	for (size_t i = 0; i < at->num_sections; i++)
		if (sections_overlap(section, at->sections[i]))
			return "readers on a bus each need an address";
	if (*ours->protocol && *its->protocol && strcmp(ours->protocol, its->protocol))
		return "readers on a bus have one protocol";
	if (ours->baud && its->baud && ours->baud != its->baud)
		return "readers on a bus have one speed";
	if (ours->num_addresses + its->num_addresses > RFID_MAX_BUS_READERS)
		return "a bus has 32 readers at most";
	return NULL;
}

static void overrule(struct port_options *options, const struct port_options *by)
{
	if (*by->config.protocol)
		strcpy(options->config.protocol, by->config.protocol);
	if (by->config.baud)
		options->config.baud = by->config.baud;
	options->rs485 |= by->rs485;
	options->force |= by->force;
}

/* The search needs the latency too, before there is a reader whose control could be set. */
static void take_latency(struct rfid_port_config *config, const struct setting *settings,
			 size_t count)
{
	uint64_t ms;

	for (size_t i = 0; i < count; i++)
		if (!strcmp(settings[i].control, "line-latency") &&
		    !input_number(settings[i].value, 0, RFID_MAX_LATENCY_MS, &ms, NULL))
			config->latency_ms = MAX(config->latency_ms, ms);
}

static void add_section(struct attachment *at, const struct section *section)
{
	const struct rfid_port_config *its = &section->options.config;
	struct rfid_port_config *ours = &at->options.config;
	const char *reason = conflict(at, section);

	if (reason) {
		inform("%s: line %u: [%s] has the port of [%s], and %s; this reader is left out",
		       at->settings.path, section->line, section->name, at->sections[0]->name,
		       reason);
		return;
	}
	at->sections[at->num_sections++] = section;
	overrule(&at->options, &section->options);
	ours->flags |= its->flags;
	for (uint32_t i = 0; i < its->num_addresses; i++)
		ours->addresses[ours->num_addresses++] = its->addresses[i];
	take_latency(ours, section->controls, section->num_controls);
}

static void find_sections(struct attachment *at)
{
	const struct section *section = NULL;
	char path[PATH_MAX];

	while ((section = next_section(&at->settings, section))) {
		if (section->broken || is_serdev_name(section->port))
			continue;
		if (section_tty(&at->settings, section, path) && is_same_port(path, at->port))
			add_section(at, section);
		else if (is_same_port(section->port, at->port) && !at->name)
			inform("%s is not [%s] at present: it leads to another adapter",
			       section->port, section->name);
	}
}

static void choose_timeout(struct attachment *at)
{
	if (at->cli->opt[OPT_TIMEOUT])
		return;
	at->timeout_ms = RFID_WAIT_FOREVER;
	if (at->cli->opt[OPT_BACKGROUND])
		at->timeout_ms = at->options.config.flags & RFID_PORT_SCAN ? BACKGROUND_SCAN_MS :
									     BACKGROUND_MS;
	for (size_t i = 0; !at->supervised && i < at->num_sections; i++)
		if (at->sections[i]->timeout_ms)
			at->timeout_ms = at->sections[i]->timeout_ms;
}

/* Reads the file anew. The caller frees the settings, also after a failure. */
enum status plan_port(struct attachment *at)
{
	const struct rfid_port_config *given = &at->given.config;
	struct rfid_port_config *config = &at->options.config;
	struct errmsg err;
	int ret;

	at->options = (struct port_options){};
	at->num_sections = 0;
	ret = settings_load(&at->settings, at->config_file, &err);
	if (ret && (at->config_file || at->name))
		return fail(ret, "%s", err.text);
	if (ret)
		inform("%s; going on without it", err.text);
	find_sections(at);
	if (at->name && !at->num_sections)
		return fail(ENODEV, "%s is no longer the port of [%s]", at->port, at->name);

	overrule(&at->options, &at->given);
	if (given->num_addresses || (given->flags & RFID_PORT_SCAN)) {
		config->flags = given->flags;
		config->num_addresses = given->num_addresses;
		memcpy(config->addresses, given->addresses, sizeof(config->addresses));
	}
	take_latency(config, at->sets, at->num_sets);
	if (at->num_sections || at->num_sets || at->num_kept)
		config->flags |= RFID_PORT_CONFIGURE;
	choose_timeout(at);
	return STATUS_DONE;
}
