// SPDX-License-Identifier: GPL-2.0-or-later
/* check: runs the tests, and prints the report. */
#include <sys/utsname.h>

#include "check.h"

static const char *const verdict_names[] = { "ok", "failed", "skipped", "note" };

struct report {
	struct json_object *checks;
	unsigned int counts[ARRAY_SIZE(verdict_names)];
};

static enum verdict run_test(struct check *check, const struct test *test)
{
	if ((test->needs & NEEDS_WRITE) && !check->cli->opt[OPT_WRITE])
		return verdict(check, SKIPPED, "needs --write");
	if ((test->needs & (NEEDS_TAG | NEEDS_MEMORY | NEEDS_WRITE)) && !check->tag.uid.len)
		return verdict(check, SKIPPED, "needs a tag");
	if ((test->needs & (NEEDS_MEMORY | NEEDS_WRITE)) && !check->size)
		return verdict(check, SKIPPED, "needs a tag whose memory can be read");
	return test->run(check);
}

static void run_tests(struct check *check, const struct test *test, struct report *report)
{
	unsigned int other_kind = only_sends(&check->cli->info) ? IF_ANSWERS : IF_ONLY_SENDS;

	for (; test->name && !interrupted(); test++) {
		struct json_object *entry;
		enum verdict result;

		if (strncmp(check->cli->info.protocol, test->protocol, strlen(test->protocol)) ||
		    (test->needs & other_kind))
			continue;
		result = run_test(check, test);
		report->counts[result]++;
		entry = append_object(report->checks);
		add_text(entry, "name", test->name);
		add_text(entry, "result", verdict_names[result]);
		add_text(entry, "detail", check->detail.text);
		if (check->cli->opt[OPT_JSON])
			continue;
		printf("%-8s %-16s %s\n", verdict_names[result], test->name, check->detail.text);
		fflush(stdout);
	}
}

static struct json_object *begin_report(const struct cli *cli)
{
	const struct rfid_info *info = &cli->info;
	struct json_object *result = describe_reader(info);
	struct utsname system;
	struct errmsg kernel;

	uname(&system);
	errmsg_set(&kernel, 0, "%s %s", system.release, system.machine);
	add_text(result, "version", RFID_VERSION);
	add_text(result, "kernel", kernel.text);
	if (cli->opt[OPT_JSON])
		return result;
	printf("rfidctl %s on Linux %s\n", RFID_VERSION, kernel.text);
	printf("rfid%u: %s on %s, model '%s', hardware '%s', firmware '%s'\n\n", info->number,
	       info->protocol, info->port, info->model, info->hardware, info->firmware);
	return result;
}

enum status cmd_check(struct cli *cli)
{
	struct check check = { .cli = cli };
	unsigned int flags = RFID_OPEN_WRITE;
	struct json_object *result;
	struct report report = {};
	enum status status;

	/* Raw telegrams need a descriptor for writing, though ours change nothing. */
	if (!cli->opt[OPT_WRITE] && rfid_open(cli->opt[OPT_DEVICE], flags, &cli->reader))
		flags = 0;
	rfid_close(cli->reader);
	status = open_reader(cli, flags);
	if (status)
		return status;

	result = begin_report(cli);
	report.checks = add_array(result, "checks");
	run_tests(&check, common_tests, &report);
	run_tests(&check, megaset_tests, &report);
	run_tests(&check, rf300_tests, &report);
	run_tests(&check, easyident_tests, &report);
	run_tests(&check, feig_tests, &report);
	if (!cli->opt[OPT_JSON])
		printf("\n%u ok, %u failed, %u skipped, %u notes\n", report.counts[VERDICT_OK],
		       report.counts[VERDICT_FAILED], report.counts[VERDICT_SKIPPED],
		       report.counts[VERDICT_NOTE]);
	finish(cli, result);
	if (interrupted())
		return fail(EINTR, "interrupted; the report is not complete");
	if (report.counts[VERDICT_FAILED])
		return fail(EIO,
			    "%u of the checks failed; please send the report to the bug tracker",
			    report.counts[VERDICT_FAILED]);
	return STATUS_DONE;
}
