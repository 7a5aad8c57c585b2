// SPDX-License-Identifier: GPL-2.0-or-later
/* rfidctl: finds the command on the line, and runs it. */
#include <fcntl.h>
#include <unistd.h>

#include "rfidctl.h"

/* Returns how many of the arguments spell the command's name, or 0. */
static int words_matched(const struct cli *cli, const struct command *command)
{
	size_t first = strcspn(command->name, " ");

	if (strlen(cli->argv[0]) != first || strncmp(cli->argv[0], command->name, first))
		return 0;
	if (!command->name[first])
		return 1;
	return cli->argc > 1 && !strcmp(cli->argv[1], command->name + first + 1) ? 2 : 0;
}

static bool is_in_group(const struct command *command, const char *word)
{
	return !strncmp(command->name, word, strlen(word)) && command->name[strlen(word)] == ' ';
}

static enum status no_such_command(const struct cli *cli)
{
	struct suggestion suggestion = { .typed = cli->argv[0] };
	bool group = false;

	for (const struct command *command = commands; command->name; command++) {
		suggest(&suggestion, cut_at(strdupa(command->name), ' '));
		if (!is_in_group(command, cli->argv[0]))
			continue;
		if (cli->opt[OPT_HELP]) {
			if (group)
				putchar('\n');
			print_help(command);
		}
		group = true;
	}
	if (!group)
		return usage("unknown command '%s'%s", cli->argv[0], suggestion.text);
	if (cli->opt[OPT_HELP])
		return STATUS_DONE;
	errors_setup(cli->opt[OPT_JSON], cli->argv[0]);
	return usage("'%s' is followed by 'read' or 'write'", cli->argv[0]);
}

static enum status check_arguments(const struct cli *cli, const struct command *command)
{
	if (cli->argc < command->min_args)
		return usage("too few arguments for: %s %s", command->name, command->synopsis);
	if (cli->argc <= command->max_args)
		return STATUS_DONE;
	return usage("unexpected argument '%s'%s", cli->argv[command->max_args],
		     cli->opt[OPT_WAIT] && !*cli->opt[OPT_WAIT] ?
		     "; a time is given as --wait=SECONDS" : "");
}

static enum status run(struct cli *cli)
{
	const struct command *command;
	int words = 0;

	if (cli->opt[OPT_VERSION]) {
		puts("rfidctl " RFID_VERSION);
		return STATUS_DONE;
	}
	if (cli->argc && !strcmp(cli->argv[0], "help")) {
		cli->opt[OPT_HELP] = "";
		cli->argc--;
		cli->argv++;
	}
	if (!cli->argc) {
		print_overview(cli->opt[OPT_HELP] ? stdout : stderr);
		return cli->opt[OPT_HELP] ? STATUS_DONE : usage("no command given");
	}

	for (command = commands; command->name; command++) {
		words = words_matched(cli, command);
		if (words)
			break;
	}
	if (!words)
		return no_such_command(cli);
	if (cli->opt[OPT_HELP]) {
		print_help(command);
		return STATUS_DONE;
	}
	cli->argc -= words;
	cli->argv += words;
	errors_setup(cli->opt[OPT_JSON], command->name);
	return check_options(cli, command) ?: check_arguments(cli, command) ?: parse_call(cli) ?:
	       command->run(cli);
}

/*
 * A tty or a node must not get the number of a standard descriptor that is closed. With
 * O_PATH, reading and writing that descriptor still fail.
 */
static void reserve_standard_descriptors(void)
{
	int fd;

	do
		fd = open("/dev/null", O_PATH);
	while (fd >= 0 && fd <= STDERR_FILENO);
	if (fd >= 0)
		close(fd);
}

int main(int argc, char **argv)
{
	struct cli cli = {};
	enum status status;

	reserve_standard_descriptors();
	status = parse_options(&cli, argc, argv) ?: run(&cli);
	rfid_close(cli.reader);
	if ((fflush(stdout) || ferror(stdout)) && !status)
		return fail(errno, "cannot write the result: %s", strerror(errno));
	return status;
}
