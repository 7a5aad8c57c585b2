# SPDX-License-Identifier: GPL-2.0-or-later
#
# The tests of tcp:// and rfc2217:// run ser2net in the guest, with this machine's libraries.
# The program itself is in the sysroot: its package would serve this machine's ports.

TEST_PACKAGES += libgensio4 libyaml-0-2
