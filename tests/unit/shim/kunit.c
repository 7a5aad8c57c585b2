// SPDX-License-Identifier: GPL-2.0-or-later
/* Runs a KUnit suite on the host. Like kselftest's harness, it prints TAP and takes -r CASE. */
#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

#include <kunit/test-bug.h>
#include <kunit/test.h>

#define CASE_TIMEOUT_S	120

static struct kunit current;
static unsigned int count, failures;

struct kunit *kunit_get_current_test(void)
{
	return &current;
}

void kunit_check(struct kunit *test, bool fatal, bool ok, const char *file, int line,
		 const char *format, ...)
{
	va_list args;

	if (ok)
		return;
	printf("# %s:%d: ", file, line);
	va_start(args, format);
	vprintf(format, args);
	va_end(args);
	putchar('\n');

	test->failed = true;
	if (fatal)
		longjmp(test->abort, 1);
}

static bool is_chosen(const char *name, int argc, char **argv)
{
	for (int i = 2; i < argc; i += 2)
		if (!strcmp(argv[i - 1], "-r") && !strcmp(argv[i], name))
			return true;
	return argc == 1;
}

static void run(const struct kunit_case *each, const void *param, const char *desc)
{
	current = (struct kunit){ .param_value = param };
	alarm(CASE_TIMEOUT_S);
	if (!setjmp(current.abort)) {
		KUNIT_ASSERT_EQ(&current, 0, kunit_suite->init(&current));
		each->run_case(&current);
	}
	failures += current.failed;
	printf("%s %u %s%s%s\n", current.failed ? "not ok" : "ok", ++count, each->name,
	       param ? "." : "", desc);
}

int main(int argc, char **argv)
{
	setlinebuf(stdout);
	for (const struct kunit_case *each = kunit_suite->test_cases; each->run_case; each++) {
		const struct kunit_params *params = each->params;

		if (!is_chosen(each->name, argc, argv))
			continue;
		if (!params)
			run(each, NULL, "");
		for (size_t i = 0; params && i < params->count; i++) {
			const void *param = params->first + i * params->size;

			run(each, param, *(const char *const *)(param + params->desc));
		}
	}
	printf("1..%u\n", count);
	return !!failures;
}
