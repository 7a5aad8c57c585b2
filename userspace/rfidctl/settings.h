/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The settings file, and bringing its controls to a reader. docs/settings.md has the format. */
#ifndef RFIDCTL_SETTINGS_H
#define RFIDCTL_SETTINGS_H

#include <limits.h>

#include "rfidctl.h"

#define SETTINGS_FILE	"/etc/rfid/readers.conf"

/**
 * struct port_options - the options of attach that concern the port
 * @config: what the driver is told
 * @rs485: put the UART into RS-485 mode
 * @force: go on although another process has the port open
 */
struct port_options {
	struct rfid_port_config config;
	bool rs485;
	bool force;
};

enum section_key {
	KEY_PORT,
	KEY_PROTOCOL,
	KEY_BAUD,
	KEY_ADDRESS,
	KEY_SCAN,
	KEY_RS485,
	KEY_FORCE,
	KEY_TIMEOUT,
	NUM_KEYS
};

/**
 * struct setting - a control and its value, as text
 * @control: the name
 * @value: as "rfidctl set" takes it
 * @line: where the file has it
 */
struct setting {
	char *control;
	char *value;
	unsigned int line;
};

/**
 * struct section - one reader of the file
 * @name: the reader's name
 * @line: where the section starts
 * @broken: a mistake leaves in doubt which reader is meant, so the section is not used
 * @port: a path, a URL or the name of a serdev device
 * @options: how the port is attached
 * @timeout_ms: how long attach looks for the reader
 * @key_lines: the line of each &enum section_key, or 0
 * @controls: the other keys, in their order
 * @num_controls: their number
 */
struct section {
	char name[RFID_READER_NAME_SIZE];
	unsigned int line;
	bool broken;
	char *port;
	struct port_options options;
	uint32_t timeout_ms;
	unsigned int key_lines[NUM_KEYS];
	struct setting *controls;
	size_t num_controls;
};

/**
 * struct settings - the file
 * @path: where it is
 * @sections: its readers
 * @num_sections: their number
 * @mistakes: a sentence for each, which names its line
 * @num_mistakes: their number
 */
struct settings {
	const char *path;
	struct section *sections;
	size_t num_sections;
	char **mistakes;
	size_t num_mistakes;
};

/* Returns the first section for NULL, and NULL after the last. */
static inline struct section *next_section(const struct settings *settings,
					   const struct section *section)
{
	size_t index = section ? section - settings->sections + 1 : 0;

	return index < settings->num_sections ? &settings->sections[index] : NULL;
}

/* settings.c */
int settings_load(struct settings *settings, const char *path, struct errmsg *err);
void settings_free(struct settings *settings);
void settings_tell_mistakes(const struct settings *settings);
bool settings_have_reader(const struct settings *settings, const char *name);
const struct section *settings_find(const struct settings *settings, const char *name);
bool is_serdev_name(const char *port);
bool section_covers(const struct section *section, uint32_t address);
bool sections_overlap(const struct section *a, const struct section *b);
void section_reader_name(const struct section *section, bool several, uint32_t address,
			 char name[RFID_READER_NAME_SIZE]);

/* adapter.c */
bool is_same_port(const char *a, const char *b);
bool section_tty(const struct settings *settings, const struct section *section,
		 char path[PATH_MAX]);
void remember_adapter(const struct section *section, const char *tty);
bool follows_plug_order(const char *port);
bool tty_kernel_name(const char *path, char name[RFID_MAX_NAME]);

/* cmd-configure.c */
int apply_setting(struct rfid_reader *reader, const struct setting *setting, struct errmsg *err);
int apply_section(struct rfid_reader *reader, const struct settings *settings,
		  const struct section *section);
bool is_line_error(int error);
enum status configure_readers(const struct settings *settings, uint32_t number, bool serdev_only,
			      bool names_only);

#endif
