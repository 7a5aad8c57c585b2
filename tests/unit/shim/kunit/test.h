/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the tests of pure kernel code use of KUnit, for user space. A suite is a program. */
#ifndef SHIM_KUNIT_TEST_H
#define SHIM_KUNIT_TEST_H

/* As in the kernel, values of different signedness may be compared and @test may go unused. */
#pragma GCC diagnostic ignored "-Wsign-compare"
#pragma GCC diagnostic ignored "-Wunused-parameter"

#include <setjmp.h>
#include <stdbool.h>
#include <stddef.h>
#include <string.h>

struct kunit {
	const void *param_value;
	bool failed;
	jmp_buf abort;
};

/* An array of structures, each with a string at the offset @desc. */
struct kunit_params {
	const void *first;
	size_t count, size, desc;
};

struct kunit_case {
	void (*run_case)(struct kunit *test);
	const char *name;
	const struct kunit_params *params;
};

struct kunit_suite {
	const char *name;
	int (*init)(struct kunit *test);
	struct kunit_case *test_cases;
};

/* @fatal ends the case. */
void kunit_check(struct kunit *test, bool fatal, bool ok, const char *file, int line,
		 const char *format, ...) __attribute__((format(printf, 6, 7)));

extern const struct kunit_suite *const kunit_suite;

#define kunit_test_suite(suite)	const struct kunit_suite *const kunit_suite = &(suite)

#define KUNIT_CASE(function)	{ .run_case = (function), .name = #function }
#define KUNIT_CASE_PARAM(function, generator) \
	{ .run_case = (function), .name = #function, .params = &(generator) }

#define KUNIT_ARRAY_PARAM_DESC(name, array, member)		\
	static const struct kunit_params name##_gen_params = {	\
		.first = (array),				\
		.count = ARRAY_SIZE(array),			\
		.size = sizeof((array)[0]),			\
		.desc = offsetof(typeof((array)[0]), member),	\
	}

#define KUNIT_TRUTH(test, fatal, condition, format, ...)				\
	kunit_check(test, fatal, condition, __FILE__, __LINE__, "expected %s. " format,	\
		    #condition, ##__VA_ARGS__)

#define KUNIT_NUMBERS(test, fatal, left, op, right, format, ...) do {			\
	const typeof(left) left_ = (left);						\
	const typeof(right) right_ = (right);						\
											\
	kunit_check(test, fatal, left_ op right_, __FILE__, __LINE__,			\
		    "expected %s (%lld) %s %s (%lld). " format, #left, (long long)left_,\
		    #op, #right, (long long)right_, ##__VA_ARGS__);			\
} while (0)

#define KUNIT_STRINGS(test, fatal, left, right, format, ...) do {			\
	const char *left_ = (left);							\
	const char *right_ = (right);							\
											\
	kunit_check(test, fatal, !strcmp(left_, right_), __FILE__, __LINE__,		\
		    "expected %s (\"%s\") == %s (\"%s\"). " format, #left, left_,	\
		    #right, right_, ##__VA_ARGS__);					\
} while (0)

#define KUNIT_EXPECT_TRUE(test, a)		KUNIT_TRUTH(test, false, a, "")
#define KUNIT_EXPECT_TRUE_MSG(test, a, ...)	KUNIT_TRUTH(test, false, a, __VA_ARGS__)
#define KUNIT_EXPECT_FALSE(test, a)		KUNIT_TRUTH(test, false, !(a), "")
#define KUNIT_EXPECT_NULL(test, a)		KUNIT_TRUTH(test, false, !(a), "")
#define KUNIT_EXPECT_EQ(test, a, b)		KUNIT_NUMBERS(test, false, a, ==, b, "")
#define KUNIT_EXPECT_EQ_MSG(test, a, b, ...)	KUNIT_NUMBERS(test, false, a, ==, b, __VA_ARGS__)
#define KUNIT_EXPECT_PTR_EQ(test, a, b)		KUNIT_NUMBERS(test, false, a, ==, b, "")
#define KUNIT_EXPECT_LT(test, a, b)		KUNIT_NUMBERS(test, false, a, <, b, "")
#define KUNIT_EXPECT_GT(test, a, b)		KUNIT_NUMBERS(test, false, a, >, b, "")
#define KUNIT_EXPECT_STREQ(test, a, b)		KUNIT_STRINGS(test, false, a, b, "")
#define KUNIT_EXPECT_STREQ_MSG(test, a, b, ...)	KUNIT_STRINGS(test, false, a, b, __VA_ARGS__)

#define KUNIT_ASSERT_TRUE(test, a)		KUNIT_TRUTH(test, true, a, "")
#define KUNIT_ASSERT_TRUE_MSG(test, a, ...)	KUNIT_TRUTH(test, true, a, __VA_ARGS__)
#define KUNIT_ASSERT_EQ(test, a, b)		KUNIT_NUMBERS(test, true, a, ==, b, "")
#define KUNIT_ASSERT_GT(test, a, b)		KUNIT_NUMBERS(test, true, a, >, b, "")
#define KUNIT_ASSERT_STREQ(test, a, b)		KUNIT_STRINGS(test, true, a, b, "")

#endif
