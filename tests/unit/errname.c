// SPDX-License-Identifier: GPL-2.0-or-later
#include <limits.h>
#include <string.h>

#include "kselftest_harness.h"

#include "errmsg.h"

#define MAX_ERRNO	4095

TEST(every_name_is_that_of_glibc)
{
	for (int error = 1; error <= MAX_ERRNO; error++) {
		const char *expected = strerrorname_np(error) ?: "none";

		EXPECT_STREQ(expected, errname(error) ?: "none");
		EXPECT_STREQ(expected, errname(-error) ?: "none");
	}
}

TEST(other_numbers_have_none)
{
	EXPECT_EQ(NULL, errname(0));
	EXPECT_EQ(NULL, errname(INT_MIN));
	EXPECT_EQ(NULL, errname(INT_MAX));
}

TEST_HARNESS_MAIN
