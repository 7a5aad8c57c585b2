/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What the parts of attach share. Each calls only those below it.
 *
 *	cmd-attach.c		the command line
 *	attach-all.c		a process for each port of the settings
 *	attach-run.c		the search on one port, and the watch after it
 *	attach-readers.c	the names and settings of its readers
 *	attach-port.c		opening it, for a URL through bridge.c
 *	attach-plan.c		what the settings say about it
 */
#ifndef RFIDCTL_ATTACH_H
#define RFIDCTL_ATTACH_H

#include "settings.h"

#define MAX_KEPT	32
#define MAX_HOLDERS	8

/**
 * struct member - a reader on the port
 * @info: what it last said of itself
 * @handle: its node; NULL if we may not open that
 * @configured: it has had its settings
 * @failures: tries to apply them that the line has spoilt
 * @told_setup_error: the user knows that it cannot be set up
 */
struct member {
	struct rfid_info info;
	struct rfid_reader *handle;
	bool configured;
	unsigned int failures;
	bool told_setup_error;
};

/**
 * struct kept_controls - what a reader was set to when its port had to be opened again
 * @address: its address
 * @count: entries in @values
 * @values: the controls
 */
struct kept_controls {
	uint32_t address;
	size_t count;
	struct rfid_control_value values[MAX_KEPT];
};

/**
 * struct attachment - a port, from attach to detach
 * @cli: the command line
 * @config_file: the absolute path that --config gives, or NULL
 * @port: the absolute path of the tty, or the URL
 * @name: the section that was asked for, or NULL
 * @supervised: attach --all keeps it, so it never times out
 * @given: the options on the command line
 * @sets: the arguments of --set
 * @num_sets: their number
 * @timeout_ms: how long to look for readers
 * @announced: the nodes have been printed
 * @kept: controls to bring over a reopening
 * @num_kept: their number
 * @settings: the file; this and the members below are made anew at each opening
 * @sections: those of the file that are on this port
 * @num_sections: their number
 * @options: those of @sections, overruled by @given
 * @tty: the tty, or -1
 * @tty_name: the kernel's name for it
 * @opened_ns: when it was opened
 * @bridge: what is behind the tty of a URL, or NULL
 * @url_lock: marks a URL as attached, or -1
 * @claims: the descriptors that hold the readers' names
 * @num_claims: their number
 * @epoll: the tty, and the readers that have yet to come online for their settings
 * @members: the readers
 * @num_members: their number
 */
struct attachment {
	const struct cli *cli;
	const char *config_file;
	char port[PATH_MAX];
	const char *name;
	bool supervised;
	struct port_options given;
	struct setting *sets;
	size_t num_sets;
	uint32_t timeout_ms;
	bool announced;
	struct kept_controls kept[RFID_MAX_BUS_READERS];
	size_t num_kept;

	struct settings settings;
	const struct section *sections[RFID_MAX_BUS_READERS];
	size_t num_sections;
	struct port_options options;
	int tty;
	char tty_name[RFID_MAX_NAME];
	uint64_t opened_ns;
	struct bridge *bridge;
	int url_lock;
	int claims[RFID_MAX_BUS_READERS];
	size_t num_claims;
	int epoll;
	struct member members[RFID_MAX_BUS_READERS];
	size_t num_members;
};

/* attach-all.c */
enum status attach_all(struct attachment *at);

/* attach-run.c */
enum status attach_run(struct attachment *at);

/* attach-plan.c */
enum status plan_port(struct attachment *at);
__printf(3, 4) enum status bad_option(const struct attachment *at, enum section_key key,
				      const char *fmt, ...);

/* attach-port.c */
bool is_attacher(const struct holder *holder);
enum status open_port(struct attachment *at);
enum status start_driver(struct attachment *at);
void close_port(struct attachment *at);

/* attach-readers.c */
void claim_names(struct attachment *at);
void release_names(struct attachment *at);
void adopt_readers(struct attachment *at, const struct rfid_port_status *status);
enum status tend_readers(struct attachment *at);
void keep_controls(struct attachment *at);
void drop_readers(struct attachment *at);

/* background.c */
enum status fork_to_background(void);
void leave_foreground(void);

#endif
