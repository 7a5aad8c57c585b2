// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Reading the settings file. inih is given one line at a time: it tells only the first
 * mistake of its input, and would add the keys under a broken heading to the reader above.
 */
#include <ctype.h>
#include <stdarg.h>

#include <ini.h>

#include "bridge.h"
#include "claim.h"
#include "input.h"
#include "settings.h"

#define MAX_FILE_SIZE	(256 * 1024)
#define MAX_SECTIONS	1024
#define MAX_CONTROLS	128
#define MAX_MISTAKES	100
/* inih holds 200 bytes of a line, and 49 of a heading. */
#define MAX_LINE	190
#define MAX_NAME	48
#define MAX_TIMEOUT_S	86400

#define BLANKS		" \t"

/**
 * struct parser - a run through the file
 * @settings: the result
 * @section: the one being read; NULL before the first
 * @line: the number of the line being read
 */
struct parser {
	struct settings *settings;
	struct section *section;
	unsigned int line;
};

static __printf(3, 4) void mistake(struct settings *settings, unsigned int line,
				   const char *fmt, ...)
{
	struct errmsg message;
	va_list args;

	if (settings->num_mistakes == MAX_MISTAKES)
		return;
	va_start(args, fmt);
	vsnprintf(message.text, sizeof(message.text), fmt, args);
	va_end(args);
	errmsg_prefix(&message, 0, "%s: line %u", settings->path, line);
	settings->mistakes = must(reallocarray(settings->mistakes, settings->num_mistakes + 1,
					       sizeof(*settings->mistakes)));
	settings->mistakes[settings->num_mistakes++] = must(strdup(message.text));
}

bool is_serdev_name(const char *port)
{
	unsigned int device;
	int end;

	return sscanf(port, "serial%*u-%u%n", &device, &end) == 1 && !port[end];
}

static int parse_port(struct section *section, const char *text, struct errmsg *err)
{
	bool bare_tty = !strncmp(text, "tty", strlen("tty"));
	struct url url;

	if (is_url(text) && url_parse(text, &url, err))
		return -EINVAL;
	if (!is_url(text) && *text != '/' && !bare_tty && !is_serdev_name(text))
		return errmsg_set(err, -EINVAL,
				  "'%s' is not a path such as /dev/ttyS1, a serdev name such as serial0-0, tcp://HOST:PORT or rfc2217://HOST:PORT",
				  text);
	if (asprintf(&section->port, "%s%s", bare_tty ? "/dev/" : "", text) < 0)
		must(NULL);
	return 0;
}

/* Which protocols there are is for the kernel to say, as other modules can add some. */
static int parse_protocol(struct section *section, const char *text, struct errmsg *err)
{
	char *protocol = section->options.config.protocol;

	if (strlen(text) >= RFID_MAX_NAME)
		return errmsg_set(err, -EINVAL, "'%s' is none of %s", text, PROTOCOL_NAMES);
	while (*text)
		*protocol++ = tolower((unsigned char)*text++);
	return 0;
}

static int parse_baud(struct section *section, const char *text, struct errmsg *err)
{
	uint64_t baud;

	if (input_number(text, 1, UINT32_MAX, &baud, NULL))
		return errmsg_set(err, -EINVAL, "'%s' is not a speed such as 9600 or 115200", text);
	section->options.config.baud = baud;
	return 0;
}

static int parse_address(struct section *section, const char *text, struct errmsg *err)
{
	struct rfid_port_config *config = &section->options.config;
	ssize_t count = input_list(text, 0, RFID_NO_ADDRESS - 1, config->addresses,
				   RFID_MAX_BUS_READERS, err);

	if (count < 0)
		return count;
	config->num_addresses = count;
	return 0;
}

static int parse_switch(const char *text, bool *value, struct errmsg *err)
{
	if (parse_on_off(text, value))
		return 0;
	return errmsg_set(err, -EINVAL, "it takes off|on, not '%s'", text);
}

static int parse_scan(struct section *section, const char *text, struct errmsg *err)
{
	bool scan = false;
	int ret = parse_switch(text, &scan, err);

	if (scan)
		section->options.config.flags |= RFID_PORT_SCAN;
	return ret;
}

static int parse_rs485(struct section *section, const char *text, struct errmsg *err)
{
	return parse_switch(text, &section->options.rs485, err);
}

static int parse_force(struct section *section, const char *text, struct errmsg *err)
{
	return parse_switch(text, &section->options.force, err);
}

static int parse_timeout(struct section *section, const char *text, struct errmsg *err)
{
	if (input_seconds(text, MAX_TIMEOUT_S * 1000, &section->timeout_ms) || !section->timeout_ms)
		return errmsg_set(err, -EINVAL, "'%s' is not a number of seconds up to %u", text,
				  MAX_TIMEOUT_S);
	return 0;
}

/* A key that @identifies tells which reader is meant, so a mistake in it breaks the section. */
static const struct key {
	const char *name;
	int (*parse)(struct section *section, const char *text, struct errmsg *err);
	bool identifies;
} keys[NUM_KEYS] = {
	[KEY_PORT]	= { .name = "port",	.parse = parse_port,	.identifies = true },
	[KEY_PROTOCOL]	= { .name = "protocol",	.parse = parse_protocol },
	[KEY_BAUD]	= { .name = "baud",	.parse = parse_baud },
	[KEY_ADDRESS]	= { .name = "address",	.parse = parse_address,	.identifies = true },
	[KEY_SCAN]	= { .name = "scan",	.parse = parse_scan,	.identifies = true },
	[KEY_RS485]	= { .name = "rs485",	.parse = parse_rs485 },
	[KEY_FORCE]	= { .name = "force",	.parse = parse_force },
	[KEY_TIMEOUT]	= { .name = "timeout",	.parse = parse_timeout },
};

/* Returns what to add to the message. */
static const char *note_mistake_in(struct section *section, const struct key *key)
{
	if (!key->identifies)
		return "";
	section->broken = true;
	return "; this reader is left out";
}

static void take_option(struct parser *parser, enum section_key id, const char *value)
{
	struct section *section = parser->section;
	const struct key *key = &keys[id];
	struct errmsg err;
	int ret;

	if (section->key_lines[id])
		ret = errmsg_set(&err, -EINVAL, "line %u has set it already",
				 section->key_lines[id]);
	else
		ret = key->parse(section, value, &err);
	section->key_lines[id] = parser->line;
	if (ret)
		mistake(parser->settings, parser->line, "%s: %s%s", key->name, err.text,
			note_mistake_in(section, key));
}

/* Taken for a control, it would leave the section to whichever reader answers. */
static bool refuse_misspelt_address(struct parser *parser, const char *name)
{
	struct suggestion suggestion = { .typed = name };

	suggest(&suggestion, keys[KEY_ADDRESS].name);
	if (!*suggestion.text)
		return false;
	mistake(parser->settings, parser->line, "unknown key '%s'%s%s", name,
		note_mistake_in(parser->section, &keys[KEY_ADDRESS]), suggestion.text);
	return true;
}

static void take_control(struct parser *parser, const char *name, const char *value)
{
	struct section *section = parser->section;

	for (size_t i = 0; i < section->num_controls; i++) {
		if (strcmp(section->controls[i].control, name))
			continue;
		mistake(parser->settings, parser->line, "%s: line %u has set it already", name,
			section->controls[i].line);
		return;
	}
	if (section->num_controls == MAX_CONTROLS) {
		mistake(parser->settings, parser->line, "a reader can have %d controls at most",
			MAX_CONTROLS);
		return;
	}
	section->controls = must(reallocarray(section->controls, section->num_controls + 1,
					      sizeof(*section->controls)));
	section->controls[section->num_controls++] = (struct setting){
		.control = must(strdup(name)),
		.value = must(strdup(value)),
		.line = parser->line,
	};
}

static char *trim(char *text)
{
	size_t length;

	text += strspn(text, BLANKS);
	for (length = strlen(text); length && strchr(BLANKS, text[length - 1]); length--)
		text[length - 1] = '\0';
	return text;
}

static char *unquote(char *text)
{
	size_t length = strlen(text);

	if (length < 2 || !strchr("\"'", *text) || text[length - 1] != *text)
		return text;
	text[length - 1] = '\0';
	return text + 1;
}

static int on_pair(void *data, const char *heading, const char *typed_name,
		   const char *typed_value)
{
	char *value = unquote(strdupa(typed_value));
	char *name = strdupa(typed_name);
	struct parser *parser = data;

	(void)heading;
	for (char *c = name; *c; c++)
		*c = *c == '_' ? '-' : tolower((unsigned char)*c);
	if (!parser->section) {
		mistake(parser->settings, parser->line,
			"'%s' belongs to no reader; put a line such as [front-door] above it",
			name);
		return true;
	}
	for (int id = 0; id < NUM_KEYS; id++) {
		if (strcmp(name, keys[id].name))
			continue;
		take_option(parser, id, value);
		return true;
	}
	if (!refuse_misspelt_address(parser, name))
		take_control(parser, name, value);
	return true;
}

/* A name becomes that of a file, and a word in messages and on command lines. */
static bool is_valid_name(const char *name)
{
	char *safe = must(text_for_terminal(name, strlen(name)));
	bool printable = !strcmp(safe, name);

	free(safe);
	if (!printable || !*name || strlen(name) > MAX_NAME || strchr(".-", *name))
		return false;
	for (const unsigned char *c = (const unsigned char *)name; *c; c++)
		if (isascii(*c) && !isalnum(*c) && !strchr("._-", *c))
			return false;
	return true;
}

static int on_heading(void *data, const char *heading, const char *name, const char *value)
{
	struct section *section = data;

	(void)name;
	(void)value;
	snprintf(section->name, sizeof(section->name), "%s", trim(strdupa(heading)));
	return true;
}

static int check_heading(const struct settings *settings, struct section *section,
			 const char *line, struct errmsg *err)
{
	const struct section *first;
	char text[MAX_LINE + 8];

	/* inih tells a heading only together with a key. */
	snprintf(text, sizeof(text), "%s\nk=v", line);
	if (strlen(line) > MAX_LINE || ini_parse_string(text, on_heading, section) ||
	    strchr(line, ']')[1])
		return errmsg_set(err, -EINVAL, "a heading is a line such as [front-door]");
	if (!is_valid_name(section->name))
		return errmsg_set(err, -EINVAL,
				  "'%s' is no name: use up to %d letters, digits, '-', '_' and '.'",
				  section->name, MAX_NAME);
	if (rfid_is_node_name(section->name) || !strncmp(section->name, "by-", strlen("by-")))
		return errmsg_set(err, -EINVAL, "names such as rfidN and by-... are the system's");
	first = settings_find(settings, section->name);
	if (first != section)
		return errmsg_set(err, -EINVAL, "line %u has the name '%s' already", first->line,
				  first->name);
	return 0;
}

static void begin_section(struct parser *parser, const char *line)
{
	struct settings *settings = parser->settings;
	struct errmsg err;

	settings->sections = must(reallocarray(settings->sections, settings->num_sections + 1,
					       sizeof(*settings->sections)));
	parser->section = &settings->sections[settings->num_sections++];
	*parser->section = (struct section){ .line = parser->line };
	if (!check_heading(settings, parser->section, line, &err))
		return;
	parser->section->broken = true;
	mistake(settings, parser->line, "%s; this reader is left out", err.text);
}

/* inih leaves a '#' in a value, and counts a comment towards the length of its line. */
static char *without_comment(char *line)
{
	for (char *c = line; *c; c++) {
		if (strchr("#;", *c) && (c == line || strchr(BLANKS "]", c[-1]))) {
			*c = '\0';
			break;
		}
	}
	return trim(line);
}

/* A malformed line, such as "address 5", is a mistake in the key that it begins with. */
static const char *note_bad_line(struct section *section, const char *line)
{
	size_t length = strcspn(line, BLANKS "=:");

	for (int id = 0; section && id < NUM_KEYS; id++)
		if (length == strlen(keys[id].name) && !strncasecmp(line, keys[id].name, length))
			return note_mistake_in(section, &keys[id]);
	return "";
}

static void parse_line(struct parser *parser, char *line)
{
	if (*line == '[')
		begin_section(parser, line);
	else if (strlen(line) > MAX_LINE)
		mistake(parser->settings, parser->line, "it is longer than %d bytes%s", MAX_LINE,
			note_bad_line(parser->section, line));
	else if (ini_parse_string(line, on_pair, parser))
		mistake(parser->settings, parser->line, "'%s' is neither KEY = VALUE nor [NAME]%s",
			line, note_bad_line(parser->section, line));
}

bool section_covers(const struct section *section, uint32_t address)
{
	const struct rfid_port_config *config = &section->options.config;

	for (uint32_t i = 0; i < config->num_addresses; i++)
		if (config->addresses[i] == address)
			return true;
	return !config->num_addresses;
}

/* Whether the two would mean the same reader if they were on one port. */
bool sections_overlap(const struct section *a, const struct section *b)
{
	const struct rfid_port_config *config = &a->options.config;

	for (uint32_t i = 0; i < config->num_addresses; i++)
		if (section_covers(b, config->addresses[i]))
			return true;
	return !config->num_addresses;
}

/* Where a section stands for @several readers, each has its address after the name. */
void section_reader_name(const struct section *section, bool several, uint32_t address,
			 char name[RFID_READER_NAME_SIZE])
{
	if (several)
		snprintf(name, RFID_READER_NAME_SIZE, "%.*s-%u", MAX_NAME, section->name, address);
	else
		strcpy(name, section->name);
}

static int check_section(const struct settings *settings, const struct section *section,
			 struct errmsg *err)
{
	const struct rfid_port_config *config = &section->options.config;

	if (!section->port)
		return errmsg_set(err, -EINVAL, "it needs a line such as 'port = /dev/ttyS1'");
	if (config->num_addresses && (config->flags & RFID_PORT_SCAN))
		return errmsg_set(err, -EINVAL, "address and scan exclude each other");
	for (const struct section *other = settings->sections; other < section; other++)
		if (!other->broken && !strcmp(other->port, section->port) &&
		    sections_overlap(section, other))
			return errmsg_set(err, -EINVAL,
					  "[%s] has that port; readers on a bus each need an address",
					  other->name);
	return 0;
}

static int parse_text(struct settings *settings, char *text, struct errmsg *err)
{
	struct parser parser = { .settings = settings };
	struct section *section = NULL;
	struct errmsg cause;

	while (text) {
		parser.line++;
		parse_line(&parser, without_comment(strsep(&text, "\n")));
		if (settings->num_sections > MAX_SECTIONS)
			return errmsg_set(err, -E2BIG, "line %u: there can be %d readers at most",
					  parser.line, MAX_SECTIONS);
	}
	while ((section = next_section(settings, section))) {
		if (section->broken || !check_section(settings, section, &cause))
			continue;
		section->broken = true;
		mistake(settings, section->line, "[%s]: %s; this reader is left out", section->name,
			cause.text);
	}
	return 0;
}

/*
 * A mistake in a line is no failure. Without @path, the usual file need not exist. The
 * caller frees @settings, which after a failure is empty.
 */
int settings_load(struct settings *settings, const char *path, struct errmsg *err)
{
	uint8_t *content;
	ssize_t size;
	char *text;
	int ret;

	*settings = (struct settings){ .path = path ?: SETTINGS_FILE };
	size = input_file(settings->path, MAX_FILE_SIZE, &content, err);
	if (size < 0)
		return !path && size == -ENOENT ? 0 : size;
	ret = text_decode(content, size, &text, err);
	free(content);
	if (!ret) {
		ret = parse_text(settings, text, err);
		free(text);
	}
	if (!ret)
		return 0;
	settings_free(settings);
	return errmsg_prefix(err, ret, "%s", settings->path);
}

void settings_free(struct settings *settings)
{
	struct section *section = NULL;

	while ((section = next_section(settings, section))) {
		for (size_t i = 0; i < section->num_controls; i++) {
			free(section->controls[i].control);
			free(section->controls[i].value);
		}
		free(section->controls);
		free(section->port);
	}
	for (size_t i = 0; i < settings->num_mistakes; i++)
		free(settings->mistakes[i]);
	free(settings->mistakes);
	free(settings->sections);
	*settings = (struct settings){ .path = settings->path };
}

void settings_tell_mistakes(const struct settings *settings)
{
	for (size_t i = 0; i < settings->num_mistakes; i++)
		inform("%s", settings->mistakes[i]);
	if (settings->num_mistakes == MAX_MISTAKES)
		inform("%s: further mistakes are not shown", settings->path);
}

/* Whether @name is NAME-ADDRESS for one of the several readers of @section. */
static bool names_one_of(const struct section *section, const char *name)
{
	const struct rfid_port_config *config = &section->options.config;
	const char *dash = strrchr(name, '-');
	char given[RFID_READER_NAME_SIZE];
	uint64_t address;

	if (config->num_addresses < 2 && !(config->flags & RFID_PORT_SCAN))
		return false;
	if (!dash || input_number(dash + 1, 0, RFID_NO_ADDRESS - 1, &address, NULL))
		return false;
	section_reader_name(section, true, address, given);
	return !strcasecmp(given, name) && section_covers(section, address);
}

bool settings_have_reader(const struct settings *settings, const char *name)
{
	const struct section *section = NULL;

	while ((section = next_section(settings, section)))
		if (!strcasecmp(section->name, name) || names_one_of(section, name))
			return true;
	return false;
}

const struct section *settings_find(const struct settings *settings, const char *name)
{
	const struct section *section = NULL;

	while ((section = next_section(settings, section)))
		if (!strcasecmp(section->name, name))
			return section;
	return NULL;
}
