// SPDX-License-Identifier: GPL-2.0-or-later
/* The command lines of attach and detach. attach.h has the outline. */
#include <poll.h>
#include <signal.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "attach.h"
#include "bridge.h"
#include "input.h"

#define DETACH_MS	15000

static enum status parse_given(const struct cli *cli, struct attachment *at)
{
	struct rfid_port_config *config = &at->given.config;
	struct errmsg err;

	at->given.rs485 = cli->opt[OPT_RS485];
	at->given.force = cli->opt[OPT_FORCE];
	if (cli->opt[OPT_PROTOCOL])
		snprintf(config->protocol, sizeof(config->protocol), "%s", cli->opt[OPT_PROTOCOL]);
	if (cli->opt[OPT_SCAN])
		config->flags |= RFID_PORT_SCAN;
	if (cli->opt[OPT_ADDRESS]) {
		ssize_t count = input_list(cli->opt[OPT_ADDRESS], 0, RFID_NO_ADDRESS - 1,
					   config->addresses, RFID_MAX_BUS_READERS, &err);

		if (count < 0)
			return usage("--address: %s", err.text);
		config->num_addresses = count;
	}
	return parse_number("--baud", cli->opt[OPT_BAUD], 1, UINT32_MAX, &config->baud) ?:
	       parse_seconds("--timeout", cli->opt[OPT_TIMEOUT], &at->timeout_ms);
}

/* Cuts each word at its equals sign. */
static enum status parse_sets(const struct cli *cli, struct attachment *at)
{
	at->sets = must(calloc(cli->num_sets + 1, sizeof(*at->sets)));
	for (; at->num_sets < cli->num_sets; at->num_sets++) {
		char *word = cli->sets[at->num_sets];
		char *value = strchr(word, '=');

		if (!value)
			return usage("--set: '%s' is not CONTROL=VALUE", word);
		*value++ = '\0';
		at->sets[at->num_sets] = (struct setting){ .control = word, .value = value };
	}
	return STATUS_DONE;
}

/* The background leaves the working directory. Links stay, as they may come to lead elsewhere. */
static void make_absolute(const char *path, char absolute[PATH_MAX])
{
	char *directory = *path == '/' ? NULL : get_current_dir_name();

	snprintf(absolute, PATH_MAX, "%s%s%s", directory ?: "", directory ? "/" : "", path);
	free(directory);
}

static enum status port_of_section(const struct settings *settings, const struct section *section,
				   char port[PATH_MAX])
{
	if (section->broken)
		return fail(EINVAL, "[%s] has a mistake in %s", section->name, settings->path);
	if (is_serdev_name(section->port))
		return fail(ENOTTY, "[%s] is a serdev device, which the kernel attaches by itself",
			    section->name);
	if (!section_tty(settings, section, port))
		return fail(ENODEV, "%s is not [%s] at present: it leads to another adapter",
			    section->port, section->name);
	return STATUS_DONE;
}

/* Takes a path, a URL, or the name of a reader in the settings, which sets @named. */
static enum status find_port(const struct cli *cli, bool tell_mistakes, char port[PATH_MAX],
			     bool *named)
{
	enum status status = STATUS_DONE;
	const char *word = cli->argv[0];
	const struct section *section;
	struct settings settings;
	struct errmsg err;
	struct url url;
	int ret;

	if (is_url(word) && url_parse(word, &url, &err))
		return usage("%s", err.text);
	ret = settings_load(&settings, cli->opt[OPT_CONFIG], &err);
	if (ret && cli->opt[OPT_CONFIG])
		return fail(ret, "%s", err.text);
	if (tell_mistakes)
		settings_tell_mistakes(&settings);
	section = *word ? settings_find(&settings, word) : NULL;
	*named = section;
	if (section)
		status = port_of_section(&settings, section, port);
	else if (is_url(word))
		snprintf(port, PATH_MAX, "%s", word);
	else
		make_absolute(word, port);
	settings_free(&settings);
	return status;
}

static enum status attach_one(const struct cli *cli, struct attachment *at)
{
	enum status status;
	bool named;

	status = parse_given(cli, at) ?: parse_sets(cli, at) ?:
		 find_port(cli, true, at->port, &named);
	if (status)
		return status;
	if (named)
		at->name = cli->argv[0];
	if (cli->opt[OPT_BACKGROUND] && fork_to_background())
		return STATUS_FAILED;
	catch_signals();
	return attach_run(at);
}

static enum status check_all(const struct cli *cli)
{
	for (int id = 0; id < NUM_OPTIONS; id++)
		if (cli->opt[id] && id != OPT_ALL && id != OPT_CONFIG && id != OPT_JSON)
			return usage("with --all, the options of each port come from the settings");
	if (cli->argc)
		return usage("give either a port or --all");
	catch_signals();
	return STATUS_DONE;
}

enum status cmd_attach(struct cli *cli)
{
	struct attachment *at = must(calloc(1, sizeof(*at)));
	char config_file[PATH_MAX];
	enum status status;

	at->cli = cli;
	if (cli->opt[OPT_CONFIG]) {
		make_absolute(cli->opt[OPT_CONFIG], config_file);
		at->config_file = config_file;
	}
	if (cli->opt[OPT_ALL])
		status = check_all(cli) ?: attach_all(at);
	else if (cli->argc)
		status = attach_one(cli, at);
	else
		status = usage("too few arguments: attach needs a port, or --all");
	free(at->sets);
	free(at);
	return status;
}

static enum status end_holder(const struct holder *holder)
{
	struct pollfd process = { .fd = syscall(SYS_pidfd_open, holder->pid, 0), .events = POLLIN };
	int ended;

	if (process.fd < 0 || syscall(SYS_pidfd_send_signal, process.fd, SIGTERM, NULL, 0))
		return errno == ESRCH ? STATUS_DONE :
		       fail(errno, "cannot end %s (pid %d): %s", holder->name, holder->pid,
			    strerror(errno));
	ended = poll(&process, 1, DETACH_MS);
	close(process.fd);
	if (ended <= 0)
		return fail(ETIMEDOUT, "%s (pid %d) does not end; is it stopped?", holder->name,
			    holder->pid);
	return STATUS_DONE;
}

enum status cmd_detach(struct cli *cli)
{
	struct holder holders[MAX_HOLDERS] = { { .name = "rfidctl" } };
	char port[PATH_MAX];
	enum status status;
	size_t count;
	bool named;

	status = find_port(cli, false, port, &named);
	if (status)
		return status;
	if (is_url(port)) {
		holders[0].pid = url_holder(port);
		count = holders[0].pid > 0;
	} else {
		count = find_holders(port, holders, MAX_HOLDERS);
	}
	for (size_t i = 0; i < count; i++)
		if (is_attacher(&holders[i]))
			return end_holder(&holders[i]) ?: finish(cli, NULL);
	return fail(ESRCH, "%s is not attached%s; 'rfidctl list' shows the ports that are",
		    cli->argv[0], geteuid() ? ", or it takes sudo to see that" : "");
}
