/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the tests of pure kernel code use of the kernel's <kunit/test-bug.h>, for user space. */
#ifndef SHIM_KUNIT_TEST_BUG_H
#define SHIM_KUNIT_TEST_BUG_H

struct kunit *kunit_get_current_test(void);

#endif
